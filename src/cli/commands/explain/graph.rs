//! A render graph with one thing left out.

use framewright::graph::{BufferFormat, Graph, GraphError, Stage};

/// Whatever read the stage reads its source instead: that of its input of the same name, or else of its first.
pub fn without_stage(graph: &Graph, name: &str) -> Result<Graph, GraphError> {
    let feeds = || graph.connections().filter(|(_, (reader, _))| *reader == name);
    let source_for = |port| feeds().find(|(_, (_, input))| *input == port).or_else(|| feeds().next());
    let connections = graph
        .connections()
        .filter(|(_, (reader, _))| *reader != name)
        .filter_map(|(output, input)| Some((if output.0 == name { source_for(output.1)?.0 } else { output }, input)));
    build(graph.stages().iter().filter(|stage| stage.name() != name).cloned(), connections)
}

/// The most samples per pixel that a stage writes.
pub fn samples(graph: &Graph) -> u32 {
    graph.stages().iter().flat_map(Stage::outputs).filter_map(|port| port.format.samples).max().unwrap_or(1)
}

pub fn without_msaa(graph: &Graph) -> Result<Graph, GraphError> {
    let single_sampled = |stage: &Stage| {
        let ports = stage.outputs().iter().filter(|port| port.format.samples.is_some());
        ports.fold(stage.clone(), |stage, port| stage.with_output(&port.name, BufferFormat::ANY.with_samples(1)))
    };
    build(graph.stages().iter().map(single_sampled), graph.connections())
}

fn build<'a>(
    mut stages: impl Iterator<Item = Stage>,
    mut connections: impl Iterator<Item = ((&'a str, &'a str), (&'a str, &'a str))>,
) -> Result<Graph, GraphError> {
    let mut graph = Graph::empty();
    stages.try_for_each(|stage| graph.add(stage))?;
    connections.try_for_each(|(output, input)| graph.connect_ports(output, input))?;
    Ok(graph)
}

#[cfg(test)]
mod tests {
    use framewright::graph::Effects;

    use super::*;

    #[test]
    fn a_chain_without_an_effect_is_the_chain_that_never_had_it() {
        let graph = |effects: Effects| effects.graph().unwrap();
        let fxaa = Effects::default().with_msaa(4).with_fxaa();
        let without_bloom = without_stage(&graph(fxaa.with_bloom()), "bloom").unwrap();
        assert_eq!(without_bloom, graph(fxaa));
        assert_eq!([samples(&without_bloom), samples(&without_msaa(&without_bloom).unwrap())], [4, 1]);
    }
}
