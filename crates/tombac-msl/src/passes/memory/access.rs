//! Loads and stores of any type, made from reads and writes of cells.
//!
//! Metal's rule: an access is of the bytes at its address, however that is aligned. A "unit" here
//! is one scalar of a cell.

use smallvec::SmallVec;

use super::address::Position;
use super::cells::{Cells, Guard};
use super::fields::{Field, Race};
use crate::ir::{
    AtomicFunction, BinaryOp, Builder, Op, Place, Scalar, Step, Type, Value, Variable,
};
use crate::passes::scatter::leaves;

/// An array with more scalars and vectors than this is copied by a loop.
const MAX_UNROLLED: u32 = 256;

/// Values of the cell's scalar, which lie next to each other in memory.
type Units = SmallVec<[Value; 8]>;

/// One cell, and whether it is in range if that has to be tested.
pub(super) struct Slot {
    pub place: Place,
    pub in_range: Option<Value>,
}

impl Cells {
    pub fn load(&self, b: &mut Builder, at: &Position, ty: &Type) -> Value {
        if let Some((scalar, lanes)) = ty.lanes() {
            return self.load_lanes(b, at, scalar, lanes);
        }
        if let Type::Array(array) = ty
            && leaves(ty) > MAX_UNROLLED
        {
            let (copy, length) = (b.local("copy", ty.clone()), b.u32(array.length));
            b.count_to(length, |b, index| {
                let element = self.load(b, &at.plus_term(index, array.stride), &array.element);
                b.write(Place::local(copy).then(Step::Dynamic(index)), element);
            });
            return b.get(copy);
        }
        let parts =
            ty.parts().map(|(part, offset)| self.load(b, &at.plus(offset), &part)).collect();
        b.compose(ty.clone(), parts)
    }

    pub fn store(&self, b: &mut Builder, at: &Position, value: Value) {
        let ty = b.ty(value).clone();
        if ty.lanes().is_some() {
            return self.store_lanes(b, at, value);
        }
        if let Type::Array(array) = &ty
            && leaves(&ty) > MAX_UNROLLED
        {
            let (copy, length) = (b.local("copy", ty.clone()), b.u32(array.length));
            b.set(copy, value);
            return b.count_to(length, |b, index| {
                let place = Place::local(copy).then(Step::Dynamic(index));
                let element = b.read(place, array.element.clone());
                self.store(b, &at.plus_term(index, array.stride), element);
            });
        }
        for (index, (_, offset)) in (0..).zip(ty.parts()) {
            let part = b.extract(value, index);
            self.store(b, &at.plus(offset), part);
        }
    }

    fn load_lanes(&self, b: &mut Builder, at: &Position, scalar: Scalar, lanes: u8) -> Value {
        let (unit, size) = (self.cell.scalar.size(), scalar.size());
        let ty = Type::with_lanes(scalar, lanes);
        let units = self.read_bytes(b, at, ty.size());
        if size < unit && !scalar.is_float() {
            let lane = |offset: u32| {
                let bits = to_bits(b, units[(offset / unit) as usize]);
                let bits = b.binary_with(BinaryOp::Shr, bits, 8 * (offset % unit));
                from_bits(b, bits, scalar)
            };
            let lanes: Units = (0..ty.size()).step_by(size as usize).map(lane).collect();
            return b.vector(&lanes);
        }
        if size == unit {
            let vector = b.vector(&units);
            return b.bitcast(vector, ty);
        }
        let mut values = Units::new();
        for group in units.chunks((size / unit).max(1) as usize) {
            let bits = b.vector(group);
            let value = b.bitcast(bits, Type::with_lanes(scalar, (unit / size).max(1) as u8));
            values.extend(b.parts(value));
        }
        b.vector(&values[..lanes.into()])
    }

