//! The variables by which build tools find the SDK.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use super::contents::RUSTC_WRAPPER;
use super::rustc::NEXT_WRAPPER;

/// Where programs are looked for when `PATH` is not set.
pub const DEFAULT_PATH: &str = "/usr/local/bin:/usr/bin:/bin";

/// Search paths, and the folder of the SDK that goes at the front of each.
const SEARCH_PATHS: [(&str, &str); 5] = [
    ("PATH", "bin"),
    // For CMake's `find_library` and `find_path`.
    ("CMAKE_PREFIX_PATH", ""),
    // For linking that goes round our tools, as that of Rust's documentation tests may.
    ("LIBRARY_PATH", "lib"),
    // For programs that load a framework by name. What our tools link doesn't need it.
    ("LD_LIBRARY_PATH", "lib"),
    ("PYTHONPATH", "python"),
];

/// Variables that name a program, and the tool of the SDK that each names.
const PROGRAMS: [(&str, &str); 5] = [
    ("CC", "clang"),
    ("CXX", "clang++"),
    ("OBJC", "clang"),
    ("OBJCXX", "clang++"),
    ("RUSTC_WRAPPER", RUSTC_WRAPPER),
];

pub fn apply(sdk: &Path, command: &mut Command) {
    for (name, folder) in SEARCH_PATHS {
        let old = std::env::var_os(name).or_else(|| (name == "PATH").then(|| DEFAULT_PATH.into()));
        let mut value = OsString::from(sdk.join(folder));
        // An empty part of a search path would mean the current folder.
        if let Some(old) = old.filter(|old| !old.is_empty()) {
            value.extend([":".into(), old]);
        }
        command.env(name, value);
    }
    // The user's own wrapper, such as sccache, runs inside ours.
    let wrapper = std::env::var_os("RUSTC_WRAPPER");
    if let Some(wrapper) = wrapper.filter(|it| !Path::new(it).ends_with(RUSTC_WRAPPER)) {
        command.env(NEXT_WRAPPER, wrapper);
    }
    command.envs(PROGRAMS.map(|(name, tool)| (name, sdk.join("bin").join(tool))));
}

/// A script that does to a POSIX shell what [`apply`] does to a command.
pub fn script(sdk: &Path) -> String {
    let quoted = |path: &Path| format!("'{}'", path.display().to_string().replace('\'', r"'\''"));
    let mut lines =
        vec!["# Sets a shell up to use Tombac's SDK. Run it with the `.` command.".to_owned()];
    for (name, folder) in SEARCH_PATHS {
        lines.push(format!("export {name}={}\"${{{name}:+:${name}}}\"", quoted(&sdk.join(folder))));
    }
    lines.push(format!(
        "case \"${{RUSTC_WRAPPER-}}\" in '' | */{RUSTC_WRAPPER}) ;; \
         *) export {NEXT_WRAPPER}=\"$RUSTC_WRAPPER\" ;; esac"
    ));
    for (name, tool) in PROGRAMS {
        lines.push(format!("export {name}={}", quoted(&sdk.join("bin").join(tool))));
    }
    lines.join("\n") + "\n"
}
