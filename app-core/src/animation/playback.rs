//! One animation in a player: its time, and how much it counts for in each node.

use std::{sync::Arc, time::Duration};

use crate::{
    model::{Animation, Model, NodeId, duration, of_another_model},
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
}

impl Playback {
    pub(super) fn new(animation: &Animation, fade: Duration) -> Self {
        let (animation, mask, shares) = (animation.clone(), Vec::new(), Vec::new());
        let (fade, fade_left) = ((fade, 0.0), fade);
        Self { animation, seconds: 0.0, speed: 1.0, looping: true, fade, fade_left, weight: 1.0, mask, shares }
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
        !self.looping && self.seconds == if self.speed < 0.0 { 0.0 } else { self.animation.0.seconds.into() }
    }

    /// Jumps to `time`. Past the end, it wraps if it loops and otherwise stops there.
    pub fn seek(&mut self, time: Duration) -> &mut Self {
        self.move_to(time.as_secs_f64());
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
        if weights.iter().any(|(node, _)| node.model != self.animation.0.model) {
            return Err(of_another_model("a node of the mask"));
        }
        weights.iter().try_for_each(|&(_, weight)| check_weight(weight))?;
        if self.mask != weights {
            weights.clone_into(&mut self.mask);
            self.shares.clear();
        }
        Ok(self)
    }

    pub(super) fn advance(&mut self, delta: Duration) {
        self.move_to(self.seconds + delta.as_secs_f64() * f64::from(self.speed));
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

    /// Call before [`Self::share_of`].
    pub(super) fn spread_mask(&mut self, model: &Model) {
        for (node, parent) in model.parents().enumerate().skip(self.shares.len()).take_while(|_| !self.mask.is_empty())
        {
            let own = self.mask.iter().rfind(|(listed, _)| listed.index == node).map(|&(_, weight)| weight);
            self.shares.push(own.or(parent.map(|parent| self.shares[parent])).unwrap_or(0.0));
        }
    }

    #[inline]
    pub(super) fn share_of(&self, node: usize) -> f32 {
        self.weight * self.shares.get(node).unwrap_or(&1.0)
    }

    fn move_to(&mut self, seconds: f64) {
        let end = f64::from(self.animation.0.seconds);
        self.seconds = if self.looping && end > 0.0 { seconds.rem_euclid(end) } else { seconds.clamp(0.0, end) };
    }
}

pub(super) fn check_weight(weight: f32) -> Result<(), SceneError> {
    check::that((0.0..=1.0).contains(&weight), "an animation's weight", "from 0 to 1")
}
