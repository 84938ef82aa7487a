//! `framewright bench`: draws a standard scene and reports what a frame costs.

use std::{
    fs::File,
    io::{self, BufWriter, Write},
    path::PathBuf,
    time::{Duration, Instant, SystemTime},
};

use anyhow::ensure;
use clap::Args;
use framewright::{Renderer, Scene, images::save_png, window::Runner};
use framewright_workloads::{SIZE, Workload};
use serde_json::json;

use crate::{
    flags::{capture::CaptureArgs, device::DeviceArgs, display::DisplayArgs, limits, parse, report::ReportArgs},
    measure::{
        kit,
        run::{MeasuredRun, RunPlan},
        usage::Usage,
    },
    output::{
        progress::Progress,
        text::{millis, print, write_file},
    },
};

#[derive(Args, Debug)]
pub struct Bench {
    /// The scene to draw.
    workload: Workload,
    /// How many cubes, sprites, labels, figures, tiles or meshes [default: the workload's own].
    #[arg(long, value_name = "N")]
    count: Option<u32>,
    /// Build `town` or `busy` from the glTF files in this folder.
    #[arg(long, value_name = "FOLDER")]
    kit: Option<PathBuf>,
    /// Refuses a model of the kit that has a broken part [default: warn, and use the rest].
    #[arg(long, requires = "kit")]
    strict: bool,
    /// Lets light bounce. The warm-up then lasts until that has settled on the first frame.
    #[arg(long)]
    bounce: bool,
    /// Draws the workload's first frame again and again.
    #[arg(long)]
    still: bool,
    /// How many frames to measure, after 10 to warm up.
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = limits::frames())]
    frames: u64,
    /// Busy work on the app thread in each frame.
    #[arg(long, value_name = "MS", default_value = "0", value_parser = parse::millis, allow_negative_numbers = true)]
    app_ms: Duration,
    /// Busy work on the render side in each frame.
    #[arg(long, value_name = "MS", default_value = "0", value_parser = parse::millis, allow_negative_numbers = true)]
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
    /// Write when each update started, in nanoseconds of Unix time, to match with another program's log.
    #[arg(long, value_name = "FILE")]
    starts: Option<PathBuf>,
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
        let started = Instant::now();
        let count = self.count.map_or(self.workload.usual_count(), |count| count as usize);
        let most = self.workload.max_count();
        ensure!(count <= most, "--count {count} is too many: the limit for this workload is {most}");
        ensure!(self.kit.is_none() || self.workload.is_town(), "--kit is only for `town` and `busy`");
        let (kit, kit_files) = self.kit.as_deref().map(|folder| kit::load(folder, self.strict)).transpose()?.unzip();
        let claims = self.device.claims().and(self.report.claims()).and(self.capture.claims());
        let claims = claims.writes("--png", &self.png).writes("--starts", &self.starts);
        claims.reads("a file of the kit", kit_files.iter().flatten()).check()?;
        let plan = RunPlan {
            workload: self.workload,
            count,
            has_bounced_light: self.bounce,
            is_still: self.still,
            frames: self.frames,
            app_load: self.app_ms,
            render_load: self.render_ms,
        };
        let config = MeasuredRun::configure(self.report.configure(self.device.config(), Some(self.frames)));
        let size: [u32; 2] = (SIZE / self.shrink).into();

        let (mut run, mut progress) = (None, Some(Progress::new(self.frames, "frames")));
        let mut starts = Vec::new();
        // Returns whether the frame was the last.
        let mut frame = |renderer: &mut Renderer, scene: &mut Scene| {
            starts.extend(self.starts.is_some().then(SystemTime::now));
            let run = match &mut run {
                Some(run) => run,
                None => {
                    self.png.iter().try_for_each(|_| limits::check_draws(renderer.device()))?;
                    self.display.apply(renderer)?;
                    let started = MeasuredRun::start(plan, kit.as_ref(), renderer, scene)?;
                    self.capture.start(renderer)?;
                    run.insert(started)
                }
            };
            let done = run.step(renderer, scene)?;
            progress.iter_mut().for_each(|progress| progress.set(done));
            let Some((warm, before)) = run.warm.filter(|_| done >= self.frames) else { return Ok(false) };
            progress = None;
            let usage = before.zip(Usage::now());
            let written =
                self.starts.as_deref().map_or(Ok(()), |path| write_file(path, |file| write_starts(file, &starts)));
            self.conclude(renderer, scene, count, warm - started, usage).and(written).map(|()| true)
        };

        let mut scene = Scene::new();
        if self.window {
            Runner::new("framewright bench").with_size(size).with_config(config).run(&mut scene, |window| {
                if window.is_last() {
                    return Err("the window was closed before the last frame".into());
                }
                if window.tick.frame() == 0 {
                    // A workload is the same in a window as offscreen.
                    window.renderer.reset_graph();
                }
                if frame(window.renderer, window.scene)? {
                    window.exit();
                }
                Ok(())
            })?;
            return Ok(());
        }
        let mut renderer = Renderer::new(self.display.target(size), config)?;
        loop {
            renderer.begin_frame()?;
            if frame(&mut renderer, &mut scene)? {
                return Ok(());
            }
        }
    }

    /// `usage` is from before and after the measured frames.
    fn conclude(
        &self,
        renderer: &mut Renderer,
        scene: &mut Scene,
        count: usize,
        warm_up: Duration,
        usage: Option<(Usage, Usage)>,
    ) -> anyhow::Result<()> {
        let captured = self.capture.finish(renderer);
        let cpu_ms = usage.map(|(before, after)| millis(after.cpu - before.cpu) / self.frames as f64);
        let peak_mib = usage.map(|(_, after)| after.peak_resident_mib);
        let workload = self.workload.name();
        let device = renderer.device();
        if !self.report.json {
            print(format_args!("{:12}{workload}, count {count}, on {device}", "Workload"))?;
            if let Some((cpu_ms, peak_mib)) = cpu_ms.zip(peak_mib) {
                print(format_args!("{:12}{cpu_ms:.3} ms of CPU a frame, {peak_mib:.0} MiB at the peak", "Process"))?;
            }
        }
        let extra = json!({
            "workload": workload,
            "count": count,
            "device": device.backend.to_string(),
            "adapter": device.name,
            "mode": renderer.mode().name(),
            "warm_ms": millis(warm_up),
            "cpu_ms_per_frame": cpu_ms,
            "peak_rss_mib": peak_mib,
        });
        self.report.publish(&renderer.report(), extra)?;
        if let Some(path) = &self.png {
            save_png(&renderer.render_image(scene)?, path)?;
        }
        captured
    }
}

fn write_starts(file: &mut File, starts: &[SystemTime]) -> io::Result<()> {
    let mut file = BufWriter::new(file);
    for start in starts {
        writeln!(file, "{}", start.duration_since(SystemTime::UNIX_EPOCH).map_err(io::Error::other)?.as_nanos())?;
    }
    file.flush()
}
