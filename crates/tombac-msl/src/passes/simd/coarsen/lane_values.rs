//! Works out, for each of the 32 lanes, the integers and conditions that follow from its index alone.

use rustc_hash::FxHashMap;

use super::mapping::Mapping;
use crate::ir::fold::fold;
use crate::ir::{BinaryOp, Constant, Definitions, Function, Literal, Op, Type, Value, for_each_op};
use crate::passes::predicate::is_thread_index;
use crate::passes::simd::WIDTH;

/// One number for each lane.
pub(super) type PerLane<T> = [T; WIDTH as usize];

pub(super) struct LaneValues(FxHashMap<Value, PerLane<Literal>>);

impl LaneValues {
    /// `index_port` is the input that gives a thread's index among `threads`.
    pub fn of(function: &Function, index_port: u32, threads: u32) -> Self {
        let definitions = Definitions::of(function);
        let mut known = FxHashMap::<Value, PerLane<Literal>>::default();
        for_each_op(&function.body, &mut |op, result, _| {
            let Some(result) = result else { return };
            let ty @ &Type::Scalar(scalar) = function.ty(result) else { return };
            // Only the low bits of the thread's index count in `index % 32` and its like.
            let low_bits_of = match *op {
                Op::Binary(BinaryOp::Rem, left, right) => (definitions.literal(right))
                    .filter(|divisor| u64::from(WIDTH).is_multiple_of(divisor.bits))
                    .map(|_| left),
                Op::Binary(BinaryOp::And, left, right) => {
                    definitions.literal(right).filter(|mask| mask.bits < WIDTH.into()).map(|_| left)
                }
                _ => None,
            };
            let index =
                low_bits_of.filter(|&it| is_thread_index(function, &definitions, it, index_port));
            let in_lane = |lane: u32| {
                if *op == Op::PortIn(index_port) {
                    return (threads == WIDTH).then(|| Literal::u32(lane));
                }
                let operand = |value| {
                    let literal = match known.get(&value) {
                        _ if Some(value) == index => Literal::from_int(scalar, lane.into()),
                        Some(lanes) => lanes[lane as usize],
                        None => definitions.literal(value)?,
                    };
                    Some((Type::Scalar(literal.scalar), Constant::Scalar(literal)))
                };
                fold(op, ty, &operand)?.literal(scalar)
            };
            if !scalar.is_float()
                && !matches!(op, Op::Const(_))
                && let Some(lanes) = (0..WIDTH).map(in_lane).collect::<Option<Vec<_>>>()
            {
                known.insert(result, std::array::from_fn(|lane| lanes[lane]));
            }
        });
        Self(known)
    }

    /// The constant that `value` is in all lanes of `slot`.
    pub fn in_slot(&self, value: Value, mapping: Mapping, slot: usize) -> Option<Constant> {
        let all = self.0.get(&value)?;
        let mut own = mapping.lanes_in(slot).map(|lane| all[lane as usize]);
        let first = own.next()?;
        own.all(|other| other == first).then_some(Constant::Scalar(first))
    }

    /// The lane that `value` names, for each lane.
    pub fn as_lanes(&self, value: Value) -> Option<PerLane<u32>> {
        Some(self.0.get(&value)?.map(|literal| literal.bits as u32 % WIDTH))
    }
}
