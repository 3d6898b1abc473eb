//! Writes a preprocessed unit out as source text.

use crate::diagnostic::Diagnostics;
use crate::lex::{Kind, literal};
use crate::options::Options;
use crate::source::{IncludeResolver, Location, Source, SourceMap};

/// Undefines every macro, so that text which is already expanded is not expanded again.
pub(super) const PRAGMA: &str = "tombac_preprocessed";

/// A longer run of empty lines is replaced by a `#line` directive.
const MAX_EMPTY_LINES: u32 = 8;

/// `source` with its includes and macros expanded.
///
/// The result needs no other file and no `-D` option. It compiles to the same functions, and
/// its diagnostics name the original files and lines.
pub fn preprocess(
    source: &Source,
    options: &Options,
    includes: &dyn IncludeResolver,
) -> Result<Source, Diagnostics> {
    let (mut sources, mut problems) = (SourceMap::default(), Vec::new());
    let unit = super::run(&mut sources, source, options, includes, &mut problems);
    let diagnostics = Diagnostics::resolve(&problems, &sources);
    let Some(unit) = unit.filter(|_| !diagnostics.has_errors()) else { return Err(diagnostics) };

    let mut text = format!("#pragma {PRAGMA}");
    let mut tunings = unit.tunings.iter().peekable();
    let (mut current, mut packing): (Option<Location>, _) = (None, 0);
    for (place, token) in unit.tokens.iter().enumerate() {
        while let Some((_, tuning)) = tunings.next_if(|it| it.0 == place) {
            text += &format!("\n#pragma {}\n", tuning.spelling());
            current = None;
        }
        if token.kind == Kind::End {
            break;
        }
        let location = sources.locate(token.span).or(current);
        if token.kind == Kind::OpenBrace && token.literal != packing {
            packing = token.literal;
            text += &format!("\n#pragma pack({packing})\n");
            current = None;
        }
        let lines_on = current.zip(location).filter(|(from, to)| from.file == to.file);
        match (lines_on.and_then(|(from, to)| to.line.checked_sub(from.line)), location) {
            (Some(0), _) | (_, None) => text.push(' '),
            (Some(count @ ..=MAX_EMPTY_LINES), _) => text.extend((0..count).map(|_| '\n')),
            (_, Some(to)) => text += &format!("\n#line {} {}\n", to.line, literal::quote(to.file)),
        }
        current = location;
        text.push_str(unit.literals.spelling(token));
    }
    text.push('\n');
    Ok(Source::new(&source.path, text))
}
