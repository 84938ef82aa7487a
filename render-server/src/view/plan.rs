//! Turns the scene's cameras into this frame's views and canvases.

use framewright_protocol::{Background, Camera, CameraHandle, GpuError, LatePose, PickId, Viewport, slot_of};
use framewright_shaders::GpuView;
use glam::{UVec2, Vec2, Vec4};

use super::{
    Backdrop, Canvas, Destination, Frustum, View, ViewKind,
    cascades::cascades,
    lens::{self, Framing},
};
use crate::{
    SceneMirror,
    assets::{Assets, COLOR_TEXTURE_FORMAT},
    gpu::{DEPTH_FORMAT, Gpu, ID_FORMAT, PassFormat},
    graph::SceneSetup,
    lighting::Lighting,
};

pub(crate) const SHADOW_FORMAT: PassFormat = with_depth(None);
const IDS: PassFormat = with_depth(Some(ID_FORMAT));

const fn with_depth(color: Option<wgpu::TextureFormat>) -> PassFormat {
    PassFormat { color, depth: Some(DEPTH_FORMAT), samples: 1, multiview: false }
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
}

/// A canvas, and the part of the cameras' target that it shows.
#[derive(Clone, Copy)]
struct Window {
    canvas: Canvas,
    kind: ViewKind,
    /// The texture whose cameras are wanted, or `None` for the renderer's target.
    texture: Option<usize>,
    /// What viewports and sprites are measured against.
    target_size: Vec2,
    /// From the target's pixels to the canvas's: first add `shift`, then multiply by `zoom`.
    shift: Vec2,
    zoom: Vec2,
    allows_multiview: bool,
}

impl Window {
    fn whole(destination: Destination, kind: ViewKind, format: PassFormat, size: UVec2) -> Self {
        let canvas = Canvas { destination, format, size, clear: Vec4::ZERO };
        Self {
            canvas,
            kind,
            texture: None,
            target_size: size.as_vec2(),
            shift: Vec2::ZERO,
            zoom: Vec2::ONE,
            allows_multiview: false,
        }
    }
}

/// A rectangle of whole pixels, which may reach outside its canvas.
#[derive(Clone, Copy)]
struct Area {
    min: Vec2,
    max: Vec2,
}

#[derive(Default)]
pub(crate) struct ViewPlan {
    /// In drawing order.
    pub canvases: Vec<Canvas>,
    /// Those of one canvas are in drawing order.
    pub views: Vec<View>,
    pub shadow_layers: u32,
    eye_pairs: usize,
    cameras: Vec<(Option<CameraHandle>, Camera)>,
}

impl ViewPlan {
    pub fn clear(&mut self) {
        self.canvases.clear();
        self.views.clear();
        (self.shadow_layers, self.eye_pairs) = (0, 0);
    }

    pub fn build(&mut self, sources: &ViewSources<'_>) {
        let ViewSources { setup, target_size, .. } = *sources;
        self.gather_cameras(sources);

        for index in 0..self.cameras.len() {
            let target = self.cameras[index].1.target;
            let is_first = self.cameras[..index].iter().all(|(_, earlier)| earlier.target != target);
            let Some(slot) = target.filter(|_| is_first).map(slot_of) else { continue };
            let Some(texture) = sources.assets.textures.get(slot).filter(|texture| texture.attachment.is_some()) else {
                continue;
            };
            let window = Window::whole(
                Destination::Texture(slot),
                ViewKind::Color,
                with_depth(Some(COLOR_TEXTURE_FORMAT)),
                texture.shape().size,
            );
            self.add_canvas(sources, Window { texture: Some(slot), allows_multiview: true, ..window });
        }

        let onto_target = |window: Window| Window {
            target_size: target_size.as_vec2(),
            zoom: setup.size.as_vec2() / target_size.as_vec2(),
            ..window
        };
        let color = onto_target(Window::whole(Destination::SceneColor, ViewKind::Color, setup.format, setup.size));
        // A multiview pass has a depth buffer of its own, and one sample.
        self.add_canvas(sources, Window { allows_multiview: !setup.keeps_depth && setup.format.samples == 1, ..color });
        if setup.ids {
            self.add_canvas(
                sources,
                onto_target(Window::whole(Destination::SceneIds, ViewKind::ObjectId, IDS, setup.size)),
            );
        }
        for &(id, pixel) in sources.picks {
            let window = Window::whole(Destination::Pick(id), ViewKind::ObjectId, IDS, UVec2::ONE);
            self.add_canvas(sources, Window { target_size: target_size.as_vec2(), shift: -pixel.as_vec2(), ..window });
        }

        let gui = Window::whole(Destination::Gui, ViewKind::Gui, PassFormat::color(sources.target_format), target_size);
        self.add_whole_view(&gui, None, &Camera::orthographic(1.0));
    }

