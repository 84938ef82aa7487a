//! The solver, with no thread of its own.

use std::{
    pin::Pin,
    sync::Arc,
    task::{Context, Poll, Waker},
};

use framewright_light::{Budget, Request, Solution, Solver};
use parking_lot::Mutex;

type Solutions = Vec<Option<Solution>>;
type Solving = Pin<Box<dyn Future<Output = (Box<Solver>, Option<Solutions>)> + Send>>;

pub(super) enum PolledSolver {
    Idle(Box<Solver>),
    /// Only the render thread polls it. The lock is for the workers that share what it is a part of.
    Busy(Mutex<Solving>),
}

impl PolledSolver {
    /// Returns `false` if it is still busy with another request.
    pub fn ask(&mut self, request: Request, budget: &Arc<Budget>) -> bool {
        let Self::Idle(solver) = self else { return false };
        let (mut solver, budget) = (std::mem::take(solver), Arc::clone(budget));
        *self = Self::Busy(Mutex::new(Box::pin(async move {
            let solutions = solver.solve(request, &budget).await;
            (solver, solutions)
        })));
        true
    }

    /// Works until the budget is spent, or there is an answer.
    pub fn poll(&mut self) -> Option<Solutions> {
        let Self::Busy(solving) = self else { return None };
        let Poll::Ready((solver, solutions)) = solving.get_mut().as_mut().poll(&mut Context::from_waker(Waker::noop()))
        else {
            return None;
        };
        *self = Self::Idle(solver);
        solutions
    }
}
