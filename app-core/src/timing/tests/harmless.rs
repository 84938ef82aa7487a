//! The pacer does no harm, on machines drawn at random.

use std::ops::Range;

use fastrand::Rng;
use framewright_protocol::WaitsIn;

use super::{
    machine::Machine,
    simulation::{BOTH_CALLS, Simulation},
};
use crate::timing::Mode;

const WARM_UP: usize = 300;
const FRAMES: usize = 3000;

type Draw = fn(u64) -> (Simulation, String);

/// A machine, a display and a game, and their description.
fn draw(seed: u64) -> (Simulation, String) {
    let mut random = Rng::with_seed(seed);
    fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
        choices[random.usize(..choices.len())]
    }
    let hz = pick(&mut random, &[30.0, 59.94, 60.0, 60.0, 75.0, 120.0, 144.0, 240.0]);
    let waits_in = pick(&mut random, &[WaitsIn::Acquire, WaitsIn::Present, WaitsIn::Gpu]);
    let load = pick(&mut random, &[0.2, 0.5, 0.9, 1.5]) * 1e3 / hz;
    let [app, render, gpu] = [(); 3].map(|()| load * (0.05 + random.f64()));
    let (display, mut it) = (random.u8(..8), Simulation::new(app, render).seeded(seed));
    it = match display {
        0 => it,
        1 => it.with_variable_refresh(hz),
        _ => it.on_display(hz, waits_in),
    };
    let (is_blind, has_hint) = (random.bool(), random.u8(..4) > 0);
    let (mode, depth) =
        (pick(&mut random, &[Mode::Pipelined, Mode::Pipelined, Mode::Serial]), pick(&mut random, &[1, 2, 2, 3]));
    it.configure(|settings| {
        (settings.is_blind, settings.mode, settings.frame_latency) = (is_blind, mode, depth);
        settings.refresh_period = settings.refresh_period.filter(|_| has_hint);
    });
    let mut sometimes = |most: f64| if random.u8(..3) == 0 { most * random.f64() } else { 0.0 };
    it.untimed_gpu = sometimes(gpu);
    (it.gpu, it.jitter, it.call_jitter) = (gpu - it.untimed_gpu, sometimes(0.2), sometimes(0.8));
    (it.acquire_work, it.present_work, it.release_jitter) = (sometimes(1.5), sometimes(3.0), 0.05 + sometimes(1.0));
    (it.latch, it.timestamps) = (sometimes(5e2 / hz), sometimes(1.0) < 0.4);
    (it.present_waits_for_gpu, it.tells_period) = (sometimes(1.0) > 0.5 && waits_in != WaitsIn::Gpu, random.bool());
    let noise = random.usize(..7) / 2;
    it.machine = [Machine::IDEAL, Machine::QUIET, Machine::SHARED, Machine::BUSY][noise];
    let Simulation { untimed_gpu, jitter, call_jitter, acquire_work, present_work, release_jitter, latch, .. } = it;
    let description = format!(
        "{seed}: display {display} at {hz} Hz in {waits_in:?}, blind {is_blind}, hint {has_hint}, {mode:?} {depth}, noise {noise}, \
         work {app:.1} {render:.1} {gpu:.1} ({untimed_gpu:.1} untimed, stamps {}) ±{jitter:.2}, \
         calls {acquire_work:.1} {present_work:.1} ±{call_jitter:.1} (for GPU {}), release {release_jitter:.1}, latch {latch:.1}",
        it.timestamps, it.present_waits_for_gpu,
    );
    (it, description)
}

/// The frame rate and the mean latency, paced and unpaced.
fn outcomes(seed: u64, draw: Draw) -> [(f64, f64); 2] {
    [true, false].map(|pacing| {
        let mut simulation = draw(seed).0.with(|settings| settings.pacing = pacing);
        simulation.run(WARM_UP);
        let frames = simulation.run(FRAMES);
        (simulation.fps(frames.clone()), simulation.mean_latency(frames))
    })
}

/// Returns the mean share of the unpaced latency that is left.
fn assert_harmless(seeds: Range<u64>, draw: Draw) -> f64 {
    let (mut harmed, mut latencies) = (Vec::new(), Vec::new());
    for seed in seeds {
        let [paced, unpaced] = outcomes(seed, draw);
        latencies.push(paced.1 / unpaced.1);
        // Where the pacer holds nothing back, the two runs still differ by chance.
        if paced.0 < 0.98 * unpaced.0 || paced.1 > 1.02 * unpaced.1 {
            harmed.push(format!("{paced:.1?} against {unpaced:.1?} on {}", draw(seed).1));
        }
    }
    assert!(harmed.is_empty(), "{} are harmed:\n{}", harmed.len(), harmed.join("\n"));
    let mean = latencies.iter().sum::<f64>() / latencies.len() as f64;
    println!("latency is {mean:.2} of what it is unpaced");
    mean
}

#[test]
fn it_keeps_the_frame_rate_and_adds_no_latency() {
    assert!(assert_harmless(0..150, draw) < 0.7, "a pacer that does nothing does no harm either");
}

#[test]
#[ignore = "takes minutes, even optimised"]
fn it_keeps_the_frame_rate_and_adds_no_latency_on_thousands_more() {
    assert!(assert_harmless(150..3000, draw) < 0.7, "a pacer that does nothing does no harm either");
}

#[test]
fn a_call_that_always_stalls_for_longer_than_a_refresh_is_not_made_worse() {
    assert_harmless(0..40, |seed| {
        let (mut it, description) = draw(seed);
        *if seed % 2 == 0 { &mut it.acquire_work } else { &mut it.present_work } = 20.0 + seed as f64 / 2.0;
        (it, description)
    });
}

#[test]
fn work_in_a_call_or_on_the_gpu_is_not_taken_for_a_wait() {
    for (waits_in, is_blind) in BOTH_CALLS.into_iter().flat_map(|call| [(call, false), (call, true)]) {
        for work @ [acquire, present, untimed] in [[0.5, 0.0, 0.0], [0.0, 2.5, 0.0], [0.0, 0.0, 3.0]] {
            let mut simulation = Simulation::new(2.0, 2.0).on_display(60.0, waits_in).blind(is_blind);
            (simulation.acquire_work, simulation.present_work) = (acquire, present);
            (simulation.gpu, simulation.untimed_gpu) = (1.0, untimed);
            simulation.run(WARM_UP);
            let frames = simulation.run(FRAMES);
            let (missed, latency) = (simulation.missed(frames.clone()), simulation.latency(frames, 90));
            let queue = if is_blind && waits_in == WaitsIn::Present { 2e3 / 60.0 } else { 0.0 };
            let bound = 5.0 + acquire + present + untimed + 4.0 + queue;
            assert!(
                missed <= 1 && latency < bound,
                "{waits_in:?}, blind: {is_blind}, {work:?}: {missed} missed, {latency} ms"
            );
        }
    }
}

#[test]
fn untimed_work_that_begins_in_play_is_learnt() {
    for is_blind in [false, true] {
        let mut simulation = Simulation::new(2.0, 2.0).on_display(60.0, WaitsIn::Acquire).blind(is_blind);
        simulation.gpu = 1.0;
        simulation.run(WARM_UP);
        simulation.untimed_gpu = 5.0;
        let (learning, frames) = (simulation.run(WARM_UP), simulation.run(FRAMES));
        let missed = [learning, frames].map(|frames| simulation.missed(frames));
        assert!(missed[0] < 15 && missed[1] == 0, "blind: {is_blind}: {missed:?}");
    }
}
