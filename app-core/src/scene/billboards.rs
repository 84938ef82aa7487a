//! Handing over quads in bulk, and what they count from.
//!
//! A list crosses to the render side by reference. It comes free a few frames after it is replaced, and is then filled again.

use std::sync::{Arc, OnceLock};

use framewright_protocol::{Billboards, BillboardsHandle, Quad};
use glam::Vec3;

use super::{Scene, SceneError};

/// More than the snapshots and the render side hold. A recording can hold many, and then new lists are made.
const MAX_SPARES: usize = 6;

/// By slot, the lists that a set has had.
#[derive(Default)]
pub(super) struct SpareQuads(Vec<Vec<Arc<Vec<Quad>>>>);

impl SpareQuads {
    pub fn take(&mut self, slot: usize) -> Vec<Arc<Vec<Quad>>> {
        self.0.get_mut(slot).map(std::mem::take).unwrap_or_default()
    }
}

/// By slot, the sets to which the game has given no origin, so that their quads are positions in the world.
///
/// A shift moves the origin in such a set's row as in any other, which uploads no quad. The game must not notice, since it goes on
/// handing over positions in the world. So it is shown a view, made when it asks, in which the quads have moved instead.
#[derive(Default)]
pub(super) struct UncarriedSets(Vec<Option<OnceLock<Billboards>>>);

impl UncarriedSets {
    /// Takes note of the origin that the game has given a set.
    pub fn note_origin(&mut self, slot: usize, origin: Vec3) {
        self.0.resize_with(self.0.len().max(slot + 1), || None);
        self.0[slot] = (origin == Vec3::ZERO).then(OnceLock::new);
    }

    /// A set as the game sees it, if that is not its `row`.
    pub fn view(&self, slot: usize, row: &Billboards) -> Option<&Billboards> {
        let view = self.0[slot].as_ref().filter(|_| row.origin != Vec3::ZERO)?;
        Some(view.get_or_init(|| {
            let mut set = row.clone();
            let origin = std::mem::take(&mut set.origin);
            Arc::make_mut(&mut set.quads).iter_mut().for_each(|quad| quad.position += origin);
            set
        }))
    }

    /// What replaces the `old` row when the game gives `new`.
    pub fn row_for(&mut self, slot: usize, old: &Billboards, mut new: Billboards) -> Billboards {
        let (given, view) = (new.origin, self.0[slot].as_ref().and_then(OnceLock::get));
        if view.is_some_and(|view| Arc::ptr_eq(&view.quads, &new.quads)) {
            // The quads are as they were. If it is carried from now on, they were meant to count from its origin all along.
            new.quads = Arc::clone(&old.quads);
            new.origin = if given == Vec3::ZERO { old.origin } else { given };
        }
        // A shift can leave a carried set at zero.
        if given != old.origin || given != Vec3::ZERO {
            self.note_origin(slot, given);
        }
        new
    }

    pub fn forget_view(&mut self, slot: usize) {
        self.0.get_mut(slot).into_iter().flatten().for_each(|view| _ = view.take());
    }

    pub fn forget_views(&mut self) {
        (0..self.0.len()).for_each(|slot| self.forget_view(slot));
    }
}

impl Scene {
    /// Adds a set of quads that face the camera.
    pub fn add_billboards(&mut self, billboards: Billboards) -> Result<BillboardsHandle, SceneError> {
        self.add(billboards)
    }

