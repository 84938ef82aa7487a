//! Which part of a frame grew and held it up, and what the renderer was doing in it.

use std::{sync::Arc, time::Duration};

use framewright_protocol::{Chore, FrameStage};

use super::{Hitch, Path, neighbours::Neighbours, spans};
use crate::timing::{frame::Frame, part::FramePart, report::uploaded_asset, spans::SpanKind};

/// An upload that went slower than this, in bytes a second, is too small to be why a frame was slow.
const SLOWEST_UPLOAD: f64 = 20e6;

#[derive(Clone, Copy)]
struct Suspect<'a> {
    /// The frame that did the work. That is an earlier one if the work came after its present.
    frame: &'a Frame,
    part: FramePart,
    time: Duration,
    growth: Duration,
    /// As much of the growth as later parts of the pipeline stood idle for.
    held: Duration,
}

/// `None` if the game chose the delay.
pub(super) fn blame(
    frame: &Frame,
    neighbours: &Neighbours<'_>,
    frame_time: Duration,
    usual: Duration,
) -> Option<Hitch> {
    let delay = frame_time.saturating_sub(usual);
    if frame.app.idle.saturating_sub(neighbours.usual(|frame| frame.app.idle)) > delay / 2 {
        return None;
    }
    let worst = |suspects: &mut dyn Iterator<Item = _>, least| {
        suspects.filter(|suspect: &Suspect| suspect.held >= least).max_by_key(|suspect| suspect.held)
    };
    // Under vsync a small overrun costs a whole refresh, and a wait is as often the effect as the cause.
    let suspect = worst(&mut work(frame, neighbours), delay / 3)
        .or_else(|| worst(&mut waits(frame, neighbours), delay / 3))
        .or_else(|| worst(&mut work(frame, neighbours), delay / 16));

    let mut hitch = Hitch::unexplained(frame.app.frame, frame_time, usual);
    let Some(suspect) = suspect else { return Some(hitch) };
    hitch.cause = Some((suspect.part, suspect.time));
    hitch.usually = suspect.time - suspect.growth;
    match suspect.part {
        FramePart::App => (hitch.path, hitch.thread) = spans::innermost(frame, neighbours, suspect.growth),
        FramePart::Gpu => hitch.path.extend(grown_pass(frame, neighbours, suspect.growth)),
        FramePart::RendererWait => hitch.path = longest_call(frame, neighbours),
        FramePart::Stage(_) => hitch.feature = grown_feature(suspect, neighbours),
        _ => {}
    }
    hitch.frame = suspect.frame.app.frame;
    let is_transfer = |name: &Arc<str>| ["uploads", "mipmaps", "read-back"].iter().any(|what| name.ends_with(what));
    hitch.chore = chore(suspect, neighbours, !hitch.path.iter().all(is_transfer));
    hitch.upload_bytes = uploaded(suspect.frame);
    let transfers = neighbours.history.passes(suspect.frame).filter(|pass| uploaded_asset(&pass.name).is_some());
    hitch.transfer = transfers.max_by_key(|pass| pass.duration).map(|pass| pass.name.clone());
    hitch.pipeline = suspect.frame.chores().pipeline;
    Some(hitch)
}

impl<'a> Suspect<'a> {
    fn new(frame: &'a Frame, neighbours: &Neighbours<'_>, part: FramePart, time: impl Fn(&Frame) -> Duration) -> Self {
        let growth = time(frame).saturating_sub(neighbours.usual(&time));
        Self { frame, part, time: time(frame), growth, held: growth }
    }

    fn of_part(frame: &'a Frame, neighbours: &Neighbours<'_>, part: FramePart) -> Self {
        Self::new(frame, neighbours, part, |frame| frame.time(part).unwrap_or_default())
    }

    fn holding(self, at_most: Duration) -> Self {
        Self { held: self.held.min(at_most), ..self }
    }
}

fn work<'a>(frame: &'a Frame, neighbours: &'a Neighbours<'a>) -> impl Iterator<Item = Suspect<'a>> {
    // Growth on one side holds nothing up while the next is still busy with the frame before.
    let gpu_idle = frame.settled.gpu_idle;
    let render_idle = frame.settled.render_idle.unwrap_or(Duration::MAX).min(gpu_idle);
    let snapshot = Suspect::of_part(frame, neighbours, FramePart::Snapshot);
    let app = Suspect::of_part(frame, neighbours, FramePart::App);
    let app = [app.holding(app.growth.saturating_sub(snapshot.growth)), snapshot].map(|it| it.holding(render_idle));

    // Cleanup comes after present, and so does reading a picture that the GPU has finished.
    let cleanup = FramePart::Stage(FrameStage::Cleanup);
    let stages = FrameStage::ALL.iter().map(|&stage| FramePart::Stage(stage)).filter(move |&part| part != cleanup);
    let stages = stages.map(move |part| Suspect::of_part(frame, neighbours, part));
    let tidying = neighbours.before.first().map(|before| Suspect::of_part(before, neighbours, cleanup));
    let reading = neighbours.before.iter().take(3).map(move |before| {
        Suspect::new(before, neighbours, FramePart::Render, |frame| {
            frame.chores().time(Chore::ReadBack).unwrap_or_default()
        })
    });
    let render = stages.chain(tidying).chain(reading).map(move |suspect| suspect.holding(gpu_idle));
    app.into_iter()
        .chain(render)
        .chain([Suspect::new(frame, neighbours, FramePart::Gpu, |frame| frame.settled.gpu_load)])
}

