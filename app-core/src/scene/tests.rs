use framewright_protocol::*;
use glam::{Affine3, Vec2, Vec3};

use super::{Scene, SceneError, sync};

fn cube_scene() -> (Scene, MeshHandle, MaterialHandle) {
    let mut scene = Scene::new();
    let mesh = scene.add_mesh(Mesh::cube(1.0)).unwrap();
    let material = scene.add_material(Material::default()).unwrap();
    (scene, mesh, material)
}

fn changes_since(scene: &mut Scene, known: Option<sync::Revision>) -> (SceneChanges, Option<sync::Revision>) {
    let mut changes = SceneChanges::default();
    let revision = sync::take_changes(scene, known, &mut changes);
    (changes, Some(revision))
}

#[test]
fn a_handle_stays_stale_after_its_slot_is_reused() {
    let (mut scene, mesh, material) = cube_scene();
    let old = scene.spawn(mesh, material, Transform::IDENTITY).unwrap();
    scene.remove(old).unwrap();
    let new = scene.spawn(mesh, material, Transform::IDENTITY).unwrap();
    assert_eq!(slot_of(old), slot_of(new));
    assert_eq!(scene.set_transform(old, Transform::IDENTITY), Err(SceneError::StaleHandle { kind: "instance" }));
    assert_eq!(scene.remove(old), Err(SceneError::StaleHandle { kind: "instance" }));
    assert!(scene.contains(new));
}

#[test]
fn another_scenes_handle_is_refused_though_its_slot_is_held() {
    let (mut scene, _, material) = cube_scene();
    let (_, foreign, _) = cube_scene();
    assert_eq!(scene.spawn(foreign, material, Transform::IDENTITY), Err(SceneError::ForeignHandle { kind: "mesh" }));
    assert_eq!(scene.count::<Instance>(), 0);
}

#[test]
fn what_is_in_use_cannot_be_removed_until_it_is_not() {
    let (mut scene, mesh, _) = cube_scene();
    let texture = scene.add_texture(Texture::srgb(1, 1, [0; 4])).unwrap();
    let material = scene.add_material(Material::default().with_texture(texture)).unwrap();
    let instance = scene.spawn(mesh, material, Transform::IDENTITY).unwrap();
    let sprite = scene.add_sprite(Sprite::new(texture), Vec2::ZERO).unwrap();
    assert!(matches!(scene.remove(texture), Err(SceneError::InUse { kind: "texture", uses: 2, .. })));
    assert!(matches!(scene.remove(mesh), Err(SceneError::InUse { kind: "mesh", uses: 1, .. })));

    scene.set(material, Material::default()).unwrap();
    scene.remove(sprite).unwrap();
    scene.remove(instance).unwrap();
    assert_eq!((scene.remove(texture), scene.remove(mesh), scene.remove(material)), (Ok(()), Ok(()), Ok(())));
}

#[test]
fn a_bulk_call_that_fails_changes_nothing() {
    let (mut scene, mesh, material) = cube_scene();
    let (good, bad) = (Transform::from_xyz(1.0, 0.0, 0.0), Transform::from_xyz(f32::NAN, 0.0, 0.0));
    let not_finite = SceneError::NotFinite { what: "the transform" };
    assert_eq!(scene.spawn_many([(mesh, material, good), (mesh, material, bad)]), Err(not_finite.clone()));
    assert_eq!(scene.count::<Instance>(), 0);

    let cubes = scene.spawn_many([(mesh, material, Transform::IDENTITY); 2]).unwrap();
    assert_eq!(scene.set_transforms([(cubes[0], good), (cubes[0], good), (cubes[1], bad)]), Err(not_finite));
    assert_eq!(scene.transform(cubes[0]), Ok(Affine3::IDENTITY));

    scene.remove(cubes[1]).unwrap();
    assert!(scene.remove_many(&cubes).is_err());
    assert!(scene.contains(cubes[0]));

    let rough = |roughness| (material, Material::default().with_roughness(roughness));
    assert!(scene.set_many([rough(1.0), rough(2.0)]).is_err());
    assert_eq!(scene.get(material), Ok(&Material::default()));
}