    /// Replaces all of a set's quads. Their positions count from its `origin`. Called on every frame, it soon allocates nothing.
    pub fn set_quads(
        &mut self,
        billboards: BillboardsHandle,
        quads: impl IntoIterator<Item = Quad>,
    ) -> Result<(), SceneError> {
        let (slot, mut set) =
            (self.tables.billboards.slot(billboards)?, self.tables.billboards.get(billboards)?.clone());
        if self.uncarried_sets.0[slot].is_some() {
            set.origin = Vec3::ZERO;
        }
        let mut spares = self.spare_quads.take(slot);
        let free = spares.iter().position(|list| Arc::strong_count(list) == 1);
        let mut list = free.map(|index| spares.remove(index)).unwrap_or_default();
        let refilled = Arc::make_mut(&mut list);
        refilled.clear();
        refilled.extend(quads);
        spares.drain(..spares.len().saturating_sub(MAX_SPARES - 1));
        spares.push(std::mem::replace(&mut set.quads, list));
        self.set(billboards, set)?;
        self.spare_quads.0.resize_with(self.spare_quads.0.len().max(slot + 1), Vec::new);
        self.spare_quads.0[slot] = spares;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use framewright_protocol::{Blend, Color, SceneChanges};

    use super::*;
    use crate::scene::sync::take_changes;

    fn quad(x: f32) -> Quad {
        Quad::new(Vec3::X * x, 1.0, Color::RED)
    }

    /// A set with no origin and a quad at 1, after a shift by 100.
    fn shifted() -> (Scene, BillboardsHandle) {
        let mut scene = Scene::new();
        let set = scene.add_billboards(Billboards::new(Blend::Add)).unwrap();
        scene.set_quads(set, [quad(1.0)]).unwrap();
        scene.shift_origin(Vec3::X * 100.0).unwrap();
        (scene, set)
    }

    /// Where a renderer draws the quads, which must be where the game reads them.
    #[track_caller]
    fn drawn(scene: &mut Scene) -> Vec<f32> {
        let places = |set: &Billboards| Vec::from_iter(set.quads.iter().map(|quad| set.origin.x + quad.position.x));
        let mut changes = SceneChanges::default();
        take_changes(scene, None, &mut changes);
        let sent = places(&changes.billboards.values().flatten().next().unwrap().value);
        assert_eq!(places(scene.iter::<Billboards>().next().unwrap().1), sent);
        sent
    }

    #[test]
    fn a_set_with_no_origin_takes_positions_in_the_world_however_they_are_given() {
        let (mut scene, set) = shifted();
        assert_eq!((drawn(&mut scene), scene.get(set).unwrap().origin), (vec![-99.0], Vec3::ZERO));
        scene.update(set, |set| Arc::make_mut(&mut set.quads).push(quad(5.0))).unwrap();
        assert_eq!(drawn(&mut scene), [-99.0, 5.0]);
        scene.shift_origin(Vec3::X).unwrap();
        assert_eq!(drawn(&mut scene), [-100.0, 4.0]);
        scene.shift_origin(Vec3::X).unwrap();
        assert_eq!(drawn(&mut scene), [-101.0, 3.0]);
        scene.set_quads(set, [quad(7.0)]).unwrap();
        assert_eq!(drawn(&mut scene), [7.0]);
        scene.shift_origin(Vec3::X).unwrap();
        scene.update(set, |set| set.quads = vec![quad(8.0)].into()).unwrap();
        assert_eq!(drawn(&mut scene), [8.0]);
    }

    #[test]
    fn neither_a_shift_nor_a_new_look_after_it_sends_other_quads() {
        let (mut scene, set) = shifted();
        let before = Arc::clone(&scene.tables.billboards.get(set).unwrap().quads);
        scene.update(set, |set| set.softness = 1.0).unwrap();
        scene.shift_origin(Vec3::X).unwrap();
        assert_eq!(drawn(&mut scene), [-100.0]);
        assert!(Arc::ptr_eq(&before, &scene.tables.billboards.get(set).unwrap().quads));
    }

    #[test]
    fn a_carried_set_keeps_its_quads_around_its_origin_also_when_that_is_shifted_to_zero() {
        let (mut scene, set) = shifted();
        scene.update(set, |set| set.origin.x = 20.0).unwrap();
        assert_eq!(drawn(&mut scene), [21.0]);
        for (shift, expected) in [(20.0, 2.0), (10.0, -8.0)] {
            scene.shift_origin(Vec3::X * shift).unwrap();
            scene.set_quads(set, [quad(2.0)]).unwrap();
            assert_eq!(drawn(&mut scene), [expected]);
        }
    }
}
