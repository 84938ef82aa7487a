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

    /// Whether it is a stage, a span or a pass, which only explain.
    fn is_part(&self) -> bool {
        self.subject.is_named() || self.kind() == "stage"
    }

    pub(super) fn label(&self) -> String {
        if self.subject.is_named() {
            format!("{} \"{}\"", self.kind(), self.name())
        } else {
            format!("{}, {}", self.name(), self.statistic())
        }
    }

    pub(super) fn cells(&self) -> [String; 5] {
        let [before, after] = self.times().map(|time| format!("{:#}", Millis(time)));
        let is_tenfold = self.percent().is_some_and(|percent| percent >= 900.0);
        let show = |percent: f64, digits: usize| match is_tenfold {
            true => format!("x{:.0}", percent / 100.0 + 1.0),
            false => format!("{percent:+.digits$}%"),
        };
        let percent = self.percent().map_or("-".into(), |percent| show(percent, 1));
        let interval = match self.interval {
            Some([low, _]) if self.has_too_few_runs() && low > 0.0 => format!("over {low:+.0}%"),
            Some([_, high]) if self.has_too_few_runs() && high < 0.0 => format!("under {high:+.0}%"),
            _ if self.has_too_few_runs() => "too few runs".into(),
            Some([low, high]) => format!("{} to {}", show(low, 0), show(high, 0)),
            None => "-".into(),
        };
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
        let how_much =
            if self.interval.is_some() { format!("{percent} ({interval})") } else { self.outcome.name().into() };
        format!("{}: {before} to {after} ms, {how_much}", self.label())
    }
}

impl Comparison {
    pub(super) fn verdict(&self) -> &'static str {
        match (self.is_regression(), self.doubt()) {
            (true, _) => "regression",
            (false, Some(_)) => "no regression, but unsure",
            (false, None) => "no regression",
        }
    }

    /// A change that would be a regression if it were sure. A tail is unsure in most short runs, and would drown the rest.
    fn doubt(&self) -> Option<&Change> {
        self.changes.iter().find(|change| change.outcome == ChangeOutcome::Unsure && change.statistic != Statistic::P99)
    }

    /// The change that decides the verdict.
    pub(super) fn summary(&self) -> String {
        match (self.changes.iter().find(|change| change.is_regression()), self.doubt()) {
            (Some(change), _) => change.in_words(),
            (None, Some(change)) => format!("{}. That may be noise: take more runs", change.in_words()),
            (None, None) => format!("no frame time or side has surely grown by more than {}%", self.threshold),
        }
    }

    /// The facts that follow the verdict, each with its label.
    pub(super) fn facts(&self) -> Vec<(&'static str, String)> {
        let parts = self.changes.iter().filter(|change| change.is_part());
        let grown = parts.filter(|change| matches!(change.outcome, ChangeOutcome::Slower | ChangeOutcome::New));
        let regression = self.changes.iter().find(|change| change.is_regression());
        // Where the game has no span for what grew, a stage that grew a little must not take the blame.
        let explains = |part: &&Change| match regression.or(self.doubt()) {
            Some(whole) => part.growth() > whole.growth() / 4.0,
            None => part.outcome == ChangeOutcome::New && self.matters(part),
        };
        let most = grown.filter(explains).max_by(|a, b| a.growth().total_cmp(&b.growth()));
        let [before, after] = self.runs;
        let runs = ("Runs", format!("{before} before and {after} after, with a threshold of {}%", self.threshold));
        let notes = self.notes.iter().map(|note| ("Note", note.clone()));
        // Without a regression, what matters is what was gained.
        let fell = |change: &&Change| {
            matches!(change.outcome, ChangeOutcome::Faster | ChangeOutcome::Gone) && self.matters(change)
        };
        let gains = self.changes.iter().filter(fell).filter(|_| regression.is_none());
        let whole = gains.clone().find(|change| matches!(change.kind(), "frame" | "side"));
        let is_why = |part: &&Change| whole.is_some_and(|whole| part.growth() < whole.growth() / 4.0);
        let part =
            gains.filter(|change| change.is_part()).filter(is_why).min_by(|a, b| a.growth().total_cmp(&b.growth()));
        let leads = [("Grew most", most), ("Faster", whole), ("Fell most", part)];
        let leads = leads.into_iter().filter_map(|(label, change)| Some((label, change?.in_words())));
        leads.chain([runs]).chain(notes).collect()
    }

    /// A stage, span or pass matters if it changed by a hundredth of the busiest side, or takes a tenth.
    fn matters(&self, change: &Change) -> bool {
        let sides = self.changes.iter().filter(|change| change.subject.is_side());
        let busiest = sides.flat_map(|side| side.times).fold(0.0, f64::max);
        let has_changed = change.outcome != ChangeOutcome::Same && change.growth().abs() > busiest / 100.0;
        !change.is_part() || has_changed || change.times[0].max(change.times[1]) >= busiest / 10.0
    }

    /// The changes that have rows, and a sentence on the rest if there are any.
    pub(super) fn rows(&self) -> (Vec<&Change>, Option<String>) {
        let rows: Vec<_> =
            self.changes.iter().filter(|change| !change.subject.is_named() || self.matters(change)).collect();
        let rest = self.changes.len() - rows.len();
        (rows, (rest > 0).then(|| format!("Spans and passes that are too small to matter: {rest}. The JSON has them.")))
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
        let (rows, rest) = self.rows();
        let rows: Vec<_> = rows.into_iter().map(|change| (label(change), change.cells())).collect();
        let width = rows.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0).min(40);
        let headings = (String::new(), Change::HEADINGS.map(String::from));
        for (label, [before, after, percent, interval, outcome]) in [headings].into_iter().chain(rows) {
            let line = format!("{label:width$} {before:>9} {after:>9} {percent:>8} {interval:>16}  {outcome}");
            write!(f, "\n{}", line.trim_end())?;
        }
        rest.iter().try_for_each(|rest| write!(f, "\n\n{rest}"))
    }
}
