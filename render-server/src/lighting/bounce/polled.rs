//! The solver, with no thread of its own.

use std::{
    pin::Pin,
    sync::Arc,
    task::{Context, Poll, Waker},
    time::Duration,
};

use framewright_light::{Budget, Request, Solution, Solver};
use parking_lot::Mutex;
use web_time::Instant;

/// The work between two looks at the clock, in the time that one ray takes.
const STEP: i64 = 2000;
const LONGEST_TURN: Duration = Duration::from_millis(100);

type Solutions = Vec<Option<Solution>>;
type Solving = Pin<Box<dyn Future<Output = (Box<Solver>, Option<Solutions>)> + Send>>;

pub(super) enum PolledSolver {
    Idle(Box<Solver>),
    /// With the time at which it last stopped. The lock only makes it `Sync`.
    Busy(Mutex<Solving>, Instant),
}

impl PolledSolver {
    /// Returns `false` if it is still busy with another request.
    pub fn ask(&mut self, request: Request, budget: &Arc<Budget>) -> bool {
        let Self::Idle(solver) = self else { return false };
        let (mut solver, budget) = (std::mem::take(solver), Arc::clone(budget));
        let solving = async move {
            let solutions = solver.solve(request, &budget).await;
            (solver, solutions)
        };
        *self = Self::Busy(Mutex::new(Box::pin(solving)), Instant::now());
        true
    }

    /// Works for half as long as it has rested, so for a third of all time, or if it `waits` until there is an answer.
    pub fn work(&mut self, budget: &Budget, waits: bool) -> Option<Solutions> {
        let Self::Busy(solving, stopped) = self else { return None };
        let until = Instant::now() + (stopped.elapsed() / 2).min(LONGEST_TURN);
        loop {
            budget.grant(STEP);
            let polled = solving.get_mut().as_mut().poll(&mut Context::from_waker(Waker::noop()));
            if let Poll::Ready((solver, solutions)) = polled {
                *self = Self::Idle(solver);
                return solutions;
            }
            *stopped = Instant::now();
            if !waits && *stopped >= until {
                return None;
            }
        }
    }
}
