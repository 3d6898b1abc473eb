//! Gathers the words that the host supplies with each draw or dispatch into one block: immediate
//! data where there is room, else a uniform buffer. Inlined arguments come after them.

use std::collections::BTreeSet;

use naga::ResourceBinding;
use rustc_hash::FxHashMap;

use super::memory::Addresses;
use super::scatter::align_at;
use crate::contract::{InlinedArgument, Layout, Parameter, ParameterBlock, Specialization};
use crate::ir::{
    BufferKind, Function, GlobalId, Op, Program, ResourceId, Rewrite, Root, Type, for_each_op,
};
use crate::problem::Result;

pub(crate) fn run(
    program: &mut Program,
    specialization: &Specialization,
    layout: &mut Layout,
) -> Result<()> {
    let parameters = collect(program);
    if parameters.is_empty() && layout.inlined_buffers.is_empty() {
        return Ok(());
    }
    let count = parameters.len() as u32;
    let immediates = &specialization.target.limits.immediate_words;
    // Parameters are immediate data if they fit, with the inlined `set_bytes` data after them.
    // Otherwise they are a uniform block.
    let (block, kind, first_word) = if parameters.len() <= immediates.len() {
        let first_word = immediates.start;
        let mut end = first_word + count;
        for inlined in &mut layout.inlined_buffers {
            inlined.words = end..end + inlined.words.len() as u32;
            end = inlined.words.end;
        }
        let kind = BufferKind::Immediate { size: 4 * end };
        (ParameterBlock::Immediates { first_word }, kind, first_word)
    } else {
        let binding =
            ResourceBinding { group: Layout::BUFFER_GROUP, binding: Layout::PARAMETER_BINDING };
        let kind = BufferKind::Uniform { binding, size: (4 * count).next_multiple_of(16) };
        (ParameterBlock::Uniform, kind, 0)
    };

    let global = program.add_buffer("parameters", 16, kind);
    if !layout.inlined_buffers.is_empty() {
        load_inlined(&mut program.main, global, &layout.inlined_buffers)?;
    }
    // Each use becomes a load of its word. The list is sorted.
    for function in program.all_functions_mut() {
        function.rewrite_ops(|b, op, _| {
            let Op::Parameter(parameter) = op else { return Ok(Rewrite::Keep) };
            let word = first_word + parameters.partition_point(|other| other < parameter) as u32;
            let block = b.global_address(global);
            let pointer = b.offset(block, 4 * word as i32);
            Ok(Rewrite::Replace(b.load(pointer, Type::U32, 4)))
        })?;
    }
    layout.parameters = parameters;
    layout.parameter_block = Some(block);
    Ok(())
}

/// Reads what `main` takes from inlined arguments out of `block`, once and at its start. Not every
/// driver moves such a load out of a loop.
fn load_inlined(main: &mut Function, block: GlobalId, inlined: &[InlinedArgument]) -> Result<()> {
    let start_of = |id: ResourceId| {
        inlined.iter().find(|it| it.argument.resource == id.0).map(|it| 4 * it.words.start as i32)
    };
    let (addresses, mut loads) = (Addresses::of(main), Vec::new());
    for_each_op(&main.body, &mut |op, result, _| {
        if let (&Op::Load { pointer, .. }, Some(result)) = (op, result)
            && let Some(address) = addresses.get(pointer)
            && let Root::Resource(id) = address.root
            && let Some(start) = start_of(id)
        {
            loads.push((result, start + address.constant, main.ty(result).clone()));
        }
    });
    let loaded: FxHashMap<_, _> = main.prepend(|b| {
        let start = b.global_address(block);
        let load = |(result, offset, ty)| {
            let pointer = b.offset(start, offset);
            (result, b.load(pointer, ty, align_at(4, offset as u32)))
        };
        loads.into_iter().map(load).collect()
    });
    main.rewrite_ops(|b, op, result| {
        Ok(match (op, result.and_then(|result| loaded.get(&result))) {
            (_, Some(&value)) => Rewrite::Replace(value),
            (&Op::Resource(id), _) if start_of(id).is_some() => {
                Rewrite::Replace(b.global_address(block))
            }
            _ => Rewrite::Keep,
        })
    })
}

/// The parameters in use, sorted.
pub(super) fn collect(program: &Program) -> Vec<Parameter> {
    let mut used = BTreeSet::new();
    for function in program.all_functions() {
        for_each_op(&function.body, &mut |op, _, _| match op {
            Op::Parameter(Parameter::Threadgroups(_)) => {
                used.extend([0, 1, 2].map(Parameter::Threadgroups));
            }
            Op::Parameter(parameter) => _ = used.insert(*parameter),
            _ => {}
        });
    }
    used.into_iter().collect()
}
