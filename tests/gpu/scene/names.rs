//! Names on their way to the driver.

use std::sync::mpsc;

use framewright::{glam::*, timing::FrameStage, *};

use crate::support::{rig::*, script::*};

/// Not validated: older Khronos layers refuse a shader that says it came from WGSL.
fn debugged() -> Config {
    config_with(|device| (device.debug, device.validation) = (true, false))
}

#[test]
fn textures_and_materials_are_labelled_with_their_names_also_on_a_new_device() {
    let mut rig = Rig::with(hooked(debugged()));
    let grain = rig.scene.add_texture(Texture::srgb(1, 1, RED)).unwrap();
    rig.scene.set_name(grain, "grain").unwrap();
    let door = rig.square(Material::default().with_texture(grain), 10.0, Vec3::ZERO);
    rig.draw();
    rig.scene.set_name(rig.scene.get(door).unwrap().material, "oak").unwrap();

    for _ in 0..2 {
        let (send, report) = mpsc::channel();
        hook(&mut rig.scene, FrameStage::Cleanup, move |device| send.send(device.generate_allocator_report()).unwrap());
        rig.frame();
        let allocations = report.recv().unwrap().unwrap().allocations;
        let labels: Vec<_> = allocations.iter().map(|allocation| allocation.name.as_str()).collect();
        assert!(labels.contains(&"grain") && labels.contains(&"oak"), "{labels:?}");

        hook(&mut rig.scene, FrameStage::Queue, wgpu::Device::destroy);
        rig.renderer.render_image(&mut rig.scene).unwrap();
    }
}

#[test]
fn no_name_changes_a_pixel_or_upsets_a_driver() {
    for (backend, culling) in
        [(Backend::Vulkan, Culling::Gpu), (Backend::Vulkan, Culling::Cpu), (Backend::Gl, Culling::Cpu)]
    {
        let mut rig = Rig::with(debugged().with_backend(backend).with_culling(culling));
        // Enough materials for a bundle, and one of glass.
        let paint = |index| Material::unlit(Color::RED.with_alpha(if index == 0 { 0.5 } else { 1.0 }));
        let squares: Vec<_> = (0..20).map(|index| rig.square(paint(index), 1.0, Vec3::X * index as f32)).collect();
        let unnamed = rig.draw();
        for name in ["plain", "a\0b", "\0", &"é".repeat(5000), ""] {
            rig.scene.set_name(rig.camera, name).unwrap();
            for &square in squares.iter().step_by(2) {
                let Instance { mesh, material, .. } = *rig.scene.get(square).unwrap();
                rig.scene.set_name(mesh, name).and(rig.scene.set_name(material, name)).unwrap();
            }
            (0..2).for_each(|_| assert_same(&rig.draw(), &unnamed));
        }
    }
}
