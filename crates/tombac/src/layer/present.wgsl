// Stretches a drawable over the texture that is shown, and converts its colours.

@group(0) @binding(1) var smooth_sampler: sampler;

@fragment
fn stretch(in: Fragment) -> @location(0) vec4f {
    return textureSampleLevel(source, smooth_sampler, in.place, 0.0);
}

// The flags of `Conversion::argument`.
const IS_EXTENDED = 16u;
const IS_DECODED = 32u;
const IS_EDR = 64u;
const IS_PREMULTIPLIED = 128u;

// The luminance of white in an HDR signal, in cd/m².
const REFERENCE_WHITE = 203.0;

// The columns are the red, green and blue of the other space, in linear sRGB.
const FROM_P3 = mat3x3f(
    1.2249402, -0.0420570, -0.0196376,
    -0.2249402, 1.0420570, -0.0786360,
    0.0, 0.0, 1.0982736,
);
const FROM_ITUR_2020 = mat3x3f(
    1.6604910, -0.1245505, -0.0181508,
    -0.5876411, 1.1328999, -0.1005789,
    -0.0728499, -0.0083494, 1.1187297,
);

// WGSL leaves a power of zero undefined.
fn power(x: vec3f, exponent: f32) -> vec3f {
    return pow(max(x, vec3(1e-20)), vec3(exponent));
}

// Extended sRGB mirrors the curve for negative values.
fn srgb_to_linear(color: vec3f) -> vec3f {
    let x = abs(color);
    return sign(color) * select(power((x + 0.055) / 1.055, 2.4), x / 12.92, x <= vec3(0.04045));
}

fn linear_to_srgb(color: vec3f) -> vec3f {
    let x = abs(color);
    return sign(color) * select(1.055 * power(x, 1.0 / 2.4) - 0.055, 12.92 * x, x <= vec3(0.0031308));
}

// SMPTE ST 2084.
fn pq_to_linear(signal: vec3f) -> vec3f {
    let x = power(signal, 1.0 / 78.84375);
    let light = power((x - 0.8359375) / (18.8515625 - 18.6875 * x), 1.0 / 0.1593017578125);
    return light * (10000.0 / REFERENCE_WHITE);
}

// ITU-R BT.2100, for its reference display of 1,000 cd/m².
fn hlg_to_linear(signal: vec3f) -> vec3f {
    let bright = (exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12.0;
    let scene = select(bright, signal * signal / 3.0, signal <= vec3(0.5));
    let luminance = dot(scene, vec3(0.2627, 0.6780, 0.0593));
    return scene * power(vec3(luminance), 0.2) * (1000.0 / REFERENCE_WHITE);
}

@fragment
fn convert(in: Fragment) -> @location(0) vec4f {
    let how = in.arguments.x;
    let texel = textureSampleLevel(source, smooth_sampler, in.place, 0.0);

    // The colour space describes stored values, without their alpha.
    var color = select(texel.rgb, linear_to_srgb(texel.rgb), (how & IS_DECODED) != 0u);
    let alpha = select(1.0, saturate(texel.a), (how & IS_PREMULTIPLIED) != 0u);
    color /= select(alpha, 1.0, alpha == 0.0);
    if (how & IS_EXTENDED) == 0u {
        color = saturate(color);
    }

    switch how & 3u {
        case 1u: { color = srgb_to_linear(color); }
        case 2u: { color = pq_to_linear(color); }
        case 3u: { color = hlg_to_linear(color); }
        default: {}
    }
    let primaries = (how >> 2u) & 3u;
    if primaries == 1u {
        color = FROM_P3 * color;
    } else if primaries == 2u {
        color = FROM_ITUR_2020 * color;
    }

    let white = f32(how >> 8u) / 1024.0;
    if white == 0.0 {
        color = linear_to_srgb(saturate(color));
    } else if (how & IS_EDR) != 0u {
        color *= white;
    } else {
        // Without EDR a colour may be outside sRGB but no brighter than white. The display is taken
        // to be P3, as a Mac's is. These are the columns of the inverse of `FROM_P3`.
        let to_p3 = mat3x3f(
            0.8224620, 0.0331942, 0.0170826,
            0.1775380, 0.9668058, 0.0723974,
            0.0, 0.0, 0.9105199,
        );
        color = FROM_P3 * saturate(to_p3 * color) * white;
    }
    return vec4(color * alpha, texel.a);
}
