//! Moves large constant tables to a buffer that the host fills.
//!
//! In WGSL a table that is indexed at run time is copied for each thread. That is slow to run, and
//! llvmpipe takes many seconds to compile it at a thousand elements.

use naga::ResourceBinding;

use super::memory::constant_at;
use crate::contract::{Layout, Specialization};
use crate::ir::{
    BufferKind, Builder, Constant, GlobalKind, Op, Place, Program, Rewrite, Scalar, Step, Type,
    Value, Variable,
};
use crate::problem::Result;

/// The bytes of the largest table that stays in the shader.
const MAX_INLINE_SIZE: u32 = 256;

pub(super) fn run(
    program: &mut Program,
    choices: &Specialization,
    layout: &mut Layout,
) -> Result<()> {
    // The tables share one storage buffer, so one binding must be free.
    let is_storage =
        |kind: &GlobalKind| matches!(kind, GlobalKind::Buffer(BufferKind::Storage { .. }));
    let bindings = program.globals.iter().filter(|global| is_storage(&global.kind)).count();
    if !choices.target.table_buffer || bindings >= choices.target.limits.storage_buffers as usize {
        return Ok(());
    }
    // Each large constant gets its offset in that buffer.
    let tables: Vec<Option<(u32, Type)>> = program
        .globals
        .iter()
        .map(|global| match &global.kind {
            GlobalKind::Constant(data) if global.ty.size() > MAX_INLINE_SIZE => {
                Some((append(&mut layout.tables, &global.ty, data), global.ty.clone()))
            }
            _ => None,
        })
        .collect();
    if layout.tables.is_empty() {
        return Ok(());
    }
    let binding = ResourceBinding { group: Layout::BUFFER_GROUP, binding: Layout::TABLE_BINDING };
    let kind = BufferKind::Storage { binding, writable: false, overflow: None };
    let buffer = program.add_buffer("tables", 16, kind);
    // Reads of those constants become loads from it.
    program.all_functions_mut().try_for_each(|function| {
        function.rewrite_ops(|b, op, _| {
            let Op::Read(Place { variable: Variable::Global(global), path }) = op else {
                return Ok(Rewrite::Keep);
            };
            let Some((offset, ty)) = &tables[global.index()] else { return Ok(Rewrite::Keep) };
            let start = b.global_address(buffer);
            let table = b.offset(start, *offset as i32);
            Ok(load(b, table, ty.clone(), path).map_or(Rewrite::Remove, Rewrite::Replace))
        })
    })
}

/// Adds a table to `words`, padded to 16 bytes, and gives its offset in bytes.
fn append(words: &mut Vec<u32>, ty: &Type, data: &Constant) -> u32 {
    let offset = 4 * words.len() as u32;
    words.extend((0..ty.size().next_multiple_of(16)).step_by(4).map(|at| {
        let word = constant_at(ty, data, at, &Type::U32).literal(Scalar::U32);
        word.map_or(0, |word| word.bits as u32)
    }));
    offset
}

/// `None` if `path` leads out of range.
fn load(b: &mut Builder, mut pointer: Value, mut ty: Type, path: &[Step]) -> Option<Value> {
    for step in path {
        let (part, offset) = ty.part(if let Step::Fixed(index) = *step { index } else { 0 })?;
        pointer = match *step {
            Step::Fixed(_) => b.offset(pointer, offset as i32),
            Step::Dynamic(index) => b.index(pointer, index, ty.part_stride()?),
        };
        ty = part;
    }
    // The strides show the alignment.
    Some(b.load(pointer, ty, 1))
}
