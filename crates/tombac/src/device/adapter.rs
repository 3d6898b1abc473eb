//! Finding an adapter and opening it.

use std::sync::{Arc, LazyLock};

use crate::error::{Error, ErrorKind, Result};
use crate::gpu::{Profile, requirements};

/// Which adapter a [`Device`](crate::Device) opens, and how.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeviceDescriptor {
    /// Part of the adapter's name or of its driver's, in any case. `None` picks the best.
    pub adapter: Option<String>,
    /// Restricts the device to WebGPU's default limits and no optional features, and forces
    /// every fallback: no zero-copy buffers, Tombac's own bounds guards, shaders run from WGSL.
    pub baseline: bool,
}

impl DeviceDescriptor {
    /// Takes `adapter` from `TOMBAC_ADAPTER`, and sets `baseline` if `TOMBAC_BASELINE` is
    /// anything but empty or `0`.
    pub fn from_env() -> Self {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        Self {
            adapter: variable("TOMBAC_ADAPTER"),
            baseline: variable("TOMBAC_BASELINE").is_some_and(|value| value != "0"),
        }
    }
}

const ADVICE: &str = "install your GPU's driver, or a software one: on Debian and Ubuntu, \
                      `sudo apt-get install mesa-vulkan-drivers`";

/// The process's one instance, since loading the drivers is slow.
pub(super) fn instance() -> wgpu::Instance {
    static INSTANCE: LazyLock<wgpu::Instance> = LazyLock::new(new_instance);
    INSTANCE.clone()
}

/// The driver's validation layer is slow, so it is on only with `WGPU_VALIDATION=1`.
fn new_instance() -> wgpu::Instance {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.flags = wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL.with_env();
    // Debugging embeds WGSL text in shaders, which older validation layers reject.
    let is_validated = descriptor.flags.contains(wgpu::InstanceFlags::VALIDATION);
    descriptor.flags.set(wgpu::InstanceFlags::DEBUG, cfg!(debug_assertions) && !is_validated);
    wgpu::Instance::new(descriptor.with_env())
}

/// Every adapter that can run compute shaders, the fastest kind first.
pub(super) fn ranked(instance: &wgpu::Instance) -> Vec<wgpu::Adapter> {
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.retain(|adapter| {
        adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
    });
    adapters.sort_by_cached_key(|adapter| match adapter.get_info().device_type {
        wgpu::DeviceType::DiscreteGpu => 0,
        wgpu::DeviceType::IntegratedGpu => 1,
        wgpu::DeviceType::VirtualGpu => 2,
        wgpu::DeviceType::Other => 3,
        wgpu::DeviceType::Cpu => 4,
    });
    adapters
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
    // Mesa's software Vulkan driver is known by a name that it doesn't report.
    let is_lavapipe = info.backend == wgpu::Backend::Vulkan && info.name.contains("llvmpipe");
    let names = [info.name.as_str(), &info.driver, if is_lavapipe { "lavapipe" } else { "" }];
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
    let request = adapter.request_device(&device_descriptor(adapter, baseline, profile));
    let (device, queue) = pollster::block_on(request).map_err(|error| {
        log::error!("{error}");
        let name = adapter.get_info().name;
        Error::new(ErrorKind::NoAdapter, format!("the adapter \"{name}\" won't open; {ADVICE}"))
    })?;
    // wgpu's default is to panic.
    device.on_uncaptured_error(Arc::new(|error| log::error!("{error}")));
    Ok((device, queue))
}
