//! Pacing on a display that tells the pacer nothing.

use framewright_protocol::{FrameStage, WaitsIn};

use super::simulation::{BOTH_CALLS, Simulation, ms};
use crate::timing::{Mode, Verdict};

/// A loop that has found the display's rhythm.
fn settled(app: f64, render: f64, hz: f64, waits_in: WaitsIn) -> Simulation {
    let mut simulation = Simulation::new(app, render).on_display(hz, waits_in).blind(true);
    simulation.run(200);
    simulation
}

/// The latency that pacing should keep within. A present that waits is aimed at, which costs the swapchain's depth.
fn latency_bound(work: f64, hz: f64, waits_in: WaitsIn) -> f64 {
    work + 6.0 + if waits_in == WaitsIn::Present { 2e3 / hz } else { 0.0 }
}

#[track_caller]
fn assert_steady(simulation: &mut Simulation, bound: f64) {
    let frames = simulation.run(1500);
    let (missed, latency) = (simulation.missed(frames.clone()), simulation.latency(frames, 95));
    assert!(missed == 0 && latency <= bound, "{missed} missed; {latency} ms against {bound}");
}

#[test]
fn light_frames_are_shown_within_ten_milliseconds_and_three_times_sooner_than_unpaced() {
    let run = |pacing| {
        let simulation = Simulation::new(2.0, 2.0).on_display(60.0, WaitsIn::Acquire).blind(true);
        let report = simulation.with(|settings| settings.pacing = pacing).measure(600);
        assert_eq!(report.verdict(), Some(Verdict::DisplayBound));
        assert!((report.fps().unwrap() - 60.0).abs() < 0.01, "{report}");
        report.latency().unwrap().value().p50
    };
    let (paced, unpaced) = (run(true), run(false));
    assert!(paced <= ms(10.0) && paced * 3 <= unpaced, "{paced:?} and {unpaced:?}");
}

#[test]
fn heavy_frames_overlap_and_keep_a_rate_that_serial_mode_cannot() {
    let run = |mode| {
        let simulation = Simulation::new(11.0, 11.0).on_display(60.0, WaitsIn::Acquire).blind(true);
        simulation.with(|settings| settings.mode = mode).measure(600)
    };
    let pipelined = run(Mode::Pipelined);
    assert!((pipelined.fps().unwrap() - 60.0).abs() < 0.01, "{pipelined}");
    assert!(pipelined.latency().unwrap().value().p50 <= ms(33.0), "{pipelined}");
    assert!((44.0..46.0).contains(&run(Mode::Serial).fps().unwrap()));
}

#[test]
fn ten_percent_jitter_misses_under_one_percent_of_refreshes() {
    for (hz, waits_in) in [60.0, 59.94, 144.0].into_iter().flat_map(|hz| BOTH_CALLS.map(|call| (hz, call))) {
        for (seed, share) in [0.12, 0.4, 0.66].into_iter().enumerate() {
            for frame_latency in [1, 2] {
                let work = share * 1e3 / hz;
                let simulation = Simulation::new(work, work).on_display(hz, waits_in).blind(true).seeded(seed as u64);
                let mut simulation = simulation.with(|settings| settings.frame_latency = frame_latency);
                simulation.jitter = 0.1;
                simulation.run(20);
                let frames = simulation.run(2000);
                let (missed, latency) = (simulation.missed(frames.clone()), simulation.latency(frames, 50));
                let case = format!("{hz} Hz, {waits_in:?}, {work} ms, depth {frame_latency}");
                assert!(missed < 20, "{case}: {missed} missed");
                assert!(latency < latency_bound(2.5 * work, hz, waits_in), "{case}: {latency} ms");
            }
        }
    }
}

#[test]
fn every_depth_of_swapchain_is_drained_even_one_deeper_than_was_asked_for() {
    for (asked, given) in [(1, 1), (2, 2), (3, 3), (1, 2), (2, 4), (3, 2)] {
        let simulation = Simulation::new(2.0, 2.0).on_display(60.0, WaitsIn::Acquire).blind(true);
        let mut simulation = simulation.with(|settings| settings.frame_latency = asked);
        simulation.depth = given;
        simulation.run(200);
        assert_steady(&mut simulation, 10.0);
    }
}

