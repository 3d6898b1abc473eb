//! What analysis accepts, refuses and says. Programs that must compute values are in `tests/msl`.

mod entry_points;
mod invalid;
mod limits;
mod lints;
mod messages;

use crate::runtime::Specialization;
use crate::{ConstantValues, Diagnostics, Library, NoIncludes, Options, Source};

fn link(texts: &[&str]) -> Result<Library, Diagnostics> {
    let source = |(index, text)| {
        Source::new(format!("{index}.metal"), format!("using namespace metal;\n#line 1\n{text}"))
    };
    Library::new(
        &texts.iter().enumerate().map(source).collect::<Vec<_>>(),
        &Options::default(),
        &NoIncludes,
    )
}

#[track_caller]
fn library(text: &str) -> Library {
    link(&[text]).unwrap_or_else(|errors| panic!("{errors}"))
}

/// The errors of checking `text` and compiling each of its entry points.
#[track_caller]
fn errors(text: &str) -> Diagnostics {
    let compile = |library: Library| {
        library.functions().iter().try_for_each(|function| {
            let entry = library.entry_point(&function.name, &ConstantValues::default())?;
            entry.specialize(&Specialization::default()).map(drop)
        })
    };
    link(&[text]).and_then(compile).err().unwrap_or_else(|| panic!("this was accepted:\n{text}"))
}

/// Asserts that the first error of each program contains its words.
#[track_caller]
fn all_refused(cases: impl IntoIterator<Item = (String, &'static str)>) {
    let misses = cases.into_iter().filter_map(|(text, words)| {
        let first =
            errors(&text).into_iter().find(|found| found.severity == crate::Severity::Error)?;
        (!first.message.contains(words))
            .then(|| format!("{text:.300}\nwanted \"{words}\", got \"{}\"\n", first.message))
    });
    let misses: String = misses.collect();
    assert!(misses.is_empty(), "{misses}");
}
