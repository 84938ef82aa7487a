//! The standard scenes, which the command, the tests and the benchmarks all draw. They use nothing that a game could not.
//!
//! This crate is a part of `framewright` and has no stable interface of its own.

mod animation;
pub mod characters;
mod cubes;
pub mod edit;
pub mod figure;
pub mod level;
mod particles;
mod sprites;
mod text;
mod texture;
pub mod tiles;
pub mod town;

use clap::ValueEnum;
use framewright_app::scene::{Scene, SceneError};
use framewright_protocol::{Camera, CameraHandle, Color, Effects, Projection};
use glam::UVec2;

pub use crate::animation::Animation;
use crate::{
    characters::Crowd,
    cubes::{Cubes, Look, Motion},
    level::Level,
    particles::Fountain,
    sprites::Drift,
    text::Labels,
    tiles::TileMap,
    town::{Kit, Life, Town},
};

/// The size of the target.
pub const SIZE: UVec2 = UVec2::new(1280, 720);

/// A scene, and what changes in it on each frame.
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
    /// A still map of 1,000,000 tiles under a panning camera, and 5,000 walking actors sorted by their y
    Tiles,
    /// 2,000 labels of a name and a number, of which 1% get a new number
    Text,
    /// 1,000 skinned figures, which all walk or run
    Characters,
    /// A walk through 4,096 tiles of houses and streets, with shadows, lamps and 4x MSAA
    Town,
    /// The town with 40,000 tiles, 200 skinned walkers, and edits of every kind in each frame
    Busy,
    /// A walk through rooms of 4,000 meshes and 1,000 materials, with walkers, lamps' shadows and 4x MSAA
    Level,
    /// 100,000 particles that all move: half are added, and half are sorted and soft
    Particles,
}

impl Workload {
    /// What the command calls it.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// How many objects it has unless another number is asked for.
    pub fn usual_count(self) -> usize {
        match self {
            Self::One => 1,
            Self::Static | Self::Sparse | Self::Moving | Self::Churn => 160_000,
            Self::Characters => 1000,
            Self::Town => 4096,
            Self::Busy => 40_000,
            Self::Level => 4000,
            Self::Glass => 50_000,
            Self::Varied => 20_000,
            Self::Sprites | Self::Atlas | Self::Particles => 100_000,
            Self::Tiles => 1_000_000,
            Self::Text => 2000,
        }
    }

    /// The most objects that may be asked for, which take a few gigabytes. A device's own limits can be lower.
    pub fn max_count(self) -> usize {
        match self {
            Self::Characters | Self::Text | Self::Level => 100_000,
            Self::Town | Self::Busy => 1_000_000,
            _ => 10_000_000,
        }
    }

    /// Whether it can be built from a [`Kit`].
    pub fn is_town(self) -> bool {
        matches!(self, Self::Town | Self::Busy)
    }

    /// What it is drawn with, if that is not the default graph.
    pub fn effects(self) -> Option<Effects> {
        (self.is_town() || self == Self::Level).then(|| Effects::default().with_msaa(4))
    }

    /// Puts `count` objects in the scene. Only a town uses `kit`.
    pub fn populate(
        self,
        scene: &mut Scene,
        count: usize,
        kit: Option<&Kit>,
    ) -> Result<Box<dyn Animation>, SceneError> {
        let camera = add_camera(scene)?;
        let mut cubes = |look, motion| Cubes::new(scene, camera, count, look, motion).map(Box::new);
        Ok(match self {
            Self::One | Self::Static => cubes(Look::Plain, Motion::Rest)?,
            Self::Sparse => cubes(Look::Plain, Motion::Spin { every: 100 })?,
            Self::Moving => cubes(Look::Plain, Motion::Spin { every: 1 })?,
            Self::Churn => cubes(Look::Plain, Motion::Churn)?,
            Self::Glass => cubes(Look::Glass, Motion::Rest)?,
            Self::Varied => cubes(Look::Varied, Motion::Rest)?,
            Self::Sprites => Box::new(Drift::new(scene, SIZE, count, 16)?),
            Self::Atlas => Box::new(Drift::new(scene, SIZE, count, 1)?),
            Self::Tiles => Box::new(TileMap::new(scene, camera, tiles::Layout::new(SIZE, count))?),
            Self::Text => Box::new(Labels::new(scene, SIZE, count)?),
            Self::Particles => Box::new(Fountain::new(scene, camera, count)?),
            Self::Characters => Box::new(Crowd::new(scene, camera, count)?),
            Self::Town => Box::new(Town::new(scene, camera, count, Life::Still, kit)?),
            Self::Busy => Box::new(Town::new(scene, camera, count, Life::Busy, kit)?),
            Self::Level => Box::new(Level::new(scene, camera, count)?),
        })
    }
}

/// Adds the camera of every workload. Its lens, exposure and background are Bevy's defaults.
pub fn add_camera(scene: &mut Scene) -> Result<CameraHandle, SceneError> {
    let lens = Projection::Perspective { fov_y: 45f32.to_radians(), near: 0.1, far: 1000.0 };
    scene.add_camera(Camera::new(lens).with_ev100(9.7).with_background(Color::srgb(43, 44, 47)))
}
