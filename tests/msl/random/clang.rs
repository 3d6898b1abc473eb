//! What programs compute as C++. The answers are kept on disk, for the runs on other adapters.

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

use super::program::{MEMORY_BYTES, Memory, PRELUDE, Program, THREADS, noise};

/// These define what C++ leaves undefined and Apple's GPUs don't. Programs have no other undefined
/// behaviour.
const SEMANTICS: [&str; 8] = [
    "-std=c++17",
    "-fwrapv",
    "-fsigned-char",
    "-fno-strict-aliasing",
    // A pointer may be misaligned.
    "-fmax-type-align=1",
    // A float saturates when it becomes an integer, and NaN gives 0.
    "-fno-strict-float-cast-overflow",
    // Each operation rounds to its own type.
    "-ffp-contract=off",
    "-fexcess-precision=16",
];

/// Every error, on a line of its own, with all the instantiations that led to it.
const DIAGNOSTICS: [&str; 5] = [
    "-w",
    "-ferror-limit=0",
    "-ftemplate-backtrace-limit=0",
    "-fno-caret-diagnostics",
    "-fno-spell-checking",
];

/// What the notes say that lead from an error in a template, or in an implicit function, to its use.
const USES: [&str; 3] = ["requested here", "required here", "note: while "];

/// What a program did.
pub struct Answer {
    /// What each thread showed, in order.
    pub threads: Vec<Vec<Shown>>,
    /// The bytes of all threads' `memory`, if they are compared.
    pub memory: Vec<u8>,
}

pub struct Shown {
    pub line: usize,
    pub value: u32,
}

/// Where answers and failed programs are kept.
pub fn directory() -> PathBuf {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join("random");
    std::fs::create_dir_all(&directory).unwrap();
    directory
}

/// Drops the optional lines that clang rejects, and runs what is left.
pub fn answers(programs: &mut [Program]) -> Vec<Answer> {
    let mut hasher = DefaultHasher::new();
    (&COMPILER.version, SEMANTICS, translation_unit(programs)).hash(&mut hasher);
    let file = directory().join(format!("{:016x}.txt", hasher.finish()));

    // The file has a line of dropped lines, and then what the programs printed.
    let record = std::fs::read_to_string(&file).unwrap_or_else(|_| {
        let record = compile_and_run(programs);
        // Another run of the tests must never see half a file.
        let unfinished = tempfile::NamedTempFile::new_in(directory()).unwrap();
        std::fs::write(&unfinished, &record).unwrap();
        unfinished.persist(&file).unwrap();
        record
    });
    let mut rows = record.lines().map(|line| {
        Vec::from_iter(line.split_whitespace().map(|number| number.parse::<u32>().unwrap()))
    });
    let mut row = || rows.next().unwrap();
    for dropped in row().chunks(2) {
        programs[dropped[0] as usize].drop_line(dropped[1] as usize);
    }
    let shown = |pair: &[u32]| Shown { line: pair[0] as usize, value: pair[1] };
    let answer = |_| Answer {
        threads: (0..THREADS).map(|_| row().chunks(2).map(shown).collect()).collect(),
        memory: row().into_iter().map(|byte| byte as u8).collect(),
    };
    programs.iter().map(answer).collect()
}

fn compile_and_run(programs: &mut [Program]) -> String {
    let scratch = tempfile::tempdir().unwrap();
    let (file, executable) = (scratch.path().join("batch.cpp"), scratch.path().join("batch"));
    let mut record = String::new();
    // One error may hide another, so this takes a few rounds.
    loop {
        std::fs::write(&file, translation_unit(programs)).unwrap();
        let mut command = Command::new(COMPILER.name);
        command.args(SEMANTICS).args(DIAGNOSTICS).arg(&file).arg("-o").arg(&executable);
        let Output { status, stderr, .. } = command.output().unwrap();
        if status.success() {
            break;
        }
        let diagnostics = String::from_utf8_lossy(&stderr);
        let dropped = drop_rejected_lines(programs, &diagnostics);
        assert!(
            !dropped.is_empty(),
            "a program from seed {} on is invalid:\n{diagnostics}",
            programs[0].seed
        );
        record.extend(dropped.iter().map(|(index, line)| format!("{index} {line} ")));
    }
    let Output { status, stdout, .. } = Command::new(&executable).output().unwrap();
    assert!(status.success(), "a program from seed {} on ended with {status}", programs[0].seed);
    record + "\n" + str::from_utf8(&stdout).unwrap()
}

/// Returns the index of the program and the number of each line that it dropped.
fn drop_rejected_lines(programs: &mut [Program], diagnostics: &str) -> BTreeSet<(usize, usize)> {
    // An error in a template is the fault of the outermost use, which the last such note names.
    let mut culprits = Vec::new();
    for diagnostic in diagnostics.lines() {
        let mut fields = diagnostic.splitn(4, ':');
        let mut number = || fields.next()?.parse::<usize>().ok();
        let place = number().zip(number());
        if diagnostic.contains(" error: ") {
            culprits.push(place);
        } else if USES.iter().any(|words| diagnostic.contains(words)) {
            culprits.pop();
            culprits.push(place);
        }
    }
    let culprits = culprits.into_iter().flatten();
    culprits.filter(|&(index, line)| programs[index].drop_line(line)).collect()
}

/// Each program has its own namespace, and its index as its file name.
fn translation_unit(programs: &[Program]) -> String {
    let noise: String = noise().iter().map(|byte| format!("{byte},")).collect();
    let mut text = format!(
        "constexpr int THREADS = {THREADS};
        alignas(256) const unsigned char NOISE[{MEMORY_BYTES}] = {{{noise}}};
        {}{PRELUDE}",
        include_str!("host.h")
    );
    let mut calls = String::new();
    for (index, program) in programs.iter().enumerate() {
        text += &format!("namespace p{index} {{\n#line 1 \"{index}\"\n{}", program.source());
        text += "static_assert(sizeof(Memory) * THREADS <= sizeof(NOISE)); }\n";
        let inputs: String =
            program.inputs.as_flattened().iter().map(|x| format!("{x},")).collect();
        let has_noise = program.memory != Memory::Zeros;
        let is_compared = program.memory == Memory::ComparedNoise;
        calls += &format!(
            "{{ static const uint inputs[] = {{{inputs}}};
            launch(Run(p{index}::run), inputs, sizeof(p{index}::Memory), {has_noise}, {is_compared}); }}\n"
        );
    }
    format!("{text}#line 1 \"main\"\nint main() {{\n{calls}}}\n")
}

struct Compiler {
    name: &'static str,
    version: Vec<u8>,
}

static COMPILER: LazyLock<Compiler> = LazyLock::new(|| {
    let find = |name| {
        let version = Command::new(name).arg("--version").output().ok()?.stdout;
        Some(Compiler { name, version })
    };
    let found = ["clang++-16", "clang++"].into_iter().find_map(find);
    found.expect("this test needs clang++: run `cargo xtask setup`")
});
