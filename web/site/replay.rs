//! Draws offscreen with calls that never wait.

use anyhow::bail;
use framewright::{Config, Event, Image, Renderer, Target, capture::Replay, extension::DeviceOptions, wgpu};
use wasm_bindgen::prelude::*;

use crate::shell::{next_task, trouble};

/// For a device with no more than every browser must offer.
pub fn with_default_limits(config: Config, without_features: wgpu::Features) -> Config {
    let mut options = DeviceOptions::default();
    (options.limits, options.without_features) = (Some(wgpu::Limits::default()), without_features);
    config.with_device_options(options)
}

/// Waits for the picture that has been asked for. Any error that comes first is returned.
pub async fn picture(renderer: &mut Renderer) -> anyhow::Result<Image> {
    loop {
        for event in renderer.events() {
            match (trouble(&event), event) {
                (Some(trouble), _) => bail!(trouble),
                (None, Event::Image { image, .. }) => return Ok(image),
                _ => {}
            }
        }
        next_task().await;
    }
}

async fn last_picture(capture: Vec<u8>) -> anyhow::Result<Image> {
    let mut replay = Replay::from_bytes(capture)?;
    let config = with_default_limits(Config::default(), wgpu::Features::empty());
    let mut renderer = Renderer::new_async(Target::offscreen(replay.size()), config).await?;
    let mut last = None;
    while replay.advance(&mut renderer)?.is_some() {
        renderer.request_image();
        renderer.submit(replay.scene_mut())?;
        last = Some(picture(&mut renderer).await?);
    }
    last.ok_or_else(|| anyhow::anyhow!("the capture has no frames"))
}

/// Plays a capture within WebGPU's default limits, and gives the RGBA pixels of its last frame.
#[wasm_bindgen]
pub async fn replay(capture: Vec<u8>) -> Result<Vec<u8>, JsError> {
    let image = last_picture(capture).await.map_err(|error| JsError::new(&format!("{error:#}")))?;
    Ok(image.pixels().as_flattened().to_vec())
}
