//! The render thread of a web page: a worker that shares the page's memory, and draws on an `OffscreenCanvas`.
//!
//! Snapshots and feedback cross the usual channels. Neither side ever waits on one: the page may not, and the worker
//! hears from the GPU only between its tasks. So the page posts an empty message with each snapshot, to wake it.
//!
//! A page cannot take back a canvas, and so gives it away only once the worker has a device.

mod serve;

use framewright_protocol::{AppEnd, Failure, FrameStage};
use framewright_server::{
    output::WindowHandles,
    server::{Settings, Started, TargetKind},
};
use serve::Job;
use wasm_bindgen::prelude::*;
use wgpu::rwh::{HasWindowHandle, RawWindowHandle};

use crate::{Error, Target};

#[wasm_bindgen(module = "/src/renderer/worker/worker.js")]
extern "C" {
    pub type Port;

    fn find_worker(memory: &JsValue) -> Option<Port>;
    fn wake_this_worker();
    #[wasm_bindgen(method)]
    fn employ(this: &Port, glue: &str, module: JsValue, memory: JsValue, job: *mut Job);
    #[wasm_bindgen(method)]
    fn wake(this: &Port);
    #[wasm_bindgen(method, catch)]
    fn give(this: &Port, canvas: &JsValue) -> Result<(), JsValue>;
    /// The next message, or `undefined` after the timeout or a crash.
    #[wasm_bindgen(method)]
    async fn next(this: &Port, timeout_ms: Option<f64>) -> JsValue;
    #[wasm_bindgen(method, getter)]
    fn crash(this: &Port) -> Option<String>;
}

#[wasm_bindgen]
extern "C" {
    /// Where the JavaScript is that wasm-bindgen made for this program.
    #[wasm_bindgen(thread_local_v2, js_namespace = ["import", "meta"], js_name = url)]
    static GLUE: String;
}

pub(super) struct RenderWorker {
    port: Port,
    /// A window that is dropped may take its canvas off the page.
    _window: WindowHandles,
}

impl RenderWorker {
    /// Starts a server in a worker. `None` if the page or the target allows none, and the canvas is still the page's.
    pub async fn start(target: &Target, settings: &Settings) -> Result<Option<(Self, AppEnd, Started)>, Error> {
        let TargetKind::Window(window) = &target.kind else { return Ok(None) };
        let Some(canvas) = canvas_of(window).filter(|_| settings.host_device.is_none()) else { return Ok(None) };
        let Some(port) = find_worker(&wasm_bindgen::memory()) else {
            tracing::info!("the page cannot share its memory with a worker, so frames are serial");
            return Ok(None);
        };
        let ((app, link), (answer, started)) = (framewright_protocol::link(), crossbeam_channel::bounded(1));
        let job = Job { settings: Box::new(settings.for_another_thread()), size: target.size, link, answer };
        // A worker that does not load never takes its job, which then leaks.
        let job = Box::into_raw(Box::new(job));
        GLUE.with(|glue| port.employ(glue, wasm_bindgen::module(), wasm_bindgen::memory(), job));
        let worker = Self { port, _window: window.clone() };
        if worker.port.next(None).await.is_undefined() || worker.port.give(&canvas).is_err() {
            tracing::warn!(reason = worker.port.crash(), "the render worker cannot start, so frames are serial");
            return Ok(None);
        }
        worker.port.next(None).await;
        let crashed = |_| Err(worker.crash().unwrap_or_else(super::frame_loop::thread_vanished).into());
        let started = started.try_recv().unwrap_or_else(crashed)?;
        Ok(Some((worker, app, started)))
    }

    /// Has it look at the Extract channel.
    pub fn wake(&self) {
        self.port.wake();
    }

    /// What has ended it, if it could not say so itself. A panic does not unwind in a browser.
    pub fn crash(&self) -> Option<Failure> {
        Some(Failure::panicked(FrameStage::Cleanup, format!("the render worker has crashed: {}", self.port.crash()?)))
    }
}

impl Drop for RenderWorker {
    /// Its job ends once it finds that no canvas is coming, or that the channel is closed.
    fn drop(&mut self) {
        self.wake();
    }
}

#[expect(unsafe_code, reason = "a raw handle is a pointer")]
fn canvas_of(window: &WindowHandles) -> Option<JsValue> {
    let RawWindowHandle::WebCanvas(handle) = window.window_handle().ok()?.as_raw() else { return None };
    // SAFETY: This kind of handle points to the `JsValue` of a canvas, for as long as `window` is borrowed.
    Some(unsafe { handle.obj.cast::<JsValue>().as_ref() }.clone())
}
