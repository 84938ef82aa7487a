//! Render bundles, and the state around them.

use super::*;

/// Draws three frames, and returns the middle pixel of each, with the bundles that it recorded and replayed.
fn three_frames(rig: &mut Rig) -> [([u8; 4], u32, u32); 3] {
    [(); 3].map(|()| {
        let (image, counters) = (rig.draw(), rig.renderer.counters().unwrap());
        (image.pixel(32, 32).unwrap(), counters.bundles_recorded, counters.bundles_replayed)
    })
}

/// Drawn directly, then recorded, then only replayed.
fn settling_on(color: [u8; 4]) -> [([u8; 4], u32, u32); 3] {
    [(color, 0, 0), (color, 1, 1), (color, 0, 1)]
}

#[test]
fn a_bundle_is_recorded_once_and_again_when_anything_that_it_uses_changes() {
    for config in devices() {
        let mut rig = scripted(config);
        // The first frame also filters the environment, which moves the fallback's immediates along.
        rig.frame();
        let bundled = |rig: &mut Rig, group: usize, buffer: usize, is_inverse: bool, color| {
            run(rig, move |kit, pass| {
                pass.bundle(|pass| {
                    pass.set_pipeline(if is_inverse { &kit.inverse } else { &kit.pipeline });
                    pass.set_bind_group(1, &kit.groups[group], &[]);
                    pass.set_vertex_buffer(0, &kit.buffers[buffer], 0);
                    place(pass, square(Vec3::ZERO, 10.0, color));
                });
            });
            three_frames(rig)
        };
        assert_eq!(bundled(&mut rig, 0, 0, false, Color::WHITE), settling_on(WHITE));
        assert_eq!(bundled(&mut rig, 1, 0, false, Color::WHITE), settling_on([0, 255, 255, 255]));
        assert_eq!(bundled(&mut rig, 1, 1, false, Color::WHITE), settling_on(BLUE));
        assert_eq!(bundled(&mut rig, 1, 1, true, Color::WHITE), settling_on([255, 255, 0, 255]));
        // The fallback's immediates lie in a buffer, so there the bundle itself stays good.
        assert_eq!(bundled(&mut rig, 1, 1, true, Color::BLACK).map(|(color, ..)| color), [WHITE; 3]);
    }
}

#[test]
fn bundled_meshes_follow_their_textures_materials_shaders_and_instances() {
    for culling in [Culling::Cpu, Culling::Gpu] {
        let mut rig = Rig::with(config().with_render_bundles(true).with_culling(culling));
        let texture = rig.scene.add_texture(Texture::srgb(1, 1, WHITE)).unwrap();
        let square = rig.square(Material::unlit(Color::WHITE).with_texture(texture), 10.0, Vec3::ZERO);
        let Instance { mesh, material, .. } = *rig.scene.get(square).unwrap();
        assert_eq!(three_frames(&mut rig), settling_on(WHITE));

        // What only changes the contents of a buffer needs no new bundle.
        rig.scene.update(material, |material| material.base_color = Color::YELLOW).unwrap();
        rig.scene.set_transform(square, Transform::from_xyz(1.0, 0.0, 0.0)).unwrap();
        assert_eq!(three_frames(&mut rig), [([255, 255, 0, 255], 0, 1); 3]);

        rig.scene.set(texture, Texture::srgb(2, 1, RED.repeat(2))).unwrap();
        assert_eq!(three_frames(&mut rig), settling_on(RED));
        let source = |rgb| Shader::new("plain", format!("fn shade(s: Surface) -> vec4f {{ return vec4f({rgb}, 1); }}"));
        let shader = rig.scene.add_shader(source("0, 1, 0")).unwrap();
        rig.scene.set(material, Material::custom(CustomShading::new(shader))).unwrap();
        assert_eq!(three_frames(&mut rig), settling_on(GREEN));
        rig.scene.set(shader, source("0, 0, 1")).unwrap();
        assert_eq!(three_frames(&mut rig), settling_on(BLUE));
        // Enough to outgrow the buffer of transforms.
        let row = (1..5000).rev().map(|index| Transform::from_xyz(20.0 * index as f32, 0.0, 0.0));
        rig.scene.spawn_many(row.map(|place| (mesh, material, place))).unwrap();
        assert_eq!(three_frames(&mut rig), settling_on(BLUE));
        assert_eq!(count(&rig.draw(), BLUE), 200);
    }
}

#[test]
fn state_is_set_again_after_a_bundle_and_after_the_raw_pass() {
    for config in devices() {
        let mut rig = scripted(config);
        rig.square(Material::unlit(Color::BLUE.with_alpha(0.999)), 2.0, Vec3::Y * 20.0);
        run(&mut rig, |kit, pass| {
            let red = |x: f32| square(Vec3::X * x, 2.0, Color::RED);
            kit.draw(pass, red(0.0));
            pass.bundle(|pass| kit.draw(pass, red(4.0)));
            kit.draw(pass, red(8.0));
            pass.bundle(|pass| {
                kit.draw(pass, red(12.0));
                pass.raw().set_bind_group(1, &kit.groups[1], &[]);
                kit.draw(pass, red(16.0));
            });
            // None of this may reach the glass, which is drawn next.
            pass.raw().set_scissor_rect(0, 0, 1, 1);
            pass.set_bind_group(0, &kit.foreign_group, &[]);
        });
        for _ in 0..3 {
            let image = rig.draw();
            assert_eq!([RED, BLUE].map(|color| count(&image, color)), [5 * 4, 4]);
        }
        assert_eq!(rig.renderer.counters().unwrap().bundles_replayed, 1);
    }
}

#[test]
fn by_default_only_many_materials_with_few_meshes_each_are_bundled() {
    for (materials, meshes, culling, replayed) in
        [(20, 1, Culling::Gpu, 1), (20, 3, Culling::Gpu, 0), (4, 1, Culling::Gpu, 0), (20, 1, Culling::Cpu, 0)]
    {
        let mut rig = Rig::with(config().with_culling(culling));
        let meshes = rig.scene.add_many(vec![Mesh::quad(10.0, 10.0); meshes]).unwrap();
        for material in rig.scene.add_many(vec![Material::unlit(Color::RED); materials]).unwrap() {
            rig.scene.spawn_many(meshes.iter().map(|&mesh| (mesh, material, Transform::IDENTITY))).unwrap();
        }
        assert_eq!(three_frames(&mut rig)[2], (RED, 0, replayed), "{materials} materials, {} meshes", meshes.len());
    }
}
