//! The dense matrix product that candle took from MLX.

use tombac::{CompileOptions, FunctionConstantValues};

use super::{COLUMNS, Comparison, MetalLaunch, ROWS, Struct, TOKENS, WgslGrid, float_bytes};
use crate::Result;
use crate::contest::{Settings, Side};

pub fn gemm_32(settings: Settings) -> Result<[Side; 2]> {
    gemm("gemm_nt_f32_f32_32_32_16_2_2", 32)?.sides(settings)
}

pub fn gemm_64(settings: Settings) -> Result<[Side; 2]> {
    gemm("gemm_nt_f32_f32_64_64_16_2_2", 64)?.sides(settings)
}

fn gemm(name: &'static str, tile: u32) -> Result<Comparison> {
    // There is no batch, addend or gather, and whole tiles cover each of the three dimensions.
    let mut constants = FunctionConstantValues::new();
    for index in [10, 100, 110, 200, 201, 202, 300] {
        constants.set(index, (200..=202).contains(&index));
    }
    let tiles = [ROWS / tile, TOKENS / tile];
    let parameters = Struct::default()
        .with(&[TOKENS, ROWS, COLUMNS, COLUMNS, COLUMNS, ROWS, tiles[0], tiles[1]])
        .with_wide(&[0; 3])
        .with(&[0, COLUMNS / 16, 1]);
    let sources = super::package("candle-metal-kernels", "0.11.1")?;
    Ok(Comparison {
        inputs: vec![float_bytes(1, ROWS * COLUMNS), float_bytes(2, TOKENS * COLUMNS)],
        output_floats: TOKENS * ROWS,
        repeats: 1,
        metal: MetalLaunch {
            file: sources.join("src/metal_src/mlx_gemm.metal"),
            options: CompileOptions::default(),
            name,
            constants,
            arguments: (4, parameters.finish()),
            buffers: &[(0, 1), (1, 0), (3, 2)],
            threadgroup_memory: 0,
            threadgroups: [tiles[0], tiles[1], 1],
            threads: [32, 2, 2],
        },
        wgsl: [
            include_str!("../../../shaders/weights_f32.wgsl"),
            include_str!("../../../shaders/tiled_product.wgsl"),
        ]
        .concat(),
        grid: WgslGrid::Tiles,
    })
}
