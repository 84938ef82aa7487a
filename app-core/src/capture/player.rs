//! Steps a scene through the frames of a capture.
//!
//! A thread reads and decodes ahead, so that a profile of a replay shows little but the renderer.

use std::{io, iter::Peekable, path::PathBuf, thread};

use crossbeam_channel::{IntoIter, Sender, bounded};
use framewright_protocol::{FrameSnapshot, LatePose, Limits};

use super::{CaptureError, Reader, RecordedFrame, reader::Next};
use crate::scene::{
    Scene, SceneError,
    restore::{self, Undo},
};

/// How many decoded frames can wait for their turn.
const READ_AHEAD: usize = 2;

type Message = Result<(Next, Box<RecordedFrame>), CaptureError>;

/// A capture being played.
#[derive(Debug)]
pub struct Player {
    path: PathBuf,
    /// `None` after the end, or an error. Dropping it ends the thread.
    ahead: Option<Peekable<IntoIter<Message>>>,
    spares: Sender<Box<RecordedFrame>>,
    frame: Box<RecordedFrame>,
    stage: Stage,
    unrecorded: Vec<String>,
    was_cut: bool,
}

impl Player {
    /// Begins with an empty scene that has these limits, before the first frame.
    pub fn start(mut reader: Reader, limits: Limits) -> Result<Self, CaptureError> {
        let path = reader.path();
        let (send, ahead) = bounded(READ_AHEAD);
        let (spares, reusable) = bounded::<Box<RecordedFrame>>(READ_AHEAD + 2);
        let read_all = move || {
            loop {
                let mut frame = reusable.try_recv().unwrap_or_default();
                let message = reader.read(&mut frame, &limits).map(|next| (next, frame));
                let is_last = !matches!(message, Ok((Next::Frame, _)));
                if send.send(message).is_err() || is_last {
                    break;
                }
            }
        };
        if let Err(cause) = thread::Builder::new().name("framewright replay".into()).spawn(read_all) {
            return Err(CaptureError::Read { path, cause });
        }
        let (ahead, stage) = (Some(ahead.into_iter().peekable()), Stage::new(limits));
        Ok(Self { path, ahead, spares, frame: Box::default(), stage, unrecorded: Vec::new(), was_cut: false })
    }

    /// Brings the scene to the next frame. `false` if there is none.
    ///
    /// After an error the scene is as it was, and there are no more frames.
    pub fn advance(&mut self) -> Result<bool, CaptureError> {
        let Some(mut ahead) = self.ahead.take() else { return Ok(false) };
        let (next, frame) = ahead.next().unwrap_or_else(|| {
            let cause = io::Error::other("the thread that was reading it panicked");
            Err(CaptureError::Read { path: self.path.clone(), cause })
        })?;
        if next != Next::Frame {
            self.was_cut = next == Next::Cut;
            return Ok(false);
        }
        if let Err(cause) = self.stage.set(&frame.snapshot) {
            return Err(CaptureError::Refused { path: self.path.clone(), frame: frame.snapshot.frame, cause });
        }
        self.unrecorded.extend_from_slice(&frame.unrecorded);
        let _ = self.spares.try_send(std::mem::replace(&mut self.frame, frame));
        self.ahead = Some(ahead);
        Ok(true)
    }

    /// The frame that the next [`advance`](Self::advance) will reach, if the file has another that it can read.
    pub fn peek(&mut self) -> Option<&RecordedFrame> {
        match self.ahead.as_mut()?.peek()? {
            Ok((Next::Frame, frame)) => Some(frame),
            _ => None,
        }
    }

    /// The frame that the scene shows.
    pub fn frame(&self) -> &RecordedFrame {
        &self.frame
    }

    /// The scene, with each camera where it was when the frame was drawn.
    pub fn scene(&self) -> &Scene {
        &self.stage.scene
    }

    /// The scene, to be submitted. Editing it can make later frames fail.
    pub fn scene_mut(&mut self) -> &mut Scene {
        &mut self.stage.scene
    }

    /// The types of feature data that the frames so far had, and that the file does not hold.
    pub fn unrecorded(&self) -> &[String] {
        &self.unrecorded
    }

    /// Whether the frames ran out because the file was cut short.
    pub fn was_cut(&self) -> bool {
        self.was_cut
    }
}

/// A scene that follows snapshots, late poses included.
///
/// Publishing those again would race with the render thread, so they are written into the cameras instead.
#[derive(Debug)]
pub(super) struct Stage {
    pub scene: Scene,
    undo: Undo,
    /// The poses that late ones have displaced.
    displaced: Vec<LatePose>,
}

impl Stage {
    pub fn new(limits: Limits) -> Self {
        Self { scene: Scene::with_limits(limits), undo: Undo::default(), displaced: Vec::new() }
    }

    pub fn set(&mut self, snapshot: &FrameSnapshot) -> Result<(), SceneError> {
        let Self { scene, undo, displaced } = self;
        snapshot.late_poses.iter().try_for_each(restore::check_late_pose)?;
        restore::apply(scene, &snapshot.changes, undo)?;

        // Backwards, in case a camera was displaced twice.
        for LatePose { camera, world_from_view } in displaced.drain(..).rev() {
            let slot = framewright_protocol::slot_of(camera) as u32;
            let was_replaced = snapshot.changes.cameras.ranges().iter().any(|range| range.contains(&slot));
            if scene.contains(camera) && !was_replaced {
                scene.set_camera_pose(camera, world_from_view)?;
            }
        }
        for late in &snapshot.late_poses {
            if let Ok(camera) = scene.get(late.camera) {
                displaced.push(LatePose { world_from_view: camera.world_from_view, ..*late });
                scene.set_camera_pose(late.camera, late.world_from_view)?;
            }
        }
        Ok(())
    }
}
