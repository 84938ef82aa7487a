//! The names that a scene's objects can be given, for reports and debuggers.

use std::sync::Arc;

/// The table of a scene that an object is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub enum ObjectKind {
    Mesh,
    Texture,
    Shader,
    Material,
    Instance,
    Light,
    Camera,
    Sprite,
    SpriteStyle,
    Billboards,
}

impl ObjectKind {
    /// Every kind, in order.
    pub const ALL: [Self; 10] = [
        Self::Mesh,
        Self::Texture,
        Self::Shader,
        Self::Material,
        Self::Instance,
        Self::Light,
        Self::Camera,
        Self::Sprite,
        Self::SpriteStyle,
        Self::Billboards,
    ];
}

/// What the object in one slot is now called. Names travel beside the rows, so a row without one is no larger.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Naming {
    /// The table.
    pub kind: ObjectKind,
    /// The slot.
    pub slot: u32,
    /// `None` if it has lost its name, or has been removed.
    pub name: Option<Arc<str>>,
}
