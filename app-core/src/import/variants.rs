//! Which materials a primitive is drawn with: its own, and those of `KHR_materials_variants`.

use gltf::json::mesh::Primitive;
use serde::Deserialize;

use super::{
    Result,
    document::Document,
    json::{extension, pick},
};

pub(super) const NAME: &str = "KHR_materials_variants";

#[derive(Deserialize)]
struct DeclaredVariants {
    variants: Vec<VariantSchema>,
}

#[derive(Deserialize)]
struct VariantSchema {
    #[serde(default)]
    name: String,
}

#[derive(Deserialize)]
struct Mappings {
    mappings: Vec<Mapping>,
}

#[derive(Deserialize)]
struct Mapping {
    material: usize,
    variants: Vec<usize>,
}

pub(super) fn names(document: &Document) -> Result<Vec<String>> {
    let declared = extension::<DeclaredVariants>(document.root.extensions.as_ref().map(|it| &it.others), NAME, "");
    let variants = document.tolerate(declared)?.flatten().into_iter().flat_map(|declared| declared.variants);
    Ok(variants.map(|variant| variant.name).collect())
}

/// Valid indices of one primitive's materials.
pub(super) struct Paints {
    /// `None` is glTF's default material.
    pub own: Option<usize>,
    /// Each with the variants that use it, which need not exist.
    pub others: Vec<(usize, Vec<usize>)>,
}

impl Paints {
    pub fn of(document: &Document, primitive: &Primitive, place: &str) -> Result<Self> {
        let checked = |index: usize, place: String| pick(&document.root.materials, index, place).map(|_| index);
        let own = primitive.material.map(|index| checked(index.value(), format!("{place}.material")));
        let own = document.tolerate_with(own.transpose(), "the default material is used")?.flatten();

        let mappings = extension::<Mappings>(primitive.extensions.as_ref().map(|it| &it.others), NAME, place);
        let mut others = Vec::new();
        for (number, mapping) in
            document.tolerate(mappings)?.flatten().into_iter().flat_map(|it| it.mappings).enumerate()
        {
            let material = checked(mapping.material, format!("{place}.extensions.{NAME}.mappings[{number}].material"));
            others.extend(document.tolerate(material)?.map(|material| (material, mapping.variants)));
        }
        Ok(Self { own, others })
    }

    pub fn all(&self) -> impl Iterator<Item = Option<usize>> {
        [self.own].into_iter().chain(self.others.iter().map(|&(material, _)| Some(material)))
    }
}
