//! A display that exists only as arithmetic: a FIFO swapchain on a steady or a variable refresh.
//!
//! The render side sleeps by this model to give offscreen runs a vsync, and tests run it on simulated time.

use std::{collections::VecDeque, time::Duration};

use web_time::Instant;

/// Where a full swapchain holds a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WaitsIn {
    /// As most platforms do.
    #[default]
    Acquire,
    /// As Wayland and OpenGL do.
    Present,
    /// No call waits, but the GPU does not start on a frame until there is room for it, as with NVIDIA's driver on Linux.
    Gpu,
}

/// A monitor with vsync for offscreen runs. A report knows when it shows each frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VirtualDisplay {
    period: Duration,
    images: Option<u32>,
    waits_in: WaitsIn,
    is_variable: bool,
    tells_times: bool,
    /// After how many frames it has which period.
    change: Option<(u64, Duration)>,
}

/// Why a [`VirtualDisplay`] cannot be as asked.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DisplayError {
    /// The refresh rate is out of range, or not a number.
    #[error("a display's refresh rate must be from 1 to 1000 Hz, not {0}")]
    RefreshRate(f64),
    /// The image count is out of range.
    #[error("a swapchain must have from 2 to {MAX_IMAGES} images, not {0}")]
    Images(u32),
}

const MAX_IMAGES: u32 = 6;

impl VirtualDisplay {
    /// A display that waits in acquire, tells when it shows each frame, and has one image more than the frame latency.
    pub fn new(refresh_hz: f64) -> Result<Self, DisplayError> {
        let period = period_of(refresh_hz)?;
        Ok(Self {
            period,
            images: None,
            waits_in: WaitsIn::Acquire,
            is_variable: false,
            tells_times: true,
            change: None,
        })
    }

    /// Fixes the number of images, counting the one on the screen, whatever frame latency is asked for.
    pub fn with_images(self, images: u32) -> Result<Self, DisplayError> {
        if !(2..=MAX_IMAGES).contains(&images) {
            return Err(DisplayError::Images(images));
        }
        Ok(Self { images: Some(images), ..self })
    }

    /// Sets the call that waits.
    pub fn with_wait_in(self, waits_in: WaitsIn) -> Self {
        Self { waits_in, ..self }
    }

    /// Whether it shows a late frame at once. Its refresh rate is then its highest.
    pub fn with_variable_refresh(self, is_variable: bool) -> Self {
        Self { is_variable, ..self }
    }

    /// Whether the pacer learns when frames are shown, as under Wayland, or has to estimate that, as under X11.
    pub fn with_presentation_times(self, tells_times: bool) -> Self {
        Self { tells_times, ..self }
    }

    /// Takes on another rate from the frame of that number on, as when a window is moved to another monitor.
    pub fn with_rate_change(self, frame: u64, refresh_hz: f64) -> Result<Self, DisplayError> {
        Ok(Self { change: Some((frame, period_of(refresh_hz)?)), ..self })
    }

    /// The time between refreshes, at first.
    pub fn refresh_period(&self) -> Duration {
        self.period
    }

    /// The call that waits.
    pub fn waits_in(&self) -> WaitsIn {
        self.waits_in
    }

    /// The time between refreshes when it shows a frame.
    #[doc(hidden)]
    pub fn period_at(&self, frame: u64) -> Duration {
        self.change.filter(|&(first, _)| frame >= first).map_or(self.period, |(_, period)| period)
    }

    #[doc(hidden)]
    pub fn tells_times(&self) -> bool {
        self.tells_times
    }

    #[doc(hidden)]
    pub fn queue(&self, now: Instant) -> FifoQueue {
        FifoQueue { is_variable: self.is_variable, ..FifoQueue::new(self.period, now) }
    }

    /// How many frames can wait to be shown when a frame latency of `requested` is asked for.
    #[doc(hidden)]
    pub fn frame_latency(&self, requested: u32) -> u32 {
        self.images.map_or(requested.clamp(1, MAX_IMAGES - 1), |images| images - 1)
    }
}

