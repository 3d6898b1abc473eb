//! candle, on the real objc2-metal: the Metal tests of three of its crates, and a real model.
//!
//! One package of ours names their test files where they lie. So the dependencies are built once,
//! and none is built that only their benchmarks use.

use std::path::{Path, PathBuf};

use super::suites;
use super::tally::{Exception, Tally};
use super::workshop::{Workshop, own_file, write_if_changed};
use crate::build;
use crate::process::{Result, announce};

const VERSION: &str = "0.11.1";
const MODEL: &str = "sentence-transformers/all-MiniLM-L6-v2";

pub const EXCEPTIONS: &[Exception] = &[
    Exception {
        case: "tests::gelu_f16",
        says: "left: [-0.0, -0.159, 0.0, 0.841, 1.955, 2.996, 10.0, 20.0]",
        cause: "for 2, `1 + tanh` lies midway between two halves. IEEE's rounding gives 1.955, which \
            is also nearer the true value, and the test has the 1.954 that fast math allows",
    },
    Exception {
        case: "core_conv_tests::conv2d_grad_noncontiguous_kernel_metal",
        says: "left: 25.926\n right: 57.6732",
        cause: "candle's Metal back end makes a contiguous copy of the kernel, then multiplies by the \
            original",
    },
    Exception {
        case: "core_grad_tests::index_select_strided_ids_grad_metal",
        says: "Metal index_select requires contiguous ids",
        cause: "candle's Metal back end refuses it before it calls Metal",
    },
    Exception {
        case: "core_tensor_tests::meshgrid_with_empty_axis_metal",
        says: "cannot create a buffer of zero length",
        cause: "candle asks for a buffer of no bytes, which Metal doesn't allow",
    },
];

pub fn run(workshop: &Workshop, tally: &mut Tally) -> Result {
    let folder = write_package(workshop)?;
    announce("Building candle's tests");
    let mut cargo = workshop.exec(env!("CARGO"));
    cargo.current_dir(&folder).env_remove("CARGO_TARGET_DIR");
    let built =
        build::executables(cargo.args(["test", "--quiet", "--no-run", "--features=metal"]))?;
    let program = |name: &str| {
        let found = built.iter().find(|executable| executable.name == name);
        found.map(|executable| &executable.path).ok_or(format!("cargo built no test named {name}"))
    };

    suites::run_rust_tests(workshop, tally, program("kernels")?, &folder, |_| true)?;
    let is_for_metal = |name: &str| name.contains("metal");
    suites::run_rust_tests(workshop, tally, program("operations")?, &folder, is_for_metal)?;
    suites::run_rust_tests(workshop, tally, program("embeddings")?, &workshop.model(MODEL)?, |_| {
        true
    })
}

fn write_package(workshop: &Workshop) -> Result<PathBuf> {
    let sources = |name| workshop.crate_sources(name, VERSION);
    let folder = workshop.folder("candle")?;
    let manifest = std::fs::read_to_string(own_file("candle/manifest.toml"))?
        .replace("{version}", VERSION)
        .replace("{kernels}", &sources("candle-metal-kernels")?.display().to_string());
    write_if_changed(&folder.join("Cargo.toml"), &manifest)?;

    // Each file was written as a crate's root, and one of them names its imports through `crate`.
    let mut operations = "extern crate candle_core as candle;\n".to_owned();
    operations += "use candle::quantized::{self, k_quants};\n";
    for (prefix, package) in [("core", sources("candle-core")?), ("nn", sources("candle-nn")?)] {
        for file in metal_tests(&package)? {
            let name = file.file_stem().unwrap_or_default().display();
            operations += &format!("#[path = {file:?}]\nmod {prefix}_{name};\n");
        }
    }
    write_if_changed(&folder.join("operations.rs"), &operations)?;

    // BERT is three files of a crate with hundreds of models.
    let models = sources("candle-transformers")?.join("src");
    let files = ["models/bert", "models/with_tracing", "quantized_var_builder"].map(|file| {
        let (path, name) =
            (models.join(file).with_extension("rs"), file.trim_start_matches("models/"));
        format!("#[path = {path:?}]\nmod {name};\n")
    });
    let test = std::fs::read_to_string(own_file("candle/embeddings.rs"))?;
    write_if_changed(&folder.join("embeddings.rs"), &(test + &files.concat()))?;
    Ok(folder)
}

/// The files of a package's tests that have any for Metal.
fn metal_tests(package: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in package.join("tests").read_dir()? {
        let path = entry?.path();
        if path.extension() == Some("rs".as_ref())
            && std::fs::read_to_string(&path)?.contains("metal")
        {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}
