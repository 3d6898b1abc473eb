//! `tombac-viewer`: sample scenes, and a viewer of models, textures and shaders.
//!
//! A [`scene::Scene`] encodes frames. The [`player::Player`] runs one in a view and draws text
//! over it, either once for a picture or under the keys and pointer of [`window`].

// Layers, lowest first: camera, content, stage, font, panel, scene, files, overlay, player, scenes,
// subject, window.

mod camera;
mod content;
mod files;
mod font;
mod overlay;
mod panel;
mod player;
#[cfg(test)]
mod rig;
mod scene;
mod scenes;
mod stage;
mod subject;
mod window;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use tombac::Device;
use tombac_kit::{Error, Result, View};

use player::Player;
use stage::Stage;
use subject::Subject;

/// Shows a sample scene of Tombac, or a model, a texture or a shader.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    /// A scene (see --list), an .obj model, a .metal shader, or a PNG, JPEG, TIFF, KTX, PVR, ASTC
    /// or DDS texture
    #[arg(value_name = "SCENE | FILE", default_value = "texturing")]
    subject: PathBuf,
    /// Print the names of the scenes, one a line
    #[arg(long)]
    list: bool,
    /// Write one picture (.png, .jpg or .tiff) and open no window
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The size of the picture in pixels, or of the window in points
    #[arg(long, value_name = "WxH", default_value = "800x600", value_parser = parse_size)]
    size: (usize, usize),
    /// The moment of the animation to show; a window starts paused there
    #[arg(long, value_name = "SECONDS", value_parser = parse_time, allow_negative_numbers = true)]
    time: Option<f32>,
    /// The mode of the scene, counted from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    mode: usize,
}

fn main() -> ExitCode {
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // Mesa's layer that ranks adapters by display complains where there is no desktop.
        // SAFETY: this is still the only thread.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
    let arguments = Arguments::parse();
    if arguments.list {
        println!("{}", scenes::ALL.map(|(name, _)| name).join("\n"));
        return ExitCode::SUCCESS;
    }
    let levels = env_logger::Env::default().default_filter_or("off,tombac=warn");
    env_logger::Builder::from_env(levels).format_target(false).init();
    match show(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let message = error.to_string();
            eprintln!("{}{message}", if message.contains("error: ") { "" } else { "error: " });
            ExitCode::FAILURE
        }
    }
}

fn show(arguments: &Arguments) -> Result<()> {
    let subject = Subject::find(&arguments.subject)?;
    let out = arguments.out.as_ref().and_then(|path| path.canonicalize().ok());
    if out.is_some() && out == arguments.subject.canonicalize().ok() {
        return Err(Error::other("--out names the file that is shown, which would be lost"));
    }
    let stage = Stage::new(&Device::system_default()?);
    let mut player = Player::new(&stage, subject.load(&stage)?);
    player.set_mode(arguments.mode)?;
    player.time = arguments.time.unwrap_or(0.0);
    if let Some(path) = &arguments.out {
        return write_picture(&stage, &mut player, arguments.size, path);
    }
    let paused = arguments.time.is_some();
    match window::open(&stage, &mut player, subject.clone(), arguments.size, paused) {
        Err(Error::NoDisplay(why)) => {
            eprintln!("There is no display, so this is a picture instead of a window ({why})");
            let path = format!("tombac-{}.png", subject.name().replace('.', "-"));
            write_picture(&stage, &mut player, arguments.size, Path::new(&path))
        }
        outcome => outcome,
    }
}

fn write_picture(
    stage: &Stage,
    player: &mut Player,
    size: (usize, usize),
    path: &Path,
) -> Result<()> {
    let mut view = View::offscreen(&stage.device, size.0, size.1, stage.view.clone())?;
    player.capture(&mut view)?.save(path)?;
    println!("Wrote {}", std::path::absolute(path)?.display());
    Ok(())
}

fn parse_size(text: &str) -> Result<(usize, usize), &'static str> {
    let side = |side: &str| side.parse().ok().filter(|side| (1..=16_384).contains(side));
    let size =
        text.split_once(['x', 'X']).and_then(|(width, height)| side(width).zip(side(height)));
    size.ok_or("expected a width and a height from 1 to 16384, as in 800x600")
}

fn parse_time(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|time: &f32| time.is_finite()).ok_or("expected a number, as in 1.5")
}
