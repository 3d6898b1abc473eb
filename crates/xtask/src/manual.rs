//! The whole programs in the manual build with the README's dependencies alone, and run.
//!
//! A doctest can't show that: it sees every crate that its own package depends on.

use std::process::Command;

use crate::build::{self, Profile};
use crate::pictures::Configuration;
use crate::process::{self, Result};
use crate::rustc;

/// The pages that have such programs.
const PAGES: [&str; 2] = ["README.md", "docs/kit.md"];

pub fn run_programs(configuration: &Configuration) -> Result {
    let [tombac, kit] = build::libraries(Profile::Debug, ["tombac", "tombac_kit"])?;
    let libraries = [("tombac", tombac), ("tombac_kit", kit)];
    let folder = process::empty_scratch("manual")?;
    let (source, program) = (folder.join("main.rs"), folder.join("main"));
    for page in PAGES {
        let text = std::fs::read_to_string(process::workspace().join(page))?;
        let blocks = text.split("```rust\n").skip(1).filter_map(|rest| rest.split("```").next());
        let programs = Vec::from_iter(blocks.filter(|block| block.contains("fn main")));
        if programs.is_empty() {
            return Err(format!("{page} has no whole program").into());
        }
        for code in programs {
            std::fs::write(&source, code)?;
            let mut rustc = rustc::command(Profile::Debug, &libraries)?;
            process::run(rustc.arg("--edition=2024").arg(&source).arg("-o").arg(&program))
                .and_then(|()| process::run(configuration.apply(&mut Command::new(&program))))
                .map_err(|error| format!("a program of {page}: {error}"))?;
        }
    }
    Ok(())
}
