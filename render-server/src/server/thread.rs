//! The render thread: take a snapshot, draw it, send the feedback.

use std::{
    io,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
};

use framewright_protocol::{Disconnected, RenderEnd};
use web_time::Instant;

use super::Server;
use crate::gpu::threads;

/// A running render thread.
pub struct RenderThread {
    handle: thread::JoinHandle<Option<Box<Server>>>,
    awaits_display: Arc<AtomicBool>,
}

impl RenderThread {
    /// [`Server::awaits_display`]. It is true before a frame's feedback is sent, and until the display's news has been.
    pub fn awaits_display(&self) -> bool {
        self.awaits_display.load(Ordering::Acquire)
    }

    /// Waits for it to end. The server is lost if it died outside any frame.
    pub fn join(self) -> Option<Box<Server>> {
        self.handle.join().ok().flatten()
    }
}

/// Moves `server` to a thread of its own, which hands it back when the app closes the channel or
/// goes away, or the server fails. If no thread can be had, the server comes back at once.
pub fn spawn(server: Box<Server>, link: RenderEnd) -> Result<RenderThread, (Box<Server>, io::Error)> {
    let (send, receive) = crossbeam_channel::bounded::<Box<Server>>(1);
    let awaits_display = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&awaits_display);
    let run = move || {
        let mut server = receive.recv().ok()?;
        let (Ok(()) | Err(Disconnected)) = serve(&mut server, &link, &flag);
        Some(server)
    };
    // Shader compilers recurse deeply.
    match threads::spawn(thread::Builder::new().name("framewright-render".into()).stack_size(8 << 20), run) {
        Ok(handle) => match send.send(server) {
            Ok(()) => Ok(RenderThread { handle, awaits_display }),
            Err(unsent) => Err((unsent.0, io::ErrorKind::BrokenPipe.into())),
        },
        Err(error) => Err((server, error)),
    }
}

fn serve(server: &mut Server, link: &RenderEnd, awaits_display: &AtomicBool) -> Result<(), Disconnected> {
    loop {
        awaits_display.fetch_or(server.awaits_display(), Ordering::Release);
        while let Some(feedback) = server.take_feedback() {
            link.send(feedback)?;
        }
        awaits_display.store(server.awaits_display(), Ordering::Release);
        if server.has_failed() {
            return Ok(());
        }
        match link.receive(server.next_poll().map(|wait| Instant::now() + wait))? {
            Some(snapshot) => server.draw(snapshot),
            None => server.poll(),
        }
    }
}
