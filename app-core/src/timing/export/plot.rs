//! Plots and timelines, as inline SVG.

use std::{fmt, ops::Range, time::Duration};

use web_time::Instant;

use super::{
    page::Escaped,
    timeline::{Slice, SliceKind, TimelineTrack, nest},
};
use crate::timing::{diagnosis::Stretch, spans::SpanKind, words::Millis};

const WIDTH: f64 = 960.0;
/// The height of a slice.
const BAR: f64 = 22.0;

/// A timeline with more spans than this leaves out those that are under half a pixel wide.
const MAX_THIN_SPANS: usize = 500;
/// Spans that lie deeper share a row.
const MAX_DEPTH: usize = 12;

/// Where the data goes, across the plot.
const AREA: Range<f64> = 80.0..WIDTH - 24.0;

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

/// The run from left to right, with each stretch in the colour of its verdict.
pub(super) fn strip(f: &mut fmt::Formatter<'_>, stretches: &[Stretch]) -> fmt::Result {
    let whole = stretches.iter().map(|stretch| millis(stretch.duration())).sum::<f64>().max(0.001);
    open(f, "Stretches", 52.0)?;
    let step = tick_step(whole / 1e3, 10.0);
    for seconds in ticks(0.0..whole / 1e3, step) {
        let (x, label) = (across(1e3 * seconds / whole), tick_label(seconds, step));
        writeln!(f, "<text x=\"{x:.1}\" y=\"46\" text-anchor=\"middle\">{label} s</text>")?;
    }
    let mut start = 0.0;
    for stretch in stretches {
        let end = start + millis(stretch.duration()) / whole;
        let label =
            stretch.name().map_or(stretch.verdict().to_string(), |name| format!("{name}: {}", stretch.verdict()));
        bar(f, across(start)..across(end), 3.0, stretch.verdict().name(), &label, &stretch.to_string())?;
        start = end;
    }
    writeln!(f, "</svg></div>")
}

/// The slices that fall in a stretch of time, coloured by frame. Each span is a row below the one that it lies in.
pub(super) fn timeline(f: &mut fmt::Formatter<'_>, slices: &[Slice], window: Range<Instant>) -> fmt::Result {
    const ROW: f64 = BAR + 2.0;
    let length = millis(window.end - window.start).max(0.001);
    let x = |instant: Instant| across((millis(instant - window.start) / length).min(1.0));
    let visible = slices.iter().filter(|slice| slice.end > window.start && slice.start < window.end);
    let (mut spans, fixed): (Vec<Slice>, Vec<Slice>) =
        visible.partition(|slice| matches!(slice.kind, SliceKind::Span(_)));
    // Thousands of spans a frame would make a page of many megabytes, and could not be told apart.
    let all_spans = spans.len();
    spans.retain(|span| all_spans <= MAX_THIN_SPANS || x(span.end) - x(span.start) >= 0.5);

    let depths = nest(&mut spans);
    let below_app = |span: &Slice| usize::from(span.track == TimelineTrack::App);
    let spans =
        spans.iter().zip(depths).map(|(span, depth)| (span, (below_app(span) + depth.unwrap_or(0)).min(MAX_DEPTH)));
    let placed: Vec<_> = fixed.iter().map(|slice| (slice, 0)).chain(spans).collect();
    let mut rows: Vec<_> = placed.iter().map(|&(slice, depth)| (slice.track, depth)).collect();
    rows.sort();
    rows.dedup();
    let bottom = ROW * rows.len() as f64 + 4.0;

    open(f, "Timeline", bottom + 22.0)?;
    let step = tick_step(length, 10.0);
    for value in ticks(0.0..length, step) {
        let (x, label) = (across(value / length), tick_label(value, step));
        writeln!(f, "<path class=\"rule\" d=\"M{x:.1} 0V{bottom}\"/>")?;
        writeln!(f, "<text x=\"{x:.1}\" y=\"{}\" text-anchor=\"middle\">{label} ms</text>", bottom + 16.0)?;
    }
    for (row, &(track, depth)) in rows.iter().enumerate() {
        let y = ROW * row as f64 + 3.0;
        if row == 0 || rows[row - 1].0 != track {
            let (name, width) = (Escaped(track.name()), AREA.start - 4.0);
            writeln!(
                f,
                "<svg y=\"{y}\" width=\"{width}\" height=\"{BAR}\"><text y=\"15\">{name}<title>{name}</title></text></svg>"
            )?;
        }
        for (slice, _) in placed.iter().filter(|(slice, own)| (slice.track, *own) == (track, depth)) {
            let is_work = matches!(slice.kind, SliceKind::Work | SliceKind::Span(SpanKind::Work));
            let class = format!("frame{}{}", slice.frame % 4, if is_work { "" } else { " wait" });
            let note = slice.note.map_or(String::new(), |note| format!(" ({note})"));
            let title = format!("{}, frame {}: {}{note}", slice.name, slice.frame, Millis(slice.end - slice.start));
            bar(f, x(slice.start)..x(slice.end), y, &class, slice.name, &title)?;
        }
    }
    writeln!(f, "</svg></div>")?;
    match all_spans + fixed.len() - placed.len() {
        0 => Ok(()),
        thin => writeln!(f, "<p class=\"note\">{thin} spans are too short to draw. The trace has them.</p>"),
    }
}

fn bar(f: &mut fmt::Formatter<'_>, x: Range<f64>, y: f64, class: &str, label: &str, title: &str) -> fmt::Result {
    let width = (x.end - x.start).max(0.6);
    let place = format!("x=\"{:.1}\" y=\"{y}\" width=\"{width:.1}\" height=\"{BAR}\"", x.start);
    write!(f, "<rect class=\"slice {class}\" {place}><title>{}</title></rect>", Escaped(title))?;
    if width > 6.0 * label.chars().count().min(8) as f64 + 6.0 {
        // An inner SVG clips the label to its bar.
        write!(f, "<svg {place}><text class=\"label\" x=\"3\" y=\"15\">{}</text></svg>", Escaped(label))?;
    }
    writeln!(f)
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
