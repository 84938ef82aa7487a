//! Plots and timelines, as inline SVG.

use std::{
    fmt,
    ops::Range,
    time::{Duration, Instant},
};

use super::{
    page::Text,
    timeline::{Kind, Slice, Track},
};
use crate::timing::report::Millis;

const WIDTH: f64 = 960.0;

/// Where the data goes, across the plot.
const AREA: Range<f64> = 64.0..WIDTH - 24.0;

/// A time against the frame number.
pub(super) fn curve(f: &mut fmt::Formatter<'_>, title: &str, points: &[(u64, Duration)]) -> fmt::Result {
    let (Some(&(first, _)), Some(&(last, _))) = (points.first(), points.last()) else {
        return writeln!(f, "<p class=\"note\">Unavailable.</p>");
    };
    let highest = points.iter().map(|&(_, time)| millis(time)).fold(0.001, f64::max);
    let step = tick_step(highest, 4.0);
    let top = (highest / step).floor() * step + step;
    let frames = (last - first).max(1) as f64;
    let x = |frame: f64| across((frame - first as f64) / frames);
    let y = |value: f64| 160.0 - 150.0 * value / top;

    open(f, title, 184.0)?;
    for value in ticks(0.0..top, step) {
        let (y, label) = (y(value), tick_label(value, step));
        writeln!(f, "<path class=\"rule\" d=\"M{} {y:.1}H{}\"/>", AREA.start, AREA.end)?;
        writeln!(f, "<text x=\"{}\" y=\"{:.1}\" text-anchor=\"end\">{label} ms</text>", AREA.start - 6.0, y + 4.0)?;
    }
    for frame in ticks(first as f64..last as f64, tick_step(frames, 8.0).max(1.0)) {
        writeln!(f, "<text x=\"{:.1}\" y=\"178\" text-anchor=\"middle\">{frame}</text>", x(frame))?;
    }
    write!(f, "<text x=\"0\" y=\"178\">frame</text><polyline class=\"curve\" points=\"")?;
    // Where frames outnumber pixels, the extremes of each group keep every spike in view.
    for group in points.chunks(points.len().div_ceil(WIDTH as usize)) {
        let times = || group.iter().map(|&(_, time)| time);
        for time in [times().min(), times().max()].into_iter().flatten() {
            write!(f, "{:.1},{:.1} ", x(group[0].0 as f64), y(millis(time)))?;
        }
    }
    writeln!(f, "\"/></svg></div>")
}

/// The slices that fall in a stretch of time, coloured by frame.
pub(super) fn timeline(f: &mut fmt::Formatter<'_>, slices: &[Slice], window: Range<Instant>) -> fmt::Result {
    const ROW: f64 = 30.0;
    let visible: Vec<_> = slices.iter().filter(|slice| slice.end > window.start && slice.start < window.end).collect();
    let lane = |slice: &Slice| if slice.kind == Kind::Span { "Spans" } else { slice.track.name() };
    let mut lanes = Track::ALL.map(Track::name).to_vec();
    lanes.insert(1, "Spans");
    lanes.retain(|&name| visible.iter().any(|slice| lane(slice) == name));
    let length = millis(window.end - window.start).max(0.001);
    let x = |instant: Instant| across((millis(instant - window.start) / length).min(1.0));
    let bottom = ROW * lanes.len() as f64;

    open(f, "Timeline", bottom + 22.0)?;
    let step = tick_step(length, 10.0);
    for value in ticks(0.0..length, step) {
        let (x, label) = (across(value / length), tick_label(value, step));
        writeln!(f, "<path class=\"rule\" d=\"M{x:.1} 0V{bottom}\"/>")?;
        writeln!(f, "<text x=\"{x:.1}\" y=\"{}\" text-anchor=\"middle\">{label} ms</text>", bottom + 16.0)?;
    }
    for (row, &name) in lanes.iter().enumerate() {
        let y = ROW * row as f64 + 3.0;
        writeln!(f, "<text x=\"0\" y=\"{}\">{name}</text>", y + 16.0)?;
        let mut in_lane: Vec<_> = visible.iter().filter(|slice| lane(slice) == name).collect();
        // Inner spans go on top of outer ones.
        in_lane.sort_by_key(|slice| std::cmp::Reverse(slice.end - slice.start));
        for slice in in_lane {
            let (left, width) = (x(slice.start), (x(slice.end) - x(slice.start)).max(0.6));
            let place = format!("x=\"{left:.1}\" y=\"{y}\" width=\"{width:.1}\" height=\"24\"");
            let class =
                format!("slice frame{}{}", slice.frame % 4, if slice.kind == Kind::Wait { " wait" } else { "" });
            let note = slice.note.map_or(String::new(), |note| format!(" ({note})"));
            let (name, time) = (Text(slice.name), Millis(slice.end - slice.start));
            write!(
                f,
                "<rect class=\"{class}\" {place}><title>{name}, frame {}: {}{note}</title></rect>",
                slice.frame,
                Text(time)
            )?;
            if width > 6.0 * slice.name.chars().count().min(8) as f64 + 6.0 {
                // An inner SVG clips the label to its slice.
                write!(f, "<svg {place}><text class=\"label\" x=\"3\" y=\"16\">{name}</text></svg>")?;
            }
            writeln!(f)?;
        }
    }
    writeln!(f, "</svg></div>")
}

fn open(f: &mut fmt::Formatter<'_>, title: &str, height: f64) -> fmt::Result {
    writeln!(
        f,
        "<div class=\"scroll\"><svg class=\"plot\" role=\"img\" aria-label=\"{title}\" viewBox=\"0 0 {WIDTH} {height}\">"
    )
}

fn across(fraction: f64) -> f64 {
    AREA.start + fraction * (AREA.end - AREA.start)
}

fn millis(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

/// The round number that splits `length` into at most `parts`.
fn tick_step(length: f64, parts: f64) -> f64 {
    let decade = 10f64.powf((length / parts).log10().floor());
    [1.0, 2.0, 5.0].map(|digit| digit * decade).into_iter().find(|step| step * parts >= length).unwrap_or(10.0 * decade)
}

fn ticks(range: Range<f64>, step: f64) -> impl Iterator<Item = f64> {
    ((range.start / step).ceil() as u64..=(range.end / step + 1e-6) as u64).map(move |index| index as f64 * step)
}

fn tick_label(value: f64, step: f64) -> String {
    format!("{value:.*}", (-step.log10() - 1e-6).ceil().max(0.0) as usize)
}
