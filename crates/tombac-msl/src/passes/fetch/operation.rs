//! What each operation makes of what is known about its operands.

use std::hash::Hash;

use naga::MathFunction as Math;
use rustc_hash::FxHashMap;

use super::Targets;
use super::flow::{Known, MAX_PARTS};
use super::lane::{Extreme, Form, Lane, Linear};
use super::number::Number;
use crate::contract::{FetchTarget, TexelEncoding};
use crate::interface::Slot;
use crate::ir::{
    BinaryOp, Constant, Definitions, Literal, Op, Program, Scalar, Type, UnaryOp, Value, fold,
};

impl FetchTarget {
    /// Whether it holds only values from 0 to 1, and clamps what is stored.
    pub(super) fn is_fraction(self) -> bool {
        matches!(self.encoding, TexelEncoding::Unorm | TexelEncoding::Srgb)
    }

    /// Whether each of its values comes back the same from a variable of type `scalar`.
    fn fits_in(self, scalar: Scalar) -> bool {
        let is_wide_enough = scalar.is_integer() && 8 * scalar.size() >= self.bits.into();
        match (self.encoding, scalar) {
            (TexelEncoding::Uint, _) => is_wide_enough && !scalar.is_signed(),
            (TexelEncoding::Sint, _) => is_wide_enough && scalar.is_signed(),
            (_, Scalar::F32) => true,
            (TexelEncoding::Float, Scalar::F16) => self.bits <= 16,
            (TexelEncoding::Unorm | TexelEncoding::Srgb | TexelEncoding::Snorm, Scalar::F16) => {
                self.bits <= 10
            }
            _ => false,
        }
    }
}

