//! Replaces framebuffer fetch by write masks and blending, where those give Metal's answer.
//!
//! Metal's rule: a `[[color(n)]]` input is what all earlier fragments left at the pixel. wgpu has no
//! such input, so the host must end the pass and copy the attachment between primitives that
//! overlap. Most functions need far less:
//!
//! - A component that is returned as it was fetched needs only a write mask.
//! - A component that is never written can't change, so one copy serves all primitives.
//! - A component that becomes `offset + slope * fetched` is what blending computes. The shader then
//!   returns the offset and the slope. The least or greatest of the two is a blend as well.
//!
//! [`plan`] finds these cases for the host, and [`run`] rewrites the function as the host chose.
//! Blending rearranges the arithmetic, so it is used only with fast math.

mod equation;
mod flow;
mod lane;
mod number;
mod operation;
mod rewrite;
mod widen;

use equation::Derivation;
use flow::Trace;
use lane::{Form, components};

use crate::contract::{FetchTarget, FetchUse, Layout, Specialization};
use crate::interface::{Interface, Slot, Variable};
use crate::ir::Program;
use crate::problem::Result;

/// The colour attachments of a pipeline, by their index.
type Targets<'a> = &'a [Option<FetchTarget>];

const ALL_COMPONENTS: u8 = 0b1111;

/// Whether a function returns a colour for an attachment that it also fetches.
pub(super) fn modifies_attachment(interface: &Interface) -> bool {
    let is_fetched = |output: &Variable| interface.inputs.iter().any(|it| it.slot == output.slot);
    interface.outputs.iter().any(|it| matches!(it.slot, Slot::Color { .. }) && is_fetched(it))
}

/// What is left of the function's use of each attachment in `targets`.
pub(crate) fn plan(program: &Program, targets: Targets) -> Vec<Option<FetchUse>> {
    let plan_one = |(attachment, target): (u32, &Option<FetchTarget>)| {
        let mut usage = find_masks(program, targets, attachment, (*target)?);
        if program.fast_math && usage.fetched & usage.written != 0 {
            let derived = derive(program, targets, attachment, &usage);
            usage.blend = derived.map(|(derivation, _)| derivation.blend);
        }
        Some(usage)
    };
    (0..).zip(targets).map(plan_one).collect()
}

pub(super) fn run(
    program: &mut Program,
    specialization: &Specialization,
    layout: &mut Layout,
) -> Result<()> {
    let choices = specialization.fragment();
    let targets: Vec<_> = choices.fetch.iter().map(|usage| Some(usage.as_ref()?.target)).collect();
    // Every attachment is analysed on the function as `plan` saw it, before any is rewritten.
    let analyse = |(attachment, usage): (u32, &Option<FetchUse>)| {
        let usage = (*usage)?;
        let derived = usage.blend.and_then(|_| derive(program, &targets, attachment, &usage));
        Some((attachment, usage, derived))
    };
    let analysed: Vec<_> = (0..).zip(&choices.fetch).filter_map(analyse).collect();
    for (attachment, usage, derived) in &analysed {
        if let Some((derivation, trace)) = derived {
            rewrite::return_blend_operands(program, layout, *attachment, derivation, trace)?;
        }
        let derivation = derived.as_ref().map(|(derivation, _)| derivation);
        rewrite::replace_inputs(program, *attachment, usage, derivation)?;
    }
    Ok(())
}

/// Finds the components of an attachment that the function changes, and those that it needs.
fn find_masks(
    program: &Program,
    targets: Targets,
    attachment: u32,
    target: FetchTarget,
) -> FetchUse {
    let has = |variables| color_index(variables, attachment, 0).is_some();
    let written = if has(&program.interface.outputs) { target.writable } else { 0 };
    let mut usage = FetchUse { target, fetched: 0, written, blend: None };
    if !has(&program.interface.inputs) {
        return usage;
    }
    let Some(trace) = Trace::new(program, targets, attachment, ALL_COMPONENTS) else {
        return FetchUse { fetched: ALL_COMPONENTS, ..usage };
    };
    usage.fetched = trace.escaped;
    for component in components(written) {
        let lane = &trace.output[component];
        if target.is_stored_directly && lane.form == Form::Fetched(component) {
            usage.written &= !(1 << component);
        } else {
            usage.fetched |= lane.reads;
        }
    }
    usage
}

/// Looks for a blend that does all that the function does with the components that it writes.
fn derive(
    program: &Program,
    targets: Targets,
    attachment: u32,
    usage: &FetchUse,
) -> Option<(Derivation, Trace)> {
    let trace = Trace::new(program, targets, attachment, usage.written)?;
    let outputs = &program.interface.outputs;
    let scalar = outputs[color_index(outputs, attachment, 0)?].scalar;
    let has_second_source =
        usage.target.has_second_source && color_index(outputs, attachment, 1).is_none();
    let target = FetchTarget { has_second_source, ..usage.target };
    if trace.escaped != 0 || !target.is_stored_directly {
        return None;
    }
    Some((Derivation::new(&trace.output, usage.written, target, scalar)?, trace))
}

/// The place among `variables` of `[[color(attachment), index(index)]]`.
fn color_index(variables: &[Variable], attachment: u32, index: u32) -> Option<usize> {
    variables.iter().position(|variable| variable.slot == Slot::Color { attachment, index })
}
