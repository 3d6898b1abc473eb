//! Finds the memory behind each buffer binding of a stage, and each argument's offset in it.
//!
//! A storage binding is a whole buffer, so a new offset changes a parameter and no bind group.
//! A buffer longer than the largest binding takes several. If there are too few for all of it, they
//! start near the argument's offset.

use smallvec::SmallVec;
use tombac_msl::runtime::{BufferArgument, BufferBinding, BufferSpace};

use super::staging::{Detours, Gather};
use super::table::Table;
use crate::base::error::{Error, ErrorKind, Result};
use crate::gpu::{GpuBuffer, Window, binding_alignment, largest_binding};
use crate::record::argument::slot::{BufferSlot, Memory};
use crate::replay::Replay;

/// The windows of a stage's bindings.
pub(crate) type Windows = SmallVec<[Window; 8]>;

/// The offsets of a binding's arguments in its window.
pub(crate) type Offsets = SmallVec<[u32; 4]>;

/// Adds the windows of one binding. The table has passed [`Signature::choose`](crate::pipeline::signature::Signature::choose).
#[inline]
pub(crate) fn resolve(
    cx: &mut Replay<'_>,
    table: &mut Table,
    binding: &BufferBinding,
    detours: &mut Detours,
    windows: &mut Windows,
) -> Result<Offsets> {
    let caps = &cx.gpu().caps;
    let (first, others) = binding.arguments.split_first().expect("a binding has an argument");
    if binding.space == BufferSpace::Pool {
        let (window, offsets) = pool(cx, table, binding, detours)?;
        windows.push(window);
        return Ok(offsets);
    }
    let slot = table.argument_mut(first).ok_or_else(|| unbound(first))?;
    let (buffer, offset) = locate(cx, slot).map(owned)?;
    if let BufferSpace::Uniform { size } = binding.space {
        windows.push(Window::dynamic(binding.binding, buffer, offset, size.into()));
        return Ok(Offsets::from_slice(&[0]));
    }

    let mut places = SmallVec::<[u64; 4]>::from_slice(&[offset]);
    for alias in others {
        places.push(table.argument(alias).ok_or_else(|| unbound(alias))?.offset);
    }
    let lowest = places.iter().copied().fold(offset, u64::min);
    let before = windows.len();
    if binding.continuations.is_empty() {
        windows.push(Window::storage(caps, binding.binding, buffer, lowest));
    } else {
        let numbers: Vec<u32> = binding.numbers().collect();
        windows.extend(Window::row(caps, &numbers, &buffer, lowest));
    }
    let (start, span) = (windows[before].start, windows[before..].iter().map(|it| it.size).sum());
    let mut offsets = Offsets::new();
    for (argument, place) in binding.arguments.iter().zip(places) {
        if place - start > span {
            return Err(too_far(span, format_args!("`{}` and its aliases", argument.name)));
        }
        offsets.push((place - start) as u32);
    }
    Ok(offsets)
}

/// Declares the use of the user's buffers in `binding`.
pub(crate) fn declare_uses(cx: &mut Replay<'_>, table: &Table, binding: &BufferBinding) {
    for argument in &binding.arguments {
        match table.argument(argument).and_then(BufferSlot::buffer) {
            Some(buffer) if argument.written => _ = cx.write_buffer(buffer),
            Some(buffer) => _ = cx.read_buffer(buffer),
            None => {}
        }
    }
}

impl Table<'_> {
    /// Where the entry at `index` starts on the GPU, for the fixed functions to read.
    #[inline]
    pub fn locate(&mut self, cx: &mut Replay<'_>, index: u32) -> Result<(GpuBuffer, u64)> {
        let missing = || Error::invalid(format!("missing buffer binding at index {index}"));
        let slot = self.buffer_mut(index).ok_or_else(missing)?;
        if let Some(buffer) = slot.buffer() {
            cx.read_buffer(buffer);
        }
        locate(cx, slot).map(owned)
    }
}

/// Where a slot's first byte is on the GPU. Bytes are uploaded the first time.
#[inline]
pub(crate) fn locate<'s>(
    cx: &mut Replay<'_>,
    slot: &'s mut BufferSlot,
) -> Result<(&'s GpuBuffer, u64)> {
    let (buffer, start) = match &mut slot.memory {
        Memory::Buffer(buffer) => (buffer.gpu_buffer(), 0),
        Memory::Internal(buffer) => (&*buffer, 0),
        Memory::Bytes(_, Some((buffer, start))) => (&*buffer, *start),
        Memory::Bytes(bytes, uploaded) => {
            let upload = cx.upload(bytes, binding_alignment(&cx.gpu().caps))?;
            (&uploaded.insert((upload.buffer.clone(), upload.offset)).0, upload.offset)
        }
    };
    Ok((buffer, start + slot.offset))
}

fn owned((buffer, offset): (&GpuBuffer, u64)) -> (GpuBuffer, u64) {
    (buffer.clone(), offset)
}

/// Copies the arguments of a pool into one buffer, unless they are in one, as bytes usually are.
fn pool(
    cx: &mut Replay<'_>,
    table: &mut Table,
    binding: &BufferBinding,
    detours: &mut Detours,
) -> Result<(Window, Offsets)> {
    let caps = &cx.gpu().caps;
    let mut sources = SmallVec::<[_; 16]>::new();
    for argument in &binding.arguments {
        let slot = table.argument_mut(argument).ok_or_else(|| unbound(argument))?;
        let available = slot.length() - slot.offset;
        let size = argument.extent.map_or(available, |extent| available.min(extent.into()));
        sources.push((locate(cx, slot).map(owned)?, size));
    }
    let first = &sources[0].0.0;
    let in_one_buffer = sources.iter().all(|((buffer, _), _)| buffer.id() == first.id());
    if in_one_buffer && first.size() <= largest_binding(caps) {
        let offsets = sources.iter().map(|&((_, offset), _)| offset as u32).collect();
        return Ok((Window::storage(caps, binding.binding, first.clone(), 0), offsets));
    }

    let granules = |offset: u64, size: u64| {
        let start = offset & !(GpuBuffer::GRANULE - 1);
        (start, (offset + size).next_multiple_of(GpuBuffer::GRANULE) - start)
    };
    let total = sources.iter().map(|&((_, offset), size)| granules(offset, size).1).sum();
    if total > largest_binding(caps) {
        return Err(too_far(
            largest_binding(caps),
            "the buffers that must share the last storage binding",
        ));
    }
    let pool = cx.scratch(total)?;
    let (mut offsets, mut end) = (Offsets::new(), 0);
    for ((buffer, offset), size) in sources {
        let (start, size) = granules(offset, size);
        offsets.push((end + offset - start) as u32);
        let words = size.min(buffer.size() - start) & !3;
        let destination = (pool.clone(), end);
        detours.gathers.push(Gather { source: (buffer, start), destination, size: words });
        end += size;
    }
    detours.pools.push(pool.clone());
    Ok((Window::storage(caps, binding.binding, pool, 0), offsets))
}

fn unbound(argument: &BufferArgument) -> Error {
    let BufferArgument { index, name, .. } = argument;
    Error::invalid(format!("missing buffer binding at index {index} for `{name}`"))
}

fn too_far(reach: u64, subject: impl std::fmt::Display) -> Error {
    let message = format!(
        "{subject} span more than the {reach} bytes that this adapter has buffer bindings for; \
         use smaller or fewer buffers, or another adapter"
    );
    Error::new(ErrorKind::AdapterLimit, message)
}
