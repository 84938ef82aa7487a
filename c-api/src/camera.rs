//! Cameras

use bytemuck::{CheckedBitPattern, NoUninit};
use framewright::{
    AmbientOcclusion, AutoExposure, Background, Camera, Color, DebugView, Fog, Projection, Viewport, WindowId,
    glam::Vec2,
};

use crate::{
    boundary::{Error, In, Mirror, Out, Raw, Result},
    handle::{fw_camera, fw_renderer, fw_scene, fw_texture},
    math::{fw_affine2, fw_color, fw_mat4, fw_rect, fw_vec2, fw_vec3},
    status::{call, fw_status},
};

/// How a camera flattens the world. The aspect ratio is its viewport's.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_projection {
    /// Whether size does not depend on distance. It does by default.
    pub is_orthographic: Raw<bool>,
    /// The vertical field of view in perspective, in radians. 45 degrees by default.
    pub fov_y: f32,
    /// How many metres an orthographic camera sees from top to bottom, 10 by default.
    pub height: f32,
    /// The nearest that it sees, 0.1 metres by default.
    pub near_plane: f32,
    /// The farthest that it sees. It is infinite by default, which for an orthographic camera is a kilometre.
    pub far_plane: f32,
}

impl Mirror<Projection> for fw_projection {
    fn of(rust: &Projection) -> Self {
        let (is_orthographic, fov_y, height, near_plane, far_plane) = match *rust {
            Projection::Orthographic { height, near, far } => (true, 45_f32.to_radians(), height, near, far),
            Projection::Perspective { fov_y, near, far } => (false, fov_y, 10.0, near, far),
            _ => return Self::of(&Camera::default().projection),
        };
        Self { is_orthographic: is_orthographic.into(), fov_y, height, near_plane, far_plane }
    }

    fn read(&self) -> Result<Projection> {
        let Self { fov_y, height, near_plane: near, far_plane: far, .. } = *self;
        Ok(if field!(self.is_orthographic) {
            Projection::Orthographic { height, near, far: if far == f32::INFINITY { 1000.0 } else { far } }
        } else {
            Projection::Perspective { fov_y, near, far }
        })
    }
}

/// What a camera shows where nothing is drawn.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_background {
    /// Its `background_color`, which can be transparent.
    Color,
    /// The scene's environment.
    Sky,
    /// Whatever earlier cameras drew there.
    Keep,
}

/// A part of a window or a texture. What falls outside that is cut off.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_viewport {
    /// All of it by default.
    pub rect: fw_rect,
    /// By default `rect` is in fractions of the size, so that it follows a resize.
    pub is_in_pixels: Raw<bool>,
}

impl Mirror<Viewport> for fw_viewport {
    fn of(rust: &Viewport) -> Self {
        let (Viewport::Fraction(rect) | Viewport::Pixels(rect)) = rust else { return Self::of(&Viewport::FULL) };
        Self { rect: Mirror::of(rect), is_in_pixels: matches!(rust, Viewport::Pixels(_)).into() }
    }

    fn read(&self) -> Result<Viewport> {
        let rect = field!(self.rect);
        Ok(if field!(self.is_in_pixels) { Viewport::Pixels(rect) } else { Viewport::Fraction(rect) })
    }
}

/// What a camera shows of its meshes in place of their materials.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_debug_view {
    /// It shows their materials.
    None,
    /// The edges of triangles.
    Wireframe,
    /// The normals in the world, with normal maps.
    Normals,
    /// How many surfaces cover each pixel: from dark red for one to white for 64.
    Overdraw,
    /// How many lights have each pixel in range: grey for none, then from blue through red to white.
    Lights,
    /// Each instance's level of detail: grey for the finest, then from blue through red to white.
    LevelOfDetail,
}

choices!(fw_debug_view = DebugView [Wireframe, Normals, Overdraw, Lights, LevelOfDetail] or None);

/// Brings a camera's picture towards a middle brightness as game time passes.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_auto_exposure {
    /// Off by default.
    pub enabled: Raw<bool>,
    /// Makes the picture this many stops brighter.
    pub compensation: f32,
    /// The exposure value at ISO 100 for the darkest scene that it adapts to.
    pub min_ev100: f32,
    /// The exposure value at ISO 100 for the brightest scene that it adapts to.
    pub max_ev100: f32,
    /// The seconds in which it goes half the way to a brighter scene. A darker one takes twice as long.
    pub half_life: f32,
}

