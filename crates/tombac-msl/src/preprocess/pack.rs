//! `#pragma pack`, which limits the alignment of the members of the classes after it.
//!
//! The limit travels to the parser on each opening brace.

use super::Preprocessor;
use crate::lex::{Kind, Token};
use crate::problem::Result;
use crate::source::Span;
use crate::symbol::Symbol;

#[derive(Default)]
pub(super) struct Packing {
    /// Zero for none.
    pub limit: u8,
    /// What each `push` saved, with its label.
    saved: Vec<(Option<Symbol>, u8)>,
}

impl Preprocessor<'_> {
    /// `()`, `(n)`, `(push [, label] [, n])` or `(pop [, label] [, n])`
    pub(super) fn pragma_pack(&mut self, operands: &[Token], span: Span) -> Result<()> {
        let operands = self.expand_all(operands, span)?;
        let mut words = operands.iter().filter_map(|token| token.word);
        let (action, label) = (words.next(), words.next());
        let number = operands.iter().find(|token| token.kind == Kind::Number);
        let limit = match number.map(|token| self.literals.spelling(token).parse()) {
            Some(Ok(limit @ (0 | 1 | 2 | 4 | 8 | 16))) => Some(limit),
            Some(_) => return self.error(span, "#pragma pack takes 1, 2, 4, 8 or 16"),
            None => None,
        };
        let Packing { limit: current, saved } = &mut self.packing;
        match action.as_ref().map(Symbol::as_str) {
            None => *current = 0,
            Some("push") => saved.push((label, *current)),
            Some("pop") => {
                if let Some(place) = saved.iter().rposition(|it| label.is_none() || it.0 == label) {
                    *current = saved[place].1;
                    saved.truncate(place);
                }
            }
            Some("show") => {}
            Some(_) => return self.error(span, "#pragma pack takes 'push', 'pop' or a number"),
        }
        *current = limit.unwrap_or(*current);
        Ok(())
    }
}
