use std::{f32::consts::FRAC_PI_2, sync::Barrier};

use framewright_protocol::*;
use glam::{Affine3, Quat, Vec3};

use super::{Model, ModelBuilder, ModelInstance};
use crate::scene::{Scene, SceneError, sync};

/// An arm along +X: a skinned sleeve over two joints, and in the hand a textured cube, a lamp and a camera.
fn arm() -> Model {
    let mut model = ModelBuilder::new();
    let shoulder = model.add_node("shoulder", None, Transform::IDENTITY).unwrap();
    let elbow = model.add_node("elbow", Some(shoulder), Transform::from_xyz(1.0, 0.0, 0.0)).unwrap();
    let hand = model.add_node("hand", Some(elbow), Transform::from_xyz(1.0, 0.0, 0.0)).unwrap();
    let cloth = model.add_node("sleeve", None, Transform::from_xyz(0.0, 0.0, 50.0)).unwrap();

    let texture = model.add_texture(Texture::srgb(2, 1, [255; 8])).unwrap();
    let material = model.add_material(Material::default().with_texture(texture)).unwrap();
    let mut sleeve = Mesh::new(vec![Vec3::ZERO, Vec3::X, 3.0 * Vec3::X], vec![0, 1, 2]);
    sleeve.joints = vec![[0, 1, 0, 0]; 3];
    sleeve.joint_weights = vec![[1.0, 0.0, 0.0, 0.0], [2.0, 2.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0]];
    sleeve.morph_targets = vec![MorphTarget::new(vec![Vec3::ZERO, Vec3::ZERO, Vec3::X])];
    let (sleeve, cube) = (model.add_mesh(sleeve).unwrap(), model.add_mesh(Mesh::cube(0.5)).unwrap());
    let skin = model.add_skin([(shoulder, Affine3::IDENTITY), (elbow, Affine3::from_translation(-Vec3::X))]).unwrap();
    model.attach_skinned_mesh(cloth, sleeve, material, skin).unwrap();
    model.attach_mesh(hand, cube, material).unwrap();
    model.attach_light(hand, Light::spot(Vec3::ZERO, Vec3::X, 0.5, 10.0)).unwrap();
    model.attach_camera(hand, Camera::perspective(1.0)).unwrap();
    model.build()
}

fn bent() -> Transform {
    Transform::from_xyz(1.0, 0.0, 0.0).with_rotation(Quat::from_rotation_z(FRAC_PI_2))
}

fn changes(scene: &mut Scene, known: &mut Option<sync::Revision>) -> SceneChanges {
    let mut changes = SceneChanges::default();
    *known = Some(sync::take_changes(scene, *known, &mut changes));
    changes
}

#[track_caller]
fn assert_near(found: Vec3, expected: [f32; 3]) {
    assert!(found.abs_diff_eq(expected.into(), 1e-5), "{found} is not {expected:?}");
}

#[test]
fn a_model_made_on_another_thread_is_shared_by_its_copies_and_not_copied() {
    let model = std::thread::spawn(arm).join().unwrap();
    let (mut scene, mut other) = (Scene::new(), Scene::new());
    let assets = scene.add_model(&model).unwrap();
    other.add_model(&model).unwrap();
    (0..3).for_each(|_| drop(scene.spawn_model(&assets, Transform::IDENTITY).unwrap()));
    assert_eq!((scene.count::<Mesh>(), scene.count::<Texture>(), scene.count::<Material>()), (2, 1, 1));
    assert_eq!((scene.count::<Instance>(), scene.count::<Light>(), scene.count::<Camera>()), (6, 3, 0));
    let first_mesh = |scene: &Scene| scene.iter::<Mesh>().next().unwrap().1.positions.as_ptr();
    assert_eq!(first_mesh(&scene), first_mesh(&other));
}

