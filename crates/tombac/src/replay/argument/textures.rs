//! Textures and samplers as a shader's arguments: what the shader must be told of them, and the
//! views and samplers that go in its bind group.

use smallvec::SmallVec;
use tombac_msl::runtime::{
    Channel, Layout, SamplerSource, StorageImage, StorageTraits, TableSlot, TextureBinding,
    TextureChoices, TextureClass, TextureTraits, ViewDimension,
};
use tombac_msl::{BorderColor, Filter, Scalar, TextureAccess, TextureKind};
use wgpu::util::TextureFormatExt;
use wgpu::{TextureSampleType, TextureUsages, TextureViewDimension};

use crate::replay::texture::first_use;
use crate::replay::texture::proxy::{ProxiedLevel, Proxy};
use crate::replay::texture::staging::Staging;

use crate::base::error::{Error, Result, ensure};
use crate::device::Device;
use crate::format::{ComponentType, PixelFormat};
use crate::gpu::{GpuBuffer, GpuView, ResourceId, ViewKey};
use crate::resource::options::StorageMode;
use crate::resource::sampler::{NativeSampler, SamplerState};
use crate::resource::texture::{
    Texture, TextureSwizzle, TextureSwizzleChannels, TextureType, TextureUsage,
};

/// The textures and samplers that are set for a stage.
pub(crate) trait Table {
    fn texture(&self, slot: &TableSlot) -> Option<&Texture>;
    fn sampler(&self, slot: &TableSlot) -> Option<&SamplerState>;
}

/// One entry of a bind group.
pub(crate) struct Bound {
    pub binding: u32,
    pub id: ResourceId,
    handle: Handle,
}

enum Handle {
    View(GpuView),
    Words(GpuBuffer),
    Sampler(NativeSampler),
}

impl Bound {
    #[inline]
    fn new(binding: u32, handle: Handle) -> Self {
        let id = match &handle {
            Handle::View(view) => view.id(),
            Handle::Words(buffer) => buffer.id(),
            Handle::Sampler(sampler) => sampler.id(),
        };
        Self { binding, id, handle }
    }

    pub fn entry(&self) -> wgpu::BindGroupEntry<'_> {
        let resource = match &self.handle {
            Handle::View(view) => wgpu::BindingResource::TextureView(view.raw()),
            Handle::Words(buffer) => buffer.raw().as_entire_binding(),
            Handle::Sampler(sampler) => wgpu::BindingResource::Sampler(sampler.raw()),
        };
        wgpu::BindGroupEntry { binding: self.binding, resource }
    }
}

/// Checks what is set against `base`, the layout of the shader compiled with the default choices,
/// and gives the choices that suit it. In the common case those are the default.
pub(crate) fn specialize(
    base: &Layout,
    table: &impl Table,
    device: &Device,
) -> Result<TextureChoices> {
    let mut choices = TextureChoices::default();
    for slot in base.nullable_textures.iter().filter(|slot| table.texture(slot).is_none()) {
        let mut traits = TextureTraits::default();
        traits.is_null = true;
        choices.textures.push((slot.resource, traits));
    }

    let filters_by_hand = base.textures.iter().any(|binding| {
        binding.class == TextureClass::Filtered
            && table.texture(&binding.argument).is_some_and(|texture| !texture.is_filterable())
    });
    let has_alpha_only = || {
        let mut textures = base.textures.iter().filter_map(|it| table.texture(&it.argument));
        textures.any(|texture| texture.pixel_format() == PixelFormat::A8Unorm)
    };
    let has_cube_or_volume = || {
        let is_flat = |it: &TextureBinding| {
            matches!(it.dimension, ViewDimension::D2 | ViewDimension::D2Array)
        };
        !base.textures.iter().all(is_flat)
    };
    let target = crate::gpu::target::for_samplers(device.caps());
    let bound = base.samplers.iter().filter_map(|binding| match &binding.source {
        SamplerSource::Argument(slot) => Some((slot, filters_by_hand, binding.takes_level)),
        SamplerSource::Constant(_) => None,
    });
    let baked = base.baked_samplers.iter().map(|slot| (slot, true, false));
    for (slot, is_baked, takes_level) in bound.chain(baked) {
        let state = sampler_in(table, slot)?.state();
        let must_be_known = is_baked
            || !state.is_native(&target)
            || state.anisotropy() > 1 && target.flat_anisotropy && has_cube_or_volume()
            || takes_level && state.mip_filter == Some(Filter::Nearest)
            || state.border() == Some(BorderColor::OpaqueBlack) && has_alpha_only();
        let is_listed = choices.samplers.iter().any(|choice| choice.0 == slot.resource);
        if must_be_known && !is_listed {
            choices.samplers.push((slot.resource, *state));
        }
    }

    let may_filter_by_hand = filters_by_hand || !choices.samplers.is_empty();
    for binding in &base.textures {
        let slot = &binding.argument;
        if choices.textures.iter().any(|choice| choice.0 == slot.resource) {
            continue;
        }
        let texture = texture_in(table, slot)?;
        texture
            .check_argument(binding)
            .map_err(|error| error.context(describe("texture", slot)))?;
        let traits = texture.traits(binding, base, table, may_filter_by_hand);
        if traits != TextureTraits::default() {
            choices.textures.push((slot.resource, traits));
        }
    }
    Ok(choices)
}

