//! Unary and binary operators: overloads first, then pointers, matrices and numbers.

use crate::ast::{self, BinaryOp, Ident, UnaryOp};
use crate::ir::{self, Literal, Op, Scalar, Value};
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::sema::candidate::{Call, UserConversions, Viable};
use crate::sema::make::nothing;
use crate::sema::scope::{Callables, Entity, merge};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::{Expr, ExprKind};
use crate::types::{Kind, Ty};

impl BinaryOp {
    pub(super) fn spelling(self) -> &'static str {
        [
            "+", "-", "*", "/", "%", "<<", ">>", "&", "|", "^", "==", "!=", "<", "<=", ">", ">=",
            "&&", "||", ",",
        ][self as usize]
    }
}

impl UnaryOp {
    fn spelling(self) -> &'static str {
        ["+", "-", "!", "~", "*", "&", "++", "--", "++", "--"][self as usize]
    }
}

impl Sema {
    /// Calls the overloaded operator that fits `operands`, taking them; `None` if there is none.
    pub(super) fn overloaded(
        &mut self,
        spelling: &str,
        operands: &mut Vec<Expr>,
        span: Span,
    ) -> Result<Option<Expr>> {
        if !operands.iter().any(is_overloadable) {
            return Ok(None);
        }
        let candidates = self.operator_candidates(spelling, operands, span)?;
        let has_class = operands.iter().any(|operand| operand.ty.class().is_some());
        let user = if has_class { UserConversions::Implicit } else { UserConversions::None };
        let call = Call { is_operator: true, user, ..Call::new(operands, span) };
        // The built-in operator is a candidate too: it wins over overloads that need conversions.
        let assigns = spelling.ends_with('=') && !["==", "!=", "<=", ">="].contains(&spelling);
        let has_builtin = operands.iter().all(|operand| self.arithmetic_type(operand).is_some())
            && !(assigns
                && operands[0].ty.class().is_some()
                && self.assignable_reference(&operands[0]).is_none());
        let best = match self.best_viable(&candidates, &call) {
            Err(_) if has_builtin => None,
            best => best?,
        };
        let takes_own = |best: &Viable| {
            operands.iter().zip(&best.costs).any(|(operand, cost)| {
                is_overloadable(operand)
                    && cost.is_standard()
                    && (operand.ty.class().is_some() || cost.is_exact())
            })
        };
        // The built-in operator would need a conversion function for those too.
        let converts_only_classes = |best: &Viable| {
            operands
                .iter()
                .zip(&best.costs)
                .all(|(operand, cost)| cost.is_standard() || operand.ty.class().is_some())
        };
        let Some(best) =
            best.filter(|best| !has_builtin || takes_own(best) && converts_only_classes(best))
        else {
            return Ok(None);
        };
        let mut arguments = std::mem::take(operands);
        let object = self.function(best.function).method.is_some().then(|| arguments.remove(0));
        self.call_function(best.function, object, arguments, span).map(Some)
    }

    fn operator_candidates(
        &mut self,
        spelling: &str,
        operands: &[Expr],
        span: Span,
    ) -> Result<Callables> {
        let name = Symbol::new(&format!("operator{spelling}"));
        let mut candidates = Callables::new();
        if let Some(class) = operands[0].ty.class() {
            self.complete(operands[0].ty, span)?;
            if let Some(Entity::Functions(methods)) =
                self.try_lookup(Some(self.class(class).scope), Ident { symbol: name, span }, false)?
            {
                candidates = methods;
            }
        }
        if matches!(spelling, "()" | "[]" | "->") {
            return Ok(candidates);
        }
        // A class's own operators don't hide those around it.
        let outside = self
            .enclosing(self.cx.scope)
            .find(|&scope| self.is_namespace(scope))
            .unwrap_or(self.cx.scope);
        for scope in [self.cx.scope, outside] {
            if let Some(Entity::Functions(mut free)) =
                self.within(scope, |this| this.find(name, false))?
            {
                free.retain(|callable| self.method_of(*callable).is_none());
                merge(&mut candidates, &free);
            }
        }
        self.add_associated(name, operands, &mut candidates)?;
        Ok(candidates)
    }

