//! Casts, and the constructors of scalars, vectors and matrices.

use crate::ast::CastKind;
use crate::ir::{Op, Scalar, Value};
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::sema::candidate::UserConversions;
use crate::sema::make::{compose, nothing};
use crate::source::Span;
use crate::tree::Expr;
use crate::types::{Kind, Ty, space_name};

impl Sema {
    pub(super) fn cast(
        &mut self,
        kind: CastKind,
        operand: Expr,
        ty: Ty,
        span: Span,
    ) -> Result<Expr> {
        let value = self.cast_value(kind, operand, ty.unqualified(), span)?;
        Ok(self.dereferenced(Expr { span, ..value }))
    }

    /// `T(arguments)`. For a reference, the result is the address.
    pub(in crate::sema) fn construct(
        &mut self,
        ty: Ty,
        mut arguments: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        let ty = ty.unqualified();
        let value = match (ty.kind, arguments.len()) {
            (Kind::Class(class), _) => self.construct_class(ty, class, arguments, span),
            (Kind::Sampler, _) => self.construct_sampler(arguments, span),
            (Kind::Void, 0) => Ok(nothing(span)),
            (_, 0) => self.zero_value(ty, span),
            (_, 1) => self.cast_value(CastKind::CStyle, arguments.remove(0), ty, span),
            (Kind::Vector { .. }, _) => {
                self.widen_half(ty, &mut arguments)?;
                self.assemble(ty, arguments, false, span)
            }
            (Kind::Matrix { .. }, _) => self.matrix_from_list(ty, arguments, span),
            (_, count) => Err(Problem::error(
                span,
                format!("'{}' can't be made from {count} values", self.show(ty)),
            )),
        };
        value.map(|value| Expr { span, ..value })
    }

    fn cast_value(&mut self, kind: CastKind, operand: Expr, ty: Ty, span: Span) -> Result<Expr> {
        let converts = matches!(kind, CastKind::CStyle | CastKind::Static);
        match ty.kind {
            Kind::Void => return Ok(operand.then(nothing(span))),
            Kind::Reference { .. } => return self.cast_reference(kind, operand, ty, span),
            Kind::Class(class) if converts => {
                return self.construct_class(ty, class, vec![operand], span);
            }
            Kind::Sampler if converts => return self.construct_sampler(vec![operand], span),
            _ if operand.is_list()
                || converts && self.cost(&operand, ty, UserConversions::Explicit).is_some() =>
            {
                return self.convert_with(operand, ty, UserConversions::Explicit);
            }
            _ if operand.is_untyped() => return Err(self.mismatch(&operand, ty)),
            _ => {}
        }
        let value = self.arithmetic_operand(operand)?;
        let from = value.ty;
        let is_number = self.types.scalar(from).is_some();
        Ok(match (from.kind, ty.kind) {
            (a, b) if a == b => value,
            (Kind::Pointer(_), Kind::Pointer(_)) => self.cast_pointer(kind, value, ty, span)?,
            (Kind::Pointer(_), Kind::Scalar(scalar)) | (Kind::Scalar(scalar), Kind::Pointer(_))
                if scalar.is_integer() && kind != CastKind::Static =>
            {
                self.address_cast(value, ty, span)
            }
            _ if !converts => return Err(self.bad_cast(from, ty, span)),
            (_, Kind::Scalar(_) | Kind::SignedChar | Kind::Enum(_) | Kind::Vector { .. })
                if is_number =>
            {
                self.convert_numeric(value, ty)
            }
            (Kind::Vector { lanes: a, .. }, Kind::Vector { lanes: b, .. }) if a == b => {
                self.convert_numeric(value, ty)
            }
            // The two have one size, so Apple's compiler lets a cast drop the last lane.
            (
                Kind::Vector { scalar: a, lanes: 4, packed: false, .. },
                Kind::Vector { scalar: b, lanes: 3, packed: false, .. },
            ) if a == b => self.op(Op::Swizzle(Value(0), [0, 1, 2, 0]), vec![value], ty, span),
            (Kind::MemberPointer { .. }, _) if self.member_pointer_cost(ty, from).is_some() => {
                self.convert_member_pointer(value, ty)?
            }
            (_, Kind::Atomic(scalar)) if is_number => {
                self.convert_numeric(value, scalar.into()).retyped(ty)
            }
            (_, Kind::Matrix { scalar, columns, rows }) if is_number => {
                self.diagonal(value, scalar, columns, rows, span)?
            }
            (Kind::Matrix { columns: a, rows: b, .. }, Kind::Matrix { scalar, columns, rows })
                if (a, b) == (columns, rows) =>
            {
                self.map_columns(ty, value, span, |this, column, _| {
                    this.convert_numeric(column, Ty::with_lanes(scalar, rows))
                })?
            }
            _ => return Err(self.bad_cast(from, ty, span)),
        })
    }

