//! The pragmas that tune the optimiser: those that unroll the next loop, and those that turn fast
//! math off for the rest of their scope.

use std::sync::Arc;

use super::Preprocessor;
use crate::lex::{Kind, Token};
use crate::source::{Span, Unroll};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tuning {
    Unroll(Unroll),
    SafeMath,
}

impl Tuning {
    /// A pragma that asks for this.
    pub fn spelling(self) -> &'static str {
        match self {
            Self::Unroll(Unroll::Always) => "unroll",
            Self::Unroll(Unroll::Never) => "nounroll",
            Self::SafeMath => "METAL fp math_mode(safe)",
        }
    }
}

impl Preprocessor<'_> {
    /// Keeps a pragma, if it is one of these, for the next token.
    pub(super) fn pragma_tuning(&mut self, tokens: &[Token], span: Span) {
        let words: Vec<_> = tokens.iter().map(|token| self.literals.spelling(token)).collect();
        let has = |wanted: &[&str]| words.iter().any(|word| wanted.contains(word));
        let tuning = match words[..] {
            ["METAL" | "STDC" | "clang", "fp" | "FP_CONTRACT", ..]
                if has(&["safe", "off", "OFF"]) =>
            {
                Tuning::SafeMath
            }
            ["nounroll", ..] => Tuning::Unroll(Unroll::Never),
            ["unroll", ..] | ["clang", "loop", ..] if has(&["unroll", "unroll_count"]) => {
                let is_refused = has(&["disable", "1"]);
                Tuning::Unroll(if is_refused { Unroll::Never } else { Unroll::Always })
            }
            _ => return,
        };
        self.pending_tunings.push((tuning, span));
    }

    /// Notes what the pragma at `span` governs. It comes before `tokens[place]`.
    pub(super) fn apply_tuning(
        &mut self,
        tuning: Tuning,
        span: Span,
        tokens: &[Token],
        place: usize,
    ) {
        let (before, after) = tokens.split_at(place);
        if let Tuning::Unroll(unroll) = tuning {
            return Arc::make_mut(&mut self.sources.pragmas).set_unroll(after[0].span, unroll);
        }
        let start = self.sources.outside_macros(span);
        let end = unmatched(after.iter(), Kind::OpenBrace, Kind::CloseBrace)
            .filter(|_| !is_in_namespace(before))
            .map(|place| self.sources.outside_macros(after[place].span));
        let pragmas = Arc::make_mut(&mut self.sources.pragmas);
        match end.filter(|end| end.file == start.file && end.end > start.start) {
            Some(end) => pragmas.safe_math_blocks.push((start.file, start.start..end.end)),
            None => pragmas.safe_math_everywhere = true,
        }
    }
}

/// Whether the innermost brace that `before` leaves open is that of a namespace or of `extern "C"`.
fn is_in_namespace(before: &[Token]) -> bool {
    let Some(distance) = unmatched(before.iter().rev(), Kind::CloseBrace, Kind::OpenBrace) else {
        return true;
    };
    let mut head = before.iter().rev().skip(distance + 1).map(|token| token.kind);
    let keyword = head.find(|kind| !matches!(kind, Kind::Identifier | Kind::Scope));
    matches!(keyword, Some(Kind::Namespace | Kind::String))
}

/// The position of the first `closing` token that no `opening` one among `tokens` pairs with.
fn unmatched<'a>(
    mut tokens: impl Iterator<Item = &'a Token>,
    opening: Kind,
    closing: Kind,
) -> Option<usize> {
    let mut depth = 0_i32;
    tokens.position(|token| {
        depth += i32::from(token.kind == opening) - i32::from(token.kind == closing);
        depth < 0
    })
}
