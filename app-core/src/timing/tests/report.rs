use std::time::Instant;

use framewright_protocol::WaitsIn;

use super::simulation::{Simulation, in_ms, ms};
use crate::timing::{Figure, FramePart, Mode, Timekeeper, TimingSettings, Verdict};

#[test]
fn pipelining_nearly_halves_a_frame_of_two_equal_loads() {
    let median =
        |mode| Simulation::new(8.0, 8.0).with(|s| s.mode = mode).measure(100).frame_time().unwrap().value().p50;
    assert!(median(Mode::Serial).div_duration_f64(median(Mode::Pipelined)) > 1.95);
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
fn figures_cover_a_run_far_longer_than_the_history() {
    let mut simulation = Simulation::new(50.0, 1.0).with(|settings| settings.history = 64);
    simulation.run(51);
    simulation.app = 5.0;
    simulation.run(4950);
    let report = simulation.report();
    assert_eq!((report.frames(), report.recent_frames().len()), (5001, 64));
    assert!((report.one_percent_low_fps().unwrap() - 20.0).abs() < 0.01, "{report}");
    assert_eq!(report.frame_time().unwrap().value().p50, ms(5.0));
    assert!((report.tenth_percent_low_fps().unwrap() - 20.0).abs() < 0.01, "{report}");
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
    for index in 0..3000 {
        simulation.span = Some(format!("chunk {index}"));
        simulation.run(1);
    }
    let report = simulation.report();
    assert_eq!((report.spans().len(), report.spans().iter().map(|span| span.count()).sum::<u64>()), (1025, 3000));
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

#[test]
fn a_pass_is_reported_by_all_its_runs_in_a_frame() {
    let mut simulation = Simulation::new(1.0, 1.0);
    (simulation.gpu, simulation.passes, simulation.pass) = (19.2, 4, "shadows".into());
    let report = simulation.measure(50);
    let [pass] = report.passes() else { panic!("{report}") };
    assert_eq!((pass.count(), pass.mean(), pass.per_frame()), (200, ms(4.8), ms(19.2)));
    let text = report.to_string();
    let row = text.lines().find(|line| line.starts_with("  shadows")).unwrap();
    assert!(row.contains(" 19.20 ") && row.ends_with("pass, 4 a frame of 4.80 ms"), "{row}");
}

#[test]
fn animation_error_is_the_gap_between_game_time_and_the_display() {
    let mut simulation = Simulation::new(2.0, 2.0).on_display(60.0, WaitsIn::Acquire);
    let Some(Figure::Measured(steady)) = simulation.measure(100).animation_error() else { panic!() };
    assert!(steady.max < ms(0.1), "{steady:?}");
    // The frame was stepped for one refresh and shown after four. The next makes up for that.
    simulation.app = 50.0;
    simulation.run(1);
    simulation.app = 2.0;
    simulation.run(10);
    let worst = simulation.report().animation_error().unwrap().value().max;
    assert!((in_ms(worst) - 50.0).abs() < 0.2, "{worst:?}");
}