    pub(in crate::sema) fn unary(
        &mut self,
        op: UnaryOp,
        operand: Expr,
        span: Span,
    ) -> Result<Expr> {
        let is_postfix = matches!(op, UnaryOp::PostIncrement | UnaryOp::PostDecrement);
        let mut operands = vec![operand];
        // An overload of a postfix operator is told apart by a second operand.
        operands.extend(is_postfix.then(|| Expr::literal(Literal::i32(0), span)));
        if let Some(result) = self.overloaded(op.spelling(), &mut operands, span)? {
            return Ok(result);
        }
        let operand = operands.swap_remove(0);
        match op {
            // `&function` and `*function` both mean the function.
            UnaryOp::AddressOf if matches!(operand.kind, ExprKind::Overloads(_)) => Ok(operand),
            UnaryOp::AddressOf if operand.is_addressable() => Ok(self.address_of(operand, span)),
            UnaryOp::AddressOf => Err(Problem::error(
                span,
                "this has no address: it is a temporary value, a swizzle or a bit-field",
            )),
            UnaryOp::Deref if matches!(operand.kind, ExprKind::Overloads(_)) => Ok(operand),
            UnaryOp::Deref => self.dereference(operand, span),
            UnaryOp::PreIncrement | UnaryOp::PostIncrement => {
                self.increment(BinaryOp::Add, operand, is_postfix, span)
            }
            UnaryOp::PreDecrement | UnaryOp::PostDecrement => {
                self.increment(BinaryOp::Sub, operand, is_postfix, span)
            }
            UnaryOp::Not if !matches!(operand.ty.kind, Kind::Vector { .. }) => {
                let condition = self.condition(operand)?;
                Ok(self.op(Op::Unary(ir::UnaryOp::Not, Value(0)), vec![condition], Ty::BOOL, span))
            }
            UnaryOp::Plus | UnaryOp::Negate | UnaryOp::Not | UnaryOp::BitNot => {
                let operand = self.arithmetic_operand(operand)?;
                let ty = operand.ty;
                let invalid = |this: &Self| {
                    Problem::error(
                        span,
                        format!("unary '{}' does not take '{}'", op.spelling(), this.show(ty)),
                    )
                };
                self.numeric_unary(op, operand, span)?.ok_or_else(|| invalid(self))
            }
        }
    }

    pub(in crate::sema) fn dereference(&mut self, pointer: Expr, span: Span) -> Result<Expr> {
        let pointer = self.arithmetic_operand(pointer)?;
        match self.types.pointee(pointer.ty) {
            Some(ty) if !ty.is_void() => {
                Ok(Expr::place(ExprKind::Deref(Box::new(pointer)), ty, span))
            }
            _ => Err(Problem::error(
                span,
                format!("'{}' can't be dereferenced", self.show(pointer.ty)),
            )),
        }
    }

