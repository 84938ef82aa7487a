//! Instances

use std::iter::{repeat, repeat_n};

use framewright::{
    Instance, InstanceData, InstanceHandle, Scene, Transform,
    glam::{Affine3, Quat, Vec3},
};

use crate::{
    boundary::{Array, ArrayOut, Id, In, Mirror, Out, Raw, Result, of_no_scene, set_all},
    handle::{fw_instance, fw_material, fw_mesh, fw_scene},
    input::fw_stream,
    math::{NO_ROTATION, NOT_FINITE, fw_color, fw_mat4, fw_quat},
    status::fw_status,
};

/// A mesh drawn with a material. Its transform is kept apart, since that changes far more often.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_instance_desc {
    pub struct_size: usize,
    /// Its shape.
    pub mesh: fw_mesh,
    /// Its surface.
    pub material: fw_material,
    /// Its layers, one to a bit: a camera sees what shares one with it. 1 by default.
    pub mask: u32,
    /// Whether it blocks a light that has shadows, as it does by default.
    pub casts_shadow: Raw<bool>,
    /// It is not drawn from more metres away than this, which is infinite by default. Keep to a few values.
    pub draw_distance: f32,
}

mirror!(
    fw_instance_desc = Instance [mesh, material, mask, casts_shadow, draw_distance],
    |_| { struct_size: size_of::<Self>() },
    |_| Instance::new(of_no_scene(), of_no_scene())
);
descriptor!(
    fw_instance_desc =
        Self { mesh: Id::NONE, material: Id::NONE, ..Self::of(&Instance::new(of_no_scene(), of_no_scene())) }
);

/// What sets an instance apart from others with its material. It still shares their draws.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_instance_data {
    /// Multiplies the base colour and its alpha.
    pub tint: fw_color,
    /// What a custom material reads as `fw_instance_values`.
    pub values: [f32; 4],
}

mirror!(fw_instance_data = InstanceData [tint, values], |_| {}, |_| InstanceData::default());

/// Places a mesh in the world.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_spawn(
    scene: fw_scene,
    mesh: fw_mesh,
    material: fw_material,
    transform: fw_mat4,
    instance: Out<fw_instance>,
) -> fw_status {
    scene.edit(|scene| instance.put_from(|| Ok(scene.spawn(mesh.read()?, material.read()?, transform.affine()?)?)))
}

/// Places `count` instances of one description, or none.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_spawn_many(
    scene: fw_scene,
    desc: In<fw_instance_desc>,
    count: usize,
    transforms: Array<fw_mat4>,
    transform_stride: usize,
    instances: ArrayOut<fw_instance>,
    instance_stride: usize,
) -> fw_status {
    scene.edit(|scene| {
        instances.put("instances", count, instance_stride, || {
            let transforms = transforms.strided("transforms", count, transform_stride)?;
            let added = spawn_many(scene, desc.read()?, transforms.convert("transforms", fw_mat4::affine)?)?;
            Ok(added.into_iter().map(|instance| Mirror::of(&instance)))
        })
    })
}

fn spawn_many(scene: &mut Scene, instance: Instance, transforms: Vec<Affine3>) -> Result<Vec<InstanceHandle>> {
    let added = scene.add_many(repeat_n(instance, transforms.len()))?;
    if let Err(error) = scene.set_transforms(added.iter().copied().zip(transforms)) {
        scene.remove_many(&added)?;
        return Err(error.into());
    }
    Ok(added)
}

/// Replaces an instance's description. It stays where it is.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_instance(
    scene: fw_scene,
    instance: fw_instance,
    desc: In<fw_instance_desc>,
) -> fw_status {
    scene.edit(|scene| Ok(scene.set(instance.read()?, desc.read::<Instance>()?)?))
}

/// Describes an instance.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_get_instance(
    scene: fw_scene,
    instance: fw_instance,
    desc: Out<fw_instance_desc>,
) -> fw_status {
    scene.edit(|scene| desc.fill(|| Ok(Mirror::of(scene.get(instance.handle()?)?))))
}

/// Moves an instance.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_transform(scene: fw_scene, instance: fw_instance, transform: fw_mat4) -> fw_status {
    scene.edit(|scene| Ok(scene.set_transform(instance.handle()?, transform.affine()?)?))
}

/// Says where an instance is.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_get_transform(scene: fw_scene, instance: fw_instance, transform: Out<fw_mat4>) -> fw_status {
    scene.edit(|scene| transform.put_from(|| Ok(scene.transform(instance.handle()?)?)))
}

/// Moves all of `count` instances, or none.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_transforms(
    scene: fw_scene,
    count: usize,
    instances: Array<fw_instance>,
    instance_stride: usize,
    transforms: Array<fw_mat4>,
    transform_stride: usize,
) -> fw_status {
    scene.edit(|scene| {
        let transforms = transforms.strided("transforms", count, transform_stride)?;
        let instances = instances.strided("instances", count, instance_stride)?;
        set_all(scene, instances, transforms, fw_mat4::fault, Scene::set_transform)
    })
}

/// Moves all of `count` instances, or none, for a game that keeps no matrices. `translations` and `scales` have 3
/// floats each, and `rotations` an `fw_quat`. A stream that is null leaves that part out of the transform.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_transforms_trs(
    scene: fw_scene,
    count: usize,
    instances: Array<fw_instance>,
    instance_stride: usize,
    translations: fw_stream,
    rotations: fw_stream,
    scales: fw_stream,
) -> fw_status {
    scene.edit(|scene| {
        let translations = translations.optional("translations", count)?.chain(repeat(Vec3::ZERO));
        let mut rotations = rotations.optional("rotations", count)?;
        let mut scales = scales.optional("scales", count)?;
        let transforms = translations.map(move |translation| {
            let rotation = rotations.next().map_or(Some(Quat::IDENTITY), fw_quat::unit)?;
            Some(Affine3::from(Transform { translation, rotation, scale: scales.next().unwrap_or(Vec3::ONE) }))
        });
        let fault = |to: Option<Affine3>| to.map_or(Some(NO_ROTATION), |to| (!to.is_finite()).then_some(NOT_FINITE));
        let instances = instances.strided("instances", count, instance_stride)?;
        set_all(scene, instances, transforms, fault, |scene, it, to| scene.set_transform(it, to.unwrap_or_default()))
    })
}

/// Tints an instance, and gives it values for a custom material. A scene's first tint has its materials compiled
/// again, so give one while loading.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_instance_data(
    scene: fw_scene,
    instance: fw_instance,
    data: fw_instance_data,
) -> fw_status {
    scene.edit(|scene| Ok(scene.set_instance_data(instance.handle()?, data.read()?)?))
}

/// Deforms an instance: first by its mesh's morph targets, then by its joints, each of which goes from the mesh's bind
/// pose to the instance's local space. A count of zero leaves that part at rest.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_pose(
    scene: fw_scene,
    instance: fw_instance,
    joint_count: usize,
    joints: Array<fw_mat4>,
    joint_stride: usize,
    weight_count: usize,
    weights: Array<f32>,
) -> fw_status {
    scene.edit(|scene| {
        let joints = joints.strided("joints", joint_count, joint_stride)?.convert("joints", fw_mat4::affine)?;
        Ok(scene.set_pose(instance.handle()?, &joints, &weights.collect("weights", weight_count, Ok)?)?)
    })
}
