//! Points of view.

use glam::{Affine2, Affine3, Vec2, Vec3};

use super::{bounds::Rect, color::Color, fog::Fog, instance::LayerMask, texture::TextureHandle, transform::Transform};
use crate::{handle::Handle, window::WindowId};

/// Names a [`Camera`].
pub type CameraHandle = Handle<Camera>;

/// A point of view, which looks along its local -Z with +Y up.
///
/// If no camera draws to the main window, that shows the scene through [`Camera::default`].
///
/// ```
/// # use framewright_protocol::*;
/// # use glam::*;
/// let player = Camera::perspective(1.0).looking_at(Vec3::new(0.0, 2.0, 5.0), Vec3::ZERO);
/// let corner = Viewport::Fraction(Rect::new(0.75, 0.0, 0.25, 0.25));
/// let map = Camera::orthographic(40.0).looking_at(Vec3::Y * 50.0, Vec3::ZERO).with_viewport(corner).with_order(1);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Where it is.
    pub world_from_view: Affine3,
    /// How it flattens the world. The aspect ratio is the viewport's.
    pub projection: Projection,
    /// What shows where nothing is drawn.
    pub background: Background,
    /// Multiplies all light. See [`Camera::with_ev100`] for scenes in real-world units.
    pub exposure: f32,
    /// Finds the exposure from the picture, in place of `exposure`.
    pub auto_exposure: Option<AutoExposure>,
    /// The part of the target that it fills.
    pub viewport: Viewport,
    /// Cameras with a higher order draw later. Those with a texture as their target draw before the rest.
    pub order: i32,
    /// Which instances and sprites it sees.
    pub mask: LayerMask,
    /// A texture from [`Texture::render_target`](crate::Texture::render_target) to draw into
    /// instead of the renderer's target. The camera does not see what shows that texture.
    pub target: Option<TextureHandle>,
    /// The window that it draws in, unless it has a `target`. It costs nothing while that is closed or hidden.
    pub window: WindowId,
    /// Draws a stereo pair side by side, left eye first, with the eyes this many metres apart.
    pub eye_separation: Option<f32>,
    /// Scrolls, zooms and turns the sprites: from their plane to the viewport's pixels.
    pub viewport_from_sprites: Affine2,
    /// Takes the HUD's sprites to the viewport's pixels. A camera that draws into a texture shows no HUD.
    pub viewport_from_hud: Affine2,
    /// Above 1, it draws pixel art: each of its pixels is this many of the target's wide and high. They scroll with the sprites.
    pub pixel_size: u32,
    /// Darkens corners and creases.
    pub ambient_occlusion: Option<AmbientOcclusion>,
    /// Hides what is far away.
    pub fog: Option<Fog>,
    /// Off, no shadow map is drawn for it, and every light shines through everything.
    pub shows_shadows: bool,
    /// Off, no point or spot light shines for it.
    pub shows_lamps: bool,
    /// Off, no bounced light is worked out for it, and the environment reaches every surface.
    pub shows_bounced_light: bool,
    /// Shows its meshes in false colours.
    pub debug_view: Option<DebugView>,
}

/// What a camera shows of its meshes in place of their materials. Lines, outlines, the HUD and the GUI are drawn as ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DebugView {
    /// The edges of triangles in white, on grey surfaces that hide those behind.
    Wireframe,
    /// The normals in the world, with normal maps: -1 to 1 along X, Y and Z as 0 to 255 in red, green and blue.
    Normals,
    /// How many surfaces cover each pixel, hidden or not: from dark red for one, through orange and yellow, to white for 64.
    Overdraw,
    /// How many lights have each pixel in range, besides the sun: grey for none, then blue, cyan, green, yellow for 4 to 7, red
    /// for 8 to 15, and white for more.
    Lights,
    /// Each instance's level of detail: grey for the finest, then blue, cyan, green, yellow, red and white.
    LevelOfDetail,
}

impl DebugView {
    /// Each of them.
    pub const ALL: [Self; 5] = [Self::Wireframe, Self::Normals, Self::Overdraw, Self::Lights, Self::LevelOfDetail];
}

/// Brings a camera's picture towards a middle brightness as game time passes. Dim scenes are left somewhat dark.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct AutoExposure {
    /// Makes the picture this many stops brighter.
    pub compensation: f32,
    /// The exposure value at ISO 100 for the darkest scene that it adapts to.
    pub min_ev100: f32,
    /// The exposure value at ISO 100 for the brightest scene that it adapts to.
    pub max_ev100: f32,
    /// The seconds in which it goes half the way to a brighter scene. A darker one takes twice as long.
    pub half_life: f32,
}

