//! Results as a table and as JSON.

use std::fmt;

use crate::rows::{Measure, ROWS, Row, SHADERS_LIMIT};

/// The medians of a row.
pub struct Outcome {
    pub row: &'static Row,
    pub ours: f64,
    pub baseline: f64,
}

impl Outcome {
    fn ratio(&self) -> f64 {
        self.ours / self.baseline
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [ours, baseline] = [self.ours, self.baseline].map(|value| match self.row.measure {
            Measure::Bytes => format!("{:.1} MiB", value / f64::from(1 << 20)),
            _ if value < 1e-3 => format!("{:.1} µs", value * 1e6),
            _ => format!("{:.2} ms", value * 1e3),
        });
        f.write_str(&line(self.row.name, [&ours, &baseline], self.ratio(), self.row.limit))
    }
}

pub fn heading() -> String {
    format!("{:<17}{:>12}{:>12}{:>8}{:>8}", "name", "ours", "baseline", "ratio", "limit")
}

/// The line for the geometric mean, if every shader was run.
pub fn mean_of_shaders(outcomes: &[Outcome]) -> Option<String> {
    let ratios: Vec<_> =
        outcomes.iter().filter(|it| it.row.is_shader()).map(Outcome::ratio).collect();
    let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
    (ratios.len() == ROWS.iter().filter(|row| row.is_shader()).count())
        .then(|| line("shaders' mean", ["", ""], mean, SHADERS_LIMIT))
}

fn line(name: &str, [ours, baseline]: [&str; 2], ratio: f64, limit: f64) -> String {
    let verdict = if ratio <= limit { "" } else { "  missed" };
    format!("{name:<17}{ours:>12}{baseline:>12}{ratio:>8.2}{limit:>8.2}{verdict}")
}

pub fn json(outcomes: &[Outcome]) -> String {
    let object = |outcome: &Outcome| {
        let (Outcome { row, ours, baseline }, ratio) = (outcome, outcome.ratio());
        let name = row.name;
        format!(
            r#"  {{"name": "{name}", "ours": {ours}, "baseline": {baseline}, "ratio": {ratio}}}"#
        )
    };
    format!("[\n{}\n]", outcomes.iter().map(object).collect::<Vec<_>>().join(",\n"))
}
