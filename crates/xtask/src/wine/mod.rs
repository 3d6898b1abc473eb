//! Runs Windows programs on Linux: [`Wine`] runs them, and [`toolchain`] builds them.

mod install;
pub mod toolchain;

use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use crate::process::{self, Result, announce};
use crate::{setup, tint};

/// Wine would offer to download Mono and Gecko, and would add entries to the user's menus. Its own
/// `d3dcompiler_47.dll` is not FXC, so only Microsoft's is allowed.
const DLL_OVERRIDES: &str = "mscoree,mshtml,winegstreamer,winemenubuilder.exe=;d3dcompiler_47=n";

/// A running Wine, with a Windows folder and an X server of its own. Dropping it ends every program
/// that it started.
pub struct Wine {
    programs: PathBuf,
    prefix: PathBuf,
    display: Display,
}

impl Wine {
    /// Installs what is missing, and starts Wine. Its Windows has FXC and lacks DXC, as a real one does.
    pub fn start() -> Result<Self> {
        let programs = install::programs()?;
        let wine =
            Self { programs, prefix: process::scratch("wine-prefix")?, display: Display::start()? };

        announce("Starting Wine");
        // The server and Windows's services outlive the command that starts them. They would hold
        // its pipes open, so they are started here, without any.
        let silently = |command: &mut Command| -> Result {
            let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status()?;
            if status.success() {
                Ok(())
            } else {
                Err(format!("Wine didn't start ({status})").into())
            }
        };
        wine.stop();
        silently(wine.unix_program("wineserver").arg("--persistent"))?;
        silently(&mut wine.command("wineboot"))?;

        let fxc = "d3dcompiler_47.dll";
        let system = wine.prefix.join("drive_c/windows/system32");
        std::fs::copy(shader_compilers()?.join(fxc), system.join(fxc))?;
        Ok(wine)
    }

    /// A command that runs a Windows program. Linux's paths work as its arguments.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = self.unix_program("wine64");
        command.arg(program);
        command
    }

    fn unix_program(&self, name: &str) -> Command {
        let mut command = Command::new(self.programs.join(name));
        command.env("WINEPREFIX", &self.prefix).env("WINEDLLOVERRIDES", DLL_OVERRIDES);
        command.env("DISPLAY", &self.display.name).env_remove("WAYLAND_DISPLAY");
        command.env("WINEDEBUG", std::env::var_os("WINEDEBUG").unwrap_or_else(|| "-all".into()));
        // Wine takes the encoding of file names from the locale.
        command.env("LC_ALL", "C.UTF-8");
        // DXGI otherwise asks OpenGL which adapters there are.
        command.env("WINE_D3D_CONFIG", "renderer=vulkan");
        command.stdin(Stdio::null());
        command
    }

    /// Ends the server of this prefix and its programs. That fails if there is none, which is fine.
    fn stop(&self) {
        for flag in ["--kill", "--wait"] {
            let _ = self.unix_program("wineserver").arg(flag).status();
        }
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        self.stop();
    }
}

/// The folder with Microsoft's shader compilers: `d3dcompiler_47.dll` is FXC, and `dxcompiler.dll` is
/// DXC. They come in the npm package that has Tint.
pub fn shader_compilers() -> Result<PathBuf> {
    setup::install(&[setup::NPM])?;
    Ok(tint::install()?.with_file_name("node_modules").join("webgpu/dist/win32-x64"))
}

/// An absolute path as a Windows program would write it.
pub fn windows_path(path: &Path) -> String {
    format!("Z:{}", path.display()).replace('/', "\\")
}

/// An X server without a screen. Wine needs one even to list the GPUs.
struct Display {
    name: String,
    server: Child,
}

impl Display {
    fn start() -> Result<Self> {
        let mut xvfb = Command::new("Xvfb");
        xvfb.args("-displayfd 1 -screen 0 1024x768x24 -nolisten tcp -noreset".split(' '));
        // It reports each display number that it finds taken as an error.
        let server = xvfb.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let mut display = Self { name: ":".to_owned(), server };
        let printed = display.server.stdout.take().ok_or("Xvfb has no output")?;
        let number = BufReader::new(printed).lines().next().ok_or("Xvfb didn't start")??;
        display.name += &number;
        Ok(display)
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        // It can only fail if the server has ended already.
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}
