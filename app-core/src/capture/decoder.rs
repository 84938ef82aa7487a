//! Turns a file's items back into snapshots.
//!
//! The file is not trusted. This checks its grammar and bounds what a frame can make us allocate.
//! Whether the values make sense is for the scene to say.

use std::{sync::Arc, time::Duration};

use bytemuck::Pod;
use framewright_protocol::{
    self as live, EnvironmentMap, Graph, GraphError, GraphSupport, Limits, Naming, Operation, Patch, PickId, Pose,
    RunningGraph, SceneChanges, SceneId,
};

use super::{
    AppTime, RecordedFrame,
    format::{self, Item, Mirror, Since},
    spans::RecordedSpan,
};
use crate::{
    scene::{SceneError, SceneObject, check},
    timing::FrameCost,
};

/// The most characters kept of a name that is only there to be shown.
const MAX_LABEL_LENGTH: usize = 256;

/// What a file held next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Next {
    Frame,
    End,
    /// The file stops before its end, and what it has of one more frame is dropped.
    Cut,
}

/// Text from a file, made safe to print on a terminal.
pub(super) fn label(text: &str) -> String {
    let printable = |c: char| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c };
    text.chars().take(MAX_LABEL_LENGTH).map(printable).collect()
}

pub(super) enum Fault {
    Grammar(&'static str),
    Scene(SceneError),
    Graph(Box<GraphError>),
}

impl From<SceneError> for Fault {
    fn from(error: SceneError) -> Self {
        Self::Scene(error)
    }
}

impl From<GraphError> for Fault {
    fn from(error: GraphError) -> Self {
        Self::Graph(Box::new(error))
    }
}

fn require(holds: bool, otherwise: &'static str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::Grammar(otherwise)) }
}

fn require_ascending(next_slot: usize, slot: u32) -> Result<(), Fault> {
    require(next_slot <= slot as usize && slot < u32::MAX, "slots are out of order")
}

/// What lasts from one item to the next.
#[derive(Default)]
pub(super) struct Decoder {
    in_frame: bool,
    pub has_whole_frame: bool,
    /// Each full snapshot begins a new scene.
    scene: SceneId,
    map: Option<Arc<EnvironmentMap>>,
    /// `None` is the default graph.
    graph: Option<RunningGraph>,
    unrecorded: usize,
    next_pose_slot: usize,
    /// Kept for its capacity.
    pose: Pose,
}

impl Decoder {
    pub fn take(&mut self, item: Item<'_>, frame: &mut RecordedFrame, limits: &Limits) -> Result<Option<Next>, Fault> {
        match (item, self.in_frame) {
            (Item::Frame(head), false) => self.begin(head, frame).map(|()| None),
            (Item::EndOfFile, false) => Ok(Some(Next::End)),
            (
                Item::Cost(format::Cost {
                    frame: number,
                    render_ns,
                    gpu_ns,
                    triangles,
                    upload_bytes,
                    has_new_pipeline,
                }),
                _,
            ) => {
                require(frame.costs.len() < format::MAX_PER_FRAME, "a frame has too many costs")?;
                let (render, gpu) = (Duration::from_nanos(render_ns), gpu_ns.map(Duration::from_nanos));
                frame.costs.push(FrameCost { frame: number, render, gpu, triangles, upload_bytes, has_new_pipeline });
                Ok(None)
            }
            (_, false) => Err(Fault::Grammar("an item lies outside any frame")),
            (Item::EndOfFrame, true) => {
                frame.snapshot.changes.environment.map.clone_from(&self.map);
                if let Some(graph) = &self.graph {
                    graph.write(&mut frame.snapshot.graph);
                }
                (self.in_frame, self.has_whole_frame) = (false, true);
                Ok(Some(Next::Frame))
            }
            (item, true) => self.change(item, frame, limits).map(|()| None),
        }
    }

