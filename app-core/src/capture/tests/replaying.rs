//! The scene that a replay rebuilds.

use fastrand::Rng;
use framewright_protocol::*;
use glam::{Affine3, Vec2, Vec3};

use super::{fixture::sample_frames, *};
use crate::{
    capture::player::ReplayedScene,
    scene::{SceneError, SceneObject},
};

fn any<T: SceneObject>(scene: &Scene, rng: &mut Rng) -> Option<Handle<T>> {
    rng.choice(scene.iter().map(|(handle, _)| handle).collect::<Vec<_>>())
}

fn rigged(joints: u16, targets: usize) -> Mesh {
    let mut mesh = Mesh::new(vec![Vec3::X, Vec3::Y, Vec3::Z], vec![0, 1, 2]);
    (mesh.joints, mesh.joint_weights) = (vec![[joints, 0, 0, 0]; 3], vec![[0.25; 4]; 3]);
    mesh.morph_targets = vec![MorphTarget::default(); targets];
    mesh
}

/// Tries one edit. The scene refuses many, which is part of the test.
pub fn edit(scene: &mut Scene, rng: &mut Rng) -> Option<()> {
    let place = Affine3::from_translation(Vec3::splat(rng.f32()));
    let mesh = rigged(rng.u16(..2), rng.usize(..2));
    let texture = if rng.bool() { Texture::render_target(2, 2) } else { Texture::srgb(1, 1, [rng.u8(..); 4]) };
    let (mut material, mut camera) = (Material::default(), Camera::default());
    material.base_color_texture = any(scene, rng).filter(|_| rng.bool()).map(Into::into);
    camera.target = any(scene, rng).filter(|_| rng.bool());
    match rng.u8(..29) {
        0 => scene.add_mesh(mesh).map(drop),
        1 => scene.set(any(scene, rng)?, mesh),
        2 => scene.add_texture(texture).map(drop),
        3 => scene.set(any(scene, rng)?, texture),
        4 => scene.add_material(material).map(drop),
        5 => scene.set(any(scene, rng)?, material),
        6 => scene.add_camera(camera).map(drop),
        7 => scene.set(any(scene, rng)?, camera),
        8 => scene.spawn(any(scene, rng)?, any(scene, rng)?, place).map(drop),
        9 => scene.set(any(scene, rng)?, Instance::new(any(scene, rng)?, any(scene, rng)?)),
        10 => scene.set_transform(any(scene, rng)?, place),
        11 | 12 => scene.set_pose(any(scene, rng)?, &[place; 2], &[0.5][..rng.usize(..2)]),
        13 => scene.add_sprite(Sprite::new(any(scene, rng)?), Vec2::splat(rng.f32())).map(drop),
        14 => scene.set_sprite_position(any(scene, rng)?, Vec2::splat(rng.f32())),
        15 => scene.add_many([1.0, 2.0, rng.f32() - 0.5].map(|lux| Light::directional(Vec3::Y, lux))).map(drop),
        16 => scene.set_environment(Environment::new(EnvironmentMap::new(1, 1, vec![Vec3::splat(rng.f32())]))),
        17 => scene.set_environment(Environment::default()),
        18 => scene.remove(any::<Mesh>(scene, rng)?),
        19 | 20 => scene.remove(any::<Texture>(scene, rng)?),
        21 => scene.remove(any::<Material>(scene, rng)?),
        22 => scene.remove(any::<Camera>(scene, rng)?),
        23 => scene.remove(any::<Instance>(scene, rng)?),
        24 => scene.remove(any::<Sprite>(scene, rng)?),
        25 => scene.set_name(any::<Instance>(scene, rng)?, ["door", "gate", ""][rng.usize(..3)]),
        26 => scene.set_name(any::<Texture>(scene, rng)?, ["oak", ""][rng.usize(..2)]),
        27 => scene.set_name(any::<Light>(scene, rng)?, "sun"),
        _ => scene.remove(any::<Light>(scene, rng)?),
    }
    .ok()
}

