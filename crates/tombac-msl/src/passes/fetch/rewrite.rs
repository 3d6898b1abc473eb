//! Rewrites a function so that it returns the operands of a blend.
//!
//! With zero in place of the fetched colour, the function as it stands computes the offsets. The
//! slopes are its derivatives by that colour: beside each value that depends on the colour goes
//! one with its slope, and beside each local a second one. So branches and loops need no special care.

use naga::MathFunction;
use rustc_hash::FxHashMap;

use super::color_index;
use super::equation::{Derivation, Operation, Source};
use super::flow::Trace;
use super::lane::{Extreme, components};
use super::widen::Widened;
use crate::contract::{FetchUse, Layout, StatusWord};
use crate::interface::{self, Slot};
use crate::ir::{
    BinaryOp, Builder, Literal, LocalId, Op, Place, Program, Rewrite, Scalar, StatusFlag, StmtKind,
    Type, UnaryOp, Value, Variable, for_each_op,
};
use crate::passes::stage::resize;
use crate::passes::status;
use crate::problem::Result;

/// How far an operand may lie out of range unreported. Interpolation errs by less, and the finest
/// step of any normalised format is four times as large.
const SLACK: f64 = 1.0 / (1 << 18) as f64;

/// Gives a constant to each component of an attachment's inputs that is not read from a copy.
pub(super) fn replace_inputs(
    program: &mut Program,
    attachment: u32,
    usage: &FetchUse,
    derivation: Option<&Derivation>,
) -> Result<()> {
    // An extreme starts from the value that loses to all others.
    let [least, most] =
        if usage.target.is_fraction() { [0.0, 1.0] } else { [f64::NEG_INFINITY, f64::INFINITY] };
    let stand_in = |component: usize| match derivation.map(|it| it.terms[component].operation) {
        Some(Operation::Extreme(Extreme::Min)) => most,
        Some(Operation::Extreme(Extreme::Max)) => least,
        _ => 0.0,
    };
    let Program { main, interface, .. } = program;
    let slot = Slot::Color { attachment, index: 0 };
    main.rewrite_ops(|b, op, _| {
        let &Op::Input(index) = op else { return Ok(Rewrite::Keep) };
        let input = &interface.inputs[index as usize];
        let copied = components(usage.copied()).filter(|&it| it < input.lanes.into()).count();
        if input.slot != slot || copied == input.lanes.into() {
            return Ok(Rewrite::Keep);
        }
        let ty = Type::with_lanes(input.scalar, input.lanes);
        let fetched = (copied > 0).then(|| b.value(ty, op.clone()));
        let mut lane = |at: u8| match fetched.filter(|_| usage.copied() >> at & 1 != 0) {
            Some(fetched) => b.extract(fetched, at.into()),
            None => b.literal(Literal::from_float(input.scalar, stand_in(at.into()))),
        };
        let lanes: Vec<_> = (0..input.lanes).map(&mut lane).collect();
        Ok(Rewrite::Replace(b.vector(&lanes)))
    })
}

