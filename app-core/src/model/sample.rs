//! The value of a channel at one time.

use std::ops::{Add, Mul};

use glam::{Quat, Vec4};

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
    /// For each of the two keys, the factors of the series in [`Self::slerp`].
    series: [Vec4; 2],
}

impl Segment {
    fn find(times: &[f32], time: f32) -> Self {
        let passed = times.partition_point(|&key| key <= time);
        let (earlier, later) = (passed.saturating_sub(1), passed.min(times.len() - 1));
        let seconds = times[later] - times[earlier];
        let fraction = if earlier == later { 0.0 } else { (time - times[earlier]) / seconds };
        Self { earlier, later, seconds, fraction, series: [1.0 - fraction, fraction].map(slerp_series) }
    }

    /// Turns at a steady rate, the short way round.
    ///
    /// Keys are mostly close together. Then each one's weight, `sin(share * angle) / sin(angle)`, is as exact as an `f32` after
    /// a few terms of its power series in `cos(angle) - 1`, which is several times faster than trigonometry.
    #[inline]
    fn slerp(&self, from: Quat, to: Quat) -> Quat {
        let x = from.dot(to) - 1.0;
        if x < -0.1 {
            return from.slerp(to, self.fraction);
        }
        let powers = Vec4::new(x, x * x, x, x * x) * Vec4::new(1.0, 1.0, x * x, x * x);
        from * (1.0 - self.fraction + self.series[0].dot(powers)) + to * (self.fraction + self.series[1].dot(powers))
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
    /// Its value at a time, over `pose`.
    pub(crate) fn sample_at(&self, time: f32, pose: &mut NodePose) {
        self.sample(Segment::find(&self.times, time), pose);
    }

    /// Overwrites the one property of `pose` that it moves.
    #[inline(always)]
    pub(crate) fn sample(&self, segment: Segment, pose: &mut NodePose) {
        let (interpolation, transform) = (self.interpolation, &mut pose.transform);
        match &self.keys {
            Keys::Translation(values) => transform.translation = segment.mix(interpolation, |index| values[index]),
            Keys::Scale(values) => transform.scale = segment.mix(interpolation, |index| values[index]),
            Keys::Rotation(values) if interpolation == Interpolation::Linear => {
                transform.rotation = segment.slerp(values[segment.earlier], values[segment.later]);
            }
            Keys::Rotation(values) => {
                transform.rotation = unit_rotation(segment.mix(interpolation, |index| Vec4::from(values[index])));
            }
            Keys::Visible(values) => pose.visible = values[segment.earlier],
            Keys::MorphWeights(values) => {
                let width = self.weights_per_key();
                for (target, weight) in pose.weights.iter_mut().take(width).enumerate() {
                    *weight = segment.mix(interpolation, |index| values[index * width + target]);
                }
            }
        }
    }
}

/// The factors of the first to the fourth power. They depend on the time alone, so all joints share them.
fn slerp_series(share: f32) -> Vec4 {
    const TERMS: Vec4 = Vec4::new(1.0, 2.0, 3.0, 4.0);
    let [a, b, c, d] = ((share * share - TERMS * TERMS) / (TERMS * (2.0 * TERMS + 1.0))).to_array();
    share * Vec4::new(a, a * b, a * b * c, a * b * (c * d))
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    #[test]
    fn keys_near_and_far_are_joined_at_a_steady_rate() {
        let turned = |angle| Quat::from_axis_angle(Vec3::new(2.0, -1.0, 2.0) / 3.0, angle) * Quat::from_rotation_x(1.0);
        for (degrees, tenths) in (0..180).flat_map(|degrees| (0..=10).map(move |tenths| (degrees, tenths))) {
            let (angle, fraction) = ((degrees as f32).to_radians(), tenths as f32 / 10.0);
            let found =
                Segment::find(&[0.0, 1.0, 2.0], fraction.min(1.0_f32.next_down())).slerp(turned(0.0), turned(angle));
            let exact = turned(angle * fraction);
            assert!(found.abs_diff_eq(exact, 1e-6), "{degrees} degrees, at {fraction}: {found}, not {exact}");
        }
    }
}
