//! SIMD-group operations as those of the adapter's subgroups.

use naga::CollectiveOperation;

use super::matrix::{self, Request};
use super::operation::{Combine, Operation, QUAD_WIDTH, Scope, at_32_bits};
use crate::ir::{BinaryOp, Builder, Gather, Op, Scalar, SubgroupOp, Type, Value};

/// What is known of the thread that runs an operation.
#[derive(Clone, Copy)]
pub(super) struct Thread {
    /// Its index in its subgroup.
    pub lane: Value,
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
    let lane = thread.lane;
    let place = |b: &mut Builder| b.binary_with(BinaryOp::And, lane, QUAD_WIDTH - 1);
    Some(match (operation, operands) {
        (Operation::Ballot, &[vote]) => {
            let words = ballot(b, vote);
            b.swizzle(words, &[0, 1])
        }
        (Operation::Shuffle(Scope::SimdGroup), &[value, from]) => {
            let found = at_32_bits(b, value, |b, value| gather(b, Gather::Shuffle(from), value));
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
            let first = b.binary_with(BinaryOp::And, lane, !(QUAD_WIDTH - 1));
            let from = b.binary(BinaryOp::Or, first, from);
            zero_unless_active(b, thread, from, found)
        }
        (Operation::Reduce(Scope::SimdGroup, combine), &[value]) => {
            at_32_bits(b, value, |b, value| reduce(b, combine, value))
        }
        (Operation::Prefix(Scope::SimdGroup, combine), &[value]) => {
            at_32_bits(b, value, |b, value| prefix(b, combine, value))
        }
        (Operation::Reduce(Scope::Quad, combine), &[value]) => {
            at_32_bits(b, value, |b, value| fold_quad(b, combine, value, thread, None))
        }
        (Operation::Prefix(Scope::Quad, combine), &[value]) => {
            let limit = Some(place(b));
            at_32_bits(b, value, |b, value| fold_quad(b, combine, value, thread, limit))
        }
        (Operation::MultiplyAccumulate, &[left, right, addend]) => {
            matrix::multiply_accumulate(b, lane, [left, right, addend], |b, requests| {
                let mut answer = |Request { value, lanes }: &Request| {
                    lanes.iter().map(|&from| gather(b, Gather::Shuffle(from), *value)).collect()
                };
                requests.iter().map(&mut answer).collect()
            })
        }
        _ => return None,
    })
}

pub(super) fn reduce(b: &mut Builder, combine: Combine, value: Value) -> Value {
    let op = SubgroupOp::Collective(combine.0, CollectiveOperation::Reduce, value);
    b.value(b.ty(value).clone(), Op::Subgroup(op))
}

pub(super) fn prefix(b: &mut Builder, combine: Combine, value: Value) -> Value {
    let op = SubgroupOp::Collective(combine.0, CollectiveOperation::ExclusiveScan, value);
    b.value(b.ty(value).clone(), Op::Subgroup(op))
}

fn ballot(b: &mut Builder, vote: Value) -> Value {
    b.value(Type::Vector(Scalar::U32, 4), Op::Subgroup(SubgroupOp::Ballot(vote)))
}

fn gather(b: &mut Builder, mode: Gather, value: Value) -> Value {
    b.value(b.ty(value).clone(), Op::Subgroup(SubgroupOp::Gather(mode, value)))
}

/// A bit for each lane that answers a ballot, from the lane `first` to the end of its word.
fn present_from(b: &mut Builder, first: Value) -> Value {
    let yes = b.bool(true);
    let words = ballot(b, yes);
    let (low, high) = (b.extract(words, 0), b.extract(words, 1));
    let is_low = b.binary_with(BinaryOp::Lt, first, 32);
    let word = b.select(is_low, low, high);
    b.binary(BinaryOp::Shr, word, first)
}

/// On Apple's GPUs a shuffle from a lane that takes no part gives zero. In a fragment function a
/// ballot can't tell such a lane from a helper thread, so there it gives what the adapter does.
fn zero_unless_active(b: &mut Builder, thread: Thread, from: Value, found: Value) -> Value {
    if thread.is_fragment {
        return found;
    }
    let present = present_from(b, from);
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
    Thread { lane, whole_quad, .. }: Thread,
    limit: Option<Value>,
) -> Value {
    let mut values = quad(b, value);
    if whole_quad {
        return combine.fold(b, &values, limit);
    }
    let first = b.binary_with(BinaryOp::And, lane, !(QUAD_WIDTH - 1));
    let active = present_from(b, first);
    for (place, value) in (0..).zip(&mut values) {
        let bit = b.binary_with(BinaryOp::And, active, 1_u32 << place);
        let counts = b.binary_with(BinaryOp::Ne, bit, 0);
        *value = combine.only_if(b, counts, *value);
    }
    combine.fold(b, &values, limit)
}
