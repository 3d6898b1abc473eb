//! Makes textures from files, by way of [`TextureData`].

use std::path::Path;

use tombac::{
    CommandQueue, Device, Origin, Region, StorageMode, Texture, TextureDescriptor, TextureUsage,
};

use super::data::TextureData;
use crate::error::{Error, Result, unsupported};

/// Makes textures from PNG, JPEG, TIFF, KTX, PVR, `.astc` and DDS files.
///
/// ```no_run
/// use tombac_kit::{Mipmaps, TextureLoader, TextureOptions};
///
/// let loader = TextureLoader::new(&tombac::Device::system_default()?);
/// let mut options = TextureOptions::default();
/// options.mipmaps = Mipmaps::Generate;
/// let texture = loader.new_texture_from_file("bricks.png", &options)?;
/// # Ok::<(), tombac_kit::Error>(())
/// ```
#[doc(alias = "MTKTextureLoader")]
#[derive(Clone, Debug)]
pub struct TextureLoader {
    queue: CommandQueue,
}

/// How a [`TextureLoader`] treats a file. The default takes it as it is.
#[doc(alias = "MTKTextureLoaderOption")]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextureOptions {
    /// Whether the colours are sRGB-encoded. `None` follows the file, and takes a PNG, JPEG or
    /// TIFF of 8 bits as sRGB.
    pub srgb: Option<bool>,
    /// Which row comes first in the texture.
    pub origin: TextureOrigin,
    /// Which levels the texture gets.
    pub mipmaps: Mipmaps,
    /// Whether the file is six squares, one below the other, that make a cube.
    #[doc(alias = "MTKTextureLoaderCubeLayoutVertical")]
    pub vertical_cube: bool,
    /// Whether a single image or cube becomes an array of one.
    pub load_as_array: bool,
    /// How the texture will be used.
    pub usage: TextureUsage,
    /// Whether the CPU can reach the texture.
    pub storage_mode: StorageMode,
}

/// Which row comes first in a loaded texture. Compressed formats can't be flipped.
#[doc(alias = "MTKTextureLoaderOrigin")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TextureOrigin {
    /// The first row of the file.
    #[default]
    AsStored,
    /// The top row, as Metal expects.
    TopLeft,
    /// The bottom row, as OpenGL expects.
    BottomLeft,
    /// The last row of the file.
    FlippedVertically,
}

/// Which mipmap levels a loaded texture gets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mipmaps {
    /// Those of the file.
    #[default]
    FromFile,
    /// Only the largest.
    None,
    /// All of them; those that the file lacks are left for the caller to fill.
    Allocate,
    /// All of them: the file's if it has them all, and else filtered from the largest.
    Generate,
}

impl Default for TextureOptions {
    fn default() -> Self {
        Self {
            srgb: None,
            origin: TextureOrigin::AsStored,
            mipmaps: Mipmaps::FromFile,
            vertical_cube: false,
            load_as_array: false,
            usage: TextureUsage::SHADER_READ,
            storage_mode: StorageMode::Shared,
        }
    }
}

impl TextureLoader {
    /// A loader of textures for `device`.
    pub fn new(device: &Device) -> Self {
        Self { queue: device.new_command_queue() }
    }

    /// The device that makes the textures.
    pub fn device(&self) -> &Device {
        self.queue.device()
    }

    /// Loads a file. The texture is labelled with the file's path.
    #[doc(alias = "newTextureWithContentsOfURL")]
    pub fn new_texture_from_file(
        &self,
        path: impl AsRef<Path>,
        options: &TextureOptions,
    ) -> Result<Texture> {
        let path = path.as_ref();
        let data = TextureData::from_file(path)?;
        let texture = Error::in_file(path, || self.new_texture(data, options))?;
        texture.set_label(&path.to_string_lossy());
        Ok(texture)
    }

    /// Loads the contents of a file.
    #[doc(alias = "newTextureWithData")]
    pub fn new_texture_from_bytes(
        &self,
        bytes: &[u8],
        options: &TextureOptions,
    ) -> Result<Texture> {
        self.new_texture(TextureData::from_bytes(bytes)?, options)
    }

    /// Makes a texture of images in memory, such as those that [`TextureData::cube`] or
    /// [`TextureData::array`] joined. It is complete when this returns.
    pub fn new_texture(&self, data: TextureData, options: &TextureOptions) -> Result<Texture> {
        let data = arrange(data, options)?;
        let mut descriptor = data.descriptor().clone();
        let (stored, all) = (descriptor.mipmap_level_count, descriptor.max_mipmap_level_count());
        descriptor.mipmap_level_count = match options.mipmaps {
            Mipmaps::FromFile => stored,
            Mipmaps::None => 1,
            Mipmaps::Allocate | Mipmaps::Generate => all,
        };
        let generate = options.mipmaps == Mipmaps::Generate && stored < all;
        let format = descriptor.pixel_format;
        if generate && (format.is_compressed() || format.is_integer()) {
            return Err(unsupported!(
                "mipmaps of {format} can't be generated: put them in the file"
            ));
        }
        descriptor.usage = options.usage;
        // The CPU can't fill a Private texture, so it fills a Shared one, which the GPU copies.
        let on_cpu = matches!(options.storage_mode, StorageMode::Shared | StorageMode::Managed);
        descriptor.storage_mode = if on_cpu { options.storage_mode } else { StorageMode::Shared };
        let filled = self.fill(&descriptor, &data)?;
        if on_cpu && !generate {
            return Ok(filled);
        }

        descriptor.storage_mode = options.storage_mode;
        let texture =
            if on_cpu { filled.clone() } else { self.device().new_texture(&descriptor)? };
        let commands = self.queue.new_command_buffer();
        let mut blit = commands.new_blit_command_encoder();
        if !on_cpu {
            blit.copy_texture(&filled, &texture);
        }
        if generate {
            blit.generate_mipmaps(&texture);
        }
        blit.end_encoding();
        commands.commit();
        commands.wait_until_completed()?;
        Ok(texture)
    }

    fn fill(&self, descriptor: &TextureDescriptor, data: &TextureData) -> Result<Texture> {
        let texture = self.device().new_texture(descriptor)?;
        for level in 0..descriptor.mipmap_level_count {
            let region = Region { origin: Origin::default(), size: descriptor.level_size(level) };
            for slice in 0..descriptor.slice_count() {
                if let Some(image) = data.image(level, slice) {
                    texture.replace_slice_region(region, level, slice, image, 0, 0)?;
                }
            }
        }
        Ok(texture)
    }
}

fn arrange(mut data: TextureData, options: &TextureOptions) -> Result<TextureData> {
    if let Some(srgb) = options.srgb {
        data.set_srgb(srgb)?;
    }
    let flip = match options.origin {
        TextureOrigin::AsStored => false,
        TextureOrigin::TopLeft => data.is_bottom_up(),
        TextureOrigin::BottomLeft => !data.is_bottom_up(),
        TextureOrigin::FlippedVertically => true,
    };
    if options.vertical_cube {
        data = data.split_vertical_cube()?;
    }
    if flip {
        data.flip_vertically()?;
    }
    if options.load_as_array { TextureData::array(vec![data]) } else { Ok(data) }
}
