//! Shows a glTF file that is dropped on the page.

#[expect(dead_code, reason = "the command uses the rest")]
#[path = "../../src/cli/exhibit/framing.rs"]
mod framing;
#[path = "../../src/cli/commands/view/orbit.rs"]
mod orbit;

use framewright::{
    Aabb, AutoExposure, CameraHandle, Scene, Transform,
    model::{AnimationPlayer, ImportOptions, Model, ModelInstance},
    window::{Frame, UpdateError},
    winit::event::MouseButton,
};
use wasm_bindgen::prelude::*;

use self::orbit::Orbit;
use crate::shell::{next_file, show_message};

const FOV_Y: f32 = 0.7;

struct Shown {
    copy: ModelInstance,
    player: AnimationPlayer,
    bounds: Aabb,
    orbit: Orbit,
    camera: CameraHandle,
    /// A file's own lights can be of any strength.
    auto_exposure: Option<AutoExposure>,
}

impl Shown {
    /// It is built in a scene of its own, so that a broken file leaves the last one in sight.
    fn load(bytes: &[u8], frame: &mut Frame<'_>) -> Result<Self, UpdateError> {
        let (model, mut scene) =
            (Model::from_gltf(bytes, &ImportOptions::default())?, Scene::with_limits(frame.renderer.limits()));
        let assets = scene.add_model(&model)?;
        let copy = scene.spawn_model(&assets, Transform::IDENTITY)?;
        let bounds = copy.bounds().ok_or("the file has no mesh to show")?;
        let size = frame.renderer.size().as_vec2().max(framewright::glam::Vec2::ONE);
        let eye = framing::eye_that_sees(bounds, bounds.center(), FOV_Y, size.x / size.y);
        let camera = scene.add_camera(framing::camera(bounds, eye, bounds.center(), FOV_Y))?;
        let mut player = AnimationPlayer::new();
        model.animations().first().inspect(|first| _ = player.play(first));
        let auto_exposure = (copy.lights().len() > 0).then(AutoExposure::default);
        show_message(&model.warnings().join("\n"));
        *frame.scene = scene;
        Ok(Self { copy, player, bounds, orbit: Orbit::new(eye, bounds.center()), camera, auto_exposure })
    }

    fn update(&mut self, Frame { input, scene, renderer, tick, .. }: &mut Frame<'_>) -> Result<(), UpdateError> {
        let drag = input.cursor_delta() / renderer.size().y.max(1) as f32;
        if input.button_held(MouseButton::Left) {
            self.orbit.turn(drag);
        } else if input.button_held(MouseButton::Right) {
            self.orbit.pan(drag, FOV_Y);
        }
        self.orbit.zoom(input.scroll().y);
        let mut camera = framing::camera(self.bounds, self.orbit.eye(), self.orbit.target, FOV_Y);
        camera.auto_exposure = self.auto_exposure;
        scene.set(self.camera, camera)?;
        self.player.advance(tick.delta());
        self.player.apply(&mut self.copy)?;
        Ok(scene.update_model(&mut self.copy)?)
    }
}

/// Waits for a file, and lets the mouse circle it.
#[wasm_bindgen]
pub async fn viewer() -> Result<(), JsError> {
    let mut shown = None;
    crate::shell::run(&mut Scene::new(), |frame, _| {
        match next_file().map(|bytes| Shown::load(&bytes, frame)) {
            Some(Ok(new)) => shown = Some(new),
            Some(Err(error)) => show_message(&format!("That file cannot be shown: {error}")),
            None => {}
        }
        shown.as_mut().map_or(Ok(()), |shown| shown.update(frame))
    })
    .await
}
