//! Puts the shared library of a dependency inside a program, since `cargo install` installs only
//! programs.
//!
//! A dependency whose crate types are `rlib` and `cdylib` yields both files from one run of rustc,
//! side by side, before any program that depends on it is compiled. A build script runs too early
//! to see them, and their folder and names vary. A macro runs inside rustc, whose `--extern`
//! argument says exactly where the `rlib` is.

use std::path::PathBuf;

use proc_macro::TokenStream;

/// The bytes of the `.so` of the dependency with this name, as an `Option<&'static [u8]>`.
///
/// It is `None` when there is no such file: under `cargo check`, and on a target that links
/// everything statically.
#[proc_macro]
pub fn shared_library(name: TokenStream) -> TokenStream {
    let prefix = format!("{name}=");
    let arguments = std::env::args_os().filter_map(|argument| argument.into_string().ok());
    // Cargo moves the arguments into a file, one a line, when they are too long for the system.
    let mut arguments = arguments.flat_map(|argument| {
        let file = argument.strip_prefix('@').and_then(|path| std::fs::read_to_string(path).ok());
        file.map_or_else(|| vec![argument], |text| text.lines().map(String::from).collect())
    });
    let library = arguments.find_map(|argument| {
        let stem = argument.strip_prefix(&prefix)?.strip_suffix(".rlib")?;
        PathBuf::from(format!("{stem}.so")).canonicalize().ok()
    });
    let expression = match library.as_ref().and_then(|path| path.to_str()) {
        Some(path) => format!("Some(include_bytes!({path:?}))"),
        None => "None".to_owned(),
    };
    expression.parse().expect("a quoted path is a token")
}
