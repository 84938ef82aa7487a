//! The Earth's air: what it leaves of a sun's light, and the sky that it makes of the rest.
//!
//! Lengths are in kilometres. The coefficients are those of Hillaire, "A Scalable and Production Ready Sky and Atmosphere
//! Rendering Technique" (2020). Light that is scattered more than once is taken to be the same everywhere.

use std::{
    f32::consts::{PI, TAU},
    sync::LazyLock,
};

use framewright_protocol::{Atmosphere, EnvironmentMap};
use glam::{Mat3A, Vec2, Vec3, Vec3A};

const GROUND: f32 = 6360.0;
const DEPTH: f32 = 80.0;
const EYE_HEIGHT: f32 = 0.1;
/// At sea level. Ozone is given at its peak.
const AIR_SCATTERS: Vec3A = Vec3A::new(5.802e-3, 13.558e-3, 33.1e-3);
/// Red is taken over a display's band, and not at 680 nm, where ozone absorbs little. That keeps dusk blue.
const OZONE_ABSORBS: Vec3A = Vec3A::new(1.9e-3, 1.881e-3, 0.085e-3);
/// For a haze of 1, which is a clear day in the lowlands.
const HAZE_DIMS: f32 = 0.015;
const HAZE_ALBEDO: f32 = 0.9;
const HAZE_FORWARDNESS: f32 = 0.76;
/// The share of the sky's light that the air scatters yet again.
const RESCATTERED: f32 = 0.35;

/// The panorama's size.
const COLUMNS: usize = 128;
const ROWS: usize = 96;
/// The air is sampled towards this many points of the compass, from a sun's own to its opposite, and at this many distances.
const BEARINGS: usize = 4;
const STEPS: usize = 12;
/// The size of the table of [`COLUMN_DENSITIES`].
const HEIGHTS: usize = 32;
const SLOPES: usize = 128;

/// How much air, haze and ozone lie between a point and space, by the square roots of its height and of the ray's slope.
static COLUMN_DENSITIES: LazyLock<Vec<Vec3A>> = LazyLock::new(|| {
    let column = |index: usize| {
        let height = DEPTH * ((index / SLOPES) as f32 / (HEIGHTS - 1) as f32).powi(2);
        let root = 2.0 * (index % SLOPES) as f32 / (SLOPES - 1) as f32 - 1.0;
        let slope = (root * root.abs()).max(horizon_at(height));
        let steps = steps(to_space(height, slope), 24);
        steps.map(|(distance, length)| densities(height_along(height, slope, distance)) * length).sum()
    };
    (0..HEIGHTS * SLOPES).map(column).collect()
});

/// A directional light above the air.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Star {
    /// Of unit length.
    pub direction: Vec3,
    /// In colour.
    pub lux: Vec3,
}

/// The share of each colour that reaches the ground from a direction whose Y is `slope`.
pub fn transmittance(atmosphere: &Atmosphere, slope: f32) -> Vec3 {
    through(extinction(atmosphere), EYE_HEIGHT, slope).into()
}