#[test]
fn any_run_of_edits_replays_to_the_same_slots_and_generations() {
    for seed in 0..40 {
        let (mut rng, mut scene, mut frames) = (Rng::with_seed(seed), Scene::new(), Frames::default());
        let mut expected = Vec::new();
        for _ in 0..25 {
            for _ in 0..rng.usize(..30) {
                edit(&mut scene, &mut rng);
            }
            frames.take(&mut scene);
            let (full, revision) = in_full(&mut scene);
            // Now and then a frame is sent in full, as after a lost device.
            frames.known = (rng.u8(..12) > 0).then_some(revision);
            expected.push((drawn(&full), format!("{scene:?}")));
        }
        let mut player = play(&frames.taken);
        for expected in expected {
            assert!(player.advance().unwrap());
            let scene = player.scene_mut();
            assert_eq!((drawn(&in_full(scene).0), format!("{scene:?}")), expected, "with seed {seed}");
        }
        assert!(!player.advance().unwrap());
    }
}

#[test]
fn a_replayed_frame_sends_the_renderer_only_what_changed() {
    let (mut player, mut sent) = (play(&sample_frames()[..2]), Frames::default());
    player.advance().unwrap();
    assert_eq!(sent.take(player.scene_mut()).changes.lines.len(), 2);
    player.advance().unwrap();
    let changes = &sent.take(player.scene_mut()).changes;
    assert!(!changes.is_full && changes.textures.is_empty() && changes.lines.is_empty());
    assert_eq!(changes.transforms.ranges(), [0..1, 3..4]);
}

#[test]
fn a_late_pose_holds_for_its_own_frame_only() {
    let (mut scene, mut frames) = (Scene::new(), Frames::default());
    let at = |x| Affine3::from_translation(Vec3::X * x);
    let camera = scene.add_camera(Camera::perspective(1.0)).unwrap();
    let foreign = Scene::new().add_camera(Camera::default()).unwrap();
    frames.take(&mut scene).late_poses.push(LatePose { camera, world_from_view: at(1.0), ev100: None });
    frames.take(&mut scene).late_poses.push(LatePose { camera, world_from_view: at(2.0), ev100: None });
    frames.take(&mut scene).late_poses.push(LatePose { camera: foreign, world_from_view: at(9.0), ev100: None });
    frames.take(&mut scene).late_poses.push(LatePose { camera, world_from_view: at(3.0), ev100: None });
    scene.set_camera_pose(camera, at(4.0)).unwrap();
    frames.take(&mut scene);

    let mut player = play(&frames.taken);
    for x in [1.0, 2.0, 0.0, 3.0, 4.0] {
        assert!(player.advance().unwrap());
        assert_eq!(player.scene().iter::<Camera>().next().unwrap().1.world_from_view, at(x));
    }
}

