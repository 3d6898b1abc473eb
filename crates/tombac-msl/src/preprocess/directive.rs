//! Carries out the lines that start with `#`.

use std::sync::Arc;

use super::Preprocessor;
use super::define::{Definition, Macro};
use crate::lex::{Kind, Token, literal};
use crate::problem::Problem;
use crate::problem::Result;
use crate::source::Span;
use crate::symbol::Symbol;

/// An `#if` whose `#endif` is still to come.
pub(super) struct Conditional {
    pub span: Span,
    was_taken: bool,
    has_else: bool,
}

impl Preprocessor<'_> {
    /// The file's next token is the `#` of a directive.
    pub(super) fn directive(&mut self) -> Result<()> {
        let line = self.take_line();
        let [_, name, rest @ ..] = &line[..] else { return Ok(()) };
        match name.word_text() {
            "define" => self.define(name, rest),
            "undef" => {
                if let Some(name) = self.macro_name(name, rest)? {
                    self.macros.remove(&name);
                }
                Ok(())
            }
            "include" | "include_next" | "import" => self.include(name, rest),
            "if" | "ifdef" | "ifndef" => {
                let conditional =
                    Conditional { span: name.span, was_taken: false, has_else: false };
                self.current().conditionals.push(conditional);
                self.choose_branch(line)
            }
            "elif" | "elifdef" | "elifndef" | "else" | "endif" => self.choose_branch(line),
            "error" => self.error(name.span, self.literals.join(rest)),
            "warning" => self.report(*Problem::warning(name.span, self.literals.join(rest))),
            "pragma" => self.pragma(rest, name.span),
            "line" => {
                let operands = self.expand_all(rest, name.span)?;
                self.line_mark(&operands, line[line.len() - 1].span)
            }
            _ if name.kind == Kind::Number => self.line_mark(&line[1..], name.span),
            _ => {
                let name_text = self.literals.spelling(name);
                self.error(name.span, format!("invalid preprocessing directive '#{name_text}'"))
            }
        }
    }

    fn take_line(&mut self) -> Vec<Token> {
        let file = self.current();
        let mut line = Vec::new();
        while line.is_empty() || !file.peek().starts_line {
            line.push(file.peek());
            file.position += 1;
        }
        line
    }

    pub(super) fn define(&mut self, directive: &Token, rest: &[Token]) -> Result<()> {
        let Some(name) = self.macro_name(directive, rest)? else { return Ok(()) };
        let definition = match Definition::parse(&rest[0], &rest[1..]) {
            Ok(definition) => definition,
            Err(problem) => return self.report(*problem),
        };
        if let Some(Macro::Defined(old)) = self.macros.get(&name).map(Arc::as_ref)
            && !old.span.is_builtin()
            && !old.is_same(&definition, &self.literals)
        {
            let warning = Problem::warning(definition.span, format!("'{name}' macro redefined"));
            self.report(*warning.note(old.span, "previous definition is here"))?;
        }
        self.macros.insert(name, Arc::new(Macro::Defined(definition)));
        Ok(())
    }

    fn macro_name(&mut self, directive: &Token, rest: &[Token]) -> Result<Option<Symbol>> {
        match rest.first() {
            Some(token) if token.word.is_some() => return Ok(token.word),
            Some(token) => self.error(token.span, "macro name must be an identifier")?,
            None => self.error(directive.span.after(), "macro name missing")?,
        }
        Ok(None)
    }

    /// Starting with `line`, passes over the branches of the innermost conditional until one is
    /// taken or the conditional ends.
    fn choose_branch(&mut self, mut line: Vec<Token>) -> Result<()> {
        loop {
            let (name, rest) = (&line[1], &line[2..]);
            let directive = name.word_text();
            let Some(mut conditional) = self.current().conditionals.pop() else {
                return self.error(name.span, format!("#{directive} without #if"));
            };
            if directive == "endif" {
                return Ok(());
            }
            if conditional.has_else {
                self.error(name.span, format!("#{directive} after #else"))?;
            }
            let is_taken = !conditional.was_taken
                && match directive {
                    "else" => true,
                    "if" | "elif" => self.condition(rest, name.span)?,
                    _ => self.macro_name(name, rest)?.is_some_and(|name| {
                        self.macros.contains_key(&name) != directive.ends_with("ndef")
                    }),
                };
            conditional.was_taken |= is_taken;
            conditional.has_else |= directive == "else";
            let file = self.current();
            file.conditionals.push(conditional);
            if is_taken {
                return Ok(());
            }
            file.position = end_of_branch(&file.file.tokens, file.position);
            if file.peek().kind == Kind::End {
                return Ok(());
            }
            line = self.take_line();
        }
    }

    /// Pragmas that only concern Apple's warnings, or that aren't known, are ignored.
    pub(super) fn pragma(&mut self, tokens: &[Token], span: Span) -> Result<()> {
        let named = tokens.iter().find(|token| token.kind == Kind::String);
        let named = named.map(|token| literal::string(self.literals.spelling(token)));
        match (tokens.first().map_or("", Token::word_text), named) {
            ("once", _) => {
                let file = self.current().file.clone();
                self.files.include_only_once(&file);
            }
            ("push_macro", Some(name)) => {
                let name = Symbol::new(&name);
                self.saved_macros.entry(name).or_default().push(self.macros.get(&name).cloned());
            }
            ("pop_macro", Some(name)) => {
                let name = Symbol::new(&name);
                match self.saved_macros.get_mut(&name).and_then(Vec::pop) {
                    Some(Some(saved)) => self.macros.insert(name, saved),
                    Some(None) => self.macros.remove(&name),
                    None => None,
                };
            }
            ("message", Some(message)) => self.report(*Problem::warning(span, message))?,
            ("pack", _) => self.pragma_pack(&tokens[1..], span)?,
            (super::print::PRAGMA, _) => self.macros.clear(),
            _ => self.pragma_tuning(tokens, span),
        }
        Ok(())
    }

    fn line_mark(&mut self, operands: &[Token], directive: Span) -> Result<()> {
        let number = operands.first().and_then(|token| self.literals.spelling(token).parse().ok());
        let Some(number) = number else {
            return self.error(directive, "#line directive requires a positive integer argument");
        };
        let name = operands.get(1).filter(|token| token.kind == Kind::String);
        let name = name.map(|token| literal::string(self.literals.spelling(token)).into());
        self.sources.add_line_mark(directive, number, name);
        Ok(())
    }
}

/// The position of the `#` that ends the branch around `start`, or of the end of the file.
pub(super) fn end_of_branch(tokens: &[Token], start: usize) -> usize {
    let mut depth = 0;
    for (offset, pair) in tokens[start..].windows(2).enumerate() {
        if pair[0].kind == Kind::Hash && pair[0].starts_line && !pair[1].starts_line {
            match pair[1].word_text() {
                "if" | "ifdef" | "ifndef" => depth += 1,
                "elif" | "elifdef" | "elifndef" | "else" | "endif" if depth == 0 => {
                    return start + offset;
                }
                "endif" => depth -= 1,
                _ => {}
            }
        }
    }
    tokens.len() - 1
}
