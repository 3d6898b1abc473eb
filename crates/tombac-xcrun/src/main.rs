//! A stand-in for `xcrun metal` and `xcrun metallib`, so that the build scripts of Metal programs
//! run as they are. The `.metallib` that it writes is a library file of Tombac's.

mod air;
mod arguments;

use std::collections::HashMap;
use std::error::Error;
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use self::arguments::{Request, Task};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xcrun (Tombac's stand-in): {error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result {
    let words = std::env::args_os().skip(1).map(OsString::into_string);
    let words: std::result::Result<Vec<_>, _> = words.collect();
    let Request { task, inputs, output, mut options } =
        Request::parse(words.map_err(|word| format!("{} is not UTF-8", word.display()))?)?;
    match task {
        Task::Version => println!("tombac-xcrun {}", env!("CARGO_PKG_VERSION")),
        Task::Compile => {
            let output_of = |input: &Path| {
                let own_name = Path::new(input.file_name().unwrap_or_default());
                output.clone().unwrap_or_else(|| own_name.with_extension("air"))
            };
            let mut outputs = HashMap::new();
            for input in &inputs {
                if let Some(other) =
                    outputs.insert(output_of(input), input).filter(|it| *it != input)
                {
                    let [one, other, both] =
                        [other, input, &output_of(input)].map(|it| it.display().to_string());
                    return Err(format!("{one} and {other} would both be written to {both}").into());
                }
            }
            for input in &inputs {
                write(&output_of(input), &air::compile(input, &options)?)?;
            }
        }
        Task::Link => {
            for input in &inputs {
                air::restrict(&mut options, input)?;
            }
            let library = tombac_msl::build::library_data(&inputs, &options)?;
            write(output.as_deref().unwrap_or("default.metallib".as_ref()), &library)?;
        }
    }
    Ok(())
}

fn read(path: &Path) -> Result<Vec<u8>> {
    Ok(std::fs::read(path).map_err(|error| format!("can't read {}: {error}", path.display()))?)
}

fn write(path: &Path, data: &[u8]) -> Result {
    let failed = |error| format!("can't write {}: {error}", path.display());
    Ok(tombac_msl::files::write_whole(path, data).map_err(failed)?)
}
