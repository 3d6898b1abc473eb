//! Holds every crate of the workspace to its layers: each top module uses only earlier ones.
//!
//! A crate declares the order in its root file, in a comment that ends with a full stop:
//!
//! ```text
//! // Layers, lowest first: base, format, gpu.
//! ```
//!
//! A crate that declares none is held to having some such order, which is to say no circle.

mod graph;
mod source;

use std::path::{Path, PathBuf};
use std::process::Command;

use source::Source;

const DECLARATION: &str = "// Layers, lowest first:";

#[test]
fn every_top_module_uses_only_earlier_ones() {
    let roots = crate_roots();
    assert!(roots.iter().any(|root| root.ends_with("tombac/src/lib.rs")), "found only {roots:?}");
    let faults: Vec<_> = roots.iter().flat_map(|root| faults(root)).collect();
    assert!(faults.is_empty(), "\n{}\n", faults.join("\n"));
}

#[test]
fn a_back_edge_is_found_however_it_is_written() {
    for low in [
        "use crate::high::Top;",
        "use crate::{low, high::{self, Top}};",
        "use super::high as other;",
        "use crate::Renamed;",
        "use crate::Top;",
        "use crate::Made;",
        "use crate::*; fn f(_: Top) {}",
        "fn f() { let _ = 0..crate::high::LIMIT; }",
        "fn f() { println!(\"{}\", crate::LIMIT); }",
        "mod inner { fn f(_: super::super::high::Top) {} }",
        "macro_rules! m { () => { $crate::high::Top } }",
        "fn f() { shout!(); }",
        "fn f() { Base.added_later(); }",
        "fn f() { Base::added_later(&Base); }",
        "#[cfg(test)] mod tests {} use crate::high::Top;",
    ] {
        let declared = faults_with("// Layers, lowest first: low,\n// high.", low);
        let are_right = declared.iter().all(|fault| fault.contains("`low` uses `high`"));
        assert!(are_right && !declared.is_empty(), "{low}: {declared:?}");
        let undeclared = faults_with("", low);
        assert!(matches!(&undeclared[..], [it] if it.contains("circle")), "{low}: {undeclared:?}");
    }
}

#[test]
fn comments_strings_and_unit_tests_use_nothing() {
    let low = "/// See [`crate::high::Top`].
        const TEXT: &str = \"crate::high::Top\";
        #[cfg(test)] mod tests { use crate::high::Top; }";
    assert_eq!(faults_with("// Layers, lowest first: low, high.", low), [""; 0]);
    assert_eq!(faults_with("", low), [""; 0]);
}

#[test]
fn a_declaration_lists_every_module_and_no_other() {
    for names in ["low.", "low, high, gone.", "low, low, high."] {
        let faults = faults_with(&format!("{DECLARATION} {names}"), "");
        assert!(matches!(&faults[..], [it] if it.ends_with("low, high.")), "{names}: {faults:?}");
    }
}

/// The faults of a crate in which the module `high` uses `low`, and `low` has the given code.
fn faults_with(declaration: &str, low: &str) -> Vec<String> {
    let root = "#[macro_use] mod high; mod low; pub use high::{Top as Renamed}; pub use high::*;";
    let high = "pub struct Top; pub const LIMIT: u32 = 1; macro_rules! shout { () => {} }
        define! { Made }
        impl crate::low::Base { pub fn added_later(&self) {} }";
    let folder = tempfile::tempdir().unwrap();
    let write = |name, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("lib.rs", &format!("{declaration}\n{root}"));
    write("low.rs", &format!("pub struct Base; {low}"));
    write("high.rs", high);
    faults(&folder.path().join("lib.rs"))
}

/// What is wrong with the layers of the crate whose root file is `root`.
fn faults(root: &Path) -> Vec<String> {
    let source = Source::read(root);
    if let Some(import) = graph::unresolved(&source).first() {
        let (place, path) = (&import.place, import.path.join("::"));
        return vec![format!(
            "{place}: can't tell which module has `{path}`; import it from there"
        )];
    }
    let (uses, file) = (graph::uses(&source), root.display());
    let sorted = graph::sort(&source.modules, &uses);

    let Some(order) = declared_order(&std::fs::read_to_string(root).unwrap()) else {
        let Err(circle) = sorted else { return Vec::new() };
        let steps = circle.iter().cloned().zip(circle.iter().cloned().cycle().skip(1));
        let places: Vec<_> = steps.filter_map(|step| uses[&step].first().cloned()).collect();
        return vec![format!("{file}: {circle:?} form a circle:\n  {}", places.join("\n  "))];
    };
    if order.len() != source.modules.len() || source.modules.iter().any(|it| !order.contains(it)) {
        let example = sorted.unwrap_or(source.modules).join(", ");
        return vec![format!("{file}: list each top module once, as in\n{DECLARATION} {example}.")];
    }
    let rank = |module: &String| order.iter().position(|other| other == module);
    let back_edges = uses.iter().filter(|((user, used), _)| rank(user) < rank(used));
    back_edges
        .flat_map(|((user, used), places)| {
            places.iter().map(move |at| format!("{at}: `{user}` uses `{used}`, a later layer"))
        })
        .collect()
}

fn declared_order(root: &str) -> Option<Vec<String>> {
    let (names, _) = root.split_once(DECLARATION)?.1.split_once('.')?;
    Some(names.split(',').map(|name| name.replace("//", "").trim().to_owned()).collect())
}

/// The root file of every library and program in the workspace.
fn crate_roots() -> Vec<PathBuf> {
    let output = Command::new(env!("CARGO"))
        .args(["metadata", "--no-deps", "--offline", "--format-version", "1"])
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let packages = metadata["packages"].as_array().unwrap();
    (packages.iter().flat_map(|package| package["targets"].as_array().unwrap()))
        .filter(|target| target["kind"][0] != "test")
        .map(|target| target["src_path"].as_str().unwrap().into())
        .collect()
}
