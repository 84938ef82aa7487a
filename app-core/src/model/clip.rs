//! Keyframe animation of a model's nodes, by glTF's rules.

use std::{fmt, sync::Arc, time::Duration};

use framewright_protocol::SceneId;
use glam::{Quat, Vec3, Vec4};

use super::node::NodeId;
use crate::scene::{SceneError, check};

/// One of a model's animations. Clones share the keys, and compare equal.
#[derive(Clone)]
pub struct Animation(pub(crate) Arc<Clip>);

#[derive(Clone)]
pub(crate) struct Clip {
    pub model: SceneId,
    name: String,
    /// The time of the last key.
    pub seconds: f32,
    pub channels: Arc<[Channel]>,
    /// The name of each of its model's nodes, by which it plays on another model.
    pub node_names: Arc<[Arc<str>]>,
    /// In order of time.
    pub markers: Vec<(f32, String)>,
}

/// The keys that move one property of one node.
#[derive(Clone, Debug)]
pub struct Channel {
    pub(crate) node: NodeId,
    pub(super) interpolation: Interpolation,
    pub(super) times: Arc<[f32]>,
    pub(crate) keys: Keys,
}

/// What happens between two keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interpolation {
    /// The earlier key holds.
    Step,
    /// A straight line, or for rotations the shorter arc.
    Linear,
    /// A Hermite spline. Each key has three values: the slope before it, itself, and the slope after it, per second.
    Cubic,
}

/// The property that a channel moves, and its values in key order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Keys {
    /// Relative to the node's parent.
    Translation(Vec<Vec3>),
    /// Relative to the node's parent.
    Rotation(Vec<Quat>),
    /// Along the node's axes.
    Scale(Vec<Vec3>),
    /// Each value is a run of weights, one for each of the node's morph targets.
    MorphWeights(Vec<f32>),
    /// Whether the node and all below it are drawn. The interpolation must be [`Interpolation::Step`].
    Visible(Vec<bool>),
}

impl Animation {
    pub(crate) fn new(model: SceneId, name: String, channels: Vec<Channel>) -> Self {
        let seconds = channels.iter().filter_map(|channel| channel.times.last()).fold(0.0, |end, &time| time.max(end));
        let (channels, node_names, markers) = (channels.into(), Arc::default(), Vec::new());
        Self(Arc::new(Clip { model, name, seconds, channels, node_names, markers }))
    }

    /// The same keys with more markers: named moments, such as a footstep, that a player [reports](crate::animation::AnimationPlayer::markers)
    /// as it passes them. Players take the result for another animation, so make it once and keep it.
    pub fn with_markers<S: Into<String>>(
        &self,
        markers: impl IntoIterator<Item = (S, Duration)>,
    ) -> Result<Self, SceneError> {
        let mut clip = Clip::clone(&self.0);
        for (name, time) in markers {
            check::that(time <= self.duration() + Duration::from_micros(1), "a marker's time", "within the animation")?;
            clip.markers.push((time.as_secs_f32().min(clip.seconds), name.into()));
        }
        clip.markers.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(Self(Arc::new(clip)))
    }

    /// Its name, which can be empty.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The time of its last key.
    pub fn duration(&self) -> Duration {
        duration(self.0.seconds.into())
    }
}

pub(crate) fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
}

impl PartialEq for Animation {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Animation {}

impl fmt::Debug for Animation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Animation({:?}, {} s)", self.0.name, self.0.seconds)
    }
}

impl Channel {
    /// Keys at `seconds`, which never go backwards. Channels that share one `Arc` of times share the search in it.
    pub fn new(node: NodeId, interpolation: Interpolation, seconds: impl Into<Arc<[f32]>>, keys: Keys) -> Self {
        Self { node, interpolation, times: seconds.into(), keys }
    }

    /// How many morph weights each key has. That can be fewer than its node has.
    pub(crate) fn weights_per_key(&self) -> usize {
        let per_key = if self.interpolation == Interpolation::Cubic { 3 } else { 1 };
        if let Keys::MorphWeights(values) = &self.keys { values.len() / (per_key * self.times.len()) } else { 0 }
    }

    /// Checks the channel, and makes it fit to be sampled for a node with this many morph targets.
    pub(crate) fn checked(mut self, morph_targets: usize) -> Result<Self, SceneError> {
        check::finite(self.times.iter().all(|time| time.is_finite()), "a key's time")?;
        check::that(
            !self.times.is_empty() && self.times.is_sorted(),
            "the keys' times",
            "one or more, in rising order",
        )?;
        let (found, width, is_finite) = match &self.keys {
            Keys::Translation(values) | Keys::Scale(values) => (values.len(), 1, values.iter().all(|v| v.is_finite())),
            Keys::Rotation(values) => (values.len(), 1, values.iter().all(|value| value.is_finite())),
            Keys::MorphWeights(values) => (values.len(), morph_targets, values.iter().all(|value| value.is_finite())),
            Keys::Visible(values) if self.interpolation == Interpolation::Step => (values.len(), 1, true),
            Keys::Visible(_) => {
                return Err(SceneError::OutOfRange { what: "the interpolation of visibility", expected: "a step" });
            }
        };
        let per_key = if self.interpolation == Interpolation::Cubic { 3 } else { 1 };
        check::length("the keys' values", found, self.times.len() as u64 * per_key * width as u64)?;
        check::finite(is_finite, "a key's value")?;
        // Quantized rotations are only near unit length. A spline's slopes are no rotations, so it normalises late.
        if let (Keys::Rotation(values), 1) = (&mut self.keys, per_key) {
            values.iter_mut().for_each(|value| *value = unit_rotation(Vec4::from(*value)));
        }
        Ok(self)
    }
}

/// The rotation nearest to `xyzw`, or none at all if that is zero.
pub(crate) fn unit_rotation(xyzw: Vec4) -> Quat {
    Quat::from_vec4(xyzw.normalize_or(Vec4::W))
}
