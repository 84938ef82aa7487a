//! The scene of `framewright demo`.

#[path = "../../src/cli/commands/demo/island.rs"]
mod island;
#[path = "../../src/cli/commands/demo/shapes.rs"]
mod shapes;
#[path = "../../src/cli/commands/demo/sky.rs"]
mod sky;
#[path = "../../src/cli/commands/demo/sprites.rs"]
mod sprites;

use framewright::{
    Scene,
    graph::{Effects, ToneMapper},
};
use wasm_bindgen::prelude::*;

/// An island at sunset.
#[wasm_bindgen]
pub async fn demo() -> Result<(), JsError> {
    let mut scene = Scene::new();
    let island = island::Island::new(&mut scene)?;
    crate::shell::run(&mut scene, |frame, _| {
        if frame.tick.frame() == 0 {
            let effects = Effects::default().with_msaa(4).with_bloom().with_tone_mapper(ToneMapper::Aces);
            frame.renderer.set_graph(effects.graph()?)?;
        }
        Ok(island.animate(frame.scene, frame.tick.elapsed().as_secs_f64(), frame.renderer.size())?)
    })
    .await
}