    fn bad_cast(&self, from: Ty, to: Ty, span: Span) -> Box<Problem> {
        Problem::error(
            span,
            format!("'{}' can't be cast to '{}' in this way", self.show(from), self.show(to)),
        )
    }

    fn cast_reference(
        &mut self,
        kind: CastKind,
        operand: Expr,
        ty: Ty,
        span: Span,
    ) -> Result<Expr> {
        let referred = self.types.without_reference(ty);
        let converts = matches!(kind, CastKind::CStyle | CastKind::Static)
            && self.cost(&operand, ty, UserConversions::Explicit).is_some();
        if converts || !operand.is_addressable() {
            return self.convert_with(operand, ty, UserConversions::Explicit);
        }
        let (address, pointer) = (self.address_of(operand, span), self.types.pointer(referred));
        Ok(self.cast_pointer(kind, address, pointer, span)?.retyped(ty))
    }

    pub(super) fn cast_pointer(
        &mut self,
        kind: CastKind,
        pointer: Expr,
        ty: Ty,
        span: Span,
    ) -> Result<Expr> {
        let Some((from, to)) = self.types.pointee(pointer.ty).zip(self.types.pointee(ty)) else {
            return Ok(pointer);
        };
        if from.space() != to.space() {
            let (from, to) = (space_name(from.space()), space_name(to.space()));
            return Err(Problem::error(
                span,
                format!("a cast can't change the address space from {from} to {to}"),
            ));
        }
        // A cast between a class and its base moves the pointer, in either direction.
        // `reinterpret_cast` and `const_cast` never do.
        let classes = from
            .class()
            .zip(to.class())
            .filter(|_| matches!(kind, CastKind::CStyle | CastKind::Static));
        for class in classes.iter().flat_map(|&(a, b)| [a, b]) {
            self.instantiate_class(class, span)?;
        }
        let offset = match classes {
            Some((from, to)) => match self.unique_base(from, to, span)? {
                Some(upwards) => Some(upwards as i32),
                None => self.unique_base(to, from, span)?.map(|downwards| -(downwards as i32)),
            },
            None => None,
        };
        let keeps_const = to.is_read_only() || !from.is_read_only();
        let is_allowed = match kind {
            CastKind::CStyle => true,
            CastKind::Reinterpret => keeps_const,
            CastKind::Const => from.kind == to.kind,
            CastKind::Static => {
                keeps_const
                    && (from.kind == to.kind || from.is_void() || to.is_void() || offset.is_some())
            }
        };
        match offset {
            _ if !is_allowed => Err(self.bad_cast(pointer.ty, ty, span)),
            offset => self.adjust_pointer(pointer, offset.unwrap_or(0), ty),
        }
    }

    /// Apple's constructors are overloads, so `float4(xy, s)` is the one that takes two `float2`s.
    fn widen_half(&mut self, ty: Ty, arguments: &mut [Expr]) -> Result<()> {
        let (Some((scalar, 4)), [first, second]) = (ty.lanes(), arguments) else { return Ok(()) };
        let lanes = [&*first, second].map(|part| {
            self.arithmetic_type(part).map(|ty| ty.lanes().map_or(1, |(_, lanes)| lanes))
        });
        let single = match lanes {
            [Some(2), Some(1)] => second,
            [Some(1), Some(2)] => first,
            _ => return Ok(()),
        };
        *single = self.cast_value(
            CastKind::Static,
            single.clone(),
            Ty::with_lanes(scalar, 2),
            single.span,
        )?;
        Ok(())
    }

