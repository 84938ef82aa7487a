//! What a town is built of, and how to find that in somebody's models.

use framewright_app::{
    model::Model,
    scene::{Scene, SceneError},
};
use framewright_protocol::{Aabb, MaterialHandle, MeshHandle};
use glam::{Affine3, Vec3};

use super::{grid::TILE, houses};

/// One instance of a tile.
#[derive(Clone)]
pub struct Part {
    pub mesh: MeshHandle,
    pub material: MaterialHandle,
    pub tile_from_mesh: Affine3,
}

/// The kinds of tile, in a scene.
pub struct Pieces {
    pub street: Vec<Part>,
    pub crossing: Vec<Part>,
    /// Never empty.
    pub lots: Vec<Vec<Part>>,
}

/// Models to build a town of, in place of its own.
#[derive(Clone, Debug)]
pub struct Kit {
    street: Option<Piece>,
    crossing: Option<Piece>,
    lots: Vec<Piece>,
    /// Makes the middle one of the lots, by width, as wide as a tile.
    scale: f32,
}

#[derive(Clone, Debug)]
struct Piece {
    name: String,
    model: Model,
    bounds: Aabb,
}

impl Piece {
    fn width(&self) -> f32 {
        2.0 * self.bounds.half_extents().with_y(0.0).max_element()
    }

    fn is_called(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.name.contains(word))
    }
}

impl Kit {
    /// Sorts models by their names into streets and what stands on lots. `None` if there is nothing for the lots.
    pub fn new(models: impl IntoIterator<Item = (String, Model)>) -> Option<Self> {
        let piece =
            |(name, model): (String, Model)| Some(Piece { name: name.to_lowercase(), bounds: model.bounds()?, model });
        let mut pieces: Vec<_> = models.into_iter().filter_map(piece).collect();
        pieces.sort_by(|a, b| a.name.cmp(&b.name));
        let (roads, mut lots): (Vec<_>, Vec<_>) = pieces.into_iter().partition(|it| it.is_called(&["road", "street"]));
        // A lawn or a pavement would hide nothing.
        lots.retain(|lot| 2.0 * lot.bounds.half_extents().y > 0.1 * lot.width() && (TILE / lot.width()).is_normal());
        let mut widths: Vec<_> = lots.iter().map(Piece::width).collect();
        widths.sort_by(f32::total_cmp);
        let scale = TILE / widths.get(widths.len().checked_sub(1)? / 2)?;

        // The shortest name is likely to be the plainest piece.
        let road = |words| roads.iter().filter(|road| road.is_called(words)).min_by_key(|road| road.name.len());
        let street = road(&["straight"]).or(road(&[""]));
        let crossing = road(&["intersection", "cross"]).or(street);
        Some(Self { street: street.cloned(), crossing: crossing.cloned(), lots, scale })
    }

    pub(super) fn add_to(&self, scene: &mut Scene) -> Result<Pieces, SceneError> {
        let lots = self.lots.iter().map(|lot| self.add_piece(scene, lot)).collect::<Result<_, _>>()?;
        let Some((street, crossing)) = self.street.as_ref().zip(self.crossing.as_ref()) else {
            return Ok(Pieces { lots, ..houses::add_to(scene)? });
        };
        Ok(Pieces { street: self.add_piece(scene, street)?, crossing: self.add_piece(scene, crossing)?, lots })
    }

    /// Spawns a copy in the middle of a tile, for long enough to see what it is made of.
    fn add_piece(&self, scene: &mut Scene, piece: &Piece) -> Result<Vec<Part>, SceneError> {
        let foot = piece.bounds.center().with_y(piece.bounds.min.y);
        let assets = scene.add_model(&piece.model)?;
        let tile_from_model = Affine3::from_scale(Vec3::splat(self.scale)) * Affine3::from_translation(-foot);
        let copy = scene.spawn_model(&assets, tile_from_model)?;
        let part = |(_, handle)| {
            let (tile_from_mesh, instance) = (scene.transform(handle)?, scene.get(handle)?);
            Ok(Part { mesh: instance.mesh, material: instance.material, tile_from_mesh })
        };
        let parts = copy.instances().map(part).collect();
        scene.despawn_model(&copy).and(parts)
    }
}
