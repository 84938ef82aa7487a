//! Nodes and what they carry, scenes, and animations.

use std::f32::consts::FRAC_PI_2;

use framewright_protocol::{Aabb, Color, LayerMask, Light, LightKind, Projection};
use glam::{Affine3, Mat4, Vec3};

use super::*;

#[test]
fn a_child_listed_before_its_parent_follows_it_through_a_shear() {
    let mut file = File::triangle();
    file.json["nodes"][0] = json!({"mesh": 0, "name": "leaf", "translation": [0, 1, 0], "scale": [2, 2, 2]});
    let shear = [1, 0, 0, 0, 1, 1, 0, 0, 0, 0, 1, 0, 0, 0, 5, 1];
    file.json["scenes"][0]["nodes"][0] = file.push("nodes", json!({"children": [0], "matrix": shear})).into();
    let (scene, copy) = file.spawn();
    let world_from_leaf = scene.transform(copy.instances().next().unwrap().1).unwrap();
    assert_eq!(world_from_leaf.transform_point3(Vec3::Y), Vec3::new(3.0, 3.0, 5.0));
    assert_eq!(copy.world_from_node(copy.node("leaf").unwrap()), Ok(world_from_leaf));
}

#[test]
fn the_default_scene_is_spawned_unless_another_is_asked_for() {
    let mut file = File::triangle();
    let far = file.push("nodes", json!({"mesh": 0, "translation": [9, 0, 0]}));
    file.json["scene"] = file.push("scenes", json!({"name": "far", "nodes": [far]})).into();
    let (model, mut scene) = (file.load().unwrap(), Scene::new());
    assert_eq!(model.scenes().collect::<Vec<_>>(), ["", "far"]);
    let assets = scene.add_model(&model).unwrap();
    assert_eq!(scene.spawn_model(&assets, Affine3::IDENTITY).unwrap().bounds().unwrap().min.x, 9.0);
    assert_eq!(scene.spawn_model_scene(&assets, 0, Affine3::IDENTITY).unwrap().bounds().unwrap().max.x, 1.0);

    file.json["scenes"].take();
    assert_eq!(file.spawn().1.instances().len(), 2, "with no scene, everything shows");
}

#[test]
fn gpu_instances_are_placed_within_their_node() {
    let mut file = File::triangle();
    let moves = file.accessor("VEC3", F32, &[0.0, 0.0, 1.0, 0.0, 0.0, 2.0]);
    let sizes = file.accessor("VEC3", F32, &[1.0, 1.0, 1.0, 3.0, 3.0, 3.0]);
    let instancing = json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": moves, "SCALE": sizes}}});
    file.json["nodes"][0] = json!({"mesh": 0, "scale": [10, 10, 10], "extensions": instancing});
    let (scene, copy) = file.spawn();
    let corners = copy.instances().map(|(_, it)| scene.transform(it).unwrap().transform_point3(Vec3::X));
    assert_eq!(corners.collect::<Vec<_>>(), [Vec3::new(10.0, 0.0, 10.0), Vec3::new(30.0, 0.0, 20.0)]);
}

#[test]
fn lights_and_cameras_come_with_their_nodes() {
    let mut file = File::triangle();
    let spot =
        json!({"type": "spot", "color": [1, 0, 0], "intensity": 40, "range": 0, "spot": {"outerConeAngle": 1.571}});
    file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [spot]}});
    file.json["cameras"] = json!([
        {"type": "perspective", "perspective": {"yfov": 1, "znear": 0.5}},
        {"type": "orthographic", "orthographic": {"xmag": 9, "ymag": 2, "znear": 0, "zfar": 10}},
        {"type": "perspective", "perspective": {"yfov": 0, "znear": 0}},
    ]);
    file.json["nodes"] = json!([
        {"camera": 0, "translation": [1, 2, 3], "children": [1, 2], "extensions": {"KHR_lights_punctual": {"light": 0}}},
        {"camera": 1},
        {"camera": 2},
    ]);
    let (scene, copy) = file.spawn();
    let mut expected = Light::point(Vec3::new(1.0, 2.0, 3.0), 40.0).with_color(Color::RED);
    expected.kind = LightKind::Spot { inner_angle: 0.0, outer_angle: FRAC_PI_2 };
    assert_eq!(scene.get(copy.lights().next().unwrap().1), Ok(&expected));
    let lenses = [
        Projection::Perspective { fov_y: 1.0, near: 0.5, far: f32::INFINITY },
        Projection::Orthographic { height: 4.0, near: 0.0, far: 10.0 },
    ];
    assert_eq!(copy.cameras().map(|(_, camera)| camera.projection).collect::<Vec<_>>(), lenses);
    assert!(copy.model().warnings()[0].starts_with("cameras[2]: left out"));
}

