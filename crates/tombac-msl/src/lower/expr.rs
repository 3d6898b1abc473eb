//! Expressions, lowered for their value, their place or their effects.

use smallvec::SmallVec;

use super::place::{Part, Place};
use super::{Binding, Lowering, direct, wide};
use crate::ir::{Builder, Constant, Op, StmtKind, Type, Value};
use crate::problem::{Problem, Result};
use crate::tree::{Expr, ExprKind, VarId};

impl Lowering<'_> {
    pub(super) fn value(&mut self, b: &mut Builder, expr: &Expr) -> Result<Value> {
        let ty = || self.types.ir(expr.ty);
        Ok(match &expr.kind {
            ExprKind::Const(constant) => b.constant(ty(), constant.clone()),
            ExprKind::Op(op, operands) => {
                let (ty, op) = (ty(), self.operation(b, op, operands)?);
                b.span = expr.span;
                match operands.iter().chain([expr]).any(|part| part.ty.is_wide_vector()) {
                    true => wide::operation(b, ty, op)?,
                    false => b.value(ty, op),
                }
            }
            ExprKind::Load(place) if let Some(value) = self.load_direct(b, place, expr) => value,
            ExprKind::Load(place) => {
                let (ty, place) = (ty(), self.place(b, place)?);
                b.span = expr.span;
                place.load(b, ty)
            }
            ExprKind::AddressOf(place) => self.place(b, place)?.pointer,
            ExprKind::Build { .. } => {
                let ty = ty();
                self.temporary(b, expr)?.load(b, ty)
            }
            ExprKind::Variable(var) => match self.binding(*var, expr)? {
                Binding::Value(value) => value,
                _ => return Err(misuse(expr)),
            },
            ExprKind::Conditional(parts) => self.choose(b, parts, ty(), Self::value)?,
            ExprKind::Let { .. } | ExprKind::Sequence(..) => {
                let last = self.prelude(b, expr)?;
                self.value(b, last)?
            }
            _ => return Err(misuse(expr)),
        })
    }

    /// `None` if `place` is no part of a direct variable.
    fn load_direct(&self, b: &mut Builder, place: &Expr, load: &Expr) -> Option<Value> {
        let (whole, typed) = direct::loaded(place, load);
        let (var, offset) = direct::root(whole)?;
        let path = direct::path(&self.directs.get(&var)?.ty, offset, &self.types.ir(typed.ty))?;
        b.span = load.span;
        let value = match *self.bindings.get(&var)? {
            Binding::Value(value) => value,
            Binding::Held(local) => b.get(local),
            Binding::Local(..) | Binding::Place(_) => return None,
        };
        let value = path.into_iter().fold(value, |whole, index| b.extract(whole, index));
        Some(match place.kind {
            ExprKind::Lanes(_, lanes) => b.value(self.types.ir(load.ty), Op::Swizzle(value, lanes)),
            _ => value,
        })
    }

    fn place(&mut self, b: &mut Builder, expr: &Expr) -> Result<Place> {
        let align = self.types.align(expr.ty);
        b.span = expr.span;
        Ok(match &expr.kind {
            ExprKind::Variable(var) => match self.binding(*var, expr)? {
                Binding::Local(local, align) => Place::local(b, local, align),
                Binding::Place(place) => place,
                Binding::Value(_) | Binding::Held(_) => return Err(misuse(expr)),
            },
            ExprKind::Global(global) => {
                Place::at(b.value(Type::Pointer, Op::Global(*global)), align)
            }
            ExprKind::Deref(pointer) => Place::at(self.value(b, pointer)?, align),
            ExprKind::Field(base, offset) => self.place(b, base)?.offset(b, *offset),
            ExprKind::Element { base, index, stride } => {
                let (base, index) = (self.place(b, base)?, self.value(b, index)?);
                b.span = expr.span;
                base.element(b, index, *stride)
            }
            ExprKind::Lanes(base, indices) => {
                let (_, count) = base.ty.lanes().ok_or_else(|| misuse(expr))?;
                Place { part: Part::Lanes { indices: *indices, count }, ..self.place(b, base)? }
            }
            ExprKind::Bits(unit, range) => {
                Place { part: Part::Bits(*range), ..self.place(b, unit)? }
            }
            ExprKind::Temporary(value) => self.temporary(b, value)?,
            ExprKind::Assign { place, value } => {
                // C++17 evaluates the right side of an assignment first.
                let (value, place) = (self.value(b, value)?, self.place(b, place)?);
                b.span = expr.span;
                place.store(b, value);
                place
            }
            ExprKind::Conditional(parts) => {
                // Either side may be the place, so the choice is between their addresses.
                let address =
                    |this: &mut Self, b: &mut Builder, arm: &Expr| Ok(this.place(b, arm)?.pointer);
                Place::at(self.choose(b, parts, Type::Pointer, address)?, align)
            }
            ExprKind::Let { .. } | ExprKind::Sequence(..) => {
                let last = self.prelude(b, expr)?;
                self.place(b, last)?
            }
            _ => return Err(misuse(expr)),
        })
    }

    /// Evaluates `expr` for its effects alone.
    pub(super) fn discard(&mut self, b: &mut Builder, expr: &Expr) -> Result<()> {
        match &expr.kind {
            ExprKind::Const(_) | ExprKind::Variable(_) | ExprKind::Overloads(_) => {}
            ExprKind::Op(op, operands) if expr.ty.is_void() => {
                let op = self.operation(b, op, operands)?;
                b.span = expr.span;
                b.effect(op);
            }
            // A variable whose address is never taken is set directly.
            ExprKind::Assign { place, value } | ExprKind::Init { place, value }
                if let ExprKind::Variable(var) = place.kind
                    && let Some(&Binding::Held(local)) = self.bindings.get(&var) =>
            {
                let value = self.value(b, value)?;
                b.span = expr.span;
                b.set(local, value);
            }
            ExprKind::Statements(statements) => self.statements(b, statements)?,
            ExprKind::Init { place, value } => {
                let place = self.place(b, place)?;
                self.initialize(b, place, value)?;
            }
            ExprKind::Conditional(parts) => {
                let condition = self.value(b, &parts[0])?;
                let [(then, first), (otherwise, second)] =
                    [1, 2].map(|arm| b.nested(|b| self.discard(b, &parts[arm])));
                first.and(second)?;
                b.push(StmtKind::If { condition, then, otherwise });
            }
            ExprKind::Let { .. } | ExprKind::Sequence(..) => {
                let last = self.prelude(b, expr)?;
                self.discard(b, last)?;
            }
            _ if expr.is_value() => _ = self.value(b, expr)?,
            _ => _ = self.place(b, expr)?,
        }
        Ok(())
    }

    /// Gives the object at `place` its first value. A constructor sees the object's own address.
    pub(super) fn initialize(&mut self, b: &mut Builder, place: Place, value: &Expr) -> Result<()> {
        if let ExprKind::Build { var, steps } = &value.kind {
            self.bindings.insert(*var, Binding::Place(place));
            return steps.iter().try_for_each(|step| self.discard(b, step));
        }
        let result = self.value(b, value)?;
        b.span = value.span;
        place.store(b, result);
        Ok(())
    }

    fn temporary(&mut self, b: &mut Builder, value: &Expr) -> Result<Place> {
        let local = b.function.add_local(None, self.types.ir(value.ty));
        let place = Place::local(b, local, self.types.align(value.ty));
        self.initialize(b, place, value)?;
        Ok(place)
    }

    /// Runs what leads up to the result of a `Let` or a `Sequence`, and gives the rest.
    fn prelude<'e>(&mut self, b: &mut Builder, expr: &'e Expr) -> Result<&'e Expr> {
        match &expr.kind {
            ExprKind::Let { var, value, body } => {
                let binding = match value.is_value() {
                    true => Binding::Value(self.value(b, value)?),
                    false => Binding::Place(self.place(b, value)?),
                };
                self.bindings.insert(*var, binding);
                Ok(body)
            }
            ExprKind::Sequence(first, rest) => self.discard(b, first).map(|()| &**rest),
            _ => Ok(expr),
        }
    }

    fn operation(&mut self, b: &mut Builder, op: &Op, operands: &[Expr]) -> Result<Op> {
        let values = operands
            .iter()
            .map(|operand| self.value(b, operand))
            .collect::<Result<SmallVec<[Value; 4]>>>()?;
        let mut op = op.clone();
        op.for_each_operand_mut(|operand| *operand = values[operand.index()]);
        Ok(op)
    }

    fn choose(
        &mut self,
        b: &mut Builder,
        [condition, then, otherwise]: &[Expr; 3],
        ty: Type,
        arm: impl Fn(&mut Self, &mut Builder, &Expr) -> Result<Value>,
    ) -> Result<Value> {
        let condition = self.value(b, condition)?;
        let mut budget = SPECULATION_BUDGET;
        if ty.lanes().is_some()
            && self.is_harmless(then, &mut budget)
            && self.is_harmless(otherwise, &mut budget)
        {
            let (then, otherwise) = (arm(self, b, then)?, arm(self, b, otherwise)?);
            return Ok(b.value(ty, Op::Select { condition, then, otherwise }));
        }
        let (result, align) =
            (b.function.add_local(None, ty.clone()), 1 << (ty.size() | 16).trailing_zeros());
        let is_direct = ty.lanes().is_some();
        let [(then, first), (otherwise, second)] = [then, otherwise].map(|expr| {
            b.nested(|b| {
                arm(self, b, expr).map(|value| match is_direct {
                    true => b.set(result, value),
                    false => Place::local(b, result, align).store(b, value),
                })
            })
        });
        first.and(second)?;
        b.push(StmtKind::If { condition, then, otherwise });
        Ok(if is_direct { b.get(result) } else { Place::local(b, result, align).load(b, ty) })
    }

    /// Whether `expr` is small, and may be evaluated even if its result is not wanted.
    fn is_harmless(&self, expr: &Expr, budget: &mut u32) -> bool {
        use crate::ir::BinaryOp::{Div, Rem};
        let Some(rest) = budget.checked_sub(1) else { return false };
        *budget = rest;
        match &expr.kind {
            ExprKind::Const(Constant::Zero | Constant::Scalar(_) | Constant::Composite(_)) => true,
            ExprKind::Variable(var) => !matches!(self.bindings.get(var), Some(Binding::Place(_))),
            ExprKind::Load(inner) | ExprKind::Field(inner, _) | ExprKind::Lanes(inner, _) => {
                self.is_harmless(inner, budget)
            }
            ExprKind::Op(Op::Binary(Div | Rem, ..), _) => false,
            ExprKind::Op(op, operands) => {
                op.is_pure() && operands.iter().all(|operand| self.is_harmless(operand, budget))
            }
            ExprKind::Conditional(parts) => parts.iter().all(|part| self.is_harmless(part, budget)),
            _ => false,
        }
    }

    fn binding(&self, var: VarId, at: &Expr) -> Result<Binding> {
        let unknown =
            || Problem::error(at.span, "the value of this variable is not known at compile time");
        self.bindings.get(&var).copied().ok_or_else(unknown)
    }
}

/// How many nodes the two arms of `?:`, `&&` or `||` may have and still both be evaluated.
const SPECULATION_BUDGET: u32 = 24;

fn misuse(expr: &Expr) -> Box<Problem> {
    Problem::error(expr.span, "this expression has no value that can be used here")
}
