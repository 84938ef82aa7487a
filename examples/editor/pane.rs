//! One window's camera, and what the mouse and the keys do to it.

use framewright::{
    glam::{EulerRot, Quat, Vec2, vec2, vec3},
    window::Input,
    winit::{event::MouseButton, keyboard::KeyCode},
    *,
};

const DIGITS: [KeyCode; 6] =
    [KeyCode::Digit0, KeyCode::Digit1, KeyCode::Digit2, KeyCode::Digit3, KeyCode::Digit4, KeyCode::Digit5];

/// What the user does in one window in one frame.
#[derive(Clone, Copy, Default)]
pub struct Controls {
    /// In the window's pixels.
    pub cursor: Option<Vec2>,
    /// Whether the left button has gone down.
    pub is_pressed: bool,
    /// Whether the left button is down.
    pub is_held: bool,
    /// In radians.
    pub orbit: Vec2,
    /// In notches of the wheel.
    pub zoom: f32,
    /// 0 shows the materials, and 1 to 5 the debug views.
    pub digit: Option<usize>,
}

impl Controls {
    /// From a window's input.
    pub fn read(input: &Input) -> Self {
        Self {
            cursor: input.cursor(),
            is_pressed: input.button_pressed(MouseButton::Left),
            is_held: input.button_held(MouseButton::Left),
            orbit: input.cursor_delta() * -0.008 * f32::from(input.button_held(MouseButton::Right)),
            zoom: input.scroll().y,
            digit: DIGITS.iter().position(|&key| input.key_pressed(key)),
        }
    }
}

pub struct Pane {
    pub camera: CameraHandle,
    /// The layer that no other pane sees, for its gizmo.
    pub own_layer: LayerMask,
    /// Yaw and pitch.
    angles: Vec2,
    distance: f32,
}

impl Pane {
    pub fn new(scene: &mut Scene, window: WindowId) -> Result<Self, SceneError> {
        let (lens, angles) = match window {
            WindowId::MAIN => (Camera::perspective(0.8), vec2(0.5, -0.45)),
            _ => (Camera::orthographic(1.0), vec2(0.0, -1.57)),
        };
        let own_layer = LayerMask(2 << window.0);
        let camera = scene.add_camera(lens.with_window(window).with_mask(LayerMask(1 | own_layer.0)))?;
        Ok(Self { camera, own_layer, angles, distance: 7.0 })
    }

    /// Returns the camera as it now is.
    pub fn update(&mut self, scene: &mut Scene, controls: Controls) -> Result<Camera, SceneError> {
        self.angles = (self.angles + controls.orbit).clamp(vec2(f32::MIN, -1.57), vec2(f32::MAX, 1.57));
        self.distance = (self.distance * 0.9_f32.powf(controls.zoom)).clamp(0.5, 100.0);
        let turn = Quat::from_euler(EulerRot::YXZ, self.angles.x, self.angles.y, 0.0);
        scene.update(self.camera, |camera| {
            camera.world_from_view =
                Transform::from_translation(turn * vec3(0.0, 0.0, self.distance)).with_rotation(turn).into();
            if let Projection::Orthographic { height, near, .. } = &mut camera.projection {
                (*height, *near) = (self.distance, -100.0);
            }
            if let Some(digit) = controls.digit {
                camera.debug_view = digit.checked_sub(1).map(|index| DebugView::ALL[index]);
            }
        })?;
        scene.get(self.camera).copied()
    }
}
