//! Bounced light on the render side: telling the solver what has changed, and showing what it finds.
//!
//! ```text
//! render thread | ask | . . . . . . . . . . . . . . | upload, a slice a frame | fade |
//! solver        | trace and bounce, on a budget a frame | the next request . . . . . . .
//! ```

mod polled;
mod stale;
mod volume;
mod worker;

use arrayvec::ArrayVec;
use framewright_light::{Request, Sunlight, Surroundings, Viewer};
use framewright_protocol::{
    BouncedLight, Camera, FrameSnapshot, Light, LightKind, Projection, SceneChanges, SceneId, WindowId,
};
use framewright_shaders::GpuView;

pub(super) use self::volume::Fader;
use self::{stale::Stale, volume::Volume, worker::Worker};
use crate::{
    gpu::{Gpu, Recorder},
    scene::SceneMirror,
};

/// The most cameras that have light worked out around them. Others use the nearest one's.
const MAX_VIEWERS: usize = 4;
/// Cameras this many spacings apart, or less, share theirs.
const SHARING_DISTANCE: f32 = 2.0;
/// The solver is asked no more often than once in this many frames.
const MIN_FRAMES_BETWEEN: u32 = 4;

type Viewers = ArrayVec<Viewer, MAX_VIEWERS>;

/// Chooses the cameras to work light out around: first those in windows, and an orthographic one only if there is no other.
pub(super) fn viewers<Suns: Iterator<Item = Sunlight>>(
    scene: &SceneMirror,
    snapshot: &FrameSnapshot,
    setting: BouncedLight,
    seen_by: impl Fn(&Camera) -> (Suns, Surroundings),
) -> Viewers {
    let origin = scene.origin.unwrap_or_default();
    let is_open = |window| snapshot.windows().any(|it| it.id == window);
    let own = || scene.cameras.iter().flatten().map(|entry| entry.value).filter(|it| it.shown_in().is_none_or(is_open));
    let mut default = Camera::default();
    default.world_from_view.translation -= origin.as_vec3();
    let default = own().all(|camera| camera.shown_in() != Some(WindowId::MAIN)).then_some(default);
    let is_flat = |camera: &Camera| matches!(camera.projection, Projection::Orthographic { .. });

    let mut viewers = Viewers::new();
    for rank in [(false, false), (false, true), (true, false), (true, true)] {
        for camera in
            own().chain(default).filter(|it| it.shows_bounced_light && (it.target.is_some(), is_flat(it)) == rank)
        {
            let position = origin + camera.world_from_view.translation.as_dvec3();
            let is_near =
                |viewer: &&mut Viewer| viewer.position.distance(position) as f32 <= SHARING_DISTANCE * setting.spacing;
            if let Some(shared) = viewers.iter_mut().find(is_near) {
                shared.mask.0 |= camera.mask.0;
            } else if !viewers.is_full() && (viewers.is_empty() || !is_flat(&camera)) {
                let (suns, surroundings) = seen_by(&camera);
                let parallel_to = is_flat(&camera).then(|| -camera.world_from_view.matrix3.z_axis.normalize());
                let suns = suns.take(framewright_light::MAX_SUNS).collect();
                viewers.push(Viewer { position, parallel_to, mask: camera.mask, suns, surroundings });
            }
        }
    }
    viewers
}

fn shining_lamps(scene: &SceneMirror) -> impl Iterator<Item = (usize, Light)> {
    let lights = scene.lights.iter().enumerate().filter_map(|(slot, row)| Some((slot, row.as_ref()?.value)));
    lights.filter(|(_, light)| light.kind != LightKind::Directional && light.intensity > 0.0)
}

pub(crate) struct Bounce {
    pub scene: SceneId,
    /// Rises whenever there are other [textures](Self::textures).
    pub revision: u32,
    worker: Worker,
    stale: Stale,
    /// What the solver was last asked for.
    asked: Option<(BouncedLight, Viewers)>,
    /// The point and spot lights that shine, with their slots. A game may set the same again in every frame.
    lamps: Vec<(usize, Light)>,
    have_lamps_changed: bool,
    frames_since_asking: u32,
    /// For each viewer that has had a solution.
    volumes: Vec<Volume>,
}

