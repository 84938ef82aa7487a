//! One step of a graph: what it does, its ports and its attributes.

use glam::{Mat4, Vec4};

use super::{
    error::{GraphError, PortName},
    format::{BufferFormat, Channels, TexelType},
    tone_mapper::ToneMapper,
};
use crate::describe::{Filter, Shader, TextureHandle, Value, is_identifier};

/// What a stage does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Operation {
    /// See [`Stage::scene`].
    Scene,
    /// See [`Stage::tone_map`].
    ToneMap(ToneMapper),
    /// See [`Stage::fxaa`].
    Fxaa,
    /// See [`Stage::bloom`].
    Bloom,
    /// See [`Stage::color_matrix`].
    ColorMatrix,
    /// See [`Stage::display`].
    Display,
    /// See [`Stage::fullscreen`].
    Fullscreen(Shader),
    /// See [`Stage::custom`]. It holds the name of the kind.
    Custom(String),
    /// See [`Stage::color_grade`].
    ColorGrade,
}

impl Operation {
    /// Whether its ports and attributes are fixed.
    pub(super) fn is_built_in(&self) -> bool {
        !matches!(self, Self::Fullscreen(_) | Self::Custom(_))
    }
}

/// A named input or output.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Port {
    /// A WGSL identifier. An input and an output can share one.
    pub name: String,
    /// What it asks of its buffer.
    pub format: BufferFormat,
}

/// One step of a [`Graph`](super::Graph). It is checked when it is added to one.
#[derive(Clone, Debug, PartialEq)]
pub struct Stage {
    pub(super) name: String,
    pub(super) operation: Operation,
    pub(super) inputs: Vec<Port>,
    pub(super) outputs: Vec<Port>,
    pub(super) attributes: Vec<(String, Value)>,
    pub(super) textures: Vec<(String, TextureHandle)>,
}

impl Stage {
    /// The most inputs of a stage.
    pub const MAX_INPUTS: usize = 8;
    /// The most outputs of a stage.
    pub const MAX_OUTPUTS: usize = 4;
    /// The most textures of the scene that a stage can read.
    pub const MAX_TEXTURES: usize = 8;
    /// The most attributes of a stage.
    pub const MAX_ATTRIBUTES: usize = 128;

    /// A stage with the ports and attributes that its operation always has.
    pub fn new(name: impl Into<String>, operation: Operation) -> Self {
        use BufferFormat as Format;
        let filter = |stage: Self, input, output| stage.with_input("color", input).with_output("color", output);
        let stage = Self {
            name: name.into(),
            operation,
            inputs: Vec::new(),
            outputs: Vec::new(),
            attributes: Vec::new(),
            textures: Vec::new(),
        };
        match stage.operation {
            Operation::Scene => stage
                .with_output("color", Format::COLOR)
                .with_output("depth", Format::DEPTH)
                .with_output("id", Format::ID)
                .with_attribute("shoulder", 1.0_f32),
            Operation::ToneMap(_) => filter(stage, Format::HDR, Format::new(Channels::Rgba, TexelType::Srgb8))
                .with_attribute("exposure", 1.0_f32),
            Operation::Fxaa => filter(stage, Format::COLOR.with_filter(Filter::Linear), Format::COLOR)
                .with_attribute("threshold", 0.125_f32)
                .with_attribute("subpixel", 0.75_f32),
            Operation::Bloom => filter(stage, Format::HDR.with_filter(Filter::Linear), Format::HDR)
                .with_attribute("threshold", 1.0_f32)
                .with_attribute("knee", 0.5_f32)
                .with_attribute("intensity", 0.5_f32)
                .with_attribute("spread", 0.6_f32),
            Operation::ColorMatrix => {
                filter(stage, Format::COLOR, Format::COLOR).with_attribute("matrix", Mat4::IDENTITY)
            }
            Operation::ColorGrade => filter(stage, Format::COLOR, Format::COLOR).with_attribute("strength", 1.0_f32),
            Operation::Display => stage.with_input("color", Format::COLOR),
            Operation::Fullscreen(_) => stage.with_output("color", Format::ANY),
            Operation::Custom(_) => stage,
        }
    }

    /// `scene`: draws what the cameras see into `color`, `depth` and `id`.
    ///
    /// If the attribute `shoulder` is under 1, lit surfaces and the sky roll off towards white from that brightness on.
    pub fn scene() -> Self {
        Self::new("scene", Operation::Scene)
    }

    /// `tonemap`: multiplies `color` by the attribute `exposure`, and fits it into a display's range.
    pub fn tone_map(mapper: ToneMapper) -> Self {
        Self::new("tonemap", Operation::ToneMap(mapper))
    }

    /// `fxaa`: smooths the edges in `color` whose contrast passes the attribute `threshold`.
    /// `subpixel`, from 0 to 1, also softens details of one pixel.
    pub fn fxaa() -> Self {
        Self::new("fxaa", Operation::Fxaa)
    }

