//! The GPU memory that reports show.

use framewright::{glam::*, *};
use framewright_testbed::Editor;

use crate::support::{rig::*, script::*};

#[test]
fn each_kind_follows_what_is_added_and_removed() {
    let mut rig = Rig::new();
    let before = rig.memory();
    let texture = Texture::srgb(256, 128, vec![0; 1 << 17]).with_sampler(Sampler::PIXELATED);
    let (texture, mesh) = (rig.scene.add_texture(texture).unwrap(), rig.scene.add_mesh(Mesh::cube(1.0)).unwrap());
    let with = rig.memory();
    assert_eq!((with.textures - before.textures, before.meshes, with.targets), (1 << 17, 0, before.targets));
    assert!(with.meshes > 0);

    rig.scene.remove(texture).and_then(|()| rig.scene.remove(mesh)).unwrap();
    let after = rig.memory();
    assert_eq!((after.textures, after.meshes), (before.textures, 0));
    let text = rig.renderer.report().to_string();
    assert!(text.contains("MiB: textures "), "{text}");
    assert_eq!(text.contains("(vulkan). It is software"), rig.renderer.device().is_software, "{text}");
}

#[test]
fn the_total_is_nearly_all_that_the_driver_gave() {
    let (mut rig, mut editor) = (Rig::onto(Target::offscreen([640, 480]), hooked(config())), Editor::new(2));
    rig.renderer.set_graph(graph::Effects::default().with_msaa(4).with_bloom().graph().unwrap()).unwrap();
    (0..300).for_each(|_| editor.edit(&mut rig.scene));
    rig.scene.add_texture(Texture::srgb(1024, 1024, vec![0; 4 << 20])).unwrap();
    rig.scene.add_light(Light::directional(-Vec3::Z, 9.0).with_shadows(Shadows::within(120.0))).unwrap();
    rig.frame();
    let [_, buffers, textures] = allocations(&mut rig);
    let share = rig.renderer.report().gpu_memory().unwrap().total() as f64 / (buffers + textures) as f64;
    assert!((0.95..=1.0).contains(&share), "{share}");
}
