//! Filtering respects alpha where that is opacity, and only there.

use super::*;

const HOLE: [u8; 4] = [255, 0, 255, 0];

fn green(alpha: f32) -> [u8; 4] {
    if alpha > 0.0 { [0, 255, 0, (255.0 * alpha) as u8] } else { HOLE }
}

/// Round leaves at random, with edges that are `softness` texels wide.
fn leaves(count: usize, softness: f32) -> Texture {
    let (mut random, mut alphas) = (fastrand::Rng::with_seed(1), vec![0.0f32; 128 * 128]);
    for _ in 0..count {
        let center = ivec2(random.i32(0..128), random.i32(0..128));
        for step in (0..81).map(|index| ivec2(index % 9, index / 9) - 4) {
            let at = (center + step + 128) % 128;
            let alpha = &mut alphas[(at.y * 128 + at.x) as usize];
            *alpha = alpha.max(((3.0 - step.as_vec2().length()) / softness + 0.5).min(1.0));
        }
    }
    picture(128, |x, y| green(alphas[(y * 128 + x) as usize]))
}

/// So regular that its plain mipmaps are all one value.
fn fence() -> Texture {
    picture(128, |x, y| green(f32::from(x % 16 < 3 || y % 16 < 3)))
}

fn covered(image: &Image) -> f32 {
    1.0 - count(image, BLACK) as f32 / image.pixels().len() as f32
}

#[test]
fn a_masked_texture_covers_as_much_at_any_distance_angle_and_cutoff() {
    let mut rig = Rig::new();
    let odd = picture(100, |x, y| green(f32::from((x + 2 * y) % 25 < 6)));
    let wires = picture(256, |x, y| green(f32::from(x % 64 == 0 || y % 64 == 0)));
    let textures = [leaves(230, 0.1), leaves(60, 0.1), leaves(900, 0.1), leaves(230, 3.0), fence(), odd, wires];
    for (number, texture) in textures.into_iter().enumerate() {
        let wall = Wall::new(&mut rig, texture, AlphaMode::Opaque);
        for (cutoff, opacity) in [(0.1, 1.0), (0.33, 1.0), (0.5, 1.0), (0.45, 0.6), (0.9, 1.0)] {
            let mask = |it: &mut Material| (it.alpha_mode, it.base_color.a) = (AlphaMode::Mask(cutoff), opacity);
            rig.scene.update(wall.material, mask).unwrap();
            let near = covered(&wall.shrunk(&mut rig, Vec2::ONE, 0.4));
            let distances = [2.0, 2.9, 5.7, 8.0, 11.3, 22.6, 32.0, 301.0].map(Vec2::splat);
            let views = distances.into_iter().chain([vec2(1.0, 12.0)]);
            let ratios: Vec<_> = views.map(|texels| covered(&wall.shrunk(&mut rig, texels, 0.4)) / near).collect();
            assert!(ratios.iter().all(|ratio| (0.65..=1.3).contains(ratio)), "{number} at {cutoff}: {ratios:.2?}");
        }
        rig.scene.remove(wall.instance).unwrap();
    }
}

#[test]
fn a_masked_texture_that_is_mostly_solid_stays_sharp_on_a_slant() {
    let mut rig = Rig::new();
    let with_window = picture(128, |x, y| if x.max(y) < 20 { HOLE } else { [WHITE, BLACK][x as usize / 4 % 2] });
    let image = Wall::new(&mut rig, with_window, AlphaMode::Mask(0.5)).shrunk(&mut rig, vec2(1.0, 8.0), 0.0);
    assert!(image.pixel(33, 32).unwrap()[0].abs_diff(image.pixel(37, 32).unwrap()[0]) > 200);
}

#[track_caller]
fn assert_only_green(image: &Image) {
    assert!(count(image, BLACK) < image.pixels().len());
    assert_eq!(image.pixels().iter().find(|pixel| pixel[0] > 3 || pixel[2] > 3), None);
}

