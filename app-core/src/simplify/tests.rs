use framewright_protocol::{MorphTarget, influences};
use glam::{Affine3, Quat, Vec2, Vec3, vec2, vec3};

use super::*;

fn level(mesh: &Mesh, number: usize) -> &[u32] {
    let end = mesh.levels.get(number + 1).map_or(mesh.indices.len(), |next| next.first_index as usize);
    &mesh.indices[mesh.levels[number].first_index as usize..end]
}

#[test]
fn each_level_of_a_sphere_is_smaller_and_within_a_few_pixels_when_it_takes_over() {
    let (full, mut mesh) = (Mesh::sphere(3.0), Mesh::sphere(3.0));
    add_levels(&mut mesh).unwrap();
    assert_eq!(check::mesh(&mesh), Ok(()));
    assert!(mesh.levels.len() >= 3 && mesh.indices.starts_with(&full.indices));

    let mut finer = full.indices.len();
    for number in 0..mesh.levels.len() {
        let indices = level(&mesh, number);
        assert!(4 * indices.len() <= 3 * std::mem::replace(&mut finer, indices.len()));
        let middle = |corners: &[u32]| corners.iter().map(|&index| mesh.positions[index as usize]).sum::<Vec3>() / 3.0;
        let sag = indices.chunks(3).map(|corners| 3.0 - middle(corners).length()).fold(0.0, f32::max);
        let pixels = sag / (6.0 * 3_f32.sqrt()) * mesh.levels[number].below * LINES;
        assert!(pixels < 3.0, "level {number} is {pixels} pixels off");
    }

    let once = mesh.clone();
    add_levels(&mut mesh).unwrap();
    assert_eq!(mesh, once, "old levels are replaced");
}

#[test]
fn what_cannot_be_simplified_stays_as_it_is() {
    let point = Mesh::new(vec![Vec3::ONE; 3], vec![0, 1, 2]);
    for mesh in [Mesh::cube(1.0), Mesh::default(), point, Mesh::sphere(1.0).with_topology(Topology::Points)] {
        let mut simplified = mesh.clone();
        add_levels(&mut simplified).unwrap();
        assert_eq!(simplified, mesh);
    }
    let refusal = add_levels(&mut Mesh::new(vec![Vec3::ZERO], vec![0, 1, 2]));
    assert!(matches!(refusal, Err(SimplifyError::Mesh(SceneError::IndexOutOfRange { .. }))));
}

/// A sheet of `columns` by `rows` squares, from a function of its coordinates, which run from 0 to 1.
fn sheet([columns, rows]: [u32; 2], point: impl Fn(Vec2) -> Vec3) -> Mesh {
    let places =
        (0..=rows).flat_map(|y| (0..=columns).map(move |x| vec2(x as f32 / columns as f32, y as f32 / rows as f32)));
    let corners = (0..rows).flat_map(|y| (0..columns).map(move |x| y * (columns + 1) + x));
    let square = |here: u32| [0, 1, columns + 1, columns + 1, 1, columns + 2].map(|step| here + step);
    Mesh::new(places.map(point).collect(), corners.flat_map(square).collect())
}

/// How far a point is from a triangle.
fn distance(point: Vec3, [a, b, c]: [Vec3; 3]) -> f32 {
    let (normal, edges) = ((b - a).cross(c - a).normalize_or_zero(), [(a, b), (b, c), (c, a)]);
    if edges.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) > 0.0) {
        return (point - a).dot(normal).abs();
    }
    let to_edge = |(from, to): (Vec3, Vec3)| {
        point.distance(from.lerp(to, ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0)))
    };
    edges.map(to_edge).into_iter().fold(f32::INFINITY, f32::min)
}

