//! The points of view that a frame is drawn from.
//!
//! A camera is one view, or two for stereo, and brings one more for each shadow cascade. So does each of a lamp's maps
//! that is out of date. What a run of views draws into, be it a window, a texture or a pick's pixels, is their canvas.

mod anchor;
mod bindings;
mod cascades;
mod frustum;
mod lamps;
mod lens;
mod lit;
mod placement;
mod plan;
mod slab;

use std::sync::Arc;

use framewright_protocol::{
    Aabb, Area, Background, CameraHandle, DebugView, LayerMask, TextureHandle, WindowId, slot_of,
};
use framewright_shaders::GpuView;
use glam::{Mat4, UVec2, Vec2, Vec3, Vec3A, Vec4};

pub(crate) use bindings::{Screen, ViewBindings};
pub(crate) use frustum::Frustum;
pub use lamps::ChangedCasters;
pub(crate) use lamps::LampMaps;
pub(crate) use lens::Viewer;
pub(crate) use lit::cluster_lights;
pub(crate) use plan::{IDS, SHADOW_FORMAT, TEXTURE_FORMAT, ViewPlan, ViewSources, WindowViews, other_color_formats};
pub(crate) use slab::{Depths, Outlook};

use crate::{
    gpu::{PassFormat, PipelineDesc},
    output::PickLens,
};

/// What a view is drawn for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ViewKind {
    /// A camera's picture.
    Color,
    /// A shadow map: depth alone, seen from a light.
    Shadow,
    /// Which instance is at each pixel, for a pick or for the render graph. A fragment that returns
    /// `vec2u(0)` hides the instances behind it.
    ObjectId,
    /// The finished picture, after the render graph. It has no depth buffer and no camera.
    Gui,
    /// Which sprite is at a pixel, for a pick. A fragment that returns `vec2u(0)` hides the sprites under it.
    SpriteId,
    /// A camera's HUD: over the finished picture, and under the GUI. It has no depth buffer.
    Hud,
}

/// Names a view from one frame to the next, so that a feature can keep state for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ViewId {
    pub(crate) kind: ViewKind,
    /// Whether its sprites are those of the HUD.
    pub(crate) is_hud: bool,
    pub(crate) window: Option<WindowId>,
    pub(crate) camera: Option<CameraHandle>,
    /// The slot of the light whose shadow map it draws.
    pub(crate) light: Option<usize>,
    /// Which eye, cascade or face of a lamp.
    pub(crate) part: usize,
    /// The first pixel of the window that it draws for a pick.
    pub(crate) pick: Option<UVec2>,
    /// Whether it draws the pick's normals, and not its ids.
    pub(crate) is_for_normals: bool,
}

/// What a view's camera has turned on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Switches {
    pub shadows: bool,
    pub lamps: bool,
    pub debug_view: Option<DebugView>,
}

/// Where a view lies in the finished picture.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FinishedPlace {
    pub area: Area,
    /// The corner and the size of the part of the view that is shown there, from 0 to 1.
    pub crop: Vec4,
}

/// A picture that a view is drawn into first, and that is then put on its canvas.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Intermediate {
    /// The 3D scene with this many pixels, in a corner of a texture of the view's full size, so that a change of scale
    /// only moves a viewport. The overlay is drawn on the canvas, at full size.
    Scaled(UVec2),
    /// Both eyes, as the layers of a multiview pass.
    Eyes,
    /// One texel for each of the camera's large pixels. This is the origin and size of the part that is shown, in texels.
    PixelArt(Vec4),
}

/// One point of view in this frame.
#[derive(Debug)]
pub struct View {
    /// Its place among the frame's views.
    pub(crate) index: usize,
    pub(crate) id: ViewId,
    /// The name of its camera or lamp.
    pub(crate) label: Option<Arc<str>>,
    pub(crate) format: PassFormat,
    /// The pixels that features draw it with.
    pub(crate) size: UVec2,
    /// Where it shows on its canvas.
    pub(crate) area: Area,
    pub(crate) finished: FinishedPlace,
    pub(crate) switches: Switches,
    /// The layer of the shadow maps that is its canvas, if one is.
    pub(crate) layer: u32,
    pub(crate) is_lamp_map: bool,
    pub(crate) intermediate: Option<Intermediate>,
    pub(crate) clip_from_view: Mat4,
    pub(crate) frustum: Frustum,
    /// The frustum in the fixed coordinates that instances are stored in.
    pub(crate) fixed_frustum: Frustum,
    pub(crate) viewer: Viewer,
    pub(crate) background: Background,
    /// An earlier view of its canvas has drawn in its area.
    pub(crate) is_overlapping: bool,
    /// The slot of the texture that its camera draws into, and so must not sample.
    pub(crate) target_texture: Option<usize>,
    /// Which of the lighting's tables it reads.
    pub(crate) table: usize,
    /// This frame takes a reading of it for its automatic exposure.
    pub(crate) is_metered: bool,
    pub(crate) uniform: GpuView,
}

