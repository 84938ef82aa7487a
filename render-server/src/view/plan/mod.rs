//! Turns the scene's cameras into this frame's views and canvases.

mod shadows;

use framewright_protocol::{Background, Camera, CameraHandle, LatePose, ObjectKind, PickId, slot_of};
use framewright_shaders::GpuView;
use glam::{UVec2, Vec4};

use self::shadows::{OtherSun, SunMaps};
use super::{
    Canvas, Destination, View, ViewKind,
    anchor::Anchor,
    backdrop::Backdrop,
    coarse,
    frustum::Frustum,
    lamps::LampMaps,
    lens::{self, Viewer},
    placement::{Area, Placement},
    reduced,
    slab::{Depths, Outlook},
};
use crate::{
    gpu::{COLOR_TEXTURE_FORMAT, DEPTH_FORMAT, Gpu, ID_FORMAT, PassFormat},
    graph::SceneSetup,
    lighting::Lighting,
    scene::{Assets, SceneMirror},
};

pub(crate) const SHADOW_FORMAT: PassFormat = with_depth(None);
const TEXTURE_FORMAT: PassFormat = with_depth(Some(COLOR_TEXTURE_FORMAT));
const IDS: PassFormat = with_depth(Some(ID_FORMAT));

/// Each culls the scene again, so one pass over the whole target costs less than more of them would.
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
    pub picks: &'a [(PickId, UVec2)],
    pub setup: &'a SceneSetup,
    pub target_size: UVec2,
    pub target_format: wgpu::TextureFormat,
    pub scale_percent: Option<u32>,
    pub reads_scene: bool,
    pub has_hud: bool,
    /// How near and how far the meshes in a camera's sight are.
    pub receivers: &'a dyn Fn(&Outlook) -> Depths,
}

/// A camera, at the pose that this frame is drawn with.
#[derive(Clone, Copy)]
struct Shot {
    /// `None` for the default camera.
    handle: Option<CameraHandle>,
    /// Its pose counts from the anchor.
    camera: Camera,
    anchor: Anchor,
    viewer: Viewer,
}

impl Shot {
    fn new(handle: Option<CameraHandle>, mut camera: Camera, scene: &SceneMirror) -> Self {
        let position = &mut camera.world_from_view.translation;
        let anchor = Anchor::near(*position, scene.origin.unwrap_or_default());
        *position = anchor.offset_of(*position);
        Self { handle, camera, anchor, viewer: Viewer::of(&camera, anchor) }
    }
}

#[derive(Default)]
pub(crate) struct ViewPlan {
    /// In drawing order.
    pub canvases: Vec<Canvas>,
    /// Those of one canvas are in drawing order.
    pub views: Vec<View>,
    /// The side of the shadow maps' layers, and how many are needed.
    pub shadow_side: u32,
    pub shadow_layers: u32,
    pub more_suns: Vec<OtherSun>,
    /// The views at full size that may get a twin in any frame.
    pub standing_by: Vec<usize>,
    /// The scale of the views that have a twin, if any has.
    pub scale_percent: Option<u32>,
    eye_pairs: usize,
    shots: Vec<Shot>,
}

impl ViewPlan {
    pub fn clear(&mut self) {
        self.canvases.clear();
        self.views.clear();
        self.more_suns.clear();
        self.standing_by.clear();
        (self.shadow_layers, self.eye_pairs, self.scale_percent) = (0, 0, None);
    }

