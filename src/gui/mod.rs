//! An [egui] layer over the finished picture.
//!
//! egui runs on the app's side. Its triangles and textures cross in the snapshot as a feature's
//! data, and egui-wgpu draws them after the render graph, so no post-processing touches them.
//!
//! ```
//! use framewright::{Scene, egui, gui::Gui};
//!
//! let (mut scene, mut gui) = (Scene::new(), Gui::default());
//! let screen = egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(640.0, 360.0));
//! let input = egui::RawInput { screen_rect: Some(screen), ..Default::default() };
//! let output = gui.context().run_ui(input, |ui| drop(ui.label("Hello")));
//! gui.paint(output, &mut scene)?;
//! # Ok::<(), framewright::gui::GuiError>(())
//! ```

mod feature;
mod overlay;
mod textures;
mod timing;
#[cfg(feature = "egui-winit")]
mod window;

use std::{collections::BTreeMap, fmt, sync::Arc};

use egui::{ClippedPrimitive, Context, FullOutput, PlatformOutput, TextureId};
pub(crate) use feature::GuiFeature;
use framewright_app::scene::Scene;
use framewright_protocol::WindowId;
pub(crate) use overlay::TimingOverlay;
use textures::Textures;
pub use timing::TimingPanel;
#[cfg(feature = "egui-winit")]
pub use window::WindowGui;

/// An egui context, and the textures that it has made so far.
#[derive(Default)]
pub struct Gui {
    context: Context,
    window: WindowId,
    layer: Layer,
    textures: Arc<Textures>,
    /// egui frees a texture in the last frame that may show it.
    freed: Vec<TextureId>,
}

/// The GUIs of one window, from the bottom up.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Layer {
    #[default]
    Game,
    Overlay,
}

/// Each window's GUI. The render side only sees the newest, and sees it again after a lost device.
#[derive(Clone, Default)]
pub(crate) struct GuiPictures(BTreeMap<(WindowId, Layer), Arc<GuiPicture>>);

/// All that is needed to draw one GUI.
struct GuiPicture {
    primitives: Vec<ClippedPrimitive>,
    pixels_per_point: f32,
    textures: Arc<Textures>,
}

/// Why one of egui's textures was left out. The rest of the GUI is drawn.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GuiError {
    /// A texture is empty, or larger than the device allows.
    #[error("the GUI's texture {id:?} is {}x{}, but each side must be from 1 to {max}", size[0], size[1])]
    TextureSize {
        /// The texture.
        id: TextureId,
        /// Its width and height.
        size: [usize; 2],
        /// `Limits::max_texture_size`.
        max: u32,
    },
    /// A partial update does not lie within its texture, or came after an output that was never painted.
    #[error("an update of the GUI's texture {0:?} does not fit it: is every output of egui painted?")]
    Update(TextureId),
}

impl Gui {
    /// Makes it show in another window than the main one. Each window shows one `Gui`.
    #[must_use]
    pub fn with_window(self, window: WindowId) -> Self {
        Self { window, ..self }
    }

    /// The context to run.
    pub fn context(&self) -> &Context {
        &self.context
    }

    /// Shows `output` over `scene` until the next call, and returns what egui asks of the platform.
    ///
    /// Each output holds only what changed in egui's textures, so all of them must come here.
    pub fn paint(&mut self, output: FullOutput, scene: &mut Scene) -> Result<PlatformOutput, GuiError> {
        let FullOutput { platform_output, mut textures_delta, shapes, pixels_per_point, .. } = output;
        let mut outcome = Ok(platform_output);
        if !(self.freed.is_empty() && textures_delta.set.is_empty()) {
            let textures = Arc::make_mut(&mut self.textures);
            self.freed.drain(..).for_each(|id| textures.free(id));
            for (id, deltas) in textures_delta.set.drain() {
                for delta in deltas {
                    let updated = textures.update(id, delta, scene.limits().max_texture_size);
                    outcome = outcome.and_then(|output| updated.map(|()| output));
                }
            }
        }
        self.freed.extend(textures_delta.free.drain());
        let primitives = self.context.tessellate(shapes, pixels_per_point);
        self.show(primitives, pixels_per_point, scene);
        outcome
    }

    /// Shows nothing over `scene` until the next [`paint`](Self::paint).
    pub fn hide(&self, scene: &mut Scene) {
        self.show(Vec::new(), 1.0, scene);
    }

    fn show(&self, primitives: Vec<ClippedPrimitive>, pixels_per_point: f32, scene: &mut Scene) {
        let mut pictures = scene.feature_data::<GuiPictures>().cloned().unwrap_or_default();
        let picture = GuiPicture { primitives, pixels_per_point, textures: Arc::clone(&self.textures) };
        pictures.0.insert((self.window, self.layer), Arc::new(picture));
        scene.set_feature_data(pictures);
    }
}

impl From<Context> for Gui {
    /// Takes a context that has not run yet, such as one with fonts of your own.
    fn from(context: Context) -> Self {
        Self { context, ..Self::default() }
    }
}

impl fmt::Debug for Gui {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Gui").finish_non_exhaustive()
    }
}
