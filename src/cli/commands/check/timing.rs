//! Times the renderer's own choices of culling and bundles against each alternative.

use std::time::{Duration, Instant};

use anyhow::bail;
use framewright::{Config, Culling, DeviceInfo, Renderer, Scene, Target};
use framewright_workloads::{Animation, SIZE, Workload};

use crate::output::text::{millis, trouble};

type Choice = (&'static str, fn(Config) -> Config);

const CHOICES: [Choice; 6] = [
    ("auto", |config| config.with_culling(Culling::Auto)),
    ("cpu", |config| config.with_culling(Culling::Cpu)),
    ("gpu", |config| config.with_culling(Culling::Gpu)),
    ("occlusion", |config| config.with_culling(Culling::Occlusion)),
    ("bundles", |config| config.with_culling(Culling::Auto).with_render_bundles(true)),
    ("unbundled", |config| config.with_culling(Culling::Auto).with_render_bundles(false)),
];
/// The choices take turns, so that a slow spell of the machine falls on all of them.
const ROUNDS: usize = 5;
/// The choice of occlusion comes a few frames late.
const WARM_UP_FRAMES: u32 = 6;
/// A gain that is smaller, as a factor or in milliseconds, can be noise.
const CLEAR_GAIN: (f64, f64) = (1.25, 0.25);

/// What the size and the count are divided by, and the frames of one turn.
fn effort(device: &DeviceInfo) -> (u32, u32) {
    if device.is_software { (4, 2) } else { (1, 20) }
}

pub fn heading(device: &DeviceInfo) -> String {
    let (divisor, names) = (effort(device).0, String::from_iter(CHOICES.map(|(name, _)| format!("{name:>11}"))));
    let (size, counts) =
        (SIZE / divisor, if divisor > 1 { format!(" and 1/{divisor} of the counts") } else { "".into() });
    format!(
        "\nMilliseconds a frame at {}x{}{counts}, as the median of {ROUNDS} turns\n   {:10}{names}",
        size.x, size.y, ""
    )
}

/// A row of the table.
pub fn compare(workload: Workload, config: &Config, device: &DeviceInfo) -> anyhow::Result<String> {
    let (divisor, frames) = effort(device);
    let start = |(_, choose): &Choice| Contender::start(workload, choose(config.clone()), divisor);
    let mut contenders = CHOICES.iter().map(start).collect::<anyhow::Result<Vec<_>>>()?;
    let mut turns = [[Duration::ZERO; ROUNDS]; CHOICES.len()];
    for round in 0..ROUNDS {
        for (contender, turns) in contenders.iter_mut().zip(&mut turns) {
            turns[round] = contender.draw(frames)?;
        }
    }
    Ok(row(&workload.name(), turns.map(|mut turns| millis(*turns.select_nth_unstable(ROUNDS / 2).1))))
}

fn row(workload: &str, times: [f64; CHOICES.len()]) -> String {
    let mut row = format!("   {workload:10}{}", String::from_iter(times.map(|time| format!("{time:11.3}"))));
    let gains = CHOICES.iter().zip(times).map(|((name, _), time)| (name, times[0] / time));
    let is_clear = |gain: f64| gain >= CLEAR_GAIN.0 && times[0] - times[0] / gain >= CLEAR_GAIN.1;
    if let Some((name, gain)) = gains.filter(|&(_, gain)| is_clear(gain)).max_by(|a, b| a.1.total_cmp(&b.1)) {
        row += &format!("   {name} is {gain:.1} times as fast as auto");
    }
    row
}

struct Contender {
    renderer: Renderer,
    scene: Scene,
    animation: Box<dyn Animation>,
    frame: u64,
}

impl Contender {
    fn start(workload: Workload, config: Config, divisor: u32) -> anyhow::Result<Self> {
        let mut renderer = Renderer::new(Target::offscreen(SIZE / divisor), config.with_pacing(false))?;
        let mut scene = Scene::with_limits(renderer.limits());
        let animation = workload.populate(&mut scene, workload.usual_count().div_ceil(divisor as usize), None)?;
        if let Some(effects) = workload.effects() {
            renderer.set_graph(effects.graph()?)?;
        }
        let mut contender = Self { renderer, scene, animation, frame: 0 };
        contender.draw(WARM_UP_FRAMES)?;
        Ok(contender)
    }

    /// The mean time of so many frames, up to when the GPU has finished the last.
    fn draw(&mut self, frames: u32) -> anyhow::Result<Duration> {
        let start = Instant::now();
        for _ in 0..frames {
            self.renderer.begin_frame()?;
            self.animation.update(&mut self.scene, self.frame)?;
            self.renderer.submit(&mut self.scene)?;
            self.frame += 1;
        }
        self.renderer.flush()?;
        match self.renderer.events().find_map(trouble) {
            Some(trouble) => bail!(trouble),
            None => Ok(start.elapsed() / frames),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_clearly_faster_choice_is_named() {
        assert!(row("town", [1.1, 1.0, 2.0, 1.1, 1.1, 1.1]).ends_with("1.100"));
        assert!(row("one", [0.2, 0.1, 0.2, 0.2, 0.2, 0.2]).ends_with("0.200"));
        assert!(row("town", [3.0, 2.0, 1.5, 3.0, 3.0, 3.0]).ends_with("gpu is 2.0 times as fast as auto"));
    }
}
