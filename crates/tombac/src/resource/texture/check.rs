//! Metal's validation of a texture descriptor.

use tombac_msl::runtime::TextureTraits;

use super::descriptor::{TextureDescriptor, TextureSwizzleChannels, TextureType, TextureUsage};
use crate::base::error::{Error, Result, ensure};
use crate::format::PixelFormat;
use crate::gpu::Gpu;
use crate::resource::options::StorageMode;

const MAX_SIDE: usize = 16_384;
const MAX_3D_SIDE: usize = 2048;
const MAX_ARRAY_LENGTH: usize = 2048;
const MAX_BUFFER_WIDTH: usize = 256 << 20;

impl TextureDescriptor {
    pub(crate) fn check(&self, gpu: &Gpu) -> Result<()> {
        self.check_shape()?;
        self.check_format()?;
        self.check_usage()?;
        self.check_adapter(gpu)
    }

    /// The size of the wgpu texture, in which a long texture buffer is folded into rows.
    pub(crate) fn extent(&self) -> wgpu::Extent3d {
        let (width, height) = match self.folded_width() {
            Some(width) => (TextureTraits::FOLD, width.div_ceil(TextureTraits::FOLD)),
            None => (self.width as u32, self.height as u32),
        };
        let depth_or_array_layers = (self.depth * self.slice_count()) as u32;
        wgpu::Extent3d { width, height, depth_or_array_layers }
    }

    pub(crate) fn folded_width(&self) -> Option<u32> {
        let width = self.width as u32;
        (self.texture_type == TextureType::TextureBuffer && width > TextureTraits::FOLD)
            .then_some(width)
    }

    pub(crate) fn check_shape(&self) -> Result<()> {
        let Self { texture_type: kind, width, height, sample_count, .. } = *self;
        let largest = match kind {
            TextureType::D1 | TextureType::D1Array => [MAX_SIDE, 1, 1],
            TextureType::TextureBuffer => [MAX_BUFFER_WIDTH, 1, 1],
            TextureType::D3 => [MAX_3D_SIDE; 3],
            _ => [MAX_SIDE, MAX_SIDE, 1],
        };
        let has_levels = !kind.is_multisample() && kind != TextureType::TextureBuffer;
        let levels = if has_levels { self.max_mipmap_level_count() } else { 1 };
        let length = if kind.is_array() { MAX_ARRAY_LENGTH } else { 1 };
        for (name, value, most) in [
            ("width", width, largest[0]),
            ("height", height, largest[1]),
            ("depth", self.depth, largest[2]),
            ("array_length", self.array_length, length),
            ("mipmap_level_count", self.mipmap_level_count, levels),
        ] {
            ensure!(
                (1..=most).contains(&value),
                "{name} ({value}) must be >= 1 and <= {most} for this {kind} texture"
            );
        }
        ensure!(
            kind.faces() == 1 || width == height,
            "a {kind} texture must be square, but its width is {width} and its height {height}"
        );
        match kind.is_multisample() {
            true => ensure!(sample_count > 1, "sample_count must be > 1 for a {kind} texture"),
            false => ensure!(sample_count == 1, "sample_count must be 1 for a {kind} texture"),
        }
        Ok(())
    }

    fn check_format(&self) -> Result<()> {
        use TextureType::{D1, D1Array, D2, D3, TextureBuffer};
        let Self { texture_type: kind, pixel_format: format, width, height, .. } = *self;
        ensure!(format != PixelFormat::Invalid, "pixel_format must not be Invalid");
        ensure!(!format.is_stencil_view(), "{format} is only for views of depth-stencil textures");
        let is_row = matches!(kind, D1 | D1Array | TextureBuffer);
        let suits_type = match format {
            _ if format.is_color_renderable() => true,
            _ if format.has_depth() || format.has_stencil() => !is_row && kind != D3,
            _ if format.is_pvrtc() => !is_row && !kind.is_multisample() && kind != D3,
            _ if format.is_compressed() => !is_row && !kind.is_multisample(),
            _ => kind == D2,
        };
        ensure!(suits_type, "pixel_format {format} can't be used for a {kind} texture");
        ensure!(
            !format.is_pvrtc() || width.is_power_of_two() && height.is_power_of_two(),
            "the sides of a {format} texture must be powers of two, not {width} x {height}"
        );
        ensure!(
            format.block_size() != (2, 1)
                || width.is_multiple_of(2) && self.mipmap_level_count == 1,
            "a {format} texture must have an even width and one mipmap level"
        );
        Ok(())
    }

    fn check_usage(&self) -> Result<()> {
        let Self { texture_type: kind, pixel_format: format, usage, .. } = *self;
        if usage.contains(TextureUsage::SHADER_WRITE) {
            ensure!(format.is_color_renderable(), "pixel_format {format} is not writable");
            ensure!(!kind.is_multisample(), "a {kind} texture is not writable");
            ensure!(
                self.swizzle == TextureSwizzleChannels::default(),
                "a texture with a swizzle can't have SHADER_WRITE usage"
            );
        }
        ensure!(
            !usage.contains(TextureUsage::RENDER_TARGET) || format.block_size() == (1, 1),
            "pixel_format {format} is not renderable"
        );
        ensure!(
            self.storage_mode != StorageMode::Memoryless
                || usage.allows(TextureUsage::RENDER_TARGET) && self.mipmap_level_count == 1,
            "a Memoryless texture must be a render target with one mipmap level"
        );
        Ok(())
    }

    fn check_adapter(&self, gpu: &Gpu) -> Result<()> {
        let (extent, limits) = (self.extent(), &gpu.caps.limits);
        let has_arrays = gpu.caps.features.contains(wgpu::Features::MULTISAMPLE_ARRAY);
        let (side, layers) = match self.texture_type {
            TextureType::D3 => (limits.max_texture_dimension_3d, limits.max_texture_dimension_3d),
            TextureType::D2MultisampleArray if !has_arrays => (limits.max_texture_dimension_2d, 1),
            _ => (limits.max_texture_dimension_2d, limits.max_texture_array_layers),
        };
        if extent.width.max(extent.height) <= side && extent.depth_or_array_layers <= layers {
            return Ok(());
        }
        Err(Error::unsupported(format!(
            "a {} texture of {} with {} slices is too large for this adapter, which allows {side} \
             pixels a side and {layers} slices",
            self.texture_type,
            self.level_size(0),
            self.slice_count(),
        )))
    }
}
