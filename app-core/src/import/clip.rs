//! Animations.

use std::{collections::HashMap, sync::Arc};

use glam::{Quat, Vec3};
use gltf::json::{
    self,
    accessor::Type,
    animation::{self, Property},
    validation::Checked,
};

use super::{
    ImportError,
    container::NO_INDEX,
    document::Document,
    error::At,
    json::{known, pick},
};
use crate::model::{Channel, Interpolation, Keys, ModelBuilder, NodeId};

pub(super) fn add_animations(
    document: &Document,
    nodes: &[NodeId],
    model: &mut ModelBuilder,
) -> Result<(), ImportError> {
    let mut times = Times::new();
    for (index, source) in document.root.animations.iter().enumerate() {
        let place = format!("animations[{index}]");
        let mut channels = Vec::new();
        for (number, channel) in source.channels.iter().enumerate() {
            let own_place = format!("{place}.channels[{number}]");
            // Any other target belongs to an extension, which has had its warning.
            let (Checked::Valid(property), node @ ..NO_INDEX) = (channel.target.path, channel.target.node.value())
            else {
                continue;
            };
            let node = *pick(nodes, node, format_args!("{own_place}.target.node"))?;
            if property == Property::MorphTargetWeights && model.morph_target_count(node) == 0 {
                document.warn(own_place, "left out, since it moves the weights of a node with no morph targets");
                continue;
            }
            let sampler = pick(&source.samplers, channel.sampler.value(), format_args!("{own_place}.sampler"))?;
            let sampler_place = format!("{place}.samplers[{}]", channel.sampler.value());
            let channel = read_channel(document, node, property, sampler, &mut times, &sampler_place)?;
            channels.push(model.check_channel(channel).at(sampler_place)?);
        }
        model.add_checked_animation(source.name.clone().unwrap_or_default(), channels);
    }
    Ok(())
}

/// By accessor.
type Times = HashMap<usize, Arc<[f32]>>;

fn read_channel(
    document: &Document,
    node: NodeId,
    property: Property,
    sampler: &json::animation::Sampler,
    times: &mut Times,
    place: &str,
) -> Result<Channel, ImportError> {
    let (input, budget) = (sampler.input.value(), &document.budget);
    let seconds = match times.get(&input) {
        Some(known) => Arc::clone(known),
        None => {
            let seconds = document.accessor(input, &[Type::Scalar], &format!("{place}.input"))?;
            let seconds = budget.collect(seconds.iter().map(|[time]| time), place)?;
            Arc::clone(times.entry(input).or_insert(seconds.into()))
        }
    };
    let output = |kind| document.accessor(sampler.output.value(), &[kind], &format!("{place}.output"));
    let keys = match property {
        Property::Translation => Keys::Translation(budget.collect(output(Type::Vec3)?.iter().map(Vec3::from), place)?),
        Property::Scale => Keys::Scale(budget.collect(output(Type::Vec3)?.iter().map(Vec3::from), place)?),
        Property::Rotation => {
            Keys::Rotation(budget.collect(output(Type::Vec4)?.normalized().iter().map(Quat::from_array), place)?)
        }
        Property::MorphTargetWeights => {
            Keys::MorphWeights(budget.collect(output(Type::Scalar)?.normalized().iter().map(|[it]| it), place)?)
        }
    };
    let interpolation = match known(&sampler.interpolation, format_args!("{place}.interpolation"))? {
        animation::Interpolation::Step => Interpolation::Step,
        animation::Interpolation::Linear => Interpolation::Linear,
        animation::Interpolation::CubicSpline => Interpolation::Cubic,
    };
    Ok(Channel::new(node, interpolation, seconds, keys))
}
