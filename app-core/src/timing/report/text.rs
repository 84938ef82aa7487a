//! The report in words and rows, for the terminal and for the HTML page.

use std::{fmt, time::Duration};

use super::{Distribution, Millis, NamedTime, Report};
use crate::timing::{Figure, FramePart};

/// One line of the table of times.
pub(in crate::timing) struct Row<'a> {
    /// It can be a user's text.
    pub name: &'a str,
    /// Whether it is a part of the row above.
    pub nested: bool,
    /// The mean, p50, p95, p99 and maximum. Under users' names only the first and the last are kept.
    pub times: [Option<Duration>; 5],
    pub note: &'static str,
}

impl<'a> Row<'a> {
    pub const HEADINGS: [&'static str; 5] = ["mean", "p50", "p95", "p99", "max"];

    fn new(name: &'a str, figure: Option<Figure<Distribution>>) -> Self {
        let times = figure.map(Figure::value).map_or([None; 5], |d| [d.mean, d.p50, d.p95, d.p99, d.max].map(Some));
        let note = figure.map_or("unavailable", |figure| if figure.is_estimated() { "estimated" } else { "" });
        Self { name, nested: false, times, note }
    }

    fn named(time: &'a NamedTime, note: &'static str) -> Self {
        Self { name: time.name(), nested: true, times: [Some(time.mean()), None, None, None, Some(time.max())], note }
    }

    pub fn cells(&self) -> [String; 5] {
        self.times.map(|time| time.map_or("-".into(), |time| format!("{:#}", Millis(time))))
    }
}

impl Report {
    pub(in crate::timing) fn rows(&self) -> Vec<Row<'_>> {
        let mut rows = vec![Row::new("Frame time", self.frame_time), Row::new("Latency", self.latency)];
        for &part in FramePart::ALL {
            let nested = matches!(part, FramePart::Snapshot | FramePart::Stage(_));
            rows.push(Row { nested, ..Row::new(part.name(), self.time(part).map(Figure::Measured)) });
            match part {
                FramePart::App => rows.extend(self.spans.iter().map(|span| Row::named(span, "span"))),
                FramePart::Gpu => rows.extend(self.passes.iter().map(|pass| Row::named(pass, "pass"))),
                _ => {}
            }
        }
        rows
    }

    /// The facts that head a report, each with its label.
    pub(in crate::timing) fn facts(&self) -> Vec<(&'static str, String)> {
        let mut frames = format!("{} drawn, {}", self.drawn, self.mode);
        if self.pacing {
            frames += ", paced";
        }
        for (count, fate) in [(self.skipped, "skipped"), (self.merged, "merged into later ones")] {
            if count > 0 {
                frames += &format!("; {count} {fate}");
            }
        }
        let rate = self.fps().zip(self.one_percent_low_fps()).map(|(fps, low)| {
            format!("{fps:.1} a second; 1% low {low:.1} (from the mean time of the slowest 1% of frames)")
        });
        let missed = self.missed.zip(self.refresh_hz()).map(|(missed, hz)| {
            let note = if missed.is_estimated() { " (estimated)" } else { "" };
            format!("{hz:.2} Hz; missed refreshes: {}{note}", missed.value())
        });
        let counters = self.counters.map(|mean| {
            let visible = mean.visible_instances.map_or("unavailable".into(), |count| format!("{count:.0}"));
            format!(
                "draw calls {:.0}, state changes {:.0}, visible instances {visible}, bytes uploaded {:.0}",
                mean.draw_calls, mean.state_changes, mean.upload_bytes
            )
        });
        let or_unavailable = |fact: Option<String>| fact.unwrap_or_else(|| "unavailable".into());
        vec![
            ("Frames", frames),
            ("Frame rate", or_unavailable(rate)),
            ("Display", missed.unwrap_or_else(|| "no known refresh rate; missed refreshes unavailable".into())),
            ("Per frame", or_unavailable(counters)),
        ]
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.diagnosis() {
            Some(diagnosis) => {
                writeln!(f, "{:12}{}", "Verdict", diagnosis.verdict())?;
                writeln!(f, "{:12}{}", "Evidence", diagnosis.evidence())?;
                writeln!(f, "{:12}{}", "What if", diagnosis.what_if())?;
            }
            None => writeln!(f, "{:12}unavailable until two frames in a row have been drawn", "Verdict")?,
        }
        for (label, fact) in self.facts() {
            writeln!(f, "{label:12}{fact}")?;
        }

        let rows = self.rows();
        let names: Vec<_> =
            rows.iter().map(|row| if row.nested { "  " } else { "" }.to_owned() + &printable(row.name)).collect();
        let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0).min(40);
        write!(f, "\n{:width$}", "milliseconds")?;
        Row::HEADINGS.iter().try_for_each(|heading| write!(f, " {heading:>8}"))?;
        for (row, name) in rows.iter().zip(names) {
            write!(f, "\n{name:width$}")?;
            row.cells().iter().try_for_each(|cell| write!(f, " {cell:>8}"))?;
            if !row.note.is_empty() {
                write!(f, "  {}", row.note)?;
            }
        }
        if !self.hitches.is_empty() {
            f.write_str("\n\nWorst hitches")?;
        }
        self.hitches.iter().try_for_each(|hitch| write!(f, "\n  {hitch}"))
    }
}

/// A terminal would obey control characters.
fn printable(name: &str) -> String {
    name.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
}