#[test]
fn a_camera_for_a_wider_picture_keeps_its_sides() {
    let mut file = File::triangle();
    file.json["cameras"] = json!([
        {"type": "perspective", "perspective": {"yfov": 2.0 * 0.5_f32.atan(), "aspectRatio": 2, "znear": 1}},
        {"type": "orthographic", "orthographic": {"xmag": 6, "ymag": 3, "znear": 0, "zfar": 10}},
    ]);
    file.json["nodes"] = json!([{"camera": 0, "children": [1]}, {"camera": 1}]);
    let (_, copy) = file.spawn();
    assert!(copy.cameras_for_aspect(3.0).eq(copy.cameras()));
    let lenses: Vec<_> = copy.cameras_for_aspect(1.0).map(|(_, camera)| camera.projection).collect();
    let [Projection::Perspective { fov_y, .. }, Projection::Orthographic { height, .. }] = lenses[..] else { panic!() };
    assert!((fov_y - FRAC_PI_2).abs() < 1e-6 && height == 12.0, "{lenses:?}");
}

#[test]
fn a_hidden_node_hides_meshes_and_lights_below_it_until_it_is_shown_or_animated() {
    let mut file = File::triangle();
    file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [{"type": "point", "intensity": 7}]}});
    file.json["cameras"] = json!([{"type": "perspective", "perspective": {"yfov": 1, "znear": 1}}]);
    file.json["nodes"] = json!([
        {"name": "top", "children": [1], "extensions": {"KHR_node_visibility": {"visible": false}}},
        {"mesh": 0, "camera": 0, "extensions": {"KHR_node_visibility": {"visible": true}, "KHR_lights_punctual": {"light": 0}}},
    ]);
    let (input, output) =
        (file.accessor("SCALAR", F32, &[0.0, 1.0, 2.0]), file.accessor("SCALAR", U8, &[0.0, 1.0, 0.0]));
    let pointer = json!({"KHR_animation_pointer": {"pointer": "/nodes/0/extensions/KHR_node_visibility/visible"}});
    let channel = json!({"sampler": 0, "target": {"path": "pointer", "extensions": pointer}});
    file.push(
        "animations",
        json!({"channels": [channel], "samplers": [{"input": input, "output": output, "interpolation": "STEP"}]}),
    );

    let ((mut scene, mut copy), mut player) = (file.spawn(), AnimationPlayer::new());
    let (top, instance, light) =
        (copy.node("top").unwrap(), copy.instances().next().unwrap().1, copy.lights().next().unwrap().1);
    let seen = |scene: &Scene| (scene.get(instance).unwrap().mask, scene.get(light).unwrap().intensity);
    assert_eq!((seen(&scene), copy.bounds(), copy.cameras().count()), ((LayerMask::NONE, 0.0), None, 1));
    copy.set_visible(top, true).unwrap();
    scene.update_model(&mut copy).unwrap();
    assert_eq!((seen(&scene), copy.is_visible(top)), ((LayerMask::DEFAULT, 7.0), Ok(true)));

    // What the game has set comes back.
    scene.update(instance, |instance| instance.mask = LayerMask(6)).unwrap();
    for (millis, expected) in [(900, (LayerMask::NONE, 0.0)), (1100, (LayerMask(6), 7.0))] {
        player.play(&copy.model().animations()[0]).seek(Duration::from_millis(millis));
        scene.update_models(&mut [(&mut copy, &mut player)], |copy, player| player.apply(copy)).unwrap();
        assert_eq!(seen(&scene), expected);
    }
}

