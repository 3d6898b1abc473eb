//! `cargo xtask clients`: other people's Metal programs and their tests, taken from the registries,
//! built unchanged under `tombac exec`, and run on the current lavapipe.

mod candle;
mod imgui;
mod llama;
mod metal_cpp;
mod objc2;
mod suites;
mod tally;
mod tinygrad;
mod workshop;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use self::tally::{Exception, Tally};
use self::workshop::Workshop;
use crate::process::{Result, announce};

struct Client {
    name: &'static str,
    /// Gets the client, builds it, and records each of its cases. An error counts as one failure.
    run: fn(&Workshop, &mut Tally) -> Result,
    exceptions: &'static [Exception],
}

const CLIENTS: &[Client] = &[
    Client { name: "ggml", run: llama::backend_ops, exceptions: &[] },
    Client { name: "llama", run: llama::model, exceptions: &[] },
    Client { name: "candle", run: candle::run, exceptions: candle::EXCEPTIONS },
    Client { name: "imgui", run: imgui::run, exceptions: &[] },
    Client { name: "metal-cpp", run: metal_cpp::run, exceptions: metal_cpp::EXCEPTIONS },
    Client { name: "objc2", run: objc2::run, exceptions: objc2::EXCEPTIONS },
    Client { name: "tinygrad", run: tinygrad::run, exceptions: &[] },
];

/// What the command line asks for.
struct Options {
    clients: Vec<&'static Client>,
    /// How many of ggml's cases to run. `None` is all of them.
    sample: Option<usize>,
    seed: u64,
    /// The command to test, in place of an optimised build of the workspace's.
    tombac: Option<PathBuf>,
}

pub fn run(words: &[&str]) -> Result<ExitCode> {
    let workshop = Workshop::open(Options::parse(words)?)?;
    let mut summaries = Vec::new();
    let (mut passed, mut failed) = (0, 0);
    for client in &workshop.options.clients {
        announce(client.name);
        let (mut tally, start) = (Tally::new(client.exceptions), Instant::now());
        match (client.run)(&workshop, &mut tally) {
            Ok(()) if tally.passed + tally.failed == 0 => tally.fail(client.name, "no case ran"),
            Ok(()) => {}
            Err(error) => tally.fail(client.name, &error.to_string()),
        }
        summaries.push(format!("{:10} {:5} s  {tally}", client.name, start.elapsed().as_secs()));
        (passed, failed) = (passed + tally.passed, failed + tally.failed);
    }
    println!("\n{}\n{passed} passed, {failed} failed", summaries.join("\n"));
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

impl Options {
    fn parse(words: &[&str]) -> Result<Self> {
        let mut options = Self { clients: Vec::new(), sample: Some(1000), seed: 1, tombac: None };
        let mut words = words.iter();
        while let Some(&word) = words.next() {
            let mut value = || words.next().ok_or(format!("`{word}` needs a value"));
            let not_a_number = |_| format!("`{word}` needs a number");
            match word {
                "--all" => options.sample = None,
                "--sample" => options.sample = Some(value()?.parse().map_err(not_a_number)?),
                "--seed" => options.seed = value()?.parse().map_err(not_a_number)?,
                "--tombac" => options.tombac = Some(std::path::absolute(value()?)?),
                name => {
                    let names: Vec<_> = CLIENTS.iter().map(|client| client.name).collect();
                    let unknown = format!("`{name}` is no client; they are {}", names.join(", "));
                    options.clients.push(CLIENTS.iter().find(|it| it.name == name).ok_or(unknown)?);
                }
            }
        }
        if options.clients.is_empty() {
            options.clients.extend(CLIENTS);
        }
        Ok(options)
    }
}
