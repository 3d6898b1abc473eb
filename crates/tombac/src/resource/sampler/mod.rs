//! Sampler states, and the wgpu samplers that stand for them and for `constexpr` samplers.

mod descriptor;

use std::fmt;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use tombac_msl::{AddressMode, BorderColor, ConstSampler, Filter};

pub use descriptor::{CompareFunction, SamplerDescriptor};
pub use descriptor::{SamplerAddressMode, SamplerBorderColor};
pub use descriptor::{SamplerMinMagFilter, SamplerMipFilter};

use crate::base::cache::Cache;
use crate::base::error::{Result, ensure};
use crate::base::handle::WeakHandle;
use crate::device::Device;
use crate::gpu::target;
use crate::gpu::{Gpu, Identity, ResourceId};

const MAX_ANISOTROPY: usize = 16;
/// Past the last level of any texture.
const MAX_LEVEL: f32 = 32.0;

/// How shaders filter and address a texture.
///
/// ```
/// # use tombac::*;
/// # let device = Device::system_default()?;
/// let mut descriptor = SamplerDescriptor::default();
/// descriptor.mag_filter = SamplerMinMagFilter::Linear;
/// descriptor.s_address_mode = SamplerAddressMode::Repeat;
/// let sampler = device.new_sampler_state(&descriptor)?;
/// # Ok::<(), Error>(())
/// ```
#[doc(alias = "MTLSamplerState")]
#[derive(Clone)]
pub struct SamplerState(Arc<Inner>);

struct Inner {
    id: ResourceId,
    device: Device,
    label: Option<String>,
    state: ConstSampler,
    plain: NativeSampler,
    comparing: OnceLock<NativeSampler>,
}

impl Device {
    /// Makes a sampler.
    #[doc(alias = "newSamplerStateWithDescriptor")]
    pub fn new_sampler_state(&self, descriptor: &SamplerDescriptor) -> Result<SamplerState> {
        let SamplerDescriptor { max_anisotropy, lod_min_clamp, lod_max_clamp, .. } = *descriptor;
        ensure!(
            (1..=MAX_ANISOTROPY).contains(&max_anisotropy),
            "max_anisotropy ({max_anisotropy}) must be from 1 to {MAX_ANISOTROPY}"
        );
        let lod_clamp = [lod_min_clamp, lod_max_clamp];
        SamplerState::new(self, descriptor.label.clone(), descriptor.state(), lod_clamp)
    }
}

impl SamplerState {
    #[inline]
    pub(crate) fn id(&self) -> ResourceId {
        self.0.id
    }

    fn new(
        device: &Device,
        label: Option<String>,
        mut state: ConstSampler,
        lod_clamp @ [lod_min_clamp, lod_max_clamp]: [f32; 2],
    ) -> Result<Self> {
        ensure!(
            lod_min_clamp <= lod_max_clamp,
            "lod_min_clamp ({lod_min_clamp}) must be <= lod_max_clamp ({lod_max_clamp})"
        );
        state.lod_clamp = Some(lod_clamp.map(f32::to_bits));
        Ok(Self(Arc::new(Inner {
            id: ResourceId::fresh(),
            device: device.clone(),
            label,
            state,
            plain: NativeSampler::get(device, state, false)?,
            comparing: OnceLock::new(),
        })))
    }

    /// The same sampler with other LOD clamps.
    pub(crate) fn with_lod_clamp(&self, lowest: f32, highest: f32) -> Result<Self> {
        Self::new(self.device(), self.label(), *self.state(), [lowest, highest])
    }

    /// The device that made it.
    pub fn device(&self) -> &Device {
        &self.0.device
    }

    /// The label of its descriptor.
    pub fn label(&self) -> Option<String> {
        self.0.label.clone()
    }

    pub(crate) fn downgrade(&self) -> WeakHandle<Self> {
        WeakHandle::new(&self.0, Self)
    }

    /// Its state in the compiler's terms.
    pub(crate) fn state(&self) -> &ConstSampler {
        &self.0.state
    }

    pub(crate) fn native(&self, is_comparison: bool) -> Result<NativeSampler> {
        let Inner { device, state, plain, comparing, .. } = &*self.0;
        match (is_comparison, comparing.get()) {
            (false, _) => Ok(plain.clone()),
            (true, Some(made)) => Ok(made.clone()),
            (true, None) => {
                let made = NativeSampler::get(device, *state, true)?;
                Ok(comparing.get_or_init(|| made).clone())
            }
        }
    }
}

