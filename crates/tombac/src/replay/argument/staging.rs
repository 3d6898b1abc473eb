//! The copies that must surround a draw or dispatch whose arguments can't be bound as they are.
//!
//! Metal's rule: a function may take 31 buffers. Where the adapter has fewer bindings, read-only
//! buffers are packed into one.

use smallvec::SmallVec;
use tombac_msl::runtime::BufferBinding;

use super::table::Table;
use crate::base::error::{Error, ErrorKind, Result};
use crate::gpu::{GpuBuffer, largest_binding};
use crate::pipeline::entries::buffer_entry;
use crate::replay::Replay;
use crate::replay::texture::staging::Staging;

/// What [`Binder::bind`](super::Binder::bind) needs done outside the wgpu pass. Usually nothing.
#[derive(Default)]
pub(crate) struct ArgumentCopies {
    buffers: Vec<BufferCopy>,
    /// The scratch buffers that the copies go to.
    scratch: Vec<GpuBuffer>,
    pub textures: Staging,
}

/// A copy of whole words.
struct BufferCopy {
    source: (GpuBuffer, u64),
    destination: (GpuBuffer, u64),
    size: u64,
}

/// Several arguments in one buffer.
pub(super) struct Packed {
    pub buffer: GpuBuffer,
    pub offsets: SmallVec<[u32; 16]>,
    pub is_copy: bool,
}

impl ArgumentCopies {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.scratch.is_empty() && self.textures.is_empty()
    }

    /// Encodes what must come before the draws or the dispatch. No render pass may be open.
    pub fn before(&mut self, cx: &mut Replay<'_>) -> Result<()> {
        for BufferCopy { source: (source, from), destination: (destination, to), size } in
            self.buffers.drain(..)
        {
            cx.gpu().counters.emulated_copies.increment();
            cx.encoder().copy_buffer_to_buffer(source.raw(), from, destination.raw(), to, size);
        }
        self.textures.before(cx)
    }

    /// Encodes what must follow them, and forgets which textures they write. Call it even if
    /// there are no copies.
    pub fn after(&mut self, cx: &mut Replay<'_>) -> Result<()> {
        self.scratch.drain(..).for_each(|scratch| cx.recycle(scratch));
        self.textures.after(cx)
    }

    /// Has the arguments of `binding` copied into one buffer, unless they are in one already, as
    /// bytes usually are.
    pub(super) fn pack(
        &mut self,
        cx: &mut Replay<'_>,
        table: &mut Table,
        binding: &BufferBinding,
    ) -> Result<Packed> {
        let largest = largest_binding(&cx.gpu().caps);
        let mut sources = SmallVec::<[_; 16]>::new();
        for argument in &binding.arguments {
            let missing = || Error::internal("a packed argument is null");
            let slot = table.buffer_mut(buffer_entry(argument)).ok_or_else(missing)?;
            let available = slot.length() - slot.offset;
            let size = argument.extent.map_or(available, |extent| available.min(extent.into()));
            let (buffer, offset) = slot.locate(cx)?;
            sources.push((buffer.clone(), offset, size));
        }
        let first = &sources[0].0;
        if sources.iter().all(|(buffer, ..)| buffer.id() == first.id()) && first.size() <= largest {
            let offsets = sources.iter().map(|&(_, offset, _)| offset as u32).collect();
            return Ok(Packed { buffer: first.clone(), offsets, is_copy: false });
        }

        // Whole granules are copied, so that each argument keeps the alignment of its offset.
        let granules = |offset: u64, size: u64| {
            let start = offset & !(GpuBuffer::GRANULE - 1);
            (start, (offset + size).next_multiple_of(GpuBuffer::GRANULE) - start)
        };
        let total = sources.iter().map(|&(_, offset, size)| granules(offset, size).1).sum();
        if total > largest {
            return Err(too_far(largest, "the buffers that must share the last storage binding"));
        }
        let scratch = cx.scratch(total)?;
        let (mut offsets, mut end) = (SmallVec::new(), 0);
        for (buffer, offset, size) in sources {
            let (start, size) = granules(offset, size);
            offsets.push((end + offset - start) as u32);
            let words = size.min(buffer.size() - start) & !3;
            let destination = (scratch.clone(), end);
            self.buffers.push(BufferCopy { source: (buffer, start), destination, size: words });
            end += size;
        }
        self.scratch.push(scratch.clone());
        Ok(Packed { buffer: scratch, offsets, is_copy: true })
    }
}

/// The error for arguments that lie further apart than their bindings `reach`.
pub(super) fn too_far(reach: u64, subject: impl std::fmt::Display) -> Error {
    let message = format!(
        "{subject} span more than the {reach} bytes that this adapter has buffer bindings for; \
         use smaller or fewer buffers, or another adapter"
    );
    Error::new(ErrorKind::AdapterLimit, message)
}
