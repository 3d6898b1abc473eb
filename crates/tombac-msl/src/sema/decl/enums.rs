//! Enumerations.

use super::UNNAMED;
use crate::ast;
use crate::ir::{Literal, Scalar};
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::sema::promotion::promote;
use crate::sema::scope::{Entity, ScopeKind, redefinition};
use crate::symbol::Symbol;
use crate::tree::Expr;
use crate::types::{EnumId, EnumType, Kind, Ty};

impl Sema {
    /// Defines, declares or looks up an enum.
    pub(in crate::sema) fn enum_specifier(&mut self, written: &ast::Enum) -> Result<Ty> {
        let is_reference =
            written.enumerators.is_none() && written.underlying.is_none() && !written.is_scoped;
        if let Some(name) = written.name.as_ref().filter(|_| is_reference)
            && let Ok(Entity::Type(ty)) = self.probe(|this| this.lookup(name, true))?
        {
            return Ok(ty);
        }
        let fixed = match &written.underlying {
            Some(underlying) => match self.resolve_concrete(underlying)?.kind {
                Kind::Scalar(scalar) if !scalar.is_float() => Some(scalar),
                Kind::SignedChar => Some(Scalar::I8),
                _ => {
                    return Err(Problem::error(
                        underlying.span,
                        "the underlying type of an enum must be an integer type",
                    ));
                }
            },
            None => written.is_scoped.then_some(Scalar::I32),
        };
        let id = self.declare_enum(written, fixed.unwrap_or(Scalar::U32))?;
        if fixed.is_some_and(|fixed| fixed != self.types.enumeration(id).scalar) {
            return Err(Problem::error(
                written.span,
                "this enum was declared with another underlying type",
            ));
        }
        if let Some(enumerators) = &written.enumerators {
            self.define_enum(id, written, enumerators, fixed)?;
        }
        Ok(Kind::Enum(id).into())
    }

    fn declare_enum(&mut self, written: &ast::Enum, scalar: Scalar) -> Result<EnumId> {
        let name = written.name.as_ref().map(|name| name.last.ident);
        if let Some(name) = name
            && let Some(Entity::Type(Ty { kind: Kind::Enum(id), .. })) =
                self.own(self.cx.scope, name.symbol)
        {
            let is_defined = !self.scope(self.enum_scopes[id.index()]).names.is_empty();
            if is_defined && written.enumerators.is_some() {
                return Err(redefinition(name, self.scope(self.cx.scope).names[&name.symbol].span));
            }
            return Ok(*id);
        }
        let id = EnumId(self.types.enums.len() as u32);
        self.types.enums.push(EnumType {
            name: name
                .map_or(UNNAMED.into(), |name| self.qualify(self.cx.scope, name.symbol.as_str())),
            short_name: name.map_or_else(|| Symbol::new(UNNAMED), |name| name.symbol),
            scalar,
            promoted: (!written.is_scoped).then(|| promote(scalar)),
            is_fixed: written.underlying.is_some(),
        });
        let scope = self.new_scope(ScopeKind::Enum(id), Some(self.cx.scope));
        self.enum_scopes.push(scope);
        if let Some(name) = name {
            self.declare(name, Entity::Type(Kind::Enum(id).into()))?;
        }
        Ok(id)
    }

    fn define_enum(
        &mut self,
        id: EnumId,
        written: &ast::Enum,
        enumerators: &[(ast::Ident, Option<std::sync::Arc<ast::Expr>>)],
        fixed: Option<Scalar>,
    ) -> Result<()> {
        let scope = self.enum_scopes[id.index()];
        let narrowest = |values: &[i128], scalars: &[Scalar]| {
            let holds = |scalar| {
                values.iter().all(|&value| Literal::from_int(scalar, value).to_int() == value)
            };
            scalars.iter().copied().find(|&scalar| holds(scalar)).unwrap_or(Scalar::U64)
        };
        let widths = [Scalar::I32, Scalar::U32, Scalar::I64];

        // Until the closing brace, the enumerators are plain integers.
        let mut values = Vec::new();
        for (name, value) in enumerators {
            let value = match value {
                Some(value) => self.within(scope, |this| this.constant_integer(value))?,
                None => values.last().map_or(0, |previous| previous + 1),
            };
            let literal =
                Literal::from_int(fixed.unwrap_or_else(|| narrowest(&[value], &widths)), value);
            if literal.to_int() != value {
                return Err(Problem::error(
                    name.span,
                    format!("the value {value} does not fit in '{}'", literal.scalar.name()),
                ));
            }
            self.declare_in(
                scope,
                *name,
                Entity::value(Expr::literal(literal, name.span), literal.scalar.into(), None),
            )?;
            values.push(value);
        }

        let small: &[_] = &[Scalar::U8, Scalar::I8, Scalar::U16, Scalar::I16];
        let sizes =
            [if written.is_packed { small } else { &[] }, &[Scalar::U32, Scalar::I32, Scalar::I64]];
        let scalar = fixed.unwrap_or_else(|| narrowest(&values, &sizes.concat()));
        let promoted = fixed.map_or_else(|| narrowest(&values, &widths), promote);
        let entry = &mut self.types.enums[id.index()];
        (entry.scalar, entry.promoted) = (scalar, (!written.is_scoped).then_some(promoted));
        let ty = Ty::new(Kind::Enum(id));
        for ((name, _), value) in enumerators.iter().zip(values) {
            let entity = Entity::value(
                Expr::literal(Literal::from_int(scalar, value), name.span).retyped(ty),
                ty,
                None,
            );
            self.bind(scope, *name, entity.clone());
            if !written.is_scoped {
                self.declare(*name, entity)?;
            }
        }
        Ok(())
    }
}
