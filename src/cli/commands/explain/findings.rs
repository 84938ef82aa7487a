//! What `explain` found, in words, as text and as JSON.

use std::{cmp::Reverse, fmt, time::Duration};

use framewright::{DeviceInfo, glam::UVec2, timing::Counters};
use serde_json::{Value, json};

use super::{
    describe::{Description, count},
    frame::FrameChoice,
    search::{Estimate, MINOR, RESOLUTION, Rest, SuspectKind},
    stopwatch::FrameTimer,
};
use crate::output::text::one_line;

/// A narrower suspect is the cause if it saves this share of what the dearest does.
const ABOUT_AS_DEAR: f64 = 0.75;
const MOST_OF_A_HITCH: f64 = 0.6;

/// Times are in milliseconds.
pub struct Findings {
    pub frame: u64,
    pub choice: FrameChoice,
    /// The earlier frame that was drawn in its place, since it only did that one's uploads.
    pub changed_in: Option<u64>,
    /// What each side took for it in the run.
    pub recorded: Option<String>,
    /// Why drawing it again does not show what made it slow. There are no suspects then.
    pub mismatch: Option<String>,
    /// If it was a hitch, the share of its time that usual frames did not take.
    pub growth: Option<f64>,
    pub device: DeviceInfo,
    pub size: UVec2,
    pub counters: Counters,
    pub stopwatch: FrameTimer,
    pub whole: Estimate,
    /// Dearest first, and those that were not timed last.
    pub ranking: Vec<(Description, Option<Estimate>)>,
    pub rests: Vec<Rest>,
    /// The suspects that the GPU's timestamps show to be too cheap to try.
    pub cleared: Vec<Description>,
    /// What the frame cannot be drawn without, and how the replay fell short.
    pub gaps: Vec<String>,
    pub took: Duration,
}

/// A line of the ranking.
pub struct RankingRow<'a> {
    pub label: String,
    pub detail: &'a str,
    pub cost: Estimate,
}

impl RankingRow<'_> {
    pub const HEADINGS: [&'static str; 4] = ["saves ms", "95% interval", "of frame", "timings"];

    pub fn cells(&self, whole: f64) -> [String; 4] {
        let Estimate { median, interval, samples } = self.cost;
        let interval = interval.map_or("-".into(), |[low, high]| format!("{low:.2} to {high:.2}"));
        [
            format!("{:.2}", (100.0 * median).round() / 100.0 + 0.0),
            interval,
            format!("{}%", (100.0 * median / whole).round() + 0.0),
            samples.to_string(),
        ]
    }

    /// Whether its interval leaves out zero.
    pub fn is_certain(&self) -> bool {
        self.cost.interval.is_some_and(|[low, high]| low > 0.0 || high < 0.0)
    }
}

fn plural(family: SuspectKind) -> &'static str {
    match family {
        SuspectKind::Mesh => "meshes",
        SuspectKind::Object => "lamps, billboard sets and changes",
        _ => "materials",
    }
}

