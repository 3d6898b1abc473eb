//! Other GPUs, as they would present themselves. This serves Tombac's own tests.
//!
//! With `TOMBAC_PROFILE` set, a device takes the name, type and API of another GPU, and keeps to its
//! features and limits. So a software driver runs the code that would be chosen there. A profile can
//! only take away, and the workarounds for the real driver's faults stay.

use std::ops::RangeInclusive;

use wgpu::{Backend, DeviceType, Features, Limits};

use crate::base::error::{Error, Result};

pub(crate) struct Profile {
    /// Its value of `TOMBAC_PROFILE`.
    key: &'static str,
    pub name: &'static str,
    pub device_type: DeviceType,
    pub backend: Backend,
    pub subgroup_widths: RangeInclusive<u32>,
    lacks: Features,
    /// Sets the limits that are tighter there than on a software driver.
    limits: fn(&mut Limits),
}

const MOBILE_FORMATS: Features = Features::TEXTURE_COMPRESSION_ETC2
    .union(Features::TEXTURE_COMPRESSION_ASTC)
    .union(Features::TEXTURE_COMPRESSION_ASTC_HDR)
    .union(Features::TEXTURE_COMPRESSION_ASTC_SLICED_3D);

static PROFILES: [Profile; 4] = [
    Profile {
        key: "amd",
        name: "Stand-in for an AMD Radeon",
        device_type: DeviceType::DiscreteGpu,
        backend: Backend::Vulkan,
        subgroup_widths: 32..=64,
        lacks: MOBILE_FORMATS.union(Features::SHADER_FLOAT32_ATOMIC),
        limits: |limits| {
            limits.max_immediate_size = 128;
            limits.max_dynamic_uniform_buffers_per_pipeline_layout = 8;
        },
    },
    Profile {
        key: "nvidia",
        name: "Stand-in for an NVIDIA GeForce",
        device_type: DeviceType::DiscreteGpu,
        backend: Backend::Vulkan,
        subgroup_widths: 32..=32,
        lacks: MOBILE_FORMATS,
        limits: |limits| {
            limits.min_uniform_buffer_offset_alignment = 256;
            limits.min_storage_buffer_offset_alignment = 256;
            limits.max_dynamic_uniform_buffers_per_pipeline_layout = 15;
            limits.max_compute_workgroup_size_z = 64;
        },
    },
    // With FXC, which has neither 16- nor 64-bit types.
    Profile {
        key: "dx12",
        name: "Stand-in for a GPU on DX12",
        device_type: DeviceType::DiscreteGpu,
        backend: Backend::Dx12,
        subgroup_widths: 4..=128,
        lacks: MOBILE_FORMATS
            .union(Features::CLIP_DISTANCES)
            .union(Features::MULTISAMPLE_ARRAY)
            .union(Features::SHADER_BARYCENTRICS)
            .union(Features::SHADER_F16)
            .union(Features::SHADER_FLOAT32_ATOMIC)
            .union(Features::SHADER_I16)
            .union(Features::SHADER_INT64)
            .union(Features::SHADER_INT64_ATOMIC_MIN_MAX)
            .union(Features::SUBGROUP_BARRIER),
        limits: |limits| {
            limits.max_immediate_size = 128;
            limits.max_dynamic_uniform_buffers_per_pipeline_layout = 8;
            limits.max_storage_buffers_per_shader_stage = 16;
            limits.max_vertex_buffers = 16;
            limits.min_uniform_buffer_offset_alignment = 256;
            limits.min_storage_buffer_offset_alignment = 256;
            limits.max_compute_workgroup_size_z = 64;
        },
    },
    Profile {
        key: "metal",
        name: "Stand-in for an Apple GPU",
        device_type: DeviceType::IntegratedGpu,
        backend: Backend::Metal,
        subgroup_widths: 4..=64,
        lacks: Features::empty(),
        limits: |limits| {
            // Metal has one table of 31 buffers for every use, and wgpu keeps two of them.
            limits.max_buffers_and_acceleration_structures_per_shader_stage = 29;
            limits.max_storage_buffers_per_shader_stage = 29;
            limits.max_vertex_buffers = 29;
            limits.max_samplers_per_shader_stage = 16;
            limits.min_uniform_buffer_offset_alignment = 256;
        },
    },
];

impl Profile {
    pub fn from_env() -> Result<Option<&'static Self>> {
        let Some(key) = std::env::var_os("TOMBAC_PROFILE").filter(|key| !key.is_empty()) else {
            return Ok(None);
        };
        let found = PROFILES.iter().find(|profile| profile.key == key);
        found.map(Some).ok_or_else(|| {
            let keys = PROFILES.each_ref().map(|profile| profile.key).join(", ");
            Error::invalid(format!("TOMBAC_PROFILE is {key:?}, and must be one of {keys}"))
        })
    }

    /// What is left of an adapter's features and limits.
    pub fn restrict(&self, features: Features, limits: Limits) -> (Features, Limits) {
        let mut own = limits.clone();
        (self.limits)(&mut own);
        // wgpu raises the limit for all stages to that for any one of them.
        own.max_storage_buffers_in_vertex_stage = own.max_storage_buffers_per_shader_stage;
        own.max_storage_buffers_in_fragment_stage = own.max_storage_buffers_per_shader_stage;
        (features - self.lacks, own.or_worse_values_from(&limits))
    }
}
