//! Blend modes, slices, tiles, clips, and WGSL of a sprite's own.

use framewright::{glam::*, *};

use super::drawing::four_colors;
use crate::{
    app::capture::assert_replays,
    support::{rig::*, saboteur::*},
};

const SWAP: &str = "fn shade(sprite: SpritePixel) -> vec4f {
    return textureSampleLevel(palette, palette_sampler, vec2f(sprite.color.g, params.row), 0.0) * sprite.tint;
}";

fn pixelated(rig: &mut Rig, width: u32, texels: &[[u8; 4]]) -> TextureHandle {
    let texture = Texture::srgb(width, texels.len() as u32 / width, texels.concat());
    rig.scene.add_texture(texture.with_sampler(Sampler::PIXELATED)).unwrap()
}

fn add(rig: &mut Rig, sprite: Sprite, style: SpriteStyle, at: Vec2) -> SpriteHandle {
    let style = rig.scene.add_sprite_style(style).unwrap();
    rig.scene.add_sprite(sprite.with_anchor(Vec2::ZERO).with_style(style), at).unwrap()
}

fn letters(image: &Image, pixels: impl Iterator<Item = (u32, u32)>) -> String {
    let known = [(RED, 'r'), (GREEN, 'g'), (BLUE, 'b'), (WHITE, 'w'), (BLACK, '.')];
    pixels.map(|(x, y)| known.iter().find(|it| Some(it.0) == image.pixel(x, y)).map_or('?', |it| it.1)).collect()
}

fn palette_swap(rig: &mut Rig) -> (ShaderHandle, MaterialHandle) {
    let (shader, palette) = (rig.scene.add_shader(Shader::new("swap.wgsl", SWAP)).unwrap(), four_colors(rig));
    let shading = CustomShading::new(shader).with_texture("palette", palette).with_parameter("row", 0.25);
    (shader, rig.scene.add_material(Material::custom(shading)).unwrap())
}

/// Returns the material, and a style that clips.
pub fn one_of_each(rig: &mut Rig) -> (MaterialHandle, SpriteStyleHandle) {
    let ((_, material), picture) = (palette_swap(rig), Sprite::new(four_colors(rig)).with_size(Vec2::splat(20.0)));
    let plain = SpriteStyle::default();
    let clipped = add(rig, picture, plain.with_tiling().with_clip(Rect::new(2.0, 2.0, 9.0, 9.0)), Vec2::ZERO);
    add(rig, picture, plain.with_borders([1.0, 0.0, 0.0, 1.0]).with_material(material), Vec2::splat(4.0));
    for (at, blend) in (2..).zip([Blend::Add, Blend::Multiply, Blend::Replace, Blend::Premultiplied]) {
        rig.scene.add_sprite(picture.with_blend(blend), Vec2::splat(10.0 * at as f32)).unwrap();
    }
    (material, rig.scene.get(clipped).unwrap().style.unwrap())
}

#[test]
fn each_blend_mode_gives_the_colour_that_can_be_worked_out() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.scene.set(rig.camera, flat_camera().with_background(Color::linear(0.2, 0.4, 0.8))).unwrap();
        let texture = rig.scene.add_texture(Texture::linear(1, 1, [51, 102, 0, 102])).unwrap();
        let picture = Sprite::new(texture).with_size(Vec2::splat(8.0));
        let sprite = rig.scene.add_sprite(picture, Vec2::splat(32.0)).unwrap();
        for (blend, expected) in [
            (Blend::Alpha, Color::linear(0.2, 0.4, 0.48)),
            (Blend::Premultiplied, Color::linear(0.32, 0.64, 0.48)),
            (Blend::Add, Color::linear(0.28, 0.56, 0.8)),
            (Blend::Multiply, Color::linear(0.136, 0.304, 0.48)),
            (Blend::Replace, Color::linear(0.2, 0.4, 0.0).with_alpha(0.4)),
        ] {
            rig.scene.set(sprite, picture.with_blend(blend)).unwrap();
            assert_pixel_near(&rig.draw(), [32, 32], expected.to_srgb(), 2);
        }
    }
}

