//! The metallic-roughness model, and the normals that it is given.

use framewright::{glam::*, *};

use crate::support::{reference::*, rig::*};

/// Off every axis and diagonal, so that a normal with a wrong sign or a swapped part changes the colour.
const TO_SUN: Vec3 = Vec3::new(0.55, 0.25, 0.8);
const LUX: f32 = 3.0;

fn sunny_rig(backend: Backend) -> Rig {
    let mut rig = dark_rig(backend);
    rig.scene.add_light(Light::directional(-TO_SUN, LUX)).unwrap();
    rig
}

/// Asserts that the middle of the picture is [`clay`] with this normal.
#[track_caller]
fn assert_normal(image: &Image, normal: Vec3) {
    assert_pixel(image, MIDDLE, encoded(reflected(&clay(), normal, Vec3::Z, TO_SUN) * LUX));
}

#[test]
fn dielectrics_and_metals_reflect_what_the_specification_says() {
    let leaning = |degrees: f32| Quat::from_rotation_y(degrees.to_radians()) * Vec3::Z;
    // The normal and the light: head on, in the highlight, beside it, grazing in it, and far from it.
    let angles = [(0.0, 0.0), (30.0, 60.0), (30.0, 50.0), (80.0, 160.0), (-40.0, 35.0)];
    for backend in BACKENDS {
        let mut rig = dark_rig(backend);
        let sun = rig.scene.add_light(Light::directional(Vec3::NEG_Z, 1.0)).unwrap();
        for (normal, to_light) in angles.map(|(normal, light)| (leaning(normal), leaning(light))) {
            for metallic in [0.0, 0.4, 1.0] {
                for roughness in [0.1, 0.3, 0.6, 1.0] {
                    let material = clay().with_metallic(metallic).with_roughness(roughness);
                    let expected = reflected(&material, normal, Vec3::Z, to_light);
                    // Each case is brought to where a step of the 8-bit picture is 1%.
                    let lux = 0.8 / expected.max_element();
                    rig.scene.set(sun, Light::directional(-to_light, lux)).unwrap();
                    let image = draw_with(&mut rig, wall().with_normals(vec![normal; 4]), material, Affine3::IDENTITY);
                    assert_pixel(&image, MIDDLE, encoded(expected * lux));
                }
            }
        }
    }
}

#[test]
fn in_perspective_each_pixel_is_seen_from_its_own_direction() {
    let mut rig = sunny_rig(Backend::Vulkan);
    let eye = Vec3::Z * SIZE as f32 / 2.0;
    rig.scene.set(rig.camera, Camera::perspective(90_f32.to_radians()).looking_at(eye, Vec3::ZERO)).unwrap();
    let metal = clay().with_metallic(1.0);
    let image = draw_with(&mut rig, wall(), metal.clone(), Affine3::IDENTITY);
    for pixel in pixels() {
        let expected = reflected(&metal, Vec3::Z, eye - point_at(pixel), TO_SUN) * LUX;
        assert_pixel(&image, pixel, encoded(expected));
    }
}

#[test]
fn a_perfect_mirror_still_shows_the_sun() {
    let mut rig = sunny_rig(Backend::Vulkan);
    let halfway = wall().with_normals(vec![(TO_SUN.normalize() + Vec3::Z).normalize(); 4]);
    let mirror = Material::default().with_metallic(1.0).with_roughness(0.0);
    assert_pixel(&draw_with(&mut rig, halfway, mirror, Affine3::IDENTITY), MIDDLE, WHITE);
}

#[test]
fn normals_stay_square_to_a_stretched_sheared_or_mirrored_surface() {
    let turn = Mat3::from_euler(EulerRot::XYZ, 0.3, 0.5, 0.0);
    let shear = Mat3::from_cols(Vec3::new(1.0, 0.2, -0.6), Vec3::new(0.4, 1.0, 0.3), Vec3::Z);
    let scaled = |x, y, z| Mat3::from_diagonal(Vec3::new(x, y, z)) * turn;
    for backend in BACKENDS {
        let mut rig = sunny_rig(backend);
        for matrix in [turn, scaled(3.0, 1.0, 0.5), shear, scaled(-1.0, 2.0, 1.0), scaled(1.0, 1.0, 0.0)] {
            let across = matrix.x_axis.cross(matrix.y_axis);
            // A mesh without normals is shaded flat, which is the same here.
            for mesh in [wall(), wall().with_normals(Vec::new())] {
                let image = draw_with(&mut rig, mesh, clay(), Affine3::from_mat3(matrix));
                assert_normal(&image, across * across.z.signum());
            }
        }
    }
}

