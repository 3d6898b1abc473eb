// Reads the threadgroup counts of an indirect dispatch, hands them to the kernel, and folds them
// into a dispatch that no axis of is too long.

const LONGEST = 65535u;
const MOST = LONGEST * LONGEST;
const GRID_TOO_LARGE = 2;

@group(0) @binding(0) var<storage, read> source: array<u32>;
// On entry, `x` is the word of `source` at which the counts start.
@group(0) @binding(1) var<storage, read_write> workgroups: vec3u;
// The first three words of the kernel's parameter block.
@group(0) @binding(2) var<storage, read_write> threadgroups: vec3u;
// The word at GRID_TOO_LARGE fails the command buffer.
@group(0) @binding(3) var<storage, read_write> status: array<u32>;

@compute @workgroup_size(1)
fn fold_counts() {
    let first = workgroups.x;
    let counts = vec3u(source[first], source[first + 1u], source[first + 2u]);
    threadgroups = counts;
    workgroups = vec3u(0u);
    if any(counts == vec3u(0u)) {
        return;
    }
    if counts.x > MOST / counts.y / counts.z {
        status[GRID_TOO_LARGE] = 1u;
        return;
    }
    let last = counts.x * counts.y * counts.z - 1u;
    let rows = last / LONGEST + 1u;
    workgroups = vec3u(last / rows + 1u, rows, 1u);
}
