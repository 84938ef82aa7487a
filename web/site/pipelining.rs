//! The benchmark of the render worker. It is also a game with a loop of its own.

#[path = "../../src/cli/measure/load.rs"]
mod load;

use std::time::Duration;

use framewright::{Color, Config, Material, Mesh, Mode, Renderer, Scene, Target, Transform};
use load::{RenderLoad, busy_for};
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use crate::shell::next_frame;

const WARM_UP_FRAMES: u32 = 20;

/// Spins a cube under made-up loads on both sides, and gives the report of `frames` frames as JSON.
#[wasm_bindgen]
pub async fn under_load(
    canvas: HtmlCanvasElement,
    is_serial: bool,
    app_ms: u32,
    render_ms: u32,
    frames: u32,
) -> Result<String, JsError> {
    let config = Config::default().with_feature(|_| RenderLoad::default());
    let config = if is_serial { config.with_mode(Mode::Serial) } else { config };
    let mut renderer = Renderer::new_async(Target::canvas(canvas, [96, 96]), config).await?;
    let mut scene = Scene::new();
    let (mesh, paint) = (scene.add_mesh(Mesh::cube(1.0))?, scene.add_material(Material::color(Color::ORANGE))?);
    let cube = scene.spawn(mesh, paint, Transform::IDENTITY)?;
    scene.set_feature_data(RenderLoad(Duration::from_millis(render_ms.into())));

    let mut frame = 0;
    while frame < WARM_UP_FRAMES + frames {
        next_frame().await;
        let Some(tick) = renderer.try_begin_frame()? else { continue };
        busy_for(Duration::from_millis(app_ms.into()));
        scene.set_transform(cube, Transform::from_rotation_y(tick.elapsed_secs()))?;
        renderer.submit(&mut scene)?;
        frame += 1;
        if frame == WARM_UP_FRAMES {
            renderer.reset_report();
        }
    }
    let mut json = Vec::new();
    renderer.report().write_json(&mut json)?;
    Ok(String::from_utf8(json)?)
}