    pub fn build(&mut self, sources: &ViewSources<'_>, lamps: &mut LampMaps) {
        let ViewSources { setup, target_size, .. } = *sources;
        (self.shadow_side, self.shadow_layers) = (lamps.atlas.side, lamps.atlas.lamp_layers);
        self.gather_shots(sources);
        self.add_textures(sources);

        let scene = |destination, kind, format| {
            Placement::whole(destination, kind, format, setup.size).stretched_over(target_size)
        };
        let scale_percent = sources.scale_percent.filter(|_| reduced::suits_graph(setup));
        // A multiview pass has a depth buffer of its own, one sample, and no twin.
        let allows_multiview = !setup.keeps_depth && setup.format.samples == 1 && scale_percent.is_none();
        let color = scene(Destination::SceneColor, ViewKind::Color, setup.format);
        self.add_canvas(sources, Placement { allows_multiview, scale_percent, ..color });
        if setup.ids {
            self.add_canvas(sources, scene(Destination::SceneIds, ViewKind::ObjectId, IDS));
        }
        [false, true].into_iter().for_each(|of_sprites| self.add_picks(sources, of_sprites));

        let gui =
            Placement::whole(Destination::Gui, ViewKind::Gui, PassFormat::color(sources.target_format), target_size);
        self.add_huds(sources, Placement { kind: ViewKind::Hud, ..gui });
        self.add_filled_canvas(&gui, &Shot::new(None, Camera::orthographic(1.0), sources.scene), [0.0; 2]);
        for view in &mut self.views {
            view.label = view.camera.and_then(|camera| sources.scene.label(ObjectKind::Camera, slot_of(camera)));
        }
    }

    /// Adds a canvas for each pixel that is picked, or if there are many, one for the whole target.
    fn add_picks(&mut self, sources: &ViewSources<'_>, of_sprites: bool) {
        let pixels = sources.picks.iter().filter(|(id, _)| id.is_for_sprite() == of_sprites).map(|&(_, pixel)| pixel);
        let are_many = pixels.clone().count() > MAX_PICK_PASSES;
        let kind = if of_sprites { ViewKind::SpriteId } else { ViewKind::ObjectId };
        for pixel in pixels {
            let (corner, size) = if are_many { (UVec2::ZERO, sources.target_size) } else { (pixel, UVec2::ONE) };
            let destination = Destination::Pick { of_sprites, corner };
            if self.canvases.iter().rev().all(|canvas| canvas.destination != destination) {
                let place = Placement::whole(destination, kind, IDS, size).cut_from(sources.target_size, corner);
                self.add_canvas(sources, place);
                if of_sprites {
                    self.add_huds(sources, place);
                }
            }
        }
    }

    fn gather_shots(&mut self, sources: &ViewSources<'_>) {
        self.shots.clear();
        for (slot, row) in sources.scene.cameras.iter().enumerate() {
            let Some(entry) = row else { continue };
            let (handle, mut camera) = (sources.scene.handle(slot, entry.generation), entry.value);
            let late = sources.late_poses.iter().find(|late| late.camera == handle);
            camera.world_from_view = lens::rigid(late.map_or(camera.world_from_view, |late| late.world_from_view));
            self.shots.push(Shot::new(Some(handle), camera, sources.scene));
        }
        if self.shots.iter().all(|shot| shot.camera.target.is_some()) {
            // No shift of the origin has moved this camera, which is in no scene.
            let mut camera = Camera::default();
            camera.world_from_view.translation -= sources.scene.origin.unwrap_or_default().as_vec3();
            self.shots.push(Shot::new(None, camera, sources.scene));
        }
        self.shots.sort_unstable_by_key(|shot| (shot.camera.order, shot.handle));
    }

    /// Adds a canvas for each texture that is drawn into, in the order of their first cameras.
    fn add_textures(&mut self, sources: &ViewSources<'_>) {
        for index in 0..self.shots.len() {
            let target = self.shots[index].camera.target;
            let is_first = self.shots[..index].iter().all(|earlier| earlier.camera.target != target);
            if let Some(slot) = target.filter(|_| is_first).map(slot_of)
                && let Some(texture) = sources.assets.textures.get(slot).filter(|texture| texture.attachment.is_some())
            {
                let place =
                    Placement::whole(Destination::Texture(slot), ViewKind::Color, TEXTURE_FORMAT, texture.shape().size);
                self.add_canvas(sources, Placement { texture: Some(slot), allows_multiview: true, ..place });
            }
        }
    }

