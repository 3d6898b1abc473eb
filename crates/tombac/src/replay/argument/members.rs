//! Finds the buffers, textures and samplers that a function reaches through argument buffers.
//!
//! They become ordinary bindings, so replay reads their handles out of the argument buffer. It reads
//! the CPU's view of the buffer wherever that is up to date. Only if unfinished work may write the
//! buffer, or the CPU has never seen its contents, does it wait for the GPU.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tombac_msl::runtime::{Member, MemberKind};

use super::slot::BufferSlot;
use super::table::{Held, Table};
use crate::base::error::{Error, Result, ensure};
use crate::device::Device;
use crate::gpu::ResourceId;
use crate::pipeline::entries::{EntrySet, member_entry};
use crate::pipeline::signature::Signature;
use crate::replay::Replay;
use crate::resource::buffer::Buffer;
use crate::resource::handles::Handles;
use crate::resource::sampler::{SamplerDescriptor, SamplerState};
use crate::resource::texture::Texture;

/// The bytes of a buffer that are read from the GPU at a time.
const PAGE: u64 = 16 << 10;
/// The same for the CPU's view, where each read takes the buffer's lock.
const LINE: u64 = 512;
const HANDLE_SIZE: u64 = 8;
const NULL: u64 = 0;

/// What one stage last found in its argument buffers.
#[derive(Default)]
pub(super) struct Members {
    /// For each member, the handle whose object is in the table.
    resolved: Vec<Option<u64>>,
    /// [`Replay::declared_writes`] at that time.
    declared_writes: u64,
    handles: Option<Arc<Handles>>,
    objects: Objects,
    line: Line,
}

/// The textures and samplers that have been looked up so far, by handle.
#[derive(Default)]
struct Objects {
    textures: FxHashMap<u64, Rc<Texture>>,
    samplers: FxHashMap<u64, Rc<SamplerState>>,
}

/// The bytes that were read last from the CPU's view of a buffer, with that buffer and their offset.
#[derive(Default)]
struct Line {
    source: Option<(ResourceId, u64)>,
    bytes: Vec<u8>,
}

/// The pages that this submission has read from the GPU, by buffer and offset.
#[derive(Default)]
struct Pages(FxHashMap<(ResourceId, u64), Page>);

/// The number of writes to its buffer that had been declared when it was read, and its bytes.
type Page = (u64, Arc<[u8]>);

/// Reads bound buffers on the CPU, as the commands so far leave them.
pub(crate) struct BufferReader<'r, 'd> {
    cx: &'r mut Replay<'d>,
    end_pass: &'r mut dyn FnMut(&mut Replay<'_>),
    has_waited: bool,
}

