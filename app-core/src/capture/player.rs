//! Steps a scene through the frames of a capture.
//!
//! A thread reads and decodes ahead, so that a profile of a replay shows little but the renderer.

use std::{
    io,
    iter::Peekable,
    path::{Path, PathBuf},
    thread,
};

use crossbeam_channel::{Receiver, Sender, bounded};
use framewright_protocol::{Camera, CameraHandle, FrameSnapshot, LatePose, Limits};

use super::{CaptureError, Reader, RecordedFrame, decoder::Next, default_camera::UnshiftedCamera};
use crate::scene::{
    Scene, SceneError,
    restore::{self, UndoLog},
};

/// How many decoded frames can wait for their turn.
const READ_AHEAD: usize = 2;

type Message = Result<(Next, Box<RecordedFrame>), CaptureError>;

/// A file's frames: from a thread that reads ahead, or in a web page as they are asked for.
struct Messages(Box<dyn Iterator<Item = Message> + Send>);

impl Iterator for Messages {
    type Item = Message;

    fn next(&mut self) -> Option<Message> {
        self.0.next()
    }
}

impl std::fmt::Debug for Messages {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Messages")
    }
}

/// A capture being played.
#[derive(Debug)]
pub struct Player {
    path: PathBuf,
    /// The file waits here until it is known how large a frame may be.
    unstarted: Option<(Reader, Receiver<Box<RecordedFrame>>)>,
    /// `None` before the start, and after the end or an error. Dropping it ends the thread.
    ahead: Option<Peekable<Messages>>,
    spares: Sender<Box<RecordedFrame>>,
    frame: Box<RecordedFrame>,
    replayed: ReplayedScene,
    /// `None` for a file that is too new to need it.
    pub(super) unshifted: Option<UnshiftedCamera>,
    was_cut: bool,
}

impl Player {
    /// A player with an empty scene, which has no frames until it is started.
    pub fn new(reader: Reader) -> Self {
        let (spares, reusable) = bounded(READ_AHEAD + 2);
        let (path, replayed) = (reader.path(), ReplayedScene::new(Limits::default()));
        let unshifted = (reader.version() <= UnshiftedCamera::LAST_VERSION).then(UnshiftedCamera::default);
        let unstarted = Some((reader, reusable));
        Self { path, unstarted, ahead: None, spares, frame: Box::default(), replayed, unshifted, was_cut: false }
    }

    /// Starts reading frames for a scene with these limits. Later calls do nothing.
    pub fn start(&mut self, limits: Limits) -> Result<(), CaptureError> {
        let Some((mut reader, reusable)) = self.unstarted.take() else { return Ok(()) };
        let mut has_ended = false;
        let mut messages = Messages(Box::new(std::iter::from_fn(move || {
            let mut frame = (!has_ended).then(|| reusable.try_recv().unwrap_or_default())?;
            let message = reader.read(&mut frame, &limits).map(|next| (next, frame));
            has_ended = !matches!(message, Ok((Next::Frame, _)));
            Some(message)
        })));
        if framewright_protocol::platform::CAN_BLOCK {
            let (send, ahead) = bounded(READ_AHEAD);
            let mut source = std::mem::replace(&mut messages.0, Box::new(ahead.into_iter()));
            let thread = thread::Builder::new().name("framewright replay".into());
            let read_all = move || _ = source.try_for_each(|message| send.send(message).ok());
            thread.spawn(read_all).map_err(|cause| CaptureError::read(&self.path, &cause))?;
        }
        (self.ahead, self.replayed) = (Some(messages.peekable()), ReplayedScene::new(limits));
        Ok(())
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Brings the scene to the next frame. `false` if there is none.
    ///
    /// After an error the scene is as it was, and there are no more frames.
    pub fn advance(&mut self) -> Result<bool, CaptureError> {
        let Some(mut ahead) = self.ahead.take() else { return Ok(false) };
        let (next, frame) = ahead.next().unwrap_or_else(|| {
            let cause = io::Error::other("the thread that was reading it panicked");
            Err(CaptureError::read(&self.path, &cause))
        })?;
        if next != Next::Frame {
            self.was_cut = next == Next::Cut;
            return Ok(false);
        }
        self.unshifted.iter_mut().for_each(|camera| camera.make_way(&mut self.replayed.scene, &frame.snapshot.changes));
        let outcome = self.replayed.set(&frame.snapshot);
        self.unshifted.iter_mut().for_each(|camera| camera.stand_in(&mut self.replayed.scene));
        if let Err(cause) = outcome {
            return Err(CaptureError::Refused { path: self.path.clone(), frame: frame.snapshot.frame, cause });
        }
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

    /// Whether it has started, and has no more frames that it can read.
    pub fn is_last(&mut self) -> bool {
        self.unstarted.is_none() && self.peek().is_none()
    }

    /// The frame that the scene shows.
    pub fn frame(&self) -> &RecordedFrame {
        &self.frame
    }

    /// The scene, with each camera where it was when the frame was drawn.
    pub fn scene(&self) -> &Scene {
        &self.replayed.scene
    }

    /// The scene, to be submitted. Editing it can make later frames fail.
    pub fn scene_mut(&mut self) -> &mut Scene {
        &mut self.replayed.scene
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
pub(super) struct ReplayedScene {
    pub scene: Scene,
    undo: UndoLog,
    /// The poses that late ones have displaced.
    displaced: Vec<(CameraHandle, Camera)>,
}

impl ReplayedScene {
    pub fn new(limits: Limits) -> Self {
        Self { scene: Scene::with_limits(limits), undo: UndoLog::default(), displaced: Vec::new() }
    }

    pub fn set(&mut self, snapshot: &FrameSnapshot) -> Result<(), SceneError> {
        let Self { scene, undo, displaced } = self;
        snapshot.late_poses.iter().try_for_each(restore::check_late_pose)?;
        restore::apply(scene, &snapshot.changes, undo)?;
        scene.share_origin();

        // Backwards, in case a camera was displaced twice.
        for (camera, own) in displaced.drain(..).rev() {
            let slot = framewright_protocol::slot_of(camera) as u32;
            let was_replaced = snapshot.changes.cameras.ranges().iter().any(|range| range.contains(&slot));
            if scene.contains(camera) && !was_replaced {
                scene.set(camera, own)?;
            }
        }
        for &LatePose { camera, world_from_view, ev100 } in &snapshot.late_poses {
            if let Ok(&own) = scene.get(camera) {
                displaced.push((camera, own));
                scene.update(camera, |camera| {
                    camera.world_from_view = world_from_view;
                    camera.auto_exposure =
                        own.auto_exposure.map(|auto| ev100.map_or(auto, |it| auto.with_range(it, it)));
                })?;
            }
        }
        Ok(())
    }
}