    /// Adds a canvas after all those that its cameras need.
    fn add_canvas(&mut self, sources: &ViewSources<'_>, mut place: Placement) {
        for index in 0..self.shots.len() {
            let shot = self.shots[index];
            if shot.camera.target.map(slot_of) == place.texture {
                self.add_shot(sources, &place, &shot);
            }
        }
        if let Some(first) = self.views.iter_mut().find(|view| view.destination == place.canvas.destination) {
            clear_for(first, &mut place.canvas);
        }
        self.canvases.push(place.canvas);
    }

    /// Adds a view of each camera's HUD, over those that the canvas has so far.
    fn add_huds(&mut self, sources: &ViewSources<'_>, place: Placement) {
        for index in (0..self.shots.len()).filter(|_| sources.has_hud) {
            let mut shot = self.shots[index];
            if shot.camera.target.is_none() {
                shot.camera.viewport_from_sprites = shot.camera.viewport_from_hud;
                shot.camera.background = Background::Keep;
                self.add_shot(sources, &Placement { is_hud: true, ..place }, &shot);
            }
        }
    }

    /// Adds the views of one camera, after those of its shadows.
    fn add_shot(&mut self, sources: &ViewSources<'_>, place: &Placement, shot: &Shot) {
        let Shot { camera, .. } = shot;
        let area = place.area_of(camera.viewport);
        let Some(shown) = place.on_target().and_then(|target| area.within(target)) else { return };
        let eye_size = if camera.eye_separation.is_some() { area.halves()[0].size() } else { area.size() };

        let first_sun = self.more_suns.len();
        let sun = match place.kind {
            ViewKind::Color => self.add_shadows(sources, shot, eye_size.x / eye_size.y),
            _ => SunMaps::default(),
        };
        let first_view = self.views.len();
        // Multiview draws whole eyes on their own and then copies them, which hides what was there. A picture of the
        // screen is of one eye.
        let is_multiview = place.allows_multiview
            && sources.gpu.caps.has_multiview()
            && camera.background != Background::Keep
            && !sources.reads_scene
            && camera.ambient_occlusion.is_none()
            && shown == area;
        match camera.eye_separation.map(|separation| [-separation / 2.0, separation / 2.0]) {
            None if camera.pixel_size > 1 && place.kind == ViewKind::Color => {
                self.add_coarse(place, *shot, area, shown)
            }
            None => _ = self.add_view(place, shot, area, shown, [0.0; 2]),
            Some(offsets) if is_multiview => {
                let format = PassFormat { multiview: true, ..place.canvas.format };
                let destination = Destination::Eyes(self.eye_pairs);
                let canvas = Canvas { destination, format, size: eye_size.as_uvec2(), clear: Vec4::ZERO };
                self.add_filled_canvas(&Placement { canvas, ..*place }, shot, offsets);
                self.add_view(place, shot, area, area, [0.0; 2]).backdrop = Backdrop::SideBySide(self.eye_pairs);
                self.eye_pairs += 1;
            }
            Some(offsets) => {
                for (half, offset) in area.halves().into_iter().zip(offsets) {
                    if let Some(shown) = half.within(shown) {
                        self.add_view(place, shot, half, shown, [offset; 2]);
                    }
                }
            }
        }
        for View { uniform, .. } in &mut self.views[first_view..] {
            (uniform.cascades, uniform.shadow_from_anchor) = (sun.cascades, sun.shadow_from_anchor);
            (uniform.shadow_uv_per_texel, uniform.shoulder) = (1.0 / self.shadow_side as f32, sources.setup.shoulder);
            sources.lighting.illuminate(sources.scene, uniform);
        }
        match place.scale_percent.filter(|_| reduced::suits_camera(camera)) {
            Some(100..) => self.standing_by.extend(first_view..self.views.len()),
            Some(percent) => (first_view..self.views.len()).for_each(|view| self.add_twin(view, percent)),
            None => {}
        }
        self.more_suns[first_sun..].iter_mut().for_each(|sun| sun.views = first_view..self.views.len());
    }

