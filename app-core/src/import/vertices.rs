//! Converting a primitive's attributes into the lists that a mesh holds.

use std::{array, cell::Cell};

use framewright_protocol::{Mesh, MorphTarget};
use glam::{Vec2, Vec3};
use gltf::json::{accessor::Type, mesh::Semantic};
use serde_json::Value;

use super::{ImportError, Result, accessor::Elements, error::invalid, geometry::PrimitiveSource, schema};

const AS_ZERO: &str = "they are read as zero";

/// Reads attributes, for just the vertices that the mesh keeps.
pub(super) struct Vertices<'a> {
    source: &'a PrimitiveSource<'a>,
    /// How many every attribute must have.
    stored: usize,
    /// `None` keeps them all.
    kept: Option<Vec<u32>>,
}

/// The joints that move one vertex and their weights, in two sets of four. Those with a weight come first.
type Influences = ([[u16; 4]; 2], [[f32; 4]; 2]);

impl<'a> Vertices<'a> {
    /// Some exporters point every primitive at one huge list of vertices. If `indices` name only a part of the
    /// `stored` ones, just those are kept, and `indices` are renumbered.
    pub fn named_by(indices: &mut [u32], source: &'a PrimitiveSource<'a>, stored: usize) -> Self {
        let kept = (indices.len() < stored).then(|| {
            let mut kept = indices.to_vec();
            kept.sort_unstable();
            kept.dedup();
            indices.iter_mut().for_each(|index| *index = kept.partition_point(|earlier| earlier < index) as u32);
            kept
        });
        Self { source, stored, kept }
    }

    /// The index of each kept vertex in `elements`.
    fn indices_into(&self, elements: &Elements, name: &str) -> Result<impl ExactSizeIterator<Item = usize> + use<'_>> {
        let (found, stored) = (elements.len(), self.stored);
        if found != stored {
            return Err(invalid(
                self.source.place,
                format_args!("{name} has {found} elements, and POSITION has {stored}"),
            ));
        }
        let count = self.kept.as_ref().map_or(stored, Vec::len);
        Ok((0..count).map(|vertex| self.kept.as_ref().map_or(vertex, |kept| kept[vertex] as usize)))
    }

    pub fn read<T, const N: usize>(
        &self,
        elements: &Elements,
        name: &str,
        convert: impl Fn([f32; N]) -> T,
    ) -> Result<Vec<T>> {
        let values = self.indices_into(elements, name)?.map(|index| convert(elements.floats(index)));
        self.source.document.budget.collect(values, self.source.place)
    }

    /// Reads an attribute with zero for each number that is not finite, and returns the fault if there is any.
    fn finite<T, const N: usize>(
        &self,
        elements: &Elements,
        name: &str,
        convert: impl Fn([f32; N]) -> T,
    ) -> Result<(Vec<T>, Option<ImportError>)> {
        let is_sound = Cell::new(true);
        let values = self.read(elements, name, |values: [f32; N]| {
            is_sound.set(is_sound.get() & values.iter().all(|value| value.is_finite()));
            convert(values.map(|value| if value.is_finite() { value } else { 0.0 }))
        })?;
        let fault = || invalid(self.source.place, format_args!("{name} has numbers that are not finite"));
        Ok((values, (!is_sound.get()).then(fault)))
    }

    /// Reads an attribute with zero for each number that is not finite. That is too common for even a strict import to refuse.
    pub fn mended<T, const N: usize>(
        &self,
        elements: &Elements,
        name: &str,
        convert: impl Fn([f32; N]) -> T,
    ) -> Result<Vec<T>> {
        let (values, fault) = self.finite(elements, name, convert)?;
        if let Some(fault) = fault {
            self.source.document.warnings.add(format_args!("{fault}; {AS_ZERO}"));
        }
        Ok(values)
    }

    /// An attribute whose integer forms are always normalised. It is empty if the primitive has none.
    pub fn fractions<T, const N: usize>(
        &self,
        semantic: Semantic,
        types: &[Type],
        convert: impl Fn([f32; N]) -> T,
    ) -> Result<Vec<T>> {
        let name = semantic.to_string();
        let elements = self.source.attribute(semantic, types)?;
        elements.map_or(Ok(Vec::new()), |elements| self.mended(&elements.normalized(), &name, convert))
    }

    /// The eight strongest of each vertex's joints.
    pub fn influences(&self) -> Result<Vec<Influences>> {
        let mut all: Vec<Influences> = Vec::new();
        for set in 0.. {
            let Some(joints) = self.source.attribute(Semantic::Joints(set), &[Type::Vec4])? else { break };
            let weights = self.fractions(Semantic::Weights(set), &[Type::Vec4], |weights: [f32; 4]| weights)?;
            if weights.is_empty() {
                return Err(invalid(self.source.place, format_args!("it has JOINTS_{set} but no WEIGHTS_{set}")));
            }
            all.resize(weights.len(), Influences::default());
            let stored = self.indices_into(&joints, &format!("JOINTS_{set}"))?.zip(weights);
            let mut dropped_any = false;
            for ((index, weights), (kept_joints, kept_weights)) in stored.zip(&mut all) {
                let (kept_joints, kept_weights) = (kept_joints.as_flattened_mut(), kept_weights.as_flattened_mut());
                // A joint with no weight is passed over, since its index is often rubbish.
                for (lane, weight) in weights.into_iter().enumerate().filter(|&(_, weight)| weight > 0.0) {
                    let weakest = (0..8).min_by(|&a, &b| kept_weights[a].total_cmp(&kept_weights[b])).unwrap_or(0);
                    dropped_any |= kept_weights[weakest] > 0.0;
                    if weight > kept_weights[weakest] {
                        kept_joints[weakest] = u16::try_from(joints.integer(index, lane)).unwrap_or(u16::MAX);
                        kept_weights[weakest] = weight;
                    }
                }
            }
            if dropped_any {
                self.source.document.warn(self.source.place, "each vertex keeps only its eight strongest joints");
            }
        }
        // With no weight at all, a vertex would collapse to the origin.
        all.iter_mut().filter(|(_, weights)| weights[0][0] == 0.0).for_each(|(_, weights)| weights[0][0] = 1.0);
        Ok(all)
    }

    /// The offsets in `target`, as the file has it, for the attributes that `mesh` has.
    pub fn morph_target(&self, mesh: &Mesh, uv_sets: [u32; 2], target: &Value, number: usize) -> Result<MorphTarget> {
        let reader = TargetReader { vertices: self, target, number };
        let mut target = MorphTarget::new(reader.offsets("POSITION", &mesh.positions, Vec3::from)?);
        target.normals = reader.offsets("NORMAL", &mesh.normals, Vec3::from)?;
        target.tangents = reader.offsets("TANGENT", &mesh.tangents, Vec3::from)?;
        target.uvs = reader.offsets(&format!("TEXCOORD_{}", uv_sets[0]), &mesh.uvs, Vec2::from)?;
        target.second_uvs = reader.offsets(&format!("TEXCOORD_{}", uv_sets[1]), &mesh.second_uvs, Vec2::from)?;
        target.colors = reader.offsets("COLOR_0", &mesh.colors, |rgba: [f32; 4]| rgba)?;
        Ok(target)
    }
}

