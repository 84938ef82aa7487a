//! One level of a texture on the CPU, with texels of any type.

use framewright_protocol::{Sampler, Wrap};
use glam::{IVec2, UVec2};

pub(super) struct TexelGrid<T> {
    pub size: UVec2,
    pub cells: Vec<T>,
}

impl<T> TexelGrid<T> {
    pub fn from_fn(size: UVec2, mut cell: impl FnMut(UVec2) -> T) -> Self {
        let mut cells = Vec::with_capacity(size.element_product() as usize);
        (0..size.y).for_each(|y| cells.extend((0..size.x).map(|x| cell(UVec2 { x, y }))));
        Self { size, cells }
    }
}

impl<T: Copy> TexelGrid<T> {
    pub fn at(&self, place: UVec2) -> T {
        self.cells[(place.y * self.size.x + place.x) as usize]
    }
}

/// The level below one of this `size`. Each cell is the mean of the two or three each way that it stands for.
pub(super) fn halved<T: std::iter::Sum + std::ops::Div<f32, Output = T>>(
    size: UVec2,
    above: impl Fn(UVec2) -> T,
) -> TexelGrid<T> {
    let half = (size / 2).max(UVec2::ONE);
    TexelGrid::from_fn(half, |place| {
        let (from, to) = (place * size / half, (place + 1) * size / half);
        let cells = (from.y..to.y).flat_map(|y| (from.x..to.x).map(move |x| UVec2 { x, y }));
        cells.map(&above).sum::<T>() / (to - from).element_product() as f32
    })
}

/// Where `sampler` reads a `place` that is up to one texel outside a level.
pub(super) fn wrapped(place: IVec2, size: UVec2, sampler: Sampler) -> UVec2 {
    let along = |at: i32, side: u32, wrap| match at {
        _ if (at as u32) < side => at as u32,
        _ if (at < 0) == (wrap == Wrap::Repeat) => side - 1,
        _ => 0,
    };
    UVec2 { x: along(place.x, size.x, sampler.wrap_u), y: along(place.y, size.y, sampler.wrap_v) }
}

pub(super) fn byte_of(fraction: f32) -> u8 {
    (255.0 * fraction + 0.5) as u8
}
