//! Turns the scene's cameras into this frame's views.

mod cameras;
mod shadows;

use std::ops::Range;

use framewright_protocol::{Background, Camera, LatePose, Pick, WindowId, slot_of};
use glam::UVec2;

use self::{cameras::PosedCamera, shadows::OtherSun};
use super::{
    View, ViewId, ViewKind,
    lamps::LampMaps,
    lens,
    placement::Canvas,
    slab::{Depths, Outlook},
};
use crate::{
    gpu::{COLOR_TEXTURE_FORMAT, DEPTH_FORMAT, Gpu, ID_FORMAT, PassFormat},
    graph::SceneSetup,
    lighting::Lighting,
    output::{PickKind, PickViews},
    scene::{Assets, SceneMirror},
};

pub(crate) const SHADOW_FORMAT: PassFormat = with_depth(None);
pub(crate) const TEXTURE_FORMAT: PassFormat = with_depth(Some(COLOR_TEXTURE_FORMAT));
pub(crate) const IDS: PassFormat = with_depth(Some(ID_FORMAT));

/// Each culls the scene again, so one pass over the whole window costs less than more of them would.
const MAX_PICK_PASSES: usize = 16;

const fn with_depth(color: Option<wgpu::TextureFormat>) -> PassFormat {
    PassFormat { color, depth: Some(DEPTH_FORMAT), samples: 1, multiview: false }
}

/// The formats that the scene's cameras may draw in, besides that of the main pass.
pub(crate) fn other_color_formats(gpu: &Gpu, scene: &SceneMirror, setup: &SceneSetup) -> [Option<PassFormat>; 3] {
    let any = |has_texture: bool, is_stereo: bool| {
        let mut cameras = scene.cameras.iter().flatten().map(|entry| &entry.value);
        cameras.any(|camera| camera.target.is_some() == has_texture && (camera.eye_separation.is_some() || !is_stereo))
    };
    let both_eyes = |format: PassFormat| {
        (gpu.caps.has_multiview() && format.samples == 1).then_some(PassFormat { multiview: true, ..format })
    };
    [
        any(true, false).then_some(TEXTURE_FORMAT),
        both_eyes(TEXTURE_FORMAT).filter(|_| any(true, true)),
        both_eyes(setup.format).filter(|_| any(false, true)),
    ]
}

/// What a frame's views are worked out from.
pub(crate) struct ViewSources<'a> {
    pub gpu: &'a Gpu,
    pub scene: &'a SceneMirror,
    pub assets: &'a Assets,
    pub lighting: &'a Lighting,
    pub late_poses: &'a [LatePose],
    pub setup: &'a SceneSetup,
    pub window_format: wgpu::TextureFormat,
    pub scale_percent: Option<u32>,
    pub reads_scene: bool,
    pub has_hud: bool,
    pub has_gui: bool,
    /// How near and how far the things in a camera's sight are that shadows fall on.
    pub receivers: &'a dyn Fn(&Outlook) -> Depths,
}

/// The views of one window, by canvas.
pub(crate) struct WindowViews {
    pub window: WindowId,
    pub color: Range<usize>,
    pub ids: Range<usize>,
    /// The HUDs, and then the GUI.
    pub overlay: Range<usize>,
}

#[derive(Default)]
pub(crate) struct ViewPlan {
    /// Those of one canvas are neighbours, in drawing order. A camera's cascades come just before it.
    pub views: Vec<View>,
    /// The slot of each texture that is drawn into, and its views.
    pub textures: Vec<(usize, Range<usize>)>,
    pub windows: Vec<WindowViews>,
    pub picks: Vec<PickViews>,
    pub lamp_maps: Range<usize>,
    /// The side of the shadow maps' layers, and how many are needed.
    pub shadow_side: u32,
    pub shadow_layers: u32,
    pub more_suns: Vec<OtherSun>,
    /// The views at full size that may be scaled in any frame.
    pub standing_by: Vec<usize>,
    /// The scale of the views that are scaled, if any is.
    pub scale_percent: Option<u32>,
    /// In drawing order.
    cameras: Vec<PosedCamera>,
}

impl ViewPlan {
    pub fn clear(&mut self) {
        self.views.clear();
        self.textures.clear();
        self.windows.clear();
        self.picks.clear();
        self.more_suns.clear();
        self.standing_by.clear();
        (self.lamp_maps, self.shadow_layers, self.scale_percent) = (0..0, 0, None);
    }

    /// Poses the cameras, and adds the views of those that draw into textures, in the order of each texture's first.
    pub fn begin(&mut self, sources: &ViewSources<'_>, lamps: &LampMaps) {
        (self.shadow_side, self.shadow_layers) = (lamps.atlas.side, lamps.atlas.lamp_layers);
        self.pose_cameras(sources);
        for index in 0..self.cameras.len() {
            let target = self.cameras[index].camera.target;
            if let Some(slot) = target.map(slot_of)
                && self.cameras[..index].iter().all(|earlier| earlier.camera.target != target)
                && let Some(texture) = sources.assets.textures.get(slot).filter(|texture| texture.attachment.is_some())
            {
                let canvas = Canvas::whole(ViewKind::Color, None, TEXTURE_FORMAT, texture.shape().size);
                let views = self.add_canvas(sources, Canvas { texture: Some(slot), allows_multiview: true, ..canvas });
                self.textures.push((slot, views));
            }
        }
    }

