//! `cargo xtask package`: Tombac as its users get it, from its packages and from a git URL.
//!
//! Everything happens outside the checkout, so a file that a package forgot is missed.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::process::{self, Result, announce};
use crate::setup;

const METAL_PROGRAM: &str = r#"
fn main() {
    let device = metal::Device::system_default().expect("there is an adapter");
    println!("{} bytes", device.new_buffer(12, metal::MTLResourceOptions::empty()).length());
}
"#;

const NATIVE_PROGRAM: &str = r#"
#import <Metal/Metal.h>
int main(void) {
    id<MTLBuffer> buffer = [MTLCreateSystemDefaultDevice() newBufferWithLength:12 options:0];
    printf("%lu bytes\n", buffer.length);
}
"#;

/// Where the crates come from.
enum Origin {
    /// Each crate's name, and the folder that its package was unpacked into.
    Packages(Vec<(String, PathBuf)>),
    Git(String),
}

pub fn run() -> Result {
    setup::install(&setup::for_packages())?;
    let outside = std::env::temp_dir().join(format!("tombac-package-{}", std::process::id()));
    fs::create_dir_all(&outside)?;
    let outcome = unpack(&outside).and_then(|packages| {
        let git = Origin::Git(format!("file://{}", process::workspace().display()));
        check(&packages, &outside.join("from-packages"))
            .and_then(|()| check(&git, &outside.join("from-git")))
    });
    fs::remove_dir_all(&outside)?;
    outcome.inspect(|()| println!("The packages and the last commit both install and run."))
}

/// Packages every crate that is published, and unpacks each into `folder`.
fn unpack(folder: &Path) -> Result<Origin> {
    announce("Packaging");
    let metadata =
        process::output(process::cargo().args(["metadata", "--no-deps", "--format-version", "1"]))?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    let published = metadata["packages"]
        .as_array()
        .into_iter()
        .flatten()
        .filter(|package| package["publish"].is_null());
    let crates: Vec<_> = published
        .filter_map(|package| package["name"].as_str().zip(package["version"].as_str()))
        .collect();

    let target = process::scratch("package")?;
    let mut package = process::cargo();
    package
        .args(["package", "--quiet", "--no-verify", "--allow-dirty", "--target-dir"])
        .arg(&target);
    process::run(package.args(crates.iter().flat_map(|&(name, _)| ["--package", name])))?;
    let unpacked = crates.iter().map(|(name, version)| {
        let archive = target.join(format!("package/{name}-{version}.crate"));
        process::run(Command::new("tar").arg("-xzf").arg(archive).current_dir(folder))?;
        Ok((name.to_string(), folder.join(format!("{name}-{version}"))))
    });
    unpacked.collect::<Result<_>>().map(Origin::Packages)
}

fn check(origin: &Origin, folder: &Path) -> Result {
    fs::create_dir_all(folder)?;
    for program in ["tombac-cli", "tombac-viewer"] {
        announce(format_args!("Installing {program} in {}", folder.display()));
        let mut install = cargo(origin, folder, "install")?;
        match origin {
            Origin::Git(url) => install.args(["--git", url, program]),
            Origin::Packages(crates) => {
                let (_, path) = crates
                    .iter()
                    .find(|(name, _)| name == program)
                    .ok_or("a program has no package")?;
                install.arg("--path").arg(path)
            }
        };
        process::run(install.args(["--debug", "--root"]).arg(folder))?;
    }
    let installed = |name: &str| {
        let mut command = Command::new(folder.join("bin").join(name));
        command.current_dir(folder);
        command
    };
    fs::copy(process::workspace().join("tests/jobs/first/triangle.toml"), folder.join("job.toml"))?;
    expect(installed("tombac").args(["run", "job.toml"]), "1 passed, 0 failed")?;
    expect(
        installed("tombac-viewer").args(["deferred", "--out", "scene.png", "--size", "96x64"]),
        "scene.png",
    )?;
    if !fs::read(folder.join("scene.png"))?.starts_with(b"\x89PNG") {
        return Err("the viewer wrote no picture".into());
    }

    if cfg!(target_os = "linux") {
        check_sdk(installed("tombac"), folder)?;
    }

    announce("Building a new project");
    let project = folder.join("project");
    fs::create_dir_all(project.join("src/bin"))?;
    let source = match origin {
        Origin::Git(url) => format!("git = {url:?}"),
        Origin::Packages(_) => format!("version = {:?}", env!("CARGO_PKG_VERSION")),
    };
    let manifest = format!(
        "[package]\nname = \"project\"\nedition = \"2024\"\n\n[dependencies]\n\
         tombac = {{ {source} }}\nmetal = {{ package = \"tombac-metal\", {source} }}\n"
    );
    fs::write(project.join("Cargo.toml"), manifest)?;
    fs::copy(process::workspace().join("examples/compute.rs"), project.join("src/bin/compute.rs"))?;
    fs::write(project.join("src/bin/ported.rs"), METAL_PROGRAM)?;
    expect(cargo(origin, &project, "run")?.args(["--bin", "compute"]), "[1.0, 3.0, 5.0, 7.0]")?;
    expect(cargo(origin, &project, "run")?.args(["--bin", "ported"]), "12 bytes")
}

/// `cargo install` installs no shared library, so the command must have brought it along.
fn check_sdk(mut tombac: Command, folder: &Path) -> Result {
    announce("Building a program in Objective-C");
    fs::write(folder.join("main.m"), NATIVE_PROGRAM)?;
    tombac.env("TOMBAC_SDK", folder.join("sdk")).env_remove("LD_LIBRARY_PATH");
    process::run(
        tombac.args("exec -- clang -fobjc-arc main.m -framework Metal -o main".split(' ')),
    )?;
    expect(Command::new(folder.join("main")).env_remove("LD_LIBRARY_PATH"), "12 bytes")
}

/// Cargo in `folder`. Its builds are unoptimised, and share one folder that is kept.
fn cargo(origin: &Origin, folder: &Path, subcommand: &str) -> Result<Command> {
    let mut cargo = process::cargo();
    cargo
        .current_dir(folder)
        .args([subcommand, "--quiet", "--target-dir"])
        .arg(process::scratch("package")?);
    for setting in ["debug=false", "incremental=false", "package.\"*\".opt-level=0"] {
        cargo.arg("--config").arg(format!("profile.dev.{setting}"));
    }
    // The unpacked crates stand in for the registry, which doesn't have them yet.
    if let Origin::Packages(crates) = origin {
        for (name, path) in crates {
            cargo.arg("--config").arg(format!("patch.crates-io.{name}.path={path:?}"));
        }
    }
    Ok(cargo)
}

fn expect(command: &mut Command, words: &str) -> Result {
    let printed = process::output(command)?;
    if printed.contains(words) {
        Ok(())
    } else {
        Err(format!("{command:?} printed {printed:?}, without {words:?}").into())
    }
}
