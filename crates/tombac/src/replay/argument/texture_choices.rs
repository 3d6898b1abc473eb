//! Validates the textures and samplers of a table, and finds what a shader must be told of them.

use tombac_msl::runtime::{
    Channel, Layout, SamplerSource, StorageImage, StorageTraits, TextureBinding, TextureChoices,
    TextureClass, TextureTraits, ViewDimension,
};
use tombac_msl::{BorderColor, Filter, Scalar, TextureAccess};

use super::table::Table;
use super::textures::{describe, sampler_in, texture_in};
use crate::base::error::{Result, ensure};
use crate::device::Device;
use crate::format::{ComponentType, PixelFormat};
use crate::pipeline::entries::texture_entry;
use crate::resource::options::StorageMode;
use crate::resource::texture::{
    Texture, TextureSwizzle, TextureSwizzleChannels, TextureType, TextureUsage,
};

/// Checks what is set against `base`, the layout of the shader compiled with the default choices,
/// and gives the choices that suit it. In the common case those are the default.
pub(super) fn choose(base: &Layout, table: &Table, device: &Device) -> Result<TextureChoices> {
    let mut choices = TextureChoices::default();
    for slot in
        base.nullable_textures.iter().filter(|slot| table.texture(texture_entry(slot)).is_none())
    {
        let mut traits = TextureTraits::default();
        traits.is_null = true;
        choices.textures.push((slot.resource, traits));
    }

    // The shader must know a sampler's state wherever the adapter's own sampling would be wrong.
    let filters_by_hand = base.textures.iter().any(|binding| {
        binding.class == TextureClass::Filtered
            && table
                .texture(texture_entry(&binding.argument))
                .is_some_and(|texture| !texture.is_filterable())
    });
    let has_alpha_only = || {
        let mut textures =
            base.textures.iter().filter_map(|it| table.texture(texture_entry(&it.argument)));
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

    // Each texture that isn't null is checked, and described if the defaults don't suit it.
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
        table: &Table,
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
                            .texture(texture_entry(&other.argument))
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
}
