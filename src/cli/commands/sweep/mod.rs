//! `framewright sweep`: runs a grid of app and render loads in each mode, to show where the bottleneck flips.

mod page;

use std::{io::Write, path::PathBuf, time::Duration};

use clap::Args;
use framewright::{Mode, Renderer, Scene, Verdict, timing::Figure};
use framewright_workloads::Workload;
use serde_json::{Value, json};

use crate::{
    flags::{device::DeviceArgs, display::DisplayArgs, limits, parse},
    measure::run::{MeasuredRun, RunPlan},
    output::{
        json::to_json,
        progress::Progress,
        text::{millis, print, write_file},
    },
};

/// Small enough that even a software GPU stays out of the way.
const SIZE: [u32; 2] = [160, 90];

#[derive(Args, Debug)]
#[command(mut_arg("mode", |mode| mode.help("Run only this mode")))]
pub struct Sweep {
    /// The loads on the app thread.
    #[arg(long, value_name = "MS,...", default_value = "1,3,6,10", value_delimiter = ',', value_parser = parse::millis)]
    app_ms: Vec<Duration>,
    /// The loads on the render side.
    #[arg(long, value_name = "MS,...", default_value = "1,3,6,10", value_delimiter = ',', value_parser = parse::millis)]
    render_ms: Vec<Duration>,
    /// How many frames to measure at each point, after 10 to warm up.
    #[arg(long, value_name = "N", default_value_t = 30, value_parser = limits::frames())]
    frames: u64,
    /// Print a JSON array of reports in place of the table.
    #[arg(long)]
    json: bool,
    /// Write a page with a map of the verdicts in each mode.
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    device: DeviceArgs,
    #[command(flatten)]
    display: DisplayArgs,
}

/// One run of the grid.
struct Point {
    mode: Mode,
    app: Duration,
    render: Duration,
    fps: Option<f64>,
    latency: Option<Figure<Duration>>,
    verdict: Option<Verdict>,
    json: Value,
}

impl Sweep {
    pub fn run(mut self) -> anyhow::Result<()> {
        self.device.claims().writes("--html", &self.html).check()?;
        for loads in [&mut self.app_ms, &mut self.render_ms] {
            loads.sort();
            loads.dedup();
        }
        let modes = self.device.mode.map_or(Mode::ALL.to_vec(), |mode| vec![mode]);
        let mut progress = Progress::new((modes.len() * self.app_ms.len() * self.render_ms.len()) as u64, "runs");
        let mut points = Vec::new();
        for mode in modes {
            for &app in &self.app_ms {
                for &render in &self.render_ms {
                    points.push(self.measure(mode, app, render)?);
                    progress.set(points.len() as u64);
                }
            }
        }
        drop(progress);

        if self.json {
            print(points.iter().map(|point| point.json.clone()).collect::<Value>())?;
        } else {
            print(table(&points))?;
        }
        let Some(path) = &self.html else { return Ok(()) };
        write_file(path, |file| file.write_all(page::page(&points).as_bytes()))
    }

    /// Each point has a renderer of its own, so that the pacer remembers no other load.
    fn measure(&self, mode: Mode, app: Duration, render: Duration) -> anyhow::Result<Point> {
        let config = MeasuredRun::configure(self.device.config().with_mode(mode));
        let (mut renderer, mut scene) = (Renderer::new(self.display.target(SIZE), config)?, Scene::new());
        self.display.apply(&mut renderer)?;
        let plan = RunPlan {
            has_bounced_light: false,
            is_still: false,
            workload: Workload::One,
            count: 1,
            frames: self.frames,
            app_load: app,
            render_load: render,
        };
        let mut run = MeasuredRun::start(plan, None, &mut renderer, &mut scene)?;
        loop {
            renderer.begin_frame()?;
            if run.step(&mut renderer, &mut scene)? >= self.frames {
                break;
            }
        }
        let report = renderer.report();
        let latency = report.latency().map(|latency| latency.map(|latency| latency.p50));
        let loads = json!({"mode": mode.name(), "app_ms": millis(app), "render_ms": millis(render)});
        let json = to_json(&report, loads)?;
        Ok(Point { mode, app, render, fps: report.fps(), latency, verdict: report.verdict(), json })
    }
}

impl Point {
    /// The frame rate, the median latency and the verdict.
    fn cells(&self) -> [String; 3] {
        let mark = |latency: Figure<Duration>| if latency.is_estimated() { "~" } else { "" };
        [
            self.fps.map(|fps| format!("{fps:.1}")),
            self.latency.map(|latency| format!("{}{:.1}", mark(latency), millis(latency.value()))),
            self.verdict.map(|verdict| verdict.to_string()),
        ]
        .map(|cell| cell.unwrap_or_else(|| "-".into()))
    }
}

fn table(points: &[Point]) -> String {
    let mut table = String::from("mode        app ms  render ms  frames/s  latency ms  verdict");
    for point in points {
        let (mode, app, render, [fps, latency, verdict]) =
            (point.mode, millis(point.app), millis(point.render), point.cells());
        table += &format!("\n{mode:10} {app:7} {render:10} {fps:>9} {latency:>11}  {verdict}");
    }
    if points.iter().any(|point| point.latency.is_some_and(|latency| latency.is_estimated())) {
        table +=
            "\n~ estimated: with no display, latency ends when the GPU has finished. `--refresh HZ` adds a display.";
    }
    table
}
