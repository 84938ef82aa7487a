//! The example that is driven by an ECS.

#[path = "../../../examples/ecs.rs"]
#[expect(dead_code, reason = "its `main` opens a window")]
mod example;

use example::{Field, SceneSync};
use framewright::{glam::*, *};
use framewright_testbed::keep;

use crate::support::rig::*;

fn field() -> (Rig, Field, SceneSync) {
    let mut rig = Rig::onto(Target::offscreen([320, 180]), config());
    rig.scene.remove(rig.camera).unwrap();
    let field = Field::new(&mut rig.scene).unwrap();
    (rig, field, SceneSync::default())
}

#[test]
fn uploads_follow_what_changed_in_the_world_and_not_its_size() {
    let (mut rig, mut field, mut sync) = field();
    let mut uploaded = |field: &mut Field| {
        sync.run(&mut field.world, &mut rig.scene).unwrap();
        rig.frame().0.upload_bytes
    };
    field.update(0.0, 0.0);
    // By the third frame, culling has settled on its way.
    let [.., idle] = [0; 3].map(|_| uploaded(&mut field));
    field.update(0.0, 0.0);
    assert_eq!(uploaded(&mut field), idle, "components that are written with the same values");

    field.update(0.02, 0.02);
    let swell = uploaded(&mut field) - idle;
    field.world.query_mut::<&mut Transform>().into_iter().for_each(|transform| transform.translation.y += 1.0);
    let all = uploaded(&mut field) - idle;
    // A transform is 48 bytes, and the swell covers about 55 of the 1,681 pillars.
    assert!(all >= 1681 * 48 && (50 * 48..all / 10).contains(&swell), "{swell} bytes for the swell, {all} for all");
}

#[test]
fn a_scene_that_followed_the_world_looks_like_one_built_from_it() {
    let (mut rig, mut field, mut sync) = field();
    for frame in 0..30 {
        field.update(0.1 * frame as f32, 0.1);
        sync.run(&mut field.world, &mut rig.scene).unwrap();
        rig.frame();
        assert_eq!(rig.scene.count::<Instance>(), field.world.len() as usize);
    }
    assert!((15..30).contains(&(field.world.len() - 1681)), "a second's sparks are alive");
    let followed = rig.draw();
    assert!(count(&followed, Color::YELLOW.to_srgb()) > 10, "no sparks: see {}", keep(&followed, ""));

    let instances: Vec<_> = rig.scene.iter::<Instance>().map(|(handle, _)| handle).collect();
    rig.scene.remove_many(&instances).unwrap();
    let entities = field.world.query_mut::<(&Instance, &Transform)>().into_iter();
    rig.scene.spawn_many(entities.map(|(instance, &place)| (instance.mesh, instance.material, place))).unwrap();
    assert_alike(&followed, &rig.draw(), 0, 4);
}

#[test]
fn an_entity_is_drawn_for_as_long_as_it_has_both_components() {
    let (mut rig, mut world, mut sync) = (Rig::new(), hecs::World::new(), SceneSync::default());
    let mesh = rig.scene.add_mesh(Mesh::quad(10.0, 10.0)).unwrap();
    let square = Instance::new(mesh, rig.scene.add_material(Material::unlit(Color::RED)).unwrap());
    let mut red_pixels = |world: &mut hecs::World| {
        sync.run(world, &mut rig.scene).unwrap();
        count(&rig.draw(), RED)
    };
    let entity = world.spawn((square,));
    assert_eq!(red_pixels(&mut world), 0);
    world.insert_one(entity, Transform::IDENTITY).unwrap();
    assert_eq!(red_pixels(&mut world), 100);
    world.remove_one::<Instance>(entity).unwrap();
    assert_eq!(red_pixels(&mut world), 0);
    world.insert(entity, (square, Transform::IDENTITY.with_scale(Vec3::splat(2.0)))).unwrap();
    assert_eq!(red_pixels(&mut world), 400);
    world.get::<&mut Instance>(entity).unwrap().mask = LayerMask::NONE;
    assert_eq!(red_pixels(&mut world), 0);
    world.despawn(entity).unwrap();
    world.spawn((square, Transform::IDENTITY));
    assert_eq!(red_pixels(&mut world), 100);
}