#[test]
fn moving_a_node_moves_all_that_hangs_from_it_in_that_copy_alone() {
    let mut scene = Scene::new();
    let assets = scene.add_model(&arm()).unwrap();
    let mut copy = scene.spawn_model(&assets, Transform::from_xyz(10.0, 0.0, 0.0)).unwrap();
    let other = scene.spawn_model(&assets, Transform::IDENTITY).unwrap();
    copy.set_node_transform(copy.node("elbow").unwrap(), bent().with_scale(Vec3::splat(2.0))).unwrap();
    assert_near(copy.world_from_node(copy.node("hand").unwrap()).unwrap().translation, [11.0, 2.0, 0.0]);
    scene.update_model(&mut copy).unwrap();

    assert_near(scene.transform(copy.instances().nth(1).unwrap().1).unwrap().translation, [11.0, 2.0, 0.0]);
    assert_near(scene.transform(other.instances().nth(1).unwrap().1).unwrap().translation, [2.0, 0.0, 0.0]);
    let light = scene.get(copy.lights().next().unwrap().1).unwrap();
    assert_near(light.position, [11.0, 2.0, 0.0]);
    assert_near(light.direction, [0.0, 1.0, 0.0]);
    let view = copy.cameras().next().unwrap().1.world_from_view;
    assert_near(view.transform_point3(Vec3::X), [11.0, 3.0, 0.0]);
}

#[test]
fn a_skinned_mesh_follows_its_joints_and_not_its_own_node() {
    let mut scene = Scene::new();
    let assets = scene.add_model(&arm()).unwrap();
    let mut copy = scene.spawn_model(&assets, Transform::from_xyz(10.0, 0.0, 0.0)).unwrap();
    copy.set_node_transform(copy.node("elbow").unwrap(), bent()).unwrap();
    for mirror in [1.0, -1.0] {
        let own = Transform::from_xyz(0.0, 7.0, 0.0).with_scale(Vec3::new(1.0, mirror, 1.0));
        copy.set_node_transform(copy.node("sleeve").unwrap(), own).unwrap();
        scene.update_model(&mut copy).unwrap();
        let world_from_local = scene.transform(copy.instances().next().unwrap().1).unwrap();
        let changes = changes(&mut scene, &mut None);
        let (_, joints, _) = changes.poses.rows().next().unwrap();
        assert_near((world_from_local * joints[1]).transform_point3(3.0 * Vec3::X), [11.0, 2.0, 0.0]);
        assert_eq!(world_from_local.matrix3.determinant(), mirror, "the node still says which side is the front");
    }
}

#[test]
fn an_update_sends_only_what_changed() {
    let (mut scene, mut known) = (Scene::new(), None);
    let assets = scene.add_model(&arm()).unwrap();
    let mut copy = scene.spawn_model(&assets, Transform::IDENTITY).unwrap();
    let mut sent = |copy: &mut _| {
        scene.update_model(copy).unwrap();
        let changes = changes(&mut scene, &mut known);
        (changes.transforms.ranges().iter().cloned().flatten().count(), changes.poses.rows().count())
    };
    sent(&mut copy);
    assert_eq!(sent(&mut copy), (0, 0));
    copy.set_transform(Transform::from_xyz(1.0, 0.0, 0.0)).unwrap();
    assert_eq!(sent(&mut copy), (2, 0));
    copy.set_node_transform(copy.node("hand").unwrap(), bent()).unwrap();
    assert_eq!(sent(&mut copy), (1, 0));
    copy.set_node_transform(copy.node("elbow").unwrap(), bent()).unwrap();
    assert_eq!(sent(&mut copy), (1, 1));
}

#[test]
fn an_update_that_fails_moves_nothing_and_the_next_moves_all() {
    let (mut scene, mut known) = (Scene::new(), None);
    let assets = scene.add_model(&arm()).unwrap();
    let mut copy = scene.spawn_model(&assets, Transform::IDENTITY).unwrap();
    changes(&mut scene, &mut known);
    let (elbow, hand) = (copy.node("elbow").unwrap(), copy.node("hand").unwrap());

    // The sleeve comes first, and is fine. The hand is infinitely far away.
    copy.set_transform(Transform::from_xyz(f32::MAX, 0.0, 0.0)).unwrap();
    copy.set_morph_weights(copy.node("sleeve").unwrap(), &[0.5]).unwrap();
    copy.set_node_transform(hand, Transform::from_xyz(f32::MAX, 0.0, 0.0)).unwrap();
    assert!(matches!(scene.update_model(&mut copy), Err(SceneError::NotFinite { .. })));
    let sent = changes(&mut scene, &mut known);
    assert!(sent.transforms.is_empty() && sent.lights.is_empty() && sent.poses.rows().count() == 0);

    copy.set_transform(Transform::IDENTITY).unwrap();
    copy.set_node_transform(hand, Transform::IDENTITY).unwrap();
    scene.update_model(&mut copy).unwrap();
    assert_eq!(changes(&mut scene, &mut known).poses.rows().next().unwrap().2, [0.5]);

    // The lamp comes last.
    scene.remove(copy.lights().next().unwrap().1).unwrap();
    copy.set_node_transform(elbow, bent()).unwrap();
    assert_eq!(scene.update_model(&mut copy), Err(SceneError::StaleHandle { kind: "light" }));
    let sent = changes(&mut scene, &mut known);
    assert!(sent.transforms.is_empty() && sent.poses.rows().count() == 0);
}

