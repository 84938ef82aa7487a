//! Attachments, groups, and new versions of a model.

use std::time::Duration;

use framewright_protocol::*;
use glam::{Vec3, vec3};

use super::*;
use crate::{animation::AnimationPlayer, scene::Group};

/// A cube of this `size` on each named node, each that far above the last, and a lamp on the last. "wave" holds the last at X = `size`.
fn figure(names: &[&str], size: f32, color: Color) -> Model {
    let mut model = ModelBuilder::new();
    let (mesh, paint) =
        (model.add_mesh(Mesh::cube(size)).unwrap(), model.add_material(Material::color(color)).unwrap());
    let mut node = None;
    for &name in names {
        let added = *node.insert(model.add_node(name, node, Transform::from_xyz(0.0, size, 0.0)).unwrap());
        model.attach_mesh(added, mesh, paint).unwrap();
    }
    model.attach_light(node.unwrap(), Light::point(Vec3::ZERO, size).with_color(color)).unwrap();
    let keys = Keys::Translation(vec![Vec3::X * size]);
    model.add_animation("wave", [Channel::new(node.unwrap(), Interpolation::Step, [0.0], keys)]).unwrap();
    model.build()
}

fn spawned(scene: &mut Scene, model: &Model) -> (ModelAssets, ModelInstance) {
    let assets = scene.add_model(model).unwrap();
    let copy = scene.spawn_model(&assets, Transform::IDENTITY).unwrap();
    (assets, copy)
}

fn handles(copy: &ModelInstance) -> Vec<InstanceHandle> {
    copy.instances().map(|(_, instance)| instance).collect()
}

#[test]
fn what_is_attached_follows_its_node_and_hides_with_it_until_it_is_let_go() {
    let mut scene = Scene::new();
    let (_, mut hero) = spawned(&mut scene, &figure(&["body", "hand"], 1.0, Color::RED));
    let (_, mut sword) = spawned(&mut scene, &figure(&["blade"], 0.5, Color::WHITE));
    sword.set_transform(Transform::from_xyz(9.0, 9.0, 9.0)).and(scene.update_model(&mut sword)).unwrap();
    let (hand, blade, glow) = (hero.node("hand").unwrap(), handles(&sword)[0], sword.lights().next().unwrap().1);
    scene.attach(&mut hero, hand, &sword, Transform::from_xyz(0.0, 0.0, 1.0)).unwrap();
    hero.set_transform(Transform::from_xyz(5.0, 0.0, 0.0)).and(scene.update_model(&mut hero)).unwrap();
    let places = |scene: &Scene| [scene.transform(blade).unwrap().translation, scene.get(glow).unwrap().position];
    assert_eq!(places(&scene), [vec3(5.0, 2.5, 1.0); 2]);
    assert_eq!((hero.node_of(blade), hero.group().instances().count()), (Some(hand), 3));

    hero.set_visible(hand, false).and(scene.update_model(&mut hero)).unwrap();
    assert_eq!([scene.get(blade).unwrap().mask, scene.get(glow).unwrap().mask], [LayerMask::NONE; 2]);
    scene.detach(&mut hero, blade);
    scene.remove(glow).unwrap();
    hero.set_transform(Transform::IDENTITY).and(scene.update_model(&mut hero)).unwrap();
    assert_eq!(
        (scene.transform(blade).unwrap().translation.x, scene.get(blade).unwrap().mask),
        (5.0, LayerMask::DEFAULT)
    );
    assert_eq!(
        scene.attach(&mut hero, hand, glow, Transform::IDENTITY),
        Err(SceneError::StaleHandle { kind: "light" })
    );
}

