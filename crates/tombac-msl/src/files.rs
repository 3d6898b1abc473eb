//! Finding and writing files, in the one way that all of Tombac's crates do it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

/// The path of the file that a Mac would open, whose file system ignores letter case.
pub fn find_in_any_case(path: &Path) -> Option<PathBuf> {
    if path.exists() {
        return Some(path.to_owned());
    }
    let mut found = PathBuf::new();
    for component in path.components() {
        match component {
            Component::Normal(name) if !found.join(name).exists() => {
                let wanted = name.to_string_lossy().to_lowercase();
                let names = fs::read_dir(or_current(&found)).ok()?.flatten();
                let names = names.map(|entry| entry.file_name());
                let matches = names.filter(|name| name.to_string_lossy().to_lowercase() == wanted);
                found.push(matches.min()?);
            }
            _ => found.push(component),
        }
    }
    Some(found)
}

/// Writes a file whole or not at all: if this fails, what was at `path` is as it was.
///
/// The bytes go to a new file beside it, which then takes its name.
pub fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    // A device or a pipe, such as `/dev/stdout`, has no contents to lose and must not be replaced.
    // Nor has a link that leads nowhere yet.
    if old.as_ref().map_or(path.is_symlink(), |old| !old.is_file()) {
        return fs::write(path, bytes);
    }
    let path = match old {
        Some(_) => {
            // Renaming would get round a file's being read-only, and would replace a link.
            File::options().write(true).open(path)?;
            path.canonicalize()?
        }
        None => path.to_owned(),
    };
    let folder = or_current(path.parent().unwrap_or(&path));
    // Unlike `tempfile`'s own, a file that is made in this way has the usual permissions.
    let create = |name: &Path| File::create_new(name);
    let mut new = match tempfile::Builder::new().make_in(folder, create) {
        // In a folder that takes no new file, the old one can only be written in place.
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
            return fs::write(path, bytes);
        }
        made => made?,
    };
    new.as_file_mut().write_all(bytes)?;
    if let Some(old) = old {
        new.as_file().set_permissions(old.permissions())?;
        // Some file systems only say now that they are full.
        new.as_file().sync_all()?;
    }
    new.persist(path).map(drop).map_err(|failed| failed.error)
}

fn or_current(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn a_replaced_file_keeps_its_links_and_permissions() {
        let folder = tempfile::tempdir().unwrap();
        let [file, link, plain] = ["file", "link", "plain"].map(|name| folder.path().join(name));
        let mode = |path: &Path| path.metadata().unwrap().permissions().mode() & 0o777;
        write_whole(&file, b"old").unwrap();
        fs::write(&plain, b"").unwrap();
        assert_eq!(mode(&file), mode(&plain));

        fs::set_permissions(&file, fs::Permissions::from_mode(0o710)).unwrap();
        symlink(&file, &link).unwrap();
        write_whole(&link, b"new").unwrap();
        assert!(link.is_symlink());
        assert_eq!((fs::read(&file).unwrap(), mode(&file)), (b"new".into(), 0o710));
        assert_eq!(folder.path().read_dir().unwrap().count(), 3);
    }
}
