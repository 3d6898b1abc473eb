//! The passes between lowering and emission, and their order.
//!
//! [`prepare`] runs once for an entry point. After it:
//!
//! - Only `main` touches resources, inputs, outputs, threadgroup memory, barriers, SIMD-groups,
//!   derivatives and `discard`. The other functions map values to values; they may hold loops.
//! - Locals and constants are reached through places. A pointer exists only as the address of a
//!   load, store or atomic: a chain of `Offset` and `Index` from one `Resource` or threadgroup
//!   `Global`. A test for null has become `IsBound`.
//! - The texture and sampler of a `Texture` operation are each defined by `Resource` or `Const`.
//!   A choice made at run time has become a switch around the operation.
//! - No statement follows a jump, and each resource's `usage` is set.
//!
//! [`specialize`] runs for each specialisation. Until memory is lowered, its passes keep those
//! rules, and may use any scalar type and add globals, resources and `Parameter`s.

mod buffers;
mod control;
mod cost;
mod dead_code;
mod facts;
pub(crate) mod fetch;
mod handles;
mod helper_threads;
mod hlsl;
mod inline;
mod kernel;
pub(crate) mod loop_cap;
mod loops;
mod memory;
mod nan_tests;
mod nesting;
mod parameters;
mod predicate;
mod scalars;
mod scatter;
mod simd;
mod simplify;
pub(crate) mod stage;
mod state_machine;
mod status;
mod strict_float;
mod tables;
mod textures;
mod usage;

use crate::contract::{Layout, Specialization};
use crate::ir::Program;
use crate::problem::Result;

type Pass = fn(&mut Program, &Specialization, &mut Layout) -> Result<()>;

/// The passes of [`specialize`], in order.
const PASSES: &[(&str, Pass)] = &[
    // Framebuffer fetch becomes masks and blending. It must see the program that the host asked about.
    ("fetch", fetch::run),
    // Fences are refused where they can't be had, and the sample count is filled in.
    ("facts", facts::run),
    // SIMD-groups outside kernels: `Simd` becomes `Subgroup`.
    ("subgroups", simd::graphics),
    // Accesses at strides that the host has found aligned need no test.
    ("strides", memory::strides::run),
    // Vertex and fragment stages: `Input` and `Output` become ports.
    ("stage", stage::run),
    // Textures: `Texture` becomes `Image`; no texture or sampler value is used afterwards.
    ("textures", textures::run),
    // Kernel built-ins: `Input` becomes ports; sets the workgroup size.
    ("kernel", kernel::run),
    ("simplify", simplify::for_simd),
    // Whether wgpu must count the rounds of loops. Later passes add no loop that may not end.
    ("termination", loops::termination::run),
    // Loops are unrolled. Those of a kernel wait for the next pass, which knows what barriers cost.
    ("loops", loops::graphics),
    // SIMD-groups: `Simd` becomes `Subgroup` or threadgroup memory, and barriers become uniform.
    ("simd", simd::kernel),
    // Loads of neighbouring bytes become loads of words.
    ("merge loads", memory::merge::run),
    // The loop cap: reports a shader that the adapter cut short.
    ("loop cap", loop_cap::run),
    // Without fast math, keeps the driver from reordering arithmetic.
    ("strict floats", strict_float::run),
    // Binding: `Resource`, `IsBound` and `Parameter` become globals and loads from them.
    ("buffers", buffers::run),
    ("parameters", parameters::run),
    // Large constants go to a buffer, if a binding is left.
    ("tables", tables::run),
    // Memory: addresses become places; no pointer is left.
    ("memory", memory::run),
    // A buffer that is longer than a binding is reached through several.
    ("windows", buffers::windows::run),
    // Scalars: only the target's scalar types are left. It meets places, but no pointers.
    ("scalars", scalars::run),
    // What the emitter expects: no dead code, no fall-through, no deep chain of `else`.
    ("simplify", simplify::run),
    // Where the driver leaves helper threads out of some work, their quad makes up for it.
    ("helper threads", helper_threads::run),
    // Faults of the compilers that come after naga. Simplifying could undo these.
    ("NaN tests", nan_tests::run),
    ("HLSL", hlsl::run),
    ("nesting", nesting::run),
];

/// Runs the passes that no specialisation changes.
pub(crate) fn prepare(program: &mut Program) -> Result<()> {
    check(program, "lowering");
    let callees = inline::run(program)?;
    check(program, "inlining");
    usage::require_runnable(program)?;
    let handles = handles::Handles::of(program);
    let kept = program.functions.iter_mut().zip(&callees).filter(|(_, callee)| callee.is_pure);
    kept.for_each(|(function, _)| memory::alignment::run(function, None));
    memory::alignment::run(&mut program.main, handles.as_ref());
    if let Some(handles) = handles {
        handles.resolve(program)?;
        check(program, "resolving handles");
        inline::optimize_main(program, &callees, memory::Alignments::Shown)?;
    }
    inline::remove_unreachable(program);
    nesting::tidy(program)?;
    memory::lower_constants(program)?;
    check(program, "lowering constants");
    usage::require_modest_sizes(program)?;
    usage::infer(program);
    Ok(())
}

/// Turns a prepared program into one that maps onto naga.
pub(crate) fn specialize(program: &mut Program, specialization: &Specialization) -> Result<Layout> {
    state_machine::require_compilable(program, &specialization.target)?;
    let mut layout = Layout::default();
    for (name, pass) in PASSES {
        pass(program, specialization, &mut layout)?;
        check(program, name);
    }
    Ok(layout)
}

/// In a debug build, stops at the pass that broke a rule of the IR.
fn check(program: &Program, pass: &str) {
    if cfg!(debug_assertions)
        && let Err(fault) = program.verify()
    {
        panic!("invalid IR after {pass}: {fault}\n{program}");
    }
}