impl Members {
    /// Puts in `table` what the function's members hold, and says whether it waited for the GPU.
    /// Before it waits, it calls `end_pass`.
    ///
    /// After a wait the caller must bind everything anew. That declares the writes of later commands
    /// again, and so shows which pages they make stale.
    pub fn follow(
        &mut self,
        cx: &mut Replay<'_>,
        signature: &Signature,
        table: &mut Table,
        end_pass: &mut dyn FnMut(&mut Replay<'_>),
    ) -> Result<bool> {
        let may_be_written = std::mem::replace(&mut self.declared_writes, cx.declared_writes())
            != cx.declared_writes();
        if !may_be_written && !table.dirty.intersects(signature.argument_buffers) {
            return Ok(false);
        }
        // With another function or another table, the entries of the members hold something else.
        let members = &signature.layout.members;
        if table.dirty == EntrySet::ALL {
            self.resolved.clear();
            self.resolved.resize(members.len(), None);
        }
        let device = cx.device();
        if device.caps().uncached {
            (self.objects, self.line) = Default::default();
        }
        let handles = self.handles.get_or_insert_with(|| Handles::of(device));
        let mut reader = BufferReader::new(cx, end_pass);
        for (member, resolved) in members.iter().zip(&mut self.resolved) {
            let outermost = outermost(member, table)?;
            let mut handle = reader.handle(&mut self.line, member, outermost, member.offsets[0])?;
            for &offset in &member.offsets[1..] {
                if handle != NULL {
                    handle = reader.handle(
                        &mut self.line,
                        member,
                        &buffer_at(handles, member, handle)?,
                        offset,
                    )?;
                }
            }
            if resolved.replace(handle) != Some(handle) {
                self.objects.resolve(device, handles, member, handle, table)?;
            }
        }
        Ok(reader.has_waited)
    }
}

/// Checks that the function's argument buffers are bound and long enough, and treats all members as
/// null without reading them.
pub(super) fn leave_unset(device: &Device, signature: &Signature, table: &mut Table) -> Result<()> {
    if !table.dirty.intersects(signature.argument_buffers) {
        return Ok(());
    }
    let (handles, mut objects) = (Handles::of(device), Objects::default());
    signature.layout.members.iter().try_for_each(|member| {
        position(member, outermost(member, table)?, member.offsets[0])?;
        objects.resolve(device, &handles, member, NULL, table)
    })
}

/// The argument buffer in the table from which `member` is reached.
#[inline]
fn outermost<'t, 'p>(member: &Member, table: &'t Table<'p>) -> Result<&'t BufferSlot<'p>> {
    let Member { name, buffer_index, .. } = member;
    table.buffer(*buffer_index).ok_or_else(|| {
        Error::invalid(format!("missing buffer binding at index {buffer_index} for `{name}`"))
    })
}

/// Where the handle at `offset` of an argument buffer is, from the start of its memory.
#[inline]
fn position(member: &Member, slot: &BufferSlot, offset: u32) -> Result<u64> {
    let (name, start, length) = (&member.name, slot.offset + u64::from(offset), slot.length());
    ensure!(
        start + HANDLE_SIZE <= length,
        "`{name}` is at offset({start}) of an argument buffer of length({length})"
    );
    Ok(start)
}

impl Objects {
    /// Puts the object that `handle` stands for in the member's entry.
    #[inline]
    fn resolve(
        &mut self,
        device: &Device,
        handles: &Handles,
        member: &Member,
        handle: u64,
        table: &mut Table,
    ) -> Result<()> {
        let entry = member_entry(member);
        match member.kind {
            MemberKind::Buffer if handle == NULL => _ = table.set_buffer(entry, || None),
            MemberKind::Buffer => {
                let slot = buffer_at(handles, member, handle)?;
                table.set_buffer(entry, || Some(slot));
            }
            MemberKind::Texture if handle == NULL => table.hold_texture(entry, None),
            MemberKind::Texture => {
                let find = || Ok(handles.textures.resolve(handle).ok_or_else(|| stale(member))?.0);
                table.hold_texture(entry, Some(cached(&mut self.textures, handle, find)?));
            }
            MemberKind::Sampler => {
                let find = || match handle {
                    // A member may be left unset while the function doesn't come to it.
                    NULL => device.new_sampler_state(&SamplerDescriptor::default()),
                    _ => Ok(handles.samplers.resolve(handle).ok_or_else(|| stale(member))?.0),
                };
                table.hold_sampler(entry, Some(cached(&mut self.samplers, handle, find)?));
            }
        }
        Ok(())
    }
}

#[inline]
fn cached<'p, T>(
    objects: &mut FxHashMap<u64, Rc<T>>,
    handle: u64,
    find: impl FnOnce() -> Result<T>,
) -> Result<Held<'p, T>> {
    Ok(Held::Found(Rc::clone(match objects.entry(handle) {
        Entry::Occupied(known) => known.into_mut(),
        Entry::Vacant(unknown) => unknown.insert(Rc::new(find()?)),
    })))
}

fn buffer_at<'p>(handles: &Handles, member: &Member, handle: u64) -> Result<BufferSlot<'p>> {
    let (buffer, offset) = handles.buffers.resolve(handle).ok_or_else(|| stale(member))?;
    Ok(BufferSlot::user(Cow::Owned(buffer), offset.into()))
}

#[cold]
fn stale(member: &Member) -> Error {
    Error::invalid(format!("`{}` refers to no live object of its kind and device", member.name))
}

