//! One mesh's triangles, in its own space.

use std::sync::{Arc, OnceLock};

use framewright_protocol::{Aabb, Mesh, Topology};
use glam::{Vec2, Vec3, Vec4};

use super::bvh::{Bvh, Segment};

/// Triangles are grown by this share of their sides, so that no ray slips between two.
const OVERLAP: f32 = 1e-5;

pub(super) struct Shape {
    pub mesh: Arc<Mesh>,
    pub bounds: Aabb,
    /// It is built when a ray first comes near.
    tree: OnceLock<(Bvh, Vec<Triangles>)>,
}

/// The X, Y and Z of four vectors.
type Vectors = [Vec4; 3];

/// A leaf of up to four. Those that are missing have no area.
#[derive(Default)]
struct Triangles {
    corner: Vectors,
    edges: [Vectors; 2],
    numbers: [u32; 4],
}

/// Where a segment meets a triangle.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub distance: f32,
    pub vertices: [usize; 3],
    /// The shares of the second and the third vertex.
    pub shares: Vec2,
    /// Out of the front, and of any length.
    pub normal: Vec3,
}

impl Shape {
    pub fn new(mesh: Arc<Mesh>) -> Self {
        Self { bounds: mesh.bounds(), mesh, tree: OnceLock::new() }
    }

    /// Of the finest level.
    fn triangle_count(&self) -> u32 {
        let indices = self.mesh.levels.first().map_or(self.mesh.indices.len() as u32, |next| next.first_index);
        if self.mesh.topology == Topology::TriangleStrip { indices.saturating_sub(2) } else { indices / 3 }
    }

    fn vertices(&self, triangle: u32) -> [usize; 3] {
        let places = match self.mesh.topology {
            Topology::TriangleStrip => [0, 1 + triangle % 2, 2 - triangle % 2].map(|corner| triangle + corner),
            _ => [0, 1, 2].map(|corner| 3 * triangle + corner),
        };
        places.map(|place| self.mesh.indices[place as usize] as usize)
    }

    fn corners(&self, triangle: u32) -> [Vec3; 3] {
        self.vertices(triangle).map(|vertex| self.mesh.positions[vertex])
    }

    fn tree(&self) -> &(Bvh, Vec<Triangles>) {
        self.tree.get_or_init(|| {
            let boxes = (0..self.triangle_count()).filter_map(|triangle| Aabb::around(self.corners(triangle)));
            let mut leaves = Vec::new();
            let bvh = Bvh::new(boxes, 4, |numbers| {
                let Triangles { corner, edges: [first, second], numbers: all } = leaves.push_mut(Triangles::default());
                for (lane, &number) in numbers.iter().enumerate() {
                    let [a, b, c] = self.corners(number);
                    for (vectors, vector) in [(&mut *corner, a), (&mut *first, b - a), (&mut *second, c - a)] {
                        (0..3).for_each(|axis| vectors[axis][lane] = vector[axis]);
                    }
                    all[lane] = number;
                }
                leaves.len() as u32 - 1
            });
            (bvh, leaves)
        })
    }

    /// Offers `meet` the crossings of a segment, by Möller and Trumbore's test. It returns the reach that is left, as for
    /// [`Bvh::along`].
    #[inline]
    pub fn along(&self, segment: Segment, mut meet: impl FnMut(Crossing, f32) -> f32) -> f32 {
        let ((bvh, leaves), direction) = (self.tree(), segment.direction.to_array().map(Vec4::splat));
        bvh.along(segment, |leaf, mut reach| {
            let Triangles { corner, edges: [first, second], numbers } = &leaves[leaf];
            let offset = [0, 1, 2].map(|axis| segment.origin[axis] - corner[axis]);
            let (across, along) = (cross(&direction, second), cross(&offset, first));
            let scale = dot(first, &across).recip();
            let [u, v, distance] =
                [dot(&offset, &across), dot(&direction, &along), dot(second, &along)].map(|it| it * scale);
            let inside = u.min(v).min(1.0 - u - v).cmpge(Vec4::splat(-OVERLAP));
            let mut lanes = (inside & distance.cmpgt(Vec4::ZERO) & distance.cmple(Vec4::splat(reach))).bitmask();
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize & 3;
                lanes &= lanes - 1;
                if distance[lane] <= reach {
                    let [first, second] = [first, second].map(|edge| Vec3::from(edge.map(|axis| axis[lane])));
                    let (vertices, shares) = (self.vertices(numbers[lane]), Vec2::new(u[lane], v[lane]));
                    reach = meet(
                        Crossing { distance: distance[lane], vertices, shares, normal: first.cross(second) },
                        reach,
                    );
                }
            }
            reach
        })
    }

    /// Whether any triangle may reach into a box.
    pub fn touches(&self, bounds: Aabb) -> bool {
        let ((bvh, leaves), center, half) = (self.tree(), bounds.center(), bounds.half_extents());
        bvh.any_in(bounds, |leaf| {
            let Triangles { corner, edges: [first, second], .. } = &leaves[leaf];
            let normal = cross(first, second);
            let mut lanes = dot(&normal, &[0, 1, 2].map(|axis| center[axis] - corner[axis]))
                .abs()
                .cmplt(dot(&normal.map(Vec4::abs), &half.to_array().map(Vec4::splat)));
            for axis in 0..3 {
                let [least, most] =
                    [Vec4::min, Vec4::max].map(|pick| corner[axis] + pick(pick(first[axis], second[axis]), Vec4::ZERO));
                lanes &= least.cmple(Vec4::splat(bounds.max[axis])) & most.cmpge(Vec4::splat(bounds.min[axis]));
            }
            lanes.any()
        })
    }
}

#[inline]
fn dot(a: &Vectors, b: &Vectors) -> Vec4 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
fn cross(a: &Vectors, b: &Vectors) -> Vectors {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
