//! Renders the viewer's scenes: for the README's gallery, and to compare adapters.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use crate::process::{self, Result};
use crate::{build, setup};

const SIZE: &str = "480x360";
/// The moment at which every picture is taken, in seconds.
const TIME: &str = "2";
/// The least peak signal-to-noise ratio, in decibels, between two adapters' pictures of a scene.
/// Adapters may differ in where they put samples and in how they choose mipmap levels.
const LEAST_PSNR: f64 = 35.0;

/// An adapter and its settings, as environment variables.
#[derive(Clone)]
pub struct Configuration {
    pub name: &'static str,
    pub variables: Vec<(&'static str, OsString)>,
}

impl Configuration {
    pub fn apply<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.envs(self.variables.iter().cloned())
    }
}

pub fn gallery() -> Result {
    setup::install(&setup::for_pictures())?;
    let viewer = build::viewer()?;
    let folder = process::workspace().join("docs/gallery");
    std::fs::create_dir_all(&folder)?;
    for scene in scenes(&viewer)?.lines() {
        process::run(&mut render(
            Command::new(&viewer),
            scene,
            &folder.join(format!("{scene}.jpg")),
        ))?;
    }
    Ok(())
}

/// Renders each scene in each configuration, and compares the pictures with those of the first.
pub fn compare(viewer: &Path, configurations: &[Configuration]) -> Result {
    let folder = process::empty_scratch("pictures")?;
    let mut differing = Vec::new();
    for scene in scenes(viewer)?.lines() {
        let mut pictures = Vec::new();
        for configuration in configurations {
            let path = folder.join(format!("{scene}-{}.png", configuration.name));
            let mut command = render(Command::new(viewer), scene, &path);
            process::output(configuration.apply(&mut command))?;
            pictures.push(read_png(&path)?);
        }
        eprint!("{scene:12}");
        for (picture, Configuration { name, .. }) in pictures.iter().zip(configurations).skip(1) {
            let psnr = psnr(&pictures[0], picture);
            eprint!("  {name} {psnr:5.1} dB");
            if psnr < LEAST_PSNR {
                differing.push(format!("{scene} on {name}"));
            }
        }
        eprintln!();
    }
    if differing.is_empty() {
        return Ok(());
    }
    Err(format!("below {LEAST_PSNR} dB: {}; see {}", differing.join(", "), folder.display()).into())
}

/// Fails unless two pictures agree as two adapters' must, and gives their PSNR.
pub fn ensure_alike(a: &Path, b: &Path) -> Result<f64> {
    let pixels = [read_png(a)?, read_png(b)?];
    let psnr = psnr(&pixels[0], &pixels[1]);
    if pixels[0].len() != pixels[1].len() || psnr < LEAST_PSNR {
        return Err(format!("{} differs from {}: {psnr:.1} dB", b.display(), a.display()).into());
    }
    Ok(psnr)
}

/// The names of the viewer's scenes, one a line.
pub fn scenes(viewer: &Path) -> Result<String> {
    process::output(Command::new(viewer).arg("--list"))
}

/// Completes a command that runs the viewer, so that it writes a picture of `scene` to `path`.
pub fn render(mut viewer: Command, scene: &str, path: &Path) -> Command {
    viewer.args([scene, "--size", SIZE, "--time", TIME, "--out"]).arg(path);
    viewer
}

/// The red, green and blue of each pixel.
pub fn read_png(path: &Path) -> Result<Vec<u8>> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(std::fs::read(path)?)).read_info()?;
    let mut pixels = vec![0; reader.output_buffer_size().ok_or("the picture is too large")?];
    let samples = reader.next_frame(&mut pixels)?.color_type.samples();
    Ok(pixels.chunks(samples).flat_map(|pixel| pixel.iter().take(3)).copied().collect())
}

fn psnr(a: &[u8], b: &[u8]) -> f64 {
    let error: f64 = a.iter().zip(b).map(|(&a, &b)| f64::from(a.abs_diff(b)).powi(2)).sum();
    10.0 * (255.0 * 255.0 * a.len() as f64 / error).log10()
}

#[cfg(test)]
mod tests {
    use super::psnr;

    #[test]
    fn psnr_counts_decibels_below_the_peak() {
        assert_eq!(psnr(&[0, 9], &[0, 9]), f64::INFINITY);
        assert_eq!(psnr(&[0; 10], &[255, 0, 0, 0, 0, 0, 0, 0, 0, 0]), 10.0);
    }
}
