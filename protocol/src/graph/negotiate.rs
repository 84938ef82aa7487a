//! Settles the format of each output's buffer.
//!
//! What the ports state travels upstream, from readers to writers. What is still open then travels
//! downstream, from a stage's input to its output of the same name. Only the first pass can fail,
//! so dropping a stage or a connection never makes a graph invalid.

use super::{
    Graph, PortId,
    error::GraphError,
    format::{BufferFormat, Channels, ResolvedFormat, TexelType},
    position,
};
use crate::describe::Filter;

/// For each stage of the graph, the format of each output. Stages that are not in `order` get none.
pub(super) fn formats(graph: &Graph, order: &[usize]) -> Result<Vec<Vec<ResolvedFormat>>, GraphError> {
    let mut agreed = vec![Vec::new(); graph.stages.len()];
    for &stage in order.iter().rev() {
        agreed[stage] = agree_on_outputs(graph, stage, order, &agreed)?;
    }

    let mut resolved = vec![Vec::<ResolvedFormat>::new(); graph.stages.len()];
    for &stage in order {
        let fill = |(output, agreed): (PortId, &BufferFormat)| {
            let namesake = position(&graph.stages[stage].inputs, &graph.output(output).name);
            let source = namesake.and_then(|port| graph.source(PortId { stage, port }));
            (*agreed, source.map(|source| resolved[source.stage][source.port]))
        };
        let mut outputs: Vec<_> = graph.outputs_of(stage).zip(&agreed[stage]).map(fill).collect();
        if draws_with_depth(graph, stage) {
            let inherited = outputs.iter().find_map(|(_, source)| source.map(|source| source.scale));
            outputs.iter_mut().for_each(|(format, _)| format.scale = format.scale.or(inherited));
        }
        resolved[stage] = outputs.into_iter().map(|(format, source)| fill_in(format, source)).collect();
    }
    Ok(resolved)
}

/// Merges what each output of `stage` states with what its readers do. Their own outputs are in `agreed`.
fn agree_on_outputs(
    graph: &Graph,
    stage: usize,
    order: &[usize],
    agreed: &[Vec<BufferFormat>],
) -> Result<Vec<BufferFormat>, GraphError> {
    let mut formats: Vec<_> = graph.stages[stage].outputs.iter().map(|port| port.format).collect();
    let share =
        |formats: &mut [BufferFormat]| if draws_with_depth(graph, stage) { share_pass(formats) } else { Ok(()) };
    share(&mut formats).map_err(|(port, reason)| GraphError::BadPort {
        port: graph.output_name(PortId { stage, port }),
        reason: reason.to_owned(),
    })?;

    for output in graph.outputs_of(stage) {
        let stated = graph.output(output).format;
        let mut wants_range = false;
        for input in graph.readers(output, order) {
            let mismatch = |reason| GraphError::Mismatch {
                output: graph.output_name(output),
                input: graph.input_name(input),
                reason,
            };
            let mut wanted = graph.input(input).format;
            let is_open_color = |id: PortId, format: BufferFormat| {
                graph.stages[id.stage].operation.is_built_in() && format.texel.is_none()
            };
            let reads_color = is_open_color(input, wanted);
            if reads_color || is_open_color(output, stated) {
                let texel = if reads_color { formats[output.port].texel } else { wanted.texel };
                if let Some(texel) = texel.filter(|texel| !texel.is_filterable()) {
                    return Err(mismatch(format!("one end is an 8-bit or 16-bit colour, and the other is {texel}")));
                }
                wanted.filter = Some(Filter::Linear);
            }
            formats[output.port] = merge(formats[output.port], stated, wanted).map_err(mismatch)?;
            share(&mut formats).map_err(|(_, reason)| mismatch(reason.to_owned()))?;
            wants_range |= passes_on_range(graph, input, agreed);
        }
        let format = &mut formats[output.port];
        if wants_range && format.texel.is_none_or(TexelType::is_filterable) {
            format.texel = Some(TexelType::Float16);
        }
        // While merging, the filter only recorded whether some reader needs one.
        format.filter = stated.filter;
    }
    Ok(formats)
}

