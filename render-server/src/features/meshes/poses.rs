//! The joints and morph weights of posed instances, and the bounds that follow from them.

use std::ops::Range;

use framewright_protocol::{Aabb, GpuError, Patch, Pose, slot_of};
use range_alloc::RangeAllocator;

use super::list::DrawList;
use crate::{
    features::feature::Prepare,
    gpu::{Gpu, ResidentTable},
    scene::grown_to,
};

/// The unit of the pose table, laid out as `deform.wgsl` describes.
type PoseRow = [f32; 4];
pub(super) const ROW_BYTES: u64 = size_of::<PoseRow>() as u64;
/// The rows that each pose starts with.
const HEADER: usize = 3;
/// Where the rest pose has the current frame.
pub(super) const STAMP_ROW: u64 = 2;

struct Posed {
    rows: Range<u32>,
    bounds: Aabb,
}

pub(super) struct Poses {
    /// Row 0 is the rest pose.
    pub table: ResidentTable,
    free_rows: RangeAllocator<u32>,
    /// No pose has ever reached this row.
    end: u32,
    /// By instance slot.
    posed: Vec<Option<Posed>>,
    /// The slots to look at again, and then those of them that have rows to write.
    changed: Vec<usize>,
    /// The slots whose first row has changed in this frame.
    pub moved: Vec<usize>,
    new_rows: Patch<PoseRow>,
    /// The slots that keep a pose which the scene no longer has.
    frozen: Vec<usize>,
    has_refused: bool,
}

impl Poses {
    pub fn new(gpu: &Gpu) -> Self {
        let table = ResidentTable::new(gpu, "poses");
        Self {
            free_rows: RangeAllocator::new(HEADER as u32..(table.rows.max_bytes() / ROW_BYTES) as u32),
            table,
            end: HEADER as u32,
            posed: Vec::new(),
            changed: Vec::new(),
            moved: Vec::new(),
            new_rows: Patch::default(),
            frozen: Vec::new(),
            has_refused: false,
        }
    }

    /// The bounds of an instance in its local space, unless it is at rest.
    #[inline]
    pub fn bounds(&self, slot: usize) -> Option<Aabb> {
        Some(self.posed.get(slot)?.as_ref()?.bounds)
    }

    /// The first row of an instance's pose, unless it is at rest.
    pub fn start(&self, slot: usize) -> Option<u32> {
        Some(self.posed.get(slot)?.as_ref()?.rows.start)
    }

    /// The table is free from this row on.
    pub fn end(&self) -> u32 {
        self.end
    }

    pub fn prepare(&mut self, frame: &mut Prepare<'_>, list: &DrawList) {
        let (gpu, scene, changes, meshes) = (frame.gpu, frame.scene, frame.changes, &frame.assets.meshes);
        self.changed.clear();
        self.moved.clear();
        let thawed = std::mem::take(&mut self.frozen);
        // A pose that found no room tries again whenever some may have been freed.
        let retries = self.has_refused && !(changes.instances.is_empty() && changes.poses.rows().next().is_none());
        self.has_refused &= !retries;
        if retries || changes.is_full {
            self.changed.extend(0..scene.poses.len().max(self.posed.len()));
        } else {
            self.changed.extend(changes.poses.rows().map(|(slot, ..)| slot));
            let has_rig = |&&mesh: &&usize| meshes.get(mesh).is_some_and(|mesh| mesh.rig.is_some());
            self.changed.extend(meshes.changed().iter().filter(has_rig).flat_map(|&mesh| list.instances_of(mesh)));
            // An instance that is removed gives its rows back, and one that gets another mesh may need some.
            let instances = changes.instances.rows().map(|(slot, _)| slot).take_while(|&slot| slot < scene.poses.len());
            let is_posed = |&slot: &usize| {
                self.posed.get(slot).is_some_and(Option::is_some) || row_count(&scene.poses[slot]) > HEADER
            };
            self.changed.extend(instances.filter(is_posed));
            self.changed.extend(thawed);
            self.changed.sort_unstable();
            self.changed.dedup();
        }

        for index in 0..self.changed.len() {
            self.place(frame, self.changed[index]);
        }
        self.changed.retain(|&slot| self.posed[slot].is_some() && self.frozen.binary_search(&slot).is_err());
        self.changed.sort_unstable_by_key(|&slot| self.posed[slot].as_ref().map(|posed| posed.rows.start));
        self.new_rows.clear();
        for &slot in &self.changed {
            self.posed[slot].iter().for_each(|posed| pack(&scene.poses[slot], posed, &mut self.new_rows));
        }

        self.table.apply(gpu, frame.recorder, frame.scatter, &self.new_rows);
    }

    /// Finds rows for an instance's pose, keeping those that it has if they are as many.
    fn place(&mut self, frame: &Prepare<'_>, slot: usize) {
        let scene = frame.scene;
        let rig = scene
            .instance(slot)
            .and_then(|(_, instance)| frame.assets.meshes.get(slot_of(instance.mesh))?.rig.as_ref());
        let pose = scene.poses.get(slot).filter(|pose| row_count(pose) > HEADER);
        let wanted = rig.zip(pose).filter(|(rig, pose)| rig.fits(&pose.joints, &pose.weights));
        // While an old mesh is still shown, a pose that is for the new one leaves the last in place.
        let is_old = || {
            frame.holdback.is_instance_held(slot)
                || scene.instance(slot).is_some_and(|(_, it)| frame.assets.meshes.is_behind(slot_of(it.mesh)))
        };
        if wanted.is_none() && rig.is_some() && self.start(slot).is_some() && is_old() {
            return self.frozen.push(slot);
        }

        let mut rows = grown_to(&mut self.posed, slot).take().map(|old| old.rows);
        let old_start = rows.as_ref().map_or(0, |rows| rows.start);
        if let Some(unwanted) = rows.take_if(|rows| wanted.is_none_or(|(_, pose)| row_count(pose) != rows.len())) {
            self.free_rows.free_range(unwanted);
        }
        if let Some((rig, pose)) = wanted {
            match rows.or_else(|| self.free_rows.allocate_range(row_count(pose) as u32).ok()) {
                Some(rows) => self.posed[slot] = Some(Posed { rows, bounds: rig.bounds(&pose.joints, &pose.weights) }),
                None => {
                    let why =
                        "an instance stays at rest, since all poses together would pass `Limits::max_storage_bytes`";
                    frame.gpu.reports.gpu_error(GpuError::Limit(why.to_owned()));
                    self.has_refused = true;
                }
            }
        }
        let Range { start, end } = self.posed[slot].as_ref().map_or(0..0, |posed| posed.rows.clone());
        self.end = self.end.max(end);
        if start != old_start {
            self.moved.push(slot);
        }
    }
}

fn row_count(pose: &Pose) -> usize {
    HEADER + 3 * pose.joints.len() + pose.weights.len().div_ceil(4)
}

fn pack(pose: &Pose, posed: &Posed, rows: &mut Patch<PoseRow>) {
    let (weights, last_weights) = pose.weights.as_chunks();
    let mut padded = [0.0; 4];
    padded[..last_weights.len()].copy_from_slice(last_weights);
    let header: [PoseRow; HEADER] = [
        posed.bounds.center().extend(pose.joints.len() as f32).into(),
        posed.bounds.half_extents().extend(pose.weights.len() as f32).into(),
        [0.0; 4],
    ];
    let mut next = posed.rows.start;
    for piece in [&header[..], bytemuck::cast_slice(&pose.joints), weights, &[padded][..last_weights.len().min(1)]] {
        rows.push(next, piece);
        next += piece.len() as u32;
    }
}
