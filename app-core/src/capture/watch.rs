//! Tells a stuck file from a thread that is merely busy.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use crossbeam_channel::{Receiver, RecvTimeoutError};

use super::CaptureError;

/// How long one write may take before the file counts as stuck.
pub(super) const PATIENCE: Duration = Duration::from_secs(10);
/// The most bytes in one write, so that a slow disk is not taken for a stuck one.
const WRITE_BYTES: usize = 256 << 10;

/// Shared by the thread that writes and the one that waits for it.
#[derive(Clone, Debug)]
pub(super) struct StallWatchdog {
    pub path: PathBuf,
    pub patience: Duration,
    /// Rises as each write begins and ends, so it is odd during one.
    steps: Arc<AtomicU64>,
}

impl StallWatchdog {
    pub fn new(path: &Path, patience: Duration) -> Self {
        Self { path: path.into(), patience, steps: Arc::default() }
    }

    /// Counts a call to the file system as one write.
    pub fn during<T>(&self, call: impl FnOnce() -> T) -> T {
        self.steps.fetch_add(1, Ordering::Relaxed);
        let result = call();
        self.steps.fetch_add(1, Ordering::Relaxed);
        result
    }

    pub fn over<W: Write>(&self, file: W) -> impl Write + use<W> {
        Watched { file, watch: self.clone() }
    }

    pub fn steps(&self) -> u64 {
        self.steps.load(Ordering::Relaxed)
    }

    pub fn moved_since(&self, steps: u64) -> Result<(), CaptureError> {
        let in_the_same_write = steps % 2 == 1 && steps == self.steps();
        if in_the_same_write { Err(CaptureError::Stalled { path: self.path.clone() }) } else { Ok(()) }
    }

    /// Waits for a message for as long as the writer is not stuck. `None` if there will be no more.
    pub fn receive<T>(&self, from: &Receiver<T>) -> Result<Option<T>, CaptureError> {
        loop {
            let steps = self.steps();
            match from.recv_timeout(self.patience) {
                Err(RecvTimeoutError::Timeout) => self.moved_since(steps)?,
                message => return Ok(message.ok()),
            }
        }
    }
}

struct Watched<W> {
    file: W,
    watch: StallWatchdog,
}

impl<W: Write> Write for Watched<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.watch.during(|| self.file.write(&bytes[..bytes.len().min(WRITE_BYTES)]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
