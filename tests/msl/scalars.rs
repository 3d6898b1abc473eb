//! The scalar types that adapters lack, against Rust's own arithmetic.

use half::{bf16, f16};

use crate::fixture::{buffer, zeroed};
use crate::kernel::{compile, try_compile};

/// An expression, and its value for `x` and `y` where Metal defines one.
type Case<'a> = (&'a str, &'a dyn Fn(u64, u64) -> Option<u64>);

/// Runs each expression of `a` and `b` on each pair, and compares the result with its reference.
/// All travel as the bits of a `ulong`; `declare` makes `a` and `b` from those of `x` and `y`.
fn check(declare: &str, pairs: &[[u64; 2]], cases: &[Case]) {
    let lines = cases.iter().map(|(expression, _)| format!("*out++ = ulong({expression});\n"));
    let source = format!(
        "uint bits(float x) {{ return x == x ? as_type<uint>(x) : 0x7fc00000; }}
         kernel void k(device const ulong2* in, device ulong* out, uint i [[thread_position_in_grid]]) {{
             ulong x = in[i].x, y = in[i].y;
             {declare}
             out += i * {};
             {}
         }}",
        cases.len(),
        lines.collect::<String>()
    );
    let out = zeroed::<u64>(pairs.len() * cases.len());
    compile(&source, "k").launch().buffer(&buffer(pairs)).buffer(&out).threads(pairs.len(), 64);
    for (&[x, y], results) in pairs.iter().zip(out.to_vec::<u64>().unwrap().chunks(cases.len())) {
        for ((expression, reference), &result) in cases.iter().zip(results) {
            let expected = reference(x, y).unwrap_or(result);
            assert_eq!(result, expected, "{expression} with {declare} x = {x:#x}, y = {y:#x}");
        }
    }
}

fn integer_pairs() -> Vec<[u64; 2]> {
    let edges = [0, 7, 8, 15, 16, 31, 32, 63].map(|bit| 1_u64 << bit);
    let edges = edges.into_iter().flat_map(|edge| [edge - 1, edge, edge.wrapping_neg()]);
    let mut pairs: Vec<_> =
        edges.clone().flat_map(|x| edges.clone().map(move |y| [x, y])).collect();
    // These lie beside a tie of `float` or `bfloat`, where rounding twice goes wrong.
    let near_ties = [0xffff_ff7f_u64, 0x8000_0081, 0x0101_0001, 0x0102_ffff, 0x0101_0000_0000_0001];
    pairs.extend(near_ties.into_iter().flat_map(|x| [[x, 1], [x.wrapping_neg(), 1]]));
    let mut random = fastrand::Rng::with_seed(64);
    let mut draw = || (random.i64(..) >> random.u32(0..64)) as u64;
    pairs.extend((0..1500).map(|_| [draw(), draw()]));
    pairs
}

fn bits(value: f32) -> u64 {
    (if value.is_nan() { f32::NAN } else { value }).to_bits().into()
}

/// Rounds to 8 significant bits, with a tie going to the even side.
fn nearest_bfloat(value: i128) -> f32 {
    let size = value.unsigned_abs();
    let step = 1 << (128 - size.leading_zeros()).saturating_sub(8);
    let (steps, rest) = (size / step, size % step);
    let goes_up = 2 * rest > step || 2 * rest == step && steps % 2 == 1;
    ((steps + u128::from(goes_up)) * step) as f32 * value.signum() as f32
}

