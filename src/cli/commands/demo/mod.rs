//! `framewright demo`: a built-in scene, in a window with a timing overlay or else offscreen.

mod island;
mod overlay;
mod shapes;
mod sky;
mod sprites;

use std::{
    io::{self, Write},
    path::PathBuf,
    time::Duration,
};

use clap::Parser;
use framewright::{
    Config, DeviceInfo, Image, Renderer, Report, Resolution, Scene, Target,
    images::save_png,
    window::{Runner, WindowError},
    winit::keyboard::KeyCode,
};
use serde_json::json;

use self::{island::Island, overlay::Overlay};
use crate::{
    exhibit::check_events,
    flags::{capture::CaptureArgs, device::DeviceArgs, limits, parse, post::PostArgs, report::ReportArgs},
    measure::load::RenderLoad,
    output::{progress::Progress, text::print},
};

const HEADLESS_FRAMES: u64 = 16;
const HEADLESS_PNG: &str = "framewright-demo.png";
/// Thirty frames a second, which any real GPU reaches at full size.
const IN_A_WINDOW: Resolution = Resolution::Dynamic { frame_time: Duration::from_millis(33), min_percent: 50 };

#[derive(Debug, Parser)]
#[command(mut_arg("tonemap", |flag| flag.default_value("aces")))]
pub struct Demo {
    /// Render offscreen, with each frame a sixtieth of a second after the last, and save a picture.
    #[arg(long)]
    headless: bool,
    /// Stop after this many frames [default: 16 offscreen, and no limit in a window].
    #[arg(long, value_name = "N", value_parser = limits::frames())]
    frames: Option<u64>,
    /// Save the last frame [default: framewright-demo.png offscreen, and none in a window].
    #[arg(long, value_name = "FILE")]
    png: Option<PathBuf>,
    /// The size of the picture, or the window's first.
    #[arg(long, value_name = "WxH", default_value = "960x540", value_parser = parse::size)]
    size: [u32; 2],
    /// Draw the 3D scene at this share of the width and height [default: 100 offscreen, and dynamic in a window].
    #[arg(long, value_name = "PERCENT", value_parser = clap::value_parser!(u32).range(10..=100))]
    scale: Option<u32>,
    #[command(flatten)]
    device: DeviceArgs,
    #[command(flatten)]
    post: PostArgs,
    #[command(flatten)]
    report: ReportArgs,
    #[command(flatten)]
    capture: CaptureArgs,
}

/// What a run leaves behind.
struct DemoResult {
    report: Report,
    device: DeviceInfo,
    picture: Option<Image>,
}

impl Default for Demo {
    fn default() -> Self {
        Self::parse_from(["demo"])
    }
}

impl Demo {
    pub fn run(self) -> anyhow::Result<()> {
        limits::check_target(self.size, self.post.msaa)?;
        let path = self.png.clone().unwrap_or_else(|| HEADLESS_PNG.into());
        self.device.claims().and(self.report.claims()).and(self.capture.claims()).writes("--png", [&path]).check()?;
        let mut scene = Scene::new();
        let island = Island::new(&mut scene)?;
        let shown = if self.headless { None } else { self.in_window(&island, &mut scene)? };
        let DemoResult { report, device, picture } = shown.map_or_else(|| self.offscreen(&island, &mut scene), Ok)?;

        let saved = picture.map(|picture| save_png(&picture, &path)).transpose();
        if !self.report.json {
            print(format_args!("demo on {device}"))?;
        }
        self.report.publish(&report, json!({"device": device.backend.to_string(), "adapter": device.name}))?;
        match saved? {
            Some(()) if !self.report.json => print(format_args!("saved {}", path.display())),
            _ => Ok(()),
        }
    }

    fn config(&self, frames: Option<u64>, resolution: Resolution) -> Config {
        let resolution = self.scale.map_or(resolution, Resolution::Percent);
        self.report.configure(self.device.config(), frames).with_resolution(resolution)
    }

    fn start(&self, renderer: &mut Renderer) -> anyhow::Result<()> {
        self.png.iter().try_for_each(|_| limits::check_draws(renderer.device()))?;
        self.post.apply(renderer)?;
        self.capture.start(renderer)
    }

    fn offscreen(&self, island: &Island, scene: &mut Scene) -> anyhow::Result<DemoResult> {
        let frames = self.frames.unwrap_or(HEADLESS_FRAMES);
        let mut renderer = Renderer::new(Target::offscreen(self.size), self.config(Some(frames), Resolution::Full))?;
        self.start(&mut renderer)?;
        // Compiling pipelines and filtering the sky are no part of a usual frame. Nor is waiting
        // for that, which the frame after would count as its own time.
        island.animate(scene, 0.0, renderer.size())?;
        renderer.submit(scene)?;
        renderer.flush()?;
        renderer.submit(scene)?;
        renderer.reset_report();

        let mut progress = Progress::new(frames, "frames");
        for frame in 0..frames {
            renderer.begin_frame()?;
            island.animate(scene, frame as f64 / 60.0, renderer.size())?;
            renderer.submit(scene)?;
            progress.set(frame + 1);
        }
        renderer.flush()?;
        self.capture.finish(&mut renderer)?;
        let (report, draws) = (renderer.report(), limits::check_draws(renderer.device()).is_ok());
        let picture = draws.then(|| renderer.render_image(scene)).transpose()?;
        check_events(&mut renderer)?;
        Ok(DemoResult { report, device: renderer.device().clone(), picture })
    }

    /// `None` if there is no display.
    fn in_window(&self, island: &Island, scene: &mut Scene) -> anyhow::Result<Option<DemoResult>> {
        let config = self.config(self.frames, IN_A_WINDOW).with_feature(|_| RenderLoad::default());
        let (mut overlay, mut device, mut picture) = (Overlay::default(), None, None);
        let ran = Runner::new("Framewright").with_size(self.size).with_config(config).run(scene, |frame| {
            if frame.tick.frame() == 0 {
                self.start(frame.renderer)?;
                device = Some(frame.renderer.device().clone());
            }
            if frame.input.key_pressed(KeyCode::Escape) || self.frames == Some(frame.tick.frame() + 1) {
                frame.exit();
            }
            island.animate(frame.scene, frame.tick.elapsed().as_secs_f64(), frame.renderer.size())?;
            overlay.run(frame)?;
            if frame.is_last() && self.png.is_some() {
                picture = Some(frame.renderer.render_image(frame.scene)?);
            } else {
                frame.renderer.submit(frame.scene)?;
            }
            if frame.is_last() {
                self.capture.finish(frame.renderer)?;
            }
            Ok(check_events(frame.renderer)?)
        });
        match ran {
            Ok(report) => Ok(device.map(|device| DemoResult { report, device, picture })),
            Err(WindowError::NoDisplay(_)) => {
                let _ = writeln!(io::stderr(), "There is no display, so the demo renders offscreen.");
                Ok(None)
            }
            Err(error) => Err(error.into()),
        }
    }
}