/// Holds what is known about each value of `main`.
pub(super) struct Evaluator<'a> {
    program: &'a Program,
    definitions: Definitions,
    targets: Targets<'a>,
    /// The attachment whose components are followed, and which of them.
    attachment: u32,
    target: FetchTarget,
    followed: u8,
    /// Whether two reads of one address or texel give the same.
    is_memory_constant: bool,
    values: Vec<Known>,
    unknowns: u64,
    /// See [`Trace::clamps`](super::flow::Trace::clamps).
    pub clamps: FxHashMap<Value, u8>,
    /// Whether those lanes differ between the rounds of a loop, so that no rewrite suits all rounds.
    pub clamps_vary: bool,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        program: &'a Program,
        targets: Targets<'a>,
        attachment: u32,
        followed: u8,
    ) -> Option<Self> {
        Some(Self {
            program,
            definitions: Definitions::of(&program.main),
            targets,
            attachment,
            target: targets[attachment as usize]?,
            followed,
            is_memory_constant: !program.interface.resources.iter().any(|it| it.usage.written),
            values: vec![Known::Whole(Lane::UNSET); program.main.values.len()],
            unknowns: 0,
            clamps: FxHashMap::default(),
            clamps_vary: false,
        })
    }

    pub fn known(&self, value: Value) -> &Known {
        &self.values[value.index()]
    }

    pub fn set(&mut self, value: Value, known: Known) {
        self.values[value.index()] = known;
    }

    /// An unknown that is equal to no other.
    pub fn fresh(&mut self) -> Number {
        self.unknowns += 1;
        Number::unknown(("fresh", self.unknowns))
    }

    /// The result of an operation of which nothing is known but its `name`.
    pub fn opaque(name: impl Hash, operands: &[Known]) -> Lane {
        match operands.iter().fold(0, |reads, operand| reads | operand.reads()) {
            0 => Lane::independent(Number::unknown((name, operands))),
            reads => Lane::other(reads),
        }
    }

    /// What is known about `value`, which `op` defines.
    pub fn evaluate(&mut self, value: Value, op: &Op) -> Known {
        let ty = self.program.main.ty(value);
        let mut operands = Vec::new();
        op.for_each_operand(|&operand| operands.push(self.known(operand).clone()));
        match *op {
            Op::Const(ref constant) => of_constant(constant, ty),
            Op::Input(index) => self.input(index),
            Op::Copy(_) => operands.remove(0),
            Op::Compose(_) => Known::Parts(operands.into()),
            Op::Splat(_) => by_lane(ty, |_| operands[0].whole()),
            Op::Extract(_, index) => operands[0].part(index),
            Op::Swizzle(_, pattern) => {
                by_lane(ty, |at| operands[0].part(pattern[at as usize].into()).whole())
            }
            Op::Select { condition, .. } if *self.program.main.ty(condition) == Type::BOOL => {
                let condition = self.lane(condition, 0);
                operands[1].zip(&operands[2], &mut |a, b| Lane::select(condition, a, b))
            }
            // An address is a sum, so that a vector and one of its lanes are seen to be the same data.
            Op::Offset(_, bytes) => Known::Whole(advance(operands[0].whole(), bytes.into())),
            Op::Load { .. } if self.is_memory_constant && ty.lanes().is_some() => {
                let scalar = ty.lanes().map_or(Scalar::U32, |(scalar, _)| scalar);
                by_lane(ty, |at| {
                    let address = advance(operands[0].whole(), (at * scalar.size()).into());
                    Self::opaque(("load", scalar), &[Known::Whole(address)])
                })
            }
            _ if self.is_nan_test_of_fraction(op) => of_constant(&Constant::Zero, ty),
            _ if ty.lanes().is_some() && works_lane_by_lane(op) => {
                let mut clamped = 0;
                let known = by_lane(ty, |at| {
                    let mut lanes = Vec::new();
                    op.for_each_operand(|&operand| lanes.push(self.lane(operand, at)));
                    let Some((lane, operand)) = self.clamp(op, &lanes) else {
                        return self.evaluate_lane(value, op, &lanes);
                    };
                    clamped |= 1 << (4 * operand + at);
                    lane
                });
                if matches!(op, Op::Math(..)) {
                    self.clamps_vary |= *self.clamps.entry(value).or_insert(clamped) != clamped;
                }
                known
            }
            _ => {
                let is_repeatable = op.is_pure()
                    || matches!(op, Op::Call(..))
                    || self.is_memory_constant && matches!(op, Op::Texture(_) | Op::Load { .. });
                let occasion = (!is_repeatable).then(|| self.fresh());
                Known::Whole(Self::opaque((name_of(op), ty, occasion), &operands))
            }
        }
    }

    /// A lane of a vector. A scalar stands for every lane.
    pub fn lane(&self, value: Value, index: u32) -> Lane {
        self.known(value).lane(self.program.main.ty(value), index)
    }

    /// The value of an integer or a `bool`, if it is known here.
    pub fn integer(&self, value: Value) -> Option<i64> {
        Some(self.lane(value, 0).number()?.value()? as i64)
    }

    fn input(&self, index: u32) -> Known {
        let input = &self.program.interface.inputs[index as usize];
        let attachment = match input.slot {
            Slot::Color { attachment, .. } => Some(attachment),
            _ => None,
        };
        let target = attachment.and_then(|attachment| *self.targets.get(attachment as usize)?);
        by_lane(&Type::with_lanes(input.scalar, input.lanes), |lane| {
            let unknown = Number::unknown(("input", index, lane));
            if attachment != Some(self.attachment) || self.followed >> lane & 1 == 0 {
                let is_fraction = target.is_some_and(FetchTarget::is_fraction);
                Lane::independent(if is_fraction { unknown.within([0.0, 1.0]) } else { unknown })
            } else if self.target.fits_in(input.scalar) {
                Lane::fetched(lane as usize)
            } else {
                Lane::other(1 << lane)
            }
        })
    }

    /// One lane of `value`, from that lane of each operand.
    fn evaluate_lane(&self, value: Value, op: &Op, lanes: &[Lane]) -> Lane {
        let scalar_of = |value| self.program.main.ty(value).lanes().map(|(scalar, _)| scalar);
        let is_float = |value| scalar_of(value).is_some_and(Scalar::is_float);
        let operands: Vec<_> = lanes.iter().copied().map(Known::Whole).collect();
        let opaque = Self::opaque((name_of(op), scalar_of(value)), &operands);
        let computes = is_float(value);
        match (op, lanes) {
            (Op::Select { .. }, &[condition, then, otherwise]) => {
                Lane::select(condition, then, otherwise)
            }
            (&Op::Convert(from), &[lane]) => {
                let fits = scalar_of(value).is_some_and(|scalar| self.target.fits_in(scalar));
                let sizes = [from, value].map(|it| scalar_of(it).map(Scalar::size));
                let is_exact = sizes[0] < sizes[1] || scalar_of(from) == scalar_of(value);
                let keeps_value = match lane.form {
                    Form::Fetched(_) => fits,
                    Form::Independent(_) => computes && is_float(from) && is_exact,
                    _ => fits && computes && is_float(from),
                };
                let literal = || {
                    let [from, to] =
                        [from, value].map(|it| scalar_of(it).filter(|it| it.size() <= 4));
                    Some(Literal::from_float(from?, lane.number()?.value()?).convert(to?))
                };
                // Rounding makes another number, about as large.
                let rounded = match (lane.number(), opaque.number()) {
                    (Some(exact), Some(mut rounded)) if computes && is_float(from) => {
                        rounded.typical = exact.typical;
                        Lane::independent(rounded.within(exact.bounds))
                    }
                    _ => opaque,
                };
                if keeps_value { lane } else { literal().map_or(rounded, of_literal) }
            }
            (&Op::Binary(order, left, _), &[a, b]) if order.is_comparison() && is_float(left) => {
                comparison(order, a, b).unwrap_or(opaque)
            }
            // The counter of a loop that is followed round by round.
            (&Op::Binary(op, left, _), &[a, b]) if !computes => {
                let scalar = scalar_of(left).filter(|it| !it.is_float() && it.size() <= 4);
                let literal =
                    |lane: Lane| Some(Literal::from_float(scalar?, lane.number()?.value()?));
                let result = literal(a).zip(literal(b)).and_then(|(a, b)| fold::binary(op, a, b));
                result.map_or(opaque, of_literal)
            }
            (&Op::Unary(UnaryOp::Not, _), &[a]) if scalar_of(value) == Some(Scalar::Bool) => {
                a.number().map_or(opaque, |truth| Lane::independent(Number::ONE - truth))
            }
            _ if !computes => opaque,
            (Op::Unary(UnaryOp::Negate, _), &[a]) => a.negated(),
            (Op::Binary(BinaryOp::Add, ..), &[a, b]) => a.plus(b),
            (Op::Binary(BinaryOp::Sub, ..), &[a, b]) => a.plus(b.negated()),
            (Op::Binary(BinaryOp::Mul, ..), &[a, b]) => a.times(b),
            (Op::Binary(BinaryOp::Div, ..), &[a, b]) => b
                .number()
                .map_or(opaque, |divisor| a.times(Lane::independent(divisor.reciprocal()))),
            (Op::Math(Math::Fma, _), &[a, b, c]) => a.times(b).plus(c),
            (&Op::Math(function, _), _) => match opaque.number() {
                Some(number) => Lane::independent(bounded(number, function, lanes)),
                None => extreme(op, lanes).unwrap_or(opaque),
            },
            _ => opaque,
        }
    }

    /// The result of `op`, if it only clamps a lane as a normalised attachment will anyway. Also says
    /// which operand that lane is of.
    fn clamp(&self, op: &Op, lanes: &[Lane]) -> Option<(Lane, u32)> {
        let operand = match limit(op, lanes) {
            _ if !self.target.is_fraction() => return None,
            Some((Extreme::Min, operand, bound)) if bound.is_within([1.0, f64::INFINITY]) => {
                operand
            }
            Some((Extreme::Max, operand, bound)) if bound.is_within([f64::NEG_INFINITY, 0.0]) => {
                operand
            }
            _ if matches!(op, Op::Math(Math::Saturate, _)) => 0,
            _ => return None,
        };
        let lane = lanes[operand as usize];
        let form = match lane.form {
            Form::Linear(linear) => Form::Linear(Linear { is_clamped: true, ..linear }),
            form @ (Form::Fetched(_) | Form::Extreme(..)) => form,
            _ => return None,
        };
        Some((Lane { form, ..lane }, operand))
    }

    /// Whether `op` is `isnan` of components that can't be NaN, as `fmin` and `fmax` have it.
    fn is_nan_test_of_fraction(&self, op: &Op) -> bool {
        let is_constant = |value, bits: u32| {
            let (known, ty) = (self.known(value), self.program.main.ty(value));
            *known == by_lane(ty, |_| Lane::independent(Number::constant(bits.into())))
        };
        let test = || {
            let &Op::Binary(BinaryOp::Gt, size, infinity) = op else { return None };
            let &Op::Binary(BinaryOp::And, bits, mask) = self.definitions.op(size)? else {
                return None;
            };
            let &Op::Bitcast(tested) = self.definitions.op(bits)? else { return None };
            let (Scalar::F32, lanes) = self.program.main.ty(tested).lanes()? else { return None };
            let is_fetched = |at: u8| matches!(self.lane(tested, at.into()).form, Form::Fetched(_));
            let is_nan_test = is_constant(mask, 0x7fff_ffff) && is_constant(infinity, 0x7f80_0000);
            Some(is_nan_test && (0..lanes).all(is_fetched))
        };
        self.target.is_fraction() && test() == Some(true)
    }
}

