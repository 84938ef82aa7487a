//! A comparison in words and rows, for the terminal and for the HTML page.

use std::fmt;

use super::{
    Comparison,
    change::{Change, ChangeOutcome},
    run::Statistic,
};
use crate::timing::words::{Millis, printable};

impl Change {
    pub(super) const HEADINGS: [&'static str; 5] = ["before ms", "after ms", "change", "95% interval", ""];

    pub(super) fn label(&self) -> String {
        if self.subject.is_named() {
            format!("{} \"{}\"", self.kind(), self.name())
        } else {
            format!("{}, {}", self.name(), self.statistic())
        }
    }

    pub(super) fn cells(&self) -> [String; 5] {
        let [before, after] = self.times().map(|time| format!("{:#}", Millis(time)));
        let percent = self.percent().map_or("-".into(), |percent| format!("{percent:+.1}%"));
        let interval = self.interval.map_or("-".into(), |[low, high]| format!("{low:+.0}% to {high:+.0}%"));
        [
            before,
            after,
            percent,
            interval,
            if self.outcome == ChangeOutcome::Same { "" } else { self.outcome.name() }.into(),
        ]
    }

    fn in_words(&self) -> String {
        let [before, after, percent, interval, _] = self.cells();
        let how_much = if self.interval.is_some() { format!("{percent} ({interval})") } else { "new".into() };
        format!("{}: {before} to {after} ms, {how_much}", self.label())
    }
}

impl Comparison {
    pub(super) fn verdict(&self) -> &'static str {
        if self.is_regression() { "regression" } else { "no regression" }
    }

    /// The change that decides the verdict.
    pub(super) fn summary(&self) -> String {
        // A tail is unsure in most short runs, which would drown the cases that call for more of them.
        let first = |outcome| {
            let is_news = |change: &&Change| outcome == ChangeOutcome::Regression || change.statistic != Statistic::P99;
            self.changes.iter().filter(is_news).find(|change| change.outcome == outcome)
        };
        match (first(ChangeOutcome::Regression), first(ChangeOutcome::Unsure)) {
            (Some(change), _) => change.in_words(),
            (None, Some(change)) => format!("{}. That may be noise: take more runs", change.in_words()),
            (None, None) => format!("no frame time or side has surely grown by more than {}%", self.threshold),
        }
    }

    /// The facts that follow the verdict, each with its label.
    pub(super) fn facts(&self) -> Vec<(&'static str, String)> {
        let parts = self.changes.iter().filter(|change| change.subject.is_named() || change.kind() == "stage");
        let grown = parts.filter(|change| matches!(change.outcome, ChangeOutcome::Slower | ChangeOutcome::New));
        let regression = self.changes.iter().find(|change| change.is_regression());
        // Where the game has no span for what grew, a stage that grew a little must not take the blame.
        let explains = |part: &&Change| regression.is_some_and(|whole| part.growth() > whole.growth() / 4.0);
        let most = grown.filter(explains).max_by(|a, b| a.growth().total_cmp(&b.growth()));
        let [before, after] = self.runs;
        let runs = ("Runs", format!("{before} before and {after} after, with a threshold of {}%", self.threshold));
        let notes = self.notes.iter().map(|note| ("Note", note.clone()));
        most.map(|change| ("Grew most", change.in_words())).into_iter().chain([runs]).chain(notes).collect()
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (label, fact) in
            [("Verdict", self.verdict().into()), ("Evidence", self.summary())].into_iter().chain(self.facts())
        {
            writeln!(f, "{label:12}{}", printable(&fact))?;
        }
        let label =
            |change: &Change| if change.kind() == "stage" { "  " } else { "" }.to_owned() + &printable(&change.label());
        let rows: Vec<_> = self.changes.iter().map(|change| (label(change), change.cells())).collect();
        let width = rows.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0).min(40);
        let headings = (String::new(), Change::HEADINGS.map(String::from));
        for (label, [before, after, percent, interval, outcome]) in [headings].into_iter().chain(rows) {
            let line = format!("{label:width$} {before:>9} {after:>9} {percent:>8} {interval:>16}  {outcome}");
            write!(f, "\n{}", line.trim_end())?;
        }
        Ok(())
    }
}
