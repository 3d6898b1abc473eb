//! SIMD-group operations over more lanes than a subgroup may have, through threadgroup memory.
//!
//! Every thread runs each operation. An inactive one offers a value that changes no reduction, and
//! zero to a shuffle. A reduction has two steps: over a cluster of neighbours, which is a subgroup
//! if the adapter has small ones and else a quad, and then over the clusters.
//!
//! Where the driver chooses the subgroups' width, each operation first asks for it, and needs no
//! memory if the subgroup holds the whole SIMD-group.

use naga::CollectiveOperation::{ExclusiveScan, Reduce};
use naga::SubgroupOperation;

use super::exchange::Exchange;
use super::operation::{Combine, Operation, QUAD_WIDTH, Scope, at_32_bits};
use super::subgroup::{Subgroup, collective};
use super::{matrix, native};
use crate::ir::BinaryOp::{And, Div, Eq, Ge, Or, Rem, Shl, Sub};
use crate::ir::{Builder, LocalId, Scalar, StmtKind, Value};

pub(super) struct Emulation {
    pub exchange: Exchange,
    /// Absent if all threads are always active.
    pub active: Option<LocalId>,
    pub lane: Value,
    /// The width of a SIMD-group.
    pub width: u32,
    pub subgroup: Option<Subgroup>,
}

impl Emulation {
    /// `None` for an operation that involves no other thread.
    pub fn build(
        &self,
        b: &mut Builder,
        operation: Operation,
        operands: &[Value],
    ) -> Option<Value> {
        let or = Combine(SubgroupOperation::Or);
        Some(match (operation, operands) {
            (Operation::Ballot, &[vote]) => {
                let vote = b.convert(vote, Scalar::U32);
                let bit = b.binary(Shl, vote, self.lane);
                let (low, high) = (self.reduce(b, Scope::SimdGroup, or, bit), b.u32(0));
                b.vector(&[low, high])
            }
            (Operation::Shuffle(scope), &[value, from]) => at_32_bits(b, value, |b, value| {
                let span = if scope == Scope::Quad { QUAD_WIDTH } else { self.width };
                let (first, from) = (self.first_lane(b, span), b.binary_with(And, from, span - 1));
                let (from, value) = (b.binary(Or, first, from), self.offer(b, or, value));
                let directly =
                    |b: &mut Builder, subgroup: Subgroup| subgroup.shuffle(b, value, from);
                self.either(b, directly, |b| self.exchange.gather_whole(b, value, &[from])[0])
            }),
            (Operation::Reduce(scope, combine), &[value]) => {
                at_32_bits(b, value, |b, value| self.reduce(b, scope, combine, value))
            }
            (Operation::Prefix(scope, combine), &[value]) => {
                at_32_bits(b, value, |b, value| self.prefix(b, scope, combine, value))
            }
            (Operation::MultiplyAccumulate, &[left, right, addend]) => {
                let operands = [left, right, addend];
                let directly =
                    |b: &mut Builder, subgroup| native::multiply_accumulate(b, subgroup, operands);
                self.either(b, directly, |b| {
                    matrix::multiply_accumulate(b, self.lane, operands, |b, requests| {
                        self.exchange.gather(b, requests)
                    })
                })
            }
            _ => return None,
        })
    }

    /// Works `directly` in the subgroup if that turns out to hold the whole SIMD-group. All of a
    /// workgroup's subgroups are as wide, so its threads take the same branch.
    fn either(
        &self,
        b: &mut Builder,
        directly: impl FnOnce(&mut Builder, Subgroup) -> Value,
        through_memory: impl FnOnce(&mut Builder) -> Value,
    ) -> Value {
        let Some(subgroup) = self.subgroup.filter(|subgroup| subgroup.most >= self.width) else {
            return through_memory(b);
        };
        let is_wide = b.binary_with(Ge, subgroup.width, self.width);
        let (mut then, direct) = b.nested(|b| directly(b, subgroup));
        let (mut otherwise, indirect) = b.nested(through_memory);
        let result = b.local("simd_result", b.ty(direct).clone());
        then.extend(b.nested(|b| b.set(result, direct)).0);
        otherwise.extend(b.nested(|b| b.set(result, indirect)).0);
        b.push(StmtKind::If { condition: is_wide, then, otherwise });
        b.get(result)
    }

    /// Quads come here only on an adapter without subgroups.
    fn reduce(&self, b: &mut Builder, scope: Scope, combine: Combine, value: Value) -> Value {
        let value = self.offer(b, combine, value);
        let directly =
            |b: &mut Builder, subgroup: Subgroup| subgroup.collect(b, Reduce, combine, value);
        self.either(b, directly, |b| {
            let total = if self.subgroup.is_some() {
                collective(b, Reduce, combine, value)
            } else {
                let quad = self.across(b, value, QUAD_WIDTH, 1);
                combine.fold(b, &quad, None)
            };
            if scope == Scope::Quad {
                return total;
            }
            let totals = self.of_clusters(b, combine, total);
            combine.fold(b, &totals, None)
        })
    }

    fn prefix(&self, b: &mut Builder, scope: Scope, combine: Combine, value: Value) -> Value {
        let value = self.offer(b, combine, value);
        let directly = |b: &mut Builder, subgroup: Subgroup| {
            subgroup.collect(b, ExclusiveScan, combine, value)
        };
        self.either(b, directly, |b| {
            let (place, total, within) = if let Some(subgroup) = self.subgroup {
                (
                    subgroup.index,
                    collective(b, Reduce, combine, value),
                    collective(b, ExclusiveScan, combine, value),
                )
            } else {
                let quad = self.across(b, value, QUAD_WIDTH, 1);
                let place = b.binary_with(Rem, self.lane, QUAD_WIDTH);
                (place, combine.fold(b, &quad, None), combine.fold(b, &quad, Some(place)))
            };
            if scope == Scope::Quad {
                return within;
            }
            let totals = self.of_clusters(b, combine, total);
            let start = b.binary(Sub, self.lane, place);
            let earlier = b.binary_with(Div, start, self.least_cluster());
            let before = combine.fold(b, &totals, Some(earlier));
            combine.apply(b, before, within)
        })
    }

    fn least_cluster(&self) -> u32 {
        self.subgroup.map_or(QUAD_WIDTH, |subgroup| subgroup.least)
    }

    /// A value for each lane at which a cluster may start: that cluster's `total` if one does, and
    /// otherwise what changes no result.
    fn of_clusters(&self, b: &mut Builder, combine: Combine, total: Value) -> Vec<Value> {
        let total = match self.subgroup {
            Some(subgroup) if subgroup.least < subgroup.most => {
                let is_first = b.binary_with(Eq, subgroup.index, 0);
                combine.only_if(b, is_first, total)
            }
            _ => total,
        };
        self.across(b, total, self.width, self.least_cluster())
    }

    fn offer(&self, b: &mut Builder, combine: Combine, value: Value) -> Value {
        let Some(active) = self.active else { return value };
        let active = b.get(active);
        combine.only_if(b, active, value)
    }

    /// The value in every `step`th of the `span` lanes that this one is among.
    fn across(&self, b: &mut Builder, value: Value, span: u32, step: u32) -> Vec<Value> {
        let first = self.first_lane(b, span);
        let offsets = (0..span).step_by(step as usize);
        let lanes: Vec<_> = offsets.map(|offset| b.binary_with(Or, first, offset)).collect();
        self.exchange.gather_whole(b, value, &lanes)
    }

    fn first_lane(&self, b: &mut Builder, span: u32) -> Value {
        if span == self.width { b.u32(0) } else { b.binary_with(And, self.lane, self.width - span) }
    }
}
