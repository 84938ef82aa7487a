//! The report in words and rows, for the terminal and for the HTML page.

use std::{fmt, time::Duration};

use super::{Report, histogram::Distribution, named::NamedTime, passes};
use crate::timing::{
    figure::Figure,
    part::FramePart,
    spans::MAX_SPANS,
    verdict::Verdict,
    words::{Millis, printable},
};

/// Past this many passes of a kind, only the longest have rows of their own.
const ROWS_OF_A_KIND: usize = 5;

/// One line of the table of times.
pub(in crate::timing) struct ReportRow<'a> {
    /// It can be a user's text.
    pub name: &'a str,
    /// Whether it is a part of the row above.
    pub nested: bool,
    /// The mean, p50, p95, p99 and maximum. Under users' names only the first and the last are kept.
    /// All are of a whole frame, however many times the thing ran in it.
    pub times: [Option<Duration>; 5],
    pub note: String,
}

impl<'a> ReportRow<'a> {
    pub const HEADINGS: [&'static str; 5] = Distribution::NAMES;

    fn new(name: &'a str, figure: Option<Figure<Distribution>>) -> Self {
        let times = figure.map(Figure::value).map_or([None; 5], |times| times.to_array().map(Some));
        let note = figure.map_or("unavailable", |figure| if figure.is_estimated() { "estimated" } else { "" });
        Self { name, nested: false, times, note: note.to_owned() }
    }

    fn named(time: &'a NamedTime, kind: &str) -> Self {
        let note = match time.runs_per_frame() {
            0.995..1.005 => kind.to_owned(),
            runs @ 0.5.. => format!("{kind}, {} a frame of {}", round(runs), Millis(time.mean())),
            _ => format!("{kind}, {} in all of {}", time.count(), Millis(time.mean())),
        };
        let times = [Some(time.per_frame()), None, None, None, Some(time.max_per_frame())];
        Self { name: time.name(), nested: true, times, note }
    }

    pub fn cells(&self) -> [String; 5] {
        self.times.map(|time| time.map_or("-".into(), |time| format!("{:#}", Millis(time))))
    }
}

impl Report {
    pub(in crate::timing) fn rows(&self) -> Vec<ReportRow<'_>> {
        let mut rows = vec![
            ReportRow::new("Frame time", self.frame_time),
            ReportRow::new("Latency", self.latency),
            ReportRow::new("Animation error", self.animation_error),
        ];
        let has_idled = self.time(FramePart::Idle).is_some_and(|idle| !idle.max.is_zero());
        for &part in FramePart::ALL.iter().filter(|&&part| part != FramePart::Idle || has_idled) {
            let nested = matches!(part, FramePart::Snapshot | FramePart::Stage(_));
            rows.push(ReportRow { nested, ..ReportRow::new(part.name(), self.time(part).map(Figure::Measured)) });
            match part {
                FramePart::App => rows.extend(self.spans.iter().map(|span| ReportRow::named(span, "span"))),
                FramePart::Gpu => self.add_pass_rows(&mut rows),
                _ => {}
            }
        }
        rows
    }

