//! Meshes and textures in pieces of a few kibibytes, which are the unit of an edit.

use std::{ops::Range, sync::Arc};

use glam::UVec2;

use super::{
    mesh::{Mesh, MorphTarget},
    texture::{Texels, Texture},
};

/// The side of a texture's tile. A row of one in RGBA is the 256 bytes that copies are aligned to.
const TILE_TEXELS: u32 = 64;
/// A mesh's tile has this many vertices, or this many indices.
const TILE_VERTICES: u32 = 256;
const TILE_INDICES: u32 = 2048;

/// A rectangle of a texture. Of a mesh, a range of vertices along X and a range of indices along Y.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Area {
    /// Where it starts.
    pub origin: UVec2,
    /// How far it reaches from there.
    pub size: UVec2,
}

impl Area {
    /// One past its last corner.
    pub fn end(self) -> UVec2 {
        self.origin + self.size
    }

    /// Its range along X, and its range along Y.
    pub fn ranges(self) -> [Range<usize>; 2] {
        [0, 1].map(|axis| self.origin[axis] as usize..self.end()[axis] as usize)
    }

    /// Appends it to a list, joined with those before it as long as it carries on where they end.
    pub fn add_to(mut self, areas: &mut Vec<Self>) {
        while let Some(joined) = areas.last().and_then(|last| last.joined(self)) {
            areas.pop();
            self = joined;
        }
        areas.push(self);
    }

    fn joined(self, next: Self) -> Option<Self> {
        let carries_on = |along: usize, across: usize| {
            self.end()[along] == next.origin[along] && self.ranges()[across] == next.ranges()[across]
        };
        (carries_on(0, 1) || carries_on(1, 0)).then(|| Self { size: next.end() - self.origin, ..self })
    }
}

/// An asset that is divided into numbered tiles. A part of one is a smaller asset of the same type.
pub trait Tiled: Clone {
    /// The size of the area that it covers.
    fn extent(&self) -> UVec2;

    /// The tiles that an area inside it touches, in order.
    fn tiles_in(&self, area: Area) -> impl Iterator<Item = u32> + use<Self>;

    /// The area of a tile.
    fn area_of(&self, tile: u32) -> Area;

    /// A copy of an area inside it.
    fn cut(&self, area: Area) -> Self;

    /// Lays both out from their origins, and copies `part` over this where they overlap.
    fn paste(&mut self, origin: UVec2, part: &Self, part_origin: UVec2);

    /// The whole of it.
    fn area(&self) -> Area {
        Area { origin: UVec2::ZERO, size: self.extent() }
    }
}

/// The cells of `side` that a range touches.
fn cells(range: &Range<usize>, side: u32) -> Range<u32> {
    if range.is_empty() { 0..0 } else { range.start as u32 / side..(range.end as u32).div_ceil(side) }
}

fn cut_list<T: Copy>(list: &[T], range: &Range<usize>) -> Vec<T> {
    list.get(range.clone()).unwrap_or_default().to_vec()
}

fn paste_list<T: Copy>(list: &mut [T], first: u32, part: &[T], part_first: u32) {
    let start = first.max(part_first);
    let (list, part) = (list.get_mut((start - first) as usize..), part.get((start - part_first) as usize..));
    if let Some((list, part)) = list.zip(part) {
        let length = list.len().min(part.len());
        list[..length].copy_from_slice(&part[..length]);
    }
}

impl Texture {
    /// The bytes of each row of an area inside it, if it is plain. There are none if a camera draws it.
    #[doc(hidden)]
    pub fn rows(&self, area: Area) -> impl Iterator<Item = &[u8]> {
        let ([columns, rows], texel) = (area.ranges(), self.format.block_bytes());
        let all = self.texels.bytes().unwrap_or_default().chunks_exact(texel * self.size.x as usize);
        all.skip(rows.start).take(rows.len()).map(move |row| &row[texel * columns.start..texel * columns.end])
    }

    /// A texture of the same kind, with other bytes.
    #[doc(hidden)]
    #[must_use]
    pub fn with_bytes(&self, size: UVec2, bytes: &[u8]) -> Self {
        let texels = match self.texels {
            Texels::Srgb(_) => Texels::Srgb(bytes.into()),
            Texels::Linear(_) => Texels::Linear(bytes.into()),
            Texels::Rendered => Texels::Rendered,
        };
        Self { size, texels, ..*self }
    }
}

impl Tiled for Texture {
    fn extent(&self) -> UVec2 {
        self.size
    }

