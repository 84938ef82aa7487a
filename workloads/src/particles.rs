//! A fountain of particles, which all move in each frame.

use std::f32::consts::TAU;

use framewright_app::scene::{Scene, SceneError};
use framewright_protocol::{Billboards, BillboardsHandle, Blend, CameraHandle, Color, Quad, Texture, Transform};
use glam::{Vec2, Vec3};

use crate::animation::Animation;

/// How many frames a particle lives.
const LIFE: u64 = 120;

/// Half are sparks, which are added. The rest are smoke, which is sorted, soft, and goes through a flip-book.
pub struct Fountain {
    sparks: BillboardsHandle,
    smoke: BillboardsHandle,
    velocities: Vec<Vec3>,
}

impl Fountain {
    pub fn new(scene: &mut Scene, camera: CameraHandle, count: usize) -> Result<Self, SceneError> {
        scene.set_camera_pose(camera, Transform::from_xyz(0.0, 6.0, 26.0).looking_at(Vec3::Y * 5.0))?;
        let texel = |index: u32| {
            let from_middle = Vec2::new((index % 16) as f32, (index / 32 % 16) as f32).distance(Vec2::splat(7.5));
            [255, 255, 255, (255.0 - 34.0 * from_middle) as u8]
        };
        let dots = scene.add_texture(Texture::srgb(32, 32, (0..32 * 32).flat_map(texel).collect::<Vec<_>>()))?;
        let velocity = |index: usize| {
            let spread = |step: f64| (index as f64 * step).fract() as f32;
            let outwards = Vec2::from_angle(TAU * spread(0.754_877_666)) * 7.0 * spread(0.569_840_291).sqrt();
            Vec3::new(outwards.x, 10.0 + 5.0 * spread(0.618_033_989), outwards.y)
        };
        Ok(Self {
            sparks: scene.add_billboards(Billboards::new(Blend::Add).with_texture(dots, [2, 2]))?,
            smoke: scene.add_billboards(Billboards::new(Blend::Alpha).with_texture(dots, [2, 2]).with_softness(0.2))?,
            velocities: (0..count).map(velocity).collect(),
        })
    }
}

impl Animation for Fountain {
    fn update(&mut self, scene: &mut Scene, frame: u64) -> Result<(), SceneError> {
        let (sparks, smoke) = self.velocities.split_at(self.velocities.len() / 2);
        for (set, velocities, color) in [(self.sparks, sparks, Color::ORANGE), (self.smoke, smoke, Color::GRAY)] {
            let quad = |(born, &velocity): (u64, &Vec3)| {
                let age = (born % LIFE) as f32 / LIFE as f32;
                let position = (velocity - Vec3::Y * 9.8 * age) * 2.0 * age;
                Quad::new(position, 0.08, color.with_alpha(1.0 - age)).with_frame(3.0 * age)
            };
            scene.set_quads(set, (frame..).zip(velocities).map(quad))?;
        }
        Ok(())
    }
}
