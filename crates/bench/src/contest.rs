//! Runs the two sides of a benchmark in turn, compares what they compute, and takes medians.

use std::ops::Range;
use std::time::{Duration, Instant};

use crate::Result;
use crate::clock::Clock;

/// How often both sides are set up anew, with their devices.
const HEATS: usize = 4;
/// Rounds of a heat that don't count, in which drivers compile and pools fill.
const WARM_UP: usize = 2;
/// The rounds of a heat that count: at least the first number, and more while its time lasts.
const ROUNDS: Range<usize> = 5..50;
const HEAT_TIME: Duration = Duration::from_secs(3);
/// Outputs may differ by this share of the largest, which allows one step of an 8-bit colour.
const TOLERANCE: f32 = 0.005;

#[derive(Clone, Copy)]
pub struct Settings {
    /// Whether to only check that the benchmarks work.
    pub is_small: bool,
    /// Whether to take few rounds on one pair of devices, for a first impression.
    pub is_quick: bool,
    /// The clock of the rows that measure how long something takes from start to end.
    pub elapsed: Clock,
}

impl Settings {
    pub fn size(self, full: u32, small: u32) -> u32 {
        if self.is_small { small } else { full }
    }
}

/// One run of one side.
pub struct Sample {
    pub cost: f64,
    pub output: Vec<f32>,
}

/// A workload that is set up, and can be run again and again.
pub type Side = Box<dyn FnMut() -> Result<Sample>>;
/// Sets up ours, then the baseline.
pub type MakeSides = fn(Settings) -> Result<[Side; 2]>;

/// The median costs of ours and of the baseline.
pub fn hold(make: MakeSides, settings: Settings) -> Result<[f64; 2]> {
    if settings.is_small {
        return round(&mut make(settings)?, 0);
    }
    let mut costs = Vec::new();
    let (heats, heat_time) =
        if settings.is_quick { (1, HEAT_TIME / 3) } else { (HEATS, HEAT_TIME) };
    for _ in 0..heats {
        let mut sides = make(settings)?;
        for index in 0..WARM_UP {
            round(&mut sides, index)?;
        }
        let start = Instant::now();
        let goes_on = |&index: &usize| index < ROUNDS.start || start.elapsed() < heat_time;
        for index in (0..ROUNDS.end).take_while(goes_on) {
            costs.push(round(&mut sides, index)?);
        }
    }
    Ok([0, 1].map(|side| median(costs.iter().map(|round| round[side]).collect())))
}

/// Runs each side once. They take turns at going first.
fn round([ours, baseline]: &mut [Side; 2], index: usize) -> Result<[f64; 2]> {
    let (ours, baseline) = if index.is_multiple_of(2) {
        (ours()?, baseline()?)
    } else {
        let baseline = baseline()?;
        (ours()?, baseline)
    };
    compare(&ours.output, &baseline.output)?;
    Ok([ours.cost, baseline.cost])
}

/// Fails unless the outputs agree, and show something.
pub fn compare(ours: &[f32], baseline: &[f32]) -> Result {
    if ours.len() != baseline.len() {
        let lengths = [ours.len(), baseline.len()];
        return Err(format!("the outputs have different lengths, {lengths:?}").into());
    }
    if baseline.windows(2).all(|pair| pair[0] == pair[1]) {
        return Err("the baseline's output is blank".into());
    }
    let tolerance = TOLERANCE * baseline.iter().fold(0.0, |most, value| value.abs().max(most));
    let agrees = |index: &usize| (ours[*index] - baseline[*index]).abs() <= tolerance;
    match (0..ours.len()).find(|index| !agrees(index)) {
        None => Ok(()),
        Some(index) => {
            let (ours, baseline) = (ours[index], baseline[index]);
            Err(format!("output {index} is {ours}, and the baseline's is {baseline}").into())
        }
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

#[cfg(test)]
mod tests {
    use super::compare;

    #[test]
    fn outputs_must_agree_and_show_something() {
        assert!(compare(&[0.0, 254.0], &[0.0, 255.0]).is_ok());
        for ours in [&[0.0, 253.0][..], &[f32::NAN, 255.0], &[0.0]] {
            assert!(compare(ours, &[0.0, 255.0]).is_err(), "{ours:?}");
        }
        assert!(compare(&[0.0, 0.0], &[0.0, 0.0]).is_err());
    }
}
