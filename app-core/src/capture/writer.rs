//! Turns snapshots into items, and gathers those into records.

use std::{io::Write, path::PathBuf, sync::Arc, time::Duration};

use bytemuck::Pod;
use framewright_protocol::{
    Address, EnvironmentMap, FeatureData, FrameSnapshot, GraphState, Naming, ObjectType, Patch, Row, SceneChanges,
    Still, for_each_kind,
};

use super::{
    AppTime, CaptureError, Origin, RecordedFrame,
    format::{self, Item, List, Mirror, Packed, Since},
    records::RecordWriter,
    spans::RecordedSpan,
};
use crate::timing::FrameCost;

/// A record is closed once it holds this much, so only a large asset makes a large record.
const RECORD_BYTES: usize = 256 << 10;

fn nanoseconds(time: Duration) -> u64 {
    time.as_nanos().try_into().unwrap_or(u64::MAX)
}

/// What a finished capture holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CaptureSummary {
    /// How many frames. With none, no file was made or replaced.
    pub frames: u64,
    /// The size of the file.
    pub bytes: u64,
    /// The types of feature data that the scene had. A capture cannot hold their values, so what
    /// their features drew from them is missing from a replay.
    pub unrecorded: Vec<&'static str>,
    /// How many times the app had to wait because writing had fallen behind.
    pub waits: u64,
    /// How long it waited in all.
    pub waited: Duration,
    /// The bytes of a capture that was kept in memory. For one in a file, there are none.
    pub contents: Vec<u8>,
}

/// Writes one file. Once its buffers have grown, it allocates only for changed assets and graphs, and for spans.
pub(super) struct Writer<W> {
    records: RecordWriter<W>,
    /// The items of the record that is still open.
    items: Vec<u8>,
    frames: u64,
    /// When the first began.
    epoch: Duration,
    /// Held, so that no other map can take its address.
    map: Option<Arc<EnvironmentMap>>,
    graph: GraphState,
    unrecorded: Vec<&'static str>,
}

impl<W: Write> Writer<W> {
    pub fn begin(file: W, path: PathBuf, origin: &Origin) -> Result<Self, CaptureError> {
        let records = RecordWriter::begin(file, path)?;
        let graph = GraphState::default();
        let mut writer = Self {
            records,
            items: Vec::new(),
            frames: 0,
            epoch: Duration::ZERO,
            map: None,
            graph,
            unrecorded: Vec::new(),
        };
        let Origin { release, device, size, hitch } = origin;
        writer.put(&Item::Origin { release, device, size: size.to_array(), hitch: Since(Some(*hitch)) })?;
        writer.close_record().map(|()| writer)
    }

    /// Snapshots before the first full one are passed over: they build on what the file does not have.
    pub fn frame(&mut self, frame: &RecordedFrame) -> Result<(), CaptureError> {
        let RecordedFrame { snapshot, time, spans, costs, .. } = frame;
        // Named one by one, so that a new field cannot be forgotten.
        let FrameSnapshot {
            frame,
            // The exposures that it led to are among the late poses.
            time: _,
            changes,
            graph,
            output,
            read_back,
            other_windows,
            pacing_window: _,
            picks,
            warm_up: _,
            late_poses,
        } = snapshot;
        let AppTime { began, work } = *time;
        match self.frames {
            0 if changes.is_full => self.epoch = began,
            0 => return Ok(()),
            _ => {}
        }
        let span = |RecordedSpan { name, thread, is_idle, time_ns }| {
            Ok(format::Span {
                name,
                thread,
                is_idle,
                start_ns: time_ns.start,
                length_ns: time_ns.end.abs_diff(time_ns.start),
            })
        };
        self.put(&Item::Frame(format::Frame {
            number: *frame,
            is_full: changes.is_full,
            began_ns: nanoseconds(began.saturating_sub(self.epoch)),
            work_ns: nanoseconds(work),
            output: Mirror::of(output)?,
            read_back: *read_back,
            environment: Mirror::of(&changes.environment)?,
            spans: Since(Some(List::collect(spans.iter().take(format::MAX_SPANS).map(span))?)),
            origin: Since(Some(changes.origin.map(Into::into))),
            shadow_budget: Since(Some(changes.shadow_budget)),
            bounced_light: Since(Some(Mirror::of(&changes.bounced_light)?)),
        }))?;
        self.changes(changes)?;
        self.graph(graph, changes)?;
        let own_poses = late_poses.iter().filter(|pose| Address::of(pose.camera).scene == changes.scene);
        for pose in own_poses.take(format::MAX_PER_FRAME) {
            self.put(&Item::LatePose(Mirror::of(pose)?))?;
        }
        other_windows.iter().try_for_each(|window| self.put(&Item::Window(Mirror::of(window)?)))?;
        for pick in picks.iter().take(format::MAX_PER_FRAME) {
            let item = if pick.id.is_for_sprite() { Item::SpritePick } else { Item::Pick };
            self.put(&item(pick.pixel.to_array(), Since(Some(pick.window.0))))?;
        }
        self.costs(costs)?;
        self.put(&Item::EndOfFrame)?;
        self.frames += 1;
        self.close_record()
    }

    pub fn costs(&mut self, costs: &[FrameCost]) -> Result<(), CaptureError> {
        costs.iter().take(format::MAX_PER_FRAME / 2).try_for_each(|cost| {
            let &FrameCost { frame, render, gpu, triangles, upload_bytes, has_new_pipeline } = cost;
            let (render_ns, gpu_ns) = (nanoseconds(render), gpu.map(nanoseconds));
            self.put(&Item::Cost(format::Cost { frame, render_ns, gpu_ns, triangles, upload_bytes, has_new_pipeline }))
        })
    }