    /// Adds the views of a window of this `size`, whose scene stage has `scene_size`.
    pub fn add_window(&mut self, sources: &ViewSources<'_>, window: WindowId, size: UVec2, scene_size: UVec2) {
        let setup = sources.setup;
        let canvas = |kind, format| Canvas::whole(kind, Some(window), format, scene_size).stretched_over(size);
        // A scaled scene is filtered, and brings no depth with it.
        let texels = setup.format.color.and_then(|format| format.sample_type(None, None));
        let can_scale = !setup.keeps_depth && texels == Some(wgpu::TextureSampleType::Float { filterable: true });
        let scale_percent = sources.scale_percent.filter(|_| can_scale);
        // A multiview pass has a depth buffer of its own, one sample, and one size.
        let allows_multiview = !setup.keeps_depth && setup.format.samples == 1 && scale_percent.is_none();
        let color = Canvas { allows_multiview, scale_percent, ..canvas(ViewKind::Color, setup.format) };
        let color = if setup.has_color { self.add_canvas(sources, color) } else { 0..0 };
        let ids = if setup.ids { self.add_canvas(sources, canvas(ViewKind::ObjectId, IDS)) } else { 0..0 };

        let first_view = self.views.len();
        let canvas = |kind| Canvas::whole(kind, Some(window), PassFormat::color(sources.window_format), size);
        self.add_huds(sources, canvas(ViewKind::Hud));
        if sources.has_gui {
            self.add_filling(&canvas(ViewKind::Gui), &PosedCamera::new(None, Camera::orthographic(1.0), sources.scene));
        }
        self.windows.push(WindowViews { window, color, ids, overlay: first_view..self.views.len() });
    }

    /// Adds a canvas for each pixel of a window that is picked, or if there are many, one for the whole window.
    pub fn add_picks(&mut self, sources: &ViewSources<'_>, window: WindowId, window_size: UVec2, picks: &[Pick]) {
        for kind in [PickKind::Instance, PickKind::Normal, PickKind::Sprite] {
            let of_sprites = kind == PickKind::Sprite;
            let picks = picks.iter().filter(|pick| pick.window == window && pick.id.is_for_sprite() == of_sprites);
            let (are_many, earlier) = (picks.clone().count() > MAX_PICK_PASSES, self.picks.len());
            for pick in picks {
                let (corner, size) = if are_many { (UVec2::ZERO, window_size) } else { (pick.pixel, UVec2::ONE) };
                if self.picks[earlier..].iter().all(|known| known.corner != corner) {
                    let view_kind = if of_sprites { ViewKind::SpriteId } else { ViewKind::ObjectId };
                    let mut canvas = Canvas::whole(view_kind, Some(window), IDS, size).cut_from(window_size, corner);
                    canvas.id.is_for_normals = kind == PickKind::Normal;
                    let first_view = self.add_canvas(sources, canvas).start;
                    if of_sprites {
                        self.add_huds(sources, Canvas { first_view, ..canvas });
                    }
                    self.picks.push(PickViews { window, kind, corner, size, views: first_view..self.views.len() });
                }
            }
        }
    }

    fn pose_cameras(&mut self, &ViewSources { scene, late_poses, .. }: &ViewSources<'_>) {
        self.cameras.clear();
        for (slot, row) in scene.cameras.iter().enumerate() {
            let Some(entry) = row else { continue };
            let (handle, mut camera) = (scene.handle(slot, entry.generation), entry.value);
            let late = late_poses.iter().find(|late| late.camera == handle);
            camera.world_from_view = lens::rigid(late.map_or(camera.world_from_view, |late| late.world_from_view));
            self.cameras.push_mut(PosedCamera::new(Some(handle), camera, scene)).ev100 =
                late.and_then(|late| late.ev100);
        }
        if self.cameras.iter().all(|posed| posed.camera.shown_in() != Some(WindowId::MAIN)) {
            // No shift of the origin has moved this camera, which is in no scene.
            let mut camera = Camera::default();
            camera.world_from_view.translation -= scene.origin.unwrap_or_default().as_vec3();
            self.cameras.push(PosedCamera::new(None, camera, scene));
        }
        self.cameras.sort_unstable_by_key(|posed| (posed.camera.order, posed.handle));
    }

    /// Adds the views of every camera that draws on a canvas, and returns them.
    fn add_canvas(&mut self, sources: &ViewSources<'_>, canvas: Canvas) -> Range<usize> {
        let canvas = Canvas { first_view: self.views.len(), ..canvas };
        for index in 0..self.cameras.len() {
            let camera = &self.cameras[index].camera;
            if (camera.shown_in(), camera.target.map(slot_of)) == (canvas.id.window, canvas.texture) {
                self.add_camera(sources, &canvas, self.cameras[index]);
            }
        }
        canvas.first_view..self.views.len()
    }

    /// Adds a view of the HUD of each camera in a canvas's window.
    fn add_huds(&mut self, sources: &ViewSources<'_>, canvas: Canvas) {
        for index in (0..self.cameras.len()).filter(|_| sources.has_hud) {
            let mut posed = self.cameras[index];
            if posed.camera.shown_in() == canvas.id.window {
                posed.camera.viewport_from_sprites = posed.camera.viewport_from_hud;
                posed.camera.background = Background::Keep;
                self.add_camera(sources, &Canvas { id: ViewId { is_hud: true, ..canvas.id }, ..canvas }, posed);
            }
        }
    }
}
