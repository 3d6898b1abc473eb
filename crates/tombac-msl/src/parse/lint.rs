//! What Apple's compiler rejects on sight, even in a template that is never instantiated.

use std::fmt::Display;

use super::Parser;
use super::class::Bodies;
use super::lookahead::Within;
use super::name::ParsedName;
use crate::lex::Kind;
use crate::problem::Problem;
use crate::source::Span;
use crate::versions;

impl Parser<'_> {
    /// Checks that the chosen version of MSL has `what`, which came with the version `since`.
    pub(super) fn lint_version(&mut self, span: Span, what: impl Display, since: u32) {
        let chosen = self.linted_version.filter(|_| !span.is_builtin());
        let problem = chosen.and_then(|chosen| versions::too_new(span, what, since, chosen));
        self.leniencies.extend(problem.map(|problem| *problem));
    }

    /// Checks the one keyword that early versions lack, where it first stands.
    pub(super) fn lint_keywords(&mut self) {
        let first = |_| self.tokens.iter().find(|token| token.kind == Kind::Bfloat);
        if let Some(span) = self.linted_version.and_then(first).map(|token| token.span) {
            self.lint_version(span, "'bfloat'", versions::BFLOAT);
        }
    }

    /// A name in a template must be declared there, unless it is called with arguments, whose types
    /// may lead to it. Analysis would miss it only in an instance.
    pub(super) fn lint_operand(&mut self, parsed: &ParsedName) {
        let name = parsed.name.last.ident;
        let has_arguments = self.at(Kind::OpenParen) && self.peek(1) != Kind::CloseParen;
        if self.linted_version.is_some()
            && self.in_template
            && self.bodies == Bodies::Parse
            && parsed.meaning.is_none()
            && matches!(parsed.within, Within::Unqualified)
            && !(has_arguments || self.at(Kind::Less) || parsed.name.last.arguments.is_some())
            && !name.symbol.as_str().starts_with("__")
        {
            let message = format!("use of undeclared identifier '{}' in a template", name.symbol);
            self.leniencies.push(*Problem::leniency(name.span, message));
        }
    }
}
