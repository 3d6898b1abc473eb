//! Questions about the syntax tree that need no analysis.

use std::sync::Arc;

use crate::ast::{self, Attribute, BaseType, Ident, Name, TemplateArgument};
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::symbol::Symbol;

pub(super) fn find_attribute<'a>(attributes: &'a [Attribute], name: &str) -> Option<&'a Attribute> {
    attributes.iter().find(|attribute| attribute.name.symbol.as_str() == name)
}

pub(super) fn only_argument(attribute: &Attribute) -> Result<&Arc<ast::Expr>> {
    match &attribute.arguments[..] {
        [argument] => Ok(argument),
        _ => Err(Problem::error(
            attribute.span,
            format!("the attribute '{}' takes one argument", attribute.name.symbol),
        )),
    }
}

pub(super) fn attribute_range(attribute: &Attribute, value: i128) -> Result<u32> {
    let message =
        || format!("{value} is out of range for the attribute '{}'", attribute.name.symbol);
    u32::try_from(value).map_err(|_| Problem::error(attribute.span, message()))
}

pub(super) fn declarator_name(declarator: &ast::Declarator) -> Result<Ident> {
    let name = declarator.name.as_ref().map(|name| name.last.ident);
    name.ok_or_else(|| Problem::error(declarator.span, "this declaration needs a name"))
}

pub(super) fn is_qualified(name: &Name) -> bool {
    name.global || name.decltype.is_some() || !name.qualifiers.is_empty()
}

/// The name that is all of `argument`; such a one may be a type, a value or a template.
pub(super) fn lone_name(argument: &TemplateArgument) -> Option<&Name> {
    match argument {
        TemplateArgument::Type(ty)
            if ty.derived.is_empty() && ty.qualifiers == ast::Qualifiers::default() =>
        {
            if let BaseType::Named(name) = &*ty.base {
                Some(name)
            } else {
                None
            }
        }
        TemplateArgument::Value(value) if let ast::ExprKind::Name(name) = &value.kind => Some(name),
        _ => None,
    }
}

/// The name of the template parameter that the `auto` of a function's parameter stands for.
pub(super) fn auto_parameter(index: usize, span: Span) -> Ident {
    Ident { symbol: Symbol::new(&format!("auto:{index}")), span }
}
