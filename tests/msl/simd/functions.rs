//! Each SIMD-group and quad function, with all lanes and with some.

use tombac::SimdWidth;

use super::compile_at;
use crate::fixture::{assert_mentions, buffer, zeroed};
use crate::kernel::try_compile;

/// The values of a group's lanes, `None` for those that take no part, and the lane that asks.
struct Group<'a>(&'a [Option<i32>], usize);

impl Group<'_> {
    fn all(&self) -> impl Iterator<Item = i32> {
        self.0.iter().flatten().copied()
    }

    fn before(&self) -> impl Iterator<Item = i32> {
        self.0[..self.1].iter().flatten().copied()
    }

    fn own(&self) -> Option<i32> {
        self.0[self.1]
    }

    /// The lane `delta` on, in a ring of `span` lanes, and whether that wrapped around.
    fn ring(&self, delta: isize, span: usize) -> Option<(i32, bool)> {
        let place = (self.1 % span) as isize + delta;
        let value = self.0[self.1 / span * span + place.rem_euclid(span as isize) as usize]?;
        Some((value, !(0..span as isize).contains(&place)))
    }

    fn rotate(&self, delta: isize) -> Option<i32> {
        Some(self.ring(delta, self.0.len())?.0)
    }

    fn shift(&self, delta: isize) -> Option<i32> {
        let source = self.1.checked_add_signed(delta).and_then(|lane| self.0.get(lane));
        source.map_or(self.own(), |&value| value)
    }

    /// The filling is the negated data.
    fn fill(&self, delta: isize, span: usize) -> Option<i32> {
        self.ring(delta, span).map(|(value, wrapped)| if wrapped { -value } else { value })
    }

    fn ballot(&self, vote: fn(i32) -> bool) -> i32 {
        let lanes = self.0.iter().take(32).enumerate();
        lanes.fold(0, |bits, (lane, value)| bits | i32::from(value.is_some_and(vote)) << lane)
    }
}

