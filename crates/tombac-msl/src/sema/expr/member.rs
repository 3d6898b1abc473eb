//! Members, swizzles and subscripts.

use smallvec::SmallVec;

use crate::ast::{self, Ident, Name};
use crate::ir::{BinaryOp, Literal, Op, Scalar, Value};
use crate::problem::{Problem, Result};
use crate::sema::make::{addressable, temporary};
use crate::sema::scope::{Entity, Member};
use crate::sema::syntax::is_qualified;
use crate::sema::{Sema, closest, with_suggestion};
use crate::source::Span;
use crate::tree::{Category, Expr, ExprKind};
use crate::types::{ClassId, Kind, Ty};

/// How many times `operator->` may lead to another.
const MAX_ARROWS: usize = 16;

impl Sema {
    /// The object before `.` or `->`.
    pub(in crate::sema) fn member_base(
        &mut self,
        written: &ast::Expr,
        is_arrow: bool,
    ) -> Result<Expr> {
        if !is_arrow {
            return self.expr(written);
        }
        let (mut operand, span) = (vec![self.expr(written)?], written.span);
        for _ in 0..MAX_ARROWS {
            let Some(next) = self.overloaded("->", &mut operand, span)? else { break };
            operand.push(next);
        }
        let pointer = operand.swap_remove(0);
        if !pointer.ty.is_pointer() && !pointer.ty.is_c_array() {
            return Err(Problem::error(
                span,
                format!("{} is not a pointer; did you mean '.'?", self.describe(&pointer)),
            ));
        }
        self.dereference(pointer, span)
    }

    pub(super) fn member(&mut self, object: Expr, name: &Name, span: Span) -> Result<Expr> {
        let ident = name.last.ident;
        match object.ty.kind {
            Kind::Class(_) => match self.member_entity(&object, name)? {
                Entity::Field(member) => {
                    self.check_access(member.class, member.access, ident)?;
                    let object = self.qualified_object(object, name)?;
                    let object = self.subobject(object, member.class)?;
                    Ok(self.field_of(object, &member, span))
                }
                Entity::Functions(_) => Err(Problem::error(
                    span,
                    format!("the method '{}' must be called", ident.symbol),
                )),
                entity => Ok(object.effects_then(self.entity_value(entity, name)?)),
            },
            Kind::Vector { scalar, lanes, .. } => {
                let indices = swizzle_indices(ident.symbol.as_str(), lanes)
                    .ok_or_else(|| self.no_member(object.ty, ident))?;
                if object.ty.is_wide_vector() {
                    return self.wide_swizzle(object, scalar, &indices, span);
                }
                Ok(self.swizzle(object, scalar, &indices, span))
            }
            Kind::Matrix { scalar, columns, rows } if ident.symbol.as_str() == "columns" => {
                let matrix = addressable(object);
                let ty = self.types.array(
                    Ty::with_lanes(scalar, rows).qualified(matrix.ty.qualifiers),
                    Some(columns.into()),
                    false,
                );
                Ok(part(matrix, ty, span, |matrix| ExprKind::Field(matrix, 0)))
            }
            _ => Err(self.no_member(object.ty, ident)),
        }
    }

    /// What `name` means in the class of `object`.
    pub(in crate::sema) fn member_entity(&mut self, object: &Expr, name: &Name) -> Result<Entity> {
        self.complete(object.ty, object.span).or_else(|problem| {
            if self.is_being_defined(object.ty) { Ok(()) } else { Err(problem) }
        })?;
        let scope = self.scope_of_type(object.ty, object.span)?;
        let entity = if is_qualified(name) {
            let named = self.member_qualifier(scope, name)?;
            let entity = self.lookup_part(named, name.last.ident, false)?;
            if let Some(named) = named.filter(|&named| !self.scope_includes(scope, named))
                && self.class_of(named).is_some()
            {
                let message = format!(
                    "'{}' is not a member of '{}'",
                    self.qualify(named, name.last.ident.symbol.as_str()),
                    self.show(object.ty.unqualified())
                );
                return Err(Problem::error(name.span, message));
            }
            entity
        } else {
            self.try_lookup(Some(scope), name.last.ident, false)?
                .ok_or_else(|| self.no_member(object.ty, name.last.ident))?
        };
        self.with_arguments(entity, &name.last)
    }

    fn is_being_defined(&self, ty: Ty) -> bool {
        ty.class().is_some_and(|class| {
            matches!(self.class(class).state, crate::sema::decl::ClassState::Open)
        })
    }

