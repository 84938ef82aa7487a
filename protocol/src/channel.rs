//! The channel pair between the two threads.

use std::time::Instant;

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, TryRecvError, bounded};

use crate::{feedback::Feedback, snapshot::FrameSnapshot};

/// The most snapshots that can be on the render side: one being drawn and one waiting.
pub const MAX_FRAMES_IN_FLIGHT: usize = 2;

/// Bounded, so that sending never allocates. The app empties it at least once a frame.
const FEEDBACK_CAPACITY: usize = 32;

/// The other thread has gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Disconnected;

/// Makes the Extract channel and the feedback channel.
pub fn link() -> (AppEnd, RenderEnd) {
    let (send_snapshot, snapshots) = bounded(MAX_FRAMES_IN_FLIGHT);
    let (send_feedback, feedback) = bounded(FEEDBACK_CAPACITY);
    let app = AppEnd { snapshots: Some(send_snapshot), untaken: snapshots.clone(), feedback };
    (app, RenderEnd { snapshots, feedback: send_feedback })
}

/// The app thread's end of both channels.
#[derive(Debug)]
pub struct AppEnd {
    snapshots: Option<Sender<Box<FrameSnapshot>>>,
    untaken: Receiver<Box<FrameSnapshot>>,
    feedback: Receiver<Feedback>,
}

impl AppEnd {
    /// Hands a snapshot over without waiting. It comes back if the channel is full or closed.
    pub fn send(&self, snapshot: Box<FrameSnapshot>) -> Result<(), Box<FrameSnapshot>> {
        match &self.snapshots {
            Some(sender) => sender.try_send(snapshot).map_err(|error| error.into_inner()),
            None => Err(snapshot),
        }
    }

    /// Takes back the oldest snapshot that the render thread has not started on.
    pub fn take_back(&self) -> Option<Box<FrameSnapshot>> {
        self.untaken.try_recv().ok()
    }

    /// Tells the render thread to stop once it has drawn what was sent.
    pub fn close(&mut self) {
        self.snapshots = None;
    }

    /// Feedback that has already arrived.
    pub fn try_receive(&self) -> Result<Option<Feedback>, Disconnected> {
        match self.feedback.try_recv() {
            Ok(feedback) => Ok(Some(feedback)),
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => Err(Disconnected),
        }
    }

    /// Waits for feedback, until `deadline` at most.
    pub fn receive(&self, deadline: Option<Instant>) -> Result<Option<Feedback>, Disconnected> {
        receive(&self.feedback, deadline)
    }
}

/// The render thread's end of both channels.
#[derive(Debug)]
pub struct RenderEnd {
    snapshots: Receiver<Box<FrameSnapshot>>,
    feedback: Sender<Feedback>,
}

impl RenderEnd {
    /// Waits for a snapshot, until `deadline` at most.
    pub fn receive(&self, deadline: Option<Instant>) -> Result<Option<Box<FrameSnapshot>>, Disconnected> {
        receive(&self.snapshots, deadline)
    }

    /// Sends feedback, waiting if the app is far behind in reading it.
    pub fn send(&self, feedback: Feedback) -> Result<(), Disconnected> {
        self.feedback.send(feedback).map_err(|_| Disconnected)
    }
}

fn receive<T>(receiver: &Receiver<T>, deadline: Option<Instant>) -> Result<Option<T>, Disconnected> {
    let Some(deadline) = deadline else {
        return receiver.recv().map(Some).map_err(|_| Disconnected);
    };
    match receiver.recv_deadline(deadline) {
        Ok(message) => Ok(Some(message)),
        Err(RecvTimeoutError::Timeout) => Ok(None),
        Err(RecvTimeoutError::Disconnected) => Err(Disconnected),
    }
}
