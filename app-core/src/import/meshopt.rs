//! meshopt compression, which packs a buffer view.

use gltf::json::buffer::View;
use meshoptimizer_rs::{Workspace, codec};
use serde::Deserialize;

use super::{Result, error::invalid, json::extension, options::Budget};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Meshopt {
    pub buffer: usize,
    #[serde(default)]
    pub byte_offset: usize,
    pub byte_length: usize,
    byte_stride: usize,
    count: usize,
    mode: MeshoptMode,
    filter: Option<MeshoptFilter>,
}

#[derive(Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum MeshoptMode {
    Attributes,
    Triangles,
    Indices,
}

#[derive(Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum MeshoptFilter {
    None,
    Octahedral,
    Quaternion,
    Exponential,
    Color,
}

impl Meshopt {
    /// How the view at `place` is packed, if it is.
    pub fn of(view: &View, place: &str) -> Result<Option<Self>> {
        let extensions = view.extensions.as_ref().map(|extensions| &extensions.others);
        let ratified = extension(extensions, "KHR_meshopt_compression", place)?;
        Ok(ratified.or(extension(extensions, "EXT_meshopt_compression", place)?))
    }

    pub fn decode(&self, source: &[u8], budget: &Budget, place: &str) -> Result<Vec<u8>> {
        let (count, stride) = (self.count, self.byte_stride);
        budget.spend(count, stride, place)?;

        // The decoder weighs the count against the length of the source before it allocates.
        let workspace = &mut Workspace::default();
        let decoded = match self.mode {
            MeshoptMode::Attributes => codec::decode_vertex_buffer(count, stride, source, workspace),
            MeshoptMode::Triangles => codec::decode_index_buffer(count, stride, source, workspace),
            MeshoptMode::Indices => codec::decode_index_sequence(count, stride, source, workspace),
        };
        let filtered = decoded.and_then(|mut bytes| {
            match self.filter {
                None | Some(MeshoptFilter::None) => {}
                Some(MeshoptFilter::Octahedral) => codec::decode_filter_oct(&mut bytes, count, stride, workspace)?,
                Some(MeshoptFilter::Quaternion) => codec::decode_filter_quat(&mut bytes, count, stride, workspace)?,
                Some(MeshoptFilter::Exponential) => codec::decode_filter_exp(&mut bytes, count, stride, workspace)?,
                Some(MeshoptFilter::Color) => codec::decode_filter_color(&mut bytes, count, stride, workspace)?,
            }
            Ok(bytes)
        });
        filtered.map_err(|error| invalid(place, format_args!("its meshopt data is damaged: {error}")))
    }
}
