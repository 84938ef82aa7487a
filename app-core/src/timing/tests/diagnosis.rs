//! Verdicts, stretches and what-ifs.

use framewright_protocol::WaitsIn;

use super::simulation::{BOTH_CALLS, Simulation, in_ms, ms};
use crate::timing::{Figure, FramePart, Mode, Report, SpanKind, Verdict};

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

fn on_display() -> Simulation {
    Simulation::new(1.0, 1.0).on_display(60.0, WaitsIn::Acquire)
}

/// Runs through the loads of the app, the render side and the GPU again and again.
fn cycle(mut simulation: Simulation, loads: &[[f64; 3]]) -> Report {
    for (frame, &[app, render, gpu]) in loads.iter().cycle().take(660).enumerate() {
        if frame == 60 {
            simulation.keeper.reset_report();
        }
        (simulation.app, simulation.render, simulation.gpu) = (app, render, gpu);
        simulation.run(1);
    }
    simulation.report()
}

#[test]
fn a_heavy_step_on_some_frames_is_the_limit_on_any_side() {
    for (side, verdict) in [Verdict::AppBound, Verdict::RenderBound, Verdict::GpuBound].into_iter().enumerate() {
        for pacing in [true, false] {
            let mut loads = [[1.0; 3]; 3];
            loads[0][side] = 60.0;
            let report = cycle(on_display().with(|settings| settings.pacing = pacing), &loads);
            let diagnosis = report.diagnosis().unwrap();
            assert_eq!((diagnosis.verdict(), report.stretches().len()), (verdict, 1), "{report}");
            assert!((diagnosis.fps_without(Verdict::DisplayBound).unwrap() - 48.0).abs() < 1.5, "{report}");
        }
    }
}

#[test]
fn a_step_that_the_queue_absorbs_is_no_limit() {
    let report = cycle(on_display().with(|settings| settings.pacing = false), &[[22.0, 1.0, 1.0], [1.0; 3]]);
    assert!(report.diagnosis().unwrap().share(Verdict::DisplayBound) > 0.98, "{report}");
}

#[test]
fn a_what_if_is_close_to_the_same_run_with_that_side_made_instant() {
    let games: [&[[f64; 3]]; 4] = [
        &[[60.0, 4.0, 6.0], [2.0, 4.0, 6.0], [2.0, 4.0, 6.0]],
        &[[9.0, 25.0, 3.0], [22.0, 3.0, 3.0], [9.0, 3.0, 30.0], [3.0, 3.0, 3.0]],
        &[[20.0, 12.0, 30.0]],
        &[[6.0, 14.0, 3.0], [7.0, 2.0, 9.0]],
    ];
    let setups: [fn() -> Simulation; 5] = [
        || Simulation::new(1.0, 1.0),
        || Simulation::new(1.0, 1.0).with(|settings| settings.mode = Mode::Serial),
        || Simulation::new(1.0, 1.0).with(|settings| settings.min_frame_time = Some(ms(12.0))),
        || {
            let mut simulation = Simulation::new(1.0, 1.0);
            simulation.flushes = true;
            simulation
        },
        on_display,
    ];
    for (game, (number, setup)) in
        games.into_iter().flat_map(|game| setups.into_iter().enumerate().map(move |it| (game, it)))
    {
        let before = cycle(setup(), game);
        for (side, verdict) in [Verdict::AppBound, Verdict::RenderBound, Verdict::GpuBound].into_iter().enumerate() {
            let mut faster = game.to_vec();
            faster.iter_mut().for_each(|loads| loads[side] = 0.03);
            let (promised, found) = (before.diagnosis().unwrap().fps_without(verdict), cycle(setup(), &faster).fps());
            let ratio = promised.unwrap() / found.unwrap();
            assert!((0.85..1.15).contains(&ratio), "{game:?} in setup {number}, {verdict}: {promised:?} for {found:?}");
        }
    }
}

