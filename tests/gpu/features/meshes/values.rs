//! What vertices and instances bring to a material.

use framewright::{glam::*, *};

use crate::support::{reference::*, rig::*};

fn custom(rig: &mut Rig, wgsl: &str) -> Material {
    let shader = rig.scene.add_shader(Shader::new("values", wgsl)).unwrap();
    Material::custom(CustomShading::new(shader).with_displacement(20.0))
}

#[test]
fn both_stages_of_a_custom_material_read_a_meshs_own_values() {
    let wgsl = "fn shade(surface: Surface) -> vec4f { return vec4f(fw_vertex_values.rgb, 1.0); }
        fn displace(rest: Vertex) -> Vertex { var v = rest; v.position.y += fw_vertex_values.w; return v; }";
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let (material, quad) = (custom(&mut rig, wgsl), Mesh::quad(32.0, 8.0));
        let values = quad.positions.iter().map(|at| [at.x / 32.0 + 0.5, 0.0, 1.0, 20.0]).collect();
        place(&mut rig, quad.clone().with_values(values), material.clone(), Affine3::IDENTITY);
        place(&mut rig, quad, material, Affine3::IDENTITY);
        rig.scene.set(rig.camera, flat_camera().with_background(Color::GREEN)).unwrap();
        let image = rig.draw();
        assert_pixel(&image, [40, 12], encoded(Vec3::new(8.5 / 32.0 + 0.5, 0.0, 1.0)));
        assert_pixel(&image, [40, 32], BLACK);
    }
}