    /// Adds a view and a canvas that draw a camera's pixel art, and then the view that enlarges it.
    fn add_coarse(&mut self, place: &Placement, mut shot: Shot, whole: Area, shown: Area) {
        let index = self.views.len();
        let (small, area, enlargement) = coarse::place(place, &mut shot.camera, [whole, shown], index);
        self.add_view(&small, &shot, area, small.bounds(), [0.0; 2]);
        clear_for(&mut self.views[index], self.canvases.push_mut(small.canvas));
        self.add_view(place, &shot, whole, shown, [0.0; 2]).backdrop = Backdrop::Enlarged(enlargement);
    }

    /// Adds a view and a canvas that draw the 3D scene of the view at `of`, with fewer pixels.
    fn add_twin(&mut self, of: usize, percent: u32) {
        let index = self.views.len();
        let twin = reduced::split(&mut self.views[of], index, percent);
        let canvas = Canvas { destination: twin.destination, format: twin.format, size: twin.size, clear: Vec4::ZERO };
        clear_for(self.views.push_mut(twin), self.canvases.push_mut(canvas));
        self.scale_percent = Some(percent);
    }

    /// Adds a canvas that one view fills.
    fn add_filled_canvas(&mut self, place: &Placement, shot: &Shot, eye_offsets: [f32; 2]) -> &View {
        self.add_view(place, shot, place.bounds(), place.bounds(), eye_offsets);
        let last = self.views.len() - 1;
        clear_for(&mut self.views[last], self.canvases.push_mut(place.canvas));
        &self.views[last]
    }

    /// Adds a view of the `shown` part of a picture that fills `whole`.
    fn add_view(
        &mut self,
        place: &Placement,
        shot: &Shot,
        whole: Area,
        shown: Area,
        eye_offsets: [f32; 2],
    ) -> &mut View {
        let framing = place.framing(whole, shown);
        let uniform = lens::uniform(&shot.camera, shot.anchor, framing, eye_offsets);
        let leftmost = usize::from(eye_offsets[0] > eye_offsets[1]);
        let [left, right] = [leftmost, 1 - leftmost].map(|eye| &uniform.eyes[eye].clip_from_anchor);
        let (origin, size) = (shown.min.as_uvec2(), shown.size().as_uvec2());
        let is_in_the_way = |earlier: &View| {
            earlier.destination == place.canvas.destination
                && (earlier.origin.cmplt(origin + size) & origin.cmplt(earlier.origin + earlier.size)).all()
        };
        let is_first_here = !self.views.iter().any(is_in_the_way);
        self.views.push_mut(View {
            index: self.views.len(),
            kind: place.kind,
            is_hud: place.is_hud,
            camera: shot.handle,
            label: None,
            destination: place.canvas.destination,
            format: place.canvas.format,
            origin,
            size,
            clip_from_view: framing.clip_from_view(shot.camera.projection),
            frustum: Frustum::new(left, right, shot.anchor.world),
            fixed_frustum: Frustum::new(left, right, shot.anchor.fixed),
            viewer: shot.viewer,
            backdrop: Backdrop::new(place.kind, shot.camera.background),
            is_first_here,
            target_texture: place.texture,
            uniform: GpuView { viewport_size: shown.size(), ..uniform },
        })
    }
}

/// A pass starts out cleared, which is often all the backdrop that its `first` view needs.
fn clear_for(first: &mut View, canvas: &mut Canvas) {
    if first.backdrop == Backdrop::Fill && first.size == canvas.size {
        (canvas.clear, first.backdrop) = (first.uniform.background, Backdrop::None);
    } else if matches!(first.backdrop, Backdrop::DepthOnly | Backdrop::NoInstance) {
        first.backdrop = Backdrop::None;
    }
}
