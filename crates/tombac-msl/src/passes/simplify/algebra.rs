//! Constant folding and identities. None of them changes a floating-point result.

use super::Simplifier;
use crate::ir::{BinaryOp, Constant, Literal, Op, Scalar, Type, UnaryOp, Value, fold::fold};
use crate::passes::scatter::align_at;

/// The most indices that one address is made of.
const MAX_INDICES: usize = 5;

impl Simplifier<'_> {
    /// A simpler value than `op`, if there is one.
    pub(super) fn reduce(&mut self, ty: &Type, op: &Op) -> Option<Value> {
        // An operation on constants alone is a constant.
        let (mut any, mut all) = (false, true);
        op.for_each_operand(|&value| {
            any = true;
            all &= self.constant_of(value).is_some();
        });
        let operand = |value| Some((self.out.ty(value).clone(), self.constant_of(value)?.clone()));
        if any
            && all
            && let Some(constant) = fold(op, ty, &operand)
        {
            return Some(self.constant(ty, constant));
        }
        // Otherwise look for an identity, often through the operation that made the operand.
        match *op {
            Op::Copy(value) => Some(value),
            Op::Unary(op, operand) => self.reduce_unary(ty, op, operand),
            Op::Binary(op, left, right) => self.reduce_binary(ty, op, left, right),
            Op::Select { condition, then, otherwise } => {
                self.reduce_select(ty, condition, then, otherwise)
            }
            Op::Convert(operand) => self.reduce_conversion(ty, operand),
            Op::Bitcast(operand) if self.out.ty(operand) == ty => Some(operand),
            Op::Bitcast(operand) => match *self.op_of(operand)? {
                Op::Bitcast(source) => Some(self.evaluate(ty, Op::Bitcast(source))),
                _ => None,
            },
            Op::Compose(ref parts) => self.reduce_composition(ty, parts),
            Op::Extract(whole, index) => match *self.op_of(whole)? {
                Op::Compose(ref parts) => Some(parts[index as usize]),
                Op::Splat(lane) => Some(lane),
                Op::Swizzle(source, pattern) => {
                    self.extract(source, pattern[index as usize].into())
                }
                _ => None,
            },
            Op::Swizzle(vector, pattern) => self.reduce_swizzle(ty, vector, pattern),
            Op::All(lanes) | Op::Any(lanes) if *self.out.ty(lanes) == Type::BOOL => Some(lanes),
            Op::Offset(pointer, 0) | Op::Index { base: pointer, stride: 0, .. } => Some(pointer),
            Op::Offset(pointer, more) => match *self.op_of(pointer)? {
                Op::Offset(base, bytes) => {
                    Some(self.evaluate(ty, Op::Offset(base, bytes.wrapping_add(more))))
                }
                _ => None,
            },
            Op::Index { base, index, stride } => self.reduce_index(base, index, stride),
            Op::PointerAt(address) => match *self.op_of(address)? {
                Op::AddressOf(pointer) => Some(pointer),
                _ => (self.literal_of(address)?.bits == 0).then(|| self.zero(ty)),
            },
            _ => None,
        }
    }

    fn reduce_unary(&mut self, ty: &Type, op: UnaryOp, operand: Value) -> Option<Value> {
        match *self.op_of(operand)? {
            Op::Unary(inner, source) if inner == op => Some(source),
            Op::Binary(comparison, left, right) if op == UnaryOp::Not => {
                let is_float = self.out.ty(left).lanes()?.0.is_float();
                let opposite = match comparison {
                    BinaryOp::Eq => BinaryOp::Ne,
                    BinaryOp::Ne => BinaryOp::Eq,
                    _ if is_float => return None,
                    BinaryOp::Lt => BinaryOp::Ge,
                    BinaryOp::Le => BinaryOp::Gt,
                    BinaryOp::Gt => BinaryOp::Le,
                    BinaryOp::Ge => BinaryOp::Lt,
                    _ => return None,
                };
                Some(self.evaluate(ty, Op::Binary(opposite, left, right)))
            }
            _ => None,
        }
    }

    fn reduce_binary(
        &mut self,
        ty: &Type,
        op: BinaryOp,
        left: Value,
        right: Value,
    ) -> Option<Value> {
        use BinaryOp::*;
        let (scalar, _) = self.out.ty(left).lanes()?;
        if scalar.is_float() {
            return None;
        }
        if left == right {
            return match op {
                And | Or => Some(left),
                Sub | Xor | Ne | Lt | Gt => Some(self.zero(ty)),
                Eq | Le | Ge => Some(self.uniform(ty, Literal::bool(true))),
                _ => None,
            };
        }
        let commutes = matches!(op, Add | Mul | And | Or | Xor | Eq | Ne);
        if commutes && self.constant_of(left).is_some() && self.constant_of(right).is_none() {
            return Some(self.evaluate(ty, Op::Binary(op, right, left)));
        }
        let literal = self.literal_of(right)?;
        let is_full = literal == Literal::from_bits(scalar, u64::MAX);
        match (op, literal.bits) {
            (Add | Sub | Or | Xor | Shl | Shr, 0) | (Mul | Div, 1) => Some(left),
            (Mul | And, 0) => Some(right),
            (Rem, 1) => Some(self.zero(ty)),
            // Where 64-bit integers are pairs of words, their division is a loop.
            (Div | Rem, divisor) if scalar == Scalar::U64 && divisor.is_power_of_two() => {
                let (op, literal) = match op {
                    Div => (Shr, Literal::u32(divisor.ilog2())),
                    _ => (And, Literal::from_bits(scalar, divisor - 1)),
                };
                let right = self.uniform(&Type::with_lanes(literal.scalar, ty.lanes()?.1), literal);
                Some(self.evaluate(ty, Op::Binary(op, left, right)))
            }
            (And, _) if is_full => Some(left),
            (Or, _) if is_full => Some(right),
            (Ne, 0) | (Eq, 1) if scalar == Scalar::Bool => Some(left),
            (Ne | Eq, 0) => {
                let Op::Convert(truth) = *self.op_of(left)? else { return None };
                (self.out.ty(truth) == ty).then(|| match op {
                    Ne => truth,
                    _ => self.evaluate(ty, Op::Unary(UnaryOp::Not, truth)),
                })
            }
            (Add | Mul | And | Or, _) => {
                let Op::Binary(inner, source, first) = *self.op_of(left)? else { return None };
                (inner == op && self.constant_of(first).is_some()).then(|| {
                    let both = self.evaluate(ty, Op::Binary(op, first, right));
                    self.evaluate(ty, Op::Binary(op, source, both))
                })
            }
            _ => None,
        }
    }

    /// A scalar or vector with `literal` in every lane.
    fn uniform(&mut self, ty: &Type, literal: Literal) -> Value {
        let lane = self.constant(&Type::Scalar(literal.scalar), Constant::Scalar(literal));
        if matches!(ty, Type::Vector(..)) { self.evaluate(ty, Op::Splat(lane)) } else { lane }
    }

    fn reduce_select(
        &mut self,
        ty: &Type,
        condition: Value,
        then: Value,
        otherwise: Value,
    ) -> Option<Value> {
        if let Some(known) = self.literal_of(condition) {
            return Some(if known.bits != 0 { then } else { otherwise });
        }
        if then == otherwise {
            return Some(then);
        }
        if self.out.ty(condition) != ty {
            return None;
        }
        // What each side is on the occasions that it is chosen.
        let truth = |side, chosen| match self.literal_of(side) {
            Some(literal) => Some(literal.bits != 0),
            None => (side == condition).then_some(chosen),
        };
        let (op, other, negate) = match (truth(then, true), truth(otherwise, false)) {
            (Some(true), _) => (BinaryOp::Or, otherwise, false),
            (_, Some(false)) => (BinaryOp::And, then, false),
            (Some(false), _) => (BinaryOp::And, otherwise, true),
            (_, Some(true)) => (BinaryOp::Or, then, true),
            (None, None) => return None,
        };
        let condition =
            if negate { self.evaluate(ty, Op::Unary(UnaryOp::Not, condition)) } else { condition };
        Some(self.evaluate(ty, Op::Binary(op, condition, other)))
    }

    fn reduce_conversion(&mut self, ty: &Type, operand: Value) -> Option<Value> {
        if self.out.ty(operand) == ty {
            return Some(operand);
        }
        let Op::Convert(source) = *self.op_of(operand)? else { return None };
        let scalar = |value| Some(self.out.ty(value).lanes()?.0);
        let (from, through, to) = (scalar(source)?, scalar(operand)?, ty.lanes()?.0);
        let keeps_bits = [from, through, to].iter().all(|scalar| scalar.is_integer())
            && through.size() >= to.size();
        let keeps_value = from == Scalar::Bool || from.is_float() && through == Scalar::F32;
        (keeps_bits || keeps_value && from == to).then(|| self.evaluate(ty, Op::Convert(source)))
    }

    /// Sees when the parts all come from one value.
    fn reduce_composition(&mut self, ty: &Type, parts: &[Value]) -> Option<Value> {
        let Some(&first) = parts.first() else { return Some(self.zero(ty)) };
        let is_vector = matches!(ty, Type::Vector(..));
        if is_vector && parts.iter().all(|&part| part == first) {
            return Some(self.evaluate(ty, Op::Splat(first)));
        }
        let Op::Extract(whole, _) = *self.op_of(first)? else { return None };
        let index_of = |part: Value| match *self.op_of(part)? {
            Op::Extract(source, index) if source == whole => Some(index),
            _ => None,
        };
        if is_vector && matches!(self.out.ty(whole), Type::Vector(..)) {
            let mut pattern = [0; 4];
            for (lane, &part) in pattern.iter_mut().zip(parts) {
                *lane = index_of(part)? as u8;
            }
            return Some(self.evaluate(ty, Op::Swizzle(whole, pattern)));
        }
        let in_order = (0..).zip(parts).all(|(index, &part)| index_of(part) == Some(index));
        (in_order && self.out.ty(whole) == ty).then_some(whole)
    }

    fn reduce_swizzle(&mut self, ty: &Type, vector: Value, pattern: [u8; 4]) -> Option<Value> {
        let lanes = &pattern[..ty.part_count() as usize];
        if self.out.ty(vector) == ty && [0, 1, 2, 3].starts_with(lanes) {
            return Some(vector);
        }
        let op = match self.op_of(vector)? {
            Op::Splat(lane) => Op::Splat(*lane),
            Op::Compose(parts) => {
                Op::Compose(lanes.iter().map(|&lane| parts[usize::from(lane)]).collect())
            }
            Op::Swizzle(source, inner) => {
                Op::Swizzle(*source, pattern.map(|lane| inner[usize::from(lane & 3)]))
            }
            _ => return None,
        };
        Some(self.evaluate(ty, op))
    }

    /// Keeps chains short: a constant offset comes last, and indices are summed where they have one
    /// stride or grow many.
    fn reduce_index(&mut self, base: Value, index: Value, stride: u32) -> Option<Value> {
        let op = match (self.literal_of(index), self.op_of(base)) {
            (Some(known), _) => Op::Offset(base, (known.bits as u32).wrapping_mul(stride) as i32),
            (None, Some(&Op::Offset(base, bytes))) => {
                Op::Offset(self.evaluate(&Type::Pointer, Op::Index { base, index, stride }), bytes)
            }
            (None, Some(&Op::Index { base, index: first, stride: inner }))
                if inner == stride || self.indices_in(base) + 1 >= MAX_INDICES =>
            {
                let unit = if inner == stride { stride } else { align_at(inner, stride) };
                let [a, b] = [(first, inner), (index, stride)].map(|(index, stride)| {
                    let index = self.evaluate(&Type::U32, Op::Convert(index));
                    let scale = self.uniform(&Type::U32, Literal::u32(stride / unit));
                    self.evaluate(&Type::U32, Op::Binary(BinaryOp::Mul, index, scale))
                });
                let index = self.evaluate(&Type::U32, Op::Binary(BinaryOp::Add, a, b));
                Op::Index { base, index, stride: unit }
            }
            _ => return None,
        };
        Some(self.evaluate(&Type::Pointer, op))
    }

    fn indices_in(&self, pointer: Value) -> usize {
        match self.op_of(pointer) {
            Some(Op::Index { base, .. }) => 1 + self.indices_in(*base),
            _ => 0,
        }
    }
}