impl AutoExposure {
    /// Makes the picture this many stops brighter.
    #[must_use]
    pub const fn with_compensation(self, stops: f32) -> Self {
        Self { compensation: stops, ..self }
    }

    /// Keeps it between two exposure values at ISO 100.
    #[must_use]
    pub const fn with_range(self, min_ev100: f32, max_ev100: f32) -> Self {
        Self { min_ev100, max_ev100, ..self }
    }
}

impl Default for AutoExposure {
    /// From moonlight, at EV -4, to snow in sunlight, at 18, with a half-life of a quarter of a second.
    fn default() -> Self {
        Self { compensation: 0.0, min_ev100: -4.0, max_ev100: 18.0, half_life: 0.25 }
    }
}

/// What [`Camera::exposure`] is at an exposure value. By ISO 12232's saturation-based speed, a sensor clips at 1.2 * 2^EV nits.
pub fn exposure_at(ev100: f32) -> f32 {
    1.0 / (1.2 * ev100.exp2())
}

/// Keeps the environment's light from where nearby surfaces are in its way, as far as the camera can see those.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct AmbientOcclusion {
    /// How far away a surface can be in the way, in metres.
    pub radius: f32,
    /// The share of the light that arrives is raised to this power. 0 changes nothing, and 2 is darker than life.
    pub strength: f32,
}

impl AmbientOcclusion {
    /// From surfaces up to `radius` metres away, at a strength of 1.
    pub const fn within(radius: f32) -> Self {
        Self { radius, strength: 1.0 }
    }
}

/// How a camera flattens the world. Distances are in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Projection {
    /// Farther things look smaller.
    Perspective {
        /// The vertical field of view, in radians.
        fov_y: f32,
        /// The nearest that it sees.
        near: f32,
        /// The farthest. It can be infinite, at no cost in precision, since depth is reversed.
        far: f32,
    },
    /// Size does not depend on distance.
    Orthographic {
        /// How much of the world fits from top to bottom.
        height: f32,
        /// The nearest that it sees, which can lie behind it.
        near: f32,
        /// The farthest.
        far: f32,
    },
}

/// What a camera shows where nothing is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Background {
    /// One colour, which can be transparent.
    Color(Color),
    /// The scene's environment.
    Sky,
    /// Whatever earlier cameras drew there.
    Keep,
}

/// A part of the target. What falls outside the target is cut off.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Viewport {
    /// In fractions of the target's size, so that it follows a resize.
    Fraction(Rect),
    /// In pixels.
    Pixels(Rect),
}

impl Viewport {
    /// The whole target.
    pub const FULL: Self = Self::Fraction(Rect::new(0.0, 0.0, 1.0, 1.0));
}

impl Default for Camera {
    /// Looks at the origin from a few metres away and a little above.
    fn default() -> Self {
        Self::perspective(45_f32.to_radians()).looking_at(Vec3::new(0.0, 1.6, 3.6), Vec3::ZERO)
    }
}

impl Camera {
    /// At the origin, with a vertical field of view in radians. It sees from 0.1 metres on.
    pub const fn perspective(fov_y: f32) -> Self {
        Self::new(Projection::Perspective { fov_y, near: 0.1, far: f32::INFINITY })
    }

    /// At the origin, seeing `height` metres from top to bottom, and a kilometre ahead.
    pub const fn orthographic(height: f32) -> Self {
        Self::new(Projection::Orthographic { height, near: 0.0, far: 1000.0 })
    }

    /// At the origin, filling the target, against a dark slate background.
    pub const fn new(projection: Projection) -> Self {
        Self {
            world_from_view: Affine3::IDENTITY,
            projection,
            background: Background::Color(Color::linear(0.018, 0.022, 0.032)),
            exposure: 1.0,
            auto_exposure: None,
            viewport: Viewport::FULL,
            order: 0,
            mask: LayerMask::ALL,
            target: None,
            window: WindowId::MAIN,
            eye_separation: None,
            viewport_from_sprites: Affine2::IDENTITY,
            viewport_from_hud: Affine2::IDENTITY,
            pixel_size: 1,
            ambient_occlusion: None,
            fog: None,
            shows_shadows: true,
            shows_lamps: true,
            shows_bounced_light: true,
            debug_view: None,
        }
    }

    /// Places the camera at `eye`, looking at `target` with +Y up.
    #[must_use]
    pub fn looking_at(self, eye: Vec3, target: Vec3) -> Self {
        Self { world_from_view: Transform::from_translation(eye).looking_at(target).into(), ..self }
    }

    /// Sets the background.
    #[must_use]
    pub fn with_background(self, background: impl Into<Background>) -> Self {
        Self { background: background.into(), ..self }
    }

