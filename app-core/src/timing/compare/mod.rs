//! What got slower between two sets of runs, and whether that is more than noise.

mod change;
mod error;
mod html;
mod interval;
mod run;
mod text;

use std::{
    collections::BTreeSet,
    io::{self, Write},
};

use serde_json::{Value, json};

use self::run::{Statistic, Subject};
pub use self::{change::Change, error::CompareError, run::RunTimes};
use super::{export::buffered, report::kind_of};

/// How the runs after a change differ from those before it. Print it for a table.
///
/// A *regression* is a frame time (its mean, median or 99th percentile) that grew by more than the threshold, with an
/// interval that leaves out zero. The app, the render side and the GPU count too, since vsync hides their growth: each
/// may grow by the threshold's share of the longest of them, or of a quarter of the frame if that is more.
///
/// ```no_run
/// # use framewright_app::timing::*;
/// # fn check(report: &Report) -> Result<(), Box<dyn std::error::Error>> {
/// let before = RunTimes::read(std::fs::File::open("before.json")?)?;
/// let comparison = Comparison::new(&[before], &[RunTimes::of(report)?], 10.0)?;
/// assert!(!comparison.is_regression(), "{comparison}");
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    runs: [usize; 2],
    threshold: f64,
    changes: Vec<Change>,
    notes: Vec<String>,
}

impl Comparison {
    /// Compares runs of the same work. More runs a side narrow the intervals, and `threshold` is in percent.
    pub fn new(before: &[RunTimes], after: &[RunTimes], threshold: f64) -> Result<Self, CompareError> {
        if before.is_empty() || after.is_empty() {
            return Err(CompareError::NoRuns);
        }
        if !(threshold.is_finite() && threshold >= 0.0) {
            return Err(CompareError::BadThreshold);
        }
        let [before, after] = &match_owners([before.to_vec(), after.to_vec()]);
        let subjects: BTreeSet<_> = before.iter().chain(after).flat_map(|run| run.series.keys()).collect();
        let mut changes: Vec<_> = subjects.into_iter().flat_map(|subject| changes([before, after], subject)).collect();
        judge(&mut changes, threshold / 100.0);
        for same_kind in changes.chunk_by_mut(|a, b| a.kind() == b.kind() && a.subject.is_named()) {
            same_kind.sort_by(|a, b| b.growth().total_cmp(&a.growth()));
        }
        Ok(Self { runs: [before.len(), after.len()], threshold, changes, notes: notes(before, after) })
    }

    /// Whether any change is a regression.
    pub fn is_regression(&self) -> bool {
        self.changes.iter().any(Change::is_regression)
    }

    /// The frame time and latency, each side and stage, and then the spans and the passes, by how much they grew.
    /// A figure that some run lacks is left out.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// Writes it as one JSON object.
    pub fn write_json(&self, out: impl Write) -> io::Result<()> {
        let changes = self.changes.iter().map(|change| {
            json!({
                "kind": change.kind(),
                "name": change.name(),
                "statistic": change.statistic(),
                "before_ms": change.times[0],
                "after_ms": change.times[1],
                "percent": change.percent(),
                "interval_percent": change.interval,
                "too_few_runs": change.has_too_few_runs(),
                "outcome": change.outcome.name(),
            })
        });
        let json = json!({
            "regression": self.is_regression(),
            "summary": self.summary(),
            "threshold_percent": self.threshold,
            "runs_before": self.runs[0],
            "runs_after": self.runs[1],
            "changes": changes.collect::<Value>(),
            "notes": self.notes,
        });
        buffered(out, |out| writeln!(out, "{json}"))
    }

    /// Writes one self-contained page, with a bar for each change.
    pub fn write_html(&self, out: impl Write) -> io::Result<()> {
        buffered(out, |out| out.write_all(html::page(self).as_bytes()))
    }
}

/// A pass bears its owner's name. Where some of a kind seem to have gone and others to be new, their owners were only
/// renamed, so they are compared together.
fn match_owners(mut sides: [Vec<RunTimes>; 2]) -> [Vec<RunTimes>; 2] {
    let names =
        |runs: &Vec<RunTimes>| runs.iter().flat_map(RunTimes::passes).map(|(name, _)| name.to_owned()).collect();
    let [before, after]: [BTreeSet<_>; 2] = sides.each_ref().map(names);
    let [gone, new] = [&before - &after, &after - &before];
    let [kinds_gone, kinds_new] =
        [&gone, &new].map(|names| BTreeSet::from_iter(names.iter().map(|name| kind_of(name))));
    for &kind in kinds_gone.intersection(&kinds_new) {
        let renamed: Vec<_> = gone.iter().chain(&new).filter(|name| kind_of(name) == kind).cloned().collect();
        sides.iter_mut().flatten().for_each(|run| run.drop_owners(&renamed, kind));
    }
    sides
}

fn changes(sides: [&[RunTimes]; 2], subject: &Subject) -> Vec<Change> {
    let (statistics, most): (&[_], _) = match subject {
        Subject::Frame => (&Statistic::ALL, usize::MAX),
        Subject::Latency => (&[Statistic::Median], 1),
        // The median of a stage only stands in for a mean that the first release did not write.
        _ => (&[Statistic::Mean, Statistic::Median], if subject.is_side() { 2 } else { 1 }),
    };
    statistics.iter().filter_map(|&statistic| Change::between(sides, subject, statistic)).take(most).collect()
}

/// Stages, spans and passes only explain. Each is one more chance of a false alarm, and those that matter show in a side.
fn judge(changes: &mut [Change], threshold: f64) {
    for statistic in [Statistic::Mean, Statistic::Median, Statistic::P99] {
        // Sides that all idle through most of the frame are too short to time well, or to matter.
        let length = |change: &Change| match change.subject {
            Subject::Frame => change.times[0] / 4.0,
            _ if change.subject.is_side() => change.times[0],
            _ => 0.0,
        };
        let longest_side =
            changes.iter().filter(|change| change.statistic == statistic).map(length).fold(0.0, f64::max);
        for change in changes.iter_mut().filter(|change| change.statistic == statistic) {
            if change.subject == Subject::Frame {
                change.judge(threshold * change.times[0]);
            } else if change.subject.is_side() {
                change.judge(threshold * longest_side);
            }
        }
    }
}

/// What makes the comparison worth less than it seems.
fn notes(before: &[RunTimes], after: &[RunTimes]) -> Vec<String> {
    let runs = || before.iter().chain(after);
    let conditions = Vec::from_iter(runs().flat_map(|run| &run.conditions).collect::<BTreeSet<_>>());
    let differing = conditions.chunk_by(|a, b| a.0 == b.0).filter(|values| values.len() > 1);
    let mut notes = Vec::from_iter(
        differing
            .map(|values| format!("The runs differ in their {}: {} and {}.", values[0].0, values[0].1, values[1].1)),
    );
    if runs().any(|run| run.is_brief) {
        notes.push("A run is from the first release, whose JSON has no spans, passes, maxima or drift. Those are left out, and a little drift is assumed.".into());
    }
    if runs().any(RunTimes::has_gpu_time) && !runs().all(RunTimes::has_gpu_time) {
        notes.push("Only some runs have GPU times, so those are left out.".into());
    }
    if before.len() + after.len() == 2 {
        notes.push(
            "With one run a side, how much runs differ is judged from their drift. Several a side measure it.".into(),
        );
    }
    notes
}
