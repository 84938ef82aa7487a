//! Latency and frame rate in each regime, from runs of `framewright bench`.

use std::process::Command;

use anyhow::{Context, Result, ensure};
use framewright_testbed::Weston;
use serde_json::Value;

use crate::{RUNS, Scoreboard, median};

/// The medians of several runs.
struct Figures {
    /// The verdict of most of them.
    verdict: String,
    fps: f64,
    latency_ms: f64,
    tail_ms: f64,
}

/// Runs each case in turn, again and again, so that all meet the same noise. Prints a row for each.
fn measure<const N: usize>(weston: Option<&Weston>, cases: [(&str, &str); N]) -> Result<[Figures; N]> {
    let mut reports = [const { Vec::new() }; N];
    for _ in 0..RUNS {
        for ((_, arguments), reports) in cases.iter().zip(&mut reports) {
            reports.push(bench(weston, arguments)?);
        }
    }
    Ok(std::array::from_fn(|case| {
        let runs = |key: &'static str| reports[case].iter().filter_map(move |report| report[key].as_f64());
        let spread = |key| {
            let (least, most) = (runs(key).fold(f64::NAN, f64::min), runs(key).fold(f64::NAN, f64::max));
            format!("{:.1} ({least:.1} to {most:.1})", median(runs(key)))
        };
        let verdicts = || reports[case].iter().map(|report| report["verdict"].as_str().unwrap_or("none"));
        let verdict = verdicts().max_by_key(|&one| verdicts().filter(|&other| other == one).count()).unwrap_or("none");
        let [fps, latency, tail, missed] = ["fps", "latency_ms_p50", "latency_ms_p99", "missed_refreshes"].map(spread);
        let (name, frames) = (cases[case].0, median(runs("frames")));
        println!(
            "       {name}: {verdict}, {fps} a second, median {latency} ms, p99 {tail} ms, missed {missed} in {frames}"
        );
        let [fps, latency_ms, tail_ms] = ["fps", "latency_ms_p50", "latency_ms_p99"].map(|key| median(runs(key)));
        Figures { verdict: verdict.to_owned(), fps, latency_ms, tail_ms }
    }))
}

fn bench(weston: Option<&Weston>, arguments: &str) -> Result<Value> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_framewright"));
    command.args(["bench", "--json"]).args(arguments.split(' '));
    weston.map(|weston| weston.host(&mut command));
    let output = command.output()?;
    ensure!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).with_context(|| format!("{command:?}"))
}

pub fn regimes(board: &mut Scoreboard) -> Result<()> {
    let load = |work, frames, flags| {
        format!("one --device noop --app-ms {work} --render-ms {work} --frames {frames} --refresh {flags}")
    };
    let [told, blind, unpaced, heavy, on_gpu, fast, variable] = measure(
        None,
        [
            ("2 + 2 ms at 60 Hz", &load(2, 600, "60")),
            ("2 + 2 ms at 60 Hz, estimates only", &load(2, 1200, "60 --presentation-times off")),
            ("2 + 2 ms at 60 Hz, unpaced", &load(2, 100, "60 --pacing off")),
            ("11 + 11 ms at 60 Hz", &load(11, 200, "60")),
            ("2 + 2 ms at 59.94 Hz, waiting on the GPU", &load(2, 200, "59.94 --waits-in gpu")),
            ("1 + 1 ms at 240 Hz", &load(1, 600, "240")),
            ("10 + 10 ms, variable refresh to 144 Hz", &load(10, 200, "144 --variable-refresh")),
        ],
    )?;
    let mut check = |target, run: &Figures, is_met| {
        board.check(is_met, target, format!("{}, {:.1} a second, {:.1} ms", run.verdict, run.fps, run.latency_ms));
    };
    let is_light = |run: &Figures| run.verdict == "display-bound" && run.fps > 58.0 && run.latency_ms <= 10.0;
    check("2 + 2 ms at 60 Hz: display-bound, 60 a second, within 10 ms", &told, is_light(&told));
    check("  with estimates only", &blind, is_light(&blind));
    check("  on a driver that waits on the GPU", &on_gpu, is_light(&on_gpu));
    check("  unpaced, three times the latency", &unpaced, 3.0 * told.latency_ms <= unpaced.latency_ms);
    check("11 + 11 ms at 60 Hz: 60 a second, within 33 ms", &heavy, heavy.fps > 58.0 && heavy.latency_ms <= 33.0);
    check("1 + 1 ms at 240 Hz: 230 a second, within 7 ms", &fast, fast.fps > 230.0 && fast.latency_ms <= 7.0);
    check(
        "10 + 10 ms with variable refresh: 90 a second, within 25 ms",
        &variable,
        variable.fps > 90.0 && variable.latency_ms <= 25.0,
    );
    board.check(
        told.tail_ms <= 9.5,
        "2 + 2 ms at 60 Hz: a p99 within 5 ms of the work",
        format!("{:.1} ms", told.tail_ms),
    );
    Ok(())
}

pub fn throughput(board: &mut Scoreboard) -> Result<()> {
    let (gpu, render) = (
        "sprites --count 20000 --device vulkan --frames 60",
        "one --device noop --app-ms 1 --render-ms 10 --frames 100",
    );
    let (app, even) = (
        "one --device noop --app-ms 10 --render-ms 3 --frames 100",
        "one --device noop --app-ms 8 --render-ms 8 --frames 60",
    );
    let unpaced = |arguments| format!("{arguments} --pacing off");
    for (verdict, arguments) in [("gpu-bound", gpu), ("render-bound", render), ("app-bound", app)] {
        let [paced, unpaced] =
            measure(None, [(&format!("{verdict} without vsync"), arguments), ("  unpaced", &unpaced(arguments))])?;
        let (frames, rate) = (paced.latency_ms * paced.fps / 1e3, paced.fps / unpaced.fps);
        let is_met = paced.verdict == verdict && rate >= 0.95 && (frames <= 1.3 || verdict == "app-bound");
        let found = format!("{}, {frames:.2} frames, {:.0}%", paced.verdict, 100.0 * rate);
        board.check(is_met, &format!("{verdict}: nothing queues, at 95% of the unpaced rate"), found);
    }
    let [pipelined, serial] = measure(None, [("8 + 8 ms", even), ("  serial", &format!("{even} --mode serial"))])?;
    let ratio = pipelined.fps / serial.fps;
    board.check(ratio >= 1.8, "8 + 8 ms: pipelined is 1.8 times as fast as serial", format!("{ratio:.2} times"));
    Ok(())
}

pub fn weston(board: &mut Scoreboard) -> Result<()> {
    let light = "one --window --shrink 4 --device vulkan --app-ms 2 --render-ms 2";
    let cases = [
        ("2 + 2 ms under Weston", &*format!("{light} --frames 300")),
        ("  unpaced", &format!("{light} --frames 120 --pacing off")),
    ];
    let [paced, unpaced] = measure(Some(&Weston::start()), cases)?;
    let found = format!("{:.1} ms against {:.1}", paced.latency_ms, unpaced.latency_ms);
    board.check(paced.latency_ms < 0.6 * unpaced.latency_ms, "Weston: pacing takes off 40% of the latency", found);
    let found = format!("{:.1} a second against {:.1}", paced.fps, unpaced.fps);
    board.check(paced.fps >= 0.97 * unpaced.fps, "  at the same frame rate", found);
    Ok(())
}
