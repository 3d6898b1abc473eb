//! Random nests of branches, loops and jumps around `simd_sum`, against a model that runs the lanes
//! of a SIMD-group in step under a mask.

use fastrand::Rng;
use tombac::SimdWidth;

use super::compile_at;
use crate::fixture::{scaled, zeroed};

const THREADS: usize = 75;
/// Reaches the kernel at run time, so that uniform conditions are not folded.
const SALT: u32 = 0x2545_f491;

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
    Sum,
    If(Draw, Vec<Statement>, Vec<Statement>),
    For(Draw, Vec<Statement>),
    DoWhile(Draw, Vec<Statement>),
    Switch(Draw, [Vec<Statement>; 3]),
    Jump(Draw, Jump),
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
        let choice = random.u8(..if depth < 3 { 12 } else { 6 });
        let mut block = |more: &[Jump]| generate(random, depth + 1, &[jumps, more].concat());
        match choice {
            0 => Statement::Mix(draw.factor),
            1 => Statement::Bump,
            2..=4 => Statement::Sum,
            5 | 6 => {
                let jump = jumps[draw.factor as usize / 2 % jumps.len()];
                Statement::Jump(Draw { bound: draw.bound * 2, ..draw }, jump)
            }
            7 => Statement::If(draw, block(&[]), block(&[])),
            8 | 9 => Statement::For(draw, block(&[Jump::Break, Jump::Continue])),
            10 => Statement::DoWhile(draw, block(&[Jump::Break, Jump::Continue])),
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
        Statement::Sum => "x = x * 3 + simd_sum(x ^ u); out[i] = x;".into(),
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
            Statement::Sum => {
                let sum =
                    active.iter().map(|&it| lanes[it].x ^ lanes[it].u).fold(0, u32::wrapping_add);
                for &it in &active {
                    lanes[it].x = lanes[it].x.wrapping_mul(3).wrapping_add(sum);
                    lanes[it].out = lanes[it].x;
                }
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

#[test]
fn lanes_part_and_meet_as_the_source_says() {
    for seed in 0..scaled(32, 96) {
        let mut program = generate(&mut Rng::with_seed(seed), 0, &[Jump::Return]);
        program.push(Statement::Sum);
        let source = format!(
            "kernel void k(device uint* out, constant uint& salt, uint i [[thread_index_in_threadgroup]]) {{
                 uint x = i, u = salt % 5, n0 = 0;\n{}}}",
            print(&program, 0)
        );
        let widths = [SimdWidth::Metal, SimdWidth::Lanes(4), SimdWidth::Metal, SimdWidth::Lanes(8)];
        let ((kernel, width), out) =
            (compile_at(widths[seed as usize % widths.len()], &source), zeroed::<u32>(THREADS));
        kernel.launch().buffer(&out).bytes(&[SALT]).threadgroups([1; 3], [THREADS, 1, 1]);

        let lane = |i| Lane { i, x: i, u: SALT % 5, out: 0, jumped: None };
        let mut lanes: Vec<_> = (0..THREADS as u32).map(lane).collect();
        for group in lanes.chunks_mut(width) {
            run(&program, group, &(0..group.len()).collect::<Vec<_>>(), 0);
        }
        let expected: Vec<_> = lanes.iter().map(|lane| lane.out).collect();
        assert_eq!(out.to_vec::<u32>().unwrap(), expected, "seed {seed}:\n{source}");
    }
}