    pub(in crate::sema) fn binary(
        &mut self,
        op: BinaryOp,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Result<Expr> {
        let mut operands = vec![left, right];
        if let Some(result) = self.overloaded(op.spelling(), &mut operands, span)? {
            return Ok(result);
        }
        let (right, left) = (operands.swap_remove(1), operands.swap_remove(0));
        self.builtin_binary(op, left, right, span)
    }

    pub(super) fn builtin_binary(
        &mut self,
        op: BinaryOp,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Result<Expr> {
        let has_vector =
            [&left, &right].iter().any(|operand| matches!(operand.ty.kind, Kind::Vector { .. }));
        match op {
            BinaryOp::Comma => return Ok(left.then(right)),
            // On scalars, `&&` and `||` evaluate their right side only if they need it.
            BinaryOp::And | BinaryOp::Or if !has_vector => {
                let (left, right) = (self.condition(left)?, self.condition(right)?);
                let decided = Expr::literal(Literal::bool(op == BinaryOp::Or), span);
                let (then, otherwise) =
                    if op == BinaryOp::And { (right, decided) } else { (decided, right) };
                return Ok(self.branch([left, then, otherwise], span));
            }
            _ => {}
        }
        let (left, right) = (self.arithmetic_operand(left)?, self.arithmetic_operand(right)?);
        let types = (left.ty, right.ty);
        let has = |test: fn(Kind) -> bool| test(types.0.kind) || test(types.1.kind);
        // The kinds of the operands decide whose rules apply.
        let result = if has(|kind| matches!(kind, Kind::MemberPointer { .. })) {
            match op.in_ir().filter(|_| matches!(op, BinaryOp::Eq | BinaryOp::Ne)) {
                Some(op) => self
                    .same_pointers(left, right)?
                    .map(|[left, right]| self.binary_op(op, left, right, Ty::BOOL, span)),
                None => None,
            }
        } else if has(|kind| matches!(kind, Kind::Pointer(_) | Kind::Nullptr)) {
            self.pointer_binary(op, left, right, span)?
        } else if has(|kind| matches!(kind, Kind::Matrix { .. })) {
            self.matrix_binary(op, left, right, span)?
        } else {
            self.numeric_binary(op, left, right, span)
        };
        result.ok_or_else(|| {
            let (left, right) = (self.show(types.0), self.show(types.1));
            Problem::error(
                span,
                format!("invalid operands to binary '{}': '{left}' and '{right}'", op.spelling()),
            )
        })
    }

    fn pointer_binary(
        &mut self,
        op: BinaryOp,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Result<Option<Expr>> {
        Ok(match (op, left.ty.is_pointer(), right.ty.is_pointer()) {
            (BinaryOp::Add, false, true) => return self.pointer_binary(op, right, left, span),
            (BinaryOp::Add | BinaryOp::Sub, true, false) => {
                self.advance(left, right, op == BinaryOp::Sub, span)?
            }
            (BinaryOp::Sub, true, true) => {
                let Some([left, right]) = self.same_pointers(left, right)? else { return Ok(None) };
                let stride =
                    Expr::literal(Literal::i32(self.stride(left.ty, span)?.max(1) as i32), span);
                let bytes =
                    self.op(Op::Distance(Value(0), Value(1)), vec![left, right], Ty::INT, span);
                let count = self.binary_op(ir::BinaryOp::Div, bytes, stride, Ty::INT, span);
                Some(self.convert_numeric(count, Scalar::I64.into()))
            }
            _ => match op.in_ir().filter(|op| op.is_comparison()) {
                Some(op) => self
                    .same_pointers(left, right)?
                    .map(|[left, right]| self.binary_op(op, left, right, Ty::BOOL, span)),
                None => None,
            },
        })
    }

    /// Two pointers, or a pointer and null, as pointers of one type.
    pub(super) fn same_pointers(&mut self, a: Expr, b: Expr) -> Result<Option<[Expr; 2]>> {
        for ty in [a.ty, b.ty] {
            if matches!(ty.kind, Kind::Pointer(_) | Kind::MemberPointer { .. } | Kind::Nullptr)
                && self.converts(&a, ty)
                && self.converts(&b, ty)
            {
                return Ok(Some([self.convert(a, ty)?, self.convert(b, ty)?]));
            }
        }
        Ok(None)
    }

    fn stride(&mut self, pointer: Ty, span: Span) -> Result<u32> {
        let pointee = self.types.pointee(pointer).unwrap_or(Ty::VOID);
        if pointee.is_void() {
            return Err(Problem::error(span, "there is no arithmetic on a pointer to 'void'"));
        }
        self.complete(pointee, span)?;
        Ok(self.types.size(pointee))
    }

    /// `pointer + count`, or `pointer - count`; `None` if `count` is no integer.
    pub(super) fn advance(
        &mut self,
        pointer: Expr,
        count: Expr,
        is_backwards: bool,
        span: Span,
    ) -> Result<Option<Expr>> {
        let (ty, stride) = (pointer.ty, self.stride(pointer.ty, span)?);
        let Some(mut index) = self.index_value(count) else { return Ok(None) };
        if is_backwards {
            let signed = self.convert_numeric(index, Ty::INT);
            index = self.op(Op::Unary(ir::UnaryOp::Negate, Value(0)), vec![signed], Ty::INT, span);
        }
        let bytes = self
            .literal_of(&index)
            .and_then(|count| i32::try_from(count.to_int() * i128::from(stride)).ok());
        let kind = match bytes {
            Some(0) => return Ok(Some(pointer)),
            Some(bytes) => ExprKind::Op(Op::Offset(Value(0), bytes), vec![pointer]),
            None => ExprKind::Op(
                Op::Index { base: Value(0), index: Value(1), stride },
                vec![pointer, index],
            ),
        };
        Ok(Some(Expr::value(kind, ty, span)))
    }

    /// An integer or an enum as the 32-bit index that addresses take.
    pub(super) fn index_value(&mut self, index: Expr) -> Option<Expr> {
        let scalar = self.arithmetic_scalar(index.ty).filter(|scalar| !scalar.is_float())?;
        Some(self.convert_numeric(index, if scalar.is_signed() { Ty::INT } else { Ty::UINT }))
    }

    /// `(... op pack)` and its three other forms.
    pub(super) fn fold_expression(
        &mut self,
        left: Option<&ast::Expr>,
        op: BinaryOp,
        right: Option<&ast::Expr>,
        span: Span,
    ) -> Result<Expr> {
        let expand = |this: &mut Self, side: Option<&ast::Expr>| match side {
            Some(side) => this.expand(span, |this| this.expr(side)),
            None => Err(Problem::error(span, "'...' expands no parameter pack")),
        };
        // The side that has a pack to expand says which way the fold goes.
        let is_right_fold =
            right.is_none() || left.is_some() && self.probe(|this| expand(this, left))?.is_ok();
        let (pack, seed) = if is_right_fold { (left, right) } else { (right, left) };
        let mut operands = expand(self, pack)?;
        if is_right_fold {
            operands.reverse();
        }
        let mut operands =
            seed.map(|seed| self.expr(seed)).transpose()?.into_iter().chain(operands);
        // An empty pack has a value only for these three operators.
        let Some(first) = operands.next() else {
            return match op {
                BinaryOp::And | BinaryOp::Or => {
                    Ok(Expr::literal(Literal::bool(op == BinaryOp::And), span))
                }
                BinaryOp::Comma => Ok(nothing(span)),
                _ => Err(Problem::error(
                    span,
                    format!("an empty pack has no fold over '{}'", op.spelling()),
                )),
            };
        };
        operands.try_fold(first, |folded, next| {
            if is_right_fold {
                self.binary(op, next, folded, span)
            } else {
                self.binary(op, folded, next, span)
            }
        })
    }
}

/// Whether a program may overload operators for the type of `operand`.
fn is_overloadable(operand: &Expr) -> bool {
    matches!(operand.ty.kind, Kind::Class(_) | Kind::Enum(_) | Kind::Matrix { .. })
}
