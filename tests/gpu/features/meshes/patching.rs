//! An edit costs the same in a world of any size.

use framewright::{glam::*, *};

use crate::support::rig::*;

/// For each kind of edit: the mean of the bytes that it uploads, over those of a still frame.
fn bytes_for_each_edit(instances: usize) -> [u64; 9] {
    let mut rig = Rig::with(Config::default().with_backend(Backend::Noop).with_mode(Mode::Serial));
    let mut random = fastrand::Rng::with_seed(5);
    let meshes = rig.scene.add_many((0..instances / 10).map(|_| Mesh::cube(1.0))).unwrap();
    let paints = rig.scene.add_many((0..10).map(|_| Material::default())).unwrap();
    let placed = |kind: usize| (meshes[kind], paints[kind % 10], Transform::from_xyz(1e3, 0.0, 0.0));
    let mut all = rig.scene.spawn_many((0..instances).map(|_| placed(random.usize(..meshes.len())))).unwrap();
    let glass = rig.scene.add_material(Material::color(Color::RED.with_alpha(0.5))).unwrap();
    let still = (0..3).map(|_| rig.frame().0.upload_bytes).last().unwrap();

    std::array::from_fn(|edit| {
        let bytes = (0..40).map(|_| {
            let (scene, index, kind) = (&mut rig.scene, random.usize(..instances), random.usize(..meshes.len()));
            let ((mesh, paint, place), one) = (placed(kind), all[index]);
            match edit {
                0 => scene.update(one, |one| one.mask = LayerMask::NONE),
                1 => scene.update(one, |one| one.material = paint),
                2 => scene.update(one, |one| one.material = glass),
                3 => scene.update(one, |one| one.mesh = mesh),
                4 => scene.set_transform(one, place.with_scale(Vec3::NEG_ONE)),
                5 => scene.remove(one).and_then(|()| scene.spawn(mesh, paint, place)).map(|new| all[index] = new),
                6 => scene.set(mesh, Mesh::quad(1.0, 1.0)),
                7 => scene.add_mesh(Mesh::cube(2.0)).and_then(|new| scene.spawn(new, paint, place)).map(drop),
                _ => scene
                    .add_material(Material::unlit(Color::RED))
                    .and_then(|new| scene.spawn(mesh, new, place))
                    .map(drop),
            }
            .unwrap();
            rig.frame().0.upload_bytes.saturating_sub(still)
        });
        bytes.sum::<u64>() / 40
    })
}

#[test]
fn no_edit_uploads_more_than_a_few_pages_in_a_world_of_any_size() {
    for instances in [2_000, 60_000] {
        let bytes = bytes_for_each_edit(instances);
        assert!(bytes.iter().all(|&bytes| bytes < 12 << 10), "{instances} instances: {bytes:?}");
    }
}

#[test]
fn an_edit_records_one_bundle_again_and_not_all() {
    let mut rig = Rig::with(Config::default().with_backend(Backend::Noop));
    let cube = rig.scene.add_mesh(Mesh::cube(1.0)).unwrap();
    let paints = rig.scene.add_many((0..2000).map(|_| Material::default())).unwrap();
    let all = rig.scene.spawn_many(paints.iter().map(|&paint| (cube, paint, Transform::IDENTITY))).unwrap();
    let recorded = |rig: &mut Rig| (0..3).map(|_| rig.frame().0.bundles_recorded).sum::<u32>();
    assert!(recorded(&mut rig) >= 8);
    rig.scene.remove(all[1000]).unwrap();
    assert_eq!(recorded(&mut rig), 1);
}
