//! Checks the pacer and the verdict against the real clock: `cargo bench --bench timing`.
//!
//! The tests make the same promises on simulated time. This needs lavapipe, Weston and two idle cores.

use std::{
    env, fs,
    hint::black_box,
    path::Path,
    process::{Command, ExitCode},
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use framewright_app::timing::{Timekeeper, TimingSettings};
use framewright_protocol::{Activity, FrameStage, GpuTiming, PassTime, RenderSpan, RenderTiming, RenderWait};
use framewright_testbed::Weston;
use serde_json::Value;

#[derive(Default)]
struct Scoreboard {
    missed: usize,
}

impl Scoreboard {
    fn check(&mut self, is_met: bool, target: &str, found: String) {
        println!("{:6} {target:66} {found}", if is_met { "met" } else { "MISSED" });
        self.missed += usize::from(!is_met);
    }
}

/// The figures of one `framewright bench`.
struct Figures {
    verdict: String,
    fps: f64,
    frame_ms: f64,
    latency_ms: f64,
}

fn bench(arguments: &str) -> Result<Figures> {
    run(&mut command(arguments))
}

fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_framewright"));
    command.args(["bench", "--json"]).args(arguments.split(' '));
    command
}

fn run(command: &mut Command) -> Result<Figures> {
    let output = command.output()?;
    ensure!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    let report: Value = serde_json::from_slice(&output.stdout)?;
    let number = |key: &str| report[key].as_f64().with_context(|| format!("{command:?} gave no {key}"));
    Ok(Figures {
        verdict: report["verdict"].as_str().unwrap_or("none").into(),
        fps: number("fps")?,
        frame_ms: number("frame_ms_p50")?,
        latency_ms: number("latency_ms_p50")?,
    })
}

fn pacing(board: &mut Scoreboard) -> Result<()> {
    let keeps_up = |run: &Figures| (1e3 / run.frame_ms - 60.0).abs() < 0.5 && run.fps > 58.0;
    let describe = |run: &Figures| format!("{}, {:.1} a second, {:.1} ms", run.verdict, run.fps, run.latency_ms);

    let light = "one --device noop --refresh 60 --app-ms 2 --render-ms 2";
    let (paced, unpaced) = (bench(light)?, bench(&format!("{light} --pacing off"))?);
    let is_met = paced.verdict == "display-bound" && keeps_up(&paced) && paced.latency_ms <= 10.0;
    board.check(is_met, "2 + 2 ms at 60 Hz: display-bound, 60 a second, within 10 ms", describe(&paced));
    board.check(
        3.0 * paced.latency_ms <= unpaced.latency_ms,
        "  without pacing, three times the latency",
        describe(&unpaced),
    );

    let heavy = "one --device noop --refresh 60 --app-ms 11 --render-ms 11";
    let (pipelined, serial) = (bench(heavy)?, bench(&format!("{heavy} --mode serial"))?);
    let is_met = keeps_up(&pipelined) && pipelined.latency_ms <= 33.0;
    board.check(is_met, "11 + 11 ms at 60 Hz: 60 a second, within 33 ms", describe(&pipelined));
    board.check(!keeps_up(&serial), "  serial mode cannot keep up", describe(&serial));
    Ok(())
}

fn verdicts(board: &mut Scoreboard) -> Result<()> {
    for (arguments, verdict) in [
        ("one --device noop --app-ms 10 --render-ms 3", "app-bound"),
        ("one --device noop --app-ms 3 --render-ms 10", "render-bound"),
        ("static --device vulkan --frames 20", "gpu-bound"),
    ] {
        let found = bench(arguments)?.verdict;
        board.check(found == verdict, &format!("{arguments}: {verdict}"), found);
    }
    Ok(())
}

fn overlap(board: &mut Scoreboard) -> Result<()> {
    let even = "one --device noop --app-ms 8 --render-ms 8";
    let ratio = bench(&format!("{even} --mode serial"))?.frame_ms / bench(even)?.frame_ms;
    board.check(ratio >= 1.8, "8 + 8 ms: pipelined is 1.8 times as fast as serial", format!("{ratio:.2} times"));
    Ok(())
}

