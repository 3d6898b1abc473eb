// Converts one texel a thread. A component keeps its bits when both formats store it alike.

struct Side {
    offsets: vec4u,
    bits: vec4u,
    start: u32,
    bytes_per_row: u32,
    bytes_per_image: u32,
    bytes: u32,
    encoding: u32,
    width: u32,
}

struct Sides {
    source: Side,
    destination: Side,
}

@group(0) @binding(0) var<uniform> sides: Sides;
@group(0) @binding(1) var<storage> source: array<u32>;
// Atomic because texels smaller than a word share it with other threads.
@group(0) @binding(2) var<storage, read_write> destination: array<atomic<u32>>;

fn address(side: Side, texel: vec3u) -> u32 {
    return side.start + texel.x * side.bytes + texel.y * side.bytes_per_row
        + texel.z * side.bytes_per_image;
}

fn mask(bits: u32) -> u32 {
    return 0xffffffffu >> (32u - bits);
}

fn from_srgb(value: f32) -> f32 {
    let size = abs(value);
    return sign(value) * select(pow((size + 0.055) / 1.055, 2.4), size / 12.92, size <= 0.04045);
}

fn to_srgb(value: f32) -> f32 {
    let size = abs(value);
    let curve = 1.055 * pow(max(size, 0.0031308), 1.0 / 2.4) - 0.055;
    return sign(value) * select(curve, size * 12.92, size <= 0.0031308);
}

// Floats of 16 bits and fewer have 5 bits of exponent, and only those of 16 have a sign.
fn from_small_float(field: u32, bits: u32) -> f32 {
    let mantissa = min(bits - 5u, 10u);
    let size = field & 0x7fffu;
    var wide = (size << (23u - mantissa)) + (112u << 23u);
    if size >> mantissa == 0u {
        wide = bitcast<u32>(f32(size) / f32(1u << (14u + mantissa)));
    } else if size >> mantissa == 31u {
        wide |= 0x7f800000u;
    }
    return bitcast<f32>(wide | ((field >> 15u) << 31u));
}

fn to_small_float(value: f32, bits: u32) -> u32 {
    let mantissa = min(bits - 5u, 10u);
    let wide = bitcast<u32>(value) & 0x7fffffffu;
    let negative = bitcast<u32>(value) >> 31u;
    let infinity = 31u << mantissa;
    if wide > 0x7f800000u {
        return infinity | (1u << (mantissa - 1u));
    }
    var size = infinity;
    if wide < (113u << 23u) {
        size = u32(round(abs(value) * f32(1u << (14u + mantissa))));
    } else if wide < 0x7f800000u {
        let rounded = (wide + (1u << (22u - mantissa))) >> (23u - mantissa);
        size = min(rounded - (112u << mantissa), infinity - 1u);
    }
    return select(size * (1u - negative), size | (negative << 15u), bits == 16u);
}

// The lowest signed fraction means -1, like the one above it. As a float it lies this much lower,
// which keeps the two apart.
fn below_lowest(bits: u32) -> f32 {
    return select(0x1p-20f, 0x1p-10f, bits == 8u);
}

// A component as the bits of a float, or as a 32-bit integer. `step` is what 1 stands for under
// a shared exponent.
fn decode(field: u32, encoding: u32, bits: u32, step: f32) -> u32 {
    let extended = extractBits(bitcast<i32>(field), 0u, bits);
    var value: f32;
    switch encoding {
        case UINT: { return field; }
        case SINT: { return bitcast<u32>(extended); }
        case UNORM: { value = f32(field) / f32(mask(bits)); }
        case SRGB: { value = from_srgb(f32(field) / 255.0); }
        case SNORM: {
            let is_lowest = field == 1u << (bits - 1u);
            value = select(f32(extended) / f32(mask(bits - 1u)), -1.0 - below_lowest(bits), is_lowest);
        }
        case SHARED_EXPONENT: { value = f32(field) * step; }
        case EXTENDED: { value = (f32(field) - 384.0) / 510.0; }
        case EXTENDED_SRGB: { value = from_srgb((f32(field) - 384.0) / 510.0); }
        default: { return select(bitcast<u32>(from_small_float(field, bits)), field, bits == 32u); }
    }
    return bitcast<u32>(value);
}