#[test]
fn the_units_of_a_mesh_do_not_change_its_shading() {
    let mut rig = sunny_rig(Backend::Vulkan);
    for scale in [1e-12, 1e12] {
        let image =
            draw_with(&mut rig, Mesh::quad(9.0 / scale, 9.0 / scale), clay(), Affine3::from_scale(Vec3::splat(scale)));
        assert_normal(&image, Vec3::Z);
    }
}

#[test]
fn a_back_face_is_lit_with_its_normal_reversed() {
    let turned = Transform::from_rotation_y(2.7);
    for backend in BACKENDS {
        let mut rig = sunny_rig(backend);
        for mesh in [wall(), wall().with_normals(Vec::new())] {
            let image = draw_with(&mut rig, mesh, clay().with_double_sided(true), turned);
            assert_normal(&image, turned.rotation * Vec3::NEG_Z);
        }
    }
}

/// Returns clay whose normal map is one texel, and the vector in that texel.
fn bumpy_clay(rig: &mut Rig) -> (Material, Vec3) {
    let mut material = clay().with_double_sided(true);
    material.normal_texture = Some(rig.scene.add_texture(Texture::linear(1, 1, [190, 170, 230, 255])).unwrap().into());
    (material, Vec3::new(190.0, 170.0, 230.0) / 127.5 - 1.0)
}

#[test]
fn a_normal_map_follows_its_texture_through_mirrors_and_back_faces_with_or_without_tangents() {
    let mirror = Affine3::from_scale(Vec3::new(-1.0, 1.0, 1.0));
    let (roll, back) = (Affine3::from_rotation_z(1.0), Affine3::from_rotation_y(2.9));
    for backend in BACKENDS {
        let mut rig = sunny_rig(backend);
        let (material, bump) = bumpy_clay(&mut rig);
        for flip in [Vec2::ONE, Vec2::new(-1.0, 1.0), Vec2::new(1.0, -1.0)] {
            let plain = wall().with_uvs(wall().uvs.iter().map(|uv| uv * flip).collect());
            let mut with_tangents = plain.clone();
            with_tangents.tangents = vec![[flip.x, 0.0, 0.0, flip.x * flip.y]; 4];
            for transform in [Affine3::IDENTITY, roll, mirror, back, back * mirror] {
                let normal = transform.transform_vector3(bump * flip.extend(1.0));
                for mesh in [with_tangents.clone(), plain.clone(), plain.clone().with_normals(Vec::new())] {
                    assert_normal(&draw_with(&mut rig, mesh, material.clone(), transform), normal * normal.z.signum());
                }
            }
        }
    }
}

#[test]
fn the_normal_scale_multiplies_the_slopes() {
    let mut rig = sunny_rig(Backend::Vulkan);
    let (mut material, bump) = bumpy_clay(&mut rig);
    for scale in [0.0, 2.0, -1.0] {
        material.normal_scale = scale;
        let image = draw_with(&mut rig, wall(), material.clone(), Affine3::IDENTITY);
        assert_normal(&image, bump * Vec3::new(scale, scale, 1.0));
    }
}

#[test]
fn a_normal_map_does_nothing_where_there_is_no_frame_for_it() {
    let mut rig = sunny_rig(Backend::Vulkan);
    let (material, _) = bumpy_clay(&mut rig);
    let mut zero_tangents = wall();
    zero_tangents.tangents = vec![[0.0; 4]; 4];
    let line = line().with_normals(vec![Vec3::Z; 2]).with_uvs(vec![Vec2::ZERO, Vec2::ONE]);
    for mesh in [wall().with_uvs(Vec::new()), zero_tangents, line] {
        assert_normal(&draw_with(&mut rig, mesh, material.clone(), Affine3::IDENTITY), Vec3::Z);
    }
}

/// A line through [`MIDDLE`].
fn line() -> Mesh {
    let ends = [-9.0, 9.0].map(|x| point_at(MIDDLE) + Vec3::X * x);
    Mesh::new(ends.to_vec(), vec![0, 1]).with_topology(Topology::Lines)
}

#[test]
fn a_line_without_normals_shows_its_base_colour_plus_what_it_gives_off() {
    let mut rig = sunny_rig(Backend::Vulkan);
    let glowing = Material::color(Color::linear(0.5, 0.1, 0.0)).with_emissive(Color::linear(0.0, 0.2, 0.6));
    let image = draw_with(&mut rig, line(), glowing, Affine3::IDENTITY);
    assert_pixel(&image, MIDDLE, encoded(Vec3::new(0.5, 0.3, 0.6)));
}
