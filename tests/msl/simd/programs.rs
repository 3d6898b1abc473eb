//! Random nests of branches, loops and jumps around SIMD-group functions, against a model that runs the lanes
//! of a SIMD-group in step under a mask.

use fastrand::Rng;
use tombac::SimdWidth;

use super::compile_at;
use crate::fixture::{buffer, scaled, zeroed};

const THREADS: usize = 75;
/// Reaches the kernel at run time, so that uniform conditions are not folded.
const SALT: u32 = 0x2545_f491;

const TABLE: [u32; 15] = [3, 14, 15, 92, 65, 35, 89, 79, 32, 38, 46, 26, 43, 383, 27];

/// A small number that depends on the loop counters, and on as much of the thread as `kind` says.
#[derive(Clone, Copy)]
struct Draw {
    kind: usize,
    factor: u32,
    bound: u32,
}

const KINDS: [&str; 5] = ["0", "u", "i / 32", "i", "x"];

enum Statement {
    Mix(u32),
    /// Changes the variable that conditions take for uniform until it is changed divergently.
    Bump,
    /// Sets that variable from a reduction, on which all active lanes agree.
    Agree,
    Exchange(Exchange),
    /// Updates an element of a local array, by the innermost counter.
    Remember,
    /// Loads from `TABLE` so often that a large kernel does it in a loop over the slots.
    LookUp,
    /// Runs in the lanes below a constant.
    FirstLanes(u32, Vec<Statement>),
    /// A loop of a constant number of rounds, which a pragma unrolls.
    Unrolled(u32, Vec<Statement>),
    If(Draw, Vec<Statement>, Vec<Statement>),
    For(Draw, Vec<Statement>),
    DoWhile(Draw, Vec<Statement>),
    Switch(Draw, [Vec<Statement>; 3]),
    Jump(Draw, Jump),
}

/// A way for lanes to see each other's `x ^ u`.
#[derive(Clone, Copy)]
enum Exchange {
    Sum,
    Prefix,
    QuadSum,
    Ballot,
    Xor(usize),
    Down(usize),
    /// From the lane that the value itself names.
    Chosen,
    /// From a neighbour, through threadgroup memory and with no barrier.
    Memory,
}

impl Exchange {
    fn random(random: &mut Rng) -> Self {
        let (xor, down) = (Self::Xor(random.usize(1..32)), Self::Down(random.usize(1..20)));
        let all = [
            Self::Sum,
            Self::Prefix,
            Self::QuadSum,
            Self::Ballot,
            xor,
            down,
            Self::Chosen,
            Self::Memory,
        ];
        all[random.usize(..all.len())]
    }

    /// Statements that put what the lane sees of `v` in `seen`.
    fn source(self) -> String {
        let function = match self {
            Self::Sum => "simd_sum(v)".into(),
            Self::Prefix => "simd_prefix_exclusive_sum(v)".into(),
            Self::QuadSum => "quad_sum(v)".into(),
            Self::Ballot => "uint(ulong(simd_ballot(v % 3 == 0)))".into(),
            Self::Xor(mask) => format!("simd_shuffle_xor(v, {mask} % width)"),
            Self::Down(delta) => format!("simd_shuffle_down(v, {delta})"),
            Self::Chosen => "simd_shuffle(v, v % width)".into(),
            Self::Memory => return "tile[i] = v; uint seen = tile[i ^ 3]; tile[i] = 0;".into(),
        };
        format!("uint seen = {function};")
    }

