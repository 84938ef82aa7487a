//! Playing a capture through a renderer.

use std::{fmt, path::Path};

use framewright_app::{
    capture::{AppTime, CaptureError, Origin, Pace, Player, Reader, RecordedFrame, Rewind, Schedule},
    resolution::Resolution,
    scene::Scene,
};
use framewright_protocol::{FrameSnapshot, GraphError, GraphState, Output, WindowId, platform};
use glam::UVec2;
use web_time::Instant;

use super::Renderer;
use crate::{config::Config, error::Error, target::Target};

/// With this many events unread, nobody wants the answers to the recorded read-backs and picks.
const MAX_UNREAD: usize = 32;

/// A capture being played. On the same device it gives the same pixels as the run that was recorded.
///
/// ```no_run
/// use framewright::{Config, Renderer, Target, capture::Replay};
///
/// let mut replay = Replay::open("slow.fwcap")?;
/// let mut renderer = Renderer::new(Target::offscreen(replay.size()), Config::default())?;
/// while replay.advance(&mut renderer)?.is_some() {
///     renderer.submit(replay.scene_mut())?;
/// }
/// println!("{}", renderer.report());
/// # Ok::<(), framewright::Error>(())
/// ```
#[derive(Debug)]
pub struct Replay {
    player: Player,
    origin: Origin,
    size: UVec2,
    /// How the game had set up the target in the frame before.
    output: Output,
    /// The windows that it has opened, offscreen, for those that the game had besides the main one.
    opened: Vec<WindowId>,
    has_hidden_main: bool,
    /// The graph that the renderer was last given, and whether it took it.
    graph: Option<(GraphState, bool)>,
    /// `None` unless it is paced.
    schedule: Option<Schedule>,
    warnings: Vec<ReplayWarning>,
}

/// A way in which a replay falls short of the run that was recorded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReplayWarning {
    /// The file stops before its end, as after a crash or a full disk.
    CutShort {
        /// The last whole frame.
        last_frame: u64,
    },
    /// The scene had data for a custom feature, which a capture cannot hold.
    FeatureData {
        /// The name of its type.
        type_name: String,
    },
    /// A render graph has a custom stage that this renderer was not given, so the default graph ran in its place.
    UnknownStage {
        /// The name that the stage's kind was registered under.
        kind: String,
    },
}

