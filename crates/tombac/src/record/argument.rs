//! The changes to an argument table that encoders record.

use super::retained::{ObjectId, Retained};
use crate::base::error::{Result, ensure};
use crate::device::Device;
use crate::pipeline::entries::{MAX_BUFFERS, MAX_SAMPLERS, MAX_TEXTURES};
use crate::record::list_pool::{MOST_ENTRIES, Reusable};
use crate::resource::buffer::Buffer;
use crate::resource::sampler::SamplerState;
use crate::resource::texture::Texture;

/// The most that `setBytes` takes on Apple's GPUs.
const MAX_INLINE_BYTES: usize = 32 << 10;

/// One change to an argument table. Its constructors make the checks that need no table, and put its
/// object or its bytes in the encoder's [`ArgumentStore`].
pub(crate) enum Change {
    Buffer { index: u8, buffer: Option<ObjectId>, offset: u64 },
    BufferOffset { index: u8, offset: u64 },
    Bytes { index: u8, length: u32, start: usize },
    Texture { index: u8, texture: Option<ObjectId> },
    Sampler { index: u8, sampler: Option<ObjectId> },
}

/// All that an encoder's changes refer to.
#[derive(Clone, Default)]
pub(crate) struct ArgumentStore {
    pub bytes: Vec<u8>,
    pub buffers: Retained<Buffer>,
    pub textures: Retained<Texture>,
    pub samplers: Retained<SamplerState>,
}

impl Reusable for ArgumentStore {
    fn empty(&mut self) {
        self.bytes.clear();
        self.bytes.shrink_to(16 * MOST_ENTRIES);
        self.buffers.empty();
        self.textures.empty();
        self.samplers.empty();
    }
}

impl Change {
    #[inline(always)]
    pub fn buffer(
        store: &mut ArgumentStore,
        device: &Device,
        index: usize,
        buffer: Option<&Buffer>,
        offset: usize,
    ) -> Result<Self> {
        let (index, offset) = (table_index("buffer", index, MAX_BUFFERS)?, offset as u64);
        let Some(buffer) = buffer else { return Ok(Self::Buffer { index, buffer: None, offset }) };
        let id = store.buffers.add(buffer, || device.ensure_owns(buffer.device(), "buffer"))?;
        ensure_offset(offset, buffer.length() as u64)?;
        Ok(Self::Buffer { index, buffer: Some(id), offset })
    }

    #[inline(always)]
    pub fn buffer_offset(index: usize, offset: usize) -> Result<Self> {
        let index = table_index("buffer", index, MAX_BUFFERS)?;
        Ok(Self::BufferOffset { index, offset: offset as u64 })
    }

    #[inline(always)]
    pub fn bytes(store: &mut ArgumentStore, index: usize, bytes: &[u8]) -> Result<Self> {
        let index = table_index("buffer", index, MAX_BUFFERS)?;
        let length = bytes.len();
        ensure!(
            length <= MAX_INLINE_BYTES,
            "length({length}) must be <= {MAX_INLINE_BYTES}; use a buffer for more"
        );
        let start = store.bytes.len();
        store.bytes.extend_from_slice(bytes);
        Ok(Self::Bytes { index, length: length as u32, start })
    }

    #[inline(always)]
    pub fn texture(
        store: &mut ArgumentStore,
        device: &Device,
        index: usize,
        texture: Option<&Texture>,
    ) -> Result<Self> {
        let index = table_index("texture", index, MAX_TEXTURES)?;
        let add =
            |it: &Texture| store.textures.add(it, || device.ensure_owns(it.device(), "texture"));
        Ok(Self::Texture { index, texture: texture.map(add).transpose()? })
    }

    #[inline(always)]
    pub fn sampler(
        store: &mut ArgumentStore,
        device: &Device,
        index: usize,
        sampler: Option<&SamplerState>,
    ) -> Result<Self> {
        let index = table_index("sampler", index, MAX_SAMPLERS)?;
        let add = |it: &SamplerState| {
            store.samplers.add(it, || device.ensure_owns(it.device(), "sampler"))
        };
        Ok(Self::Sampler { index, sampler: sampler.map(add).transpose()? })
    }
}

#[inline]
fn table_index(table: &str, index: usize, size: usize) -> Result<u8> {
    ensure!(index < size, "the {table} index({index}) must be < {size}");
    Ok(index as u8)
}

#[inline]
pub(crate) fn ensure_offset(offset: u64, length: u64) -> Result<()> {
    ensure!(offset <= length, "offset({offset}) must not exceed the buffer's length({length})");
    Ok(())
}