    /// How many have been written.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    pub fn finish(mut self) -> Result<CaptureSummary, CaptureError> {
        self.put(&Item::EndOfFile)?;
        self.close_record()?;
        let (frames, bytes, unrecorded) = (self.frames, self.records.written(), self.unrecorded);
        Ok(CaptureSummary { frames, bytes, unrecorded, ..CaptureSummary::default() })
    }

    fn changes(&mut self, changes: &SceneChanges) -> Result<(), CaptureError> {
        #[rustfmt::skip]
        let SceneChanges {
            scene: _, is_full, tables, mesh_tiles, texture_tiles, transforms, remainders, origin: _, instance_data,
            poses, shadow_budget: _, bounced_light: _, sprite_positions, names, environment, lines, feature_data, stills,
        } = changes;
        for_each_kind!(|T, item in Item| self.rows(T::select(tables), item)?);
        mesh_tiles.iter().try_for_each(|tile| self.put(&Item::MeshTile(Mirror::of(tile)?)))?;
        texture_tiles.iter().try_for_each(|tile| self.put(&Item::TextureTile(Mirror::of(tile)?)))?;
        // A replay draws the others itself.
        for Still { slot, size, texels } in stills.iter().filter(|_| *is_full) {
            let item = |texels| Item::Still { slot: *slot, size: size.to_array(), texels: Packed::new(texels) };
            texels.get().map_or(Ok(()), |texels| self.put(&item(&texels[..])))?;
        }
        self.runs(transforms, Item::Transforms)?;
        self.runs(remainders, Item::Remainders)?;
        self.runs(instance_data, Item::InstanceData)?;
        self.runs(sprite_positions, Item::SpritePositions)?;
        for (slot, joints, weights) in poses.rows() {
            self.put(&Item::Pose { slot: slot as u32, joints: Packed::new(joints), weights: Packed::new(weights) })?;
        }
        for Naming { kind, slot, name } in names {
            self.put(&Item::Name { kind: Mirror::of(kind)?, slot: *slot, name: name.as_deref() })?;
        }
        if self.map.as_ref().map(Arc::as_ptr) != environment.map.as_ref().map(Arc::as_ptr) {
            self.map.clone_from(&environment.map);
            self.put(&Item::EnvironmentMap(Mirror::of(&environment.map)?))?;
        }
        lines.iter().try_for_each(|line| self.put(&Item::Line(Mirror::of(line)?)))?;
        feature_data.iter().try_for_each(|data| self.name_once(data))
    }

    fn graph(&mut self, graph: &GraphState, changes: &SceneChanges) -> Result<(), CaptureError> {
        // A full frame begins a new scene, and a handle is read as one of the scene that it was written in.
        let mut stages = graph.plan.iter().flat_map(|plan| plan.graph.stages());
        if !graph.has_plan_of(&self.graph) || (changes.is_full && stages.any(|stage| !stage.textures().is_empty())) {
            self.graph.clear();
            self.put(&Item::Graph(
                graph.plan.as_ref().map(|plan| format::Graph::of(&plan.graph, changes.scene)).transpose()?,
            ))?;
        }
        for (index, (stage, name, value)) in graph.attributes().enumerate() {
            if self.graph.values.get(index) != Some(&value) {
                self.put(&Item::Attribute { stage, name, value: Mirror::of(&value)? })?;
            }
        }
        self.graph.set(graph);
        Ok(())
    }

    fn rows<'a, Live, Wire: Mirror<'a, Live>>(
        &mut self,
        patch: &'a Patch<Row<Live>>,
        item: fn(format::Row<Wire>) -> Item<'a>,
    ) -> Result<(), CaptureError> {
        patch.rows().try_for_each(|(slot, row)| self.put(&item(format::Row::of(slot, row)?)))
    }

    fn runs<'a, T: Pod, const SIZE: usize>(
        &mut self,
        patch: &'a Patch<T>,
        item: fn(format::Run<'a, SIZE>) -> Item<'a>,
    ) -> Result<(), CaptureError> {
        let longest = RECORD_BYTES / SIZE;
        let pieces = patch.runs().flat_map(|(first, values)| (first..).step_by(longest).zip(values.chunks(longest)));
        for (first, values) in pieces {
            self.put(&item(format::Run { first: first as u32, values: Packed::new(values) }))?;
        }
        Ok(())
    }

    fn name_once(&mut self, data: &FeatureData) -> Result<(), CaptureError> {
        if self.unrecorded.contains(&data.type_name) {
            return Ok(());
        }
        if self.unrecorded.len() == format::MAX_UNRECORDED {
            return Err(CaptureError::Unrecordable { what: "the names of so many types of feature data" });
        }
        self.unrecorded.push(data.type_name);
        self.put(&Item::Unrecorded(data.type_name))
    }

    fn put(&mut self, item: &Item<'_>) -> Result<(), CaptureError> {
        if self.items.len() >= RECORD_BYTES {
            self.close_record()?;
        }
        let encoded = postcard::to_io(item, &mut self.items);
        encoded.map(drop).map_err(|_| CaptureError::Unrecordable { what: "an item that does not encode" })
    }

    fn close_record(&mut self) -> Result<(), CaptureError> {
        self.records.write(&self.items)?;
        self.items.clear();
        Ok(())
    }
}