impl View {
    /// What it has in common with the same view of other frames, and with no other view of this one.
    pub fn id(&self) -> ViewId {
        self.id
    }

    /// The window that it is drawn for. `None` for a texture or a shadow map.
    pub fn window(&self) -> Option<WindowId> {
        self.id.window
    }

    /// What it is drawn for.
    pub fn kind(&self) -> ViewKind {
        self.id.kind
    }

    /// The camera that it belongs to. `None` for the default camera, the GUI and a point or spot light's shadows.
    pub fn camera(&self) -> Option<CameraHandle> {
        self.id.camera
    }

    /// Whether its camera draws into `texture`, which it then cannot also show.
    pub fn draws_into(&self, texture: TextureHandle) -> bool {
        self.target_texture == Some(slot_of(texture))
    }

    /// The layers that it sees.
    pub fn mask(&self) -> LayerMask {
        LayerMask(self.uniform.mask)
    }

    /// The formats of its pass.
    pub fn format(&self) -> PassFormat {
        self.format
    }

    /// The size of its viewport, in pixels. At a lower resolution, phases before the overlay are drawn with fewer.
    pub fn size(&self) -> UVec2 {
        self.size
    }

    /// Its view and projection, with depth reversed. In a multiview pass, the left eye's.
    pub fn clip_from_world(&self) -> Mat4 {
        self.uniform.eyes[0].clip_from_world
    }

    /// How far in front of the camera a point is: what transparent items are sorted by.
    #[inline]
    pub fn depth_of(&self, point: Vec3) -> f32 {
        (point - self.uniform.eyes[0].position).dot(self.uniform.forward)
    }

    /// From the eye to a point in fixed coordinates, given what rounding took from that.
    #[inline]
    pub(crate) fn fixed_offset_of(&self, point: Vec3A, remainder: Vec3) -> Vec3A {
        let GpuView { fixed_anchor, eyes: [eye, _], .. } = &self.uniform;
        point - Vec3A::from(*fixed_anchor) + Vec3A::from(remainder) - Vec3A::from_vec4(eye.place)
    }

    /// The direction of every ray, if it is orthographic.
    #[inline]
    pub(crate) fn parallel_to(&self) -> Option<Vec3A> {
        (self.uniform.is_orthographic != 0).then(|| self.uniform.forward.into())
    }

    /// Moves a point that counts from the eye so many metres towards that.
    #[inline]
    pub(crate) fn brought_nearer(&self, offset: Vec3A, metres: f32) -> Vec3A {
        if metres == 0.0 {
            offset
        } else {
            offset - self.parallel_to().unwrap_or_else(|| offset.normalize_or_zero()) * metres
        }
    }

    pub(crate) fn pick_lens(&self) -> PickLens {
        let (uniform, corner) = (&self.uniform, self.id.pick.unwrap_or_default());
        PickLens {
            view: self.index,
            camera: self.camera(),
            area: Area { origin: corner + self.area.origin, ..self.area },
            clip_from_view: self.clip_from_view,
            eye: uniform.fixed_anchor.as_dvec3() + uniform.eyes[0].place.truncate().as_dvec3(),
            axes: [uniform.sky_right, uniform.sky_up, uniform.forward].map(Vec3::normalize_or_zero),
        }
    }

    /// One pixel of its 3D scene, as a share of its width and height.
    pub(crate) fn depth_step(&self) -> Vec2 {
        let size = if let Some(Intermediate::Scaled(size)) = self.intermediate { size } else { self.size };
        size.as_vec2().recip()
    }

    pub(crate) fn clip_from_fixed(&self) -> Mat4 {
        anchor::counted_from(self.uniform.eyes[0].clip_from_anchor, self.uniform.fixed_anchor.as_dvec3())
    }

    /// Whether any of a box in world space may be in sight.
    pub fn sees(&self, bounds: Aabb) -> bool {
        self.frustum.touches_corners(bounds)
    }

    /// Whether its 3D scene is drawn where no earlier view has drawn.
    pub(crate) fn starts_clear(&self) -> bool {
        self.intermediate.is_some() || !self.is_overlapping
    }

    /// Whether a pass of depth alone is the same for any solid material. A texture's views leave out those that show it.
    pub(crate) fn ignores_solid_materials(&self) -> bool {
        self.target_texture.is_none()
    }

    /// A pre-pass comes before the whole of a canvas, so another view in between would spoil it.
    pub(crate) fn allows_prepass(&self) -> bool {
        self.starts_clear() && self.kind() == ViewKind::Color && !self.format.multiview
    }
}

/// Readies a pipeline for drawing in views: its WGSL can read `view`, and its own groups follow that one.
pub(crate) fn in_views(mut desc: PipelineDesc, view_layout: &wgpu::BindGroupLayout) -> PipelineDesc {
    desc.shader = desc.shader.and_built_in(&[framewright_shaders::VIEW]);
    desc.bind_groups.insert(0, view_layout.clone());
    desc
}
