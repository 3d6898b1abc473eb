//! `cargo xtask compat`: the `metal` crate's own examples, unchanged, on `tombac-metal`.
//!
//! They go straight to rustc, with `tombac-metal` under the name `metal` as a renamed dependency
//! would put it. Each is built and run twice: as a debug build, and optimised.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Duration;

use crate::build::Profile;
use crate::process::{self, Result, announce};
use crate::{build, download, pictures, rustc, setup};

const VERSION: &str = "0.33.0";
const PATIENCE: Duration = Duration::from_secs(120);

struct Example {
    name: &'static str,
    /// Its source, in the package's `examples`.
    file: &'static str,
    /// What it must print, in order. `#` stands for a number above zero.
    prints: &'static [&'static str],
    /// The source that must be compiled in place of a `.metallib`, which is all that may be logged.
    compiles: Option<&'static str>,
}

const fn example(
    name: &'static str,
    file: &'static str,
    prints: &'static [&'static str],
) -> Example {
    Example { name, file, prints, compiles: None }
}

const EXAMPLES: [Example; 10] = [
    example("caps", "caps/main.rs", &["MTLSize { width: #", "maxBufferLength: # Mb", "Tier1"]),
    example("library", "library/main.rs", &[]),
    example("fence", "fence/main.rs", &["Done"]),
    example("bind", "bind/main.rs", &["Everything is bound"]),
    example(
        "reflection",
        "reflection/main.rs",
        &["Vertex arguments:", "\"vertex_array\"", "Buffer", "index: 0", "data_size: 32"],
    ),
    example("events", "events/main.rs", &["Got notification from GPU: 2", "Done"]),
    example(
        "argument-buffer",
        "argument-buffer/main.rs",
        &["MTLArgumentEncoder", "MTLSamplerState", "Buffer2:", "MTLRenderCommandEncoder"],
    ),
    Example {
        compiles: Some("shaders.metal"),
        ..example("compute", "compute/main.rs", &["Compute shader sum: 4096", "duration: # µs"])
    },
    // It asserts its own sum.
    example("compute-argument-buffer", "compute/compute-argument-buffer.rs", &[]),
    Example {
        compiles: Some("shaders.metal"),
        ..example("headless-render", "headless-render/main.rs", &["Image saved to"])
    },
];

