//! A renderer and a scene under a watchdog, and ways to say what a picture should hold.

use framewright::{
    extension::{DeviceOptions, Quirks},
    glam::*,
    *,
};
use framewright_testbed::{Watchdog, keep};

/// The side of a rig's target, in pixels.
pub const SIZE: u32 = 64;
pub const BACKENDS: [Backend; 2] = [Backend::Vulkan, Backend::Gl];

pub const BLACK: [u8; 4] = [0, 0, 0, 255];
pub const WHITE: [u8; 4] = [255, 255, 255, 255];
pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const GREEN: [u8; 4] = [0, 255, 0, 255];
pub const BLUE: [u8; 4] = [0, 0, 255, 255];

/// Vulkan, validated.
pub fn config() -> Config {
    config_with(|_| {})
}

/// Vulkan, validated, on a device that `edit` has made lesser.
pub fn config_with(edit: impl FnOnce(&mut DeviceOptions)) -> Config {
    let mut options = DeviceOptions::default();
    options.validation = true;
    options.edit_quirks = std::env::var("FRAMEWRIGHT_TEST_AS").ok().map(|kind| choices_of(&kind));
    edit(&mut options);
    Config::default().with_backend(Backend::Vulkan).with_device_options(options)
}

/// For a test of what the device at hand chooses, even in a run that has it stand in for another.
pub fn own_choices() -> Config {
    config_with(|device| device.edit_quirks = None)
}

/// Has a software driver make the choices of a kind of GPU, while its own faults are still worked around.
fn choices_of(kind: &str) -> fn(&mut Quirks) {
    match kind {
        "discrete" => |quirks| quirks.is_software = false,
        "apple" => |quirks| {
            (quirks.is_software, quirks.is_tiled) = (false, true);
            (quirks.resolves_late, quirks.loops_over_draws) = (true, true);
        },
        _ => panic!("FRAMEWRIGHT_TEST_AS is `discrete` or `apple`"),
    }
}

/// Lavapipe only draws multiview if told to, and only gets it right if no triangle is clipped.
pub fn with_multiview() -> Config {
    config_with(|device| device.extra_features = wgpu::Features::MULTIVIEW)
}

/// Sees one unit as one pixel, with the origin in the middle, from 100 units along +Z, against black.
pub fn flat_camera() -> Camera {
    Camera::orthographic(SIZE as f32).looking_at(Vec3::Z * 100.0, Vec3::ZERO).with_background(Color::BLACK)
}

pub struct Rig {
    pub renderer: Renderer,
    pub scene: Scene,
    /// A [`flat_camera`].
    pub camera: CameraHandle,
    /// Last, so that it also watches the renderer's drop.
    _watchdog: Watchdog,
}

impl Rig {
    pub fn new() -> Self {
        Self::with(config())
    }

    /// On a display, where frames that are not read back wait for no pipeline or upload.
    pub fn live(config: Config) -> Self {
        Self::onto(Target::virtual_display(timing::VirtualDisplay::new(500.0).unwrap(), [SIZE; 2]), config)
    }

    pub fn on(backend: Backend) -> Self {
        Self::with(config().with_backend(backend))
    }

    pub fn with(config: Config) -> Self {
        Self::onto(Target::offscreen([SIZE; 2]), config)
    }

    pub fn onto(target: Target, config: Config) -> Self {
        let _watchdog = Watchdog::start();
        let renderer = Renderer::new(target, config).unwrap();
        let mut scene = Scene::with_limits(renderer.limits());
        let camera = scene.add_camera(flat_camera()).unwrap();
        Self { renderer, scene, camera, _watchdog }
    }

    /// Draws a frame, in which nothing may go wrong.
    #[track_caller]
    pub fn draw(&mut self) -> Image {
        let image = self.renderer.render_image(&mut self.scene).unwrap();
        assert_eq!(self.renderer.events().collect::<Vec<_>>(), []);
        image
    }

    /// Draws a frame, and returns what it did and the events that it caused.
    #[track_caller]
    pub fn frame(&mut self) -> (timing::Counters, Vec<Event>) {
        self.renderer.submit(&mut self.scene).unwrap();
        self.renderer.flush().unwrap();
        (self.renderer.counters().unwrap(), self.renderer.events().collect())
    }

    /// Draws a frame, and returns the GPU memory that is then in use.
    #[track_caller]
    pub fn memory(&mut self) -> timing::GpuMemory {
        self.draw();
        self.renderer.report().gpu_memory().unwrap()
    }

    /// Adds a square of `material` that faces the camera.
    pub fn square(&mut self, material: Material, side: f32, center: impl Into<Vec3>) -> InstanceHandle {
        let mesh = self.scene.add_mesh(Mesh::quad(side, side)).unwrap();
        let material = self.scene.add_material(material).unwrap();
        self.scene.spawn(mesh, material, Transform::from_translation(center.into())).unwrap()
    }
}

/// Draws a frame with one pick, and returns the answer.
#[track_caller]
pub fn pick(rig: &mut Rig, pixel: [u32; 2]) -> Option<Hit> {
    let asked = rig.renderer.pick(pixel);
    match rig.frame().1[..] {
        [Event::Picked { id, hit }] if id == asked => hit,
        ref events => panic!("{events:?}"),
    }
}

pub fn difference(a: [u8; 4], b: [u8; 4]) -> u8 {
    a.into_iter().zip(b).map(|(a, b)| a.abs_diff(b)).max().unwrap()
}

/// Allows each channel to be off by one, as rounding to 8 bits may.
#[track_caller]
pub fn assert_pixel(image: &Image, at: [u32; 2], expected: [u8; 4]) {
    assert_pixel_near(image, at, expected, 1);
}

#[track_caller]
pub fn assert_pixel_near(image: &Image, [x, y]: [u32; 2], expected: [u8; 4], tolerance: u8) {
    let found = image.pixel(x, y).unwrap();
    assert!(
        difference(found, expected) <= tolerance,
        "({x}, {y}) is {found:?}, not {expected:?}: see {}",
        keep(image, "")
    );
}

#[track_caller]
pub fn assert_same(found: &Image, expected: &Image) {
    assert_alike(found, expected, 0, 0);
}

/// Allows up to `outliers` pixels to be off by more than `tolerance`.
#[track_caller]
pub fn assert_alike(found: &Image, expected: &Image, tolerance: u8, outliers: usize) {
    assert_eq!(found.size(), expected.size());
    let differing =
        found.pixels().iter().zip(expected.pixels()).filter(|(a, b)| difference(**a, **b) > tolerance).count();
    assert!(
        differing <= outliers,
        "{differing} pixels differ: see {} and {}",
        keep(found, "-found"),
        keep(expected, "-expected")
    );
}

/// How many pixels are exactly `color`.
pub fn count(image: &Image, color: [u8; 4]) -> usize {
    image.pixels().iter().filter(|&&pixel| pixel == color).count()
}
