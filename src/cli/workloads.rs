//! The scenes that `bench` draws. They use nothing that a game could not.

use clap::ValueEnum;
use framewright::{
    Camera, CameraHandle, Color, InstanceHandle, Light, Material, MaterialHandle, Mesh, MeshHandle, Projection,
    Sampler, Scene, SceneError, Sprite, SpriteHandle, Texture, Transform, Wrap,
};
use glam::{Affine3, Mat3, UVec2, Vec2, Vec3};

use crate::characters::Crowd;

/// The size of the target.
pub const SIZE: UVec2 = UVec2::new(1280, 720);

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Workload {
    /// One cube, and the camera turns: the fixed cost of a frame
    One,
    /// 160,000 cubes, and only the camera turns
    Static,
    /// 160,000 cubes, of which every 100th gets a new rotation
    Sparse,
    /// 160,000 cubes, which all get a new rotation
    Moving,
    /// 160,000 cubes, of which 1% are removed and spawned again
    Churn,
    /// 50,000 half-transparent cubes, which must be sorted
    Glass,
    /// 20,000 cubes of 100 meshes and 100 textured materials
    Varied,
    /// 100,000 moving sprites of 16 textures, interleaved in depth
    Sprites,
    /// 100,000 moving sprites of one texture
    Atlas,
    /// 1,000 skinned figures, which all walk or run
    Characters,
}

impl Workload {
    pub fn usual_count(self) -> usize {
        match self {
            Self::One => 1,
            Self::Static | Self::Sparse | Self::Moving | Self::Churn => 160_000,
            Self::Characters => 1000,
            Self::Glass => 50_000,
            Self::Varied => 20_000,
            Self::Sprites | Self::Atlas => 100_000,
        }
    }

    /// Puts `count` objects in the scene.
    pub fn populate(self, scene: &mut Scene, count: usize) -> Result<Animation, SceneError> {
        let lens = Projection::Perspective { fov_y: 45f32.to_radians(), near: 0.1, far: 1000.0 };
        let camera = scene.add_camera(Camera::new(lens).with_ev100(9.7).with_background(Color::srgb(43, 44, 47)))?;
        Ok(match self {
            Self::Sprites => Animation::Drift(add_sprites(scene, count, 16)?),
            Self::Atlas => Animation::Drift(add_sprites(scene, count, 1)?),
            Self::Characters => Animation::Walk(Crowd::new(scene, camera, count)?),
            _ => Animation::Turn(camera, self.add_cubes(scene, count)?),
        })
    }

    fn add_cubes(self, scene: &mut Scene, count: usize) -> Result<Cubes, SceneError> {
        scene.add_light(Light::directional(Vec3::new(-1.0, -2.0, -3.0), 10_000.0))?;
        let kinds = if self == Self::Varied { 100 } else { 1 };
        let color = Color::linear(0.8, 0.7, 0.6).with_alpha(if self == Self::Glass { 0.5 } else { 1.0 });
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
        Ok(match self {
            Self::Sparse => Cubes::Spin(cubes.step_by(100).collect()),
            Self::Moving => Cubes::Spin(cubes.collect()),
            Self::Churn => Cubes::Churn(cubes.collect(), meshes[0], materials[0]),
            _ => Cubes::Rest,
        })
    }
}

/// What a workload changes on each frame.
pub enum Animation {
    Turn(CameraHandle, Cubes),
    /// Each sprite circles its home.
    Drift(Vec<(SpriteHandle, Vec2)>),
    Walk(Crowd),
}

pub enum Cubes {
    Rest,
    Spin(Vec<(InstanceHandle, Vec3)>),
    Churn(Vec<(InstanceHandle, Vec3)>, MeshHandle, MaterialHandle),
}

impl Animation {
    pub fn update(&mut self, scene: &mut Scene, frame: u64) -> Result<(), SceneError> {
        match self {
            Self::Turn(camera, cubes) => {
                scene.set_camera_pose(*camera, Transform::from_rotation_y(frame as f32 * 0.002))?;
                cubes.update(scene, frame)
            }
            Self::Walk(crowd) => crowd.update(scene, frame),
            Self::Drift(sprites) => {
                // Counter-clockwise, and +Y is down.
                let offset = Vec2::from_angle(frame as f32 * -0.05) * 8.0;
                sprites.iter().try_for_each(|&(sprite, home)| scene.set_sprite_position(sprite, home + offset))
            }
        }
    }
}

impl Cubes {
    fn update(&mut self, scene: &mut Scene, frame: u64) -> Result<(), SceneError> {
        match self {
            Self::Rest => Ok(()),
            Self::Spin(cubes) => {
                let rotation = Mat3::from_rotation_y(frame as f32 * 0.02);
                let turned = |place| Affine3::from_mat3_translation(rotation, place);
                cubes.iter().try_for_each(|&(cube, place)| scene.set_transform(cube, turned(place)))
            }
            Self::Churn(cubes, mesh, material) => {
                for (cube, place) in cubes.iter_mut().skip((frame % 100) as usize).step_by(100) {
                    scene.remove(*cube)?;
                    *cube = scene.spawn(*mesh, *material, Affine3::from_translation(*place))?;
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

fn flat_texture(kind: usize) -> Texture {
    let texel = [(kind * 53 % 256) as u8, (kind * 97 % 256) as u8, (255 - kind * 29 % 256) as u8, 255];
    // As the peer's are: bilinear, clamped, and with no mipmaps.
    let sampler = Sampler::SMOOTH.with_wrap(Wrap::Clamp).with_mipmaps(None);
    Texture::srgb(32, 32, texel.repeat(32 * 32)).with_sampler(sampler)
}

/// Spreads sprites evenly over the target and in depth, by low-discrepancy sequences.
fn add_sprites(scene: &mut Scene, count: usize, kinds: usize) -> Result<Vec<(SpriteHandle, Vec2)>, SceneError> {
    let textures = scene.add_many((0..kinds).map(flat_texture))?;
    let add = |index: usize| {
        let spread = |step: f64| (index as f64 * step).fract() as f32;
        let home = Vec2::new(spread(0.754_877_666), 1.0 - spread(0.569_840_291)) * SIZE.as_vec2();
        let sprite = Sprite::new(textures[index % kinds]).with_size(Vec2::splat(4.0));
        Ok((scene.add_sprite(sprite.with_layer(spread(0.618_033_989) * 100.0), home)?, home))
    };
    (0..count).map(add).collect()
}
