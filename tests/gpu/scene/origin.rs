//! Scenes far from the origin, and shifts of the origin.

use framewright::{glam::*, model::*, text::*, *};

use crate::support::{reference::*, rig::*, saboteur::*};

/// Things under a sun and a lamp, at multiples of `step` from `home`.
fn furnish(rig: &mut Rig, home: Vec3, step: f32) {
    let at = |x: f32, y: f32, z: f32| home + Vec3::new(x, y, z) * step;
    let glass = Material::color(Color::BLUE.with_alpha(0.5));
    for (mesh, material, position) in [
        (Mesh::plane(90.0 * step), clay(), at(0.0, 0.0, 0.0)),
        (Mesh::cube(7.0 * step).with_normals(Vec::new()), clay(), at(-9.0, 4.0, 0.0)),
        (Mesh::sphere(5.0 * step), clay().with_roughness(0.3), at(3.0, 5.0, 3.0)),
        (Mesh::cube(4.0 * step), glass, at(5.0, 9.0, 15.0)),
    ] {
        place(rig, mesh, material, Transform::from_rotation_y(0.5).with_translation(position));
    }
    rig.scene.add_light(Light::directional(Vec3::new(-1.0, -2.0, -0.6), 2.0)).unwrap();
    rig.scene.add_light(Light::point(at(-4.0, 12.0, 12.0), 130.0 * step * step).with_range(50.0 * step)).unwrap();
    rig.scene.draw_line(at(-9.0, 12.0, 0.0), at(9.0, 14.0, 0.0), Color::RED).unwrap();
    rig.scene.set(rig.camera, Camera::perspective(0.8).looking_at(at(8.0, 20.0, 36.0), at(0.0, 4.0, 0.0))).unwrap();
}

#[test]
fn a_scene_looks_the_same_far_from_the_origin() {
    for (backend, culling) in
        [(Backend::Vulkan, Culling::Cpu), (Backend::Vulkan, Culling::Occlusion), (Backend::Gl, Culling::Auto)]
    {
        let [near, far] = [0.0, 1_600_000.0].map(|metres| {
            let mut rig = Rig::with(config().with_backend(backend).with_culling(culling));
            furnish(&mut rig, Vec3::new(metres, 0.0, -metres), 0.125);
            rig.draw()
        });
        assert_alike(&far, &near, 1, 0);
    }
}

#[test]
fn after_a_shift_new_things_have_full_precision_however_far_it_went() {
    for culling in [Culling::Cpu, Culling::Occlusion] {
        let [near, far] = [None, Some(Vec3::new(3e8, -7e6, 1234.567))].map(|shift| {
            let mut rig = Rig::with(config().with_culling(culling));
            shift.into_iter().for_each(|shift| rig.scene.shift_origin(shift).unwrap());
            furnish(&mut rig, Vec3::ZERO, 0.13);
            rig.draw()
        });
        assert_alike(&far, &near, 2, 4);
    }
}

#[test]
fn a_shift_moves_nothing_in_the_picture_and_uploads_no_instance() {
    let mut rig = Rig::new();
    furnish(&mut rig, Vec3::X * 5000.0, 0.125);
    rig.scene
        .add_light(Light::directional(Vec3::new(1.0, -1.0, 0.0), 1.0).with_shadows(Shadows::within(20.0)))
        .unwrap();
    let (mesh, paint) = (rig.scene.add_mesh(Mesh::cube(1.0)).unwrap(), rig.scene.add_material(clay()).unwrap());
    rig.scene.spawn_many((0..5000).map(|index| (mesh, paint, Transform::from_xyz(index as f32, -9.0, 99.0)))).unwrap();
    rig.draw();
    let (before, still) = (rig.draw(), rig.frame().0.upload_bytes);
    for shift in [Vec3::X * 4096.0, Vec3::new(900.5, 3.25, -70.0)] {
        rig.scene.shift_origin(shift).unwrap();
        assert_eq!(rig.frame().0.upload_bytes, still);
        assert_alike(&rig.draw(), &before, 1, 0);
    }
}