#[test]
fn bad_descriptions_are_refused_with_their_cause() {
    let (mut scene, ..) = cube_scene();
    let triangle = |indices: &[u32]| Mesh::new(vec![Vec3::ZERO; 3], indices.to_vec());
    let shader = scene.add_shader(Shader::new("s", "")).unwrap();
    let picture = scene.add_texture(Texture::srgb(1, 1, [0; 4])).unwrap();
    let errors = [
        scene.add_mesh(triangle(&[0, 1, 3])).map(drop),
        scene.add_mesh(triangle(&[0, 1])).map(drop),
        scene.add_mesh(triangle(&[])).map(drop),
        scene.add_mesh(triangle(&[0, 1, 2]).with_normals(vec![Vec3::Z])).map(drop),
        scene.add_mesh(Mesh::cube(f32::INFINITY)).map(drop),
        scene.add_texture(Texture::srgb(2, 2, [0; 15])).map(drop),
        scene.add_texture(Texture::render_target(8193, 1)).map(drop),
        scene.add_material(Material::custom(CustomShading::new(shader).with_parameter("a b", 1.0))).map(drop),
        scene.add_light(Light::directional(Vec3::ZERO, 1.0)).map(drop),
        scene.add_camera(Camera::perspective(45.0)).map(drop),
        scene.add_camera(Camera::default().with_target(picture)).map(drop),
        scene.add_sprite(Sprite::new(picture).with_layer(f32::NAN), Vec2::ZERO).map(drop),
    ];
    assert_eq!(
        errors.map(|result| result.unwrap_err().to_string()),
        [
            "index 3, at position 2, is past the mesh's 3 vertices",
            "the number of triangle indices must be a multiple of 3",
            "a mesh with vertices must be given indices too",
            "the mesh's normal list: 1 given, 3 needed",
            "the mesh's position list is not finite",
            "the texture's RGBA bytes: 15 given, 16 needed",
            "the texture's longer side would be 8193, and `Limits::max_texture_size` is 8192",
            "the name \"a b\" must be unique, start with a letter, and hold only ASCII letters, digits and `_`",
            "the light's direction must be longer than zero",
            "the field of view must be in radians, between 0 and π",
            "a camera's target must be made by `Texture::render_target`",
            "the sprite's layer is not finite",
        ]
    );
    assert_eq!((scene.count::<Mesh>(), scene.count::<Texture>(), scene.count::<Camera>()), (1, 1, 0));
}

#[test]
fn a_snapshot_holds_only_what_changed() {
    let (mut scene, mesh, material) = cube_scene();
    let cubes = scene.spawn_many([(mesh, material, Transform::IDENTITY); 100]).unwrap();
    let (first, known) = changes_since(&mut scene, None);
    assert!(first.is_full);

    scene.set_transform(cubes[7], Transform::from_xyz(1.0, 0.0, 0.0)).unwrap();
    scene.set_transform(cubes[7], Transform::from_xyz(2.0, 0.0, 0.0)).unwrap();
    let (second, known) = changes_since(&mut scene, known);
    assert_eq!(second.transforms.rows().collect::<Vec<_>>(), [(7, &Affine3::from_translation(Vec3::X * 2.0))]);
    assert!(!second.is_full && second.instances.is_empty() && second.meshes.is_empty());
    assert!(changes_since(&mut scene, known).0.transforms.is_empty());
}

#[test]
fn a_renderer_that_missed_a_snapshot_gets_a_full_one() {
    let (mut scene, ..) = cube_scene();
    let (_, first_renderer) = changes_since(&mut scene, None);
    changes_since(&mut scene, None);
    assert!(changes_since(&mut scene, first_renderer).0.is_full);
}

#[test]
fn a_scene_past_a_devices_limits_is_refused_until_it_shrinks() {
    let (mut scene, mesh, material) = cube_scene();
    let cubes = scene.spawn_many([(mesh, material, Transform::IDENTITY); 11]).unwrap();
    let mut limits = Limits::default();
    limits.max_storage_bytes = 480;
    let error = sync::adopt_limits(&mut scene, limits).unwrap_err();
    assert_eq!(error.to_string(), "the number of instances would be 11, and `Limits::max_instances` is 10");

    scene.remove(cubes[10]).unwrap();
    sync::adopt_limits(&mut scene, limits).unwrap();
    assert_eq!(scene.spawn(mesh, material, Transform::IDENTITY), Err(error));
}

#[test]
fn a_pose_must_fit_its_mesh_and_goes_with_it() {
    let (mut scene, cube, material) = cube_scene();
    let mut rigged = Mesh::quad(1.0, 1.0);
    rigged.joints = vec![[0, 1, 0, 0]; 4];
    rigged.joint_weights = vec![[0.5, 0.5, 0.0, 0.0]; 4];
    let rigged = scene.add_mesh(rigged).unwrap();
    let figure = scene.spawn(rigged, material, Transform::IDENTITY).unwrap();
    let too_few = SceneError::WrongLength { what: "the pose's joints", expected: 2, found: 1 };
    assert_eq!(scene.set_pose(figure, &[Affine3::IDENTITY], &[]), Err(too_few));

    scene.set_pose(figure, &[Affine3::IDENTITY; 3], &[]).unwrap();
    let (posed, known) = changes_since(&mut scene, None);
    assert_eq!(posed.poses.rows().map(|(_, joints, _)| joints.len()).collect::<Vec<_>>(), [2]);

    scene.update(figure, |instance| instance.mesh = cube).unwrap();
    let (reset, _) = changes_since(&mut scene, known);
    assert_eq!(reset.poses.rows().map(|(_, joints, _)| joints.len()).collect::<Vec<_>>(), [0]);
}

