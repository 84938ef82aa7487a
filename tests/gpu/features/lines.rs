//! Lines: their width, their colours, and what hides them.

use framewright::{glam::*, graph::*, *};

use crate::{
    app::capture::assert_replays,
    support::{reference::place, rig::*, saboteur::*},
    whole::Live,
};

fn across(y: f32, width: f32, color: Color) -> Lines {
    Lines::new(width).line(vec3(-1e4, y, 0.0), vec3(1e4, y, 0.0), color)
}

#[test]
fn a_line_has_its_width_and_exactly_its_colour_under_any_graph_and_resolution() {
    let effects = Effects::default().with_tone_mapper(ToneMapper::Aces).with_bloom().with_msaa(4);
    for (backend, percent) in BACKENDS.into_iter().zip([50, 100]) {
        let mut rig = Rig::on(backend);
        rig.renderer
            .set_graph(effects.graph().unwrap())
            .and(rig.renderer.set_resolution(Resolution::Percent(percent)))
            .unwrap();
        rig.scene.add_lines(across(0.0, 6.0, Color::GREEN)).unwrap();
        rig.scene.draw_lines(&across(20.0, 3.0, Color::RED)).unwrap();
        let image = rig.draw();
        assert_eq!([count(&image, GREEN), count(&image, RED)], [6 * 64, 2 * 64]);
        assert_pixel_near(&image, [9, 10], [188, 0, 0, 255], 1);
        assert_eq!(count(&rig.draw(), BLACK), 58 * 64, "the red one was for one frame");
    }
}

#[test]
fn meshes_and_later_cameras_hide_a_line_but_the_ground_under_it_does_not() {
    let mut rig = Rig::new();
    rig.square(Material::unlit(Color::BLUE), 16.0, Vec3::Z);
    let lines = rig.scene.add_lines(across(0.0, 2.0, Color::GREEN)).unwrap();
    assert_eq!(count(&rig.draw(), GREEN), 2 * (64 - 16));
    rig.scene.update(lines, |lines| lines.shows_through = true).unwrap();
    assert_eq!(count(&rig.draw(), GREEN), 2 * 64);
    let inset = flat_camera().with_mask(LayerMask(2)).with_viewport(Viewport::Pixels(Rect::new(4.0, 20.0, 10.0, 30.0)));
    rig.scene.add_camera(inset.with_order(1)).unwrap();
    assert_eq!(count(&rig.draw(), GREEN), 2 * 54);

    let mut rig = Rig::new();
    rig.renderer.set_standard_graph();
    rig.scene.set(rig.camera, Camera::perspective(1.0).looking_at(vec3(0.3, 1.5, 6.0), Vec3::ZERO)).unwrap();
    let grid = Lines::new(3.0).grid(10, 2.0, Color::GREEN);
    place(&mut rig, Mesh::plane(100.0), Material::default(), Affine3::IDENTITY);
    let [hidden, shown] =
        [grid.clone(), grid.showing_through()].map(|grid| rig.scene.draw_lines(&grid).map(|()| rig.draw()).unwrap());
    assert!(count(&shown, GREEN) > 500);
    assert_same(&hidden, &shown);
}

#[test]
fn kept_lines_share_a_draw_and_only_a_set_that_changes_is_uploaded() {
    let mut rig = Rig::with(config().with_feature(|_| Saboteur::default()));
    let (empty, _) = rig.frame();
    let ball = Lines::new(1.0).sphere(Vec3::ZERO, 9.0, Color::RED).showing_through();
    let sets = rig.scene.add_many(vec![ball; 100]).unwrap();
    assert_eq!(rig.frame().0.draw_calls, empty.draw_calls + 1);
    let (still, _) = rig.frame();
    let slide = |rig: &mut Rig, x| rig.scene.update(sets[7], |it| it.world_from_local.translation.x = x).unwrap();
    slide(&mut rig, 9.0);
    assert_eq!(
        (still.upload_bytes, rig.frame().0.upload_bytes - still.upload_bytes),
        (empty.upload_bytes, 3 * 48 * 48)
    );
    assert_replays(&mut rig, 2, |rig, frame| slide(rig, 20.0 * frame as f32));
    assert_survives_a_lost_device(&mut rig);
    let before = rig.draw();
    rig.scene.shift_origin(vec3(64.0, 8.0, 0.0)).unwrap();
    assert_alike(&rig.draw(), &before, 1, 0);
    assert!(
        rig.scene.add_lines(Lines::new(f32::NAN)).is_err()
            && rig.scene.draw_lines(&across(f32::NAN, 1.0, Color::RED)).is_err()
    );
}

#[test]
fn the_first_line_outline_and_decal_in_a_window_show_at_once_with_no_wait() {
    let mut live = Live::new(config());
    let square = live.rig.square(Material::unlit(Color::WHITE), 16.0, Vec3::ZERO);
    let texture = live.rig.scene.add_texture(Texture::srgb(1, 1, BLUE)).unwrap();
    live.settle();
    live.rig.scene.add_lines(across(20.0, 2.0, Color::GREEN)).unwrap();
    live.rig.scene.add_outline(Outline::around([square], Color::RED, 1.0)).unwrap();
    live.rig.scene.add_decal(Decal::on_surface(texture, Vec3::ZERO, Vec3::Z, 8.0)).unwrap();
    let image = live.show();
    assert_eq!([GREEN, RED, BLUE].map(|color| count(&image, color)), [128, 64, 64]);
}
