//! The pages of the site. Each export runs one of them until it fails. `pages/shell.js` is the other half.

#![cfg(target_family = "wasm")]

mod check;
mod demo;
mod pipelining;
mod replay;
mod shaders;
mod shell;
mod viewer;

#[expect(dead_code, reason = "the example has a native entry point too")]
#[path = "../../examples/village/main.rs"]
mod village;

use framewright::Scene;
use wasm_bindgen::prelude::*;

/// A walk through a village.
#[wasm_bindgen]
pub async fn village() -> Result<(), JsError> {
    let mut scene = Scene::new();
    let mut game = village::Game::new(&mut scene).map_err(|error| JsError::new(&error.to_string()))?;
    shell::run(&mut scene, |frame, hits| {
        game.update(frame.scene, frame.renderer, village::read_controls(frame), hits, frame.tick.delta())
    })
    .await
}
