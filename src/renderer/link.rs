//! The way to the server, whichever thread it is on.

use std::thread;

use framewright_app::timing::Mode;
use framewright_protocol::{AppEnd, Disconnected, Feedback, FrameSnapshot};
use framewright_server::server::{self, POLL_INTERVAL, Server, thread::RenderThread};
use web_time::Instant;

use super::worker::RenderWorker;
use crate::error::Error;

pub(super) enum Link {
    /// The server is here, and draws inside `send`.
    Inline(Box<Server>),
    /// It is on the render thread, which hands it back when it ends.
    Threaded(AppEnd, RenderThread),
    /// It is in a web page's worker, and stays there.
    Worker(AppEnd, RenderWorker),
    /// The render thread died outside any frame, and took the server with it.
    Gone,
}

impl Link {
    pub fn is_threaded(&self) -> bool {
        matches!(self, Self::Threaded(..))
    }

    /// Whether the display has yet to tell of the last frame drawn. It is not awaited for long.
    pub fn awaits_display(&self) -> bool {
        match self {
            Self::Inline(server) => server.awaits_display(),
            Self::Threaded(_, thread) => thread.awaits_display(),
            Self::Worker(..) | Self::Gone => false,
        }
    }

    /// Starts a render thread if `mode` needs one and there is none.
    pub fn suit(&mut self, mode: Mode) -> Result<(), Error> {
        match std::mem::replace(self, Self::Gone) {
            Self::Inline(server) if mode != Mode::Serial => {
                let (app, render) = framewright_protocol::link();
                match server::thread::spawn(server, render) {
                    Ok(thread) => *self = Self::Threaded(app, thread),
                    Err((server, error)) => {
                        *self = Self::Inline(server);
                        return Err(Error::Thread(error.kind()));
                    }
                }
            }
            suitable => *self = suitable,
        }
        Ok(())
    }

    /// Asks the render thread to end. Once all its feedback has been received, the server is inline.
    pub fn close(&mut self) {
        if let Self::Threaded(app, _) = self {
            app.close();
        }
    }

    /// The snapshot comes back if it cannot be sent.
    pub fn send(&mut self, snapshot: Box<FrameSnapshot>) -> Result<(), Box<FrameSnapshot>> {
        match self {
            Self::Inline(server) => server.draw(snapshot),
            Self::Threaded(app, _) => app.send(snapshot)?,
            Self::Worker(app, worker) => app.send(snapshot).map(|()| worker.wake())?,
            Self::Gone => return Err(snapshot),
        }
        Ok(())
    }

    pub fn take_back(&mut self) -> Option<Box<FrameSnapshot>> {
        if let Self::Threaded(app, _) = self { app.take_back() } else { None }
    }

    /// Feedback that has already arrived.
    pub fn try_receive(&mut self) -> Result<Option<Feedback>, Disconnected> {
        match self {
            Self::Inline(server) => Ok(server.take_feedback().or_else(|| {
                server.next_poll()?;
                server.poll();
                server.take_feedback()
            })),
            Self::Threaded(app, _) => app.try_receive().or_else(|Disconnected| self.join()),
            Self::Worker(app, worker) => match (app.try_receive(), worker.crash()) {
                (Ok(None), Some(crash)) => {
                    *self = Self::Gone;
                    Ok(Some(Feedback::Failed(crash)))
                }
                (feedback, _) => feedback,
            },
            Self::Gone => Err(Disconnected),
        }
    }

    /// Waits for feedback, until `deadline` at most. It can also come back early with none.
    pub fn receive(&mut self, deadline: Option<Instant>) -> Result<Option<Feedback>, Disconnected> {
        if let Self::Threaded(app, _) = self {
            return app.receive(deadline).or_else(|Disconnected| self.join());
        }
        let feedback = self.try_receive()?;
        if feedback.is_none() {
            // Nobody else looks at the GPU and the display in this mode.
            let next_poll = if let Self::Inline(server) = self { server.next_poll() } else { None };
            let left = deadline.map_or(POLL_INTERVAL, |deadline| deadline.saturating_duration_since(Instant::now()));
            thread::sleep(next_poll.map_or(left, |wait| wait.min(left)));
        }
        Ok(feedback)
    }

    /// Takes the server back from a thread that has dropped its end of the channel.
    fn join(&mut self) -> Result<Option<Feedback>, Disconnected> {
        if let Self::Threaded(_, thread) = std::mem::replace(self, Self::Gone) {
            *self = thread.join().map_or(Self::Gone, Self::Inline);
        }
        if let Self::Inline(server) = self { Ok(server.take_feedback()) } else { Err(Disconnected) }
    }
}
