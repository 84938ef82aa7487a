use std::time::Duration;

use framewright_protocol::WaitsIn;

use super::simulation::{BOTH_CALLS, Simulation, in_ms, ms};
use crate::timing::Tick;

#[test]
fn deltas_are_whole_refreshes_and_keep_up_with_wall_time_when_presents_jitter() {
    for (waits_in, pacing) in BOTH_CALLS.into_iter().flat_map(|call| [(call, true), (call, false)]) {
        let mut simulation =
            Simulation::new(2.0, 2.0).on_display(59.94, waits_in).blind(true).with(|s| s.pacing = pacing);
        (simulation.release_jitter, simulation.jitter) = (2.0, 0.1);
        simulation.run(60);
        let frames = simulation.run(20_000);
        let frames = &simulation.frames[frames];
        for frame in frames {
            let refreshes = frame.tick.delta().as_secs_f64() * 59.94;
            assert!(refreshes > 0.5 && (refreshes - refreshes.round()).abs() < 0.01, "{waits_in:?}: {refreshes}");
        }
        let (first, last) = (frames[0], frames[frames.len() - 1]);
        let drift = (last.tick.elapsed() - first.tick.elapsed()).abs_diff(last.shown - first.shown);
        assert!(drift < ms(17.0), "{waits_in:?}, pacing {pacing}: {drift:?}");
    }
}

#[test]
fn a_stall_shows_in_the_very_next_delta_up_to_the_cap() {
    for mut simulation in [Simulation::new(2.0, 2.0), Simulation::new(2.0, 2.0).on_display(60.0, WaitsIn::Acquire)] {
        for (stall, expected) in [(100.0, 100.0), (5000.0, in_ms(Tick::MAX_DELTA))] {
            simulation.run(100);
            simulation.now += ms(stall);
            let frames = simulation.run(2);
            let deltas: Vec<_> = simulation.frames[frames].iter().map(|frame| in_ms(frame.tick.delta())).collect();
            assert!((expected..expected + 17.0).contains(&deltas[0]) && deltas[1] < 17.0, "{deltas:?}");
        }
    }
}

#[test]
fn without_vsync_game_time_is_wall_time() {
    let mut simulation = Simulation::new(3.0, 1.0);
    simulation.jitter = 0.2;
    simulation.run(100);
    let (first, last) = (simulation.frames[0], simulation.frames[99]);
    assert_eq!((first.tick.frame(), first.tick.delta()), (0, Duration::ZERO));
    assert_eq!((last.tick.frame(), last.tick.elapsed()), (99, last.began - first.began));
}
