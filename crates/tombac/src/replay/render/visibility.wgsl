// Adds up visibility results. The pipeline supplies `Tally` and `samples`.

struct Accumulator {
    // The results of occlusion queries.
    queries: array<vec2u, 4096>,
    // For each query, the total that it belongs to, or NONE. The first is also that of a tally.
    slots: array<u32, 4096>,
    // Whether a tally reached FULL.
    @size(8) is_full: atomic<u32>,
    // Pairs of a low and a high word.
    totals: array<atomic<u32>>,
}

const NONE = 0xffffffffu;
// Adding one to this half-precision number leaves it as it is.
const FULL = 2048u;

@group(0) @binding(0) var<storage, read_write> accumulator: Accumulator;
@group(0) @binding(1) var tally: Tally;

@compute @workgroup_size(64)
fn gather(@builtin(global_invocation_id) id: vec3u) {
    let slot = accumulator.slots[id.x];
    if slot != NONE && any(accumulator.queries[id.x] != vec2(0u)) {
        atomicMax(&accumulator.totals[2u * slot], 1u);
    }
}

@compute @workgroup_size(8, 8)
fn count(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= textureDimensions(tally)) {
        return;
    }
    // The index of the only sample, 0, serves as the level.
    var passed = 0u;
    for (var sample = 0u; sample < samples(); sample++) {
        let fragments = u32(textureLoad(tally, vec2i(id.xy), sample).x);
        passed += fragments;
        if fragments >= FULL {
            atomicStore(&accumulator.is_full, 1u);
        }
    }
    let low = 2u * accumulator.slots[0];
    if passed != 0u && atomicAdd(&accumulator.totals[low], passed) + passed < passed {
        atomicAdd(&accumulator.totals[low + 1u], 1u);
    }
}
