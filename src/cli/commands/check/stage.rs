//! A renderer whose camera sees one unit as one pixel, and the comparison of what it draws with what it should.

use std::{
    sync::{
        Arc,
        atomic::Ordering,
        mpsc::{self, Receiver},
    },
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, bail, ensure};
use framewright::{
    Camera, CameraHandle, Color, Config, Environment, Image, InstanceHandle, Material, Mesh, Renderer, Scene, Target,
    Transform,
    glam::{Vec2, Vec3},
    graph::Effects,
};

use super::live::{Freeze, LiveImages};
use crate::output::text::trouble;

/// The target's side. The origin is in its middle.
pub const SIDE: u32 = 128;
/// Drivers round, filter and decode sRGB a little differently.
const TOLERANCE: u8 = 3;
/// Direct3D's older compiler takes about a second for each pipeline.
const PATIENCE: Duration = Duration::from_secs(300);

/// The colour that belongs at a pixel's centre, or `None` where a driver is free, as at the edge of a shadow.
pub type Expected = Box<dyn Fn(Vec2) -> Option<Color>>;

#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    /// Every frame waits for all that it needs.
    Offscreen,
    /// Frames go on as in a window, until the renderer is ready.
    Streaming,
    /// Frames go on as in a window, and no specialised pipeline ever arrives.
    General,
}

pub struct Stage {
    pub scene: Scene,
    pub samples: u32,
    renderer: Renderer,
    output: Output,
    presented: Receiver<Image>,
}

impl Stage {
    pub fn new(config: Config, samples: u32, output: Output) -> anyhow::Result<Self> {
        let ((sender, presented), freeze) = (mpsc::channel(), Arc::new(Freeze::default()));
        let live = Target::swapchain(LiveImages::new(sender), [SIDE; 2]);
        let mut renderer = match output {
            Output::Offscreen => Renderer::new(Target::offscreen([SIDE; 2]), config),
            Output::Streaming => Renderer::new(live, config),
            Output::General => Renderer::new(live, config.with_scheduler(freeze.clone())),
        }?;
        renderer.set_graph(Effects::default().with_msaa(samples).graph()?)?;
        let mut stage = Self { scene: Scene::new(), samples, renderer, output, presented };
        stage.settle()?;
        freeze.is_frozen.store(true, Ordering::Relaxed);
        Ok(stage)
    }

    /// Has `build` fill an empty scene, and fails unless every pixel is as it says.
    pub fn check(&mut self, build: fn(&mut Self, CameraHandle) -> anyhow::Result<Expected>) -> anyhow::Result<()> {
        self.scene = Scene::with_limits(self.renderer.limits());
        self.scene.set_environment(Environment::DARK)?;
        let camera = self.scene.add_camera(camera(SIDE as f32))?;
        let expected = build(self, camera)?;
        compare(&self.draw()?, &expected)
    }

    /// Draws the scene as it is now.
    pub fn draw(&mut self) -> anyhow::Result<Image> {
        match self.output {
            Output::Offscreen => {
                let picture = self.renderer.render_image(&mut self.scene)?;
                return self.check_events().map(|()| picture);
            }
            Output::Streaming => self.settle(),
            Output::General => self.frame(),
        }?;
        self.presented.try_iter().last().context("no frame was presented")
    }

    fn settle(&mut self) -> anyhow::Result<()> {
        let start = Instant::now();
        self.frame()?;
        while !self.renderer.is_ready() {
            ensure!(start.elapsed() < PATIENCE, "the renderer was not ready after {} s", PATIENCE.as_secs());
            thread::sleep(Duration::from_millis(5));
            self.presented.try_iter().for_each(drop);
            self.frame()?;
        }
        Ok(())
    }

    fn frame(&mut self) -> anyhow::Result<()> {
        self.renderer.submit(&mut self.scene)?;
        self.renderer.flush()?;
        self.check_events()
    }

    fn check_events(&mut self) -> anyhow::Result<()> {
        self.renderer.events().find_map(trouble).map_or(Ok(()), |trouble| bail!(trouble))
    }

    /// Adds a mesh and a material, and one instance of them.
    pub fn place(&mut self, mesh: Mesh, material: Material, center: Vec3) -> anyhow::Result<InstanceHandle> {
        let (mesh, material) = (self.scene.add_mesh(mesh)?, self.scene.add_material(material)?);
        Ok(self.scene.spawn(mesh, material, Transform::from_translation(center))?)
    }

    /// Adds a square that faces the camera.
    pub fn square(&mut self, material: Material, side: f32, center: Vec3) -> anyhow::Result<InstanceHandle> {
        self.place(Mesh::quad(side, side), material, center)
    }
}

/// Looks down on the plane Z = 0, and sees so many units from top to bottom.
pub fn camera(height: f32) -> Camera {
    Camera::orthographic(height).looking_at(Vec3::Z * 100.0, Vec3::ZERO).with_background(Color::BLACK)
}

fn compare(picture: &Image, expected: &Expected) -> anyhow::Result<()> {
    let middle = (SIDE - 1) as f32 / 2.0;
    let mut wrong = (0..).zip(picture.pixels()).filter_map(|(index, &found)| {
        let (x, y) = (index % SIDE, index / SIDE);
        let right = expected(Vec2::new(x as f32 - middle, middle - y as f32))?.to_srgb();
        found.iter().zip(right).any(|(a, b)| a.abs_diff(b) > TOLERANCE).then_some((x, y, found, right))
    });
    let Some((x, y, found, right)) = wrong.next() else { return Ok(()) };
    bail!("{} of its pixels, and first ({x}, {y}), which is {found:?} and not {right:?}", wrong.count() + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_wrong_pixel_is_found_and_named_unless_it_is_free() {
        let mut pixels = vec![[1, 2, 3, 255]; (SIDE * SIDE) as usize];
        pixels[SIDE as usize + 70] = [0, 4, 0, 255];
        let picture = Image::new([SIDE; 2].into(), pixels).unwrap();
        let (all, left): (Expected, Expected) =
            (Box::new(|_| Some(Color::BLACK)), Box::new(|at| (at.x < 0.0).then_some(Color::BLACK)));
        assert!(compare(&picture, &all).unwrap_err().to_string().starts_with("1 of its pixels, and first (70, 1)"));
        assert!(compare(&picture, &left).is_ok());
    }
}
