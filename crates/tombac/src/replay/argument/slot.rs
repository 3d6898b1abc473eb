//! What an entry of the buffer table can hold.

use std::borrow::Cow;

use crate::base::error::Result;
use crate::gpu::{GpuBuffer, ResourceId, binding_alignment};
use crate::replay::Replay;
use crate::resource::buffer::Buffer;

/// Some memory, and the offset in it at which an argument starts.
#[derive(Clone)]
pub(crate) struct BufferSlot<'p> {
    memory: Memory<'p>,
    /// The id of the GPU's memory, unless it holds bytes.
    id: Option<ResourceId>,
    length: u64,
    /// At most the length.
    pub offset: u64,
}

#[derive(Clone)]
enum Memory<'p> {
    Buffer(Cow<'p, Buffer>),
    /// From `set_bytes`, and once they have been uploaded, the chunk and the offset that they are at.
    Bytes(&'p [u8], Option<(u32, u32)>),
    /// Memory of an emulation.
    Internal(GpuBuffer),
}

impl<'p> BufferSlot<'p> {
    #[inline]
    pub fn user(buffer: Cow<'p, Buffer>, offset: u64) -> Self {
        let (id, length) = (Some(buffer.gpu_buffer().id()), buffer.length() as u64);
        Self { memory: Memory::Buffer(buffer), id, length, offset }
    }

    #[inline]
    pub fn of_bytes(bytes: &'p [u8]) -> Self {
        Self { memory: Memory::Bytes(bytes, None), id: None, length: bytes.len() as u64, offset: 0 }
    }

    pub fn internal(buffer: GpuBuffer, offset: u64) -> Self {
        let (id, length) = (Some(buffer.id()), buffer.size());
        Self { memory: Memory::Internal(buffer), id, length, offset }
    }

    /// The user's buffer, if that is what it holds.
    #[inline]
    pub fn buffer(&self) -> Option<&Buffer> {
        match &self.memory {
            Memory::Buffer(buffer) => Some(buffer),
            _ => None,
        }
    }

    /// The GPU's memory, unless it holds bytes.
    #[inline]
    pub fn gpu_buffer(&self) -> Option<&GpuBuffer> {
        match &self.memory {
            Memory::Buffer(buffer) => Some(buffer.gpu_buffer()),
            Memory::Internal(buffer) => Some(buffer),
            Memory::Bytes(..) => None,
        }
    }

    /// The id of [`Self::gpu_buffer`].
    #[inline]
    pub fn id(&self) -> Option<ResourceId> {
        self.id
    }

    /// The bytes from the offset on, if it holds bytes.
    #[inline]
    pub fn bytes(&self) -> Option<&[u8]> {
        match self.memory {
            Memory::Bytes(bytes, _) => bytes.get(self.offset as usize..),
            _ => None,
        }
    }

    /// The length of the whole buffer, not counting from the offset.
    #[inline]
    pub fn length(&self) -> u64 {
        self.length
    }

    /// Where the argument's first byte is on the GPU. Bytes are uploaded the first time.
    #[inline]
    pub(super) fn locate<'a>(&'a mut self, cx: &'a mut Replay<'_>) -> Result<(&'a GpuBuffer, u64)> {
        let (buffer, start) = match &mut self.memory {
            Memory::Buffer(buffer) => (buffer.gpu_buffer(), 0),
            Memory::Internal(buffer) => (&*buffer, 0),
            &mut Memory::Bytes(_, Some((chunk, start))) => (cx.upload_chunk(chunk), start.into()),
            Memory::Bytes(bytes, uploaded) => {
                let upload = cx.upload(bytes, binding_alignment(&cx.gpu().caps))?;
                *uploaded = Some((upload.chunk, upload.offset as u32));
                (upload.buffer, upload.offset)
            }
        };
        Ok((buffer, start + self.offset))
    }
}
