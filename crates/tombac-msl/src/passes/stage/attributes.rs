//! Vertex attributes that the shader reads from their buffers by itself.
//!
//! Metal's rule: any format may lie at any offset and stride, and advance at any rate.

use naga::MathFunction;

use super::word;
use crate::contract::{AttributeEncoding, AttributeStep, DrawParameter, Target};
use crate::interface::{DataType, Pointee, Resource, ResourceKind, Usage};
use crate::ir::{BinaryOp, Builder, Literal, Op, ResourceId, Scalar, Type, Value};

/// The vertex and the instance of an invocation, with their bases included.
#[derive(Clone, Copy)]
pub(super) struct Ids {
    pub vertex: Value,
    pub instance: Value,
}

impl Ids {
    /// The element of a buffer that they select.
    pub fn element(self, b: &mut Builder, step: AttributeStep) -> Value {
        match step {
            AttributeStep::Constant => b.u32(0),
            AttributeStep::Vertex => self.vertex,
            AttributeStep::Instances(1) => self.instance,
            AttributeStep::Instances(rate) => {
                let base = word(b, DrawParameter::BaseInstance);
                let since = b.binary(BinaryOp::Sub, self.instance, base);
                let steps = b.binary_with(BinaryOp::Div, since, rate);
                b.binary(BinaryOp::Add, base, steps)
            }
        }
    }
}

/// The start of the vertex buffer at `index`, which becomes a resource after the `declared` ones.
pub(in crate::passes) fn buffer(
    b: &mut Builder,
    resources: &mut Vec<Resource>,
    declared: usize,
    index: u32,
    align: u32,
) -> Value {
    let known = resources[declared..].iter().position(|resource| resource.index == index);
    let place = known.map(|place| declared + place).unwrap_or_else(|| {
        resources.push(Resource {
            name: format!("vertex_buffer_{index}"),
            index,
            kind: ResourceKind::Buffer(Pointee {
                ty: DataType::Void,
                size: 1,
                align,
                is_constant_space: false,
                is_const: true,
                is_reference: false,
            }),
            parent: None,
            element: None,
            usage: Usage { read: true, ..Usage::default() },
        });
        resources.len() - 1
    });
    b.value(Type::Pointer, Op::Resource(ResourceId(place as u32)))
}

/// Loads and decodes an attribute whose address is a multiple of `align`.
pub(in crate::passes) fn load(
    b: &mut Builder,
    at: Value,
    align: u32,
    encoding: AttributeEncoding,
) -> Value {
    use AttributeEncoding::*;

    match encoding {
        Plain(scalar, lanes) => {
            let stored = load_lanes(b, at, align, scalar, lanes);
            b.convert(stored, encoding.decoded())
        }
        Normalized(scalar, lanes) => {
            let stored = load_lanes(b, at, align, scalar, lanes);
            normalize(b, stored, 8 * scalar.size())
        }
        Bgra8Unorm => {
            let stored = load(b, at, align, Normalized(Scalar::U8, 4));
            b.swizzle(stored, &[2, 1, 0, 3])
        }
        Unorm10x3With2 | Snorm10x3With2 => {
            let scalar = if encoding == Unorm10x3With2 { Scalar::U32 } else { Scalar::I32 };
            let bits = load_lanes(b, at, align, scalar, 1);
            let lanes = [(0, 10), (10, 10), (20, 10), (30, 2)].map(|(start, width)| {
                let stored = field(b, bits, start, width);
                normalize(b, stored, width)
            });
            b.vector(&lanes)
        }
        // Each is a `half` without its sign and its lowest bits.
        Rg11B10Float => {
            let bits = load_lanes(b, at, align, Scalar::U32, 1);
            let lanes = [(0, 11), (11, 11), (22, 10)].map(|(start, width)| {
                let stored = field(b, bits, start, width);
                let half = b.binary_with(BinaryOp::Shl, stored, 15 - width);
                let unpack = Op::Math(MathFunction::Unpack2x16float, smallvec::smallvec![half]);
                let pair = b.value(Type::Vector(Scalar::F32, 2), unpack);
                b.extract(pair, 0)
            });
            b.vector(&lanes)
        }
        Rgb9E5Float => {
            let bits = load_lanes(b, at, align, Scalar::U32, 1);
            // The power of two is built in a float's exponent: its bias is 127, and theirs 15 + 9.
            let exponent = field(b, bits, 27, 5);
            let exponent = b.binary_with(BinaryOp::Add, exponent, 127 - 24);
            let scale = b.binary_with(BinaryOp::Shl, exponent, 23);
            let scale = b.bitcast(scale, Type::F32);
            let lanes = [0, 9, 18].map(|start| {
                let mantissa = field(b, bits, start, 9);
                let mantissa = b.convert(mantissa, Scalar::F32);
                b.binary(BinaryOp::Mul, mantissa, scale)
            });
            b.vector(&lanes)
        }
    }
}

