// Draws the records of a pre-pass, with VERTICES invocations for each primitive of a list. `vertex_prepass.rs`
// supplies the constants in capitals that aren't declared here, `Out` and `varyings`.

@group(0) @binding(0) var<storage> records: array<vec4u>;
// Each has the records of its three corners, the provoking one first, and then its id.
@group(0) @binding(1) var<storage> primitives: array<vec4u>;

// A position that is outside every clip plane that depth clamping leaves.
const NOWHERE = vec4(4.0, 4.0, 4.0, -1.0);

// `AssemblyInfo` in `vertex_prepass.rs`.
struct Draw {
    @location(0) viewport: vec4f,
    @location(1) adapter_viewport: vec4f,
    @location(2) bias: vec4f,
    @location(3) first_primitive: u32,
    @location(4) clips_depth: u32,
    @location(5) first_record: u32,
    @location(6) pattern: vec4u,
}

// How far a point is along a line, from 0 to 1.
struct Share {
    in_space: f32,
    on_screen: f32,
}

// A vertex that is drawn. That of a line's quad lies `share` of the way between two corners of its
// primitive; any other is the first of them.
struct Vertex {
    primitive: vec4u,
    corners: vec2u,
    share: Share,
    position: vec4f,
}

fn row(record: u32, index: u32) -> vec4u {
    return records[record * ROWS + index];
}

fn floats(record: u32, index: u32) -> vec4f {
    return bitcast<vec4f>(row(record, index));
}

// Unlike `mix`, this is exact wherever the two are equal.
fn between(a: vec4f, b: vec4f, share: f32) -> vec4f {
    return select(a + (b - a) * share, b, vec4(share == 1.0) | (a == b));
}

fn interpolated(v: Vertex, index: u32, share: f32) -> vec4f {
    let first = floats(v.primitive[min(v.corners.x, 2u)], index);
    if !LINE_QUADS {
        return first;
    }
    return between(first, floats(v.primitive[v.corners.y], index), share);
}

fn barycentric(v: Vertex, share: f32) -> vec4f {
    let lanes = vec4(0u, 1u, 2u, 3u);
    return between(vec4f(vec4(v.corners.x) == lanes), vec4f(vec4(v.corners.y) == lanes), share);
}

// The corners of a quad count in reading order.
fn point_coord(corner: u32) -> vec2f {
    return vec2f(vec2(corner, corner >> 1u) & vec2(1u));
}

// The corner that is the vertex at `place` in a quad's two clockwise triangles.
fn quad_corner(place: u32) -> u32 {
    return (0x231210u >> (4u * place)) & 3u;
}

// Metal's rule: the first vertex chooses the layer. An index that restarts a strip has a record that
// says so.
fn is_drawn(primitive: vec4u) -> bool {
    let first = floats(primitive.x, 1u);
    return first.z == 0.0 && first.w != 0.0 && floats(primitive.z, 1u).w != 0.0;
}

// A primitive of the list, or what `assembly::primitives` would have listed for the pattern.
fn primitive_at(place: u32, draw: Draw) -> vec4u {
    let per_instance = draw.pattern.x;
    if per_instance == 0u {
        return primitives[draw.first_primitive + place];
    }
    let instance = place / per_instance;
    let id = place - instance * per_instance;
    let first = instance * draw.pattern.y + id * draw.pattern.z;
    let last = first + draw.pattern.w - 1u;
    let primitive = vec4(first, min(first + 1u, last), last, id);
    // Every other triangle of a strip would turn the other way.
    let is_turned = all(draw.pattern.zw == vec2(1u, 3u)) && (id & 1u) == 1u;
    return select(primitive, primitive.xzyw, is_turned);
}

@vertex
fn main(@builtin(vertex_index) index: u32, draw: Draw) -> Out {
    let primitive = primitive_at(index / VERTICES, draw) + vec4(vec3(draw.first_record), 0u);
    let place = index % VERTICES;
    var v: Vertex;
    if LINE_QUADS {
        v = line_vertex(primitive, place, draw);
    } else if SPRITES {
        let corner = quad_corner(place);
        let way = (point_coord(corner) * 2.0 - 1.0) * vec2(1.0, -1.0) * floats(primitive.x, 1u).xy;
        v = Vertex(primitive, vec2(corner), Share(), floats(primitive.x, 0u) + vec4(way, 0.0, 0.0));
    } else {
        v = Vertex(primitive, vec2(place), Share(), floats(primitive[place], 0u));
    }
    var out = varyings(v);
    out.position = v.position;
    if LINE_QUADS && Z_ROW != 0u {
        out.position.z = 0.0;
    }
    if !is_drawn(primitive) {
        out.position = NOWHERE;
    }
    return out;
}
