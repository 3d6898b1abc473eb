//! What a shader assumes of the offsets at which its buffers are bound.
//!
//! Metal lets a `device char*` start at any byte, even if the shader casts it to `device float4*`.
//! Such offsets are rare. So the usual variant takes every argument to be aligned for all its
//! accesses, and the host asks for another variant where one is not.

use crate::interface::ResourceKind;
use crate::ir::{Definitions, Op, Program, Root, for_each_op, for_each_stmt_mut};

/// For each resource, the largest alignment that one of its accesses relies on.
pub(super) fn assumed(program: &Program) -> Vec<u32> {
    let definitions = Definitions::of(&program.main);
    let mut assumed = vec![1; program.interface.resources.len()];
    for_each_op(&program.main.body, &mut |op, _, _| {
        if let Op::Load { pointer, align } | Op::Store { pointer, align, .. } = *op
            && let Some(Root::Resource(id)) = definitions.root(pointer)
        {
            assumed[id.index()] = assumed[id.index()].max(align);
        }
    });
    assumed
}

/// Makes the accesses of the `misaligned` arguments rely only on the types that they are declared with.
pub(super) fn lower(program: &mut Program, misaligned: &[u32]) {
    if misaligned.is_empty() {
        return;
    }
    let definitions = Definitions::of(&program.main);
    for_each_stmt_mut(&mut program.main.body, &mut |stmt| {
        if let Some(Op::Load { pointer, align } | Op::Store { pointer, align, .. }) =
            stmt.kind.op_mut()
            && let Some(Root::Resource(id)) = definitions.root(*pointer)
            && misaligned.contains(&id.0)
            && let ResourceKind::Buffer(pointee) = &program.interface.resources[id.index()].kind
        {
            *align = pointee.align.clamp(1, *align);
        }
    });
}
