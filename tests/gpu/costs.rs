//! What the benchmark's workloads cost, in counts that no clock affects.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    backtrace::Backtrace,
    cell::Cell,
    sync::Mutex,
};

use clap::ValueEnum;
use framewright::{extension::*, *};

use crate::{
    process::*,
    rig::*,
    workloads::{self, Animation, Workload},
};

struct Run {
    rig: Rig,
    animation: Animation,
    frame: u64,
}

impl Run {
    fn new(workload: Workload, count: usize, config: Config) -> Self {
        let mut rig = Rig::onto(Target::offscreen(workloads::SIZE), config.with_backend(Backend::Noop));
        rig.scene = Scene::with_limits(rig.renderer.limits());
        Self { animation: workload.populate(&mut rig.scene, count).unwrap(), rig, frame: 0 }
    }

    fn frames(&mut self, count: u64) -> timing::Counters {
        let Rig { renderer, scene, .. } = &mut self.rig;
        for _ in 0..count {
            renderer.begin_frame().unwrap();
            self.animation.update(scene, self.frame).unwrap();
            renderer.submit(scene).unwrap();
            self.frame += 1;
        }
        renderer.flush().unwrap();
        assert_eq!(renderer.events().next(), None);
        renderer.counters().unwrap()
    }
}

/// The uniforms of the camera's view and the GUI's.
const VIEWS: u64 = 768 + 624;
const CULL: u64 = 112;

#[test]
fn draw_calls_and_uploads_follow_what_changed_and_not_the_size_of_the_scene() {
    const COUNT: u64 = 20_000;
    // A header, then each row's number and its transform.
    let scattered = 8 + COUNT / 100 * (4 + 48);
    // Each run of indirect draws also takes a place in the list of what the CPU queued.
    for (workload, draw_calls, upload_bytes) in [
        (Workload::Static, 1, VIEWS + CULL + 4),
        (Workload::Sparse, 1, VIEWS + CULL + 4 + scattered),
        (Workload::Churn, 1, VIEWS + CULL + 4 + scattered),
        (Workload::Moving, 1, VIEWS + CULL + 4 + 48 * COUNT),
        (Workload::Varied, 100, VIEWS + CULL + 4 * 100),
        (Workload::Sprites, 1, VIEWS + 8 * COUNT),
        (Workload::Atlas, 1, VIEWS + 8 * COUNT),
    ] {
        let counters = Run::new(workload, COUNT as usize, config()).frames(3);
        assert_eq!((counters.draw_calls, counters.upload_bytes), (draw_calls, upload_bytes), "{workload:?}");
    }
    let large = Run::new(Workload::Static, 200_000, config()).frames(3);
    assert_eq!(large.upload_bytes, VIEWS + CULL + 4);
    assert_eq!(large.visible_instances, None, "this device runs no shader, so nothing was counted");

    let crowd = Run::new(Workload::Characters, 100, config()).frames(3);
    assert_eq!(crowd.draw_calls, 2, "the ground, and all of the figures");

    for (workload, count) in [(Workload::One, 1), (Workload::Glass, COUNT as usize)] {
        let counters = Run::new(workload, count, config()).frames(3);
        let visible = u64::from(counters.visible_instances.unwrap());
        assert!(visible > 0 && visible <= 1 + count as u64 / 10);
        assert_eq!((counters.draw_calls, counters.upload_bytes), (1, VIEWS + 4 * visible), "{workload:?}");
    }
}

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
