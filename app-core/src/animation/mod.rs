//! Playing animations: time, looping, cross-fades and blends.
//!
//! A player is a stack of playbacks, oldest first. Each fades in over the mix of those beneath it, and
//! drops them once it has, so a fade that interrupts another starts from the pose that was showing.
//! Over the stack lie the layers, which stay for as long as they have a weight.

mod binding;
#[cfg(test)]
mod gameplay_tests;
mod playback;
mod properties;
#[cfg(test)]
mod tests;

use std::time::Duration;

use framewright_protocol::SceneId;
use glam::Vec3;

pub use self::playback::{Additive, Playback};
use self::{playback::check_weight, properties::Properties};
use crate::{
    model::{Animation, Channel, ModelInstance, NodeId, NodePose, Segment},
    scene::SceneError,
};

/// Room is made for this many playbacks at first. More fade at once only if fades interrupt each other in frame after frame.
const USUAL_PLAYBACKS: usize = 8;
/// What lies beneath a playback is dropped once it has no more than this share of the pose.
const NEGLIGIBLE: f32 = 1e-4;

/// Plays an animation on one [`ModelInstance`], fades from one to the next, and blends others over it.
///
/// On each frame, [`advance`](Self::advance) it, [`apply`](Self::apply) it, move any nodes by hand, and
/// then update the scene. Several players can drive one copy if they move different things.
///
/// ```
/// # use framewright_app::{animation::*, model::*, scene::*};
/// # use std::time::Duration;
/// # fn run(scene: &mut Scene, fox: &mut ModelInstance, delta: Duration) -> Result<(), SceneError> {
/// let mut player = AnimationPlayer::new();
/// if let Some(run) = fox.model().animation("Run") {
///     player.play(run).set_speed(1.5)?;
/// }
/// // On each frame:
/// player.advance(delta);
/// player.apply(fox)?;
/// scene.update_model(fox)?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, Default)]
pub struct AnimationPlayer {
    stack: Vec<Playback>,
    layers: Vec<Playback>,
    /// Counts the frames since the last `play` or `cross_fade`, to tell a state that is held from an action that is repeated.
    applies_since_request: u8,
    /// By node, what the last `apply` wrote.
    written: Vec<Properties>,
    /// By node, the pose of a playback that is fading in.
    incoming: Vec<NodePose>,
    /// By node, a channel's value on its way into a blend.
    sampled: Vec<NodePose>,
    /// The model that those three are for.
    model: SceneId,
    /// The node whose travel is taken out of the pose, and how far that was at the last `apply`.
    root: Option<NodeId>,
    root_motion: Vec3,
}

impl AnimationPlayer {
    /// A player with nothing playing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Cuts to the start of `animation`, looping at normal speed.
    pub fn play(&mut self, animation: &Animation) -> &mut Playback {
        self.stack.clear();
        self.start(Playback::new(animation, Duration::ZERO))
    }

    /// Fades `animation` in over whatever is showing, which plays on meanwhile. It can be called on every frame.
    ///
    /// | If `animation` | It |
    /// |---|---|
    /// | Was started last, and loops or was also asked for in the frame before | Goes on as it is, and is faded in within `fade` |
    /// | Loops, and is still fading out | Comes back at the time that it has reached |
    /// | Otherwise | Starts as with [`Self::play`] |
    pub fn cross_fade(&mut self, animation: &Animation, fade: Duration) -> &mut Playback {
        let is_held = self.applies_since_request <= 1;
        let going_on = self.stack.pop_if(|last| last.plays(animation) && (last.looping || is_held));
        let mut playback = going_on.unwrap_or_else(|| {
            let mut new = Playback::new(animation, fade);
            new.seconds =
                self.stack.iter().rfind(|old| old.plays(animation) && old.looping).map_or(0.0, |old| old.seconds);
            // One that has not begun to show is not missed, so calls with no time between them do not pile up.
            self.stack.pop_if(|last| last.fading() == Some(0.0));
            new
        });
        playback.finish_fade_within(fade);
        self.start(playback)
    }

    fn start(&mut self, playback: Playback) -> &mut Playback {
        if playback.fading().is_none() {
            self.stack.clear();
        }
        self.applies_since_request = 0;
        self.stack.push_mut(playback)
    }