    fn add_pass_rows<'a>(&'a self, rows: &mut Vec<ReportRow<'a>>) {
        for group in passes::groups(&self.passes) {
            if group.passes.len() > ROWS_OF_A_KIND {
                let note = format!("{} passes together, of which the longest follow", group.passes.len());
                let times = [Some(group.time), None, None, None, None];
                rows.push(ReportRow { name: group.kind, nested: true, times, note });
            }
            rows.extend(group.passes.iter().take(ROWS_OF_A_KIND).map(|pass| ReportRow::named(pass, "pass")));
        }
    }

    /// Each piece of advice as two labelled lines.
    pub(in crate::timing) fn advice_lines(&self) -> Vec<(&'static str, String)> {
        let advice = self.advice();
        let lines = advice.iter().flat_map(|it| [("Cause", printable(it.cause())), ("Try", it.remedy().to_owned())]);
        match (advice.is_empty(), self.verdict()) {
            (true, Some(Verdict::DisplayBound)) => {
                let but =
                    if self.hitch_count > 0 { ", but for hitches that are short or have no known cause" } else { "" };
                vec![("Try", format!("nothing: the game keeps up with the display{but}"))]
            }
            _ => lines.collect(),
        }
    }

    /// Whether the stretches say more than the verdict does.
    pub(in crate::timing) fn has_stretches(&self) -> bool {
        self.stretches.len() > 1 || self.stretches.iter().any(|stretch| stretch.name().is_some())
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
        let rate =
            self.fps().zip(self.one_percent_low_fps()).zip(self.tenth_percent_low_fps()).map(|((fps, low), lowest)| {
                format!("{fps:.1} a second; 1% low {low:.1}, 0.1% low {lowest:.1}; hitches: {}", self.hitch_count)
            });
        let missed = self.missed.zip(self.refresh_hz()).map(|(missed, hz)| {
            let note = if missed.is_estimated() { " (estimated)" } else { "" };
            format!("{hz:.2} Hz; missed refreshes: {}{note}", missed.value())
        });
        let counters = self.counters.map(|mean| {
            let [visible, triangles] = [mean.visible_instances, mean.triangles]
                .map(|count| count.map_or("unavailable".into(), |count| format!("{count:.0}")));
            let scale = mean.scale_percent.map(|percent| format!(", 3D scale {percent:.0}%")).unwrap_or_default();
            format!(
                "draw calls {:.0}, state changes {:.0}, visible instances {visible}, triangles {triangles}, \
                 bytes uploaded {:.0}{scale}",
                mean.draw_calls, mean.state_changes, mean.upload_bytes
            )
        });
        let or_unavailable = |fact: Option<String>| fact.unwrap_or_else(|| "unavailable".into());
        let mut facts = vec![
            ("Frames", frames),
            ("Frame rate", or_unavailable(rate)),
            ("Display", missed.unwrap_or_else(|| "no known refresh rate; missed refreshes unavailable".into())),
            ("Per frame", or_unavailable(counters)),
        ];
        facts.extend(self.device.as_ref().map(|(name, is_software)| {
            let note =
                if *is_software { ". It is software: the CPU does the GPU's work, many times more slowly" } else { "" };
            ("Device", format!("{}{note}", printable(name)))
        }));
        facts.extend(self.memory.map(|(latest, peak)| {
            let mib = |bytes| format!("{:.1}", bytes as f64 / f64::from(1 << 20));
            let kinds: Vec<_> = latest.by_kind().map(|(kind, bytes)| format!("{kind} {}", mib(bytes))).collect();
            ("GPU memory", format!("{} MiB: {}; at most {}", mib(latest.total()), kinds.join(", "), mib(peak)))
        }));
        let own = self
            .own_counters
            .iter()
            .map(|own| format!("{:?} {} (at most {})", own.name(), round(own.mean()), round(own.max())));
        facts.extend(own.reduce(|list, next| list + ", " + &next).map(|list| ("Counters", list)));
        if let omitted @ 1.. = self.omitted_spans {
            facts.push((
                "Left out",
                format!("{omitted} spans, past a frame's {MAX_SPANS} a thread, count in the totals alone"),
            ));
        }
        facts
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.diagnosis() {
            Some(diagnosis) => {
                writeln!(f, "{:12}{}", "Verdict", diagnosis.verdict())?;
                writeln!(f, "{:12}{}", "Limited by", diagnosis.shares)?;
                writeln!(f, "{:12}{}", "Evidence", diagnosis.evidence())?;
                writeln!(f, "{:12}{}", "What if", diagnosis.what_if())?;
            }
            None => writeln!(f, "{:12}unavailable until two frames in a row have been drawn", "Verdict")?,
        }
        for (label, fact) in self.advice_lines().into_iter().chain(self.facts()) {
            writeln!(f, "{label:12}{fact}")?;
        }

        let rows = self.rows();
        let names: Vec<_> =
            rows.iter().map(|row| if row.nested { "  " } else { "" }.to_owned() + &printable(row.name)).collect();
        let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0).min(40);
        write!(f, "\n{:width$}", "milliseconds")?;
        ReportRow::HEADINGS.iter().try_for_each(|heading| write!(f, " {heading:>8}"))?;
        for (row, name) in rows.iter().zip(names) {
            write!(f, "\n{name:width$}")?;
            row.cells().iter().try_for_each(|cell| write!(f, " {cell:>8}"))?;
            if !row.note.is_empty() {
                write!(f, "  {}", row.note)?;
            }
        }
        if self.has_stretches() {
            f.write_str("\n\nStretches")?;
            self.stretches.iter().try_for_each(|stretch| write!(f, "\n  {stretch}"))?;
        }
        if !self.hitches.is_empty() {
            write!(f, "\n\nWorst hitches, of {}", self.hitch_count)?;
        }
        self.hitches.iter().try_for_each(|hitch| write!(f, "\n  {hitch}"))
    }
}

/// To two decimal places at most.
fn round(value: f64) -> f64 {
    if value.abs() < 1e9 { (value * 100.0).round() / 100.0 } else { value }
}
