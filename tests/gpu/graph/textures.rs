//! Stages that read the scene's textures, and colour grading.

use framewright::{glam::*, graph::*, *};

use crate::{
    app::capture::assert_replays,
    support::{rig::*, saboteur::*},
};

/// Six entries each way, so that every one is a whole byte.
fn lut(grade: impl Fn([u8; 3]) -> [u8; 3]) -> Texture {
    let entries = (0..216).map(|index: u8| grade([index % 6, index / 36, index / 6 % 6].map(|step| 51 * step)));
    Texture::srgb(36, 6, entries.flat_map(|[r, g, b]| [r, g, b, 255]).collect::<Vec<_>>())
}

pub fn graded(rig: &mut Rig, grade: impl Fn([u8; 3]) -> [u8; 3]) -> TextureHandle {
    let lut = rig.scene.add_texture(lut(grade)).unwrap();
    rig.renderer.set_graph(Graph::chain([Stage::scene(), Stage::color_grade(lut), Stage::display()]).unwrap()).unwrap();
    lut
}

fn swatches(rig: &mut Rig) -> Image {
    let mut random = fastrand::Rng::with_seed(9);
    let mut texels: Vec<_> = (0..4096).map(|_| [random.u8(..), random.u8(..), random.u8(..), 255]).collect();
    texels[..3].copy_from_slice(&[BLACK, WHITE, [90, 90, 90, 255]]);
    let texture = rig.scene.add_texture(Texture::srgb(SIZE, SIZE, texels.concat())).unwrap();
    rig.scene.add_sprite(Sprite::new(texture).with_anchor(Vec2::ZERO), Vec2::ZERO).unwrap();
    rig.draw()
}

#[test]
fn a_lookup_texture_grades_every_colour_and_can_be_replaced_or_faded_out() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let plain = swatches(&mut rig);
        let handle = graded(&mut rig, |color| color);
        assert_alike(&rig.draw(), &plain, 1, 0);

        rig.scene.set(handle, lut(|[r, g, b]| [b, r, 255 - g])).unwrap();
        let turned = plain.pixels().iter().map(|&[r, g, b, a]| [b, r, 255 - g, a]).collect();
        assert_alike(&rig.draw(), &Image::new(plain.size(), turned).unwrap(), 2, 0);
        rig.renderer.set_attribute("color_grade", "strength", 0.0).unwrap();
        assert_alike(&rig.draw(), &plain, 1, 0);
    }
}

#[test]
fn a_lookup_texture_that_is_misshapen_or_gone_is_reported_once_and_changes_nothing() {
    let mut rig = Rig::new();
    let (plain, handle) = (swatches(&mut rig), graded(&mut rig, |_| [0; 3]));
    rig.scene.set(handle, Texture::srgb(4, 4, [9; 64])).unwrap();
    for words in ["N squares", "not in the scene"] {
        let events = rig.frame().1;
        assert!(matches!(&events[..], [Event::GpuError(error)] if error.to_string().contains(words)), "{events:?}");
        assert_alike(&rig.draw(), &plain, 1, 0);
        let _ = rig.scene.remove(handle);
    }
    let own = Stage::fullscreen("own", Shader::new("", "")).with_input("color", BufferFormat::COLOR);
    for bad in [
        Stage::fxaa().with_texture("lut", handle),
        Stage::new("grade", Operation::ColorGrade),
        own.clone().with_texture("color", handle),
        own.clone().with_texture("two words", handle),
        (0..9).fold(own, |stage, index| stage.with_texture(&format!("t{index}"), handle)),
    ] {
        assert!(matches!(Graph::empty().add(bad), Err(GraphError::BadStage { .. })));
    }
}

#[test]
fn a_stage_of_ones_own_reads_what_a_camera_has_drawn_in_the_same_frame() {
    let mut rig = Rig::new();
    let target = rig.scene.add_texture(Texture::render_target(4, 4)).unwrap();
    let camera = rig.scene.add_camera(flat_camera().with_target(target)).unwrap();
    let wgsl = "@fragment fn fragment(pixel: Pixel) -> @location(0) vec4f { return textureSample(map, map_sampler, pixel.uv); }";
    let stage = Stage::fullscreen("show", Shader::new("show", wgsl)).with_texture("map", target);
    rig.renderer.set_graph(Graph::chain([stage, Stage::display()]).unwrap()).unwrap();
    for (color, expected) in [(Color::RED, RED), (Color::BLUE, BLUE)] {
        rig.scene.update(camera, |camera| camera.background = color.into()).unwrap();
        assert_pixel(&rig.draw(), [9, 9], expected);
    }
}

#[test]
fn grading_survives_a_lost_device_and_is_captured_across_full_frames() {
    let (mut rig, mut other) = (Rig::with(config().with_feature(|_| Saboteur::default())), Rig::new());
    swatches(&mut rig);
    let handle = graded(&mut rig, |[r, g, b]| [g, b, r]);
    assert_replays(&mut rig, 3, |rig, frame| {
        rig.scene.set_texels(handle, [0, 0], [1, 1], &[99 * frame as u8, 0, 0, 255]).unwrap();
        // The first renderer then misses a snapshot, and is sent the whole scene.
        other.renderer.submit(&mut rig.scene).unwrap();
    });
    assert_survives_a_lost_device(&mut rig);
}
