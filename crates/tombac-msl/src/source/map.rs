//! Maps spans back to files, lines and macro expansions.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::{Pragmas, Span};
use crate::symbol::{Names, Symbol};

/// Every file and macro expansion of a library.
#[derive(Default)]
pub(crate) struct SourceMap {
    files: Vec<File>,
    expansions: Vec<Expansion>,
    /// Entry points share them, once the library has been read.
    pub pragmas: Arc<Pragmas>,
    /// Every symbol of the library, of its entry points and of their shaders.
    pub names: Names,
}

/// One inclusion of a file.
struct File {
    text: Arc<Text>,
    included_at: Span,
    /// In order of offset.
    marks: Vec<LineMark>,
}

/// A `#line` directive.
struct LineMark {
    /// The line after the directive, counted from 0.
    index: usize,
    number: u32,
    name: Arc<str>,
}

struct Expansion {
    name: Symbol,
    definition: Span,
    call: Span,
    /// The use of the outermost macro, which led to this one.
    origin: Span,
}

/// A decoded file.
pub(crate) struct Text {
    pub name: Arc<str>,
    pub contents: String,
    line_starts: OnceLock<Vec<u32>>,
}

/// A line as users count it: from 1, and after `#line` directives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Location<'a> {
    pub file: &'a Arc<str>,
    pub line: u32,
}

impl SourceMap {
    /// Returns the file's number. `included_at` is [`Span::NONE`] for a translation unit.
    pub fn add_file(&mut self, text: Arc<Text>, included_at: Span) -> u32 {
        self.files.push(File { text, included_at, marks: Vec::new() });
        self.files.len() as u32
    }

    /// Returns the number of a new expansion of the macro `name`.
    pub fn add_expansion(&mut self, name: Symbol, definition: Span, call: Span) -> u32 {
        self.expansions.push(Expansion {
            name,
            definition,
            call,
            origin: self.outside_macros(call),
        });
        self.expansions.len() as u32
    }

    /// Renumbers the lines after the one on which `directive` ends.
    pub fn add_line_mark(&mut self, directive: Span, number: u32, name: Option<Arc<str>>) {
        let Some(name) = name.or_else(|| Some(self.spelt_at(directive)?.file.clone())) else {
            return;
        };
        let file = &mut self.files[directive.file as usize - 1];
        let index = file.text.line_index(directive.end) + 1;
        file.marks.push(LineMark { index, number, name });
    }

    /// The text in which `span` is spelt, unless it is built in.
    pub fn text(&self, span: Span) -> Option<&Text> {
        Some(&self.file(span)?.text)
    }

    /// The `#include` that brought in the file of `span`.
    pub fn included_at(&self, span: Span) -> Option<Span> {
        Some(self.file(span)?.included_at).filter(|&span| span != Span::NONE)
    }

    /// The macro in whose body `span` lies, and where it was used.
    pub fn expanded_from(&self, span: Span) -> Option<(Symbol, Span)> {
        self.expansion(span).map(|expansion| (expansion.name, expansion.call))
    }

    /// Where the macro `name` was defined when it was last used.
    pub fn definition_of_macro(&self, name: &str) -> Option<Span> {
        self.expansions.iter().rfind(|it| it.name.as_str() == name).map(|it| it.definition)
    }

    /// Where the user sees `span`: for a macro's body, the outermost use of a macro.
    pub fn outside_macros(&self, span: Span) -> Span {
        self.expansion(span).map_or(span, |expansion| expansion.origin)
    }

    /// The line on which the user sees `span`.
    pub fn locate(&self, span: Span) -> Option<Location<'_>> {
        self.spelt_at(self.outside_macros(span))
    }

    /// The line on which `span` is spelt, which may be in a macro's definition.
    pub fn spelt_at(&self, span: Span) -> Option<Location<'_>> {
        let file = self.file(span)?;
        let index = file.text.line_index(span.start);
        let marks = &file.marks[..file.marks.partition_point(|mark| mark.index <= index)];
        Some(match marks.last() {
            Some(mark) => Location {
                file: &mark.name,
                line: mark.number.saturating_add((index - mark.index) as u32),
            },
            None => Location { file: &file.text.name, line: index as u32 + 1 },
        })
    }

    fn expansion(&self, span: Span) -> Option<&Expansion> {
        self.expansions.get((span.expansion as usize).checked_sub(1)?)
    }

    fn file(&self, span: Span) -> Option<&File> {
        self.files.get((span.file as usize).checked_sub(1)?)
    }
}

impl Text {
    pub fn new(name: &str, contents: String) -> Self {
        Self { name: name.into(), contents, line_starts: OnceLock::new() }
    }

    /// The line that holds `offset`, counted from 0.
    pub fn line_index(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of the line that holds `offset`, without its line feed.
    pub fn line_around(&self, offset: u32) -> Range<usize> {
        let (starts, index) = (self.line_starts(), self.line_index(offset));
        let end = starts.get(index + 1).map_or(self.contents.len(), |&next| next as usize - 1);
        starts[index] as usize..end
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let feeds = self.contents.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
            std::iter::once(0).chain(feeds).collect()
        })
    }
}
