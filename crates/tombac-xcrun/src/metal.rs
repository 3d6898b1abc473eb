//! What `xcrun metal` and `xcrun metallib` do: preprocess, compile or link.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::slice;

use tombac_msl::runtime::LibraryFile;
use tombac_msl::{Diagnostics, Options, Source};

use crate::arguments::{Request, Task};
use crate::files::{self, Includes, STANDARD_STREAM};
use crate::{Result, air};

pub fn run(words: impl Iterator<Item = String>) -> Result {
    let request = Request::parse(words)?;
    let output_or = |default: &str| request.output.clone().unwrap_or_else(|| default.into());
    match request.task {
        Task::Version => {
            let version = format!("tombac-xcrun {}\n", env!("CARGO_PKG_VERSION"));
            files::write(STANDARD_STREAM.as_ref(), version.as_bytes())
        }
        Task::Preprocess => make(&request, &request.inputs, &output_or(STANDARD_STREAM)),
        Task::Link => make(&request, &request.inputs, &output_or("default.metallib")),
        Task::Compile => {
            let outputs = air_outputs(&request)?;
            let mut pairs = request.inputs.iter().zip(&outputs);
            pairs.try_for_each(|(input, output)| make(&request, slice::from_ref(input), output))
        }
    }
}

/// Where `-c` puts the `.air` of each input.
fn air_outputs(request: &Request) -> Result<Vec<PathBuf>> {
    let mut inputs_by_output = HashMap::new();
    let mut outputs = Vec::new();
    for input in &request.inputs {
        let own_name = Path::new(input.file_name().unwrap_or_default());
        let output = request.output.clone().unwrap_or_else(|| own_name.with_extension("air"));
        if let Some(other) = inputs_by_output.insert(output.clone(), input)
            && other != input
        {
            let [one, other, both] = [other, input, &output].map(|path| path.display());
            return Err(format!("{one} and {other} would both be written to {both}").into());
        }
        outputs.push(output);
    }
    Ok(outputs)
}

/// Makes one output of `inputs`, and the list of its dependencies if that was asked for.
fn make(request: &Request, inputs: &[PathBuf], output: &Path) -> Result {
    let sources: Vec<_> = inputs.iter().map(|input| files::read(input)).collect::<Result<_>>()?;
    let (options, includes) = (&request.options, Includes::default());
    let data = match request.task {
        Task::Link => link(&sources, options.clone(), &includes)?,
        Task::Compile => air::wrap(&preprocess(&sources, options, &includes)?, options),
        _ if request.line_markers => preprocess(&sources, options, &includes)?.into(),
        _ => without_markers(&preprocess(&sources, options, &includes)?).into(),
    };
    files::write(output, &data)?;

    let Some(dependencies) = &request.dependencies else { return Ok(()) };
    let file = dependencies.file.clone().unwrap_or_else(|| output.with_extension("d"));
    let target = dependencies.target.as_deref().unwrap_or(output);
    files::write(&file, includes.into_rule(target, inputs).as_bytes())
}

fn preprocess(sources: &[Source], options: &Options, includes: &Includes) -> Result<String> {
    let text = |source| Ok(tombac_msl::preprocess(source, options, includes).map_err(said)?.text());
    sources.iter().map(text).collect()
}

/// Preprocessed text as `-P` asks for it: only the program's own lines.
fn without_markers(text: &str) -> String {
    let is_marker = |line: &&str| line.starts_with("#line ") || line.starts_with("#pragma tombac");
    text.lines().filter(|line| !is_marker(line)).flat_map(|line| [line, "\n"]).collect()
}

fn link(sources: &[Source], mut options: Options, includes: &Includes) -> Result<Vec<u8>> {
    for source in sources {
        air::restrict(&mut options, source)?;
    }
    Ok(LibraryFile::compile(sources, &options, includes).map_err(said)?.0.to_bytes())
}

fn said(diagnostics: Diagnostics) -> String {
    diagnostics.to_string().trim_end().to_owned()
}
