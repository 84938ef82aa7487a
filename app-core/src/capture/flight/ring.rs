//! The last few seconds of a run: a scene, and the frames that followed it.

use std::{collections::VecDeque, sync::Arc, time::Duration};

use framewright_protocol::{FeatureData, FrameSnapshot, SceneChanges};

use super::{
    suspicion::Suspicion,
    weight::{LiveAssets, own_bytes},
};
use crate::{
    capture::RecordedFrame,
    scene::{
        Scene, SceneError,
        restore::{self, UndoLog},
        sync,
    },
};

/// Time alone never leaves fewer frames than this: a hitch is recognised some 30 frames late, however long those take.
pub(in crate::capture) const MIN_FRAMES: usize = 64;

pub(in crate::capture) struct Ring {
    length: Duration,
    max_bytes: usize,
    /// The scene as it was in `first`.
    base: Scene,
    undo: UndoLog,
    /// The oldest frame, without its changes. `None` until a full snapshot has come.
    first: Option<RecordedFrame>,
    /// The frames after it, each with its share of `bytes`. A file that is being written shares them.
    later: VecDeque<(Arc<RecordedFrame>, usize)>,
    bytes: usize,
    live: LiveAssets,
    suspicion: Suspicion,
    /// The types of feature data so far. Their values would be of no use to a file, and can be large.
    unrecorded: Vec<&'static str>,
}

impl Ring {
    pub fn new(length: Duration, max_bytes: usize, min_hitch: Duration) -> Self {
        Self {
            length,
            max_bytes,
            // The scene has met the limits of whichever device drew it.
            base: Scene::unlimited(),
            undo: UndoLog::default(),
            first: None,
            later: VecDeque::new(),
            bytes: 0,
            live: LiveAssets::default(),
            suspicion: Suspicion::new(min_hitch),
            unrecorded: Vec::new(),
        }
    }

    /// Keeps a copy of `frame`, and folds into the base those that no longer fit.
    pub fn push(&mut self, frame: &RecordedFrame) -> Result<(), SceneError> {
        let changes = &frame.snapshot.changes;
        if self.first.is_none() && !changes.is_full {
            return Ok(());
        }
        for FeatureData { type_name, .. } in &changes.feature_data {
            self.unrecorded.extend((!self.unrecorded.contains(type_name)).then_some(type_name));
        }
        let bytes = own_bytes(frame) + self.live.displace(changes);
        self.suspicion.add(frame.time.began);
        if self.first.is_none() {
            return self.fold(frame);
        }
        while self.is_over(bytes, frame.time.began) && !self.later.is_empty() {
            if self.suspicion.concerns(self.later.len()) {
                let frames = self.frames();
                self.suspicion.hold(frames);
            }
            if let Some((oldest, freed)) = self.later.pop_front() {
                self.bytes -= freed;
                self.fold(&oldest)?;
            }
        }
        if bytes > self.max_bytes {
            return self.fold(frame);
        }
        // A copy has no spare capacity, and leaves the app its own buffers, which are in its caches.
        let mut copy = frame.clone();
        copy.snapshot.changes.feature_data = Vec::new();
        self.later.push_back((Arc::new(copy), bytes));
        self.bytes += bytes;
        Ok(())
    }

    /// Whether there is no room for another frame of this size that `began` then.
    fn is_over(&self, bytes: usize, began: Duration) -> bool {
        let is_old = |first: &RecordedFrame| began.saturating_sub(first.time.began) > self.length;
        self.bytes + bytes > self.max_bytes
            || (self.later.len() + 1 >= MIN_FRAMES && self.first.as_ref().is_some_and(is_old))
    }

    fn fold(&mut self, RecordedFrame { snapshot, time, spans, .. }: &RecordedFrame) -> Result<(), SceneError> {
        restore::apply(&mut self.base, &snapshot.changes, &mut self.undo)?;
        let snapshot = FrameSnapshot {
            changes: SceneChanges { lines: snapshot.changes.lines.clone(), ..SceneChanges::default() },
            graph: snapshot.graph.clone(),
            other_windows: snapshot.other_windows.clone(),
            picks: snapshot.picks.clone(),
            warm_up: Vec::new(),
            late_poses: snapshot.late_poses.clone(),
            ..*snapshot
        };
        self.first = Some(RecordedFrame { snapshot, time: *time, spans: spans.clone(), ..RecordedFrame::default() });
        Ok(())
    }

    /// The frames of a capture of the hitch in `frame`: the ring's own, unless they no longer reach back before it.
    pub fn frames_around(&mut self, frame: u64) -> Vec<Arc<RecordedFrame>> {
        let is_gone = self.first.as_ref().is_some_and(|first| frame <= first.snapshot.frame);
        is_gone.then(|| self.suspicion.around(frame)).flatten().unwrap_or_else(|| self.frames())
    }

    /// The frames of a capture, of which the first is full. There are none until a full snapshot has come.
    pub fn frames(&mut self) -> Vec<Arc<RecordedFrame>> {
        let Some(mut first) = self.first.clone() else { return Vec::new() };
        let changes = &mut first.snapshot.changes;
        let lines = std::mem::take(&mut changes.lines);
        sync::take_changes(&mut self.base, None, changes);
        changes.lines = lines;
        let stand_in = |&type_name| FeatureData { value: Arc::new(()), type_name };
        changes.feature_data = self.unrecorded.iter().map(stand_in).collect();
        [Arc::new(first)].into_iter().chain(self.later.iter().map(|(frame, _)| Arc::clone(frame))).collect()
    }
}
