//! A camera's debug views, and its switches.

use framewright::{glam::*, *};

use crate::{
    support::{reference::*, rig::*},
    whole::Live,
};

fn shown(rig: &mut Rig, view: DebugView) -> Image {
    rig.scene.update(rig.camera, |camera| camera.debug_view = Some(view)).unwrap();
    rig.draw()
}

#[test]
fn each_view_shows_its_quantity_in_the_documented_colours() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.renderer.set_standard_graph();
        let mut mesh = Mesh::quad(31.0, 31.0);
        mesh.indices.extend_from_within(..);
        mesh.levels = vec![DetailLevel::new(6, 0.5)];
        let front = place(&mut rig, mesh, Material::default(), Affine3::IDENTITY);
        rig.square(Material::default(), 9.0, vec3(7.0, 0.0, -5.0));
        rig.scene.add_many([Light::point(Vec3::Z, 1.0).with_range(5.0); 3]).unwrap();

        assert_pixel_near(&shown(&mut rig, DebugView::Normals), MIDDLE, [128, 128, 255, 255], 1);
        let overdraw = shown(&mut rig, DebugView::Overdraw);
        for (x, layers) in [(2, 0.0), (24, 1.0), (39, 2.0)] {
            assert_pixel_near(&overdraw, [x, 32], encoded(vec3(8.0, 2.0, 1.0) * layers / 64.0), 1);
        }
        let lights = shown(&mut rig, DebugView::Lights);
        assert_pixel(&lights, MIDDLE, GREEN);
        assert_pixel_near(&lights, [20, 20], encoded(Vec3::splat(0.2)), 1);
        let wires = shown(&mut rig, DebugView::Wireframe);
        assert!(
            count(&wires, WHITE).abs_diff(5 * 31) <= 6,
            "four sides, a diagonal and nothing behind: {}",
            count(&wires, WHITE)
        );
        assert_pixel_near(&shown(&mut rig, DebugView::LevelOfDetail), MIDDLE, encoded(Vec3::splat(0.2)), 1);
        rig.scene.set_transform(front, Affine3::from_scale(Vec3::splat(0.3))).unwrap();
        assert_pixel(&rig.draw(), MIDDLE, BLUE);
    }
}

#[test]
fn a_window_does_not_wait_for_one() {
    let mut live = Live::new(config());
    live.rig.square(Material::default(), 31.0, Vec3::ZERO);
    live.settle();
    live.rig.scene.update(live.rig.camera, |camera| camera.debug_view = Some(DebugView::Normals)).unwrap();
    live.show();
    assert_pixel_near(&live.settle(), MIDDLE, [128, 128, 255, 255], 1);
}

#[test]
fn a_camera_pays_nothing_for_what_it_turns_off() {
    let lit = |shadows: bool, lamps: bool| {
        let mut rig = dark_rig(Backend::Vulkan);
        place(&mut rig, wall(), clay(), Affine3::IDENTITY);
        place(&mut rig, Mesh::cube(9.0), clay(), Affine3::from_translation(Vec3::Z * 9.0));
        let cast =
            |light: Light| if shadows { light.with_shadows(Shadows::within(120.0).with_resolution(64)) } else { light };
        rig.scene.add_light(cast(Light::directional(vec3(1.0, 0.0, -1.0), 1.0))).unwrap();
        rig.scene.add_many(lamps.then(|| cast(Light::point(vec3(0.0, 20.0, 20.0), 500.0).with_range(80.0)))).unwrap();
        rig
    };
    let result = |mut rig: Rig| (rig.frame().0.draw_calls, rig.draw());
    for (shadows, lamps) in [(false, true), (true, false)] {
        let mut rig = lit(true, true);
        rig.scene.set_bounced_light(BouncedLight::default()).unwrap();
        rig.scene
            .set(rig.camera, flat_camera().with_shadows(shadows).with_lamps(lamps).with_bounced_light(false))
            .unwrap();
        let [(draws, image), (expected_draws, expected)] = [rig, lit(shadows, lamps)].map(result);
        assert_eq!(draws, expected_draws);
        assert_alike(&image, &expected, 1, 0);
    }
}
