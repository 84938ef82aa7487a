//! The channel pair between the two threads.

use std::{thread, time::Duration};

use crossbeam_channel::{Receiver, Sender, TryRecvError, bounded};
use web_time::Instant;

use crate::{feedback::Feedback, snapshot::FrameSnapshot};

/// The most snapshots that can be on the render side: one being drawn and one waiting.
///
/// A web page can have two waiting, which the channel has room for.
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
        try_receive(&self.feedback)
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
    /// A snapshot that has already arrived.
    pub fn try_receive(&self) -> Result<Option<Box<FrameSnapshot>>, Disconnected> {
        try_receive(&self.snapshots)
    }

    /// Whether [`send`](Self::send) would wait.
    pub fn is_full(&self) -> bool {
        self.feedback.is_full()
    }

    /// Waits for a snapshot, until `deadline` at most.
    pub fn receive(&self, deadline: Option<Instant>) -> Result<Option<Box<FrameSnapshot>>, Disconnected> {
        receive(&self.snapshots, deadline)
    }

    /// Sends feedback, waiting if the app is far behind in reading it.
    pub fn send(&self, feedback: Feedback) -> Result<(), Disconnected> {
        self.feedback.send(feedback).map_err(|_| Disconnected)
    }
}

/// How late a timed wait on a channel can end. Windows only looks at its timeouts 64 times a second, but `thread::sleep`
/// has a high-resolution timer there.
const WAIT_GRAIN: Duration = Duration::from_millis(if cfg!(windows) { 16 } else { 0 });
/// A message is noticed within this, in the part of a wait that is slept.
const NAP: Duration = Duration::from_micros(250);

fn try_receive<T>(receiver: &Receiver<T>) -> Result<Option<T>, Disconnected> {
    match receiver.try_recv() {
        Ok(message) => Ok(Some(message)),
        Err(TryRecvError::Empty) => Ok(None),
        Err(TryRecvError::Disconnected) => Err(Disconnected),
    }
}

fn receive<T>(receiver: &Receiver<T>, deadline: Option<Instant>) -> Result<Option<T>, Disconnected> {
    match deadline {
        None => receiver.recv().map(Some).map_err(|_| Disconnected),
        Some(deadline) => receive_by(receiver, deadline, WAIT_GRAIN),
    }
}

/// Waits on the channel for as long as that cannot overrun the deadline, and sleeps the rest.
fn receive_by<T>(receiver: &Receiver<T>, deadline: Instant, grain: Duration) -> Result<Option<T>, Disconnected> {
    loop {
        let now = Instant::now();
        let outcome = match deadline.checked_sub(grain).filter(|&safe| safe > now) {
            Some(safe) => receiver.recv_timeout(safe - now).map_err(|error| error.is_disconnected()),
            None => receiver.try_recv().map_err(|error| error.is_disconnected()),
        };
        match (outcome, deadline - Instant::now()) {
            (Ok(message), _) => return Ok(Some(message)),
            (Err(true), _) => return Err(Disconnected),
            (Err(false), Duration::ZERO) => return Ok(None),
            (Err(false), left) => thread::sleep(left.min(NAP)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_slept_part_of_a_wait_still_hears_of_messages_and_of_the_end() {
        let (sender, receiver) = bounded(1);
        let (hour, soon) = (Duration::from_secs(3600), Instant::now() + Duration::from_millis(2));
        assert!(receive_by(&receiver, soon, hour) == Ok(None) && Instant::now() >= soon);
        thread::spawn(move || sender.send(7));
        assert_eq!(receive_by(&receiver, Instant::now() + hour, 2 * hour), Ok(Some(7)));
        assert_eq!(receive_by(&receiver, Instant::now() + hour, 2 * hour), Err(Disconnected));
    }
}
