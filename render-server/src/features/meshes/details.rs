//! What only some instances have: a pose, the remainder of a translation, a tint and values, and layers that lights tell apart.
//!
//! They share a table, since a vertex stage may have no more than four. A row of zeros stands for none of them, and a scene
//! that has none has no rows.

use std::ops::Range;

use framewright_protocol::InstanceData;
use framewright_shaders::GpuDetails;
use glam::{UVec3, Vec4};

use super::poses::Poses;
use crate::{
    features::feature::Prepare,
    gpu::{Gpu, ResidentTable, join_ranges},
};

pub(super) struct Details {
    pub table: ResidentTable,
    /// How many slots may have a remainder or data on the GPU.
    known: usize,
    /// Whether every instance's layers are on the GPU.
    has_layers: bool,
    /// The slots that change in this frame, and their rows.
    slots: Vec<Range<u32>>,
    rows: Vec<GpuDetails>,
}

impl Details {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            table: ResidentTable::new(gpu, "instance details"),
            known: 0,
            has_layers: false,
            slots: Vec::new(),
            rows: Vec::new(),
        }
    }

    pub fn prepare(&mut self, frame: &mut Prepare<'_>, poses: &Poses) {
        let (gpu, scene, changes) = (frame.gpu, frame.scene, frame.changes);
        let known = std::mem::replace(&mut self.known, scene.remainders.len().max(scene.instance_data.len()));
        self.slots.clear();
        self.slots.extend((changes.is_full && known > 0).then_some(0..known as u32));
        self.slots.extend([changes.remainders.ranges(), changes.instance_data.ranges()].into_iter().flatten().cloned());
        match (std::mem::replace(&mut self.has_layers, frame.formats.traits.light_layers), self.has_layers) {
            (false, true) => {
                self.slots.extend((!scene.instances.is_empty()).then_some(0..scene.instances.len() as u32))
            }
            (true, true) => self.slots.extend_from_slice(changes.instances.ranges()),
            (_, false) => {}
        }
        self.slots.extend(poses.moved.iter().map(|&slot| slot as u32..slot as u32 + 1));
        join_ranges(&mut self.slots);

        self.rows.clear();
        self.rows.extend(self.slots.iter().cloned().flatten().map(|slot| slot as usize).map(|slot| {
            let InstanceData { tint, values, .. } = scene.instance_data.get(slot).copied().unwrap_or_default();
            let (remainder, pose) = (scene.remainder(slot), poses.start(slot).unwrap_or(0));
            let layers = scene.instance(slot).map_or(0, |(_, instance)| instance.mask.0);
            GpuDetails { remainder, pose, absorbed: narrowed(1.0 - Vec4::from(tint)), layers, values: values.into() }
        }));
        // An instance that has none reads its row too.
        if frame.assets.meshes.memory.has_rigs() || scene.origin.is_some() || self.known > 0 || self.has_layers {
            self.table.extend_to(gpu, frame.recorder, (size_of::<GpuDetails>() * scene.instances.len()) as u64);
        }
        self.table.update(gpu, frame.recorder, frame.scatter, &self.slots, &self.rows);
    }
}

/// Four floats in three words, as `Fw_Details` has them.
fn narrowed(floats: Vec4) -> UVec3 {
    let [red, green, blue, alpha] = floats.to_array().map(f32::to_bits);
    (UVec3::new(red, green, blue) & !0xff) | (UVec3::new(alpha >> 24, alpha >> 16, alpha >> 8) & 0xff)
}