    /// Units that start with the `bytes` bytes at `at`. Whatever follows those is unspecified.
    fn read_bytes(&self, b: &mut Builder, at: &Position, bytes: u32) -> Units {
        let unit = self.cell.scalar.size();
        let count = bytes.div_ceil(unit);
        let units = self.read_units(b, at, count);
        if at.align() >= unit {
            return units;
        }
        let mut words: Units = units.iter().map(|&unit| to_bits(b, unit)).collect();
        let (shift, slack) = (self.shift(b, at), count * unit - bytes);
        if at.largest_remainder(unit) > slack {
            // Strides that count bytes are nearly always aligned, and then this read is skipped.
            let spills = b.binary_with(BinaryOp::Gt, shift, 8 * slack);
            let read = |b: &mut Builder| {
                let last = self.read_units(b, &at.plus(count * unit), 1)[0];
                to_bits(b, last)
            };
            words.push(b.choose(spills, Type::U32, read, |b| b.u32(0)));
        }
        let join = |index: usize| {
            let mut bits = b.binary(BinaryOp::Shr, words[index], shift);
            if let Some(&next) = words.get(index + 1) {
                let high = self.shift_by_rest(b, BinaryOp::Shl, next, shift);
                bits = b.binary(BinaryOp::Or, bits, high);
            }
            from_bits(b, bits, self.cell.scalar)
        };
        (0..count as usize).map(join).collect()
    }

    /// Shifts `bits` by the width of a unit less `shift`. That takes two steps, since a shift by 32
    /// would be one by nothing.
    fn shift_by_rest(&self, b: &mut Builder, op: BinaryOp, bits: Value, shift: Value) -> Value {
        let most = b.u32(8 * self.cell.scalar.size() - 8);
        let rest = b.binary(BinaryOp::Sub, most, shift);
        let bits = b.binary(op, bits, rest);
        b.binary_with(op, bits, 8)
    }

    /// The bits of its unit that lie below `at`.
    pub fn shift(&self, b: &mut Builder, at: &Position) -> Value {
        match at.remainder(b, self.cell.scalar.size()) {
            Step::Fixed(bytes) => b.u32(8 * bytes),
            Step::Dynamic(bytes) => b.binary_with(BinaryOp::Shl, bytes, 3),
        }
    }

    fn store_lanes(&self, b: &mut Builder, at: &Position, value: Value) {
        let (scalar, lanes) = b.lanes(value);
        let (unit, size) = (self.cell.scalar.size(), scalar.size());
        let natural = size.min(unit);
        if at.align() < natural {
            // A thread's own memory gains nothing from a second way to store.
            let (Step::Dynamic(excess), true) = (at.remainder(b, natural), self.cell.is_atomic)
            else {
                return self.store_misaligned(b, at, value);
            };
            let is_aligned = b.binary_with(BinaryOp::Eq, excess, 0);
            return b.branch(
                is_aligned,
                |b| self.store_lanes(b, &at.aligned_to(natural), value),
                |b| self.store_misaligned(b, at, value),
            );
        }
        if at.align() < unit || (size * u32::from(lanes)) % unit != 0 {
            // Two `bool`s can't mix into a third value.
            let race = if scalar == Scalar::Bool { Race::Ignore } else { Race::Settle };
            for (index, lane) in (0..).zip(b.parts(value)) {
                let at = at.plus(index * size);
                let (field, shift) = (Field::of(b, &[lane]), self.shift(b, &at));
                let field = field.map(|bits| b.binary(BinaryOp::Shl, bits, shift));
                self.write_field(b, &at, field, race);
            }
            return;
        }
        let mut units = Units::new();
        if size == unit {
            let value = b.bitcast(value, Type::with_lanes(self.cell.scalar, lanes));
            units.extend(b.parts(value));
        } else {
            let value = if scalar == Scalar::Bool { b.convert(value, Scalar::U8) } else { value };
            for group in b.parts(value).chunks((unit / size).max(1) as usize) {
                let group = b.vector(group);
                let bits = b
                    .bitcast(group, Type::with_lanes(self.cell.scalar, (size / unit).max(1) as u8));
                units.extend(b.parts(bits));
            }
        }
        self.write_units(b, at, &units);
    }

