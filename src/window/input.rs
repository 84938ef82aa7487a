//! The state of the keyboard and the mouse, worked out from a window's events.

use glam::Vec2;
use winit::{
    event::{ElementState, MouseButton, MouseScrollDelta, WindowEvent},
    keyboard::{KeyCode, PhysicalKey},
};

/// About how far a wheel's notch scrolls, to put touchpads on the same scale.
const PIXELS_PER_LINE: f32 = 40.0;

/// The keyboard and the mouse as one frame sees them. Keys are named by their place, not by the layout.
#[derive(Debug, Default)]
pub struct Input {
    events: Vec<WindowEvent>,
    keys: Switches<KeyCode>,
    buttons: Switches<MouseButton>,
    cursor: Option<Vec2>,
    cursor_delta: Vec2,
    mouse_motion: Vec2,
    scroll: Vec2,
}

impl Input {
    /// All of the window's events since the frame before, oldest first.
    pub fn events(&self) -> &[WindowEvent] {
        &self.events
    }

    /// Whether a key is down.
    pub fn key_held(&self, key: KeyCode) -> bool {
        self.keys.held.contains(&key)
    }

    /// Whether a key went down since the frame before, even if it is up again. Repeats do not count.
    pub fn key_pressed(&self, key: KeyCode) -> bool {
        self.keys.pressed.contains(&key)
    }

    /// Whether a mouse button is down.
    pub fn button_held(&self, button: MouseButton) -> bool {
        self.buttons.held.contains(&button)
    }

    /// Whether a mouse button went down since the frame before, even if it is up again.
    pub fn button_pressed(&self, button: MouseButton) -> bool {
        self.buttons.pressed.contains(&button)
    }

    /// The cursor, in physical pixels from the window's top left, unless it has left the window.
    pub fn cursor(&self) -> Option<Vec2> {
        self.cursor
    }

    /// How far the cursor has moved since the frame before, in physical pixels.
    pub fn cursor_delta(&self) -> Vec2 {
        self.cursor_delta
    }

    /// How far the mouse itself has moved, in its own units. It keeps coming when the cursor is grabbed.
    pub fn mouse_motion(&self) -> Vec2 {
        self.mouse_motion
    }

    /// How far the wheel has turned since the frame before, in lines. Away from the user is +Y.
    pub fn scroll(&self) -> Vec2 {
        self.scroll
    }

    pub(super) fn record(&mut self, event: WindowEvent) {
        match event {
            WindowEvent::KeyboardInput { ref event, is_synthetic, .. } => match event.physical_key {
                // A key that was already down when focus came has not been pressed here.
                PhysicalKey::Code(key) if is_synthetic || event.repeat => self.keys.hold(key, event.state),
                PhysicalKey::Code(key) => self.keys.set(key, event.state),
                PhysicalKey::Unidentified(_) => {}
            },
            WindowEvent::MouseInput { button, state, .. } => self.buttons.set(button, state),
            WindowEvent::CursorMoved { position, .. } => {
                let position = Vec2::new(position.x as f32, position.y as f32);
                self.cursor_delta += position - self.cursor.replace(position).unwrap_or(position);
            }
            WindowEvent::CursorLeft { .. } => self.cursor = None,
            WindowEvent::MouseWheel { delta, .. } => {
                self.scroll += match delta {
                    MouseScrollDelta::LineDelta(x, y) => Vec2::new(x, y),
                    MouseScrollDelta::PixelDelta(by) => Vec2::new(by.x as f32, by.y as f32) / PIXELS_PER_LINE,
                }
            }
            // Another window will get the releases.
            WindowEvent::Focused(false) => {
                self.keys.held.clear();
                self.buttons.held.clear();
            }
            _ => {}
        }
        self.events.push(event);
    }

    pub(super) fn record_motion(&mut self, (x, y): (f64, f64)) {
        self.mouse_motion += Vec2::new(x as f32, y as f32);
    }

    pub(super) fn end_frame(&mut self) {
        self.events.clear();
        self.keys.pressed.clear();
        self.buttons.pressed.clear();
        [self.cursor_delta, self.mouse_motion, self.scroll] = [Vec2::ZERO; 3];
    }
}

/// Keys or buttons. So few are down at once that lists are faster than sets.
#[derive(Debug)]
struct Switches<T> {
    held: Vec<T>,
    pressed: Vec<T>,
}

impl<T> Default for Switches<T> {
    fn default() -> Self {
        Self { held: Vec::new(), pressed: Vec::new() }
    }
}

impl<T: Copy + PartialEq> Switches<T> {
    fn hold(&mut self, switch: T, state: ElementState) {
        self.held.retain(|&held| held != switch);
        self.held.extend(state.is_pressed().then_some(switch));
    }

    fn set(&mut self, switch: T, state: ElementState) {
        self.hold(switch, state);
        self.pressed.extend(state.is_pressed().then_some(switch));
    }
}

#[cfg(test)]
mod tests {
    use winit::event::DeviceId;

    use super::*;

    fn left(state: ElementState) -> WindowEvent {
        WindowEvent::MouseInput { device_id: DeviceId::dummy(), state, button: MouseButton::Left }
    }

    fn moved(x: f64, y: f64) -> WindowEvent {
        WindowEvent::CursorMoved { device_id: DeviceId::dummy(), position: (x, y).into() }
    }

    #[test]
    fn a_click_within_one_frame_is_seen_once() {
        let mut input = Input::default();
        input.record(left(ElementState::Pressed));
        input.record(left(ElementState::Released));
        assert!(input.button_pressed(MouseButton::Left) && !input.button_held(MouseButton::Left));
        input.end_frame();
        assert!(!input.button_pressed(MouseButton::Left) && input.events().is_empty());
    }

    #[test]
    fn nothing_stays_held_when_focus_is_lost() {
        let mut input = Input::default();
        input.record(left(ElementState::Pressed));
        input.end_frame();
        assert!(input.button_held(MouseButton::Left));
        input.record(WindowEvent::Focused(false));
        assert!(!input.button_held(MouseButton::Left));
    }

    #[test]
    fn a_cursor_that_comes_back_elsewhere_has_not_jumped() {
        let mut input = Input::default();
        let away = WindowEvent::CursorLeft { device_id: DeviceId::dummy() };
        for event in [moved(10.0, 10.0), moved(13.0, 14.0), away, moved(500.0, 0.0), moved(501.0, 0.0)] {
            input.record(event);
        }
        assert_eq!((input.cursor(), input.cursor_delta()), (Some(Vec2::new(501.0, 0.0)), Vec2::new(4.0, 4.0)));
    }
}