fn period_of(hertz: f64) -> Result<Duration, DisplayError> {
    let is_valid = (1.0..=1000.0).contains(&hertz);
    is_valid.then(|| Duration::from_secs_f64(hertz.recip())).ok_or(DisplayError::RefreshRate(hertz))
}

/// The queue of a [`VirtualDisplay`]. Each refresh shows the oldest frame that is ready, and frees
/// the image that it replaces.
#[derive(Clone, Debug)]
pub struct FifoQueue {
    period: Duration,
    is_variable: bool,
    /// Any one refresh.
    refresh: Instant,
    /// When the latest frames are shown, oldest first.
    shown: VecDeque<Instant>,
}

impl FifoQueue {
    /// An empty queue on a display that has just refreshed.
    pub fn new(period: Duration, now: Instant) -> Self {
        Self { period, is_variable: false, refresh: now, shown: VecDeque::with_capacity(MAX_IMAGES as usize) }
    }

    /// Changes the refresh rate, from the last frame that is already queued.
    pub fn set_period(&mut self, period: Duration, now: Instant) {
        if period != self.period {
            self.refresh = self.refresh_after(now).max(self.refresh);
            self.period = period;
        }
    }

    /// Queues a frame that has been both presented and drawn at `ready`, and returns when it is shown.
    pub fn push(&mut self, ready: Instant) -> Instant {
        let shown = match self.shown.back() {
            last if self.is_variable => last.map_or(ready, |&last| ready.max(last + self.period)),
            last => self.refresh_after(last.map_or(ready, |&last| last.max(ready))),
        };
        if self.shown.len() == MAX_IMAGES as usize {
            self.shown.pop_front();
        }
        self.shown.push_back(shown);
        self.refresh = shown;
        shown
    }

    /// The first instant from `now` at which fewer than `limit` of the queued frames are still to be shown.
    pub fn has_room(&self, limit: u32, now: Instant) -> Instant {
        let blocker = self.shown.iter().nth_back(limit.saturating_sub(1) as usize);
        blocker.map_or(now, |&shown| shown.max(now))
    }

    fn refresh_after(&self, instant: Instant) -> Instant {
        let Some(since) = instant.checked_duration_since(self.refresh) else { return self.refresh };
        instant + self.period - Duration::from_nanos_u128(since.as_nanos() % self.period.as_nanos())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MS: Duration = Duration::from_millis(1);

    #[test]
    fn frames_are_shown_in_order_and_one_to_a_refresh() {
        let start = Instant::now();
        let mut queue = FifoQueue::new(10 * MS, start);
        let shown = [1, 2, 3, 55, 70].map(|ready| (queue.push(start + ready * MS) - start).as_millis());
        assert_eq!(shown, [10, 20, 30, 60, 80]);
    }

    #[test]
    fn a_full_queue_has_room_again_when_its_oldest_frame_is_shown() {
        let start = Instant::now();
        let mut queue = FifoQueue::new(10 * MS, start);
        queue.push(start + MS);
        queue.push(start + 2 * MS);
        let room = [1, 2, 3].map(|limit| (queue.has_room(limit, start + 3 * MS) - start).as_millis());
        assert_eq!(room, [20, 10, 3]);
    }

    #[test]
    fn a_new_rate_begins_after_the_frames_already_queued() {
        let start = Instant::now();
        let mut queue = FifoQueue::new(10 * MS, start);
        queue.push(start + MS);
        queue.push(start + MS);
        queue.set_period(4 * MS, start + 2 * MS);
        assert_eq!(queue.push(start + 3 * MS), start + 24 * MS);
    }

    #[test]
    fn impossible_displays_are_refused() {
        for rate in [0.0, -60.0, f64::NAN, f64::INFINITY] {
            assert!(matches!(VirtualDisplay::new(rate), Err(DisplayError::RefreshRate(_))));
        }
        assert_eq!(VirtualDisplay::new(60.0).unwrap().with_images(1), Err(DisplayError::Images(1)));
    }
}
