use std::time::Instant;

use framewright_protocol::{FrameStage, WaitsIn};

use super::simulation::{BOTH_CALLS, Simulation, in_ms, ms};
use crate::timing::{Figure, FramePart, Mode, Timekeeper, TimingSettings, Verdict};

#[test]
fn the_verdict_names_the_slowest_side_and_what_would_be_next() {
    let cases = [
        (Mode::Pipelined, [10.0, 3.0, 1.0], Verdict::AppBound, 3.0),
        (Mode::Pipelined, [3.0, 10.0, 1.0], Verdict::RenderBound, 3.0),
        (Mode::Pipelined, [3.0, 2.0, 10.0], Verdict::GpuBound, 3.0),
        (Mode::Pipelined, [8.0, 8.0, 1.0], Verdict::Balanced, 1.0),
        (Mode::Serial, [10.0, 3.0, 1.0], Verdict::AppBound, 3.0),
        (Mode::Serial, [4.0, 6.0, 8.0], Verdict::RenderBound, 8.0),
        (Mode::Serial, [3.0, 2.0, 10.0], Verdict::GpuBound, 5.0),
    ];
    for (mode, [app, render, gpu], verdict, next) in cases {
        let mut simulation = Simulation::new(app, render).with(|settings| settings.mode = mode);
        simulation.gpu = gpu;
        let report = simulation.measure(100);
        assert_eq!(report.verdict(), Some(verdict), "{report}");
        assert!((report.diagnosis().unwrap().fps_if_faster().unwrap() - 1e3 / next).abs() < 1.0, "{report}");
    }
}

#[test]
fn pipelining_nearly_halves_a_frame_of_two_equal_loads() {
    let median =
        |mode| Simulation::new(8.0, 8.0).with(|s| s.mode = mode).measure(100).frame_time().unwrap().value().p50;
    assert!(median(Mode::Serial).div_duration_f64(median(Mode::Pipelined)) > 1.95);
}

#[test]
fn light_work_under_vsync_is_reported_as_light_and_display_bound() {
    for (waits_in, pacing) in BOTH_CALLS.into_iter().flat_map(|call| [(call, true), (call, false)]) {
        let report = Simulation::new(0.5, 2.0).on_display(60.0, waits_in).with(|s| s.pacing = pacing).measure(200);
        assert_eq!(report.verdict(), Some(Verdict::DisplayBound), "{report}");
        assert!((in_ms(report.time(FramePart::Render).unwrap().p99) - 2.0).abs() < 0.01, "{report}");
        assert_eq!(report.missed_refreshes(), Some(Figure::Measured(0)));
        assert!((report.diagnosis().unwrap().fps_if_faster().unwrap() - 500.0).abs() < 1.0, "{report}");
    }
}

#[test]
fn work_that_misses_refreshes_is_blamed_and_not_the_display() {
    let cases = [
        ([20.0, 2.0, 1.0], Verdict::AppBound),
        ([2.0, 20.0, 1.0], Verdict::RenderBound),
        ([2.0, 2.0, 20.0], Verdict::GpuBound),
    ];
    for ([app, render, gpu], verdict) in cases {
        for (frame_latency, timestamps) in [(1, true), (2, true), (2, false)] {
            let simulation = Simulation::new(app, render).on_display(60.0, WaitsIn::Acquire);
            let mut simulation = simulation.with(|settings| settings.frame_latency = frame_latency);
            (simulation.gpu, simulation.timestamps) = (gpu, timestamps);
            let report = simulation.measure(300);
            assert_eq!(report.verdict(), Some(verdict), "{report}");
            assert_eq!(report.missed_refreshes(), Some(Figure::Measured(simulation.missed(30..330) as u64)));
            assert!((report.diagnosis().unwrap().fps_if_faster().unwrap() - 60.0).abs() < 0.1, "{report}");
        }
    }
}

#[test]
fn a_gpu_that_is_waited_for_inside_present_is_still_the_gpu() {
    let mut simulation = Simulation::new(1.0, 2.0).on_display(60.0, WaitsIn::Present);
    (simulation.gpu, simulation.present_waits_for_gpu) = (40.0, true);
    assert_eq!(simulation.measure(100).verdict(), Some(Verdict::GpuBound));
}

