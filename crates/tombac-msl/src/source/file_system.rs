//! Includes read from disk.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::{IncludeResolver, MAX_FILE_SIZE, Source};
use crate::files::find_in_any_case;

/// Reads included files from disk. As on a Mac, letter case need not match.
#[derive(Clone, Copy, Debug, Default)]
pub struct FileSystem;

impl IncludeResolver for FileSystem {
    fn read(&self, path: &Path) -> io::Result<Option<Source>> {
        let Some(path) = find_in_any_case(path).filter(|path| path.is_file()) else {
            return Ok(None);
        };
        // One byte past the limit is enough for the preprocessor to refuse the file.
        let mut bytes = Vec::new();
        File::open(&path)?.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
        Ok(Some(Source { path, bytes }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letter_case_need_not_match() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let found = FileSystem.read(&root.join("SRC/Source/File_System.RS")).unwrap().unwrap();
        assert!(found.bytes.starts_with(b"//! Includes read from disk."));
        assert!(FileSystem.read(&root.join("src/absent.h")).unwrap().is_none());
        assert!(FileSystem.read(&root.join("src")).unwrap().is_none());
    }
}
