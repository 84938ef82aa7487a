//! Finding a primitive's attributes and indices, compressed or not.

use framewright_protocol::Topology;
use gltf::json::{
    accessor::Type,
    mesh::{Mode, Primitive, Semantic},
    validation::Checked,
};

#[cfg(feature = "gltf-compression")]
use super::draco::Draco;
use super::{ImportError, Result, accessor::Elements, document::Document, error::invalid, json::known};

/// Where a primitive's data lies: in accessors, or in a Draco stream.
pub(super) struct PrimitiveSource<'a> {
    pub document: &'a Document<'a>,
    pub primitive: &'a Primitive,
    pub place: &'a str,
    #[cfg(feature = "gltf-compression")]
    draco: Option<Draco>,
}

impl<'a> PrimitiveSource<'a> {
    pub fn open(document: &'a Document<'a>, primitive: &'a Primitive, place: &'a str) -> Result<Self> {
        Ok(Self {
            document,
            primitive,
            place,
            #[cfg(feature = "gltf-compression")]
            draco: Draco::decode(document, primitive, place)?,
        })
    }

    pub fn attribute(&self, semantic: Semantic, types: &[Type]) -> Result<Option<Elements<'a>>> {
        let name = semantic.to_string();
        let Some(index) = self.primitive.attributes.get(&Checked::Valid(semantic)) else { return Ok(None) };
        let place = format!("{}.attributes.{name}", self.place);
        #[cfg(feature = "gltf-compression")]
        if let Some(draco) = &self.draco {
            let normalized = super::json::pick(&self.document.root.accessors, index.value(), &place)?.normalized;
            if let Some(elements) = draco.attribute(self.document, &name, types, normalized, &place)? {
                return Ok(Some(elements));
            }
        }
        self.document.accessor(index.value(), types, &place).map(Some)
    }

    /// Whole primitives only, each index less than `vertices`.
    pub fn indices(&self, vertices: usize) -> Result<(Topology, Vec<u32>)> {
        let place = format!("{}.indices", self.place);
        let (mode, stored) = self.stored_indices(vertices, &place)?;
        let fault = stored.iter().position(|&index| index as usize >= vertices).map(|position| {
            let index = stored[position];
            invalid(&place, format_args!("index {index}, at {position}, is past the {vertices} vertices"))
        });
        if !matches!(mode, Mode::Points | Mode::Lines | Mode::Triangles) {
            self.document.budget.spend(stored.len(), size_of::<[u32; 3]>(), &place)?;
        }
        let (count, (topology, mut indices)) = (stored.len(), to_list(mode, stored));
        if indices.len() < count && !indices.is_empty() {
            self.document.warn(
                &place,
                format_args!("the last {} are left out, since they are too few to draw", count - indices.len()),
            );
        }
        if let Some(fault) = fault {
            self.keep_sound(topology, &mut indices, |index| index < vertices, fault)?;
        }
        Ok((topology, indices))
    }

    /// Leaves out the triangles, lines or points that `fault` has spoilt. It stands if that is all of them.
    pub fn keep_sound(
        &self,
        topology: Topology,
        indices: &mut Vec<u32>,
        is_sound: impl Fn(usize) -> bool,
        fault: ImportError,
    ) -> Result<()> {
        let (corners, shapes) = match topology {
            Topology::Points => (1, "points"),
            Topology::Lines => (2, "lines"),
            _ => (3, "triangles"),
        };
        let (all, sound) = (indices.len() / corners, indices.chunks(corners));
        *indices =
            sound.filter(|shape| shape.iter().all(|&index| is_sound(index as usize))).flatten().copied().collect();
        match indices.len() / corners {
            0 => Err(fault),
            kept => self.document.warnings.excuse(fault, format_args!("{kept} of its {all} {shapes} are drawn")),
        }
    }

    /// An attribute that the primitive can do without. It is empty if it could not be read.
    pub fn optional<T>(&self, name: &str, values: Result<Vec<T>>) -> Result<Vec<T>> {
        let outcome = format_args!("{} is drawn without its {name}", self.place);
        Ok(self.document.tolerate_with(values, outcome)?.unwrap_or_default())
    }

    fn stored_indices(&self, vertices: usize, place: &str) -> Result<(Mode, Vec<u32>)> {
        #[cfg(feature = "gltf-compression")]
        if let Some(draco) = &self.draco {
            return Ok((Mode::Triangles, draco.indices()));
        }
        let (mode, budget) = (known(&self.primitive.mode, format_args!("{}.mode", self.place))?, &self.document.budget);
        let indices = match self.primitive.indices {
            Some(index) => {
                let stored = self.document.accessor(index.value(), &[Type::Scalar], place)?.unsigned(place)?;
                budget.collect((0..stored.len()).map(|position| stored.integer(position, 0)), place)?
            }
            None => budget.collect((0..vertices).map(|index| index as u32), place)?,
        };
        Ok((mode, indices))
    }
}

/// Strips, fans and loops become lists. No modern API draws the last two, and tangents need the first unrolled.
fn to_list(mode: Mode, mut indices: Vec<u32>) -> (Topology, Vec<u32>) {
    let count = indices.len();
    match mode {
        Mode::Points => {}
        Mode::Lines => indices.truncate(count - count % 2),
        Mode::Triangles => indices.truncate(count - count % 3),
        Mode::LineStrip | Mode::LineLoop => {
            if mode == Mode::LineLoop && count > 2 {
                indices.push(indices[0]);
            }
            indices = indices.windows(2).flatten().copied().collect();
        }
        Mode::TriangleStrip => {
            // Every other triangle is turned over, so that all face the same way.
            let corners = |first: usize| [first, first + 1 + first % 2, first + 2 - first % 2];
            indices = (0..count.saturating_sub(2)).flat_map(corners).map(|corner| indices[corner]).collect();
        }
        Mode::TriangleFan => indices = (2..count).flat_map(|last| [last - 1, last, 0]).map(|it| indices[it]).collect(),
    }
    let topology = match mode {
        Mode::Points => Topology::Points,
        Mode::Lines | Mode::LineStrip | Mode::LineLoop => Topology::Lines,
        Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan => Topology::Triangles,
    };
    (topology, indices)
}
