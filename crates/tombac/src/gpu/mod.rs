//! The wgpu objects behind a device, and the boundary where wgpu's errors become ours.

mod allocation;
mod binding_range;
pub(crate) mod buffer_pool;
mod capabilities;
mod fxc;
mod identity;
#[cfg(not(target_vendor = "apple"))]
pub(crate) mod import;
mod loop_cap;
mod mapped;
mod profile;
pub(crate) mod quirks;
pub(crate) mod target;
mod texture;

use std::sync::{Arc, OnceLock};

pub(crate) use allocation::GpuBuffer;
pub(crate) use binding_range::{BindingRange, binding_alignment, largest_binding, window_size};
pub(crate) use capabilities::{Capabilities, requirements};
pub(crate) use identity::{Identity, Registry, ResourceId};
pub(crate) use mapped::CpuAccess;
pub(crate) use profile::Profile;
pub(crate) use quirks::Quirks;
pub(crate) use texture::{GpuTexture, GpuView, ViewKey};

use crate::base::counters::LiveCounters;
use crate::base::error::{Error, ErrorKind, Result, out_of_memory};

/// An open wgpu device with what is known about it.
pub(crate) struct Gpu {
    pub instance: wgpu::Instance,
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub caps: Capabilities,
    pub counters: LiveCounters,
    pub registry: Arc<Registry>,
    loss: Arc<OnceLock<Error>>,
}

impl Gpu {
    /// `on_loss` is called, on any thread, when the device stops working.
    pub fn new(
        instance: wgpu::Instance,
        adapter: wgpu::Adapter,
        (device, queue): (wgpu::Device, wgpu::Queue),
        (baseline, profile): (bool, Option<&Profile>),
        on_loss: impl Fn(Error) + Send + 'static,
    ) -> Self {
        let loss = Arc::new(OnceLock::new());
        let record = Arc::clone(&loss);
        device.set_device_lost_callback(move |reason, details| {
            log::debug!("device lost: {details}");
            let message = match reason {
                wgpu::DeviceLostReason::Destroyed => "the device was lost: it was destroyed",
                wgpu::DeviceLostReason::Unknown => "the device was lost: its driver stopped",
            };
            on_loss(record.get_or_init(|| Error::new(ErrorKind::DeviceLost, message)).clone());
        });
        let mut gpu = Self {
            caps: Capabilities::new(&adapter, &device, baseline, profile),
            queue,
            instance,
            adapter,
            device,
            counters: LiveCounters::default(),
            registry: Arc::default(),
            loss,
        };
        gpu.caps.quirks.loop_cap = loop_cap::of(&gpu);
        gpu
    }

    /// Fails once the device is lost. After that wgpu's calls do nothing and report nothing.
    pub fn ensure_alive(&self) -> Result<()> {
        self.loss.get().map_or(Ok(()), |error| Err(error.clone()))
    }

    /// Like [`Self::ensure_alive`], but first has wgpu deliver a loss that it hasn't yet.
    pub fn probe(&self) -> Result<()> {
        // A failed poll is reported through the loss callback.
        let _ = self.device.poll(wgpu::PollType::Poll);
        self.ensure_alive()
    }

    /// Makes wgpu calls and turns whatever they raise into an [`Error`]. Every call that can
    /// fail goes through here; replay as a whole already does.
    ///
    /// `activity` completes "while ...", as in "creating a texture".
    pub fn checked<T>(&self, activity: &str, calls: impl FnOnce() -> T) -> Result<T> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};

        let internal = self.device.push_error_scope(Internal);
        let validation = self.device.push_error_scope(Validation);
        let memory = self.device.push_error_scope(OutOfMemory);
        let value = calls();
        let [memory, validation, internal] =
            [memory, validation, internal].map(|scope| pollster::block_on(scope.pop()));

        self.ensure_alive()?;
        if memory.is_some() {
            return Err(out_of_memory(activity));
        }
        match validation.or(internal) {
            None => Ok(value),
            Some(error) => {
                self.probe()?;
                log::error!("while {activity}: {error}");
                Err(fxc::refusal(&error.to_string()).unwrap_or_else(|| {
                    Error::internal(format_args!(
                        "the adapter refused a call while {activity}; the log has the details"
                    ))
                }))
            }
        }
    }

    /// What this device, with the features it has enabled, can do with a format.
    pub fn format_features(&self, format: wgpu::TextureFormat) -> wgpu::TextureFormatFeatures {
        let features = self.caps.features;
        if !features.contains(format.required_features()) {
            wgpu::TextureFormatFeatures {
                allowed_usages: wgpu::TextureUsages::empty(),
                flags: wgpu::TextureFormatFeatureFlags::empty(),
            }
        } else if features.contains(wgpu::Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES) {
            self.adapter.get_texture_format_features(format)
        } else {
            format.guaranteed_format_features(features)
        }
    }
}
