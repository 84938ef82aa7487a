//! Posing many copies at once, in parallel.

use std::{borrow::BorrowMut, num::NonZero, thread};

use rayon::{ThreadPool, ThreadPoolBuilder, prelude::*};

use super::ModelInstance;
use crate::scene::{CheckedMoves, Scene, SceneError};

/// Waking a pool takes tens of microseconds, which is what this many nodes take to animate.
const MIN_PARALLEL_NODES: usize = 1024;
const MAX_THREADS: usize = 8;
/// More jobs than threads, since the renderer may be using some of the cores.
const JOBS_A_THREAD: usize = 8;

fn start_pool() -> Option<ThreadPool> {
    let threads = thread::available_parallelism().map_or(1, NonZero::get).min(MAX_THREADS);
    let pool =
        ThreadPoolBuilder::new().num_threads(threads).thread_name(|index| format!("framewright-animator-{index}"));
    (threads > 1).then(|| pool.build().ok()).flatten()
}

impl Scene {
    /// Calls `pose` for each copy, with whatever the game keeps beside it, and then [updates](Self::update_model)
    /// them all. A large crowd is shared among threads, with the same result as one by one.
    ///
    /// Called from a rayon pool, it uses that one. Otherwise the scene starts a pool of its own the first time that
    /// it needs one, so that it never waits for the game's work in the global pool.
    ///
    /// If any copy fails, the first error is returned and nothing in the scene has moved. `pose` has still been called
    /// for every copy, and their next update tries all again.
    ///
    /// ```
    /// # use framewright_app::{animation::*, model::*, scene::*};
    /// # use std::time::Duration;
    /// # fn run(scene: &mut Scene, crowd: &mut [(ModelInstance, AnimationPlayer)], delta: Duration) -> Result<(), SceneError> {
    /// scene.update_models(crowd, |copy, player| {
    ///     player.advance(delta);
    ///     player.apply(copy)
    /// })?;
    /// # Ok(()) }
    /// ```
    pub fn update_models<C: BorrowMut<ModelInstance> + Send, T: Send>(
        &mut self,
        copies: &mut [(C, T)],
        pose: impl Fn(&mut ModelInstance, &mut T) -> Result<(), SceneError> + Sync,
    ) -> Result<(), SceneError> {
        let mut moves = std::mem::take(&mut self.crowd_moves);
        let job = |(copies, moves): (&mut [(C, T)], &mut CheckedMoves)| {
            let each = copies.iter_mut().map(|(copy, own)| {
                let copy = copy.borrow_mut();
                pose(copy, own).and_then(|()| copy.collect_moves(&mut moves.collect_for(self)))
            });
            each.fold(Ok(()), Result::and)
        };
        let share = |copies: &mut [(C, T)], moves: &mut Vec<CheckedMoves>| {
            let jobs = JOBS_A_THREAD * rayon::current_num_threads();
            moves.resize_with(moves.len().max(jobs), CheckedMoves::default);
            let pieces = copies.par_chunks_mut(copies.len().div_ceil(jobs)).zip(moves);
            pieces.with_max_len(1).map(job).reduce(|| Ok(()), Result::and)
        };

        let nodes: usize = copies.iter().map(|(copy, _)| copy.borrow().poses.len()).sum();
        let is_worth_sharing = copies.len() > 1 && nodes >= MIN_PARALLEL_NODES;
        let outcome = if is_worth_sharing && rayon::current_thread_index().is_some() {
            share(copies, &mut moves)
        } else if is_worth_sharing && let Some(pool) = self.crowd_pool.get_or_init(start_pool) {
            pool.install(|| share(copies, &mut moves))
        } else {
            moves.resize_with(moves.len().max(1), CheckedMoves::default);
            job((copies, &mut moves[0]))
        };

        let outcome = outcome.and_then(|()| {
            moves.iter().for_each(|moves| self.make_moves(moves));
            copies.iter_mut().try_for_each(|(copy, _)| copy.borrow_mut().finish_update(self))
        });
        moves.iter_mut().for_each(CheckedMoves::clear);
        self.crowd_moves = moves;
        outcome
    }
}