/// The sky in nits, with no discs. Under the horizon it shows the ground.
pub fn panorama(atmosphere: &Atmosphere, stars: &[Star]) -> EnvironmentMap {
    let (extinction, haze) = (extinction(atmosphere), HAZE_ALBEDO * HAZE_DIMS * atmosphere.haze);
    let compass: [Vec2; COLUMNS] =
        std::array::from_fn(|x| Vec2::from_angle(TAU * (x as f32 + 0.5) / COLUMNS as f32).perp());
    // The air over the horizon is dark once a star is 20 degrees under it.
    let stars = || stars.iter().filter(|star| star.direction.y > -0.35 && star.lux != Vec3::ZERO);
    let albedo = Vec3A::from(atmosphere.ground.rgb()).min(Vec3A::ONE);
    let on_ground =
        |star: &Star| through(extinction, 0.0, star.direction.y) * Vec3A::from(star.lux) * star.direction.y.max(0.0);
    let ground = albedo * stars().map(on_ground).sum::<Vec3A>() / PI;

    let (mut texels, mut mean) = (vec![Vec3A::ZERO; COLUMNS * ROWS], Vec3A::ZERO);
    let mut from_all_around = [Vec3A::ZERO; ROWS];
    for (y, row) in texels.chunks_exact_mut(COLUMNS).enumerate() {
        let (across, slope) = (PI * (y as f32 + 0.5) / ROWS as f32).sin_cos();
        let (path, left) = path(extinction, slope);
        let left = if slope < horizon_at(EYE_HEIGHT) { left } else { Vec3A::ZERO };
        row.fill(ground * left);
        for star in stars() {
            let (bearing, level) = Vec2::new(star.direction.x, star.direction.z).normalize_and_length();
            let scattered: [[Vec3A; 2]; BEARINGS] = std::array::from_fn(|index| {
                let cosine =
                    slope * star.direction.y + across * level * (1.0 - 2.0 * index as f32 / (BEARINGS - 1) as f32);
                let [air, dust] = path.iter().fold([Vec3A::ZERO; 2], |[air, dust], step| {
                    let rise =
                        ((GROUND + EYE_HEIGHT) * star.direction.y + step.distance * cosine) / (GROUND + step.height);
                    let light = through(extinction, step.height, rise) * step.weight;
                    [air + light * step.densities.x, dust + light * step.densities.y]
                });
                [air * AIR_SCATTERS, dust * haze].map(|share| share * Vec3A::from(star.lux))
            });
            for (texel, way) in row.iter_mut().zip(compass) {
                let turn = way.dot(bearing);
                let place = ((1.0 - turn) * 0.5 * (BEARINGS - 1) as f32).clamp(0.0, BEARINGS as f32 - 1.001);
                let (index, cosine) = (place as usize, slope * star.direction.y + across * level * turn);
                let [air, dust] =
                    [0, 1].map(|it| scattered[index][it].lerp(scattered[index + 1][it], place - index as f32));
                *texel += air * air_phase(cosine) + dust * haze_phase(cosine);
            }
        }
        mean += row.iter().sum::<Vec3A>() * (across * PI / (2 * ROWS * COLUMNS) as f32);
        let scatters = |step: &Step| step.weight * (AIR_SCATTERS * step.densities.x + haze * step.densities.y);
        from_all_around[y] = path.iter().map(scatters).sum::<Vec3A>() + albedo * left;
    }
    let again = from_all_around.map(|share| share * mean / (1.0 - RESCATTERED));
    let texels =
        texels.iter().enumerate().map(|(index, &once)| (once + again[index / COLUMNS]).min(Vec3A::splat(1e30)).into());
    EnvironmentMap::new(COLUMNS as u32, ROWS as u32, texels.collect())
}

/// The sky of a [`panorama`] just over the horizon: where it is darkest, and how much brighter it is towards `star`.
pub fn horizon(panorama: &EnvironmentMap, star: Vec3) -> [Vec3; 2] {
    let row = &panorama.texels[(ROWS / 2 - 2) * COLUMNS..][..COLUMNS];
    let towards = ((0.5 + star.x.atan2(-star.z) / TAU) * COLUMNS as f32) as usize;
    let [near, beside] = [COLUMNS / 32, COLUMNS / 4].map(|offset| row[(towards + offset) % COLUMNS]);
    [beside, (near - beside).max(Vec3::ZERO)]
}

/// A stretch of a line of sight.
struct Step {
    distance: f32,
    height: f32,
    densities: Vec3A,
    /// Its length, less for the light that is lost on the way to the eye.
    weight: Vec3A,
}

/// The steps from the eye to space or to the ground, and the share of light that passes them all.
fn path(extinction: Mat3A, slope: f32) -> ([Step; STEPS], Vec3A) {
    let radius = GROUND + EYE_HEIGHT;
    let past_horizon = (radius * slope).powi(2) - EYE_HEIGHT * (radius + GROUND);
    let length = if slope < 0.0 && past_horizon > 0.0 {
        -radius * slope - past_horizon.sqrt()
    } else {
        to_space(EYE_HEIGHT, slope)
    };
    let (mut steps, mut left) = (steps(length, STEPS), Vec3A::ONE);
    let path = std::array::from_fn(|_| {
        let (distance, length) = steps.next().unwrap_or_default();
        let height = height_along(EYE_HEIGHT, slope, distance);
        let (densities, before) = (densities(height), left);
        let dims = (extinction * densities * length).max(Vec3A::splat(1e-4));
        left *= (-dims).exp();
        Step { distance, height, densities, weight: (before - left) * length / dims }
    });
    (path, left)
}

/// The middle and the length of each step. They grow as the air thins.
fn steps(length: f32, count: usize) -> impl Iterator<Item = (f32, f32)> {
    let at = move |step: usize| length * (step as f32 / count as f32).powi(2);
    (0..count).map(move |step| (0.5 * (at(step) + at(step + 1)), at(step + 1) - at(step)))
}

