//! Inputs and outputs, which are files or pipes, and the list of the headers that were read.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use tombac_msl::{FileSystem, IncludeResolver, Source};

use crate::Result;

/// The name of standard input among the inputs, and of standard output as the output.
pub const STANDARD_STREAM: &str = "-";

pub fn read(path: &Path) -> Result<Source> {
    if path == STANDARD_STREAM {
        let mut bytes = Vec::new();
        let read = io::stdin().read_to_end(&mut bytes);
        read.map_err(|error| format!("can't read standard input: {error}"))?;
        return Ok(Source::new("<stdin>", bytes));
    }
    let bytes = std::fs::read(path);
    Ok(Source::new(path, bytes.map_err(|error| format!("can't read {}: {error}", path.display()))?))
}

pub fn write(path: &Path, data: &[u8]) -> Result {
    if path == STANDARD_STREAM {
        let written = io::stdout().write_all(data).and_then(|()| io::stdout().flush());
        return Ok(written.map_err(|error| format!("can't write to standard output: {error}"))?);
    }
    let failed = |error| format!("can't write {}: {error}", path.display());
    Ok(tombac_msl::files::write_whole(path, data).map_err(failed)?)
}

/// Supplies headers from the file system, and notes which.
#[derive(Default)]
pub struct Includes(RefCell<BTreeSet<PathBuf>>);

impl Includes {
    /// The rule, for make or ninja, that `target` depends on `inputs` and on these headers.
    pub fn into_rule(self, target: &Path, inputs: &[PathBuf]) -> String {
        let escaped = |path: &Path| {
            path.display().to_string().replace(' ', "\\ ").replace('#', "\\#").replace('$', "$$")
        };
        let headers = self.0.into_inner();
        let files = inputs.iter().filter(|input| *input != STANDARD_STREAM).chain(&headers);
        let files: Vec<_> = files.map(|file| escaped(file)).collect();
        format!("{}: {}\n", escaped(target), files.join(" \\\n  "))
    }
}

impl IncludeResolver for Includes {
    fn read(&self, path: &Path) -> io::Result<Option<Source>> {
        let found = FileSystem.read(path)?;
        self.0.borrow_mut().extend(found.as_ref().map(|source| source.path.clone()));
        Ok(found)
    }
}
