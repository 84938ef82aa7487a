//! What the version 2 fixture holds: that of version 1, and every field and variant that has come since.

use framewright_protocol::{self as live, Naming, ObjectKind, SceneId, Tile};
use glam::{UVec2, Vec3};

use super::sample;
use crate::capture::{RecordedFrame, spans::RecordedSpan};

pub fn frames(first: SceneId, second: SceneId) -> Vec<RecordedFrame> {
    use ObjectKind::*;

    let mut frames = sample::frames(first, second);
    let name = |kind, slot, name: Option<&str>| Naming { kind, slot, name: name.map(Into::into) };
    let kinds = [Mesh, Texture, Shader, Material, Instance, Light, Camera, Sprite];
    frames[0].snapshot.changes.names = kinds.map(|kind| name(kind, 0, Some(&format!("first {kind:?}")))).into();
    frames[1].snapshot.changes.names = vec![name(Mesh, 0, None), name(Instance, 3, Some("Tür <b>"))];

    let corner = live::Mesh::new(vec![Vec3::new(0.25, -0.5, 0.125)], vec![1]);
    frames[1].snapshot.changes.mesh_tiles = vec![Tile { slot: 0, origin: UVec2::new(2, 1), value: corner.into() }];
    let texel = live::Texture::srgb(1, 1, [9, 8, 7, 255]);
    frames[1].snapshot.changes.texture_tiles = vec![Tile { slot: 0, origin: UVec2::X, value: texel.into() }];

    let changes = &mut frames[0].snapshot.changes;
    edit_last(&mut changes.instances, |instance| instance.draw_distance = 80.0);
    edit_last(&mut changes.cameras, |camera| camera.ambient_occlusion = Some(live::AmbientOcclusion::within(0.75)));
    let mut fog = live::Fog::new(live::Color::GRAY.with_alpha(0.75), 40.0).with_height(-2.0, 3.0);
    fog.start = 5.0;
    edit_last(&mut changes.cameras, |camera| camera.fog = Some(fog));
    edit_last(&mut changes.meshes, |mesh| {
        std::sync::Arc::make_mut(mesh).levels = vec![live::DetailLevel::new(3, 0.25)]
    });

    let generation = std::num::NonZeroU32::MIN;
    for texture in formatted_textures() {
        let slot = changes.textures.end() as u32;
        changes.textures.push(slot, &[Some(live::Entry { generation, value: texture.into() })]);
    }

    let sheet = live::Address { slot: changes.textures.end() as u32 - 1, generation, scene: first }.handle();
    let mut sparks = live::Billboards::new(live::Blend::Add).with_texture(sheet, [4, 2]).with_softness(0.5);
    sparks.quads = vec![live::Quad::new(Vec3::Y, 0.25, live::Color::ORANGE).with_rotation(1.5).with_frame(2.5)].into();
    (sparks.origin, sparks.is_upright, sparks.mask) = (Vec3::X, true, live::LayerMask(6));
    changes.billboards.push(0, &[Some(live::Entry { generation, value: sparks })]);

    edit_each(&mut changes.meshes, |mesh| {
        let mesh = std::sync::Arc::make_mut(mesh);
        let Some(target) = mesh.morph_targets.first_mut() else { return };
        (mesh.more_joints, mesh.more_joint_weights) = (mesh.joints.clone(), vec![[0.125; 4]; mesh.joints.len()]);
        mesh.values = vec![[1.0, -2.0, 3.0, -4.0]; 3];
        (target.uvs, target.second_uvs) = (vec![glam::Vec2::X; 3], vec![glam::Vec2::NEG_Y; 3]);
        target.colors = vec![[-0.5, 0.25, 0.0, -0.125]; 3];
    });
    edit_each(&mut changes.materials, |material| add_layers(std::sync::Arc::make_mut(material)));

    frames[1].snapshot.changes.origin = Some(glam::dvec3(1e9, 0.25, -3.0));
    frames[1].snapshot.changes.remainders.push(1, &[Vec3::new(0.5, 0.0, -0.001)]);

    add_2d(&mut frames);
    frames[0].snapshot.changes.names.push(name(Billboards, 0, Some("sparks")));
    let data = live::InstanceData::tinted(live::Color::linear(2.0, 0.5, 0.25)).with_values([1.0, -2.0, 3.0, -4.0]);
    frames[1].snapshot.changes.instance_data.push(1, &[data]);

    frames[1].snapshot.changes.shadow_budget = Some(5 << 32);
    frames[1].snapshot.output.scale_percent = Some(65);

    for (name, thread, is_idle, time_ns) in [
        ("limiter", None, true, -9_000..-2_000),
        ("update", None, false, 1_000..30_000),
        ("load", Some("assets"), false, -70_000..20_000),
    ] {
        frames[1].spans.push(RecordedSpan { name, thread, is_idle, time_ns });
    }
    frames
}