    /// `float4{a, b}`: lanes that are not given are zero.
    pub(in crate::sema) fn vector_from_list(
        &mut self,
        ty: Ty,
        values: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        self.assemble(ty, values, true, span)
    }

    pub(in crate::sema) fn matrix_from_list(
        &mut self,
        ty: Ty,
        mut values: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        let Kind::Matrix { scalar, columns, rows } = ty.kind else {
            return self.construct(ty, values, span);
        };
        let column = Ty::with_lanes(scalar, rows);
        if values.len() == 1 {
            return self.cast_value(CastKind::CStyle, values.remove(0), ty, span);
        }
        if values.len() != usize::from(columns) {
            return self.assemble(ty, values, false, span);
        }
        let columns =
            values.into_iter().map(|value| self.cast_value(CastKind::Static, value, column, span));
        Ok(compose(columns.collect::<Result<_>>()?, ty, span))
    }

    /// A vector or a matrix from the lanes of `values`, in order.
    fn assemble(&mut self, ty: Ty, values: Vec<Expr>, pads: bool, span: Span) -> Result<Expr> {
        let (scalar, columns, rows) = match ty.kind {
            Kind::Matrix { scalar, columns, rows } => (scalar, columns, rows),
            _ => ty.lanes().map_or((Scalar::F32, 1, 1), |(scalar, lanes)| (scalar, 1, lanes)),
        };
        self.lint_components(scalar, &values);
        // Each value keeps its number of lanes, and takes the scalar type of the result.
        let mut parts = Vec::with_capacity(values.len());
        for value in values {
            let lanes =
                self.arithmetic_type(&value).and_then(Ty::lanes).map_or(1, |(_, lanes)| lanes);
            let at = value.span;
            parts.push(self.cast_value(
                CastKind::Static,
                value,
                Ty::with_lanes(scalar, lanes),
                at,
            )?);
        }
        let (given, wanted) = (
            parts
                .iter()
                .filter_map(|part| part.ty.lanes())
                .map(|(_, lanes)| usize::from(lanes))
                .sum::<usize>(),
            usize::from(columns * rows),
        );
        if given > wanted || given < wanted && !pads {
            return Err(Problem::error(
                span,
                format!("'{}' has {wanted} components, but {given} are given", self.show(ty)),
            ));
        }
        parts.resize(parts.len() + wanted - given, Expr::zero(scalar.into(), span));
        let finish = |lanes: Vec<Expr>| match columns {
            1 => compose(lanes, ty, span),
            _ => compose(
                lanes
                    .chunks(rows.into())
                    .map(|column| compose(column.to_vec(), Ty::with_lanes(scalar, rows), span))
                    .collect(),
                ty,
                span,
            ),
        };
        // Scalars can be used as they are. Vectors are split into lanes, and evaluated only once.
        if parts.len() == wanted {
            return Ok(finish(parts));
        }
        self.once_each(&mut parts.into_iter(), Vec::new(), &|this, parts| {
            let mut lanes = Vec::with_capacity(wanted);
            for part in parts {
                match part.ty.kind {
                    Kind::Vector { lanes: count, .. } => lanes.extend(
                        (0..count.into())
                            .map(|lane| this.extract(part.clone(), lane, scalar.into())),
                    ),
                    _ => lanes.push(part),
                }
            }
            Ok(finish(lanes))
        })
    }

    fn diagonal(
        &mut self,
        value: Expr,
        scalar: Scalar,
        columns: u8,
        rows: u8,
        span: Span,
    ) -> Result<Expr> {
        let value = self.convert_numeric(value, scalar.into());
        self.once(value, |_, value| {
            let column = |column| {
                let lanes = (0..rows).map(|row| {
                    if row == column { value.clone() } else { Expr::zero(value.ty, span) }
                });
                compose(lanes.collect(), Ty::with_lanes(scalar, rows), span)
            };
            Ok(compose(
                (0..columns).map(column).collect(),
                Kind::Matrix { scalar, columns, rows }.into(),
                span,
            ))
        })
    }
}
