//! Finds the buffers, textures and samplers that a function reaches through argument buffers.
//!
//! They become ordinary bindings, so their handles are read during replay. That waits until earlier
//! command buffers have run, and reads from the GPU any buffer that the GPU has ever written.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use tombac_msl::runtime::{Member, MemberKind};

use super::table::Table;
use crate::base::error::{Error, Result, ensure};
use crate::gpu::ResourceId;
use crate::record::argument::slot::{BufferSlot, Memory};
use crate::replay::Replay;
use crate::resource::buffer::Buffer;
use crate::resource::handles::Handles;
use crate::resource::sampler::{SamplerDescriptor, SamplerState};
use crate::resource::texture::Texture;

/// The bytes of a buffer that are read from the GPU at a time.
const PAGE: u64 = 16 << 10;
const HANDLE: u64 = 8;

/// What a member of an argument buffer holds.
#[derive(Clone)]
pub(crate) enum Held<'p> {
    Null,
    Buffer(BufferSlot<'p>),
    Texture(Texture),
    Sampler(SamplerState),
}

/// What has been read from the GPU in this submission, by buffer and offset.
#[derive(Default)]
struct Pages(FxHashMap<(ResourceId, u64), Vec<u8>>);

struct Reader<'r, 'd> {
    cx: &'r mut Replay<'d>,
    pages: Box<Pages>,
    end_pass: &'r mut dyn FnMut(&mut Replay<'_>),
}

/// Puts in `table` what `members` hold.
pub(crate) fn follow(
    cx: &mut Replay<'_>,
    members: &[Member],
    table: &mut Table,
    end_pass: &mut dyn FnMut(&mut Replay<'_>),
) -> Result<()> {
    let mut pages: Box<Pages> = cx.take_state().unwrap_or_default();
    pages.0.retain(|&(buffer, _), _| !cx.writes_buffer(buffer));
    let mut reader = Reader { cx, pages, end_pass };
    table.forget_members();
    for member in members {
        let held = resolve(&mut reader, member, table.buffer(member.buffer_index))?;
        table.set_member(member.resource, held);
    }
    reader.cx.put_state(reader.pages);
    Ok(())
}

/// Follows `member` from `outermost`, the argument buffer that is bound in the table.
fn resolve<'p>(
    reader: &mut Reader,
    member: &Member,
    outermost: Option<&BufferSlot>,
) -> Result<Held<'p>> {
    let Member { name, buffer_index, offsets, kind, .. } = member;
    let missing =
        || Error::invalid(format!("missing buffer binding at index {buffer_index} for `{name}`"));
    let stale =
        || Error::invalid(format!("`{name}` refers to no live object of its kind and device"));
    let device = reader.cx.device();
    let handles = Handles::of(device);
    let buffer_at = |handle| {
        let (buffer, offset) = handles.buffers.resolve(handle).ok_or_else(stale)?;
        Ok::<_, Error>(BufferSlot {
            memory: Memory::Buffer(Cow::Owned(buffer)),
            offset: offset.into(),
        })
    };

    let mut handle = reader.handle(name, outermost.ok_or_else(missing)?, offsets[0])?;
    for &offset in &offsets[1..] {
        if handle != 0 {
            handle = reader.handle(name, &buffer_at(handle)?, offset)?;
        }
    }
    Ok(match kind {
        // A member may be left unset while the function doesn't come to it.
        MemberKind::Sampler if handle == 0 => {
            Held::Sampler(device.new_sampler_state(&SamplerDescriptor::default())?)
        }
        _ if handle == 0 => Held::Null,
        MemberKind::Buffer => Held::Buffer(buffer_at(handle)?),
        MemberKind::Texture => Held::Texture(handles.textures.resolve(handle).ok_or_else(stale)?.0),
        MemberKind::Sampler => Held::Sampler(handles.samplers.resolve(handle).ok_or_else(stale)?.0),
    })
}

impl Reader<'_, '_> {
    fn handle(&mut self, name: &str, slot: &BufferSlot, offset: u32) -> Result<u64> {
        let mut handle = [0; HANDLE as usize];
        let (start, length) = (slot.offset + u64::from(offset), slot.length());
        ensure!(
            start + HANDLE <= length,
            "`{name}` is at offset({start}) of an argument buffer of length({length})"
        );
        let bytes = match &slot.memory {
            Memory::Bytes(bytes, _) => &bytes[start as usize..],
            Memory::Buffer(buffer) if buffer.is_known_to_cpu() => {
                buffer.read(start as usize, &mut handle)?;
                &handle
            }
            Memory::Buffer(buffer) => self.read_from_gpu(buffer, start)?,
            Memory::Internal(_) => return Err(Error::internal("an argument buffer is a copy")),
        };
        Ok(bytemuck::pod_read_unaligned(&bytes[..HANDLE as usize]))
    }

    /// At least a handle's bytes from `start` on, as the commands so far leave them.
    fn read_from_gpu(&mut self, buffer: &Buffer, start: u64) -> Result<&[u8]> {
        let (memory, page) = (self.cx.read_buffer(buffer), start - start % PAGE);
        let key = (memory.id(), page);
        if !self.pages.0.contains_key(&key) {
            (self.end_pass)(self.cx);
            let size = (PAGE + HANDLE).min(buffer.length() as u64 - page);
            self.pages.0.insert(key, self.cx.read_now(memory, page, size)?);
        }
        Ok(&self.pages.0[&key][(start - page) as usize..])
    }
}
