//! Sprites, billboards, decals and lines.

use framewright_protocol::{Billboards, Decal, Limits, Line, Lines, Quad, Rect, Sprite, SpriteStyle};
use glam::{Vec2, Vec4};

use super::numbers::{Checked, all_finite, color, finite, limit, non_negative, positive, rect, that};
use crate::scene::SceneError;

#[inline]
pub(crate) fn sprite_position(position: Vec2) -> Result<Vec2, SceneError> {
    finite(all_finite(&position.to_array()), "the sprite's position").map(|()| position)
}

#[inline]
pub(crate) fn sprite(sprite: &Sprite) -> Checked {
    sprite.region.map_or(Ok(()), |region| rect(region, "the sprite's region"))?;
    sprite.size.map_or(Ok(()), |size| rect(Rect { origin: Vec2::ZERO, size }, "the sprite's size"))?;
    color(sprite.tint, "the sprite's tint")?;
    finite(sprite.anchor.is_finite(), "the sprite's anchor")?;
    finite(sprite.rotation.is_finite(), "the sprite's rotation")?;
    finite(sprite.layer.is_finite(), "the sprite's layer")
}

pub(crate) fn sprite_style(style: &SpriteStyle) -> Checked {
    style.borders.iter().try_for_each(|&border| non_negative(border, "the style's border"))?;
    positive(style.texel_size, "the style's texel size")?;
    style.clip.map_or(Ok(()), |clip| rect(clip, "the style's clip rectangle"))
}

/// All but what is in its quads.
pub(crate) fn billboards(set: &Billboards, limits: &Limits) -> Checked {
    finite(set.origin.is_finite(), "the billboards' origin")?;
    finite(set.sort_offset.is_finite(), "the billboards' sort offset")?;
    non_negative(set.softness, "the billboards' softness")?;
    let frames = set.frames.min_element() > 0 && set.frames.max_element() <= 4096;
    that(frames, "the billboards' columns and rows of frames", "from 1 to 4096")?;
    let bytes = size_of_val(&**set.quads) as u64;
    limit("the bytes of the quads", bytes, "`Limits::max_storage_bytes`", limits.max_storage_bytes)
}

pub(crate) fn quads(quads: &[Quad]) -> Checked {
    finite(all_finite(bytemuck::cast_slice(quads)), "a number of a quad")?;
    let least = |quad: &Quad| Vec4::from(quad.color).min(Vec4::new(quad.size.x, quad.size.y, 1.0 - quad.color.a, 0.0));
    let is_in_range = quads.iter().fold(true, |all, quad| all & least(quad).cmpge(Vec4::ZERO).all());
    that(is_in_range, "a quad's size and colour", "zero or more, with alpha from 0 to 1")
}

pub(crate) fn line(line: &Line, earlier: usize, limits: &Limits) -> Checked {
    finite(line.from.is_finite() && line.to.is_finite(), "the line's end")?;
    color(line.color, "the line's colour")?;
    line_width(line.width)?;
    line_count(earlier + 1, limits)
}

pub(crate) fn line_width(width: f32) -> Checked {
    that((0.0..=Lines::MAX_WIDTH).contains(&width), "the lines' width", "from 0 to 1,000 pixels")
}

pub(crate) fn decal(decal: &Decal) -> Checked {
    finite(decal.world_from_decal.is_finite(), "the decal's transform")?;
    let has_volume =
        decal.world_from_decal.matrix3.determinant().is_normal() && decal.world_from_decal.inverse().is_finite();
    that(has_volume, "the decal's box", "one with a width, a height and a depth, from a normal that is not zero")?;
    decal.region.map_or(Ok(()), |region| rect(region, "the decal's region"))?;
    color(decal.color, "the decal's colour")
}

pub(crate) fn line_count(lines: usize, limits: &Limits) -> Checked {
    limit("the bytes of the lines", lines as u64 * 48, "`Limits::max_buffer_bytes`", limits.max_buffer_bytes)
}
