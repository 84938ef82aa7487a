//! What the app sends for one frame.
//!
//! A snapshot holds the new *state* of whatever changed, not the edits that led there. So changes
//! merge by taking the newer value, and a full snapshot is one in which everything changed.

use std::{
    any::{Any, TypeId},
    ops::{Deref, DerefMut, Range},
    sync::Arc,
    time::Duration,
};

use glam::{Affine3, DVec3, UVec2, Vec2, Vec3};

use crate::{
    describe::{BouncedLight, Environment, InstanceData, LightHandle, Line, MaterialHandle, Mesh, MeshHandle, Texture},
    edited_tiles::Tile,
    event::Pick,
    graph::GraphState,
    handle::SceneId,
    late_pose::LatePose,
    patch::Patch,
    still::Still,
    tables::{ObjectKind, ObjectType, Row, TableStorage, Tables},
    window::{WindowId, WindowState},
};

/// What appears in a window together, once all of it is ready.
#[derive(Clone, Debug)]
pub struct ModelParts {
    /// Meshes, with the materials that they will be drawn with.
    pub pairs: Arc<[(MeshHandle, MaterialHandle)]>,
    /// Those of a copy that has just been spawned.
    pub lights: Vec<LightHandle>,
}

/// Everything that the render side needs for one frame. It comes back afterwards, for reuse.
#[derive(Clone, Debug, Default)]
pub struct FrameSnapshot {
    /// The frame's number. It rises, and skips the frames that were merged into this one.
    pub frame: u64,
    /// The game's time, which automatic exposure goes by.
    pub time: Duration,
    /// What changed in the scene.
    pub changes: SceneChanges,
    /// The render graph as it is now, changed or not.
    pub graph: GraphState,
    /// How the main window should be set up, and how frames reach every window.
    pub output: Output,
    /// Whether to send the main window's finished picture back.
    pub read_back: bool,
    /// The open windows besides the main one.
    pub other_windows: Vec<WindowState>,
    /// The window whose display sets the pace.
    pub pacing_window: WindowId,
    /// Pixels at which to look for an instance or a sprite.
    pub picks: Vec<Pick>,
    /// What is to be compiled ahead of its use.
    pub warm_up: Vec<ModelParts>,
    /// Filled in by the render side: the late poses and automatic exposures that the frame was drawn with.
    pub late_poses: Vec<LatePose>,
}

impl FrameSnapshot {
    /// Every window, the main one first. That has no size while it is closed.
    pub fn windows(&self) -> impl Iterator<Item = WindowState> {
        let Output { size, hidden, .. } = self.output;
        let main = WindowState { id: WindowId::MAIN, size, hidden, read_back: self.read_back };
        [main].into_iter().chain(self.other_windows.iter().copied())
    }

    /// Empties the snapshot and keeps its capacity.
    pub fn clear(&mut self) {
        self.changes.clear();
        self.graph.clear();
        (self.read_back, self.pacing_window) = (false, WindowId::MAIN);
        self.other_windows.clear();
        self.picks.clear();
        self.warm_up.clear();
        self.late_poses.clear();
    }
}

/// How the target should be set up. Every snapshot carries it, so the last size wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Output {
    /// In pixels. Nothing is drawn while a side is zero.
    pub size: UVec2,
    /// How frames reach the display.
    pub present_mode: PresentMode,
    /// How many frames may wait for the GPU or the display.
    pub frame_latency: u32,
    /// The app knows that nobody can see the target.
    pub hidden: bool,
    /// The share of the width and height that the 3D scene is drawn with. `None` is full size, and so is 100, at
    /// which the render side stays ready for less.
    pub scale_percent: Option<u32>,
}

/// How frames reach the display. A mode that the surface lacks falls back to the nearest that it has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PresentMode {
    /// Each frame waits its turn and is shown for at least one refresh.
    #[default]
    Vsync,
    /// Like `Vsync`, but a late frame is shown at once and may tear.
    AdaptiveVsync,
    /// Frames never wait, and each refresh shows the newest.
    Mailbox,
    /// Frames are shown at once and may tear.
    Immediate,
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

/// The [`Tables`] of a snapshot, which hold the rows that changed.
#[derive(Clone, Debug, Default)]
pub struct ChangedRows;

impl TableStorage for ChangedRows {
    type Table<T: ObjectType> = Patch<Row<T::Stored>>;
}

