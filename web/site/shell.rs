//! What every page with a canvas has: progress, the verdict, the overlay, downloads and messages.

use framewright::{
    Error, Event, Hit, Renderer, Scene,
    window::{Frame, Runner, UpdateError},
    winit::{platform::web::WindowAttributesExtWebSys, window::Window},
};
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

#[wasm_bindgen(raw_module = "./shell.js")]
extern "C" {
    pub fn canvas() -> HtmlCanvasElement;
    /// The oldest click on a button that has not been taken.
    fn next_command() -> Option<String>;
    /// The bytes of a file that has been dropped or chosen since the last call.
    pub fn next_file() -> Option<Vec<u8>>;
    fn download(name: &str, bytes: &[u8]);
    fn show_progress(share: f32);
    fn show_verdict(text: &str);
    pub fn show_message(text: &str);
    fn show_panic(text: &str);
    /// Lets the browser do what it has waiting, such as saying that the GPU has finished.
    pub async fn next_task();
    /// Waits for `requestAnimationFrame`.
    pub async fn next_frame();
}

#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| show_panic(&panic.to_string())));
}

/// What an event has to say, if it is bad news.
pub fn trouble(event: &Event) -> Option<String> {
    match event {
        Event::ShaderError(error) => Some(error.to_string()),
        Event::GpuError(error) => Some(error.to_string()),
        Event::DeviceLost { reason } => Some(format!("The device was lost, and has been replaced: {reason}")),
        _ => None,
    }
}

/// Runs `update` in each frame, with the answers to its picks.
pub async fn run(
    scene: &mut Scene,
    mut update: impl FnMut(&mut Frame<'_>, &[Hit]) -> Result<(), UpdateError>,
) -> Result<(), JsError> {
    let (runner, mut shows_overlay) =
        (Runner::from_attributes(Window::default_attributes().with_canvas(Some(canvas()))), false);
    let mut put_off = None;
    let ran = runner.run_async(scene, |frame| {
        let mut hits = Vec::new();
        for event in frame.renderer.events() {
            trouble(&event).inspect(|text| show_message(text));
            if let Event::Picked { hit, .. } = event {
                hits.extend(hit);
            }
        }
        // One in a frame, so that a capture that is stopped has a frame.
        if let Some(command) = put_off.take().or_else(next_command) {
            shows_overlay ^= command == "overlay";
            frame.renderer.show_timing_overlay(shows_overlay);
            match obey(&command, frame.renderer) {
                Err(error) if matches!(error.downcast_ref(), Some(Error::WouldBlock { .. })) => put_off = Some(command),
                outcome => outcome?,
            }
        }
        update(frame, &hits)?;
        show_progress(frame.renderer.progress());
        if frame.tick.frame() % 10 == 0 {
            let report = frame.renderer.report();
            if let Some((fps, verdict)) = report.fps().zip(report.verdict()) {
                show_verdict(&format!("{fps:.0} frames a second, {}, {verdict}", frame.renderer.mode()));
            }
        }
        Ok(())
    });
    Ok(ran.await.map(drop)?)
}

fn obey(command: &str, renderer: &mut Renderer) -> Result<(), UpdateError> {
    let mut bytes = Vec::new();
    match command {
        "report.html" => renderer.report().write_html(&mut bytes)?,
        "report.json" => renderer.report().write_json(&mut bytes)?,
        "trace.json" => renderer.report().write_trace(&mut bytes)?,
        "run.fwcap" if renderer.is_capturing() => bytes = renderer.stop_capture()?.contents,
        "run.fwcap" => renderer.start_capture_in_memory()?,
        _ => {}
    }
    if !bytes.is_empty() {
        download(command, &bytes);
    }
    Ok(())
}