impl Bounce {
    /// `revision` is that of the one which it replaces.
    pub(super) fn new(gpu: &Gpu, scene: &SceneMirror, revision: u32) -> Self {
        Self {
            scene: scene.id,
            revision: revision + 1,
            worker: Worker::new(gpu),
            stale: Stale::default(),
            asked: None,
            lamps: shining_lamps(scene).collect(),
            have_lamps_changed: true,
            frames_since_asking: MIN_FRAMES_BETWEEN,
            volumes: Vec::new(),
        }
    }

    #[expect(clippy::too_many_arguments, reason = "it stands between the scene and the GPU")]
    pub(super) fn prepare(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        fader: &Fader,
        scene: &SceneMirror,
        changes: &SceneChanges,
        wanted: (BouncedLight, Viewers),
        must_settle: bool,
    ) {
        self.stale.note(scene, changes);
        if (changes.is_full || !changes.lights.is_empty()) && !shining_lamps(scene).eq(self.lamps.iter().copied()) {
            self.lamps.splice(.., shining_lamps(scene));
            self.have_lamps_changed = true;
        }
        self.frames_since_asking = self.frames_since_asking.saturating_add(1);
        let may_ask = must_settle || self.frames_since_asking >= MIN_FRAMES_BETWEEN;
        if may_ask {
            self.stale.take_in_what_rests(must_settle);
        }
        let is_stale = |it: &Self| it.have_lamps_changed || !it.stale.is_empty() || it.asked.as_ref() != Some(&wanted);
        loop {
            if must_settle || self.volumes.iter().all(Volume::is_settled) {
                self.receive(gpu, recorder, must_settle);
            }
            if may_ask && !self.worker.is_busy && is_stale(self) {
                self.ask(scene, &wanted);
            }
            if !must_settle || !self.worker.is_busy {
                break;
            }
        }
        self.worker.grant_frame(gpu);
        self.volumes.iter_mut().for_each(|volume| volume.advance(gpu, recorder, fader, must_settle));

        let (counters, is_fading) = (&mut recorder.counters, !self.volumes.iter().all(Volume::is_settled));
        counters.traced_rays = self.worker.take_rays();
        counters.is_light_settling =
            self.worker.is_busy || is_fading || is_stale(self) || self.stale.is_coming_to_rest();
        counters.pending_uploads +=
            u32::from(counters.is_light_settling && !self.volumes.iter().any(|it| it.has_settled));
    }

    fn ask(&mut self, scene: &SceneMirror, wanted @ (setting, viewers): &(BouncedLight, Viewers)) {
        self.worker.ask(Request {
            edits: self.stale.take(scene),
            spacing: setting.spacing,
            lamps: self.lamps.clone(),
            origin: scene.origin.unwrap_or_default(),
            viewers: viewers.to_vec(),
        });
        (self.asked, self.have_lamps_changed, self.frames_since_asking) = (Some(wanted.clone()), false, 0);
    }

    fn receive(&mut self, gpu: &Gpu, recorder: &mut Recorder, waits: bool) {
        let Some(solutions) = self.worker.answer(waits) else { return };
        self.revision += u32::from(solutions.len() != self.volumes.len());
        self.volumes.truncate(solutions.len());
        // A camera that has been using another's light would flash if it faded in from a plain sky.
        let fades_in = self.volumes.is_empty();
        self.volumes.resize_with(solutions.len(), || Volume::new(gpu, recorder, fades_in));
        for (volume, solution) in self.volumes.iter_mut().zip(solutions) {
            solution.into_iter().for_each(|solution| volume.begin(solution));
        }
    }

    pub(super) fn textures(&self) -> impl Iterator<Item = &wgpu::TextureView> {
        self.volumes.iter().map(Volume::shown)
    }

    /// Gives a view the light that was worked out nearest to it, and returns which texture has that.
    pub(super) fn illuminate(&self, view: &mut GpuView) -> Option<usize> {
        let eye = view.fixed_anchor.as_dvec3() + view.eyes[0].place.truncate().as_dvec3();
        let distances =
            self.volumes.iter().enumerate().filter_map(|(index, it)| Some((index, it.center()?.distance(eye))));
        let (nearest, _) = distances.min_by(|a, b| a.1.total_cmp(&b.1))?;
        self.volumes[nearest].illuminate(view);
        Some(nearest)
    }
}
