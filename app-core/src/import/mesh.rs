//! The file's meshes, as the meshes and materials of a model.

use std::collections::{HashMap, HashSet};

use framewright_protocol::{MaterialHandle, MeshHandle};
use serde_json::Value;

use super::{
    ImportError, Result,
    document::Document,
    error::At,
    json::pick,
    material::{ImportedMaterials, Needs},
    primitive::read_mesh,
    variants::{self, Paints},
};
use crate::model::{ModelBuilder, VariantMappings};

/// What one of the file's meshes is made of.
pub(super) type Primitives = Vec<(MeshHandle, MaterialHandle, Option<VariantMappings>)>;

pub(super) fn add_meshes(
    document: &Document,
    materials: &ImportedMaterials,
    model: &mut ModelBuilder,
) -> Result<Vec<Primitives>> {
    let variants = variants::names(document)?;
    let (geometries, added, unread) = Default::default();
    let mut reader =
        MeshReader { document, materials, variants: &variants, model, geometries, added, unread, first_fault: None };
    let mut meshes = Vec::new();
    for (index, source) in document.root.meshes.iter().enumerate() {
        let primitives = (0..source.primitives.len()).filter_map(|number| reader.add(index, number).transpose());
        meshes.push(primitives.collect::<Result<Primitives, _>>()?);
    }
    // With nothing left to draw, the file is more than slightly wrong.
    if !meshes.is_empty()
        && meshes.iter().all(Vec::is_empty)
        && let Some(fault) = reader.first_fault.or_else(|| document.warnings.take_first_excused())
    {
        return Err(fault);
    }
    model.set_variants(variants);
    Ok(meshes)
}

struct MeshReader<'a> {
    document: &'a Document<'a>,
    materials: &'a ImportedMaterials,
    variants: &'a [String],
    model: &'a mut ModelBuilder,
    /// A number for each distinct primitive. Files repeat one to give it another material, and sharing the mesh
    /// saves memory and draw calls.
    geometries: HashMap<String, usize>,
    added: HashMap<(usize, Needs), Option<MeshHandle>>,
    /// The attributes that have had their warning.
    unread: HashSet<&'a str>,
    first_fault: Option<ImportError>,
}

impl<'a> MeshReader<'a> {
    fn add(
        &mut self,
        index: usize,
        number: usize,
    ) -> Result<Option<(MeshHandle, MaterialHandle, Option<VariantMappings>)>> {
        let (document, place) = (self.document, format!("meshes[{index}].primitives[{number}]"));
        let paints = Paints::of(document, &document.root.meshes[index].primitives[number], &place)?;
        let (raw, next) = (&document.raw_meshes[index]["primitives"][number], self.geometries.len());
        let geometry = *self.geometries.entry(without_materials(raw)).or_insert(next);
        self.warn_of_unread(raw, &paints, &place);

        let (material, needs) = self.materials[&paints.own];
        let Some(mesh) = self.mesh(geometry, needs, [index, number], &place)? else { return Ok(None) };
        let mut mappings = Vec::new();
        for (material, variants) in paints.others {
            let (material, needs) = self.materials[&Some(material)];
            let mesh = self.mesh(geometry, needs, [index, number], &place)?.unwrap_or(mesh);
            for variant in variants {
                let found = pick(self.variants, variant, format_args!("{place}.extensions.{}", variants::NAME));
                mappings.extend(document.tolerate(found)?.map(|_| (variant, mesh, material)));
            }
        }
        Ok(Some((mesh, material, (!mappings.is_empty()).then(|| mappings.into()))))
    }

    fn mesh(
        &mut self,
        geometry: usize,
        needs: Needs,
        [index, number]: [usize; 2],
        place: &str,
    ) -> Result<Option<MeshHandle>> {
        let (document, source) = (self.document, &self.document.root.meshes[index]);
        if let Some(&known) = self.added.get(&(geometry, needs)) {
            if known.is_none() {
                document.warn(place, "left out, like the primitive that it repeats");
            }
            return Ok(known);
        }
        let name = source.name.as_deref().filter(|name| !name.is_empty());
        let name = name.map(|name| if source.primitives.len() > 1 { format!("{name}[{number}]") } else { name.into() });
        document.budget.spend(name.as_ref().map_or(0, String::len), 1, place)?;

        let targets = &document.raw_meshes[index]["primitives"][number]["targets"];
        let mesh = read_mesh(document, &source.primitives[number], targets, needs, place);
        let mesh = match mesh.and_then(|mesh| mesh.map(|mesh| self.model.add_mesh(mesh)).transpose().at(place)) {
            Ok(Some(mesh)) => self.model.set_name(mesh, name.as_deref()).at(place).map(|()| Some(mesh))?,
            Ok(None) => {
                document.warn(place, "left out, since it has nothing to draw");
                None
            }
            Err(fault) => {
                let fault = document.warnings.allow(fault)?;
                let name = name.map(|name| format!(" ({name:?})")).unwrap_or_default();
                document.warnings.add(format_args!("{fault}; {place}{name} is left out"));
                self.first_fault.get_or_insert(fault);
                None
            }
        };
        self.added.insert((geometry, needs), mesh);
        Ok(mesh)
    }

    /// Once for each name in the file, since an exporter gives the same attributes to every primitive.
    fn warn_of_unread(&mut self, raw: &'a Value, paints: &Paints, place: &str) {
        let uv_sets: HashSet<u32> = paints.all().flat_map(|material| self.materials[&material].1.uv_sets).collect();
        let has_joints = |set: u32| (0..=set).all(|set| raw["attributes"].get(format!("JOINTS_{set}")).is_some());
        let is_read = |name: &str| match name.split_once('_').map(|(kind, set)| (kind, set.parse::<u32>())) {
            None => matches!(name, "POSITION" | "NORMAL" | "TANGENT"),
            Some(("COLOR", Ok(set))) => set == 0,
            Some(("TEXCOORD", Ok(set))) => uv_sets.contains(&set),
            Some(("JOINTS" | "WEIGHTS", Ok(set))) => has_joints(set),
            Some(_) => false,
        };
        let lists = [&raw["attributes"]].into_iter().chain(raw["targets"].as_array().into_iter().flatten());
        for name in lists.filter_map(Value::as_object).flat_map(|list| list.keys()) {
            if !is_read(name) && self.unread.insert(name) {
                self.document.warn(place, format_args!("{name:?} is left out, here and wherever else nothing uses it"));
            }
        }
    }
}

fn without_materials(primitive: &Value) -> String {
    let extensions = primitive["extensions"].as_object().into_iter().flatten();
    let extensions: Vec<_> = extensions.filter(|(name, _)| *name != variants::NAME).collect();
    format!("{:?}", (["attributes", "indices", "mode", "targets"].map(|name| &primitive[name]), extensions))
}
