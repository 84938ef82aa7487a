//! The flags that say where a timing report goes.

use std::path::PathBuf;

use clap::Args;
use framewright::{Config, Report};
use serde_json::Value;

use crate::output::{
    claims::Claims,
    json::to_json,
    text::{print, write_file},
};

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Report")]
pub struct ReportArgs {
    /// Print one JSON object in place of the summary, and nothing else.
    #[arg(long)]
    pub json: bool,
    /// Write a Chrome trace, which Perfetto opens.
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Write a row for each frame.
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write a page with the verdict, plots and a timeline.
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

impl ReportArgs {
    pub fn claims(&self) -> Claims {
        Claims::default().writes("--trace", &self.trace).writes("--csv", &self.csv).writes("--html", &self.html)
    }

    /// Makes the history long enough for the files to hold a run of `frames`, or the last few minutes of an open one.
    pub fn configure(&self, config: Config, frames: Option<u64>) -> Config {
        if self.trace.is_none() && self.csv.is_none() && self.html.is_none() {
            return config;
        }
        config.with_history(frames.unwrap_or(10_000).clamp(64, 100_000) as usize)
    }

    /// Prints the report and writes its files. With `--json`, the members of the object `extra` are printed too.
    pub fn publish(&self, report: &Report, extra: Value) -> anyhow::Result<()> {
        // One that fails must not cost the others.
        let printed = if self.json { to_json(report, extra).and_then(print) } else { print(report) };
        let written = [
            self.trace.as_deref().map(|path| write_file(path, |file| report.write_trace(file))),
            self.csv.as_deref().map(|path| write_file(path, |file| report.write_csv(file))),
            self.html.as_deref().map(|path| write_file(path, |file| report.write_html(file))),
        ];
        written.into_iter().flatten().chain([printed]).collect()
    }
}
