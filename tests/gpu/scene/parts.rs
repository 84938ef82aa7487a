//! Setting a rectangle of a texture, or a range of a mesh.

use std::sync::Arc;

use fastrand::Rng;
use framewright::{glam::*, timing::FrameStage, *};
use framewright_app::scene::sync;
use framewright_protocol::SceneChanges;
use framewright_server::scene::SceneMirror;

use super::{
    loading::{flat, heavy_square},
    rewriting::{TEXTURE_TILE, VERTEX_TILE, uploaded},
};
use crate::support::{rig::*, script::*};

#[test]
fn a_small_edit_to_a_large_asset_copies_and_uploads_one_tile_and_shows_in_its_own_frame() {
    let (mut rig, script) = scripted(config());
    let texels: Arc<[u8]> = RED.repeat(1 << 22).into();
    let texture = Texture::srgb(2048, 2048, Arc::clone(&texels)).with_sampler(Sampler::PIXELATED);
    let (texture, mesh) = (rig.scene.add_texture(texture).unwrap(), rig.scene.add_mesh(heavy_square(1 << 17)).unwrap());
    let material = rig.scene.add_material(Material::unlit(Color::WHITE).with_texture(texture)).unwrap();
    rig.scene.spawn(mesh, material, Transform::from_xyz(0.5, -0.5, 0.0)).unwrap();
    rig.draw();

    script.lock().shown.clear();
    rig.scene.set_texels(texture, [1024, 1024], [8, 8], &GREEN.repeat(64)).unwrap();
    assert_eq!(uploaded(&mut rig), TEXTURE_TILE);
    let mut part = Mesh::default();
    part.uvs = vec![Vec2::splat(1028.0 / 2048.0); 4];
    rig.scene.set_mesh_range(mesh, 0, 0, &part).unwrap();
    assert_eq!(uploaded(&mut rig), VERTEX_TILE);
    rig.scene.set_texels(texture, [1028, 1028], [1, 1], &BLUE).unwrap();
    rig.scene.set_texels(texture, [1027, 1027], [2, 2], &WHITE.repeat(4)).unwrap();
    assert_eq!(uploaded(&mut rig), TEXTURE_TILE);
    assert_eq!(script.lock().shown[2..], [GREEN, GREEN, WHITE, WHITE]);

    let mut full = SceneChanges::default();
    sync::take_changes(&mut rig.scene, None, &mut full);
    let kept = full.textures.values().next().unwrap().as_ref().unwrap().value.texels.bytes().unwrap();
    assert!(std::ptr::eq(kept, &*texels) && (full.texture_tiles.len(), full.mesh_tiles.len()) == (1, 1));
}

#[test]
fn bounds_grow_and_shrink_with_an_edit() {
    let mut rig = Rig::with(config().with_culling(Culling::Cpu));
    let square = rig.square(Material::unlit(Color::RED), 10.0, Vec3::X * 500.0);
    let mesh = rig.scene.get(square).unwrap().mesh;
    for (x, visible) in [(0.0, 0), (-500.0, 1), (0.0, 0)] {
        let corners = Mesh::quad(10.0, 10.0).positions.iter().map(|corner| corner + Vec3::X * x).collect();
        rig.scene.set_mesh_range(mesh, 0, 0, &Mesh::new(corners, Vec::new())).unwrap();
        assert_eq!(count(&rig.draw(), RED), 100 * visible);
        assert_eq!(rig.frame().0.visible_instances, Some(visible as u32));
    }
}

