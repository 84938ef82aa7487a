//! The order of blended things that are near each other.

use framewright::{glam::*, *};

use crate::support::{reference::*, rig::*};

fn tinted(color: Color) -> Material {
    Material::unlit(color).with_alpha_mode(AlphaMode::Blend).with_double_sided(true)
}

fn look(rig: &mut Rig, camera: Camera, eye: Vec3, target: Vec3) -> [u8; 4] {
    rig.scene.set(rig.camera, camera.looking_at(eye, target)).unwrap();
    rig.draw().pixel(SIZE / 2, SIZE / 2).unwrap()
}

#[test]
fn a_label_near_one_end_of_a_panel_is_on_its_own_side_from_every_angle() {
    let (mut rig, label) = (Rig::new(), vec3(1.5, 0.7, 0.05));
    rig.square(tinted(Color::GREEN), 0.6, label);
    rig.square(tinted(Color::BLUE), 4.0, Vec3::ZERO);
    for camera in [Camera::perspective(1.0), Camera::orthographic(3.0)] {
        for degrees in (10..360).step_by(20).filter(|degrees| degrees % 90 != 0) {
            let back = Quat::from_rotation_y((degrees as f32).to_radians()) * Vec3::Z;
            let expected = if back.z > 0.0 { GREEN } else { BLUE };
            assert_eq!(look(&mut rig, camera, label + 3.0 * back, label), expected, "{degrees}");
        }
    }
}

#[test]
fn smoke_is_over_a_lake_and_in_order_wherever_the_lakes_middle_is() {
    let mut rig = Rig::new();
    place(&mut rig, Mesh::plane(200.0), tinted(Color::BLUE), Affine3::IDENTITY);
    let smoke = rig.scene.add_billboards(Billboards::new(Blend::Alpha)).unwrap();
    for z in [60.0, 0.0, -60.0] {
        let (eye, ahead) = (vec3(0.0, 3.0, z), vec3(0.0, -1.0, -10.0));
        let puff = |steps: f32, color| Quad::new(eye + ahead * steps, 2.0, color);
        for (quads, expected) in
            [([puff(2.0, Color::GREEN), puff(2.1, Color::RED)], GREEN), ([puff(3.5, Color::RED); 2], BLUE)]
        {
            rig.scene.set_quads(smoke, quads).unwrap();
            assert_eq!(look(&mut rig, Camera::perspective(0.5), eye, eye + ahead), expected, "{z}");
        }
    }
}

#[test]
fn an_offset_settles_what_shapes_cannot() {
    let mut rig = Rig::new();
    place(&mut rig, Mesh::sphere(9.0), tinted(Color::BLUE), Affine3::IDENTITY);
    let core = place(&mut rig, Mesh::sphere(3.0), tinted(Color::RED), Affine3::from_translation(Vec3::Z));
    let (material, glow) =
        (rig.scene.get(core).unwrap().material, rig.scene.add_billboards(Billboards::new(Blend::Alpha)).unwrap());
    rig.scene.set_quads(glow, [Quad::new(Vec3::NEG_Z, 4.0, Color::GREEN)]).unwrap();
    assert_pixel(&rig.draw(), MIDDLE, RED);
    rig.scene.update(material, |it| it.sort_offset = -2.0).unwrap();
    assert_pixel(&rig.draw(), MIDDLE, BLUE);
    rig.scene.update(glow, |it| it.sort_offset = 2.0).unwrap();
    assert_pixel(&rig.draw(), MIDDLE, GREEN);
    assert!(rig.scene.update(material, |it| it.sort_offset = f32::NAN).is_err());
}
