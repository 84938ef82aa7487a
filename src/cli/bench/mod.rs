//! `framewright bench`: draws a standard scene and reports what a frame costs.

mod run;
mod usage;
mod window;

use std::{
    path::PathBuf,
    time::{Duration, Instant},
};

use clap::{Args, ValueEnum};
use framewright::images::save_png;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::json;

use self::window::BenchWindow;
pub use self::{
    run::{DisplayArgs, Run},
    usage::Usage,
};
use crate::{
    capture::CaptureArgs,
    device::DeviceArgs,
    load::parse_millis,
    report::{ReportArgs, millis, print},
    workloads::{self, Workload},
};

#[derive(Args, Debug)]
pub struct Bench {
    /// The scene to draw.
    workload: Workload,
    /// How many cubes or sprites [default: the workload's own].
    #[arg(long, value_name = "N")]
    count: Option<usize>,
    /// How many frames to measure, after 10 to warm up.
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = clap::value_parser!(u64).range(1..))]
    frames: u64,
    /// Busy work on the app thread in each frame.
    #[arg(long, value_name = "MS", default_value = "0", value_parser = parse_millis, allow_negative_numbers = true)]
    app_ms: Duration,
    /// Busy work on the render side in each frame.
    #[arg(long, value_name = "MS", default_value = "0", value_parser = parse_millis, allow_negative_numbers = true)]
    render_ms: Duration,
    /// Draw in a real window, with vsync.
    #[arg(long, conflicts_with = "refresh")]
    window: bool,
    /// Draw at 1/N of the usual 1280x720, to take the GPU out of the picture.
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=720))]
    shrink: u32,
    /// Save the last frame.
    #[arg(long, value_name = "FILE")]
    png: Option<PathBuf>,
    #[command(flatten)]
    device: DeviceArgs,
    #[command(flatten)]
    display: DisplayArgs,
    #[command(flatten)]
    report: ReportArgs,
    #[command(flatten)]
    capture: CaptureArgs,
}

impl Bench {
    pub fn run(self) -> anyhow::Result<()> {
        let count = self.count.unwrap_or(self.workload.usual_count());
        let started = Instant::now();
        let mut run = self.start(count)?;
        self.capture.start(&mut run.renderer)?;
        run.warm_up(self.app_ms, self.render_ms)?;
        let (warm_up, before) = (started.elapsed(), Usage::now());

        let mut progress = Progress::new(self.frames, "frames");
        run.frames(self.frames, |done| progress.set(done))?;
        run.finish()?;
        let usage = before.zip(Usage::now());
        drop(progress);
        let captured = self.capture.finish(&mut run.renderer);

        let cpu_ms = usage.map(|(before, after)| millis(after.cpu - before.cpu) / self.frames as f64);
        let peak_mib = usage.map(|(_, after)| after.peak_resident_mib);
        let workload = self.workload.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default();
        let device = run.renderer.device();
        if !self.report.json {
            print(format_args!("{:12}{workload}, count {count}, on {} ({})", "Workload", device.name, device.backend))?;
            if let Some((cpu_ms, peak_mib)) = cpu_ms.zip(peak_mib) {
                print(format_args!("{:12}{cpu_ms:.3} ms of CPU a frame, {peak_mib:.0} MiB at the peak", "Process"))?;
            }
        }
        let extra = json!({
            "workload": workload,
            "count": count,
            "device": device.backend.to_string(),
            "adapter": device.name,
            "mode": run.renderer.mode().name(),
            "warm_ms": millis(warm_up),
            "cpu_ms_per_frame": cpu_ms,
            "peak_rss_mib": peak_mib,
        });
        self.report.publish(&run.renderer.report(), extra)?;
        if let Some(path) = &self.png {
            save_png(&run.renderer.render_image(&mut run.scene)?, path)?;
        }
        captured
    }

    fn start(&self, count: usize) -> anyhow::Result<Run> {
        let size = (workloads::SIZE / self.shrink).into();
        let (window, target) = if self.window {
            BenchWindow::open(size).map(|(window, target)| (Some(window), target))?
        } else {
            (None, self.display.target(size))
        };
        let config = self.report.configure(self.device.config(), Some(self.frames));
        let mut run = Run::new(target, config, &self.display, self.workload, count)?;
        if let Some(window) = &window {
            run.renderer.set_refresh_rate(window.refresh_rate())?;
        }
        run.window = window;
        Ok(run)
    }
}

/// A bar on standard error, if that is a terminal. It appears after a second, and is drawn too seldom to disturb a run.
pub struct Progress {
    bar: ProgressBar,
    next_draw: Instant,
}

impl Progress {
    pub fn new(total: u64, unit: &'static str) -> Self {
        Self::styled(ProgressBar::new(total), "{wide_bar} {pos}/{len} {msg}, {eta} left", unit)
    }

    /// A count with no bar, for a run whose length is not known.
    pub fn open_ended(unit: &'static str) -> Self {
        Self::styled(ProgressBar::no_length(), "{spinner} {pos} {msg}", unit)
    }

    fn styled(bar: ProgressBar, template: &str, unit: &'static str) -> Self {
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = bar.with_style(style).with_message(unit).with_finish(ProgressFinish::AndClear);
        Self { bar, next_draw: Instant::now() + Duration::from_secs(1) }
    }

    pub fn set(&mut self, done: u64) {
        let now = Instant::now();
        if now >= self.next_draw {
            self.bar.set_position(done);
            self.next_draw = now + Duration::from_millis(250);
        }
    }
}