    /// Mixes `animation` into whatever else plays: not at all at a `weight` of 0, and in its place at 1.
    ///
    /// The first call for an animation starts it, over those that were blended before. Later calls change its weight, so
    /// they can be made on every frame. Its time passes at any weight, and it outlasts [`Self::play`] and [`Self::cross_fade`].
    pub fn blend(&mut self, animation: &Animation, weight: f32) -> Result<&mut Playback, SceneError> {
        check_weight(weight)?;
        let layer = match self.layers.iter().position(|layer| layer.plays(animation)) {
            Some(known) => &mut self.layers[known],
            None => self.layers.push_mut(Playback::new(animation, Duration::ZERO)),
        };
        (layer.weight, layer.additive) = (weight, None);
        Ok(layer)
    }

    /// Like [`Self::blend`], but adds how `animation` differs from a pose to whatever else plays, so that a recoil suits any stance.
    pub fn add(&mut self, animation: &Animation, weight: f32, from: Additive) -> Result<&mut Playback, SceneError> {
        let layer = self.blend(animation, weight)?;
        layer.additive = Some(from);
        Ok(layer)
    }

    /// Keeps a node, such as the hips, over its place at rest, and gives its travel along the ground as [`Self::root_motion`].
    /// Its height and its rotation stay in the pose. `None` turns that off.
    pub fn set_root(&mut self, node: impl Into<Option<NodeId>>) {
        self.root = node.into();
    }

    /// How far the [root](Self::set_root) would have moved between the last two applies, in the model's space, with a Y of zero.
    /// Move the copy by that, and its feet do not slide.
    pub fn root_motion(&self) -> Vec3 {
        self.root_motion
    }

    /// The [markers](Animation::with_markers) that the last [`Self::advance`] passed: those of the animation that was started
    /// last, and then those of each layer that has a weight. What is fading out has none.
    pub fn markers(&self) -> impl Iterator<Item = &str> {
        self.stack.last().into_iter().chain(&self.layers).filter(|it| it.weight > 0.0).flat_map(Playback::markers)
    }

    /// Stops playing and blending. The next [`Self::apply`] puts what was moving back at rest.
    pub fn stop(&mut self) {
        self.stack.clear();
        self.layers.clear();
    }

    /// The animation that was started last, unless it has been stopped.
    pub fn playback(&self) -> Option<&Playback> {
        self.stack.last()
    }

    /// The animation that was started last, to be changed.
    pub fn playback_mut(&mut self) -> Option<&mut Playback> {
        self.stack.last_mut()
    }

    /// Lets `delta` pass. Fades take their own time, whatever the speed.
    pub fn advance(&mut self, delta: Duration) {
        self.stack.iter_mut().chain(&mut self.layers).for_each(|playback| playback.advance(delta));
        let mut beneath = 1.0;
        let hides_the_rest = |playback: &Playback| {
            beneath *= 1.0 - playback.fading().unwrap_or(1.0);
            beneath <= NEGLIGIBLE
        };
        if let Some(lowest) = self.stack.iter().rposition(hides_the_rest) {
            self.stack.drain(..lowest);
            // Or it would be mixed with the pose at rest.
            self.stack[0].finish_fade_within(Duration::ZERO);
        }
    }

