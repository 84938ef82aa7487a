//! Running out of GPU memory, for real: lavapipe's is the process's own, which the system can limit.

use std::fs;

use framewright::{glam::*, *};
use framewright_testbed::{Program, as_process, passes};

use crate::support::{rig::*, script::scripted};

const MIB: u64 = 1 << 20;

fn alone(program: impl FnOnce()) {
    as_process(program).into_iter().for_each(|mut command| passes(Program::start(&mut command)));
}

/// Lets the process have this much more than it has, or any amount.
#[expect(unsafe_code, reason = "the standard library has no call for this")]
fn leave_room(bytes: Option<u64>) {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let kib: u64 = status.split("VmData:").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap();
    let rlim_cur = bytes.map_or(libc::RLIM_INFINITY, |bytes| 1024 * kib + bytes);
    let limit = libc::rlimit { rlim_cur, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: The pointer is to a whole `rlimit`.
    let outcome = unsafe { libc::setrlimit(libc::RLIMIT_DATA, &limit) };
    assert_eq!(outcome, 0);
}

/// It takes 512 MiB of the device, and nothing of the scene.
fn add_large_texture(rig: &mut Rig, name: &str) -> TextureHandle {
    let texture = rig.scene.add_texture(Texture::render_target(16384, 8192).with_sampler(Sampler::PIXELATED)).unwrap();
    rig.scene.set_name(texture, name).unwrap();
    texture
}

fn shortages(events: impl IntoIterator<Item = Event>) -> Vec<String> {
    let text = |event| if let Event::GpuError(GpuError::OutOfMemory(text)) = event { Some(text) } else { None };
    events.into_iter().filter_map(text).collect()
}

fn large_textures(rig: &Rig) -> u64 {
    rig.renderer.report().gpu_memory().unwrap().textures / (512 * MIB)
}

#[test]
fn a_texture_that_does_not_fit_is_named_and_comes_once_another_goes() {
    alone(|| {
        let (mut rig, script) = scripted(config());
        rig.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
        let first = add_large_texture(&mut rig, "first");
        rig.draw();
        leave_room(Some(300 * MIB));
        let second = add_large_texture(&mut rig, "castle");
        let events: Vec<_> = (0..100).flat_map(|_| rig.frame().1).collect();
        let why = format!("{second:?} \"castle\", of 512.0 MiB, is left out until there is room");
        assert_eq!(events, [Event::GpuError(GpuError::OutOfMemory(why))]);
        assert_eq!((large_textures(&rig), &script.lock().shown[..]), (1, &[RED; 101][..]));

        rig.scene.remove(first).unwrap();
        (0..100).for_each(|_| assert_eq!(rig.frame().1, []));
        assert_eq!(large_textures(&rig), 1);
    });
}

#[test]
fn a_mesh_that_does_not_fit_is_named_and_drawn_once_another_program_has_made_room() {
    alone(|| {
        let mut rig = Rig::new();
        rig.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
        rig.draw();
        let quad = Mesh::quad(10.0, 10.0);
        let mut vast = Mesh::new(quad.positions, quad.indices);
        vast.positions.resize(24 << 20, Vec3::ZERO);
        let (mesh, green) =
            (rig.scene.add_mesh(vast).unwrap(), rig.scene.add_material(Material::unlit(Color::GREEN)).unwrap());
        rig.scene.set_name(mesh, "terrain").unwrap();
        rig.scene.spawn(mesh, green, Transform::from_xyz(20.0, 0.0, 0.0)).unwrap();

        leave_room(Some(200 * MIB));
        let image = rig.renderer.render_image(&mut rig.scene).unwrap();
        let events: Vec<_> = rig.renderer.events().collect();
        assert!(events.len() == 1 && shortages(events.clone())[0].contains("\"terrain\", of 288.0 MiB"), "{events:?}");
        assert_eq!([RED, GREEN].map(|color| count(&image, color)), [100, 0]);
        leave_room(None);
        let image = rig.draw();
        assert_eq!([RED, GREEN].map(|color| count(&image, color)), [100, 100]);
    });
}

#[test]
fn an_asset_makes_way_for_what_frames_cannot_do_without() {
    alone(|| {
        let mut rig = Rig::new();
        rig.square(Material::color(Color::RED), 10.0, Vec3::ZERO);
        add_large_texture(&mut rig, "castle");
        let sun = rig.scene.add_light(Light::directional(-Vec3::Z, 9.0).with_shadows(Shadows::within(120.0))).unwrap();
        let before = rig.draw();

        leave_room(Some(200 * MIB));
        let mut shadows = Shadows::within(120.0);
        (shadows.cascades, shadows.resolution) = (2, 6600);
        rig.scene.set(sun, Light::directional(-Vec3::Z, 9.0).with_shadows(shadows)).unwrap();
        let told = shortages([rig.frame().1, rig.frame().1].concat());
        assert!(
            matches!(&told[..], [maps, asset] if maps.contains("shadow maps") && asset.contains("castle")),
            "{told:?}"
        );
        assert_same(&rig.draw(), &before);
        assert_eq!(large_textures(&rig), 0);

        leave_room(None);
        assert_same(&rig.draw(), &before);
        assert_eq!(large_textures(&rig), 1);
    });
}