/// Vectors are not promoted to `int`, so they do their arithmetic in the type itself.
macro_rules! integer_tests {
    ($($name:ident: $ty:ty,)*) => {$(
        #[test]
        fn $name() {
            type T = $ty;
            let with = |f: fn(T, T) -> T| move |x: u64, y: u64| Some(f(x as T, y as T) as u64);
            let checked = |f: fn(T, T) -> Option<T>| move |x: u64, y: u64| Some(f(x as T, y as T)? as u64);
            let declare = format!("typedef vec<{0}, 2> V; V a = V({0}(y), {0}(x)), b = a.yx;", stringify!($name));
            check(&declare, &integer_pairs(), &[
                ("(a + b).y", &with(T::wrapping_add)),
                ("(a - b).y", &with(T::wrapping_sub)),
                ("(a * b).y", &with(T::wrapping_mul)),
                ("(a / b).y", &checked(T::checked_div)),
                ("(a % b).y", &checked(T::checked_rem)),
                ("(a << b).y", &with(|a, b| a.wrapping_shl(b as u32))),
                ("(a >> b).y", &with(|a, b| a.wrapping_shr(b as u32))),
                ("(-a ^ ~b).y", &with(|a, b| a.wrapping_neg() ^ !b)),
                ("(a < b).y + 2 * (a >= b).x + 4 * (a == b).y", &with(|a, b| {
                    T::from(a < b) + 2 * T::from(b >= a) + 4 * T::from(a == b)
                })),
                ("select(a, b, a > b).y", &with(T::min)),
                ("max(a, b).y", &with(T::max)),
                ("abs(a).y", &with(|a, _| i128::from(a).unsigned_abs() as T)),
                ("clz(a).y", &with(|a, _| a.leading_zeros() as T)),
                ("ctz(a).y", &with(|a, _| a.trailing_zeros() as T)),
                ("popcount(a).y", &with(|a, _| a.count_ones() as T)),
                ("reverse_bits(a).y", &with(|a, _| a.reverse_bits())),
                ("extract_bits(a, 2, 5).y", &with(|a, _| a << (T::BITS - 7) >> (T::BITS - 5))),
                ("insert_bits(a, b, 2, 5).y", &with(|a, b| a & !0x7c | b << 2 & 0x7c)),
                ("bool(a.y)", &with(|a, _| T::from(a != 0))),
                ("char(a.y)", &|x, _| Some(x as T as i8 as u64)),
                ("ushort(a.y)", &|x, _| Some(x as T as u16 as u64)),
                ("uint(a.y)", &|x, _| Some(x as T as u32 as u64)),
                ("bits(float(a.y))", &|x, _| Some(bits(x as T as f32))),
                ("bits(float(half(a.y)))", &|x, _| Some(bits(f16::from_f32(x as T as f32).into()))),
                ("bits(float(bfloat2(a).y))", &|x, _| Some(bits(nearest_bfloat((x as T).into())))),
                ("V(float2(as_type<float>(uint(x)))).y", &|x, _| {
                    Some(f32::from_bits(x as u32) as T as u64)
                }),
                ("V(float2(float(int(x)) * 300.5f)).y", &|x, _| {
                    Some((x as i32 as f32 * 300.5) as T as u64)
                }),
            ]);
        }
    )*};
}

integer_tests! {
    char: i8,
    uchar: u8,
    short: i16,
    ushort: u16,
    int: i32,
    uint: u32,
    long: i64,
    ulong: u64,
}

/// `x` and `y` are any 16 bits, and above them `x` has a float that lies near a tie.
macro_rules! float_tests {
    ($($name:ident: $ty:ident, $dropped:literal;)*) => {$(
        #[test]
        fn $name() {
            let of = |bits: u64| $ty::from_bits(bits as u16).to_f32();
            let wide = |x: u64| f32::from_bits((x >> 32) as u32);
            // Metal may flush what is subnormal in a `float`.
            let rounded = |exact: f32| (!exact.is_subnormal()).then(|| bits($ty::from_f32(exact).to_f32()));
            let with = |f: fn(f32, f32) -> f32| move |x: u64, y: u64| {
                rounded(f(of(x), of(y))).filter(|_| !of(x).is_subnormal() && !of(y).is_subnormal())
            };
            let mut random = fastrand::Rng::with_seed(16);
            let pairs: Vec<_> = (0..=u16::MAX).step_by(7).chain([$ty::INFINITY, $ty::NEG_INFINITY].map($ty::to_bits)).map(|x| {
                let tie = (of(x.into()).to_bits() | 1 << ($dropped - 1)).wrapping_add_signed(random.i32(-1..=1));
                let y = if random.bool() { random.u16(..) } else { x ^ random.u16(..2048) };
                [u64::from(tie) << 32 | u64::from(x), y.into()]
            }).collect();
            let declare = format!(
                "typedef {} T; T a = as_type<T>(ushort(x)), b = as_type<T>(ushort(y));
                 float wide = as_type<float>(uint(x >> 32));",
                stringify!($name)
            );
            check(&declare, &pairs, &[
                ("bits(float(a))", &with(|a, _| a)),
                ("bits(float(T(wide)))", &|x, _| rounded(wide(x))),
                ("bits(float(T(wide * 0.3f)))", &|x, _| rounded(wide(x) * 0.3).filter(|_| wide(x).is_normal())),
                ("bits(float(a + b))", &with(|a, b| a + b)),
                ("bits(float(a * b))", &with(|a, b| a * b)),
                ("bits(float(-a - b))", &with(|a, b| -a - b)),
                ("bits(float(T(a < b)))", &with(|a, b| f32::from(a < b))),
                ("bits(float(T(short(y))))", &|_, y| rounded(f32::from(y as i16))),
                ("short(a)", &|x, _| Some(of(x) as i16 as u64)),
                ("as_type<uint>(vec<T, 2>(T(wide), T(1)))", &|x, _| {
                    let [low, high] = [wide(x), 1.0].map(|it| u64::from($ty::from_f32(it).to_bits()));
                    wide(x).is_normal().then_some(high << 16 | low)
                }),
            ]);
        }
    )*};
}

float_tests! {
    half: f16, 13;
    bfloat: bf16, 16;
}