    /// Poses `copy`. Properties that no playing animation moves are left as they are.
    ///
    /// An animation from another model moves the nodes that have the same names. It fails, and changes nothing, if there are none.
    pub fn apply(&mut self, copy: &mut ModelInstance) -> Result<(), SceneError> {
        self.stack.iter_mut().chain(&mut self.layers).try_for_each(|playback| playback.fit(copy))?;
        let root = match self.root.map(|root| copy.index_of(root)) {
            // A new version of the model has no such node.
            Some(Err(SceneError::StaleHandle { .. })) => None,
            root => root.transpose()?,
        };
        // All the room that it will need is made at once, so that a later fade need not allocate.
        let rest = copy.model().rest();
        if self.model != copy.model().id() {
            let mut written = vec![Properties::NONE; rest.len()];
            for (node, was) in copy.former_nodes(self.model).into_iter().flatten().zip(&self.written) {
                node.iter().for_each(|&node| written[node] = *was);
            }
            (self.model, self.written, self.incoming) = (copy.model().id(), written, rest.to_vec());
            self.sampled.clear();
            self.stack.reserve(USUAL_PLAYBACKS);
        }
        self.applies_since_request = self.applies_since_request.saturating_add(1);
        for (node, written) in self.written.iter_mut().enumerate().filter(|(_, it)| **it != Properties::NONE) {
            let (pose, rest) = copy.edit(node);
            std::mem::replace(written, Properties::NONE).copy(rest, pose);
        }

        for playback in self.stack.iter().chain(&self.layers).filter(|playback| playback.weight > 0.0) {
            let fading = playback.fading();
            if fading.is_some() {
                let poses = self.incoming.iter_mut().zip(copy.model().rest());
                poses.for_each(|(pose, rest)| Properties::ALL.copy(rest, pose));
            }
            for (channel, segment) in playback.clip().segments(playback.seconds as f32) {
                let Some(node) = playback.target_of(channel) else { continue };
                let share = playback.share_of(node);
                if share > 0.0 {
                    self.written[node].insert(&channel.keys);
                    if (share < 1.0 || playback.additive.is_some()) && self.sampled.is_empty() {
                        self.sampled = copy.model().rest().to_vec();
                    }
                    if let Some(from) = playback.additive {
                        let scratch = [&mut self.incoming[node], &mut self.sampled[node]];
                        add(channel, segment, (share, from), scratch, copy.edit(node));
                        continue;
                    }
                    let pose = if fading.is_some() { &mut self.incoming[node] } else { copy.edit(node).0 };
                    match share {
                        1.0 => channel.sample(segment, pose),
                        _ => mix(channel, segment, share, &mut self.sampled[node], pose),
                    }
                }
            }
            let Some(share) = fading else { continue };
            for (node, written) in self.written.iter().enumerate().filter(|(_, it)| **it != Properties::NONE) {
                written.blend(&self.incoming[node], share, copy.edit(node).0);
            }
        }
        self.root_motion = root.map_or(Vec3::ZERO, |root| self.take_out_travel(root, copy));
        self.stack.iter_mut().chain(&mut self.layers).for_each(|playback| playback.unapplied = 0.0);
        Ok(())
    }

    /// Puts the root back over its place at rest, and returns its travel, which is mixed as poses are.
    fn take_out_travel(&mut self, root: usize, copy: &mut ModelInstance) -> Vec3 {
        let mut travel = Vec3::ZERO;
        for playback in self.stack.iter().chain(&self.layers) {
            let (own, share) = (playback.travel_of(root, &mut self.incoming[root]), playback.share_of(root));
            travel = match (playback.fading(), own) {
                (Some(faded), _) => travel.lerp(own.unwrap_or_default() * share, faded),
                (None, Some(own)) if playback.additive.is_some() => travel + own * share,
                (None, Some(own)) => travel.lerp(own, share),
                (None, None) => travel,
            };
        }
        let model_from_parent = copy.model_from_parent(root).matrix3;
        let along_ground = |offset: Vec3| (model_from_parent * offset).with_y(0.0);
        if self.written[root] != Properties::NONE {
            let (pose, rest) = copy.edit(root);
            let astray =
                model_from_parent.inverse() * along_ground(pose.transform.translation - rest.transform.translation);
            pose.transform.translation -= if astray.is_finite() { astray } else { Vec3::ZERO };
        }
        along_ground(travel)
    }
}

/// Moves the property of `pose` that a channel animates, a `share` of the way to its value.
#[inline]
fn mix(channel: &Channel, segment: Segment, share: f32, sampled: &mut NodePose, pose: &mut NodePose) {
    let property = Properties::of(&channel.keys);
    // A channel can have fewer morph weights than its node.
    property.copy(pose, sampled);
    channel.sample(segment, sampled);
    property.blend(sampled, share, pose);
}

/// Adds a share of a channel's change to `pose`.
fn add(
    channel: &Channel,
    segment: Segment,
    (share, from): (f32, Additive),
    [start, sampled]: [&mut NodePose; 2],
    (pose, rest): (&mut NodePose, &NodePose),
) {
    let property = Properties::of(&channel.keys);
    property.copy(rest, start);
    property.copy(rest, sampled);
    if from == Additive::FromStart {
        channel.sample_at(0.0, start);
    }
    channel.sample(segment, sampled);
    property.add([start, sampled], share, pose);
}
