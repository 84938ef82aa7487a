//! What nodes carry: meshes, with their skins and GPU instances, and lights and cameras.

use std::collections::BTreeMap;

use glam::{Affine3, Vec3, Vec4};
use gltf::json::{self, accessor::Type};
use serde::Deserialize;

use super::{
    Result,
    camera::read_camera,
    document::Document,
    error::{At, invalid},
    hierarchy::affine,
    json::{extension, pick},
    light::read_light,
    mesh::Primitives,
    options::Budget,
};
use crate::model::{ModelBuilder, Mount, NodeId, SkinId, unit_rotation};

const RIGID: Mount = Mount::Rigid { node_from_mesh: Affine3::IDENTITY };

pub(super) fn attach_contents(
    document: &Document,
    ids: &[NodeId],
    meshes: &[Primitives],
    model: &mut ModelBuilder,
) -> Result<()> {
    let skins = add_skins(document, ids, model)?;
    let instances = Budget::new("max_instances", document.options.max_instances);
    for (index, (node, &id)) in document.root.nodes.iter().zip(ids).enumerate() {
        let place = format!("nodes[{index}]");
        let mesh = node.mesh.map(|mesh| pick(meshes, mesh.value(), format_args!("{place}.mesh")));
        if let Some(primitives) = document.tolerate(mesh.transpose())?.flatten() {
            let mounts = mounts(document, node, &skins, &place)?;
            instances.spend(mounts.len(), primitives.len(), &place)?;
            attach_meshes(document, node, id, primitives, &mounts, model, &place)?;
        }
        if let Some(light) = node.extensions.as_ref().and_then(|extensions| extensions.khr_lights_punctual.as_ref()) {
            let light = read_light(document, light.light.value(), &place);
            document.tolerate(light.and_then(|(light, place)| model.attach_light(id, light).at(place)))?;
        }
        if let Some(index) = node.camera.map(|camera| camera.value())
            && let Some(source) =
                document.tolerate(pick(&document.root.cameras, index, format_args!("{place}.camera")))?
        {
            // Exporters write cameras that see nothing so often that even a strict import lets them pass.
            let attached = match read_camera(source) {
                Some((camera, aspect)) => model.attach_shaped_camera(id, camera, aspect).map_err(|it| it.to_string()),
                None => Err("it lacks the properties of its type".to_owned()),
            };
            if let Err(problem) = attached {
                document.warn(format_args!("cameras[{index}]"), format_args!("left out, since {problem}"));
            }
        }
    }
    Ok(())
}

fn attach_meshes(
    document: &Document,
    node: &json::Node,
    id: NodeId,
    primitives: &Primitives,
    mounts: &[Mount],
    model: &mut ModelBuilder,
    place: &str,
) -> Result<()> {
    for (mesh, material, mappings) in primitives {
        for &mount in mounts {
            let mut attach = |mount| model.attach(id, *mesh, *material, mappings.clone(), mount).at(place);
            match (attach(mount), mount) {
                (Ok(()), _) => {}
                (Err(fault), Mount::Skinned(_)) => {
                    document
                        .warnings
                        .excuse(fault, "its mesh is drawn without the skin")
                        .and_then(|()| attach(RIGID))?;
                }
                (Err(fault), _) => document.warnings.excuse(fault, "that instance of its mesh is left out")?,
            }
        }
    }

    let of_mesh = || document.root.meshes[node.mesh?.value()].weights.as_deref();
    let (given, targets) = (node.weights.as_deref().or_else(of_mesh).unwrap_or_default(), model.morph_target_count(id));
    if given.len() > targets && !primitives.is_empty() {
        document.warn(place, format_args!("of its {} weights, only {targets} have a morph target", given.len()));
    }
    let weights =
        document.budget.collect((0..targets).map(|target| given.get(target).copied().unwrap_or_default()), place)?;
    document.tolerate_with(model.set_morph_weights(id, &weights).at(place), "its weights start at zero")?;

    // Once spawned, each instance has a pose of its own, and in a capture a name too.
    let skin = node.skin.and_then(|skin| document.root.skins.get(skin.value()));
    let pose_bytes = skin.map_or(0, |skin| skin.joints.len()) * size_of::<Affine3>() + size_of_val(&*weights);
    let name_bytes = node.name.as_ref().map_or(0, String::len);
    document.budget.spend(mounts.len() * primitives.len(), pose_bytes + name_bytes, place)
}

