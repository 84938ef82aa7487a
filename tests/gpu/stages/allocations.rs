//! In steady state, a frame allocates nothing outside wgpu.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    backtrace::Backtrace,
    cell::Cell,
    sync::Mutex,
};

use clap::ValueEnum;
use framewright::{extension::*, *};
use framewright_testbed::{Program, as_process, passes};
use framewright_workloads::Workload;

use crate::support::workload::Run;

/// Where the watched threads have allocated, while it is not `None`. This kind of lock never allocates.
static SIGHTINGS: Mutex<Option<Vec<Backtrace>>> = Mutex::new(None);

thread_local! {
    /// It is off while an allocation is being noted, since that allocates too.
    static IS_WATCHED: Cell<bool> = const { Cell::new(false) };
}

struct Watched;

#[global_allocator]
static ALLOCATOR: Watched = Watched;

fn note_allocation() {
    if IS_WATCHED.replace(false) {
        SIGHTINGS.lock().unwrap().iter_mut().for_each(|sightings| sightings.push(Backtrace::force_capture()));
        IS_WATCHED.set(true);
    }
}

#[expect(unsafe_code, reason = "an allocator cannot be written without it")]
// SAFETY: Every call is passed on to the system's allocator as it came. Noting one allocates, but never while noting another.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        note_allocation();
        // SAFETY: The caller's promises are those that this call needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        note_allocation();
        // SAFETY: As above.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        note_allocation();
        // SAFETY: As above, and the pointer came from `System`.
        unsafe { System.realloc(pointer, layout, size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: As above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Puts the render thread under watch.
struct Watch;

impl Feature for Watch {
    type Data = ();

    fn queue(&mut self, _: &View, _: &mut Queue<'_, Self>) {
        IS_WATCHED.set(true);
    }
}

/// Where our own code allocates in the next frames.
fn our_allocations(run: &mut Run) -> Vec<String> {
    *SIGHTINGS.lock().unwrap() = Some(Vec::new());
    IS_WATCHED.set(true);
    run.frames(25);
    IS_WATCHED.set(false);
    let all = SIGHTINGS.lock().unwrap().take().unwrap();
    assert!(all.len() >= 25, "wgpu allocates on every frame, so the watch must have seen that");
    let is_wgpus = |trace: &String| [": wgpu", ": <wgpu", "/wgpu-"].iter().any(|name| trace.contains(name));
    all.iter().map(Backtrace::to_string).filter(|trace| !is_wgpus(trace)).collect()
}

fn watch_each_workload() {
    for &workload in Workload::value_variants() {
        // With one worker, all of our code runs on the two threads that are watched.
        let config = Config::default().with_workers(1).with_history(64).with_feature(|_| Watch);
        let mut run = Run::new(workload, workload.usual_count().div_ceil(50), config);
        run.frames(120);
        // A few things are made once, at a moment that is up to the scheduler: the second snapshot,
        // and what a thread needs the first time that it sleeps. They cannot fall in every stretch.
        let mut ours = Vec::new();
        let is_clean = (0..8).any(|_| {
            ours = our_allocations(&mut run);
            ours.is_empty()
        });
        assert!(is_clean, "{workload:?} allocated {} times, first at\n{}", ours.len(), ours[0]);
    }
}

#[test]
fn in_steady_state_only_wgpu_allocates() {
    // Where the environment asks for backtraces, a debug build of wgpu takes them. That allocates under
    // the lock that the watch needs for its own, so this runs in an environment that asks for none.
    if let Some(mut command) = as_process(watch_each_workload) {
        passes(Program::start(command.env_remove("RUST_BACKTRACE").env_remove("RUST_LIB_BACKTRACE")));
    }
}
