//! The objects that a label has in the scene.

use framewright_protocol::{Aabb, Instance, InstanceHandle, Mesh, MeshHandle, PinnedTransform, Sprite, SpriteHandle};
use glam::{Affine3, DVec3, Vec2, Vec3, Vec4};

use super::{cache::GlyphQuad, describe::Text};
use crate::scene::{Scene, SceneError, check};

/// In ems: how far each layer of a text in the world lies before the last, where they are meshes of their own.
const LIFT: f32 = 0.01;

pub(super) enum LabelObjects {
    /// One for each quad.
    Sprites { position: Vec2, sprites: Vec<SpriteHandle> },
    /// One for each page that it has glyphs on.
    Meshes { place: PinnedTransform, meshes: Vec<MeshHandle>, instances: Vec<InstanceHandle> },
}

impl LabelObjects {
    pub fn sprites(position: Vec2) -> Result<Self, SceneError> {
        Ok(Self::Sprites { position: check::sprite_position(position)?, sprites: Vec::new() })
    }

    pub fn meshes(transform: Affine3, origin: DVec3) -> Result<Self, SceneError> {
        let place = PinnedTransform { transform: check::transform(transform)?, origin };
        Ok(Self::Meshes { place, meshes: Vec::new(), instances: Vec::new() })
    }

    pub fn is_in_world(&self) -> bool {
        matches!(self, Self::Meshes { .. })
    }

    pub fn handles(&self) -> &[SpriteHandle] {
        if let Self::Sprites { sprites, .. } = self { sprites } else { &[] }
    }

    /// Shows other quads. Whatever can fail comes before the first change.
    pub fn set(&mut self, scene: &mut Scene, text: &Text, quads: &[GlyphQuad]) -> Result<(), SceneError> {
        match self {
            Self::Sprites { position, sprites } => set_sprites(scene, sprites, text, quads, *position),
            Self::Meshes { place, meshes, instances } => {
                set_meshes(scene, (meshes, instances), text, quads, place.counted_from(scene.origin()))
            }
        }
    }

    pub fn set_position(&mut self, scene: &mut Scene, quads: &[GlyphQuad], to: Vec2) -> Result<(), SceneError> {
        let Self::Sprites { position, sprites } = self else { return Err(wrong_kind("one of sprites")) };
        if check::sprite_position(to)? != *position {
            scene.set_sprite_positions(sprites.iter().zip(quads).map(|(&it, quad)| (it, to + quad.position)))?;
            *position = to;
        }
        Ok(())
    }

    pub fn set_transform(&mut self, scene: &mut Scene, to: Affine3) -> Result<(), SceneError> {
        let Self::Meshes { place, instances, .. } = self else {
            return Err(wrong_kind("one in the world"));
        };
        scene.set_transforms(instances.iter().map(|&instance| (instance, to)))?;
        *place = PinnedTransform { transform: check::transform(to)?, origin: scene.origin() };
        Ok(())
    }

    pub fn clear(&mut self, scene: &mut Scene) -> Result<(), SceneError> {
        self.set(scene, &Text::new("", 1.0), &[])
    }
}

fn wrong_kind(expected: &'static str) -> SceneError {
    SceneError::OutOfRange { what: "a label that is moved this way", expected }
}

/// Only touches the sprites that differ, so that a counter at the end of a line costs a few.
fn set_sprites(
    scene: &mut Scene,
    sprites: &mut Vec<SpriteHandle>,
    text: &Text,
    quads: &[GlyphQuad],
    position: Vec2,
) -> Result<(), SceneError> {
    let wanted = quads.iter().map(|quad| {
        let mut sprite = Sprite::new(quad.page.texture).with_region(quad.region).with_size(quad.size);
        (sprite.mask, sprite.is_hud, sprite.style) = (text.mask, text.is_hud, text.style);
        let layer = (0..quad.rank).fold(text.layer, |layer, _| layer.next_up().min(f32::MAX));
        (sprite.with_anchor(quad.anchor).with_tint(quad.color).with_layer(layer), position + quad.position)
    });
    sprites.iter().try_for_each(|&sprite| scene.get(sprite).map(drop))?;
    wanted.clone().try_for_each(|(sprite, at)| scene.check(&sprite).and(check::sprite_position(at).map(drop)))?;
    let added = scene.add_sprites(wanted.clone().skip(sprites.len()))?;

    for (&handle, (sprite, at)) in sprites.iter().zip(wanted) {
        if *scene.get(handle)? != sprite {
            scene.set(handle, sprite)?;
        }
        if scene.sprite_position(handle)? != at {
            scene.set_sprite_position(handle, at)?;
        }
    }
    sprites.extend(added);
    scene.remove_many(&sprites.split_off(quads.len()))
}