impl<'r, 'd> BufferReader<'r, 'd> {
    /// Before it first waits for the GPU, it calls `end_pass`.
    pub fn new(cx: &'r mut Replay<'d>, end_pass: &'r mut dyn FnMut(&mut Replay<'_>)) -> Self {
        Self { cx, end_pass, has_waited: false }
    }

    /// If it has, the caller must bind everything anew.
    pub fn has_waited(&self) -> bool {
        self.has_waited
    }

    /// Fills `bytes` from `offset` of what `slot` holds, and says whether it has that many.
    pub fn read(&mut self, slot: &BufferSlot, offset: u32, bytes: &mut [u8]) -> Result<bool> {
        let start = slot.offset + u64::from(offset);
        match (slot.buffer(), slot.bytes()) {
            _ if start + bytes.len() as u64 > slot.length() => return Ok(false),
            (Some(buffer), _) if buffer.is_current_on_cpu() => {
                buffer.read(start as usize, bytes)?
            }
            // Each page overlaps the next by the size of a handle, so no such piece lies across two.
            (Some(buffer), _) => {
                let starts = (start..).step_by(HANDLE_SIZE as usize);
                for (start, piece) in starts.zip(bytes.chunks_mut(HANDLE_SIZE as usize)) {
                    let page = self.page(buffer, start - start % PAGE)?;
                    piece.copy_from_slice(&page[(start % PAGE) as usize..][..piece.len()]);
                }
            }
            (None, Some(all)) => bytes.copy_from_slice(&all[offset as usize..][..bytes.len()]),
            (None, None) => return Ok(false),
        }
        Ok(true)
    }

    /// The handle at `offset` of the argument buffer in `slot`.
    #[inline]
    fn handle(
        &mut self,
        line: &mut Line,
        member: &Member,
        slot: &BufferSlot,
        offset: u32,
    ) -> Result<u64> {
        let start = position(member, slot, offset)?;
        let handle_at = |bytes: &[u8], start: u64| {
            bytemuck::pod_read_unaligned(&bytes[start as usize..][..HANDLE_SIZE as usize])
        };
        match (slot.buffer(), slot.bytes()) {
            (Some(buffer), _) if buffer.is_current_on_cpu() => {
                let first = start - start % LINE;
                let source = slot.id().map(|id| (id, first));
                if std::mem::replace(&mut line.source, source) != source {
                    line.bytes.resize((LINE + HANDLE_SIZE).min(slot.length() - first) as usize, 0);
                    buffer.read(first as usize, &mut line.bytes)?;
                }
                Ok(handle_at(&line.bytes, start % LINE))
            }
            (Some(buffer), _) => {
                Ok(handle_at(&self.page(buffer, start - start % PAGE)?, start % PAGE))
            }
            (None, Some(bytes)) => Ok(handle_at(bytes, offset.into())),
            (None, None) => Err(Error::internal("an argument buffer is a copy")),
        }
    }

    /// The page of `buffer` at `offset`, as the commands so far leave it. It has the start of the
    /// next page too, for a handle that lies across the two.
    #[inline(never)]
    fn page(&mut self, buffer: &Buffer, offset: u64) -> Result<Arc<[u8]>> {
        let is_cached = !self.cx.gpu().caps.uncached;
        if let Some(page) = buffer.kept_page(offset).filter(|_| is_cached) {
            return Ok(page);
        }
        let memory = self.cx.read_buffer(buffer);
        let (key, writes) = ((memory.id(), offset), self.cx.declared_writes_to(memory.id()));
        let mut pages: Box<Pages> = self.cx.take_state().unwrap_or_default();
        let page = match pages.0.get(&key) {
            Some((known_writes, page)) if *known_writes == writes && is_cached => Arc::clone(page),
            _ => {
                if !std::mem::replace(&mut self.has_waited, true) {
                    (self.end_pass)(self.cx);
                }
                let size = (PAGE + HANDLE_SIZE).min(buffer.length() as u64 - offset);
                let page: Arc<[u8]> = self.cx.read_now(memory, offset, size)?.into();
                buffer.keep_page(offset, &page);
                pages.0.insert(key, (writes, Arc::clone(&page)));
                page
            }
        };
        self.cx.put_state(pages);
        Ok(page)
    }
}
