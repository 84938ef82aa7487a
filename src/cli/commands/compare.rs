//! `framewright compare`: says what got slower between two sets of runs, and fails on a regression.

use std::{
    fs::File,
    path::{Path, PathBuf},
    process::ExitCode,
};

use anyhow::Context;
use clap::Args;
use framewright::timing::{Comparison, RunTimes};

use crate::{
    flags::parse,
    output::{
        claims::Claims,
        text::{print, write_file},
    },
};

/// A failure is 1, and a mistake in the arguments is 2.
const REGRESSION: u8 = 3;

#[derive(Args, Debug)]
#[command(override_usage = "framewright compare [OPTIONS] <BEFORE> <AFTER>\n       \
                            framewright compare [OPTIONS] --before <FILE>... --after <FILE>...")]
pub struct Compare {
    /// A run before the change, from `--json` or `Report::write_json`.
    #[arg(value_name = "BEFORE", required_unless_present = "before", conflicts_with_all = ["before", "after"], requires = "second")]
    first: Option<PathBuf>,
    /// A run after the change.
    #[arg(value_name = "AFTER")]
    second: Option<PathBuf>,
    /// Several runs before the change.
    #[arg(long, value_name = "FILE", num_args = 1.., requires = "after")]
    before: Vec<PathBuf>,
    /// Several runs after the change.
    #[arg(long, value_name = "FILE", num_args = 1.., requires = "before")]
    after: Vec<PathBuf>,
    /// Exit with status 3 if a frame time or a side has surely grown, and by more than this.
    #[arg(long, value_name = "PERCENT", default_value_t = 10.0, value_parser = parse::percent)]
    threshold: f64,
    /// Print one JSON object in place of the table.
    #[arg(long)]
    json: bool,
    /// Write a page with a bar for each change.
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

impl Compare {
    pub fn run(&self) -> anyhow::Result<ExitCode> {
        let sides = [(&self.first, &self.before), (&self.second, &self.after)];
        let sides = sides.map(|(one, several)| one.iter().chain(several).collect::<Vec<_>>());
        Claims::default().reads("one of the runs", sides.iter().flatten()).writes("--html", &self.html).check()?;
        let [before, after] = sides.map(|runs| runs.into_iter().map(|path| read(path)).collect::<Result<Vec<_>, _>>());
        let comparison = Comparison::new(&before?, &after?, self.threshold)?;

        let printed = if self.json {
            let mut json = Vec::new();
            comparison.write_json(&mut json)?;
            print(String::from_utf8(json)?.trim_end())
        } else {
            print(&comparison)
        };
        self.html.iter().try_for_each(|path| write_file(path, |file| comparison.write_html(file))).and(printed)?;
        Ok(if comparison.is_regression() { REGRESSION.into() } else { ExitCode::SUCCESS })
    }
}

fn read(path: &Path) -> anyhow::Result<RunTimes> {
    let file = File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
    RunTimes::read(file).with_context(|| format!("cannot compare {}", path.display()))
}
