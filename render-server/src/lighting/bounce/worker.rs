//! The threads that the solver runs on, which exist only while a scene has bounced light.

use std::{
    num::NonZero,
    sync::Arc,
    thread::{self, JoinHandle},
    time::Duration,
};

use crossbeam_channel::{Receiver, Sender};
use framewright_light::{Budget, Request, Solution, Solver, atlas};
use framewright_protocol::GpuError;

use super::polled::PolledSolver;
use crate::gpu::Gpu;

/// In the time that one ray takes. A large interior is settled after about 90 times as much.
const WORK_PER_FRAME: i64 = 100_000;
const MAX_THREADS: usize = 4;

pub(super) struct Worker {
    /// `None` if bounced light cannot be had.
    requests: Option<Sender<Request>>,
    answers: Receiver<Vec<Option<Solution>>>,
    budget: Arc<Budget>,
    thread: Option<JoinHandle<()>>,
    /// Where there is no thread to be had, as in a page, the solver works a little in each frame.
    polled: Option<PolledSolver>,
    /// It has a request whose answer has not been taken.
    pub is_busy: bool,
}

impl Worker {
    pub fn new(gpu: &Gpu) -> Self {
        let ((requests, asked), (answer, answers)) = (crossbeam_channel::unbounded(), crossbeam_channel::unbounded());
        let budget = Arc::new(Budget::default());
        let (spent, (started, has_started)) = (Arc::clone(&budget), crossbeam_channel::bounded(1));
        let serve = move |pool: &rayon::ThreadPool| {
            let (mut solver, _) = (Solver::default(), started.send(()));
            let solutions =
                asked.iter().map_while(|request| pool.install(|| pollster::block_on(solver.solve(request, &spent))));
            solutions.for_each(|solutions| _ = answer.send(solutions));
        };
        // The game and the render thread keep the other half.
        let threads = (thread::available_parallelism().map_or(1, NonZero::get) / 2).clamp(1, MAX_THREADS);
        let pool = move || {
            rayon::ThreadPoolBuilder::new().num_threads(threads).thread_name(|at| format!("framewright-light-{at}"))
        };
        let run = move || _ = pool().build_scoped(rayon::ThreadBuilder::run, serve);
        let thread = thread::Builder::new().name("framewright-light".to_owned()).spawn(run).ok();

        let polled = has_started.recv().is_err().then(|| PolledSolver::Idle(Box::default()));
        let budget = if polled.is_some() { Arc::new(Budget::polled()) } else { budget };

        let is_too_small = gpu.caps.limits.max_texture_dimension_2d < 2 * atlas::LIGHT_ROWS;
        if is_too_small {
            let why = "light does not bounce, since the device's textures are too small";
            gpu.reports.gpu_error(GpuError::Limit(why.to_owned()));
        }
        Self { requests: (!is_too_small).then_some(requests), answers, budget, thread, polled, is_busy: false }
    }

    pub fn ask(&mut self, request: Request) {
        self.budget.grant(0);
        self.is_busy = self.requests.as_ref().is_some_and(|requests| match &mut self.polled {
            Some(solver) => solver.ask(request, &self.budget),
            None => requests.send(request).is_ok(),
        });
    }

    /// Lets the solver do one frame's work. Under a scheduler, that is done before the frame goes on.
    pub fn grant_frame(&self, gpu: &Gpu) {
        if self.is_busy && self.polled.is_none() {
            self.budget.grant(WORK_PER_FRAME);
            let is_working = || self.answers.is_empty() && !self.budget.is_spent() && !self.has_ended();
            while gpu.scheduler.get().is_some() && is_working() {
                thread::sleep(Duration::from_micros(200));
            }
        }
    }

    /// With `waits`, the solver has no budget to keep to.
    pub fn answer(&mut self, waits: bool) -> Option<Vec<Option<Solution>>> {
        if let Some(solver) = self.polled.as_mut().filter(|_| self.is_busy) {
            return solver.work(&self.budget, waits).inspect(|_| self.is_busy = false);
        }
        let answer = match self.is_busy {
            false => return None,
            true if waits => {
                self.budget.grant(i64::MAX);
                self.answers.recv().ok()
            }
            true => self.answers.try_recv().ok(),
        };
        // A panic in the solver stops the renderer, as one in a stage does.
        if answer.is_none()
            && (waits || self.has_ended())
            && let Some(Err(panic)) = self.thread.take().map(JoinHandle::join)
        {
            std::panic::resume_unwind(panic);
        }
        self.is_busy = answer.is_none() && self.thread.is_some();
        answer
    }

    pub fn take_rays(&self) -> u64 {
        self.budget.take_rays()
    }

    fn has_ended(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.budget.cancel();
        self.requests = None;
        self.thread.take().into_iter().for_each(|thread| _ = thread.join());
    }
}
