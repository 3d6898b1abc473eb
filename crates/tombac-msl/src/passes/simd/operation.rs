//! The few operations on which the standard library builds all SIMD-group and quad functions.

use naga::{MathFunction, SubgroupOperation};

use crate::ir::{BinaryOp, Builder, Literal, Scalar, Value};
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::symbol::Symbol;

pub(super) const QUAD_WIDTH: u32 = 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operation {
    /// The thread's index in its SIMD-group.
    Lane,
    /// The same, for finding its elements of a matrix.
    MatrixLane,
    Width,
    IsHelper,
    /// Takes a `bool`, and yields a bit for each lane in a `uint2`.
    Ballot,
    /// Takes a value, and the index in the scope of the lane to read it from.
    Shuffle(Scope),
    /// Over all active lanes.
    Reduce(Scope, Combine),
    /// Over the active lanes before this one.
    Prefix(Scope, Combine),
    /// `a * b + c` of 8x8 matrices, each given as a `float2` of the thread's own elements.
    MultiplyAccumulate,
    /// Whether a `bool` holds in any lane, active or not. Only predication for coarsening makes it.
    AnyLane,
    /// The same among the lanes that one invocation carries, which is enough to end a loop that
    /// involves no others.
    AnySlot,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    Quad,
    SimdGroup,
}

impl Operation {
    pub fn named(name: Symbol, span: Span) -> Result<Self> {
        Self::parse(name).ok_or_else(|| Problem::unsupported(span, format_args!("'{name}'")))
    }

    pub fn parse(name: Symbol) -> Option<Self> {
        let (prefix, rest) = name.as_str().split_once('_')?;
        let scope = if prefix == "quad" { Scope::Quad } else { Scope::SimdGroup };
        Some(match rest {
            "lane" => Self::Lane,
            "matrix_lane" => Self::MatrixLane,
            "width" => Self::Width,
            "is_helper_thread" => Self::IsHelper,
            "any_lane" => Self::AnyLane,
            "any_slot" => Self::AnySlot,
            "ballot" => Self::Ballot,
            "shuffle" => Self::Shuffle(scope),
            "multiply_accumulate" => Self::MultiplyAccumulate,
            _ => match rest.strip_prefix("prefix_exclusive_") {
                Some(combine) => Self::Prefix(scope, Combine::named(combine)?),
                None => Self::Reduce(scope, Combine::named(rest)?),
            },
        })
    }

    /// Whether all lanes of a SIMD-group get one result.
    pub fn is_uniform(self) -> bool {
        matches!(
            self,
            Self::Ballot | Self::AnyLane | Self::AnySlot | Self::Reduce(Scope::SimdGroup, _)
        )
    }

    /// The threads that it takes values from, unless it involves no others.
    pub fn scope(self) -> Option<Scope> {
        match self {
            Self::Lane | Self::MatrixLane | Self::Width | Self::IsHelper => None,
            Self::Ballot | Self::MultiplyAccumulate | Self::AnyLane | Self::AnySlot => {
                Some(Scope::SimdGroup)
            }
            Self::Shuffle(scope) | Self::Reduce(scope, _) | Self::Prefix(scope, _) => Some(scope),
        }
    }
}

/// How a reduction joins two values.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Combine(pub SubgroupOperation);

impl Combine {
    fn named(name: &str) -> Option<Self> {
        use SubgroupOperation::*;
        let all = [
            ("sum", Add),
            ("product", Mul),
            ("min", Min),
            ("max", Max),
            ("and", And),
            ("or", Or),
            ("xor", Xor),
        ];
        all.into_iter().find(|(known, _)| *known == name).map(|(_, operation)| Self(operation))
    }

    pub fn apply(self, b: &mut Builder, x: Value, y: Value) -> Value {
        let op = match self.0 {
            SubgroupOperation::Min => return b.math(MathFunction::Min, &[x, y]),
            SubgroupOperation::Max => return b.math(MathFunction::Max, &[x, y]),
            SubgroupOperation::Add => BinaryOp::Add,
            SubgroupOperation::Mul => BinaryOp::Mul,
            SubgroupOperation::And | SubgroupOperation::All => BinaryOp::And,
            SubgroupOperation::Or | SubgroupOperation::Any => BinaryOp::Or,
            SubgroupOperation::Xor => BinaryOp::Xor,
        };
        b.binary(op, x, y)
    }

    /// `value` where `counts` holds, and otherwise what changes no result.
    pub fn only_if(self, b: &mut Builder, counts: Value, value: Value) -> Value {
        let (scalar, lanes) = b.lanes(value);
        let identity = match self.0 {
            SubgroupOperation::Min => Literal::from_float(scalar, f64::INFINITY),
            SubgroupOperation::Max => Literal::from_float(scalar, f64::NEG_INFINITY),
            SubgroupOperation::Mul => Literal::from_int(scalar, 1),
            SubgroupOperation::And => Literal::from_int(scalar, -1),
            _ => Literal::from_int(scalar, 0),
        };
        let identity = b.literals(identity, lanes);
        b.select(counts, value, identity)
    }

    /// Joins two or more values in order; with a `limit`, only that many of them.
    pub fn fold(self, b: &mut Builder, values: &[Value], limit: Option<Value>) -> Value {
        let mut terms = values.to_vec();
        if let Some(limit) = limit {
            for (position, term) in (0_u32..).zip(&mut terms) {
                let counts = b.binary_with(BinaryOp::Gt, limit, position);
                *term = self.only_if(b, counts, *term);
            }
        }
        terms[1..].iter().fold(terms[0], |so_far, &term| self.apply(b, so_far, term))
    }
}

/// Runs `operate` on the value at 32 bits, and gives its result in the value's own type.
pub(super) fn at_32_bits(
    b: &mut Builder,
    value: Value,
    operate: impl FnOnce(&mut Builder, Value) -> Value,
) -> Value {
    let (scalar, value) = (b.lanes(value).0, widen(b, value));
    let result = operate(b, value);
    b.convert(result, scalar)
}

/// The same number in a scalar of 32 bits.
pub(super) fn widen(b: &mut Builder, value: Value) -> Value {
    let wide = match b.lanes(value).0 {
        scalar if scalar.is_float() => Scalar::F32,
        scalar if scalar.is_signed() => Scalar::I32,
        _ => Scalar::U32,
    };
    b.convert(value, wide)
}
