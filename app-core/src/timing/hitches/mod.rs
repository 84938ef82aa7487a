//! The frames that were much slower than their neighbours, the worst of which are kept for the whole run.

mod blame;
mod neighbours;
mod spans;

use std::{fmt, sync::Arc, time::Duration};

use arrayvec::ArrayVec;
use framewright_protocol::{Chore, platform::CAN_BLOCK};
use web_time::Instant;

use self::neighbours::{Neighbours, REACH};
use super::{
    frame::{AppTiming, Frame},
    history::History,
    part::FramePart,
    record::FrameRecord,
    report::uploaded_asset,
    spans::Lane,
    words::Millis,
};

const KEPT: usize = 5;
/// How many frames are kept on each side of a hitch.
const CONTEXT: u64 = 3;

/// Names, from the outermost in.
type Path = ArrayVec<Arc<str>, 8>;

/// A frame that took at least half as long again as those around it, and a millisecond more.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hitch {
    frame: u64,
    /// The frame that came late: the one that did the work, or one that it held up.
    late_frame: u64,
    frame_time: Duration,
    usual_frame_time: Duration,
    cause: Option<(FramePart, Duration)>,
    /// What the cause takes in the frames around.
    usually: Duration,
    path: Path,
    thread: Option<Lane>,
    chore: Option<Chore>,
    pub(super) upload_bytes: u64,
    pipeline: Option<&'static str>,
    feature: Option<&'static str>,
    /// The longest of the frame's passes that took a named asset to the GPU.
    transfer: Option<Arc<str>>,
}

impl Hitch {
    /// The number of the frame that did the work.
    pub fn frame(&self) -> u64 {
        self.frame
    }

    /// The long time between two frames. If the work came after its own frame was presented, it is a later frame's.
    pub fn frame_time(&self) -> Duration {
        self.frame_time
    }

    /// The time of the frames around it.
    pub fn usual_frame_time(&self) -> Duration {
        self.usual_frame_time
    }

    /// The part that grew and held the frame up, and how long it took. `None` if no part explains
    /// the delay, as when the system did not run a thread.
    pub fn cause(&self) -> Option<(FramePart, Duration)> {
        self.cause
    }

    /// The innermost span, the game's feature, the GPU pass or the blocking call that took most of the cause's growth, if one did.
    pub fn within(&self) -> Option<&str> {
        self.path.last().map(|name| &**name).or(self.feature)
    }

    /// What the renderer had to do in that frame, if that is why the cause grew.
    pub fn chore(&self) -> Option<Chore> {
        self.chore
    }

    /// Whether its cause grew by enough to act on. Under vsync, a part that grows by a hair can cost a whole refresh.
    pub(super) fn is_explained(&self) -> bool {
        let delay = self.frame_time.saturating_sub(self.usual_frame_time);
        self.cause.is_some_and(|(_, time)| time.saturating_sub(self.usually) >= delay / 3)
    }

    /// A feature's time is measured, and a chore's is partly inferred, so the feature comes first.
    pub(super) fn blamed_chore(&self) -> Option<Chore> {
        self.chore.filter(|_| self.feature.is_none())
    }

    pub(super) fn has_cause_of(&self, other: &Self) -> bool {
        match [self, other].map(Self::blamed_chore) {
            [None, None] => self.cause.map(|it| it.0) == other.cause.map(|it| it.0) && self.within() == other.within(),
            [own, others] => own == others,
        }
    }

    /// The narrowest cause that is known, in a few words.
    pub(super) fn culprit(&self) -> String {
        let Some((part, _)) = self.cause else { return "no part of the frame".into() };
        let place = self.within().map(|name| format!(", in {name:?}")).unwrap_or_default();
        let asset = self.transfer.as_deref().and_then(uploaded_asset).map(|name| format!(", mostly of {name:?}"));
        let upload =
            format!("an upload of {:.1} MiB{}", self.upload_bytes as f64 / 1048576.0, asset.unwrap_or_default());
        match (self.blamed_chore(), part, self.within()) {
            (Some(Chore::Upload), ..) => upload,
            (Some(Chore::Pipeline), ..) => {
                let label = self.pipeline.map(|label| format!(", {label:?}")).unwrap_or_default();
                let upload = (self.upload_bytes >= 1 << 20).then(|| format!(", beside {upload}"));
                format!("a new pipeline{label}{place}{}", upload.unwrap_or_default())
            }
            (Some(chore), ..) => format!("a {chore}{place}"),
            (_, FramePart::App, Some(span)) => format!("the span {span:?}"),
            (_, FramePart::App, None) => "the app, outside any span".into(),
            (_, FramePart::Snapshot, _) => "the snapshot".into(),
            (_, FramePart::Stage(_), Some(feature)) => format!("the feature {feature:?}"),
            (_, FramePart::Stage(stage), None) => format!("the stage {stage}"),
            (_, FramePart::Gpu, Some(pass)) => format!("the pass {pass:?}"),
            (_, FramePart::Gpu | FramePart::GpuWait, None) => "the GPU".into(),
            (_, FramePart::RendererWait, Some(call)) => format!("the call `{call}`"),
            (_, FramePart::AcquireWait, _) => "the display, in acquire".into(),
            (_, FramePart::PresentWait, _) => "the display, in present".into(),
            (_, FramePart::PacerWait, _) if !CAN_BLOCK => "the browser, between two frames".into(),
            (_, FramePart::PacerWait, _) => "the pacer".into(),
            _ => format!("the part {:?}", part.name()),
        }
    }