#[test]
fn borders_keep_their_size_and_the_middle_stretches_or_repeats_within_its_region() {
    for (backend, is_upright) in BACKENDS.into_iter().zip([false, true]) {
        let mut rig = Rig::on(backend);
        let turned = |along: f32, across: f32| if is_upright { vec2(across, along) } else { vec2(along, across) };
        let sheet = pixelated(&mut rig, if is_upright { 1 } else { 7 }, &[BLACK, RED, GREEN, WHITE, BLUE, BLUE, BLACK]);
        let picture = Sprite::new(sheet).with_region(Rect { origin: turned(1.0, 0.0), size: turned(5.0, 1.0) });
        let plain = SpriteStyle::default();
        let sliced = plain.with_borders(if is_upright { [0.0, 1.0, 0.0, 2.0] } else { [1.0, 0.0, 2.0, 0.0] });
        for (style, length, is_flipped, expected) in [
            (sliced, 11.0, false, "rggggwwwwbb."),
            (sliced, 11.0, true, "bbwwwwggggr."),
            (sliced.with_tiling(), 10.0, false, "rgwgwgwgbb.."),
            (sliced.with_tiling().with_texel_size(2.0), 12.0, false, "rrggwwggbbbb"),
            (sliced.with_texel_size(4.0), 6.0, false, "rrbbbb......"),
            (plain.with_tiling(), 12.0, false, "rgwbbrgwbbrg"),
            (plain.with_borders([1e30; 4]), 0.0, false, "............"),
        ] {
            let look = picture.with_size(turned(length, 4.0)).with_flip(is_flipped, is_flipped);
            let sprite = add(&mut rig, look, style, Vec2::ZERO);
            let pixels = (0..12).map(|at| if is_upright { (1, at) } else { (at, 1) });
            assert_eq!(letters(&rig.draw(), pixels), expected, "{backend}: {style:?}");
            rig.scene.remove(sprite).unwrap();
        }
    }
}

#[test]
fn smooth_tiles_have_no_seam_and_take_their_mipmap_from_the_texel_size() {
    let mut rig = Rig::new();
    let stripes = rig.scene.add_texture(Texture::srgb(4, 4, [RED, RED, BLUE, BLUE].repeat(4).concat())).unwrap();
    let wall = Sprite::new(stripes).with_size(Vec2::splat(64.0));
    let tiled = SpriteStyle::default().with_tiling();
    add(&mut rig, wall, tiled.with_texel_size(4.0), Vec2::ZERO);
    let image = rig.draw();
    assert_pixel(&image, [16, 9], image.pixel(23, 9).unwrap());
    assert_pixel(&image, [16, 9], Color::linear(0.625, 0.0, 0.375).to_srgb());
    add(&mut rig, wall, tiled.with_texel_size(0.25), Vec2::ZERO);
    assert_pixel_near(&rig.draw(), [16, 9], [188, 0, 188, 255], 2);
}

#[test]
fn a_clip_lies_in_the_plane_and_one_edit_moves_it_for_every_sprite() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let style =
            rig.scene.add_sprite_style(SpriteStyle::default().with_clip(Rect::new(4.0, 6.0, 5.0, 3.0))).unwrap();
        let turned = Sprite::solid(Color::RED, Vec2::splat(60.0)).with_rotation(0.5).with_style(style);
        rig.scene.add_sprites([(turned, Vec2::ZERO); 2]).unwrap();
        let image = rig.draw();
        assert_eq!((count(&image, RED), image.pixel(4, 6), image.pixel(8, 8)), (15, Some(RED), Some(RED)));
        rig.scene.update(style, |style| style.clip = Some(Rect::new(1.0, 1.0, 2.0, 2.0))).unwrap();
        rig.scene.update(rig.camera, |it| it.viewport_from_sprites = Affine2::from_scale(Vec2::splat(3.0))).unwrap();
        let image = rig.draw();
        assert_eq!((count(&image, RED), image.pixel(3, 3)), (36, Some(RED)));
    }
}

#[test]
fn styled_and_additive_sprites_share_a_draw_with_plain_ones_and_change_none_of_their_pixels() {
    let (mut rig, mut random) = (Rig::new(), fastrand::Rng::with_seed(3));
    let noise: Vec<_> = (0..1024).map(|_| random.u8(..)).collect();
    let picture = Sprite::new(rig.scene.add_texture(Texture::srgb(16, 16, noise)).unwrap());
    for _ in 0..40 {
        let look = picture.with_size(Vec2::splat(3.0 + 30.0 * random.f32())).with_rotation(random.f32());
        rig.scene.add_sprite(look.with_layer(random.f32()), vec2(random.f32(), random.f32()) * 64.0).unwrap();
    }
    let (before, draws) = (rig.draw(), rig.frame().0.draw_calls);
    for index in 0..20 {
        let unseen = picture.with_tint(Color::TRANSPARENT).with_layer(random.f32());
        add(&mut rig, unseen, SpriteStyle::default().with_borders([index as f32; 4]), Vec2::ZERO);
        rig.scene.add_sprite(unseen.with_blend(Blend::Add), Vec2::ZERO).unwrap();
    }
    assert_same(&rig.draw(), &before);
    assert_eq!(rig.frame().0.draw_calls, draws);
}