    /// `bloom`: makes the light in `color` glow where it passes the attribute `threshold`, fading in
    /// over `knee` to either side. `intensity` scales the glow, and `spread`, from 0 to 1, widens it.
    pub fn bloom() -> Self {
        Self::new("bloom", Operation::Bloom)
    }

    /// `color_matrix`: multiplies `color`, as linear `(r, g, b, 1)`, by the attribute `matrix`. Alpha is kept.
    pub fn color_matrix(matrix: Mat4) -> Self {
        Self::new("color_matrix", Operation::ColorMatrix).with_attribute("matrix", matrix)
    }

    /// `sepia`: the colour matrix of an old photograph.
    pub fn sepia() -> Self {
        let rows = Mat4::from_cols(
            Vec4::new(0.393, 0.769, 0.189, 0.0),
            Vec4::new(0.349, 0.686, 0.168, 0.0),
            Vec4::new(0.272, 0.534, 0.131, 0.0),
            Vec4::W,
        );
        Self::color_matrix(rows.transpose()).with_name("sepia")
    }

    /// `color_grade`: replaces each colour with the one that `lut` has for it, by the share of the attribute `strength`.
    ///
    /// `lut` is an sRGB strip of N squares, each N texels high. Red rises across a square, green down it, and blue from one to the next.
    pub fn color_grade(lut: TextureHandle) -> Self {
        Self::new("color_grade", Operation::ColorGrade).with_texture("lut", lut)
    }

    /// `display`: shows `color` on the target.
    pub fn display() -> Self {
        Self::new("display", Operation::Display)
    }

    /// Runs `@fragment fn fragment(pixel: Pixel) -> @location(0) vec4f` for each pixel of its one output, `color`.
    ///
    /// The shader samples each input as `NAME` with `NAME_sampler`, and reads each attribute as `params.NAME`.
    pub fn fullscreen(name: impl Into<String>, shader: Shader) -> Self {
        Self::new(name, Operation::Fullscreen(shader))
    }

    /// Runs the code that was registered with the renderer as `kind`. It starts with no ports.
    pub fn custom(name: impl Into<String>, kind: impl Into<String>) -> Self {
        Self::new(name, Operation::Custom(kind.into()))
    }

    /// Renames the stage.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Adds an input. If the stage has one of that name, whatever `format` states is changed in that.
    #[must_use]
    pub fn with_input(mut self, name: &str, format: BufferFormat) -> Self {
        put_port(&mut self.inputs, name, format);
        self
    }

    /// Adds an output. If the stage has one of that name, whatever `format` states is changed in that.
    ///
    /// A full-screen stage has just one output, so this renames it.
    #[must_use]
    pub fn with_output(mut self, name: &str, format: BufferFormat) -> Self {
        if matches!(self.operation, Operation::Fullscreen(_)) {
            self.outputs.retain(|port| port.name == name);
        }
        put_port(&mut self.outputs, name, format);
        self
    }

    /// Adds an attribute, or sets the value of one that the stage has.
    #[must_use]
    pub fn with_attribute(mut self, name: &str, value: impl Into<Value>) -> Self {
        match self.attributes.iter_mut().find(|(known, _)| known == name) {
            Some((_, known)) => *known = value.into(),
            None => self.attributes.push((name.to_owned(), value.into())),
        }
        self
    }

    /// Lets the stage read one of the scene's textures as `NAME` with `NAME_sampler`, in place of any other of that name.
    ///
    /// That does not keep the texture in the scene. While it is missing, the stage reads one transparent texel.
    #[must_use]
    pub fn with_texture(mut self, name: &str, texture: TextureHandle) -> Self {
        self.textures.retain(|(known, _)| known != name);
        self.textures.push((name.to_owned(), texture));
        self
    }

    /// What connections, errors and GPU timings call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it does.
    pub fn operation(&self) -> &Operation {
        &self.operation
    }

    /// What it reads.
    pub fn inputs(&self) -> &[Port] {
        &self.inputs
    }

    /// What it writes.
    pub fn outputs(&self) -> &[Port] {
        &self.outputs
    }

    /// The name and value of each attribute.
    pub fn attributes(&self) -> &[(String, Value)] {
        &self.attributes
    }

    /// The name and handle of each of the scene's textures that it reads.
    pub fn textures(&self) -> &[(String, TextureHandle)] {
        &self.textures
    }

    pub(super) fn set_attribute(&mut self, name: &str, value: Value) -> Result<(), GraphError> {
        let Some(index) = self.attributes.iter().position(|(known, _)| known == name) else {
            return Err(GraphError::UnknownAttribute { stage: self.name.clone(), attribute: name.to_owned() });
        };
        let wanted = self.attributes[index].1.wgsl_type();
        if value.wgsl_type() != wanted {
            return Err(self.bad_attribute(name, format!("its type is {wanted}, not {}", value.wgsl_type())));
        }
        if !value.is_finite() {
            return Err(self.bad_attribute(name, "the value is not finite"));
        }
        self.attributes[index].1 = value;
        Ok(())
    }

