//! Template declarations, their parameters, and explicit instantiations.

use std::sync::Arc;

use super::Parser;
use super::scope::ScopeKind;
use crate::ast::{Attribute, Decl, TemplateArgument, TemplateParameter, TemplateParameterKind};
use crate::lex::Kind;
use crate::problem::{Problem, Result};
use crate::stdlib::NameKind;

impl Parser<'_> {
    pub(super) fn template(
        &mut self,
        attributes: Vec<Attribute>,
        out: &mut Vec<Decl>,
    ) -> Result<()> {
        let (start, outer) = (self.advance().span, self.scopes.current());
        self.scopes.open(ScopeKind::Template);
        let parameters = self.at(Kind::Less).then(|| self.template_parameters()).transpose()?;
        let mut declared = Vec::new();
        let was_in_template = std::mem::replace(&mut self.in_template, true);
        let parsed = self.declaration(attributes, &mut declared);
        self.in_template = was_in_template;
        parsed?;
        self.scopes.resume(outer);
        let Ok([declared]) = <[Decl; 1]>::try_from(declared) else {
            return Err(Problem::error(start, "a template must declare exactly one name"));
        };
        out.push(match parameters {
            Some(parameters) => Decl::Template(parameters.into(), Arc::new(declared)),
            None => Decl::Instantiation(Arc::new(declared)),
        });
        Ok(())
    }

    fn template_parameters(&mut self) -> Result<Vec<TemplateParameter>> {
        self.list(Kind::Greater, Self::template_parameter)
    }

    fn template_parameter(&mut self) -> Result<TemplateParameter> {
        let start = self.span();
        let (kind, name_kind) = if self.eat(Kind::Template) {
            let outer = self.scopes.current();
            self.scopes.open(ScopeKind::Template);
            self.require(Kind::Less)?;
            let is_variadic = self.template_parameters()?.iter().any(|inner| inner.is_pack);
            self.scopes.resume(outer);
            (TemplateParameterKind::Template { is_variadic }, NameKind::TypeTemplate)
        } else if self.at_type_parameter() {
            (TemplateParameterKind::Type, NameKind::Type)
        } else {
            let value = self.parameter()?;
            return Ok(TemplateParameter {
                name: value.name,
                kind: TemplateParameterKind::Value(value.ty),
                is_pack: value.is_pack,
                default: value.default.map(TemplateArgument::Value),
                span: value.span,
            });
        };
        if !self.eat(Kind::Class) {
            self.expect(Kind::Typename)?;
        }
        let is_pack = self.eat(Kind::Ellipsis);
        let name = self.optional_ident();
        let default = self.eat(Kind::Assign).then(|| self.type_id()).transpose()?;
        if let Some(name) = name {
            self.scopes.insert(self.scopes.current(), name.symbol, name_kind.into());
        }
        let default = default.map(TemplateArgument::Type);
        Ok(TemplateParameter { name, kind, is_pack, default, span: self.since(start) })
    }

    /// Tells `typename T` from `typename T::type N`.
    fn at_type_parameter(&self) -> bool {
        matches!(self.kind(), Kind::Typename | Kind::Class)
            && self.peek(1) != Kind::Scope
            && !(self.peek(1) == Kind::Identifier
                && matches!(self.peek(2), Kind::Scope | Kind::Less))
    }
}