/// The entries of the texture group of a shader's `layout`.
pub(crate) fn layout_entries(
    layout: &Layout,
    visibility: wgpu::ShaderStages,
    device: &Device,
) -> Result<Vec<wgpu::BindGroupLayoutEntry>> {
    check_limits(layout, visibility, device)?;
    let textures = layout.textures.iter().map(|binding| (binding.binding, binding_type(binding)));
    let samplers = layout.samplers.iter().map(|binding| {
        let kind = match binding.is_comparison {
            true => wgpu::SamplerBindingType::Comparison,
            false => wgpu::SamplerBindingType::Filtering,
        };
        (binding.binding, wgpu::BindingType::Sampler(kind))
    });
    let entry = |(binding, ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    Ok(textures.chain(samplers).map(entry).collect())
}

/// The contents of the texture group of a shader that was compiled for [`specialize`]'s choices.
pub(crate) fn bind(
    layout: &Layout,
    table: &impl Table,
    device: &Device,
    staging: &mut Staging,
) -> Result<SmallVec<[Bound; 8]>> {
    let mut entries = SmallVec::new();
    // Writes come first, so that reads of the same pixels know to use a snapshot.
    for binding in &layout.textures {
        if let TextureClass::Storage { image, level } = binding.class {
            let texture = texture_in(table, &binding.argument)?;
            let handle = texture.written(binding.dimension, image, level, staging)?;
            entries.push(Bound::new(binding.binding, handle));
        }
    }
    for binding in &layout.textures {
        if !matches!(binding.class, TextureClass::Storage { .. }) {
            let (texture, shape) =
                (texture_in(table, &binding.argument)?, dimension(binding.dimension));
            let view = texture.read_view(shape, staging)?;
            let is_kernel = layout.workgroup_size.is_some();
            if is_kernel && first_use::is_needed(device.gpu(), texture.0.native, shape) {
                staging.prime(&view);
            }
            entries.push(Bound::new(binding.binding, Handle::View(view)));
        }
    }
    for binding in &layout.samplers {
        let sampler = match &binding.source {
            SamplerSource::Argument(slot) => {
                sampler_in(table, slot)?.native(binding.is_comparison)?
            }
            SamplerSource::Constant(state) => {
                NativeSampler::get(device, *state, binding.is_comparison)?
            }
        };
        entries.push(Bound::new(binding.binding, Handle::Sampler(sampler)));
    }
    Ok(entries)
}

fn texture_in<'a>(table: &'a impl Table, slot: &TableSlot) -> Result<&'a Texture> {
    table
        .texture(slot)
        .ok_or_else(|| Error::invalid(format!("missing {}", describe("texture", slot))))
}

