//! The nine workloads of cubes and sprites.

use bevy::{
    asset::RenderAssetUsages,
    diagnostic::FrameCount,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};

#[derive(Component)]
struct Spins;

#[derive(Component)]
struct Drifts(Vec2);

#[derive(Resource)]
struct Churn {
    entities: Vec<Entity>,
    mesh: Handle<Mesh>,
    material: Handle<StandardMaterial>,
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (turn_camera, spin, drift, churn));
}

pub fn populate(world: &mut World, workload: &str, count: usize, camera: impl Bundle) {
    if workload == "sprites" || workload == "atlas" {
        world.spawn((Camera2d, camera));
        spawn_sprites(world, count, if workload == "atlas" { 1 } else { 16 });
    } else {
        world.spawn((Camera3d::default(), camera));
        spawn_cubes(world, workload, count);
    }
}

/// Point `index` of `count` on a Fibonacci sphere of radius 200.
fn on_sphere(index: usize, count: usize) -> Transform {
    let y = 1.0 - 2.0 * (index as f64 + 0.5) / count as f64;
    let (sin, cos) = (index as f64 * 2.399_963_229_728_653).sin_cos();
    let ring = (1.0 - y * y).sqrt();
    Transform::from_translation(Vec3::new((ring * sin) as f32, y as f32, (-ring * cos) as f32) * 200.0)
}

fn spawn_cubes(world: &mut World, workload: &str, count: usize) {
    let kinds = if workload == "varied" { 100 } else { 1 };
    let meshes: Vec<_> = (0..kinds)
        .map(|k| world.resource_mut::<Assets<Mesh>>().add(Cuboid::new(1.0, 1.0 + k as f32 / 100.0, 1.0)))
        .collect();
    let materials: Vec<_> = (0..kinds)
        .map(|k| {
            let glass = workload == "glass";
            let texture = (kinds > 1).then(|| flat_texture(world, k));
            world.resource_mut::<Assets<StandardMaterial>>().add(StandardMaterial {
                base_color: Color::linear_rgba(0.8, 0.7, 0.6, if glass { 0.5 } else { 1.0 }),
                base_color_texture: texture,
                alpha_mode: if glass { AlphaMode::Blend } else { AlphaMode::Opaque },
                ..default()
            })
        })
        .collect();
    let entities = (0..count)
        .map(|i| {
            let mut cube = world.spawn((
                Mesh3d(meshes[i % kinds].clone()),
                MeshMaterial3d(materials[i / kinds % kinds].clone()),
                on_sphere(i, count),
            ));
            if workload == "moving" || (workload == "sparse" && i % 100 == 0) {
                cube.insert(Spins);
            }
            cube.id()
        })
        .collect();
    if workload == "churn" {
        world.insert_resource(Churn { entities, mesh: meshes[0].clone(), material: materials[0].clone() });
    }
    world.spawn((DirectionalLight::default(), Transform::default().looking_to(Vec3::new(-1.0, -2.0, -3.0), Vec3::Y)));
}

fn flat_texture(world: &mut World, k: usize) -> Handle<Image> {
    let texel = [(k * 53 % 256) as u8, (k * 97 % 256) as u8, (255 - k * 29 % 256) as u8, 255];
    world.resource_mut::<Assets<Image>>().add(Image::new_fill(
        Extent3d { width: 32, height: 32, depth_or_array_layers: 1 },
        TextureDimension::D2,
        &texel,
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::default(),
    ))
}

fn spawn_sprites(world: &mut World, count: usize, kinds: usize) {
    let textures: Vec<_> = (0..kinds).map(|k| flat_texture(world, k)).collect();
    for i in 0..count {
        let unit = |step: f64| (i as f64 * step).fract() as f32;
        let home = Vec2::new(unit(0.754_877_666) * 1280.0 - 640.0, unit(0.569_840_291) * 720.0 - 360.0);
        world.spawn((
            Sprite { image: textures[i % kinds].clone(), custom_size: Some(Vec2::splat(4.0)), ..default() },
            Transform::from_translation(home.extend(unit(0.618_033_989) * 100.0)),
            Drifts(home),
        ));
    }
}

fn turn_camera(frame: Res<FrameCount>, mut cameras: Query<&mut Transform, With<Camera3d>>) {
    for mut camera in &mut cameras {
        camera.rotation = Quat::from_rotation_y(frame.0 as f32 * 0.002);
    }
}

fn spin(frame: Res<FrameCount>, mut cubes: Query<&mut Transform, With<Spins>>) {
    let rotation = Quat::from_rotation_y(frame.0 as f32 * 0.02);
    cubes.iter_mut().for_each(|mut cube| cube.rotation = rotation);
}

fn drift(frame: Res<FrameCount>, mut sprites: Query<(&mut Transform, &Drifts)>) {
    let offset = Vec2::from_angle(frame.0 as f32 * 0.05) * 8.0;
    for (mut sprite, Drifts(home)) in &mut sprites {
        sprite.translation = (*home + offset).extend(sprite.translation.z);
    }
}

fn churn(frame: Res<FrameCount>, state: Option<ResMut<Churn>>, mut commands: Commands) {
    let Some(mut state) = state else { return };
    let count = state.entities.len();
    for i in (frame.0 as usize % 100..count).step_by(100) {
        commands.entity(state.entities[i]).despawn();
        let cube = (Mesh3d(state.mesh.clone()), MeshMaterial3d(state.material.clone()), on_sphere(i, count));
        state.entities[i] = commands.spawn(cube).id();
    }
}
