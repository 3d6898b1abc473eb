//! What a buffer argument can be bound to.

use std::borrow::Cow;

use crate::gpu::GpuBuffer;
use crate::resource::buffer::Buffer;

/// An entry of the buffer table.
#[derive(Clone)]
pub(crate) struct BufferSlot<'p> {
    pub memory: Memory<'p>,
    pub offset: u64,
}

#[derive(Clone)]
pub(crate) enum Memory<'p> {
    Buffer(Cow<'p, Buffer>),
    /// From `set_bytes`, and where they were uploaded once they have been.
    Bytes(&'p [u8], Option<(GpuBuffer, u64)>),
    /// Memory of an emulation.
    Internal(GpuBuffer),
}

impl<'p> BufferSlot<'p> {
    #[inline]
    pub fn user(buffer: &'p Buffer, offset: u64) -> Self {
        Self { memory: Memory::Buffer(Cow::Borrowed(buffer)), offset }
    }

    pub fn internal(buffer: GpuBuffer, offset: u64) -> Self {
        Self { memory: Memory::Internal(buffer), offset }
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
        match &self.memory {
            Memory::Buffer(buffer) => buffer.length() as u64,
            Memory::Bytes(bytes, _) => bytes.len() as u64,
            Memory::Internal(buffer) => buffer.size(),
        }
    }
}
