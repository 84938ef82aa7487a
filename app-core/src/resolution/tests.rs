use std::{collections::VecDeque, time::Duration};

use super::{Resolution, Scaler};

const TARGET: f64 = 16.0;
/// How many frames late the GPU's time arrives.
const LAG: usize = 3;

fn millis(time: f64) -> Duration {
    Duration::from_secs_f64(time / 1e3)
}

/// A loop whose times are in milliseconds. The GPU's are off by up to 15% either way.
struct Simulation {
    scaler: Scaler,
    app: f64,
    render: f64,
    /// The GPU's time that does not scale, and the rest at full size.
    fixed: f64,
    pixels: f64,
    /// Whether the render side can draw at the scale that it is asked for.
    can_scale: bool,
    frame: u64,
    on_gpu: VecDeque<(u64, f64)>,
    random: fastrand::Rng,
}

impl Simulation {
    fn new(fixed: f64, pixels: f64) -> Self {
        let scaler = Scaler::new(Resolution::Dynamic { frame_time: millis(TARGET), min_percent: 30 });
        let (on_gpu, random) = (VecDeque::new(), fastrand::Rng::with_seed(13));
        Self { scaler, app: 2.0, render: 2.0, fixed, pixels, can_scale: true, frame: 0, on_gpu, random }
    }

    fn gpu_time(&self, percent: u32) -> f64 {
        self.fixed + self.pixels * (f64::from(percent) / 100.0).powi(2)
    }

    /// The scales that were asked for, without repeats.
    fn run(&mut self, frames: u32) -> Vec<u32> {
        let mut scales = Vec::new();
        for _ in 0..frames {
            self.frame += 1;
            scales.push(self.scaler.scale().unwrap_or(100));
            let drawn = self.scaler.scale().filter(|_| self.can_scale);
            self.scaler.submitted(millis(self.app));
            self.scaler.rendered(self.frame, drawn, millis(self.render));
            let time = self.gpu_time(drawn.unwrap_or(100)) * (0.85 + 0.3 * self.random.f64());
            self.on_gpu.push_back((self.frame, time));
            if self.on_gpu.len() > LAG {
                let (frame, time) = self.on_gpu.pop_front().unwrap();
                self.scaler.gpu_finished(frame, millis(time));
            }
        }
        scales.dedup();
        scales
    }
}

#[test]
fn a_slow_gpu_is_brought_within_the_target_and_the_scale_never_turns_back() {
    for (fixed, pixels) in [(0.0, 18.0), (0.0, 40.0), (2.0, 100.0), (6.0, 25.0), (10.0, 20.0)] {
        let mut simulation = Simulation::new(fixed, pixels);
        let soon = *simulation.run(60).last().unwrap();
        assert!(simulation.gpu_time(soon) < 1.1 * TARGET, "{fixed} + {pixels} ms at {soon}%");

        let scales = simulation.run(10_000);
        assert!(scales.len() <= 3 && scales.is_sorted_by(|a, b| a > b), "{fixed} + {pixels} ms: {scales:?}");
        let time = simulation.gpu_time(*scales.last().unwrap());
        assert!((0.65 * TARGET..TARGET).contains(&time), "{fixed} + {pixels} ms became {time}");
    }
}

#[test]
fn the_scale_is_left_alone_unless_the_gpu_is_the_limit() {
    assert_eq!(Simulation::new(3.0, 10.0).run(1000), [100]);
    assert_eq!(Simulation { app: 40.0, ..Simulation::new(5.0, 25.0) }.run(1000), [100]);
    assert_eq!(Simulation { render: 40.0, ..Simulation::new(5.0, 25.0) }.run(1000), [100]);
}

#[test]
fn a_hitch_does_not_move_the_scale() {
    let mut simulation = Simulation::new(0.0, 10.0);
    for (fixed, frames) in [(0.0, 20), (200.0, 3)].repeat(20) {
        simulation.fixed = fixed;
        assert_eq!(simulation.run(frames), [100]);
    }
}

#[test]
fn the_scale_stops_at_its_least_and_comes_back_when_the_load_has_gone() {
    let mut simulation = Simulation::new(2.0, 1000.0);
    assert_eq!(simulation.run(500), [100, 30]);
    simulation.pixels = 9.0;
    let scales = simulation.run(200);
    assert!(scales.is_sorted() && scales.last() == Some(&100), "{scales:?}");
}

#[test]
fn frames_that_could_not_be_scaled_do_not_drive_the_scale_further_down() {
    assert_eq!(Simulation { can_scale: false, ..Simulation::new(0.0, 25.0) }.run(1000).len(), 2);
}

#[test]
fn only_a_dynamic_resolution_with_gpu_times_moves() {
    for (resolution, percent) in [(Resolution::Full, 100), (Resolution::Percent(73), 73)] {
        assert_eq!(Simulation { scaler: Scaler::new(resolution), ..Simulation::new(0.0, 90.0) }.run(100), [percent]);
    }
    assert_eq!(Simulation::new(0.0, 0.0).run(100), [100]);
}