    fn tiles_in(&self, area: Area) -> impl Iterator<Item = u32> + use<> {
        let ([columns, rows], across) =
            (area.ranges().map(|range| cells(&range, TILE_TEXELS)), self.size.x.div_ceil(TILE_TEXELS));
        rows.flat_map(move |row| columns.clone().map(move |column| row * across + column))
    }

    fn area_of(&self, tile: u32) -> Area {
        let across = self.size.x.div_ceil(TILE_TEXELS);
        let origin = UVec2::new(tile % across, tile / across) * TILE_TEXELS;
        Area { origin, size: (self.size - origin).min(UVec2::splat(TILE_TEXELS)) }
    }

    fn cut(&self, area: Area) -> Self {
        self.with_bytes(area.size, &self.rows(area).collect::<Vec<_>>().concat())
    }

    fn paste(&mut self, origin: UVec2, part: &Self, part_origin: UVec2) {
        let (Texels::Srgb(bytes) | Texels::Linear(bytes)) = &mut self.texels else { return };
        let (top, texel) = (origin.y.max(part_origin.y), self.format.block_bytes() as u32);
        let rows =
            Arc::make_mut(bytes).chunks_exact_mut((texel * self.size.x) as usize).skip((top - origin.y) as usize);
        for (row, new) in rows.zip(part.rows(part.area()).skip((top - part_origin.y) as usize)) {
            paste_list(row, texel * origin.x, new, texel * part_origin.x);
        }
    }
}

/// The tiles of vertices come first, and then those of indices.
impl Tiled for Mesh {
    fn extent(&self) -> UVec2 {
        UVec2::new(self.positions.len() as u32, self.indices.len() as u32)
    }

    fn tiles_in(&self, area: Area) -> impl Iterator<Item = u32> + use<> {
        let ([vertices, indices], of_vertices) = (area.ranges(), self.extent().x.div_ceil(TILE_VERTICES));
        cells(&vertices, TILE_VERTICES).chain(cells(&indices, TILE_INDICES).map(move |tile| of_vertices + tile))
    }

    fn area_of(&self, tile: u32) -> Area {
        let (step, number) = match tile.checked_sub(self.extent().x.div_ceil(TILE_VERTICES)) {
            None => (UVec2::X * TILE_VERTICES, tile),
            Some(number) => (UVec2::Y * TILE_INDICES, number),
        };
        Area { origin: step * number, size: (self.extent() - step * number).min(step) }
    }

    fn cut(&self, area: Area) -> Self {
        let [vertices, indices] = &area.ranges();
        let targets = self.morph_targets.iter().filter(|_| !vertices.is_empty());
        Self {
            topology: self.topology,
            indices: cut_list(&self.indices, indices),
            morph_targets: targets.map(|target| target.cut_attributes(vertices)).collect(),
            ..self.cut_attributes(vertices)
        }
    }

    fn paste(&mut self, origin: UVec2, part: &Self, part_origin: UVec2) {
        paste_list(&mut self.indices, origin.y, &part.indices, part_origin.y);
        self.paste_attributes(origin.x, part, part_origin.x);
        for (target, new) in self.morph_targets.iter_mut().zip(&part.morph_targets) {
            target.paste_attributes(origin.x, new, part_origin.x);
        }
    }
}

/// Takes a struct's lists that have a value for each vertex, and then its other fields, so that none can be left out.
macro_rules! vertex_attributes {
    ($type:ty: $($list:ident),*; $($other:ident),*) => {
        impl $type {
            /// The memory that its vertex attributes take.
            #[doc(hidden)]
            pub fn attribute_bytes(&self) -> usize {
                0 $(+ size_of_val(&*self.$list))*
            }

            /// Gives each vertex the attributes of the one that `originals` names for it.
            #[doc(hidden)]
            pub fn gather_attributes(&mut self, originals: &[usize]) {
                $(if !self.$list.is_empty() {
                    self.$list = originals.iter().map(|&original| self.$list[original]).collect();
                })*
            }

            fn cut_attributes(&self, vertices: &Range<usize>) -> Self {
                Self { $($list: cut_list(&self.$list, vertices),)* $($other: Default::default(),)* }
            }

            fn paste_attributes(&mut self, first: u32, part: &Self, part_first: u32) {
                $(paste_list(&mut self.$list, first, &part.$list, part_first);)*
            }
        }
    };
}

vertex_attributes!(MorphTarget: positions, normals, tangents, uvs, second_uvs, colors;);
vertex_attributes!(Mesh: positions, normals, tangents, uvs, second_uvs, colors, joints, joint_weights, more_joints,
    more_joint_weights, values; topology, indices, morph_targets, levels);
