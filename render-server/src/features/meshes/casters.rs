//! Where what casts shadows has changed, so that lamps elsewhere can keep their maps.

use std::hash::BuildHasher;

use glam::{Vec3, Vec3A};
use rustc_hash::FxBuildHasher;

use super::{
    cull::to_world,
    list::{Class, Draw, DrawList, bits},
    materials::MeshMaterials,
    poses::Poses,
};
use crate::{features::feature::Prepare, scene::grown_to};

/// An instance that casts shadows, as it was when it last changed.
#[derive(Clone, Copy, Default, PartialEq)]
struct Caster {
    center: Vec3,
    half_extents: Vec3,
    /// Of its place and its bin, since games set much that has not changed. It is zero if the slot casts nothing.
    hash: u64,
}

#[derive(Default)]
pub(super) struct Casters {
    /// By slot. It is only kept while a lamp has shadows.
    known: Vec<Caster>,
    is_watching: bool,
    /// Where each that changed in this frame was, and where it is: a centre and half extents.
    pub moved: Vec<(Vec3A, Vec3A)>,
}

impl Casters {
    /// It must see every frame's changes.
    pub fn note(&mut self, frame: &Prepare<'_>, list: &DrawList, materials: &MeshMaterials, poses: &Poses) {
        let (scene, changes) = (frame.scene, frame.changes);
        let was_watching = std::mem::replace(&mut self.is_watching, frame.formats.traits.lamp_shadows);
        self.moved.clear();
        if !self.is_watching {
            return self.known = Vec::new();
        }
        let mut review = |slot: usize, is_reshaped: bool| {
            let new = caster(frame, list, poses, slot).unwrap_or_default();
            let old = std::mem::replace(grown_to(&mut self.known, slot), new);
            let changed = [(old, old != new), (new, old != new || is_reshaped)].into_iter();
            let changed = changed.filter(|(caster, has_changed)| *has_changed && caster.hash != 0);
            self.moved.extend(changed.map(|(caster, _)| (caster.center.into(), caster.half_extents.into())));
        };
        if changes.is_full || !was_watching {
            (0..scene.instances.len()).for_each(|slot| review(slot, true));
            return self.known.truncate(scene.instances.len());
        }

        let runs = [changes.transforms.ranges(), changes.instances.ranges()].into_iter().flatten().cloned();
        runs.flatten().for_each(|slot| review(slot as usize, false));
        let revised =
            list.revised().flat_map(|cluster| bits(cluster.members).map(|bit| (cluster.first_slot + bit) as usize));
        let edited = frame.assets.meshes.rewritten().iter().flat_map(|&mesh| list.instances_of(mesh));
        let posed = changes.poses.rows().map(|(slot, ..)| slot).chain(poses.moved.iter().copied());
        let repainted = materials.repainted().iter().flat_map(|&material| list.shaped_by(material));
        let is_shaped = |&slot: &usize| list.draw_of(slot).is_some_and(|draw| draw.is_shaped_by_material);
        let tinted = changes.instance_data.rows().map(|(slot, _)| slot).filter(is_shaped);
        revised.chain(edited).chain(posed).chain(repainted).chain(tinted).for_each(|slot| review(slot, true));
    }
}

fn caster(frame: &Prepare<'_>, list: &DrawList, poses: &Poses, slot: usize) -> Option<Caster> {
    let casts = |draw: &&Draw| draw.class == Class::Opaque && draw.casts_shadow() && draw.mask().0 != 0;
    let (draw, transform) = (list.draw_of(slot).filter(casts)?, frame.scene.transforms.get(slot)?);
    let posed = draw.pose_margin.zip(poses.bounds(slot));
    let posed = posed.map(|(margin, bounds)| (bounds.center().into(), (bounds.half_extents() + margin).into()));
    let (center, half_extents) = to_world(transform, posed.unwrap_or(draw.center_and_half_extents()));
    let (remainder, bin) =
        (frame.scene.remainder(slot), (draw.mesh(), draw.material(), draw.mask(), draw.draw_distance().to_bits()));
    let hash = FxBuildHasher.hash_one((bytemuck::bytes_of(transform), bytemuck::bytes_of(&remainder), bin));
    Some(Caster { center: center.into(), half_extents: half_extents.into(), hash: hash.max(1) })
}
