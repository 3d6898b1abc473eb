//! The benchmarks, each with the highest ratio that meets its target.

use crate::contest::MakeSides;
use crate::workload::real_kernels::{candle, ggml};
use crate::workload::{
    compile, dispatches, draws, fetch, filter, images, interface, kernels, layers, materials,
    memory, round_trip, scaling,
};

pub struct Row {
    pub name: &'static str,
    pub limit: f64,
    pub measure: Measure,
    pub sides: MakeSides,
    /// Whether a software adapter is treated as a GPU, which gets bounds guards in its shaders and a
    /// barrier before the CPU reads a buffer.
    pub is_as_gpu: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Seconds,
    /// Seconds, which also count towards the mean of the shaders.
    ShaderSeconds,
    Bytes,
}

/// The limit on the geometric mean of the shaders' ratios.
pub const SHADERS_LIMIT: f64 = 1.05;

pub const ROWS: &[Row] = &[
    row("encode", 0.25, Measure::Seconds, draws::encode),
    row("draws", 1.15, Measure::Seconds, draws::draws).on_gpu(),
    row("state", 1.15, Measure::Seconds, draws::state).on_gpu(),
    row("dispatches", 1.15, Measure::Seconds, dispatches::sides).on_gpu(),
    row("scissors", 1.4, Measure::Seconds, interface::sides).on_gpu(),
    row("arguments", 1.6, Measure::Seconds, materials::sides).on_gpu(),
    row("buffers", 1.0, Measure::Seconds, dispatches::new_buffers).on_gpu(),
    row("lights", 1.3, Measure::Seconds, fetch::lights),
    row("g-buffer", 1.3, Measure::Seconds, fetch::g_buffer),
    row("quads", 1.5, Measure::Seconds, fetch::quads),
    row("quads-ordered", 7.0, Measure::Seconds, fetch::ordered_quads),
    row("layers", 2.0, Measure::Seconds, layers::sides),
    row("bgra", 3.0, Measure::Seconds, filter::sides),
    row("threads", 0.65, Measure::Seconds, draws::threads),
    row("latency", 1.25, Measure::Seconds, round_trip::latency),
    row("transfer", 0.5, Measure::Seconds, round_trip::transfer),
    row("transfer-mapped", 1.15, Measure::Seconds, round_trip::transfer_mapped),
    row("saxpy", 1.1, Measure::ShaderSeconds, kernels::saxpy),
    row("matmul", 1.1, Measure::ShaderSeconds, kernels::matmul),
    row("reduce", 1.1, Measure::ShaderSeconds, kernels::reduce),
    row("blur", 1.1, Measure::ShaderSeconds, images::blur),
    row("shading", 1.1, Measure::ShaderSeconds, images::shading),
    row("saxpy-guarded", 1.1, Measure::Seconds, kernels::saxpy).on_gpu(),
    row("matmul-guarded", 1.1, Measure::Seconds, kernels::matmul).on_gpu(),
    row("reduce-guarded", 1.1, Measure::Seconds, kernels::reduce).on_gpu(),
    row("blur-guarded", 1.1, Measure::Seconds, images::blur).on_gpu(),
    row("shading-guarded", 1.1, Measure::Seconds, images::shading).on_gpu(),
    row("simd", 2.0, Measure::Seconds, kernels::softmax),
    row("compile", 3.0, Measure::Seconds, compile::sides),
    row("memory", 1.25, Measure::Bytes, memory::sides),
];

/// Unmodified kernels of other projects. They are apart because their crates must be downloaded.
pub const KERNELS: &[Row] = &[
    row("mul_mm-q4_0", 1.0, Measure::Seconds, ggml::mul_mm_q4_0),
    row("gemm-32", 1.2, Measure::Seconds, candle::gemm_32),
    row("gemm-64", 1.0, Measure::Seconds, candle::gemm_64),
    row("mul_mv-q4_0", 1.4, Measure::Seconds, ggml::mul_mv_q4_0),
    row("mul_mv-q8_0", 3.0, Measure::Seconds, ggml::mul_mv_q8_0),
    row("rms_norm", 1.7, Measure::Seconds, ggml::rms_norm),
    row("soft_max", 1.3, Measure::Seconds, ggml::soft_max),
];

/// Tombac with ten times the work, against Tombac.
pub const SCALING: &[Row] = &[
    row("draws-x10", 11.0, Measure::Seconds, scaling::draws),
    row("resources-x10", 11.0, Measure::Seconds, scaling::resources),
    row("functions-x10", 11.0, Measure::Seconds, scaling::functions),
    row("statements-x10", 11.0, Measure::Seconds, scaling::statements),
];

const fn row(name: &'static str, limit: f64, measure: Measure, sides: MakeSides) -> Row {
    Row { name, limit, measure, sides, is_as_gpu: false }
}

impl Row {
    const fn on_gpu(self) -> Self {
        Self { is_as_gpu: true, ..self }
    }

    pub fn is_shader(&self) -> bool {
        self.measure == Measure::ShaderSeconds
    }
}
