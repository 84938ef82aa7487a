//! Drawing on the host's device, into the host's texture. The host is the editor of the example.

#[path = "../../../examples/host_device.rs"]
#[expect(dead_code, reason = "its `main` writes a file")]
mod example;

use std::sync::Arc;

use example::{Editor, PANEL, SCREEN, describe};
use framewright::{
    extension::{Feature, Prepare, Queue, View},
    glam::*,
    host::{HostDevice, HostTexture},
    *,
};
use framewright_testbed::{Watchdog, keep};
use parking_lot::Mutex;
use wgpu::{TextureFormat, TextureUsages};

use crate::support::rig::*;

const GRAY: [u8; 4] = [128, 128, 128, 255];
const USAGE: TextureUsages = TextureUsages::RENDER_ATTACHMENT.union(TextureUsages::TEXTURE_BINDING);

fn instance(backends: wgpu::Backends) -> wgpu::Instance {
    let (flags, rest) = (wgpu::InstanceFlags::VALIDATION, wgpu::InstanceDescriptor::new_without_display_handle());
    wgpu::Instance::new(wgpu::InstanceDescriptor { backends, flags, ..rest })
}

/// Its device keeps wgpu's default error handler, which panics.
fn editor() -> Editor {
    Editor::new(&instance(wgpu::Backends::VULKAN)).unwrap()
}

/// A rig that draws into a new panel of `editor`'s.
fn embedded(editor: &Editor, config: Config) -> (Rig, HostTexture) {
    let panel = editor.new_panel(UVec2::splat(SIZE)).unwrap();
    (Rig::onto(Target::host_texture(panel.clone()), config), panel)
}

/// What the editor's own pass makes of `panel`.
fn seen(editor: &Editor, panel: &HostTexture) -> Image {
    editor.draw(panel);
    let (screen, size) = (editor.screenshot().unwrap(), UVec2::new(panel.texture().width(), panel.texture().height()));
    let pixel = |index| screen.pixel(PANEL.x + index % size.x, PANEL.y + index / size.x).unwrap();
    Image::new(size, (0..size.element_product()).map(pixel).collect()).unwrap()
}

fn submit_background(rig: &mut Rig, color: Color) {
    rig.scene.update(rig.camera, |camera| camera.background = color.into()).unwrap();
    rig.renderer.submit(&mut rig.scene).unwrap();
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, impl Into<Error>>, cause: &str) {
    let error = result.map_err(Into::into).unwrap_err();
    assert!(matches!(&error, Error::Device(DeviceError::Target(why)) if why.contains(cause)), "{error:?}");
}

/// Runs a test's code on the render side, in each frame.
struct Meddler(fn(&wgpu::Device));

impl Feature for Meddler {
    type Data = ();

    fn prepare(&mut self, frame: &mut Prepare<'_>) {
        self.0(frame.gpu.device());
    }

