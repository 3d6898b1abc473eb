//! Finding an adapter and opening it.

use std::sync::{Arc, LazyLock};

use crate::base::error::{Error, ErrorKind, Result};
use crate::gpu::{Profile, Quirks, quirks, requirements};

/// Which adapter a [`Device`](crate::Device) opens, and how.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeviceDescriptor {
    /// Part of the adapter's name or of its driver's, in any case. `None` picks the best.
    pub adapter: Option<String>,
    /// Restricts the device to WebGPU's default limits and no optional features, and forces
    /// every fallback: no zero-copy buffers, Tombac's own bounds guards, shaders run from WGSL.
    pub baseline: bool,
    /// Turns off every cache of recording and replay, so that each draw and dispatch is planned,
    /// checked and bound anew. That is slow, and must change no result: use it to tell whether a
    /// cache is at fault. Compiled shaders and pipelines are still kept.
    pub uncached: bool,
}

impl DeviceDescriptor {
    /// Takes `adapter` from `TOMBAC_ADAPTER`. Sets `baseline` if `TOMBAC_BASELINE` is anything but
    /// empty or `0`, and likewise `uncached` for `TOMBAC_UNCACHED`.
    pub fn from_env() -> Self {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        Self {
            adapter: variable("TOMBAC_ADAPTER"),
            baseline: variable("TOMBAC_BASELINE").is_some_and(|value| value != "0"),
            uncached: variable("TOMBAC_UNCACHED").is_some_and(|value| value != "0"),
        }
    }
}

const ADVICE: &str = if cfg!(windows) {
    // With DXC, wgpu doesn't list a DirectX 12 adapter that lacks shader model 6.
    "install your GPU's driver; for a GPU without shader model 6, set WGPU_DX12_COMPILER=fxc"
} else {
    "install your GPU's driver, or a software one: on Debian and Ubuntu, \
     `sudo apt-get install mesa-vulkan-drivers`"
};

/// The instance that all devices share, since loading the drivers is slow.
pub(super) fn instance() -> wgpu::Instance {
    static INSTANCE: LazyLock<wgpu::Instance> =
        LazyLock::new(|| new_instance(wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL));
    INSTANCE.clone()
}

/// The same adapter from an instance that doesn't validate indirect draws, if it needs one.
///
/// For that validation wgpu makes two bind groups with every buffer. On a driver that
/// [maps each](Quirks::maps_each_bind_group), they would be most of a buffer's cost, and 33,000
/// buffers would crash the process.
pub(super) fn without_indirect_validation(
    adapter: &wgpu::Adapter,
) -> Option<(wgpu::Instance, wgpu::Adapter)> {
    static INSTANCE: LazyLock<wgpu::Instance> =
        LazyLock::new(|| new_instance(wgpu::InstanceFlags::empty()));
    let info = Some(adapter.get_info()).filter(|info| Quirks::of(info).maps_each_bind_group)?;
    let adapters = pollster::block_on(INSTANCE.enumerate_adapters(info.backend.into()));
    Some((INSTANCE.clone(), adapters.into_iter().find(|other| other.get_info() == info)?))
}

/// The driver's validation layer is slow, so it is on only with `WGPU_VALIDATION=1`.
fn new_instance(flags: wgpu::InstanceFlags) -> wgpu::Instance {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.flags = flags.with_env();
    // Debugging embeds WGSL text in shaders, which older validation layers reject.
    let is_validated = descriptor.flags.contains(wgpu::InstanceFlags::VALIDATION);
    descriptor.flags.set(wgpu::InstanceFlags::DEBUG, cfg!(debug_assertions) && !is_validated);
    // DXC if `dxcompiler.dll` can be loaded, and otherwise FXC, which is part of Windows.
    descriptor.backend_options.dx12.shader_compiler = wgpu::Dx12Compiler::Auto;
    wgpu::Instance::new(descriptor.with_env())
}

/// One adapter for each GPU that can run compute shaders, the fastest kind first.
pub(super) fn ranked(instance: &wgpu::Instance) -> Vec<wgpu::Adapter> {
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.retain(|adapter| {
        adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
    });
    let listed: Vec<_> = adapters.iter().map(wgpu::Adapter::get_info).collect();
    adapters.retain(|adapter| !has_better_api(&adapter.get_info(), &listed));
    adapters.sort_by_cached_key(|adapter| match adapter.get_info().device_type {
        wgpu::DeviceType::DiscreteGpu => 0,
        wgpu::DeviceType::IntegratedGpu => 1,
        wgpu::DeviceType::VirtualGpu => 2,
        wgpu::DeviceType::Other => 3,
        wgpu::DeviceType::Cpu => 4,
    });
    adapters
}