/// Expects levels that are worth having, and that are each within a few pixels of every `posed` vertex when they take over.
#[track_caller]
fn assert_keeps_its_shape(mut mesh: Mesh, posed: &[Vec3]) {
    let (full, diagonal) = (mesh.indices.len(), 2.0 * mesh.bounds().half_extents().length());
    add_levels(&mut mesh).unwrap();
    let fitting = (0..mesh.levels.len()).rfind(|&number| mesh.levels[number].below > 0.05).unwrap();
    assert!(level(&mesh, fitting).len() <= full / 2, "{:?}", mesh.levels);
    for number in 0..mesh.levels.len() {
        let triangles = level(&mesh, number).as_chunks::<3>().0.iter().map(|it| it.map(|index| posed[index as usize]));
        let kept = level(&mesh, number);
        let gone = (0..).zip(posed).filter(|(index, _)| !kept.contains(index));
        let nearest = |(_, &point)| triangles.clone().map(|it| distance(point, it)).fold(f32::INFINITY, f32::min);
        let pixels = gone.map(nearest).fold(0.0, f32::max) / diagonal * mesh.levels[number].below.min(4.0) * LINES;
        assert!(pixels < 3.0, "level {number} of {:?} is {pixels} pixels off", mesh.levels);
    }
}

#[test]
fn levels_keep_the_shape_of_a_straight_limb_however_it_is_bent_twisted_or_scaled() {
    for (joints, blend, metres, turn) in [
        (2, 0.2, 2.0, Quat::from_rotation_z(1.5)),
        (2, 1.0, 0.01, Quat::from_rotation_x(-2.0)),
        (2, 0.01, 300.0, Quat::from_rotation_y(1.5)),
        (6, 0.5, 1.0, Quat::from_rotation_z(0.9)),
    ] {
        let around = |u: f32| 0.06 * Vec2::from_angle(std::f32::consts::TAU * u);
        let mut limb = sheet([12, 48], |at| vec3(around(at.x).x, at.y, around(at.x).y) * metres);
        for position in &limb.positions {
            let bones = position.y / metres * joints as f32;
            let next = bones.round().clamp(1.0, joints as f32 - 1.0);
            let share = (0.5 + (bones - next) / blend).clamp(0.0, 1.0);
            limb.joints.push([next as u16 - 1, next as u16, 0, 0]);
            limb.joint_weights.push([1.0 - share, share, 0.0, 0.0]);
        }
        let mut pose = vec![Affine3::IDENTITY];
        for joint in 1..joints {
            let pivot = Vec3::Y * metres * joint as f32 / joints as f32;
            pose.push(pose[joint - 1] * Affine3::from_rotation_translation(turn, pivot - turn * pivot));
        }
        let skinned = |(vertex, &position): (usize, &Vec3)| {
            influences(&limb, vertex)
                .map(|(joint, weight)| pose[usize::from(joint)].transform_point3(position) * weight)
                .sum()
        };
        let posed: Vec<Vec3> = limb.positions.iter().enumerate().map(skinned).collect();
        assert_keeps_its_shape(limb, &posed);
    }
}

#[test]
fn levels_of_a_flat_sheet_keep_what_any_of_many_morph_targets_raises() {
    // Its squares are far smaller in the middle, as those of a face are.
    let mut flat = sheet([28, 28], |at| ((2.0 * at - 1.0).powf(3.0) + 0.2 * (2.0 * at - 1.0)).extend(0.0));
    let bump = |target: usize| {
        let (middle, height) =
            (vec3(0.01 * (target / 2) as f32, 0.0, 0.0), if target.is_multiple_of(2) { 0.2 } else { -0.2 });
        let lift = |position: &Vec3| Vec3::Z * height * (1.0 - position.distance_squared(middle) / 0.01).max(0.0);
        MorphTarget::new(flat.positions.iter().map(lift).collect())
    };
    flat.morph_targets = (0..20).map(bump).collect();
    for target in [0, 19] {
        let offsets = &flat.morph_targets[target].positions;
        let posed: Vec<_> = flat.positions.iter().zip(offsets).map(|(position, offset)| position + offset).collect();
        assert_keeps_its_shape(flat.clone(), &posed);
    }
}
