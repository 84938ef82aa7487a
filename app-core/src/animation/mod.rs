//! Playing animations: time, looping and cross-fades.
//!
//! A player is a stack of playbacks, oldest first. Each fades in over the mix of those beneath it, and
//! drops them once it has, so a fade that interrupts another starts from the pose that was showing.

#[cfg(test)]
mod tests;

use std::time::Duration;

use crate::{
    model::{Animation, Keys, ModelInstance, NodePose, duration, of_another_model},
    scene::SceneError,
};

/// The most playbacks that fade at once. Beyond it the oldest, which shows least, is dropped.
const MAX_PLAYBACKS: usize = 8;

/// Plays one animation at a time on one [`ModelInstance`], and fades from one to the next.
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
    /// By node, what the last `apply` wrote.
    written: Vec<Properties>,
    /// By node, the pose of a playback that is fading in.
    incoming: Vec<NodePose>,
}

/// The progress of one animation in a player.
#[derive(Clone, Debug)]
pub struct Playback {
    animation: Animation,
    /// In 64 bits, so that small steps still add up late in a long animation.
    seconds: f64,
    speed: f32,
    looping: bool,
    fade: Duration,
    fade_left: Duration,
}

impl AnimationPlayer {
    /// A player with nothing playing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Cuts to the start of `animation`, looping at normal speed.
    pub fn play(&mut self, animation: &Animation) -> &mut Playback {
        self.cross_fade(animation, Duration::ZERO)
    }

    /// Like [`Self::play`], but fades in over whatever is showing, which plays on meanwhile.
    pub fn cross_fade(&mut self, animation: &Animation, fade: Duration) -> &mut Playback {
        if fade.is_zero() {
            self.stack.clear();
        } else if self.stack.len() == MAX_PLAYBACKS {
            self.stack.remove(0);
        }
        let animation = animation.clone();
        self.stack.push_mut(Playback { animation, seconds: 0.0, speed: 1.0, looping: true, fade, fade_left: fade })
    }

    /// Stops playing. The next [`Self::apply`] puts what was moving back at rest.
    pub fn stop(&mut self) {
        self.stack.clear();
    }

    /// The animation that was started last, unless it has been stopped.
    pub fn playback(&self) -> Option<&Playback> {
        self.stack.last()
    }

    /// The same, to be changed.
    pub fn playback_mut(&mut self) -> Option<&mut Playback> {
        self.stack.last_mut()
    }

    /// Lets `delta` pass. Fades take their own time, whatever the speed.
    pub fn advance(&mut self, delta: Duration) {
        for playback in &mut self.stack {
            playback.move_to(playback.seconds + delta.as_secs_f64() * f64::from(playback.speed));
            playback.fade_left = playback.fade_left.saturating_sub(delta);
        }
        let hidden = self.stack.iter().rposition(|playback| playback.fade_left.is_zero()).unwrap_or(0);
        self.stack.drain(..hidden);
    }

    /// Poses `copy`. Properties that no playing animation moves are left as they are.
    ///
    /// It fails, and changes nothing, if an animation is another model's.
    pub fn apply(&mut self, copy: &mut ModelInstance) -> Result<(), SceneError> {
        if self.stack.iter().any(|playback| playback.animation.0.model != copy.model().id()) {
            return Err(of_another_model("the animation"));
        }
        // All the room that it will need is made at once, so that a later fade allocates nothing.
        let rest = copy.model().rest();
        if self.written.len() != rest.len() {
            (self.written, self.incoming) = (vec![Properties::NONE; rest.len()], rest.to_vec());
            self.stack.reserve(MAX_PLAYBACKS - self.stack.len());
        }
        for (node, written) in self.written.iter_mut().enumerate().filter(|(_, it)| **it != Properties::NONE) {
            let (pose, rest) = copy.edit(node);
            std::mem::replace(written, Properties::NONE).copy(rest, pose);
        }

        for playback in &self.stack {
            let segments = playback.animation.0.segments(playback.seconds as f32);
            if playback.fade_left.is_zero() {
                for (channel, segment) in segments {
                    self.written[channel.node.index].insert(&channel.keys);
                    channel.sample(segment, copy.edit(channel.node.index).0);
                }
                continue;
            }
            self.incoming.iter_mut().zip(copy.model().rest()).for_each(|(pose, rest)| Properties::ALL.copy(rest, pose));
            for (channel, segment) in segments {
                self.written[channel.node.index].insert(&channel.keys);
                channel.sample(segment, &mut self.incoming[channel.node.index]);
            }
            let share = 1.0 - playback.fade_left.div_duration_f32(playback.fade);
            for (node, written) in self.written.iter().enumerate().filter(|(_, it)| **it != Properties::NONE) {
                written.blend(&self.incoming[node], share, copy.edit(node).0);
            }
        }
        Ok(())
    }
}

impl Playback {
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
        if !speed.is_finite() {
            return Err(SceneError::NotFinite { what: "the animation's speed" });
        }
        self.speed = speed;
        Ok(self)
    }

    fn move_to(&mut self, seconds: f64) {
        let end = f64::from(self.animation.0.seconds);
        self.seconds = if self.looping && end > 0.0 { seconds.rem_euclid(end) } else { seconds.clamp(0.0, end) };
    }
}

/// Some of a node's properties.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Properties {
    translation: bool,
    rotation: bool,
    scale: bool,
    weights: bool,
    visible: bool,
}

impl Properties {
    const NONE: Self = Self { translation: false, rotation: false, scale: false, weights: false, visible: false };
    const ALL: Self = Self { translation: true, rotation: true, scale: true, weights: true, visible: true };

    #[inline]
    fn insert(&mut self, keys: &Keys) {
        match keys {
            Keys::Translation(_) => self.translation = true,
            Keys::Rotation(_) => self.rotation = true,
            Keys::Scale(_) => self.scale = true,
            Keys::MorphWeights(_) => self.weights = true,
            Keys::Visible(_) => self.visible = true,
        }
    }

    #[inline]
    fn copy(self, from: &NodePose, to: &mut NodePose) {
        if self.translation {
            to.transform.translation = from.transform.translation;
        }
        if self.rotation {
            to.transform.rotation = from.transform.rotation;
        }
        if self.scale {
            to.transform.scale = from.transform.scale;
        }
        if self.weights {
            to.weights.clone_from(&from.weights);
        }
        if self.visible {
            to.visible = from.visible;
        }
    }

    fn blend(self, towards: &NodePose, share: f32, pose: &mut NodePose) {
        let (transform, target) = (&mut pose.transform, &towards.transform);
        if self.translation {
            transform.translation = transform.translation.lerp(target.translation, share);
        }
        if self.rotation {
            transform.rotation = transform.rotation.slerp(target.rotation, share);
        }
        if self.scale {
            transform.scale = transform.scale.lerp(target.scale, share);
        }
        if self.weights {
            let weights = pose.weights.iter_mut().zip(&towards.weights);
            weights.for_each(|(weight, target)| *weight += (target - *weight) * share);
        }
        if self.visible && share >= 0.5 {
            pose.visible = towards.visible;
        }
    }
}