struct TargetReader<'a> {
    vertices: &'a Vertices<'a>,
    target: &'a Value,
    number: usize,
}

impl TargetReader<'_> {
    /// What the target adds to the attribute `base`. It is empty if that is nothing.
    fn offsets<T, B, const N: usize>(
        &self,
        attribute: &str,
        base: &[B],
        convert: impl Fn([f32; N]) -> T,
    ) -> Result<Vec<T>> {
        let Some(index) = self.target.get(attribute) else { return Ok(Vec::new()) };
        let (source, name) = (self.vertices.source, format!("targets[{}].{attribute}", self.number));
        let (document, place) = (source.document, format!("{}.{name}", source.place));
        if base.is_empty() {
            document.warn(source.place, format_args!("its targets' {attribute} is left out, since it has none itself"));
            return Ok(Vec::new());
        }
        let read = || {
            let types: &[Type] = match N {
                2 => &[Type::Vec2],
                3 => &[Type::Vec3],
                _ => &[Type::Vec3, Type::Vec4],
            };
            let elements = document.accessor(schema::deserialize(index, &place)?, types, &place)?;
            let (width, elements) = (elements.width(), if N == 4 { elements.normalized() } else { elements });
            // A colour's offset with no alpha leaves that as it is.
            let padded =
                |values: [f32; N]| convert(array::from_fn(|lane| if lane < width { values[lane] } else { 0.0 }));
            let (offsets, fault) = self.vertices.finite(&elements, &name, padded)?;
            fault.map_or(Ok(()), |fault| document.warnings.excuse(fault, AS_ZERO)).map(|()| offsets)
        };
        source.optional(&name, read())
    }
}