fn encode(wide: u32, encoding: u32, bits: u32, step: f32) -> u32 {
    let value = bitcast<f32>(wide);
    switch encoding {
        case UINT: { return min(wide, mask(bits)); }
        case SINT: { return wide & mask(bits); }
        case UNORM: { return min(u32(round(saturate(value) * f32(mask(bits)))), mask(bits)); }
        case SRGB: { return u32(round(to_srgb(saturate(value)) * 255.0)); }
        case SNORM: {
            let scaled = round(clamp(value, -1.0, 1.0) * f32(mask(bits - 1u)));
            let is_lowest = value < -1.0 - 0.5 * below_lowest(bits);
            return bitcast<u32>(i32(scaled) - i32(is_lowest)) & mask(bits);
        }
        case SHARED_EXPONENT: { return u32(clamp(value / step + 0.5, 0.0, 511.0)); }
        case EXTENDED: { return u32(clamp(round(value * 510.0 + 384.0), 0.0, 1023.0)); }
        case EXTENDED_SRGB: { return u32(clamp(round(to_srgb(value) * 510.0 + 384.0), 0.0, 1023.0)); }
        default: { return select(to_small_float(value, bits), wide, bits == 32u); }
    }
}

// The sRGB curve is not applied to alpha.
fn encoding_of(side: Side, component: u32) -> u32 {
    let linear = select(select(side.encoding, UNORM, side.encoding == SRGB), EXTENDED,
        side.encoding == EXTENDED_SRGB);
    return select(side.encoding, linear, component == 3u);
}

fn step_of(exponent: u32) -> f32 {
    return bitcast<f32>((exponent + 103u) << 23u);
}

// The smallest shared exponent that can hold a colour.
fn least_exponent(color: vec3f) -> u32 {
    // Raised by half a step, so that a component that rounds up to 512 takes the next exponent.
    let largest = bitcast<u32>(max(max(color.r, color.g), max(color.b, 0.0))) + (1u << 14u);
    return clamp(largest >> 23u, 111u, 142u) - 111u;
}

// Any larger exponent that a colour came with is kept in its alpha, negated.
fn shared_exponent(color: vec4f) -> u32 {
    let kept = u32(clamp(-color.a, 0.0, 31.0));
    let steps = color.rgb / step_of(kept);
    return max(least_exponent(color.rgb), select(0u, kept, all(steps == round(steps))));
}

@compute @workgroup_size(64)
fn repack(@builtin(global_invocation_id) texel: vec3u) {
    let input = sides.source;
    let output = sides.destination;
    if texel.x >= input.width {
        return;
    }

    let read = address(input, texel);
    let is_integer = output.encoding == UINT || output.encoding == SINT;
    // These are arrays because FXC can't store to a lane of a vector that is chosen at run time.
    var fields = array<u32, 4>();
    var values = array(0u, 0u, 0u, select(bitcast<u32>(1.0f), 1u, is_integer));
    var alike = array<bool, 4>();
    for (var i = 0u; i < 4u; i++) {
        let bits = sides.source.bits[i];
        if bits != 0u {
            let bit = read % 4u * 8u + sides.source.offsets[i];
            let word = source[read / 4u + bit / 32u];
            fields[i] = extractBits(word, bit % 32u, bits);
            alike[i] = input.encoding == output.encoding && bits == sides.destination.bits[i];
            if !alike[i] {
                values[i] = decode(fields[i], encoding_of(input, i), bits, step_of(word >> 27u));
            }
        }
    }

    let given = source[read / 4u] >> 27u;
    let rgb = bitcast<vec3f>(vec3(values[0], values[1], values[2]));
    if input.encoding == SHARED_EXPONENT && given > least_exponent(rgb) {
        values[3] = bitcast<u32>(-f32(given));
    }

    var words = array<u32, 4>();
    var exponent = 0u;
    if output.encoding == SHARED_EXPONENT {
        exponent = select(shared_exponent(vec4(rgb, bitcast<f32>(values[3]))), given, alike[0]);
        words[0] = exponent << 27u;
    }
    var is_used = array<bool, 4>();
    for (var i = 0u; i < 4u; i++) {
        let bits = sides.destination.bits[i];
        if bits != 0u {
            if !alike[i] {
                fields[i] = encode(values[i], encoding_of(output, i), bits, step_of(exponent));
            }
            let bit = sides.destination.offsets[i];
            words[bit / 32u] |= fields[i] << (bit % 32u);
            is_used[bit / 32u] = true;
        }
    }

    let written = address(output, texel);
    if output.bytes < 4u {
        let shift = written % 4u * 8u;
        atomicAnd(&destination[written / 4u], ~(mask(output.bytes * 8u) << shift));
        atomicOr(&destination[written / 4u], words[0] << shift);
        return;
    }
    // A word without a component is left alone, so that components can be merged one at a time.
    for (var i = 0u; i < 4u; i++) {
        if is_used[i] {
            atomicStore(&destination[written / 4u + i], words[i]);
        }
    }
}
