//! Collects what the Khronos validation layer says in every process of a test run.
//!
//! The layer writes to a named pipe: each process would overwrite a file, and tests capture the
//! output of the programs that they start.

use std::ffi::OsString;
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::Command;
use std::thread::JoinHandle;

use crate::process::{self, Result};

/// What the layer prints when an instance starts with it.
const GREETING: &str = "Khronos Validation Layer Active";
/// naga gives private arrays a stride, which drivers ignore. wgpu mutes this message too.
const MUTED: &str = "VUID-StandaloneSpirv-None-10684";
const END: &str = "end of the test run";
const MOST_SHOWN: usize = 10;

pub struct Validation {
    settings: PathBuf,
    pipe: File,
    reader: JoinHandle<Vec<String>>,
}

impl Validation {
    pub fn start() -> Result<Self> {
        let folder = process::empty_scratch("validation")?;
        let (path, settings) = (folder.join("messages"), folder.join("vk_layer_settings.txt"));
        process::run(Command::new("mkfifo").arg(&path))?;
        let text = format!(
            "khronos_validation.debug_action = VK_DBG_LAYER_ACTION_LOG_MSG\n\
             khronos_validation.report_flags = error,warn,info\n\
             khronos_validation.validate_sync = true\n\
             khronos_validation.syncval_shader_accesses_heuristic = true\n\
             khronos_validation.message_id_filter = {MUTED}\n\
             khronos_validation.log_filename = {}\n",
            path.display()
        );
        std::fs::write(&settings, text)?;
        // Holding the pipe open for writing keeps it from ending between two processes.
        let pipe = File::options().read(true).write(true).open(&path)?;
        let lines = BufReader::new(pipe.try_clone()?).split(b'\n').map_while(|line| line.ok());
        let lines = lines.map(|line| String::from_utf8_lossy(&line).into_owned());
        let reader = std::thread::spawn(|| lines.take_while(|line| line != END).collect());
        Ok(Self { settings, pipe, reader })
    }

    /// The environment of a process that is to be validated.
    pub fn variables(&self) -> [(&'static str, OsString); 2] {
        [("WGPU_VALIDATION", "1".into()), ("VK_LAYER_SETTINGS_PATH", self.settings.clone().into())]
    }

    /// Fails if the layer gave an error or a warning, or never ran.
    pub fn finish(mut self) -> Result {
        writeln!(self.pipe, "\n{END}")?;
        judge(&self.reader.join().map_err(|_| "the reader of validation messages panicked")?)
    }
}

/// A folder for `VK_LAYER_PATH` with a current validation layer. Debian's is too old to judge all of
/// today's SPIR-V.
pub fn current_layer() -> Result<PathBuf> {
    const LIBRARY: &str = "libVkLayer_khronos_validation.so";
    const MANIFEST: &str = "VkLayer_khronos_validation.json";
    let prefix = crate::setup::conda("vulkan-validation-layers=1.4.341")?;
    let text = std::fs::read(prefix.join("share/vulkan/explicit_layer.d").join(MANIFEST))?;
    // The manifest names its library with no path, by which the loader would find the system's.
    let mut manifest: serde_json::Value = serde_json::from_slice(&text)?;
    manifest["layer"]["library_path"] = prefix.join("lib").join(LIBRARY).to_string_lossy().into();
    let folder = process::scratch("layers")?;
    std::fs::write(folder.join(MANIFEST), manifest.to_string())?;
    Ok(folder)
}

fn judge(lines: &[String]) -> Result {
    if !lines.iter().any(|line| line.contains(GREETING)) {
        return Err("the validation layer was never loaded".into());
    }
    let is_fault = |line: &&String| {
        ["Validation Error", "Validation Warning"].iter().any(|kind| line.contains(kind))
    };
    let faults: Vec<_> = lines.iter().filter(is_fault).collect();
    let mut kinds = faults.clone();
    let identifier = |line: &&String| line.split(['(', ']']).next().map(str::to_owned);
    kinds.sort_by_key(identifier);
    kinds.dedup_by_key(|line| identifier(line));
    for fault in kinds.iter().take(MOST_SHOWN) {
        eprintln!("{fault}\n");
    }
    match faults.len() {
        0 => Ok(()),
        count => Err(format!("the validation layer gave {count} messages").into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_or_an_absent_layer_fails_the_run() {
        let greeting = format!("Validation Information: [ status ] {GREETING}:");
        let error = "VUID-x(ERROR / SPEC): Validation Error: [ VUID-x ] wrong".to_owned();
        assert!(judge(std::slice::from_ref(&greeting)).is_ok());
        assert!(judge(&[greeting, error]).unwrap_err().to_string().contains("gave 1 messages"));
        assert!(judge(&[]).unwrap_err().to_string().contains("never loaded"));
    }
}
