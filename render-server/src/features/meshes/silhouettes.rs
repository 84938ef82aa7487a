//! Queues the instances that have outlines, and says which bands are to be drawn around them.

use framewright_protocol::{Address, GpuError, Outline};
use framewright_shaders::GpuCluster;
use glam::{BVec3A, Mat4, Vec2, Vec3A, Vec4Swizzles};

use super::cull::CpuCuller;
use crate::{
    features::feature::{DrawFunction, Prepare, Queue},
    phase::{Band, Phase, PhaseItem, SortKey},
};

const MAX_BANDS: usize = (u32::MAX / Band::STATES) as usize;

fn look_of(outline: &Outline) -> impl PartialEq + use<> {
    (outline.color, outline.width, outline.shows_through)
}

/// Reports it if some outlines may be left out.
pub(super) fn check(frame: &Prepare<'_>) {
    let mut looks = Vec::new();
    for entry in frame.scene.outlines.iter().flatten().take_while(|_| !frame.changes.outlines.is_empty()) {
        looks.extend(Some(look_of(&entry.value)).filter(|look| !looks.contains(look)));
        if looks.len() > MAX_BANDS {
            let why = format!("a camera draws outlines of no more than {MAX_BANDS} colours and widths");
            return frame.gpu.reports.gpu_error(GpuError::Limit(why));
        }
    }
}

/// `items` is only kept for its capacity.
pub(super) fn queue<F>(
    cpu: &CpuCuller<'_>,
    queue: &mut Queue<'_, F>,
    draw: DrawFunction<F>,
    items: &mut Vec<PhaseItem>,
) {
    let (view, scene, first) = (cpu.view, queue.scene, queue.phases.bands.len());
    let outlines = scene.outlines.iter().flatten().map(|entry| &entry.value);
    for outline in outlines.filter(|it| view.mask().intersects(it.mask) && it.width > 0.0) {
        let (&Outline { color, width, shows_through, .. }, bands) = (outline, &mut queue.phases.bands);
        let known = bands[first..]
            .iter()
            .position(|it| (it.color, it.width, it.shows_through) == (color, width, shows_through));
        let Some(number) = known.or(Some(bands.len() - first)).filter(|&it| it < MAX_BANDS) else { continue };
        let (state, corners) = (number as u32 * Band::STATES, [Vec2::INFINITY, Vec2::NEG_INFINITY]);
        let mut band = Band { view: view.index, color, width, shows_through, state, corners };
        band = bands.get(first + number).copied().unwrap_or(band);

        let clip = view.clip_from_fixed();
        for address @ Address { slot, .. } in outline.instances.iter().map(|&instance| Address::of(instance)) {
            let is_alive = scene.instance(slot as usize).is_some_and(|(found, _)| found == address);
            let Some(draw) = cpu.list.id_of(slot as usize).filter(|_| is_alive) else { continue };
            cpu.cull(
                &[GpuCluster { first_slot: slot & !31, members: 1 << (slot & 31), draw }],
                items,
                |draw, _, bounds| {
                    let [min, max] = corners_of(&clip, bounds);
                    band.corners = [band.corners[0].min(min), band.corners[1].max(max)];
                    SortKey::by_state(state + draw.position % Band::STATES, slot)
                },
            );
        }
        if !items.is_empty() {
            bands.resize(bands.len().max(first + number + 1), band);
            bands[first + number] = band;
            queue.extend(Phase::Silhouette, draw, items.drain(..));
            if !shows_through {
                queue.copy_depth();
            }
        }
    }
}

/// Around a box in the viewport, from 0 to 1.
fn corners_of(clip_from_box: &Mat4, (center, half): (Vec3A, Vec3A)) -> [Vec2; 2] {
    let corner = |bits: u32| center + Vec3A::select(BVec3A::from([1, 2, 4].map(|bit| bits & bit != 0)), half, -half);
    let clips = [0, 1, 2, 3, 4, 5, 6, 7].map(|bits| *clip_from_box * corner(bits).extend(1.0));
    if !clips.iter().all(|clip| clip.w > 0.0 && clip.is_finite()) {
        return [Vec2::ZERO, Vec2::ONE];
    }
    let uvs = clips.map(|clip| (clip.xy() / clip.w * Vec2::new(0.5, -0.5) + 0.5).saturate());
    [uvs.into_iter().fold(Vec2::ONE, Vec2::min), uvs.into_iter().fold(Vec2::ZERO, Vec2::max)]
}
