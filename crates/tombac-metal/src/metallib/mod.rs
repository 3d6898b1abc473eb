//! Apple's `name.metallib` can't be loaded, so its source is found and compiled instead.

mod names;
mod place;

use std::panic::Location;
use std::path::{Path, PathBuf};

use log::Level;
use tombac::{Device, ErrorKind, Library};

use self::place::{Place, VARIABLE};
use crate::failure::{Outcome, tell};

pub(crate) fn load_file(
    device: &Device,
    file: &Path,
    caller: &Location,
) -> Result<Library, String> {
    match device.new_library_with_file(file) {
        Err(error) if error.kind() == ErrorKind::File && has_extension(file, "metallib") => {
            let places = Place::around(caller);
            let data = std::fs::read(file).unwrap_or_default();
            substitute(device, Some(file), &data, &places, &error)
        }
        loaded => loaded.or_text(),
    }
}

/// `include_bytes!` leaves no path, so the file is looked for by its bytes.
pub(crate) fn load_data(
    device: &Device,
    data: &[u8],
    caller: &Location,
) -> Result<Library, String> {
    match device.new_library_with_data(data) {
        Err(error) if data.starts_with(names::MAGIC) => {
            let places = Place::around(caller);
            let mut binaries = places.iter().flat_map(|place| place.files("metallib"));
            let file = binaries.find(|file| std::fs::read(file).is_ok_and(|bytes| bytes == data));
            substitute(device, file.as_deref(), data, &places, &error)
        }
        loaded => loaded.or_text(),
    }
}

fn substitute(
    device: &Device,
    binary: Option<&Path>,
    data: &[u8],
    places: &[Place],
    refusal: &tombac::Error,
) -> Result<Library, String> {
    let beside = binary.map(|binary| binary.with_extension("metal"));
    let name = binary.map_or("a .metallib".into(), Path::to_string_lossy);
    let note = |sources: &[PathBuf]| {
        let sources: Vec<_> = sources.iter().map(|source| source.to_string_lossy()).collect();
        tell(Level::Warn, format_args!("compiling {} in place of {name}", sources.join(", ")));
    };
    // A source of the same name beside the library is the first choice.
    if let Some(source) = beside.as_ref().filter(|source| source.is_file()) {
        note(std::slice::from_ref(source));
        return device.new_library_with_file(source).or_text();
    }

    let mut message = refusal.to_string();
    if let Some(beside) = &beside {
        message += &format!(
            "\nput the source at {}, or replace the library by running \
             `tombac compile -o {name} FILE.metal...`",
            beside.display()
        );
    }
    // Failing that, look for sources that define exactly the library's functions.
    let wanted = names::of_functions(data).unwrap_or_default();
    for sources in places.iter().filter_map(|place| candidates(place, &wanted)) {
        match device.new_library_with_files(&sources, &Default::default()) {
            Ok(library) if has_exactly(&library, &wanted) => {
                note(&sources);
                return Ok(library);
            }
            Ok(_) => {}
            Err(error) => message += &format!("\nthe files that name its functions fail: {error}"),
        }
    }
    let folders: Vec<_> = places.iter().map(|place| place.folder.to_string_lossy()).collect();
    message += &format!(
        "\nno source of it was found in {}; name its folder in {VARIABLE}",
        folders.join(", ")
    );
    Err(message)
}

/// The sources of `place` that have one of `functions` before a parenthesis, if any do.
fn candidates(place: &Place, functions: &[&str]) -> Option<Vec<PathBuf>> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut sources = place.files("metal");
    sources.retain(|source| {
        let text = std::fs::read(source).unwrap_or_default();
        String::from_utf8_lossy(&text).split('(').any(|before| {
            let word = before.trim_end().rsplit(|c| !is_word(c)).next();
            word.is_some_and(|word| functions.contains(&word))
        })
    });
    (!sources.is_empty()).then_some(sources)
}

/// Sources that aren't beside the library are taken for its own only on this evidence.
fn has_exactly(library: &Library, functions: &[&str]) -> bool {
    let found = library.function_names();
    found.len() == functions.len() && found.iter().all(|name| functions.contains(&name.as_str()))
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own == extension)
}
