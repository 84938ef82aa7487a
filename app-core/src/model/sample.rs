//! The value of a channel at one time.

use std::ops::{Add, Mul};

use glam::Vec4;

use super::{
    clip::{Channel, Clip, Interpolation, Keys, unit_rotation},
    node::NodePose,
};

/// The two keys around a time. Before the first key and after the last, both are that key.
#[derive(Clone, Copy, Default)]
pub(crate) struct Segment {
    earlier: usize,
    later: usize,
    seconds: f32,
    /// How far along it the time is, from 0 to 1.
    fraction: f32,
}

impl Segment {
    fn find(times: &[f32], time: f32) -> Self {
        let passed = times.partition_point(|&key| key <= time);
        let (earlier, later) = (passed.saturating_sub(1), passed.min(times.len() - 1));
        let seconds = times[later] - times[earlier];
        let fraction = if earlier == later { 0.0 } else { (time - times[earlier]) / seconds };
        Self { earlier, later, seconds, fraction }
    }

    /// Interpolates between the values that `value` reads by index.
    #[inline]
    fn mix<T>(self, interpolation: Interpolation, value: impl Fn(usize) -> T) -> T
    where
        T: Add<Output = T> + Mul<f32, Output = T>,
    {
        let t = self.fraction;
        match interpolation {
            Interpolation::Step => value(self.earlier),
            Interpolation::Linear => value(self.earlier) * (1.0 - t) + value(self.later) * t,
            Interpolation::Cubic => {
                let (earlier, later, s) = (3 * self.earlier, 3 * self.later, 1.0 - t);
                value(earlier + 1) * (s * s * (1.0 + 2.0 * t))
                    + value(earlier + 2) * (s * s * t * self.seconds)
                    + value(later) * (-s * t * t * self.seconds)
                    + value(later + 1) * (t * t * (1.0 + 2.0 * s))
            }
        }
    }
}

impl Clip {
    /// Each channel, with the keys that lie around `time` in it.
    pub(crate) fn segments(&self, time: f32) -> impl Iterator<Item = (&Channel, Segment)> {
        let (mut searched, mut segment): (&[f32], _) = (&[], Segment::default());
        self.channels.iter().map(move |channel| {
            if !std::ptr::eq(searched, &*channel.times) {
                (searched, segment) = (&channel.times, Segment::find(&channel.times, time));
            }
            (channel, segment)
        })
    }
}

impl Channel {
    /// Overwrites the one property of `pose` that it moves.
    #[inline]
    pub(crate) fn sample(&self, segment: Segment, pose: &mut NodePose) {
        let (interpolation, transform) = (self.interpolation, &mut pose.transform);
        match &self.keys {
            Keys::Translation(values) => transform.translation = segment.mix(interpolation, |index| values[index]),
            Keys::Scale(values) => transform.scale = segment.mix(interpolation, |index| values[index]),
            Keys::Rotation(values) if interpolation == Interpolation::Linear => {
                transform.rotation = values[segment.earlier].slerp(values[segment.later], segment.fraction);
            }
            Keys::Rotation(values) => {
                transform.rotation = unit_rotation(segment.mix(interpolation, |index| Vec4::from(values[index])));
            }
            Keys::MorphWeights(values) => {
                // The node can have gained a mesh with more targets after the channel was checked.
                let per_key = if interpolation == Interpolation::Cubic { 3 } else { 1 };
                let width = values.len() / (per_key * self.times.len());
                for (target, weight) in pose.weights[..width].iter_mut().enumerate() {
                    *weight = segment.mix(interpolation, |index| values[index * width + target]);
                }
            }
        }
    }
}
