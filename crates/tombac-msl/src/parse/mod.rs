//! The parser: from tokens to the syntax tree.
//!
//! C++ can't be parsed without knowing which names are types and templates, so the parser keeps a
//! table of its own (`scope`). It never backtracks: an ambiguity is settled beforehand by a scan
//! that builds nothing (`lookahead`). Where only an instantiation could tell what a name is, the
//! tokens around it decide.

mod attribute;
mod class;
mod cursor;
mod declaration;
mod declarator;
mod expression;
mod lint;
mod lookahead;
mod name;
mod primary;
mod scope;
mod specifier;
mod statement;
pub(crate) mod stdlib;
mod template;
#[cfg(test)]
mod tests;

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use self::class::Bodies;
use self::scope::{ScopeId, Scopes};
use crate::ast::Decl;
use crate::diagnostic::Diagnostics;
use crate::lex::{Kind, Literals, Token};
use crate::options::Options;
use crate::preprocess::{self, Unit};
use crate::problem::Problem;
use crate::source::{IncludeResolver, Source, SourceMap};
use crate::stack::with_large_stack;

/// How deeply brackets, statements, declarations and prefix operators may nest.
const MAX_NESTING: usize = 256;

/// The greatest height of the tree, which also grows with each link of `a + b + c`, `a.b.c` and
/// `else if`. It bounds the recursion of later stages.
const MAX_HEIGHT: usize = 2048;

/// The errors and warnings of preprocessing and parsing `source`, without resolving names or
/// checking types.
pub fn check_syntax(
    source: &Source,
    options: &Options,
    includes: &dyn IncludeResolver,
) -> Diagnostics {
    let (mut sources, mut problems) = (SourceMap::default(), Vec::new());
    if let Some(unit) = preprocess::run(&mut sources, source, options, includes, &mut problems) {
        let parsed =
            with_large_stack(|| sources.names.keep(|| drop(parse_unit(unit, None, &mut problems))));
        problems.extend(parsed.err().map(|problem| *problem));
    }
    Diagnostics::resolve(&problems, &sources)
}

/// Parses one translation unit, on the large stack. What can't be parsed is reported and left out.
/// With a `linted_version`, so is what Apple's compiler would reject in that version of MSL.
pub(crate) fn parse_unit(
    unit: Unit,
    linted_version: Option<u32>,
    problems: &mut Vec<Problem>,
) -> Vec<Decl> {
    parse_tokens(unit.tokens, &unit.literals, "", linted_version, problems)
}

/// Parses `tokens`, which end with a [`Kind::End`], inside a namespace of the standard library.
fn parse_tokens(
    tokens: Vec<Token>,
    literals: &Literals,
    namespace: &str,
    linted_version: Option<u32>,
    problems: &mut Vec<Problem>,
) -> Vec<Decl> {
    let tokens = cursor::split_shifts(tokens);
    let mut parser = Parser {
        group_ends: cursor::group_ends(&tokens),
        tokens,
        literals,
        position: 0,
        problems: Vec::new(),
        scopes: Scopes::new(namespace),
        class_scopes: FxHashMap::default(),
        bodies: Bodies::Parse,
        in_angles: false,
        linted_version,
        in_template: false,
        leniencies: Vec::new(),
        depth: 0,
        height: 0,
        angle_ends: RefCell::default(),
        scan_depth: Cell::new(0),
    };
    parser.lint_keywords();
    let declarations = parser.declarations(Kind::End);
    problems.append(&mut parser.problems);
    problems.append(&mut parser.leniencies);
    declarations
}

struct Parser<'a> {
    tokens: Vec<Token>,
    /// For each token, the position after it, or after the whole group if it opens one.
    group_ends: Vec<u32>,
    literals: &'a Literals,
    position: usize,
    problems: Vec<Problem>,
    scopes: Scopes,
    /// The scope of each class, by the position of its `{`.
    class_scopes: FxHashMap<usize, ScopeId>,
    bodies: Bodies,
    /// Whether a `>` closes a template list instead of comparing.
    in_angles: bool,
    linted_version: Option<u32>,
    in_template: bool,
    /// Kept apart from `problems`, whose number is bounded.
    leniencies: Vec<Problem>,
    depth: usize,
    /// The level of the deepest node in the chain being parsed.
    height: usize,
    /// Where each `<` scanned so far is closed, which keeps nested lists linear.
    angle_ends: RefCell<FxHashMap<usize, Option<usize>>>,
    scan_depth: Cell<usize>,
}