#[test]
fn serial_mode_and_untimed_gpus_are_paced_too() {
    for (mode, timestamps) in [(Mode::Serial, true), (Mode::Serial, false), (Mode::Pipelined, false)] {
        let mut simulation =
            Simulation::new(2.0, 2.0).on_display(60.0, WaitsIn::Acquire).blind(true).with(|s| s.mode = mode);
        (simulation.gpu, simulation.timestamps) = (5.0, timestamps);
        simulation.run(200);
        assert_steady(&mut simulation, 13.0);
    }
}

#[test]
fn a_wrong_or_missing_nominal_rate_is_only_a_hint() {
    for nominal in [None, Some(ms(1e3 / 59.0)), Some(ms(1e3 / 144.0)), Some(ms(0.0))] {
        for waits_in in BOTH_CALLS {
            let mut simulation =
                Simulation::new(2.0, 2.0).on_display(59.94, waits_in).blind(true).with(|s| s.refresh_period = nominal);
            simulation.run(200);
            assert_steady(&mut simulation, latency_bound(4.0, 60.0, waits_in));
        }
    }
}

#[test]
fn a_spike_costs_its_own_length_and_leaves_no_queue() {
    for waits_in in BOTH_CALLS {
        for spike in [5.0, 20.0, 100.0, 2000.0] {
            for part in 0..3 {
                let mut simulation = settled(2.0, 2.0, 60.0, waits_in);
                let usual = (simulation.app, simulation.render, simulation.gpu);
                *[&mut simulation.app, &mut simulation.render, &mut simulation.gpu][part] += spike;
                let first = simulation.run(1).start;
                (simulation.app, simulation.render, simulation.gpu) = usual;
                let last = simulation.run(20).end;
                let missed = simulation.missed(first..last) as f64;
                assert!(missed <= (spike * 0.06).ceil(), "{waits_in:?}, {spike} ms in part {part}: {missed} missed");
                assert_steady(&mut simulation, latency_bound(4.0, 60.0, waits_in));
            }
        }
    }
}

#[test]
fn the_pacer_does_not_wait_out_a_render_side_that_hangs() {
    let mut simulation = settled(2.0, 2.0, 60.0, WaitsIn::Acquire);
    simulation.stall = Some((FrameStage::Render, 60_000.0));
    let first = simulation.run(2).start;
    assert!(simulation.frames[first + 1].began - simulation.frames[first].began < ms(100.0));
}

#[test]
fn a_change_of_load_is_followed_without_oscillating() {
    for waits_in in BOTH_CALLS {
        let mut simulation = settled(2.0, 2.0, 60.0, waits_in);
        for work in [11.0, 1.0, 7.0, 25.0, 2.0] {
            (simulation.app, simulation.render) = (work, work);
            let change = simulation.run(100);
            if work < 16.0 {
                assert!(simulation.missed(change) <= 4, "{waits_in:?}, to {work} ms");
                assert_steady(&mut simulation, latency_bound(2.0 * work, 60.0, waits_in));
            }
        }
    }
}

#[test]
fn a_change_of_refresh_rate_is_followed_whether_or_not_it_is_announced() {
    for (waits_in, announced) in BOTH_CALLS.into_iter().flat_map(|call| [(call, true), (call, false)]) {
        let mut simulation = settled(1.5, 1.5, 60.0, waits_in);
        for hz in [144.0, 120.0, 60.0, 120.0, 50.0] {
            simulation.set_refresh_rate(hz);
            if announced {
                simulation.configure(|settings| settings.refresh_period = Some(ms(1e3 / hz)));
            }
            simulation.run(if announced { 30 } else { 1300 });
            // The harness shows this if the case fails.
            println!("{waits_in:?} to {hz} Hz, announced: {announced}");
            assert_steady(&mut simulation, latency_bound(3.0, hz, waits_in));
        }
    }
}

#[test]
fn frames_that_cannot_keep_up_lose_no_rate_to_pacing_and_stop_queueing() {
    for (app, render, gpu) in [(3.0, 20.0, 1.0), (3.0, 3.0, 20.0)] {
        let run = |pacing| {
            let mut simulation = settled(2.0, 2.0, 60.0, WaitsIn::Acquire).with(|settings| settings.pacing = pacing);
            (simulation.app, simulation.render, simulation.gpu) = (app, render, gpu);
            simulation.run(100);
            let frames = simulation.run(600);
            (simulation.fps(frames.clone()), simulation.latency(frames, 50))
        };
        let (paced, unpaced) = (run(true), run(false));
        assert!(paced.0 > 0.99 * unpaced.0 && paced.1 < unpaced.1 - 10.0, "{paced:?} and {unpaced:?}");
    }
}