fn waits<'a>(frame: &'a Frame, neighbours: &'a Neighbours<'a>) -> impl Iterator<Item = Suspect<'a>> {
    use FramePart::*;
    let blocked = Suspect::new(frame, neighbours, RendererWait, |frame| frame.app.blocked);
    let parts = [GpuWait, AcquireWait, PresentWait, PacerWait].map(|part| Suspect::of_part(frame, neighbours, part));
    // A call that waits for a picture does so after it has submitted the frame that draws it.
    let read = neighbours.before.first().filter(|before| before.chores().time(Chore::ReadBack).is_some());
    parts.into_iter().chain([Suspect { frame: read.unwrap_or(&frame), ..blocked }])
}

/// The pass whose runs together took most of the GPU's growth.
fn grown_pass(frame: &Frame, neighbours: &Neighbours<'_>, growth: Duration) -> Option<Arc<str>> {
    let total = |frame: &Frame, name: &str| -> Duration {
        neighbours.history.passes(frame).filter(|pass| *pass.name == *name).map(|pass| pass.duration).sum()
    };
    let grew =
        |name: &&Arc<str>| total(frame, name).saturating_sub(neighbours.usual(|other| total(other, name))) > growth / 2;
    neighbours.history.passes(frame).map(|pass| &pass.name).find(grew).cloned()
}

fn grown_feature(Suspect { frame, growth, .. }: Suspect<'_>, neighbours: &Neighbours<'_>) -> Option<&'static str> {
    let (name, time) = frame.chores().feature?;
    let usual = neighbours.usual(|other| other.chores().feature.filter(|it| it.0 == name).unwrap_or_default().1);
    // Compiling is the renderer's doing, whoever asked for it.
    let compiling = frame.chores().time(Chore::Pipeline).unwrap_or_default();
    (time.saturating_sub(usual + compiling) > growth / 2).then_some(name)
}

fn longest_call(frame: &Frame, neighbours: &Neighbours<'_>) -> Path {
    let calls = neighbours.history.spans(frame).filter(|(_, total)| total.kind() == Some(SpanKind::Blocked));
    calls.max_by_key(|(span, _)| span.length()).map(|(_, total)| total.name.clone()).into_iter().collect()
}

fn uploaded(frame: &Frame) -> u64 {
    frame.counters().map_or(0, |counters| counters.upload_bytes)
}

/// What the renderer did in this frame and not in its neighbours, if that can be why the part grew.
fn chore(
    Suspect { frame, part, growth, .. }: Suspect<'_>,
    neighbours: &Neighbours<'_>,
    is_in_pass: bool,
) -> Option<Chore> {
    use FramePart::*;
    let time = |chore| frame.chores().time(chore);
    let is_news = |chore| time(chore).is_some() && !neighbours.usual(|other| other.chores().time(chore).is_some());
    let took_most = |chore| time(chore).is_some_and(|time| time > growth / 2);
    let extra_bytes = uploaded(frame).saturating_sub(neighbours.usual(uploaded));
    let is_large = extra_bytes as f64 > SLOWEST_UPLOAD * growth.as_secs_f64();
    // The driver does a part of each chore as the commands are submitted or run, where it cannot be timed.
    let in_driver = matches!(part, Stage(FrameStage::Render) | Gpu | PresentWait);
    let in_prepare = part == Stage(FrameStage::Prepare);
    let reasons = [
        (Chore::Recovery, time(Chore::Recovery).is_some()),
        (Chore::ReadBack, matches!(part, Render | RendererWait) && time(Chore::ReadBack).is_some()),
        (Chore::Pipeline, matches!(part, Stage(_)) && took_most(Chore::Pipeline)),
        (Chore::Resize, took_most(Chore::Resize) || (is_news(Chore::Resize) && (in_driver || in_prepare))),
        (Chore::Upload, is_large && !is_in_pass && (in_driver || in_prepare)),
        (Chore::Pipeline, in_driver && is_news(Chore::Pipeline)),
        (Chore::ReadBack, in_driver && !is_in_pass && is_news(Chore::ReadBack)),
    ];
    reasons.into_iter().find_map(|(chore, fits)| (fits && !matches!(part, App | Snapshot)).then_some(chore))
}
