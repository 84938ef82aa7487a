//! New materials and floods of assets, in the middle of a game.

use std::sync::{
    Arc,
    atomic::{AtomicU32, Ordering},
};

use framewright::{glam::*, *};
use tracing::{Metadata, span};

use crate::support::{rig::*, script::*};

/// Counts the spans of one name on the thread that it listens on.
struct Spans(Arc<AtomicU32>, &'static str);

impl tracing::Subscriber for Spans {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.name() == self.1
    }
    fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
        span::Id::from_u64(u64::from(self.0.fetch_add(1, Ordering::Relaxed)) + 1)
    }
    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}
    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}
    fn event(&self, _: &tracing::Event<'_>) {}
    fn enter(&self, _: &span::Id) {}
    fn exit(&self, _: &span::Id) {}
}

/// In serial mode, this thread is the render thread.
pub(super) fn spans_here(name: &'static str, work: impl FnOnce()) -> u32 {
    let count = Arc::new(AtomicU32::new(0));
    tracing::subscriber::with_default(Spans(Arc::clone(&count), name), work);
    count.load(Ordering::Relaxed)
}

fn compiled_here(work: impl FnOnce()) -> u32 {
    spans_here("compile pipeline", work)
}

pub(super) fn frames_until_ready(rig: &mut Rig) -> Vec<timing::Counters> {
    let mut frames = vec![rig.frame().0];
    while !rig.renderer.is_ready() {
        frames.push(rig.frame().0);
    }
    frames
}

#[test]
fn a_new_material_is_compiled_off_the_render_thread_for_a_window_and_waited_for_offscreen() {
    let (mut window, script) = scripted(config().with_mode(Mode::Serial));
    frames_until_ready(&mut window);
    window.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
    assert_eq!(compiled_here(|| drop((frames_until_ready(&mut window), window.frame()))), 0);
    assert_eq!(script.lock().shown.last(), Some(&RED));

    let mut offscreen = Rig::with(config().with_mode(Mode::Serial));
    offscreen.frame();
    offscreen.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
    assert_eq!(compiled_here(|| assert_eq!(offscreen.frame().0.draw_calls, 1)), 1);
}

#[test]
fn a_pair_that_was_warmed_up_is_drawn_on_its_first_frame_even_if_mirrored() {
    let (mut rig, script) = scripted(config());
    rig.frame();
    let mesh = rig.scene.add_mesh(Mesh::quad(10.0, 10.0)).unwrap();
    let material = rig.scene.add_material(Material::unlit(Color::GREEN)).unwrap();
    rig.renderer.warm_up(&rig.scene, mesh, material).unwrap();
    assert!(!rig.renderer.is_ready());
    frames_until_ready(&mut rig);

    script.lock().shown.clear();
    let square = rig.scene.spawn(mesh, material, Transform::IDENTITY).unwrap();
    rig.frame();
    rig.scene.set_transform(square, Transform::IDENTITY.with_scale(Vec3::new(-1.0, 1.0, 1.0))).unwrap();
    rig.frame();
    assert_eq!(script.lock().shown, [GREEN, GREEN]);
}

pub fn flat(side: u32, texel: [u8; 4]) -> Texture {
    Texture::srgb(side, side, texel.repeat((side * side) as usize)).with_sampler(Sampler::PIXELATED)
}

/// A square of 10 units, and a great many vertices that draw nothing.
pub fn heavy_square(vertices: usize) -> Mesh {
    let mut mesh = Mesh::quad(10.0, 10.0);
    mesh.positions.resize(vertices, Vec3::ZERO);
    mesh.normals.resize(vertices, Vec3::Z);
    mesh.uvs.resize(vertices, Vec2::ZERO);
    mesh
}

#[test]
fn hundreds_of_mebibytes_all_land_within_the_budget_of_each_frame() {
    const BUDGET: u64 = 8 << 20;
    let (mut rig, script) = scripted(config().with_upload_budget(BUDGET));
    rig.frame();
    rig.scene.add_many(vec![flat(2048, RED); 12]).unwrap();
    let texture = rig.scene.add_texture(flat(2048, GREEN)).unwrap();
    let mesh = rig.scene.add_mesh(heavy_square(1 << 19)).unwrap();
    let material = rig.scene.add_material(Material::unlit(Color::WHITE).with_texture(texture)).unwrap();
    rig.scene.spawn(mesh, material, Transform::IDENTITY).unwrap();

    let uploads: Vec<_> = frames_until_ready(&mut rig).iter().map(|frame| frame.upload_bytes).collect();
    // Beside the assets, a frame uploads its views, and may finish one row of texels.
    assert!(uploads.iter().all(|&bytes| bytes < BUDGET + 12_000), "{uploads:?}");
    assert!(uploads.iter().sum::<u64>() >= 14 * (16 << 20));
    rig.frame();
    assert_eq!(script.lock().shown.last(), Some(&GREEN));
}

#[test]
fn a_replaced_asset_stays_in_sight_until_its_successor_is_whole() {
    let (mut rig, script) = scripted(config().with_upload_budget(16 << 10));
    let texture = rig.scene.add_texture(flat(1, RED)).unwrap();
    let square = rig.square(Material::unlit(Color::WHITE).with_texture(texture), 10.0, Vec3::ZERO);
    let Instance { mesh, material, .. } = *rig.scene.get(square).unwrap();
    rig.frame();

    rig.scene.set(texture, flat(256, GREEN)).unwrap();
    rig.scene.set(mesh, heavy_square(4096)).unwrap();
    frames_until_ready(&mut rig);
    let successor = rig.scene.add_texture(flat(256, BLUE)).unwrap();
    rig.scene.set(material, Material::unlit(Color::WHITE).with_texture(successor)).unwrap();
    rig.scene.remove(texture).unwrap();
    frames_until_ready(&mut rig);

    let script = script.lock();
    let runs: Vec<_> = script.shown.chunk_by(PartialEq::eq).map(|run| (run[0], run.len() >= 15)).collect();
    assert_eq!(runs, [(RED, true), (GREEN, true), (BLUE, false)]);
}

#[test]
fn the_first_light_of_a_kind_costs_a_window_neither_a_hitch_nor_a_frame() {
    let (mut rig, script) = scripted(config().with_mode(Mode::Serial));
    rig.scene.set_environment(Environment::DARK).unwrap();
    rig.square(Material::color(Color::GREEN).with_roughness(1.0).with_emissive(Color::RED), 10.0, Vec3::ZERO);
    frames_until_ready(&mut rig);
    rig.scene.add_light(Light::point(Vec3::Z * 10.0, 1000.0)).unwrap();
    assert_eq!(compiled_here(|| drop((frames_until_ready(&mut rig), rig.frame()))), 0);
    let shown = &script.lock().shown;
    assert!(
        shown.iter().all(|pixel| pixel[0] == 255) && shown[0] == RED && shown[shown.len() - 1][1] == 255,
        "{shown:?}"
    );
}
