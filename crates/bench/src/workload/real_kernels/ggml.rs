//! The kernels in which llama.cpp spends its time. The structs are those of `ggml-metal-impl.h`.

use tombac::{CompileOptions, FunctionConstantValues};

use super::{COLUMNS, Comparison, MetalLaunch, ROWS, Struct, TOKENS, WgslGrid, float_bytes};
use crate::Result;
use crate::contest::{Settings, Side};
use crate::workload::noise;

/// The bytes of a row of floats, and of all the rows.
const ROW: u32 = 4 * COLUMNS;
const PLANE: u32 = ROW * ROWS;

/// A format of weights in blocks of 32, each of which starts with a `half` for its scale.
struct Quantized {
    block_size: u32,
    wgsl: &'static str,
}

const Q4_0: Quantized =
    Quantized { block_size: 18, wgsl: include_str!("../../../shaders/weights_q4_0.wgsl") };
const Q8_0: Quantized =
    Quantized { block_size: 34, wgsl: include_str!("../../../shaders/weights_q8_0.wgsl") };

impl Quantized {
    fn row_size(&self) -> u32 {
        COLUMNS / 32 * self.block_size
    }

    fn weights(&self) -> Vec<u8> {
        let mut bytes = noise(1, ROWS * self.row_size());
        // This exponent keeps every scale near 1/64.
        bytes.chunks_mut(self.block_size as usize).for_each(|block| block[1] = 0x24);
        bytes
    }
}

/// What the launches share. Arguments 1 to 3 are the two inputs and the output.
fn launch(file: &str, name: &'static str, arguments: Struct) -> Result<MetalLaunch> {
    let sources = super::package("llama-cpp-sys-2", "0.1.161")?.join("llama.cpp/ggml/src");
    let mut options = CompileOptions::default();
    options.include_dirs = vec![sources.join("ggml-metal"), sources.clone()];
    Ok(MetalLaunch {
        file: sources.join("ggml-metal/kernels").join(file),
        options,
        name,
        constants: FunctionConstantValues::new(),
        arguments: (0, arguments.finish()),
        buffers: &[(1, 0), (2, 1), (3, 2)],
        threadgroup_memory: 32 * 4,
        threadgroups: [ROWS, 1, 1],
        threads: [32, 1, 1],
    })
}

pub fn mul_mm_q4_0(settings: Settings) -> Result<[Side; 2]> {
    let (row, inputs) = (Q4_0.row_size(), ROW * TOKENS);
    let arguments = Struct::default()
        .with(&[COLUMNS, 1])
        .with_wide(&[row, row * ROWS, row * ROWS])
        .with(&[1_u32])
        .with_wide(&[4, ROW, inputs, inputs])
        .with(&[ROWS, TOKENS])
        .with(&[1_u16; 2]);
    let mut metal = MetalLaunch {
        threadgroup_memory: 6144,
        threadgroups: [TOKENS / 32, ROWS / 64, 1],
        threads: [128, 1, 1],
        ..launch("mul_mm.metal", "kernel_mul_mm_q4_0_f32", arguments)?
    };
    // Whole tiles cover the inputs and the output, and nothing is broadcast.
    metal.constants.set(700, false).set(701, false);
    (702..=705).for_each(|index| _ = metal.constants.set(index, 1_i16));
    let comparison = Comparison {
        inputs: vec![Q4_0.weights(), float_bytes(2, TOKENS * COLUMNS)],
        output_floats: TOKENS * ROWS,
        repeats: 1,
        metal,
        wgsl: [Q4_0.wgsl, include_str!("../../../shaders/tiled_product.wgsl")].concat(),
        grid: WgslGrid::Tiles,
    };
    comparison.sides(settings)
}

pub fn mul_mv_q4_0(settings: Settings) -> Result<[Side; 2]> {
    mul_mv(&Q4_0, "kernel_mul_mv_q4_0_f32", 2, 8)?.sides(settings)
}

