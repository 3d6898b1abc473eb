//! Merges loads of neighbouring bytes and 16-bit scalars from a buffer into loads of words.
//!
//! Kernels read quantised weights a byte at a time. Each such load reads a whole word anyway, and on
//! a software driver it is a gather, which costs far more than the shifts that take a word apart.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::access::from_bits;
use super::address::{Addresses, Term};
use crate::contract::{Layout, Specialization};
use crate::ir::{BinaryOp, Function, Op, Program, ResourceId, Rewrite, Root, Scalar, Stmt};
use crate::ir::{StmtKind, Type, Value, Variable, any_op, for_each_op};
use crate::problem::Result;

/// The bytes of the widest load.
const MAX_BYTES: i32 = 16;

/// A load of one narrow scalar.
#[derive(Clone, Copy)]
struct Load {
    result: Value,
    scalar: Scalar,
    /// The constant part of its address.
    offset: i32,
    align: u32,
}

/// The words that stand in for several loads.
#[derive(Clone, Copy)]
struct Merged {
    offset: i32,
    align: u32,
    words: u8,
    /// Once the first of those loads has been met.
    loaded: Option<Value>,
}

/// Loads whose addresses differ only by constants.
type Neighbours = FxHashMap<(ResourceId, SmallVec<[Term; 2]>), Vec<Load>>;

pub(in crate::passes) fn run(
    program: &mut Program,
    _: &Specialization,
    _: &mut Layout,
) -> Result<()> {
    let mut narrow_loads = 0;
    for_each_op(&program.main.body, &mut |op, result, _| {
        narrow_loads += u32::from(narrow_scalar(&program.main, op, result).is_some());
    });
    if narrow_loads < 2 {
        return Ok(());
    }
    let mut plan = Plan {
        program,
        addresses: Addresses::with_indices_of(&program.main),
        merged: Vec::new(),
        loads: FxHashMap::default(),
    };
    plan.block(&program.main.body);
    let Plan { mut merged, loads, .. } = plan;
    program.main.rewrite_ops(|b, op, result| {
        let (&Op::Load { pointer, .. }, Some(&(load, group))) =
            (op, result.and_then(|result| loads.get(&result)))
        else {
            return Ok(Rewrite::Keep);
        };
        let Merged { offset, align, words, loaded } = &mut merged[group];
        let byte = load.offset - *offset;
        let words = *loaded.get_or_insert_with(|| {
            let start = b.offset(pointer, -byte);
            b.load(start, Type::with_lanes(Scalar::U32, *words), *align)
        });
        let word = b.extract(words, byte as u32 / 4);
        let bits = b.binary_with(BinaryOp::Shr, word, 8 * (byte % 4));
        Ok(Rewrite::Replace(from_bits(b, bits, load.scalar)))
    })
}

fn narrow_scalar(function: &Function, op: &Op, result: Option<Value>) -> Option<Scalar> {
    match (op, function.ty(result?)) {
        (Op::Load { .. }, &Type::Scalar(scalar)) if scalar.size() < 4 => Some(scalar),
        _ => None,
    }
}

struct Plan<'a> {
    program: &'a Program,
    addresses: Addresses,
    merged: Vec<Merged>,
    /// Each load that is replaced, with its place in `merged`.
    loads: FxHashMap<Value, (Load, usize)>,
}

impl Plan<'_> {
    fn block(&mut self, block: &[Stmt]) {
        let mut neighbours = Neighbours::default();
        for stmt in block {
            stmt.kind.for_each_block(|nested| self.block(nested));
            if let StmtKind::Let(result, op @ Op::Load { pointer, align }) = &stmt.kind
                && let Some(scalar) = narrow_scalar(&self.program.main, op, Some(*result))
                && let Some(address) = self.addresses.get(*pointer)
                && let Root::Resource(id) = address.root
                // What lies at a fixed place is immediate or uniform data, whose reads are shared.
                && !address.terms.is_empty()
                && !self.program.interface.resources[id.index()].usage.written
            {
                let load =
                    Load { result: *result, scalar, offset: address.constant, align: *align };
                neighbours.entry((id, address.terms.clone())).or_default().push(load);
            } else if any_op(std::slice::from_ref(stmt), |op| self.may_change_buffers(op)) {
                neighbours.drain().for_each(|(_, loads)| self.merge(loads));
            }
        }
        neighbours.into_values().for_each(|loads| self.merge(loads));
    }

    /// Another argument may lie in the same buffer, and a barrier shows what other threads wrote.
    fn may_change_buffers(&self, op: &Op) -> bool {
        match op {
            Op::Write(place, _) => !matches!(place.variable, Variable::Local(_)),
            Op::Store { pointer, .. } => {
                !matches!(self.addresses.get(*pointer).map(|it| it.root), Some(Root::Global(_)))
            }
            Op::Call(..) => false,
            _ => op.has_effect(),
        }
    }

    /// Takes whole words from each stretch of bytes that `loads` cover without a gap, so that no
    /// other byte is read.
    fn merge(&mut self, mut loads: Vec<Load>) {
        loads.sort_by_key(|load| load.offset);
        let mut rest = loads.as_slice();
        while let [first, ..] = rest {
            let (mut covered, mut best) = (0, None);
            for (count, load) in (1..).zip(rest) {
                let (start, size) =
                    (load.offset.wrapping_sub(first.offset), load.scalar.size() as i32);
                // The merged load claims the greatest alignment among them, so that must hold for
                // its start too.
                let step = size.max(load.align as i32);
                if !(0..=covered).contains(&start) || start % step != 0 || start >= MAX_BYTES {
                    break;
                }
                covered = covered.max(start + size);
                if covered % 4 == 0 {
                    best = Some((count, covered / 4));
                }
            }
            let Some((count, words)) = best else {
                rest = &rest[1..];
                continue;
            };
            let group = self.merged.len();
            // The host is told of the alignment that any of these loads relies on.
            let align = rest[..count].iter().fold(1, |most, load| load.align.max(most));
            let offset = first.offset;
            self.merged.push(Merged { offset, align, words: words as u8, loaded: None });
            self.loads.extend(rest[..count].iter().map(|&load| (load.result, (load, group))));
            rest = &rest[count..];
        }
    }
}
