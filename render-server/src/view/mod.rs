//! The points of view that a frame is drawn from, and the passes that they are drawn in.
//!
//! A camera is one view, or two for stereo, and brings one more for each shadow cascade. So does each
//! of a lamp's maps that is out of date. Views that
//! draw into the same place share a `Canvas`, which is one render pass.

mod ambient;
mod anchor;
mod backdrop;
mod behind;
mod bindings;
mod cascades;
mod coarse;
mod depth_copy;
mod frustum;
mod lamps;
mod lens;
mod lit;
mod placement;
mod plan;
mod reduced;
mod slab;

use std::sync::Arc;

use framewright_protocol::{Aabb, CameraHandle, LayerMask, TextureHandle, slot_of};
use framewright_shaders::GpuView;
use glam::{Mat4, UVec2, Vec3, Vec4};

pub(crate) use ambient::Ambient;
pub(crate) use backdrop::{Backdrop, Backdrops};
pub(crate) use behind::Behind;
pub(crate) use bindings::{Screen, ViewBindings};
pub(crate) use depth_copy::DepthCopier;
pub(crate) use frustum::Frustum;
pub(crate) use lamps::LampMaps;
pub(crate) use lens::Viewer;
pub(crate) use lit::cluster_lights;
pub(crate) use plan::{SHADOW_FORMAT, ViewPlan, ViewSources, other_color_formats};
pub(crate) use slab::{Depths, Outlook};

use crate::gpu::{PassFormat, PipelineDesc};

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

/// Where a canvas's pixels go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Destination {
    /// A cascade's layer of the shadow maps.
    Shadow(u32),
    /// A square of one of the layers that lamps share.
    LampMap { layer: u32, corner: UVec2 },
    /// The frame's nth pair of layers for a multiview pass.
    Eyes(usize),
    /// The texture in a slot.
    Texture(usize),
    /// The smaller picture of the 3D scene that the view at this index starts from.
    Reduced(usize),
    /// The picture of a camera that draws pixel art, by the index of the view that fills it.
    Coarse(usize),
    /// The scene stage's colour output.
    SceneColor,
    /// The scene stage's object ids.
    SceneIds,
    /// The ids of instances or of sprites, from a pixel of the target on.
    Pick { of_sprites: bool, corner: UVec2 },
    /// The target itself.
    Gui,
}

/// One render pass.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Canvas {
    pub destination: Destination,
    pub format: PassFormat,
    pub size: UVec2,
    /// Premultiplied.
    pub clear: Vec4,
}

/// One point of view in this frame.
#[derive(Debug)]
pub struct View {
    /// Its place among the frame's views.
    pub(crate) index: usize,
    pub(crate) kind: ViewKind,
    /// Whether its sprites are those of the HUD.
    pub(crate) is_hud: bool,
    pub(crate) camera: Option<CameraHandle>,
    /// The camera's.
    pub(crate) label: Option<Arc<str>>,
    pub(crate) destination: Destination,
    pub(crate) format: PassFormat,
    /// The viewport, in the canvas's pixels.
    pub(crate) origin: UVec2,
    pub(crate) size: UVec2,
    pub(crate) clip_from_view: Mat4,
    pub(crate) frustum: Frustum,
    /// The same in the fixed coordinates that instances are stored in.
    pub(crate) fixed_frustum: Frustum,
    pub(crate) viewer: Viewer,
    pub(crate) backdrop: Backdrop,
    /// No earlier view of its canvas has drawn where it does, so its depth is still as the pass cleared it.
    pub(crate) is_first_here: bool,
    /// The slot of the texture that its camera draws into, and so must not sample.
    pub(crate) target_texture: Option<usize>,
    pub(crate) uniform: GpuView,
}

impl View {
    /// What it is drawn for.
    pub fn kind(&self) -> ViewKind {
        self.kind
    }

    /// The camera that it belongs to. `None` for the default camera, the GUI and a point or spot light's shadows.
    pub fn camera(&self) -> Option<CameraHandle> {
        self.camera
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

    /// The same for a point in fixed coordinates, with what rounding took from it.
    #[inline]
    pub(crate) fn fixed_depth_of(&self, point: Vec3, remainder: Vec3) -> f32 {
        let GpuView { fixed_anchor, eyes: [eye, _], forward, .. } = &self.uniform;
        (point - fixed_anchor + remainder - eye.place.truncate()).dot(*forward)
    }

    pub(crate) fn clip_from_fixed(&self) -> Mat4 {
        anchor::counted_from(self.uniform.eyes[0].clip_from_anchor, self.uniform.fixed_anchor.as_dvec3())
    }

    /// Whether any of a box in world space may be in sight.
    pub fn sees(&self, bounds: Aabb) -> bool {
        self.frustum.touches_corners(bounds)
    }

    /// Whether features queue for it. The others only show what has been drawn for another.
    pub(crate) fn has_items(&self) -> bool {
        !matches!(self.backdrop, Backdrop::SideBySide(_) | Backdrop::Enlarged(_))
            && !matches!(self.destination, Destination::Reduced(_))
    }

    /// Whether it lights meshes. Other views of colour show what another has drawn.
    pub(crate) fn shades(&self) -> bool {
        self.kind == ViewKind::Color
            && !matches!(self.backdrop, Backdrop::SideBySide(_) | Backdrop::Stretched(_) | Backdrop::Enlarged(_))
    }

    /// Whether its opaque phase is drawn with ambient occlusion. A twin draws that of its owner.
    pub(crate) fn has_ambient_occlusion(&self) -> bool {
        self.shades() && self.uniform.occlusion_strength > 0.0
    }

    /// A pre-pass comes before the whole of a canvas, so another view in between would spoil it. A twin has its own canvas.
    pub(crate) fn allows_prepass(&self) -> bool {
        let has_room = match self.backdrop {
            Backdrop::Stretched(_) => true,
            Backdrop::SideBySide(_) => false,
            _ => self.is_first_here,
        };
        has_room && self.kind == ViewKind::Color && !self.format.multiview
    }
}

/// The same pipeline for drawing in views: its WGSL can read `view`, and its own groups follow that one.
pub(crate) fn in_views(mut desc: PipelineDesc, view_layout: &wgpu::BindGroupLayout) -> PipelineDesc {
    desc.shader = desc.shader.and_built_in(&[framewright_shaders::VIEW]);
    desc.bind_groups.insert(0, view_layout.clone());
    desc
}
