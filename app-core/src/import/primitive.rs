//! Each of glTF's primitives becomes one mesh, as a list of triangles, lines or points.

use framewright_protocol::Mesh;
use glam::{Vec2, Vec3, Vec4};
use gltf::json::{
    accessor::Type,
    mesh::{Primitive, Semantic},
};
use serde_json::Value;

use super::{
    Result, document::Document, error::invalid, geometry::PrimitiveSource, material::Needs, tangents,
    vertices::Vertices,
};

/// `targets` are the primitive's, as the file has them.
pub(super) fn read_mesh(
    document: &Document,
    primitive: &Primitive,
    targets: &Value,
    needs: Needs,
    place: &str,
) -> Result<Option<Mesh>> {
    let source = PrimitiveSource::open(document, primitive, place)?;
    let Some(positions) = source.attribute(Semantic::Positions, &[Type::Vec3])? else { return Ok(None) };
    let (topology, mut indices) = source.indices(positions.len())?;
    if indices.is_empty() {
        return Ok(None);
    }
    let vertices = Vertices::named_by(&mut indices, &source, positions.len());

    let mut positions = vertices.read(&positions, "POSITION", Vec3::from)?;
    if !positions.iter().all(|position| position.is_finite()) {
        let fault = invalid(place, "the mesh's position list is not finite");
        source.keep_sound(topology, &mut indices, |index| positions[index].is_finite(), fault)?;
        // No longer drawn, they still count towards the bounds.
        let sound = positions[indices[0] as usize];
        positions.iter_mut().filter(|position| !position.is_finite()).for_each(|position| *position = sound);
    }

    let mut mesh = Mesh::new(positions, indices).with_topology(topology);
    // Exporters leave zeros and NaNs in these wherever a triangle has no area, and so is never seen.
    mesh.normals = source.optional("NORMAL", vertices.fractions(Semantic::Normals, &[Type::Vec3], Vec3::from))?;
    if !mesh.normals.is_empty() && mesh.normals.iter().all(|&normal| normal == Vec3::ZERO) {
        document.warn(place, "its normals are all zero, so it is shaded flat");
        mesh.normals = Vec::new();
    }
    mesh.normals.iter_mut().for_each(|normal| *normal = normal.normalize_or(Vec3::Y));
    if !mesh.normals.is_empty() {
        let unit = |[x, y, z, w]: [f32; 4]| tangents::encode(Vec3::new(x, y, z), w >= 0.0);
        mesh.tangents = source.optional("TANGENT", vertices.fractions(Semantic::Tangents, &[Type::Vec4], unit))?;
    }
    for (set, uvs) in needs.uv_sets.into_iter().zip([&mut mesh.uvs, &mut mesh.second_uvs]) {
        let (name, stored) = (format!("TEXCOORD_{set}"), source.attribute(Semantic::TexCoords(set), &[Type::Vec2]));
        let read = stored.and_then(|it| it.map_or(Ok(Vec::new()), |it| vertices.mended(&it, &name, Vec2::from)));
        *uvs = source.optional(&name, read)?;
    }
    let in_range = |rgba| Vec4::from(rgba).clamp(Vec4::ZERO, Vec4::ONE).to_array();
    mesh.colors =
        source.optional("COLOR_0", vertices.fractions(Semantic::Colors(0), &[Type::Vec3, Type::Vec4], in_range))?;
    let influences = source.optional("joints", vertices.influences())?;
    let set = |set: usize| influences.iter().map(|(joints, weights)| (joints[set], weights[set])).unzip();
    (mesh.joints, mesh.joint_weights) = set(0);
    if influences.iter().any(|(_, [_, more])| more[0] > 0.0) {
        (mesh.more_joints, mesh.more_joint_weights) = set(1);
    }
    for (number, target) in targets.as_array().into_iter().flatten().enumerate() {
        mesh.morph_targets.push(vertices.morph_target(&mesh, needs.uv_sets, target, number)?);
    }

    if let Some(uv_set) = needs.tangents.filter(|_| mesh.tangents.is_empty()) {
        tangents::generate(&mut mesh, uv_set, document, place)?;
    }
    Ok(Some(mesh))
}
