//! The SDK's `RUSTC_WRAPPER`, with which the crates that bind Apple's frameworks build for Linux.
//!
//! Two things stop them otherwise. They test for an Apple target, so they alone are given Apple's
//! `cfg`s. And rustc refuses `#[link(kind = "framework")]` for any other target, so a crate that has
//! one is compiled in a mirror of its folder, where that attribute names Tombac's library.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs, io};

use super::{become_command, system_path};
use crate::failure::Failure;

/// The variable that holds the wrapper which ours replaced.
pub const NEXT_WRAPPER: &str = "TOMBAC_NEXT_RUSTC_WRAPPER";

const APPLE_CFGS: [&str; 3] = [
    "--cfg=target_vendor=\"apple\"",
    "--cfg=target_os=\"macos\"",
    "--allow=explicit_builtin_cfgs_in_flags",
];

/// Types of Mach that the bindings take from the `libc` crate, which has them only on a Mac.
const MACH_TYPES: [(&str, &str); 5] = [
    ("libc::boolean_t", "core::ffi::c_uint"),
    ("libc::cpu_type_t", "core::ffi::c_int"),
    ("libc::kern_return_t", "core::ffi::c_int"),
    ("libc::mach_port_t", "core::ffi::c_uint"),
    ("libc::malloc_zone_t", "core::ffi::c_void"),
];

/// `arguments` are the path of rustc, then its own.
pub fn run(sdk: &Path, mut arguments: Vec<OsString>) -> Result<ExitCode, Failure> {
    let is_compilation = value_of("--out-dir", &arguments).is_some();
    let is_build_script = value_of("--crate-name", &arguments)
        .is_some_and(|name| name.to_string_lossy().starts_with("build_script_"));
    let mut folder = None;
    if is_compilation && !is_build_script {
        let is_binding = env::var("CARGO_PKG_NAME").is_ok_and(|name| is_binding(&name));
        // A crate that only mentions the attribute, as one that generates bindings does, is left alone.
        if is_binding || uses_bindings(&arguments) || env::var_os("CARGO_PRIMARY_PACKAGE").is_some()
        {
            let failed = |error| Failure::Input(format!("can't mirror the crate's files: {error}"));
            folder = mirror_if_needed(&mut arguments, is_binding).map_err(failed)?;
        }
        replace_framework_flags(&mut arguments);
        if is_binding {
            arguments.extend(APPLE_CFGS.map(OsString::from));
        }
    }
    if is_compilation {
        let library = sdk.join("lib").display().to_string();
        arguments.push(format!("-Lnative={library}").into());
        for flag in ["-Wl,-z,nostart-stop-gc", "-Xlinker", &format!("-rpath={library}")] {
            arguments.push(format!("-Clink-arg={flag}").into());
        }
    }

    let mut words =
        env::var_os(NEXT_WRAPPER).filter(|it| !it.is_empty()).into_iter().chain(arguments);
    let program =
        words.next().ok_or_else(|| Failure::Usage("cargo runs this, with rustc".into()))?;
    let mut rustc = Command::new(program);
    // It links with the system's `cc`, so that a program in Rust alone needs no clang.
    rustc.args(words).env("PATH", system_path());
    if let Some(folder) = folder {
        rustc.current_dir(folder);
    }
    Err(become_command(&mut rustc))
}

/// Whether the package of this name binds Apple's runtime or one of its frameworks.
fn is_binding(name: &str) -> bool {
    let name = name.replace('_', "-");
    ["objc2", "block2", "dispatch2"].contains(&name.as_str()) || name.starts_with("objc2-")
}

fn uses_bindings(arguments: &[OsString]) -> bool {
    let dependencies = arguments.windows(2).filter(|pair| pair[0] == "--extern");
    dependencies.filter_map(|pair| pair[1].to_str()?.split('=').next()).any(is_binding)
}

fn value_of<'a>(flag: &str, arguments: &'a [OsString]) -> Option<&'a Path> {
    arguments.windows(2).find(|pair| pair[0] == flag).map(|pair| Path::new(&pair[1]))
}

