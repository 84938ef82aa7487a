//! Models on the screen.

use std::{f32::consts::FRAC_PI_2, time::Duration};

use framewright::{glam::*, model::*, *};

use crate::support::rig::*;

/// A red square of 8 pixels, 20 to the right of its one joint, which turns a quarter turn in a second.
fn clock_hand() -> Model {
    let mut model = ModelBuilder::new();
    let body = model.add_node("body", None, Transform::IDENTITY).unwrap();
    let pivot = model.add_node("pivot", Some(body), Transform::IDENTITY).unwrap();
    let mut mesh = Mesh::quad(8.0, 8.0);
    (mesh.joints, mesh.joint_weights) = (vec![[0; 4]; 4], vec![[1.0, 0.0, 0.0, 0.0]; 4]);
    let (mesh, red) = (model.add_mesh(mesh).unwrap(), model.add_material(Material::unlit(Color::RED)).unwrap());
    let skin = model.add_skin([(pivot, Affine3::from_translation(20.0 * Vec3::X))]).unwrap();
    model.attach_skinned_mesh(body, mesh, red, skin).unwrap();
    let keys = Keys::Rotation(vec![Quat::IDENTITY, Quat::from_rotation_z(FRAC_PI_2)]);
    model.add_animation("turn", [Channel::new(pivot, Interpolation::Linear, [0.0, 1.0], keys)]).unwrap();
    model.build()
}

#[test]
fn copies_of_one_model_are_posed_and_removed_one_by_one() {
    let (mut rig, model, mut player) = (Rig::new(), clock_hand(), AnimationPlayer::new());
    let assets = rig.scene.add_model(&model).unwrap();
    let [still, mut moving] = [(); 2].map(|()| rig.scene.spawn_model(&assets, Transform::IDENTITY).unwrap());
    player.play(model.animation("turn").unwrap()).set_looping(false).seek(Duration::from_secs(1));
    player.apply(&mut moving).unwrap();
    rig.scene.update_model(&mut moving).unwrap();
    let image = rig.draw();
    assert_pixel(&image, [52, 32], RED);
    assert_pixel(&image, [32, 12], RED);
    assert_eq!(count(&image, RED), 2 * 64);

    rig.scene.despawn_model(&still).unwrap();
    assert_pixel(&rig.draw(), [52, 32], BLACK);
    rig.scene.despawn_model(&moving).unwrap();
    rig.scene.remove_model(&assets).unwrap();
    assert_eq!(count(&rig.draw(), RED), 0);
}

#[test]
fn a_skinned_model_under_a_mirrored_node_keeps_its_front() {
    let mut rig = Rig::new();
    let assets = rig.scene.add_model(&clock_hand()).unwrap();
    let mut copy = rig.scene.spawn_model(&assets, Transform::IDENTITY).unwrap();
    let mirror = Transform::IDENTITY.with_scale(Vec3::new(-1.0, 1.0, 1.0));
    copy.set_node_transform(copy.node("body").unwrap(), mirror).unwrap();
    rig.scene.update_model(&mut copy).unwrap();
    assert_pixel(&rig.draw(), [12, 32], RED);
}
