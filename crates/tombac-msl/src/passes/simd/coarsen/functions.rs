//! SIMD-group and quad functions over the slots of a subgroup's invocations.
//!
//! Every invocation runs each of them. An inactive lane offers a value that changes no reduction,
//! and zero to a shuffle.

use naga::CollectiveOperation::Reduce;
use naga::SubgroupOperation;

use super::Slots;
use super::lane_values::PerLane;
use super::mapping::Mapping;
use crate::ir::BinaryOp::{Add, And, Eq, Mul, Ne, Or, Shl, Xor};
use crate::ir::{Builder, Gather, Value};
use crate::passes::simd::WIDTH;
use crate::passes::simd::matrix::{ALONG_ROW, COLUMN_BITS, DOWN_COLUMN, ROW_BITS};
use crate::passes::simd::operation::{Combine, Operation, QUAD_WIDTH, Scope, widen};
use crate::passes::simd::subgroup::{collective, gather};

/// The shuffles that are remembered, which is enough for a tile of 8 by 8 matrices.
const REMEMBERED_SHUFFLES: usize = 512;

/// One use of a function, with each value given for each slot.
pub(super) struct Call {
    pub operation: Operation,
    pub operands: Vec<Slots>,
    /// For a shuffle: the lane of the scope that each lane reads, if that is known.
    pub sources: Option<PerLane<u32>>,
    /// Absent if all lanes are active.
    pub active: Option<Slots>,
}

/// Has each lane read from `lane & kept ^ flipped`.
#[derive(Clone, Copy, PartialEq)]
struct Pattern {
    kept: u32,
    flipped: u32,
}

pub(super) struct Functions {
    mapping: Mapping,
    /// The invocation's place in its subgroup.
    place: Value,
    lanes: Slots,
    /// The shuffles in scope: the value, the pattern of places, and the result. Products that have
    /// an operand in common share its shuffles.
    shuffles: Vec<(Value, Pattern, Value)>,
}

impl Functions {
    pub fn new(mapping: Mapping, place: Value, lanes: Slots) -> Self {
        Self { mapping, place, lanes, shuffles: Vec::new() }
    }

    /// Call this before a nested block, and [`forget_since`](Self::forget_since) after it.
    pub fn mark(&self) -> usize {
        self.shuffles.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        self.shuffles.truncate(mark);
    }

    /// The result for each slot. `None` for an operation that involves no other thread.
    pub fn build(&mut self, b: &mut Builder, call: &Call) -> Option<Slots> {
        let or = Combine(SubgroupOperation::Or);
        let first = call.operands.first()?;
        let scalar = b.lanes(first[0]).0;
        let offer = |b: &mut Builder, combine: Combine| -> Slots {
            let offer = |(slot, &value): (usize, &Value)| {
                let value = widen(b, value);
                call.active.as_ref().map_or(value, |it| combine.only_if(b, it[slot], value))
            };
            first.iter().enumerate().map(offer).collect()
        };
        let results = match (call.operation, &call.operands[1..]) {
            (Operation::Ballot, []) => {
                let votes = offer(b, or).into_iter().zip(&self.lanes);
                let bits: Slots = votes.map(|(vote, &lane)| b.binary(Shl, vote, lane)).collect();
                let (low, high) = (reduce(b, or, &bits), b.u32(0));
                return Some(self.everywhere(b.vector(&[low, high])));
            }
            (Operation::AnyLane, []) => {
                let vote = or.fold(b, first, None);
                return Some(self.everywhere(collective(
                    b,
                    Reduce,
                    Combine(SubgroupOperation::Any),
                    vote,
                )));
            }
            (Operation::AnySlot, []) => return Some(self.everywhere(or.fold(b, first, None))),
            (Operation::MultiplyAccumulate, [right, addend]) => {
                return Some(self.multiply_accumulate(b, first, right, addend));
            }
            (Operation::Reduce(Scope::SimdGroup, combine), []) => {
                let values = offer(b, combine);
                self.everywhere(reduce(b, combine, &values))
            }
            (Operation::Reduce(scope, combine), []) => {
                let values = offer(b, combine);
                self.scan(b, scope, combine, values).1
            }
            (Operation::Prefix(scope, combine), []) => {
                let values = offer(b, combine);
                self.scan(b, scope, combine, values).0
            }
            (Operation::Shuffle(scope), [from]) => {
                let values = offer(b, or);
                let read = |slot| self.shuffle(b, &values, slot, scope, from[slot], call.sources);
                (0..values.len()).map(read).collect()
            }
            _ => return None,
        };
        Some(results.into_iter().map(|result| b.convert(result, scalar)).collect())
    }

    fn everywhere(&self, value: Value) -> Slots {
        Slots::from_elem(value, self.mapping.slots())
    }

