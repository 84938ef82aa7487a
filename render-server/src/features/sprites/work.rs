//! Counts the sprites, cells and list entries that are looked at, so that tests can hold edits to their cost.

#[cfg(test)]
thread_local!(pub(super) static DONE: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });

#[inline]
pub(super) fn add(_steps: usize) {
    #[cfg(test)]
    DONE.set(DONE.get() + _steps);
}
