//! Edits that only make sense together with an asset that is late.

use framewright::{glam::*, text::*, *};

use super::{LARGE, Live};
use crate::{
    scene::loading::{flat, heavy_square},
    support::rig::*,
};

/// Asserts that the frames so far show the `old` picture, and that all later ones go straight to the settled one.
#[track_caller]
fn assert_old_and_then_new(live: &mut Live, old: &Image) {
    assert_same(&live.show(), old);
    live.allow(0.0, 0.5);
    let mut pictures = Vec::from_iter([old.clone()].into_iter().chain((0..200).map(|_| live.show())));
    pictures.dedup();
    assert_eq!(pictures.len(), 2);
    assert_same(&pictures[1], &live.rig.draw());
}

#[test]
fn a_label_is_whole_in_its_own_frame_however_little_may_be_uploaded() {
    let (mut live, mut typesetter) = (Live::ready(config()), Typesetter::new(Font::default()));
    let label = typesetter.add(&mut live.rig.scene, Text::new("", 20.0), Vec2::ZERO).unwrap();
    for words in ["Hello", "WORLD?"] {
        typesetter.update(&mut live.rig.scene, label, |text| text.string = words.to_owned()).unwrap();
        let picture = live.show();
        assert!(count(&picture, BLACK) < 4000);
        assert_alike(&picture, &live.rig.draw(), 1, 0);
    }
}

#[test]
fn a_sprite_keeps_its_region_until_its_repacked_sheet_has_arrived() {
    let mut live = Live::ready(config());
    let halves = Texture::srgb(2, 1, [RED, BLUE].concat()).with_sampler(Sampler::PIXELATED);
    let (sheet, cell) = (live.rig.scene.add_texture(halves).unwrap(), |x| Rect::new(x, 0.0, 1.0, 1.0));
    let sprite = Sprite::new(sheet).with_region(cell(0.0)).with_size(Vec2::splat(20.0));
    let handle = live.rig.scene.add_sprite(sprite, Vec2::splat(32.0)).unwrap();
    let old = live.show();
    live.rig.scene.set(sheet, flat(4 * LARGE, GREEN)).unwrap();
    live.rig.scene.set(handle, sprite.with_region(cell(1.0))).unwrap();
    assert_old_and_then_new(&mut live, &old);
}

#[test]
fn a_figure_keeps_its_pose_until_its_new_mesh_has_arrived() {
    for is_replaced in [false, true] {
        let (mut live, mut mesh) = (Live::ready(config().with_mode(Mode::Serial)), Mesh::quad(10.0, 10.0));
        (mesh.joints, mesh.joint_weights) = (vec![[0; 4]; 4], vec![[1.0, 0.0, 0.0, 0.0]; 4]);
        let scene = &mut live.rig.scene;
        let (mesh, red) = (scene.add_mesh(mesh).unwrap(), scene.add_material(Material::unlit(Color::RED)).unwrap());
        let figure = scene.spawn(mesh, red, Transform::from_xyz(0.0, 9.0, 0.0)).unwrap();
        scene.set_pose(figure, &[Affine3::from_translation(Vec3::X * 20.0)], &[]).unwrap();
        let (old, scene, mut statue) = (live.show(), &mut live.rig.scene, heavy_square(8192));
        statue.positions.iter_mut().for_each(|position| *position *= 2.0);
        if is_replaced {
            scene.set(mesh, statue).unwrap();
        } else {
            scene.add_mesh(statue).and_then(|statue| scene.set(figure, Instance::new(statue, red))).unwrap();
        }
        assert_old_and_then_new(&mut live, &old);
    }
}

#[test]
fn a_frame_that_must_wait_for_one_upload_does_not_wait_for_the_rest() {
    let mut live = Live::ready(config());
    let first = live.rig.scene.add_texture(flat(1, RED)).unwrap();
    let sprite = |texture| Sprite::new(texture).with_size(Vec2::splat(10.0));
    let handle = live.rig.scene.add_sprite(sprite(first), Vec2::splat(32.0)).unwrap();
    live.show();

    let scene = &mut live.rig.scene;
    scene.add_many(vec![flat(4 * LARGE, BLUE); 3]).unwrap();
    let second = scene.add_texture(flat(4 * LARGE, GREEN)).unwrap();
    scene.set(handle, sprite(second)).and_then(|()| scene.remove(first)).unwrap();
    assert_eq!(count(&live.show(), RED), 100);
    // It takes the place of the texture that the sprite still shows.
    let portrait = live.rig.scene.add_texture(Texture::render_target(4, 4)).unwrap();
    let camera = live.rig.scene.add_camera(flat_camera().with_target(portrait)).unwrap();
    assert_eq!(count(&live.show(), GREEN), 100);
    live.rig.scene.remove(camera).unwrap();
    live.show();
    assert_eq!(live.rig.renderer.counters().unwrap().pending_uploads, 3);
}
