//! Finds the blend equations, and the source colour, that compute a function's output.
//!
//! A blend computes `source * factor + fetched * factor`, where the factors come from a short list.
//! The slope must be one of those, so the source's alpha often has to carry it. Red, green and blue
//! share one equation, and alpha has another.

use super::lane::{Extreme, Form, Lane, components};
use super::number::Number;
use crate::contract::{
    BlendEquation, BlendFactor, BlendOperand, DerivedBlend, FetchTarget, TexelEncoding,
};
use crate::ir::Scalar;

const COLORS: u8 = 0b0111;
pub(super) const ALPHA: usize = 3;

const ZERO: BlendFactor = factor(BlendOperand::Zero, false, false);
const ONE: BlendFactor = factor(BlendOperand::Zero, false, true);
const SOURCE_ALPHA: BlendFactor = factor(BlendOperand::Source, true, false);
const ONE_MINUS_FETCHED_ALPHA: BlendFactor = factor(BlendOperand::Destination, true, true);
const SECOND_SOURCE: BlendFactor = factor(BlendOperand::SecondSource, false, false);

const fn factor(operand: BlendOperand, alpha: bool, inverted: bool) -> BlendFactor {
    BlendFactor { operand, alpha, inverted }
}

/// A blend, and what the shader must do for it.
pub(super) struct Derivation {
    pub blend: DerivedBlend,
    /// The terms of each component. They mean nothing for one that is not written.
    pub terms: [Term; 4],
    /// What the shader returns in each component. Any second source is the slopes.
    pub sources: [Source; 4],
}

/// One component's `offset + slope * fetched`, with the signs that its equation supplies taken out.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub operation: Operation,
    offset: Number,
    slope: Number,
    /// Whether the offset is weighted by 1 minus the fetched alpha, as in drawing front to back.
    is_under: bool,
    /// The bounds that the shader must check the offset and the slope against.
    pub checks: [Option<[f64; 2]>; 2],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operation {
    Add,
    /// The fetched term is subtracted.
    Subtract,
    /// The offset is subtracted.
    ReverseSubtract,
    Extreme(Extreme),
}

/// What a component of the source colour is. A number names the component whose slope it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    Offset,
    Slope(usize),
    OneMinusSlope(usize),
}

impl Derivation {
    /// `output` is the function's colour, in the type `scalar`. Its `written` components count.
    pub fn new(
        output: &[Lane; 4],
        written: u8,
        target: FetchTarget,
        scalar: Scalar,
    ) -> Option<Self> {
        // Integers can't be blended, and drivers blend signed fractions each in their own way.
        if !target.is_fraction() && target.encoding != TexelEncoding::Float {
            return None;
        }
        let adds_zero = |&at: &usize| output[at].linear() == Lane::fetched(at).linear();
        let written =
            components(written).filter(adds_zero).fold(written, |set, at| set & !(1 << at));
        let groups = [written & COLORS, written & !COLORS];
        let mut terms = [Term::REPLACED; 4];
        for group in groups {
            let operation = Operation::of(output, group, target);
            for at in components(group) {
                terms[at] = Term::new(&output[at], at, operation, target)?;
            }
            // Where the fetched colour is infinite, a factor that happens to be zero gives NaN.
            let is_replaced = |at: usize| terms[at].slope == Number::ZERO;
            let mixes = components(group).any(is_replaced) && !components(group).all(is_replaced);
            if mixes && !target.is_fraction() {
                return None;
            }
        }
        // The shader gets zero for the fetched alpha, which an extreme's stand-in would undo.
        let is_under = terms.iter().any(|term| term.is_under);
        if is_under && matches!(terms[ALPHA].operation, Operation::Extreme(_)) {
            return None;
        }

        // Try each way of filling the source colour, and a second source only if none will do.
        let first = components(written).next().unwrap_or(0);
        let alphas = [
            Source::Offset,
            Source::Slope(ALPHA),
            Source::OneMinusSlope(first),
            Source::Slope(first),
        ];
        let colors = [[Source::Offset; 3], [0, 1, 2].map(Source::Slope)];
        let ways = colors.into_iter().flat_map(|[r, g, b]| alphas.map(|alpha| [r, g, b, alpha]));
        let ways = ways.take(if is_under { 2 } else { usize::MAX }).map(|sources| (sources, false));
        let last = (target.has_second_source && !is_under).then_some(([Source::Offset; 4], true));
        ways.chain(last).find_map(|(sources, has_second_source)| {
            let [color, alpha] = groups.map(|it| equation(&terms, sources, it, has_second_source));
            let blend = DerivedBlend {
                color: color?,
                alpha: alpha?,
                written,
                uses_second_source: has_second_source,
                is_checked: terms.iter().any(|term| term.checks != [None; 2]),
                is_half: scalar == Scalar::F16,
            };
            Some(Self { blend, terms, sources })
        })
    }
}

impl Operation {
    /// The operation that suits a group of components. Only a normalised attachment needs its
    /// offsets to be positive, and where the guess about them is wrong, the shader's check says so.
    fn of(output: &[Lane; 4], group: u8, target: FetchTarget) -> Self {
        let (mut offsets, mut slopes) = (0.0, 0.0);
        for at in components(group) {
            if let Form::Extreme(kind, _) = output[at].form {
                return Self::Extreme(kind);
            }
            if let Some(linear) = output[at].linear() {
                offsets += linear.offset.typical;
                slopes += linear.slopes[at].typical;
            }
        }
        if slopes < 0.0 {
            Self::Subtract
        } else if offsets < 0.0 && slopes > 0.0 && target.is_fraction() {
            Self::ReverseSubtract
        } else {
            Self::Add
        }
    }
}