    /// Stores scalars that may each straddle two units. No GPU makes such a store indivisible.
    fn store_misaligned(&self, b: &mut Builder, at: &Position, value: Value) {
        let (unit, bytes) = (self.cell.scalar.size(), b.ty(value).size());
        let size = b.lanes(value).0.size();
        let mut pieces = b.parts(value);
        if size > unit {
            let piece = if unit == 4 { Scalar::U32 } else { Scalar::U16 };
            let split = |lane| {
                let parts = b.bitcast(lane, Type::Vector(piece, (size / unit) as u8));
                b.parts(parts)
            };
            pieces = pieces.into_iter().flat_map(split).collect();
        }
        let groups = pieces.chunks((unit / size).max(1) as usize);
        let fields: Vec<Field> = groups.map(|group| Field::of(b, group)).collect();
        let shift = self.shift(b, at);
        // Each unit takes the start of one field, and the end of the one before.
        for index in 0..(at.largest_remainder(unit) + bytes).div_ceil(unit) {
            let (own, before) = (fields.get(index as usize), index.checked_sub(1));
            let own = own.map(|field| field.map(|bits| b.binary(BinaryOp::Shl, bits, shift)));
            let carried = before.map(|before| {
                fields[before as usize]
                    .map(|bits| self.shift_by_rest(b, BinaryOp::Shr, bits, shift))
            });
            let field = own.into_iter().chain(carried).reduce(|one, other| one.join(b, other));
            let (field, at) = (field.expect("a unit has some field"), at.plus(index * unit));
            if index > 0 && (index + 1) * unit <= bytes {
                let whole = from_bits(b, field.bits, self.cell.scalar);
                self.write_units(b, &at, &[whole]);
            } else if index * unit < bytes || size >= unit {
                self.write_field(b, &at, field, Race::Ignore);
            } else {
                // Narrow scalars may end before this unit, which may then be out of range.
                let is_reached = b.binary_with(BinaryOp::Ne, field.ones, 0);
                b.when(is_reached, |b| self.write_field(b, &at, field, Race::Ignore));
            }
        }
    }

    /// Which lane of its cell `at` lies in.
    fn lane(&self, b: &mut Builder, at: &Position) -> Step {
        let unit = self.cell.scalar.size();
        match at.remainder(b, self.cell.size()) {
            _ if self.cell.lanes == 1 => Step::Fixed(0),
            Step::Fixed(bytes) => Step::Fixed(bytes / unit),
            Step::Dynamic(bytes) => {
                Step::Dynamic(b.binary_with(BinaryOp::Shr, bytes, unit.trailing_zeros()))
            }
        }
    }

    pub fn read_units(&self, b: &mut Builder, at: &Position, count: u32) -> Units {
        let mut units = Units::new();
        while units.len() < count as usize {
            let at = at.plus(units.len() as u32 * self.cell.scalar.size());
            let wanted = count as usize - units.len();
            match self.lane(b, &at) {
                Step::Fixed(first) if self.cell.lanes == 1 || wanted > 1 => {
                    let cell = self.read_cell(b, &at, None);
                    units.extend(b.parts(cell).into_iter().skip(first as usize).take(wanted));
                }
                lane => units.push(self.read_cell(b, &at, Some(lane))),
            }
        }
        units
    }

    pub fn write_units(&self, b: &mut Builder, at: &Position, units: &[Value]) {
        let (lanes, mut done) = (usize::from(self.cell.lanes), 0);
        while done < units.len() {
            let at = at.plus(done as u32 * self.cell.scalar.size());
            let lane = self.lane(b, &at);
            let is_whole = lane == Step::Fixed(0) && done + lanes <= units.len();
            let count = if is_whole { lanes } else { 1 };
            let value = b.vector(&units[done..done + count]);
            self.with_cell(b, &at, |b, place| match (self.cell.is_atomic, is_whole) {
                (true, _) => {
                    let function = AtomicFunction::Store;
                    b.effect(Op::update(function, place, vec![value]));
                }
                (false, true) => b.write(place, value),
                (false, false) => b.write(place.then(lane), value),
            });
            done += count;
        }
    }

