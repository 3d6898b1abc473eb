//! Questions that an editor asks about a source, which may have errors in it.

use crate::ast::Ident;
use crate::lex::Kind;
use crate::options::Options;
use crate::parse::parse_unit;
use crate::preprocess;
use crate::sema::Sema;
use crate::source::{IncludeResolver, Source, SourceMap, Span};
use crate::stack::with_large_stack;

/// A place in a file. Both numbers count from 0, and a column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

/// What a name means.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Description {
    /// Its declaration as MSL, with its size, alignment and offsets in comments.
    pub text: String,
    /// The file and the place of its declaration. The standard library's have none.
    pub declaration: Option<(String, Position)>,
}

/// Describes the name that stands at `at` in `source`.
pub fn describe(
    source: &Source,
    options: &Options,
    includes: &dyn IncludeResolver,
    at: Position,
) -> Option<Description> {
    let (mut map, mut problems) = (SourceMap::default(), Vec::new());
    let unit = preprocess::run(&mut map, source, options, includes, &mut problems)?;
    let text = source.text();
    let line_start: usize = text.split_inclusive('\n').take(at.line).map(str::len).sum();
    let offset =
        text[line_start..].char_indices().nth(at.column).map_or(text.len(), |it| line_start + it.0);

    // A cursor may also stand just after its name.
    let is_here = |span: Span| {
        (span.start..=span.end).contains(&(offset as u32))
            && map.text(span).is_some()
            && map.included_at(span).is_none()
    };
    let found = unit.tokens.iter().find(|it| it.kind == Kind::Identifier && is_here(it.span));
    let Some(name) = found.and_then(|token| Some(Ident { symbol: token.word?, span: token.span }))
    else {
        return describe_macro(&map, word_at(&text, offset));
    };

    let analyse = || {
        let mut sema = Sema::new(options.fast_math);
        sema.watch(name);
        // What does parse is analysed, since a file that is being typed seldom parses whole.
        sema.check_unit(&parse_unit(unit, None, &mut problems));
        // A template's body is analysed only for an entry point that needs it.
        let entry_points = Vec::from_iter(sema.entry_points().map(|(name, _)| name.to_owned()));
        sema.describe_watched().or_else(|| {
            entry_points.iter().find_map(|name| {
                let _ = sema.function_constants(name);
                sema.take_problems();
                sema.describe_watched()
            })
        })
    };
    let (text, declared) = with_large_stack(|| map.names.keep(analyse)).ok()??;
    Some(Description { text, declaration: place_of(&map, declared) })
}

fn word_at(text: &str, offset: usize) -> &str {
    let is_part = |letter: char| letter.is_alphanumeric() || letter == '_';
    let start = text[..offset].trim_end_matches(is_part).len();
    &text[start..text.len() - text[offset..].trim_start_matches(is_part).len()]
}

/// A macro's name leaves no token, but its expansions are on record.
fn describe_macro(map: &SourceMap, name: &str) -> Option<Description> {
    let span = map.definition_of_macro(name)?;
    let file = map.text(span)?;
    let text = file.contents[file.line_around(span.start)].trim().to_owned();
    Some(Description { text, declaration: place_of(map, span) })
}

fn place_of(map: &SourceMap, span: Span) -> Option<(String, Position)> {
    let span = map.outside_macros(span);
    let file = map.text(span)?;
    let before = &file.contents[file.line_around(span.start).start..span.start as usize];
    let position = Position { line: file.line_index(span.start), column: before.chars().count() };
    Some((file.name.to_string(), position))
}
