//! Meshes: each of glTF's primitives becomes one mesh, as a list of triangles, lines or points.

use std::collections::HashMap;

use framewright_protocol::{MaterialHandle, Mesh, MeshHandle};
use glam::{Vec2, Vec3, Vec4};
use gltf::json::{
    accessor::Type,
    mesh::{Primitive, Semantic},
};

use super::{
    ImportError,
    document::Document,
    error::At,
    geometry::Source,
    material::{Materials, Needs},
    tangents,
    vertices::Vertices,
};
use crate::model::ModelBuilder;

/// What one of the file's meshes is made of.
pub(super) type Primitives = Vec<(MeshHandle, MaterialHandle)>;

pub(super) fn add_meshes(
    document: &Document,
    materials: &Materials,
    model: &mut ModelBuilder,
) -> Result<Vec<Primitives>, ImportError> {
    // Files repeat a primitive to give it another material. Sharing the mesh saves memory and draw calls.
    let mut added: HashMap<(String, Needs), Option<MeshHandle>> = HashMap::new();
    let mut meshes = Vec::new();
    for (index, source) in document.root.meshes.iter().enumerate() {
        let mut primitives = Primitives::new();
        for (number, primitive) in source.primitives.iter().enumerate() {
            let place = format!("meshes[{index}].primitives[{number}]");
            let (material, needs) = materials[&primitive.material.map(|index| index.value())];
            let geometry = (format!("{:?}", Primitive { material: None, ..primitive.clone() }), needs);
            let mesh = match added.get(&geometry) {
                Some(&known) => known,
                None => {
                    let mesh = read_mesh(document, primitive, needs, &place)?;
                    let mesh = mesh.map(|mesh| model.add_mesh(mesh)).transpose().at(&place)?;
                    if let (Some(mesh), Some(name)) = (mesh, source.name.as_ref().filter(|name| !name.is_empty())) {
                        let name = if source.primitives.len() > 1 { format!("{name}[{number}]") } else { name.clone() };
                        document.budget.spend(name.len(), 1, &place)?;
                        model.set_name(mesh, Some(&name)).at(&place)?;
                    }
                    *added.entry(geometry).or_insert(mesh)
                }
            };
            match mesh {
                Some(mesh) => primitives.push((mesh, material)),
                None => document.warn(place, "left out, since it has nothing to draw"),
            }
        }
        meshes.push(primitives);
    }
    Ok(meshes)
}

fn read_mesh(
    document: &Document,
    primitive: &Primitive,
    needs: Needs,
    place: &str,
) -> Result<Option<Mesh>, ImportError> {
    let source = Source::open(document, primitive, place)?;
    let Some(positions) = source.attribute(Semantic::Positions, &[Type::Vec3])? else { return Ok(None) };
    let (topology, mut indices) = source.indices(positions.len())?;
    if indices.is_empty() {
        return Ok(None);
    }
    let vertices = Vertices::named_by(&mut indices, &source, positions.len());

    let mut mesh = Mesh::new(vertices.read(&positions, "POSITION", Vec3::from)?, indices).with_topology(topology);
    // Exporters leave zeros and NaNs in these wherever a triangle has no area, and so is never seen.
    mesh.normals = vertices.fractions(Semantic::Normals, &[Type::Vec3], |it| Vec3::from(it).normalize_or(Vec3::Y))?;
    if !mesh.normals.is_empty() {
        let unit = |[x, y, z, w]: [f32; 4]| tangents::encode(Vec3::new(x, y, z), w >= 0.0);
        mesh.tangents = vertices.fractions(Semantic::Tangents, &[Type::Vec4], unit)?;
    }
    for (set, uvs) in needs.uv_sets.into_iter().zip([&mut mesh.uvs, &mut mesh.second_uvs]) {
        if let Some(stored) = source.attribute(Semantic::TexCoords(set), &[Type::Vec2])? {
            let finite = |uv: [f32; 2]| Vec2::from(uv.map(|number| if number.is_finite() { number } else { 0.0 }));
            *uvs = vertices.read(&stored, &format!("TEXCOORD_{set}"), finite)?;
        }
    }
    let in_range = |rgba| Vec4::from(rgba).clamp(Vec4::ZERO, Vec4::ONE).to_array();
    mesh.colors = vertices.fractions(Semantic::Colors(0), &[Type::Vec3, Type::Vec4], in_range)?;
    (mesh.joints, mesh.joint_weights) = vertices.influences()?.into_iter().unzip();
    mesh.morph_targets = vertices.morph_targets(&mesh)?;

    if let Some(uv_set) = needs.tangents.filter(|_| mesh.tangents.is_empty()) {
        tangents::generate(&mut mesh, uv_set, document, place)?;
    }
    Ok(Some(mesh))
}
