//! `framewright replay`: plays a capture, and reports what its frames cost.

use std::path::PathBuf;

use anyhow::{bail, ensure};
use clap::Args;
use framewright::{
    Config, DeviceInfo, Image, Renderer, Report, Scene,
    capture::{Replay, ReplayWarning},
    images::save_png,
    window::Runner,
    winit::{dpi::PhysicalSize, keyboard::KeyCode, window::Window},
};
use serde_json::{Value, json};

use crate::{
    flags::{device::DeviceArgs, display::DisplayArgs, limits, report::ReportArgs},
    measure::usage::Usage,
    output::{
        progress::Progress,
        text::{millis, print, trouble},
    },
};

#[derive(Args, Debug)]
pub struct ReplayCommand {
    /// A file from `--capture` or `Renderer::start_capture`.
    file: PathBuf,
    /// Stop after the frame that had this number in the recorded run [default: the last].
    #[arg(long, value_name = "N")]
    frame: Option<u64>,
    /// Save the frame that it stops after.
    #[arg(long, value_name = "FILE")]
    png: Option<PathBuf>,
    /// Keep to the recorded app times, in place of running as fast as it can.
    #[arg(long)]
    paced: bool,
    /// Show it in a window.
    #[arg(long, conflicts_with = "refresh")]
    window: bool,
    #[command(flatten)]
    device: DeviceArgs,
    #[command(flatten)]
    display: DisplayArgs,
    #[command(flatten)]
    report: ReportArgs,
}

impl ReplayCommand {
    pub fn run(&self) -> anyhow::Result<()> {
        let outputs = self.device.claims().and(self.report.claims()).writes("--png", &self.png);
        outputs.reads("the capture itself", [&self.file]).check()?;
        let mut playback =
            ReplayRun { args: self, replay: Replay::open(&self.file)?.with_pacing(self.paced), played: None };
        let config = self.report.configure(self.device.config(), None);
        let report = if self.window { playback.in_window(config) } else { playback.offscreen(config) };
        playback.replay.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
        playback.publish(&report?)
    }
}

struct ReplayRun<'a> {
    args: &'a ReplayCommand,
    replay: Replay,
    /// `None` before the first frame.
    played: Option<Played>,
}

struct Played {
    first: u64,
    last: u64,
    count: u64,
    device: DeviceInfo,
    mode: &'static str,
    usage_before: Option<Usage>,
    image: Option<Image>,
}

impl ReplayRun<'_> {
    fn offscreen(&mut self, config: Config) -> anyhow::Result<Report> {
        let mut renderer = Renderer::new(self.args.display.target(self.replay.size().into()), config)?;
        let mut progress = Progress::open_ended("frames");
        while self.play_frame(&mut renderer, false)? {
            progress.set(self.played.as_ref().map_or(0, |played| played.count));
        }
        Ok(renderer.report())
    }

    fn in_window(&mut self, config: Config) -> anyhow::Result<Report> {
        let title = format!("{} - Framewright", self.args.file.file_name().unwrap_or_default().display());
        let mut size = self.replay.size();
        let physical = |size: framewright::glam::UVec2| PhysicalSize::new(size.x, size.y);
        let attributes = Window::default_attributes().with_title(title).with_inner_size(physical(size));
        // Every frame submits the replay's scene, so the runner's own stays empty.
        Ok(Runner::from_attributes(attributes).with_config(config).run(&mut Scene::new(), |frame| {
            let is_closing = frame.is_last() || frame.input.key_pressed(KeyCode::Escape);
            if !self.play_frame(frame.renderer, is_closing)? {
                frame.exit();
            }
            if std::mem::replace(&mut size, self.replay.size()) != size {
                // The window system has the last word, and the runner follows it.
                let _ = frame.window.request_inner_size(physical(size));
            }
            Ok(())
        })?)
    }

    /// Submits the next frame, and says whether to go on.
    fn play_frame(&mut self, renderer: &mut Renderer, is_closing: bool) -> anyhow::Result<bool> {
        let Self { args, replay, played } = self;
        let file = args.file.display();
        args.png.iter().try_for_each(|_| limits::check_draws(renderer.device()))?;
        let Some(number) = replay.advance(renderer)? else { bail!("{file} has no more frames") };
        limits::check_target(replay.size().into(), 1)?;
        args.display.apply(renderer)?;
        if let (None, Some(wanted)) = (&played, args.frame) {
            ensure!(number <= wanted, "{file} has no frame {wanted}: its first is frame {number}");
        }
        let played = played.get_or_insert_with(|| Played::new(number, renderer));
        (played.last, played.count) = (number, played.count + 1);

        let is_wanted = args.frame.is_some_and(|wanted| number >= wanted);
        let goes_on = !(is_wanted || is_closing || replay.is_last());
        if goes_on || args.png.is_none() {
            renderer.submit(replay.scene_mut())?;
        } else {
            played.image = Some(renderer.render_image(replay.scene_mut())?);
        }
        if !goes_on {
            renderer.flush()?;
        }
        // The recorded run may well have met the same trouble, so the replay goes on.
        renderer.events().filter_map(trouble).for_each(|trouble| eprintln!("warning: {trouble}"));

        if replay.is_last() {
            // This finds out why there are no more. Damage past the frame that was asked for is no obstacle.
            match replay.advance(renderer) {
                Err(error) if is_wanted => eprintln!("warning: {error}"),
                end => drop(end?),
            }
        }
        match args.frame {
            Some(wanted) if number > wanted => {
                eprintln!("warning: frame {wanted} was never drawn, so this stopped after frame {number}");
            }
            Some(wanted) if !(goes_on || is_wanted || is_closing) => {
                bail!("{file} has no frame {wanted}: its last is frame {number}");
            }
            _ => {}
        }
        Ok(goes_on)
    }

    fn publish(self, report: &Report) -> anyhow::Result<()> {
        let Self { args, replay, played } = self;
        let Some(Played { first, last, count, device, mode, usage_before, image }) = played else { return Ok(()) };
        let usage = usage_before.zip(Usage::now());
        let saved = args.png.as_ref().zip(image).map_or(Ok(()), |(path, image)| save_png(&image, path));
        if !args.report.json {
            print(format_args!("{:12}frames {first} to {last}, on {} ({})", "Replay", device.name, device.backend))?;
            print(format_args!("{:12}on {}, by Framewright {}", "Recorded", replay.device(), replay.release()))?;
        }
        let extra = json!({
            "first_frame": first,
            "last_frame": last,
            "recorded_on": replay.device(),
            "truncated": replay.warnings().iter().any(|warning| matches!(warning, ReplayWarning::CutShort { .. })),
            "warnings": replay.warnings().iter().map(ToString::to_string).collect::<Value>(),
            "device": device.backend.to_string(),
            "adapter": device.name,
            "mode": mode,
            "cpu_ms_per_frame": usage.map(|(before, after)| millis(after.cpu - before.cpu) / count as f64),
            "peak_rss_mib": usage.map(|(_, after)| after.peak_resident_mib),
        });
        args.report.publish(report, extra)?;
        Ok(saved?)
    }
}

impl Played {
    fn new(first: u64, renderer: &Renderer) -> Self {
        let (device, mode) = (renderer.device().clone(), renderer.mode().name());
        Self { first, last: first, count: 0, device, mode, usage_before: Usage::now(), image: None }
    }
}
