//! Lost devices, and errors from the GPU.

use framewright::{glam::*, timing::FrameStage, *};
use framewright_testbed::Editor;

use crate::support::{rig::*, script::*};

fn lost() -> Event {
    Event::DeviceLost { reason: "the device was destroyed".to_owned() }
}

#[test]
fn a_device_lost_in_any_stage_is_replaced_and_the_picture_is_the_same() {
    let cases =
        FrameStage::ALL.iter().zip(Mode::ALL.iter().cycle()).map(|(&stage, &mode)| (stage, mode, Backend::Vulkan));
    for (stage, mode, backend) in cases.chain([(FrameStage::Queue, Mode::Pipelined, Backend::Gl)]) {
        let mut rig = Rig::with(hooked(config().with_backend(backend).with_mode(mode).with_culling(Culling::Gpu)));
        rig.renderer.set_graph(graph::Effects::default().with_sepia().graph().unwrap()).unwrap();
        let square = rig.square(Material::unlit(Color::RED), 30.0, Vec3::Z * 30.0);
        let before = rig.draw();

        hook(&mut rig.scene, stage, wgpu::Device::destroy);
        let id = rig.renderer.pick([32, 32]);
        assert_same(&rig.renderer.render_image(&mut rig.scene).unwrap(), &before);
        let mut events: Vec<_> = rig.renderer.events().chain(rig.frame().1).collect();
        let picked = events.extract_if(.., |event| matches!(event, Event::Picked { .. })).collect::<Vec<_>>();
        assert!(
            matches!(picked[..], [Event::Picked { id: answered, hit: Some(hit) }] if answered == id && hit.instance == square)
        );
        assert_eq!(events, [lost()], "{stage} {mode}");

        assert_same(&rig.draw(), &before);
        rig.scene.remove(square).unwrap();
        assert_eq!(count(&rig.draw(), BLACK), 4096);
    }
}

#[test]
fn every_kind_of_object_survives_a_lost_device() {
    let (mut rig, script) = scripted(hooked(config().with_culling(Culling::Gpu)));
    let mut editor = Editor::new(2);
    (0..500).for_each(|_| editor.edit(&mut rig.scene));
    let before = rig.draw();
    hook(&mut rig.scene, FrameStage::Prepare, wgpu::Device::destroy);
    assert_eq!([rig.frame().1, rig.frame().1].concat(), [lost()]);
    assert_same(&rig.draw(), &before);
    assert_eq!(script.lock().resets, 1);
}

#[test]
fn a_device_that_is_lost_again_and_again_ends_in_an_error() {
    let mut rig = Rig::with(hooked(config()));
    rig.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
    let mut attempt = || {
        hook(&mut rig.scene, FrameStage::Prepare, wgpu::Device::destroy);
        rig.renderer.submit(&mut rig.scene).and_then(|_| rig.renderer.flush()).err()
    };
    let error = (0..10).find_map(|_| attempt()).expect("it gives up");
    assert_eq!(
        error.to_string(),
        "the GPU device was lost for good: the device was destroyed, and that is 4 times in a row"
    );
    assert_eq!(rig.renderer.events().collect::<Vec<_>>(), [lost(), lost(), lost()]);
    assert_eq!(rig.renderer.begin_frame().err(), Some(error));

    rig.renderer = Renderer::new(Target::offscreen([SIZE; 2]), config()).unwrap();
    assert_eq!(count(&rig.draw(), RED), 100);
}

#[test]
fn each_gpu_error_arrives_once_as_a_typed_event() {
    let mut rig = Rig::with(hooked(config()));
    rig.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
    let mut events = Vec::new();
    for label in ["first", "first", "second", "first", "second"] {
        let nonsense = wgpu::BufferDescriptor {
            label: Some(label),
            size: 4,
            usage: wgpu::BufferUsages::empty(),
            mapped_at_creation: false,
        };
        hook(&mut rig.scene, FrameStage::Prepare, move |device| drop(device.create_buffer(&nonsense)));
        events.extend(rig.frame().1);
    }
    let [Event::GpuError(GpuError::Validation(first)), Event::GpuError(GpuError::Validation(second))] = &events[..]
    else {
        panic!("{events:?}")
    };
    assert!(first.contains("'first'") && second.contains("'second'") && !first.contains('\n'), "{first}");
    assert_eq!(count(&rig.draw(), RED), 100);
}

/// Clears a buffer that is still mapped, which wgpu only notices as it is submitted.
struct Careless(bool, Option<wgpu::Buffer>);

impl extension::Feature for Careless {
    type Data = bool;

    fn extract(&mut self, is_careless: std::sync::Arc<bool>) {
        self.0 = *is_careless;
    }

    fn prepare(&mut self, frame: &mut extension::Prepare<'_>) {
        if self.0 {
            let usage = wgpu::BufferUsages::COPY_DST;
            let mapped = frame.gpu.device().create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size: 4,
                usage,
                mapped_at_creation: true,
            });
            frame.recorder.encoder().clear_buffer(self.1.insert(mapped), 0, None);
        }
    }

    fn queue(&mut self, _: &extension::View, _: &mut extension::Queue<'_, Self>) {}
}

#[test]
fn changes_in_a_frame_whose_submission_was_refused_are_not_lost() {
    let mut rig = Rig::with(config().with_feature(|_| Careless(false, None)));
    rig.frame();
    rig.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
    rig.scene.set_feature_data(true);
    let events = [rig.frame().1, rig.frame().1].concat();
    assert!(
        matches!(&events[..], [Event::GpuError(GpuError::Validation(why))] if why.contains("mapped")),
        "{events:?}"
    );
    rig.scene.set_feature_data(false);
    assert_eq!(count(&rig.draw(), RED), 100);
}
