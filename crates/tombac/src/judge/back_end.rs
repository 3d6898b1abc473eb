//! The back ends of wgpu that shaders are judged for, each with a typical GPU.
//!
//! Unlike a [`Profile`](crate::gpu::Profile), these run nothing. So they may have what the real
//! adapter lacks, and need none of its workarounds.

use std::ops::RangeInclusive;

use naga::back::hlsl::ShaderModel;
use naga::proc::BoundsCheckPolicy;
use wgpu::{Backend, DeviceType, Features};

use crate::gpu::{Capabilities, Quirks};

pub(super) struct BackEnd {
    pub name: &'static str,
    pub language: Language,
    pub lacks: Features,
    subgroup_widths: RangeInclusive<u32>,
}

/// What naga writes for a back end.
#[derive(Clone, Copy)]
pub(super) enum Language {
    /// `checks` is what naga does about buffers and images, which depends on the driver's robustness.
    SpirV {
        version: (u8, u8),
        checks: BoundsCheckPolicy,
    },
    Hlsl(ShaderModel),
    Msl,
}

const OTHER_WIDTHS: Features = Features::SHADER_F16
    .union(Features::SHADER_I16)
    .union(Features::SHADER_INT64)
    .union(Features::SHADER_INT64_ATOMIC_MIN_MAX);

const NOT_ON_DX12: Features = Features::SHADER_FLOAT32_ATOMIC.union(Features::SUBGROUP_BARRIER);

static BACK_ENDS: [BackEnd; 5] = [
    BackEnd {
        name: "vulkan13",
        language: Language::SpirV { version: (1, 6), checks: BoundsCheckPolicy::Unchecked },
        lacks: Features::empty(),
        subgroup_widths: 32..=32,
    },
    BackEnd {
        name: "vulkan11",
        language: Language::SpirV { version: (1, 3), checks: BoundsCheckPolicy::Restrict },
        lacks: OTHER_WIDTHS.union(Features::SHADER_FLOAT32_ATOMIC),
        subgroup_widths: 32..=64,
    },
    BackEnd {
        name: "dxc",
        language: Language::Hlsl(ShaderModel::V6_6),
        lacks: NOT_ON_DX12,
        subgroup_widths: 32..=32,
    },
    BackEnd {
        name: "fxc",
        language: Language::Hlsl(ShaderModel::V5_1),
        lacks: NOT_ON_DX12
            .union(OTHER_WIDTHS)
            .union(Features::SHADER_BARYCENTRICS)
            .union(Features::SUBGROUP),
        subgroup_widths: 4..=128,
    },
    BackEnd {
        name: "metal",
        language: Language::Msl,
        lacks: Features::empty(),
        subgroup_widths: 4..=64,
    },
];

impl BackEnd {
    pub fn chosen() -> impl Iterator<Item = &'static Self> {
        let names = std::env::var("TOMBAC_JUDGE_BACK_ENDS").unwrap_or_default();
        let is_chosen =
            move |it: &&Self| names.is_empty() || names.split(',').any(|name| name == it.name);
        BACK_ENDS.iter().filter(is_chosen)
    }

    /// Its capabilities. The limits are those of the `real` adapter, for which the rest of a
    /// specialisation was chosen.
    pub fn capabilities(&self, real: &Capabilities) -> Capabilities {
        let backend = match self.language {
            Language::SpirV { .. } => Backend::Vulkan,
            Language::Hlsl(_) => Backend::Dx12,
            Language::Msl => Backend::Metal,
        };
        let (device_type, features) = (DeviceType::DiscreteGpu, Features::all() - self.lacks);
        Capabilities {
            info: wgpu::AdapterInfo::new(device_type, backend),
            name: self.name.to_owned(),
            device_type,
            backend,
            features,
            baseline: false,
            quirks: Quirks::default(),
            subgroup_widths: features
                .contains(Features::SUBGROUP)
                .then(|| self.subgroup_widths.clone()),
            ..real.clone()
        }
    }
}