#[test]
fn the_colour_of_a_hole_never_shows_on_a_material_that_sees_through_it() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let wall = Wall::new(&mut rig, leaves(60, 0.1), AlphaMode::Opaque);
        for alpha_mode in [AlphaMode::Blend, AlphaMode::Mask(0.2)] {
            rig.scene.update(wall.material, |material| material.alpha_mode = alpha_mode).unwrap();
            for texels in [vec2(0.3, 0.3), vec2(1.0, 14.0), vec2(3.0, 3.0), vec2(40.0, 40.0)] {
                assert_only_green(&wall.shrunk(&mut rig, texels, 0.4));
            }
        }
        rig.scene.set_texels(wall.texture, [0, 0], [64, 2], &[GREEN, HOLE].concat().repeat(64)).unwrap();
        assert_only_green(&wall.shrunk(&mut rig, Vec2::splat(0.3), 0.0));
    }
}

#[test]
fn a_distant_blended_material_or_sprite_has_the_mean_alpha_and_the_colour_of_what_is_there() {
    // A quarter of green, over black.
    let (dots, expected) = (picture(64, |x, y| green(f32::from(x % 2 + y % 2 == 0))), [0, 137, 0, 255]);
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let texture = rig.scene.add_texture(dots.clone()).unwrap();
        let sprite = rig.scene.add_sprite(Sprite::new(texture).with_size(Vec2::splat(8.0)), Vec2::splat(32.0)).unwrap();
        assert_pixel(&rig.draw(), [32, 32], expected);
        rig.scene.update(sprite, |sprite| sprite.size = Some(Vec2::splat(333.0))).unwrap();
        assert_only_green(&rig.draw());
        rig.scene.remove(sprite).unwrap();

        let wall = Wall::new(&mut rig, dots.clone(), AlphaMode::Blend);
        assert_pixel(&wall.shrunk(&mut rig, Vec2::splat(8.0), 0.0), [32, 32], expected);
    }
}

#[test]
fn a_texture_whose_alpha_is_not_opacity_keeps_every_colour_whatever_used_it_before() {
    let mut rig = Rig::new();
    let stripes = picture(64, |x, _| if x % 2 == 0 { GREEN } else { [255, 0, 0, 0] });
    let wall = Wall::new(&mut rig, stripes.with_sampler(Sampler::SMOOTH.with_anisotropy(1)), AlphaMode::Opaque);
    let assert_unspoiled = |rig: &mut Rig| {
        assert_pixel(&wall.shrunk(rig, Vec2::ONE, 0.0), [1, 0], RED);
        assert_pixel(&wall.shrunk(rig, Vec2::splat(8.0), 0.0), [1, 0], [188, 188, 0, 255]);
    };
    assert_unspoiled(&mut rig);
    let opaque = rig.scene.get(wall.material).unwrap().clone();
    for other in [opaque.clone().with_alpha_mode(AlphaMode::Mask(0.5)), Material::default()] {
        rig.scene.set(wall.material, other.clone()).unwrap();
        rig.draw();
        rig.scene.set(wall.material, opaque.clone()).unwrap();
        assert_unspoiled(&mut rig);
        rig.scene.add_material(other).unwrap();
        assert_unspoiled(&mut rig);
    }
}

#[test]
fn a_custom_material_reads_the_plain_mean_of_a_texture_that_is_also_masked() {
    let mut rig = Rig::new();
    let wall = Wall::new(&mut rig, picture(64, |x, y| green(f32::from(x % 2 + y % 2 == 0))), AlphaMode::Mask(0.5));
    let source =
        "fn shade(surface: Surface) -> vec4f { return vec4f(textureSample(data, data_sampler, surface.uv).raa, 1.0); }";
    let shader = rig.scene.add_shader(Shader::new("data", source)).unwrap();
    rig.square(Material::custom(CustomShading::new(shader).with_texture("data", wall.texture)), 8.0, Vec3::Z);
    assert_pixel(&rig.draw(), [32, 32], [225, 137, 137, 255]);
}

#[test]
fn moving_a_cutoff_a_little_or_painting_on_a_large_cut_out_uploads_little() {
    let mut rig = Rig::new();
    let wall = Wall::new(&mut rig, picture(300, |x, _| green(f32::from(x % 9 < 4))), AlphaMode::Mask(0.5));
    rig.frame();
    rig.scene.update(wall.material, |material| material.alpha_mode = AlphaMode::Mask(0.51)).unwrap();
    assert!(rig.frame().0.upload_bytes < 4096);

    let mut paint = || {
        rig.scene.set_texels(wall.texture, [5, 5], [1, 1], &GREEN).unwrap();
        rig.frame().0.upload_bytes
    };
    assert!(paint() > 4 * 300 * 300 && paint() < 4 * 64 * 64 + 4096);
}
