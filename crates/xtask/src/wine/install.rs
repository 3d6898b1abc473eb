//! Unpacks Debian 13's Wine under target/xtask.
//!
//! Debian 12 has Wine 8, which lacks a function that Rust's `std` imports, and on whose DX12 a
//! dispatch does nothing. Debian 13's Wine 10 needs a newer C library, so it gets one of its own,
//! and takes every other library from the system.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::process::{self, Result, announce};
use crate::setup;

const RELEASE: &str = "trixie";
const PACKAGES: [&str; 4] = ["wine64", "libwine", "libz-mingw-w64", "libc6"];
const LIBRARIES: &str = "usr/lib/x86_64-linux-gnu";
const PROGRAMS: &str = "usr/lib/wine";

/// The folder with `wine64` and `wineserver`, which are installed if they are missing.
pub fn programs() -> Result<PathBuf> {
    if !cfg!(all(target_os = "linux", target_arch = "x86_64")) || !process::is_on_path("apt-get") {
        return Err("Wine is set up only on Debian for x86-64".into());
    }
    setup::install(&setup::for_wine())?;
    let name = format!("wine-{RELEASE}");
    let root = process::scratch(&name)?;
    // The programs hold their own path, so they are installed again when the folder has moved. The
    // receipt is written last, so the same happens after an interruption.
    let (receipt, place) = (root.join("installed"), root.display().to_string());
    if !fs::read_to_string(&receipt).is_ok_and(|installed| installed == place) {
        announce(format_args!("Unpacking Wine into {place}"));
        process::empty_scratch(&name)?;
        let downloads = root.join("downloads");
        for package in download(&downloads)? {
            process::run(Command::new("dpkg-deb").arg("--extract").arg(package).arg(&root))?;
        }
        fs::remove_dir_all(downloads)?;
        add_zlib(&root)?;
        relocate(&root)?;
        fs::write(receipt, place)?;
    }
    Ok(root.join(PROGRAMS))
}

/// Fetches the packages from the system's own mirror. The lists are kept apart from the system's.
fn download(folder: &Path) -> Result<Vec<PathBuf>> {
    let query = ["indextargets", "--no-release-info", "--format", "$(REPO_URI)"];
    let mirrors = process::output(Command::new("apt-get").args(query))?;
    let mirror = mirrors.lines().find(|mirror| mirror.trim_end_matches('/').ends_with("/debian"));
    let mirror = mirror.ok_or("none of apt's sources is a Debian mirror")?;

    let packages = folder.join("packages");
    fs::create_dir_all(&packages)?;
    fs::create_dir_all(folder.join("lists/partial"))?;
    let keys = "/usr/share/keyrings/debian-archive-keyring.gpg";
    let source = format!("deb [arch=amd64 signed-by={keys}] {mirror} {RELEASE} main\n");
    fs::write(folder.join("sources.list"), source)?;
    fs::write(folder.join("status"), "")?;

    let places = [
        ("Dir::Etc::sourcelist", "sources.list"),
        ("Dir::Etc::sourceparts", "packages"),
        ("Dir::State::lists", "lists"),
        ("Dir::State::status", "status"),
        ("Dir::Cache", ""),
    ];
    let places = places.map(|(option, name)| format!("-o{option}={}", folder.join(name).display()));
    let apt_get = || {
        let mut command = Command::new("apt-get");
        command.args(["-qq", "-oAcquire::Languages=none"]).args(&places).current_dir(&packages);
        command
    };
    process::run(apt_get().arg("update"))?;
    process::run(apt_get().arg("download").args(PACKAGES))?;
    packages.read_dir()?.map(|file| Ok(file?.path())).collect()
}

/// Does the work of the package's installation script: zlib becomes one of Wine's own DLLs, which
/// Wine knows by a mark in the header.
fn add_zlib(root: &Path) -> Result {
    const MARK: &[u8] = b"Wine builtin DLL\0";
    let mut zlib = fs::read(root.join("usr/x86_64-w64-mingw32/lib/zlib1.dll"))?;
    zlib[64..][..MARK.len()].copy_from_slice(MARK);
    Ok(fs::write(root.join(LIBRARIES).join("wine/x86_64-windows/zlib1.dll"), zlib)?)
}

/// Makes the programs run from `root`, on the C library that is there.
fn relocate(root: &Path) -> Result {
    let (programs, libraries) = (root.join(PROGRAMS), root.join(LIBRARIES));
    // Debian's `wineserver` is a script that looks for the real one in /usr.
    fs::rename(programs.join("wineserver64"), programs.join("wineserver"))?;
    // The server looks for its code pages one folder too deep, and then in /usr.
    process::run(
        Command::new("ln").args(["--symbolic", "."]).arg(root.join("usr/share/wine/wine")),
    )?;
    for program in ["wine64", "wineserver"].map(|name| programs.join(name)) {
        let loader = libraries.join("ld-linux-x86-64.so.2");
        process::run(Command::new("patchelf").arg("--set-interpreter").arg(loader).arg(&program))?;
        // Unlike a RUNPATH, an RPATH also holds for the libraries that the program loads later.
        let flags = ["--force-rpath", "--set-rpath"];
        process::run(Command::new("patchelf").args(flags).arg(&libraries).arg(&program))?;
    }
    Ok(())
}
