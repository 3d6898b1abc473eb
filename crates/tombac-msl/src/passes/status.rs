//! The status buffer, by which a shader tells the host that it ran into a limit of the adapter.

use naga::ResourceBinding;

use crate::contract::{Layout, StatusWord};
use crate::ir::{BufferKind, Builder, Global, GlobalId, GlobalKind, Program, StatusFlag};

/// The flag for `word`. The buffer is added to the program the first time.
pub(crate) fn flag(program: &mut Program, layout: &mut Layout, word: StatusWord) -> StatusFlag {
    let buffer = buffer(program).unwrap_or_else(|| program.add_buffer("status", 4, kind()));
    layout.status = true;
    StatusFlag { buffer, offset: 4 * word as u32, mask: 1 }
}

/// The status buffer, if the program has it.
pub(crate) fn buffer(program: &Program) -> Option<GlobalId> {
    let is_status = |global: &Global| matches!(global.kind, GlobalKind::Buffer(it) if it == kind());
    program.globals.iter().position(is_status).map(|index| GlobalId(index as u32))
}

fn kind() -> BufferKind {
    let binding = ResourceBinding { group: Layout::BUFFER_GROUP, binding: Layout::STATUS_BINDING };
    BufferKind::Storage { binding, writable: true, overflow: None }
}

/// Sets a flag. Threads that race to do so all store the same value.
pub(crate) fn raise(b: &mut Builder, flag: StatusFlag) {
    let buffer = b.global_address(flag.buffer);
    let word = b.offset(buffer, flag.offset as i32);
    let mask = b.u32(flag.mask);
    b.store(word, mask, 4);
}