    /// Checks what does not depend on the other stages.
    pub(super) fn check(&self) -> Result<(), GraphError> {
        if self.name.is_empty() || self.name.contains(char::is_control) {
            return Err(self.refusal("its name must be one line of text"));
        }
        for (count, most, what) in [
            (self.inputs.len(), Self::MAX_INPUTS, "inputs"),
            (self.outputs.len(), Self::MAX_OUTPUTS, "outputs"),
            (self.attributes.len(), Self::MAX_ATTRIBUTES, "attributes"),
            (self.textures.len(), Self::MAX_TEXTURES, "textures"),
        ] {
            if count > most {
                return Err(self.refusal(format!("it has {count} {what}, and {most} is the most")));
            }
        }
        self.check_textures()?;

        let mut standard =
            if self.operation.is_built_in() { Self::new(&self.name, self.operation.clone()) } else { self.clone() };
        for (name, value) in &self.attributes {
            if !is_identifier(name) {
                return Err(self.bad_attribute(name, NOT_AN_IDENTIFIER));
            }
            standard.set_attribute(name, *value)?;
        }
        let inputs = self.inputs.iter().map(|port| (port, self.input_flaw(port), &standard.inputs));
        let outputs = self.outputs.iter().map(|port| (port, self.output_flaw(port), &standard.outputs));
        for (port, flaw, standard) in inputs.chain(outputs) {
            if let Some(reason) = flaw.or_else(|| port_flaw(port, standard)) {
                return Err(GraphError::BadPort { port: PortName::new(&self.name, &port.name), reason: reason.into() });
            }
        }
        Ok(())
    }

    fn check_textures(&self) -> Result<(), GraphError> {
        let names = || self.textures.iter().map(|(name, _)| name.as_str());
        let is_taken = |name: &str| self.inputs.iter().any(|port| port.name == name);
        if let Some(name) = names().find(|name| !is_identifier(name) || is_taken(name)) {
            return Err(
                self.refusal(format!("its texture `{name}` needs a name that is an identifier, and no input's"))
            );
        }
        match self.operation {
            Operation::ColorGrade if !names().eq(["lut"]) => Err(self.refusal("it reads one texture, named `lut`")),
            Operation::ColorGrade => Ok(()),
            _ if self.operation.is_built_in() && !self.textures.is_empty() => Err(self.refusal("it reads no texture")),
            _ => Ok(()),
        }
    }

    fn input_flaw(&self, Port { format, .. }: &Port) -> Option<&'static str> {
        if format.storage {
            Some("only an output can be a storage texture")
        } else if format.is_multisampled() && self.operation.is_built_in() {
            Some("a built-in stage reads one sample")
        } else {
            (format.is_multisampled() && format.mipmaps).then_some("multisampled textures cannot have mipmaps")
        }
    }

    fn output_flaw(&self, Port { format, .. }: &Port) -> Option<&'static str> {
        let is_custom = matches!(self.operation, Operation::Custom(_));
        (format.storage && !is_custom).then_some("only a custom stage can write a storage texture")
    }

    pub(super) fn refusal(&self, reason: impl Into<String>) -> GraphError {
        GraphError::BadStage { stage: self.name.clone(), reason: reason.into() }
    }

    fn bad_attribute(&self, name: &str, reason: impl Into<String>) -> GraphError {
        GraphError::BadAttribute { stage: self.name.clone(), attribute: name.to_owned(), reason: reason.into() }
    }
}

const NOT_AN_IDENTIFIER: &str = "its name must be a letter, followed by letters, digits and underscores";

fn put_port(ports: &mut Vec<Port>, name: &str, format: BufferFormat) {
    match ports.iter_mut().find(|port| port.name == name) {
        Some(port) => port.format = format.or(port.format),
        None => ports.push(Port { name: name.to_owned(), format }),
    }
}

/// `standard` holds the ports that the stage's code was written for.
fn port_flaw(Port { name, format }: &Port, standard: &[Port]) -> Option<&'static str> {
    if !is_identifier(name) {
        return Some(NOT_AN_IDENTIFIER);
    }
    let Some(Port { format: standard, .. }) = standard.iter().find(|port| port.name == *name) else {
        return Some("a built-in stage cannot be given more ports");
    };
    let same_kind =
        format.texel.is_none_or(|texel| texel.widened(standard.texel.unwrap_or(TexelType::Srgb8)).is_some());
    if format.channels != standard.channels || !same_kind {
        return Some("a built-in stage keeps its channels, and its colours are 8-bit or 16-bit");
    }
    format.flaw()
}
