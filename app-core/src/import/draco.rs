//! Draco compression, which packs a primitive.

use std::collections::HashMap;

use draco_core::{DataType, DecodeLimits, DecoderBuffer, MeshDecoder, PointIndex};
use gltf::json::{
    accessor::{ComponentType, Type},
    mesh::Primitive,
};
use serde::Deserialize;

use super::{
    Result,
    accessor::{Elements, Format},
    document::Document,
    error::{At, invalid},
    json::extension,
};

/// A regular grid, the best case, stays well below this.
const MAX_DRACO_FACES_PER_BYTE: u64 = 1024;
/// Roughly what the decoder's own tables take.
const DRACO_BYTES_PER_FACE: u64 = 128;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct DracoExtension {
    buffer_view: usize,
    attributes: HashMap<String, u32>,
}

/// A primitive's geometry, decoded from Draco.
pub(super) struct Draco {
    mesh: draco_core::Mesh,
    attribute_ids: HashMap<String, u32>,
}

impl Draco {
    /// Decodes the primitive at `place`, if it is compressed.
    pub fn decode(document: &Document, primitive: &Primitive, place: &str) -> Result<Option<Self>> {
        const NAME: &str = "KHR_draco_mesh_compression";
        let extensions = primitive.extensions.as_ref().map(|extensions| &extensions.others);
        let Some(packed) = extension::<DracoExtension>(extensions, NAME, place)? else { return Ok(None) };
        let place = format!("{place}.extensions.{NAME}");
        let (source, _) = document.view(packed.buffer_view, format_args!("{place}.bufferView"))?;

        let left = document.budget.left();
        let max_faces = (source.len() as u64 * MAX_DRACO_FACES_PER_BYTE).min(left / DRACO_BYTES_PER_FACE);
        let limits = DecodeLimits::default()
            .with_max_faces(max_faces)
            .with_max_points(3 * max_faces)
            .with_max_decoded_bytes(left);
        let mut mesh = draco_core::Mesh::new();
        document.attempt(&format!("bufferViews[{}]", packed.buffer_view), || {
            MeshDecoder::new()
                .decode(&mut DecoderBuffer::new(source).with_limits(limits), &mut mesh)
                .map_err(|error| invalid(&place, format_args!("its data cannot be decoded: {error}")))
        })?;
        document.budget.spend(mesh.num_faces(), size_of::<[u32; 3]>(), &place)?;
        Ok(Some(Self { mesh, attribute_ids: packed.attributes }))
    }

    /// A triangle list.
    pub fn indices(&self) -> Vec<u32> {
        self.mesh.faces().as_flattened().iter().map(|point| point.0).collect()
    }

    /// The attribute called `name`, unless it is stored uncompressed.
    pub fn attribute(
        &self,
        document: &Document,
        name: &str,
        types: &[Type],
        normalized: bool,
        place: &str,
    ) -> Result<Option<Elements<'static>>> {
        let Some(&id) = self.attribute_ids.get(name) else { return Ok(None) };
        let attribute = self.mesh.attribute_by_unique_id(id).ok_or("the Draco data lacks it").at(place)?;
        let component = match attribute.data_type() {
            DataType::Int8 => ComponentType::I8,
            DataType::Uint8 => ComponentType::U8,
            DataType::Int16 => ComponentType::I16,
            DataType::Uint16 => ComponentType::U16,
            DataType::Uint32 => ComponentType::U32,
            DataType::Float32 => ComponentType::F32,
            other => return Err(invalid(place, format_args!("glTF has no components of Draco's type {other:?}"))),
        };
        let width = usize::from(attribute.num_components());
        if !types.iter().any(|kind| kind.multiplicity() == width) {
            return Err(invalid(place, format_args!("it has {width} components, and must be one of {types:?}")));
        }

        let (format, points) = (Format { component, width, normalized }, self.mesh.num_points());
        document.budget.spend(points, format.size(), place)?;
        let mut bytes = Vec::new();
        for point in 0..points {
            let index = attribute.mapped_index(PointIndex(point as u32)).0 as usize;
            let rest = attribute.buffer().data().get(index.saturating_mul(attribute.byte_stride() as usize)..);
            let value = rest.and_then(|rest| rest.get(..format.size()));
            bytes.extend_from_slice(value.ok_or("the Draco data has too few values").at(place)?);
        }
        Ok(Some(Elements::packed(bytes, format)))
    }
}
