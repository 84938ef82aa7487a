//! Texture arrays, for custom materials.

use framewright::{glam::*, *};

use crate::support::rig::*;

/// A column of 8 pixels for each layer. The lower half shows the last mipmap.
const COLUMNS: &str = "fn shade(s: Surface) -> vec4f {
    return textureSampleLevel(ground, ground_sampler, s.uv, u32(s.pixel.x) / 8u, select(0.0, 9.0, s.pixel.y > 32.0));
}";

fn show(rig: &mut Rig, layers: Vec<Texture>) -> (Material, Vec<TextureHandle>) {
    let layers = rig.scene.add_many(layers).unwrap();
    let shading = CustomShading::new(rig.scene.add_shader(Shader::new("columns", COLUMNS)).unwrap());
    let material = Material::custom(shading.with_texture("other", layers[0]).with_texture_array("ground", &layers[..]));
    rig.square(material.clone(), 64.0, Vec3::ZERO);
    (material, layers)
}

fn plain(side: u32, color: [u8; 4]) -> Texture {
    Texture::srgb(side, side, color.repeat((side * side) as usize))
}

#[track_caller]
fn assert_layers(rig: &mut Rig, colors: &[[u8; 4]]) {
    let image = rig.draw();
    for (x, &color) in (4..).step_by(8).zip(colors) {
        [10, 50].into_iter().for_each(|y| assert_pixel(&image, [x, y], color));
    }
}

#[test]
fn an_array_shows_its_layers_and_follows_their_edits() {
    for (backend, layers) in BACKENDS.into_iter().flat_map(|backend| [(backend, 1), (backend, 6)]) {
        let (mut rig, mut colors) = (Rig::on(backend), [RED, GREEN, BLUE, WHITE, BLACK, GREEN][..layers].to_vec());
        let (_, layers) = show(&mut rig, colors.iter().map(|&color| plain(4, color)).collect());
        assert_layers(&mut rig, &colors);
        for color in [[200, 100, 0, 255], [0, 100, 200, 255]] {
            *colors.last_mut().unwrap() = color;
            rig.scene.set_texels(layers[layers.len() - 1], [0, 0], [4, 4], &color.repeat(16)).unwrap();
            assert_layers(&mut rig, &colors);
        }
        colors[0] = WHITE;
        rig.scene.set(layers[0], plain(16, WHITE)).unwrap();
        assert_layers(&mut rig, &colors);
        assert!(matches!(rig.scene.remove(layers[layers.len() - 1]), Err(SceneError::InUse { .. })));
    }
}

#[test]
fn layers_can_be_compressed_or_differ_from_the_first() {
    let block = |rgb565: u16| {
        let bytes = [rgb565.to_le_bytes(), [0; 2], [0; 2], [0; 2]].concat().repeat(3);
        Texture::srgb(4, 4, bytes).with_format(TexelFormat::Bc1).with_levels(3)
    };
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let (_, layers) = show(&mut rig, vec![block(0xf800), block(0x07e0), block(0x001f)]);
        assert_layers(&mut rig, &[RED, GREEN, BLUE]);
        rig.scene.set(layers[1], Texture::linear(3, 5, [255, 55, 0, 255].repeat(15))).unwrap();
        assert_layers(&mut rig, &[RED, [255, 128, 0, 255], BLUE]);
    }
}

#[test]
fn materials_share_an_array_and_a_bad_one_is_refused() {
    let mut rig = Rig::new();
    let (material, layers) = show(&mut rig, vec![plain(128, RED), plain(128, GREEN)]);
    let with_one = rig.memory().textures;
    rig.square(material.clone(), 8.0, Vec3::Z);
    assert_eq!(rig.memory().textures, with_one);

    let Shading::Custom(shading) = material.shading else { panic!() };
    for (name, count, cause) in [("more", 0, "at least 1"), ("more", 257, "MAX_LAYERS"), ("other", 1, "other")] {
        let material = Material::custom(shading.clone().with_texture_array(name, vec![layers[0]; count]));
        let error = rig.scene.add_material(material).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
