//! How much memory it takes to keep a frame.

use std::{mem::needs_drop, sync::Arc};

use framewright_protocol::{
    FrameSnapshot, Mesh, MorphTarget, ObjectType, Patch, Row, SceneChanges, Texture, Tile, for_each_kind,
};

use crate::capture::RecordedFrame;

/// The bytes of a frame itself, with its edited tiles. Whole assets are left out, since the scene holds them too.
pub(super) fn own_bytes(RecordedFrame { snapshot, spans, .. }: &RecordedFrame) -> usize {
    let FrameSnapshot { changes, graph, other_windows, picks, warm_up, late_poses, .. } = snapshot;
    #[rustfmt::skip]
    let SceneChanges {
        scene: _, is_full: _, tables, mesh_tiles, texture_tiles, transforms, remainders, origin: _, instance_data,
        poses, shadow_budget: _, bounced_light: _, sprite_positions, names, environment: _, lines, feature_data: _, stills,
    } = changes;
    let mut rows = 0;
    for_each_kind!(|T| rows += T::select(tables).bytes());
    let tiles = tile_bytes(mesh_tiles, mesh_bytes) + tile_bytes(texture_tiles, texture_bytes);
    let stills: usize = stills.iter().map(|still| 4 * still.size.x as usize * still.size.y as usize).sum();
    let columns =
        transforms.bytes() + remainders.bytes() + instance_data.bytes() + poses.bytes() + sprite_positions.bytes();
    let text: usize = names.iter().flat_map(|naming| &naming.name).map(|name| name.len()).sum();
    let lists = bytes(names)
        + bytes(lines)
        + bytes(&graph.values)
        + bytes(other_windows)
        + bytes(picks)
        + bytes(warm_up)
        + bytes(late_poses);
    size_of::<RecordedFrame>() + rows + tiles + stills + columns + text + lists + spans.bytes()
}

/// The bytes of the meshes and textures that `changes` bring, whole or in tiles, and of their environment map if `is_new_map`.
pub(in crate::capture) fn asset_bytes(changes: &SceneChanges, is_new_map: bool) -> usize {
    let meshes: usize = changes.meshes.values().flatten().map(|entry| mesh_bytes(&entry.value)).sum();
    let textures: usize = changes.textures.values().flatten().map(|entry| texture_bytes(&entry.value)).sum();
    let map = changes.environment.map.as_ref().filter(|_| is_new_map).map_or(0, |map| bytes(&map.texels));
    meshes
        + textures
        + map
        + tile_bytes(&changes.mesh_tiles, mesh_bytes)
        + tile_bytes(&changes.texture_tiles, texture_bytes)
}

/// The assets of the newest frame, by kind and slot, and then its environment map.
///
/// Keeping an asset costs nothing until the scene lets go of it. From then on it is charged to the frame
/// that did so, because it is freed when that frame leaves the ring.
#[derive(Default)]
pub(super) struct LiveAssets([Vec<AssetWeight>; KINDS_WITH_ASSETS + 1]);

/// A new kind of object that points to memory raises this, and `displace` does not compile until it weighs that.
const KINDS_WITH_ASSETS: usize = {
    let mut kinds = 0;
    for_each_kind!(|T| kinds += needs_drop::<<T as ObjectType>::Stored>() as usize);
    kinds
};

#[derive(Clone, Copy, Default)]
struct AssetWeight {
    /// The ring holds the asset, so no other can have this.
    address: usize,
    bytes: usize,
}

impl AssetWeight {
    fn of<T>(asset: Option<&Arc<T>>, heap_bytes: fn(&T) -> usize) -> Self {
        let of =
            |asset: &Arc<T>| Self { address: Arc::as_ptr(asset).addr(), bytes: size_of::<T>() + heap_bytes(asset) };
        asset.map(of).unwrap_or_default()
    }
}

impl LiveAssets {
    /// Follows `changes`, and returns the bytes of the assets that they replace or remove.
    pub fn displace(&mut self, changes: &SceneChanges) -> usize {
        let ([meshes, textures, shaders, materials, quads, outlined, segments, map], is_full) =
            (&mut self.0, changes.is_full);
        displace_rows(meshes, &changes.meshes, is_full, |mesh| AssetWeight::of(mesh, mesh_bytes))
            + displace_rows(textures, &changes.textures, is_full, |texture| AssetWeight::of(texture, texture_bytes))
            + displace_rows(shaders, &changes.shaders, is_full, |it| AssetWeight::of(it, |shader| shader.source.len()))
            + displace_rows(materials, &changes.materials, is_full, |material| AssetWeight::of(material, |_| 0))
            + displace_rows(quads, &changes.billboards, is_full, |set| {
                AssetWeight::of(set.map(|set| &set.quads), |it| bytes(it))
            })
            + displace_rows(outlined, &changes.outlines, is_full, |outline| {
                AssetWeight::of(outline.map(|outline| &outline.instances), |it| bytes(it))
            })
            + displace_rows(segments, &changes.line_sets, is_full, |set| {
                AssetWeight::of(set.map(|set| &set.segments), |it| bytes(it))
            })
            + displace(map, 0, AssetWeight::of(changes.environment.map.as_ref(), |map| bytes(&map.texels)))
    }
}

fn displace_rows<T>(
    live: &mut Vec<AssetWeight>,
    rows: &Patch<Row<T>>,
    is_full: bool,
    asset: fn(Option<&T>) -> AssetWeight,
) -> usize {
    let kept = if is_full { rows.end().min(live.len()) } else { live.len() };
    let beyond: usize = live.drain(kept..).map(|asset| asset.bytes).sum();
    let assets = rows.rows().map(|(slot, row)| (slot, asset(row.as_ref().map(|entry| &entry.value))));
    beyond + assets.map(|(slot, asset)| displace(live, slot, asset)).sum::<usize>()
}

fn displace(live: &mut Vec<AssetWeight>, slot: usize, new: AssetWeight) -> usize {
    live.resize(live.len().max(slot + 1), AssetWeight::default());
    let old = std::mem::replace(&mut live[slot], new);
    if old.address == new.address { 0 } else { old.bytes }
}

fn tile_bytes<T>(tiles: &[Tile<T>], heap: fn(&T) -> usize) -> usize {
    bytes(tiles) + tiles.iter().map(|tile| size_of::<T>() + heap(&tile.value)).sum::<usize>()
}

fn texture_bytes(texture: &Texture) -> usize {
    texture.texels.bytes().map_or(0, bytes)
}

fn mesh_bytes(mesh: &Mesh) -> usize {
    let morphs: usize = mesh.morph_targets.iter().map(MorphTarget::attribute_bytes).sum();
    bytes(&mesh.indices) + mesh.attribute_bytes() + morphs
}

fn bytes<T>(values: &[T]) -> usize {
    size_of_val(values)
}
