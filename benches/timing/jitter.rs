//! How late this machine runs its threads. The pacer's tests draw their delays from what this prints.

use std::{
    fs,
    sync::mpsc,
    thread,
    time::{Duration, Instant},
};

use anyhow::Result;

use crate::Scoreboard;

const QUANTILES: [f64; 8] = [0.0, 0.5, 0.75, 0.9, 0.97, 0.99, 0.999, 1.0];
const KINDS: [&str; 3] = ["sleep", "handoff", "work"];

pub fn run(_: &mut Scoreboard) -> Result<()> {
    // All rounds, and those in which the host of a virtual machine was not seen to take any time.
    let (mut all, mut quiet) = <([Vec<Duration>; 3], [Vec<Duration>; 3])>::default();
    let (start, stolen_at_start) = (Instant::now(), stolen());
    for _ in 0..60 {
        let (before, delays) = (stolen(), round());
        let is_quiet = stolen() == before;
        for (kind, delays) in delays.iter().enumerate() {
            all[kind].extend(delays);
            quiet[kind].extend(delays.iter().filter(|_| is_quiet));
        }
    }
    let share =
        (stolen() - stolen_at_start).div_duration_f64(start.elapsed()) / thread::available_parallelism()?.get() as f64;
    println!(
        "       The host took {:.1}% of the cores' time. Delays in ms, at the quantiles {QUANTILES:?}:",
        100.0 * share
    );
    for (rounds, delays) in [("all", all), ("quiet", quiet)] {
        for (kind, mut delays) in KINDS.into_iter().zip(delays).filter(|(_, delays)| !delays.is_empty()) {
            delays.sort();
            let at = |quantile: f64| delays[((delays.len() - 1) as f64 * quantile) as usize].as_micros() as f64 / 1e3;
            println!("       {rounds}, {} of {kind}: {:?}", delays.len(), QUANTILES.map(at));
        }
    }
    Ok(())
}

/// A loop like a paced game's: sleep, work, and hand over to a thread that works too.
fn round() -> [Vec<Duration>; 3] {
    const SLEEP: Duration = Duration::from_millis(3);
    let (send, receive) = mpsc::channel::<Instant>();
    let other = thread::spawn(move || receive.iter().map(|sent| (sent.elapsed(), overrun())).unzip());
    let frame = |_| {
        let start = Instant::now();
        thread::sleep(SLEEP);
        let delays = (start.elapsed() - SLEEP, overrun());
        let _ = send.send(Instant::now());
        delays
    };
    let (sleeps, work): (Vec<_>, Vec<_>) = (0..100).map(frame).unzip();
    drop(send);
    let (handoffs, more_work): (Vec<_>, Vec<_>) = other.join().unwrap_or_default();
    [sleeps, handoffs, [work, more_work].concat()]
}

fn overrun() -> Duration {
    let end = Instant::now() + Duration::from_millis(1);
    while Instant::now() < end {}
    end.elapsed()
}

/// Zero where the system does not say.
fn stolen() -> Duration {
    let ticks = fs::read_to_string("/proc/stat").ok().and_then(|text| text.split_whitespace().nth(8)?.parse().ok());
    Duration::from_millis(10) * ticks.unwrap_or(0)
}