#[test]
fn a_name_outlasts_an_edit_and_goes_with_its_object() {
    let (mut scene, mesh, material) = cube_scene();
    let door = scene.spawn(mesh, material, Transform::IDENTITY).unwrap();
    scene.set_name(door, "door").unwrap();
    scene.update(door, |door| door.casts_shadow = false).unwrap();
    assert_eq!((scene.name(door), scene.name(mesh)), (Some("door"), None));

    scene.remove(door).unwrap();
    let successor = scene.spawn(mesh, material, Transform::IDENTITY).unwrap();
    assert_eq!(scene.set_name(door, "ghost"), Err(SceneError::StaleHandle { kind: "instance" }));
    assert_eq!(scene.name(successor), None);

    scene.set_name(successor, "gate").unwrap();
    assert_eq!(scene.name(door), None);
    scene.set_name(successor, "").unwrap();
    assert_eq!(scene.name(successor), None);
}

#[test]
fn a_snapshot_holds_the_names_that_changed_and_not_their_rows() {
    let (mut scene, mesh, material) = cube_scene();
    let naming = |kind, name: Option<&str>| Naming { kind, slot: 0, name: name.map(Into::into) };
    scene.set_name(mesh, "crate").unwrap();
    let (full, known) = changes_since(&mut scene, None);
    assert_eq!(full.names, [naming(ObjectKind::Mesh, Some("crate"))]);

    scene.set_name(mesh, "crate").unwrap();
    scene.set_name(material, "oak").unwrap();
    let (unsent, known) = changes_since(&mut scene, known);
    assert_eq!(unsent.names, [naming(ObjectKind::Material, Some("oak"))]);
    assert!(unsent.materials.is_empty());

    assert!(sync::put_back(&mut scene, &unsent));
    scene.remove(mesh).unwrap();
    let (merged, _) = changes_since(&mut scene, known);
    assert_eq!(merged.names, [naming(ObjectKind::Mesh, None), naming(ObjectKind::Material, Some("oak"))]);
}

#[test]
fn a_texture_must_be_what_its_format_and_levels_say() {
    use TexelFormat::*;
    let mut scene = Scene::new();
    let blocks = Texture::srgb(8, 5, [0; 80]).with_format(Bc7).with_levels(2);
    let infinite = Texture::linear(1, 1, [0, 0x7c]).with_format(R16Float);
    for (texture, expected) in [
        (blocks.clone().with_levels(3), "the texture's bytes: 80 given, 96 needed"),
        (blocks.clone().with_levels(0), "the texture's number of levels must be at least 1"),
        (blocks.clone().with_levels(u32::MAX), "the number down to one texel is 4"),
        (blocks.clone().with_format(Astc { width: 0, height: 4 }), "the size of a block must be one that ASTC has"),
        (blocks.clone().with_format(Bc5), "a texture of floats or of one or two channels must be linear"),
        (blocks.clone().with_sampler(Sampler::SMOOTH.with_anisotropy(17)), "anisotropy must be from 1 to 16"),
        (Texture::render_target(4, 4).with_format(R8), "a render target must be one level of RGBA"),
        (infinite, "a texel is not finite"),
    ] {
        let error = scene.add_texture(texture).unwrap_err().to_string();
        assert!(error.ends_with(expected), "{error}");
    }

    let with_mipmap = Texture::srgb(2, 1, [0; 12]).with_levels(2);
    for (texture, texel, expected) in [
        (blocks, &[0; 16][..], "one that is not compressed, and has no mipmaps of its own"),
        (with_mipmap, &[0; 4], "one that is not compressed, and has no mipmaps of its own"),
        (Texture::linear(1, 1, [0]).with_format(R8), &[0; 4], "the rectangle's bytes: 4 given, 1 needed"),
        (Texture::linear(1, 1, [0; 2]).with_format(R16Float), &[1, 0xfc], "a texel is not finite"),
    ] {
        let texture = scene.add_texture(texture).unwrap();
        let error = scene.set_texels(texture, [0, 0], [1, 1], texel).unwrap_err().to_string();
        assert!(error.ends_with(expected), "{error}");
    }
}
