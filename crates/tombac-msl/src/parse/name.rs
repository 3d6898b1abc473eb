//! Qualified names, template arguments and the names of operators.

use std::sync::Arc;

use super::Parser;
use super::lookahead::Within;
use super::scope::Meaning;
use crate::ast::{Expr, Ident, Name, Segment, TemplateArgument, TypeExpr};
use crate::lex::Kind;
use crate::problem::Result;
use crate::stdlib::NameKind;
use crate::symbol::Symbol;

/// Where a name stands, which decides what a `<` after it means.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// In a type or a declarator, where nothing is compared.
    Declared,
    Operand,
    /// After `.` or `->`.
    Member,
}

pub(super) struct ParsedName {
    pub name: Name,
    pub meaning: Option<Meaning>,
    /// Where the last segment was looked up.
    pub within: Within,
    /// The target of a conversion function.
    pub conversion: Option<TypeExpr>,
}

impl Parser<'_> {
    pub(super) fn name(&mut self, role: Role) -> Result<ParsedName> {
        let start = self.span();
        let global = self.eat(Kind::Scope);
        let mut within =
            if global { Within::Scope(self.scopes.global()) } else { Within::Unqualified };
        let mut decltype = None;
        if self.at(Kind::Decltype) {
            decltype = Some(self.decltype_operand()?);
            self.expect(Kind::Scope)?;
            within = Within::Unknown;
        }
        let (mut qualifiers, mut conversion) = (Vec::new(), None);
        loop {
            let (last, meaning) = self.segment(role, within, &mut conversion)?;
            if self.peek(1) == Kind::Star || !self.eat(Kind::Scope) {
                let name = Name { global, decltype, qualifiers, last, span: self.since(start) };
                return Ok(ParsedName { name, meaning, within, conversion });
            }
            qualifiers.push(last);
            within = meaning.into();
        }
    }

    fn segment(
        &mut self,
        role: Role,
        within: Within,
        conversion: &mut Option<TypeExpr>,
    ) -> Result<(Segment, Option<Meaning>)> {
        let has_keyword = self.eat(Kind::Template);
        let (position, start) = (self.position, self.span());
        // Whether a `<` after the name opens template arguments or compares depends on what the
        // name is and where it stands.
        let (ident, meaning, has_arguments);
        if self.at(Kind::Operator) || self.at(Kind::Tilde) {
            let symbol = Symbol::new(&self.special_name(conversion)?);
            (ident, meaning) =
                (Ident { symbol, span: self.since(start) }, Some(NameKind::Function.into()));
            has_arguments = true;
        } else {
            ident = self.ident()?;
            meaning = self.meaning_at(position, within);
            has_arguments = has_keyword
                || match role {
                    Role::Declared => true,
                    Role::Member => self.scan_member_arguments(position).is_some(),
                    Role::Operand => {
                        meaning.is_some_and(|meaning| meaning.kind == NameKind::TypeTemplate)
                            || self.scan_arguments(position, meaning).is_some()
                    }
                };
        }
        let arguments = match has_arguments && self.at(Kind::Less) {
            _ if let Some(target) =
                conversion.as_ref().filter(|_| matches!(role, Role::Member)) =>
            {
                Some(vec![TemplateArgument::Type(target.clone())])
            }
            true => Some(self.list(Kind::Greater, Self::template_argument_or_expansion)?),
            false => None,
        };
        Ok((Segment { ident, arguments }, meaning))
    }

    /// The spelling of an operator, a conversion function or a destructor.
    fn special_name(&mut self, conversion: &mut Option<TypeExpr>) -> Result<String> {
        use Kind::*;
        if self.eat(Tilde) {
            self.ident()?;
            return Ok("~".to_owned());
        }
        self.advance();
        let kind = self.kind();
        let (spelling, length) = match (kind, self.peek(1)) {
            (OpenParen, CloseParen) => ("()", 2),
            (OpenBracket, CloseBracket) => ("[]", 2),
            (HalfShift, _) => (">>", 2),
            (Arrow, Star) => ("->*", 2),
            (Assign | Bang | Tilde | Increment | Decrement | Arrow | Comma, _) => {
                (kind.spelling(), 1)
            }
            _ if kind.binary_operator().is_some() || kind.assigning_operator().is_some() => {
                (kind.spelling(), 1)
            }
            _ => {
                *conversion = Some(self.nested(Self::conversion_type)?);
                ("", 0)
            }
        };
        self.position += length;
        Ok(format!("operator{spelling}"))
    }

    fn template_argument_or_expansion(&mut self) -> Result<TemplateArgument> {
        let argument = self.template_argument()?;
        Ok(if self.eat(Kind::Ellipsis) {
            TemplateArgument::Expansion(argument.into())
        } else {
            argument
        })
    }

    /// A type or a constant, as a template or `sizeof` takes it.
    pub(super) fn template_argument(&mut self) -> Result<TemplateArgument> {
        if self.at_type_argument() {
            Ok(TemplateArgument::Type(self.type_id()?))
        } else {
            Ok(TemplateArgument::Value(self.conditional()?))
        }
    }

    /// `decltype(expression)`
    pub(super) fn decltype_operand(&mut self) -> Result<Arc<Expr>> {
        self.advance();
        self.parenthesized(Self::expression)
    }
}

/// The unqualified name `ident`.
pub(super) fn plain_name(ident: Ident) -> Name {
    let last = Segment { ident, arguments: None };
    Name { global: false, decltype: None, qualifiers: Vec::new(), last, span: ident.span }
}
