//! One animation in a player: its time, and how much it counts for in each node.

use std::{sync::Arc, time::Duration};

use glam::Vec3;

use super::binding::Binding;
use crate::{
    model::{Animation, Channel, Clip, Keys, ModelInstance, NodeId, NodePose, duration, of_another_model},
    scene::{SceneError, check},
};

/// The progress of one animation in a player.
#[derive(Clone, Debug)]
pub struct Playback {
    pub(super) animation: Animation,
    /// In 64 bits, so that small steps still add up late in a long animation.
    pub(super) seconds: f64,
    speed: f32,
    pub(super) looping: bool,
    /// The last part of its fade that runs at one rate: how long that is, and the share that it starts from.
    fade: (Duration, f32),
    fade_left: Duration,
    pub(super) weight: f32,
    /// As it was given.
    mask: Vec<(NodeId, f32)>,
    /// What that comes to for each node. It is worked out when the model is at hand.
    shares: Vec<f32>,
    /// It is added to the pose beneath it, and not mixed with that.
    pub(super) additive: Option<Additive>,
    /// How it plays on a model that is not its own.
    pub(super) binding: Option<Binding>,
    /// The seconds of the animation that have passed in the last advance, and since the last apply. They are negative backwards.
    pub(super) step: f64,
    pub(super) unapplied: f64,
}

/// The pose that an additive animation's changes count from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Additive {
    /// Its own first frame: for breathing or a recoil, whatever pose that was made on.
    FromStart,
    /// The model at rest: for a held pose, such as a lean.
    FromRest,
}

/// A step that passes the end more often than this reports the markers of so many rounds.
const MAX_ROUNDS: f64 = 64.0;

impl Playback {
    pub(super) fn new(animation: &Animation, fade: Duration) -> Self {
        let (animation, mask, shares) = (animation.clone(), Vec::new(), Vec::new());
        let (fade, fade_left) = ((fade, 0.0), fade);
        Self {
            animation,
            seconds: 0.0,
            speed: 1.0,
            looping: true,
            fade,
            fade_left,
            weight: 1.0,
            mask,
            shares,
            additive: None,
            binding: None,
            step: 0.0,
            unapplied: 0.0,
        }
    }

    /// What is playing.
    pub fn animation(&self) -> &Animation {
        &self.animation
    }

    /// How far into the animation it is.
    pub fn time(&self) -> Duration {
        duration(self.seconds)
    }

    /// Whether it does not loop, and has reached the end that it plays towards. It then holds that pose.
    pub fn is_finished(&self) -> bool {
        !self.looping && self.seconds == if self.speed < 0.0 { 0.0 } else { self.clip().seconds.into() }
    }

    /// Jumps to `time`, with no markers or root motion on the way. Past the end, it wraps if it loops and otherwise stops there.
    pub fn seek(&mut self, time: Duration) -> &mut Self {
        self.move_to(time.as_secs_f64());
        (self.step, self.unapplied) = (0.0, 0.0);
        self
    }

    /// Whether it starts again at the end.
    pub fn set_looping(&mut self, looping: bool) -> &mut Self {
        self.looping = looping;
        self
    }

    /// Multiplies time. Zero pauses, and less plays backwards.
    pub fn set_speed(&mut self, speed: f32) -> Result<&mut Self, SceneError> {
        check::finite(speed.is_finite(), "the animation's speed")?;
        self.speed = speed;
        Ok(self)
    }

    /// Confines it to some parts of the body. Each weight, from 0 to 1, holds for its node and for all below that have
    /// none of their own. Other nodes get 0, unless the list is empty, which is no mask.
    pub fn set_mask(&mut self, weights: &[(NodeId, f32)]) -> Result<&mut Self, SceneError> {
        weights.iter().try_for_each(|&(_, weight)| check_weight(weight))?;
        if self.mask != weights {
            weights.clone_into(&mut self.mask);
            self.shares.clear();
        }
        Ok(self)
    }

    pub(super) fn advance(&mut self, delta: Duration) {
        let (before, wanted) = (self.seconds, delta.as_secs_f64() * f64::from(self.speed));
        self.move_to(before + wanted);
        self.step = if self.wraps() { wanted } else { self.seconds - before };
        self.unapplied += self.step;
        self.fade_left = self.fade_left.saturating_sub(delta);
    }

    /// How far it has faded in, unless it has done so.
    pub(super) fn fading(&self) -> Option<f32> {
        let (length, first_share) = self.fade;
        (!self.fade_left.is_zero()).then(|| 1.0 - (1.0 - first_share) * self.fade_left.div_duration_f32(length))
    }