/// A mesh is replaced and not made anew, so that the old text is drawn until the new one is on the GPU.
fn set_meshes(
    scene: &mut Scene,
    (meshes, instances): (&mut Vec<MeshHandle>, &mut Vec<InstanceHandle>),
    text: &Text,
    quads: &[GlyphQuad],
    transform: Affine3,
) -> Result<(), SceneError> {
    // Within a mesh the order of the layers holds. Between pages it takes a mesh for each.
    let has_pages = quads.iter().any(|quad| quad.page != quads[0].page);
    let part_of = |quad: &GlyphQuad| Some((if has_pages { quad.rank } else { 0 }, quad.page.material?));
    let mut parts: Vec<_> = quads.iter().filter_map(part_of).collect();
    parts.sort_unstable();
    parts.dedup();
    let materials = Vec::from_iter(parts.iter().map(|&(_, material)| material));
    let mesh = |&part: &(usize, _)| {
        let mut mesh = mesh_of(quads.iter().filter(|quad| part_of(quad) == Some(part)));
        if parts.iter().any(|&(rank, _)| rank > 0) {
            stack(&mut mesh, &mesh_of(quads.iter()), part.0 as f32 * LIFT * text.size);
        }
        mesh
    };
    let wanted = Vec::from_iter(parts.iter().map(mesh));
    instances.iter().try_for_each(|&instance| scene.get(instance).map(drop))?;
    materials.iter().try_for_each(|&material| scene.get(material).map(drop))?;
    wanted.iter().try_for_each(|mesh| scene.check(mesh))?;

    for (index, (mesh, &material)) in wanted.into_iter().zip(&materials).enumerate() {
        if index == meshes.len() {
            let mesh = scene.add_mesh(mesh)?;
            instances.push(scene.spawn(mesh, material, transform).inspect_err(|_| _ = scene.remove(mesh))?);
            meshes.push(mesh);
        } else {
            scene.set(meshes[index], mesh)?;
        }
        scene.update(instances[index], |it: &mut Instance| (it.material, it.mask) = (material, text.mask))?;
    }
    scene.remove_many(&instances.split_off(materials.len()))?;
    scene.remove_many(&meshes.split_off(materials.len()))
}

/// Gives a part the outline of the `whole`, and lifts it off that, so that the parts are sorted by their lifts.
fn stack(part: &mut Mesh, whole: &Mesh, lift: f32) {
    let Aabb { min, max } = whole.bounds();
    part.positions.extend([min, max]);
    part.uvs.extend([Vec2::ZERO; 2]);
    part.colors.extend([[0.0; 4]; 2]);
    part.positions.iter_mut().for_each(|position| position.z = lift);
}

fn mesh_of<'a>(quads: impl Iterator<Item = &'a GlyphQuad>) -> Mesh {
    let mut mesh = Mesh::default();
    for quad in quads {
        let first = mesh.positions.len() as u32;
        mesh.indices.extend([0, 2, 1, 1, 2, 3].map(|corner| first + corner));
        for corner in [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE] {
            let at = quad.position + (corner - quad.anchor) * quad.size;
            mesh.positions.push(Vec3::new(at.x, -at.y, 0.0));
            mesh.uvs.push(quad.uv(corner));
            mesh.colors.push(Vec4::from(quad.color).to_array());
        }
    }
    mesh
}
