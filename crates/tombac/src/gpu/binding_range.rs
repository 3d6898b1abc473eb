//! The parts of buffers that bindings cover, within the adapter's limits.

use std::borrow::Borrow;
use std::num::NonZeroU64;

use super::{Capabilities, GpuBuffer, ResourceId};

/// The part of a buffer that one binding covers. It may borrow the buffer.
pub(crate) struct BindingRange<B = GpuBuffer> {
    pub binding: u32,
    pub buffer: B,
    pub start: u64,
    pub size: u64,
    /// What is added to `start` when the group is set.
    pub dynamic_offset: Option<u32>,
}

impl<B: Borrow<GpuBuffer>> BindingRange<B> {
    /// A binding with a dynamic offset, which must have the alignment that the adapter asks for.
    pub fn dynamic(binding: u32, buffer: B, offset: u64, size: u64) -> Self {
        let low = offset as u32;
        Self { binding, buffer, start: offset - u64::from(low), size, dynamic_offset: Some(low) }
    }

    /// As much of `buffer` as can be bound with the byte at `offset` in it.
    pub fn storage(caps: &Capabilities, binding: u32, buffer: B, offset: u64) -> Self {
        let start = storage_start(caps, buffer.borrow(), offset, largest_binding(caps));
        let size = (buffer.borrow().size() - start).min(largest_binding(caps)) & !3;
        Self { binding, buffer, start, size, dynamic_offset: None }
    }

    /// What stands for it in a bind group's key. The size of a uniform binding is part of that,
    /// since it belongs to the shader and not to the group's layout.
    pub fn key(&self) -> (ResourceId, u64) {
        (self.buffer.borrow().id(), self.start + self.dynamic_offset.map_or(0, |_| self.size))
    }

    pub fn entry(&self) -> wgpu::BindGroupEntry<'_> {
        let (buffer, size) = (self.buffer.borrow().raw(), NonZeroU64::new(self.size));
        let range = wgpu::BufferBinding { buffer, offset: self.start, size };
        wgpu::BindGroupEntry {
            binding: self.binding,
            resource: wgpu::BindingResource::Buffer(range),
        }
    }
}

impl<'b> BindingRange<&'b GpuBuffer> {
    /// Ranges that follow one another in `buffer`, one for each of `bindings`, with the byte at
    /// `offset` among them. The buffer reaches into the last.
    pub fn row(
        caps: &Capabilities,
        bindings: &[u32],
        buffer: &'b GpuBuffer,
        offset: u64,
    ) -> impl Iterator<Item = Self> {
        let step = window_size(caps);
        let first = storage_start(caps, buffer, offset, step * bindings.len() as u64);
        bindings.iter().zip(0..).map(move |(&binding, place)| {
            let start = first + place * step;
            let size = (buffer.size() - start).min(step) & !3;
            Self { binding, buffer, start, size, dynamic_offset: None }
        })
    }

    pub fn cloned(self) -> BindingRange {
        let Self { binding, buffer, start, size, dynamic_offset } = self;
        BindingRange { binding, buffer: buffer.clone(), start, size, dynamic_offset }
    }
}

/// Where storage ranges of `span` bytes in all begin, if they have the byte at `offset` in them.
#[inline]
fn storage_start(caps: &Capabilities, buffer: &GpuBuffer, offset: u64, span: u64) -> u64 {
    let excess = buffer.size().saturating_sub(span);
    if excess == 0 {
        return 0;
    }
    let alignment = u64::from(caps.limits.min_storage_buffer_offset_alignment).max(16);
    // Ranges that end with the buffer serve every offset in them.
    (offset & !(alignment - 1)).min(excess.next_multiple_of(alignment))
}

/// The bytes that a storage binding can cover and that a shader's offsets can reach.
#[inline]
pub(crate) fn largest_binding(caps: &Capabilities) -> u64 {
    caps.limits.max_storage_buffer_binding_size.min(1 << 31) & !(GpuBuffer::GRANULE - 1)
}

/// The bytes of each range in a [row](BindingRange::row). A power of two, so that no element of any
/// size straddles two.
pub(crate) fn window_size(caps: &Capabilities) -> u64 {
    1 << largest_binding(caps).ilog2()
}

/// An alignment at which an upload can start any kind of binding.
#[inline]
pub(crate) fn binding_alignment(caps: &Capabilities) -> u64 {
    let limits = &caps.limits;
    let alignment = limits.min_uniform_buffer_offset_alignment;
    alignment.max(limits.min_storage_buffer_offset_alignment).max(16).into()
}
