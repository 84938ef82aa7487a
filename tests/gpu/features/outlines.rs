//! Outlines around instances.

use framewright::{glam::*, *};

use crate::{
    app::capture::assert_replays,
    support::{rig::*, saboteur::*},
};

#[test]
fn an_outline_surrounds_its_instances_as_one_shape_at_any_width() {
    for (backend, width) in BACKENDS.into_iter().zip([12, 2]) {
        let mut rig = Rig::on(backend);
        rig.renderer.set_standard_graph();
        let halves = [-8.0, 8.0].map(|x| rig.square(Material::unlit(Color::BLUE), 16.0, Vec3::X * x));
        rig.scene.add_outline(Outline::around(halves, Color::GREEN, width as f32)).unwrap();
        let image = rig.draw();
        assert_eq!(count(&image, BLUE), 32 * 16);
        for [x, y] in [[16 - width, 32], [47 + width, 30], [32, 24 - width], [15, 30]] {
            assert_pixel(&image, [x, y], GREEN);
        }
        for [x, y] in [[15 - width, 32], [48 + width, 30], [32, 23 - width], [15 - width, 23 - width]] {
            assert_pixel(&image, [x, y], BLACK);
        }
        rig.scene.remove(halves[0]).unwrap();
        rig.square(Material::unlit(Color::BLUE), 2.0, Vec3::NEG_X * 28.0);
        let image = rig.draw();
        assert_eq!(
            [[31, 32], [2, 32]].map(|[x, y]| image.pixel(x, y).unwrap()),
            [GREEN, BLACK],
            "the slot has a new holder"
        );
    }
}

#[test]
fn a_wall_hides_it_unless_it_is_to_show_through() {
    let mut rig = Rig::with(config().with_feature(|_| Saboteur::default()));
    let hero = rig.square(Material::unlit(Color::BLUE), 16.0, Vec3::ZERO);
    rig.square(Material::unlit(Color::WHITE), 32.0, vec3(16.0, 0.0, 5.0));
    let outline = rig.scene.add_outline(Outline::around([hero], Color::RED, 2.0)).unwrap();
    let sides =
        |rig: &mut Rig| Some(rig.draw()).map(|image| [23, 33, 40].map(|x| image.pixel(x, 32).unwrap())).unwrap();
    assert_eq!(sides(&mut rig), [RED, WHITE, WHITE]);
    rig.scene.update(outline, |it| it.shows_through = true).unwrap();
    assert_eq!(sides(&mut rig), [RED, WHITE, RED]);
    assert_replays(&mut rig, 2, |rig, frame| rig.scene.update(outline, |it| it.width = 3.0 + frame as f32).unwrap());
    assert_survives_a_lost_device(&mut rig);
    assert!(rig.scene.update(outline, |it| it.width = 251.0).is_err());
}

#[test]
fn outlines_of_one_look_share_their_draws_and_none_costs_nothing() {
    let mut rig = Rig::new();
    let (mesh, paint) =
        (rig.scene.add_mesh(Mesh::cube(2.0)).unwrap(), rig.scene.add_material(Material::default()).unwrap());
    let units =
        rig.scene.spawn_many((0..200).map(|at| (mesh, paint, Transform::from_xyz(at as f32 * 0.1, 0.0, 0.0)))).unwrap();
    let (plain, _) = rig.frame();
    let outlines =
        rig.scene.add_many(units.iter().map(|&it| Outline::around([it], Color::RED, 2.0).showing_through())).unwrap();
    assert_eq!(rig.frame().0.draw_calls, plain.draw_calls + 3);
    rig.scene.remove_many(&outlines).unwrap();
    assert_eq!(
        Some(rig.frame().0).map(|it| (it.draw_calls, it.render_passes)),
        Some((plain.draw_calls, plain.render_passes))
    );
}
