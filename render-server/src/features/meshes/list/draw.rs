//! One level of detail of one bin.

use std::{ops::Range, sync::Arc};

use framewright_protocol::{Aabb, LayerMask};
use glam::Vec3A;

use super::bins::BinKey;
use crate::{
    scene::MeshBuffers,
    view::{View, ViewKind},
};

/// How a bin is culled and sorted. Classes follow one another in the draw list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::features::meshes) enum Class {
    /// Sorted by state: the GPU can cull it.
    #[default]
    Opaque,
    /// Sorted back to front.
    Blended,
}

pub(in crate::features::meshes) struct Draw {
    pub(super) key: BinKey,
    /// 0 for the finest.
    pub level: usize,
    pub class: Class,
    /// In drawing order.
    pub position: u32,
    pub variant: usize,
    pub buffers: Arc<MeshBuffers>,
    pub indices: Range<u32>,
    /// The id of the next level's draw, and the size on screen below which that takes over.
    pub coarser: Option<(u32, f32)>,
    /// With room for the material's displacement.
    pub bounds: Aabb,
    /// The material's displacement, for bounds that come from a pose. `None` if the mesh has no rig.
    pub pose_margin: Option<f32>,
    pub triangles: u32,
    /// Whether it may be drawn in a pre-pass.
    pub can_occlude: bool,
    /// Whether its material can move its vertices or cut holes in it.
    pub is_shaped_by_material: bool,
    /// Whether it is out of sight when its bounds are.
    pub can_be_hidden: bool,
    /// Whether it shows what was drawn before it.
    pub is_glass: bool,
    /// Whether it reads the opaque phase's depth.
    pub reads_depth: bool,
    /// Whether each instance is drawn twice, first its back faces and then its fronts.
    pub splits_sides: bool,
    /// The mesh's name.
    pub label: Option<Arc<str>>,
}

impl Draw {
    #[inline]
    pub fn center_and_half_extents(&self) -> (Vec3A, Vec3A) {
        (self.bounds.center().into(), self.bounds.half_extents().into())
    }

    pub fn mesh(&self) -> usize {
        self.key.mesh as usize
    }

    pub fn material(&self) -> usize {
        self.key.material as usize
    }

    pub fn mask(&self) -> LayerMask {
        self.key.mask
    }

    pub fn casts_shadow(&self) -> bool {
        self.key.casts_shadow
    }

    #[inline]
    pub fn draw_distance(&self) -> f32 {
        f32::from_bits(self.key.draw_distance)
    }

    #[inline]
    pub fn is_seen_by(&self, view: &View) -> bool {
        view.mask().intersects(self.key.mask) && (self.key.casts_shadow || view.kind() != ViewKind::Shadow)
    }

    /// Whether a pass of depth alone can draw both with nothing to set in between, whatever their materials.
    #[inline]
    pub fn shares_depth_state_with(&self, other: &Self) -> bool {
        let is_solid = !self.is_shaped_by_material && !other.is_shaped_by_material;
        is_solid && self.variant == other.variant && Arc::ptr_eq(&self.buffers, &other.buffers)
    }

    /// Its place in a pass of depth alone. Order changes nothing there, so draws that share buffers go together.
    #[inline]
    pub fn depth_order(&self) -> u32 {
        u32::from(self.buffers.number) << 24 ^ self.position
    }

    /// Whether the same views draw both, with nothing to set in between.
    #[inline]
    pub fn shares_state_with(&self, other: &Self) -> bool {
        let state = |Self { key, variant, .. }: &Self| (*variant, key.material, key.mask, key.casts_shadow);
        state(self) == state(other) && Arc::ptr_eq(&self.buffers, &other.buffers)
    }
}
