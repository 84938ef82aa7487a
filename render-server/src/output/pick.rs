//! What is drawn for a pick, and how its pixel and depth lead back to a point of the world.

use std::ops::Range;

use framewright_protocol::{Area, CameraHandle, WindowId};
use glam::{DVec2, DVec3, Mat4, UVec2, Vec3};

/// What a pick's canvas holds. A pick of an instance has two.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PickKind {
    /// A slot plus one, and a depth.
    Instance,
    /// A view's index plus one, and a normal.
    Normal,
    /// A slot plus one.
    Sprite,
}

/// The views that draw a part of a window for picks.
pub(crate) struct PickViews {
    pub window: WindowId,
    pub kind: PickKind,
    pub corner: UVec2,
    pub size: UVec2,
    pub views: Range<usize>,
}

/// What a pick keeps of a view until its answer is back.
#[derive(Clone, Copy)]
pub(crate) struct PickLens {
    pub view: usize,
    pub camera: Option<CameraHandle>,
    /// In the window's pixels.
    pub area: Area,
    pub clip_from_view: Mat4,
    /// In fixed coordinates.
    pub eye: DVec3,
    /// Right, up and forward.
    pub axes: [Vec3; 3],
}

impl PickLens {
    /// In fixed coordinates.
    pub fn point_at(&self, pixel: UVec2, depth: f32) -> DVec3 {
        let uv = (pixel.as_dvec2() + 0.5 - self.area.origin.as_dvec2()) / self.area.size.as_dvec2();
        let (lens, ahead) = (self.clip_from_view.as_dmat4(), DVec3::NEG_Z * f64::from(depth));
        let on_axis = lens * ahead.extend(1.0);
        let clip = (uv - 0.5) * DVec2::new(2.0, -2.0) * on_axis.w;
        let aside = (clip - DVec2::new(on_axis.x, on_axis.y)) / DVec2::new(lens.x_axis.x, lens.y_axis.y);
        let [right, up, forward] = self.axes.map(|axis| axis.as_dvec3());
        self.eye + right * aside.x + up * aside.y - forward * ahead.z
    }
}