    fn gather_cameras(&mut self, sources: &ViewSources<'_>) {
        self.cameras.clear();
        for (slot, row) in sources.scene.cameras.iter().enumerate() {
            let Some(entry) = row else { continue };
            let (handle, mut camera) = (sources.scene.handle(slot, entry.generation), entry.value);
            let late = sources.late_poses.iter().find(|late| late.camera == handle);
            camera.world_from_view = lens::rigid(late.map_or(camera.world_from_view, |late| late.world_from_view));
            self.cameras.push((Some(handle), camera));
        }
        if self.cameras.iter().all(|(_, camera)| camera.target.is_some()) {
            self.cameras.push((None, Camera::default()));
        }
        self.cameras.sort_unstable_by_key(|(handle, camera)| (camera.order, *handle));
    }

    /// Adds a canvas after all those that its cameras need.
    fn add_canvas(&mut self, sources: &ViewSources<'_>, mut window: Window) {
        for index in 0..self.cameras.len() {
            let (handle, camera) = self.cameras[index];
            if camera.target.map(slot_of) == window.texture {
                self.add_camera(sources, &window, handle, &camera);
            }
        }
        // The pass starts out cleared, which is often all the backdrop that its first view needs.
        if let Some(first) = self.views.iter_mut().find(|view| view.destination == window.canvas.destination) {
            if first.backdrop == Backdrop::Fill && first.size == window.canvas.size {
                (window.canvas.clear, first.backdrop) = (first.uniform.background, Backdrop::None);
            } else if matches!(first.backdrop, Backdrop::DepthOnly | Backdrop::NoInstance) {
                first.backdrop = Backdrop::None;
            }
        }
        self.canvases.push(window.canvas);
    }

    fn add_camera(
        &mut self,
        sources: &ViewSources<'_>,
        window: &Window,
        handle: Option<CameraHandle>,
        camera: &Camera,
    ) {
        let (origin, size) = match camera.viewport {
            Viewport::Pixels(rect) => (rect.origin, rect.size),
            Viewport::Fraction(rect) => (rect.origin * window.target_size, rect.size * window.target_size),
            _ => (Vec2::ZERO, window.target_size),
        };
        let [min, max] = [origin, origin + size].map(|corner| ((corner.round() + window.shift) * window.zoom).round());
        let eyes = if camera.eye_separation.is_some() { 2.0 } else { 1.0 };
        let eye_size = ((max - min) / Vec2::new(eyes, 1.0)).floor();
        let canvas_size = window.canvas.size.as_vec2();
        if !(eye_size.is_finite()
            && eye_size.cmpge(Vec2::ONE).all()
            && min.cmplt(canvas_size).all()
            && max.cmpgt(Vec2::ZERO).all())
        {
            return;
        }

        let mut light = GpuView { exposure: camera.exposure, ..GpuView::default() };
        if window.kind == ViewKind::Color {
            self.add_shadows(sources, handle, camera, eye_size.x / eye_size.y, &mut light);
        }
        let first_view = self.views.len();
        let left = Area { min, max: min + eye_size };
        let right = Area { min: left.min + Vec2::X * eye_size.x, max: left.max + Vec2::X * eye_size.x };
        match camera.eye_separation.map(|separation| separation / 2.0) {
            None => self.add_view(window, handle, camera, left, [0.0; 2]),
            Some(half)
                if window.allows_multiview
                    && sources.gpu.has_multiview()
                    && camera.background != Background::Keep
                    && min.cmpge(Vec2::ZERO).all()
                    && max.cmple(canvas_size).all() =>
            {
                let format = PassFormat { multiview: true, ..window.canvas.format };
                let canvas = Canvas {
                    destination: Destination::Eyes(self.eye_pairs),
                    format,
                    size: eye_size.as_uvec2(),
                    clear: Vec4::ZERO,
                };
                self.add_view(
                    &Window { canvas, ..*window },
                    handle,
                    camera,
                    Area { min: Vec2::ZERO, max: eye_size },
                    [-half, half],
                );
                self.canvases.push(canvas);
                self.add_view(window, handle, camera, Area { min, max: right.max }, [0.0; 2]);
                if let Some(composite) = self.views.last_mut() {
                    composite.backdrop = Backdrop::SideBySide(self.eye_pairs);
                }
                self.eye_pairs += 1;
            }
            Some(half) => {
                self.add_view(window, handle, camera, left, [-half; 2]);
                self.add_view(window, handle, camera, right, [half; 2]);
            }
        }
        for View { uniform, .. } in &mut self.views[first_view..] {
            let GpuView {
                cascade_count,
                first_cascade_layer,
                cascade_ends,
                cascade_texels,
                shadow_from_world,
                shadow_uv_per_texel,
                ..
            } = light;
            *uniform = GpuView {
                cascade_count,
                first_cascade_layer,
                cascade_ends,
                cascade_texels,
                shadow_from_world,
                shadow_uv_per_texel,
                ..*uniform
            };
            sources.lighting.illuminate(sources.scene, uniform);
        }
    }

