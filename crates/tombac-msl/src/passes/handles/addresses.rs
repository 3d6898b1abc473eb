//! Pointers as integers.
//!
//! Metal's rule: a pointer is a 64-bit address, and a buffer starts at an aligned one. WGSL has no
//! addresses, so each root is given one, far from all others. That of a buffer argument comes from
//! the host, which knows its offset and which arguments share a buffer. A cast back to a pointer
//! finds its root among those that went into the integer. These addresses mean nothing outside the
//! shader, so storing one in a buffer is refused.

use super::targets::Target;
use super::{Numbers, Resolver};
use crate::contract::Parameter;
use crate::ir::{
    BinaryOp, Builder, Definitions, Function, Literal, Op, Place, Root, Scalar, Type, UnaryOp,
    Value, Variable, any_op, for_each_op,
};
use crate::problem::{Problem, Result};

/// The distance between the addresses of variables, which is twice the size of the largest.
const VARIABLE_SPACING: u64 = 1 << 25;

/// For each value, whether it is sure to be a whole address: one that may have been moved or
/// rounded, but not reduced to its low bits or to a distance. Memory and calls are not followed.
pub(super) fn find(main: &Function) -> Vec<bool> {
    let mut is_address = vec![false; main.values.len()];
    if !any_op(&main.body, |op| matches!(op, Op::AddressOf(_))) {
        return is_address;
    }
    let definitions = Definitions::of(main);
    let keeps_high_bits = |mask: Value| match definitions.op(mask) {
        Some(Op::Unary(UnaryOp::Not | UnaryOp::Negate, _)) => true,
        _ => definitions.literal(mask).is_some_and(|mask| mask.bits >> 31 != 0),
    };
    // For each local that has been written, whether it has held only addresses.
    let mut locals: Vec<Option<bool>> = vec![None; main.locals.len()];
    let mut is_stale = true;
    while std::mem::take(&mut is_stale) {
        for_each_op(&main.body, &mut |op, result, _| {
            let of = |value: &Value| is_address[value.index()];
            let found = match op {
                Op::Write(Place { variable: Variable::Local(local), .. }, value) => {
                    let held = locals[local.index()].get_or_insert(of(value));
                    is_stale |= !of(value) && std::mem::take(held);
                    return;
                }
                Op::Read(Place { variable: Variable::Local(local), .. }) => {
                    locals[local.index()] == Some(true)
                }
                Op::AddressOf(_) => true,
                Op::Convert(a) | Op::Bitcast(a) | Op::Splat(a) => of(a),
                Op::Compose(parts) => parts.iter().any(of),
                Op::Select { then, otherwise, .. } => of(then) && of(otherwise),
                Op::Binary(BinaryOp::Add | BinaryOp::Or | BinaryOp::Xor, a, b) => of(a) != of(b),
                Op::Binary(BinaryOp::Sub, a, b) => of(a) && !of(b),
                Op::Binary(BinaryOp::And, a, b) => {
                    of(a) && keeps_high_bits(*b) || of(b) && keeps_high_bits(*a)
                }
                _ => false,
            };
            if let Some(result) = result {
                is_address[result.index()] = found && main.ty(result).size() >= 4;
            }
        });
    }
    is_address
}

impl Resolver<'_> {
    /// Fails if an address is stored in a buffer.
    pub(super) fn require_addresses_stay(
        &self,
        main: &Function,
        is_address: &[bool],
    ) -> Result<()> {
        let mut problem = None;
        for_each_op(&main.body, &mut |op, _, span| {
            if let Op::Store { pointer, value, .. } = op
                && is_address[value.index()]
                && self.targets[pointer.index()].roots().any(|(root, _)| self.is_buffer(root))
            {
                let feature = "GPU addresses: storing a pointer in a buffer as an integer";
                problem.get_or_insert_with(|| Problem::unsupported(span, feature));
            }
        });
        problem.map_or(Ok(()), Err)
    }

    /// A pointer as a `ulong`.
    pub(super) fn address_of(&mut self, b: &mut Builder, pointer: Value) -> Value {
        let Numbers { tag, offset } = self.numbers(b, pointer);
        let mut start = b.zero(Type::Scalar(Scalar::U64));
        for root in self.roots(pointer) {
            let is_it = b.binary_with(BinaryOp::Eq, tag, self.tag(Target::Root(root)));
            let own = self.start(b, root);
            start = b.select(is_it, own, start);
        }
        let offset = b.convert(offset, Scalar::I32);
        let offset = b.convert(offset, Scalar::U64);
        b.binary(BinaryOp::Add, start, offset)
    }

    /// The tag and offset of a `pointer` that is made from `address`.
    pub(super) fn pointer_at(
        &mut self,
        b: &mut Builder,
        address: Value,
        pointer: Value,
    ) -> Numbers {
        // A variable is tested last, since an argument that is not bound is near every variable.
        let mut roots = self.roots(pointer);
        roots.sort_by_key(|&root| !self.is_buffer(root));
        let mut found = None;
        for root in roots {
            let start = self.start(b, root);
            let distance = b.binary(BinaryOp::Sub, address, start);
            let tag = b.u32(self.tag(Target::Root(root)));
            let own = Numbers { tag, offset: b.convert(distance, Scalar::U32) };
            found = Some(found.map_or(own, |other| {
                let spacing =
                    if self.is_buffer(root) { Parameter::BUFFER_SPACING } else { VARIABLE_SPACING };
                let biased = b.binary_with(BinaryOp::Add, distance, spacing / 2);
                let is_near = b.binary_with(BinaryOp::Lt, biased, spacing);
                super::select(b, is_near, own, other)
            }));
        }
        let null = self.known(b, None);
        let Some(found) = found else { return null };
        let is_null = b.binary_with(BinaryOp::Eq, address, 0);
        super::select(b, is_null, null, found)
    }

    fn roots(&self, pointer: Value) -> Vec<Root> {
        self.targets[pointer.index()].roots().map(|(root, _)| root).collect()
    }

    /// The address of a root, as a `ulong`.
    fn start(&mut self, b: &mut Builder, root: Root) -> Value {
        match root {
            Root::Resource(id) if self.is_buffer(root) => {
                let index = self.program.interface.resources[id.index()].index;
                let halves = [false, true].map(|is_high| {
                    b.parameter(Parameter::BufferAddress { resource: id.0, index, is_high })
                });
                let halves = b.vector(&halves);
                b.bitcast(halves, Type::Scalar(Scalar::U64))
            }
            _ => {
                let address = u64::from(self.tag(Target::Root(root))) * VARIABLE_SPACING;
                b.literal(Literal::from_bits(Scalar::U64, address))
            }
        }
    }
}
