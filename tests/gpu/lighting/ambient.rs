//! Ambient occlusion.

use framewright::{glam::*, graph::*, *};

use crate::support::{reference::*, rig::*};

fn matt() -> Material {
    Material::default().with_roughness(1.0).with_specular(Specular::new(0.0, Color::WHITE))
}

fn occluding(camera: Camera, radius: f32) -> Camera {
    camera.with_ambient_occlusion(AmbientOcclusion::within(radius))
}

/// Under an even sky, two white walls that meet at a right angle down the middle of the picture.
fn corner(config: Config) -> Rig {
    let mut rig = Rig::with(config);
    rig.scene.set_environment(Environment::new(EnvironmentMap::new(2, 1, vec![Vec3::splat(0.8); 2]))).unwrap();
    for turn in [-45_f32, 45.0] {
        place(&mut rig, Mesh::quad(200.0, 200.0), matt(), Transform::from_rotation_y(turn.to_radians()));
    }
    rig.scene.set(rig.camera, occluding(flat_camera(), 12.0)).unwrap();
    rig
}

fn open_at(image: &Image, x: u32) -> f32 {
    image.pixel(x, 32).map_or(0.0, |[r, g, b, _]| Color::srgb(r, g, b).g / 0.8)
}

#[test]
fn a_corner_has_about_half_the_sky_and_a_wall_out_of_its_reach_has_all() {
    let perspective = occluding(Camera::perspective(0.62).looking_at(Vec3::Z * 100.0, Vec3::ZERO), 12.0);
    for config in [config(), config().with_backend(Backend::Gl), config().with_culling(Culling::Occlusion)] {
        let mut rig = corner(config);
        for (msaa, percent, camera) in
            [(1, 100, occluding(flat_camera(), 12.0)), (4, 100, perspective), (1, 75, perspective)]
        {
            rig.renderer.set_graph(Effects::default().with_msaa(msaa).graph().unwrap()).unwrap();
            rig.renderer.set_resolution(Resolution::Percent(percent)).unwrap();
            rig.scene.set(rig.camera, camera).unwrap();
            let image = rig.draw();
            let [inside, near, far] = [32, 38, 58].map(|x| open_at(&image, x));
            assert!((0.45..0.75).contains(&inside) && near > inside + 0.05 && far > 0.985, "{inside}, {near}, {far}");
            assert_same(&rig.draw(), &image);
        }
    }
}

#[test]
fn it_dims_neither_lamps_nor_emission_nor_what_is_blended() {
    let mut rig = corner(config());
    let plain_is_the_same = |rig: &mut Rig| {
        let occluded = rig.draw();
        let camera = *rig.scene.get(rig.camera).unwrap();
        rig.scene.set(rig.camera, flat_camera()).unwrap();
        assert_alike(&occluded, &rig.draw(), 1, 0);
        rig.scene.set(rig.camera, camera).unwrap();
    };
    let veil = rig.square(matt().with_alpha_mode(AlphaMode::Blend), 64.0, Vec3::Z * 40.0);
    plain_is_the_same(&mut rig);
    rig.scene.remove(veil).unwrap();

    rig.scene.set_environment(rig.scene.environment().clone().with_intensity(1e-4)).unwrap();
    rig.scene.add_light(Light::directional(Vec3::NEG_Z, 2.0)).unwrap();
    rig.square(matt().with_emissive(Color::RED), 8.0, Vec3::Z * 5.0);
    plain_is_the_same(&mut rig);
}

#[test]
fn a_plane_does_not_shade_itself_and_a_thing_far_in_front_casts_no_halo() {
    let mut rig = Rig::new();
    place(&mut rig, Mesh::plane(500.0), matt(), Affine3::IDENTITY);
    rig.square(matt(), 0.2, Vec3::new(0.0, 1.5, 4.0));
    let camera = Camera::perspective(1.0).looking_at(Vec3::new(0.1, 1.7, 5.0), Vec3::Y * 0.7);
    let [plain, occluded] = [camera, occluding(camera, 0.8)].map(|camera| {
        rig.scene.set(rig.camera, camera).unwrap();
        rig.draw()
    });
    assert_alike(&occluded, &plain, 1, 0);
}

#[test]
fn only_the_cameras_that_ask_for_it_have_it() {
    let mut rig = corner(config());
    let lower = Viewport::Pixels(Rect::new(0.0, 48.0, 64.0, 16.0));
    rig.scene.add_camera(flat_camera().with_viewport(lower).with_order(1)).unwrap();
    let image = rig.draw();
    assert!(open_at(&image, 32) < 0.75);
    assert_pixel(&image, [32, 56], encoded(Vec3::splat(0.8)));
}
