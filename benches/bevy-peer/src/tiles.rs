//! `tiles`, with a sprite for each tile, as Framewright has. Bevy's +Y is up.

use bevy::{diagnostic::FrameCount, prelude::*, sprite::Anchor};
use framewright_workloads::{
    SIZE,
    tiles::{self, Layout},
};

use crate::copy::image;

/// The camera sees from -1,000 to 1,000.
const DEPTH_PER_PIXEL: f32 = 1.0 / 1024.0;

#[derive(Resource)]
struct Map(Layout);

#[derive(Component)]
struct Actor {
    index: usize,
    home: [f32; 2],
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, walk);
}

pub fn populate(world: &mut World, count: usize, camera: impl Bundle) {
    let (layout, atlas) = (Layout::new(SIZE, count), world.add_asset(image(&tiles::atlas())));
    world.spawn((Camera2d, camera));
    for (region, corner) in layout.tiles() {
        let rect = Rect::from_corners(region.origin.to_array().into(), (region.origin + region.size).to_array().into());
        let sprite = Sprite { image: atlas.clone(), rect: Some(rect), ..default() };
        world.spawn((sprite, Anchor::TOP_LEFT, Transform::from_xyz(corner.x, -corner.y, -500.0)));
    }
    let textures: Vec<Handle<Image>> = tiles::actors().map(|texture| world.add_asset(image(&texture))).collect();
    for (index, (home, texture)) in layout.homes().zip(textures.iter().cycle()).enumerate() {
        world.spawn((Sprite::from_image(texture.clone()), Anchor::BOTTOM_CENTER, Actor { index, home: home.into() }));
    }
    world.insert_resource(Map(layout));
}

fn walk(
    frame: Res<FrameCount>,
    map: Res<Map>,
    mut camera: Single<&mut Transform, (With<Camera2d>, Without<Actor>)>,
    mut actors: Query<(&mut Transform, &Actor)>,
) {
    let middle = map.0.corner(frame.0.into()) + SIZE.as_vec2() / 2.0;
    camera.translation = Vec3::new(middle.x, -middle.y, 0.0);
    for (mut place, actor) in &mut actors {
        let feet = map.0.feet(actor.index, actor.home.into(), frame.0.into());
        place.translation = Vec3::new(feet.x, -feet.y, feet.y * DEPTH_PER_PIXEL);
    }
}