/// `None` for one that is broken.
fn add_skins(document: &Document, ids: &[NodeId], model: &mut ModelBuilder) -> Result<Vec<Option<SkinId>>> {
    let mut add = |(index, skin): (usize, &json::Skin)| {
        let place = format!("skins[{index}].inverseBindMatrices");
        let matrices = skin.inverse_bind_matrices.map(|it| document.accessor(it.value(), &[Type::Mat4], &place));
        let (matrices, needed) = (matrices.transpose()?, skin.joints.len());
        if let Some(found) = matrices.as_ref().map(|matrices| matrices.len()).filter(|&found| found < needed) {
            return Err(invalid(place, format_args!("there are {found} for {needed} joints")));
        }
        let joints = skin.joints.iter().enumerate().map(|(joint, node)| {
            let node = *pick(ids, node.value(), format_args!("skins[{index}].joints[{joint}]"))?;
            Ok((node, matrices.as_ref().map_or(Affine3::IDENTITY, |matrices| affine(&matrices.floats(joint)))))
        });
        model.add_skin(joints.collect::<Result<Vec<_>>>()?).at(place)
    };
    let skins = document.root.skins.iter().enumerate();
    skins
        .map(|skin| document.tolerate_with(add(skin), format_args!("meshes are drawn without skins[{}]", skin.0)))
        .collect()
}

#[derive(Deserialize)]
struct GpuInstancing {
    attributes: BTreeMap<String, usize>,
}

/// How each copy of a node's mesh hangs from it. Only GPU instancing makes more than one.
fn mounts(document: &Document, node: &json::Node, skins: &[Option<SkinId>], place: &str) -> Result<Vec<Mount>> {
    if let Some(mounts) =
        document.tolerate_with(gpu_instances(document, node, place), "the mesh is drawn once")?.flatten()
    {
        if node.skin.is_some() {
            document.warn(place, "its skin is left out, since it has GPU instances");
        }
        return Ok(mounts);
    }
    let skin = node.skin.map(|skin| pick(skins, skin.value(), format_args!("{place}.skin")));
    let skin = document.tolerate(skin.transpose())?.flatten().and_then(|skin| *skin);
    Ok(vec![skin.map_or(RIGID, Mount::Skinned)])
}

fn gpu_instances(document: &Document, node: &json::Node, place: &str) -> Result<Option<Vec<Mount>>> {
    const NAME: &str = "EXT_mesh_gpu_instancing";
    let instancing = extension::<GpuInstancing>(node.extensions.as_ref().map(|it| &it.others), NAME, place)?;
    let Some(instancing) = instancing else { return Ok(None) };
    let attributes = format!("{place}.extensions.{NAME}.attributes");
    for name in
        instancing.attributes.keys().filter(|name| !matches!(name.as_str(), "TRANSLATION" | "ROTATION" | "SCALE"))
    {
        document.warn(&attributes, format_args!("{name:?} is left out, since nothing uses it"));
    }
    let open = |name, kind| {
        let index = instancing.attributes.get(name);
        index.map(|&index| document.accessor(index, &[kind], &format!("{attributes}.{name}"))).transpose()
    };
    let lists = [open("TRANSLATION", Type::Vec3)?, open("ROTATION", Type::Vec4)?, open("SCALE", Type::Vec3)?];
    let mut counts = lists.iter().flatten().map(|list| list.len());
    let Some(count) = counts.next() else { return Ok(None) };
    if counts.any(|other| other != count) {
        return Err(invalid(attributes, "they must all have the same count"));
    }
    Budget::new("max_instances", document.options.max_instances).spend(count, 1, &attributes)?;

    let [translations, rotations, scales] = &lists;
    let mounts = (0..count).map(|index| Mount::Rigid {
        node_from_mesh: Affine3::from_scale_rotation_translation(
            scales.as_ref().map_or(Vec3::ONE, |list| list.floats(index).into()),
            unit_rotation(rotations.as_ref().map_or(Vec4::W, |list| list.floats(index).into())),
            translations.as_ref().map_or(Vec3::ZERO, |list| list.floats(index).into()),
        ),
    });
    document.budget.collect(mounts, attributes).map(Some)
}