    fn unexplained(frame: u64, frame_time: Duration, usual_frame_time: Duration) -> Self {
        Self {
            frame,
            late_frame: frame,
            frame_time,
            usual_frame_time,
            cause: None,
            usually: Duration::ZERO,
            path: Path::new(),
            thread: None,
            chore: None,
            upload_bytes: 0,
            pipeline: None,
            feature: None,
            transfer: None,
        }
    }

    /// Grows with the delay. Among frames that are slow already, the same delay counts for less.
    fn severity(&self) -> f64 {
        let delay = self.frame_time.saturating_sub(self.usual_frame_time).as_secs_f64();
        delay * delay / self.usual_frame_time.as_secs_f64().max(1.0 / 60.0)
    }
}

impl fmt::Display for Hitch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "frame {}", self.frame)?;
        if self.late_frame != self.frame {
            write!(f, " held up frame {}, which", self.late_frame)?;
        }
        write!(f, " took {} among frames of {}: ", Millis(self.frame_time), Millis(self.usual_frame_time))?;
        let Some((part, time)) = self.cause else { return f.write_str("no part of it grew") };
        write!(f, "{part}, {} up from {}", Millis(time), Millis(self.usually))?;
        for (depth, name) in self.path.iter().enumerate() {
            write!(f, "{}{name:?}", if depth == 0 { ", mostly in " } else { " > " })?;
        }
        self.feature.iter().try_for_each(|name| write!(f, ", mostly in the feature {name:?}"))?;
        self.thread.iter().try_for_each(|thread| write!(f, " on the thread {:?}", thread.0))?;
        match (self.chore, self.pipeline) {
            (Some(Chore::Upload), _) => write!(f, ", for an upload of {:.1} MiB", self.upload_bytes as f64 / 1048576.0),
            (Some(Chore::Pipeline), Some(label)) => write!(f, ", for compiling a new pipeline, {label:?}"),
            (Some(chore), _) => write!(f, ", for a {chore}"),
            (None, _) => Ok(()),
        }
    }
}

/// The frames around a hitch.
pub(super) type Excerpt = Arc<Vec<FrameRecord>>;

/// Finds hitches, and keeps the worst with the frames around them. It reuses its memory, so that a hitch allocates nothing.
#[derive(Clone, Debug)]
pub(super) struct Hitches {
    /// The place of the next frame to judge.
    next: u64,
    pub count: u64,
    pub latest: Option<Hitch>,
    /// Worst first. One with no excerpt is still in the history.
    pub worst: ArrayVec<(Hitch, Option<Excerpt>), KEPT>,
    spare: ArrayVec<Excerpt, KEPT>,
}

impl Hitches {
    pub fn new(now: Instant) -> Self {
        let blank = |_| FrameRecord {
            passes: Vec::with_capacity(32),
            totals: Vec::with_capacity(16),
            spans: Vec::with_capacity(16),
            ..FrameRecord::new(Frame::new(AppTiming::new(0, now)))
        };
        let spare = (0..KEPT).map(|_| Arc::new((0..=2 * CONTEXT).map(blank).collect())).collect();
        Self { next: 0, count: 0, latest: None, worst: ArrayVec::new(), spare }
    }

    pub fn restart(&mut self) {
        self.count = 0;
        self.spare.extend(self.worst.drain(..).filter_map(|(_, excerpt)| excerpt));
    }

    /// Judges the frames from `first` on that have all their neighbours, or all that they will have if `is_final`.
    pub fn catch_up(&mut self, history: &History, first: u64, is_final: bool) {
        let end = history.kept().end.saturating_sub(if is_final { 0 } else { REACH as u64 });
        for frame in history.frames(self.next..end).filter(|frame| frame.app.frame >= first) {
            if let Some((neighbours, usual)) = Neighbours::if_hitch(history, frame)
                && let Some(time) = frame.frame_time()
                && let Some(hitch) = blame::blame(frame, &neighbours, time, usual)
            {
                self.count += 1;
                self.latest = Some(hitch.clone());
                self.offer(hitch, (!is_final).then_some((history, frame.settled.place)));
            }
        }
        self.next = self.next.max(end);
    }

    fn offer(&mut self, hitch: Hitch, source: Option<(&History, u64)>) {
        let rank = self.worst.partition_point(|(other, _)| other.severity() >= hitch.severity());
        if rank == KEPT {
            return;
        } else if self.worst.is_full() {
            self.spare.extend(self.worst.pop().and_then(|(_, excerpt)| excerpt));
        }
        let excerpt = source.map(|(history, place)| {
            // One that a report still holds is left to it.
            let mut excerpt = self.spare.pop().filter(|spare| Arc::strong_count(spare) == 1).unwrap_or_default();
            let records = Arc::make_mut(&mut excerpt);
            // A whole excerpt even at the start of a run, so that no record's memory is given up.
            let first = place.saturating_sub(CONTEXT);
            for (index, frame) in history.frames(first..first + 2 * CONTEXT + 1).enumerate() {
                if index == records.len() {
                    records.push(FrameRecord::new(frame.clone()));
                }
                history.copy(frame, &mut records[index]);
            }
            excerpt
        });
        self.worst.insert(rank, (hitch, excerpt));
    }
}