    fn begin(&mut self, head: format::Frame<'_>, frame: &mut RecordedFrame) -> Result<(), Fault> {
        require(head.is_full || self.has_whole_frame, "its first frame is not a full one")?;
        require(head.number < 1 << 63, "a frame's number is impossible")?;
        if head.is_full {
            self.scene = SceneId::unique();
        }
        (self.in_frame, self.next_pose_slot) = (true, 0);
        frame.time = AppTime { began: Duration::from_nanos(head.began_ns), work: Duration::from_nanos(head.work_ns) };
        frame.clear();
        for format::Span { name, thread, is_idle, start_ns, length_ns } in head.spans.0.into_iter().flatten() {
            let time_ns = start_ns..start_ns.saturating_add_unsigned(length_ns);
            frame.spans.push(RecordedSpan { name, thread, is_idle, time_ns });
        }
        let snapshot = &mut frame.snapshot;
        snapshot.frame = head.number;
        snapshot.output = head.output.live(self.scene);
        snapshot.read_back = head.read_back;
        snapshot.changes.scene = self.scene;
        snapshot.changes.is_full = head.is_full;
        snapshot.changes.origin = head.origin.0.flatten().map(Into::into);
        snapshot.changes.shadow_budget = head.shadow_budget.0.flatten();
        snapshot.changes.bounced_light = head.bounced_light.0.flatten().live(self.scene);
        snapshot.changes.environment = head.environment.live(self.scene);
        Ok(())
    }

