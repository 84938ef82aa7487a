//! A bounding volume hierarchy with four children to a node, which are tested together.

use arrayvec::ArrayVec;
use framewright_protocol::Aabb;
use glam::{Vec3, Vec4};

/// Marks a child that is the number of a leaf.
const LEAF: u32 = 1 << 31;
/// Below this depth items are split at their median, so no tree is deeper than a stack has room for.
const MAX_UNEVEN_DEPTH: u32 = 14;
const BINS: usize = 8;

type Stack<T> = ArrayVec<T, 96>;

/// A part of a line. Distances along it are in lengths of its direction.
#[derive(Clone, Copy)]
pub(crate) struct Segment {
    pub origin: Vec3,
    pub direction: Vec3,
    pub reach: f32,
}

/// The boxes of four children: their least X, Y and Z, and then their greatest. One that is missing is inside out.
struct Node {
    sides: [Vec4; 6],
    children: [u32; 4],
}

#[derive(Default)]
pub(crate) struct Bvh {
    nodes: Vec<Node>,
}

#[derive(Clone, Copy)]
struct Item {
    bounds: Aabb,
    index: u32,
}

impl Bvh {
    /// Calls `leaf` with the indices of the boxes of each leaf, which are at most `leaf_size`. It returns the leaf's number.
    pub fn new(boxes: impl Iterator<Item = Aabb>, leaf_size: usize, mut leaf: impl FnMut(&[u32]) -> u32) -> Self {
        let mut items = Vec::from_iter(boxes.zip(0..).map(|(bounds, index)| Item { bounds, index }));
        let mut bvh = Self::default();
        if !items.is_empty() {
            bvh.add_node(&mut items, 0, leaf_size, &mut leaf);
        }
        bvh
    }

