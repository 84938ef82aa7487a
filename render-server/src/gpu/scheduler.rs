//! Background work in a chosen order, so that a test can reach any interleaving of it with frames.

/// Takes the place of the threads that compile and load. Their work is done in Prepare, when and as it says.
pub trait Scheduler: Send + Sync {
    /// Which of so many compiles ends next. `None` if no more do in this frame.
    fn next_compile(&self, waiting: usize) -> Option<usize>;

    /// Whether the next batch of uploads is ready.
    fn lands_batch(&self) -> bool;
}
