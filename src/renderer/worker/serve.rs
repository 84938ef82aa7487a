//! What runs in the render worker: take a snapshot, draw it, send the feedback.

use std::time::Duration;

use crossbeam_channel::Sender;
use framewright_protocol::{Disconnected, RenderEnd};
use framewright_server::{
    output::{SurfaceSupply, WindowHandles},
    server::{Server, Settings, Started, TargetKind},
};
use glam::UVec2;
use rayon::ThreadPoolBuilder;
use wasm_bindgen::prelude::*;

use super::{Port, wake_this_worker};
use crate::{Error, canvas::Canvas};

/// How often to look whether the page has made room for feedback.
const FULL_POLL_INTERVAL: Duration = Duration::from_millis(4);

/// All that the page hands to its worker, but for the canvas.
pub struct Job {
    pub settings: Box<dyn FnOnce() -> Settings + Send>,
    pub size: UVec2,
    pub link: RenderEnd,
    pub answer: Sender<Result<Started, Error>>,
}

const _: fn(Job) -> Box<dyn Send> = |job| Box::new(job);

/// The worker's entry point, which only `worker.js` may call.
#[wasm_bindgen(skip_typescript)]
#[expect(unsafe_code, reason = "a message to a worker can carry an address, and nothing else of Rust's")]
pub async fn framewright_render_worker(job: *mut Job, page: Port) -> Result<(), JsError> {
    // SAFETY: `RenderWorker::start` has given up this box, and its address has gone to this worker alone.
    let Job { settings, size, link, answer } = *unsafe { Box::from_raw(job) };
    // Or rayon would leave this thread's work to its global pool, whose only thread is the page's.
    if rayon::current_thread_index().is_none() {
        std::mem::forget(ThreadPoolBuilder::new().num_threads(1).use_current_thread().build()?);
    }
    let mut settings = settings();
    settings.ask_browser().await?;
    page.wake();
    let Ok(canvas) = page.next(None).await.dyn_into() else { return Ok(()) };
    let target = TargetKind::Window(WindowHandles::new(Canvas::Offscreen(canvas)));
    let (running, started) = match Server::start(target, size, settings) {
        Ok((server, started, surfaces)) => (Some((Box::new(server), surfaces)), Ok(started)),
        Err(error) => (None, Err(error)),
    };
    let _ = answer.try_send(started);
    page.wake();
    if let Some((mut server, surfaces)) = running {
        let (Ok(()) | Err(Disconnected)) = serve(&mut server, surfaces, &link, &page).await;
    }
    Ok(())
}

async fn serve(
    server: &mut Server,
    surfaces: Option<SurfaceSupply>,
    link: &RenderEnd,
    page: &Port,
) -> Result<(), Disconnected> {
    loop {
        surfaces.iter().for_each(SurfaceSupply::serve);
        server.poll();
        let snapshot = if server.is_gpu_behind() && !server.has_failed() { None } else { link.try_receive()? };
        let has_drawn = snapshot.map(|snapshot| server.draw(snapshot)).is_some();
        if has_drawn {
            server.after_gpu(wake_this_worker);
        }
        while !link.is_full()
            && let Some(feedback) = server.take_feedback()
        {
            link.send(feedback)?;
        }
        // The canvas is only shown between two tasks, so there is a pause even if the next snapshot is there.
        let pause = has_drawn.then_some(Duration::ZERO).or(server.next_poll());
        let pause = pause.or(link.is_full().then_some(FULL_POLL_INTERVAL));
        page.next(pause.map(|pause| 1e3 * pause.as_secs_f64())).await;
    }
}
