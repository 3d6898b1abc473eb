//! Macro definitions.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::lex::{Kind, Literals, Token};
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::symbol::Symbol;

pub(super) type Macros = FxHashMap<Symbol, Arc<Macro>>;

pub(super) enum Macro {
    Defined(Definition),
    Computed(Computed),
}

/// A macro whose expansion the preprocessor works out.
#[derive(Clone, Copy)]
pub(super) enum Computed {
    File,
    Line,
    Counter,
    Pragma,
    HasInclude,
    /// `__has_feature` and its kin, with the names for which it yields 1.
    Has(&'static [&'static str]),
}

pub(super) struct Definition {
    /// The number of parameters of a function-like macro, the variadic one included.
    pub parameters: Option<usize>,
    pub is_variadic: bool,
    pub body: Vec<BodyToken>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(super) struct BodyToken {
    pub token: Token,
    pub parameter: Option<usize>,
}

impl Definition {
    /// Reads what follows the name in a `#define`.
    pub fn parse(name: &Token, mut rest: &[Token]) -> Result<Self> {
        let mut names = FxHashMap::default();
        let (mut parameters, mut is_variadic) = (None, false);
        if let [open @ Token { kind: Kind::OpenParen, follows_space: false, .. }, list @ ..] = rest
        {
            let close = list.iter().position(|token| token.kind == Kind::CloseParen);
            let close = close
                .ok_or_else(|| Problem::error(open.span, "missing ')' in macro parameter list"))?;
            is_variadic = parse_parameters(&list[..close], open.span, &mut names)?;
            parameters = Some(names.len());
            rest = &list[close + 1..];
        }
        let body = rest.iter().map(|&token| BodyToken {
            token,
            parameter: token.word.and_then(|word| names.get(&word).copied()),
        });
        let definition = Self { parameters, is_variadic, body: body.collect(), span: name.span };
        definition.check_operators()?;
        Ok(definition)
    }

    fn check_operators(&self) -> Result<()> {
        let mut ends = self.body.first().into_iter().chain(self.body.last());
        if let Some(end) = ends.find(|end| end.token.kind == Kind::Paste) {
            let message = "'##' cannot appear at either end of a macro expansion";
            return Err(Problem::error(end.token.span, message));
        }
        for (index, item) in self.body.iter().enumerate() {
            let stringises = self.parameters.is_some() && item.token.kind == Kind::Hash;
            if stringises && self.body.get(index + 1).is_none_or(|next| next.parameter.is_none()) {
                let message = "'#' is not followed by a macro parameter";
                return Err(Problem::error(item.token.span, message));
            }
        }
        Ok(())
    }

    /// Whether defining one after the other changes nothing.
    pub fn is_same(&self, other: &Self, literals: &Literals) -> bool {
        let is_same = |(a, b): (&BodyToken, &BodyToken)| {
            a.parameter == b.parameter
                && (a.parameter.is_some()
                    || literals.spelling(&a.token) == literals.spelling(&b.token))
        };
        self.parameters == other.parameters
            && self.body.len() == other.body.len()
            && self.body.iter().zip(other.body.iter()).all(is_same)
    }
}

/// Numbers the parameters in `names`, and tells whether the last is variadic.
fn parse_parameters(
    list: &[Token],
    open: Span,
    names: &mut FxHashMap<Symbol, usize>,
) -> Result<bool> {
    let mut is_variadic = false;
    for parameter in list.split(|token| token.kind == Kind::Comma).filter(|_| !list.is_empty()) {
        let span = parameter.first().map_or(open, |token| token.span);
        let name = match *parameter {
            [Token { word: Some(name), .. }] if !is_variadic => name,
            [Token { word: Some(name), .. }, Token { kind: Kind::Ellipsis, .. }]
                if !is_variadic =>
            {
                name
            }
            [Token { kind: Kind::Ellipsis, .. }] if !is_variadic => Symbol::new("__VA_ARGS__"),
            _ => return Err(Problem::error(span, "invalid token in macro parameter list")),
        };
        is_variadic = parameter.last().is_some_and(|token| token.kind == Kind::Ellipsis);
        if names.insert(name, names.len()).is_some() {
            return Err(Problem::error(span, format!("duplicate macro parameter name '{name}'")));
        }
    }
    Ok(is_variadic)
}
