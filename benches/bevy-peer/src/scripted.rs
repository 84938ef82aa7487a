//! `town`, `busy` and `level`: a copy of Framewright's scene, which then follows the same script.

use bevy::{diagnostic::FrameCount, prelude::*};
use framewright_app::scene::Scene;
use framewright_workloads::{
    edit::Edit,
    level::Level,
    town::{Life, Town},
};

use crate::copy::{self, Copy, transform};

/// The edits of each frame.
type Script = Box<dyn Fn(u64) -> Vec<Edit> + Send + Sync>;

#[derive(Resource)]
struct Stage {
    script: Script,
    copy: Copy,
    camera: Entity,
    litter: Vec<Entity>,
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, follow_script);
}

pub fn populate(world: &mut World, workload: &str, count: usize, camera: impl Bundle) {
    let mut scene = Scene::new();
    let view = framewright_workloads::add_camera(&mut scene).unwrap();
    let (script, litter): (Script, _) = if workload == "level" {
        let Level { tour, .. } = Level::new(&mut scene, view, count).unwrap();
        (Box::new(move |frame| tour.edits(frame).collect()), Vec::new())
    } else {
        let life = if workload == "busy" { Life::Busy } else { Life::Still };
        let Town { script, actors } = Town::new(&mut scene, view, count, life, None).unwrap();
        (Box::new(move |frame| script.edits(frame).collect()), actors.litter)
    };
    let copy = Copy::new(&scene, world);
    let litter = litter.iter().map(|instance| copy.instances[instance]).collect();
    let camera = world.spawn((Camera3d::default(), camera)).id();
    world.insert_resource(Stage { script, copy, camera, litter });
}

fn follow_script(
    frame: Res<FrameCount>,
    stage: ResMut<Stage>,
    mut places: Query<&mut Transform>,
    mut paints: Query<&mut MeshMaterial3d<StandardMaterial>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut commands: Commands,
) {
    let Stage { script, copy, camera, litter: pieces } = stage.into_inner();
    let mut place = |entity, to| *places.get_mut(entity).unwrap() = to;
    for edit in script(frame.0.into()) {
        match edit {
            Edit::Look(to) => place(*camera, transform(to.to_cols_array())),
            Edit::Move(instance, to) => place(copy.instances[&instance], transform(to.to_cols_array())),
            Edit::MoveLamp(lamp, to) => place(copy.lights[&lamp], Transform::from_translation(to.to_array().into())),
            Edit::Walk { walker, world_from_model } => {
                place(copy.figures[walker], transform(world_from_model.to_cols_array()));
            }
            Edit::Respawn { litter, mesh, material, world_from_local } => {
                commands.entity(pieces[litter]).despawn();
                let piece = (copy.body(mesh, material), transform(world_from_local.to_cols_array()));
                pieces[litter] = commands.spawn(piece).id();
            }
            Edit::Repaint(instance, material) => {
                paints.get_mut(copy.instances[&instance]).unwrap().0 = copy.materials[&material].clone();
            }
            Edit::Remesh(handle, mesh) => meshes.insert(&copy.meshes[&handle], copy::mesh(&mesh)).unwrap(),
        }
    }
}
