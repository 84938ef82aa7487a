//! In steady state, a frame allocates nothing outside wgpu.

use std::sync::{Arc, Barrier};

use clap::ValueEnum;
use framewright::{extension::*, *};
use framewright_testbed::{Program, as_process, passes};
use framewright_workloads::Workload;

use crate::support::{
    allocator::{allocations_during, watch_this_thread},
    workload::Run,
};

/// The longest that any workload but a town takes to repeat itself: every figure of `characters` changes its gait once.
const CYCLE: u32 = 240;

/// Puts the render thread under watch, and holds each frame there for as long as the app makes the next.
///
/// Left to the scheduler, the second snapshot is made whenever the app first gets ahead, and each
/// grows to fit whichever frames it happens to carry. A set of quads likewise gets one more list whenever the app first
/// beats Prepare. Held like this, the two sides strictly take turns.
struct Turnstile(Arc<Barrier>);

impl Feature for Turnstile {
    type Data = ();

    fn prepare(&mut self, _: &mut Prepare<'_>) {
        watch_this_thread();
        self.0.wait();
        self.0.wait();
    }

    fn queue(&mut self, _: &View, _: &mut Queue<'_, Self>) {}
}

/// Where the two threads allocate in a cycle, once the workload repeats itself.
fn steady_allocations(workload: Workload) -> Vec<String> {
    let turnstile = Arc::new(Barrier::new(2));
    let shared = Arc::clone(&turnstile);
    // With one worker, all of our code runs on the two threads that are watched.
    let config = Config::default().with_workers(1).with_history(64).with_feature(move |_| Turnstile(shared.clone()));
    let mut run = Run::new(workload, workload.usual_count().div_ceil(50), config);
    run.submit();
    let mut cycle = || {
        for _ in 0..CYCLE {
            turnstile.wait();
            run.submit();
            turnstile.wait();
        }
    };
    // A walk through the town sees something new until it starts again, after 1,000 frames.
    (0..if workload.is_town() { 5 } else { 1 }).for_each(|_| cycle());
    let traces = allocations_during(cycle);
    turnstile.wait();
    turnstile.wait();
    run.finish();
    traces
}

/// Whether the allocation was made in a call of ours to wgpu, or to put a thread to sleep on a channel.
/// Crossbeam allocates for a thread's first sleep alone, but when that comes is up to the scheduler.
fn is_excused(trace: &str) -> bool {
    let names = |line: &str, names: &[&str]| names.iter().any(|name| line.contains(name));
    // Innermost first. Stopping at our code keeps the callbacks that wgpu runs under watch.
    // An inlined frame has only its path to say whose it is.
    let mut callees =
        trace.lines().take_while(|line| !names(line, &[": framewright", ": <framewright", "/render-server/"]));
    callees.any(|line| names(line, &[": wgpu", ": <wgpu", "/wgpu-", ": crossbeam_channel::context::Context::with"]))
}

/// Tells the process that is watched which workload to run.
const WORKLOAD: &str = "FRAMEWRIGHT_TEST_WORKLOAD";

fn watch_one_workload() {
    let workload = Workload::value_variants()[std::env::var(WORKLOAD).unwrap().parse::<usize>().unwrap()];
    let mut traces = steady_allocations(workload);
    assert!(!traces.is_empty(), "wgpu allocates on every frame, so the watch must have seen that");
    traces.retain(|trace| !is_excused(trace));
    assert!(traces.is_empty(), "{workload:?} allocates at\n{}", traces.join("\nand at\n"));
}

#[test]
fn in_steady_state_only_wgpu_allocates() {
    let Some(mut command) = as_process(watch_one_workload) else { return };
    // Where the environment asks for backtraces, a debug build of wgpu takes them. So this runs in one that does not.
    command.env_remove("RUST_BACKTRACE").env_remove("RUST_LIB_BACKTRACE");
    for (index, workload) in Workload::value_variants().iter().enumerate() {
        // `busy` makes a new mesh in every frame, and `text` shapes new strings. `level` has enough walkers for rayon, whose
        // queue takes a new block now and then.
        if !matches!(workload, Workload::Busy | Workload::Text | Workload::Level) {
            passes(Program::start(command.env(WORKLOAD, index.to_string())));
        }
    }
}
