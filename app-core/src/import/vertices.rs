//! Converting a primitive's attributes into the lists that a mesh holds.

use framewright_protocol::{Mesh, MorphTarget};
use glam::Vec3;
use gltf::json::{self, accessor::Type, mesh::Semantic};

use super::{ImportError, accessor::Elements, error::invalid, geometry::Source};

/// Reads attributes, for just the vertices that the mesh keeps.
pub(super) struct Vertices<'a> {
    source: &'a Source<'a>,
    /// How many every attribute must have.
    stored: usize,
    /// `None` keeps them all.
    kept: Option<Vec<u32>>,
}

/// The joints that move one vertex, and their weights.
type Influences = ([u16; 4], [f32; 4]);

impl<'a> Vertices<'a> {
    /// Some exporters point every primitive at one huge list of vertices. If `indices` name only a part of the
    /// `stored` ones, just those are kept, and `indices` are renumbered.
    pub fn named_by(indices: &mut [u32], source: &'a Source<'a>, stored: usize) -> Self {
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
    fn indices_into(
        &self,
        elements: &Elements,
        name: &str,
    ) -> Result<impl ExactSizeIterator<Item = usize> + use<'_>, ImportError> {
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
    ) -> Result<Vec<T>, ImportError> {
        let values = self.indices_into(elements, name)?.map(|index| convert(elements.floats(index)));
        self.source.document.budget.collect(values, self.source.place)
    }

    /// An attribute whose integer forms are always normalised. It is empty if the primitive has none.
    pub fn fractions<T, const N: usize>(
        &self,
        semantic: Semantic,
        types: &[Type],
        convert: impl Fn([f32; N]) -> T,
    ) -> Result<Vec<T>, ImportError> {
        let name = semantic.to_string();
        let elements = self.source.attribute(semantic, types)?;
        elements.map_or(Ok(Vec::new()), |elements| self.read(&elements.normalized(), &name, convert))
    }

    /// The four strongest of each vertex's joints.
    pub fn influences(&self) -> Result<Vec<Influences>, ImportError> {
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
                // A joint with no weight is passed over, since its index is often rubbish.
                for (lane, weight) in weights.into_iter().enumerate().filter(|&(_, weight)| weight > 0.0) {
                    let weakest = (0..4).min_by(|&a, &b| kept_weights[a].total_cmp(&kept_weights[b])).unwrap_or(0);
                    dropped_any |= kept_weights[weakest] > 0.0;
                    if weight > kept_weights[weakest] {
                        kept_joints[weakest] = u16::try_from(joints.integer(index, lane)).unwrap_or(u16::MAX);
                        kept_weights[weakest] = weight;
                    }
                }
            }
            if dropped_any {
                self.source.document.warn(self.source.place, "each vertex keeps only its four strongest joints");
            }
        }
        // With no weight at all, a vertex would collapse to the origin.
        all.iter_mut().filter(|(_, weights)| weights[0] == 0.0).for_each(|(_, weights)| weights[0] = 1.0);
        Ok(all)
    }

    pub fn morph_targets(&self, mesh: &Mesh) -> Result<Vec<MorphTarget>, ImportError> {
        let read_target = |(number, source): (usize, &json::mesh::MorphTarget)| {
            let offsets = |name, index: Option<json::Index<json::Accessor>>, has_base: bool| {
                let Some(index) = index.filter(|_| has_base) else { return Ok(Vec::new()) };
                let name = format!("targets[{number}].{name}");
                let place = format!("{}.{name}", self.source.place);
                self.read(&self.source.document.accessor(index.value(), &[Type::Vec3], &place)?, &name, Vec3::from)
            };
            let mut target = MorphTarget::new(offsets("POSITION", source.positions, true)?);
            target.normals = offsets("NORMAL", source.normals, !mesh.normals.is_empty())?;
            target.tangents = offsets("TANGENT", source.tangents, !mesh.tangents.is_empty())?;
            Ok(target)
        };
        self.source.primitive.targets.iter().flatten().enumerate().map(read_target).collect()
    }
}