crate::base::handle::compare_by_identity!(SamplerState);

impl fmt::Debug for SamplerState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SamplerState").field("label", &self.0.label).finish_non_exhaustive()
    }
}

/// A wgpu sampler. Equal states share one, since drivers allow few.
#[derive(Clone)]
pub(crate) struct NativeSampler(Arc<(wgpu::Sampler, Identity)>);

struct NativeSamplers(Mutex<Cache<(ConstSampler, bool), NativeSampler>>);

impl NativeSampler {
    /// The sampler that does as much of `state` as the adapter can. Shaders do the rest.
    pub fn get(device: &Device, state: ConstSampler, is_comparison: bool) -> Result<Self> {
        let gpu = device.gpu();
        let samplers = device.service(|| NativeSamplers(Mutex::new(Cache::new(256))));
        samplers.0.lock().get_or_try_insert((state, is_comparison), || {
            let descriptor = native_descriptor(gpu, &state, is_comparison);
            let raw =
                gpu.checked("creating a sampler", || gpu.device.create_sampler(&descriptor))?;
            Ok(Self(Arc::new((raw, gpu.registry.register(0)))))
        })
    }

    pub fn raw(&self) -> &wgpu::Sampler {
        &self.0.0
    }

    pub fn id(&self) -> ResourceId {
        self.0.1.id()
    }
}

fn native_descriptor(
    gpu: &Gpu,
    state: &ConstSampler,
    is_comparison: bool,
) -> wgpu::SamplerDescriptor<'static> {
    let target = target::for_samplers(&gpu.caps);
    let border = state.border().filter(|_| target.sampler_border);
    let [address_mode_u, address_mode_v, address_mode_w] = state.address.map(|mode| match mode {
        AddressMode::Repeat => wgpu::AddressMode::Repeat,
        AddressMode::MirroredRepeat => wgpu::AddressMode::MirrorRepeat,
        AddressMode::ClampToZero | AddressMode::ClampToBorder if border.is_some() => {
            wgpu::AddressMode::ClampToBorder
        }
        _ => wgpu::AddressMode::ClampToEdge,
    });
    let filter = |filter| match filter {
        Filter::Nearest => wgpu::FilterMode::Nearest,
        Filter::Linear => wgpu::FilterMode::Linear,
    };
    let clamp = state.lod_clamp.map_or([0.0, MAX_LEVEL], |bits| bits.map(f32::from_bits));
    let [least, most] = clamp.map(|level| match state.mip_filter {
        _ if level.is_nan() || level <= 0.0 => 0.0,
        // With this clamp the nearest level is always the first, and the minifying filter still
        // applies.
        None => ConstSampler::WITHIN_LEVEL,
        Some(Filter::Nearest) => {
            let nearest = (level + 1.0 - ConstSampler::NEXT_LEVEL_FROM).floor();
            (nearest + ConstSampler::WITHIN_LEVEL).min(MAX_LEVEL)
        }
        Some(Filter::Linear) => level.min(MAX_LEVEL),
    });
    let anisotropy = if state.has_native_anisotropy(&target) { state.anisotropy() } else { 1 };
    wgpu::SamplerDescriptor {
        label: None,
        address_mode_u,
        address_mode_v,
        address_mode_w,
        mag_filter: filter(state.mag_filter),
        min_filter: filter(state.min_filter),
        mipmap_filter: match state.mip_filter {
            Some(Filter::Linear) => wgpu::MipmapFilterMode::Linear,
            _ => wgpu::MipmapFilterMode::Nearest,
        },
        lod_min_clamp: least.min(most),
        lod_max_clamp: most,
        compare: is_comparison.then(|| descriptor::native_comparison(state)),
        anisotropy_clamp: anisotropy.into(),
        border_color: border.map(|color| match color {
            BorderColor::TransparentBlack => wgpu::SamplerBorderColor::TransparentBlack,
            BorderColor::OpaqueBlack => wgpu::SamplerBorderColor::OpaqueBlack,
            BorderColor::OpaqueWhite => wgpu::SamplerBorderColor::OpaqueWhite,
        }),
    }
}