impl Term {
    const REPLACED: Self = Self {
        operation: Operation::Add,
        offset: Number::ZERO,
        slope: Number::ZERO,
        is_under: false,
        checks: [None; 2],
    };

    fn new(
        lane: &Lane,
        component: usize,
        operation: Operation,
        target: FetchTarget,
    ) -> Option<Self> {
        if let Operation::Extreme(kind) = operation {
            let (offset, slope) = (Number::unknown(("extreme", component)), Number::ONE);
            let term = Self { operation, offset, slope, ..Self::REPLACED };
            return (lane.extreme(kind) == Some(component)).then_some(term);
        }
        let linear = lane.linear().filter(|linear| target.is_fraction() || !linear.may_replace)?;
        let (mut offset, mut slope) = (linear.offset, linear.slopes[component]);

        // Of the other components, only alpha can play a part, and only as the offset's weight.
        let mut others = linear.slopes;
        others[component] = Number::ZERO;
        let is_under = others[ALPHA] != Number::ZERO;
        let weight = if is_under { -offset } else { Number::ZERO };
        if others != [Number::ZERO, Number::ZERO, Number::ZERO, weight]
            || is_under && slope != Number::ONE
        {
            return None;
        }
        match operation {
            Operation::Subtract => slope = -slope,
            Operation::ReverseSubtract => offset = -offset,
            _ => {}
        }

        // Blending clamps both to the range from 0 to 1. An offset above 1 that is only added gives
        // 1 either way, and a component that is simply replaced is clamped either way.
        let mut checks = [None; 2];
        if target.is_fraction()
            && (slope != Number::ZERO || is_under || operation != Operation::Add)
        {
            let most =
                if is_under || operation == Operation::Subtract { 1.0 } else { f64::INFINITY };
            for (index, (number, bounds)) in
                [(offset, [0.0, most]), (slope, [0.0, 1.0])].into_iter().enumerate()
            {
                if number.bounds[1] < bounds[0] || number.bounds[0] > bounds[1] {
                    return None;
                }
                checks[index] = (!number.is_within(bounds)).then_some(bounds);
            }
        }
        Some(Self { operation, offset, slope, is_under, checks })
    }
}

/// The equation for a group of components, if there is one for this source colour.
fn equation(
    terms: &[Term; 4],
    sources: [Source; 4],
    group: u8,
    has_second_source: bool,
) -> Option<BlendEquation> {
    let source = |at: usize| match sources[at] {
        Source::Offset => terms[at].offset,
        Source::Slope(of) => terms[of].slope,
        Source::OneMinusSlope(of) => Number::ONE - terms[of].slope,
    };
    let value = |factor: BlendFactor, at: usize| {
        let operand = match factor.operand {
            BlendOperand::Source => source(if factor.alpha { ALPHA } else { at }),
            BlendOperand::SecondSource => terms[at].slope,
            _ => Number::ZERO,
        };
        if factor.inverted { Number::ONE - operand } else { operand }
    };
    let all = |test: &dyn Fn(usize) -> bool| components(group).all(test);
    let Some(first) = components(group).next() else {
        return Some(BlendEquation::Add([ONE, ZERO]));
    };

    // The shader has no slope for an extreme, and no offset for a component that is masked.
    let operation = terms[first].operation;
    let is_offset = all(&|at| sources[at] == Source::Offset);
    match operation {
        Operation::Extreme(Extreme::Min) => return is_offset.then_some(BlendEquation::Min),
        Operation::Extreme(Extreme::Max) => return is_offset.then_some(BlendEquation::Max),
        _ => {}
    }

    let is_under = |at: usize| terms[at].is_under;
    let of_source = if components(group).any(is_under) {
        let fits = is_offset && all(&|at| is_under(at) || terms[at].offset == Number::ZERO);
        fits.then_some(ONE_MINUS_FETCHED_ALPHA)?
    } else {
        let fits =
            |&factor: &BlendFactor| all(&|at| source(at) * value(factor, at) == terms[at].offset);
        // A factor that alpha gives to itself is the slope's carrier, which is checked to be in range.
        let squares = first == ALPHA && !is_offset;
        [ONE, ZERO].into_iter().chain(squares.then_some(SOURCE_ALPHA)).find(fits)?
    };
    let from_source = [(false, false), (false, true), (true, false), (true, true)]
        .map(|(alpha, inverted)| factor(BlendOperand::Source, alpha, inverted));
    let mut candidates = [ONE, ZERO]
        .into_iter()
        .chain(from_source)
        .chain(has_second_source.then_some(SECOND_SOURCE));
    let of_fetched = candidates.find(|&factor| all(&|at| value(factor, at) == terms[at].slope))?;
    Some(match operation {
        Operation::Subtract => BlendEquation::Subtract([of_source, of_fetched]),
        Operation::ReverseSubtract => BlendEquation::ReverseSubtract([of_source, of_fetched]),
        _ => BlendEquation::Add([of_source, of_fetched]),
    })
}
