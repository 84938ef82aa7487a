//! The views of one camera on one canvas.

use framewright_protocol::{Area, Background, Camera, CameraHandle, ObjectKind, slot_of};
use framewright_shaders::GpuView;
use glam::{UVec2, Vec2, Vec4};

use super::{ViewPlan, ViewSources, shadows::SunMaps};
use crate::{
    gpu::PassFormat,
    scene::SceneMirror,
    view::{
        FinishedPlace, Intermediate, Switches, View, ViewId, ViewKind,
        anchor::Anchor,
        frustum::Frustum,
        lens::{self, Viewer},
        placement::{Canvas, PixelRect},
    },
};

/// A camera, at the pose that this frame is drawn with.
#[derive(Clone, Copy)]
pub(super) struct PosedCamera {
    /// `None` for the default camera.
    pub handle: Option<CameraHandle>,
    /// Its pose counts from the anchor.
    pub camera: Camera,
    pub anchor: Anchor,
    /// Its automatic exposure.
    pub ev100: Option<f32>,
    viewer: Viewer,
}

impl PosedCamera {
    pub fn new(handle: Option<CameraHandle>, mut camera: Camera, scene: &SceneMirror) -> Self {
        let position = &mut camera.world_from_view.translation;
        let anchor = Anchor::near(*position, scene.origin.unwrap_or_default());
        *position = anchor.offset_of(*position);
        Self { handle, camera, anchor, ev100: None, viewer: Viewer::of(&camera, anchor) }
    }

    /// Looks through a cascade's camera, and still picks levels of detail as this one does.
    pub fn through(self, camera: Camera) -> Self {
        Self { camera, ..self }
    }
}

impl ViewPlan {
    /// Adds the views of one camera, after those of its shadows.
    pub(super) fn add_camera(&mut self, sources: &ViewSources<'_>, canvas: &Canvas, mut posed: PosedCamera) {
        let (camera, is_color) = (posed.camera, canvas.id.kind == ViewKind::Color);
        let whole = canvas.rect_of(camera.viewport);
        let Some(shown) = canvas.on_target().and_then(|target| whole.within(target)) else { return };
        let eye_size = if camera.eye_separation.is_some() { whole.halves()[0].size() } else { whole.size() };

        let (first_cascade, first_sun) = (self.views.len(), self.more_suns.len());
        let sun = if is_color && camera.shows_shadows {
            self.add_shadows(sources, &posed, eye_size.x / eye_size.y)
        } else {
            SunMaps::default()
        };
        let first_view = self.views.len();
        // Multiview draws whole eyes on their own and then copies them, which hides what was there. A picture of the
        // screen is of one eye.
        let is_multiview = canvas.allows_multiview
            && sources.gpu.caps.has_multiview()
            && camera.background != Background::Keep
            && !sources.reads_scene
            && camera.ambient_occlusion.is_none()
            && camera.auto_exposure.is_none()
            && camera.debug_view.is_none()
            && shown == whole;
        match camera.eye_separation.map(|separation| [-separation / 2.0, separation / 2.0]) {
            None if camera.pixel_size > 1 && is_color => {
                let (small, whole, texels) = canvas.for_pixel_art(&mut posed.camera, whole, shown);
                let view = self.add_view(&small, &posed, whole, small.bounds(), [0.0; 2]);
                (view.area, view.intermediate) = (shown.to_area(), Some(Intermediate::PixelArt(texels)));
            }
            None => _ = self.add_view(canvas, &posed, whole, shown, [0.0; 2]),
            Some(offsets) if is_multiview => {
                let format = PassFormat { multiview: true, ..canvas.format };
                let eyes = Canvas { format, size: eye_size.as_uvec2(), ..*canvas };
                let view = self.add_view(&eyes, &posed, eyes.bounds(), eyes.bounds(), offsets);
                (view.area, view.intermediate) = (shown.to_area(), Some(Intermediate::Eyes));
            }
            Some(offsets) => {
                for (eye, (half, offset)) in whole.halves().into_iter().zip(offsets).enumerate() {
                    if let Some(shown) = half.within(shown) {
                        self.add_view(&canvas.for_part(None, eye), &posed, half, shown, [offset; 2]);
                    }
                }
            }
        }

        // One that keeps its background blends with what is there, which its own picture lacks.
        let scale_percent =
            canvas.scale_percent.filter(|_| camera.background != Background::Keep && camera.pixel_size == 1);
        let (earlier, own) = self.views.split_at_mut(first_view);
        let earlier = earlier.get(canvas.first_view..).unwrap_or_default();
        for View { index, size, area, uniform, intermediate, is_overlapping, table, finished, .. } in own {
            let texels = size.as_vec2();
            let crop = if let Some(Intermediate::PixelArt(part)) = *intermediate {
                part
            } else {
                Vec4::from((Vec2::ZERO, texels))
            };
            *finished = FinishedPlace { area: canvas.in_target(*area), crop: crop / Vec4::from((texels, texels)) };
            uniform.pick_tag = if canvas.id.is_for_normals { *index as u32 + 1 } else { 0 };
            *is_overlapping = earlier.iter().any(|it| it.id.kind != ViewKind::Shadow && overlap(it.area, *area));
            (uniform.cascades, uniform.shadow_from_anchor) = (sun.cascades, sun.shadow_from_anchor);
            (uniform.shadow_uv_per_texel, uniform.shoulder) = (1.0 / self.shadow_side as f32, sources.setup.shoulder);
            *table = sources.lighting.illuminate(sources.scene, uniform, posed.ev100, camera.shows_bounced_light);
            match scale_percent {
                Some(100..) => self.standing_by.push(*index),
                Some(percent) => {
                    *intermediate = Some(Intermediate::Scaled(((*size * percent + 50) / 100).max(UVec2::ONE)));
                    self.scale_percent = Some(percent);
                }
                None => {}
            }
        }
        self.more_suns[first_sun..].iter_mut().for_each(|sun| sun.views = first_view..self.views.len());
        let label = posed.handle.and_then(|camera| sources.scene.label(ObjectKind::Camera, slot_of(camera)));
        self.views[first_cascade..].iter_mut().for_each(|view| view.label.clone_from(&label));
    }

