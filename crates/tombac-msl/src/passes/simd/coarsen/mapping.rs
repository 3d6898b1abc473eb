//! Which invocation of the subgroup, and which of its slots, carries each lane.

use super::Slots;
use crate::ir::{BinaryOp, Builder, Op, Program, Value, any_op};
use crate::passes::simd::WIDTH;
use crate::passes::simd::operation::Operation;

/// Some bits of a lane's index are the invocation's place in its subgroup, and the rest are the slot.
#[derive(Clone, Copy)]
pub(super) struct Mapping {
    place_bits: u32,
}

impl Mapping {
    pub fn new(program: &Program, subgroup_width: u32) -> Self {
        let multiplies = any_op(
            &program.main.body,
            |op| matches!(op, Op::Simd(name, _) if Operation::parse(*name) == Some(Operation::MultiplyAccumulate)),
        );
        // An invocation that holds whole rows of a matrix needs no shuffle for the left operand of a
        // product, and reads the right one from constant places. Otherwise neighbouring lanes go to
        // neighbouring invocations, whose accesses to memory then lie side by side.
        let place_bits = match subgroup_width {
            4 if multiplies => 0b00110,
            8 if multiplies => 0b10110,
            16 if multiplies => 0b11110,
            _ => subgroup_width - 1,
        };
        Self { place_bits }
    }

    pub fn subgroup_width(self) -> u32 {
        1 << self.place_bits.count_ones()
    }

    pub fn slots(self) -> usize {
        (WIDTH / self.subgroup_width()) as usize
    }

    pub fn place_of(self, lane: u32) -> u32 {
        gather_bits(lane, self.place_bits)
    }

    pub fn slot_of(self, lane: u32) -> usize {
        gather_bits(lane, self.slot_bits()) as usize
    }

    /// The lanes in `slot` of all invocations, in order.
    pub fn lanes_in(self, slot: usize) -> impl Iterator<Item = u32> + Clone {
        (0..WIDTH).filter(move |&lane| self.slot_of(lane) == slot)
    }

    /// The lane in `slot` of the first invocation.
    pub fn first_lane_in(self, slot: usize) -> u32 {
        self.lanes_in(slot).next().expect("every slot has lanes")
    }

    /// The lane in each slot of the invocation at `place`.
    pub fn lanes(self, b: &mut Builder, place: Value) -> Slots {
        let first = move_bits(b, place, self.place_bits, Direction::Spread);
        let lane = |slot| b.binary_with(BinaryOp::Or, first, self.first_lane_in(slot));
        (0..self.slots()).map(lane).collect()
    }

    /// The place and the slot of a lane that is known only at run time.
    pub fn locate(self, b: &mut Builder, lane: Value) -> [Value; 2] {
        [self.place_bits, self.slot_bits()].map(|bits| move_bits(b, lane, bits, Direction::Gather))
    }

    fn slot_bits(self) -> u32 {
        (WIDTH - 1) & !self.place_bits
    }
}

/// The positions of the bits that are set in `mask`.
fn positions(mask: u32) -> impl Iterator<Item = u32> {
    (0..WIDTH.ilog2()).filter(move |position| mask >> position & 1 == 1)
}

/// The bits of `number` that `mask` picks, moved together.
fn gather_bits(number: u32, mask: u32) -> u32 {
    positions(mask).zip(0..).map(|(from, to)| (number >> from & 1) << to).sum()
}

#[derive(Clone, Copy)]
enum Direction {
    /// As [`gather_bits`] does.
    Gather,
    /// The other way.
    Spread,
}

/// Moves all bits that go the same distance with one shift.
fn move_bits(b: &mut Builder, number: Value, mask: u32, direction: Direction) -> Value {
    let mut result = b.u32(0);
    for distance in 0..WIDTH.ilog2() {
        let moving =
            positions(mask).zip(0..).filter(|(spread, packed)| spread - packed == distance);
        let bits: u32 = moving.map(|(spread, _)| 1 << spread).sum();
        if bits != 0 {
            let (shift, bits) = match direction {
                Direction::Gather => (BinaryOp::Shr, bits >> distance),
                Direction::Spread => (BinaryOp::Shl, bits),
            };
            let moved = b.binary_with(shift, number, distance);
            let moved = b.binary_with(BinaryOp::And, moved, bits);
            result = b.binary(BinaryOp::Or, result, moved);
        }
    }
    result
}