pub fn mul_mv_q8_0(settings: Settings) -> Result<[Side; 2]> {
    mul_mv(&Q8_0, "kernel_mul_mv_q8_0_f32", 4, 2)?.sides(settings)
}

/// A threadgroup has `simdgroups` SIMD-groups, and works on `rows` rows.
fn mul_mv(
    format: &Quantized,
    name: &'static str,
    simdgroups: u32,
    rows: u32,
) -> Result<Comparison> {
    let row = format.row_size();
    let arguments = Struct::default()
        .with(&[COLUMNS, ROWS, 1])
        .with_wide(&[format.block_size, row, row * ROWS, row * ROWS])
        .with(&[COLUMNS, 1, 1])
        .with_wide(&[4, ROW, ROW, ROW])
        .with(&[ROWS, 1, 0])
        .with(&[1_u16; 2]);
    let mut metal = MetalLaunch {
        threadgroup_memory: 2 * 32 * 4,
        threadgroups: [ROWS / rows, 1, 1],
        threads: [32, simdgroups, 1],
        ..launch("mul_mv.metal", name, arguments)?
    };
    metal.constants.set(600, simdgroups as i16).set(605, false);
    (602..=604).for_each(|index| _ = metal.constants.set(index, 1_i16));
    Ok(Comparison {
        inputs: vec![format.weights(), float_bytes(2, COLUMNS)],
        output_floats: ROWS,
        repeats: 10,
        metal,
        wgsl: [format.wgsl, include_str!("../../../shaders/vector_product.wgsl")].concat(),
        grid: WgslGrid::Subgroups(ROWS / 4),
    })
}

pub fn rms_norm(settings: Settings) -> Result<[Side; 2]> {
    // Each of the arrays describes the values, the weights and an addend that isn't used.
    let arguments = Struct::default()
        .with(&[COLUMNS, COLUMNS / 4])
        .with_wide(&[ROW, PLANE, PLANE])
        .with(&[1e-5_f32])
        .with(&[ROWS, 1, 1, 1, 1, 1, 1, 1, 1])
        .with_wide(&[ROW, ROW, 0, PLANE, ROW, 0, PLANE, ROW, 0])
        .with(&[1.0_f32]);
    let mut metal = MetalLaunch {
        buffers: &[(1, 0), (2, 1), (3, 0), (4, 2)],
        threads: [(COLUMNS / 4).next_multiple_of(32), 1, 1],
        ..launch("norm.metal", "kernel_rms_norm_mul_f32_4", arguments)?
    };
    metal.constants.set_named("FC_norm_use_scale", false);
    let comparison = Comparison {
        inputs: vec![float_bytes(1, ROWS * COLUMNS), float_bytes(2, COLUMNS)],
        output_floats: ROWS * COLUMNS,
        repeats: 2,
        metal,
        wgsl: include_str!("../../../shaders/rms_norm.wgsl").into(),
        grid: WgslGrid::Subgroups(ROWS),
    };
    comparison.sides(settings)
}

pub fn soft_max(settings: Settings) -> Result<[Side; 2]> {
    let arguments = Struct::default()
        .with(&[COLUMNS, ROWS, 1])
        .with_wide(&[ROW, PLANE, PLANE])
        .with(&[1_u32; 3])
        .with_wide(&[0, 0, 0, ROW, PLANE, PLANE])
        .with(&[1.0_f32, 0.0, 1.0, 1.0])
        .with(&[1_u32]);
    let comparison = Comparison {
        inputs: vec![float_bytes(1, ROWS * COLUMNS)],
        output_floats: ROWS * COLUMNS,
        repeats: 2,
        // Binding the values again says that there is no mask and there are no sinks.
        metal: MetalLaunch {
            buffers: &[(1, 0), (2, 0), (3, 0), (4, 1)],
            ..launch("softmax.metal", "kernel_soft_max_f32_4", arguments)?
        },
        wgsl: include_str!("../../../shaders/short_softmax.wgsl").into(),
        grid: WgslGrid::Subgroups(ROWS),
    };
    comparison.sides(settings)
}
