//! The render thread: take a snapshot, draw it, send the feedback.

use std::{io, thread, time::Instant};

use framewright_protocol::{Disconnected, RenderEnd};

use super::{POLL_INTERVAL, Server};

/// A running render thread.
pub type RenderThread = thread::JoinHandle<Option<Box<Server>>>;

/// Moves `server` to a thread of its own, which hands it back when the app closes the channel or
/// goes away, or the server fails. If no thread can be had, the server comes back at once.
pub fn spawn(server: Box<Server>, link: RenderEnd) -> Result<RenderThread, (Box<Server>, io::Error)> {
    let (send, receive) = crossbeam_channel::bounded::<Box<Server>>(1);
    let run = move || {
        let mut server = receive.recv().ok()?;
        let (Ok(()) | Err(Disconnected)) = serve(&mut server, &link);
        Some(server)
    };
    // Shader compilers recurse deeply.
    match thread::Builder::new().name("framewright-render".into()).stack_size(8 << 20).spawn(run) {
        Ok(thread) => send.send(server).map(|()| thread).map_err(|unsent| (unsent.0, io::ErrorKind::BrokenPipe.into())),
        Err(error) => Err((server, error)),
    }
}

fn serve(server: &mut Server, link: &RenderEnd) -> Result<(), Disconnected> {
    loop {
        while let Some(feedback) = server.take_feedback() {
            link.send(feedback)?;
        }
        if server.has_failed() {
            return Ok(());
        }
        match link.receive(server.is_busy().then(|| Instant::now() + POLL_INTERVAL))? {
            Some(snapshot) => server.draw(snapshot),
            None => server.poll(),
        }
    }
}
