//! What is hidden is not drawn, and no pixel shows that.

use framewright::{glam::*, graph::Effects, *};

use crate::support::rig::*;

/// Draws a frame, and says how many instances were left to draw.
fn draw(rig: &mut Rig) -> (Image, u32) {
    (rig.draw(), rig.renderer.counters().unwrap().visible_instances.unwrap())
}

/// A red wall over the whole view, and 25 green squares behind it.
fn wall_and_squares(rig: &mut Rig, wall: Material) -> InstanceHandle {
    for index in 0..25 {
        rig.square(
            Material::unlit(Color::GREEN),
            4.0,
            vec3(index as f32 % 5.0 - 2.0, (index / 5 - 2) as f32, -1.0) * 10.0,
        );
    }
    rig.square(wall, 80.0, Vec3::ZERO)
}

#[test]
fn what_a_wall_hides_is_left_out_and_is_back_in_the_frame_that_the_wall_goes() {
    for (backend, samples) in [(Backend::Vulkan, 1), (Backend::Vulkan, 4), (Backend::Gl, 1)] {
        let mut rig = Rig::with(config().with_backend(backend).with_culling(Culling::Occlusion));
        rig.renderer.set_graph(Effects::default().with_msaa(samples).graph().unwrap()).unwrap();
        let wall = wall_and_squares(&mut rig, Material::unlit(Color::RED));
        for _ in 0..2 {
            let (image, visible) = draw(&mut rig);
            assert_eq!((count(&image, RED), visible), (64 * 64, 1), "{backend:?}, {samples} samples");
        }
        assert_eq!(rig.renderer.counters().unwrap().triangles.map(|all| all < 10), Some(true));

        // A cut to the other side, and back.
        for (z, green) in [(-100.0, 25 * 16), (100.0, 0)] {
            rig.scene.set(rig.camera, flat_camera().looking_at(Vec3::Z * z, Vec3::ZERO)).unwrap();
            rig.scene.iter::<Material>().map(|(handle, _)| handle).collect::<Vec<_>>().into_iter().for_each(|paint| {
                rig.scene.update(paint, |paint| paint.double_sided = true).unwrap();
            });
            assert_eq!(count(&rig.draw(), GREEN), green);
        }
        rig.scene.remove(wall).unwrap();
        let (image, visible) = draw(&mut rig);
        assert_eq!((count(&image, GREEN), visible), (25 * 16, 25));
    }
}

#[test]
fn walls_with_holes_hide_only_what_they_cover() {
    let mut rig = Rig::with(config().with_culling(Culling::Occlusion));
    let half = Texture::srgb(2, 1, [RED, [255, 0, 0, 0]].concat()).with_sampler(Sampler::PIXELATED);
    let half = rig.scene.add_texture(half).unwrap();
    let masked = Material::unlit(Color::WHITE).with_texture(half).with_alpha_mode(AlphaMode::Mask(0.5));
    let wall = wall_and_squares(&mut rig, masked);
    let (expected, visible) = draw(&mut rig);
    assert_eq!((count(&expected, GREEN), visible), (10 * 16 + 5 * 8, 1 + 15));

    let wgsl = "fn shade(s: Surface) -> vec4f { if s.uv.x > 0.5 { discard; } return vec4f(1.0, 0.0, 0.0, 1.0); }";
    let shader = rig.scene.add_shader(Shader::new("cut", wgsl)).unwrap();
    let cut = rig.scene.add_material(Material::custom(CustomShading::new(shader))).unwrap();
    rig.scene.update(wall, |wall| wall.material = cut).unwrap();
    assert_eq!(draw(&mut rig), (expected, 26), "a shader that discards is no occluder");

    rig.scene.set(shader, Shader::new("whole", wgsl.replace("discard;", ""))).unwrap();
    assert_eq!(draw(&mut rig).1, 1);
}

#[test]
fn a_posed_instance_is_hidden_where_its_pose_puts_it() {
    let mut rig = Rig::with(config().with_culling(Culling::Occlusion));
    rig.square(Material::unlit(Color::RED), 80.0, Vec3::ZERO);
    let mut mesh = Mesh::quad(4.0, 4.0);
    (mesh.joints, mesh.joint_weights) = (vec![[0; 4]; 4], vec![[1.0, 0.0, 0.0, 0.0]; 4]);
    let (mesh, paint) =
        (rig.scene.add_mesh(mesh).unwrap(), rig.scene.add_material(Material::unlit(Color::GREEN)).unwrap());
    let figure = rig.scene.spawn(mesh, paint, Transform::from_xyz(0.0, 0.0, -10.0)).unwrap();
    for (reach, green, visible) in [(20.0, 16, 2), (5.0, 0, 1)] {
        rig.scene.set_pose(figure, &[Affine3::from_translation(Vec3::Z * reach)], &[]).unwrap();
        let (image, found) = draw(&mut rig);
        assert_eq!((count(&image, GREEN), found), (green, visible));
    }
}

