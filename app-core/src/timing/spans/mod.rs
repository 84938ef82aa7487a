//! The game's own spans and counters, from any thread.
//!
//! Each thread writes to a track of its own, under a lock that is only contended while `submit` empties it.
//! A track also keeps the total of each name, so totals stay whole when there are too many spans to keep.

#[cfg(feature = "tracing-layer")]
mod layer;
mod rows;
mod track;

use std::{
    borrow::Cow,
    cell::RefCell,
    fmt,
    ops::Range,
    rc::Rc,
    sync::{Arc, Weak},
    thread::{self, ThreadId},
};

use framewright_protocol::platform::lock;
use parking_lot::Mutex;
use web_time::Instant;

pub(super) use self::rows::{Amount, Lane, PendingSpans, SpanRow, Total};
pub use self::rows::{SpanKind, TimedSpan};
use self::track::Track;
pub(super) use self::track::{MAX_NAMES, MAX_SPANS, OTHER_NAMES};

/// Records the game's spans and counters. Clones share one record, and can go to any thread.
///
/// What it is told goes under the next frame that is submitted. Each thread has its own track in a trace, and spans
/// nest by their times.
///
/// ```
/// # use framewright_app::timing::Profiler;
/// # let profiler = Profiler::new(); // From `renderer.profiler()`.
/// let _update = profiler.span("update");
/// for _enemy in 0..100 {
///     let _think = profiler.span("think");
/// }
/// profiler.counter("enemies", 100.0);
/// ```
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Profiler(Arc<Mutex<Vec<ThreadTrack>>>);

/// A track, and the thread that writes to it.
struct ThreadTrack {
    track: Arc<Mutex<Track>>,
    name: Box<str>,
    lane: Lane,
    /// `None` for spans that were timed elsewhere, as in a replay.
    thread: Option<ThreadId>,
}

/// A thread's hold on its track. Each span clones it, and an `Rc` does that without an atomic.
type Held = Rc<Arc<Mutex<Track>>>;
type OwnTrack = (Weak<Mutex<Vec<ThreadTrack>>>, Held);

thread_local! {
    /// This thread's track in each profiler that it has used.
    static TRACKS: RefCell<Vec<OwnTrack>> = const { RefCell::new(Vec::new()) };
}

/// A span that has begun, and ends when this is dropped. It stays on its thread.
#[must_use = "the span ends when this is dropped"]
#[non_exhaustive]
pub struct Span<'name> {
    track: Held,
    name: Cow<'name, str>,
    kind: SpanKind,
    start: Instant,
}

impl Profiler {
    /// One that no renderer has yet, for `Config::with_profiler`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Begins a span of work on this thread.
    #[inline]
    pub fn span<'name>(&self, name: impl Into<Cow<'name, str>>) -> Span<'name> {
        Span { track: self.own_track(), name: name.into(), kind: SpanKind::Work, start: Instant::now() }
    }

    /// Begins a span in which this thread waits on purpose, as in a frame limiter of the game's own.
    ///
    /// On the thread that submits, it does not count as the app's work, and it makes no hitch.
    pub fn idle<'name>(&self, name: impl Into<Cow<'name, str>>) -> Span<'name> {
        Span { track: self.own_track(), name: name.into(), kind: SpanKind::Idle, start: Instant::now() }
    }

    /// Gives a counter its value in this frame. The last value counts, and one that is not finite is unknown.
    pub fn counter(&self, name: &str, value: f64) {
        lock(&self.own_track()).set(name, value);
    }

    /// Files a span that was timed already: on this thread's track, or on one of the name given.
    pub(super) fn add(&self, thread: Option<&str>, name: &str, kind: SpanKind, time: Range<Instant>) {
        let track = thread.map_or_else(|| Arc::clone(&self.own_track()), |thread| self.claim_track(thread, None));
        lock(&track).add(name, kind, time);
    }

    /// Moves what has been recorded into `batch`. The caller's thread is the app's.
    pub(super) fn drain_into(&self, batch: &mut PendingSpans) {
        lock(&self.0).retain(|entry| {
            // A thread that ended in an earlier frame, and that none has taken over from.
            let is_vacant = Arc::strong_count(&entry.track) == 1;
            lock(&entry.track).drain_into(entry.lane_unless_current(), batch) || !is_vacant
        });
    }

    /// The totals that have not been drained.
    pub(super) fn peek(&self) -> Vec<Total> {
        let mut totals = Vec::new();
        lock(&self.0).iter().for_each(|entry| totals.extend(lock(&entry.track).totals(entry.lane_unless_current())));
        totals
    }

    #[inline]
    fn own_track(&self) -> Held {
        let is_ours = |(profiler, _): &&OwnTrack| profiler.as_ptr() == Arc::as_ptr(&self.0);
        let known = TRACKS.try_with(|tracks| tracks.borrow().iter().find(is_ours).map(|(_, track)| Rc::clone(track)));
        known.ok().flatten().unwrap_or_else(|| self.first_use())
    }

    #[cold]
    fn first_use(&self) -> Held {
        let thread = thread::current();
        let track = Rc::new(self.claim_track(thread.name().unwrap_or(""), Some(thread.id())));
        // This fails while the thread is ending. The span is filed all the same.
        let _ = TRACKS.try_with(|tracks| {
            let mut tracks = tracks.borrow_mut();
            tracks.retain(|(profiler, _)| profiler.strong_count() > 0);
            tracks.push((Arc::downgrade(&self.0), Rc::clone(&track)));
        });
        track
    }

    /// A thread takes over from one of its name that has ended, so threads that last a frame do not add up.
    fn claim_track(&self, name: &str, thread: Option<ThreadId>) -> Arc<Mutex<Track>> {
        let mut threads = lock(&self.0);
        let is_vacant = |entry: &ThreadTrack| Arc::strong_count(&entry.track) == 1 && *entry.name == *name;
        let index = threads.iter().position(is_vacant).unwrap_or_else(|| {
            let mut lanes = (0..).map(|namesakes| Lane::new(name, namesakes));
            let lane =
                lanes.find(|lane| threads.iter().all(|entry| entry.lane != *lane)).expect("there are always more");
            threads.push(ThreadTrack { track: Arc::default(), name: name.into(), lane, thread });
            threads.len() - 1
        });
        threads[index].thread = thread;
        Arc::clone(&threads[index].track)
    }
}

impl ThreadTrack {
    fn lane_unless_current(&self) -> Option<&Lane> {
        (self.thread != Some(thread::current().id())).then_some(&self.lane)
    }
}

impl Drop for Span<'_> {
    #[inline]
    fn drop(&mut self) {
        let end = Instant::now();
        lock(&self.track).add(&self.name, self.kind, self.start..end);
    }
}

impl fmt::Debug for Profiler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Profiler").finish_non_exhaustive()
    }
}

impl fmt::Debug for Span<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Span").field(&self.name).finish()
    }
}
