//! Displays as they are: compositors, variable refresh, drivers that wait on the GPU, and other monitors.

use framewright_protocol::WaitsIn;

use super::simulation::{Simulation, in_ms, ms};
use crate::timing::{Figure, Verdict};

#[track_caller]
fn assert_steady(simulation: &mut Simulation, bound: f64, case: impl std::fmt::Debug) {
    let frames = simulation.run(1000);
    let (missed, latency) = (simulation.missed(frames.clone()), simulation.latency(frames, 98));
    assert!(missed <= 1 && latency <= bound, "{case:?}: {missed} missed; {latency} ms against {bound}");
}

#[test]
fn a_display_that_tells_its_times_is_never_probed() {
    for (hz, tells_period) in [(60.0, true), (59.94, true), (59.94, false), (240.0, true), (240.0, false)] {
        let mut simulation = Simulation::new(1.0, 1.0).on_display(hz, WaitsIn::Acquire);
        simulation.tells_period = tells_period;
        simulation.run(20);
        let frames = simulation.run(3000);
        assert!(simulation.latency(frames.clone(), 100) <= 4.6 && simulation.missed(frames.clone()) == 0, "{hz} Hz");
        assert!(simulation.frames[frames].iter().all(|frame| (in_ms(frame.tick.delta()) - 1e3 / hz).abs() < 1e-3));
        assert!((simulation.report().refresh_hz().unwrap() - hz).abs() < 1e-3);
    }
}

#[test]
fn the_time_that_a_compositor_needs_is_learnt() {
    for latch in [3.0, 7.0, 16.0] {
        let mut simulation = Simulation::new(2.0, 2.0).on_display(60.0, WaitsIn::Present);
        (simulation.latch, simulation.depth, simulation.present_work) = (latch, 1, 1.0);
        let learning = simulation.run(60);
        assert!(simulation.missed(10..learning.end) <= 2, "{latch} ms: {}", simulation.missed(10..learning.end));
        assert_steady(&mut simulation, 5.1 + latch + 3.0, latch);
    }
}

#[test]
fn a_compositor_that_starts_a_cycle_for_each_late_frame_is_kept_at_its_full_rate() {
    let mut simulation = Simulation::new(2.0, 2.0).with_variable_refresh(57.0);
    simulation.latch = 17.0;
    simulation.run(60);
    let frames = simulation.run(1000);
    let (fps, latency) = (simulation.fps(frames.clone()), simulation.latency(frames, 98));
    assert!(fps > 56.9 && latency < 4.1 + 17.0 + 3.0, "{fps} a second, {latency} ms");
}

#[test]
fn with_variable_refresh_deltas_follow_the_frames_and_nothing_is_missed() {
    for (app, is_blind) in [10.0, 14.3, 19.0].into_iter().flat_map(|app| [(app, false), (app, true)]) {
        let mut simulation = Simulation::new(1.0, 1.0).with_variable_refresh(144.0).blind(is_blind);
        simulation.run(100);
        (simulation.app, simulation.jitter) = (app, 0.01);
        simulation.run(60);
        let report = simulation.measure(500);
        for frame in &simulation.frames[190..] {
            assert!((in_ms(frame.tick.delta()) - app).abs() < 1.0, "{app} ms, blind: {is_blind}: {:?}", frame.tick);
        }
        assert_eq!((report.verdict(), report.hitch_count()), (Some(Verdict::AppBound), 0), "{report}");
        assert!(is_blind || report.missed_refreshes() == Some(Figure::Measured(0)), "{report}");
    }
}

#[test]
fn with_variable_refresh_light_frames_keep_the_highest_rate_without_queueing() {
    for is_blind in [false, true] {
        let mut simulation = Simulation::new(1.0, 1.0).with_variable_refresh(144.0).blind(is_blind);
        simulation.run(100);
        assert_steady(&mut simulation, 4.6, is_blind);
    }
}

#[test]
fn vsync_that_shows_as_a_wait_for_the_gpu_is_paced_and_is_not_called_gpu_bound() {
    for (is_blind, pacing) in [(false, true), (true, true), (true, false)] {
        for (gpu, timestamps) in [(1.0, true), (11.0, true), (0.1, false)] {
            let simulation = Simulation::new(2.0, 2.0).on_display(60.0, WaitsIn::Gpu).blind(is_blind);
            let mut simulation = simulation.with(|settings| settings.pacing = pacing);
            (simulation.gpu, simulation.timestamps) = (gpu, timestamps);
            simulation.run(100);
            assert_steady(&mut simulation, if pacing { 4.0 + gpu + 3.0 } else { 120.0 }, (is_blind, gpu));
            let report = simulation.report();
            assert!(report.diagnosis().unwrap().share(Verdict::DisplayBound) > 0.95, "{report}");
        }
    }
}

#[test]
fn a_move_to_another_monitor_is_followed_within_a_few_frames() {
    for tells_period in [true, false] {
        let mut simulation = Simulation::new(1.0, 1.0).on_display(60.0, WaitsIn::Acquire);
        simulation.tells_period = tells_period;
        simulation.run(100);
        for hz in [240.0, 59.94, 120.0, 60.0] {
            simulation.set_refresh_rate(hz);
            if !tells_period {
                simulation.configure(|settings| settings.refresh_period = Some(ms(1e3 / hz.round())));
            }
            simulation.run(20);
            assert_steady(&mut simulation, 4.6, (hz, tells_period));
        }
    }
}

#[test]
fn the_rhythm_of_a_slow_gpu_is_not_kept_once_the_load_has_gone() {
    for (waits_in, is_blind) in [(WaitsIn::Acquire, false), (WaitsIn::Acquire, true), (WaitsIn::Present, true)] {
        let mut simulation = Simulation::new(1.0, 1.0).on_display(60.0, waits_in).blind(is_blind);
        simulation.gpu = 100.0;
        simulation.run(200);
        simulation.gpu = 1.0;
        simulation.run(4);
        let frames = simulation.run(60);
        assert!(simulation.fps(frames.clone()) > 57.0, "{waits_in:?}, blind: {is_blind}: {}", simulation.fps(frames));
    }
}

#[test]
fn a_display_that_stops_telling_is_estimated() {
    let mut simulation = Simulation::new(2.0, 2.0).on_display(60.0, WaitsIn::Acquire);
    simulation.run(100);
    simulation.tells_shown = false;
    simulation.run(100);
    assert_steady(&mut simulation, 7.0, "silent");
}