    /// A cell, or one lane of it. Zero when out of range.
    fn read_cell(&self, b: &mut Builder, at: &Position, lane: Option<Step>) -> Value {
        let ty = if lane.is_some() { Type::Scalar(self.cell.scalar) } else { self.cell.ty() };
        let Some(Slot { mut place, in_range }) = self.slot(b, at) else { return b.zero(ty) };
        place.path.extend(lane);
        let op = match self.cell.is_atomic {
            true => Op::update(AtomicFunction::Load, place, Vec::new()),
            false => Op::Read(place),
        };
        let value = b.value(ty.clone(), op);
        let Some(in_range) = in_range else { return value };
        let zero = b.zero(ty);
        b.select(in_range, value, zero)
    }

    /// Builds an access of the cell that `at` lies in, which runs only if that is in range.
    pub fn with_cell(
        &self,
        b: &mut Builder,
        at: &Position,
        access: impl FnOnce(&mut Builder, Place),
    ) {
        match self.slot(b, at) {
            Some(Slot { place, in_range: Some(in_range) }) => {
                b.when(in_range, |b| access(b, place))
            }
            Some(Slot { place, in_range: None }) => access(b, place),
            None => {}
        }
    }

    /// `None` if the cell is known to be out of range.
    pub fn slot(&self, b: &mut Builder, at: &Position) -> Option<Slot> {
        let whole = Place { variable: self.variable, path: SmallVec::new() };
        let step = at.quotient(b, self.cell.size());
        if self.ty.lanes().is_some() {
            return (!matches!(step, Step::Fixed(1..)))
                .then_some(Slot { place: whole, in_range: None });
        }
        let length = match (&self.guard, step, self.variable) {
            (_, Step::Fixed(index), _) if index >= self.ty.part_count() => return None,
            (Guard::Bound(_), _, Variable::Global(buffer)) => {
                b.value(Type::U32, Op::Length(buffer))
            }
            (Guard::Fixed, Step::Dynamic(_), _) => b.u32(self.ty.part_count()),
            (Guard::Capped, Step::Dynamic(index), _) => {
                let length = b.u32(self.ty.part_count());
                let index = b.math(naga::MathFunction::Min, &[index, length]);
                return Some(Slot { place: whole.then(Step::Dynamic(index)), in_range: None });
            }
            _ => return Some(Slot { place: whole.then(step), in_range: None }),
        };
        let index = match step {
            Step::Fixed(index) => b.u32(index),
            Step::Dynamic(index) => index,
        };
        let in_range = b.binary(BinaryOp::Lt, index, length);
        if let Guard::Bound(Some((status, bits))) = &self.guard {
            let missed = b.not(in_range);
            b.when(missed, |b| {
                let (function, operands) = (AtomicFunction::Or, vec![b.u32(*bits)]);
                b.effect(Op::update(function, status.clone(), operands));
            });
        }
        Some(Slot { place: whole.then(step), in_range: Some(in_range) })
    }
}

/// The low `bytes` bytes of a word.
pub(super) fn mask(bytes: u32) -> u32 {
    u32::MAX >> (32 - 8 * bytes)
}

/// A `uint` whose low bytes are those of a scalar of at most four.
pub(super) fn to_bits(b: &mut Builder, value: Value) -> Value {
    let integer = match b.lanes(value).0 {
        Scalar::F32 => b.bitcast(value, Type::U32),
        Scalar::F16 | Scalar::BF16 => b.bitcast(value, Type::Scalar(Scalar::U16)),
        _ => value,
    };
    b.convert(integer, Scalar::U32)
}

/// The scalar in the low bytes of a `uint`.
pub(super) fn from_bits(b: &mut Builder, bits: Value, scalar: Scalar) -> Value {
    match scalar {
        Scalar::Bool => {
            let byte = b.binary_with(BinaryOp::And, bits, 0xff);
            b.binary_with(BinaryOp::Ne, byte, 0)
        }
        Scalar::F32 => b.bitcast(bits, Type::F32),
        Scalar::F16 | Scalar::BF16 => {
            let pair = b.bitcast(bits, Type::Vector(scalar, 2));
            b.extract(pair, 0)
        }
        _ => b.convert(bits, scalar),
    }
}