/// A scalar or a vector of type `ty`.
fn by_lane(ty: &Type, mut lane: impl FnMut(u32) -> Lane) -> Known {
    match ty.part_count() {
        0 => Known::Whole(lane(0)),
        count => Known::Parts((0..count).map(|at| Known::Whole(lane(at))).collect()),
    }
}

/// For `min` or `max` of an independent number and another lane: which of the two it is, the place of
/// that lane, and the number.
fn limit(op: &Op, lanes: &[Lane]) -> Option<(Extreme, u32, Number)> {
    let kind = match op {
        Op::Math(Math::Min, _) => Extreme::Min,
        Op::Math(Math::Max, _) => Extreme::Max,
        _ => return None,
    };
    let limited = usize::from(lanes[0].reads == 0);
    Some((kind, limited as u32, lanes[1 - limited].number()?))
}

fn extreme(op: &Op, lanes: &[Lane]) -> Option<Lane> {
    let (kind, limited, _) = limit(op, lanes)?;
    let lane = lanes[limited as usize];
    Some(Lane { form: Form::Extreme(kind, lane.extreme(kind)?), ..lane })
}

fn of_literal(literal: Literal) -> Lane {
    Lane::independent(Number::constant(literal.to_float()))
}

fn of_constant(constant: &Constant, ty: &Type) -> Known {
    let literal = match *ty {
        // Larger integers would lose bits on their way through a float.
        Type::Scalar(scalar) if scalar.size() <= 4 => constant.literal(scalar),
        _ => None,
    };
    match (literal, ty.part_count()) {
        (Some(literal), _) => Known::Whole(of_literal(literal)),
        (_, 1..=MAX_PARTS) => {
            let part =
                |(at, (part, _)): (u32, (Type, u32))| of_constant(&constant.part(ty, at), &part);
            Known::Parts((0..).zip(ty.parts()).map(part).collect())
        }
        _ => Known::Whole(Lane::independent(Number::unknown((constant, ty)))),
    }
}

