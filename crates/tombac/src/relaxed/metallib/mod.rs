//! Apple's `name.metallib` can't be loaded, so its source is found and compiled instead.

mod names;
mod place;

use std::panic::Location;
use std::path::{Path, PathBuf};

use self::place::{Place, VARIABLE};
use crate::{Device, ErrorKind, Library};

/// Loads libraries, and looks for their sources where they can't be loaded.
#[derive(Clone, Copy, Debug)]
#[allow(clippy::exhaustive_structs, reason = "only Tombac's own crates make one")]
pub struct Search {
    /// The Rust code that asks for the library. Its package is searched too.
    pub caller: Option<&'static Location<'static>>,
    /// Tells the user which sources were compiled.
    pub tell: fn(&str),
}

impl Search {
    /// Loads a `.metal` file, a library file, or the source of a `.metallib`.
    pub fn load_file(self, device: &Device, file: &Path) -> Result<Library, String> {
        match device.new_library_with_file(file) {
            Err(error) if error.kind() == ErrorKind::File && has_extension(file, "metallib") => {
                let places = Place::around(self.caller);
                let data = std::fs::read(file).unwrap_or_default();
                self.substitute(device, Some(file), &data, &places, &error)
            }
            loaded => loaded.map_err(|error| error.to_string()),
        }
    }

    /// Embedded bytes have no path, so a `.metallib` is looked for by its contents.
    pub fn load_data(self, device: &Device, data: &[u8]) -> Result<Library, String> {
        match device.new_library_with_data(data) {
            Err(error) if data.starts_with(names::MAGIC) => {
                let places = Place::around(self.caller);
                let mut binaries = places.iter().flat_map(|place| place.files("metallib"));
                let file =
                    binaries.find(|file| std::fs::read(file).is_ok_and(|bytes| bytes == data));
                self.substitute(device, file.as_deref(), data, &places, &error)
            }
            loaded => loaded.map_err(|error| error.to_string()),
        }
    }

    /// Links all the sources of the first place that has any, as Xcode does those of a target.
    pub fn compile_all(self, device: &Device) -> Result<Library, String> {
        let places = Place::around(self.caller);
        let mut found = places.iter().map(|place| place.files("metal"));
        let sources = found.find(|sources| !sources.is_empty()).ok_or_else(|| {
            format!("there is no default.metallib, and {}", no_source_in(&places))
        })?;
        self.note(&sources, "default.metallib");
        let library = device.new_library_with_files(&sources, &Default::default());
        library.map_err(|error| error.to_string())
    }

    fn note(self, sources: &[PathBuf], name: &str) {
        let sources: Vec<_> = sources.iter().map(|source| source.to_string_lossy()).collect();
        (self.tell)(&format!("compiling {} in place of {name}", sources.join(", ")));
    }

    fn substitute(
        self,
        device: &Device,
        binary: Option<&Path>,
        data: &[u8],
        places: &[Place],
        refusal: &crate::Error,
    ) -> Result<Library, String> {
        // The source of the same name beside the library is taken without further proof.
        let beside = binary.map(|binary| binary.with_extension("metal"));
        let name = binary.map_or("a .metallib".into(), Path::to_string_lossy);
        if let Some(source) = beside.as_ref().filter(|source| source.is_file()) {
            self.note(std::slice::from_ref(source), &name);
            return device.new_library_with_file(source).map_err(|error| error.to_string());
        }

        let mut message = refusal.to_string();
        if let Some(beside) = &beside {
            message += &format!(
                "\nput the source at {}, or replace the library by running \
                 `tombac compile -o {name} FILE.metal...`",
                beside.display()
            );
        }
        // Sources elsewhere must define the very functions that the library lists.
        let wanted = names::of_functions(data).unwrap_or_default();
        for sources in places.iter().filter_map(|place| candidates(place, &wanted)) {
            match device.new_library_with_files(&sources, &Default::default()) {
                Ok(library) if has_exactly(&library, &wanted) => {
                    self.note(&sources, &name);
                    return Ok(library);
                }
                Ok(_) => {}
                Err(error) => {
                    message += &format!("\nthe files that name its functions fail: {error}")
                }
            }
        }
        Err(format!("{message}\n{}", no_source_in(places)))
    }
}

fn no_source_in(places: &[Place]) -> String {
    let folders: Vec<_> = places.iter().map(|place| place.folder.to_string_lossy()).collect();
    format!("no source of it was found in {}; name its folder in {VARIABLE}", folders.join(", "))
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
