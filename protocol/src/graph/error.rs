//! What can be wrong with a graph.

use std::fmt;

/// A port, and the stage that it belongs to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PortName {
    /// The stage's name.
    pub stage: String,
    /// The port's name.
    pub port: String,
}

impl PortName {
    pub(super) fn new(stage: &str, port: &str) -> Self {
        Self { stage: stage.to_owned(), port: port.to_owned() }
    }
}

impl fmt::Display for PortName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.stage, self.port)
    }
}

/// Why a graph, or a change to one, was refused. Nothing was changed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GraphError {
    /// A stage cannot be added as it is.
    #[error("cannot add the stage `{stage}`: {reason}")]
    BadStage {
        /// Its name.
        stage: String,
        /// What is wrong with it.
        reason: String,
    },
    /// A port cannot be as it is described.
    #[error("cannot have the port `{port}`: {reason}")]
    BadPort {
        /// The port.
        port: PortName,
        /// What is wrong with it.
        reason: String,
    },
    /// An attribute cannot have that name or value.
    #[error("cannot set `{attribute}` of the stage `{stage}`: {reason}")]
    BadAttribute {
        /// The stage's name.
        stage: String,
        /// The attribute's name.
        attribute: String,
        /// What is wrong with it.
        reason: String,
    },
    /// No stage has this name.
    #[error("the graph has no stage named `{0}`")]
    UnknownStage(String),
    /// The stage has no such input.
    #[error("the stage `{}` has no input named `{}`", .0.stage, .0.port)]
    UnknownInput(PortName),
    /// The stage has no such output.
    #[error("the stage `{}` has no output named `{}`", .0.stage, .0.port)]
    UnknownOutput(PortName),
    /// The stage has no such attribute.
    #[error("the stage `{stage}` has no attribute named `{attribute}`")]
    UnknownAttribute {
        /// The stage's name.
        stage: String,
        /// The name that was asked for.
        attribute: String,
    },
    /// The renderer was not given a custom stage's kind.
    #[error("the stage `{stage}` is of the kind `{kind}`, which is not registered with the renderer")]
    UnknownKind {
        /// The stage's name.
        stage: String,
        /// The kind that it asks for.
        kind: String,
    },
    /// Two stages were to be connected by the names of their ports, and share none.
    #[error("no output of `{from}` has the name of an input of `{to}`")]
    NothingToConnect {
        /// The stage with the outputs.
        from: String,
        /// The stage with the inputs.
        to: String,
    },
    /// An input has one source.
    #[error("`{input}` is already fed by `{output}`")]
    AlreadyConnected {
        /// What feeds it.
        output: PortName,
        /// The input.
        input: PortName,
    },
    /// No buffer suits both ends of a connection.
    #[error("`{output}` cannot feed `{input}`: {reason}")]
    Mismatch {
        /// The end that writes.
        output: PortName,
        /// The end that reads.
        input: PortName,
        /// Where they differ.
        reason: String,
    },
    /// A stage would depend on its own result.
    #[error("connecting `{output}` to `{input}` would make a cycle")]
    Cycle {
        /// The end that writes.
        output: PortName,
        /// The end that reads.
        input: PortName,
    },
    /// A stage that is used has an input with no source.
    #[error("nothing is connected to the input `{0}`")]
    MissingInput(PortName),
    /// Nothing would be shown.
    #[error("the graph has no display stage")]
    NoDisplay,
    /// The device cannot make a port's buffer.
    #[error("this device cannot make `{port}`: {reason}")]
    Unsupported {
        /// The output.
        port: PortName,
        /// What the device lacks.
        reason: String,
    },
}