optional!(
    fw_auto_exposure = AutoExposure [compensation, min_ev100, max_ev100, half_life],
    AutoExposure::default()
);

/// Darkens corners and creases.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_ambient_occlusion {
    /// Off by default.
    pub enabled: Raw<bool>,
    /// How far away a surface can be in the way, 0.5 metres by default.
    pub radius: f32,
    /// 0 changes nothing, 1 is the default, and 2 is darker than life.
    pub strength: f32,
}

optional!(
    fw_ambient_occlusion = AmbientOcclusion [radius, strength],
    AmbientOcclusion::within(0.5)
);

/// Fades surfaces into one colour, the more the farther they are. Distances are in metres.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_fog {
    /// Off by default.
    pub enabled: Raw<bool>,
    /// White by default. Its alpha is the most that it hides. Under an atmosphere, it multiplies the horizon's colour.
    pub color: fw_color,
    /// The distance over which it hides 95% of what is behind it, 100 by default.
    pub visibility: f32,
    /// The air is clear up to this far from the camera.
    pub start: f32,
    /// The Y at which `visibility` holds.
    pub height: f32,
    /// It is half as thick this much higher. It is infinite by default.
    pub half_height: f32,
}

optional!(
    fw_fog = Fog [color, visibility, start, height, half_height],
    Fog::new(Color::WHITE, 100.0)
);

/// A point of view. The default looks at the origin from a few metres away, and is what a scene with no camera is seen through.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_camera_desc {
    pub struct_size: usize,
    /// Where it is. It looks along its local -Z, with +Y up.
    pub world_from_view: fw_mat4,
    /// How it flattens the world.
    pub projection: fw_projection,
    /// What shows where nothing is drawn.
    pub background: Raw<fw_background>,
    /// A dark slate by default.
    pub background_color: fw_color,
    /// Multiplies all light, by 1 at first. For scenes in real-world units, see `fw_exposure_at`.
    pub exposure: f32,
    /// Finds the exposure from the picture, in place of `exposure`.
    pub auto_exposure: fw_auto_exposure,
    /// The part of its window or target that it fills.
    pub viewport: fw_viewport,
    /// Cameras with a higher order draw later. Those with a target draw before the rest.
    pub order: i32,
    /// The layers that it sees, one to a bit. All by default.
    pub mask: u32,
    /// A texture with `FW_TEXELS_RENDERED` to draw into. If it is zeroed, the camera draws in its window.
    pub target: fw_texture,
    /// The number of the window that it draws in.
    pub window: u32,
    /// Unless it is `FW_UNSET`, it draws a stereo pair side by side, with the eyes this many metres apart.
    pub eye_separation: f32,
    /// Scrolls, zooms and turns the sprites: from their plane to the viewport's pixels.
    pub viewport_from_sprites: fw_affine2,
    /// Takes the HUD's sprites to the viewport's pixels.
    pub viewport_from_hud: fw_affine2,
    /// Above 1, it draws pixel art: each of its pixels is this many of the window's wide and high.
    pub pixel_size: u32,
    /// Darkens corners and creases.
    pub ambient_occlusion: fw_ambient_occlusion,
    /// Hides what is far away.
    pub fog: fw_fog,
    /// Off, no shadow map is drawn for it.
    pub shows_shadows: Raw<bool>,
    /// Off, no point or spot light shines for it.
    pub shows_lamps: Raw<bool>,
    /// Off, no bounced light is worked out for it.
    pub shows_bounced_light: Raw<bool>,
    /// Shows its meshes in false colours.
    pub debug_view: Raw<fw_debug_view>,
}

