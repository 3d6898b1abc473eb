//! `metal::initializer_list`: a view of a braced list, which constructors prefer.

use super::Sema;
use super::candidate::Call;
use super::make::{compose, size_literal, temporary};
use crate::ast::BaseType;
use crate::problem::Result;
use crate::source::Span;
use crate::tree::{Expr, ExprKind, Item};
use crate::types::{Arg, ClassId, TemplateId, Ty};

const NAME: &str = "initializer_list";

impl Sema {
    pub(super) fn is_initializer_list(&self, template: TemplateId) -> bool {
        let name = self.template(template).name;
        name.span.is_builtin() && name.symbol.as_str() == NAME
    }

    /// The `T` of an `initializer_list<T>`.
    pub(super) fn listed_type(&self, ty: Ty) -> Option<Ty> {
        let (template, arguments) = self.class(ty.class()?).instance?;
        match self.types.list(arguments)[..] {
            [Arg::Type(element)] if self.is_initializer_list(template) => Some(element),
            _ => None,
        }
    }

    /// The `ty`, an `initializer_list<element>`, that shows `items`.
    pub(super) fn list_view(
        &mut self,
        ty: Ty,
        element: Ty,
        items: Vec<Item>,
        span: Span,
    ) -> Result<Expr> {
        self.complete(ty, span)?;
        let count = items.len();
        if count == 0 {
            return Ok(Expr::zero(ty, span));
        }
        let values = items.into_iter().map(|item| self.convert(item.value, element));
        let values = values.collect::<Result<_>>()?;
        let array = self.array_of(element, Some(count as i128), false, span)?;
        let first = self.address_of(temporary(compose(values, array, span)), span);
        Ok(compose(vec![first, size_literal(count as u64, span)], ty, span))
    }

    /// The `ty` that a constructor makes from all of `items` as one list, if one does.
    pub(super) fn construct_from_list(
        &mut self,
        ty: Ty,
        class: ClassId,
        items: &[Item],
        span: Span,
    ) -> Result<Option<Expr>> {
        let mut constructors = self.class(class).constructors.clone();
        constructors.retain(|callable| {
            let first = self.written(*callable).and_then(|written| written.parameters.first());
            first.is_some_and(|first| {
                matches!(&*first.ty.base, BaseType::Named(name) if name.last.ident.symbol.as_str() == NAME)
            })
        });
        if constructors.is_empty() || items.is_empty() {
            return Ok(None);
        }
        let list = vec![Expr::value(ExprKind::List(items.to_vec()), Ty::VOID, span)];
        let chosen = self.try_resolve(&constructors, &Call::new(&list, span))?;
        chosen.map(|constructor| self.call_constructor(ty, constructor, list, span)).transpose()
    }
}
