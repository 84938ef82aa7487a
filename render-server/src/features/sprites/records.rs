//! Every sprite on the GPU, by slot, and what the shader knows of their textures and styles.

use std::ops::Range;

use framewright_protocol::{Blend, Row, Sprite, SpriteStyle};
use framewright_shaders::{GpuSprite, GpuSpriteStyle, GpuSpriteTexture};
use glam::{BVec2, Vec2, Vec4};

use super::catalog::{style_row, texture_row};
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
        style: style_row(sprite) << 2
            | u32::from(sprite.blend == Blend::Premultiplied) << 1
            | u32::from(sprite.blend == Blend::Add),
    }
}

/// A row has a texture in its first quarter, and a style in the rest. Row 0 stands for none, and the others follow by slot.
pub(super) struct SharedRows {
    pub table: ResidentTable,
    /// The table's buffer is a new one, until whoever cares resets this.
    pub is_replaced: bool,
}

impl SharedRows {
    pub fn new(gpu: &Gpu) -> Self {
        Self { table: ResidentTable::new(gpu, "sprite textures and styles"), is_replaced: false }
    }

    pub fn set_texture(&mut self, frame: &mut Prepare<'_>, row: usize, texture: GpuSpriteTexture) {
        self.write(frame, row, 0, &[[texture.size, texture.origin, texture.sampling, 0]]);
    }

    /// Uploads the styles that have changed.
    pub fn follow_styles(&mut self, frame: &mut Prepare<'_>) {
        for (slot, row) in frame.changes.sprite_styles.rows() {
            let Some(entry) = row else { continue };
            self.write(frame, slot + 1, 1, bytemuck::cast_slice(&[pack_style(&entry.value)]));
        }
    }

    fn write(&mut self, frame: &mut Prepare<'_>, row: usize, first: u32, quarters: &[[u32; 4]]) {
        let first = 4 * row as u32 + first;
        let written = first..first + quarters.len() as u32;
        self.is_replaced |= self.table.extend_to(frame.gpu, frame.recorder, 64 * (row as u64 + 1))
            | self.table.update(frame.gpu, frame.recorder, frame.scatter, &[written], quarters);
    }
}

fn pack_style(style: &SpriteStyle) -> GpuSpriteStyle {
    GpuSpriteStyle {
        clip: style.clip.map_or(Vec4::ZERO, |clip| (clip.origin, clip.origin + clip.size).into()),
        borders: style.borders.into(),
        texel_size: if style.is_tiled || style.borders != [0.0; 4] { style.texel_size } else { 0.0 },
        is_tiled: style.is_tiled.into(),
        is_clipped: style.clip.is_some().into(),
        padding: [0],
    }
}
