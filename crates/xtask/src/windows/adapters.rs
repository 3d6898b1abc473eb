//! Checks which adapters Windows gets, and which shader compiler DirectX 12 does.

use std::process::Command;

use super::batch::Outcome;
use super::machine::{Api, Machine};
use super::tally::Tally;
use crate::process::{self, Result};
use crate::{build, wine};

pub fn check(machine: &Machine, tally: &mut Tally) -> Result {
    let tombac = build::program(&machine.built, "tombac")?;
    let info = |api| {
        let mut command = machine.command(&tombac, api);
        command.args(["info", "--json"]);
        command
    };
    // The other parts rely on this: that they run on the API that they ask for.
    tally.record(Api::Vulkan, "one adapter", lists(machine, &mut info(Api::Vulkan), "(Vulkan)"));
    tally.record(Api::Dx12, "one adapter", lists(machine, &mut info(Api::Dx12), "(Dx12)"));
    let outcome = lists(machine, info(Api::Vulkan).env_remove("WGPU_BACKEND"), "(Vulkan)");
    tally.record(Api::Vulkan, "a GPU with both APIs is listed once", outcome);

    // Wine's adapter lacks the shader model that DXC needs, so it vanishes when DXC is chosen.
    let mut with_dxc = info(Api::Dx12);
    with_dxc.env("WINEPATH", wine::windows_path(&wine::shader_compilers()?));
    let outcome = refuses(machine, &mut with_dxc, &["shader model 6", "WGPU_DX12_COMPILER=fxc"]);
    tally.record(Api::Dx12, "DXC is chosen where it is found", outcome);
    let outcome = lists(machine, with_dxc.env("WGPU_DX12_COMPILER", "fxc"), "(Dx12)");
    tally.record(Api::Dx12, "FXC can be chosen over DXC", outcome);

    let job = process::workspace().join("crates/xtask/src/windows/beyond_fxc.toml");
    for api in Api::BOTH {
        let mut run = machine.command(&tombac, api);
        run.arg("run").arg(&job);
        let outcome = match api {
            Api::Vulkan => machine.printed(&mut run).map(drop).map_err(|error| error.to_string()),
            Api::Dx12 => {
                refuses(machine, &mut run, &["beyond FXC", "error X4505", "dxcompiler.dll"])
            }
        };
        tally.record(api, "a kernel that is beyond FXC", outcome);
    }
    Ok(())
}

/// Passes if `tombac info --json` lists just one adapter, whose driver's name ends in `api`.
fn lists(machine: &Machine, info: &mut Command, api: &str) -> Outcome {
    let printed = machine.printed(info).map_err(|error| error.to_string())?;
    let json = printed.lines().find_map(|line| line.parse::<serde_json::Value>().ok());
    let json = json.unwrap_or_default();
    let adapters = json["adapters"].as_array().into_iter().flatten();
    match Vec::from_iter(adapters.filter_map(|adapter| adapter["driver"].as_str()))[..] {
        [driver] if driver.ends_with(api) => Ok(()),
        ref drivers => Err(format!("expected one driver for {api}, and found {drivers:?}")),
    }
}

/// Passes if the command fails, and prints each of `parts`.
fn refuses(machine: &Machine, command: &mut Command, parts: &[&str]) -> Outcome {
    match machine.printed(command).map_err(|error| error.to_string()) {
        Err(printed) if parts.iter().all(|part| printed.contains(part)) => Ok(()),
        Ok(printed) | Err(printed) => Err(format!("expected an error with {parts:?}:\n{printed}")),
    }
}