/// An expression of `v`, with `$` for `simd` or `quad`, and its value where Metal defines one.
type Case = (&'static str, fn(&Group) -> Option<i32>);

const REDUCTIONS: &[Case] = &[
    ("$_sum(v)", |g| Some(g.all().sum())),
    ("$_product(v | 1)", |g| g.all().map(|v| v | 1).reduce(i32::wrapping_mul)),
    ("$_min(v)", |g| g.all().min()),
    ("$_max(uint(v))", |g| g.all().max_by_key(|&v| v as u32)),
    ("$_and(v | 60)", |g| g.all().map(|v| v | 60).reduce(|a, b| a & b)),
    ("$_or(1 << (v & 31))", |g| g.all().map(|v| 1 << (v & 31)).reduce(|a, b| a | b)),
    ("$_xor(v)", |g| g.all().reduce(|a, b| a ^ b)),
    ("$_max(float(v) - 200)", |g| Some(g.all().max()? - 200)),
    ("$_min(half2(1, v + 200)).y", |g| Some(g.all().min()? + 200)),
    ("$_sum(char(v))", |g| Some((g.all().sum::<i32>() as i8).into())),
    ("dot($_sum(float3(v, 1, 2)), float3(1, 100, 0))", |g| Some(g.all().map(|v| v + 100).sum())),
];

const SCANS_AND_VOTES: &[Case] = &[
    ("$_prefix_exclusive_sum(v)", |g| Some(g.before().sum())),
    ("$_prefix_inclusive_sum(float(v))", |g| Some(g.before().sum::<i32>() + g.own()?)),
    ("$_prefix_exclusive_product(v | 1)", |g| {
        Some(g.before().fold(1, |p, v| p.wrapping_mul(v | 1)))
    }),
    ("$_prefix_inclusive_product(v < 0 ? -1.0f : 1.0f)", |g| {
        Some(g.before().chain(g.own()).map(|v| v.signum() | 1).product())
    }),
    ("$_all(v > -90)", |g| Some(g.all().all(|v| v > -90).into())),
    ("$_any(v > 90)", |g| Some(g.all().any(|v| v > 90).into())),
    ("$_vote::vote_t($_ballot(v > 0))", |g| Some(g.ballot(|v| v > 0))),
    ("$_vote::vote_t($_active_threads_mask())", |g| Some(g.ballot(|_| true))),
    ("$_ballot(true).all()", |g| Some((g.all().count() == g.0.len()).into())),
    ("$_is_first() + 2 * $_is_helper_thread()", |g| Some((g.before().count() == 0).into())),
    ("$_broadcast_first(v)", |g| g.all().next()),
];

const SHUFFLES: &[Case] = &[
    ("$_broadcast(v, 2)", |g| g.0[2]),
    ("$_shuffle(short2(0, v), (i * 3 + 1) % 4).y", |g| g.0[(g.1 * 3 + 1) % 4]),
    ("$_shuffle_xor(float4(1, 2, 3, v), 3).w", |g| g.0[g.1 ^ 3]),
    ("$_shuffle_down(v, 3)", |g| g.shift(3)),
    ("$_shuffle_up(half(v), 2)", |g| g.shift(-2)),
    ("$_shuffle_rotate_down(v, 3)", |g| g.rotate(3)),
    ("$_shuffle_rotate_up(v, 1)", |g| g.rotate(-1)),
    ("$_shuffle_and_fill_down(v, -v, 3)", |g| g.fill(3, g.0.len())),
    ("$_shuffle_and_fill_up(v, -v, 1, 2)", |g| g.fill(-1, 2)),
];

/// Of two threadgroups of 77 threads, the second is cut short. Threads leave in two ways.
fn check(width: SimdWidth, scope: &str, cases: &[Case]) {
    const GROUP: usize = 77;
    const THREADS: usize = GROUP + 42;
    let lines =
        cases.iter().map(|(text, _)| format!("*out++ = int({});\n", text.replace('$', scope)));
    let source = format!(
        "kernel void k(device const int2* in, device int* out,
                       uint id [[thread_position_in_grid]], uint i [[thread_index_in_{scope}group]]) {{
             int v = in[id].x;
             if (in[id].y == 1) return;
             out += id * {};
             if (in[id].y != 2) {{ {} }}
         }}",
        cases.len(),
        lines.collect::<String>()
    );
    let (kernel, lanes) = compile_at(width, &source);
    let lanes = if scope == "quad" { 4 } else { lanes };
    let mut random = fastrand::Rng::with_seed(32);
    for share_absent in [0.0, 0.3, 0.9] {
        let mut draw = |_| {
            let exit = if random.f32() < share_absent { random.i32(1..=2) } else { 0 };
            [random.i32(-100..100), exit]
        };
        let input: Vec<_> = (0..THREADS).map(&mut draw).collect();
        let out = zeroed::<i32>(THREADS * cases.len());
        kernel.launch().buffer(&buffer(&input)).buffer(&out).threads(THREADS, GROUP);

        let out = out.to_vec::<i32>().unwrap();
        let mut results = out.chunks(cases.len());
        for threads in input.chunks(GROUP).flat_map(|group| group.chunks(lanes)) {
            let mut values: Vec<_> =
                threads.iter().map(|&[v, exit]| (exit == 0).then_some(v)).collect();
            values.resize(lanes, None);
            for (lane, results) in (0..threads.len()).zip(&mut results) {
                for ((text, model), &result) in cases.iter().zip(results) {
                    let expected =
                        if values[lane].is_some() { model(&Group(&values, lane)) } else { Some(0) };
                    assert_eq!(
                        result,
                        expected.unwrap_or(result),
                        "{scope} {text} in lane {lane} of {values:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn reductions() {
    check(SimdWidth::Metal, "simd", REDUCTIONS);
    check(SimdWidth::Native, "simd", REDUCTIONS);
    check(SimdWidth::Metal, "quad", REDUCTIONS);
}

#[test]
fn scans_and_votes() {
    check(SimdWidth::Metal, "simd", SCANS_AND_VOTES);
    check(SimdWidth::Native, "simd", SCANS_AND_VOTES);
    check(SimdWidth::Metal, "quad", SCANS_AND_VOTES);
}

#[test]
fn shuffles() {
    check(SimdWidth::Metal, "simd", SHUFFLES);
    check(SimdWidth::Native, "simd", SHUFFLES);
    check(SimdWidth::Metal, "quad", SHUFFLES);
}

/// Beside the adapter's subgroups these are narrower, as wide, and wider. So they get the code that
/// Metal's width gets on AMD's, NVIDIA's and Intel's GPUs.
#[test]
fn simd_groups_of_other_widths_than_metal_s() {
    for lanes in [4, 8, 16] {
        let cases = [REDUCTIONS, SCANS_AND_VOTES, SHUFFLES].concat();
        check(SimdWidth::Lanes(lanes), "simd", &cases);
        check(SimdWidth::Lanes(lanes), "quad", &cases);
    }
}

#[test]
fn built_ins_count_in_simd_groups_across_rows() {
    let source = "
        kernel void k(device uint4* out, uint i [[thread_index_in_threadgroup]],
                      ushort lane [[thread_index_in_simdgroup]], ushort group [[simdgroup_index_in_threadgroup]],
                      ushort groups [[simdgroups_per_threadgroup]], ushort width [[threads_per_simdgroup]]) {
            out[i] = uint4(lane, group, groups * 100 + width, simd_sum(1));
        }";
    for width in [SimdWidth::Metal, SimdWidth::Native] {
        let ((kernel, lanes), out) = (compile_at(width, source), zeroed::<[u32; 4]>(70));
        kernel.launch().buffer(&out).threadgroups([1; 3], [7, 5, 2]);
        let expected = (0..70).map(|i| {
            let present = lanes.min(70 - i / lanes * lanes);
            [i % lanes, i / lanes, 70_usize.div_ceil(lanes) * 100 + lanes, present]
                .map(|n| n as u32)
        });
        assert_eq!(out.to_vec::<[u32; 4]>().unwrap(), expected.collect::<Vec<_>>());
    }
}

#[test]
fn a_type_that_metal_excludes_is_an_error() {
    let source = "kernel void k(device long* out) { *out = simd_sum(*out); }";
    let error = try_compile(source, "k", |_| {}).err().expect("a long has no simd_sum");
    assert_mentions(&error, &["simd_sum"]);
}