#[test]
fn what_a_live_call_would_refuse_is_refused_and_changes_nothing() {
    fn row<T>(generation: u32, value: impl Into<T>) -> [Row<T>; 1] {
        [Some(Entry { generation: generation.try_into().unwrap(), value: value.into() })]
    }
    type Spoil = fn(&mut FrameSnapshot);
    let cases: [(&str, Spoil); 12] = [
        ("transform is not finite", |to| to.changes.transforms.push(4, &[Affine3::NAN])),
        ("past the mesh's 1 vertices", |to| to.changes.meshes.push(3, &row(1, Mesh::new(vec![Vec3::X], vec![7; 3])))),
        ("4 given, 16 needed", |to| to.changes.textures.push(0, &row(1, Texture::srgb(2, 2, [0; 4])))),
        ("max_texture_size", |to| to.changes.textures.push(3, &row(1, Texture::render_target(1 << 20, 1)))),
        ("a camera's target", |to| to.changes.textures.push(2, &row(1, Texture::srgb(1, 1, [0; 4])))),
        (r#"shader "first Shader" is still in use by Material("#, |to| to.changes.shaders.push(0, &[None])),
        (r#"material "first Material" is still in use"#, |to| {
            to.changes.materials.push(0, &row(3, Material::default()))
        }),
        ("stale handle: that material", |to| to.changes.materials.push(3, &[None])),
        ("generation must be odd", |to| to.changes.lights.push(0, &row(2, Light::point(Vec3::X, 1.0)))),
        ("the slots with a position", |to| to.changes.sprites.push(2, &[None])),
        ("morph weights: 1 given, 0 needed", |to| to.changes.poses.push(1, &[], &[1.0])),
        ("camera's pose must be invertible", |to| to.late_poses[0].world_from_view = Affine3::ZERO),
    ];
    for (complaint, spoil) in cases {
        let (mut frames, mut replayed) = (sample_frames(), ReplayedScene::new(Limits::default()));
        replayed.set(&frames[0].snapshot).unwrap();
        let before = (drawn(&in_full(&mut replayed.scene).0), format!("{:?}", replayed.scene));
        let sound = frames[1].snapshot.clone();
        frames[1].snapshot.changes.instances.push(4, &[None]);
        spoil(&mut frames[1].snapshot);
        if frames[1].snapshot.changes.transforms.end() == 4 {
            frames[1].snapshot.changes.transforms.push(4, &[Affine3::IDENTITY]);
        }

        let error = replayed.set(&frames[1].snapshot).unwrap_err().to_string();
        assert!(error.contains(complaint), "{error}");
        assert_eq!((drawn(&in_full(&mut replayed.scene).0), format!("{:?}", replayed.scene)), before, "after: {error}");
        let (mesh, _) = replayed.scene.iter::<Mesh>().nth(2).unwrap();
        assert!(matches!(replayed.scene.remove(mesh), Err(SceneError::InUse { kind: "mesh", uses: 1, .. })));
        replayed.set(&sound).unwrap();
    }
}

#[test]
fn a_lesser_device_refuses_only_what_it_would_have_to_draw() {
    let (mut scene, mut crowded, mut shrunk) = (Scene::new(), Frames::default(), Frames::default());
    let (mesh, material) = (scene.add_mesh(rigged(0, 0)).unwrap(), scene.add_material(Material::default()).unwrap());
    let instances = scene.spawn_many([(mesh, material, Affine3::IDENTITY); 20]).unwrap();
    scene.set_pose(instances[19], &[Affine3::IDENTITY], &[]).unwrap();
    crowded.take(&mut scene);
    scene.remove_many(&instances[10..]).unwrap();
    shrunk.take(&mut scene);

    let mut limits = Limits::default();
    limits.max_storage_bytes = 480;
    let play = |frames: Frames| start(open(&write(&Origin::default(), &frames.taken)).unwrap(), limits);
    let mut player = play(crowded);
    assert_eq!(
        player.advance().unwrap_err().to_string(),
        "frame 0 of run.fwcap cannot be replayed: the number of instances would be 11, and `Limits::max_instances` is 10"
    );
    assert!(!player.advance().unwrap());

    let mut player = play(shrunk);
    assert!(player.advance().unwrap());
    assert_eq!(player.scene().count::<Instance>(), 10);
}

#[test]
fn the_default_camera_of_a_version_2_file_stays_at_the_shifted_origin() {
    let (mut scene, mut frames) = (Scene::new(), Frames::default());
    frames.take(&mut scene);
    for _ in 0..2 {
        scene.shift_origin(Vec3::X * 100.0).unwrap();
        frames.take(&mut scene);
    }
    let own = scene.add_camera(Camera::orthographic(1.0)).unwrap();
    frames.take(&mut scene);
    scene.remove(own).unwrap();
    frames.take(&mut scene);

    // With no texture or camera in it, a file's items are the same in both versions. So the later frames borrow its rule.
    let [mut early, whole] = [&frames.taken[..3], &frames.taken].map(|frames| write(&Origin::default(), frames));
    for (version, stand_in) in [(2, Some(Camera::default())), (3, None)] {
        early[8] = version;
        let mut player = start(open(&whole).unwrap(), Limits::default());
        player.unshifted = start(open(&early).unwrap(), Limits::default()).unshifted.take();
        for expected in [None, stand_in, stand_in, Some(Camera::orthographic(1.0)), stand_in] {
            assert!(player.advance().unwrap());
            assert_eq!(Vec::from_iter(player.scene().iter::<Camera>().map(|(_, it)| *it)), expected.as_slice());
        }
    }
}
