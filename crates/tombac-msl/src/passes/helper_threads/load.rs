//! Loads from storage buffers that the live threads of a quad make on behalf of its helpers.
//!
//! Threads pass numbers to each other through derivatives, which every adapter has: a neighbour's
//! number is one's own plus the difference between the two. That is exact for 16 bits at a time.

use naga::{Binding, BuiltIn, DerivativeAxis, MathFunction};
use rustc_hash::FxHashSet;

use super::slice::Slice;
use crate::contract::BufferChoices;
use crate::ir::{
    AtomicFunction, BinaryOp, BufferKind, Builder, Global, GlobalKind, Op, Program, Rewrite,
    Scalar, StmtKind, Type, Value, Variable,
};
use crate::passes::predicate::{Outline, Uniformity};
use crate::problem::Result;

const PIECE_BITS: u32 = 16;

pub(super) fn is_from_storage(op: &Op, globals: &[Global]) -> bool {
    let place = match op {
        Op::Read(place) => place,
        Op::Update(update) if update.function == AtomicFunction::Load => &update.place,
        _ => return false,
    };
    let Variable::Global(global) = place.variable else { return false };
    matches!(globals[global.index()].kind, GlobalKind::Buffer(BufferKind::Storage { .. }))
}

/// Gives helper threads the value of each load that a derivative depends on.
pub(super) fn for_helpers(program: &mut Program, buffers: &BufferChoices) -> Result<()> {
    let outline = Outline::of(&program.main.body);
    let slice = Slice::of(program, &outline);
    let divergent = Uniformity::of(program, buffers, &outline).divergent_values;
    let loads = outline.nodes.iter().enumerate().filter_map(|(number, node)| match node.kind {
        StmtKind::Let(value, op) if slice.contains(number) => {
            is_from_storage(op, &program.globals).then_some(*value)
        }
        _ => None,
    });
    let loads: FxHashSet<Value> = loads.collect();

    let ty = Type::Vector(Scalar::F32, 4);
    let binding = Binding::BuiltIn(BuiltIn::Position { invariant: false });
    let port = program.native.input("position", ty.clone(), binding);
    let neighbours = program.main.prepend(|b| {
        let position = b.value(ty, Op::PortIn(port));
        [(DerivativeAxis::X, 0), (DerivativeAxis::Y, 1)].map(|(axis, lane)| {
            let coordinate = b.extract(position, lane);
            Neighbour::new(b, axis, coordinate)
        })
    });
    program.main.rewrite_ops(|b, op, result| {
        let Some(result) = result.filter(|it| loads.contains(it)) else { return Ok(Rewrite::Keep) };
        let ty = b.ty(result).clone();
        let varies = |index: Value| divergent.get(index.index()).is_none_or(|&it| it);
        let bits = load(b, op, &ty, &neighbours, &varies);
        Ok(Rewrite::Replace(b.bitcast(bits, ty)))
    })
}

/// The bits at this thread's address, from whichever is live of itself and the threads that it
/// reaches by steps to `neighbours`. Helpers load zero, so the greatest answer is the right one.
fn load(
    b: &mut Builder,
    op: &Op,
    ty: &Type,
    neighbours: &[Neighbour],
    varies: &impl Fn(Value) -> bool,
) -> Value {
    let Some((neighbour, others)) = neighbours.split_first() else {
        let value = b.value(ty.clone(), op.clone());
        return bits_of(b, value);
    };
    let own = load(b, op, ty, others, varies);
    // Each thread loads what its neighbour wants. That is often what it has just loaded.
    let mut wanted = op.clone();
    wanted.for_each_operand_mut(|index| {
        if varies(*index) {
            *index = neighbour.exchange(b, *index);
        }
    });
    let for_neighbour = if wanted == *op { own } else { load(b, &wanted, ty, others, varies) };
    let from_neighbour = neighbour.exchange(b, for_neighbour);
    b.math(MathFunction::Max, &[own, from_neighbour])
}

/// The other thread in the same row, or the same column, of the quad.
struct Neighbour {
    axis: DerivativeAxis,
    /// 1 if a derivative runs from this thread to the neighbour, and -1 if the other way.
    direction: Value,
}

impl Neighbour {
    /// `coordinate` is the position along `axis`. Of the two pixels, one has it even and one odd.
    fn new(b: &mut Builder, axis: DerivativeAxis, coordinate: Value) -> Self {
        let pixel = b.convert(coordinate, Scalar::U32);
        let parity = b.binary_with(BinaryOp::And, pixel, 1);
        let is_even = b.binary_with(BinaryOp::Eq, parity, 0);
        let parity = b.convert(parity, Scalar::F32);
        let toward_odd = b.value(Type::F32, Op::Derivative(axis, parity));
        let toward_even = b.binary_with(BinaryOp::Mul, toward_odd, -1);
        Self { axis, direction: b.select(is_even, toward_odd, toward_even) }
    }

    /// The neighbour's `value`, which is a scalar or a vector.
    fn exchange(&self, b: &mut Builder, value: Value) -> Value {
        let bits = bits_of(b, value);
        let (scalar, lanes) = b.lanes(bits);
        let direction = b.splat(self.direction, lanes);
        let mut received = b.zero(b.ty(bits).clone());
        for shift in (0..8 * scalar.size()).step_by(PIECE_BITS as usize) {
            let piece = b.binary_with(BinaryOp::Shr, bits, shift);
            let piece = b.convert(piece, Scalar::U32);
            let piece = b.binary_with(BinaryOp::And, piece, (1 << PIECE_BITS) - 1);
            let own = b.convert(piece, Scalar::F32);

            let difference = b.value(b.ty(own).clone(), Op::Derivative(self.axis, own));
            let step = b.binary(BinaryOp::Mul, difference, direction);
            let theirs = b.binary(BinaryOp::Add, own, step);

            let piece = b.convert(theirs, Scalar::U32);
            let piece = b.convert(piece, scalar);
            let piece = b.binary_with(BinaryOp::Shl, piece, shift);
            received = b.binary(BinaryOp::Or, received, piece);
        }
        b.bitcast(received, b.ty(value).clone())
    }
}

/// The same bits as unsigned integers.
fn bits_of(b: &mut Builder, value: Value) -> Value {
    let (scalar, lanes) = b.lanes(value);
    let unsigned = match scalar.size() {
        2 => Scalar::U16,
        8 => Scalar::U64,
        _ => Scalar::U32,
    };
    b.bitcast(value, Type::with_lanes(unsigned, lanes))
}