#[test]
fn a_model_that_is_posed_after_a_shift_stays_where_it_was() {
    let mut builder = ModelBuilder::new();
    let (mesh, paint) = (builder.add_mesh(Mesh::cube(1.0)).unwrap(), builder.add_material(clay()).unwrap());
    let node = builder.add_node("arm", None, Transform::IDENTITY).unwrap();
    builder.attach_mesh(node, mesh, paint).unwrap();
    let mut scene = Scene::new();
    let assets = scene.add_model(&builder.build()).unwrap();
    let mut copy = scene.spawn_model(&assets, Transform::from_xyz(1000.0, 0.0, 0.0)).unwrap();
    let (_, arm) = copy.instances().next().unwrap();

    scene.shift_origin(Vec3::X * 990.0).unwrap();
    copy.set_node_transform(node, Transform::from_xyz(0.0, 1.0, 0.0)).unwrap();
    scene.update_model(&mut copy).unwrap();
    assert_eq!(scene.transform(arm).unwrap().translation, Vec3::new(10.0, 1.0, 0.0));

    scene.shift_origin(Vec3::X * 5.0).unwrap();
    copy.set_transform(Transform::from_xyz(2.0, 0.0, 0.0)).unwrap();
    scene.update_model(&mut copy).unwrap();
    assert_eq!(scene.transform(arm).unwrap().translation, Vec3::new(2.0, 1.0, 0.0));
}

/// One of each thing that holds a position, in a row for a flat camera.
struct Holders {
    smoke: BillboardsHandle,
    flame: BillboardsHandle,
    copy: ModelInstance,
    sword: InstanceHandle,
    typesetter: Typesetter,
    sign: Label,
}

impl Holders {
    const COUNT: usize = 7;

    fn new(rig: &mut Rig) -> Self {
        let mut builder = ModelBuilder::new();
        let (mesh, paint) = (builder.add_mesh(Mesh::cube(4.0)).unwrap(), Material::unlit(Color::GREEN));
        let (node, paint) = (builder.add_node("hand", None, Transform::IDENTITY).unwrap(), builder.add_material(paint));
        builder.attach_mesh(node, mesh, paint.unwrap()).unwrap();
        let assets = rig.scene.add_model(&builder.build()).unwrap();
        let [smoke, flame] = [(); 2].map(|()| rig.scene.add_billboards(Billboards::new(Blend::Alpha)).unwrap());
        let mut typesetter = Typesetter::new(Font::default());
        Self {
            smoke,
            flame,
            copy: rig.scene.spawn_model(&assets, Transform::IDENTITY).unwrap(),
            sword: rig.square(Material::unlit(Color::BLUE), 4.0, Vec3::ZERO),
            sign: typesetter.spawn(&mut rig.scene, Text::new("", 16.0), Transform::IDENTITY).unwrap(),
            typesetter,
        }
    }

    /// Gives the holder with this `number` its position, for a picture whose middle is at `home`.
    fn place(&mut self, rig: &mut Rig, number: usize, home: Vec3) {
        let (at, late, camera) =
            (home + Vec3::X * (8.0 * number as f32 - 24.0), rig.renderer.late_camera(), rig.camera);
        match number {
            0 => rig.scene.set_quads(self.smoke, [Quad::new(at, 4.0, Color::RED)]).unwrap(),
            1 => rig.scene.update(self.flame, |set| set.origin = at).unwrap(),
            2 => rig.scene.set_quads(self.flame, [Quad::new(Vec3::Y, 4.0, Color::RED)]).unwrap(),
            3 => self.copy.set_transform(Transform::from_translation(at)).unwrap(),
            4 => rig.scene.draw_line(at + 0.5, at + 0.5 + Vec3::Y * 9.0, Color::WHITE).unwrap(),
            5 => self.typesetter.set_transform(&mut rig.scene, self.sign, Transform::from_translation(at)).unwrap(),
            _ => {
                let publish = move || late.publish(camera, Transform::from_translation(home + Vec3::Z * 100.0));
                std::thread::spawn(publish).join().unwrap().unwrap();
            }
        }
    }