    /// Sets the exposure from a photographer's exposure value at ISO 100: about 15 in sunlight, and 7 indoors.
    #[must_use]
    pub fn with_ev100(self, ev100: f32) -> Self {
        Self { exposure: exposure_at(ev100), ..self }
    }

    /// Makes the exposure follow the picture's brightness, as an eye does.
    #[must_use]
    pub const fn with_auto_exposure(self, auto_exposure: AutoExposure) -> Self {
        Self { auto_exposure: Some(auto_exposure), ..self }
    }

    /// Sets the part of the target that the camera fills.
    #[must_use]
    pub const fn with_viewport(self, viewport: Viewport) -> Self {
        Self { viewport, ..self }
    }

    /// Sets the camera's place in the drawing order.
    #[must_use]
    pub const fn with_order(self, order: i32) -> Self {
        Self { order, ..self }
    }

    /// Sets which layers the camera sees.
    #[must_use]
    pub const fn with_mask(self, mask: LayerMask) -> Self {
        Self { mask, ..self }
    }

    /// Makes the camera draw into a texture.
    #[must_use]
    pub const fn with_target(self, texture: TextureHandle) -> Self {
        Self { target: Some(texture), ..self }
    }

    /// Makes it draw in another of the renderer's windows.
    #[must_use]
    pub const fn with_window(self, window: WindowId) -> Self {
        Self { window, ..self }
    }

    /// The window that it draws in, or `None` if it draws into a texture.
    #[doc(hidden)]
    pub fn shown_in(&self) -> Option<WindowId> {
        self.target.is_none().then_some(self.window)
    }

    /// Makes the camera a stereo pair, with the eyes `metres` apart.
    #[must_use]
    pub const fn with_stereo(self, metres: f32) -> Self {
        Self { eye_separation: Some(metres), ..self }
    }

    /// Makes the camera's pixels `pixel_size` of the target's wide and high.
    #[must_use]
    pub const fn with_pixel_size(self, pixel_size: u32) -> Self {
        Self { pixel_size, ..self }
    }

    /// Darkens corners and creases.
    #[must_use]
    pub const fn with_ambient_occlusion(self, occlusion: AmbientOcclusion) -> Self {
        Self { ambient_occlusion: Some(occlusion), ..self }
    }

    /// Adds fog. The background stays as it is, so it mostly wants the fog's colour.
    #[must_use]
    pub const fn with_fog(self, fog: Fog) -> Self {
        Self { fog: Some(fog), ..self }
    }

    /// Sets whether it shows shadows.
    #[must_use]
    pub const fn with_shadows(self, shows_shadows: bool) -> Self {
        Self { shows_shadows, ..self }
    }

    /// Sets whether point and spot lights shine for it.
    #[must_use]
    pub const fn with_lamps(self, shows_lamps: bool) -> Self {
        Self { shows_lamps, ..self }
    }

    /// Sets whether it shows the scene's bounced light.
    #[must_use]
    pub const fn with_bounced_light(self, shows_bounced_light: bool) -> Self {
        Self { shows_bounced_light, ..self }
    }

    /// Shows its meshes in false colours, or with `None` as they are.
    #[must_use]
    pub fn with_debug_view(self, debug_view: impl Into<Option<DebugView>>) -> Self {
        Self { debug_view: debug_view.into(), ..self }
    }

    /// Where a point of the world appears in a viewport of `size` pixels, counted from its top left
    /// as sprites are. It can lie outside the viewport. `None` if it is nearer or farther than the camera sees.
    pub fn project(&self, point: Vec3, size: Vec2) -> Option<Vec2> {
        // As in drawing, the pose's scale does not count.
        let Affine3 { matrix3, translation } = self.world_from_view;
        let back = matrix3.z_axis.normalize();
        let right = matrix3.y_axis.cross(back).normalize();
        let offset = point - translation;
        let depth = -offset.dot(back);
        let (height, near, far) = match self.projection {
            Projection::Perspective { fov_y, near, far } => (2.0 * (fov_y / 2.0).tan() * depth, near, far),
            Projection::Orthographic { height, near, far } => (height, near, far),
        };
        let pixel = size / 2.0 + Vec2::new(offset.dot(right), offset.dot(right.cross(back))) * (size.y / height);
        ((near..=far).contains(&depth) && pixel.is_finite()).then_some(pixel)
    }
}

impl From<Color> for Background {
    fn from(color: Color) -> Self {
        Self::Color(color)
    }
}

/// Whether a camera can look from `world_from_view`: it and its inverse are finite.
pub fn is_valid_camera_pose(world_from_view: &Affine3) -> bool {
    world_from_view.is_finite()
        && world_from_view.matrix3.determinant().is_normal()
        && world_from_view.inverse().is_finite()
}