fn sampler_in<'a>(table: &'a impl Table, slot: &TableSlot) -> Result<&'a SamplerState> {
    table
        .sampler(slot)
        .ok_or_else(|| Error::invalid(format!("missing {}", describe("sampler", slot))))
}

fn describe(kind: &str, slot: &TableSlot) -> String {
    format!("{kind} binding at index {} for {}", slot.index, slot.name)
}

fn check_limits(layout: &Layout, visibility: wgpu::ShaderStages, device: &Device) -> Result<()> {
    let caps = device.caps();
    let is_storage =
        |binding: &&TextureBinding| matches!(binding.class, TextureClass::Storage { .. });
    let written = layout.textures.iter().filter(is_storage).count();
    let may_write = !visibility.contains(wgpu::ShaderStages::VERTEX)
        || caps.features.contains(wgpu::Features::VERTEX_WRITABLE_STORAGE);
    let writable = if may_write { caps.limits.max_storage_textures_per_shader_stage } else { 0 };
    for (count, limit, what) in [
        (written, writable, "written textures or levels"),
        (
            layout.textures.len() - written,
            caps.limits.max_sampled_textures_per_shader_stage,
            "read textures",
        ),
        (layout.samplers.len(), caps.limits.max_samplers_per_shader_stage, "samplers"),
    ] {
        if count > limit as usize {
            return Err(Error::unsupported(format!(
                "the function uses {count} {what}, and this adapter allows {limit} in its stage"
            )));
        }
    }
    Ok(())
}

fn binding_type(binding: &TextureBinding) -> wgpu::BindingType {
    use wgpu::StorageTextureAccess::{ReadWrite, WriteOnly};
    let (view_dimension, scalar) = (dimension(binding.dimension), binding.declared.scalar);
    let sample_type = match binding.class {
        TextureClass::Storage { image, .. } => {
            let (access, format) = match image {
                StorageImage::WriteOnly(format) => {
                    (WriteOnly, wgpu::TextureFormat::from_storage_format(format))
                }
                StorageImage::ReadWrite(format) => {
                    (ReadWrite, wgpu::TextureFormat::from_storage_format(format))
                }
                StorageImage::Planes(_) => (ReadWrite, wgpu::TextureFormat::R32Uint),
                StorageImage::Words => {
                    let ty = wgpu::BufferBindingType::Storage { read_only: false };
                    return wgpu::BindingType::Buffer {
                        ty,
                        has_dynamic_offset: false,
                        min_binding_size: None,
                    };
                }
            };
            return wgpu::BindingType::StorageTexture { access, format, view_dimension };
        }
        TextureClass::Compared => TextureSampleType::Depth,
        TextureClass::Filtered => TextureSampleType::Float { filterable: true },
        TextureClass::Loaded if scalar.is_float() => TextureSampleType::Float { filterable: false },
        TextureClass::Loaded if scalar.is_signed() => TextureSampleType::Sint,
        TextureClass::Loaded => TextureSampleType::Uint,
    };
    let multisampled = TextureType::from(binding.declared.kind).is_multisample();
    wgpu::BindingType::Texture { sample_type, view_dimension, multisampled }
}

fn dimension(dimension: ViewDimension) -> TextureViewDimension {
    match dimension {
        ViewDimension::D2 => TextureViewDimension::D2,
        ViewDimension::D2Array => TextureViewDimension::D2Array,
        ViewDimension::D3 => TextureViewDimension::D3,
        ViewDimension::Cube => TextureViewDimension::Cube,
        ViewDimension::CubeArray => TextureViewDimension::CubeArray,
    }
}

#[doc(hidden)]
impl From<TextureKind> for TextureType {
    fn from(kind: TextureKind) -> Self {
        match kind {
            TextureKind::D1 => Self::D1,
            TextureKind::D1Array => Self::D1Array,
            TextureKind::D2 => Self::D2,
            TextureKind::D2Array => Self::D2Array,
            TextureKind::D2Multisample => Self::D2Multisample,
            TextureKind::D2MultisampleArray => Self::D2MultisampleArray,
            TextureKind::D3 => Self::D3,
            TextureKind::Cube => Self::Cube,
            TextureKind::CubeArray => Self::CubeArray,
            TextureKind::Buffer => Self::TextureBuffer,
        }
    }
}