    fn change(&mut self, item: Item<'_>, frame: &mut RecordedFrame, limits: &Limits) -> Result<(), Fault> {
        let (scene, snapshot) = (self.scene, &mut frame.snapshot);
        let changes = &mut snapshot.changes;
        match item {
            Item::Origin { .. } | Item::Frame(_) | Item::EndOfFrame | Item::EndOfFile | Item::Cost(_) => {
                return Err(Fault::Grammar("a frame has no end"));
            }
            Item::Mesh(row) => push_row::<live::Mesh>(changes, row, limits)?,
            Item::Texture(row) => push_row::<live::Texture>(changes, row, limits)?,
            Item::MeshTile(tile) => changes.mesh_tiles.push(tile.live(scene)),
            Item::TextureTile(tile) => changes.texture_tiles.push(tile.live(scene)),
            Item::Still { slot, size, texels } => {
                require_ascending(changes.stills.last().map_or(0, |last| last.slot as usize + 1), slot)?;
                require((slot as usize) < changes.textures.end(), "a drawn picture has no texture")?;
                let texels = Arc::new(Vec::from_iter(texels.values()).into());
                changes.stills.push(live::Still { slot, size: size.into(), texels });
            }
            Item::Shader(row) => push_row::<live::Shader>(changes, row, limits)?,
            Item::Material(row) => push_row::<live::Material>(changes, row, limits)?,
            Item::Instance(row) => push_row::<live::Instance>(changes, row, limits)?,
            Item::Light(row) => push_row::<live::Light>(changes, row, limits)?,
            Item::Camera(row) => push_row::<live::Camera>(changes, row, limits)?,
            Item::Sprite(row) => push_row::<live::Sprite>(changes, row, limits)?,
            Item::SpriteStyle(row) => push_row::<live::SpriteStyle>(changes, row, limits)?,
            Item::Billboards(row) => push_row::<live::Billboards>(changes, row, limits)?,
            Item::Decal(row) => push_row::<live::Decal>(changes, row, limits)?,
            Item::Outline(row) => push_row::<live::Outline>(changes, row, limits)?,
            Item::Lines(row) => push_row::<live::Lines>(changes, row, limits)?,
            Item::Transforms(run) => push_run(&mut changes.transforms, &run, limits.max_instances())?,
            Item::Remainders(run) => push_run(&mut changes.remainders, &run, limits.max_instances())?,
            Item::InstanceData(run) => push_run(&mut changes.instance_data, &run, limits.max_instances())?,
            Item::SpritePositions(run) => push_run(&mut changes.sprite_positions, &run, limits.max_sprites())?,
            Item::Pose { slot, joints, weights } => {
                require_ascending(self.next_pose_slot, slot)?;
                self.next_pose_slot = slot as usize + 1;
                if slot < limits.max_instances() {
                    self.pose.joints.splice(.., joints.values());
                    self.pose.weights.splice(.., weights.values());
                    changes.poses.push(slot, &self.pose.joints, &self.pose.weights);
                }
            }
            Item::Name { kind, slot, name } => {
                let kind = kind.live(scene);
                let is_in_order = changes.names.last().is_none_or(|last| (last.kind, last.slot) < (kind, slot));
                require(is_in_order, "names are out of order")?;
                // This bounds the list by the longest tables that the device allows.
                if slot < limits.max_instances().max(limits.max_sprites()) {
                    changes.names.push(Naming { kind, slot, name: name.map(Arc::from) });
                }
            }
            Item::EnvironmentMap(map) => self.map = map.live(scene),
            Item::Graph(graph) => self.graph = graph.map(|graph| run(graph.live(scene)?)).transpose()?,
            Item::Attribute { stage, name, value } => {
                let graph = self.graph.as_mut().ok_or(Fault::Grammar("the default graph is given an attribute"))?;
                graph.set_attribute(stage, name, value.live(scene))?;
            }
            Item::Line(line) => {
                check::line_count(changes.lines.len() + 1, limits)?;
                changes.lines.push(line.live(scene));
            }
            Item::LatePose(pose) => {
                require(snapshot.late_poses.len() < format::MAX_PER_FRAME, "a frame has too many late poses")?;
                snapshot.late_poses.push(pose.live(scene));
            }
            Item::Window(window) => {
                let window: live::WindowState = window.live(scene);
                require(snapshot.windows().all(|known| known.id != window.id), "a frame lists a window twice")?;
                require(snapshot.windows().count() < live::MAX_WINDOWS, "a frame has too many windows")?;
                snapshot.other_windows.push(window);
            }
            Item::Pick(pixel, Since(window)) | Item::SpritePick(pixel, Since(window)) => {
                require(snapshot.picks.len() < format::MAX_PER_FRAME, "a frame has too many picks")?;
                let id = PickId(snapshot.picks.len() as u64);
                let id = if matches!(item, Item::Pick(..)) { id } else { id.for_sprite() };
                snapshot.picks.push(live::Pick {
                    id,
                    window: live::WindowId(window.unwrap_or(0)),
                    pixel: pixel.into(),
                });
            }
            Item::Unrecorded(type_name) => {
                require(self.unrecorded < format::MAX_UNRECORDED, "it names too many types of feature data")?;
                self.unrecorded += 1;
                frame.unrecorded.push(label(type_name));
            }
        }
        Ok(())
    }
}

/// Compiles a graph for a renderer that has all that it needs. Whether the real one does is for that to say.
fn run(graph: Graph) -> Result<RunningGraph, Fault> {
    let kinds = graph.stages().iter().filter_map(|stage| match stage.operation() {
        Operation::Custom(kind) => Some(kind.clone()),
        _ => None,
    });
    let support = GraphSupport { sample_counts: u32::MAX, ..GraphSupport::default() };
    let mut running = RunningGraph::new(support, kinds.collect());
    running.set_graph(graph)?;
    Ok(running)
}

/// An empty slot past the limit is left out: a scene that was once too large for this device can have shrunk.
fn push_row<'a, T: SceneObject>(
    changes: &mut SceneChanges,
    row: format::Row<impl Mirror<'a, T::Stored>>,
    limits: &Limits,
) -> Result<(), Fault> {
    let (scene, patch, slot) = (changes.scene, T::select_mut(&mut changes.tables), row.slot);
    require_ascending(patch.end(), slot)?;
    match T::check_slots(slot as usize + 1, limits) {
        Ok(()) => patch.push(slot, &[row.live(scene)]),
        Err(error) if row.entry.is_some() => return Err(error.into()),
        Err(_) => {}
    }
    Ok(())
}

/// Slots past `slots` can only be empty, so their values are left out.
fn push_run<T: Pod, const SIZE: usize>(
    patch: &mut Patch<T>,
    run: &format::Run<'_, SIZE>,
    slots: u32,
) -> Result<(), Fault> {
    require_ascending(patch.end(), run.first)?;
    (run.first..slots).zip(run.values.values()).for_each(|(slot, value)| patch.push(slot, &[value]));
    Ok(())
}