fn add_2d(frames: &mut [RecordedFrame]) {
    let changes = &mut frames[0].snapshot.changes;
    let (generation, scene) = (std::num::NonZeroU32::MIN, changes.scene);
    let custom = changes.materials.rows().find_map(|(slot, row)| {
        let entry = row.as_ref().filter(|entry| live::custom_shading(&entry.value).is_some())?;
        Some(live::Address { slot: slot as u32, generation: entry.generation, scene }.handle())
    });
    let value = (live::SpriteStyle::default().with_borders([1.0, 2.0, 3.0, 4.0]).with_tiling().with_texel_size(0.5))
        .with_clip(live::Rect::new(5.0, 6.0, 70.0, 80.0))
        .with_material(custom.unwrap());
    changes.sprite_styles.push(0, &[Some(live::Entry { generation, value })]);
    changes.names.push(Naming { kind: ObjectKind::SpriteStyle, slot: 0, name: Some("panel".into()) });
    let style = live::Address { slot: 0, generation, scene }.handle();
    edit_last(&mut changes.sprites, |sprite| *sprite = sprite.with_blend(live::Blend::Add).with_style(style).in_hud());
    edit_last(&mut changes.cameras, |camera| {
        (camera.viewport_from_hud.translation.x, camera.pixel_size, camera.eye_separation) = (3.0, 2, None);
    });
    let lut = live::Address { slot: 0, generation, scene }.handle();
    let stages = [live::Stage::scene(), live::Stage::color_grade(lut), live::Stage::display()];
    let mut running = live::RunningGraph::new(live::GraphSupport::default(), Vec::new());
    running.set_graph(live::Graph::chain(stages).unwrap()).unwrap();
    // There, its texture is one of another scene.
    running.write(&mut frames[3].snapshot.graph);
    frames[1].snapshot.picks.push(live::Pick {
        id: live::PickId(1).for_sprite(),
        window: live::WindowId::MAIN,
        pixel: UVec2::new(7, 8),
    });
}

/// One of each format, with a mipmap.
fn formatted_textures() -> impl Iterator<Item = live::Texture> {
    use live::TexelFormat::*;
    let plain = [R8, Rg8, Rgba8, R16Float, Rg16Float, Rgba16Float];
    let blocks = [Bc1, Bc2, Bc3, Bc4, Bc5, Bc6h, Bc7, Etc2Rgb, Etc2RgbA1, Etc2Rgba, EacR11, EacRg11];
    plain.into_iter().chain(blocks).chain([Astc { width: 6, height: 5 }, Uastc, Etc1s, Etc1sAlpha]).map(|format| {
        let bytes: Vec<_> = (0..(format.level_bytes([2, 1]) + format.level_bytes([1, 1])) as u8).collect();
        let sampler = live::Sampler::SMOOTH.with_anisotropy(4);
        live::Texture::linear(2, 1, bytes).with_format(format).with_levels(2).with_sampler(sampler)
    })
}

/// Each texture is the emissive one, if it has that, moved by an amount of its own.
fn add_layers(material: &mut live::Material) {
    if let live::Shading::Custom(custom) = &mut material.shading {
        (custom.reads_depth, custom.reads_color) = (true, custom.blend.is_some());
        custom.texture_arrays.extend(custom.textures.first().map(|&(_, texture)| ("layers".into(), vec![texture; 2])));
    }
    let Some(used) = material.emissive_texture else { return };
    let tint = live::Color::linear(0.25, 0.5, 0.75);
    (material.ignores_fog, material.lightmap_intensity) = (true, 2.5);
    let (mut coat, mut film) = (live::Clearcoat::new(0.5, 0.125), live::Iridescence::new(0.625, 350.0));
    (coat.normal_scale, film.ior, film.min_thickness_nm) = (-2.0, 1.75, 50.0);
    *material = (material.clone().with_ior(1.25).with_clearcoat(coat).with_iridescence(film))
        .with_transmission(live::Transmission::new(0.75).with_thickness(2.0).with_attenuation(tint, 3.0))
        .with_specular(live::Specular::new(0.375, tint))
        .with_specular_glossiness(live::SpecularGlossiness::new(tint, 0.875))
        .with_sheen(live::Sheen::new(tint, 0.25))
        .with_anisotropy(live::Anisotropy::new(0.5, 1.5));
    for (index, texture) in live::material_textures_mut(material).enumerate().skip(5) {
        texture.insert(used).transform.translation.x = index as f32;
    }
}

pub fn edit_last<T: Clone>(patch: &mut live::Patch<live::Row<T>>, edit: impl FnOnce(&mut T)) {
    let mut edit = Some(edit);
    edit_each(patch, |value| edit.take().into_iter().for_each(|edit| edit(value)));
}

/// From the last object to the first.
fn edit_each<T: Clone>(patch: &mut live::Patch<live::Row<T>>, mut edit: impl FnMut(&mut T)) {
    let mut rows = Vec::new();
    patch.apply(&mut rows);
    rows.iter_mut().flatten().rev().for_each(|entry| edit(&mut entry.value));
    *patch = live::DenseTable::to_patch(&rows);
}
