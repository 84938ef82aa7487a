//! How old input is when it is shown: without vsync, in the tail, and on a busy machine.

use framewright_protocol::WaitsIn;

use super::{
    machine::Machine,
    simulation::{BOTH_CALLS, Simulation, in_ms},
};
use crate::timing::{FramePart, Mode};

fn on(machine: Machine, mut simulation: Simulation) -> Simulation {
    simulation.machine = machine;
    simulation.run(100);
    simulation
}

/// The frame rate, and the mean latency in frames.
fn without_vsync(loads: [f64; 3], change: impl FnOnce(&mut Simulation)) -> (f64, f64) {
    let mut simulation = Simulation::new(loads[0], loads[1]);
    (simulation.gpu, simulation.jitter) = (loads[2], 0.1);
    change(&mut simulation);
    let report = on(Machine::QUIET, simulation).measure(1000);
    (report.fps().unwrap(), in_ms(report.latency().unwrap().value().mean) * report.fps().unwrap() / 1e3)
}

#[test]
fn without_vsync_nothing_queues_behind_the_gpu_or_the_render_side() {
    for loads in [[1.0, 0.5, 30.0], [0.2, 0.2, 10.0], [0.5, 20.0, 0.5]] {
        for (mode, frame_latency, timestamps) in
            [(Mode::Pipelined, 2, true), (Mode::Pipelined, 3, false), (Mode::Serial, 2, true)]
        {
            let run = |pacing| {
                without_vsync(loads, |simulation| {
                    simulation.configure(|it| (it.mode, it.frame_latency, it.pacing) = (mode, frame_latency, pacing));
                    simulation.timestamps = timestamps;
                })
            };
            let (paced, unpaced) = (run(true), run(false));
            assert!(paced.1 <= 1.3 && paced.0 >= 0.97 * unpaced.0, "{loads:?}, {mode}: {paced:?} and {unpaced:?}");
        }
    }
}

#[test]
fn when_the_gpu_becomes_slower_frames_stop_queueing_within_ten() {
    let mut simulation = Simulation::new(1.0, 0.5);
    simulation.gpu = 20.0;
    simulation.run(100);
    simulation.gpu = 35.0;
    simulation.run(10);
    let frames = simulation.run(30);
    assert!(simulation.latency(frames, 90) < 1.15 * 35.0);
}

#[test]
fn without_vsync_a_loop_that_is_app_bound_or_very_light_is_never_held() {
    for [app, render, gpu] in [[10.0, 3.0, 6.0], [0.01, 0.1, 0.0], [0.05, 0.1, 0.2]] {
        let mut simulation = Simulation::new(app, render);
        (simulation.gpu, simulation.jitter) = (gpu, 0.05);
        let report = simulation.measure(500);
        assert!(report.time(FramePart::PacerWait).unwrap().max.is_zero(), "{report}");
    }
}

#[test]
fn without_vsync_level_loads_keep_their_rate() {
    let run = |pacing| without_vsync([8.0; 3], |simulation| simulation.configure(|it| it.pacing = pacing)).0;
    assert!(run(true) >= 0.97 * run(false), "{} and {}", run(true), run(false));
}

#[test]
fn with_true_times_the_tail_is_close_to_the_work_and_hardly_a_refresh_is_missed() {
    for (hz, work) in [(60.0, 2.0), (59.94, 6.0), (240.0, 1.0)] {
        for waits_in in [WaitsIn::Acquire, WaitsIn::Present, WaitsIn::Gpu] {
            let mut simulation = on(Machine::QUIET, Simulation::new(work, work).on_display(hz, waits_in));
            let frames = simulation.run(if hz == 60.0 { 15_000 } else { 5000 });
            let [median, tail] =
                [50, 99].map(|rank| simulation.latency(frames.clone(), rank) - 2.0 * work - simulation.gpu);
            let missed = simulation.missed(frames.clone()) as f64 / frames.len() as f64;
            assert!(
                median <= 2.5 && tail <= 5.0 && missed < 0.002,
                "{hz} Hz, {waits_in:?}: {median}, {tail}, {missed}"
            );
        }
    }
}

#[test]
fn delays_that_keep_coming_widen_the_margin_by_a_little() {
    let mut simulation = on(Machine::SHARED, Simulation::new(2.0, 2.0).on_display(60.0, WaitsIn::Acquire));
    let frames = simulation.run(10_000);
    let (tail, missed) = (simulation.latency(frames.clone(), 99), simulation.missed(frames));
    assert!(tail <= 4.1 + 5.0 && missed < 60, "{tail}, {missed}");
}

#[test]
fn with_estimates_only_probing_stays_out_of_the_99th_percentile() {
    for (seed, hz) in [60.0, 59.94, 60.0, 144.0].into_iter().enumerate() {
        let mut simulation = Simulation::new(2.0, 2.0).on_display(hz, WaitsIn::Acquire).blind(true).seeded(seed as u64);
        simulation.machine = Machine::QUIET;
        simulation.run(20);
        let frames = simulation.run(1200);
        let (tail, missed) = (simulation.latency(frames.clone(), 99), simulation.missed(frames));
        assert!(tail <= 4.1 + 5.0 && missed < 12, "{hz} Hz: {tail}, {missed}");
    }
}

#[test]
fn after_one_spike_the_margin_is_back_within_a_second() {
    for (spike, is_blind) in [3.0, 8.0, 30.0, 300.0].into_iter().flat_map(|spike| [(spike, false), (spike, true)]) {
        let mut simulation = Simulation::new(2.0, 2.0).on_display(60.0, WaitsIn::Acquire).blind(is_blind);
        simulation.run(600);
        simulation.render += spike;
        simulation.run(1);
        simulation.render = 2.0;
        simulation.run(55);
        let frames = simulation.run(60);
        assert!(simulation.latency(frames, 100) <= 4.1 + 2.5, "{spike} ms, blind: {is_blind}");
    }
}

#[test]
fn on_a_busy_machine_the_rate_is_kept_with_under_two_refreshes_more_latency() {
    for (waits_in, is_blind) in BOTH_CALLS.into_iter().flat_map(|call| [(call, false), (call, true)]) {
        let run = |machine| {
            let mut simulation = on(machine, Simulation::new(2.0, 2.0).on_display(60.0, waits_in).blind(is_blind));
            let frames = simulation.run(3000);
            (simulation.latency(frames.clone(), 50), simulation.fps(frames))
        };
        let (quiet, busy) = (run(Machine::QUIET), run(Machine::BUSY));
        assert!(
            busy.0 < quiet.0 + 33.0 && busy.1 > 0.98 * 60.0,
            "{waits_in:?}, blind: {is_blind}: {busy:?} and {quiet:?}"
        );
    }
}

#[test]
fn work_that_recurs_is_begun_early_enough_to_keep_the_rate() {
    let mut simulation = Simulation::new(1.0, 1.0).on_display(60.0, WaitsIn::Acquire);
    for frame in 0..900 {
        simulation.app = if frame % 4 == 0 { 14.0 } else { 1.0 };
        simulation.run(1);
    }
    assert_eq!(simulation.missed(100..900), 0);
}
