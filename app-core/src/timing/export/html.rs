//! A report as a page.

use std::{fmt, time::Duration};

use super::{
    page::{Escaped, fact_list, html_page},
    plot,
    timeline::slices,
};
use crate::timing::{
    figure::Figure,
    record::FrameRecord,
    report::{Report, ReportRow},
};

/// How many frames a timeline shows on each side of its subject.
const CONTEXT: usize = 2;

pub(super) fn page(report: &Report) -> String {
    let sections = [summary, stretches, curves, timelines, table];
    html_page("Frame timing", "", |f| sections.iter().try_for_each(|section| section(f, report)))
}

fn summary(f: &mut fmt::Formatter<'_>, report: &Report) -> fmt::Result {
    match report.diagnosis() {
        Some(diagnosis) => writeln!(
            f,
            "<div class=\"verdict {0}\"><strong id=\"verdict\">{0}</strong>\
             <p>Share of the time as the limit: {1}.</p><p>{2}.</p><p>{3}.</p></div>",
            diagnosis.verdict(),
            diagnosis.shares,
            Escaped(diagnosis.evidence()),
            Escaped(diagnosis.what_if())
        )?,
        None => writeln!(f, "<p class=\"verdict\">No verdict until two frames in a row have been drawn.</p>")?,
    }
    if let advice @ [_, ..] = &report.advice_lines()[..] {
        writeln!(f, "<h2>What to try next</h2>")?;
        let plain =
            |(label, text): &(_, String)| (*label, if *label == "Try" { text.replace('`', "") } else { text.clone() });
        fact_list(f, advice.iter().map(plain))?;
        writeln!(f, "<h2>The run</h2>")?;
    }
    fact_list(f, report.facts())
}

fn stretches(f: &mut fmt::Formatter<'_>, report: &Report) -> fmt::Result {
    if !report.has_stretches() {
        return Ok(());
    }
    writeln!(f, "<h2>Stretches</h2>")?;
    plot::strip(f, report.stretches())?;
    writeln!(f, "<ul>")?;
    report.stretches().iter().try_for_each(|stretch| writeln!(f, "<li>{}</li>", Escaped(stretch)))?;
    writeln!(f, "</ul>")
}

fn curves(f: &mut fmt::Formatter<'_>, report: &Report) -> fmt::Result {
    let frames = report.recent_frames();
    let points = |time: &dyn Fn(&FrameRecord) -> Option<Duration>| -> Vec<_> {
        frames.iter().filter_map(|record| Some((record.frame(), time(record)?))).collect()
    };
    let estimated = |figure: Option<Figure<_>>| figure.is_some_and(|figure| figure.is_estimated());
    let mark = |estimated| if estimated { " (estimated)" } else { "" };

    writeln!(f, "<h2>Frame time{}</h2>", mark(estimated(report.frame_time())))?;
    if (frames.len() as u64) < report.frames() {
        writeln!(f, "<p class=\"note\">The plots show the latest {} frames. The figures cover all.</p>", frames.len())?;
    }
    plot::curve(f, "Frame time", &points(&FrameRecord::frame_time))?;

    let estimated = estimated(report.latency());
    writeln!(f, "<h2>Latency{}</h2>", mark(estimated))?;
    writeln!(f, "<p class=\"note\">From the return of <code>begin_frame</code> until the frame is shown.</p>")?;
    let latency = |record: &FrameRecord| record.latency().filter(|time| time.is_estimated() == estimated);
    plot::curve(f, "Latency", &points(&|record| latency(record).map(Figure::value)))
}

fn timelines(f: &mut fmt::Formatter<'_>, report: &Report) -> fmt::Result {
    let frames = report.recent_frames();
    if let Some(typical) = most_typical(report) {
        writeln!(f, "<h2>Timeline of typical frames</h2>")?;
        writeln!(
            f,
            "<p class=\"note\">A frame keeps its colour on every track. Waits are pale. Point at a slice for its time.</p>"
        )?;
        around(f, frames, typical, CONTEXT)?;
    }
    if report.hitches().is_empty() {
        return writeln!(f, "<h2>Worst hitches</h2>\n<p class=\"note\">None.</p>");
    }
    writeln!(f, "<h2>Worst hitches, of {}</h2>\n<ol class=\"hitches\">", report.hitch_count())?;
    for hitch in report.hitches() {
        writeln!(f, "<li><p>{}</p>", Escaped(hitch))?;
        let frames = report.frames_around(hitch);
        if let Some(index) = frames.iter().position(|record| record.frame() == hitch.frame()) {
            around(f, frames, index, 1)?;
        }
        writeln!(f, "</li>")?;
    }
    writeln!(f, "</ol>")
}

/// The middle of the stretch of frames whose times stray least from the medians.
fn most_typical(report: &Report) -> Option<usize> {
    let (frames, frame_time) = (report.recent_frames(), report.frame_time()?.value().p50);
    let latency = report.latency().map(|latency| latency.value().p50);
    let strays = |record: &FrameRecord| {
        let latencies = record.latency().zip(latency);
        record.frame_time().unwrap_or_default().abs_diff(frame_time)
            + latencies.map_or(frame_time, |(own, median)| own.value().abs_diff(median))
    };
    let width = frames.len().clamp(1, 2 * CONTEXT + 1);
    let stretches = frames.windows(width).map(|stretch| stretch.iter().map(strays).sum::<Duration>());
    stretches.enumerate().min_by_key(|&(_, strays)| strays).map(|(first, _)| first + width / 2)
}

fn table(f: &mut fmt::Formatter<'_>, report: &Report) -> fmt::Result {
    write!(f, "<h2>Where the time goes</h2>\n<div class=\"scroll\"><table>\n<tr><th>milliseconds</th>")?;
    ReportRow::HEADINGS.iter().try_for_each(|heading| write!(f, "<th>{heading}</th>"))?;
    writeln!(f, "<th></th></tr>")?;
    for row in report.rows() {
        write!(f, "<tr><th{}>{}</th>", if row.nested { " class=\"nested\"" } else { "" }, Escaped(row.name))?;
        row.cells().iter().try_for_each(|cell| write!(f, "<td>{}</td>", Escaped(cell)))?;
        writeln!(f, "<td class=\"note\">{}</td></tr>", Escaped(&row.note))?;
    }
    writeln!(f, "</table></div>")
}

/// A timeline of one frame, with `context` more on each side.
fn around(f: &mut fmt::Formatter<'_>, frames: &[FrameRecord], index: usize, context: usize) -> fmt::Result {
    let nearby = |reach: usize| &frames[index.saturating_sub(reach)..frames.len().min(index + reach + 1)];
    let (first, last) = (&nearby(context)[0].times, &nearby(context)[nearby(context).len() - 1].times);
    let rendered = last.render.as_ref().map_or(last.app.sent, |render| render.end());
    let end = last.settled.ready.map_or(rendered, |ready| ready.max(rendered));
    // Frames further off still reach into the window.
    let reaching: Vec<_> = nearby(context + 8).iter().collect();
    plot::timeline(f, &slices(&reaching), first.app.began.min(frames[index].times.app.resumed)..end)
}
