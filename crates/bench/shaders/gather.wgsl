// Stores the value of a buffer that was made for this one dispatch.

struct Entry { index: u32, value: f32 }

@group(0) @binding(0) var<storage, read_write> values: array<f32>;
@group(0) @binding(1) var<storage> entry: Entry;

@compute @workgroup_size(1)
fn gather() { values[entry.index] = entry.value; }
