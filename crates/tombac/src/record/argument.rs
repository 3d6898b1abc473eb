//! The changes to an argument table that encoders record.

use std::ops::Range;

use crate::base::error::{Result, ensure};
use crate::device::Device;
use crate::pipeline::entries::{MAX_BUFFERS, MAX_SAMPLERS, MAX_TEXTURES};
use crate::record::list_pool::{MOST_ENTRIES, Reusable};
use crate::resource::buffer::Buffer;
use crate::resource::sampler::SamplerState;
use crate::resource::texture::Texture;

/// The most that `setBytes` takes on Apple's GPUs.
const MAX_INLINE_BYTES: usize = 32 << 10;

/// One change to an argument table. Its constructors make the checks that need no table.
pub(crate) enum Change {
    Buffer {
        index: u8,
        buffer: Option<Buffer>,
        offset: u64,
    },
    BufferOffset {
        index: u8,
        offset: u64,
    },
    /// The range is in the pass's [`InlineBytes`].
    Bytes {
        index: u8,
        range: Range<usize>,
    },
    Texture {
        index: u8,
        texture: Option<Texture>,
    },
    Sampler {
        index: u8,
        sampler: Option<SamplerState>,
    },
}

/// All the data that one encoder was given by `set_bytes`.
#[derive(Default)]
pub(crate) struct InlineBytes(Vec<u8>);

impl InlineBytes {
    /// The bytes of a [`Change::Bytes`].
    #[inline]
    pub fn get(&self, range: &Range<usize>) -> &[u8] {
        &self.0[range.clone()]
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Takes the bytes from `start` on. The changes that have them must be
    /// [rebased](Change::rebase).
    pub fn split_off(&mut self, start: usize) -> Self {
        Self(self.0.split_off(start))
    }
}

impl Reusable for InlineBytes {
    fn empty(&mut self) {
        self.0.clear();
        self.0.shrink_to(16 * MOST_ENTRIES);
    }
}

impl Change {
    /// Notes that its bytes, if it has any, are now in a store that began at `start`.
    pub fn rebase(&mut self, start: usize) {
        if let Self::Bytes { range, .. } = self {
            *range = range.start - start..range.end - start;
        }
    }

    #[inline(always)]
    pub fn buffer(
        device: &Device,
        index: usize,
        buffer: Option<&Buffer>,
        offset: usize,
    ) -> Result<Self> {
        let index = table_index("buffer", index, MAX_BUFFERS)?;
        if let Some(buffer) = buffer {
            device.ensure_owns(buffer.device(), "buffer")?;
            ensure_offset(offset as u64, buffer.length() as u64)?;
        }
        Ok(Self::Buffer { index, buffer: buffer.cloned(), offset: offset as u64 })
    }

    #[inline(always)]
    pub fn buffer_offset(index: usize, offset: usize) -> Result<Self> {
        let index = table_index("buffer", index, MAX_BUFFERS)?;
        Ok(Self::BufferOffset { index, offset: offset as u64 })
    }

    #[inline(always)]
    pub fn bytes(store: &mut InlineBytes, index: usize, bytes: &[u8]) -> Result<Self> {
        let index = table_index("buffer", index, MAX_BUFFERS)?;
        let length = bytes.len();
        ensure!(
            length <= MAX_INLINE_BYTES,
            "length({length}) must be <= {MAX_INLINE_BYTES}; use a buffer for more"
        );
        let start = store.0.len();
        store.0.extend_from_slice(bytes);
        Ok(Self::Bytes { index, range: start..start + length })
    }

    #[inline(always)]
    pub fn texture(device: &Device, index: usize, texture: Option<&Texture>) -> Result<Self> {
        let index = table_index("texture", index, MAX_TEXTURES)?;
        if let Some(texture) = texture {
            device.ensure_owns(texture.device(), "texture")?;
        }
        Ok(Self::Texture { index, texture: texture.cloned() })
    }

    #[inline(always)]
    pub fn sampler(device: &Device, index: usize, sampler: Option<&SamplerState>) -> Result<Self> {
        let index = table_index("sampler", index, MAX_SAMPLERS)?;
        if let Some(sampler) = sampler {
            device.ensure_owns(sampler.device(), "sampler")?;
        }
        Ok(Self::Sampler { index, sampler: sampler.cloned() })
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
