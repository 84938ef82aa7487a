//! The timing panel over any game's picture, with no GUI of the game's own.

use std::time::Duration;

use egui::{Color32, RawInput, Rect, UiBuilder, vec2};
use framewright_app::scene::Scene;
use framewright_protocol::WindowId;
use web_time::Instant;

use super::{Gui, GuiPictures, Layer, TimingPanel, timing::WIDTH};
use crate::Renderer;

const MARGIN: f32 = 12.0;
const REPAINT: Duration = Duration::from_millis(100);
/// The panel shrinks to fit a target that is lower than the first, in pixels, and grows with one higher than the second.
const HEIGHTS: [f32; 2] = [400.0, 900.0];

pub(crate) struct TimingOverlay {
    is_shown: bool,
    gui: Gui,
    panel: TimingPanel,
    painted: Instant,
}

impl Renderer {
    /// Shows or hides a panel over the main window with what limits the latest frames, a plot of their times, and what
    /// each part takes. It takes no input, and lies over any GUI of yours.
    pub fn show_timing_overlay(&mut self, is_shown: bool) {
        if is_shown && self.overlay.is_none() {
            let gui = Gui { layer: Layer::Overlay, ..Gui::default() };
            let (panel, painted) = (TimingPanel::default(), Instant::now());
            self.overlay = Some(Box::new(TimingOverlay { is_shown, gui, panel, painted }));
        }
        self.overlay.iter_mut().for_each(|overlay| overlay.is_shown = is_shown);
    }

    pub(crate) fn paint_overlay(&mut self, scene: &mut Scene) {
        let Some(mut overlay) = self.overlay.take() else { return };
        let picture = scene.feature_data::<GuiPictures>().and_then(|all| all.0.get(&(WindowId::MAIN, Layer::Overlay)));
        let is_in_scene = picture.is_some_and(|picture| !picture.primitives.is_empty());
        match (overlay.is_shown, is_in_scene) {
            (false, true) => overlay.gui.hide(scene),
            (true, _) if !is_in_scene || overlay.painted.elapsed() >= REPAINT => overlay.paint(self, scene),
            _ => {}
        }
        self.overlay = Some(overlay);
    }
}

impl TimingOverlay {
    fn paint(&mut self, renderer: &Renderer, scene: &mut Scene) {
        let (size, context) = (renderer.size().as_vec2(), self.gui.context().clone());
        let scale = (size.y / size.y.clamp(HEIGHTS[0], HEIGHTS[1])).max(0.25);
        let mut input = RawInput {
            screen_rect: Some(Rect::from_min_size(egui::Pos2::ZERO, vec2(size.x, size.y) / scale)),
            max_texture_side: Some(scene.limits().max_texture_size as usize),
            ..RawInput::default()
        };
        input.viewports.values_mut().for_each(|viewport| viewport.native_pixels_per_point = Some(scale));
        let output = context.run_ui(input, |ui| {
            let frame = egui::Frame::window(ui.style()).fill(Color32::from_black_alpha(248));
            let mut place = ui.max_rect().shrink(MARGIN);
            place.min.x = place.max.x - WIDTH - frame.total_margin().sum().x;
            ui.scope_builder(UiBuilder::new().max_rect(place), |ui| frame.show(ui, |ui| self.panel.show(ui, renderer)));
        });
        self.painted = Instant::now();
        if let Err(error) = self.gui.paint(output, scene) {
            tracing::error!(%error, "the timing overlay lacks its font");
        }
    }
}