impl Texture {
    fn check_argument(&self, binding: &TextureBinding) -> Result<()> {
        let (declared, format) = (binding.declared, self.pixel_format());
        let (kind, expected) = (self.texture_type(), TextureType::from(declared.kind));
        ensure!(kind == expected, "incorrect type of texture ({kind}) bound, expected {expected}");
        let scalar_suits = match format.component_type() {
            Some(ComponentType::Uint) => {
                declared.scalar.is_integer() && !declared.scalar.is_signed()
            }
            Some(ComponentType::Sint) => declared.scalar.is_signed(),
            _ => declared.scalar.is_float(),
        };
        ensure!(
            scalar_suits && (format.has_depth() || !declared.is_depth),
            "the pixel format ({format}) is incompatible with the parameter's data type ({}{})",
            if declared.is_depth { "depth, " } else { "" },
            declared.scalar.name()
        );
        ensure!(
            !self.is_framebuffer_only() && self.storage_mode() != StorageMode::Memoryless,
            "a framebuffer_only or Memoryless texture can only be an attachment"
        );
        ensure!(
            !binding.is_buffer() || self.is_atomic(),
            "atomic operations need the pixel format R32Uint or R32Sint, not {format}"
        );
        if let TextureClass::Storage { .. } = binding.class {
            ensure!(
                self.usage().allows_writes() && format.is_color_renderable(),
                "the shader writes the {}, which must have SHADER_WRITE usage",
                self.describe()
            );
        } else if declared.access != TextureAccess::Write {
            ensure!(
                self.usage().allows(TextureUsage::SHADER_READ),
                "the shader reads the {}, which must have SHADER_READ usage",
                self.describe()
            );
        }
        Ok(())
    }

    fn is_atomic(&self) -> bool {
        matches!(self.pixel_format(), PixelFormat::R32Uint | PixelFormat::R32Sint)
    }

    fn is_filterable(&self) -> bool {
        self.storage().flags.contains(wgpu::TextureFormatFeatureFlags::FILTERABLE)
            && !self.pixel_format().has_depth()
            && self.storage().reading.is_none()
    }

    fn traits(
        &self,
        binding: &TextureBinding,
        base: &Layout,
        table: &impl Table,
        may_filter_by_hand: bool,
    ) -> TextureTraits {
        let same_argument =
            |other: &&TextureBinding| other.argument.resource == binding.argument.resource;
        let is_filtered =
            base.textures.iter().filter(same_argument).any(|it| it.class == TextureClass::Filtered);
        let mut traits = TextureTraits::default();
        // Knowing a sampler's state may let the shader leave it to the adapter after all.
        let may_be_filtered = is_filtered || !base.baked_samplers.is_empty();
        traits.is_unfilterable = may_be_filtered && !self.is_filterable();
        traits.rounding = self.storage().reading;
        traits.folded_width = self.descriptor().folded_width();
        let makes_up_texels = binding.makes_up_texels || is_filtered && may_filter_by_hand;
        traits.has_fixed_depth = binding.declared.is_depth
            && (makes_up_texels || may_filter_by_hand)
            && self.pixel_format().component_type() == Some(ComponentType::Unorm);
        traits.has_16_bit_depth =
            (makes_up_texels || is_filtered) && self.pixel_format() == PixelFormat::Depth16Unorm;
        traits.has_floats_for_halves = (makes_up_texels || is_filtered)
            && binding.declared.scalar == Scalar::F16
            && self.pixel_format().texel().is_some_and(|texel| texel.bits[0] == 32);
        traits.is_alpha_only = self.pixel_format() == PixelFormat::A8Unorm;
        if !binding.declared.is_depth && (makes_up_texels || is_filtered) {
            traits.swizzle = self.read_swizzle(makes_up_texels);
        }
        if let TextureClass::Storage { image, .. } = binding.class {
            // One level may be bound for writing twice only in the same way.
            let is_any_writer = |test: fn(StorageImage) -> bool| {
                base.textures.iter().any(|other| {
                    matches!(other.class, TextureClass::Storage { image, .. } if test(image))
                        && table
                            .texture(&other.argument)
                            .is_some_and(|it| it.0.part.overlaps(&self.0.part))
                })
            };
            let is_read = is_any_writer(|image| matches!(image, StorageImage::ReadWrite(_)));
            let is_atomic = is_any_writer(|image| image == StorageImage::Words);
            let levels = if binding.uses_levels { self.mipmap_level_count() as u32 } else { 1 };
            let storage = PixelFormat::from_wgpu(self.0.native).and_then(|stored| {
                self.pixel_format().storage_traits(stored, self.storage().flags, is_read)
            });
            let storage = storage.map(|it| match is_atomic && self.is_atomic() {
                true => StorageTraits { image: StorageImage::Words, ..it },
                false => it,
            });
            if let Some(StorageTraits { image: StorageImage::Planes(_), .. }) = storage {
                traits.rounding = self
                    .pixel_format()
                    .reading_from(self.pixel_format().widest())
                    .or(traits.rounding);
            }
            let assumed = StorageTraits { image, conversion: None, levels: 1, slices: 1 };
            let slices = self.descriptor().slice_count() as u32;
            traits.storage = storage
                .map(|it| StorageTraits { levels, slices, ..it })
                .filter(|it| *it != assumed);
        }
        traits
    }