/// From the densities of air, haze and ozone to how fast each colour is dimmed.
fn extinction(atmosphere: &Atmosphere) -> Mat3A {
    Mat3A::from_cols(AIR_SCATTERS, Vec3A::splat(HAZE_DIMS * atmosphere.haze), OZONE_ABSORBS)
}

fn densities(height: f32) -> Vec3A {
    Vec3A::new((-height / 8.0).exp(), (-height / 1.2).exp(), (1.0 - (height - 25.0).abs() / 15.0).max(0.0))
}

/// The share of a star's light that reaches a height. It sets over about the width of the sun's disc.
fn through(extinction: Mat3A, height: f32, slope: f32) -> Vec3A {
    let risen = ((slope - horizon_at(height)) * 100.0 + 0.5).min(1.0);
    if risen <= 0.0 {
        return Vec3A::ZERO;
    }
    let place = Vec2::new(0.5 + 0.5 * slope.abs().sqrt().copysign(slope), (height / DEPTH).sqrt());
    let place = place.clamp(Vec2::ZERO, Vec2::splat(0.9999)) * Vec2::new((SLOPES - 1) as f32, (HEIGHTS - 1) as f32);
    let (first, within) = (place.y as usize * SLOPES + place.x as usize, place - place.as_uvec2().as_vec2());
    let [below, above] =
        [first, first + SLOPES].map(|at| COLUMN_DENSITIES[at].lerp(COLUMN_DENSITIES[at + 1], within.x));
    (-(extinction * below.lerp(above, within.y))).exp() * risen
}

/// The slope at which a ray from this height grazes the ground.
fn horizon_at(height: f32) -> f32 {
    -(height * (2.0 * GROUND + height)).sqrt() / (GROUND + height)
}

fn to_space(height: f32, slope: f32) -> f32 {
    let along = (GROUND + height) * slope;
    (along * along + (DEPTH - height) * (2.0 * GROUND + DEPTH + height)).max(0.0).sqrt() - along
}

fn height_along(height: f32, slope: f32, distance: f32) -> f32 {
    // The radius is kept out of the sum, in which rounding would swallow a low height.
    let (radius, growth) = (GROUND + height, distance * (distance + 2.0 * (GROUND + height) * slope));
    (height + growth / ((radius * radius + growth).sqrt() + radius)).max(0.0)
}

fn air_phase(cosine: f32) -> f32 {
    3.0 / (16.0 * PI) * (1.0 + cosine * cosine)
}

/// Henyey and Greenstein's.
fn haze_phase(cosine: f32) -> f32 {
    let spread = 1.0 + HAZE_FORWARDNESS * (HAZE_FORWARDNESS - 2.0 * cosine);
    (1.0 - HAZE_FORWARDNESS * HAZE_FORWARDNESS) / (4.0 * PI * spread * spread.sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sun_overhead_loses_what_one_column_of_air_takes() {
        // Air and haze thin over 8 and 1.2 km from the eye's height, and ozone's peak is 15 km wide at half its height.
        let column = AIR_SCATTERS * 8.0 * (-0.1_f32 / 8.0).exp()
            + HAZE_DIMS * 1.2 * (-0.1_f32 / 1.2).exp()
            + OZONE_ABSORBS * 15.0;
        let left = transmittance(&Atmosphere::default(), 1.0);
        assert!(left.abs_diff_eq((-column).exp().into(), 0.003), "{left}");
        assert_eq!(transmittance(&Atmosphere::default(), -0.02), Vec3::ZERO);
    }

    #[test]
    fn the_sky_is_blue_at_noon_red_around_a_low_sun_and_ever_darker_after_that() {
        let sky = |degrees: f32| {
            let (y, z) = degrees.to_radians().sin_cos();
            panorama(&Atmosphere::default(), &[Star { direction: Vec3::new(0.0, y, -z), lux: Vec3::splat(128_000.0) }])
        };
        // A clear sky has a few thousand nits.
        let overhead = |degrees| sky(degrees).texels[0];
        let noon = overhead(45.0);
        assert!(noon.z > 1.5 * noon.y && noon.y > 1.5 * noon.x && (1000.0..4000.0).contains(&noon.y), "{noon}");
        let [_, glow] = horizon(&sky(1.0), Vec3::NEG_Z);
        assert!(glow.x > 2.0 * glow.z, "{glow}");
        let fading = [10.0, 0.0, -4.0, -8.0, -12.0, -25.0].map(|degrees| overhead(degrees).y);
        assert!(fading.is_sorted_by(|a, b| *a > 2.0 * b) && fading[5] == 0.0, "{fading:?}");
    }
}
