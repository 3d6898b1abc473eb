//! Kernels: their pipeline states, arguments and dispatches.

mod argument_buffers;
mod arguments;
mod bytes;
mod costs;
mod encoders;
mod grids;
mod long_buffers;
mod pipelines;
mod sequences;
mod stage_in;
mod validation;

use tombac::{
    CompileOptions, ComputeCommandEncoder, ComputePipelineState, Device, Error, Function,
};

use crate::fixture::{device, try_run_on};

const ONE: [usize; 3] = [1, 1, 1];

/// The function `k` of `source`.
#[track_caller]
fn function_on(device: &Device, source: &str) -> Function {
    let source = format!("#include <metal_stdlib>\nusing namespace metal;\n{source}");
    let library = device.new_library_with_source(&source, &CompileOptions::default()).unwrap();
    library.new_function("k").unwrap()
}

#[track_caller]
fn kernel_on(device: &Device, source: &str) -> ComputePipelineState {
    device.new_compute_pipeline_state(&function_on(device, source)).unwrap()
}

#[track_caller]
fn kernel(source: &str) -> ComputePipelineState {
    kernel_on(&device(), source)
}

/// Runs one encoder that starts with `pipeline` set.
fn try_encode(
    pipeline: &ComputePipelineState,
    encode: impl FnOnce(&mut ComputeCommandEncoder),
) -> Result<(), Error> {
    try_run_on(pipeline.device(), |commands| {
        let mut encoder = commands.new_compute_command_encoder();
        encoder.set_compute_pipeline_state(pipeline);
        encode(&mut encoder);
    })
}

#[track_caller]
fn encode(pipeline: &ComputePipelineState, encode: impl FnOnce(&mut ComputeCommandEncoder)) {
    try_encode(pipeline, encode).unwrap();
}