    /// Adds a view and a canvas for each cascade, and notes in `receiver` how to look them up.
    fn add_shadows(
        &mut self,
        sources: &ViewSources<'_>,
        handle: Option<CameraHandle>,
        camera: &Camera,
        aspect: f32,
        receiver: &mut GpuView,
    ) {
        let Some((shadows, to_sun)) = sources.lighting.shadows() else { return };
        if (self.shadow_layers + shadows.cascades).next_power_of_two() > sources.gpu.limits.max_texture_array_layers {
            let why = "a camera has no shadows, since all cascades together would pass `max_texture_array_layers`";
            return sources.gpu.reports.gpu_error(GpuError::Limit(why.to_owned()));
        }
        receiver.first_cascade_layer = self.shadow_layers;
        receiver.shadow_uv_per_texel = 1.0 / shadows.resolution as f32;
        receiver.cascade_ends = Vec4::MAX;
        for (index, cascade) in cascades(*camera, aspect, shadows, to_sun).enumerate() {
            let window = Window::whole(
                Destination::Shadow(self.shadow_layers),
                ViewKind::Shadow,
                SHADOW_FORMAT,
                UVec2::splat(shadows.resolution),
            );
            // Casters that show the camera's own texture are left out, as they are from its picture.
            let window = Window { texture: camera.target.map(slot_of), ..window };
            receiver.shadow_from_world[index] = self.add_whole_view(&window, handle, &cascade.camera);
            (receiver.cascade_ends[index], receiver.cascade_texels[index]) = (cascade.end, cascade.texel);
            receiver.cascade_count += 1;
            self.shadow_layers += 1;
        }
    }

    /// Adds a canvas that one view fills with no backdrop, and returns its `clip_from_world`.
    fn add_whole_view(&mut self, window: &Window, handle: Option<CameraHandle>, camera: &Camera) -> glam::Mat4 {
        self.add_view(window, handle, camera, Area { min: Vec2::ZERO, max: window.canvas.size.as_vec2() }, [0.0; 2]);
        self.canvases.push(window.canvas);
        self.views.last().map(View::clip_from_world).unwrap_or_default()
    }

    /// Adds a view of as much of `area` as is on the canvas.
    fn add_view(
        &mut self,
        window: &Window,
        handle: Option<CameraHandle>,
        camera: &Camera,
        area: Area,
        eye_offsets: [f32; 2],
    ) {
        let (min, max) = (area.min.max(Vec2::ZERO), area.max.min(window.canvas.size.as_vec2()));
        let (size, whole) = (max - min, area.max - area.min);
        if size.min_element() < 1.0 {
            return;
        }
        let shift = ((area.min + area.max) - (min + max)) / size * Vec2::new(1.0, -1.0);
        let framing = Framing { size: whole / window.zoom, crop: (whole / size, shift) };
        let uniform = GpuView { viewport_size: size, ..lens::uniform(camera, framing, eye_offsets) };
        let leftmost = usize::from(eye_offsets[0] > eye_offsets[1]);
        self.views.push(View {
            index: self.views.len(),
            kind: window.kind,
            camera: handle,
            destination: window.canvas.destination,
            format: window.canvas.format,
            origin: min.as_uvec2(),
            size: size.as_uvec2(),
            frustum: Frustum::new(&uniform.eyes[leftmost].clip_from_world, &uniform.eyes[1 - leftmost].clip_from_world),
            backdrop: Backdrop::new(window.kind, camera.background),
            target_texture: window.texture,
            uniform,
        });
    }
}
