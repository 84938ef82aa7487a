//! The format: the items that records hold, each encoded with postcard.
//!
//! Users keep their files, and the order and types of these fields and variants *are* the format. So what a
//! released version has is frozen. `docs/capture-format.md` says how to add, drop or retype a field all the same.

mod describe;
mod graph;
mod lists;
mod mirror;
mod version;

use std::{num::NonZeroU32, sync::Arc};

use framewright_protocol::{self as live, SceneId};
use serde::{Deserialize, Serialize};

use super::CaptureError;
pub use describe::*;
pub use graph::Graph;
pub use lists::{List, Packed};
pub use mirror::Mirror;
pub use version::{Since, VERSION, decode};

/// The most picks, late poses or costs in one frame.
pub const MAX_PER_FRAME: usize = 4096;
/// The most types of feature data that one file names.
pub const MAX_UNRECORDED: usize = 1024;
/// The most spans of one frame.
pub const MAX_SPANS: usize = 1 << 18;

/// A file is `Origin`, then for each frame `Frame`, its changes and `EndOfFrame`, then `EndOfFile`.
#[derive(Serialize, Deserialize)]
pub enum Item<'a> {
    Origin {
        release: &'a str,
        device: &'a str,
        size: [u32; 2],
        hitch: Since<3, Option<u64>>,
    },
    Frame(Frame<'a>),
    EndOfFrame,
    /// Its absence tells that the file was cut short.
    EndOfFile,
    Mesh(Row<Mesh<'a>>),
    Texture(Row<Texture<'a>>),
    Shader(Row<Shader<'a>>),
    Material(Row<Material<'a>>),
    Instance(Row<Instance>),
    Light(Row<Light>),
    Camera(Row<Camera>),
    Sprite(Row<Sprite>),
    Transforms(Run<'a, 48>),
    SpritePositions(Run<'a, 8>),
    Pose {
        slot: u32,
        joints: Packed<'a, 48>,
        weights: Packed<'a, 4>,
    },
    /// Holds until the next, full snapshots or not. A file begins with none.
    EnvironmentMap(Option<EnvironmentMap<'a>>),
    /// Holds until the next, full snapshots or not. `None` is the default graph, which a file begins with.
    Graph(Option<Graph<'a>>),
    /// A new value for an attribute of the current graph.
    Attribute {
        stage: &'a str,
        name: &'a str,
        value: Value,
    },
    Line(Line),
    LatePose(LatePose),
    /// A pixel, and its window.
    Pick([u32; 2], Since<3, u32>),
    /// The name of a type of feature data, in the first frame that had any.
    Unrecorded(&'a str),
    // Version 2 begins here.
    /// What the object in a slot is now called.
    Name {
        kind: ObjectKind,
        slot: u32,
        name: Option<&'a str>,
    },
    MeshTile(Tile<Mesh<'a>>),
    TextureTile(Tile<Texture<'a>>),
    Remainders(Run<'a, 12>),
    SpriteStyle(Row<SpriteStyle>),
    SpritePick([u32; 2], Since<3, u32>),
    InstanceData(Run<'a, 32>),
    Billboards(Row<Billboards<'a>>),
    // Version 3 begins here.
    /// One of the frame's windows besides the main one.
    Window(WindowState),
    /// What cameras had left in the texture in a slot when a full frame began.
    Still {
        slot: u32,
        size: [u32; 2],
        texels: Packed<'a, 4>,
    },
    /// It lies in a later frame than its own, or after the last.
    Cost(Cost),
    Decal(Row<Decal>),
    Outline(Row<Outline>),
    Lines(Row<Lines<'a>>),
}

/// What a frame took to draw in the recorded run.
#[derive(Serialize, Deserialize)]
pub struct Cost {
    pub frame: u64,
    pub render_ns: u64,
    pub gpu_ns: Option<u64>,
    pub triangles: Option<u64>,
    pub upload_bytes: u64,
    pub has_new_pipeline: bool,
}

/// What every frame has.
#[derive(Serialize, Deserialize)]
pub struct Frame<'a> {
    pub number: u64,
    pub is_full: bool,
    pub began_ns: u64,
    pub work_ns: u64,
    pub output: Output,
    pub read_back: bool,
    pub environment: Environment,
    #[serde(borrow)]
    pub spans: Since<2, List<Span<'a>, MAX_SPANS>>,
    pub origin: Since<2, Option<[f64; 3]>>,
    pub shadow_budget: Since<2, Option<u64>>,
    pub bounced_light: Since<3, Option<BouncedLight>>,
}

/// One of the game's spans. It starts `start_ns` after its frame began.
#[derive(Serialize, Deserialize)]
pub struct Span<'a> {
    pub name: &'a str,
    pub thread: Option<&'a str>,
    pub is_idle: bool,
    pub start_ns: i64,
    pub length_ns: u64,
}

/// What one slot of a table now holds: an object with its generation, or nothing.
#[derive(Serialize, Deserialize)]
pub struct Row<T> {
    pub slot: u32,
    pub entry: Option<(NonZeroU32, T)>,
}

impl<T> Row<T> {
    pub fn of<'a, Live>(slot: usize, row: &'a live::Row<Live>) -> Result<Self, CaptureError>
    where
        T: Mirror<'a, Live>,
    {
        let entry = row.as_ref().map(|entry| T::of(&entry.value).map(|value| (entry.generation, value)));
        Ok(Self { slot: slot as u32, entry: entry.transpose()? })
    }

    pub fn live<'a, Live>(self, scene: SceneId) -> live::Row<Live>
    where
        T: Mirror<'a, Live>,
    {
        self.entry.map(|(generation, value)| live::Entry { generation, value: value.live(scene) })
    }
}

/// New contents for a part of the asset in a slot.
#[derive(Serialize, Deserialize)]
pub struct Tile<T> {
    slot: u32,
    origin: [u32; 2],
    value: T,
}

impl<'a, Live, T: Mirror<'a, Arc<Live>>> Mirror<'a, live::Tile<Live>> for Tile<T> {
    fn of(tile: &'a live::Tile<Live>) -> Result<Self, CaptureError> {
        Ok(Self { slot: tile.slot, origin: tile.origin.to_array(), value: T::of(&tile.value)? })
    }

    fn live(self, scene: SceneId) -> live::Tile<Live> {
        live::Tile { slot: self.slot, origin: self.origin.into(), value: self.value.live(scene) }
    }
}

/// New values for neighbouring slots.
#[derive(Serialize, Deserialize)]
pub struct Run<'a, const SIZE: usize> {
    pub first: u32,
    #[serde(borrow)]
    pub values: Packed<'a, SIZE>,
}