/// Makes an attachment's output the source colour of its blend, and adds any second source.
pub(super) fn return_blend_operands(
    program: &mut Program,
    layout: &mut Layout,
    attachment: u32,
    derivation: &Derivation,
    trace: &Trace,
) -> Result<()> {
    let flag = derivation
        .blend
        .is_checked
        .then(|| status::flag(program, layout, StatusWord::BlendOutOfRange));
    let Program { main, interface, .. } = program;
    let Some(output) = color_index(&interface.outputs, attachment, 0) else { return Ok(()) };
    (interface.outputs[output].scalar, interface.outputs[output].lanes) = (Scalar::F32, 4);
    let second = derivation.blend.uses_second_source.then(|| {
        let slot = Slot::Color { attachment, index: 1 };
        interface.outputs.push(interface::Variable { slot, ..interface.outputs[output].clone() });
        interface.outputs.len() as u32 - 1
    });

    let mut slopes = Slopes { trace, values: FxHashMap::default(), locals: FxHashMap::default() };
    let mut widened = Widened::default();
    let mut dependent_locals = Vec::new();
    for_each_op(&main.body, &mut |op, _, _| {
        if let Op::Write(Place { variable: Variable::Local(local), .. }, value) = *op
            && slopes.is_dependent(value)
        {
            dependent_locals.push(local);
        }
    });
    for local in dependent_locals {
        let ty = main.locals[local.index()].ty.clone();
        slopes.locals.entry(local).or_insert_with(|| main.add_local(None, ty));
    }

    main.rewrite(|b, kind| {
        match kind {
            StmtKind::Let(value, op) if slopes.is_dependent(value) => {
                slopes.define(b, value, op.clone());
                widened.define(b, &slopes.values, value, &op);
            }
            StmtKind::Do(Op::Output(index, color)) if index as usize == output => {
                let color = widened.of(b, &slopes.values, color);
                let (source, slopes) = operands(b, derivation, color, flag);
                b.effect(Op::Output(index, source));
                second.inspect(|&second| b.effect(Op::Output(second, slopes)));
            }
            kind => {
                if let StmtKind::Do(Op::Write(place, value)) = &kind
                    && let Some(place) = slopes.place(place)
                {
                    let slope = slopes.of(b, *value);
                    b.write(place, slope);
                }
                b.push(kind);
            }
        }
        Ok(())
    })
}

/// Makes the source colour and the second source of the function's offsets and slopes. If they are
/// out of range, it raises `flag`.
fn operands(
    b: &mut Builder,
    derivation: &Derivation,
    [offsets, slopes]: [Value; 2],
    flag: Option<StatusFlag>,
) -> (Value, Value) {
    // A component that the output lacks is a constant, whose slope is zero.
    let offsets = resize(b, offsets, 4);
    let (mut offsets, mut slopes) = (b.parts(offsets), b.parts(slopes));
    slopes.resize(4, b.f32(0.0));

    let mut is_in_range = b.bool(true);
    for (at, term) in derivation.terms.iter().enumerate() {
        match term.operation {
            Operation::Subtract => slopes[at] = b.unary(UnaryOp::Negate, slopes[at]),
            Operation::ReverseSubtract => offsets[at] = b.unary(UnaryOp::Negate, offsets[at]),
            _ => {}
        }
        for (value, bounds) in [offsets[at], slopes[at]].into_iter().zip(term.checks) {
            let Some([least, most]) = bounds else { continue };
            // A NaN passes neither test.
            for (test, bound) in [(BinaryOp::Ge, least - SLACK), (BinaryOp::Le, most + SLACK)] {
                if bound.is_finite() {
                    let bound = b.f32(bound as f32);
                    let passes = b.binary(test, value, bound);
                    is_in_range = b.binary(BinaryOp::And, is_in_range, passes);
                }
            }
        }
    }
    if let Some(flag) = flag {
        b.branch(is_in_range, |_| {}, |b| status::raise(b, flag));
    }

    let one = b.f32(1.0);
    let source = |(at, source): (usize, &Source)| match *source {
        Source::Offset => offsets[at],
        Source::Slope(of) => slopes[of],
        Source::OneMinusSlope(of) => b.binary(BinaryOp::Sub, one, slopes[of]),
    };
    let source: Vec<_> = derivation.sources.iter().enumerate().map(source).collect();
    (b.vector(&source), b.vector(&slopes))
}

/// The slope beside each value and each local that depends on the fetched colour.
struct Slopes<'a> {
    trace: &'a Trace,
    values: FxHashMap<Value, Value>,
    locals: FxHashMap<LocalId, LocalId>,
}

