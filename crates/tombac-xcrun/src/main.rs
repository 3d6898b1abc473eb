//! The `xcrun` command on its own, for build scripts that only compile shaders.

fn main() -> std::process::ExitCode {
    tombac_xcrun::run(std::env::args_os().skip(1), None)
}