/// Replaces what a build script's `cargo:rustc-link-lib=framework=Metal` has become.
fn replace_framework_flags(arguments: &mut [OsString]) {
    for index in 1..arguments.len() {
        let word = arguments[index].to_string_lossy();
        if arguments[index - 1] == "-l"
            && (word.starts_with("framework=") || word.starts_with("framework:"))
        {
            arguments[index] = "dylib=Tombac".into();
        }
    }
}

/// If any of the crate's sources must change, mirrors the current folder, and gives the folder that
/// rustc must run in.
///
/// The crate's root becomes a relative path. So messages name the real files, and so does the list
/// from which cargo learns when to build again.
fn mirror_if_needed(
    arguments: &mut Vec<OsString>,
    is_binding: bool,
) -> io::Result<Option<PathBuf>> {
    let current = env::current_dir()?;
    let is_source = |word: &OsString| {
        word.to_str().is_some_and(|it| it.ends_with(".rs") && !it.starts_with('-'))
    };
    let (Some(index), Some(out_dir)) =
        (arguments.iter().position(is_source), value_of("--out-dir", arguments))
    else {
        return Ok(None);
    };
    let (source, out_dir) =
        (current.join(&arguments[index]).canonicalize()?, current.join(out_dir));
    let (Ok(relative), Some(sources)) = (source.strip_prefix(&current), source.parent()) else {
        return Ok(None);
    };

    let mut changed = BTreeMap::new();
    find_changes(sources, &out_dir, is_binding, &mut changed)?;
    if changed.is_empty() {
        return Ok(None);
    }
    // Several builds of one crate may run at once, and their arguments tell them apart.
    let build = crc32fast::hash(arguments.join("\0".as_ref()).as_encoded_bytes());
    let mirror = out_dir.join(format!("tombac-mirror-{build:08x}"));
    if mirror.exists() {
        fs::remove_dir_all(&mirror)?;
    }
    write_mirror(&current, &mirror, &changed)?;
    arguments[index] = relative.into();
    arguments
        .push(format!("--remap-path-prefix={}={}", mirror.display(), current.display()).into());
    Ok(Some(mirror))
}

/// Adds the new text of each source under `folder` that must change.
fn find_changes(
    folder: &Path,
    out_dir: &Path,
    is_binding: bool,
    changed: &mut BTreeMap<PathBuf, String>,
) -> io::Result<()> {
    for entry in folder.read_dir()? {
        let (kind, path) = entry.and_then(|entry| Ok((entry.file_type()?, entry.path())))?;
        if kind.is_dir() && !out_dir.starts_with(&path) {
            find_changes(&path, out_dir, is_binding, changed)?;
        } else if path.extension() == Some("rs".as_ref())
            && let Ok(old) = fs::read_to_string(&path)
        {
            let mut new = replace_framework_attributes(&old);
            if is_binding && new.contains("libc::") {
                new = MACH_TYPES.iter().fold(new, |text, (mach, plain)| text.replace(mach, plain));
            }
            changed.extend((new != old).then_some((path, new)));
        }
    }
    Ok(())
}

/// Makes each `link(name = "X", kind = "framework")` name Tombac's library. Lines keep their numbers.
fn replace_framework_attributes(text: &str) -> String {
    let mut parts = text.split("link(");
    let mut replaced = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (inside, rest) = part.split_at(part.find(')').unwrap_or(0));
        replaced += "link(";
        if inside.split_whitespace().collect::<String>().contains("kind=\"framework\"") {
            replaced += "name = \"Tombac\"";
            replaced.extend(inside.matches('\n'));
        } else {
            replaced += inside;
        }
        replaced += rest;
    }
    replaced
}

/// Fills `mirror` with links to what is in `folder`, but for the changed files and their folders.
fn write_mirror(
    folder: &Path,
    mirror: &Path,
    changed: &BTreeMap<PathBuf, String>,
) -> io::Result<()> {
    fs::create_dir_all(mirror)?;
    for entry in folder.read_dir()? {
        let entry = entry?;
        let (path, mirrored) = (entry.path(), mirror.join(entry.file_name()));
        if let Some(text) = changed.get(&path) {
            fs::write(mirrored, text)?;
        } else if changed.keys().any(|file| file.starts_with(&path)) {
            write_mirror(&path, &mirrored, changed)?;
        } else if !mirror.starts_with(&path) {
            symlink(path, mirrored)?;
        }
    }
    Ok(())
}
