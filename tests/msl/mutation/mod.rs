//! Programs changed at random get a shader or a diagnostic, and never a panic or an internal error.
//! A debug build also verifies the IR after each pass.

mod mutate;

use std::path::Path;

use tombac_msl::runtime::Specialization;
use tombac_msl::{ConstantValues, Diagnostics, FileSystem, Library, Options, Source};

use crate::fixture::scaled;

/// The programs of the language tests, and the viewer's shaders.
fn originals() -> Vec<Source> {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folders = [("msl/language", crate::language::HARNESS), ("../shaders", "")];
    let mut sources = Vec::new();
    for (folder, prelude) in folders {
        for path in tests.join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.extension().is_some_and(|extension| extension == "metal") {
                let text = std::fs::read_to_string(&path).unwrap();
                sources.push(Source::new(path, format!("using namespace metal;{prelude}{text}")));
            }
        }
    }
    sources.sort_by(|a, b| a.path.cmp(&b.path));
    sources
}

/// Compiles every entry point, for an adapter with all optional types or with none.
fn compile(source: Source, is_capable: bool) -> Result<(), Diagnostics> {
    let mut choices = Specialization::default();
    let target = &mut choices.target;
    [target.float16, target.int16, target.int64, target.loop_cap] = [is_capable; 4];
    target.subgroup_widths = is_capable.then_some(8..=8);
    let mut constants = ConstantValues::default();
    constants.default_to_zero = true;
    let library = Library::new(&[source], &Options::default(), &FileSystem)?;
    library.functions().iter().try_for_each(|function| {
        library.entry_point(&function.name, &constants)?.specialize(&choices)?.wgsl().map(drop)
    })
}

#[test]
fn changed_programs_compile_or_are_refused() {
    let (originals, rounds) = (originals(), scaled(120, 6000));
    let mut compiled = 0;
    for seed in 0..rounds {
        let original = &originals[seed % originals.len()];
        let text = mutate::mutate(&original.text(), &mut fastrand::Rng::with_seed(seed as u64));
        let source = Source::new(&original.path, &*text);
        match std::panic::catch_unwind(|| compile(source, seed / originals.len() % 2 == 1)) {
            Ok(Ok(())) => compiled += 1,
            Ok(Err(errors)) => {
                assert!(!errors.to_string().contains("internal compiler"), "{errors}\n{text}");
            }
            Err(_) => panic!("seed {seed} of {}:\n{text}", original.path.display()),
        }
    }
    assert!(compiled > rounds / 8, "only {compiled} of {rounds} reached the passes");
}