#[test]
fn a_run_is_cut_where_its_limiter_changes_and_no_one_side_takes_the_verdict() {
    let mut simulation = on_display().with(|settings| settings.pacing = false);
    simulation.jitter = 0.05;
    simulation.run(31);
    simulation.keeper.reset_report();
    for (app, gpu, frames) in [(40.0, 1.0, 75), (1.0, 100.0, 30), (1.0, 1.0, 120), (96.0, 1.0, 1), (1.0, 1.0, 58)] {
        (simulation.app, simulation.gpu) = (app, gpu);
        simulation.run(frames);
    }
    let report = simulation.report();
    let found: Vec<_> = report.stretches().iter().map(|stretch| (stretch.verdict(), *stretch.frames().end())).collect();
    assert_eq!(found, [(Verdict::AppBound, 105), (Verdict::GpuBound, 135), (Verdict::DisplayBound, 314)], "{report}");
    assert_eq!(report.verdict(), Some(Verdict::Balanced), "{report}");
    for stretch in report.stretches() {
        assert!((report.diagnosis().unwrap().share(stretch.verdict()) - 0.333).abs() < 0.02, "{report}");
    }
    assert_eq!(report.hitches().iter().map(|hitch| hitch.frame()).collect::<Vec<_>>(), [256], "{report}");
}

#[test]
fn named_stretches_keep_their_own_figures_and_endless_ones_lose_no_time() {
    let mut simulation = Simulation::new(4.0, 1.0);
    simulation.run(1);
    for (name, app) in [(Some("menu"), 4.0), (None, 5.0), (Some("boss"), 10.0)] {
        simulation.keeper.name_stretch(name);
        simulation.app = app;
        simulation.run(20);
    }
    let report = simulation.report();
    let found: Vec<_> = report.stretches().iter().map(|it| (it.name(), it.frames(), it.fps().round())).collect();
    assert_eq!(found, [(Some("menu"), 1..=20, 250.0), (None, 21..=40, 200.0), (Some("boss"), 41..=60, 100.0)]);

    for room in 0..500 {
        simulation.keeper.name_stretch(Some(&format!("room {room}")));
        simulation.run(2);
    }
    let report = simulation.report();
    let whole: f64 = report.stretches().iter().map(|stretch| in_ms(stretch.duration())).sum();
    assert!(report.stretches().len() <= 64 && (whole - 10_380.0).abs() < 2.0, "{report}");
}

#[test]
fn a_blocking_call_is_a_wait_for_the_renderer_and_the_rows_add_up() {
    let mut simulation = Simulation::new(30.0, 1.0);
    (simulation.gpu, simulation.flushes) = (20.0, true);
    let report = simulation.measure(50);
    let mean = |part| in_ms(report.time(part).unwrap().mean);
    assert!(
        (mean(FramePart::App) - 30.0).abs() < 0.01 && (mean(FramePart::RendererWait) - 21.0).abs() < 0.1,
        "{report}"
    );
    assert!(report.diagnosis().unwrap().evidence().contains("block the app for 21"), "{report}");
    assert!(report.spans().is_empty());
}

#[test]
fn idle_time_is_not_the_apps_work_even_if_its_spans_nest() {
    let mut simulation = Simulation::new(16.0, 1.0);
    simulation.spans = vec![(None, "nap", SpanKind::Idle, 4.0..8.0), (None, "limiter", SpanKind::Idle, 3.0..15.0)];
    simulation.spans.push((Some("audio"), "starved", SpanKind::Idle, 0.0..15.0));
    let report = simulation.measure(50);
    let median = |part| report.time(part).unwrap().p50;
    assert_eq!((median(FramePart::App), median(FramePart::Idle)), (ms(4.0), ms(12.0)), "{report}");
    assert_eq!(report.verdict(), Some(Verdict::DisplayBound), "{report}");
    assert!((report.diagnosis().unwrap().fps_if_faster().unwrap() - 250.0).abs() < 1.0, "{report}");
}

#[test]
fn a_software_driver_on_a_display_that_never_waits_is_gpu_bound() {
    let mut simulation = Simulation::new(1.0, 1.0);
    (simulation.vsync, simulation.present_waits_for_gpu) = (true, true);
    (simulation.gpu, simulation.present_work) = (40.0, 5.0);
    let report = simulation.measure(300);
    assert_eq!(report.verdict(), Some(Verdict::GpuBound), "{report}");
}