    /// Each box is a leaf, whose number is its index.
    pub fn of_each(boxes: impl Iterator<Item = Aabb>) -> Self {
        Self::new(boxes, 1, |only| only[0])
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    fn add_node(&mut self, items: &mut [Item], depth: u32, size: usize, leaf: &mut dyn FnMut(&[u32]) -> u32) -> u32 {
        let number = self.nodes.len();
        let sides = [1.0, 1.0, 1.0, -1.0, -1.0, -1.0].map(|sign| Vec4::splat(sign * f32::INFINITY));
        self.nodes.push(Node { sides, children: [0; 4] });
        let quarters = split(items, depth, size).map(|half| split(half, depth, size));
        for (lane, part) in quarters.into_iter().flatten().enumerate() {
            let Some(Aabb { min, max }) = part.iter().map(|item| item.bounds).reduce(Aabb::union) else { continue };
            let child = match part.len() <= size {
                true => LEAF | leaf(&ArrayVec::<_, 4>::from_iter(part.iter().map(|item| item.index))),
                false => self.add_node(part, depth + 1, size, leaf),
            };
            let node = &mut self.nodes[number];
            node.children[lane] = child;
            (0..3).for_each(|axis| (node.sides[axis][lane], node.sides[axis + 3][lane]) = (min[axis], max[axis]));
        }
        number as u32
    }

    /// Visits the leaves along a segment, roughly from the nearest. `visit` is given the reach so far, and returns what is
    /// left of it. Less than zero ends the walk.
    #[inline]
    pub fn along(&self, segment: Segment, mut visit: impl FnMut(usize, f32) -> f32) -> f32 {
        let Segment { origin, direction, mut reach } = segment;
        let steps = direction.recip().clamp(Vec3::splat(-1e20), Vec3::splat(1e20));
        let entries = [0, 1, 2].map(|axis| axis + 3 * usize::from(steps[axis] < 0.0));
        let exits = entries.map(|side| (side + 3) % 6);
        let mut stack = Stack::new();
        stack.extend((!self.is_empty()).then_some((0, 0.0)));
        while let Some((child, distance)) = stack.pop() {
            if distance > reach {
                continue;
            }
            if child & LEAF != 0 {
                reach = visit((child - LEAF) as usize, reach);
                continue;
            }
            let Node { sides, children } = &self.nodes[child as usize];
            let to = |of: &[usize; 3], axis: usize| (sides[of[axis]] - origin[axis]) * steps[axis];
            let near = to(&entries, 0).max(to(&entries, 1)).max(to(&entries, 2).max(Vec4::ZERO));
            let far = to(&exits, 0).min(to(&exits, 1)).min(to(&exits, 2).min(Vec4::splat(reach)));
            // Rounding must not let a ray slip between a flat box's two sides.
            let near = near * 0.999_99;
            let (mut lanes, near, first) = (near.cmple(far).bitmask(), near.to_array(), stack.len());
            while lanes != 0 {
                let (lane, mut place) = (lanes.trailing_zeros() as usize & 3, stack.len());
                lanes &= lanes - 1;
                stack.push((children[lane], near[lane]));
                while place > first && stack[place - 1].1 < near[lane] {
                    stack.swap(place - 1, place);
                    place -= 1;
                }
            }
        }
        reach
    }

    /// Whether a segment meets any leaf's box.
    pub fn crosses(&self, segment: Segment) -> bool {
        !self.is_empty() && self.along(segment, |_, _| -1.0) < 0.0
    }

    /// Whether `test` holds for any of the leaves that touch a box.
    #[inline]
    pub fn any_in(&self, Aabb { min, max }: Aabb, mut test: impl FnMut(usize) -> bool) -> bool {
        let mut stack = Stack::new();
        stack.extend((!self.is_empty()).then_some(0));
        while let Some(child) = stack.pop() {
            if child & LEAF != 0 {
                if test((child - LEAF) as usize) {
                    return true;
                }
                continue;
            }
            let Node { sides, children } = &self.nodes[child as usize];
            let overlap =
                |axis: usize| sides[axis].cmple(Vec4::splat(max[axis])) & sides[axis + 3].cmpge(Vec4::splat(min[axis]));
            let lanes = (overlap(0) & overlap(1) & overlap(2)).bitmask();
            stack.extend((0..4).filter(|lane| lanes >> lane & 1 != 0).map(|lane| children[lane]));
        }
        false
    }
}

/// Splits items along their longest axis, where the surface area heuristic says. A leaf's worth stays together.
fn split(items: &mut [Item], depth: u32, leaf_size: usize) -> [&mut [Item]; 2] {
    let centers = Aabb::around(items.iter().map(|item| item.bounds.center())).filter(|_| items.len() > leaf_size);
    let Some(centers) = centers else { return [items, &mut []] };
    let axis = centers.half_extents().max_position();
    let place = |item: &Item| item.bounds.center()[axis];
    let scale = 0.5 * BINS as f32 / centers.half_extents()[axis];
    let mut bins = [(0, None::<Aabb>); BINS];
    for item in &*items {
        let (count, bounds) = &mut bins[(((place(item) - centers.min[axis]) * scale) as usize).min(BINS - 1)];
        (*count, *bounds) = (*count + 1, Some(bounds.map_or(item.bounds, |bounds| bounds.union(item.bounds))));
    }
    let count = |bins: &[(usize, Option<Aabb>)]| bins.iter().map(|bin| bin.0).sum::<usize>();
    let cost = |bins: &[(usize, Option<Aabb>)]| {
        let half = bins.iter().filter_map(|bin| bin.1).reduce(Aabb::union)?.half_extents();
        Some(count(bins).div_ceil(leaf_size) as f32 * half.dot(Vec3::new(half.y, half.z, half.x)))
    };
    let cuts = (1..BINS).filter_map(|cut| Some((cost(&bins[..cut])? + cost(&bins[cut..])?, count(&bins[..cut]))));
    let best = cuts.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| depth < MAX_UNEVEN_DEPTH);
    let before = best.map_or(items.len() / 2, |(_, before)| before);
    items.select_nth_unstable_by(before, |a, b| place(a).total_cmp(&place(b)));
    items.split_at_mut(before).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_finds_the_boxes_that_trying_each_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut point = || Vec3::new(random.f32(), random.f32(), random.f32());
        // Many lie in one place, and others at ever greater distances, which would both make a tree deep.
        let mut boxes = vec![Aabb { min: Vec3::ZERO, max: Vec3::ONE }; 300];
        boxes.extend((0..120).map(|power| Aabb::around([Vec3::X * 2_f32.powi(power)]).unwrap()));
        boxes.extend((0..500).map(|_| point() * 10.0).map(|min| Aabb { min, max: min + 1.0 }));
        let bvh = Bvh::of_each(boxes.iter().copied());
        for _ in 0..200 {
            let (origin, direction) = (point() * 10.0, point() - 0.5);
            let meets = |it: &Aabb| {
                let [a, b] = [it.min, it.max].map(|corner| (corner - origin) / direction);
                a.min(b).max_element().max(0.0) <= a.max(b).min_element().min(9.0)
            };
            let mut found = Vec::new();
            bvh.along(Segment { origin, direction, reach: 9.0 }, |leaf, reach| {
                found.push(leaf);
                reach
            });
            found.sort_unstable();
            assert_eq!(found, Vec::from_iter((0..boxes.len()).filter(|&index| meets(&boxes[index]))));
            let holds = |it: &Aabb| (it.min.cmple(origin) & it.max.cmpge(origin)).all();
            assert_eq!(bvh.any_in(Aabb { min: origin, max: origin }, |_| true), boxes.iter().any(holds));
        }
    }
}