    fn queue(&mut self, _: &View, _: &mut Queue<'_, Self>) {}
}

fn make_nonsense(device: &wgpu::Device, label: &str) {
    let usage = wgpu::BufferUsages::empty();
    drop(device.create_buffer(&wgpu::BufferDescriptor {
        label: Some(label),
        size: 4,
        usage,
        mapped_at_creation: false,
    }));
}

#[test]
fn the_example_shows_a_cube_in_a_panel_that_has_grown() {
    let _watchdog = Watchdog::start();
    for backends in [wgpu::Backends::VULKAN, wgpu::Backends::GL] {
        let editor = Editor::new(&instance(backends)).unwrap();
        example::run(&editor).unwrap();
        let screen = editor.screenshot().unwrap();
        let Background::Color(slate) = Camera::default().background else { unreachable!() };
        assert_pixel(&screen, (PANEL - 1).into(), GRAY);
        assert_pixel(&screen, PANEL.into(), slate.to_srgb());
        assert_pixel(&screen, (SCREEN - 21).into(), slate.to_srgb());
        assert_pixel(&screen, (SCREEN - 20).into(), GRAY);
        let [red, green, blue, _] = screen.pixel(390, 180).unwrap();
        assert!(red > green + 40 && green > blue, "no orange cube: see {}", keep(&screen, ""));
    }
}

#[test]
fn a_device_with_default_limits_and_no_features_draws_what_the_renderers_own_does() {
    let editor = editor();
    assert_eq!(editor.host().device.features(), wgpu::Features::empty());
    let (mut rig, panel) = embedded(&editor, config());
    let mut edits = framewright_testbed::Editor::new(5);
    (0..300).for_each(|_| edits.edit(&mut rig.scene));
    let mut own = Renderer::new(Target::offscreen([SIZE; 2]), config()).unwrap();
    for renderer in [&mut rig.renderer, &mut own] {
        renderer.set_graph(graph::Effects::default().with_msaa(4).with_bloom().graph().unwrap()).unwrap();
    }
    // The texture cannot be copied from, and a picture is still had.
    let image = rig.draw();
    assert_alike(&seen(&editor, &panel), &image, 1, 0);
    assert_alike(&image, &own.render_image(&mut rig.scene).unwrap(), 1, 0);
}

#[test]
fn once_queued_the_host_sees_the_last_frame_in_every_mode() {
    let editor = editor();
    for &mode in Mode::ALL {
        let (mut rig, panel) = embedded(&editor, config().with_mode(mode));
        for shade in (0..=255).step_by(15) {
            (0..shade % 4).for_each(|_| submit_background(&mut rig, Color::BLUE));
            submit_background(&mut rig, Color::srgb(shade, 0, 0));
            if mode != Mode::Serial {
                rig.renderer.wait_until_queued().unwrap();
            }
            assert_pixel(&seen(&editor, &panel), [32, 32], [shade, 0, 0, 255]);
        }
    }
}

#[test]
fn a_host_that_does_not_wait_sees_whole_frames_in_order() {
    let editor = editor();
    for mode in [Mode::Pipelined, Mode::Decoupled] {
        let (mut rig, panel) = embedded(&editor, config().with_mode(mode));
        // The background and the sprite have the same shade, and come from different passes.
        let sprite = rig.scene.add_sprite(Sprite::solid(Color::BLACK, Vec2::splat(32.0)), Vec2::splat(16.0)).unwrap();
        let over = flat_camera().with_order(1).with_background(Background::Keep);
        rig.scene.add_camera(over).unwrap();
        rig.frame();
        let mut last = 0;
        for shade in (0..=255).step_by(5) {
            rig.scene.update(sprite, |sprite| sprite.tint = Color::srgb(shade, 0, 0)).unwrap();
            submit_background(&mut rig, Color::srgb(shade, 0, 0));
            let image = seen(&editor, &panel);
            let found = image.pixel(48, 48).unwrap();
            assert_pixel(&image, [16, 16], found);
            assert!(last <= found[0] && found[0] <= shade.saturating_add(1), "{found:?} after {last}, by {shade}");
            last = found[0];
        }
        assert_eq!(rig.frame().1, []);
    }
}

#[test]
fn a_new_texture_gets_the_later_frames_and_the_old_one_the_earlier() {
    let editor = editor();
    for &mode in Mode::ALL {
        let (mut rig, old) = embedded(&editor, config().with_mode(mode));
        submit_background(&mut rig, Color::RED);
        let new = editor.new_panel(UVec2::new(100, 30)).unwrap();
        rig.renderer.set_host_texture(new.clone()).unwrap();
        submit_background(&mut rig, Color::GREEN);
        rig.renderer.wait_until_queued().unwrap();
        assert_eq!([count(&seen(&editor, &old), RED), count(&seen(&editor, &new), GREEN)], [4096, 3000]);

        assert!(matches!(rig.renderer.resize([10, 10]), Err(Error::InvalidSetting { .. })));
        rig.renderer.resize([100, 30]).unwrap();
        assert_eq!(count(&rig.draw(), GREEN), 3000);
    }
}

#[test]
fn bgra_and_an_srgb_view_of_plain_bytes_hold_the_same_colours() {
    let editor = editor();
    // Sampled as they are, plain bytes are encoded a second time.
    let cases = [(TextureFormat::Bgra8UnormSrgb, [255, 128, 0, 255]), (TextureFormat::Rgba8Unorm, [255, 188, 0, 255])];
    for (format, expected) in cases {
        let view_formats = &[format.add_srgb_suffix()];
        let descriptor = wgpu::TextureDescriptor { format, view_formats, ..describe(UVec2::splat(SIZE), USAGE) };
        let panel = HostTexture::new(editor.host(), editor.host().device.create_texture(&descriptor)).unwrap();
        let mut rig = Rig::onto(Target::host_texture(panel.clone()), config());
        submit_background(&mut rig, Color::ORANGE);
        assert_eq!(rig.frame().1, []);
        assert_pixel(&seen(&editor, &panel), [32, 32], expected);
    }
}

#[test]
fn each_side_hears_only_of_its_own_errors() {
    for &mode in Mode::ALL {
        let (editor, heard) = (editor(), Arc::new(Mutex::new(Vec::new())));
        let (device, log) = (&editor.host().device, Arc::clone(&heard));
        device.on_uncaptured_error(Arc::new(move |error| log.lock().push(error.to_string())));
        let config = config().with_mode(mode).with_feature(|setup| {
            make_nonsense(setup.gpu().device(), "set-up");
            Meddler(|device| make_nonsense(device, "frame"))
        });
        let (mut rig, _) = embedded(&editor, config);
        for _ in 0..5 {
            rig.renderer.submit(&mut rig.scene).unwrap();
            make_nonsense(device, "host");
        }
        let events = rig.frame().1;
        let [Event::GpuError(GpuError::Validation(first)), Event::GpuError(GpuError::Validation(second))] = &events[..]
        else {
            panic!("{events:?}")
        };
        assert!(first.contains("'set-up'") && second.contains("'frame'"), "{events:?}");
        drop(rig);
        make_nonsense(device, "host");
        let heard = heard.lock();
        assert!(heard.len() == 6 && heard.iter().all(|error| error.contains("'host'")), "{heard:?}");
    }
}

#[test]
fn a_texture_that_cannot_be_drawn_into_is_refused_with_the_cause() {
    let _watchdog = Watchdog::start();
    let instance = instance(wgpu::Backends::VULKAN);
    let (editor, other) = (Editor::new(&instance).unwrap(), Editor::new(&instance).unwrap());
    let (host, good) = (editor.host(), describe(UVec2::splat(SIZE), USAGE));
    let layers = wgpu::Extent3d { depth_or_array_layers: 2, ..good.size };
    for (descriptor, cause) in [
        (wgpu::TextureDescriptor { format: TextureFormat::Rgba16Float, ..good }, "Rgba16Float"),
        (wgpu::TextureDescriptor { format: TextureFormat::Rgba8Unorm, ..good }, "view format"),
        (wgpu::TextureDescriptor { usage: TextureUsages::TEXTURE_BINDING, ..good }, "RENDER_ATTACHMENT"),
        (wgpu::TextureDescriptor { sample_count: 4, ..good }, "one sample"),
        (wgpu::TextureDescriptor { mip_level_count: 2, ..good }, "one level"),
        (wgpu::TextureDescriptor { size: layers, ..good }, "one layer"),
    ] {
        assert_refused(HostTexture::new(host, host.device.create_texture(&descriptor)), cause);
    }
    assert_refused(HostTexture::new(host, other.host().device.create_texture(&good)), "Device");
    let destroyed = host.device.create_texture(&good);
    destroyed.destroy();
    assert_refused(HostTexture::new(host, destroyed), "destroyed");

    let (mut rig, panel) = embedded(&editor, config().with_host_device(host.clone()));
    let foreign = other.new_panel(UVec2::splat(8)).unwrap();
    assert_refused(rig.renderer.set_host_texture(foreign.clone()), "another device");
    let bgra = host.device.create_texture(&wgpu::TextureDescriptor { format: TextureFormat::Bgra8UnormSrgb, ..good });
    assert_refused(rig.renderer.set_host_texture(HostTexture::new(host, bgra).unwrap()), "Bgra8UnormSrgb");
    assert_refused(Renderer::new(Target::host_texture(foreign), config().with_host_device(host.clone())), "device");
    assert_refused(Rig::new().renderer.set_host_texture(panel.clone()), "Target::host_texture");
    assert_eq!(rig.frame().1, []);
    assert_eq!(count(&seen(&editor, &panel), BLACK), 4096);
}

#[test]
fn a_texture_that_the_devices_instance_has_never_heard_of_is_refused() {
    let (_watchdog, editor, stranger) = (Watchdog::start(), editor(), editor());
    let texture = stranger.host().device.create_texture(&describe(UVec2::splat(SIZE), USAGE));
    assert_refused(HostTexture::new(editor.host(), texture), "not on that device");
    let (mut rig, _) = embedded(&editor, config());
    assert_eq!(count(&rig.draw(), BLACK), 4096);
}

#[test]
fn a_texture_destroyed_in_use_is_an_event_and_another_can_take_its_place() {
    let editor = editor();
    let (mut rig, panel) = embedded(&editor, config());
    rig.frame();
    panel.texture().destroy();
    rig.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
    let events = rig.frame().1;
    assert!(events.iter().any(|event| matches!(event, Event::GpuError(why) if why.to_string().contains("destroyed"))));

    let panel = editor.new_panel(UVec2::splat(SIZE)).unwrap();
    rig.renderer.set_host_texture(panel.clone()).unwrap();
    assert_eq!(rig.frame().1, []);
    assert_eq!(count(&seen(&editor, &panel), RED), 100);
}

#[test]
fn a_destroyed_device_ends_in_an_error_and_the_scene_goes_on_with_another() {
    for (&mode, is_mid_frame) in Mode::ALL.iter().flat_map(|mode| [(mode, false), (mode, true)]) {
        let (lost, (tell, told)) = (editor(), std::sync::mpsc::channel());
        let HostDevice { device, .. } = lost.host();
        device.set_device_lost_callback(move |reason, _| _ = tell.send(reason));
        let meddle: fn(&wgpu::Device) = if is_mid_frame { wgpu::Device::destroy } else { |_| {} };
        let (mut rig, panel) = embedded(&lost, config().with_mode(mode).with_feature(move |_| Meddler(meddle)));
        rig.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
        rig.renderer.submit(&mut rig.scene).unwrap();
        device.destroy();

        let error = rig.renderer.render_image(&mut rig.scene).unwrap_err();
        assert!(matches!(error, Error::Failed(Failure::DeviceLost { .. })), "{error:?}");
        assert!(error.to_string().contains("only the host can replace"), "{error}");
        assert_eq!(rig.renderer.events().collect::<Vec<_>>(), []);
        assert_eq!(rig.renderer.wait_until_queued(), Err(error));
        assert_eq!(HostTexture::new(lost.host(), panel.texture().clone()).unwrap_err(), DeviceError::Lost);
        assert_eq!(Renderer::new(Target::host_texture(panel), config()).unwrap_err(), DeviceError::Lost.into());
        device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        assert_eq!(told.recv(), Ok(wgpu::DeviceLostReason::Destroyed));

        let next = editor();
        let panel = next.new_panel(UVec2::splat(SIZE)).unwrap();
        rig.renderer = Renderer::new(Target::host_texture(panel.clone()), config()).unwrap();
        rig.frame();
        assert_eq!(count(&seen(&next, &panel), RED), 100);
    }
}