impl Replay {
    /// Opens a capture. Its frames are read as they are played, so damage further on is an error of a later call.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::of(Reader::open(path.as_ref())?)
    }

    /// Opens a capture that is in memory.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, Error> {
        Self::of(Reader::from_bytes(bytes)?)
    }

    fn of(reader: Reader) -> Result<Self, Error> {
        let origin = reader.origin().clone();
        let (player, size) = (Player::new(reader), origin.size.max(UVec2::ONE));
        let Config { present_mode, frame_latency, .. } = Config::default();
        let output = Output { present_mode, frame_latency, ..Output::default() };
        Ok(Self {
            player,
            origin,
            size,
            output,
            opened: Vec::new(),
            has_hidden_main: false,
            graph: None,
            schedule: None,
            warnings: Vec::new(),
        })
    }

    /// Makes frames begin no sooner than they did, and take the app as long as they did. The
    /// renderer's report then has the game's spans.
    #[must_use]
    pub fn with_pacing(self, is_paced: bool) -> Self {
        Self { schedule: is_paced.then(Schedule::default), ..self }
    }

    /// The device that the capture was recorded on.
    pub fn device(&self) -> &str {
        &self.origin.device
    }

    /// The release of Framewright that recorded it.
    pub fn release(&self) -> &str {
        &self.origin.release
    }

    /// The size that the target had in the current frame, or when recording began. It is never zero.
    pub fn size(&self) -> UVec2 {
        self.size
    }

    /// How many pixels the 3D scene was drawn with in the current frame.
    #[doc(hidden)]
    pub fn resolution(&self) -> Resolution {
        self.output.scale_percent.map_or(Resolution::Full, Resolution::Percent)
    }

    /// Begins a frame of `renderer` unless one has begun, and brings the scene, the render graph and the
    /// target to the next recorded frame. Returns the number that it had then, or `None` at the end.
    /// It has that number in the renderer's report too, unless the renderer has counted past it.
    ///
    /// Pass the same renderer each time. A window or a host's texture keeps its own size. The game's other windows are
    /// opened offscreen, unless the renderer has one of that id. Frames that nobody
    /// could see are merged into the next. Recorded read-backs and picks are asked again, and answered as events.
    pub fn advance(&mut self, renderer: &mut Renderer) -> Result<Option<u64>, Error> {
        self.player.start(renderer.limits)?;
        let Some(time) = self.player.peek().map(|next| Pace::of(next).time) else {
            return self.finish().map(|()| None);
        };
        self.begin(renderer, time)?;
        let began = Instant::now();

        self.step()?;
        // The last state of the scene is worth seeing even if nobody saw it then.
        while was_unseen(&self.player.frame().snapshot) && !self.is_last() {
            self.step()?;
        }
        self.set_graph(renderer)?;
        self.set_target(renderer)?;
        self.set_windows(renderer)?;

        let frame @ RecordedFrame { snapshot, .. } = self.player.frame();
        ask_again(renderer, snapshot);
        renderer.current = renderer.timekeeper.renumber(snapshot.frame);
        if self.schedule.is_some() {
            let pace = Pace::of(frame);
            pace.spans(frame, began).for_each(|span| renderer.timekeeper.add_span(span));
            platform::sleep(Schedule::work_left(pace.time, began.elapsed()));
        }
        Ok(Some(snapshot.frame))
    }

    /// Whether the file has no frame after the current one.
    pub fn is_last(&mut self) -> bool {
        self.player.is_last()
    }

    /// The scene as it was in the current frame, with each camera where it was when that was drawn.
    pub fn scene(&self) -> &Scene {
        self.player.scene()
    }

    /// The scene, to submit or to give feature data. Other edits can make later frames fail.
    pub fn scene_mut(&mut self) -> &mut Scene {
        self.player.scene_mut()
    }

    /// How the replay has fallen short so far. Each is listed once.
    pub fn warnings(&self) -> &[ReplayWarning] {
        &self.warnings
    }

    /// Like [`advance`](Self::advance), with the way back to the frame before if there is one.
    #[doc(hidden)]
    pub fn advance_with_rewind(&mut self, renderer: &mut Renderer) -> Result<Option<(u64, Option<Rewind>)>, Error> {
        self.player.start(renderer.limits)?;
        let next = self.player.peek().map(|next| next.snapshot.clone());
        let begun = next.as_ref().and_then(|next| Rewind::begin(self.player.scene(), &next.changes));
        Ok(self.advance(renderer)?.map(|frame| {
            let is_one_step = next.is_some_and(|next| next.frame == frame);
            (frame, begun.filter(|_| is_one_step).map(|begun| begun.finish(self.player.scene())))
        }))
    }

    fn begin(&mut self, renderer: &mut Renderer, time: AppTime) -> Result<(), Error> {
        if renderer.current.is_none() {
            renderer.begin()?;
        }
        if let Some(until) = self.schedule.as_mut().and_then(|schedule| schedule.hold(time, Instant::now())) {
            while renderer.receive(Some(until))? {}
            renderer.timekeeper.held_until(Instant::now());
        }
        Ok(())
    }

    fn step(&mut self) -> Result<(), Error> {
        self.player.advance()?;
        let frame = self.player.frame();
        let names = frame.unrecorded.iter().cloned();
        self.warnings.extend(names.map(|type_name| ReplayWarning::FeatureData { type_name }));
        if frame.snapshot.output.size.min_element() > 0 {
            self.size = frame.snapshot.output.size;
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<(), Error> {
        self.player.advance()?;
        if self.player.was_cut() {
            self.warn(ReplayWarning::CutShort { last_frame: self.player.frame().snapshot.frame });
        }
        Ok(())
    }

    /// Only passes on what the game changed, so that the host's own choices last.
    fn set_target(&mut self, renderer: &mut Renderer) -> Result<(), Error> {
        let output = self.player.frame().snapshot.output;
        let earlier = std::mem::replace(&mut self.output, output);
        resize(renderer, WindowId::MAIN, self.size)?;
        if output.present_mode != earlier.present_mode {
            renderer.set_present_mode(output.present_mode);
        }
        if output.scale_percent != earlier.scale_percent {
            renderer.set_resolution(self.resolution())?;
        }
        if output.frame_latency != earlier.frame_latency {
            renderer.set_frame_latency(output.frame_latency)?;
        }
        Ok(())
    }

    fn set_windows(&mut self, renderer: &mut Renderer) -> Result<(), Error> {
        let FrameSnapshot { other_windows, output, .. } = &self.player.frame().snapshot;
        for id in self.opened.extract_if(.., |id| other_windows.iter().all(|window| window.id != *id)) {
            renderer.window(id).is_ok().then(|| renderer.close_window(id)).transpose()?;
        }
        for window in other_windows {
            if renderer.find_window(window.id).is_none() {
                renderer.open_window(window.id, Target::offscreen(window.size))?;
                self.opened.push(window.id);
            }
            resize(renderer, window.id, window.size)?;
            renderer.window(window.id)?.set_hidden(window.hidden);
        }
        // With one window, the frames that nobody saw have been merged instead.
        let is_hidden = !other_windows.is_empty() && (output.hidden || output.size.min_element() == 0);
        if std::mem::replace(&mut self.has_hidden_main, is_hidden) != is_hidden {
            renderer.set_hidden(is_hidden);
        }
        Ok(())
    }

    fn set_graph(&mut self, renderer: &mut Renderer) -> Result<(), Error> {
        let graph = &self.player.frame().snapshot.graph;
        if !self.graph.as_ref().is_some_and(|(last, _)| last.has_plan_of(graph)) {
            renderer.graph.reset();
            let taken = graph.plan.as_ref().map_or(Ok(()), |plan| renderer.graph.set_graph(plan.graph.clone()));
            self.graph = Some((graph.clone(), taken.is_ok()));
            match taken {
                Ok(()) => {}
                Err(GraphError::UnknownKind { kind, .. }) => self.warn(ReplayWarning::UnknownStage { kind }),
                Err(cause) => {
                    let (path, frame) = (self.player.path().to_owned(), self.player.frame().snapshot.frame);
                    return Err(CaptureError::GraphRefused { path, frame, cause: Box::new(cause) }.into());
                }
            }
        }
        if let Some((_, true)) = self.graph {
            let mut attributes = self.player.frame().snapshot.graph.attributes();
            attributes.try_for_each(|(stage, name, value)| renderer.set_attribute(stage, name, value))?;
        }
        Ok(())
    }

    fn warn(&mut self, warning: ReplayWarning) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}

/// Resizes a window whose size is the renderer's to choose.
fn resize(renderer: &mut Renderer, id: WindowId, size: UVec2) -> Result<(), Error> {
    let is_free = renderer.find_window(id).is_some_and(|it| it.surfaces.is_none() && it.host_texture.is_none());
    if is_free { renderer.window(id)?.resize(size) } else { Ok(()) }
}

/// Read-backs and picks change no pixel, but they can be why a frame was slow.
fn ask_again(Renderer { events, requests, .. }: &mut Renderer, snapshot: &FrameSnapshot) {
    if events.len() < MAX_UNREAD {
        snapshot.windows().filter(|window| window.read_back).for_each(|window| _ = requests.image(window.id));
        snapshot
            .picks
            .iter()
            .for_each(|pick| _ = requests.pick(pick.window, pick.pixel.into(), pick.id.is_for_sprite()));
    }
}

/// Whether the render side only took the frame's changes, and drew nothing.
fn was_unseen(snapshot: &FrameSnapshot) -> bool {
    let is_picked = |id| snapshot.picks.iter().any(|pick| pick.window == id);
    snapshot.windows().all(|it| it.size.min_element() == 0 || (it.hidden && !it.read_back && !is_picked(it.id)))
}

impl fmt::Display for ReplayWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CutShort { last_frame } => {
                write!(f, "the capture is truncated: it was replayed up to frame {last_frame}, its last whole one")
            }
            Self::FeatureData { type_name } => {
                write!(f, "the capture could not hold the feature data `{type_name}`, so the replay lacks its effect")
            }
            Self::UnknownStage { kind } => {
                write!(f, "the render graph needs the custom stage {kind:?}, so the default graph ran in its place")
            }
        }
    }
}