#[test]
fn a_material_shades_sprites_follows_its_edits_and_outlasts_a_broken_shader() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let (shader, material) = palette_swap(&mut rig);
        let indices = rig.scene.add_texture(Texture::linear(2, 1, [0, 64, 0, 255, 0, 192, 0, 255])).unwrap();
        let sprite = add(&mut rig, Sprite::new(indices), SpriteStyle::default(), Vec2::ZERO);
        let style = rig.scene.get(sprite).unwrap().style.unwrap();
        let row = |image: &Image| letters(image, (0..3).map(|x| (x, 0)));
        assert_eq!(row(&rig.draw()), "??.");
        rig.scene.update(style, |style| style.material = Some(material)).unwrap();
        assert_eq!(row(&rig.draw()), "rg.");
        rig.scene.set_parameter(material, "row", 0.75).unwrap();
        assert_eq!(row(&rig.draw()), "bw.");

        rig.scene.set(shader, Shader::new("swap.wgsl", "\nfn shade(")).unwrap();
        assert_eq!(row(&rig.renderer.render_image(&mut rig.scene).unwrap()), "bw.");
        let events: Vec<_> = rig.renderer.events().collect();
        assert!(matches!(&events[..], [Event::ShaderError(error)] if error.file == "swap.wgsl"), "{events:?}");
        let neighbour = "fn shade(sprite: SpritePixel) -> vec4f {
            let is_edge = sprite_color(vec2f(1.0, 0.0)).g > sprite.color.g + 0.1;
            return vec4f(f32(is_edge), f32(sprite.uv.x > 0.5 && sprite.position.x == sprite.pixel.x), 0.0, 1.0);
        }";
        rig.scene.set(shader, Shader::new("swap.wgsl", neighbour)).unwrap();
        assert_eq!(row(&rig.draw()), "rg.");

        let draws = rig.frame().0.draw_calls;
        let look = *rig.scene.get(sprite).unwrap();
        rig.scene.add_sprites((0..50).map(|y| (look, Vec2::Y * y as f32))).unwrap();
        assert_eq!(rig.frame().0.draw_calls, draws);
    }
}

#[test]
fn a_camera_leaves_out_a_sprite_whose_material_reads_its_target() {
    let mut rig = Rig::new();
    let (shader, _) = palette_swap(&mut rig);
    let target = rig.scene.add_texture(Texture::render_target(8, 8)).unwrap();
    rig.scene.add_camera(flat_camera().with_background(Color::BLUE).with_target(target)).unwrap();
    let shading = CustomShading::new(shader).with_texture("palette", target).with_parameter("row", 0.5);
    let style = SpriteStyle::default().with_material(rig.scene.add_material(Material::custom(shading)).unwrap());
    add(&mut rig, Sprite::solid(Color::WHITE, Vec2::splat(4.0)), style, Vec2::ZERO);
    assert_eq!(count(&rig.draw(), BLUE), 16);
}

#[test]
fn a_bad_style_is_refused_and_one_in_use_stays() {
    let mut rig = Rig::new();
    let (material, style) = one_of_each(&mut rig);
    let (scene, plain) = (&mut rig.scene, SpriteStyle::default());
    let lit = scene.add_material(Material::default()).unwrap();
    for (bad, word) in [
        (plain.with_borders([0.0, -1.0, 0.0, 0.0]), "border"),
        (plain.with_texel_size(0.0), "texel size"),
        (plain.with_clip(Rect::new(0.0, f32::NAN, 1.0, 1.0)), "clip"),
        (plain.with_material(lit), "Material::custom"),
    ] {
        assert!(scene.add_sprite_style(bad).unwrap_err().to_string().contains(word));
    }
    assert!(matches!(scene.set(material, Material::default()), Err(SceneError::OutOfRange { .. })));
    assert!(matches!([scene.remove(style), scene.remove(material)], [Err(SceneError::InUse { .. }), Err(_)]));
}

#[test]
fn styles_are_captured_and_survive_a_lost_device() {
    let mut rig = Rig::with(config().with_feature(|_| Saboteur::default()));
    let (material, style) = one_of_each(&mut rig);
    assert_replays(&mut rig, 3, |rig, frame| {
        rig.scene.set_parameter(material, "row", 0.25 + 0.5 * frame as f32).unwrap();
        rig.scene.update(style, |it| it.clip = Some(Rect::new(frame as f32, 0.0, 9.0, 9.0))).unwrap();
    });
    assert_survives_a_lost_device(&mut rig);
}
