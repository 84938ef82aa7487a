//! Connects a GUI to the runner's window: its input, its scale factor, its cursor, the clipboard and links.

use std::fmt;

use egui::{Context, Event, Ui, ViewportId};
use winit::event_loop::OwnedDisplayHandle;

use super::{Gui, GuiError};
use crate::window::Frame;

/// A [`Gui`] in a [`Runner`](crate::window::Runner)'s window.
#[derive(Default)]
pub struct WindowGui {
    gui: Gui,
    /// Made in the first frame, when there is a window. Wayland's clipboard uses the display until it is dropped,
    /// which can be after the run.
    state: Option<(egui_winit::State, OwnedDisplayHandle)>,
    /// Events that wait for the next frame.
    held_back: Vec<Event>,
}

impl WindowGui {
    /// The context, to style it or to ask whether it is using the mouse or the keyboard.
    pub fn context(&self) -> &Context {
        self.gui.context()
    }

    /// Gives egui the frame's input, and shows what `build` makes. Call it once in every frame.
    ///
    /// egui calls `build` twice in a frame whose first layout was a guess.
    pub fn run(
        &mut self,
        frame: &mut Frame<'_>,
        mut build: impl FnMut(&mut Ui, &mut Frame<'_>),
    ) -> Result<(), GuiError> {
        let window = frame.window;
        let (state, _) = self.state.get_or_insert_with(|| {
            let (context, scale) = (self.gui.context().clone(), window.scale_factor() as f32);
            let state = egui_winit::State::new(context, ViewportId::ROOT, window, Some(scale), window.theme(), None);
            (state, frame.display.clone())
        });
        state.set_max_texture_side(frame.scene.limits().max_texture_size as usize);
        for event in frame.input.events() {
            let _ = state.on_window_event(window, event);
        }
        let mut input = state.take_egui_input(window);
        self.held_back.append(&mut input.events);
        input.events.extend(self.held_back.drain(..one_frames_worth(&self.held_back)));
        let output = self.gui.context().run_ui(input, |ui| build(ui, frame));
        state.handle_platform_output(window, self.gui.paint(output, frame.scene)?);
        Ok(())
    }
}

/// How many of the events one frame can take. egui's sliders miss a button that changes twice in a
/// frame, as it does at a tap or when frames are slow.
fn one_frames_worth(events: &[Event]) -> usize {
    let mut buttons = (0..events.len()).filter(|&index| matches!(events[index], Event::PointerButton { .. }));
    buttons.next().zip(buttons.next()).map_or(events.len(), |(first, _)| first + 1)
}

impl From<Gui> for WindowGui {
    fn from(gui: Gui) -> Self {
        Self { gui, state: None, held_back: Vec::new() }
    }
}

impl fmt::Debug for WindowGui {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WindowGui").finish_non_exhaustive()
    }
}