impl Findings {
    /// The suspects that were timed alone, and then the rest of each family.
    pub fn rows(&self) -> Vec<RankingRow<'_>> {
        let alone = self.ranking.iter().map(|(suspect, cost)| (suspect.label.clone(), &*suspect.detail, *cost));
        let rests = self.rests.iter().map(|rest| (self.others(rest), "together", rest.together.estimate));
        alone.chain(rests).filter_map(|(label, detail, cost)| Some(RankingRow { label, detail, cost: cost? })).collect()
    }

    fn others(&self, Rest { together, .. }: &Rest) -> String {
        format!("{} other {}", together.suspects.len(), plural(together.family))
    }

    /// The narrowest of the suspects that save about the most. That of a hitch must account for most of it.
    fn culprit(&self) -> Option<(&Description, Estimate)> {
        let floor = self.growth.map_or(RESOLUTION, |growth| MOST_OF_A_HITCH * growth) * self.whole.median;
        let stands_out = |cost: &Estimate| cost.median > floor && cost.interval.is_none_or(|[low, _]| low > 0.0);
        let costs = self.ranking.iter().filter_map(|(suspect, cost)| Some((suspect, cost.filter(stands_out)?)));
        let most = costs.clone().next()?.1.median;
        costs.filter(|(_, cost)| cost.median >= ABOUT_AS_DEAR * most).min_by_key(|(suspect, _)| Reverse(suspect.scope))
    }

    pub fn headline(&self) -> String {
        match (&self.mismatch, self.culprit()) {
            (Some(why), _) => format!("nothing that is drawn is to blame for frame {}: {why}", self.frame),
            (None, None) if self.growth.is_some() => "no suspect was found to account for the hitch".into(),
            (None, None) => "no suspect was found to cost more than the noise".into(),
            (None, Some((suspect, cost))) => {
                let doubt = if cost.interval.is_none() { ", from too few timings to be sure" } else { "" };
                format!("{}: {:.2} of {:.2} ms{doubt}", suspect.label, cost.median, self.whole.median)
            }
        }
    }

    /// What was measured, each with its label.
    pub fn facts(&self) -> Vec<(&'static str, String)> {
        let mut choice = match self.choice {
            FrameChoice::Asked => String::new(),
            FrameChoice::Hitch => ", the hitch that the file was saved for".into(),
            FrameChoice::Recorded(frames) => {
                format!(", the slowest of {frames} in the run that is as slow to draw again")
            }
            FrameChoice::Redrawn { drawn, frames } if drawn >= frames => {
                format!(", the slowest of {frames} to draw again")
            }
            FrameChoice::Redrawn { drawn, frames } => {
                format!(", the slowest of the {drawn} that were drawn again, of {frames}")
            }
        };
        choice.extend(self.changed_in.map(|frame| format!("; drawn as frame {frame}, whose changes it uploaded")));
        let Self { frame, size, device, counters, whole, .. } = self;
        let clock = match self.stopwatch {
            FrameTimer::Timestamps => "on the GPU, by timestamps",
            FrameTimer::WallClock => "on the render side and the GPU, by the wall clock",
        };
        let interval = whole.interval.map(|[low, high]| format!(" ({low:.2} to {high:.2})")).unwrap_or_default();
        let triangles =
            counters.triangles.map(|it| format!(", {}", count(it as usize, "triangle"))).unwrap_or_default();
        let draws = count(counters.draw_calls as usize, "draw call");
        let cleared = self.cleared.iter().map(|it| it.label.clone()).reduce(|list, next| format!("{list}, {next}"));
        let facts = [
            ("Try", self.culprit().map(|(suspect, _)| suspect.remedy.into())),
            ("Frame", Some(format!("{frame}{choice}"))),
            ("In the run", self.recorded.clone()),
            (
                "Drawn",
                Some(format!("{}x{}, {draws}{triangles}, on {} ({})", size.x, size.y, device.name, device.backend)),
            ),
            ("Takes", Some(format!("{:.2} ms{interval} {clock}", whole.median))),
            ("Cleared", cleared.map(|list| list + ", by the GPU's timestamps")),
            ("Search", Some(format!("{:.1} s", self.took.as_secs_f64()))),
        ];
        facts.into_iter().filter_map(|(label, fact)| Some((label, fact?))).collect()
    }

    pub fn unresolved(&self) -> Vec<String> {
        let culprit = self.culprit().and_then(|(_, cost)| cost.interval).map_or(0.0, |[low, _]| low);
        let (mut lines, minor) = (Vec::new(), (RESOLUTION * self.whole.median).max(MINOR * culprit));
        for rest in &self.rests {
            let others = self.others(rest);
            match rest.each_at_most {
                Some(most) if most <= minor => {}
                Some(most) => lines.push(format!("{others} were not told apart: one could cost up to {most:.2} ms")),
                None => lines.push(format!("{others} were not all tested within the budget")),
            }
        }
        let mut list = |fate: &str, is_so: fn(&Option<Estimate>) -> bool| {
            let labels: Vec<_> =
                self.ranking.iter().filter(|(_, cost)| is_so(cost)).map(|(it, _)| &*it.label).collect();
            lines.extend((!labels.is_empty()).then(|| format!("{fate}: {}", labels.join(", "))));
        };
        list("Not timed within the budget", Option::is_none);
        list("Timed too seldom for an interval", |cost| cost.is_some_and(|cost| cost.interval.is_none()));
        lines.extend(self.gaps.iter().cloned());
        lines
    }

    /// How to read the ranking.
    pub fn notes(&self) -> Vec<&'static str> {
        let hides = self.rows().iter().any(|row| row.is_certain() && row.cost.median < -RESOLUTION * self.whole.median);
        let notes = [
            Some("A material is weighed against a plain one, and a mesh with every material plain. Savings overlap."),
            hides.then_some("Below zero, the frame is slower without it: it hides other work."),
        ];
        notes.into_iter().flatten().collect()
    }

    pub fn to_json(&self) -> Value {
        let with_cost = |mut object: Value, cost: Option<Estimate>| {
            object["cost_ms"] = cost.map(|cost| cost.median).into();
            object["interval_ms"] = json!(cost.and_then(|cost| cost.interval));
            object["share"] = cost.map(|cost| cost.median / self.whole.median).into();
            object["timings"] = cost.map_or(0, |cost| cost.samples).into();
            object
        };
        let suspects = self.ranking.iter().map(|(Description { kind, name, index, label, detail, .. }, cost)| {
            with_cost(json!({"kind": kind, "name": name, "index": index, "label": label, "detail": detail}), *cost)
        });
        let others = self.rests.iter().map(|Rest { together, each_at_most }| {
            let kind = if together.family == SuspectKind::Object { "objects" } else { plural(together.family) };
            let count = together.suspects.len();
            with_cost(json!({"kind": kind, "count": count, "each_at_most_ms": each_at_most}), together.estimate)
        });
        json!({
            "frame": self.frame,
            "headline": self.headline(),
            "culprit": self.culprit().map(|(it, _)| json!({"kind": it.kind, "name": it.name, "label": it.label, "remedy": it.remedy})),
            "mismatch": self.mismatch,
            "cleared": self.cleared.iter().map(|it| json!({"kind": it.kind, "label": it.label})).collect::<Value>(),
            "device": self.device.backend.to_string(),
            "adapter": self.device.name,
            "size": self.size.to_array(),
            "draw_calls": self.counters.draw_calls,
            "triangles": self.counters.triangles,
            "clock": if self.stopwatch == FrameTimer::Timestamps { "timestamps" } else { "wall" },
            "frame_ms": self.whole.median,
            "frame_interval_ms": self.whole.interval,
            "suspects": suspects.collect::<Value>(),
            "others": others.collect::<Value>(),
            "unresolved": self.unresolved(),
            "seconds": self.took.as_secs_f64(),
        })
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (label, fact) in [("Dearest", self.headline())].into_iter().chain(self.facts()) {
            writeln!(f, "{label:12}{}", one_line(&fact))?;
        }
        if self.mismatch.is_some() {
            return f.write_str("\n`--unchecked` ranks what the frame costs to draw all the same.");
        }
        let mut line = |[cost, interval, share, timings]: [&str; 4], suspect: &str| {
            write!(f, "\n{cost:>9} {interval:>18} {share:>9} {timings:>8}  {}", one_line(suspect))
        };
        line(RankingRow::HEADINGS, "without")?;
        for row in self.rows() {
            line(
                row.cells(self.whole.median).each_ref().map(|cell| &**cell),
                &format!("{}: {}", row.label, row.detail),
            )?;
        }
        write!(f, "\n\n{}", self.notes().join("\n"))?;
        let unresolved = self.unresolved();
        if !unresolved.is_empty() {
            f.write_str("\n\nNot resolved")?;
        }
        unresolved.iter().try_for_each(|line| write!(f, "\n  {}", one_line(line)))
    }
}
