//! Decals, as the rows that `decals.wgsl` describes. Meshes paint themselves with those as they are shaded, so they take no draws.

use framewright_protocol::{Decal, LayerMask, SceneChanges, slot_of};
use framewright_shaders::GpuLight;
use glam::{Vec2, Vec3, Vec4};

use super::{
    decal_atlas::{AtlasPlace, DecalAtlas},
    lights::Reach,
};
use crate::{
    gpu::{Gpu, Recorder},
    scene::{Assets, SceneMirror},
};

#[derive(Clone, Copy)]
pub(super) struct DecalRows {
    pub reach: Reach,
    pub mask: u32,
    pub receivers: u32,
    pub rows: [GpuLight; 2],
}

pub(crate) struct Decals {
    pub atlas: DecalAtlas,
    /// From the bottom.
    rows: Vec<DecalRows>,
    /// Whether any has ever left a layer out. Shaders are not compiled again each time that the last such decal goes.
    pub has_layers: bool,
}

impl Decals {
    pub fn new(gpu: &Gpu) -> Self {
        Self { atlas: DecalAtlas::new(gpu), rows: Vec::new(), has_layers: false }
    }

    pub(super) fn rows(&self) -> &[DecalRows] {
        &self.rows
    }

    /// Returns whether the atlas is another texture.
    pub(super) fn update(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        scene: &SceneMirror,
        changes: &SceneChanges,
        assets: &Assets,
    ) -> bool {
        let textures = [assets.textures.changed(), assets.textures.rewritten()];
        let may_differ = !changes.decals.is_empty() || (!scene.decals.is_empty() && textures != [[]; 2]);
        if !may_differ && !changes.is_full {
            return false;
        }
        let mut decals = Vec::from_iter(scene.decals.iter().flatten().map(|entry| &entry.value));
        decals.sort_by_key(|decal| decal.order);
        let wanted = decals.iter().filter_map(|decal| decal.texture).map(slot_of);
        let is_replaced = self.atlas.update(gpu, recorder, assets, wanted, changes.is_full);
        self.has_layers &= !changes.is_full;
        self.has_layers |= decals.iter().any(|decal| decal.receivers != LayerMask::ALL);
        self.rows.clear();
        self.rows.extend(decals.into_iter().filter_map(|decal| rows_of(decal, &self.atlas)));
        is_replaced
    }
}

/// `None` while its texture is not on the GPU.
fn rows_of(decal: &Decal, atlas: &DecalAtlas) -> Option<DecalRows> {
    let AtlasPlace { area, coarsest, has_hard_texels } = match decal.texture {
        Some(texture) => atlas.place_of(slot_of(texture), decal.region)?,
        None => AtlasPlace { area: Vec4::from((Vec2::ZERO, Vec2::ONE)), coarsest: -1.0, has_hard_texels: false },
    };
    let (axes, center) = (decal.world_from_decal.matrix3, decal.world_from_decal.translation);
    let diagonals = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]].map(|[x, y]| axes * Vec3::new(x, y, 1.0));
    // With room for its edge to fade out in.
    let radius = 0.52 * diagonals.map(Vec3::length).into_iter().fold(0.0, f32::max);
    let [x, y, z] = [0, 1, 2].map(|row| axes.inverse().row(row));
    let color = (decal.color.rgb() * decal.color.a).extend(decal.color.a);
    Some(DecalRows {
        reach: Reach { center, radius },
        mask: decal.mask.0,
        receivers: decal.receivers.0,
        rows: [
            GpuLight { place: center.extend(radius.powi(-2)), color, cone: area },
            GpuLight { place: x.extend(coarsest), color: y.extend(has_hard_texels.into()), cone: z.extend(0.0) },
        ],
    })
}
