//! Finds the buffers, textures and samplers that a function reaches through argument buffers.
//!
//! They become ordinary bindings, so replay reads their handles out of the argument buffer. It reads
//! the CPU's view of the buffer wherever that is up to date. Only if unfinished work may write the
//! buffer, or the CPU has never seen its contents, does it wait for the GPU.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tombac_msl::runtime::{Member, MemberKind};

use super::slot::BufferSlot;
use super::table::Table;
use crate::base::error::{Error, Result, ensure};
use crate::device::Device;
use crate::gpu::ResourceId;
use crate::pipeline::entries::{EntrySet, member_entry};
use crate::pipeline::signature::Signature;
use crate::replay::Replay;
use crate::resource::buffer::Buffer;
use crate::resource::handles::Handles;
use crate::resource::sampler::SamplerDescriptor;

/// The bytes of a buffer that are read from the GPU at a time.
const PAGE: u64 = 16 << 10;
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
}

/// The pages that this submission has read from the GPU, by buffer and offset. Each has the number of
/// writes to its buffer that had been declared by then.
#[derive(Default)]
struct Pages(FxHashMap<(ResourceId, u64), (u64, Arc<[u8]>)>);

struct Reader<'r, 'd> {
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
        let handles = self.handles.get_or_insert_with(|| Handles::of(device));
        let mut reader = Reader { cx, end_pass, has_waited: false };
        for (member, resolved) in members.iter().zip(&mut self.resolved) {
            let outermost = outermost(member, table)?;
            let mut handle = reader.handle(member, outermost, member.offsets[0])?;
            for &offset in &member.offsets[1..] {
                if handle != NULL {
                    handle = reader.handle(member, &buffer_at(handles, member, handle)?, offset)?;
                }
            }
            if resolved.replace(handle) != Some(handle) {
                resolve(device, handles, member, handle, table)?;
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
    let handles = Handles::of(device);
    signature.layout.members.iter().try_for_each(|member| {
        position(member, outermost(member, table)?, member.offsets[0])?;
        resolve(device, &handles, member, NULL, table)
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

/// Puts the object that `handle` stands for in the member's entry.
fn resolve(
    device: &Device,
    handles: &Handles,
    member: &Member,
    handle: u64,
    table: &mut Table,
) -> Result<()> {
    let (entry, handle) = (member_entry(member), Some(handle).filter(|&it| it != NULL));
    match member.kind {
        MemberKind::Buffer => {
            let slot = handle.map(|handle| buffer_at(handles, member, handle)).transpose()?;
            table.set_buffer(entry, || slot);
        }
        MemberKind::Texture => {
            let find = |handle| handles.textures.resolve(handle).ok_or_else(|| stale(member));
            let texture = handle.map(find).transpose()?;
            table.set_texture(entry as u32, texture.map(|(texture, _)| Cow::Owned(texture)));
        }
        MemberKind::Sampler => {
            let sampler = match handle {
                Some(handle) => handles.samplers.resolve(handle).ok_or_else(|| stale(member))?.0,
                // A member may be left unset while the function doesn't come to it.
                None => device.new_sampler_state(&SamplerDescriptor::default())?,
            };
            table.set_sampler(entry as u32, Some(Cow::Owned(sampler)));
        }
    }
    Ok(())
}

fn buffer_at<'p>(handles: &Handles, member: &Member, handle: u64) -> Result<BufferSlot<'p>> {
    let (buffer, offset) = handles.buffers.resolve(handle).ok_or_else(|| stale(member))?;
    Ok(BufferSlot::user(Cow::Owned(buffer), offset.into()))
}

#[cold]
fn stale(member: &Member) -> Error {
    Error::invalid(format!("`{}` refers to no live object of its kind and device", member.name))
}

impl Reader<'_, '_> {
    /// The handle at `offset` of the argument buffer in `slot`.
    #[inline]
    fn handle(&mut self, member: &Member, slot: &BufferSlot, offset: u32) -> Result<u64> {
        let start = position(member, slot, offset)?;
        let handle_at = |bytes: &[u8], start: u64| {
            bytemuck::pod_read_unaligned(&bytes[start as usize..][..HANDLE_SIZE as usize])
        };
        match (slot.buffer(), slot.bytes()) {
            (Some(buffer), _) if buffer.is_current_on_cpu() => {
                let mut handle = [0_u64];
                buffer.read(start as usize, &mut handle).map(|()| handle[0])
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