/// Whether this is a DirectX 12 adapter whose GPU is among `listed` on Vulkan too.
///
/// Vulkan is preferred because it takes SPIR-V directly, while DirectX 12 needs a second compiler,
/// and has neither 16-bit types nor subgroups unless DXC is installed. The two APIs have only the
/// PCI identifiers in common, which name a model. Adapters of one API are never compared, so two
/// GPUs of the same model stay two.
fn has_better_api(info: &wgpu::AdapterInfo, listed: &[wgpu::AdapterInfo]) -> bool {
    info.backend == wgpu::Backend::Dx12
        && listed.iter().any(|other| {
            other.backend == wgpu::Backend::Vulkan
                && (other.vendor, other.device) == (info.vendor, info.device)
        })
}

pub(super) fn select(instance: &wgpu::Instance, wanted: Option<&str>) -> Result<wgpu::Adapter> {
    let adapters = ranked(instance);
    if adapters.is_empty() {
        return Err(Error::new(ErrorKind::NoAdapter, format!("no GPU adapter found; {ADVICE}")));
    }
    let wanted = wanted.unwrap_or_default();
    let found = adapters.iter().find(|adapter| answers_to(&adapter.get_info(), wanted));
    found.cloned().ok_or_else(|| {
        let names: Vec<_> = adapters.iter().map(|adapter| adapter.get_info().name).collect();
        let names = names.join("; ");
        let message = format!("no adapter is named like \"{wanted}\"; this machine has: {names}");
        Error::new(ErrorKind::NoAdapter, message)
    })
}

fn answers_to(info: &wgpu::AdapterInfo, wanted: &str) -> bool {
    let names = [info.name.as_str(), &info.driver, quirks::common_name(info).unwrap_or_default()];
    names.iter().any(|name| name.to_lowercase().contains(&wanted.to_lowercase()))
}

pub(super) fn device_descriptor(
    adapter: &wgpu::Adapter,
    baseline: bool,
    profile: Option<&Profile>,
) -> wgpu::DeviceDescriptor<'static> {
    let (required_features, required_limits) = requirements(adapter, baseline, profile);
    wgpu::DeviceDescriptor { required_features, required_limits, ..Default::default() }
}

pub(super) fn open(
    adapter: &wgpu::Adapter,
    baseline: bool,
    profile: Option<&Profile>,
) -> Result<(wgpu::Device, wgpu::Queue)> {
    let descriptor = device_descriptor(adapter, baseline, profile);
    #[cfg(not(target_vendor = "apple"))]
    let opened = crate::gpu::import::open_device(adapter, &descriptor);
    #[cfg(target_vendor = "apple")]
    let opened = pollster::block_on(adapter.request_device(&descriptor));
    let (device, queue) = opened.map_err(|error| {
        log::error!("{error}");
        let name = adapter.get_info().name;
        Error::new(ErrorKind::NoAdapter, format!("the adapter \"{name}\" won't open; {ADVICE}"))
    })?;
    // wgpu's default is to panic.
    device.on_uncaptured_error(Arc::new(|error| log::error!("{error}")));
    Ok((device, queue))
}

#[cfg(test)]
mod tests {
    use wgpu::Backend::{Dx12, Vulkan};

    use super::has_better_api;

    #[test]
    fn each_gpu_is_kept_once_and_on_vulkan_if_it_has_that() {
        let (geforce, other_geforce, warp) = ((0x10de, 0x2684), (0x10de, 0x1c03), (0x1414, 0x8c));
        let listed = [
            (Vulkan, geforce),
            (Vulkan, geforce),
            (Dx12, geforce),
            (Dx12, geforce),
            (Dx12, other_geforce),
            (Dx12, other_geforce),
            (Dx12, warp),
        ]
        .map(|(backend, (vendor, device))| wgpu::AdapterInfo {
            vendor,
            device,
            ..wgpu::AdapterInfo::new(wgpu::DeviceType::DiscreteGpu, backend)
        });
        let kept = listed.each_ref().map(|info| !has_better_api(info, &listed));
        assert_eq!(kept, [true, true, false, false, true, true, true]);
    }
}