    pub(in crate::sema) fn no_member(&self, ty: Ty, name: Ident) -> Box<Problem> {
        let message =
            format!("no member named '{}' in '{}'", name.symbol, self.show(ty.unqualified()));
        let message = match ty.kind {
            Kind::Class(class) => {
                let names = self.scope(self.class(class).scope).names.keys();
                with_suggestion(
                    message,
                    closest(name.symbol.as_str(), names.map(|name| name.as_str())),
                )
            }
            Kind::Pointer(_) => with_suggestion(message, Some("->")),
            Kind::Vector { lanes, .. } => {
                let lanes = usize::from(lanes.min(4));
                format!(
                    "{message}: a swizzle takes up to four of '{}', or of '{}'",
                    &"xyzw"[..lanes],
                    &"rgba"[..lanes]
                )
            }
            _ => message,
        };
        Problem::error(name.span, message)
    }

    /// A member of `object`, which has the very class that declares it.
    pub(in crate::sema) fn field_of(&self, object: Expr, member: &Member, span: Span) -> Expr {
        let object = addressable(object);
        let mut qualifiers = object.ty.qualifiers;
        qualifiers.is_const &= !member.is_mutable;
        let ty = member.ty.qualified(qualifiers);
        let field = part(object, ty, span, |object| ExprKind::Field(object, member.offset));
        match member.bits {
            Some(bits) => part(field, ty, span, |unit| ExprKind::Bits(unit, bits)),
            None => self.through_reference(field),
        }
    }

    /// `*this`; with `class`, the object that has that class's members, out through any lambdas.
    pub(super) fn this(&mut self, class: Option<ClassId>, span: Span) -> Result<Expr> {
        let missing = || {
            Problem::error(
                span,
                "there is no object here: this is not a method, or it is a static one",
            )
        };
        let mut object = self.cx.this.clone().ok_or_else(missing)?;
        while let Some(own) = object.ty.class() {
            let has_members =
                |class| self.scope_includes(self.class(own).scope, self.class(class).scope);
            if class.map_or(!self.class(own).is_closure, has_members) {
                return Ok(Expr { span, ..object });
            }
            object = self.captured_this(object).ok_or_else(missing)?;
        }
        Err(missing())
    }

    pub(super) fn swizzle(&self, vector: Expr, scalar: Scalar, indices: &[u8], span: Span) -> Expr {
        let mut padded = [0; 4];
        padded[..indices.len()].copy_from_slice(indices);
        let ty = Ty::with_lanes(scalar, indices.len() as u8)
            .spelt_as(vector.ty)
            .qualified(vector.ty.qualifiers);
        let repeats = (1..indices.len()).any(|index| indices[..index].contains(&indices[index]));
        match (vector.kind, indices) {
            (ExprKind::Lanes(whole, outer), _) => {
                let indices: Vec<_> =
                    indices.iter().map(|&index| outer[usize::from(index)]).collect();
                self.swizzle(*whole, scalar, &indices, span)
            }
            (kind, _) => {
                let mut vector = Expr { kind, ..vector };
                if !vector.is_value() && (repeats || !vector.is_addressable()) {
                    let (ty, span) = (vector.ty, vector.span);
                    vector = Expr::value(ExprKind::Load(Box::new(vector)), ty, span);
                }
                match (vector.is_value(), indices) {
                    (true, &[lane]) => {
                        self.op(Op::Extract(Value(0), lane.into()), vec![vector], ty, span)
                    }
                    (true, _) => self.op(Op::Swizzle(Value(0), padded), vec![vector], ty, span),
                    (false, &[lane]) => part(vector, ty, span, |vector| {
                        ExprKind::Field(vector, u32::from(lane) * scalar.size())
                    }),
                    (false, _) => part(vector, ty, span, |vector| ExprKind::Lanes(vector, padded)),
                }
            }
        }
    }

