//! Every sprite on the GPU, by slot.

use std::ops::Range;

use framewright_protocol::{Row, Sprite};
use framewright_shaders::GpuSprite;
use glam::{BVec2, Vec2};

use super::catalog::texture_row;
use crate::{
    features::feature::Prepare,
    gpu::{Gpu, ResidentTable},
};

/// Records are packed this many at a time, so that they stay in the cache and a large world is not held once more.
const PIECE: usize = 4096;

pub(super) struct Records {
    pub sprites: ResidentTable,
    pub positions: ResidentTable,
    slots: Vec<Range<u32>>,
    packed: Vec<GpuSprite>,
}

impl Records {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            sprites: ResidentTable::new(gpu, "sprites"),
            positions: ResidentTable::new(gpu, "sprite positions"),
            slots: Vec::new(),
            packed: Vec::new(),
        }
    }

    /// Uploads what has changed. Returns whether a buffer is a new one.
    pub fn prepare(&mut self, frame: &mut Prepare<'_>) -> bool {
        let (gpu, rows, moves) = (frame.gpu, &frame.changes.sprites, &frame.changes.sprite_positions);
        let is_replaced = self.positions.apply(gpu, frame.recorder, frame.scatter, moves)
            | self.sprites.extend_to(gpu, frame.recorder, (rows.end() * size_of::<GpuSprite>()) as u64);
        for (first, run) in rows.runs() {
            for (first, piece) in (first as u32..).step_by(PIECE).zip(run.chunks(PIECE)) {
                self.slots.push(first..first + piece.len() as u32);
                self.packed.extend(piece.iter().map(pack));
                if self.packed.len() >= PIECE {
                    self.upload(frame);
                }
            }
        }
        self.upload(frame);
        is_replaced
    }

    fn upload(&mut self, frame: &mut Prepare<'_>) {
        self.sprites.update(frame.gpu, frame.recorder, frame.scatter, &self.slots, &self.packed);
        self.slots.clear();
        self.packed.clear();
    }
}

fn pack(row: &Row<Sprite>) -> GpuSprite {
    let Some(sprite) = row.as_ref().map(|entry| &entry.value) else { return GpuSprite::default() };
    let (mut from, mut to) = sprite.region.map_or((Vec2::ZERO, Vec2::ONE), |it| (it.origin, it.origin + it.size));
    let flips = BVec2::new(sprite.flip_x, sprite.flip_y);
    (from, to) = (Vec2::select(flips, to, from), Vec2::select(flips, from, to));
    let size = sprite.size.or(sprite.region.map(|region| region.size));
    let [near, far] = [0.0, 1.0].map(|corner| (corner - sprite.anchor) * size.unwrap_or(Vec2::ONE));
    GpuSprite {
        region: (from, to).into(),
        edges: (near, far).into(),
        tint: sprite.tint.into(),
        rotation: Vec2::from_angle(sprite.rotation),
        texture: texture_row(sprite) << 2 | u32::from(size.is_none()) << 1 | u32::from(sprite.region.is_none()),
        padding: [0],
    }
}
