//! Textures: the handle and its properties. Copies and the CPU's access are in `replay`.

pub(crate) mod attachment;
mod check;
mod create;
mod descriptor;
pub(crate) mod proxy;
mod queries;
pub(crate) mod region;
pub(crate) mod storage;
pub(crate) mod subresources;
mod view;

use std::fmt;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

pub use descriptor::{TextureDescriptor, TextureSwizzle, TextureSwizzleChannels};
pub use descriptor::{TextureType, TextureUsage};
pub use queries::ReadWriteTextureTier;
pub use view::TextureViewDescriptor;

use super::buffer::Buffer;
use super::heap::HeapSlot;
use super::options::{PurgeableState, ResourceOptions, resource_methods};
use crate::base::handle::WeakHandle;
use crate::base::label::{Label, label_methods};
use crate::device::Device;
use crate::format::PixelFormat;
use crate::gpu::{GpuTexture, GpuView, ResourceId};
use storage::{Backing, Storage};
use subresources::Subresources;

/// Formatted images that shaders sample, read and write, and that passes render to.
///
/// ```
/// use tombac::{Device, PixelFormat, Region, TextureDescriptor};
///
/// let device = Device::system_default()?;
/// let texture = device.new_texture(&TextureDescriptor::texture_2d(PixelFormat::R8Unorm, 3, 2,
/// false))?; texture.replace_region(Region::new_2d(1, 0, 2, 2), 0, &[1u8, 2, 3, 4], 2)?;
/// assert_eq!(texture.to_vec::<u8>(0, 0)?, [0, 1, 2, 0, 3, 4]);
/// # Ok::<(), tombac::Error>(())
/// ```
#[doc(alias = "MTLTexture")]
#[derive(Clone)]
pub struct Texture(pub(crate) Arc<Inner>);

pub(crate) struct Inner {
    pub id: ResourceId,
    pub device: Device,
    pub descriptor: TextureDescriptor,
    /// The levels and slices of its storage that the texture covers.
    pub part: Subresources,
    /// The format that its wgpu views have.
    pub native: wgpu::TextureFormat,
    pub parent: Option<Texture>,
    pub is_framebuffer_only: bool,
    /// The first view that a shader read it through. It is nearly always the only one, so keeping
    /// it here spares a lookup.
    pub usual_view: OnceLock<GpuView>,
    /// What framebuffer fetch reads, by colour attachment.
    pub fetch_copies: Mutex<Vec<(usize, Texture)>>,
    pub label: Label,
    pub heap: HeapSlot,
    pub purgeable_state: Mutex<PurgeableState>,
}

impl Texture {
    #[inline]
    pub(crate) fn id(&self) -> ResourceId {
        self.0.id
    }

    /// The device that made it.
    pub fn device(&self) -> &Device {
        &self.0.device
    }

    /// A descriptor that would make a texture like this one.
    pub fn descriptor(&self) -> &TextureDescriptor {
        &self.0.descriptor
    }

    /// The dimensions and arrangement of its images.
    pub fn texture_type(&self) -> TextureType {
        self.descriptor().texture_type
    }

    /// How its pixels are stored.
    pub fn pixel_format(&self) -> PixelFormat {
        self.descriptor().pixel_format
    }

    /// The width of level 0 in pixels.
    pub fn width(&self) -> usize {
        self.descriptor().width
    }

    /// The height of level 0 in pixels.
    pub fn height(&self) -> usize {
        self.descriptor().height
    }

    /// The depth of level 0 in pixels.
    pub fn depth(&self) -> usize {
        self.descriptor().depth
    }

    /// The number of mipmap levels.
    pub fn mipmap_level_count(&self) -> usize {
        self.descriptor().mipmap_level_count
    }

    /// The samples in each pixel.
    pub fn sample_count(&self) -> usize {
        self.descriptor().sample_count
    }

    /// The number of array elements.
    pub fn array_length(&self) -> usize {
        self.descriptor().array_length
    }

    /// How it may be used.
    pub fn usage(&self) -> TextureUsage {
        self.descriptor().usage
    }