fn compositor(board: &mut Scoreboard) -> Result<()> {
    let directory = tempfile::tempdir()?;
    let directory = directory.path();
    let weston = Weston::start();
    let [paced, unpaced] = ["on", "off"].map(|pacing| {
        let mut command = command(&format!(
            "one --window --shrink 4 --device vulkan --frames 400 --pacing {pacing} --csv frames.csv"
        ));
        let figures = run(weston.host(command.current_dir(directory)))?;
        anyhow::Ok((figures.fps, median(&directory.join("frames.csv"), "MsUntilPresented")?))
    });

    let ((paced_fps, paced_ms), (unpaced_fps, unpaced_ms)) = (paced?, unpaced?);
    let found = format!("{paced_ms:.1} ms against {unpaced_ms:.1}");
    board.check(paced_ms < unpaced_ms, "Weston: pacing shortens begin_frame to the return of present", found);
    let found = format!("{paced_fps:.1} a second against {unpaced_fps:.1}");
    board.check(paced_fps >= 0.98 * unpaced_fps, "  at the same frame rate", found);
    Ok(())
}

fn median(csv: &Path, column: &str) -> Result<f64> {
    let text = fs::read_to_string(csv)?;
    let mut rows = text.lines().map(|row| row.split(','));
    let index = rows
        .next()
        .and_then(|mut headings| headings.position(|heading| heading == column))
        .context("no such column")?;
    let mut values: Vec<f64> = rows.filter_map(|mut row| row.nth(index)?.parse().ok()).collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().context("no frames")
}

/// All that a frame loop does to keep time, with the frame itself left out. The clock is read as
/// often as it really is, but the times given are those of a paced loop at 60 Hz.
fn collection(board: &mut Scoreboard) {
    const FRAMES: u32 = 200_000;
    let micros = Duration::from_micros;
    let (origin, period, pass) = (Instant::now(), micros(16_667), Arc::<str>::from("scene"));
    let mut keeper = Timekeeper::new(origin, TimingSettings { refresh_period: Some(period), ..Default::default() });
    let (work, wait) = (Activity::Work, Activity::Wait);
    let activities = [
        work(FrameStage::Extract),
        work(FrameStage::Prepare),
        wait(RenderWait::Gpu),
        work(FrameStage::Prepare),
        wait(RenderWait::Acquire),
        work(FrameStage::Prepare),
        work(FrameStage::Queue),
        work(FrameStage::PhaseSort),
        work(FrameStage::Render),
        wait(RenderWait::Present),
        work(FrameStage::Render),
        work(FrameStage::Cleanup),
    ];

    let started = Instant::now();
    for index in 0..FRAMES {
        let at = |offset| {
            black_box(Instant::now());
            origin + period * index + micros(offset)
        };
        black_box([keeper.wake(at(0)), keeper.wake(at(5)), keeper.wake(at(10))]);
        let frame = keeper.begin_frame(at(0), at(0), at(10)).frame();
        keeper.span("physics", at(20), at(900));
        keeper.submitted(at(950), at(1000));
        keeper.submit_returned(at(1010));
        let mut edge = at(1050);
        let spans = activities.map(|activity| {
            let length = micros(if activity == wait(RenderWait::Present) { 3000 } else { 100 });
            black_box(Instant::now());
            edge += length;
            RenderSpan { activity, start: edge - length, end: edge }
        });
        let (submitted, presented) = (Some(at(1950)), Some(at(4950)));
        let spans = spans.into_iter().collect();
        keeper.rendered(RenderTiming {
            frame,
            spans,
            submitted,
            presented,
            vsync: true,
            counters: Default::default(),
            chores: Default::default(),
        });
        let passes =
            [0, 100].map(|offset| PassTime { name: pass.clone(), offset: micros(offset), duration: micros(100) });
        keeper.gpu_finished(GpuTiming { passes: passes.into_iter().collect(), ..GpuTiming::new(frame, at(5200)) });
    }
    let cost = started.elapsed() / FRAMES;
    let is_whole = keeper.report().frames() == u64::from(FRAMES);
    board.check(
        is_whole && cost < micros(10),
        "collecting a frame's times costs under 10 microseconds",
        format!("{cost:.2?}"),
    );
}

fn main() -> Result<ExitCode> {
    // `cargo test --all-targets` runs benchmarks too, unoptimised and without this flag.
    if !env::args().any(|argument| argument == "--bench") {
        return Ok(ExitCode::SUCCESS);
    }
    let mut board = Scoreboard::default();
    collection(&mut board);
    for check in [pacing, verdicts, overlap, compositor] {
        check(&mut board)?;
    }
    Ok(if board.missed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
