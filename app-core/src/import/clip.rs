//! Animations.

use std::{collections::HashMap, sync::Arc};

use glam::{Quat, Vec3};
use gltf::json::{self, accessor::Type, animation};
use serde_json::Value;

use super::{
    ImportError, Result,
    container::NO_INDEX,
    document::Document,
    error::{At, invalid},
    json::{known, pick},
};
use crate::model::{Channel, Interpolation, Keys, ModelBuilder, NodeId};

const POINTERS: &str = "KHR_animation_pointer";

/// What a channel can move.
#[derive(Clone, Copy, PartialEq)]
enum Property {
    Translation,
    Rotation,
    Scale,
    Weights,
    Visible,
}

/// Why a channel is left out.
enum Loss {
    /// The file may have it, but a model cannot. Even a strict import carries on.
    Unsupported(ImportError),
    BrokenObjects(ImportError),
}

impl From<ImportError> for Loss {
    fn from(fault: ImportError) -> Self {
        Self::BrokenObjects(fault)
    }
}

/// Every animation keeps its index, however many channels it loses.
pub(super) fn add_animations(document: &Document, nodes: &[NodeId], model: &mut ModelBuilder) -> Result<()> {
    let mut reader = ClipReader { document, nodes, times: HashMap::new() };
    let needs_pointers = document.root.extensions_required.iter().any(|name| name == POINTERS);
    for (index, source) in document.root.animations.iter().enumerate() {
        // One mistake can spoil hundreds of channels, so the first of each kind speaks for the rest.
        let (mut channels, mut losses) = (Vec::new(), [(0, None), (0, None)]);
        for number in 0..source.channels.len() {
            let ((count, first), cause) = match reader.channel(model, index, number) {
                Ok(channel) => {
                    channels.push(channel);
                    continue;
                }
                Err(Loss::Unsupported(cause)) if !needs_pointers => (&mut losses[0], cause),
                Err(Loss::Unsupported(fault) | Loss::BrokenObjects(fault)) => {
                    (&mut losses[1], document.warnings.allow(fault)?)
                }
            };
            *count += 1;
            first.get_or_insert(cause);
        }
        let (name, all) = (source.name.clone().unwrap_or_default(), source.channels.len());
        for (count, cause) in losses.into_iter().filter_map(|(count, first)| Some((count, first?))) {
            document.warnings.add(format_args!(
                "{cause}; animations[{index}] ({name:?}) plays without {count} of its {all} channels"
            ));
        }
        model.add_checked_animation(name, channels);
    }
    Ok(())
}

struct ClipReader<'a> {
    document: &'a Document<'a>,
    nodes: &'a [NodeId],
    /// By accessor.
    times: HashMap<usize, Arc<[f32]>>,
}

impl ClipReader<'_> {
    fn channel(&mut self, model: &ModelBuilder, index: usize, number: usize) -> Result<Channel, Loss> {
        let (document, place) = (self.document, format!("animations[{index}].channels[{number}]"));
        let (node, property) = target(&document.raw_animations[index]["channels"][number]["target"], &place)?;
        let node = *pick(self.nodes, node, format_args!("{place}.target.node"))?;
        if property == Property::Weights && model.morph_target_count(node) == 0 {
            return Err(Loss::Unsupported(invalid(place, "it moves the weights of a node with no morph targets")));
        }
        let source = &document.root.animations[index];
        let sampler = source.channels[number].sampler.value();
        let (sampler, place) = (
            pick(&source.samplers, sampler, format_args!("{place}.sampler"))?,
            format!("animations[{index}].samplers[{sampler}]"),
        );
        let (seconds, keys) =
            (self.seconds(sampler.input.value(), &place)?, keys(document, property, sampler, &place)?);
        let interpolation = match known(&sampler.interpolation, format_args!("{place}.interpolation"))? {
            animation::Interpolation::Linear if property != Property::Visible => Interpolation::Linear,
            animation::Interpolation::Step | animation::Interpolation::Linear => Interpolation::Step,
            animation::Interpolation::CubicSpline => Interpolation::Cubic,
        };
        let (count, checked) = (seconds.len(), model.check_channel(Channel::new(node, interpolation, seconds, keys)));
        if checked.is_err() {
            // Its times were looked through, and no values of that number have paid for it.
            document.budget.spend(count, size_of::<f32>(), &place)?;
        }
        Ok(checked.at(place)?)
    }

    fn seconds(&mut self, input: usize, place: &str) -> Result<Arc<[f32]>> {
        if let Some(known) = self.times.get(&input) {
            return Ok(Arc::clone(known));
        }
        let seconds = self.document.accessor(input, &[Type::Scalar], &format!("{place}.input"))?;
        let seconds = self.document.budget.collect(seconds.iter().map(|[time]| time), place)?;
        Ok(Arc::clone(self.times.entry(input).or_insert(seconds.into())))
    }
}

/// The node and the property that the channel at `place` moves, from its `target` as the file has it.
fn target(target: &Value, place: &str) -> Result<(usize, Property), Loss> {
    let pointer = target["extensions"][POINTERS]["pointer"].as_str();
    let path = pointer.or(target["path"].as_str()).unwrap_or_default();
    let unsupported = || Loss::Unsupported(invalid(place, format_args!("it moves {path:?}, which cannot be animated")));
    let (node, path) = match pointer {
        Some(pointer) => {
            let (node, path) =
                pointer.strip_prefix("/nodes/").and_then(|it| it.split_once('/')).ok_or_else(unsupported)?;
            (node.parse().map_err(|_| unsupported())?, path)
        }
        None => (target["node"].as_u64().map_or(NO_INDEX, |node| node as usize), path),
    };
    let property = match path {
        "translation" => Property::Translation,
        "rotation" => Property::Rotation,
        "scale" => Property::Scale,
        "weights" => Property::Weights,
        "extensions/KHR_node_visibility/visible" => Property::Visible,
        _ => return Err(unsupported()),
    };
    if node == NO_INDEX { Err(Loss::Unsupported(invalid(place, "it names no node"))) } else { Ok((node, property)) }
}

fn keys(document: &Document, property: Property, sampler: &json::animation::Sampler, place: &str) -> Result<Keys> {
    let budget = &document.budget;
    let output = |kind| document.accessor(sampler.output.value(), &[kind], &format!("{place}.output"));
    Ok(match property {
        Property::Translation => Keys::Translation(budget.collect(output(Type::Vec3)?.iter().map(Vec3::from), place)?),
        Property::Scale => Keys::Scale(budget.collect(output(Type::Vec3)?.iter().map(Vec3::from), place)?),
        Property::Rotation => {
            Keys::Rotation(budget.collect(output(Type::Vec4)?.normalized().iter().map(Quat::from_array), place)?)
        }
        Property::Weights => {
            Keys::MorphWeights(budget.collect(output(Type::Scalar)?.normalized().iter().map(|[it]| it), place)?)
        }
        Property::Visible => Keys::Visible(budget.collect(output(Type::Scalar)?.iter().map(|[it]| it != 0.0), place)?),
    })
}