#[test]
fn a_part_that_does_not_fit_is_refused_with_the_cause_and_changes_nothing() {
    let mut scene = Scene::new();
    let [texture, target] = [flat(8, RED), Texture::render_target(8, 8)].map(|new| scene.add_texture(new).unwrap());
    let mesh = scene.add_mesh(Mesh::quad(1.0, 1.0)).unwrap();
    let known = sync::take_changes(&mut scene, None, &mut SceneChanges::default());
    let moved = |positions: &[Vec3]| Mesh::new(positions.to_vec(), Vec::new());
    let mut jointed = Mesh::default();
    jointed.joints = vec![[1; 4]];
    let outcomes = [
        scene.set_texels(texture, [7, 0], [2, 1], &[0; 8]),
        scene.set_texels(texture, [0, u32::MAX], [1, 1], &RED),
        scene.set_texels(texture, [0, 0], [2, 1], &RED),
        scene.set_texels(target, [0, 0], [1, 1], &RED),
        scene.set_mesh_range(mesh, 4, 0, &moved(&[Vec3::X])),
        scene.set_mesh_range(mesh, 0, 6, &Mesh::new(Vec::new(), vec![0])),
        scene.set_mesh_range(mesh, 0, 0, &Mesh::new(vec![Vec3::X], vec![0, 4])),
        scene.set_mesh_range(mesh, 0, 0, &moved(&[Vec3::NAN])),
        scene.set_mesh_range(mesh, 0, 0, &moved(&[Vec3::X]).with_uvs(vec![Vec2::X; 2])),
        scene.set_mesh_range(mesh, 0, 0, &moved(&[]).with_colors(vec![[1.0; 4]])),
        scene.set_mesh_range(mesh, 0, 0, &jointed),
        Scene::new().set_texels(texture, [0, 0], [1, 1], &RED),
    ];
    let causes = [
        "the rectangle's right edge would be 9, and the texture's width is 8",
        "the rectangle's bottom edge would be 4294967296, and the texture's height is 8",
        "the rectangle's RGBA bytes: 4 given, 8 needed",
        "a texture whose texels are set must be one that no camera draws",
        "the end of the vertices would be 5, and the mesh's number of vertices is 4",
        "the end of the indices would be 7, and the mesh's number of indices is 6",
        "index 4, at position 1, is past the mesh's 4 vertices",
        "the mesh's position list is not finite",
        "the mesh's position list: 1 given, 2 needed",
        "the mesh's colour list must be empty, since the mesh has none",
        "the mesh's joint list must be empty, or as it was",
        "foreign handle: that texture belongs to another scene",
    ];
    assert_eq!(outcomes.map(|outcome| outcome.unwrap_err().to_string()), causes);
    scene.set_texels(texture, [8, 3], [0, 5], &[]).unwrap();

    let mut changes = SceneChanges::default();
    sync::take_changes(&mut scene, Some(known), &mut changes);
    assert!(changes.mesh_tiles.is_empty() && changes.texture_tiles.is_empty());
    assert_eq!((scene.get(texture), scene.get(mesh)), (Ok(&flat(8, RED)), Ok(&Mesh::quad(1.0, 1.0))));
}

/// Odd, so that the mipmaps' filter drifts.
const SIDES: UVec2 = UVec2::new(203, 141);
const VERTICES: usize = 700;
const INDICES: usize = 2400;

/// What a scene should hold, edited by the plainest means.
struct Art {
    texels: Vec<u8>,
    mesh: Mesh,
    random: Rng,
}

impl Art {
    fn new(seed: u64) -> Self {
        let mut mesh = Mesh::new(vec![Vec3::ZERO; VERTICES], vec![0; INDICES]).with_colors(vec![[1.0; 4]; VERTICES]);
        mesh.morph_targets = vec![MorphTarget::new(vec![Vec3::ZERO; VERTICES]); 2];
        Self { texels: BLUE.repeat(SIDES.element_product() as usize), mesh, random: Rng::with_seed(seed) }
    }

    fn texture(&self) -> Texture {
        Texture::srgb(SIDES.x, SIDES.y, &self.texels[..])
    }

    /// Shows the mesh in a pose, and the texture at several mipmaps and in a sprite's array.
    fn show(&self, scene: &mut Scene) -> (TextureHandle, MeshHandle) {
        let (texture, mesh) = (scene.add_texture(self.texture()).unwrap(), scene.add_mesh(self.mesh.clone()).unwrap());
        let painted = scene.add_material(Material::unlit(Color::WHITE).with_texture(texture)).unwrap();
        for (side, x) in [(30.0, -16.0), (14.0, 8.0), (7.0, 20.0), (3.0, 28.0)] {
            let square = scene.add_mesh(Mesh::quad(side, side)).unwrap();
            scene.spawn(square, painted, Transform::from_xyz(x, -16.0, 0.0)).unwrap();
        }
        let white = scene.add_material(Material::unlit(Color::WHITE)).unwrap();
        let shards = scene.spawn(mesh, white, Transform::IDENTITY).unwrap();
        scene.set_pose(shards, &[], &[0.0, 0.25]).unwrap();
        let neighbour = scene.add_texture(Art::new(0).texture()).unwrap();
        for (shown, side, center) in [(neighbour, 4.0, 60.0), (texture, 28.0, 16.0)] {
            let mut sprite = Sprite::new(shown);
            sprite.size = Some(Vec2::splat(side));
            scene.add_sprite(sprite, Vec2::splat(center)).unwrap();
        }
        (texture, mesh)
    }

