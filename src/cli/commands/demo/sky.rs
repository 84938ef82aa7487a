//! A sunset panorama and the ripples of the sea, both made of noise.

use framewright::{EnvironmentMap, Texture, glam::*};

/// Towards the sun.
pub const SUN: Vec3 = vec3(-0.80, 0.27, -0.62);

/// A number from 0 to 1 that looks random, and is the same for the same place.
pub fn hash(x: i32, y: i32) -> f32 {
    let mut bits = (x as u32).wrapping_mul(0x9e37_79b1) ^ (y as u32).wrapping_add(1).wrapping_mul(0x85eb_ca6b);
    bits = (bits ^ (bits >> 15)).wrapping_mul(0x2c1b_3c6d);
    bits = (bits ^ (bits >> 12)).wrapping_mul(0x297a_2d39);
    (bits >> 8) as f32 / (1 << 24) as f32
}

/// From 0 at `from` to 1 at `to`, easing in and out.
pub fn ease(from: f32, to: f32, x: f32) -> f32 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// Four octaves of value noise, from 0 to 1, which repeats every `period` units.
fn noise(at: Vec2, period: i32) -> f32 {
    let octave = |scale: i32| {
        let at = at * scale as f32;
        let (cell, within) = (at.floor().as_ivec2(), (at - at.floor()).map(|x| ease(0.0, 1.0, x)));
        let corner =
            |x: i32, y: i32| hash((cell.x + x).rem_euclid(period * scale), (cell.y + y).rem_euclid(period * scale));
        let row = |y| corner(0, y).lerp(corner(1, y), within.x);
        row(0).lerp(row(1), within.y) / scale as f32
    };
    [1, 2, 4, 8].map(octave).iter().sum::<f32>() / 1.875
}

fn radiance(towards: Vec3) -> Vec3 {
    // Below the horizon lies the sea, which is a darker sky.
    let (height, sea) = (towards.y.abs(), 1.0 - 0.55 * ease(0.0, -0.25, towards.y));
    let sunward = 0.5 + 0.5 * towards.with_y(height).dot(SUN.normalize());
    let horizon = vec3(0.42, 0.20, 0.36).lerp(vec3(2.6, 0.95, 0.28), sunward.powi(4));
    let middle = vec3(0.06, 0.12, 0.36).lerp(vec3(0.55, 0.32, 0.45), sunward.powi(6));
    let clear = horizon.lerp(middle, 1.0 - (-9.0 * height).exp()).lerp(vec3(0.05, 0.12, 0.34), ease(0.1, 0.7, height));
    let glare = vec3(5.0, 2.6, 1.0) * sunward.powi(90);
    // The camera never looks this high. It is what makes the gold bright.
    let canopy = vec3(1.5, 1.15, 0.8) * ease(0.42, 0.8, towards.y);

    let overhead = vec2(towards.x * 0.8, towards.z * 1.5) / (height + 0.12);
    let cover = ease(0.48, 0.78, noise(overhead, 256)) * ease(0.01, 0.1, height);
    let cloud = vec3(0.55, 0.28, 0.40).lerp(vec3(2.4, 1.05, 0.5), sunward.powi(4));
    (clear.lerp(cloud, 0.8 * cover) + glare + canopy) * sea
}

pub fn panorama() -> EnvironmentMap {
    let size = uvec2(1024, 512);
    let texel = |index: u32| {
        let place = (uvec2(index % size.x, index / size.x).as_vec2() + 0.5) / size.as_vec2() - 0.5;
        let (around, down) = (place.x * std::f32::consts::TAU, place.y * std::f32::consts::PI);
        radiance(vec3(around.sin() * down.cos(), -down.sin(), -around.cos() * down.cos()))
    };
    EnvironmentMap::new(size.x, size.y, (0..size.element_product()).map(texel).collect())
}

/// A normal map that tiles.
pub fn ripples() -> Texture {
    const SIDE: u32 = 256;
    const WAVES: i32 = 8;
    let texel = |index: u32| {
        let at = uvec2(index % SIDE, index / SIDE).as_vec2() / SIDE as f32 * WAVES as f32;
        let rise = |step: Vec2| noise(at + 0.06 * step, WAVES) - noise(at - 0.06 * step, WAVES);
        let normal = vec3(-rise(Vec2::X), rise(Vec2::Y), 0.25).normalize();
        (normal.extend(1.0) * 127.5 + 127.5).to_array().map(|channel| channel.round() as u8)
    };
    Texture::linear(SIDE, SIDE, (0..SIDE * SIDE).flat_map(texel).collect::<Vec<_>>())
}
