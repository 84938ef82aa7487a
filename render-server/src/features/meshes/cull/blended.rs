//! Queues the blended instances, which are culled on the CPU and drawn from back to front.

use std::sync::atomic::{AtomicUsize, Ordering};

use framewright_shaders::{BACKS_ONLY, FRONTS_ONLY};
use glam::{Mat3A, Vec3A};
use parking_lot::Mutex;

use super::cpu::CpuCuller;
use crate::{
    features::{
        feature::{DrawFunction, Queue},
        meshes::list::{Class, Draw, DrawList},
    },
    phase::{Pane, Panes, Phase, PhaseItem, SortKey},
    scene::SceneMirror,
    view::{View, ViewKind},
};

/// An instance as it is sorted.
pub(super) struct Blended {
    key: SortKey,
    /// From the eye.
    center: Vec3A,
    radius: f32,
    has_offset: bool,
}

impl Blended {
    #[inline]
    pub fn new(
        view: &View,
        scene: &SceneMirror,
        draw: &Draw,
        slot: u32,
        (center, half_extents): (Vec3A, Vec3A),
    ) -> Self {
        let nearer = scene.materials[draw.material()].as_ref().map_or(0.0, |entry| entry.value.sort_offset);
        let (center, radius) = (view.fixed_offset_of(center, scene.remainder(slot as usize)), half_extents.length());
        // Keys on the two sides of zero lie too far apart for a pane to bring them together.
        let least = if view.parallel_to().is_some() { f32::MIN } else { 1e-3 * radius };
        let key = SortKey::back_to_front(center.dot(view.uniform.forward.into()).max(least) - nearer, slot);
        Self { key, center: view.brought_nearer(center, nearer), radius, has_offset: nearer != 0.0 }
    }

    #[inline]
    pub fn key_among(&self, panes: &Panes) -> SortKey {
        if panes.is_empty() { self.key } else { panes.place(self.key, self.center, self.radius) }
    }
}

/// Finds the view's panes too. Returns how many instances are in sight. `found` is only kept for its capacity.
pub(super) fn queue<F>(
    cpu: &CpuCuller<'_>,
    queue: &mut Queue<'_, F>,
    draw: DrawFunction<F>,
    effort: usize,
    found: &mut Vec<Pane>,
) -> usize {
    let (view, list, scene, found) = (cpu.view, cpu.list, queue.scene, Mutex::new(found));
    let (clusters, is_color) = (list.clusters(Class::Blended), view.kind() == ViewKind::Color);
    let queue_among = |queue: &mut Queue<'_, F>, panes: &Panes| {
        let doubled = AtomicUsize::new(0);
        let by_depth = |clusters: &_, items: &mut Vec<_>| {
            let first = items.len();
            cpu.cull(clusters, items, |draw, slot, bounds| {
                let it = Blended::new(view, scene, draw, slot, bounds);
                let is_large = view.parallel_to().is_some() || Pane::may_be(it.center, it.radius);
                if is_large && panes.is_empty() && !it.has_offset && draw.pose_margin.is_none() {
                    let halves = scene.transforms[slot as usize].matrix3.mul_diagonal_scale(draw.bounds.half_extents());
                    Pane::new(it.key, it.center, it.radius, Mat3A::from(halves))
                        .into_iter()
                        .for_each(|it| found.lock().push(it));
                }
                it.key_among(panes)
            });
            if list.splits_sides() && is_color {
                doubled.fetch_add(split_sides(list, items, first), Ordering::Relaxed);
            }
        };
        queue.extend_parallel(Phase::Transparent, draw, clusters.fewest_rows(), effort, by_depth) - doubled.into_inner()
    };
    let visible = queue_among(queue, &Panes::default());
    if found.lock().is_empty() {
        return visible;
    }
    let quads: usize = scene.billboards.iter().flatten().map(|set| set.value.quads.len()).sum();
    let mut panes = std::mem::take(&mut queue.phases.panes);
    panes.set(&mut found.lock(), visible + quads, view.parallel_to());
    queue.forget(Phase::Transparent, draw);
    queue_among(queue, &panes);
    queue.phases.panes = panes;
    visible
}

/// Makes two of each item from `first` on whose instance is drawn once for each side. Returns how many it added.
fn split_sides(list: &DrawList, items: &mut Vec<PhaseItem>, first: usize) -> usize {
    let count = items.len();
    for index in first..count {
        let item = items[index];
        if list.draw(item.draw_key).is_some_and(|draw| draw.splits_sides) {
            let side = |flag| PhaseItem { sort_key: item.sort_key.with_id(item.sort_key.id() | flag), ..item };
            items[index] = side(BACKS_ONLY);
            items.push(side(FRONTS_ONLY));
        }
    }
    items.len() - count
}