#[test]
fn a_present_that_works_but_never_waits_is_not_taken_for_a_display() {
    for (present_work, gpu) in [(1.0, 0.1), (6.0, 0.1), (0.5, 12.0)] {
        let run = |pacing| {
            let mut simulation = Simulation::new(1.0, 1.0).with(|settings| settings.pacing = pacing);
            (simulation.vsync, simulation.present_waits_for_gpu) = (true, true);
            (simulation.present_work, simulation.gpu) = (present_work, gpu);
            simulation.run(300);
            let slow = simulation.run(2000);
            (simulation.present_work, simulation.gpu) = (0.1, 0.1);
            simulation.run(300);
            let fast = simulation.run(500);
            [simulation.fps(slow), simulation.fps(fast)]
        };
        let (paced, unpaced) = (run(true), run(false));
        assert!(paced[0] > 0.97 * unpaced[0] && paced[1] > 0.97 * unpaced[1], "{paced:?} and {unpaced:?}");
    }
}

#[test]
fn a_software_driver_on_a_compositor_is_paced() {
    let mut simulation = Simulation::new(1.0, 1.0).on_display(57.0, WaitsIn::Present).blind(true);
    simulation.configure(|settings| settings.refresh_period = Some(ms(1e3 / 60.0)));
    (simulation.depth, simulation.present_waits_for_gpu, simulation.present_work, simulation.gpu) = (1, true, 1.5, 3.0);
    simulation.release_jitter = 1.0;
    simulation.run(100);
    assert_steady(&mut simulation, 17.6 + 10.0);
}

#[test]
fn pacing_resumes_after_the_window_was_hidden() {
    let mut simulation = settled(2.0, 2.0, 60.0, WaitsIn::Acquire);
    simulation.hidden = true;
    simulation.run(77);
    simulation.hidden = false;
    simulation.run(20);
    assert_steady(&mut simulation, 10.0);
    let report = simulation.report();
    assert_eq!((report.skipped_frames(), report.hitches().len()), (77, 0), "{report}");
}

#[test]
fn the_cap_is_kept_exactly_with_or_without_vsync_and_misses_nothing() {
    for cap in [30.0, 45.0] {
        for simulation in [Simulation::new(2.0, 2.0), settled(2.0, 2.0, 60.0, WaitsIn::Acquire)] {
            let mut simulation = simulation.with(|settings| settings.min_frame_time = Some(ms(1e3 / cap)));
            simulation.run(900);
            let report = simulation.measure(900);
            assert!((report.fps().unwrap() - cap).abs() < 0.1, "{report}");
            assert_eq!(report.verdict(), Some(Verdict::DisplayBound), "{report}");
            assert!(report.diagnosis().unwrap().evidence().contains("frame-rate cap"));
            assert!(report.missed_refreshes().is_none_or(|missed| missed.value() == 0), "{report}");
            assert!(report.hitches().is_empty(), "{report}");
        }
    }
}

#[test]
fn a_page_keeps_its_worker_busy_and_queues_little_for_that() {
    let loads = [10.0, 18.0, 25.0, 26.0, 28.0, 35.0, 50.0, 100.0];
    for (app, render) in loads.into_iter().flat_map(|app| loads.map(|render| (app, render))) {
        let mut page = Simulation::new(app, render).with(|settings| settings.pacing = false);
        page.page_refresh = Some(page.now);
        page.run(30);
        let (frames, slowest) = (page.run(200), f64::max(app, render).max(1e3 / 60.0));
        let (frame_time, latency) = (1e3 / page.fps(frames.clone()), page.latency(frames, 100));
        assert!(frame_time < 1.01 * slowest, "{frame_time} ms for {app} + {render}");
        assert!(latency < f64::max(2.0 * render, app + render + 1e3 / 60.0) + 0.5, "{latency} ms for {app} + {render}");
    }
}
