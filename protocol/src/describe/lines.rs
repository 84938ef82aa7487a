//! Lines for tools and for debugging: gizmos, grids, paths and bounds.

use std::{f32::consts::TAU, sync::Arc};

use glam::{Affine3, Vec2, Vec3};

use super::{bounds::Aabb, color::Color, instance::LayerMask};
use crate::handle::Handle;

/// Names a set of [`Lines`].
pub type LinesHandle = Handle<Lines>;

const CIRCLE_SEGMENTS: u32 = 48;
const MAX_GRID_CELLS: u32 = 4096;

/// Smooth lines of one width in pixels. They are drawn over the finished picture, in exactly their colours.
///
/// ```
/// # use framewright_protocol::*;
/// # use glam::*;
/// let axes = Lines::new(3.0).line(Vec3::ZERO, Vec3::X, Color::RED).line(Vec3::ZERO, Vec3::Y, Color::GREEN).showing_through();
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lines {
    /// Later ones lie over earlier ones.
    pub segments: Arc<Vec<Segment>>,
    /// Places the segments.
    pub world_from_local: Affine3,
    /// In pixels, up to [`Self::MAX_WIDTH`]. Under 1, they are fainter and no thinner.
    pub width: f32,
    /// Whether they show through meshes.
    pub shows_through: bool,
    /// Which cameras see them.
    pub mask: LayerMask,
}

/// One of a set of [`Lines`].
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Segment {
    /// Where it starts.
    pub from: Vec3,
    /// Where it ends. Both ends are round, so one with no length is a dot.
    pub to: Vec3,
    /// Its colour.
    pub color: Color,
}

impl Lines {
    /// The most sets in a scene.
    pub const MAX_SETS: u32 = 65_536;
    /// In pixels.
    pub const MAX_WIDTH: f32 = 1000.0;

    /// None yet. They will be `width` pixels wide, and hidden by meshes.
    pub fn new(width: f32) -> Self {
        let (segments, world_from_local) = (Arc::default(), Affine3::IDENTITY);
        Self { segments, world_from_local, width, shows_through: false, mask: LayerMask::DEFAULT }
    }

    /// Adds a straight line.
    #[must_use]
    pub fn line(self, from: Vec3, to: Vec3, color: Color) -> Self {
        self.path([from, to], color)
    }

    /// Adds a line from each point to the next.
    #[must_use]
    pub fn path(mut self, points: impl IntoIterator<Item = Vec3>, color: Color) -> Self {
        let mut points = points.into_iter();
        let Some(mut last) = points.next() else { return self };
        let segments = points.map(|to| Segment { from: std::mem::replace(&mut last, to), to, color });
        Arc::make_mut(&mut self.segments).extend(segments);
        self
    }

    /// Adds the twelve edges of a box.
    #[must_use]
    pub fn cuboid(self, Aabb { min, max }: Aabb, color: Color) -> Self {
        let corner = |bits: u32| Vec3::select([1, 2, 4].map(|bit| bits & bit != 0).into(), max, min);
        let edges = (0..8).flat_map(|from| [1, 2, 4].map(|bit| (from, from | bit))).filter(|(from, to)| from != to);
        edges.fold(self, |lines, (from, to)| lines.line(corner(from), corner(to), color))
    }

    /// Adds a circle that lies across `axis`.
    #[must_use]
    pub fn circle(self, center: Vec3, axis: Vec3, radius: f32, color: Color) -> Self {
        let (right, up) = axis.normalize_or(Vec3::Y).any_orthonormal_pair();
        let turned = |step| Vec2::from_angle(TAU * (step % CIRCLE_SEGMENTS) as f32 / CIRCLE_SEGMENTS as f32) * radius;
        self.path((0..=CIRCLE_SEGMENTS).map(turned).map(|at| center + right * at.x + up * at.y), color)
    }

    /// Adds a circle around each axis.
    #[must_use]
    pub fn sphere(self, center: Vec3, radius: f32, color: Color) -> Self {
        Vec3::AXES.into_iter().fold(self, |lines, axis| lines.circle(center, axis, radius, color))
    }

    /// Adds a square grid at Y = 0 around the origin, with up to 4,096 `cells` along a side, each `spacing` metres wide.
    #[must_use]
    pub fn grid(self, cells: u32, spacing: f32, color: Color) -> Self {
        let cells = cells.min(MAX_GRID_CELLS);
        let half = cells as f32 * spacing / 2.0;
        (0..=cells).map(|step| step as f32 * spacing - half).fold(self, |lines, at| {
            let ends = [-half, half];
            lines.path(ends.map(|x| Vec3::new(x, 0.0, at)), color).path(ends.map(|z| Vec3::new(at, 0.0, z)), color)
        })
    }

    /// Places all the segments.
    #[must_use]
    pub fn with_transform(self, world_from_local: impl Into<Affine3>) -> Self {
        Self { world_from_local: world_from_local.into(), ..self }
    }

    /// Makes them show through meshes.
    #[must_use]
    pub fn showing_through(self) -> Self {
        Self { shows_through: true, ..self }
    }

    /// Sets which cameras see them.
    #[must_use]
    pub fn with_mask(self, mask: LayerMask) -> Self {
        Self { mask, ..self }
    }

    /// Each segment as it lies in the world.
    #[doc(hidden)]
    pub fn placed(&self) -> impl ExactSizeIterator<Item = Line> {
        let Self { world_from_local, width, shows_through, mask, .. } = *self;
        self.segments.iter().map(move |&Segment { from, to, color }| {
            let [from, to] = [from, to].map(|end| world_from_local.transform_point3(end));
            Line { from, to, color, width, shows_through, mask }
        })
    }
}

/// A segment in the world, with all that its set says of it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Line {
    pub from: Vec3,
    pub to: Vec3,
    pub color: Color,
    pub width: f32,
    pub shows_through: bool,
    pub mask: LayerMask,
}

impl Line {
    /// A pixel wide, hidden by meshes, and on the default layer.
    pub const fn new(from: Vec3, to: Vec3, color: Color) -> Self {
        Self { from, to, color, width: 1.0, shows_through: false, mask: LayerMask::DEFAULT }
    }
}