    fn edit(&mut self, scene: &mut Scene, (texture, mesh): (TextureHandle, MeshHandle)) {
        let random = &mut self.random;
        let mut range = |length: usize| {
            let start = random.usize(..length);
            start..length.min(start + random.usize(..length / 2))
        };
        let [columns, rows, vertices, indices] =
            [SIDES.x as usize, SIDES.y as usize, VERTICES, INDICES].map(&mut range);
        match random.u32(..20) {
            0 => scene.set(texture, self.texture()).unwrap(),
            1 => scene.set(mesh, self.mesh.clone()).unwrap(),
            2 => assert!(scene.get(texture) == Ok(&self.texture()) && scene.get(mesh) == Ok(&self.mesh)),
            3..12 => {
                let (color, mut part) = ([random.u8(..), random.u8(..), random.u8(..)], Vec::new());
                for texel in rows.clone().flat_map(|y| columns.clone().map(move |x| y * SIDES.x as usize + x)) {
                    let new = [color[0], color[1], color[2] ^ random.u8(..), 255];
                    self.texels[4 * texel..][..4].copy_from_slice(&new);
                    part.extend(new);
                }
                let [origin, size] = [[columns.start, rows.start], [columns.len(), rows.len()]];
                scene.set_texels(texture, origin.map(|at| at as u32), size.map(|side| side as u32), &part).unwrap();
            }
            choice => {
                let mut point = || Vec3::new(random.f32(), random.f32(), random.f32());
                let (mut part, whole) = (Mesh::default(), &mut self.mesh);
                if choice % 2 == 0 {
                    part.positions = vertices.clone().map(|_| point() * 30.0).collect();
                    whole.positions[vertices.clone()].copy_from_slice(&part.positions);
                } else {
                    part.colors = vertices.clone().map(|_| point().extend(1.0).to_array()).collect();
                    whole.colors[vertices.clone()].copy_from_slice(&part.colors);
                    let offsets: Vec<_> = vertices.clone().map(|_| point() * 8.0).collect();
                    whole.morph_targets[1].positions[vertices.clone()].copy_from_slice(&offsets);
                    part.morph_targets = vec![MorphTarget::default(), MorphTarget::new(offsets)];
                }
                part.indices = indices.clone().map(|_| random.u32(..VERTICES as u32)).collect();
                whole.indices[indices.clone()].copy_from_slice(&part.indices);
                scene.set_mesh_range(mesh, vertices.start as u32, indices.start as u32, &part).unwrap();
            }
        }
    }
}

#[test]
fn random_edits_draw_what_a_fresh_upload_does_in_any_mode_within_any_budget_and_after_a_lost_device() {
    for (seed, backend, mode, budget) in [
        (1, Backend::Vulkan, Mode::Decoupled, 16 << 20),
        (2, Backend::Vulkan, Mode::Pipelined, 40 << 10),
        (3, Backend::Gl, Mode::Serial, 100 << 10),
    ] {
        let (mut rig, _) = scripted(hooked(config().with_backend(backend).with_mode(mode).with_upload_budget(budget)));
        let (mut art, mut fresh) = (Art::new(seed), Rig::on(backend));
        let handles = art.show(&mut rig.scene);
        for round in 0..4 {
            for _ in 0..12 {
                (0..art.random.u32(..4)).for_each(|_| art.edit(&mut rig.scene, handles));
                rig.renderer.submit(&mut rig.scene).unwrap();
            }
            if round == 2 {
                hook(&mut rig.scene, FrameStage::Prepare, wgpu::Device::destroy);
                while rig.frame().1.is_empty() {}
            }
            fresh.scene = Scene::new();
            fresh.scene.add_camera(flat_camera()).unwrap();
            art.show(&mut fresh.scene);
            assert_same(&rig.draw(), &fresh.draw());
        }
    }
}

#[test]
fn edits_in_snapshots_that_are_merged_give_the_state_of_one_full_snapshot() {
    let (mut scene, mut art, mut piecemeal, mut known) = (Scene::new(), Art::new(4), SceneMirror::default(), None);
    let handles = art.show(&mut scene);
    for step in 0..90 {
        (0..2).for_each(|_| art.edit(&mut scene, handles));
        let mut changes = SceneChanges::default();
        known = Some(sync::take_changes(&mut scene, known, &mut changes));
        if step % 3 < 2 {
            known.take_if(|_| !sync::put_back(&mut scene, &changes));
            continue;
        }
        piecemeal.apply(&changes);
        let mut full = SceneChanges::default();
        known = Some(sync::take_changes(&mut scene, None, &mut full));
        for full in [full, piecemeal.describe()] {
            let mut whole = SceneMirror::default();
            whole.apply(&full);
            assert!(whole == piecemeal, "step {step}");
        }
    }
}