/// What changed in a scene since its last snapshot. It dereferences to its tables.
///
/// Once applied, every handle inside a live row names a live row. Code that must handle all of it names every field,
/// so that the compiler finds each place that a new one concerns.
#[derive(Clone, Debug, Default)]
pub struct SceneChanges {
    /// The scene that made the handles inside.
    pub scene: SceneId,
    /// This describes the whole scene, and replaces whatever came before.
    pub is_full: bool,
    /// The objects.
    pub tables: Tables<ChangedRows>,
    /// The edited tiles that lie over meshes. A row comes with all of its tiles, so it ends any earlier ones.
    pub mesh_tiles: Vec<Tile<Mesh>>,
    /// The edited tiles that lie over textures.
    pub texture_tiles: Vec<Tile<Texture>>,
    /// What cameras have left in textures. The render side adds those that it reads back, so that a recording has them.
    pub stills: Vec<Still>,
    /// Each instance's transform, by its slot. It leads into *fixed* coordinates: the world's before any shift.
    pub transforms: Patch<Affine3>,
    /// What rounding has taken from each of those translations. There are none until the origin is shifted.
    pub remainders: Patch<Vec3>,
    /// The world's origin in fixed coordinates as it is now, changed or not. `None` if it has never been shifted.
    pub origin: Option<DVec3>,
    /// By instance slot, up to the last that has ever been given any.
    pub instance_data: Patch<InstanceData>,
    /// Joints and morph weights, by instance slot.
    pub poses: PosePatch,
    /// The bytes for point and spot lights' shadow maps as they are now, changed or not. `None` is the default.
    pub shadow_budget: Option<u64>,
    /// The setting as it is now, changed or not.
    pub bounced_light: Option<BouncedLight>,
    /// Each sprite's position, by its slot.
    pub sprite_positions: Patch<Vec2>,
    /// Names, by table and then by slot.
    pub names: Vec<Naming>,
    /// The environment as it is now, changed or not.
    pub environment: Environment,
    /// This frame's debug lines.
    pub lines: Vec<Line>,
    /// The newest value of each type of feature data that changed.
    pub feature_data: Vec<FeatureData>,
}

impl SceneChanges {
    /// Forgets the changes and keeps the capacity.
    pub fn clear(&mut self) {
        #[rustfmt::skip]
        let Self {
            scene: _, is_full, tables, mesh_tiles, texture_tiles, transforms, remainders, origin, instance_data, poses,
            shadow_budget, bounced_light, sprite_positions, names, environment, lines, feature_data, stills,
        } = self;
        for_each_kind!(|T| T::select_mut(tables).clear());
        (*is_full, *origin, *shadow_budget, *environment) = (false, None, None, Environment::default());
        *bounced_light = None;
        mesh_tiles.clear();
        texture_tiles.clear();
        stills.clear();
        transforms.clear();
        remainders.clear();
        instance_data.clear();
        poses.clear();
        sprite_positions.clear();
        names.clear();
        lines.clear();
        feature_data.clear();
    }
}

impl Deref for SceneChanges {
    type Target = Tables<ChangedRows>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.tables
    }
}

impl DerefMut for SceneChanges {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.tables
    }
}

/// The joints and morph weights of one instance. Both empty is the rest pose.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pose {
    /// Per joint, the transform from the mesh's bind pose to the instance's local space.
    pub joints: Vec<Affine3>,
    /// Per morph target, its weight.
    pub weights: Vec<f32>,
}

impl Pose {
    /// Replaces the contents and keeps the capacity.
    pub fn set(&mut self, joints: &[Affine3], weights: &[f32]) {
        joints.clone_into(&mut self.joints);
        weights.clone_into(&mut self.weights);
    }
}

/// New poses for some instances, packed into two arrays so that a frame of them allocates nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PosePatch {
    rows: Vec<(u32, Range<usize>, Range<usize>)>,
    joints: Vec<Affine3>,
    weights: Vec<f32>,
}

impl PosePatch {
    /// Adds the pose of the instance in `slot`.
    pub fn push(&mut self, slot: u32, joints: &[Affine3], weights: &[f32]) {
        let (first_joint, first_weight) = (self.joints.len(), self.weights.len());
        self.joints.extend_from_slice(joints);
        self.weights.extend_from_slice(weights);
        self.rows.push((slot, first_joint..self.joints.len(), first_weight..self.weights.len()));
    }

    /// Each pose's instance slot, joints and weights.
    pub fn rows(&self) -> impl Iterator<Item = (usize, &[Affine3], &[f32])> {
        self.rows.iter().map(|(slot, joints, weights)| {
            (*slot as usize, &self.joints[joints.clone()], &self.weights[weights.clone()])
        })
    }

    /// The size of the poses.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.rows) + size_of_val(&*self.joints) + size_of_val(&*self.weights)
    }

    /// Forgets every pose and keeps the capacity.
    pub fn clear(&mut self) {
        self.rows.clear();
        self.joints.clear();
        self.weights.clear();
    }
}

/// A value for the custom features that extract its type.
#[derive(Clone, Debug)]
pub struct FeatureData {
    /// The value.
    pub value: Arc<dyn Any + Send + Sync>,
    /// Its type's name, for messages.
    pub type_name: &'static str,
}

impl PartialEq for FeatureData {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.value, &other.value)
    }
}

impl FeatureData {
    /// The type of the value.
    pub fn value_type(&self) -> TypeId {
        Any::type_id(&*self.value)
    }
}
