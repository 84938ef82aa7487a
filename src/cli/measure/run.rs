//! One measured run of a workload, which `bench` makes once and `sweep` many times.

use std::time::{Duration, Instant};

use anyhow::bail;
use framewright::{BouncedLight, Config, Event, Mode, Renderer, Scene};
use framewright_workloads::{Animation, Workload, town::Kit};

use crate::measure::{
    load::{RenderLoad, busy_for},
    usage::Usage,
};

const WARM_UP_FRAMES: u64 = 10;

/// What to run.
#[derive(Clone, Copy)]
pub struct RunPlan {
    pub workload: Workload,
    pub count: usize,
    pub has_bounced_light: bool,
    /// Only the first frame's edits are made.
    pub is_still: bool,
    /// How many frames to measure.
    pub frames: u64,
    pub app_load: Duration,
    pub render_load: Duration,
}

/// A plan under way. It owns no loop, so that a window's can drive it too.
pub struct MeasuredRun {
    plan: RunPlan,
    animation: Box<dyn Animation>,
    submitted: u64,
    /// How many of those were the warm-up's, once it is over.
    uncounted: u64,
    /// When the warm-up ended, and what had been used by then.
    pub warm: Option<(Instant, Option<Usage>)>,
}

impl MeasuredRun {
    /// Adds what a run needs of its renderer.
    pub fn configure(config: Config) -> Config {
        config.with_feature(|_| RenderLoad::default())
    }

    /// Replaces `scene` with the workload's, and the renderer's graph if the workload has one.
    pub fn start(plan: RunPlan, kit: Option<&Kit>, renderer: &mut Renderer, scene: &mut Scene) -> anyhow::Result<Self> {
        *scene = Scene::with_limits(renderer.limits());
        let mut animation = plan.workload.populate(scene, plan.count, kit)?;
        if let Some(effects) = plan.workload.effects() {
            renderer.set_graph(effects.graph()?)?;
        }
        // Feature data is lost on a capture, so none is set without need.
        if !plan.render_load.is_zero() {
            scene.set_feature_data(RenderLoad(plan.render_load));
        }
        if plan.has_bounced_light {
            scene.set_bounced_light(BouncedLight::default())?;
            animation.update(scene, 0)?;
            // A picture waits for the light to settle.
            renderer.request_image();
            renderer.submit(scene)?;
            finish(renderer)?;
        }
        Ok(Self { plan, animation, submitted: 0, uncounted: 0, warm: None })
    }

    /// Updates and submits a frame that has begun. Returns how many measured frames are bound to be
    /// drawn, which for a decoupled app is far fewer than it has made. With the last, it waits for them all.
    pub fn step(&mut self, renderer: &mut Renderer, scene: &mut Scene) -> anyhow::Result<u64> {
        if self.submitted == 0 || !self.plan.is_still {
            self.animation.update(scene, self.submitted)?;
        }
        busy_for(self.plan.app_load);
        renderer.submit(scene)?;
        self.submitted += 1;

        let done = self.submitted - self.uncounted - renderer.merged_frames();
        if self.warm.is_some() {
            return if done < self.plan.frames { Ok(done) } else { finish(renderer).map(|()| done) };
        }
        if done == WARM_UP_FRAMES {
            if renderer.mode() == Mode::Decoupled {
                // Or the last of them could be merged into a measured frame.
                renderer.flush()?;
            }
            renderer.reset_report();
            (self.uncounted, self.warm) = (self.submitted, Some((Instant::now(), Usage::now())));
        }
        Ok(0)
    }
}

/// A run in which the renderer met trouble has measured something else.
fn finish(renderer: &mut Renderer) -> anyhow::Result<()> {
    renderer.flush()?;
    for event in renderer.events() {
        match event {
            Event::GpuError(error) => bail!("the frames were not drawn in full: {error}"),
            Event::ShaderError(error) => bail!("the frames were not drawn in full: {error}"),
            Event::DeviceLost { reason, .. } => bail!("the device was lost during the run: {reason}"),
            _ => {}
        }
    }
    Ok(())
}
