//! The passes between lowering and naga: what they compute, what they emit, and their limits.

mod addresses;
mod atomics;
mod bindings;
mod call_trees;
mod control_flow;
mod helper_threads;
mod limits;
mod memory;
mod narrow_stores;
mod output;
mod pointers;
mod shaders;
mod stages;

use bytemuck::Pod;
use tombac_msl::runtime::Specialization;
use tombac_msl::{ConstantValues, Diagnostics, EntryPoint, Library, NoIncludes, Options, Source};

use crate::fixture::{buffer, zeroed};
use crate::kernel;

/// Runs the kernel `k` on one threadgroup, with `input` as buffer 0, and gives `count` elements of
/// buffer 1.
#[track_caller]
fn run<I: Pod, O: Pod>(source: &str, threads: usize, input: &[I], count: usize) -> Vec<O> {
    let out = zeroed::<O>(count);
    kernel::compile(source, "k")
        .launch()
        .buffer(&buffer(input))
        .buffer(&out)
        .threads(threads, threads);
    out.to_vec().unwrap()
}

/// What `body` returns for each `int x` of `input`, after the declarations of `prelude`. The body
/// is a function of its own that takes a pointer, so it is inlined.
#[track_caller]
fn map(prelude: &str, body: &str, input: &[i32]) -> Vec<i32> {
    let source = format!(
        "{prelude}
        int f(device const int* in, int x) {{ {body} }}
        kernel void k(device const int* in, device int* out, uint i [[thread_position_in_grid]]) {{
            out[i] = f(in, in[i]);
        }}"
    );
    run(&source, input.len(), input, input.len())
}

/// The entry point `k`, compiled with fast math and without a device. Lines count from the source's.
fn entry_point(source: &str) -> Result<EntryPoint, Diagnostics> {
    let source = Source::new("test.metal", format!("using namespace metal; {source}"));
    Library::new(&[source], &Options::default(), &NoIncludes)?
        .entry_point("k", &ConstantValues::default())
}

/// The WGSL of the entry point `k`, which naga has read back and validated.
#[track_caller]
fn wgsl_for(source: &str, choices: &Specialization) -> String {
    let shader = entry_point(source).and_then(|entry| entry.specialize(choices));
    let text = shader.and_then(|shader| shader.wgsl()).unwrap_or_else(|error| panic!("{error}"));
    let module = naga::front::wgsl::parse_str(&text)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&text)));
    naga::valid::Validator::new(
        naga::valid::ValidationFlags::all(),
        naga::valid::Capabilities::all(),
    )
    .validate(&module)
    .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&text)));
    text
}

#[track_caller]
fn wgsl(source: &str) -> String {
    wgsl_for(source, &Specialization::default())
}

/// The line and message of the error that `source` gets.
#[track_caller]
fn refusal(source: &str) -> (u32, String) {
    let shader = entry_point(source).and_then(|entry| entry.specialize(&Specialization::default()));
    let error = shader.expect_err("the source should be refused")[0].clone();
    (error.line, error.message)
}