#[test]
fn what_is_not_known_is_never_zero() {
    let mut simulation = Simulation::new(1.0, 1.0);
    (simulation.gpu, simulation.timestamps) = (10.0, false);
    let report = simulation.measure(50);
    assert_eq!(report.verdict(), Some(Verdict::GpuBound));
    assert_eq!((report.time(FramePart::Gpu), report.missed_refreshes()), (None, None));
    assert_eq!(report.counters().unwrap().visible_instances, None);
    let text = report.to_string();
    let line = |name| text.lines().find(|line| line.starts_with(name)).unwrap();
    assert!(line("GPU").ends_with("unavailable") && line("Latency").ends_with("estimated"), "{text}");

    let empty = Timekeeper::new(Instant::now(), TimingSettings::default()).report();
    assert_eq!((empty.frames(), empty.verdict(), empty.fps()), (0, None, None));
    assert!(empty.to_string().contains("unavailable"));
}

#[test]
fn on_a_real_surface_latency_is_estimated_and_close_to_the_truth() {
    for pacing in [true, false] {
        let mut simulation = Simulation::new(2.0, 2.0).on_display(60.0, WaitsIn::Acquire).with(|s| s.pacing = pacing);
        simulation.tells_shown = false;
        let report = simulation.measure(300);
        let Some(Figure::Estimated(latency)) = report.latency() else { panic!("{report}") };
        assert!((in_ms(latency.p50) - simulation.latency(30..330, 50)).abs() < 1.0, "{report}");
        assert_eq!(report.missed_refreshes(), Some(Figure::Estimated(0)));
    }
}

#[test]
fn each_hitch_is_put_down_to_the_part_that_caused_it() {
    for mut simulation in [Simulation::new(2.0, 2.0), Simulation::new(2.0, 2.0).on_display(60.0, WaitsIn::Acquire)] {
        simulation.span = Some("physics".into());
        simulation.run(50);
        simulation.app = 200.0;
        simulation.run(1);
        simulation.app = 2.0;
        for (stage, time) in [(FrameStage::Queue, 150.0), (FrameStage::Cleanup, 100.0), (FrameStage::Prepare, 50.0)] {
            simulation.run(49);
            simulation.stall = Some((stage, time));
            simulation.run(1);
        }
        simulation.run(50);
        let report = simulation.report();
        let found: Vec<_> = report.hitches().iter().map(|h| (h.frame(), h.cause().unwrap().0, h.within())).collect();
        let expected = [
            (50, FramePart::App, Some("physics")),
            (100, FramePart::Stage(FrameStage::Queue), None),
            (151, FramePart::Stage(FrameStage::Cleanup), None),
            (200, FramePart::Stage(FrameStage::Prepare), None),
        ];
        assert_eq!(found, expected, "{report}");
    }
}

#[test]
fn figures_cover_a_run_far_longer_than_the_history() {
    let mut simulation = Simulation::new(50.0, 1.0).with(|settings| settings.history = 64);
    simulation.run(51);
    simulation.app = 5.0;
    simulation.run(4950);
    let report = simulation.report();
    assert_eq!((report.frames(), report.recent_frames().len()), (5001, 64));
    assert!((report.one_percent_low_fps().unwrap() - 20.0).abs() < 0.01, "{report}");
    assert_eq!(report.frame_time().unwrap().value().p50, ms(5.0));
    assert!(report.hitches().iter().all(|hitch| hitch.frame() <= 50) && report.hitches().len() == 5);
}

#[test]
fn a_reset_leaves_out_the_warm_up_however_soon_the_report_follows() {
    for frames in [1, 5, 16, 40] {
        let report = Simulation::new(5.0, 1.0).measure(frames);
        assert_eq!((report.frames(), report.recent_frames()[0].frame()), (frames as u64, 30));
        assert_eq!(report.frame_time().unwrap().value().max, ms(5.0));
    }
}

#[test]
fn endless_names_take_bounded_room_and_lose_no_time() {
    let mut simulation = Simulation::new(1.0, 1.0);
    for index in 0..1000 {
        simulation.span = Some(format!("chunk {index}"));
        simulation.run(1);
    }
    let report = simulation.report();
    assert_eq!((report.spans().len(), report.spans().iter().map(|span| span.count()).sum::<u64>()), (129, 1000));
}

#[test]
fn a_decoupled_app_is_never_held_and_its_merged_frames_are_counted() {
    let mut simulation = Simulation::new(2.0, 2.0).on_display(60.0, WaitsIn::Acquire);
    simulation.run(100);
    simulation.configure(|settings| settings.mode = Mode::Decoupled);
    let Simulation { keeper, now, .. } = &mut simulation;
    for _ in 0..5000 {
        assert_eq!(keeper.wake(*now), crate::timing::Wake::Now);
        let tick = keeper.begin_frame(*now, *now, *now);
        *now += ms(1.0);
        keeper.submitted(*now, *now);
        keeper.took_back(tick.frame());
    }
    let report = simulation.report();
    assert_eq!((report.frames(), report.merged_frames()), (100, 5000));
}
