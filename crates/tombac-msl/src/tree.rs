//! The typed tree: function bodies with every name, overload and conversion made explicit.

use std::sync::Arc;

use crate::ast::Ident;
use crate::ir::{Constant, GlobalId, Literal, Op};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::types::{BitRange, Ty};

/// A local variable, a parameter or a bound subexpression; unique in its library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VarId(pub u32);

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    /// Never a reference, except for the address with which a reference is initialised.
    pub ty: Ty,
    pub category: Category,
    pub span: Span,
}

/// C++'s value categories.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Category {
    /// A prvalue.
    Value,
    /// An lvalue.
    Place,
    /// An xvalue: a place that binds as a temporary does.
    Expiring,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Const(Constant),
    /// An operation of the IR, whose operands number the expressions beside it.
    Op(Op, Vec<Expr>),
    Load(Box<Expr>),
    AddressOf(Box<Expr>),
    /// Makes an object, names it `var` and runs `steps` on it; yields its value.
    Build {
        var: VarId,
        steps: Vec<Expr>,
    },

    Variable(VarId),
    Global(GlobalId),
    Deref(Box<Expr>),
    /// The place some bytes into another.
    Field(Box<Expr>, u32),
    Element {
        base: Box<Expr>,
        index: Box<Expr>,
        stride: u32,
    },
    /// Some lanes of a vector in memory.
    Lanes(Box<Expr>, [u8; 4]),
    Bits(Box<Expr>, BitRange),
    /// A value put in memory.
    Temporary(Box<Expr>),
    /// Evaluates the value first, and yields the place.
    Assign {
        place: Box<Expr>,
        value: Box<Expr>,
    },

    /// Gives an object its first value, building it where it lies.
    Init {
        place: Box<Expr>,
        value: Box<Expr>,
    },
    Conditional(Box<[Expr; 3]>),
    /// Evaluates `value`, a value or a place, once; `body` knows it as `var`.
    Let {
        var: VarId,
        value: Box<Expr>,
        body: Box<Expr>,
    },
    Sequence(Box<Expr>, Box<Expr>),
    /// Runs statements, and has no value. They may jump out of the expression around them.
    Statements(Arc<[Stmt]>),

    // These have no type of their own: converting them to one replaces them.
    List(Vec<Item>),
    /// A function's name; indexes the analysis's overload sets.
    Overloads(u32),
}

/// An element of a braced list.
#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub designator: Option<Designator>,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Designator {
    Field(Ident),
    /// The first and the last element.
    Range(u32, u32),
}

impl Expr {
    pub fn value(kind: ExprKind, ty: Ty, span: Span) -> Self {
        Self { kind, ty: ty.unqualified(), category: Category::Value, span }
    }

    pub fn place(kind: ExprKind, ty: Ty, span: Span) -> Self {
        Self { kind, ty, category: Category::Place, span }
    }

    pub fn literal(literal: Literal, span: Span) -> Self {
        Self::value(ExprKind::Const(Constant::Scalar(literal)), literal.scalar.into(), span)
    }

    pub fn zero(ty: Ty, span: Span) -> Self {
        Self::value(ExprKind::Const(Constant::Zero), ty, span)
    }

    /// `self`, then `next`, whose result it has.
    pub fn then(self, next: Expr) -> Self {
        if self.constant().is_some() {
            return next;
        }
        let (ty, category, span) = (next.ty, next.category, next.span);
        Self { kind: ExprKind::Sequence(Box::new(self), Box::new(next)), ty, category, span }
    }

    /// `next`, after `self` if evaluating that does anything. So `object.SIZE` stays a constant.
    pub fn effects_then(self, next: Expr) -> Self {
        if self.has_effects() { self.then(next) } else { next }
    }

    pub fn has_effects(&self) -> bool {
        let mut found = match &self.kind {
            ExprKind::Op(op, _) => {
                !op.is_pure() && !matches!(op, Op::Offset(..) | Op::Index { .. })
            }
            kind => matches!(kind, ExprKind::Assign { .. } | ExprKind::Statements(_)),
        };
        self.for_each_part(|part| found = found || part.has_effects());
        found
    }

    pub fn init(self, value: Expr) -> Self {
        let span = value.span;
        Self::value(
            ExprKind::Init { place: Box::new(self), value: Box::new(value) },
            Ty::VOID,
            span,
        )
    }

    /// The same expression under a type with the same representation.
    pub fn retyped(self, ty: Ty) -> Self {
        Self { ty: if self.is_value() { ty.unqualified() } else { ty }, ..self }
    }

    pub fn is_value(&self) -> bool {
        self.category == Category::Value
    }