#[test]
fn extended_integers_compare_with_constants() {
    check(
        "long a = int(x), b = char(y);",
        &integer_pairs(),
        &[
            ("a < 0", &|x, _| Some(((x as i32) < 0).into())),
            ("a >= 5", &|x, _| Some((x as i32 >= 5).into())),
            ("-3l > b", &|_, y| Some((-3 > y as i8).into())),
        ],
    );
}

#[test]
fn bit_casts_regroup_lanes() {
    check(
        "",
        &integer_pairs(),
        &[
            ("as_type<uchar4>(uint(x)).z", &|x, _| Some(x >> 16 & 0xff)),
            ("as_type<short4>(x).w", &|x, _| Some((x as i64 >> 48) as u64)),
            ("as_type<ushort2>(char4(x, y, x >> 8, y >> 8)).y", &|x, y| {
                Some(x >> 8 & 0xff | y & 0xff00)
            }),
            ("as_type<long2>(uint4(1, 2, uint(x), uint(y))).y", &|x, y| {
                Some(y << 32 | x & 0xffff_ffff)
            }),
            ("as_type<int4>(ulong2(x, y)).w", &|_, y| Some((y as i64 >> 32) as u64)),
        ],
    );
}

#[test]
fn a_copy_of_halves_changes_no_bits() {
    let all = Vec::from_iter(0..=u16::MAX);
    for ty in ["half", "half2", "half4", "packed_half4", "bfloat4"] {
        let source = format!(
            "kernel void k(device const {ty}* in, device {ty}* out, uint i [[thread_position_in_grid]]) {{
                 if (i < 0x20000 / sizeof({ty})) out[i] = in[i];
             }}"
        );
        let out = zeroed::<u16>(all.len());
        compile(&source, "k").launch().buffer(&buffer(&all)).buffer(&out).threads(all.len(), 64);
        let changed = all.iter().zip(out.to_vec::<u16>().unwrap()).find(|(a, b)| *a != b);
        assert_eq!(changed, None, "{ty}");
    }
}

#[test]
fn infinite_halves_are_stored_beside_their_neighbours() {
    let source = "kernel void k(device const float4* in, device half4* whole, device half* each) {
        whole[0] = half4(in[0]);
        for (int i = 0; i < 4; i++) each[i] = half(in[0][i]) * 2.0h;
    }";
    for fast_math in [false, true] {
        let (whole, each) = (zeroed::<f16>(4), zeroed::<f16>(4));
        let kernel = try_compile(source, "k", |options| options.fast_math = fast_math).unwrap();
        let floats = buffer(&[f32::NAN, 1.0, -1e6, 60000.0]);
        kernel.launch().buffer(&floats).buffer(&whole).buffer(&each).threads(1, 1);
        let stored = [whole, each].map(|it| format!("{:?}", it.to_vec::<f16>().unwrap()));
        assert_eq!(stored, ["[NaN, 1.0, -inf, 60000.0]", "[NaN, 2.0, -inf, inf]"]);
    }
}

/// Each expression is worked out twice: from a constant `x`, and from one that is loaded.
#[test]
fn constants_are_rounded_as_run_time_values_are() {
    let floats = [0x3f80_8001_u64, 0x3f80_1001, 0x3f80_2fff, 0x3300_0001, 0x477f_efff, 0x7f80_0000];
    let integers = [0x0101_0001, 0x0102_ffff, 0x0101_0000_0000_0001, 2049, 65520];
    let expressions = [
        "half(f)",
        "bfloat(f)",
        "long(f)",
        "half(x)",
        "bfloat(x)",
        "bfloat(-int(x))",
        "half(f) * 0.3h",
        "dot(half3(half(f), 2048, 1), half3(1))",
        "(half2x2(half(f), 1, 2048, 1) * half2(3, 1)).x",
    ];
    let body = expressions.map(|it| format!("*out++ = float({it});")).concat();
    let inputs = [&floats[..], &integers].concat();
    let calls = inputs.iter().enumerate().map(|(index, x)| {
        format!(
            "{{ constexpr ulong x = {x}ul; BODY(folded) }} {{ ulong x = in[{index}]; BODY(run) }}"
        )
    });
    let source = format!(
        "#define BODY(out) float f = as_type<float>(uint(x)); {body}
         kernel void k(device const ulong* in, device float* folded, device float* run) {{ {} }}",
        calls.collect::<String>()
    );
    let [folded, run] = [(); 2].map(|()| zeroed::<u32>(inputs.len() * expressions.len()));
    compile(&source, "k")
        .launch()
        .buffer(&buffer(&inputs))
        .buffer(&folded)
        .buffer(&run)
        .threads(1, 1);
    let results = folded.to_vec::<f32>().unwrap().into_iter().zip(run.to_vec::<f32>().unwrap());
    let cases = inputs.iter().flat_map(|x| expressions.map(|expression| (x, expression)));
    for ((x, expression), (folded, run)) in cases.zip(results) {
        assert_eq!(folded, run, "{expression} with x = {x:#x}");
    }
}
