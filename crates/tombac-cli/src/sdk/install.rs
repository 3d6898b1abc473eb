//! Makes a folder hold exactly the SDK's files, while other processes may be using it.
//!
//! Every file is compared each time, so there is no stamp that could be wrong, and an interrupted
//! or damaged SDK is mended. A file that is right is left alone, so nothing is built again. Any
//! other is replaced by a rename, so a compiler or a running program sees it whole, old or new.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt, symlink};
use std::path::{Component, Path, PathBuf};

use crate::failure::Failure;

/// Lists the SDK's files, so that those which a later release lacks can be removed. It also marks
/// the folder as an SDK.
const MANIFEST: &str = "tombac-sdk.txt";
/// Where a file is written before it is renamed.
const PARTIAL: &str = ".tombac-partial";

pub enum Entry {
    Text(String),
    Program(Cow<'static, [u8]>),
    /// A symbolic link to this relative path.
    Link(String),
}

/// Writes what `contents` gives for the absolute path of `folder`, and returns that path.
pub fn install(
    folder: &Path,
    contents: impl FnOnce(&Path) -> Result<BTreeMap<String, Entry>, Failure>,
) -> Result<PathBuf, Failure> {
    let failed = |error| Failure::file("write the SDK in", folder, error);
    fs::create_dir_all(folder).map_err(failed)?;
    let sdk = folder.canonicalize().map_err(failed)?;
    if sdk.to_str().is_none_or(|path| path.contains([':', ';'])) {
        let cause = "search paths can't hold a name with `:` or `;`, or one that is not UTF-8";
        return Err(failed(io::Error::other(cause)));
    }
    update(&sdk, &contents(&sdk)?).map_err(failed)?;
    Ok(sdk)
}

fn update(sdk: &Path, files: &BTreeMap<String, Entry>) -> io::Result<()> {
    // One process at a time. The lock ends with the process, however that ends.
    let lock = File::open(sdk)?;
    lock.lock()?;

    // Files named `bin/cc` and `include/time.h` would do harm in a folder such as /usr/local.
    let old_manifest = fs::read_to_string(sdk.join(MANIFEST)).ok();
    if old_manifest.is_none() && sdk.read_dir()?.flatten().any(|it| it.file_name() != PARTIAL) {
        return Err(io::Error::other("it holds other files; name a new or empty folder"));
    }

    let is_inside =
        |path: &str| Path::new(path).components().all(|it| matches!(it, Component::Normal(_)));
    for path in old_manifest.iter().flat_map(|manifest| manifest.lines()) {
        if !files.contains_key(path)
            && is_inside(path)
            && sdk.join(path).symlink_metadata().is_ok_and(|it| !it.is_dir())
        {
            fs::remove_file(sdk.join(path))?;
        }
    }
    let manifest = Entry::Text(files.keys().flat_map(|path| [path, "\n"]).collect());
    manifest.put(sdk, MANIFEST)?;
    files.iter().try_for_each(|(path, entry)| entry.put(sdk, path))
}

impl Entry {
    fn put(&self, sdk: &Path, path: &str) -> io::Result<()> {
        let (path, partial) = (sdk.join(path), sdk.join(PARTIAL));
        if self.is_at(&path).unwrap_or(false) {
            return Ok(());
        }
        if partial.symlink_metadata().is_ok() {
            fs::remove_file(&partial)?;
        }
        let create = |mode| File::options().write(true).create_new(true).mode(mode).open(&partial);
        match self {
            Self::Text(text) => create(0o666)?.write_all(text.as_bytes())?,
            Self::Program(bytes) => create(0o777)?.write_all(bytes)?,
            Self::Link(target) => symlink(target, &partial)?,
        }
        fs::create_dir_all(path.parent().unwrap_or(sdk))?;
        fs::rename(partial, path)
    }

    fn is_at(&self, path: &Path) -> io::Result<bool> {
        Ok(match self {
            Self::Text(text) => holds(path, text.as_bytes())?,
            Self::Program(bytes) => {
                path.metadata()?.permissions().mode() & 0o100 != 0 && holds(path, bytes)?
            }
            Self::Link(target) => path.read_link()? == Path::new(target),
        })
    }
}

/// Whether a file holds exactly `bytes`. It is read in pieces that stay in the processor's cache.
fn holds(path: &Path, bytes: &[u8]) -> io::Result<bool> {
    const PIECE: usize = 1 << 17;
    let mut file = File::open(path)?;
    if file.metadata()?.len() != bytes.len() as u64 {
        return Ok(false);
    }
    let mut buffer = vec![0; bytes.len().min(PIECE)];
    for expected in bytes.chunks(PIECE) {
        let found = &mut buffer[..expected.len()];
        file.read_exact(found)?;
        if found != expected {
            return Ok(false);
        }
    }
    Ok(true)
}
