//! Connects a GUI to the runner's window: its input, its scale factor, its cursor, the clipboard and links.

use std::fmt;

use egui::{Context, Event, RawInput, Ui, ViewportId};
use winit::event_loop::OwnedDisplayHandle;

use super::{Gui, GuiError};
use crate::window::Frame;

/// A [`Gui`] in one of a [`Runner`](crate::window::Runner)'s windows: that of the frames that it is run with.
#[derive(Default)]
pub struct WindowGui {
    gui: Gui,
    /// Made in the first frame, when there is a window. Wayland's clipboard uses the display until it is dropped,
    /// which can be after the run.
    state: Option<(egui_winit::State, Option<OwnedDisplayHandle>)>,
    backlog: Backlog,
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
        self.gui.window = frame.id();
        let (state, _) = self.state.get_or_insert_with(|| {
            let (context, scale) = (self.gui.context().clone(), window.scale_factor() as f32);
            let state = egui_winit::State::new(context, ViewportId::ROOT, window, Some(scale), window.theme(), None);
            (state, frame.event_loop.map(|it| it.owned_display_handle()))
        });
        state.set_max_texture_side(frame.scene.limits().max_texture_size as usize);
        for event in frame.input.events() {
            let _ = state.on_window_event(window, event);
        }
        let mut input = state.take_egui_input(window);
        self.backlog.meter(&mut input);
        let output = self.gui.context().run_ui(input, |ui| build(ui, frame));
        state.handle_platform_output(window, self.gui.paint(output, frame.scene)?);
        Ok(())
    }
}

/// Gives egui one change of a button in a frame. Its sliders miss a button that changes twice, as it does at a tap or
/// when frames are slow.
#[derive(Default)]
struct Backlog {
    events: Vec<Event>,
    /// What egui's clock last showed.
    time: Option<f64>,
}

impl Backlog {
    fn meter(&mut self, input: &mut RawInput) {
        let is_button = |event: &Event| matches!(event, Event::PointerButton { .. });
        // The wait is not the user's doing, and a slow frame would make a long press of a click.
        if let Some(Event::PointerButton { pressed: false, .. }) = self.events.iter().find(|event| is_button(event)) {
            let soon = self.time.map(|time| time + f64::from(input.predicted_dt));
            input.time = input.time.zip(soon).map(|(now, soon)| now.min(soon));
        }
        self.time = input.time;
        self.events.append(&mut input.events);
        let mut buttons = (0..self.events.len()).filter(|&index| is_button(&self.events[index]));
        let count = buttons.next().zip(buttons.next()).map_or(self.events.len(), |(first, _)| first + 1);
        input.events.extend(self.events.drain(..count));
    }
}

impl From<Gui> for WindowGui {
    fn from(gui: Gui) -> Self {
        Self { gui, state: None, backlog: Backlog::default() }
    }
}

impl fmt::Debug for WindowGui {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WindowGui").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use egui::{Modifiers, PointerButton, pos2};

    use super::*;

    #[test]
    fn each_tap_is_a_click_however_slow_the_frames_are() {
        let pos = pos2(12.0, 10.0);
        let button =
            |pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: Modifiers::NONE };
        for seconds in [0.001, 0.1, 3.0] {
            let (context, mut backlog, mut clicks) = (Context::default(), Backlog::default(), 0);
            for frame in 0..10 {
                let events = if frame == 2 { [true, false, true, false].map(button).to_vec() } else { Vec::new() };
                let mut input = RawInput { time: Some(seconds * f64::from(frame)), events, ..RawInput::default() };
                backlog.meter(&mut input);
                let mut output = context.run_ui(input, |ui| clicks += u32::from(ui.button("A button").clicked()));
                output.textures_delta.clear();
            }
            assert_eq!(clicks, 2, "with frames of {seconds} s");
        }
    }
}
