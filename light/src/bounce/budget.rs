//! How much the solver may do before the next frame.

use std::{
    future::poll_fn,
    sync::atomic::{AtomicU64, Ordering},
    task::Poll,
};

use parking_lot::{Condvar, Mutex};

/// The solver is no longer wanted.
#[derive(Debug)]
pub struct Cancelled;

/// Work that the render thread grants and the solver's threads spend. Its unit is the time of one ray.
#[derive(Default)]
pub struct Budget {
    /// `None` once it is cancelled.
    left: Mutex<Option<i64>>,
    granted: Condvar,
    rays: AtomicU64,
    is_polled: bool,
}

impl Budget {
    /// For a solver that has no thread. It never waits: it is pending once this is spent, and is polled after each grant.
    pub fn polled() -> Self {
        Self { is_polled: true, ..Self::default() }
    }

    /// Lets the solver do this much from now on, less what it has overspent. What was not used is not saved up.
    pub fn grant(&self, work: i64) {
        let mut left = self.left.lock();
        *left = Some(work + left.unwrap_or(0).min(0));
        self.granted.notify_all();
    }

    /// Makes the solver give up, until the next grant.
    pub fn cancel(&self) {
        *self.left.lock() = None;
        self.granted.notify_all();
    }

    /// Whether the solver has to wait for the next grant.
    pub fn is_spent(&self) -> bool {
        self.left.lock().is_none_or(|left| left < 0)
    }

    /// How many rays have been traced since the last call.
    pub fn take_rays(&self) -> u64 {
        self.rays.swap(0, Ordering::Relaxed)
    }

    /// Pays for `rays` and for `other` work that has been done, and waits until there is more to spend.
    pub(super) fn spend(&self, rays: usize, other: usize) -> Result<(), Cancelled> {
        self.rays.fetch_add(rays as u64, Ordering::Relaxed);
        let mut left = self.left.lock();
        *left = left.map(|left| left - (rays + other) as i64);
        self.granted.wait_while(&mut left, |left| !self.is_polled && left.is_some_and(|left| left < 0));
        left.map(drop).ok_or(Cancelled)
    }

    /// How many of some items to do between two [pauses](Self::pause): `few` for a polled solver, and otherwise all.
    pub(super) fn stride(&self, few: usize) -> usize {
        if self.is_polled { few } else { usize::MAX }
    }

    /// A polled solver is pending here until there is more to spend.
    pub(super) async fn pause(&self) {
        poll_fn(|_| {
            if self.is_polled && self.left.lock().is_some_and(|left| left < 0) {
                Poll::Pending
            } else {
                Poll::Ready(())
            }
        })
        .await;
    }
}