/// Boxes of every size in a heap, some of them coplanar, with lines, glass and a biased decal among them.
fn heap(scene: &mut Scene, center: Vec3) {
    let mut random = fastrand::Rng::with_seed(3);
    let meshes =
        [Mesh::cube(1.0), Mesh::quad(1.0, 1.0), Mesh::sphere(0.5), Mesh::cube(1.0).with_topology(Topology::Lines)];
    let meshes = scene.add_many(meshes).unwrap();
    let shader =
        scene.add_shader(Shader::new("decal", "fn shade(s: Surface) -> vec4f { return vec4f(s.uv, 1.0, 1.0); }"));
    let mut decal = CustomShading::new(shader.unwrap());
    decal.depth_bias = 1 << 20;
    let paints = [Color::RED, Color::GREEN, Color::WHITE, Color::BLUE.with_alpha(0.4)].map(Material::color);
    let paints = scene.add_many(paints.into_iter().chain([Material::custom(decal)])).unwrap();
    for index in 0..600 {
        let at = center + Vec3::from_array([0; 3].map(|_| random.i32(-8..=8) as f32));
        let turned = Transform::from_rotation_y(if index % 3 == 0 { random.f32() * 6.0 } else { 0.0 });
        let size = Vec3::splat([0.2, 1.0, 2.0, 6.0][random.usize(..4)]);
        scene
            .spawn(meshes[index % 4], paints[index % 5], Transform { translation: at, ..turned }.with_scale(size))
            .unwrap();
    }
}

#[test]
fn a_camera_that_jumps_about_sees_the_same_pixels_with_and_without() {
    let [left, right] = [0.0, 0.5].map(|x| Viewport::Fraction(Rect::new(x, 0.0, 0.5, 1.0)));
    let inset = Viewport::Pixels(Rect::new(5.0, 7.0, 30.0, 21.0));
    for (backend, samples, percent, center, viewports) in [
        (Backend::Vulkan, 1, 100, Vec3::ZERO, [left, right]),
        (Backend::Vulkan, 4, 100, Vec3::splat(20_000.0), [Viewport::FULL, inset]),
        (Backend::Vulkan, 4, 70, Vec3::ZERO, [Viewport::FULL, inset]),
        (Backend::Gl, 4, 100, Vec3::ZERO, [left, right]),
    ] {
        let [(plain, all), (occluded, some)] = [Culling::Cpu, Culling::Occlusion].map(|culling| {
            let mut rig = Rig::onto(Target::offscreen([101, 67]), config().with_backend(backend).with_culling(culling));
            rig.renderer.set_graph(Effects::default().with_msaa(samples).graph().unwrap()).unwrap();
            rig.renderer.set_resolution(Resolution::Percent(percent)).unwrap();
            heap(&mut rig.scene, center);
            let (cameras, mut random) =
                ([rig.camera, rig.scene.add_camera(flat_camera()).unwrap()], fastrand::Rng::with_seed(4));
            let frame = |_| {
                let lenses = [Camera::perspective(1.0).with_background(Background::Sky), Camera::orthographic(20.0)];
                for ((camera, lens), viewport) in cameras.into_iter().zip(lenses).zip(viewports) {
                    let eye = center + Vec3::from_array([0; 3].map(|_| random.f32() * 30.0 - 15.0));
                    rig.scene.set(camera, lens.looking_at(eye, center).with_viewport(viewport)).unwrap();
                }
                draw(&mut rig)
            };
            (0..8).map(frame).unzip::<_, _, Vec<_>, Vec<_>>()
        });
        occluded.iter().zip(&plain).for_each(|(occluded, plain)| assert_same(occluded, plain));
        // OpenGL cannot read multisampled depth, so there the pre-pass only saves shading.
        let [all, some] = [all, some].map(|counts| counts.iter().sum::<u32>());
        assert_eq!(10 * some < 9 * all, backend == Backend::Vulkan, "{some} of {all}");
    }
}

#[test]
fn it_comes_on_by_itself_behind_a_wall_and_goes_off_in_the_open() {
    for culling in [Culling::Auto, Culling::Gpu] {
        let mut rig = Rig::with(config().with_culling(culling));
        let ball = rig.scene.add_mesh(Mesh::sphere(0.5)).unwrap();
        let paint = rig.scene.add_material(Material::unlit(Color::GREEN)).unwrap();
        let place = |index: i32| Transform::from_xyz((index % 10 * 4 - 20) as f32, (index / 10 * 4 - 20) as f32, -10.0);
        rig.scene.spawn_many((0..100).map(|index| (ball, paint, place(index)))).unwrap();
        let settle =
            |rig: &mut Rig| (0..4).map(|_| rig.frame().0).last().map(|last| (last.visible_instances, last.draw_calls));
        assert_eq!(settle(&mut rig), Some((Some(100), 1)));

        let wall = rig.square(Material::unlit(Color::RED), 80.0, Vec3::ZERO);
        assert_eq!(settle(&mut rig).unwrap().0, Some(1));
        assert_eq!(rig.renderer.counters().unwrap().triangles, Some(4), "the wall, in both passes");
        rig.scene.remove(wall).unwrap();
        assert_eq!(settle(&mut rig), Some((Some(100), 1)));
    }
}

#[test]
fn a_shader_that_only_speaks_of_discarding_still_hides_what_is_behind_it() {
    let mut rig = Rig::with(config().with_culling(Culling::Occlusion));
    let shade =
        |body: &str| format!("fn cut() {{ discard; }} fn shade(s: Surface) -> vec4f {{ {body} return vec4f(1.0); }}");
    let shader = rig.scene.add_shader(Shader::new("wall", shade(""))).unwrap();
    wall_and_squares(&mut rig, Material::custom(CustomShading::new(shader)));
    for (body, visible) in [("/* discard; */", 1), ("if s.uv.x > 2.0 { cut(); }", 26), ("let discarded = 0;", 1)] {
        rig.scene.set(shader, Shader::new("wall", shade(body))).unwrap();
        rig.draw();
        assert_eq!(draw(&mut rig).1, visible, "{body}");
    }
}