/// A triangle that is bound to one joint at X = 5, which rises by 2 in one second, while a morph target
/// that pushes the triangle along Z goes from a weight of a quarter at rest to 1.
pub(super) fn animated() -> File {
    let mut file = File::triangle();
    file.attribute("JOINTS_0", "VEC4", U8, &[0.0; 12]);
    file.attribute("WEIGHTS_0", "VEC4", U8, &[255.0, 0.0, 0.0, 0.0].repeat(3));
    file.primitive()["targets"] = json!([{"POSITION": file.accessor("VEC3", F32, &[0.0, 0.0, 4.0].repeat(3))}]);
    file.json["meshes"][0]["weights"] = json!([0.25]);
    let joint = file.push("nodes", json!({"translation": [5, 0, 0]}));
    let bind = file.accessor("MAT4", F32, &Mat4::from_translation(-5.0 * Vec3::X).to_cols_array());
    file.json["nodes"][0]["skin"] = file.push("skins", json!({"joints": [joint], "inverseBindMatrices": bind})).into();

    let times = file.accessor("SCALAR", F32, &[0.0, 1.0]);
    let rise = file.accessor("VEC3", F32, &[5.0, 0.0, 0.0, 5.0, 2.0, 0.0]);
    let push = file.accessor("SCALAR", U8, &[255.0, 0.0]);
    let channel = |sampler, node, path| json!({"sampler": sampler, "target": {"node": node, "path": path}});
    let samplers = json!([{"input": times, "output": rise}, {"input": times, "output": push, "interpolation": "STEP"}]);
    let channels = [channel(0, joint, "translation"), channel(1, 0, "weights")];
    file.push("animations", json!({"name": "rise", "samplers": samplers, "channels": channels}));
    file
}

#[test]
fn a_model_spawns_at_rest_and_its_animation_moves_joints_and_weights() {
    let (_, mut copy) = animated().spawn();
    let triangle_at = |min| Some(Aabb { min, max: min + Vec3::new(1.0, 1.0, 0.0) });
    assert_eq!(copy.bounds(), triangle_at(Vec3::Z));
    let mut player = AnimationPlayer::new();
    let playback = player.play(copy.model().animation("rise").unwrap()).seek(Duration::from_millis(500));
    assert_eq!(playback.animation().duration(), Duration::from_secs(1));
    player.apply(&mut copy).unwrap();
    assert_eq!(copy.bounds(), triangle_at(Vec3::new(0.0, 1.0, 4.0)));
}

#[test]
fn what_is_spawned_has_the_names_in_the_file() {
    let mut file = File::triangle();
    file.paint(json!({"name": "oak", "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}));
    file.json["images"][0]["name"] = "grain".into();
    file.json["meshes"][0]["name"] = "plank".into();
    file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [{"type": "point"}]}});
    file.json["nodes"][0] = json!({"mesh": 0, "name": "door", "extensions": {"KHR_lights_punctual": {"light": 0}}});
    let (scene, copy) = file.spawn();
    let (instance, light) = (copy.instances().next().unwrap().1, copy.lights().next().unwrap().1);
    let parts = scene.get(instance).unwrap();
    let texture = scene.get(parts.material).unwrap().base_color_texture.unwrap().texture;
    assert_eq!(
        [
            scene.name(instance),
            scene.name(light),
            scene.name(parts.mesh),
            scene.name(parts.material),
            scene.name(texture)
        ],
        ["door", "door", "plank", "oak", "grain"].map(Some)
    );

    let (scene, copy) = File::triangle().spawn();
    assert_eq!(scene.name(copy.instances().next().unwrap().1), None);
}
