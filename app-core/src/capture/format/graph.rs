//! The render graph, as a file stores it: what the app built, not the plan that it was compiled to.

use framewright_protocol::{self as live, GraphError, SceneId};
use serde::{Deserialize, Serialize};

use super::{
    Filter, Shader, Since, Value, Wrap,
    describe::blank_handle,
    lists::List,
    mirror::{Handle, Mirror, mirror_enums, mirror_structs},
};
use crate::capture::CaptureError;

/// The names of a stage and of one of its ports.
type PortName<'a> = (&'a str, &'a str);

#[derive(Serialize, Deserialize)]
pub struct Graph<'a> {
    #[serde(borrow)]
    stages: List<Stage<'a>, 256>,
    /// From an output to an input.
    connections: List<(PortName<'a>, PortName<'a>), 2048>,
}

impl<'a> Graph<'a> {
    /// `scene` is the one that it is drawn with.
    pub fn of(live: &'a live::Graph, scene: SceneId) -> Result<Self, CaptureError> {
        Ok(Self {
            stages: List::collect(live.stages().iter().map(|stage| Stage::of(stage, scene)))?,
            connections: List::collect(live.connections().map(Ok))?,
        })
    }

    /// Builds it with the calls that the app had, and so with their checks.
    pub fn live(self, scene: SceneId) -> Result<live::Graph, GraphError> {
        let mut graph = live::Graph::empty();
        self.stages.into_iter().try_for_each(|stage| graph.add(stage.live(scene)))?;
        self.connections.into_iter().try_for_each(|(output, input)| graph.connect_ports(output, input))?;
        Ok(graph)
    }
}

#[derive(Serialize, Deserialize)]
struct Stage<'a> {
    name: &'a str,
    operation: Operation<'a>,
    inputs: List<(&'a str, BufferFormat), 64>,
    outputs: List<(&'a str, BufferFormat), 64>,
    attributes: List<(&'a str, Value), 256>,
    /// `None` for a texture of another scene.
    textures: Since<2, List<(&'a str, Option<Handle>), 64>>,
}

impl<'a> Stage<'a> {
    fn of(live: &'a live::Stage, scene: SceneId) -> Result<Self, CaptureError> {
        let texture = |(name, texture): &'a (String, live::TextureHandle)| {
            let own = Some(texture).filter(|&&texture| live::Address::of(texture).scene == scene);
            Ok((name.as_str(), own.map(Mirror::of).transpose()?))
        };
        let port = |port: &'a live::Port| Ok((port.name.as_str(), Mirror::of(&port.format)?));
        Ok(Self {
            name: live.name(),
            operation: Mirror::of(live.operation())?,
            inputs: List::collect(live.inputs().iter().map(port))?,
            outputs: List::collect(live.outputs().iter().map(port))?,
            attributes: List::collect(live.attributes().iter().map(Mirror::of))?,
            textures: Since(Some(List::collect(live.textures().iter().map(texture))?)),
        })
    }

    fn live(self, scene: SceneId) -> live::Stage {
        let mut stage = live::Stage::new(self.name, self.operation.live(scene));
        for (name, format) in self.inputs {
            stage = stage.with_input(name, format.live(scene));
        }
        for (name, format) in self.outputs {
            stage = stage.with_output(name, format.live(scene));
        }
        for (name, value) in self.attributes {
            stage = stage.with_attribute(name, Mirror::<live::Value>::live(value, scene));
        }
        for (name, texture) in self.textures.0.into_iter().flatten() {
            stage = stage.with_texture(name, texture.map_or_else(blank_handle, |texture| texture.live(scene)));
        }
        stage
    }
}

mirror_structs! {
    BufferFormat {
        channels: Option<Channels>,
        texel: Option<TexelType>,
        samples: Option<u32>,
        scale: Option<f32>,
        filter: Option<Filter>,
        wrap: Option<Wrap>,
        mipmaps: bool,
        storage: bool,
    } = live::BufferFormat::ANY;
}

mirror_enums! {
    Operation<'a> {
        Scene,
        ToneMap(mapper: ToneMapper),
        Fxaa,
        Bloom,
        ColorMatrix,
        Display,
        Fullscreen(shader: Shader<'a>),
        Custom(kind: &'a str),
        ColorGrade,
    }
    ToneMapper { Neutral, Aces, Agx, Reinhard }
    Channels { R, Rg, Rgba }
    TexelType { Srgb8, Unorm8, Float16, Float32, Uint32, Depth32 }
}

#[test]
fn no_part_of_a_graph_is_left_out_of_captures() {
    use crate::capture::tests::assert_fields;

    let stage = live::Stage::fxaa();
    assert_fields(&live::Graph::empty(), &["stages", "wires"]);
    assert_fields(&stage, &["name", "operation", "inputs", "outputs", "attributes", "textures"]);
    assert_fields(&stage.inputs()[0], &["name", "format"]);
}