#[test]
fn bounds_follow_joints_and_morph_weights() {
    let (mut scene, model) = (Scene::new(), arm());
    assert_near(model.bounds().unwrap().max, [3.0, 0.25, 0.25]);
    let assets = scene.add_model(&model).unwrap();
    let mut copy = scene.spawn_model(&assets, Transform::from_xyz(10.0, 0.0, 0.0)).unwrap();
    copy.set_node_transform(copy.node("elbow").unwrap(), bent()).unwrap();
    copy.set_morph_weights(copy.node("sleeve").unwrap(), &[0.5]).unwrap();
    assert_near(copy.bounds().unwrap().min, [10.0, 0.0, -0.25]);
    assert_near(copy.bounds().unwrap().max, [11.25, 2.5, 0.25]);
    assert_eq!(ModelBuilder::new().build().bounds(), None);
}

#[test]
fn a_model_can_be_removed_once_nothing_uses_any_of_it() {
    let mut scene = Scene::new();
    let assets = scene.add_model(&arm()).unwrap();
    let copy = scene.spawn_model(&assets, Transform::IDENTITY).unwrap();
    assert!(matches!(scene.remove_model(&assets), Err(SceneError::InUse { .. })));
    assert!(matches!(Scene::new().despawn_model(&copy), Err(SceneError::ForeignHandle { .. })));
    scene.remove(copy.lights().next().unwrap().1).unwrap();
    scene.despawn_model(&copy).unwrap();
    assert!(matches!(scene.despawn_model(&copy), Err(SceneError::StaleHandle { .. })));

    let texture = scene.iter::<Texture>().next().unwrap().0;
    let borrower = scene.add_material(Material::default().with_texture(texture)).unwrap();
    assert!(matches!(scene.remove_model(&assets), Err(SceneError::InUse { kind: "texture", uses: 1, .. })));
    assert_eq!((scene.count::<Mesh>(), scene.count::<Material>()), (2, 2));
    scene.remove(borrower).unwrap();
    scene.remove_model(&assets).unwrap();
    assert_eq!(format!("{scene:?}"), format!("{:?}", Scene::new()));
    assert!(matches!(scene.spawn_model(&assets, Transform::IDENTITY), Err(SceneError::StaleHandle { .. })));
}

#[test]
fn an_add_or_spawn_that_fails_part_way_leaves_the_scene_as_it_was() {
    let mut limits = Limits::default();
    limits.max_texture_size = 1;
    let mut scene = Scene::with_limits(limits);
    assert!(matches!(scene.add_model(&arm()), Err(SceneError::OverLimit { .. })));
    assert_eq!(scene.count::<Mesh>(), 0);

    let mut scene = Scene::new();
    let assets = scene.add_model(&arm()).unwrap();
    scene.add_many((0..Limits::MAX_LIGHTS).map(|_| Light::point(Vec3::ZERO, 1.0))).unwrap();
    assert!(matches!(scene.spawn_model(&assets, Transform::IDENTITY), Err(SceneError::OverLimit { .. })));
    assert!(scene.spawn_model_scene(&assets, 1, Transform::IDENTITY).is_err());
    assert_eq!(scene.count::<Instance>(), 0);
}

#[test]
fn bad_values_and_another_models_nodes_are_refused_at_the_call() {
    let mut scene = Scene::new();
    let assets = scene.add_model(&arm()).unwrap();
    let mut copy = scene.spawn_model(&assets, Transform::IDENTITY).unwrap();
    let (sleeve, foreign) = (copy.node("sleeve").unwrap(), arm().node("sleeve").unwrap());
    let nan = Transform::from_xyz(f32::NAN, 0.0, 0.0);
    assert!(matches!(copy.set_node_transform(foreign, bent()), Err(SceneError::OutOfRange { what: "the node", .. })));
    assert!(matches!(copy.set_node_transform(sleeve, nan), Err(SceneError::NotFinite { .. })));
    assert!(matches!(copy.set_transform(nan), Err(SceneError::NotFinite { .. })));
    assert!(matches!(copy.set_morph_weights(sleeve, &[0.0; 2]), Err(SceneError::WrongLength { expected: 1, .. })));
    assert!(matches!(copy.set_morph_weights(sleeve, &[f32::NAN]), Err(SceneError::NotFinite { .. })));
    assert_eq!(copy.bounds(), copy.model().bounds());
    assert!(ModelBuilder::new().add_node("", Some(foreign), Transform::IDENTITY).is_err());
}

