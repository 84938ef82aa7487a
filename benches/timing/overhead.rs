//! What keeping time costs.

use std::{
    hint::black_box,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;
use framewright_app::timing::{Timekeeper, TimingSettings};
use framewright_protocol::{Activity, FrameStage, GpuTiming, PassTime, RenderSpan, RenderTiming, RenderWait};

use crate::{RUNS, Scoreboard, median};

pub fn run(board: &mut Scoreboard) -> Result<()> {
    let micros = |measure: &mut dyn FnMut() -> Duration| median((0..RUNS).map(|_| measure().as_secs_f64() * 1e6));
    let frame = micros(&mut || play(&mut keeper(1000), 50_000, 0) / 50_000);
    board.check(frame < 10.0, "collecting a frame's times costs under 10 µs", format!("{frame:.1} µs"));
    let span = micros(&mut || play(&mut keeper(1000), 1000, 2000) / 1000) - frame;
    board.check(span < 200.0, "a span costs under 100 ns, at 2,000 a frame", format!("{:.0} ns", span / 2.0));

    for (history, frames, spans) in [(100_000, 200_000, 0), (1000, 1200, 5000)] {
        let mut keeper = keeper(history);
        play(&mut keeper, frames, spans);
        let report = micros(&mut || {
            let start = Instant::now();
            black_box(keeper.report());
            start.elapsed()
        });
        let target = format!("a report takes under 1 ms, with {history} frames of {spans} spans");
        board.check(report < 1000.0, &target, format!("{report:.0} µs"));
    }
    Ok(())
}

const PERIOD: Duration = Duration::from_micros(16_667);

fn keeper(history: usize) -> Timekeeper {
    Timekeeper::new(Instant::now(), TimingSettings { refresh_period: Some(PERIOD), history, ..Default::default() })
}

/// All that a frame loop does to keep time, with the frame itself left out. The clock is read as
/// often as it really is, but the times given are those of a paced loop at 60 Hz.
fn play(keeper: &mut Timekeeper, frames: u32, spans: usize) -> Duration {
    let micros = Duration::from_micros;
    let (origin, pass, profiler) = (Instant::now(), Arc::<str>::from("scene"), keeper.profiler().clone());
    let (work, wait) = (Activity::Work, Activity::Wait);
    let activities = [
        work(FrameStage::Extract),
        work(FrameStage::Prepare),
        wait(RenderWait::Gpu),
        work(FrameStage::Prepare),
        wait(RenderWait::Acquire),
        work(FrameStage::Prepare),
        work(FrameStage::Queue),
        work(FrameStage::PhaseSort),
        work(FrameStage::Render),
        wait(RenderWait::Present),
        work(FrameStage::Render),
        work(FrameStage::Cleanup),
    ];

    let started = Instant::now();
    for index in 0..frames {
        let at = |offset| {
            black_box(Instant::now());
            origin + PERIOD * index + micros(offset)
        };
        black_box([keeper.wake(at(0)), keeper.wake(at(5)), keeper.wake(at(10))]);
        let frame = keeper.begin_frame(at(0), at(0), at(10)).frame();
        keeper.span("physics", at(20), at(900));
        for name in ["think", "pathfind", "animate", "collide"].into_iter().cycle().take(spans) {
            drop(black_box(profiler.span(name)));
        }
        keeper.submitted(at(950), at(1000));
        keeper.submit_returned(at(1010));
        let mut edge = at(1050);
        let spans = activities.map(|activity| {
            let length = micros(if activity == wait(RenderWait::Present) { 3000 } else { 100 });
            black_box(Instant::now());
            edge += length;
            RenderSpan { activity, start: edge - length, end: edge }
        });
        let (submitted, presented) = (Some(at(1950)), Some(at(4950)));
        let spans = spans.into_iter().collect();
        keeper.rendered(RenderTiming {
            frame,
            spans,
            submitted,
            presented,
            vsync: true,
            counters: Default::default(),
            chores: Default::default(),
        });
        let passes =
            [0, 100].map(|offset| PassTime { name: pass.clone(), offset: micros(offset), duration: micros(100) });
        keeper.gpu_finished(GpuTiming { passes: passes.into_iter().collect(), ..GpuTiming::new(frame, at(5200)) });
    }
    started.elapsed()
}