    /// The calls that use those positions later.
    fn finish(&mut self, scene: &mut Scene) {
        let hand = self.copy.world_from_node(self.copy.node("hand").unwrap()).unwrap();
        scene.set_transform(self.sword, hand * Affine3::from_translation(Vec3::Y * 8.0)).unwrap();
        scene.update_model(&mut self.copy).unwrap();
        self.typesetter.update(scene, self.sign, |text| text.string = "H".to_owned()).unwrap();
    }
}

#[test]
fn every_holder_of_a_position_follows_shifts_in_any_order_of_calls() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut expected = None;
    for &mode in Mode::ALL {
        let mut rig = Rig::live(config().with_mode(mode));
        for round in 0..6 {
            // A scene that the renderer has not seen yet.
            rig.scene = Scene::new();
            rig.camera = rig.scene.add_camera(flat_camera()).unwrap();
            let (mut holders, mut home) = (Holders::new(&mut rig), Vec3::new(1000.0, -200.0, 64.0));
            for _ in 0..3 {
                let mut steps = Vec::from_iter(0..Holders::COUNT + round);
                random.shuffle(&mut steps);
                for step in steps {
                    if step < Holders::COUNT {
                        holders.place(&mut rig, step, home);
                    } else {
                        let shift = Vec3::from([(); 3].map(|()| random.i32(-2000..2000) as f32));
                        rig.scene.shift_origin(shift).unwrap();
                        home -= shift;
                    }
                }
                holders.finish(&mut rig.scene);
                let image = rig.draw();
                assert_eq!([RED, GREEN, BLUE].map(|color| count(&image, color)), [32, 16, 16]);
                assert_alike(&image, expected.get_or_insert_with(|| image.clone()), 8, 0);
            }
        }
    }
}

#[test]
fn a_late_pose_from_after_a_shift_suits_the_frames_on_both_sides_of_it_and_their_replay() {
    let mut rig = Rig::with(config().with_feature(|_| Saboteur::default()));
    rig.square(Material::unlit(Color::RED), 8.0, Vec3::ZERO);
    let (late, mut home) = (rig.renderer.late_camera(), Vec3::Z * 100.0);
    let frames = crate::app::capture::assert_replays(&mut rig, 8, |rig, frame| {
        if frame == 4 {
            rig.renderer.flush().unwrap();
            home.x += 8.0;
        }
        // The frame before may or may not have been drawn by now.
        let (origin, pose) = (rig.scene.origin(), Transform::from_translation(home));
        rig.scene.shift_origin(Vec3::X * 512.0).unwrap();
        home.x -= 512.0;
        match frame % 2 {
            0 => late.publish(rig.camera, Transform::from_translation(home)).unwrap(),
            _ => late.publish_from(origin, rig.camera, pose).unwrap(),
        }
    });
    for (frame, (_, image)) in frames.iter().enumerate() {
        assert_eq!((count(image, RED), image.pixel(if frame < 4 { 32 } else { 24 }, 32)), (64, Some(RED)));
    }
    assert_survives_a_lost_device(&mut rig);
    assert!(late.publish_from(DVec3::NAN, rig.camera, Transform::IDENTITY).is_err());
}

#[test]
fn a_scene_with_no_camera_is_seen_from_the_same_place_after_a_shift() {
    let mut rig = Rig::new();
    rig.scene.remove(rig.camera).unwrap();
    rig.square(Material::unlit(Color::RED), 1.0, Vec3::ZERO);
    let before = rig.draw();
    rig.scene.shift_origin(Vec3::new(8.0, 2.0, -4.0)).unwrap();
    assert_same(&rig.draw(), &before);
}
