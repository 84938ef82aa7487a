//! When the frames of a paced replay may begin. Like the pacer, it is a function of the instants that it is given.

use std::time::Duration;

use web_time::Instant;

use super::AppTime;

/// The longest that a replay lingers over one frame. The game may have sat at a breakpoint.
const MAX_PAUSE: Duration = Duration::from_secs(5);
/// How far a replay may run ahead. Without it, recorded jitter would make frames miss their refresh.
const LEEWAY: Duration = Duration::from_millis(3);

/// Keeps frames as far apart as they were in the recording.
#[derive(Clone, Copy, Debug, Default)]
pub struct Schedule {
    /// When the frame before was due, and when it began in the recording.
    last: Option<(Instant, Duration)>,
}

impl Schedule {
    /// The instant to hold back a frame until, if it is ready too early at `now`.
    ///
    /// A frame that is late moves the schedule on, so that those after it do not rush.
    pub fn hold(&mut self, time: AppTime, now: Instant) -> Option<Instant> {
        let due = self.last.map_or(now, |(due, began)| due + time.began.saturating_sub(began).min(MAX_PAUSE));
        self.last = Some((due.max(now), time.began));
        (due > now + LEEWAY).then(|| due - LEEWAY)
    }

    /// How much longer the app should take over a frame on which it has `spent` this long.
    pub fn work_left(time: AppTime, spent: Duration) -> Duration {
        time.work.min(MAX_PAUSE).saturating_sub(spent)
    }
}

#[cfg(test)]
mod tests {
    use framewright_protocol::{Activity, FrameStage, GpuTiming, RenderSpan, RenderTiming};

    use super::*;
    use crate::timing::{Timekeeper, TimingSettings, Verdict};

    const MS: Duration = Duration::from_millis(1);

    /// When each frame begins, given when it began in the recording and how long it takes now.
    fn beginnings(frames: &[(u32, u32)]) -> Vec<u128> {
        let (mut schedule, start) = (Schedule::default(), Instant::now());
        let mut now = start;
        let begin = |&(began, takes): &(u32, u32)| {
            let at = schedule.hold(AppTime { began: MS * began, ..AppTime::default() }, now).unwrap_or(now);
            now = at + MS * takes;
            (at - start).as_millis()
        };
        frames.iter().map(begin).collect()
    }

    #[test]
    fn frames_keep_their_distance_and_do_not_rush_after_a_slow_one() {
        assert_eq!(beginnings(&[(0, 1), (20, 1), (50, 1), (70, 1)]), [0, 17, 47, 67]);
        assert_eq!(beginnings(&[(0, 100), (20, 1), (40, 1), (60, 1)]), [0, 100, 117, 137]);
    }

    #[test]
    fn recorded_jitter_holds_back_no_frame_of_a_steady_display() {
        assert_eq!(beginnings(&[(0, 16), (17, 16), (31, 16), (49, 16), (64, 16)]), [0, 16, 32, 48, 64]);
    }

    #[test]
    fn no_recorded_time_makes_a_replay_hang() {
        assert_eq!(beginnings(&[(0, 1), (u32::MAX, 1), (0, 1)]), [0, 4997, 4998]);
        assert_eq!(Schedule::work_left(AppTime { work: Duration::MAX, ..AppTime::default() }, MS), MAX_PAUSE - MS);
    }

    #[test]
    fn a_report_tells_the_recorded_pace_from_the_recorded_work() {
        for (work, verdict) in [(2, Verdict::DisplayBound), (20, Verdict::AppBound)] {
            let (mut schedule, mut now) = (Schedule::default(), Instant::now());
            let mut timekeeper = Timekeeper::new(now, TimingSettings::default());
            for frame in 100..150 {
                let time = AppTime { began: MS * 20 * frame as u32, work: MS * work };
                timekeeper.begin_frame(now, now, now);
                if let Some(until) = schedule.hold(time, now) {
                    now = until;
                    timekeeper.held_until(now);
                }
                assert_eq!(timekeeper.renumber(frame), Some(frame));
                let began = now;
                now += Schedule::work_left(time, Duration::ZERO);
                timekeeper.submitted(now, now);
                timekeeper.submit_returned(now);
                assert_eq!(timekeeper.update_time(frame), Some((began, time.work)));

                let (activity, done) = (Activity::Work(FrameStage::Render), now + MS);
                let spans = [RenderSpan { activity, start: now, end: done }].into_iter().collect();
                let (submitted, presented, counters) = (Some(done), Some(done), Default::default());
                timekeeper.rendered(RenderTiming {
                    frame,
                    spans,
                    submitted,
                    presented,
                    vsync: false,
                    counters,
                    chores: Default::default(),
                });
                timekeeper.gpu_finished(GpuTiming::new(frame, done));
            }
            assert_eq!(timekeeper.report().verdict(), Some(verdict));
        }
    }
}