    /// `values` has an entry for each lane of the width, which is `None` unless it is active.
    fn seen(self, values: &[Option<u32>], lane: usize) -> u32 {
        let sum = |part: &[Option<u32>]| part.iter().flatten().fold(0, |a, b| b.wrapping_add(a));
        let of = |other: usize| values[other].unwrap_or(0);
        match self {
            Self::Sum => sum(values),
            Self::Prefix => sum(&values[..lane]),
            Self::QuadSum => sum(&values[lane & !3..][..4]),
            Self::Ballot => (0..)
                .zip(values)
                .map(|(bit, value)| u32::from(value.is_some_and(|it| it % 3 == 0)) << bit)
                .sum(),
            Self::Xor(mask) => of(lane ^ (mask % values.len())),
            Self::Down(delta) => of(if lane + delta < values.len() { lane + delta } else { lane }),
            Self::Chosen => of(of(lane) as usize % values.len()),
            Self::Memory => of(lane ^ 3),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Jump {
    Break,
    Continue,
    Return,
}

fn generate(random: &mut Rng, depth: usize, jumps: &[Jump]) -> Vec<Statement> {
    let statement = |_| {
        let kind = random.usize(..KINDS.len() + 2).saturating_sub(2);
        let draw = Draw { kind, factor: random.u32(..) | 1, bound: random.u32(2..5) };
        let (choice, exchange) =
            (random.u8(..if depth < 3 { 16 } else { 8 }), Exchange::random(random));
        let mut block = |more: &[Jump]| generate(random, depth + 1, &[jumps, more].concat());
        match choice {
            0 => Statement::Mix(draw.factor),
            1 => {
                if draw.bound == 2 {
                    Statement::Bump
                } else {
                    Statement::LookUp
                }
            }
            2..=4 => Statement::Exchange(exchange),
            5 => Statement::Agree,
            6 => Statement::Remember,
            7 | 8 => {
                let jump = jumps[draw.factor as usize / 2 % jumps.len()];
                Statement::Jump(Draw { bound: draw.bound * 2, ..draw }, jump)
            }
            9 => Statement::If(draw, block(&[]), block(&[])),
            10 | 11 => Statement::For(draw, block(&[Jump::Break, Jump::Continue])),
            12 => Statement::FirstLanes(draw.factor / 2 % 20 + 1, block(&[])),
            13 => Statement::Unrolled(draw.bound, block(&[Jump::Break, Jump::Continue])),
            14 => Statement::DoWhile(draw, block(&[Jump::Break, Jump::Continue])),
            _ => Statement::Switch(draw, [(); 3].map(|()| block(&[Jump::Break]))),
        }
    };
    let count = [4, 3, 2, 2][depth];
    (0..count).map(statement).collect()
}

/// `level` is the number of loops around the block, and `n<level>` the innermost counter.
fn print(block: &[Statement], level: usize) -> String {
    let draw = |it: &Draw| {
        format!("((salt + n{level} + {}) * {}u >> 20) % {}", KINDS[it.kind], it.factor, it.bound)
    };
    let (inner, n) = (|body| print(body, level + 1), level + 1);
    let print_one = |statement| match statement {
        &Statement::Mix(factor) => format!("x = x * {factor}u + n{level};"),
        Statement::Bump => "u += 7;".into(),
        Statement::Agree => "u = simd_max(x) % 11;".into(),
        Statement::Exchange(it) => {
            format!("{{ uint v = x ^ u; {} x = x * 3 + seen; out[i] = x; }}", it.source())
        }
        Statement::LookUp => {
            "{ device const uint* row = table + x % 8; for (uint k = 0; k < 8; k++) x += row[x % 8];
               x += simd_min(x); x += *row; }"
                .into()
        }
        Statement::Remember => format!("x += memory[n{level}]; memory[n{level}] = x;"),
        Statement::FirstLanes(count, body) => {
            format!("if (i % 32 < {count}) {{\n{}}}", print(body, level))
        }
        Statement::Unrolled(count, body) => {
            format!(
                "\n#pragma unroll\nfor (uint n{n} = 0; n{n} < {count}; ++n{n}) {{\n{}}}",
                inner(body)
            )
        }
        Statement::If(it, then, otherwise) => {
            format!(
                "if ({} != 0) {{\n{}}} else {{\n{}}}",
                draw(it),
                print(then, level),
                print(otherwise, level)
            )
        }
        Statement::For(it, body) => {
            format!(
                "for (uint n{n} = 0, end = {}; n{n} < end; ++n{n}) {{\n{}}}",
                draw(it),
                inner(body)
            )
        }
        Statement::DoWhile(it, body) => {
            format!(
                "{{ uint n{n} = 0, end = {}; do {{\n{}}} while (++n{n} < end); }}",
                draw(it),
                inner(body)
            )
        }
        Statement::Switch(it, cases) => {
            let [first, second, third] = cases.each_ref().map(|case| print(case, level));
            format!(
                "switch ({}) {{\ncase 0: {first} case 1: {second} break; case 3: {third}}}",
                draw(it)
            )
        }
        Statement::Jump(it, jump) => {
            format!("if ({} == 0) {};", draw(it), ["break", "continue", "return"][*jump as usize])
        }
    };
    block.iter().map(|statement| print_one(statement) + "\n").collect()
}

#[derive(Clone, Copy)]
struct Lane {
    i: u32,
    x: u32,
    u: u32,
    memory: [u32; 4],
    out: u32,
    /// The jump that it is waiting out.
    jumped: Option<Jump>,
}

/// Runs the lanes numbered in `present`.
fn run(block: &[Statement], lanes: &mut [Lane], present: &[usize], counter: u32) {
    for statement in block {
        let active: Vec<_> =
            present.iter().copied().filter(|&it| lanes[it].jumped.is_none()).collect();
        let before = lanes.to_vec();
        let those = |draw: &Draw, test: &dyn Fn(u32) -> bool| -> Vec<usize> {
            let value = |Lane { i, x, u, .. }| {
                let seed = (SALT + counter).wrapping_add([0, u, i / 32, i, x][draw.kind]);
                (seed.wrapping_mul(draw.factor) >> 20) % draw.bound
            };
            active.iter().copied().filter(|&it| test(value(before[it]))).collect()
        };
        let rejoin = |lanes: &mut [Lane], jump: Jump| {
            active.iter().for_each(|&it| _ = lanes[it].jumped.take_if(|it| *it == jump));
        };
        match statement {
            Statement::Mix(factor) => active.iter().for_each(|&it| {
                lanes[it].x = lanes[it].x.wrapping_mul(*factor).wrapping_add(counter);
            }),
            Statement::Bump => active.iter().for_each(|&it| lanes[it].u += 7),
            Statement::Agree => {
                let greatest = active.iter().map(|&it| lanes[it].x).max().unwrap_or(0);
                active.iter().for_each(|&it| lanes[it].u = greatest % 11);
            }
            Statement::Exchange(exchange) => {
                let mut values = vec![None; lanes.len()];
                active.iter().for_each(|&it| values[it] = Some(lanes[it].x ^ lanes[it].u));
                for &it in &active {
                    lanes[it].x =
                        lanes[it].x.wrapping_mul(3).wrapping_add(exchange.seen(&values, it));
                    lanes[it].out = lanes[it].x;
                }
            }
            Statement::LookUp => {
                for &it in &active {
                    let row = &TABLE[before[it].x as usize % 8..];
                    lanes[it].x =
                        (0..8).fold(before[it].x, |x, _| x.wrapping_add(row[x as usize % 8]));
                }
                let least = active.iter().map(|&it| lanes[it].x).min().unwrap_or(0);
                for &it in &active {
                    let first = TABLE[before[it].x as usize % 8];
                    lanes[it].x = lanes[it].x.wrapping_add(least).wrapping_add(first);
                }
            }
            Statement::Remember => active.iter().for_each(|&it| {
                let Lane { x, memory, .. } = &mut lanes[it];
                *x = x.wrapping_add(memory[counter as usize]);
                memory[counter as usize] = *x;
            }),
            Statement::FirstLanes(count, body) => {
                let first = active.iter().copied().filter(|&it| before[it].i % 32 < *count);
                run(body, lanes, &first.collect::<Vec<_>>(), counter);
            }
            Statement::Unrolled(count, body) => {
                for round in 0..*count {
                    run(body, lanes, &active, round);
                    rejoin(lanes, Jump::Continue);
                }
                rejoin(lanes, Jump::Break);
            }
            Statement::If(draw, then, otherwise) => {
                run(then, lanes, &those(draw, &|value| value != 0), counter);
                run(otherwise, lanes, &those(draw, &|value| value == 0), counter);
            }
            Statement::For(draw, body) | Statement::DoWhile(draw, body) => {
                let least = u32::from(matches!(statement, Statement::DoWhile(..)));
                for round in 0..draw.bound {
                    run(body, lanes, &those(draw, &|end| round < end.max(least)), round);
                    rejoin(lanes, Jump::Continue);
                }
                rejoin(lanes, Jump::Break);
            }
            Statement::Switch(draw, [first, second, third]) => {
                run(first, lanes, &those(draw, &|value| value == 0), counter);
                run(second, lanes, &those(draw, &|value| value <= 1), counter);
                run(third, lanes, &those(draw, &|value| value == 3), counter);
                rejoin(lanes, Jump::Break);
            }
            Statement::Jump(draw, jump) => {
                those(draw, &|value| value == 0)
                    .iter()
                    .for_each(|&it| lanes[it].jumped = Some(*jump));
            }
        }
    }
}

/// A product that never runs. A kernel that has one spreads its lanes over a subgroup in another way.
const PRODUCT: &str = "if (salt == 0) {
    simdgroup_float8x8 m(x * 0.5f); x = uint((m * m).thread_elements()[0]);
}";

/// Loops that never run, and that make a kernel too large to copy all of it for each slot.
fn ballast() -> String {
    let statements = "x = x * 3 + (x >> 1);".repeat(300);
    format!(
        "for (uint j = 0; j < 1 / salt; j++) for (uint k = 0; k < salt; k++) {{ {statements} }}"
    )
}

/// A width of 32 is coarsened where the adapter has narrow subgroups, one of 16 is emulated on those
/// of 4 and 8, and the narrowest run as they are.
#[test]
fn lanes_part_and_meet_as_the_source_says() {
    for seed in 0..scaled(12, 160) {
        let mut program = generate(&mut Rng::with_seed(seed), 0, &[Jump::Return]);
        program.push(Statement::Exchange(Exchange::Sum));
        let (width, unused) = match seed % 4 {
            0 => (SimdWidth::Metal, String::new()),
            1 => (SimdWidth::Metal, PRODUCT.into()),
            2 => (SimdWidth::Metal, ballast()),
            _ => (SimdWidth::Lanes([16, 4, 8][seed as usize / 4 % 3]), String::new()),
        };
        let source = format!(
            "kernel void k(device uint* out, constant uint& salt, device const uint* table,
                           uint i [[thread_index_in_threadgroup]],
                           uint width [[threads_per_simdgroup]]) {{
                 threadgroup uint tile[96];
                 tile[i] = tile[95 - i] = 0;
                 threadgroup_barrier(mem_flags::mem_threadgroup);
                 uint x = i, u = salt % 5, n0 = 0, memory[4] = {{}};\n{unused}\n{}}}",
            print(&program, 0)
        );
        let ((kernel, width), out) = (compile_at(width, &source), zeroed::<u32>(THREADS));
        kernel
            .launch()
            .buffer(&out)
            .bytes(&[SALT])
            .buffer(&buffer(&TABLE))
            .threadgroups([1; 3], [THREADS, 1, 1]);

        let lane = |i| Lane { i, x: i, u: SALT % 5, memory: [0; 4], out: 0, jumped: None };
        let mut lanes: Vec<_> = (0..THREADS.next_multiple_of(width) as u32).map(lane).collect();
        for group in lanes.chunks_mut(width) {
            let present = (0..width).filter(|&lane| (group[lane].i as usize) < THREADS);
            let present: Vec<_> = present.collect();
            run(&program, group, &present, 0);
        }
        let expected: Vec<_> = lanes[..THREADS].iter().map(|lane| lane.out).collect();
        assert_eq!(out.to_vec::<u32>().unwrap(), expected, "seed {seed}:\n{source}");
    }
}