#[test]
fn a_light_is_at_its_offset_however_often_it_is_attached() {
    let mut scene = Scene::new();
    let (_, mut hero) = spawned(&mut scene, &figure(&["body", "hand"], 1.0, Color::RED));
    let (hand, lamp) = (hero.node("hand").unwrap(), scene.add_light(Light::point(Vec3::splat(9.0), 1.0)).unwrap());
    let offset = Affine3::from_translation(Vec3::Z) * Affine3::from_rotation_y(std::f32::consts::FRAC_PI_2);
    for _ in 0..2 {
        scene.attach(&mut hero, hand, lamp, offset).unwrap();
        let Light { position, direction, .. } = *scene.get(lamp).unwrap();
        assert!(position == vec3(0.0, 2.0, 1.0) && direction.abs_diff_eq(Vec3::NEG_X, 1e-6), "{position} {direction}");
    }
}

#[test]
fn a_thing_that_changes_hands_has_one_holder_and_only_its_new_offset() {
    let (mut scene, body) = (Scene::new(), figure(&["body", "hand"], 1.0, Color::RED));
    let [(_, mut first), (_, mut second)] = [(); 2].map(|()| spawned(&mut scene, &body));
    let (_, sword) = spawned(&mut scene, &figure(&["blade"], 0.5, Color::WHITE));
    let (hand, blade, glow) = (body.node("hand").unwrap(), handles(&sword)[0], sword.lights().next().unwrap().1);
    let places = |scene: &Scene| [scene.transform(blade).unwrap().translation, scene.get(glow).unwrap().position];
    second.set_transform(Transform::from_xyz(5.0, 0.0, 0.0)).unwrap();
    for _ in 0..2 {
        scene.attach(&mut first, hand, &sword, Transform::IDENTITY).unwrap();
        assert_eq!(places(&scene), [vec3(0.0, 2.5, 0.0); 2]);
        scene.attach(&mut second, hand, &sword, Transform::IDENTITY).unwrap();
        first.set_transform(Transform::IDENTITY).and(first.set_visible(hand, false)).unwrap();
        scene.update_model(&mut first).unwrap();
        assert_eq!((places(&scene), scene.get(blade).unwrap().mask), ([vec3(5.0, 2.5, 0.0); 2], LayerMask::DEFAULT));
        assert_eq!([first.node_of(blade), second.node_of(blade)], [None, Some(hand)]);
    }
    let own = handles(&first)[0];
    assert!(matches!(scene.attach(&mut first, hand, own, Transform::IDENTITY), Err(SceneError::OutOfRange { .. })));
}

#[test]
fn a_group_and_a_node_hide_a_part_without_regard_to_each_other() {
    let mut scene = Scene::new();
    let (_, mut hero) = spawned(&mut scene, &figure(&["body", "hand"], 1.0, Color::RED));
    let (group, hand, parts) = (hero.group(), hero.node("hand").unwrap(), handles(&hero));
    let masks = |scene: &Scene| [0, 1].map(|part| scene.get(parts[part]).unwrap().mask.0);
    hero.set_visible(hand, false).and(scene.update_model(&mut hero)).unwrap();
    scene.set_group_visible(&group, false).and(scene.set_group_mask(&group, LayerMask(4))).unwrap();
    assert_eq!(masks(&scene), [0, 0]);
    scene.set_group_visible(&group, true).unwrap();
    assert_eq!(masks(&scene), [4, 0]);
    scene.set_group_visible(&group, false).unwrap();
    hero.set_visible(hand, true).and(scene.update_model(&mut hero)).unwrap();
    assert_eq!(masks(&scene), [0, 0]);
    scene.set_group_visible(&group, true).and(scene.set_group_tint(&group, Color::BLUE)).unwrap();
    assert_eq!((masks(&scene), scene.instance_data(parts[1]).unwrap().tint), ([4, 4], Color::BLUE));
    assert!(scene.set_group_tint(&group, Color::linear(f32::NAN, 0.0, 0.0)).is_err());
    assert_eq!(Scene::new().set_group_visible(&group, false), Err(SceneError::ForeignHandle { kind: "instance" }));
}

