// Weights as floats, read in blocks of 32.

@group(0) @binding(0) var<storage> weights: array<vec4f>;

fn weight_block(block: u32) -> array<vec4f, 8> {
    let i = block * 8;
    return array(
        weights[i], weights[i + 1], weights[i + 2], weights[i + 3],
        weights[i + 4], weights[i + 5], weights[i + 6], weights[i + 7],
    );
}