fn advance(address: Lane, bytes: f64) -> Lane {
    address.plus(Lane::independent(Number::constant(bytes)))
}

/// An operation without its operands.
fn name_of(op: &Op) -> Op {
    let mut name = op.clone();
    name.for_each_operand_mut(|operand| *operand = Value(0));
    name
}

fn works_lane_by_lane(op: &Op) -> bool {
    use Math::*;
    match op {
        Op::Unary(..) | Op::Binary(..) | Op::Select { .. } | Op::Convert(_) => true,
        Op::Math(function, _) => matches!(
            function,
            Abs | Min
                | Max
                | Saturate
                | Fma
                | Floor
                | Ceil
                | Sqrt
                | Exp
                | Exp2
                | Log
                | Log2
                | Pow
                | Step
        ),
        _ => false,
    }
}

/// `a < b` or the like, if it compares a component with an independent number.
fn comparison(order: BinaryOp, a: Lane, b: Lane) -> Option<Lane> {
    let kind = match order {
        BinaryOp::Lt | BinaryOp::Le => Extreme::Min,
        BinaryOp::Gt | BinaryOp::Ge => Extreme::Max,
        _ => return None,
    };
    let form = match (a.form, b.form) {
        (Form::Fetched(component), Form::Independent(bound)) => {
            Form::Comparison(kind, component, bound)
        }
        (Form::Independent(bound), Form::Fetched(component)) => {
            Form::Comparison(kind.opposite(), component, bound)
        }
        _ => return None,
    };
    Some(Lane { reads: a.reads | b.reads, form })
}

/// The `result` of a function on independent operands, with the bounds that follow from theirs.
fn bounded(result: Number, function: Math, operands: &[Lane]) -> Number {
    let bounds: Vec<_> = operands.iter().filter_map(|lane| Some(lane.number()?.bounds)).collect();
    // As Metal has it, `min`, `max` and `saturate` prefer any number to a NaN.
    match (function, &bounds[..]) {
        (Math::Saturate | Math::Step, _) => result.within([0.0, 1.0]),
        (Math::Min, &[[a, b], [c, d]]) => result.within([a.min(c), b.min(d)]),
        (Math::Max, &[[a, b], [c, d]]) => result.within([a.max(c), b.max(d)]),
        _ => result,
    }
}
