//! Which samples a tone mapper maps one by one.
//!
//! A pixel that is a quarter covered by fifty times white averages to more than white, and so maps to the same as one
//! that is all covered. Mapping its samples first keeps the edge smooth.

use super::{Graph, PortId, format::ResolvedFormat, stage::Operation};

/// The multisampled output that `stage` sees, if it is a tone mapper.
///
/// Bloom can lie between them, since it only adds to each pixel where it is. Any other stage may move the picture.
pub(super) fn mapped_by(graph: &Graph, formats: &[Vec<ResolvedFormat>], stage: usize) -> Option<PortId> {
    if !matches!(graph.stages[stage].operation, Operation::ToneMap(_)) {
        return None;
    }
    let (scale, mut reader) = (formats[stage][0].scale, stage);
    loop {
        let source = graph.source(PortId { stage: reader, port: 0 })?;
        let format = Some(formats[source.stage][source.port]).filter(|format| format.scale == scale)?;
        if graph.stages[source.stage].operation != Operation::Bloom {
            return (format.samples > 1).then_some(source);
        }
        reader = source.stage;
    }
}
