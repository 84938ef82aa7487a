//! Bulk loads go through another thread, and nothing else waits for them.

use std::sync::Arc;

use framewright::{glam::*, timing::FrameStage, *};

use super::loading::{flat, frames_until_ready, heavy_square, spans_here};
use crate::support::{rig::*, script::*};

/// A window that shows a red square through a texture of one texel.
fn window(config: Config) -> (Rig, Arc<parking_lot::Mutex<Script>>, TextureHandle) {
    let (mut rig, script) = scripted(config);
    let texture = rig.scene.add_texture(flat(1, RED)).unwrap();
    rig.square(Material::unlit(Color::WHITE).with_texture(texture), 10.0, Vec3::ZERO);
    frames_until_ready(&mut rig);
    (rig, script, texture)
}

#[test]
fn a_bulk_load_is_packed_off_the_render_thread_except_on_opengl_and_counted_as_it_is_copied() {
    for backend in BACKENDS {
        let (mut rig, script, texture) = window(config().with_backend(backend).with_mode(Mode::Serial));
        let still = rig.frame().0.upload_bytes;
        rig.scene.set(texture, flat(1500, GREEN)).unwrap();
        rig.scene.add_mesh(heavy_square(100_000)).unwrap();
        let mut frames = Vec::new();
        let packed_here = spans_here("pack upload", || frames = frames_until_ready(&mut rig));
        assert_eq!(packed_here > 0, backend == Backend::Gl);
        assert_eq!(script.lock().shown.last(), Some(&GREEN));

        let uploaded: u64 = frames.iter().map(|frame| frame.upload_bytes - still).sum();
        let beside_the_assets = uploaded - 4 * 1500 * 1500 - 32 * 100_000;
        assert!(beside_the_assets < 1000, "{beside_the_assets}");
    }
}

#[test]
fn small_things_show_in_their_own_frame_during_a_bulk_load_of_large_things_or_small() {
    for (count, side) in [(4, 1024), (1000, 64)] {
        let (mut rig, script, texture) = window(config().with_upload_budget(1 << 20));
        rig.scene.add_many(vec![flat(side, BLUE); count]).unwrap();
        rig.frame();
        rig.scene.set(texture, flat(100, GREEN)).unwrap();
        assert!(rig.frame().0.pending_uploads > 0);
        assert_eq!(script.lock().shown.last(), Some(&GREEN));

        let newcomer = rig.scene.add_texture(flat(100, WHITE)).unwrap();
        rig.square(Material::unlit(Color::WHITE).with_texture(newcomer), 10.0, Vec3::Z);
        assert!(rig.frame().0.pending_uploads > 0);
        assert_eq!(script.lock().shown.last(), Some(&WHITE));
    }
}

#[test]
fn a_replacement_too_large_for_one_frame_overtakes_a_bulk_load() {
    let (mut rig, script, texture) = window(config().with_upload_budget(1 << 20));
    rig.scene.add_many(vec![flat(512, BLUE); 64]).unwrap();
    rig.frame();
    rig.scene.set(texture, flat(1024, GREEN)).unwrap();
    while script.lock().shown.last() != Some(&GREEN) {
        assert!(rig.frame().0.pending_uploads > 50);
    }
}

#[test]
fn a_picture_that_is_asked_for_during_a_bulk_load_is_complete() {
    for backend in BACKENDS {
        let (mut rig, _, texture) = window(config().with_backend(backend).with_upload_budget(64 << 10));
        rig.scene.set(texture, flat(1024, GREEN)).unwrap();
        assert!(rig.frame().0.pending_uploads > 0);
        rig.scene.set(texture, flat(1024, BLUE)).unwrap();
        assert_eq!(count(&rig.draw(), BLUE), 100);
        assert!(rig.renderer.is_ready());
    }
}

#[test]
fn a_mesh_that_is_removed_halfway_does_not_spoil_the_one_that_takes_its_place() {
    let (mut rig, script, _) = window(config().with_upload_budget(64 << 10));
    let still = rig.frame().0.upload_bytes;
    let doomed = rig.scene.add_mesh(heavy_square(16_000)).unwrap();
    while rig.frame().0.upload_bytes == still {}
    rig.scene.remove(doomed).unwrap();
    let paint = rig.scene.add_material(Material::unlit(Color::GREEN)).unwrap();
    for x in 0..64 {
        let mut mesh = heavy_square(200);
        mesh.positions[..4].iter_mut().for_each(|corner| *corner *= 0.1);
        let mesh = rig.scene.add_mesh(mesh).unwrap();
        rig.scene.spawn(mesh, paint, Transform::from_xyz(x as f32 - 31.5, 20.5, 0.0)).unwrap();
    }
    frames_until_ready(&mut rig);
    assert_eq!(count(&rig.draw(), GREEN), 64);
    assert_eq!(script.lock().shown.last(), Some(&RED));
}

#[test]
fn a_device_that_is_lost_in_any_stage_of_a_bulk_load_gets_all_of_it() {
    for &stage in FrameStage::ALL {
        let (mut rig, script, texture) = window(hooked(config().with_upload_budget(256 << 10)));
        rig.scene.set(texture, flat(1024, GREEN)).unwrap();
        rig.scene.add_mesh(heavy_square(50_000)).unwrap();
        rig.frame();
        hook(&mut rig.scene, stage, wgpu::Device::destroy);
        let mut events = Vec::new();
        while events.is_empty() || !rig.renderer.is_ready() {
            events.extend(rig.frame().1);
        }
        assert!(matches!(events[..], [Event::DeviceLost { .. }]), "{stage}: {events:?}");
        rig.frame();
        assert_eq!(script.lock().shown.last(), Some(&GREEN), "{stage}");
    }
}

#[test]
fn a_renderer_that_is_dropped_during_a_bulk_load_lets_go_of_its_assets() {
    let (mut rig, _, texture) = window(config().with_upload_budget(64 << 10));
    let texels: Arc<[u8]> = GREEN.repeat(1 << 20).into();
    rig.scene.set(texture, Texture::srgb(1024, 1024, Arc::clone(&texels))).unwrap();
    assert!(rig.frame().0.pending_uploads > 0);
    drop(rig);
    assert_eq!(Arc::strong_count(&texels), 1);
}

#[test]
fn a_sky_keeps_its_brightness_until_its_successor_is_whole() {
    let (mut rig, script) = scripted(config().with_upload_budget(64 << 10));
    rig.scene.update(rig.camera, |camera| (camera.background, camera.exposure) = (Background::Sky, 1.0)).unwrap();
    let sky = |color: Vec3, intensity: f32| {
        let mut sky = Environment::default().with_intensity(intensity);
        sky.map = Some(Arc::new(EnvironmentMap::new(256, 128, vec![color / intensity; 256 * 128])));
        sky
    };
    rig.scene.set_environment(sky(Vec3::X, 1.0)).unwrap();
    assert_eq!(rig.frame().0.pending_uploads, 0);
    rig.scene.set_environment(sky(Vec3::Y, 0.125)).unwrap();
    let frames = frames_until_ready(&mut rig);
    assert!(frames.len() >= 4 && frames.iter().all(|frame| frame.upload_bytes < 70_000), "{frames:?}");
    script.lock().shown.dedup();
    assert_eq!(script.lock().shown, [RED, GREEN]);
}
