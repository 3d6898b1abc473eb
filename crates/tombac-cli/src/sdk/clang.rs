//! The SDK's `clang`: the system's, with the headers, the runtime and the flags that a Mac's has.

use std::cmp::Reverse;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use super::contents::{FRAMEWORKS, MODULE_MAP};
use super::{assembly, become_command, system_path};
use crate::failure::Failure;

/// Whether it was started as `clang` or as `clang++`.
#[derive(Clone, Copy, PartialEq)]
pub enum Driver {
    C,
    Cxx,
}

/// The runtime is pinned at 10.15 because for later ones clang lays literals out statically, as
/// objects of private classes.
const COMPILE_FLAGS: [&str; 7] = [
    "-Qunused-arguments",
    "-fblocks",
    "-fobjc-runtime=macosx-10.15",
    "-Wno-elaborated-enum-base",
    // It would warn of each call that takes a `simd_double4`.
    "-Wno-psabi",
    "-include",
    "tombac/prelude.h",
];

/// Flags with which clang links no program or shared library, or one that can't load ours.
const NOT_LINKING: &[&str] = &[
    "-c",
    "-S",
    "-E",
    "-M",
    "-MM",
    "-fsyntax-only",
    "--precompile",
    "--analyze",
    "-r",
    "-static",
    "-static-pie",
    "-nostdlib",
];

/// Flags of Apple's driver and linker that mean nothing here, and how many values follow each.
const IGNORED: &[(&str, usize)] = &[
    ("-arch", 1),
    ("-isysroot", 1),
    ("-syslibroot", 1),
    ("-undefined", 1),
    ("-compatibility_version", 1),
    ("-current_version", 1),
    ("-platform_version", 3),
    ("-dead_strip", 0),
    ("-search_paths_first", 0),
    ("-headerpad_max_install_names", 0),
    ("-no_warn_duplicate_libraries", 0),
    ("-fobjc-link-runtime", 0),
    // The system's C++ libraries are built on libstdc++.
    ("-stdlib=libc++", 0),
];

pub fn run(sdk: &Path, driver: Driver, arguments: Vec<OsString>) -> Result<ExitCode, Failure> {
    let mut clang = Command::new(find_clang()?);
    // If `clang` is ccache, it looks for the compiler on `PATH`, and must not find us.
    clang.env("PATH", system_path());
    clang.args((driver == Driver::Cxx).then_some("--driver-mode=g++"));
    let words: Option<Vec<_>> = arguments.iter().map(|word| word.to_str()).collect();
    let words = words.ok_or_else(|| Failure::Usage("an argument is not UTF-8".into()))?;
    let words: Vec<_> = words.into_iter().flat_map(expand_response_file).collect();
    if is_for_another_system(&words) {
        return Err(become_command(clang.args(arguments)));
    }

    let links = links(&words);
    let mut words = translate(words, links).map_err(Failure::Input)?;
    let translated_assembly = translate_assembly(&mut words)?;
    clang.args(COMPILE_FLAGS).arg("-isystem").arg(sdk.join("include"));
    // On a Mac too, `-fmodules` does nothing to C++.
    let is_cxx = |word: &String| {
        [".mm", ".cpp", ".cc", ".cxx", "c++"]
            .iter()
            .any(|it| word.ends_with(it) && !word.starts_with("-l"))
    };
    if driver == Driver::Cxx || words.iter().any(is_cxx) {
        words.retain(|word| word != "-fmodules");
    } else if words.iter().any(|word| word == "-fmodules") {
        clang.arg(format!("-fmodule-map-file={}", sdk.join("include").join(MODULE_MAP).display()));
    }
    if links {
        // First, so that `-lobjc` finds ours and not GCC's.
        clang.arg("-L").arg(sdk.join("lib"));
    }
    clang.args(words);
    if links {
        // Only `__start_` symbols lead to the lists of classes, and lld would drop those.
        clang
            .args(["-Wl,-z,nostart-stop-gc", "-Xlinker", "-rpath", "-Xlinker"])
            .arg(sdk.join("lib"));
        // A Mac links its runtime and its mathematics without being asked.
        clang.arg("-Wl,--push-state,--as-needed,-lTombac,-lm,--pop-state");
    }

    // Temporary files must be removed afterwards, so then this process has to stay.
    if translated_assembly.is_empty() {
        return Err(become_command(&mut clang));
    }
    let status = clang.status();
    let status =
        status.map_err(|error| Failure::file("run", clang.get_program().as_ref(), error))?;
    Ok(status.code().map_or(ExitCode::FAILURE, |code| (code as u8).into()))
}

