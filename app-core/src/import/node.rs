//! What nodes carry: meshes, with their skins and GPU instances, and lights and cameras.

use std::{collections::HashMap, f32::consts::FRAC_PI_2};

use framewright_protocol::{Camera, Color, Light, LightKind, Projection};
use glam::{Affine3, Vec3, Vec4};
use gltf::json::{self, accessor::Type, camera, extensions::scene::khr_lights_punctual as punctual};
use serde::Deserialize;

use super::{
    ImportError,
    document::Document,
    error::{At, invalid},
    hierarchy::affine,
    json::{extension, known, pick},
    options::Budget,
    primitive::Primitives,
};
use crate::model::{ModelBuilder, Mount, NodeId, SkinId, unit_rotation};

pub(super) fn attach_contents(
    document: &Document,
    ids: &[NodeId],
    meshes: &[Primitives],
    model: &mut ModelBuilder,
) -> Result<(), ImportError> {
    let skins = add_skins(document, ids, model)?;
    let instances = Budget::new("max_instances", document.options.max_instances);
    for (index, (node, &id)) in document.root.nodes.iter().zip(ids).enumerate() {
        let place = format!("nodes[{index}]");
        if let Some(mesh) = node.mesh.map(|mesh| mesh.value()) {
            let primitives = pick(meshes, mesh, format_args!("{place}.mesh"))?;
            let mounts = mounts(document, node, &skins, &place)?;
            instances.spend(mounts.len(), primitives.len(), &place)?;
            for &(mesh, material) in primitives {
                mounts.iter().try_for_each(|&mount| model.attach(id, mesh, material, mount)).at(&place)?;
            }

            let given = node.weights.as_ref().or(document.root.meshes[mesh].weights.as_ref());
            let padded = (0..model.morph_target_count(id)).map(|target| given.and_then(|it| it.get(target).copied()));
            let weights = document.budget.collect(padded.map(Option::unwrap_or_default), &place)?;
            model.set_morph_weights(id, &weights).at(&place)?;

            // Once spawned, each instance has a pose of its own, and in a capture a name too.
            let skin = node.skin.and_then(|skin| document.root.skins.get(skin.value()));
            let pose_bytes = skin.map_or(0, |skin| skin.joints.len()) * size_of::<Affine3>() + size_of_val(&*weights);
            let name_bytes = node.name.as_ref().map_or(0, String::len);
            document.budget.spend(mounts.len() * primitives.len(), pose_bytes + name_bytes, &place)?;
        }
        if let Some(light) = node.extensions.as_ref().and_then(|extensions| extensions.khr_lights_punctual.as_ref()) {
            let light = read_light(document, light.light.value(), &place);
            document.tolerate(light.and_then(|(light, place)| model.attach_light(id, light).at(place)))?;
        }
        if let Some(index) = node.camera.map(|camera| camera.value()) {
            let camera = pick(&document.root.cameras, index, format_args!("{place}.camera"))?;
            // A model is worth showing without its camera, and exporters write some that see nothing.
            let attached = projection(camera).ok_or_else(|| "it lacks the properties of its type".to_owned());
            let attached = attached.and_then(|it| model.attach_camera(id, Camera::new(it)).map_err(|e| e.to_string()));
            if let Err(problem) = attached {
                document.warn(format_args!("cameras[{index}]"), format_args!("left out, since {problem}"));
            }
        }
    }
    Ok(())
}

fn add_skins(document: &Document, ids: &[NodeId], model: &mut ModelBuilder) -> Result<Vec<SkinId>, ImportError> {
    let add = |(index, skin): (usize, &json::Skin)| {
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
        model.add_skin(joints.collect::<Result<Vec<_>, ImportError>>()?).at(place)
    };
    document.root.skins.iter().enumerate().map(add).collect()
}

#[derive(Deserialize)]
struct GpuInstancing {
    attributes: HashMap<String, usize>,
}

/// How each copy of a node's mesh hangs from it. Only GPU instancing makes more than one.
fn mounts(document: &Document, node: &json::Node, skins: &[SkinId], place: &str) -> Result<Vec<Mount>, ImportError> {
    const NAME: &str = "EXT_mesh_gpu_instancing";
    let instancing = extension::<GpuInstancing>(node.extensions.as_ref().map(|it| &it.others), NAME, place)?;
    let Some(instancing) = instancing else { return Ok(vec![single_mount(node, skins, place)?]) };
    let attributes = format!("{place}.extensions.{NAME}.attributes");
    let open = |name, kind| {
        let index = instancing.attributes.get(name);
        index.map(|&index| document.accessor(index, &[kind], &format!("{attributes}.{name}"))).transpose()
    };
    let lists = [open("TRANSLATION", Type::Vec3)?, open("ROTATION", Type::Vec4)?, open("SCALE", Type::Vec3)?];
    let mut counts = lists.iter().flatten().map(|list| list.len());
    let Some(count) = counts.next() else { return Ok(vec![single_mount(node, skins, place)?]) };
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
    document.budget.collect(mounts, attributes)
}

fn single_mount(node: &json::Node, skins: &[SkinId], place: &str) -> Result<Mount, ImportError> {
    Ok(match node.skin {
        Some(skin) => Mount::Skinned(*pick(skins, skin.value(), format_args!("{place}.skin"))?),
        None => Mount::Rigid { node_from_mesh: Affine3::IDENTITY },
    })
}

/// The light that the node at `place` names, and the light's own place.
fn read_light(document: &Document, index: usize, place: &str) -> Result<(Light, String), ImportError> {
    let all = document.root.extensions.as_ref().and_then(|extensions| extensions.khr_lights_punctual.as_ref());
    let all = all.map_or(&[][..], |all| &all.lights);
    let source = pick(all, index, format_args!("{place}.extensions.KHR_lights_punctual.light"))?;
    let place = format!("extensions.KHR_lights_punctual.lights[{index}]");

    let [red, green, blue] = source.color.map(|amount| amount.max(0.0));
    let mut light = Light::point(Vec3::ZERO, source.intensity.max(0.0)).with_color(Color::linear(red, green, blue));
    // Exporters write zero for "no range".
    light.range = source.range.filter(|&range| range > 0.0 && range.is_normal());
    light.kind = match known(&source.type_, format_args!("{place}.type"))? {
        punctual::Type::Directional => LightKind::Directional,
        punctual::Type::Point => LightKind::Point,
        punctual::Type::Spot => {
            let (inner, outer) =
                source.spot.as_ref().map_or((0.0, FRAC_PI_2 / 2.0), |it| (it.inner_cone_angle, it.outer_cone_angle));
            let outer_angle = outer.clamp(0.0, FRAC_PI_2);
            LightKind::Spot { inner_angle: inner.clamp(0.0, outer_angle), outer_angle }
        }
    };
    Ok((light, place))
}

fn projection(camera: &json::Camera) -> Option<Projection> {
    Some(match known(&camera.type_, "").ok()? {
        camera::Type::Perspective => {
            let lens = camera.perspective.as_ref()?;
            Projection::Perspective { fov_y: lens.yfov, near: lens.znear, far: lens.zfar.unwrap_or(f32::INFINITY) }
        }
        camera::Type::Orthographic => {
            let lens = camera.orthographic.as_ref()?;
            Projection::Orthographic { height: 2.0 * lens.ymag.abs(), near: lens.znear, far: lens.zfar }
        }
    })
}