    /// What the lane in `slot` reads from lane `from` of its scope.
    fn shuffle(
        &self,
        b: &mut Builder,
        values: &Slots,
        slot: usize,
        scope: Scope,
        from: Value,
        sources: Option<PerLane<u32>>,
    ) -> Value {
        let (mapping, span) = (self.mapping, span_of(scope));
        let (start, from) = (
            b.binary_with(And, self.lanes[slot], WIDTH - span),
            b.binary_with(And, from, span - 1),
        );
        let from = b.binary(Or, start, from);
        let [place, source_slot] = mapping.locate(b, from);

        // Each pair of a lane in this slot and a lane that it may read.
        let pairs = mapping.lanes_in(slot).flat_map(|lane| {
            let is_read =
                move |&it: &u32| sources.is_none_or(|all| all[lane as usize] % span == it);
            (0..span).filter(is_read).map(move |it| (lane, lane & (WIDTH - span) | it))
        });
        let mut result = None;
        for (candidate, &value) in values.iter().enumerate() {
            let mut readers = pairs.clone().filter(|&(_, it)| mapping.slot_of(it) == candidate);
            if readers.clone().next().is_none() {
                continue;
            }
            let stays = readers.all(|(lane, it)| mapping.place_of(lane) == mapping.place_of(it));
            let found = if stays { value } else { gather(b, Gather::Shuffle(place), value) };
            result = Some(result.map_or(found, |otherwise| {
                let is_wanted = b.binary_with(Eq, source_slot, candidate as u32);
                b.select(is_wanted, found, otherwise)
            }));
        }
        result.expect("a lane reads from some slot")
    }

    /// What the lane in `slot` reads under a pattern of lanes.
    fn read(&mut self, b: &mut Builder, values: &Slots, slot: usize, lanes: Pattern) -> Value {
        let mapping = self.mapping;
        let value =
            values[mapping.slot_of(mapping.first_lane_in(slot) & lanes.kept ^ lanes.flipped)];
        let places = Pattern {
            kept: mapping.place_of(lanes.kept),
            flipped: mapping.place_of(lanes.flipped),
        };
        if places == (Pattern { kept: mapping.subgroup_width() - 1, flipped: 0 }) {
            return value;
        }
        let mut recent = self.shuffles.iter().rev().take(REMEMBERED_SHUFFLES);
        if let Some(&(_, _, result)) = recent.find(|it| (it.0, it.1) == (value, places)) {
            return result;
        }
        let kept = b.binary_with(And, self.place, places.kept);
        let from = b.binary_with(Xor, kept, places.flipped);
        let result = gather(b, Gather::Shuffle(from), value);
        self.shuffles.push((value, places, result));
        result
    }

    /// The exclusive prefix of each lane, and the total of its scope. Each step doubles the run of
    /// lanes that a total covers.
    fn scan(
        &mut self,
        b: &mut Builder,
        scope: Scope,
        combine: Combine,
        mut totals: Slots,
    ) -> (Slots, Slots) {
        let never = b.bool(false);
        let mut prefixes = self.everywhere(combine.only_if(b, never, totals[0]));
        for bit in (0..span_of(scope).ilog2()).map(|position| 1 << position) {
            let pattern = Pattern { kept: WIDTH - 1, flipped: bit };
            let others: Slots =
                (0..totals.len()).map(|it| self.read(b, &totals, it, pattern)).collect();
            for (slot, other) in others.into_iter().enumerate() {
                let own_bit = b.binary_with(And, self.lanes[slot], bit);
                let is_later = b.binary_with(Ne, own_bit, 0);
                let extended = combine.apply(b, other, prefixes[slot]);
                prefixes[slot] = b.select(is_later, extended, prefixes[slot]);
                totals[slot] = combine.apply(b, totals[slot], other);
            }
        }
        (prefixes, totals)
    }

    /// The terms are added in the order of [`matrix`](crate::passes::simd::matrix).
    fn multiply_accumulate(
        &mut self,
        b: &mut Builder,
        left: &Slots,
        right: &Slots,
        addend: &Slots,
    ) -> Slots {
        let mut sums = addend.clone();
        for (k, &row) in DOWN_COLUMN.iter().enumerate() {
            for (slot, sum) in sums.iter_mut().enumerate() {
                let pair =
                    self.read(b, left, slot, Pattern { kept: ROW_BITS, flipped: ALONG_ROW[k / 2] });
                let factor = b.extract(pair, k as u32 % 2);
                let factor = b.splat(factor, 2);
                let row = self.read(b, right, slot, Pattern { kept: COLUMN_BITS, flipped: row });
                let product = b.binary(Mul, factor, row);
                *sum = b.binary(Add, *sum, product);
            }
        }
        sums
    }
}

/// Over all slots of all invocations.
fn reduce(b: &mut Builder, combine: Combine, values: &[Value]) -> Value {
    let own = combine.fold(b, values, None);
    collective(b, Reduce, combine, own)
}

fn span_of(scope: Scope) -> u32 {
    if scope == Scope::Quad { QUAD_WIDTH } else { WIDTH }
}