    pub(in crate::sema) fn subscript(
        &mut self,
        base: Expr,
        index: Expr,
        span: Span,
    ) -> Result<Expr> {
        // A class's own `operator[]` goes first.
        let mut operands = vec![base, index];
        if operands[0].ty.class().is_some()
            && let Some(result) = self.overloaded("[]", &mut operands, span)?
        {
            return Ok(result);
        }
        let (index, mut base) = (operands.swap_remove(1), operands.swap_remove(0));
        if base.ty.class().is_some() && self.arithmetic_type(&base).is_some() {
            base = self.arithmetic_operand(base)?;
        }
        let index = self.arithmetic_operand(index)?;
        // C allows `index[pointer]`.
        if index.ty.is_pointer() && self.arithmetic_scalar(base.ty).is_some() {
            return self.subscript(index, base, span);
        }
        let (index_type, index_span) = (index.ty, index.span);
        let not_integer = |this: &Self| {
            Problem::error(
                index_span,
                format!("a subscript must be an integer, not '{}'", this.show(index_type)),
            )
        };
        let (element, count) = match base.ty.kind {
            Kind::Pointer(_) => {
                let pointer = self.load(base)?;
                let pointer =
                    self.advance(pointer, index, false, span)?.ok_or_else(|| not_integer(self))?;
                return self.dereference(pointer, span);
            }
            Kind::Array { element, length, .. } => (self.types.get(element), length.unwrap_or(0)),
            Kind::Vector { scalar, lanes, .. } => {
                (Ty::from(scalar).spelt_as(base.ty), lanes.into())
            }
            Kind::Matrix { scalar, columns, rows } => {
                (Ty::with_lanes(scalar, rows), columns.into())
            }
            _ => {
                return Err(Problem::error(
                    span,
                    format!(
                        "{} can't be subscripted with '{}'",
                        self.describe(&base),
                        self.show(index_type)
                    ),
                ));
            }
        };
        self.complete(element, span)?;
        let index = self.index_value(index).ok_or_else(|| not_integer(self))?;
        let (ty, stride) = (element.qualified(base.ty.qualifiers), self.types.size(element));
        // A constant index that is in range names a part, which needs no address.
        let known = self
            .literal_of(&index)
            .and_then(|index| u32::try_from(index.to_int()).ok())
            .filter(|&index| index < count);
        Ok(match (known, base.ty.kind) {
            (Some(lane), Kind::Vector { scalar, .. }) => {
                self.swizzle(base, scalar, &[lane as u8], span)
            }
            (Some(index), _) if base.is_value() => self.extract(base, index, ty),
            (Some(index), _) => part(base, ty, span, |base| ExprKind::Field(base, index * stride)),
            // A swizzle's index is mapped to a lane of the vector underneath.
            (None, _) if let ExprKind::Lanes(vector, lanes) = base.kind => {
                let index = Box::new(self.swizzled_lane(lanes, index));
                part(*vector, ty, span, |base| ExprKind::Element { base, index, stride })
            }
            (None, _) => {
                // A value that is indexed at run time must be in memory.
                let base = if base.is_addressable() { base } else { temporary(self.load(base)?) };
                part(base, ty, span, |base| ExprKind::Element {
                    base,
                    index: Box::new(index),
                    stride,
                })
            }
        })
    }

    /// `lanes[index]`, looked up in a number that has two bits for each of them.
    fn swizzled_lane(&mut self, lanes: [u8; 4], index: Expr) -> Expr {
        let span = index.span;
        let number = |value| Expr::literal(Literal::u32(value), span);
        let table = lanes.iter().rfold(0, |table, &lane| table << 2 | u32::from(lane));
        let index = self.convert_numeric(index, Ty::UINT);
        let shift = self.binary_op(BinaryOp::Shl, index, number(1), Ty::UINT, span);
        let shifted = self.binary_op(BinaryOp::Shr, number(table), shift, Ty::UINT, span);
        self.binary_op(BinaryOp::And, shifted, number(3), Ty::UINT, span)
    }
}

/// A place inside `whole`, which lives as long as `whole` does.
pub(super) fn part(
    whole: Expr,
    ty: Ty,
    span: Span,
    kind: impl FnOnce(Box<Expr>) -> ExprKind,
) -> Expr {
    let category =
        if whole.category == Category::Place { Category::Place } else { Category::Expiring };
    Expr { kind: kind(Box::new(whole)), ty, category, span }
}

fn swizzle_indices(name: &str, lanes: u8) -> Option<SmallVec<[u8; 8]>> {
    let half = lanes.div_ceil(2);
    let indices: SmallVec<[u8; 8]> = match name {
        "lo" => (0..half).collect(),
        "hi" => (half..2 * half).collect(),
        "even" => (0..half).map(|index| 2 * index).collect(),
        "odd" => (0..half).map(|index| 2 * index + 1).collect(),
        _ if lanes > 4
            && let Some(digits) = name.strip_prefix(['s', 'S']) =>
        {
            digits.chars().map(|digit| Some(digit.to_digit(16)? as u8)).collect::<Option<_>>()?
        }
        _ => ["xyzw", "rgba"].iter().find_map(|set| {
            name.chars().map(|letter| set.find(letter).map(|index| index as u8)).collect()
        })?,
    };
    (matches!((indices.len(), lanes), (1..=4, _) | (8 | 16 | 32, 5..))
        && indices.iter().all(|&index| index < lanes))
    .then_some(indices)
}