    /// Its storage and cache modes.
    pub fn resource_options(&self) -> ResourceOptions {
        ResourceOptions::new(self.descriptor().storage_mode, self.descriptor().cpu_cache_mode)
    }

    /// How its components are rearranged when read or sampled.
    pub fn swizzle(&self) -> TextureSwizzleChannels {
        self.descriptor().swizzle
    }

    /// Whether it is a drawable's texture that can only be rendered to.
    pub fn is_framebuffer_only(&self) -> bool {
        self.0.is_framebuffer_only
    }

    /// The bytes of its storage, in the format that it is stored in here.
    pub fn allocated_size(&self) -> usize {
        self.storage().allocated_size
    }

    /// The texture that it is a view of.
    pub fn parent_texture(&self) -> Option<&Texture> {
        self.0.parent.as_ref()
    }

    /// The level of its parent that is its level 0.
    pub fn parent_relative_level(&self) -> usize {
        let first = |texture: &Self| texture.0.part.levels.start as usize;
        self.parent_texture().map_or(0, |parent| first(self) - first(parent))
    }

    /// The slice of its parent that is its slice 0.
    pub fn parent_relative_slice(&self) -> usize {
        let first = |texture: &Self| texture.0.part.slices.start as usize;
        self.parent_texture().map_or(0, |parent| first(self) - first(parent))
    }

    /// The buffer whose memory it shares.
    pub fn buffer(&self) -> Option<&Buffer> {
        self.place_in_buffer().map(|(buffer, ..)| buffer)
    }

    /// Where it starts in its buffer, or 0.
    pub fn buffer_offset(&self) -> usize {
        self.place_in_buffer().map_or(0, |(_, offset, _)| offset)
    }

    /// The pitch of its rows in its buffer, or 0.
    pub fn buffer_bytes_per_row(&self) -> usize {
        self.place_in_buffer().map_or(0, |(.., bytes_per_row)| bytes_per_row)
    }

    label_methods!();
    resource_methods!();

    /// The wgpu texture underneath; for a view, its parent's. Its format is wider than
    /// [`Self::pixel_format`] where the adapter needs that, and lacks the stencil where
    /// the adapter has none beside float depth.
    ///
    /// It fails if the pixels live elsewhere: in a buffer, or in a texture of another format.
    pub fn wgpu_texture(&self) -> crate::Result<wgpu::Texture> {
        self.gpu_texture().map(|texture| wgpu::Texture::clone(texture))
    }

    pub(crate) fn gpu_texture(&self) -> crate::Result<&GpuTexture> {
        if self.storage().is_mirror() {
            let why = "its pixels live in a buffer or in a texture of another format";
            let message = format!("{} has no wgpu texture: {why}", self.describe());
            return Err(crate::Error::unsupported(message));
        }
        Ok(&self.storage().raw)
    }

    pub(crate) fn downgrade(&self) -> WeakHandle<Self> {
        WeakHandle::new(&self.0, Self)
    }

    /// `texture "albedo"`, or just `texture`.
    pub(crate) fn describe(&self) -> String {
        self.0.label.describe("texture")
    }

    pub(crate) fn heap_slot(&self) -> &HeapSlot {
        &self.0.heap
    }

    pub(crate) fn storage(&self) -> &Arc<Storage> {
        &self.0.part.storage
    }

    /// The storage that copies use. For a view in another format it is the parent's, which has the
    /// same bytes.
    pub(crate) fn backing(&self) -> &Arc<Storage> {
        match &self.storage().backing {
            Backing::Texture(backing) => backing,
            _ => self.storage(),
        }
    }

    pub(crate) fn place_in_buffer(&self) -> Option<(&Buffer, usize, usize)> {
        match &self.storage().backing {
            Backing::Buffer { buffer, offset, bytes_per_row } => {
                Some((buffer, *offset, *bytes_per_row))
            }
            _ => None,
        }
    }
}

crate::base::handle::compare_by_identity!(Texture);

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Texture")
            .field("label", &self.label())
            .field("descriptor", self.descriptor())
            .finish_non_exhaustive()
    }
}