/// Arms, each with its number.
fn crowd(count: usize) -> (Scene, Vec<(ModelInstance, usize)>) {
    let mut scene = Scene::new();
    let assets = scene.add_model(&arm()).unwrap();
    let arms = (0..count).map(|number| (scene.spawn_model(&assets, Transform::IDENTITY).unwrap(), number)).collect();
    (scene, arms)
}

/// Bends some arms, moves others, and leaves the rest alone.
fn wave(arm: &mut ModelInstance, number: &mut usize) -> Result<(), SceneError> {
    *number += 1;
    let turn = Transform::from_rotation_y(*number as f32);
    match *number % 3 {
        0 => arm.set_node_transform(arm.node("elbow").unwrap(), turn),
        1 => arm.set_transform(turn),
        _ => Ok(()),
    }
}

/// What a snapshot would say of transforms, poses and lights.
fn moved(scene: &mut Scene, known: &mut Option<sync::Revision>) -> String {
    let SceneChanges { transforms, poses, tables: Tables { lights, .. }, .. } = changes(scene, known);
    format!("{transforms:?} {poses:?} {lights:?}")
}

#[test]
fn a_crowd_is_updated_as_it_would_be_one_by_one_on_any_threads() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    for count in [0, 5, 700] {
        let [(mut single, mut singles), (mut batch, mut batched)] = [count; 2].map(crowd);
        let mut known = [None, None];
        for frame in 0..4 {
            for (arm, number) in &mut singles {
                wave(arm, number).and_then(|()| single.update_model(arm)).unwrap();
            }
            if frame % 2 == 0 {
                batch.update_models(&mut batched, wave).unwrap();
            } else {
                let mut borrowed: Vec<_> = batched.iter_mut().map(|(arm, number)| (arm, number)).collect();
                let in_pool = |arm: &mut ModelInstance, number: &mut &mut usize| {
                    assert!(pool.current_thread_index().is_some());
                    wave(arm, number)
                };
                pool.install(|| batch.update_models(&mut borrowed, in_pool)).unwrap();
            }
            assert!(moved(&mut single, &mut known[0]) == moved(&mut batch, &mut known[1]), "{count} in frame {frame}");
        }
    }
}

#[test]
fn a_crowd_that_fails_moves_nothing_and_names_its_first_error() {
    let ((mut scene, mut arms), mut known) = (crowd(700), None);
    scene.remove(arms[600].0.lights().next().unwrap().1).unwrap();
    changes(&mut scene, &mut known);
    let nothing = moved(&mut scene, &mut known);
    let stray = |arm: &mut ModelInstance, number: &mut usize| {
        let x = if std::mem::replace(number, 0) == 100 { f32::NAN } else { 1.0 };
        arm.set_transform(Transform::from_xyz(x, 0.0, 0.0))
    };
    assert!(matches!(scene.update_models(&mut arms, stray), Err(SceneError::NotFinite { .. })));
    assert!(arms.iter().all(|(_, number)| *number == 0), "all were posed");
    assert!(matches!(scene.update_models(&mut arms, stray), Err(SceneError::StaleHandle { .. })));
    assert_eq!(moved(&mut scene, &mut known), nothing);

    arms.remove(600);
    scene.update_models(&mut arms, |_, _| Ok(())).unwrap();
    assert_eq!(changes(&mut scene, &mut known).lights.len(), 699);
}

#[test]
fn a_crowd_does_not_wait_for_the_global_pool() {
    let (mut scene, mut arms) = crowd(700);
    let everyone = Barrier::new(rayon::current_num_threads() + 1);
    rayon::in_place_scope(|scope| {
        scope.spawn_broadcast(|_, _| _ = (everyone.wait(), everyone.wait()));
        everyone.wait();
        let outcome = scene.update_models(&mut arms, wave);
        everyone.wait();
        assert_eq!((outcome, arms[699].1), (Ok(()), 700));
    });
}