#[test]
fn a_level_goes_whole_or_not_at_all_and_the_error_names_who_holds_it_back() {
    let mut scene = Scene::new();
    let (assets, copy) = spawned(&mut scene, &figure(&["body"], 1.0, Color::RED));
    let mut level = Group::new();
    [assets.group(), copy.group()].iter().for_each(|part| level.add_group(part));
    let Instance { mesh, material, .. } = *scene.get(handles(&copy)[0]).unwrap();
    let outsider = scene.spawn(mesh, material, Transform::IDENTITY).unwrap();
    scene.set_name(mesh, "crate").and(scene.set_name(outsider, "loot")).unwrap();
    let before = format!("{scene:?}");
    let message = "the mesh \"crate\" is still in use by the instance \"loot\": remove or change that first";
    assert_eq!(
        (scene.remove_group(&level).unwrap_err().to_string(), format!("{scene:?}")),
        (message.to_owned(), before)
    );
    level.add(outsider);
    scene.remove_group(&level).and(scene.remove_group(&level)).unwrap();
    assert_eq!(format!("{scene:?}"), format!("{:?}", Scene::new()));
}

#[test]
fn a_new_version_keeps_handles_and_what_the_game_changed() {
    let (mut scene, mut player, old) =
        (Scene::new(), AnimationPlayer::new(), figure(&["body", "hand"], 1.0, Color::RED));
    let (mut assets, mut copy) = spawned(&mut scene, &old);
    let (body, parts, lamp) = (old.node("body").unwrap(), handles(&copy), copy.lights().next().unwrap().1);
    let Instance { mesh, material, .. } = *scene.get(parts[0]).unwrap();
    let gold = scene.add_material(Material::default()).unwrap();
    scene.update(parts[1], |it| it.material = gold).and(scene.update(material, |it| it.roughness = 0.1)).unwrap();
    scene.update(lamp, |it| it.intensity = 7.0).and(scene.set_group_mask(&copy.group(), LayerMask(2))).unwrap();
    copy.set_node_transform(body, copy.node_transform(body).unwrap().with_scale(Vec3::splat(3.0))).unwrap();
    player.play(&old.animations()[0]);
    player.apply(&mut copy).unwrap();

    for names in [&["root", "body", "hand"][..], &["body", "hand"]] {
        scene.replace_model(&mut assets, [&mut copy], &figure(names, 2.0, Color::BLUE)).unwrap();
        player.apply(&mut copy).and(scene.update_model(&mut copy)).unwrap();
        assert!(handles(&copy).ends_with(&parts) && scene.count::<Instance>() == names.len());
        assert!(scene.iter::<Instance>().all(|(_, it)| (it.mesh, it.mask) == (mesh, LayerMask(2))));
        assert_eq!((scene.get(mesh).unwrap(), scene.get(parts[1]).unwrap().material), (&Mesh::cube(2.0), gold));
        assert_eq!(*scene.get(material).unwrap(), Material::color(Color::BLUE).with_roughness(0.1));
        assert_eq!(scene.get(lamp).map(|it| (it.intensity, it.color)), Ok((7.0, Color::BLUE)));
        assert_eq!(copy.node_transform(body), Ok(Transform::from_xyz(0.0, 2.0, 0.0).with_scale(Vec3::splat(3.0))));
        assert_eq!(scene.transform(parts[1]).unwrap().translation.x, 6.0, "the animation is the new version's");
    }
    scene.despawn_model(&copy).and(scene.remove_model(&assets)).unwrap();
    assert_eq!([scene.count::<Mesh>(), scene.count::<Material>(), scene.count::<Light>()], [0, 1, 0]);
}

#[test]
fn a_renamed_node_keeps_its_instance_and_its_old_id_is_stale() {
    let mut scene = Scene::new();
    let (mut assets, mut copy) = spawned(&mut scene, &figure(&["body"], 1.0, Color::RED));
    let (body, parts, mut player) = (copy.node("body").unwrap(), handles(&copy), AnimationPlayer::new());
    player.play(&copy.model().animations()[0]);
    scene.replace_model(&mut assets, [&mut copy], &figure(&["torso"], 1.0, Color::RED)).unwrap();
    player.advance(Duration::from_secs(1));
    assert_eq!((handles(&copy), player.apply(&mut copy)), (parts, Ok(())));
    assert_eq!(copy.node_transform(body), Err(SceneError::StaleHandle { kind: "node" }));
}
