//! Finds the system packages that a chore needs, and installs the missing ones on Debian.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::process::{self, Result, announce};

/// Something that a chore needs.
#[derive(Clone, Copy)]
pub struct Need {
    what: &'static str,
    probe: Probe,
    /// The Debian packages that provide it.
    packages: &'static str,
}

#[derive(Clone, Copy)]
enum Probe {
    Program(&'static str),
    /// Shared libraries, all of which must be known to the dynamic loader.
    Libraries(&'static [&'static str]),
    File(&'static str),
    PythonModule(&'static str),
    /// A Vulkan manifest in this folder, whose name starts like this.
    Manifest(&'static str, &'static str),
}

const fn need(what: &'static str, probe: Probe, packages: &'static str) -> Need {
    Need { what, probe, packages }
}

const LAVAPIPE_MANIFEST: (&str, &str) = ("icd.d", "lvp_icd");

const DRAWING: [Need; 2] = [
    need("the Vulkan loader", Probe::Libraries(&["libvulkan.so.1"]), "libvulkan1"),
    need(
        "lavapipe, Mesa's software Vulkan driver",
        Probe::Manifest(LAVAPIPE_MANIFEST.0, LAVAPIPE_MANIFEST.1),
        "mesa-vulkan-drivers",
    ),
];

const WINDOWS: Need = need(
    "the X libraries that winit loads",
    Probe::Libraries(&[
        "libX11.so.6",
        "libX11-xcb.so.1",
        "libXcursor.so.1",
        "libXi.so.6",
        "libxkbcommon.so.0",
        "libxkbcommon-x11.so.0",
    ]),
    "libx11-6 libx11-xcb1 libxcursor1 libxi6 libxkbcommon0 libxkbcommon-x11-0",
);

const XVFB: Need = need("Xvfb, an X server without a screen", Probe::Program("Xvfb"), "xvfb");

pub const NPM: Need = need("npm, which fetches Tint, FXC and DXC", Probe::Program("npm"), "npm");

/// It is the reference for C++, and what `tombac exec` compiles with.
pub const CLANG: Need = need("clang 16", Probe::Program("clang++-16"), "clang-16");

const BUILDING: [Need; 3] = [
    CLANG,
    need("CMake", Probe::Program("cmake"), "cmake"),
    need("make", Probe::Program("make"), "make"),
];

const PYTHON: Need = need("Python 3", Probe::Program("python3"), "python3");

const TESTING: [Need; 6] = [
    XVFB,
    need("xdotool, which presses keys", Probe::Program("xdotool"), "xdotool"),
    need(
        "the Khronos validation layer",
        Probe::Manifest("explicit_layer.d", "VkLayer_khronos_validation"),
        "vulkan-validationlayers",
    ),
    PYTHON,
    need("Node.js, which runs Tint", Probe::Program("node"), "nodejs"),
    NPM,
];

const WINE: [Need; 3] = [
    XVFB,
    need(
        "patchelf, which gives Wine a C library of its own",
        Probe::Program("patchelf"),
        "patchelf",
    ),
    need(
        "the libraries that Wine loads",
        Probe::Libraries(&[
            "libfreetype.so.6",
            "libunwind.so.8",
            "libvulkan.so.1",
            "libXext.so.6",
            "libXrandr.so.2",
        ]),
        "libfreetype6 libunwind8 libvulkan1 libxext6 libxrandr2",
    ),
];

pub const MINGW: Need = need(
    "MinGW's libraries, which Windows programs are linked against",
    Probe::File("/usr/x86_64-w64-mingw32/lib/crt2.o"),
    "mingw-w64-x86-64-dev",
);

pub const AARCH64_LINKER: Need = need(
    "a linker and the C and C++ libraries for aarch64",
    Probe::Program("aarch64-linux-gnu-g++"),
    "g++-aarch64-linux-gnu",
);

pub const QEMU: Need =
    need("qemu, which runs aarch64 programs", Probe::Program("qemu-aarch64"), "qemu-user");

pub const VALGRIND: Need = need("valgrind", Probe::Program("valgrind"), "valgrind");

/// What the viewer needs to write pictures. macOS and Windows come with a graphics driver.
pub fn for_pictures() -> Vec<Need> {
    if cfg!(target_os = "linux") { DRAWING.to_vec() } else { Vec::new() }
}

pub fn for_viewer() -> Vec<Need> {
    let has_x = cfg!(target_os = "linux") && std::env::var_os("DISPLAY").is_some();
    for_pictures().into_iter().chain(has_x.then_some(WINDOWS)).collect()
}

pub fn for_tests() -> Vec<Need> {
    [&DRAWING[..], &[WINDOWS], &BUILDING, &TESTING].concat()
}

pub fn for_packages() -> Vec<Need> {
    for_viewer().into_iter().chain(cfg!(target_os = "linux").then_some(CLANG)).collect()
}

pub fn for_clients() -> Vec<Need> {
    let pip = need("Python's venv and pip", Probe::PythonModule("ensurepip"), "python3-venv");
    [&DRAWING[..], &BUILDING, &[PYTHON, pip]].concat()
}

pub fn for_wine() -> Vec<Need> {
    WINE.to_vec()
}

/// Installs those of `needs` that are missing, or fails with a list of them.
pub fn install(needs: &[Need]) -> Result {
    let missing: Vec<_> = needs.iter().filter(|need| !need.probe.is_met()).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let lines = missing.iter().map(|need| format!("\n    {} ({})", need.what, need.packages));
    let list: String = lines.collect();
    if !process::is_on_path("apt-get") {
        return Err(format!("install these first; Debian's package names are given:{list}").into());
    }
    announce(format_args!("Installing with apt-get:{list}"));
    update_package_lists()?;
    let packages = missing.iter().flat_map(|need| need.packages.split(' '));
    process::run(apt_get()?.args(["install", "--yes", "--no-install-recommends"]).args(packages))?;
    match missing.iter().find(|need| !need.probe.is_met()) {
        Some(need) => Err(format!("{} is still missing", need.what).into()),
        None => Ok(()),
    }
}

/// The manifest of lavapipe, which must be installed.
pub fn lavapipe() -> Result<PathBuf> {
    let mut found = manifests(LAVAPIPE_MANIFEST.0, LAVAPIPE_MANIFEST.1);
    // A system with several architectures has one for each.
    found.sort_by_key(|path| path.to_string_lossy().contains(std::env::consts::ARCH));
    Ok(found.pop().ok_or("lavapipe is not installed")?)
}

/// The manifest of SwiftShader. Debian has it only within Chromium, from whose package it is
/// extracted without installing anything.
pub fn swiftshader() -> Result<PathBuf> {
    const MANIFEST: &str = "usr/lib/chromium/vk_swiftshader_icd.json";
    if let Some(manifest) = named_by("TOMBAC_SWIFTSHADER")? {
        return Ok(manifest);
    }
    let folder = process::scratch("swiftshader")?;
    let places = [folder.join(MANIFEST), Path::new("/").join(MANIFEST)];
    if let Some(manifest) = places.iter().find(|manifest| manifest.is_file()) {
        return Ok(manifest.clone());
    }
    let advice = "install Chromium or Chrome, and set TOMBAC_SWIFTSHADER to the path of its \
                  vk_swiftshader_icd.json";
    if !process::is_on_path("apt-get") {
        return Err(format!("SwiftShader is missing: {advice}").into());
    }
    announce(format_args!("Extracting SwiftShader from chromium-common into {}", folder.display()));
    extract_chromium(&folder).map_err(|error| format!("{error}; {advice}"))?;
    Ok(folder.join(MANIFEST))
}

/// The manifest of a current Mesa's lavapipe, which Debian doesn't have: the one that the user names,
/// or else conda-forge's, which micromamba installs. `Ok(Err(..))` says why there is none.
pub fn current_lavapipe() -> Result<Result<PathBuf, String>> {
    const VARIABLE: &str = "TOMBAC_CURRENT_LAVAPIPE";
    if let Some(manifest) = named_by(VARIABLE)? {
        return Ok(Ok(manifest));
    }
    let manifest = format!("share/vulkan/icd.d/lvp_icd.{}.json", std::env::consts::ARCH);
    let advice = |error| format!("{error}; or set {VARIABLE} to the path of its lvp_icd manifest");
    Ok(conda("mesa-lavapipe=26.2.3").map(|folder| folder.join(manifest)).map_err(advice))
}

/// The folder in which micromamba has installed a package of conda-forge, given as `name=version`.
pub fn conda(package: &str) -> Result<PathBuf> {
    let folder = process::scratch("conda")?.join(package.replace('=', "-"));
    // Written last, so that an interrupted installation is made again.
    let receipt = folder.join("installed");
    if !receipt.is_file() {
        if !process::is_on_path("micromamba") {
            return Err(format!("install micromamba, which fetches {package}").into());
        }
        announce(format_args!("Installing {package} from conda-forge into {}", folder.display()));
        if folder.exists() {
            std::fs::remove_dir_all(&folder)?;
        }
        let mut install = Command::new("micromamba");
        install.args([
            "create",
            "--yes",
            "--quiet",
            "--override-channels",
            "--channel=conda-forge",
        ]);
        process::run(install.arg("--prefix").arg(&folder).arg(package))?;
        std::fs::write(receipt, "")?;
    }
    Ok(folder)
}

/// The file that an environment variable names, if it is set.
fn named_by(variable: &str) -> Result<Option<PathBuf>> {
    let Some(path) = std::env::var_os(variable) else { return Ok(None) };
    let missing = |error| format!("{variable} names {}: {error}", path.display());
    Ok(Some(Path::new(&path).canonicalize().map_err(missing)?))
}

fn extract_chromium(folder: &Path) -> Result {
    let download = process::empty_scratch("download")?;
    let mut fetch = Command::new("apt-get");
    fetch.args(["download", "chromium-common"]).current_dir(&download);
    if process::run(&mut fetch).is_err() {
        update_package_lists()?;
        process::run(&mut fetch)?;
    }
    let package = download.read_dir()?.next().ok_or("apt-get downloaded nothing")??.path();
    // Only a whole extraction is put in place, so an interrupted one is made again.
    process::run(Command::new("dpkg-deb").arg("--extract").arg(package).arg(download.join("all")))?;
    std::fs::rename(download.join("all/usr"), folder.join("usr"))?;
    Ok(std::fs::remove_dir_all(download)?)
}

fn update_package_lists() -> Result {
    // One unreachable source fails the update, and need not be the one that has our packages.
    if let Err(error) = process::run(apt_get()?.arg("update")) {
        eprintln!("warning: {error}");
    }
    Ok(())
}

/// `apt-get`, as root.
fn apt_get() -> Result<Command> {
    let is_root = process::output(Command::new("id").arg("-u"))?.trim() == "0";
    if !is_root && !process::is_on_path("sudo") {
        return Err("installing needs root or sudo: run `cargo xtask setup` as root".into());
    }
    let mut command = Command::new(if is_root { "env" } else { "sudo" });
    command.args((!is_root).then_some("env"));
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet"]);
    Ok(command)
}

impl Probe {
    fn is_met(self) -> bool {
        match self {
            Self::Program(program) => process::is_on_path(program),
            Self::File(path) => Path::new(path).is_file(),
            Self::PythonModule(name) => {
                let import = Command::new("python3").arg(format!("-cimport {name}")).output();
                import.is_ok_and(|import| import.status.success())
            }
            Self::Manifest(folder, prefix) => !manifests(folder, prefix).is_empty(),
            Self::Libraries(libraries) => {
                let known = process::output(Command::new("/sbin/ldconfig").arg("-p"));
                known.is_ok_and(|known| libraries.iter().all(|library| known.contains(library)))
            }
        }
    }
}

fn manifests(folder: &str, prefix: &str) -> Vec<PathBuf> {
    let roots = ["/usr/share/vulkan", "/usr/local/share/vulkan", "/etc/vulkan"];
    let entries = roots.iter().flat_map(|root| Path::new(root).join(folder).read_dir()).flatten();
    let named =
        entries.flatten().filter(|file| file.file_name().to_string_lossy().starts_with(prefix));
    named.map(|file| file.path()).collect()
}
