//! Where a camera's viewport lands on a canvas.

use framewright_protocol::Viewport;
use glam::{UVec2, Vec2, Vec4};

use super::{Canvas, Destination, ViewKind, lens::Framing};
use crate::gpu::PassFormat;

/// A canvas, and the part of the cameras' target that it shows.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub canvas: Canvas,
    pub kind: ViewKind,
    /// Whether its views show the cameras' HUDs.
    pub is_hud: bool,
    /// The texture whose cameras are wanted, or `None` for the renderer's target.
    pub texture: Option<usize>,
    /// What viewports and sprites are measured against.
    pub target_size: Vec2,
    /// From the target's pixels to the canvas's: first add `shift`, then multiply by `zoom`.
    pub shift: Vec2,
    pub zoom: Vec2,
    pub allows_multiview: bool,
    /// The scale of its 3D scene, unless that is drawn at full size.
    pub scale_percent: Option<u32>,
}

impl Placement {
    /// A canvas that is the whole of its target, pixel for pixel.
    pub fn whole(destination: Destination, kind: ViewKind, format: PassFormat, size: UVec2) -> Self {
        Self {
            canvas: Canvas { destination, format, size, clear: Vec4::ZERO },
            kind,
            is_hud: false,
            texture: None,
            target_size: size.as_vec2(),
            shift: Vec2::ZERO,
            zoom: Vec2::ONE,
            allows_multiview: false,
            scale_percent: None,
        }
    }

    /// The same canvas, stretched over a target of another size.
    pub fn stretched_over(self, target_size: UVec2) -> Self {
        let target_size = target_size.as_vec2();
        Self { target_size, zoom: self.canvas.size.as_vec2() / target_size, ..self }
    }

    /// The same canvas, showing a target from `corner` on.
    pub fn cut_from(self, target_size: UVec2, corner: UVec2) -> Self {
        Self { target_size: target_size.as_vec2(), shift: -corner.as_vec2(), ..self }
    }

    /// All of the canvas.
    pub fn bounds(&self) -> Area {
        Area { min: Vec2::ZERO, max: self.canvas.size.as_vec2() }
    }

    /// The part of the canvas that shows the target.
    pub fn on_target(&self) -> Option<Area> {
        self.area_of(Viewport::FULL).within(self.bounds())
    }

    pub fn area_of(&self, viewport: Viewport) -> Area {
        let (origin, size) = match viewport {
            Viewport::Pixels(rect) => (rect.origin, rect.size),
            Viewport::Fraction(rect) => (rect.origin * self.target_size, rect.size * self.target_size),
            _ => (Vec2::ZERO, self.target_size),
        };
        let [min, max] = [origin, origin + size].map(|corner| ((corner.round() + self.shift) * self.zoom).round());
        Area { min, max }
    }

    /// How to draw the `shown` part of a picture that fills `whole`.
    pub fn framing(&self, whole: Area, shown: Area) -> Framing {
        let shift = ((whole.min + whole.max) - (shown.min + shown.max)) / shown.size() * Vec2::new(1.0, -1.0);
        Framing { size: whole.size() / self.zoom, crop: (whole.size() / shown.size(), shift) }
    }
}

/// A rectangle of whole pixels, which may reach outside its canvas.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Area {
    pub min: Vec2,
    pub max: Vec2,
}

impl Area {
    pub fn size(self) -> Vec2 {
        self.max - self.min
    }

    /// The part that lies in `other`, if that is a pixel or more.
    pub fn within(self, other: Self) -> Option<Self> {
        let shared = Self { min: self.min.max(other.min), max: self.max.min(other.max) };
        (self.size().is_finite() && shared.size().cmpge(Vec2::ONE).all()).then_some(shared)
    }

    /// Left and right, of one size. If the width is odd, the right one sticks out by a pixel.
    pub fn halves(self) -> [Self; 2] {
        let width = (self.size().x / 2.0).ceil();
        [0.0, width].map(|offset| {
            let left = self.min.x + offset;
            Self { min: self.min.with_x(left), max: self.max.with_x(left + width) }
        })
    }
}
