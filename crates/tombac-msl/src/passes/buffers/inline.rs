//! Chooses the arguments that travel as immediate data, which costs a draw or a dispatch less
//! than any binding does.

use crate::contract::{BufferArgument, InlinedArgument, Layout, Specialization};
use crate::ir::Program;
use crate::passes::parameters;

/// Moves from `arguments` to the layout those that the host has bytes for, while there is room.
/// [`parameters`] gives them their place.
pub(super) fn choose(
    program: &Program,
    specialization: &Specialization,
    arguments: &mut Vec<BufferArgument>,
    layout: &mut Layout,
) {
    let all_words = specialization.target.limits.immediate_words.len();
    // Immediate data can't be indexed at run time.
    let words_of = |argument: &BufferArgument| {
        let resource = &program.interface.resources[argument.resource as usize];
        let words = resource.usage.extent?.div_ceil(4) as usize;
        (resource.parent.is_none() && !argument.written && words <= all_words).then_some(words)
    };
    let bit = |argument: &BufferArgument| 1_u32.checked_shl(argument.index).unwrap_or(0);
    let candidates = arguments.iter().filter(|argument| words_of(argument).is_some());
    layout.inlinable = candidates.fold(0, |bits, argument| bits | bit(argument));

    let wanted = layout.inlinable & specialization.buffers.host_bytes;
    if wanted == 0 {
        return;
    }
    // An argument that keeps its binding takes a word for its offset.
    let mut used = parameters::collect(program).len() + arguments.len();
    arguments.retain(|argument| {
        let fits = |words: &usize| wanted & bit(argument) != 0 && used - 1 + words <= all_words;
        let Some(words) = words_of(argument).filter(fits) else { return true };
        used = used - 1 + words;
        let inlined = InlinedArgument { argument: argument.clone(), words: 0..words as u32 };
        layout.inlined_buffers.push(inlined);
        false
    });
}