/// Loads a scalar or vector, byte by byte if it may be misaligned.
fn load_lanes(b: &mut Builder, at: Value, align: u32, scalar: Scalar, lanes: u8) -> Value {
    let size = scalar.size();
    if align >= size {
        return b.load(at, Type::with_lanes(scalar, lanes), align);
    }
    let lane = |lane: u32| {
        let mut bits = b.u32(0);
        for byte in 0..size {
            let address = b.offset(at, (lane * size + byte) as i32);
            let stored = b.load(address, Type::Scalar(Scalar::U8), 1);
            let stored = b.convert(stored, Scalar::U32);
            let shifted = b.binary_with(BinaryOp::Shl, stored, 8 * byte);
            bits = b.binary(BinaryOp::Or, bits, shifted);
        }
        let bits = b.convert(bits, if size == 2 { Scalar::U16 } else { Scalar::U32 });
        b.bitcast(bits, Type::Scalar(scalar))
    };
    let lanes: Vec<_> = (0..lanes.into()).map(lane).collect();
    b.vector(&lanes)
}

/// Some bits of a word, with their sign if it has one.
fn field(b: &mut Builder, bits: Value, start: u32, width: u32) -> Value {
    let top = b.binary_with(BinaryOp::Shl, bits, 32 - start - width);
    b.binary_with(BinaryOp::Shr, top, 32 - width)
}

/// Integers of `width` bits as fractions of the largest.
fn normalize(b: &mut Builder, stored: Value, width: u32) -> Value {
    let is_signed = b.lanes(stored).0.is_signed();
    let largest = (1u32 << (width - u32::from(is_signed))) - 1;
    let value = b.convert(stored, Scalar::F32);
    let fraction = b.binary_with(BinaryOp::Div, value, largest);
    if is_signed { at_least_minus_one(b, fraction) } else { fraction }
}

/// Corrects an attribute that the adapter has fetched. llvmpipe lets a signed fraction go below -1,
/// unless its buffer steps for each vertex.
pub(super) fn correct_fetched(
    b: &mut Builder,
    fetched: Value,
    encoding: AttributeEncoding,
    target: &Target,
) -> Value {
    use AttributeEncoding::{Normalized, Plain, Snorm10x3With2};
    match encoding {
        Normalized(scalar, _) if scalar.is_signed() => at_least_minus_one(b, fetched),
        Snorm10x3With2 => at_least_minus_one(b, fetched),
        Plain(Scalar::F16, _) if target.faulty_half_infinity => restore_infinity(b, fetched),
        _ => fetched,
    }
}

/// SwiftShader takes a half's highest exponent for that of an ordinary number, from 65536 up.
/// Filling the exponent makes an infinity or a NaN of it again.
fn restore_infinity(b: &mut Builder, fetched: Value) -> Value {
    let size = b.math(MathFunction::Abs, &[fetched]);
    let is_special = b.binary_with(BinaryOp::Ge, size, 65536);
    let bits = b.bitcast(fetched, Type::with_lanes(Scalar::U32, b.lanes(fetched).1));
    let bits = b.binary_with(BinaryOp::Or, bits, f32::INFINITY.to_bits());
    let special = b.bitcast(bits, b.ty(fetched).clone());
    b.select(is_special, special, fetched)
}

/// Metal's rule: the least signed integer stands for -1, as the one above it does.
fn at_least_minus_one(b: &mut Builder, fraction: Value) -> Value {
    let least = b.literals(Literal::f32(-1.0), b.lanes(fraction).1);
    b.math(MathFunction::Max, &[fraction, least])
}