/// Whether an input of an open type goes on to an output of 16-bit floats. Otherwise a stage placed
/// between the scene and tone mapping would clip the highlights.
fn passes_on_range(graph: &Graph, input: PortId, agreed: &[Vec<BufferFormat>]) -> bool {
    let namesake = position(&graph.stages[input.stage].outputs, &graph.input(input).name);
    graph.input(input).format.texel.is_none()
        && namesake.is_some_and(|port| agreed[input.stage][port].texel == Some(TexelType::Float16))
}

/// Adds what one reader `wants` to what is `known` of a buffer, whose writer `stated` a part of that.
fn merge(known: BufferFormat, stated: BufferFormat, wants: BufferFormat) -> Result<BufferFormat, String> {
    let mut merged = known.or(wants);
    if let Some((has, wants)) = known.texel.zip(wants.texel) {
        merged.texel =
            Some(has.widened(wants).ok_or_else(|| format!("the buffer is {has}, and the input is {wants}"))?);
    }
    if let Some((has, wants)) = stated.channels.zip(wants.channels).filter(|(has, wants)| has < wants) {
        return Err(format!("the buffer has the channels {has}, and the input needs {wants}"));
    }
    merged.channels = known.channels.max(wants.channels);
    if merged.texel == Some(TexelType::Srgb8) {
        merged.channels = stated.channels.or(Some(Channels::Rgba));
    }
    if let Some((has, wants)) = known.scale.zip(wants.scale).filter(|(has, wants)| has != wants) {
        return Err(format!("the buffer has a scale of {has}, and the input needs {wants}"));
    }
    // Any buffer can be resolved to one sample, so a reader of one leaves the count open.
    let wanted_samples = wants.samples.filter(|&samples| samples > 1);
    if let Some((has, wants)) = known.samples.zip(wanted_samples).filter(|(has, wants)| has != wants) {
        return Err(format!("the buffer's sample count is {has}, and the input needs {wants}"));
    }
    merged.samples = known.samples.or(wanted_samples);
    if wants.filter == Some(Filter::Linear) {
        merged.filter = wants.filter;
    }
    merged.flaw().map_or(Ok(merged), |flaw| Err(flaw.to_owned()))
}

fn draws_with_depth(graph: &Graph, stage: usize) -> bool {
    graph.stages[stage].outputs.iter().any(|port| port.format.texel == Some(TexelType::Depth32))
}

/// Gives outputs that are drawn with one depth buffer one scale and one sample count. The error
/// has the output that differs.
fn share_pass(formats: &mut [BufferFormat]) -> Result<(), (usize, &'static str)> {
    let scale = formats.iter().find_map(|format| format.scale);
    let samples = formats.iter().filter(|format| format.can_be_multisampled()).find_map(|format| format.samples);
    for (port, format) in formats.iter_mut().enumerate() {
        format.scale = format.scale.or(scale);
        if format.scale != scale {
            return Err((port, "outputs that share a depth buffer must have one scale"));
        }
        if format.can_be_multisampled() {
            format.samples = format.samples.or(samples);
            if format.samples != samples {
                return Err((port, "outputs that share a depth buffer must have one sample count"));
            }
        }
    }
    Ok(())
}

/// `source` is the buffer that the stage's input of the same name reads.
fn fill_in(format: BufferFormat, source: Option<ResolvedFormat>) -> ResolvedFormat {
    let inherited = source.map(|source| source.texel).filter(|texel| texel.is_filterable());
    let mut texel = format.texel.or(inherited).unwrap_or(TexelType::Srgb8);
    let mut channels =
        format.channels.unwrap_or(if texel == TexelType::Depth32 { Channels::R } else { Channels::Rgba });
    if texel == TexelType::Srgb8 && (format.storage || channels < Channels::Rgba) {
        texel = TexelType::Float16;
    }
    // Every device can store to four channels of any other type, and to one channel of 32 bits.
    if format.storage && (texel.is_filterable() || channels == Channels::Rg) {
        channels = Channels::Rgba;
    }
    ResolvedFormat {
        channels,
        texel,
        samples: format.samples.unwrap_or(1),
        scale: format.scale.or(source.map(|source| source.scale)).unwrap_or(1.0),
        mipmaps: format.mipmaps,
        storage: format.storage,
    }
}