mirror!(
    fw_camera_desc = Camera [
        world_from_view, projection, exposure, auto_exposure, viewport, order, mask, target, eye_separation,
        viewport_from_sprites, viewport_from_hud, pixel_size, ambient_occlusion, fog, shows_shadows, shows_lamps,
        shows_bounced_light, debug_view
    ],
    |camera| {
        struct_size: size_of::<Self>(),
        background: match camera.background {
            Background::Sky => fw_background::Sky,
            Background::Keep => fw_background::Keep,
            _ => fw_background::Color,
        }
        .into(),
        background_color: if let Background::Color(color) = camera.background { color } else { Color::BLACK }.into(),
        window: camera.window.0,
    },
    |desc| Camera::default().with_window(WindowId(desc.window)).with_background(match field!(desc.background) {
        fw_background::Color => Background::Color(desc.background_color.into()),
        fw_background::Sky => Background::Sky,
        fw_background::Keep => Background::Keep,
    })
);
descriptor!(fw_camera_desc = Self::of(&Camera::default()));

/// Half a line.
#[repr(C)]
pub struct fw_ray {
    /// Where it starts.
    pub origin: fw_vec3,
    /// Of unit length.
    pub direction: fw_vec3,
}

/// A camera's `exposure` for a photographer's exposure value at ISO 100: about 15 in sunlight, and 7 indoors.
#[unsafe(no_mangle)]
pub extern "C" fn fw_exposure_at(ev100: f32) -> f32 {
    Camera::default().with_ev100(ev100).exposure
}

/// Adds a camera.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_camera(scene: fw_scene, desc: In<fw_camera_desc>, camera: Out<fw_camera>) -> fw_status {
    scene.edit(|scene| camera.put_from(|| Ok(scene.add_camera(desc.read()?)?)))
}

/// Replaces a camera's description.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_camera(scene: fw_scene, camera: fw_camera, desc: In<fw_camera_desc>) -> fw_status {
    scene.edit(|scene| Ok(scene.set(camera.read()?, desc.read::<Camera>()?)?))
}

/// Describes a camera.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_get_camera(scene: fw_scene, camera: fw_camera, desc: Out<fw_camera_desc>) -> fw_status {
    scene.edit(|scene| desc.fill(|| Ok(Mirror::of(scene.get(camera.handle()?)?))))
}

/// Moves a camera.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_camera_pose(scene: fw_scene, camera: fw_camera, world_from_view: fw_mat4) -> fw_status {
    scene.edit(|scene| Ok(scene.set_camera_pose(camera.handle()?, world_from_view.affine()?)?))
}

/// Overrides a camera's pose at the last moment, for frames that were submitted already, until this is called again.
/// Null gives it back the pose that it has in the scene. It never waits for the renderer.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_set_late_pose(
    renderer: fw_renderer,
    camera: fw_camera,
    world_from_view: In<fw_mat4>,
) -> fw_status {
    call(|| {
        renderer.with_shared(|shared| {
            if world_from_view.is_null() {
                shared.late_camera.withdraw(camera.handle()?);
                return Ok(());
            }
            Ok(shared.late_camera.publish(camera.handle()?, world_from_view.fixed()?.affine()?)?)
        })
    })
}

/// Gives the ray through a `point` of a window of `window_size` pixels, such as the cursor's, from the near plane on.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_ray_through(
    scene: fw_scene,
    camera: fw_camera,
    point: fw_vec2,
    window_size: fw_vec2,
    ray: Out<fw_ray>,
) -> fw_status {
    scene.edit(|scene| {
        ray.put(|| {
            let ray = scene.get(camera.handle()?)?.ray_through(point.into(), window_size.into());
            let ray = ray.ok_or_else(|| Error::invalid("the viewport has no area, or a number is not finite"))?;
            Ok(fw_ray { origin: ray.origin.into(), direction: ray.direction.into() })
        })
    })
}

/// Gives the pixel at which a `point` of the world appears in a viewport of `viewport_size`, counted from its top left
/// as sprites are. Both of its numbers are NaN if the point is nearer or farther than the camera sees.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_project(
    scene: fw_scene,
    camera: fw_camera,
    point: fw_vec3,
    viewport_size: fw_vec2,
    pixel: Out<fw_vec2>,
) -> fw_status {
    scene.edit(|scene| {
        pixel.put(|| {
            Ok(scene.get(camera.handle()?)?.project(point.into(), viewport_size.into()).unwrap_or(Vec2::NAN).into())
        })
    })
}