    /// Speeds its fade up from where that is, if it would take longer than `limit`.
    pub(super) fn finish_fade_within(&mut self, limit: Duration) {
        if let Some(share) = self.fading().filter(|_| limit < self.fade_left) {
            (self.fade, self.fade_left) = ((limit, share), limit);
        }
    }

    pub(super) fn plays(&self, animation: &Animation) -> bool {
        Arc::ptr_eq(&self.animation.0, &animation.0)
    }

    /// Works out what it moves in `copy`, and by how much. Call it before [`Self::share_of`].
    pub(super) fn fit(&mut self, copy: &ModelInstance) -> Result<(), SceneError> {
        let model = copy.model();
        if self.binding.as_ref().map_or(self.animation.0.model, |it| it.model) != model.id() {
            (self.binding, self.shares) = (Some(Binding::of(&self.animation, copy)?), Vec::new());
        }
        if self.shares.is_empty() && !self.mask.is_empty() {
            let mut listed = vec![None; model.rest().len()];
            for &(node, weight) in &self.mask {
                match copy.index_of(node) {
                    Ok(node) => listed[node] = Some(weight),
                    Err(SceneError::StaleHandle { .. }) => {}
                    Err(_) => return Err(of_another_model("a node of the mask")),
                }
            }
            for (own, parent) in listed.into_iter().zip(model.parents()) {
                self.shares.push(own.or(parent.map(|parent| self.shares[parent])).unwrap_or(0.0));
            }
        }
        Ok(())
    }

    /// The keys that it plays.
    #[inline]
    pub(super) fn clip(&self) -> &Clip {
        &self.binding.as_ref().map_or(&self.animation, |it| &it.keys).0
    }

    /// The node that a channel of that moves.
    #[inline]
    pub(super) fn target_of(&self, channel: &Channel) -> Option<usize> {
        self.binding.as_ref().map_or(Some(channel.node.index), |it| it.nodes[channel.node.index])
    }

    /// The markers from where the last step began up to where it ended, in the order in which it passed them.
    pub(super) fn markers(&self) -> impl Iterator<Item = &str> {
        let (markers, length, sign) = (&self.animation.0.markers, f64::from(self.clip().seconds), self.step.signum());
        // Counting backwards too, these times rise.
        let to = sign * self.seconds;
        let (from, is_over) = (to - self.step.abs().min(MAX_ROUNDS * length), self.is_finished());
        let rounds = if self.wraps() { (from / length).floor() as i64 - 1..=1 } else { 0..=0 };
        rounds.filter(|_| self.step != 0.0).flat_map(move |round| {
            (0..markers.len()).filter_map(move |turn| {
                let (time, name) = &markers[if sign > 0.0 { turn } else { markers.len() - 1 - turn }];
                // Rounding must not have two steps pass one marker, so each lies a little inside its own round.
                let ends_round = self.wraps() && f64::from(*time) == if sign > 0.0 { length } else { 0.0 };
                let time = sign * f64::from(*time) + round as f64 * length + if ends_round { -1e-9 } else { 1e-9 };
                (from <= time && (time < to || is_over)).then_some(&**name)
            })
        })
    }

    /// How far a node's own translation has come since the last apply. `scratch` is any pose of it.
    pub(super) fn travel_of(&self, node: usize, scratch: &mut NodePose) -> Option<Vec3> {
        let moves_it = |it: &&Channel| matches!(it.keys, Keys::Translation(_)) && self.target_of(it) == Some(node);
        let (channel, length) = (self.clip().channels.iter().rfind(moves_it)?, f64::from(self.clip().seconds));
        let mut at = |seconds: f64| {
            channel.sample_at(seconds as f32, scratch);
            scratch.transform.translation
        };
        let start = self.seconds - self.unapplied;
        let rounds = if self.wraps() { -((start + 1e-9) / length).floor() } else { 0.0 };
        Some(at(self.seconds) - at(start + rounds * length) + (at(length) - at(0.0)) * rounds as f32)
    }

    fn wraps(&self) -> bool {
        self.looping && self.clip().seconds > 0.0
    }

    #[inline]
    pub(super) fn share_of(&self, node: usize) -> f32 {
        self.weight * self.shares.get(node).unwrap_or(&1.0)
    }

    fn move_to(&mut self, seconds: f64) {
        let end = f64::from(self.clip().seconds);
        self.seconds = if self.wraps() { seconds.rem_euclid(end) } else { seconds.clamp(0.0, end) };
    }
}

pub(super) fn check_weight(weight: f32) -> Result<(), SceneError> {
    check::that((0.0..=1.0).contains(&weight), "an animation's weight", "from 0 to 1")
}
