//! Ends a program after some frames, so that one which waits for its window to be closed can run
//! in CI.
//!
//! With no display, the program draws `TOMBAC_FRAMES` frames, and the last is written to the PNG
//! file `TOMBAC_SCREENSHOT`. Setting that variable keeps the windows off a display that exists.
//! In a real window, `TOMBAC_FRAMES` only ends the program.

use std::env;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use tombac_foundation::prelude::*;

use crate::metal::{Result, warn};
use crate::quartz::MetalLayer;

const FRAMES: &str = "TOMBAC_FRAMES";
const SCREENSHOT: &str = "TOMBAC_SCREENSHOT";
const DEFAULT_FRAMES: u64 = 3;
const DEFAULT_SCREENSHOT: &str = "frame.png";
/// How long a program with no display may take to present its first frame.
const FIRST_FRAME_WAIT: Duration = Duration::from_secs(60);
/// A program that draws only when something changes gets no events, so it has finished after this.
const NEXT_FRAME_WAIT: Duration = Duration::from_secs(2);

fn variable(name: &str) -> Option<std::ffi::OsString> {
    env::var_os(name).filter(|value| !value.is_empty())
}

pub fn asks_for_screenshot() -> bool {
    variable(SCREENSHOT).is_some()
}

pub struct FrameLimit {
    /// With a display there is no limit unless the user sets one.
    frames: Option<u64>,
    /// Where the last frame goes, if there is no display.
    screenshot: Option<PathBuf>,
    /// How many frames had been drawn at the last look, and since when.
    progress: (u64, Instant),
}

impl FrameLimit {
    pub fn new(has_display: bool) -> Result<Self> {
        let asked = variable(FRAMES).map(|text| {
            let count = text.to_str().and_then(|text| text.parse().ok()).filter(|&count| count > 0);
            count.ok_or(format!("{FRAMES} is {text:?}, and must be a whole number above 0"))
        });
        let path = variable(SCREENSHOT).unwrap_or(DEFAULT_SCREENSHOT.into());
        Ok(Self {
            frames: asked.transpose()?.or((!has_display).then_some(DEFAULT_FRAMES)),
            screenshot: (!has_display).then(|| path.into()),
            progress: (0, Instant::now()),
        })
    }

    /// Whether the program must end. `layer` is the one that its first window shows, if any.
    pub fn is_reached(&mut self, layer: Option<&Instance<MetalLayer>>) -> Result<bool> {
        let Some(frames) = self.frames else { return Ok(false) };
        let drawn = layer.map_or(0, |layer| layer.frames_presented());
        if drawn != self.progress.0 {
            self.progress = (drawn, Instant::now());
        }
        let Some(path) = &self.screenshot else { return Ok(drawn >= frames) };

        let wait = if drawn == 0 { FIRST_FRAME_WAIT } else { NEXT_FRAME_WAIT };
        if drawn < frames && self.progress.1.elapsed() < wait {
            return Ok(false);
        }
        let picture =
            layer.map_or(Err("the window has no Metal layer".into()), MetalLayer::picture);
        let picture = picture
            .map_err(|cause| Failure::new(format!("no frame was written: {}", cause.message)))?;
        picture.save(path)?;
        if !asks_for_screenshot() {
            warn(format_args!("there is no display, so frame {drawn} is in {}", path.display()));
        }
        Ok(true)
    }
}