    pub fn is_list(&self) -> bool {
        matches!(self.kind, ExprKind::List(_))
    }

    pub fn is_untyped(&self) -> bool {
        matches!(self.kind, ExprKind::List(_) | ExprKind::Overloads(_))
    }

    pub fn constant(&self) -> Option<&Constant> {
        if let ExprKind::Const(constant) = &self.kind { Some(constant) } else { None }
    }

    /// Visits the expressions directly inside it, but none in statements.
    pub fn for_each_part(&self, mut visit: impl FnMut(&Expr)) {
        match &self.kind {
            ExprKind::Op(_, parts) | ExprKind::Build { steps: parts, .. } => {
                parts.iter().for_each(visit)
            }
            ExprKind::Conditional(parts) => parts.iter().for_each(visit),
            ExprKind::List(items) => items.iter().for_each(|item| visit(&item.value)),
            ExprKind::Load(inner)
            | ExprKind::AddressOf(inner)
            | ExprKind::Deref(inner)
            | ExprKind::Field(inner, _)
            | ExprKind::Lanes(inner, _)
            | ExprKind::Bits(inner, _)
            | ExprKind::Temporary(inner) => visit(inner),
            ExprKind::Element { base: first, index: second, .. }
            | ExprKind::Assign { place: first, value: second }
            | ExprKind::Init { place: first, value: second }
            | ExprKind::Let { value: first, body: second, .. }
            | ExprKind::Sequence(first, second) => {
                visit(first);
                visit(second);
            }
            ExprKind::Const(_)
            | ExprKind::Variable(_)
            | ExprKind::Global(_)
            | ExprKind::Overloads(_)
            | ExprKind::Statements(_) => {}
        }
    }

    /// Whether it is a place with an address: not a swizzle or a bit-field.
    pub fn is_addressable(&self) -> bool {
        match &self.kind {
            ExprKind::Lanes(..) | ExprKind::Bits(..) => false,
            ExprKind::Assign { place: inner, .. } | ExprKind::Sequence(_, inner) => {
                inner.is_addressable()
            }
            ExprKind::Let { value, body, .. } => {
                body.is_addressable() && (value.is_value() || value.is_addressable())
            }
            _ => !self.is_value(),
        }
    }

    /// The bits that it names, if it is a bit-field, or an assignment or a comma that yields one.
    pub fn bit_field(&self) -> Option<BitRange> {
        if let ExprKind::Bits(_, bits) = self.designated().kind { Some(bits) } else { None }
    }

    fn designated(&self) -> &Expr {
        match &self.kind {
            ExprKind::Assign { place: inner, .. } | ExprKind::Sequence(_, inner) => {
                inner.designated()
            }
            ExprKind::Let { var, value, body } => match body.designated() {
                Expr { kind: ExprKind::Variable(named), .. } if named == var => value.designated(),
                inner => inner,
            },
            _ => self,
        }
    }
}

#[derive(Debug)]
pub(crate) enum Stmt {
    Expr(Expr),
    Declare {
        variable: Variable,
        value: Option<Expr>,
    },
    If {
        condition: Expr,
        then: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    /// `step` runs after the body and on `continue`; `repeat_if` is tested after it.
    Loop {
        body: Vec<Stmt>,
        step: Option<Box<Expr>>,
        repeat_if: Option<Box<Expr>>,
        span: Span,
    },
    Switch {
        selector: Expr,
        cases: Vec<(Option<u32>, Vec<Stmt>)>,
    },
    Break(Span),
    Continue(Span),
    Return(Option<Expr>, Span),
}

impl Stmt {
    /// Whether control plainly can run off the end of `block`. Loops and switches may never end.
    pub fn may_reach_end(block: &[Stmt]) -> bool {
        block.iter().all(|statement| match statement {
            Stmt::Return(..) => false,
            Stmt::If { then, otherwise, .. } => Self::may_reach_end(then) || Self::may_reach_end(otherwise),
            Stmt::Loop { body, .. } => Self::may_reach_end(body) && matches!(body.first(), Some(Stmt::If { condition, .. }) if condition.constant().is_none()),
            Stmt::Switch { cases, .. } => cases.iter().all(|(_, body)| Self::may_reach_end(body)),
            _ => true,
        })
    }
}

/// A variable of reference type names the place that its value points to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    pub id: VarId,
    pub name: Option<Symbol>,
    pub ty: Ty,
}

/// A checked function. A method's first parameter is a reference to its object.
#[derive(Debug)]
pub(crate) struct Body {
    pub name: Symbol,
    pub parameters: Vec<Variable>,
    pub result: Ty,
    pub statements: Vec<Stmt>,
    pub span: Span,
}
