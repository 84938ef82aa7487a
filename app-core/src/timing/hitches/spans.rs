//! Which of the game's spans the app's time grew in.

use std::{ops::Range, time::Duration};

use web_time::Instant;

use super::{Path, neighbours::Neighbours};
use crate::timing::{
    frame::Frame,
    spans::{Lane, SpanKind, SpanRow, Total},
};

/// A name that took most of the growth.
struct Grown<'a> {
    total: &'a Total,
    time: Duration,
    usual: Duration,
    /// `None` if its spans were omitted.
    longest: Option<&'a SpanRow>,
}

/// The innermost span that took most of `growth` with those around it, and its thread if that is not the app's.
pub(super) fn innermost(frame: &Frame, neighbours: &Neighbours<'_>, growth: Duration) -> (Path, Option<Lane>) {
    // Of spans that each took most of it, each lies inside the next longer one.
    let whole = frame.app.resumed..frame.app.updated;
    let own = grown(frame, neighbours, growth, &whole).filter(|it| it.total.lane.is_none()).min_by_key(|it| it.time);

    // Another thread held the app up if the app went on as soon as that was done. One that only ran meanwhile did not.
    let (around, usual) = match &own {
        Some(Grown { longest: Some(span), usual, .. }) => (span.start..span.end, *usual),
        _ => (whole, frame.app.work().saturating_sub(growth)),
    };
    let was_awaited = |it: &Grown| it.longest.is_some_and(|span| around.end - span.end <= usual + growth / 8);
    let other = grown(frame, neighbours, growth, &around).filter(|it| it.total.lane.is_some() && was_awaited(it));
    let other = other.min_by_key(|it| it.time);

    let mut path = Path::new();
    [&other, &own].into_iter().flatten().for_each(|it| add_with_outer_spans(&mut path, frame, neighbours, it));
    path.reverse();
    (path, other.and_then(|it| it.total.lane.clone()))
}

fn grown<'a>(
    frame: &'a Frame,
    neighbours: &'a Neighbours<'a>,
    growth: Duration,
    within: &Range<Instant>,
) -> impl Iterator<Item = Grown<'a>> {
    let history = neighbours.history;
    let time_of = move |frame: &Frame, like: &Total| -> Duration {
        // Work that is handed to a pool is not on the same thread twice.
        let alike = |total: &&Total| total.name == like.name && total.lane.is_some() == like.lane.is_some();
        history.totals(frame).filter(alike).filter_map(|total| Some(total.time()?.0)).max().unwrap_or_default()
    };
    history.totals(frame).filter(|total| total.kind() == Some(SpanKind::Work)).filter_map(move |total| {
        let (all, _) = total.time().filter(|&(all, _)| all > growth / 2)?;
        // A span that lies in another of its name, or that began before the frame, did not add to the frame's time.
        let runs = history.spans(frame).filter(|(_, own)| std::ptr::eq(*own, total)).map(|(span, _)| span);
        let (mut uncounted, mut outer) = (Duration::ZERO, None);
        for span in runs.clone().rev() {
            if !span.lies_in(within) || outer.as_ref().is_some_and(|outer| span.lies_in(outer)) {
                uncounted += span.length();
            } else {
                outer = Some(span.start..span.end);
            }
        }
        let time = all.saturating_sub(uncounted);
        let usual = neighbours.usual(|other| time_of(other, total)).mul_f64(time.div_duration_f64(all));
        let longest = runs.filter(|span| span.lies_in(within)).max_by_key(|span| span.length());
        (time.saturating_sub(usual) > growth / 2).then_some(Grown { total, time, usual, longest })
    })
}

/// Innermost first, for as many as there is room for.
fn add_with_outer_spans(path: &mut Path, frame: &Frame, neighbours: &Neighbours<'_>, inner: &Grown<'_>) {
    let _ = path.try_push(inner.total.name.clone());
    let Some(mut span) = inner.longest else { return };
    let on_thread = neighbours.history.spans(frame).filter(|(_, total)| total.lane == inner.total.lane);
    while let Some((outer, total)) = (on_thread.clone())
        .filter(|(outer, _)| span.lies_in(&(outer.start..outer.end)) && outer.length() > span.length())
        .min_by_key(|(outer, _)| outer.length())
        && path.try_push(total.name.clone()).is_ok()
    {
        span = outer;
    }
}