    /// The adapter supplies the components that a stored format lacks, but not those that only
    /// Metal's lacks, nor any for texels that the shader makes up.
    fn read_swizzle(&self, makes_up_texels: bool) -> Option<[Channel; 4]> {
        let (format, stored) = (self.storage().descriptor.pixel_format, self.storage().stored);
        if !makes_up_texels
            && format == stored
            && self.swizzle() == TextureSwizzleChannels::default()
        {
            return None;
        }
        let has = format.components();
        let channels = self.swizzle().to_array().map(|source| match source {
            TextureSwizzle::Red if has[0] => Channel::Stored(0),
            TextureSwizzle::Green if has[1] => Channel::Stored(1),
            TextureSwizzle::Blue if has[2] => Channel::Stored(2),
            TextureSwizzle::Alpha if has[3] => Channel::Stored(3),
            TextureSwizzle::Alpha | TextureSwizzle::One => Channel::One,
            _ => Channel::Zero,
        });
        (channels != Channel::IDENTITY).then_some(channels)
    }

    #[inline]
    fn read_view(&self, dimension: TextureViewDimension, staging: &mut Staging) -> Result<GpuView> {
        let (gpu, part) = (self.device().gpu(), &self.0.part);
        let key = || ViewKey {
            format: self.0.native,
            aspect: self.pixel_format().first_aspect(),
            ..part.view(dimension)
        };
        if staging.read(part) {
            return part.storage.snapshot(gpu)?.view(gpu, key());
        }
        if let Some(usual) = self.0.usual_view.get().filter(|it| it.key().dimension == dimension) {
            return Ok(usual.clone());
        }
        let view = part.storage.raw.view(gpu, key())?;
        self.0.usual_view.get_or_init(|| view.clone());
        Ok(view)
    }

    fn written(
        &self,
        shape: ViewDimension,
        image: StorageImage,
        level: u32,
        staging: &mut Staging,
    ) -> Result<Handle> {
        let (gpu, part) = (self.device().gpu(), self.0.part.level(level));
        staging.write(&part);
        if let Some(exchange) = ProxiedLevel::new(gpu, &part, self.pixel_format(), image)? {
            let handle = match &*exchange.proxy {
                Proxy::Planes { view, .. } => Handle::View(view.clone()),
                Proxy::Words(buffer) => Handle::Words(buffer.clone()),
            };
            staging.exchange(exchange);
            return Ok(handle);
        }
        let key = ViewKey { usage: TextureUsages::STORAGE_BINDING, ..part.view(dimension(shape)) };
        part.storage.raw.view(gpu, key).map(Handle::View)
    }
}
