//! SIMD-group operations as those of the adapter's subgroups.

use naga::CollectiveOperation::{ExclusiveScan, Reduce};

use super::matrix::{self, Request};
use super::operation::{Combine, Operation, QUAD_WIDTH, Scope, at_32_bits};
use super::subgroup::{Subgroup, gather};
use crate::ir::{BinaryOp, Builder, Gather, Value};

/// What is known of the thread that runs an operation.
#[derive(Clone, Copy)]
pub(super) struct Thread {
    pub subgroup: Subgroup,
    /// Whether the rest of its quad is there too. A ballot may leave out helper threads, which
    /// count in Metal.
    pub whole_quad: bool,
    /// Whether it may be beside helper threads.
    pub is_fragment: bool,
}

/// `None` for an operation that involves no other thread.
pub(super) fn build(
    b: &mut Builder,
    operation: Operation,
    operands: &[Value],
    thread: Thread,
) -> Option<Value> {
    let subgroup = thread.subgroup;
    let place = |b: &mut Builder| b.binary_with(BinaryOp::And, subgroup.index, QUAD_WIDTH - 1);
    Some(match (operation, operands) {
        (Operation::Ballot, &[vote]) => subgroup.ballot(b, vote),
        (Operation::Shuffle(Scope::SimdGroup), &[value, from]) => {
            let found = at_32_bits(b, value, |b, value| subgroup.shuffle(b, value, from));
            let from = subgroup.index_of(b, from);
            zero_unless_active(b, thread, from, found)
        }
        (Operation::Shuffle(Scope::Quad), &[value, from]) => {
            let found = at_32_bits(b, value, |b, value| {
                let values = quad(b, value);
                (1..QUAD_WIDTH).fold(values[0], |so_far, other| {
                    let wanted = b.binary_with(BinaryOp::Eq, from, other);
                    b.select(wanted, values[other as usize], so_far)
                })
            });
            let first = b.binary_with(BinaryOp::And, subgroup.index, !(QUAD_WIDTH - 1));
            let from = b.binary(BinaryOp::Or, first, from);
            zero_unless_active(b, thread, from, found)
        }
        (Operation::Reduce(Scope::SimdGroup, combine), &[value]) => {
            at_32_bits(b, value, |b, value| subgroup.collect(b, Reduce, combine, value))
        }
        (Operation::Prefix(Scope::SimdGroup, combine), &[value]) => {
            at_32_bits(b, value, |b, value| subgroup.collect(b, ExclusiveScan, combine, value))
        }
        (Operation::Reduce(Scope::Quad, combine), &[value]) => {
            at_32_bits(b, value, |b, value| fold_quad(b, combine, value, thread, None))
        }
        (Operation::Prefix(Scope::Quad, combine), &[value]) => {
            let limit = Some(place(b));
            at_32_bits(b, value, |b, value| fold_quad(b, combine, value, thread, limit))
        }
        (Operation::MultiplyAccumulate, &[left, right, addend]) => {
            multiply_accumulate(b, subgroup, [left, right, addend])
        }
        _ => return None,
    })
}

pub(super) fn multiply_accumulate(
    b: &mut Builder,
    subgroup: Subgroup,
    operands: [Value; 3],
) -> Value {
    matrix::multiply_accumulate(b, subgroup.lane, operands, |b, requests| {
        let mut answer = |Request { value, lanes }: &Request| {
            lanes.iter().map(|&from| subgroup.shuffle(b, *value, from)).collect()
        };
        requests.iter().map(&mut answer).collect()
    })
}

/// A bit for each thread that answers a ballot, from the index `first` to the end of its word.
fn present_from(b: &mut Builder, subgroup: Subgroup, first: Value) -> Value {
    let yes = b.bool(true);
    subgroup.votes_from(b, yes, first)
}

/// On Apple's GPUs a shuffle from a lane that takes no part gives zero. In a fragment function a
/// ballot can't tell such a lane from a helper thread, so there it gives what the adapter does.
fn zero_unless_active(b: &mut Builder, thread: Thread, from: Value, found: Value) -> Value {
    if thread.is_fragment {
        return found;
    }
    let present = present_from(b, thread.subgroup, from);
    let bit = b.binary_with(BinaryOp::And, present, 1);
    let (is_active, zero) = (b.binary_with(BinaryOp::Ne, bit, 0), b.zero(b.ty(found).clone()));
    b.select(is_active, found, zero)
}

/// The value in each lane of the quad. Unlike a shuffle, this reaches helper threads too.
fn quad(b: &mut Builder, value: Value) -> [Value; 4] {
    [0, 1, 2, 3].map(|from| {
        let from = b.u32(from);
        gather(b, Gather::QuadBroadcast(from), value)
    })
}

/// Joins the values of the quad's active lanes, or of those among its first `limit`.
fn fold_quad(
    b: &mut Builder,
    combine: Combine,
    value: Value,
    Thread { subgroup, whole_quad, .. }: Thread,
    limit: Option<Value>,
) -> Value {
    let mut values = quad(b, value);
    if whole_quad {
        return combine.fold(b, &values, limit);
    }
    let first = b.binary_with(BinaryOp::And, subgroup.index, !(QUAD_WIDTH - 1));
    let active = present_from(b, subgroup, first);
    for (place, value) in (0..).zip(&mut values) {
        let bit = b.binary_with(BinaryOp::And, active, 1_u32 << place);
        let counts = b.binary_with(BinaryOp::Ne, bit, 0);
        *value = combine.only_if(b, counts, *value);
    }
    combine.fold(b, &values, limit)
}