impl Slopes<'_> {
    /// The rewrite for an earlier attachment has added values that the trace doesn't know.
    fn is_dependent(&self, value: Value) -> bool {
        self.trace.is_dependent.get(value.index()) == Some(&true)
    }

    fn of(&self, b: &mut Builder, value: Value) -> Value {
        self.values.get(&value).copied().unwrap_or_else(|| b.zero(b.ty(value).clone()))
    }

    /// The same place in the local that holds the slopes, if there is one.
    fn place(&self, place: &Place) -> Option<Place> {
        let Variable::Local(local) = place.variable else { return None };
        Some(Place { variable: Variable::Local(*self.locals.get(&local)?), ..place.clone() })
    }

    /// Defines a value that depends on the colour, and its slope.
    fn define(&mut self, b: &mut Builder, value: Value, op: Op) {
        let slope = match (&op, self.trace.clamps.get(&value)) {
            (Op::Math(_, operands), Some(&lanes)) if lanes != 0 => {
                // The check must see an offset before it is clamped, and the attachment clamps anyway.
                let clamped = b.value(b.ty(value).clone(), op.clone());
                let unclamped = pick_lanes(b, clamped, operands, lanes);
                b.define(value, Op::Copy(unclamped));
                let slopes: Vec<_> = operands.iter().map(|&operand| self.of(b, operand)).collect();
                let zero = b.zero(b.ty(value).clone());
                Some(pick_lanes(b, zero, &slopes, lanes))
            }
            _ => {
                b.define(value, op.clone());
                self.slope(b, b.ty(value).clone(), op)
            }
        };
        self.values.extend(slope.map(|slope| (value, slope)));
    }

    /// The slope of an operation's result. Where there is none, the analysis has found that no
    /// blended component depends on the colour through that result.
    fn slope(&self, b: &mut Builder, ty: Type, mut op: Op) -> Option<Value> {
        let is_float = |ty: &Type| ty.lanes().is_some_and(|(scalar, _)| scalar.is_float());
        match op {
            Op::Input(_) => {
                let (scalar, lanes) = ty.lanes()?;
                let followed = |at: u8| i128::from(self.trace.followed >> at & 1);
                let lanes: Vec<_> = (0..lanes)
                    .map(|at| b.literal(Literal::from_int(scalar, followed(at))))
                    .collect();
                return Some(b.vector(&lanes));
            }
            Op::Read(ref mut place) => *place = self.place(place)?,
            Op::Select { ref mut then, ref mut otherwise, .. } => {
                (*then, *otherwise) = (self.of(b, *then), self.of(b, *otherwise));
            }
            Op::Copy(_) | Op::Compose(_) | Op::Splat(_) | Op::Extract(..) | Op::Swizzle(..) => {
                op.for_each_operand_mut(|operand| *operand = self.of(b, *operand));
            }
            _ if !is_float(&ty) => return None,
            Op::Convert(_)
            | Op::Unary(UnaryOp::Negate, _)
            | Op::Binary(BinaryOp::Add | BinaryOp::Sub, ..) => {
                op.for_each_operand_mut(|operand| *operand = self.of(b, *operand));
            }
            Op::Binary(BinaryOp::Div, ref mut dividend, _) => *dividend = self.of(b, *dividend),
            Op::Binary(BinaryOp::Mul, left, right) => {
                return self.of_product(b, [left, right], None);
            }
            Op::Math(MathFunction::Fma, ref it) => {
                return self.of_product(b, [it[0], it[1]], Some(it[2]));
            }
            _ => return None,
        }
        Some(b.value(ty, op))
    }

    /// The slope of `left * right + addend`.
    fn of_product(
        &self,
        b: &mut Builder,
        [left, right]: [Value; 2],
        addend: Option<Value>,
    ) -> Option<Value> {
        let mut terms = Vec::from_iter(addend.and_then(|addend| self.values.get(&addend).copied()));
        for (varied, fixed) in [(left, right), (right, left)] {
            terms.extend(
                self.values.get(&varied).map(|&slope| b.binary(BinaryOp::Mul, slope, fixed)),
            );
        }
        terms.into_iter().reduce(|sum, term| b.binary(BinaryOp::Add, sum, term))
    }
}

/// `usual`, but with the lanes in the low four bits of `lanes` from the first of `operands`, and
/// those in the high four from the second.
fn pick_lanes(b: &mut Builder, usual: Value, operands: &[Value], lanes: u8) -> Value {
    let mut picked = b.parts(usual);
    for (&operand, set) in operands.iter().zip([lanes, lanes >> 4]) {
        components(set).for_each(|at| picked[at] = b.extract(operand, at as u32));
    }
    b.vector(&picked)
}
