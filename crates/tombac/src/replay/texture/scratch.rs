//! Textures that emulations draw into and read, kept so that a steady frame creates none.

use parking_lot::Mutex;
use wgpu::{Extent3d, TextureFormat, TextureUsages};

use crate::base::cache::Cache;
use crate::base::error::Result;
use crate::device::Device;
use crate::gpu::{Gpu, GpuTexture};

/// The scratch textures that a device keeps.
const CAPACITY: usize = 16;
/// The sides of a texture for pixels in transit are multiples of this, so that few serve many
/// sizes.
const TRANSIT_STEP: u32 = 256;

/// What a scratch texture is for. Those of one purpose are never needed at once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Purpose {
    /// In place of the attachment with this index.
    StandIn(usize),
    /// Depth and stencil values for a draw whose changes to them are dropped.
    DepthCopy,
    /// What the attachment with this index held before a pass that may have to be undone.
    Undo(usize),
    /// Counts of fragments.
    Tally,
    /// The samples that a draw reached. A draw may read one set of marks while it makes the other.
    Marks(u8),
    /// Depth or stencil values on their way from a resolve.
    Resolved,
    /// Pixels on their way from one image to another. The texture may be larger than asked.
    Transit,
}

/// Submissions run one after another, so all of them can share these.
struct ScratchTextures(Mutex<Cache<Key, GpuTexture>>);

/// The purpose, the format, the size and the sample count.
type Key = (Purpose, TextureFormat, [u32; 2], u32);

/// A texture as from [`create`], with undefined contents.
pub(crate) fn borrow(
    device: &Device,
    purpose: Purpose,
    format: TextureFormat,
    mut size: [u32; 2],
    samples: u32,
) -> Result<GpuTexture> {
    if purpose == Purpose::Transit {
        let limit = device.caps().limits.max_texture_dimension_2d;
        size = size.map(|side| side.next_multiple_of(TRANSIT_STEP).min(limit));
    }
    let kept = device.service(|| ScratchTextures(Mutex::new(Cache::new(CAPACITY))));
    let create = || create(device.gpu(), format, size, samples);
    kept.0.lock().get_or_try_insert((purpose, format, size, samples), create)
}

/// One layer that can be drawn into, read by shaders and copied.
pub(crate) fn create(
    gpu: &Gpu,
    format: TextureFormat,
    [width, height]: [u32; 2],
    sample_count: u32,
) -> Result<GpuTexture> {
    let descriptor = wgpu::TextureDescriptor {
        label: Some("scratch"),
        size: Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: TextureUsages::RENDER_ATTACHMENT
            | TextureUsages::TEXTURE_BINDING
            | TextureUsages::COPY_SRC
            | TextureUsages::COPY_DST,
        view_formats: &[],
        texture_binding_view_dimension: None,
    };
    GpuTexture::new(gpu, &descriptor)
}
