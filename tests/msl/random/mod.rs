//! Random kernels, run on the adapter and, compiled as C++ by clang, on the CPU.
//!
//! A seed picks one of the [`areas`], and everything about its program.
//! `TOMBAC_SEEDS=first..end` picks the seeds, to repeat a failure or to go further.

mod adapter;
mod areas;
mod clang;
mod dice;
mod program;

use std::ops::Range;
use std::sync::Mutex;
use std::thread;

use self::clang::Answer;
use self::program::Program;
use crate::fixture::scaled;

/// How many programs one run of clang compiles.
const BATCH: usize = 50;

#[test]
fn random_kernels_agree_with_clang() {
    let seeds =
        std::env::var("TOMBAC_SEEDS").map_or(0..scaled(300, 2000), |text| parse_range(&text));
    let seeds = Vec::from_iter(seeds);
    let batches = Mutex::new(seeds.chunks(BATCH));
    let next_batch = || batches.lock().unwrap().next();
    let work = || Vec::from_iter(std::iter::from_fn(next_batch).flat_map(failures_among));
    let failures: Vec<String> = thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let workers = Vec::from_iter((0..cores).map(|_| scope.spawn(work)));
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    let (failed, all) = (failures.len(), seeds.len());
    assert!(failed == 0, "{failed} of {all} programs differ:\n{}", failures.concat());
}

fn parse_range(text: &str) -> Range<u64> {
    let (first, end) = text.split_once("..").expect("TOMBAC_SEEDS has the form first..end");
    first.parse().unwrap()..end.parse().unwrap()
}

/// Describes each of these programs that differs.
fn failures_among(seeds: &[u64]) -> Vec<String> {
    let mut programs = Vec::from_iter(seeds.iter().map(|&seed| areas::program(seed)));
    let answers = clang::answers(&mut programs);
    let mut cases = Vec::from_iter(programs.into_iter().zip(answers));

    // Much of a driver's time goes on a kernel whatever its size, so programs share one.
    cases.sort_by_key(|(program, _)| program.fast_math);
    let modes = cases.chunk_by(|(a, _), (b, _)| a.fast_math == b.fast_math);
    let mut failures = Vec::new();
    for together in modes.flat_map(|cases| cases.chunks(adapter::PROGRAMS_PER_KERNEL)) {
        let Err(fault) = adapter::compare(together) else { continue };
        let alone =
            together.chunks(1).filter_map(|one| Some(describe(one, &adapter::compare(one).err()?)));
        match Vec::from_iter(alone) {
            culprits if culprits.is_empty() => failures.push(describe(together, &fault)),
            culprits => failures.extend(culprits),
        }
    }
    failures
}

/// Saves the source of the kernel, and says where.
fn describe(cases: &[(Program, Answer)], fault: &str) -> String {
    let programs = Vec::from_iter(cases.iter().map(|(program, _)| program));
    let file = clang::directory().join(format!("{}.metal", programs[0].seed));
    std::fs::write(&file, adapter::source(&programs)).unwrap();
    let seeds =
        programs.iter().map(|program| format!("seed {} ({}), ", program.seed, program.area));
    format!("{}{}: {fault}\n", String::from_iter(seeds), file.display())
}
