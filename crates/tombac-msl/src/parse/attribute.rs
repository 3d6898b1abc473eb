//! Attributes, in their three spellings.

use std::sync::Arc;

use super::Parser;
use super::name::plain_name;
use super::primary::node;
use crate::ast::{Attribute, Expr, ExprKind, Ident, TemplateArgument};
use crate::lex::Kind;
use crate::problem::{Problem, Result};
use crate::symbol::Symbol;
use crate::versions;

/// A declaration's attributes are copied to each of its declarators, so there can't be many.
const MAX_ATTRIBUTES: usize = 32;

impl Parser<'_> {
    pub(super) fn is_attribute_at(&self, position: usize) -> bool {
        match self.kind_at(position) {
            Kind::OpenBracket => self.kind_at(position + 1) == Kind::OpenBracket,
            kind => matches!(kind, Kind::Attribute | Kind::Alignas),
        }
    }

    /// Appends the attributes that stand here, if any.
    pub(super) fn attributes(&mut self, attributes: &mut Vec<Attribute>) -> Result<()> {
        while self.is_attribute_at(self.position) {
            match self.kind() {
                Kind::OpenBracket => {
                    attributes.extend(self.enclosed(Kind::CloseBracket, |parser| {
                        parser.list(Kind::CloseBracket, Self::attribute)
                    })?)
                }
                Kind::Attribute => {
                    self.advance();
                    attributes.extend(self.parenthesized(|parser| {
                        parser.require(Kind::OpenParen)?;
                        parser.list(Kind::CloseParen, Self::attribute)
                    })?);
                }
                _ => attributes.push(self.alignas()?),
            }
            if attributes.len() > MAX_ATTRIBUTES {
                let message = format!("more than the limit of {MAX_ATTRIBUTES} attributes");
                return Err(Problem::error(self.span(), message));
            }
        }
        Ok(())
    }

    fn alignas(&mut self) -> Result<Attribute> {
        let name = Ident { symbol: Symbol::new("alignas"), span: self.advance().span };
        let argument = match self.parenthesized(Self::template_argument)? {
            TemplateArgument::Value(value) => value,
            ty => node(ExprKind::AlignOf(ty.into()), self.since(name.span)),
        };
        Ok(Attribute { name, arguments: vec![argument], span: self.since(name.span) })
    }

    fn attribute(&mut self) -> Result<Attribute> {
        let start = self.span();
        if self.peek(1) == Kind::Scope {
            self.position += 2;
        }
        let mut name = self.any_word().ok_or_else(|| self.expected("the name of an attribute"))?;
        if let Some(bare) =
            name.symbol.as_str().strip_prefix("__").and_then(|s| s.strip_suffix("__"))
        {
            name.symbol = Symbol::new(bare);
        }
        let mut arguments = Vec::new();
        if self.at(Kind::OpenParen) {
            let (open, scope) = (self.position, self.scopes.current());
            arguments =
                self.list(Kind::CloseParen, Self::attribute_argument).unwrap_or_else(|_| {
                    self.scopes.resume(scope);
                    self.position = open;
                    self.skip_group();
                    Vec::new()
                });
        }
        if let Some(since) =
            self.linted_version.and_then(|_| versions::of_attribute(name.symbol.as_str()))
        {
            self.lint_version(name.span, format_args!("[[{}]]", name.symbol), since);
        }
        Ok(Attribute { name, arguments, span: self.since(start) })
    }

    /// A lone word is a name even if it is a keyword or a type, as in `[[user(vertex)]]`.
    fn attribute_argument(&mut self) -> Result<Arc<Expr>> {
        let is_lone = matches!(self.peek(1), Kind::CloseParen | Kind::Comma)
            && !matches!(self.kind(), Kind::True | Kind::False);
        match is_lone.then(|| self.any_word()).flatten() {
            Some(word) => Ok(node(ExprKind::Name(plain_name(word)), word.span)),
            None => self.assignment(),
        }
    }
}
