//! Cubes on a sphere around a camera that turns.

use framewright_app::scene::{Scene, SceneError};
use framewright_protocol::{
    CameraHandle, Color, InstanceHandle, Light, Material, MaterialHandle, Mesh, MeshHandle, Transform,
};
use glam::{Affine3, Mat3, Vec3};

use crate::{animation::Animation, texture::flat_texture};

#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    Plain,
    /// Half-transparent.
    Glass,
    /// Of 100 meshes and 100 textured materials.
    Varied,
}

#[derive(Clone, Copy)]
pub enum Motion {
    Rest,
    /// One cube in `every` gets a new rotation.
    Spin {
        every: usize,
    },
    /// One cube in 100 is removed and spawned again, each in its turn.
    Churn,
}

pub struct Cubes {
    camera: CameraHandle,
    motion: Motion,
    /// The cubes that the motion touches, and their places.
    changing: Vec<(InstanceHandle, Vec3)>,
    /// What a cube is spawned again with.
    kind: (MeshHandle, MaterialHandle),
}

impl Cubes {
    pub fn new(
        scene: &mut Scene,
        camera: CameraHandle,
        count: usize,
        look: Look,
        motion: Motion,
    ) -> Result<Self, SceneError> {
        scene.add_light(Light::directional(Vec3::new(-1.0, -2.0, -3.0), 10_000.0))?;
        let kinds = if look == Look::Varied { 100 } else { 1 };
        let color = Color::linear(0.8, 0.7, 0.6).with_alpha(if look == Look::Glass { 0.5 } else { 1.0 });
        let (mut meshes, mut materials) = (Vec::new(), Vec::new());
        for kind in 0..kinds {
            meshes.push(scene.add_mesh(Mesh::cuboid(Vec3::new(1.0, 1.0 + kind as f32 / 100.0, 1.0)))?);
            let mut material = Material::color(color).with_roughness(0.5);
            if kinds > 1 {
                material = material.with_texture(scene.add_texture(flat_texture(kind))?);
            }
            materials.push(scene.add_material(material)?);
        }

        let places = (0..count).map(|index| on_sphere(index, count));
        let cube = |(index, place)| {
            (meshes[index % kinds], materials[index / kinds % kinds], Affine3::from_translation(place))
        };
        let cubes = scene.spawn_many(places.clone().enumerate().map(cube))?.into_iter().zip(places);
        let changing = match motion {
            Motion::Rest => Vec::new(),
            Motion::Spin { every } => cubes.step_by(every).collect(),
            Motion::Churn => cubes.collect(),
        };
        Ok(Self { camera, motion, changing, kind: (meshes[0], materials[0]) })
    }
}

impl Animation for Cubes {
    fn update(&mut self, scene: &mut Scene, frame: u64) -> Result<(), SceneError> {
        scene.set_camera_pose(self.camera, Transform::from_rotation_y(frame as f32 * 0.002))?;
        match self.motion {
            Motion::Rest => Ok(()),
            Motion::Spin { .. } => {
                let rotation = Mat3::from_rotation_y(frame as f32 * 0.02);
                let turned = |place| Affine3::from_mat3_translation(rotation, place);
                self.changing.iter().try_for_each(|&(cube, place)| scene.set_transform(cube, turned(place)))
            }
            Motion::Churn => {
                let (mesh, material) = self.kind;
                for (cube, place) in self.changing.iter_mut().skip((frame % 100) as usize).step_by(100) {
                    scene.remove(*cube)?;
                    *cube = scene.spawn(mesh, material, Affine3::from_translation(*place))?;
                }
                Ok(())
            }
        }
    }
}

/// Point `index` of `count` on a Fibonacci sphere of radius 200.
fn on_sphere(index: usize, count: usize) -> Vec3 {
    const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
    let y = 1.0 - 2.0 * (index as f64 + 0.5) / count as f64;
    let (sin, cos) = (index as f64 * GOLDEN_ANGLE).sin_cos();
    let ring = (1.0 - y * y).sqrt();
    Vec3::new((ring * sin) as f32, y as f32, (-ring * cos) as f32) * 200.0
}
