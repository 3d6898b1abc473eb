//! Runs programs as MSL, and compares them with clang's answers.

use super::clang::{Answer, Shown};
use super::program::{MEMORY_BYTES, Memory, PRELUDE, Program, THREADS, noise};
use crate::fixture::{buffer, zeroed};
use crate::kernel::try_compile;

/// How many programs may share a kernel. Each writes a buffer, and the baseline allows few of those.
pub const PROGRAMS_PER_KERNEL: usize = 5;

/// What a kernel stores of the values that a program shows.
#[derive(Clone, Copy)]
enum Report {
    /// One word a thread. A software driver takes longer to compile a store than anything else.
    Digest,
    /// All of them, to find the one that is wrong. The kernel must have only one program.
    Values,
}

/// What a kernel left in its buffers.
struct Outcome {
    /// Rows of a word for each thread: a row for each program's digests, or for each value.
    reported: Vec<u32>,
    memories: Vec<Vec<u8>>,
}

/// Runs programs with the same math mode as one kernel, and describes the first difference.
pub fn compare(cases: &[(Program, Answer)]) -> Result<(), String> {
    let programs = Vec::from_iter(cases.iter().map(|(program, _)| program));
    let Outcome { reported, memories } =
        run(&programs, Report::Digest, cases.len()).map_err(|error| error.to_string())?;
    for (((program, answer), digests), memory) in
        cases.iter().zip(reported.chunks(THREADS)).zip(memories)
    {
        if !answer.threads.iter().map(|shown| digest(shown)).eq(digests.iter().copied()) {
            return Err(first_wrong_value(program, answer).unwrap_or_else(|| {
                "the digests differ, though a kernel that stores each value is right".to_owned()
            }));
        }
        if let Some(at) =
            memory.iter().zip(&answer.memory).position(|(actual, expected)| actual != expected)
        {
            return Err(format!("byte {at} of memory is {} for {}", memory[at], answer.memory[at]));
        }
    }
    Ok(())
}

/// As the kernel computes it. Each step is a bijection, so one wrong value always changes it.
fn digest(shown: &[Shown]) -> u32 {
    shown.iter().fold(0, |digest: u32, shown| {
        (digest ^ digest >> 15).wrapping_mul(0x2c1b3c6d).wrapping_add(shown.value)
    })
}

fn first_wrong_value(program: &Program, answer: &Answer) -> Option<String> {
    let rows = answer.threads.iter().map(Vec::len).max()?;
    let values = run(&[program], Report::Values, rows).ok()?.reported;
    values.iter().enumerate().find_map(|(at, &actual)| {
        let (row, thread) = (at / THREADS, at % THREADS);
        let Shown { line, value } =
            answer.threads[thread].get(row).filter(|shown| shown.value != actual)?;
        Some(format!(
            "with the inputs {:x?}, line {line} shows {actual:#x} for {value:#x}\n    {}",
            program.inputs[thread],
            program.source().lines().nth(line - 1)?
        ))
    })
}

fn run(programs: &[&Program], report: Report, rows: usize) -> tombac::Result<Outcome> {
    let source = kernel(programs, report);
    let kernel = try_compile(&source, "k", |options| options.fast_math = programs[0].fast_math)?;
    let inputs = buffer(&Vec::from_iter(programs.iter().map(|program| program.inputs)));
    let (out, table) = (zeroed::<u32>(rows * THREADS), buffer(&noise()));
    let memories = Vec::from_iter(programs.iter().map(|program| match program.memory {
        Memory::Zeros => zeroed::<u8>(MEMORY_BYTES),
        Memory::Noise | Memory::ComparedNoise => buffer(&noise()),
    }));
    let launch = kernel.launch().buffer(&inputs).buffer(&out);
    let launch =
        memories.iter().fold(launch, |launch, memory| launch.buffer(memory).buffer(&table));
    launch.try_threads(THREADS, THREADS)?;
    let memories = memories.iter().map(|memory| memory.to_vec()).collect::<Result<_, _>>()?;
    Ok(Outcome { reported: out.to_vec()?, memories })
}

/// The kernel that [`compare`] runs.
pub fn source(programs: &[&Program]) -> String {
    kernel(programs, Report::Digest)
}

fn kernel(programs: &[&Program], report: Report) -> String {
    let (add, finish) = match report {
        Report::Digest => {
            ("digest = (digest ^ digest >> 15) * 0x2c1b3c6du + value;", "*out = digest;")
        }
        Report::Values => ("*out = value; out += THREADS;", ""),
    };
    let (mut namespaces, mut parameters, mut calls) = (String::new(), String::new(), String::new());
    for (n, program) in programs.iter().enumerate() {
        namespaces += &format!("namespace p{n} {{\n#line 1\n{}}}\n", program.source());
        parameters += &format!("device p{n}::Memory* memory{n}, constant p{n}::Memory* table{n}, ");
        let inputs = match program.constant_inputs() {
            Some([x0, x1, x2, x3]) => format!("uint4({x0}u, {x1}u, {x2}u, {x3}u)"),
            None => format!("inputs[{n} * THREADS + i]"),
        };
        calls += &format!(
            "
    alignas(16) threadgroup p{n}::Memory shared{n}[THREADS];
    trace = {{0, out + {n} * THREADS + i}};
    x = {inputs};
    p{n}::run(trace, x.x, x.y, x.z, x.w, memory{n}[i], shared{n}[i], table{n}[i]);
    trace.finish();"
        );
    }
    format!(
        "#define THREADS {THREADS}
#define MAKE(T, ...) T(__VA_ARGS__)
#define CONVERT(T, ...) T(__VA_ARGS__)
struct Trace {{
    uint digest;
    device uint* out;
    void add(int line, uint value) {{ {add} }}
    void finish() {{ {finish} }}
}};
{PRELUDE}{namespaces}
kernel void k(device const uint4* inputs, device uint* out, {parameters}uint i [[thread_position_in_grid]]) {{
    Trace trace;
    uint4 x;{calls}
}}
"
    )
}
