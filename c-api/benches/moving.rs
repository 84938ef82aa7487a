//! The `moving` workload from C against the same from Rust, on the device that draws nothing.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/c/program.rs"]
mod program;

use std::{error::Error, time::Instant};

use framewright::{Backend, Config, Renderer, Scene, Target};
use framewright_workloads::{SIZE, Workload};
use program::{Compiled, succeed};

const WARM_UP: u64 = 50;
const FRAMES: u64 = 500;
const ROUNDS: usize = 9;
/// How many cubes a call from C moves.
const BATCHES: [usize; 3] = [250, 160_000, 1];

/// The seconds of a frame.
fn from_rust() -> Result<f64, Box<dyn Error>> {
    let mut renderer = Renderer::new(Target::offscreen(SIZE), Config::default().with_backend(Backend::Noop))?;
    let mut scene = Scene::with_limits(renderer.limits());
    let mut animation = Workload::Moving.populate(&mut scene, Workload::Moving.usual_count(), None)?;
    let mut start = Instant::now();
    for frame in 0..WARM_UP + FRAMES {
        if frame == WARM_UP {
            start = Instant::now();
        }
        renderer.begin_frame()?;
        animation.update(&mut scene, frame)?;
        renderer.submit(&mut scene)?;
    }
    Ok(start.elapsed().as_secs_f64() / FRAMES as f64)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() -> Result<(), Box<dyn Error>> {
    let program = Compiled::new("benches/moving.c", &[]);
    let (mut rust_times, mut ratios) = (Vec::new(), BATCHES.map(|_| Vec::new()));
    for _ in 0..ROUNDS {
        let rust = from_rust()?;
        rust_times.push(rust);
        for (batch, ratios) in BATCHES.iter().zip(&mut ratios) {
            let words = [WARM_UP, FRAMES, *batch as u64].map(|number| number.to_string());
            ratios.push(succeed(program.command().args(words)).parse::<f64>()? / rust);
        }
    }
    println!(
        "From Rust, a frame takes {:.2} ms. Each figure is the median of {ROUNDS} rounds.",
        1e3 * median(rust_times)
    );
    for (batch, ratios) in BATCHES.iter().zip(ratios) {
        println!("From C, at {batch:>6} cubes a call: {:.2} times as long", median(ratios));
    }
    Ok(())
}