pub fn run() -> Result<ExitCode> {
    setup::install(&setup::for_pictures())?;
    announce(format_args!("Getting the examples of metal {VERSION}"));
    let package = download::package("metal", VERSION, &process::scratch("metal")?)?;
    // An example writes beside its source, which must not be in cargo's cache.
    let folder = process::empty_scratch("compat")?;
    copy_folder(&package.join("examples"), &folder.join("examples"))?;

    let (mut passed, mut failed) = (0, 0);
    for (profile, build) in [(Profile::Debug, "debug"), (Profile::Release, "optimised")] {
        announce(format_args!("Building, {build}"));
        let [metal, png] = build::libraries(profile, ["tombac_metal", "png"])?;
        let libraries = [("metal", metal), ("png", png)];
        let workshop = Workshop { folder: folder.clone(), profile, libraries };
        for example in &EXAMPLES {
            match workshop.try_out(example) {
                Ok(()) => {
                    println!("ok     {}, {build}", example.name);
                    passed += 1;
                }
                Err(error) => {
                    println!("FAILED {}, {build}: {error}", example.name);
                    failed += 1;
                }
            }
        }
    }
    println!("{passed} passed, {failed} failed");
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// The copy of the package, and the libraries that its examples link.
struct Workshop {
    folder: PathBuf,
    profile: Profile,
    libraries: [(&'static str, PathBuf); 2],
}

impl Workshop {
    fn try_out(&self, example: &Example) -> Result {
        let [printed, logged] = execute(&self.compile(example)?)?;
        let mut rest = printed.as_str();
        for pattern in example.prints {
            rest = after(rest, pattern).ok_or_else(|| format!("no `{pattern}` in:\n{printed}"))?;
        }
        let notes: Vec<_> =
            logged.lines().filter(|line| line.starts_with("tombac-metal:")).collect();
        match (example.compiles, &notes[..]) {
            (None, []) => {}
            (Some(source), [note]) if note.contains(&format!("{source} in place of")) => {}
            _ => return Err(format!("it didn't log what it should:\n{logged}").into()),
        }
        if example.name == "headless-render" {
            let picture = self.folder.join("examples/headless-render/out.png");
            check_triangle(&picture)?;
            // The other build must write its own.
            fs::rename(&picture, picture.with_file_name("checked.png"))?;
        }
        Ok(())
    }

    fn compile(&self, example: &Example) -> Result<PathBuf> {
        let program =
            self.folder.join(example.name).with_extension(std::env::consts::EXE_EXTENSION);
        let mut rustc = rustc::command(self.profile, &self.libraries)?;
        rustc.arg("--edition=2021").env("CARGO_MANIFEST_DIR", &self.folder);
        process::run(
            rustc.arg(self.folder.join("examples").join(example.file)).arg("-o").arg(&program),
        )?;
        Ok(program)
    }
}

/// Runs a program to a good end, and gives its standard output and its standard error.
fn execute(program: &Path) -> Result<[String; 2]> {
    let [out, err] = ["out", "err"].map(|extension| program.with_extension(extension));
    let mut command = Command::new(program);
    command.stdout(File::create(&out)?).stderr(File::create(&err)?);
    let ending = process::run_within(&mut command, PATIENCE);
    let logged = fs::read_to_string(err)?;
    ending.map_err(|error| format!("{error}\n{logged}"))?;
    Ok([fs::read_to_string(out)?, logged])
}

/// What follows the first `pattern` in `text`. A `#` in it takes a number above zero.
fn after<'a>(text: &'a str, pattern: &str) -> Option<&'a str> {
    let Some((before, suffix)) = pattern.split_once('#') else {
        return Some(text.split_once(pattern)?.1);
    };
    let text = text.split_once(before)?.1;
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let number: f64 = text[..text.len() - rest.len()].parse().ok()?;
    rest.strip_prefix(suffix).filter(|_| number > 0.0)
}

/// Compares every pixel with the triangle that `headless-render` describes: red at the top, green
/// on the left and blue on the right, half as wide and high as the picture.
fn check_triangle(path: &Path) -> Result {
    const SIDE: usize = 512;
    const BACKGROUND: [f64; 3] = [0.5, 0.2, 0.2];

    let pixels = pictures::read_png(path)?;
    if pixels.len() != 3 * SIDE * SIDE {
        return Err(format!("{} is not {SIDE} pixels square", path.display()).into());
    }
    for (index, pixel) in pixels.chunks(3).enumerate() {
        let (column, row) = (index % SIDE, index / SIDE);
        let [x, down] = [column, row].map(|at| (2 * at + 1) as f64 / SIDE as f64 - 1.0);
        let base = (0.5 + down) / 2.0;
        let weights = [0.5 - down, base - x, base + x];
        let expected =
            if weights.iter().all(|&weight| weight > 0.0) { weights } else { BACKGROUND };
        let expected = expected.map(|value| 255.0 * value);
        if pixel.iter().zip(expected).any(|(&got, wanted)| (f64::from(got) - wanted).abs() > 1.0) {
            let path = path.display();
            return Err(
                format!("{path} has {pixel:?} at {column}, {row}, not {expected:.0?}").into()
            );
        }
    }
    Ok(())
}

fn copy_folder(from: &Path, to: &Path) -> Result {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()))?;
        } else {
            fs::copy(entry.path(), to.join(entry.file_name()))?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::after;

    #[test]
    fn a_pattern_takes_only_numbers_above_zero() {
        assert_eq!(after("took 1.5 µs in all", "took # µs"), Some(" in all"));
        for text in ["took 0 µs", "took -1 µs", "took NaN µs", "took 1 ms", ""] {
            assert_eq!(after(text, "took # µs"), None, "{text}");
        }
    }
}
