//! The preprocessor: from source files to the tokens of one translation unit.
//!
//! A fault in one directive is recorded and passed over. A missing include or a broken limit ends
//! the unit, since all that follows would be misread.

mod condition;
mod define;
mod directive;
mod expand;
mod include;
mod pack;
mod predefined;
mod print;
#[cfg(test)]
mod tests;
mod tuning;

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use print::preprocess;

use self::define::{Macro, Macros};
use self::directive::Conditional;
use self::include::{Files, LexedFile};
use self::pack::Packing;
use self::tuning::Tuning;
use crate::lex::{self, Kind, Literals, MAX_TOKENS, Token};
use crate::options::Options;
use crate::problem::{Problem, Result};
use crate::source::{IncludeResolver, Source, SourceMap, Span};
use crate::symbol::Symbol;

/// How deeply includes, macro arguments and the operators of an `#if` may each nest.
const MAX_NESTING: usize = 256;

/// After this many faults the rest of a unit is not read.
pub(crate) const MAX_PROBLEMS: usize = 100;

/// A preprocessed translation unit. The last token is a [`Kind::End`].
pub(crate) struct Unit {
    pub tokens: Vec<Token>,
    pub literals: Literals,
    tunings: Tunings,
}

/// The pragmas that tune the optimiser, each with the place of the token after it.
type Tunings = Vec<(usize, Tuning)>;

/// Preprocesses `source`. Returns `None` after a fault that ends the unit.
pub(crate) fn run(
    sources: &mut SourceMap,
    source: &Source,
    options: &Options,
    includes: &dyn IncludeResolver,
    problems: &mut Vec<Problem>,
) -> Option<Unit> {
    let ((macros, literals), names) = (predefined::macros(), sources.names.clone());
    let mut preprocessor = Preprocessor {
        sources,
        options,
        includes,
        problems: Vec::new(),
        literals,
        macros,
        saved_macros: FxHashMap::default(),
        expanding: FxHashSet::default(),
        files: Files::default(),
        open: Vec::new(),
        pending: Vec::new(),
        argument_depth: 0,
        work: 0,
        counter: 0,
        packing: Packing::default(),
        pending_tunings: Vec::new(),
    };
    let tokens = names.keep(|| preprocessor.unit(source));
    problems.append(&mut preprocessor.problems);
    let (tokens, tunings) = tokens.map_err(|problem| problems.push(*problem)).ok()?;
    Some(Unit { tokens, literals: preprocessor.literals, tunings })
}

struct Preprocessor<'a> {
    sources: &'a mut SourceMap,
    options: &'a Options,
    includes: &'a dyn IncludeResolver,
    problems: Vec<Problem>,
    literals: Literals,
    macros: Macros,
    /// The stacks of `#pragma push_macro`.
    saved_macros: FxHashMap<Symbol, Vec<Option<Arc<Macro>>>>,
    /// The macros whose [`Kind::MacroEnd`] is still pending.
    expanding: FxHashSet<Symbol>,
    files: Files,
    /// The stack of includes; never empty while tokens are read.
    open: Vec<OpenFile>,
    /// Tokens to read before those of the file, the next one last.
    pending: Vec<Token>,
    argument_depth: usize,
    /// Tokens read and made so far.
    work: usize,
    counter: u32,
    packing: Packing,
    /// The pragmas since the last token that tune the optimiser.
    pending_tunings: Vec<(Tuning, Span)>,
}

struct OpenFile {
    file: Rc<LexedFile>,
    /// Its number in the source map, which differs for each inclusion.
    number: u32,
    position: usize,
    conditionals: Vec<Conditional>,
}

impl OpenFile {
    fn peek(&self) -> Token {
        let mut token = self.file.tokens[self.position];
        token.span.file = self.number;
        token
    }

    fn directory(&self) -> &Path {
        self.file.path.parent().unwrap_or(Path::new(""))
    }
}

impl Preprocessor<'_> {
    fn unit(&mut self, source: &Source) -> Result<(Vec<Token>, Tunings)> {
        self.define_options()?;
        let file = self.lex_file(source, Span::NONE)?;
        let mut tokens = Vec::with_capacity(file.tokens.len());
        self.enter(file, Span::NONE)?;
        let mut tunings = Vec::new();
        loop {
            let mut token = self.next_expanded()?;
            tunings.extend(self.pending_tunings.drain(..).map(|it| (tokens.len(), it)));
            if token.kind == Kind::OpenBrace {
                token.literal = self.packing.limit.into();
            }
            tokens.push(token);
            if token.kind == Kind::End {
                break;
            }
        }
        for &(place, (tuning, span)) in &tunings {
            self.apply_tuning(tuning, span, &tokens, place);
        }
        Ok((tokens, tunings.into_iter().map(|(place, (tuning, _))| (place, tuning)).collect()))
    }

    /// The next token before macro expansion. Directives on the way are carried out.
    fn next_raw(&mut self) -> Result<Token> {
        while let Some(token) = self.pending.pop() {
            match (token.kind, token.word) {
                (Kind::MacroEnd, Some(name)) => self.expanding.remove(&name),
                _ => return Ok(token),
            };
        }
        loop {
            let file = self.current();
            let token = file.peek();
            match token.kind {
                Kind::Hash if token.starts_line => self.directive()?,
                Kind::End => {
                    if let Some(conditional) = std::mem::take(&mut file.conditionals).pop() {
                        self.error(conditional.span, "unterminated conditional directive")?;
                    }
                    if self.open.len() == 1 {
                        return Ok(token);
                    }
                    self.open.pop();
                }
                _ => {
                    file.position += 1;
                    return Ok(token);
                }
            }
        }
    }

    fn current(&mut self) -> &mut OpenFile {
        self.open.last_mut().expect("the translation unit stays open")
    }

    /// Counts `amount` tokens, or bytes of made-up tokens, against the limit.
    fn charge(&mut self, amount: usize, span: Span) -> Result<()> {
        self.work += amount;
        if self.work > MAX_TOKENS { Err(lex::too_many_tokens(span)) } else { Ok(()) }
    }

    fn error(&mut self, span: Span, message: impl Into<String>) -> Result<()> {
        self.report(*Problem::error(span, message))
    }

    fn report(&mut self, problem: Problem) -> Result<()> {
        if self.problems.len() < MAX_PROBLEMS {
            self.problems.push(problem);
        } else if problem.severity == crate::Severity::Error {
            return Err(problem.into());
        }
        Ok(())
    }
}

fn too_deep(span: Span, what: &str) -> Box<Problem> {
    Problem::error(span, format!("{what} nested deeper than the limit of {MAX_NESTING}"))
}
