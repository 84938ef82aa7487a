//! How long the demo takes to show its first frame in a window, with the driver's caches empty and full.

use std::{process::Command, time::Instant};

use anyhow::{Result, ensure};
use framewright_testbed::Weston;

use crate::{RUNS, Scoreboard, median};

pub fn run(board: &mut Scoreboard) -> Result<()> {
    let (weston, mut times) = (Weston::start(), [Vec::new(), Vec::new()]);
    for _ in 0..RUNS {
        let caches = tempfile::tempdir()?;
        for times in &mut times {
            // With one frame, it ends as soon as that has been shown.
            let mut demo = Command::new(env!("CARGO_BIN_EXE_framewright"));
            demo.args(["demo", "--frames", "1", "--pipeline-cache"]).arg(caches.path());
            demo.env("MESA_SHADER_CACHE_DIR", caches.path()).env("MESA_SHADER_CACHE_DISABLE", "false");
            let start = Instant::now();
            let output = weston.host(&mut demo).output()?;
            times.push(start.elapsed().as_secs_f64());
            ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        }
    }
    let [cold, warm] = times.each_ref().map(|times| median(times.iter().copied()));
    let found = format!("{warm:.2} s against {cold:.2}, from {:.2?} and {:.2?}", times[1], times[0]);
    board.check(warm < cold, "the demo's first frame comes sooner with full caches", found);
    Ok(())
}
