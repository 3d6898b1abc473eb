//! A kernel's `[[stage_in]]`, which it reads from buffers as a vertex function can.
//!
//! Metal's rule: an attribute advances with the thread's position along x or y, or with the index
//! at that position, and counts from the origin of the stage-in region.

use super::geometry::Geometry;
use crate::contract::{AttributeEncoding, GridStep, KernelAttribute};
use crate::interface::{Builtin, Resource, Slot, Variable};
use crate::ir::{BinaryOp, Scalar, Type, Value};
use crate::passes::stage::{attributes, fit};

/// Where the attributes that the specialisation doesn't place are expected, interleaved.
const DEFAULT_BUFFER: u32 = 30;
/// What the offset of a buffer of attributes is a multiple of.
const BUFFER_ALIGN: u32 = 4;

/// The attributes among `inputs`, with a source made up for each that has none.
pub(super) fn complete(
    given: &[KernelAttribute],
    inputs: &[(usize, Variable)],
) -> Vec<KernelAttribute> {
    let indexed = inputs.iter().filter_map(|(_, input)| match input.slot {
        Slot::Attribute(index) => Some((index, input)),
        _ => None,
    });
    let stride = 16 * indexed.clone().count() as u32;
    let source = |((index, input), ordinal): ((u32, &Variable), u32)| {
        given.iter().find(|attribute| attribute.index == index).copied().unwrap_or(
            KernelAttribute {
                index,
                encoding: AttributeEncoding::Plain(input.scalar.between_stages(), input.lanes),
                buffer: DEFAULT_BUFFER,
                offset: 16 * ordinal,
                stride,
                step: Some(GridStep { axis: 0, rate: 1, indices: None }),
            },
        )
    };
    indexed.zip(0..).map(source).collect()
}

/// Reads attributes. Their buffers become resources after those that the kernel declares.
pub(super) struct Reader<'a> {
    declared: usize,
    resources: &'a mut Vec<Resource>,
}

impl<'a> Reader<'a> {
    pub fn new(resources: &'a mut Vec<Resource>) -> Self {
        Self { declared: resources.len(), resources }
    }

    pub fn read(
        &mut self,
        geometry: &mut Geometry,
        attribute: &KernelAttribute,
        input: &Variable,
    ) -> Value {
        let KernelAttribute { encoding, buffer, offset, stride, step, .. } = *attribute;
        let element = step.map(|step| self.element(geometry, step));
        let b = &mut *geometry.b;
        let start = attributes::buffer(b, self.resources, self.declared, buffer, BUFFER_ALIGN);
        let start = element.map_or(start, |element| b.index(start, element, stride));
        let address = b.offset(start, offset as i32);
        let align = 1 << (BUFFER_ALIGN | offset | stride).trailing_zeros();
        let value = attributes::load(b, address, align, encoding);
        fit(b, value, input)
    }

    fn element(&mut self, geometry: &mut Geometry, step: GridStep) -> Value {
        let [position, origin] =
            [Builtin::ThreadPositionInGrid, Builtin::GridOrigin].map(|builtin| {
                let all = geometry.get(builtin);
                geometry.b.extract(all, step.axis.into())
            });
        let b = &mut *geometry.b;
        let mut element = b.binary_with(BinaryOp::Div, position, step.rate);
        if let Some((buffer, scalar)) = step.indices {
            let indices =
                attributes::buffer(b, self.resources, self.declared, buffer, scalar.size());
            let address = b.index(indices, element, scalar.size());
            let index = b.load(address, Type::Scalar(scalar), scalar.size());
            element = b.convert(index, Scalar::U32);
        }
        b.binary(BinaryOp::Add, origin, element)
    }
}
