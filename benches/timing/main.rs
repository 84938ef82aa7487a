//! Checks the pacer and the diagnosis against the real clock: `cargo bench --bench timing [-- PART]`.
//!
//! The tests make the same promises on simulated time. This needs lavapipe, Weston and two idle cores.

mod jitter;
mod latency;
mod overhead;
mod start;
mod what_if;

use std::{env, process::ExitCode};

use anyhow::Result;

/// Each figure is the median of this many runs.
const RUNS: usize = 5;

#[derive(Default)]
struct Scoreboard {
    missed: usize,
}

impl Scoreboard {
    fn check(&mut self, is_met: bool, target: &str, found: String) {
        println!("{:6} {target:72} {found}", if is_met { "met" } else { "MISSED" });
        self.missed += usize::from(!is_met);
    }
}

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

fn main() -> Result<ExitCode> {
    // `cargo test --all-targets` runs benchmarks too, unoptimised and without this flag.
    if !env::args().any(|argument| argument == "--bench") {
        return Ok(ExitCode::SUCCESS);
    }
    let wanted: Vec<_> = env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    type Part = fn(&mut Scoreboard) -> Result<()>;
    let parts: [(&str, Part); 7] = [
        ("overhead", overhead::run),
        ("jitter", jitter::run),
        ("latency", latency::regimes),
        ("throughput", latency::throughput),
        ("weston", latency::weston),
        ("start", start::run),
        ("what-if", what_if::run),
    ];
    let mut board = Scoreboard::default();
    for (_, part) in parts.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name)) {
        part(&mut board)?;
    }
    Ok(if board.missed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
