//! Where a camera's viewport lands on a canvas.

use framewright_protocol::{Area, Camera, Viewport, WindowId};
use glam::{UVec2, Vec2, Vec4};

use super::{ViewId, ViewKind, lens::Framing};
use crate::gpu::PassFormat;

/// What some views draw into, and the part of their cameras' target that it shows.
#[derive(Clone, Copy)]
pub(super) struct Canvas {
    /// What its views' ids have in common.
    pub id: ViewId,
    pub format: PassFormat,
    pub size: UVec2,
    /// The first of the frame's views that may be on it.
    pub first_view: usize,
    /// The slot of the texture whose cameras are wanted, if not those of a window.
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

impl Canvas {
    /// One that is the whole of its target, pixel for pixel.
    pub fn whole(kind: ViewKind, window: Option<WindowId>, format: PassFormat, size: UVec2) -> Self {
        Self {
            id: ViewId {
                kind,
                is_hud: false,
                window,
                camera: None,
                light: None,
                part: 0,
                pick: None,
                is_for_normals: false,
            },
            format,
            size,
            first_view: usize::MAX,
            texture: None,
            target_size: size.as_vec2(),
            shift: Vec2::ZERO,
            zoom: Vec2::ONE,
            allows_multiview: false,
            scale_percent: None,
        }
    }

    /// Stretches it over a target of another size.
    pub fn stretched_over(self, target_size: UVec2) -> Self {
        let target_size = target_size.as_vec2();
        Self { target_size, zoom: self.size.as_vec2() / target_size, ..self }
    }

    /// Makes it show a target from `corner` on, for a pick.
    pub fn cut_from(self, target_size: UVec2, corner: UVec2) -> Self {
        let id = ViewId { pick: Some(corner), ..self.id };
        Self { id, target_size: target_size.as_vec2(), shift: -corner.as_vec2(), ..self }
    }

    /// Makes its views those of an eye, a cascade or a lamp's face.
    pub fn for_part(self, light: Option<usize>, part: usize) -> Self {
        Self { id: ViewId { light, part, ..self.id }, ..self }
    }

    pub fn bounds(&self) -> PixelRect {
        PixelRect { min: Vec2::ZERO, max: self.size.as_vec2() }
    }

    /// The part of it that shows the target.
    pub fn on_target(&self) -> Option<PixelRect> {
        self.rect_of(Viewport::FULL).within(self.bounds())
    }

    pub fn rect_of(&self, viewport: Viewport) -> PixelRect {
        let (origin, size) = match viewport {
            Viewport::Pixels(rect) => (rect.origin, rect.size),
            Viewport::Fraction(rect) => (rect.origin * self.target_size, rect.size * self.target_size),
            _ => (Vec2::ZERO, self.target_size),
        };
        let [min, max] = [origin, origin + size].map(|corner| ((corner.round() + self.shift) * self.zoom).round());
        PixelRect { min, max }
    }

    /// The pixels of the target that an area of it shows.
    pub fn in_target(&self, area: Area) -> Area {
        let [start, end] = [area.origin, area.end()].map(|at| (at.as_vec2() / self.zoom).round().min(self.target_size));
        Area { origin: start.as_uvec2(), size: (end - start).as_uvec2() }
    }

    /// How to draw the `shown` part of a picture that fills `whole`.
    pub fn framing(&self, whole: PixelRect, shown: PixelRect) -> Framing {
        let shift = ((whole.min + whole.max) - (shown.min + shown.max)) / shown.size() * Vec2::new(1.0, -1.0);
        Framing { size: whole.size() / self.zoom, crop: (whole.size() / shown.size(), shift) }
    }

    /// The small canvas of a camera that draws pixel art, whose picture fills `whole` of this one and is `shown` in part.
    ///
    /// It has a texel for each of the camera's pixels, and one to spare. That grid is pinned to the sprites' plane, so
    /// scrolling never changes which texel of a sprite a pixel shows. What is left of the scroll, which this rounds, slides
    /// the enlarged picture by whole pixels of the target. Also returns where the whole picture lies on the small canvas,
    /// and the origin and size of what is shown of that.
    pub fn for_pixel_art(&self, camera: &mut Camera, whole: PixelRect, shown: PixelRect) -> (Self, PixelRect, Vec4) {
        let scroll = &mut camera.viewport_from_sprites.translation;
        *scroll = scroll.round();
        // These are in the target's pixels, from the viewport's corner.
        let (step, first, size) =
            (camera.pixel_size as f32, (shown.min - whole.min) / self.zoom, shown.size() / self.zoom);
        let spare = (first - *scroll).rem_euclid(Vec2::splat(step));
        let corner = first - spare;
        let small = Self { size: ((size / step).ceil() + 1.0).as_uvec2(), zoom: Vec2::splat(step.recip()), ..*self };
        let whole = PixelRect { min: -corner / step, max: (whole.size() / self.zoom - corner) / step };
        (small, whole, Vec4::from((spare, size)) / step)
    }
}

/// A rectangle of whole pixels, which may reach outside its canvas.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct PixelRect {
    pub min: Vec2,
    pub max: Vec2,
}

impl PixelRect {
    pub fn size(self) -> Vec2 {
        self.max - self.min
    }

    /// For one that lies within its canvas.
    pub fn to_area(self) -> Area {
        Area { origin: self.min.as_uvec2(), size: self.size().as_uvec2() }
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
