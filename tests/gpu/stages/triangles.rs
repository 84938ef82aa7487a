//! The count of triangles, whoever culls them.

use framewright::{glam::*, *};

use crate::support::rig::*;

#[test]
fn triangles_are_counted_in_every_view_and_the_same_by_both_kinds_of_culling() {
    for (config, culling) in [(config(), Culling::Cpu), (config(), Culling::Gpu), (with_multiview(), Culling::Gpu)] {
        let mut rig = Rig::with(config.with_culling(culling));
        let triangles = |rig: &mut Rig| rig.frame().0.triangles.unwrap();
        assert_eq!(triangles(&mut rig), 0);

        let paint = rig.scene.add_material(Material::unlit(Color::RED)).unwrap();
        let points = |topology| Mesh::new(vec![Vec3::ZERO; 6], (0..6).collect::<Vec<_>>()).with_topology(topology);
        for mesh in [Mesh::cube(1.0), points(Topology::TriangleStrip), points(Topology::Lines)] {
            let mesh = rig.scene.add_mesh(mesh).unwrap();
            // The last is out of sight.
            rig.scene.spawn_many([0.0, 5.0, 5000.0].map(|x| (mesh, paint, Transform::from_xyz(x, 0.0, 0.0)))).unwrap();
        }
        const OPAQUE: u64 = 2 * (12 + 4);
        assert_eq!(triangles(&mut rig), OPAQUE, "{culling:?}");

        rig.square(Material::unlit(Color::RED.with_alpha(0.5)), 10.0, Vec3::ZERO);
        let sprite = rig.scene.add_sprite(Sprite::solid(Color::BLUE, Vec2::ONE), Vec2::ZERO).unwrap();
        assert_eq!(triangles(&mut rig), OPAQUE + 2 + 2);
        rig.scene.remove(sprite).unwrap();

        let mut shadows = Shadows::within(200.0);
        shadows.cascades = 1;
        let sun = rig.scene.add_light(Light::directional(Vec3::NEG_Z, 1.0).with_shadows(shadows)).unwrap();
        assert_eq!(triangles(&mut rig), 2 * OPAQUE + 2, "glass casts no shadow");
        rig.scene.remove(sun).unwrap();

        // Putting the eyes side by side, or filling behind them, takes a triangle or two.
        rig.scene.update(rig.camera, |camera| camera.eye_separation = Some(0.1)).unwrap();
        assert!(matches!(triangles(&mut rig) - 2 * (OPAQUE + 2), 0..=2));
    }
}
