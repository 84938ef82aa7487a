//! An ECS, hecs, holds the world, and one system copies what changed in it to the scene.
//!
//! A swell circles over a field of pillars, and sparks rise from it and die. Most pillars stand
//! still in any one frame, and those cost the renderer nothing.

use std::collections::hash_map::{Entry, HashMap};

use framewright::{
    glam::{Vec2, Vec3, Vec3Swizzles},
    window::Runner,
    *,
};
use hecs::{ChangeTracker, CommandBuffer, Entity, World};

/// Keeps a scene like a world: each entity that has a [`Transform`] and an [`Instance`] is drawn.
#[derive(Default)]
pub struct SceneSync {
    transforms: ChangeTracker<Transform>,
    instances: ChangeTracker<Instance>,
    /// Kept out of the world, since a despawned entity takes its components with it.
    handles: HashMap<Entity, InstanceHandle>,
    new: Vec<Entity>,
}

impl SceneSync {
    /// Copies what has changed since the last call.
    pub fn run(&mut self, world: &mut World, scene: &mut Scene) -> Result<(), SceneError> {
        for (_, handle) in self.handles.extract_if(|&entity, _| !world.satisfies::<(&Transform, &Instance)>(entity)) {
            scene.remove(handle)?;
        }
        follow(&mut self.transforms, world, &self.handles, &mut self.new, |handle, it| {
            scene.set_transform(handle, it)
        })?;
        follow(&mut self.instances, world, &self.handles, &mut self.new, |handle, it| scene.set(handle, it))?;
        for entity in self.new.drain(..) {
            if let Ok((&transform, &instance)) = world.query_one_mut::<(&Transform, &Instance)>(entity)
                && let Entry::Vacant(entry) = self.handles.entry(entity)
            {
                let handle = *entry.insert(scene.spawn(instance.mesh, instance.material, transform)?);
                scene.set(handle, instance)?;
            }
        }
        Ok(())
    }
}

/// Passes each new value of one component to `copy`, or lists its entity in `new` if that is not drawn yet.
fn follow<T: hecs::Component + Copy + PartialEq>(
    tracker: &mut ChangeTracker<T>,
    world: &mut World,
    handles: &HashMap<Entity, InstanceHandle>,
    new: &mut Vec<Entity>,
    mut copy: impl FnMut(InstanceHandle, T) -> Result<(), SceneError>,
) -> Result<(), SceneError> {
    let mut pass_on = |entity, &value: &T| match handles.get(&entity) {
        Some(&handle) => copy(handle, value),
        None => {
            new.push(entity);
            Ok(())
        }
    };
    let mut changes = tracker.track(world);
    changes.added().try_for_each(|(entity, value)| pass_on(entity, value))?;
    changes.changed().try_for_each(|(entity, _, value)| pass_on(entity, value))
}

struct Pillar;

struct Spark {
    velocity: Vec3,
    dies_at: f32,
}

/// The game, which only touches the scene to load what its entities look like.
pub struct Field {
    /// Its entities.
    pub world: World,
    calm: MaterialHandle,
    raised: MaterialHandle,
    spark: Instance,
    sparks: u32,
}

impl Field {
    /// Makes 41 by 41 pillars.
    pub fn new(scene: &mut Scene) -> Result<Self, SceneError> {
        scene.add_camera(Camera::perspective(0.6).looking_at(Vec3::new(0.0, 34.0, 44.0), Vec3::NEG_Y * 3.0))?;
        let pillar = scene.add_mesh(Mesh::cuboid(Vec3::new(0.85, 3.0, 0.85)))?;
        let calm = scene.add_material(Material::color(Color::srgb(50, 90, 170)))?;
        let raised = scene.add_material(Material::color(Color::ORANGE))?;
        let spark =
            Instance::new(scene.add_mesh(Mesh::cube(0.3))?, scene.add_material(Material::unlit(Color::YELLOW))?);

        let mut world = World::new();
        let places = (-20..=20).flat_map(|x| (-20..=20).map(move |z| Transform::from_xyz(x as f32, 0.0, z as f32)));
        world.extend(places.map(|place| (Pillar, place, Instance::new(pillar, calm))));
        Ok(Self { world, calm, raised, spark, sparks: 0 })
    }

    /// Runs the game's systems. They write every component, whether or not that changes it.
    pub fn update(&mut self, now: f32, delta: f32) {
        let swell = Vec2::from_angle(0.7 * now) * 12.0;
        for (_, transform, instance) in self.world.query_mut::<(&Pillar, &mut Transform, &mut Instance)>() {
            let height = (2.5 - 0.15 * transform.translation.xz().distance_squared(swell)).max(0.0);
            transform.translation.y = height;
            instance.material = if height > 1.0 { self.raised } else { self.calm };
        }

        let mut commands = CommandBuffer::new();
        for (entity, spark, transform) in self.world.query_mut::<(Entity, &Spark, &mut Transform)>() {
            transform.translation += spark.velocity * delta;
            if now > spark.dies_at {
                commands.despawn(entity);
            }
        }
        let due = (now * 20.0) as u32;
        for number in std::mem::replace(&mut self.sparks, due)..due {
            let velocity = (Vec2::from_angle(2.4 * number as f32) * 2.0).extend(6.0).xzy();
            let place = Transform::from_xyz(swell.x, 4.0, swell.y);
            commands.spawn((Spark { velocity, dies_at: now + 1.0 }, place, self.spark));
        }
        commands.run_on(&mut self.world);
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut scene, mut sync) = (Scene::new(), SceneSync::default());
    let mut field = Field::new(&mut scene)?;
    let report = Runner::new("ECS").run(&mut scene, |frame| {
        field.update(frame.tick.elapsed_secs(), frame.tick.delta_secs());
        Ok(sync.run(&mut field.world, frame.scene)?)
    })?;
    println!("{report}");
    Ok(())
}