/// The one that `TOMBAC_CLANG` names, or else `clang`, or else the newest `clang-N`.
fn find_clang() -> Result<PathBuf, Failure> {
    // clang finds its headers by `..` from its own folder, and CMake shortens such paths as text.
    // Through a link such as /bin they would name no file, and everything would be built each time.
    let path = system_path();
    let folders: Vec<_> = std::env::split_paths(&path).flat_map(fs::canonicalize).collect();
    let is_program = |path: &PathBuf| {
        path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    let on_path = |name: &OsStr| folders.iter().map(|folder| folder.join(name)).find(is_program);
    if let Some(name) = std::env::var_os("TOMBAC_CLANG").filter(|name| !name.is_empty()) {
        let found = match Path::new(&name).components().count() {
            1 => on_path(&name),
            _ => Some(PathBuf::from(&name)).filter(is_program),
        };
        let missing = format!("TOMBAC_CLANG names {}, which is no program", name.display());
        return found.ok_or(Failure::Input(missing));
    }
    let newest = || {
        let files = folders.iter().flat_map(fs::read_dir).flatten().flatten();
        let numbered = files.filter_map(|file| {
            let version: u32 = file.file_name().to_str()?.strip_prefix("clang-")?.parse().ok()?;
            Some((version, Some(file.path()).filter(is_program)?))
        });
        numbered.min_by_key(|&(version, _)| Reverse(version)).map(|(_, path)| path)
    };
    on_path("clang".as_ref()).or_else(newest).ok_or_else(|| {
        Failure::Input(
            "Tombac's SDK needs clang, and there is none on PATH: install it (on Debian and Ubuntu, \
             `apt-get install clang`), or name it in TOMBAC_CLANG"
                .into(),
        )
    })
}

/// The arguments in the file, if `word` is `@file`. Otherwise `word` itself.
fn expand_response_file(word: &str) -> Vec<String> {
    let text = word.strip_prefix('@').and_then(|path| fs::read_to_string(path).ok());
    text.and_then(|text| shlex::split(&text)).unwrap_or_else(|| vec![word.to_owned()])
}

/// Whether the target is neither this system nor Apple's, as when tinygrad compiles bare kernels.
fn is_for_another_system(words: &[String]) -> bool {
    let separate = words.windows(2).filter(|pair| pair[0] == "-target").map(|pair| &*pair[1]);
    let mut targets =
        words.iter().filter_map(|word| word.strip_prefix("--target=")).chain(separate);
    let is_ours =
        |target: &str| target.starts_with(std::env::consts::ARCH) && target.contains("linux");
    targets.any(|target| !is_ours(target) && !target.contains("-apple-"))
}

/// Whether clang will link. A library among the arguments would make it try, whatever was asked.
fn links(words: &[String]) -> bool {
    let is_header = |word: &String| {
        word.ends_with("-header")
            || [".h", ".hh", ".hpp", ".pch", ".gch"].iter().any(|it| word.ends_with(it))
    };
    let is_value = |index: usize| {
        index > 0
            && ["-o", "-x", "-I", "-D", "-include", "-isystem", "-arch", "-target"]
                .contains(&&*words[index - 1])
    };
    let is_input = |&(index, word): &(usize, &String)| {
        (word == "-" || !word.starts_with('-')) && !is_value(index) && !is_header(word)
    };
    let precompiles = words.windows(2).any(|pair| pair[0] == "-x" && is_header(&pair[1]));
    let stops_early = words.iter().any(|word| NOT_LINKING.contains(&word.as_str()));
    !precompiles && !stops_early && words.iter().enumerate().any(|it| is_input(&it))
}

/// One argument of the driver, or one that it passes on to the linker.
struct Argument {
    word: String,
    for_linker: bool,
}

/// Replaces the flags that only Apple's driver and linker have.
fn translate(words: Vec<String>, links: bool) -> Result<Vec<String>, String> {
    let arguments = split_linker_arguments(words);
    // Nothing refers to a category, so the linker takes it from an archive only if it is told to.
    let has = |flag: &str| arguments.iter().any(|argument| argument.word == flag);
    let (all_load, objc) = (has("-all_load"), has("-ObjC"));
    let loads_all = |archive: &str| all_load || objc && has_categories(archive);

    let mut arguments = arguments.into_iter();
    let mut translated = Vec::new();
    while let Some(Argument { word, for_linker }) = arguments.next() {
        if let Some(&(_, values)) = IGNORED.iter().find(|(flag, _)| *flag == word) {
            arguments.by_ref().take(values).for_each(drop);
            continue;
        }
        let mut value =
            || Ok::<_, String>(arguments.next().ok_or(format!("`{word}` needs a value"))?.word);
        let to_linker = |word: String| ["-Xlinker".to_owned(), word];
        match word.as_str() {
            // Every framework is the one library, which is always linked.
            "-framework" | "-needed_framework" => {
                let name = value()?;
                if links && !FRAMEWORKS.iter().any(|known| known.eq_ignore_ascii_case(&name)) {
                    let known = FRAMEWORKS.join(", ");
                    return Err(format!("Tombac has no framework {name}; it has {known}"));
                }
            }
            "-weak_framework" => drop(value()?),
            "-dynamiclib" | "-bundle" => translated.push("-shared".into()),
            "-lc++" => translated.push("-lstdc++".into()),
            "-install_name" => {
                let path = value()?;
                let name = path.rsplit('/').next().unwrap_or_default();
                translated.extend(to_linker(format!("-soname={name}")));
            }
            "-rpath" => {
                let path = value()?.replace("@executable_path", "$ORIGIN");
                let path = path.replace("@loader_path", "$ORIGIN");
                translated.extend(to_linker(format!("-rpath={path}")));
            }
            "-target" => {
                let target = value()?;
                translated
                    .extend((!target.contains("-apple-")).then(|| format!("--target={target}")));
            }
            "-force_load" => translated.extend(whole_archive(value()?)),
            "-all_load" => {}
            "-ObjC" if for_linker => {}
            _ if word.ends_with(".a") && links && loads_all(&word) => {
                translated.extend(whole_archive(word))
            }
            _ if word.starts_with("--target=") && word.contains("-apple-") => {}
            _ if word.starts_with("-mmacos") || word.starts_with("-mtargetos=") => {}
            _ if for_linker => translated.extend(to_linker(word)),
            _ => translated.push(word),
        }
    }
    Ok(translated)
}

fn whole_archive(path: String) -> [String; 3] {
    ["-Wl,--whole-archive".into(), path, "-Wl,--no-whole-archive".into()]
}

fn has_categories(archive: &str) -> bool {
    const SECTION: &[u8] = b"objc_catlist";
    fs::read(archive).is_ok_and(|bytes| bytes.windows(SECTION.len()).any(|it| it == SECTION))
}

/// Takes `-Wl,a,b` and `-Xlinker a` apart, since a flag and its value may come in any of the ways.
fn split_linker_arguments(words: Vec<String>) -> Vec<Argument> {
    let mut words = words.into_iter();
    let mut arguments = Vec::new();
    let for_linker = |word: String| Argument { word, for_linker: true };
    while let Some(word) = words.next() {
        if let Some(list) = word.strip_prefix("-Wl,") {
            arguments.extend(
                list.split(',').filter(|it| !it.is_empty()).map(String::from).map(for_linker),
            );
        } else if word == "-Xlinker" {
            arguments.extend(words.next().map(for_linker));
        } else {
            arguments.push(Argument { word, for_linker: false });
        }
    }
    arguments
}

/// Replaces each file of Mach-O assembly by a translation, in a temporary folder that is returned.
fn translate_assembly(words: &mut [String]) -> Result<Vec<tempfile::TempDir>, Failure> {
    let mut folders = Vec::new();
    for index in 0..words.len() {
        let path = Path::new(&words[index]);
        if path.extension() != Some("s".as_ref()) || (index > 0 && words[index - 1] == "-o") {
            continue;
        }
        let Some(text) = fs::read_to_string(path).ok().and_then(|text| assembly::translate(&text))
        else {
            continue;
        };
        // It keeps its name, from which clang makes that of the object.
        let failed = |error| Failure::file("write a translation of", path, error);
        let folder = tempfile::tempdir().map_err(failed)?;
        let translation = folder.path().join(path.file_name().unwrap_or_default());
        fs::write(&translation, text).map_err(failed)?;
        words[index] = translation.display().to_string();
        folders.push(folder);
    }
    Ok(folders)
}
