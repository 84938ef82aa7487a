//! An allocator that can say where chosen threads allocate.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    backtrace::Backtrace,
    cell::Cell,
    collections::HashMap,
    sync::Mutex,
};

/// The innermost return addresses, which reach well past the standard library's frames.
type Site = [usize; 24];

/// Where the watched threads have allocated, while it is not `None`. This kind of lock never allocates.
static SIGHTINGS: Mutex<Option<HashMap<Site, Backtrace>>> = Mutex::new(None);

thread_local! {
    /// It is off while an allocation is being noted, since that allocates too.
    static IS_WATCHED: Cell<bool> = const { Cell::new(false) };
}

/// Has [`allocations_during`] watch this thread too, from now on.
pub fn watch_this_thread() {
    IS_WATCHED.set(true);
}

/// A backtrace for each place where this thread or a watched one allocates while `work` runs.
///
/// Nothing else may take a backtrace meanwhile: that allocates under the lock which these need.
pub fn allocations_during(work: impl FnOnce()) -> Vec<String> {
    *SIGHTINGS.lock().unwrap() = Some(HashMap::new());
    IS_WATCHED.set(true);
    work();
    IS_WATCHED.set(false);
    let sightings = SIGHTINGS.lock().unwrap().take().unwrap();
    sightings.values().map(Backtrace::to_string).collect()
}

fn note_allocation() {
    if IS_WATCHED.replace(false) {
        if let Some(sightings) = &mut *SIGHTINGS.lock().unwrap() {
            // Naming a backtrace's frames is slow, so it is done once for each site.
            sightings.entry(site()).or_insert_with(Backtrace::force_capture);
        }
        IS_WATCHED.set(true);
    }
}

#[expect(unsafe_code, reason = "the standard library does not give a backtrace's addresses")]
fn site() -> Site {
    let mut site = Site::default();
    // SAFETY: It writes at most this many addresses, and each is the size of a `usize`.
    unsafe { libc::backtrace(site.as_mut_ptr().cast(), site.len() as i32) };
    site
}

struct Watched;

#[global_allocator]
static ALLOCATOR: Watched = Watched;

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
