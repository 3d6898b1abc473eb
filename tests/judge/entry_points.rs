//! `entry_points FOLDER [COUNT]` compiles the functions of the Metal files under a folder for
//! `cargo xtask judge`, or a sample of so many. They have no host, so they get the default choices.

use std::cmp::Reverse;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tombac::Device;
use tombac_msl::runtime::Specialization;
use tombac_msl::{ConstantValues, EntryPoint, FileSystem, Library, Options, Source};

type Result<T = ()> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

fn main() -> Result {
    let mut arguments = std::env::args_os().skip(1);
    let root = PathBuf::from(arguments.next().ok_or("name a folder")?);
    let count = arguments.next().map(|count| count.to_string_lossy().parse()).transpose()?;

    let mut files = Vec::new();
    find_metal_files(&root, &mut files)?;
    files.sort();
    let libraries: Vec<_> = files.iter().map(|file| (file, link(&root, &[file]))).collect();
    let mut functions = Vec::new();
    for (file, library) in &libraries {
        match library {
            Ok(library) => {
                functions.extend(library.functions().iter().map(|it| (*file, library, &it.name)));
            }
            Err(error) => report(file, error),
        }
    }
    if let Some(count) = count {
        fastrand::Rng::with_seed(1).shuffle(&mut functions);
        functions.truncate(count);
    }

    let (device, queue) = (Device::system_default()?, Mutex::new(functions));
    let next = || queue.lock().unwrap().pop();
    let work = || -> Result {
        while let Some((file, library, name)) = next() {
            let label = format!("{}_{name}", file.file_stem().unwrap_or_default().display());
            let linked = entry_point(library, name).or_else(|error| {
                let mut providers = providers(&error.to_string(), file, &files).into_iter();
                let with = |other| entry_point(&link(&root, &[file, other]).ok()?, name).ok();
                providers.find_map(with).ok_or(error)
            });
            match linked {
                Ok(entry_point) => {
                    tombac::judge::record(
                        &device,
                        &label,
                        &entry_point,
                        &Specialization::default(),
                    )?;
                }
                Err(errors) => report(file, &errors),
            }
        }
        Ok(())
    };
    let threads = std::thread::available_parallelism()?.get();
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().unwrap())
    })
}

/// What Tombac doesn't compile gives the other compilers nothing to judge.
fn report(file: &Path, error: &dyn std::fmt::Display) {
    println!("{}: {}", file.display(), error.to_string().lines().next().unwrap_or_default());
}

fn find_metal_files(folder: &Path, files: &mut Vec<PathBuf>) -> Result {
    for entry in folder.read_dir().map_err(|error| format!("{}: {error}", folder.display()))? {
        let path = entry?.path();
        if path.is_dir() {
            find_metal_files(&path, files)?;
        } else if path.extension().is_some_and(|extension| extension == "metal") {
            files.push(path);
        }
    }
    Ok(())
}

/// Links `files`. Includes are also looked for in the folders above the first, up to `root`.
fn link(root: &Path, files: &[&Path]) -> Result<Library> {
    let mut options = Options::default();
    let above = files[0].ancestors().skip(1).take_while(|folder| folder.starts_with(root));
    options.include_dirs = above.map(Path::to_owned).collect();
    let sources = files.iter().map(|&path| Ok(Source::new(path, std::fs::read(path)?)));
    Ok(Library::new(&sources.collect::<Result<Vec<_>>>()?, &options, &FileSystem)?)
}

fn entry_point(library: &Library, name: &str) -> Result<EntryPoint> {
    let mut constants = ConstantValues::default();
    constants.default_to_zero = true;
    Ok(library.entry_point(name, &constants)?)
}

/// The files that may define what `error` says is only declared, the nearest to `file` first.
fn providers<'a>(error: &str, file: &Path, files: &'a [PathBuf]) -> Vec<&'a Path> {
    let Some((before, _)) = error.split_once("' is declared but not defined") else {
        return Vec::new();
    };
    let missing = before.rsplit(['\'', ':']).next().unwrap_or_default();
    let mentions =
        |path: &&Path| std::fs::read_to_string(path).is_ok_and(|it| it.contains(missing));
    let mut found: Vec<_> = files.iter().map(PathBuf::as_path).filter(mentions).collect();
    found.sort_by_key(|path| Reverse(path.iter().zip(file).take_while(|(a, b)| a == b).count()));
    found
}
