//! Shows Tombac's shaders to other compilers. This serves `cargo xtask judge`, and only Tombac's own
//! tests switch on the feature that builds it.
//!
//! | Variable | Effect |
//! |---|---|
//! | `TOMBAC_JUDGE_FOLDER` | Each shader is compiled again for each [back end](back_end), and what wgpu would hand to its compiler is written into this folder |
//! | `TOMBAC_JUDGE_BACK_ENDS` | Keeps that to these back ends, separated by commas |
//! | `TOMBAC_JUDGE_ROUND_TRIP` | With `1`, each function runs from the MSL that naga writes for it: see [`round_trip`] |
//!
//! A file is named `SHADER-HASH.BACK_END.KIND`. Its kind is `spv`, `hlsl` or `metal`; or `error`, if
//! naga or Tombac failed; or `refused`, if Tombac says that the back end lacks something.

mod back_end;
mod round_trip;
mod writer;

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};

use tombac_msl::runtime::Specialization;
use tombac_msl::{EntryPoint, Shader};

use self::back_end::BackEnd;
use crate::base::error::{Error, Result, guarded};
use crate::device::Device;
use crate::gpu::target::target;

/// Stands in for [`EntryPoint::specialize`].
pub(crate) fn specialize(
    device: &Device,
    entry_point: &EntryPoint,
    choices: &Specialization,
) -> Result<Shader> {
    record(device, &entry_point.interface().name, entry_point, choices)?;
    if std::env::var_os("TOMBAC_JUDGE_ROUND_TRIP").is_some_and(|switch| switch == "1") {
        return round_trip::specialize(entry_point, choices);
    }
    Ok(entry_point.specialize(choices)?)
}

/// Writes the files of a function, with the `choices` of its pipeline and each back end's target.
pub fn record(
    device: &Device,
    name: &str,
    entry_point: &EntryPoint,
    choices: &Specialization,
) -> Result<()> {
    let Some(folder) = folder() else { return Ok(()) };
    for back_end in BackEnd::chosen() {
        let mut choices = choices.clone();
        let caps = back_end.capabilities(device.caps());
        choices.target = target(&caps, entry_point.interface().stage);
        let most_memory = choices.target.limits.workgroup_memory;
        let output = guarded("compiling a function", || match entry_point.specialize(&choices) {
            Ok(shader) if shader.layout.threadgroup_memory > most_memory => {
                Ok(Output { kind: "refused", bytes: "it takes too much threadgroup memory".into() })
            }
            Ok(shader) => writer::write(back_end, &shader.module, 0),
            Err(errors) if errors.to_string().contains("internal compiler error") => {
                Err(errors.into())
            }
            Err(errors) => Ok(Output { kind: "refused", bytes: errors.to_string().into() }),
        });
        save(&folder, name, back_end, output)?;
    }
    Ok(())
}

/// Writes the files of each entry point of one of Tombac's own shaders, and its text.
pub(crate) fn record_wgsl(source: &str) -> Result<()> {
    let Some(folder) = folder() else { return Ok(()) };
    let module = naga::front::wgsl::parse_str(source).map_err(Error::internal)?;
    for (index, entry_point) in module.entry_points.iter().enumerate() {
        for back_end in BackEnd::chosen() {
            let output = guarded("writing a shader", || writer::write(back_end, &module, index));
            save(&folder, &format!("tombac_{}", entry_point.name), back_end, output)?;
        }
    }
    save_as(&folder, "tombac", "wgsl", source.as_bytes())
}

/// The contents of a file, and the end of its name.
struct Output {
    kind: &'static str,
    bytes: Vec<u8>,
}

fn folder() -> Option<PathBuf> {
    std::env::var_os("TOMBAC_JUDGE_FOLDER").filter(|folder| !folder.is_empty()).map(Into::into)
}

fn save(folder: &Path, name: &str, back_end: &BackEnd, output: Result<Output>) -> Result<()> {
    let Output { kind, bytes } =
        output.unwrap_or_else(|error| Output { kind: "error", bytes: error.to_string().into() });
    save_as(folder, name, &format!("{}.{kind}", back_end.name), &bytes)
}

/// The name has a hash of the contents, so that a shader that is made again is judged only once.
fn save_as(folder: &Path, name: &str, suffix: &str, bytes: &[u8]) -> Result<()> {
    let hash = rustc_hash::FxBuildHasher.hash_one(bytes) as u32;
    let name = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
    let path = folder.join(format!("{name:.120}-{hash:08x}.{suffix}"));
    std::fs::write(&path, bytes)
        .map_err(|error| Error::invalid(format!("can't write {}: {error}", path.display())))
}
