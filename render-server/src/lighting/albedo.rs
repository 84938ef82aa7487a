//! The second half of the split sum: how much of a uniform environment the specular lobe reflects.

use std::{f32::consts::TAU, sync::LazyLock};

use glam::{UVec2, Vec2, Vec3};
use half::f16;

use crate::gpu::{Gpu, Recorder, TextureShape, slice_view};

pub(super) const SIDE: u32 = 32;
const SAMPLES: u32 = 128;

static TABLE: LazyLock<Vec<[f16; 2]>> = LazyLock::new(|| {
    let at = |index: u32| index as f32 / (SIDE - 1) as f32;
    (0..SIDE * SIDE).map(|texel| integrate(at(texel % SIDE), at(texel / SIDE)).to_array().map(f16::from_f32)).collect()
});

/// The table, with the view's cosine across and roughness down.
pub(super) fn texture(gpu: &Gpu, recorder: &mut Recorder) -> wgpu::TextureView {
    let shape = TextureShape::new(UVec2::splat(SIDE), wgpu::TextureFormat::Rg16Float);
    let texture =
        gpu.texture("specular albedo", shape, wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST);
    recorder.write_rows(gpu, &texture, 0, bytemuck::cast_slice(&TABLE));
    slice_view(&texture, 0, 0)
}

/// The table in the corner of rows of four channels that are `width` texels long.
pub(super) fn rows(width: u32) -> Vec<[f16; 4]> {
    let row = |row: &'static [[f16; 2]]| {
        let texels = row.iter().map(|&[scale, bias]| [scale, bias, f16::ZERO, f16::ZERO]);
        texels.chain(std::iter::repeat([f16::ZERO; 4])).take(width as usize)
    };
    TABLE.chunks_exact(SIDE as usize).flat_map(row).collect()
}

/// The scale and the bias that the lobe applies to F0, from half vectors drawn by their GGX density.
fn integrate(n_dot_v: f32, roughness: f32) -> Vec2 {
    let n_dot_v = n_dot_v.max(0.01);
    let to_eye = Vec3::new((1.0 - n_dot_v * n_dot_v).sqrt(), 0.0, n_dot_v);
    let alpha_squared = roughness.powi(4);
    let masking = |cosine: f32| (cosine * cosine * (1.0 - alpha_squared) + alpha_squared).sqrt();
    let sample = |index: u32| {
        let share = (index as f32 + 0.5) / SAMPLES as f32;
        let cos_squared = (1.0 - share) / (1.0 + (alpha_squared - 1.0) * share);
        let turn = Vec2::from_angle(TAU * index.reverse_bits() as f32 / u32::MAX as f32);
        let half = (turn * (1.0 - cos_squared).max(0.0).sqrt()).extend(cos_squared.sqrt());
        let v_dot_h = to_eye.dot(half).max(0.0);
        let n_dot_l = (2.0 * v_dot_h * half.z - n_dot_v).max(0.0);
        let visibility = 0.5 / (n_dot_l * masking(n_dot_v) + n_dot_v * masking(n_dot_l)).max(1e-9);
        let schlick = (1.0 - v_dot_h).powi(5);
        Vec2::new(1.0 - schlick, schlick) * (4.0 * visibility * n_dot_l * v_dot_h / half.z)
    };
    (0..SAMPLES).map(sample).sum::<Vec2>() / SAMPLES as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_matches_the_cases_that_have_a_closed_form() {
        // A mirror reflects everything, split by Schlick's term.
        let schlick = 0.5_f32.powi(5);
        assert!(integrate(0.5, 0.0).abs_diff_eq(Vec2::new(1.0 - schlick, schlick), 1e-4));
        // Fully rough and seen head on, the integral of cos / (1 + cos) is 1 - ln 2.
        assert!((integrate(1.0, 1.0).element_sum() - (1.0 - 2_f32.ln())).abs() < 0.005);
    }
}