    /// Adds a view that fills its canvas.
    pub(super) fn add_filling(&mut self, canvas: &Canvas, posed: &PosedCamera) -> &mut View {
        self.add_view(canvas, posed, canvas.bounds(), canvas.bounds(), [0.0; 2])
    }

    /// Adds a view of the `shown` part of a picture that fills `whole`.
    fn add_view(
        &mut self,
        canvas: &Canvas,
        PosedCamera { handle, camera, anchor, viewer, .. }: &PosedCamera,
        whole: PixelRect,
        shown: PixelRect,
        eye_offsets: [f32; 2],
    ) -> &mut View {
        let framing = canvas.framing(whole, shown);
        let uniform = lens::uniform(camera, *anchor, framing, eye_offsets);
        let leftmost = usize::from(eye_offsets[0] > eye_offsets[1]);
        let [left, right] = [leftmost, 1 - leftmost].map(|eye| &uniform.eyes[eye].clip_from_anchor);
        self.views.push_mut(View {
            index: self.views.len(),
            id: ViewId { camera: *handle, ..canvas.id },
            label: None,
            format: canvas.format,
            size: shown.to_area().size,
            area: shown.to_area(),
            finished: FinishedPlace::default(),
            switches: Switches {
                shadows: camera.shows_shadows,
                lamps: camera.shows_lamps,
                debug_view: camera.debug_view,
            },
            layer: 0,
            intermediate: None,
            clip_from_view: framing.clip_from_view(camera.projection),
            frustum: Frustum::new(left, right, anchor.world),
            fixed_frustum: Frustum::new(left, right, anchor.fixed),
            viewer: *viewer,
            background: camera.background,
            is_overlapping: false,
            is_lamp_map: false,
            target_texture: canvas.texture,
            table: 0,
            is_metered: false,
            uniform: GpuView { viewport_size: shown.size(), ..uniform },
        })
    }
}

fn overlap(a: Area, b: Area) -> bool {
    (a.origin.cmplt(b.origin + b.size) & b.origin.cmplt(a.origin + a.size)).all()
}
