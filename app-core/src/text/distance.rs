//! From a glyph's outline to a signed distance field, which has a sharp edge at any scale.

use framewright_protocol::Sampler;
use glam::{UVec2, Vec2};

use super::error::{TextError, bad_font};

const SPREAD: f32 = Sampler::DISTANCE_SPREAD as f32;
/// In texels. Curves are cut into straight segments of up to this length.
const STEP: f32 = 1.5;
/// An outline that needs more would hold up its frame for seconds.
const MAX_SEGMENTS: usize = 100_000;

/// Row by row, in the encoding of [`Sampler::is_distance_field`]. The closed cubic `curves` are in texels, and the
/// shape reaches `growth` past them.
pub(super) fn field(curves: &[[Vec2; 4]], size: UVec2, growth: f32) -> Result<Vec<u8>, TextError> {
    let segments: Vec<_> = curves.iter().flat_map(flatten).take(MAX_SEGMENTS + 1).collect();
    if segments.len() > MAX_SEGMENTS {
        return Err(bad_font("a glyph's outline is too long to draw"));
    }
    let (width, last) = (size.x as usize, size - 1);
    let index = |x: u32, y: u32| y.min(last.y) as usize * width + x.min(last.x) as usize;
    let is_inside = fill(&segments, size);

    let reach = SPREAD + growth;
    let mut squares = vec![reach * reach; is_inside.len()];
    for &[from, to] in &segments {
        // Where contours overlap, as those of accents and variable fonts do, an edge within the ink is no edge.
        let UVec2 { x, y } = from.midpoint(to).as_uvec2();
        if [(0, 0), (1, 0), (0, 1), (1, 1)].iter().all(|(right, down)| is_inside[index(x + right, y + down)]) {
            continue;
        }
        let (low, high) = ((from.min(to) - reach).ceil().as_uvec2(), (from.max(to) + reach).as_uvec2().min(last));
        let (along, length_squared) = (to - from, from.distance_squared(to).max(f32::MIN_POSITIVE));
        for y in low.y..high.y + 1 {
            for x in low.x..high.x + 1 {
                let offset = Vec2::new(x as f32, y as f32) - from;
                let away = offset - along * (offset.dot(along) / length_squared).clamp(0.0, 1.0);
                let least = &mut squares[y as usize * width + x as usize];
                *least = least.min(away.length_squared());
            }
        }
    }
    let encode = |(square, is_inside): (f32, bool)| {
        let distance = if is_inside { square.sqrt() } else { -square.sqrt() };
        (127.5 + 127.5 * (distance + growth) / SPREAD).round() as u8
    };
    Ok(squares.into_iter().zip(is_inside).map(encode).collect())
}

/// About how much of a texel is covered, by its distance.
pub(super) fn coverage(texel: u8) -> u8 {
    (127.5 + 255.0 * SPREAD * (f32::from(texel) / 127.5 - 1.0)).round() as u8
}

/// Segments along a curve, moved so that the centres of texels are at whole numbers.
fn flatten(&[a, b, c, d]: &[Vec2; 4]) -> impl Iterator<Item = [Vec2; 2]> {
    let steps = ((a.distance(b) + b.distance(c) + c.distance(d)) / STEP).ceil().max(1.0);
    let at = move |step: u32| {
        let (t, s) = (step as f32 / steps, 1.0 - step as f32 / steps);
        a * (s * s * s) + b * (3.0 * s * s * t) + c * (3.0 * s * t * t) + d * (t * t * t) - 0.5
    };
    (0..steps as u32).map(move |step| [at(step), at(step + 1)])
}

/// Which texels have their centre in the ink, by the non-zero winding rule.
fn fill(segments: &[[Vec2; 2]], size: UVec2) -> Vec<bool> {
    let mut crossings = vec![0_i32; size.element_product() as usize];
    for &[from, to] in segments {
        for y in from.y.min(to.y).ceil() as u32..(from.y.max(to.y).ceil() as u32).min(size.y) {
            let x = from.x + (to.x - from.x) * (y as f32 - from.y) / (to.y - from.y);
            crossings[(y * size.x + (x.ceil() as u32).min(size.x - 1)) as usize] += if to.y > from.y { 1 } else { -1 };
        }
    }
    let is_wound = |winding: &mut i32, crossing: &i32| {
        *winding += crossing;
        Some(*winding != 0)
    };
    crossings.chunks(size.x as usize).flat_map(|row| row.iter().scan(0, is_wound)).collect()
}

#[cfg(test)]
mod tests {
    use glam::vec2;

    use super::*;

    fn rectangle(left: f32, right: f32) -> [[Vec2; 4]; 4] {
        let corners = [vec2(left, 4.0), vec2(right, 4.0), vec2(right, 16.0), vec2(left, 16.0)];
        [0, 1, 2, 3].map(|side| [side, side, side + 1, side + 1].map(|corner| corners[corner % 4]))
    }

    #[test]
    fn overlapping_contours_have_the_distances_of_their_union() {
        let texels = field(&[rectangle(4.25, 12.0), rectangle(9.0, 20.0)].concat(), UVec2::new(24, 20), 0.0).unwrap();
        for (x, &texel) in texels[24 * 10..][..24].iter().enumerate() {
            let expected = (x as f32 + 0.5 - 4.25).min(20.0 - x as f32 - 0.5).min(SPREAD);
            assert!(((f32::from(texel) / 127.5 - 1.0) * SPREAD - expected).abs() < 0.02, "column {x} is {texel}");
        }
    }
}
