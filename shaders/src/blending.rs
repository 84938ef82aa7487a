//! How a fragment meets what is already drawn, as far as its shader must know.

/// The protocol's `Blend`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub enum Blending {
    #[default]
    Replace,
    Alpha,
    Premultiplied,
    Add,
    Multiply,
}

impl Blending {
    /// Declares `FW_BLEND`, and the values that it can have.
    pub(crate) fn declare(self) -> String {
        let names = ["FW_REPLACE", "FW_ALPHA", "FW_PREMULTIPLIED", "FW_ADD", "FW_MULTIPLY"];
        let values: String = (0..).zip(names).map(|(value, name)| format!("const {name} = {value};\n")).collect();
        format!("{values}const FW_BLEND = {};\n", names[self as usize])
    }
}
