// Copies the bytes that differ between two versions of some rows, one word a thread.

struct Shape {
    // The bytes from one row to the next, and from one image to the next.
    source_pitch: vec2u,
    destination_pitch: vec2u,
    // The first byte in the destination.
    start: u32,
    row_bytes: u32,
}

@group(0) @binding(0) var<uniform> shape: Shape;
@group(0) @binding(1) var<storage> before: array<u32>;
@group(0) @binding(2) var<storage> after: array<u32>;
// Atomic because rows that are not aligned share words with other threads.
@group(0) @binding(3) var<storage, read_write> destination: array<atomic<u32>>;

fn store(word: u32, bits: u32, mask: u32) {
    if mask != 0u {
        atomicXor(&destination[word], (atomicLoad(&destination[word]) ^ bits) & mask);
    }
}

@compute @workgroup_size(64)
fn merge(@builtin(global_invocation_id) id: vec3u) {
    let first = 4u * id.x;
    if first >= shape.row_bytes {
        return;
    }
    let read = (first + dot(id.yz, shape.source_pitch)) / 4u;
    let bits = after[read];
    // The last word of a row may end in padding.
    let bytes = vec4(0xffu, 0xff00u, 0xff0000u, 0xff000000u);
    let is_changed = (vec4(bits ^ before[read]) & bytes) != vec4u();
    let is_inside = first + vec4(0u, 1u, 2u, 3u) < vec4(shape.row_bytes);
    let mask = dot(bytes, vec4u(is_changed & is_inside));

    let written = shape.start + first + dot(id.yz, shape.destination_pitch);
    let shift = 8u * (written % 4u);
    store(written / 4u, bits << shift, mask << shift);
    if shift != 0u {
        store(written / 4u + 1u, bits >> (32u - shift), mask >> (32u - shift));
    }
}
