//! The checks that all the others are made of.

use framewright_protocol::{Color, Rect};
use glam::Vec4;

use crate::scene::SceneError;

pub(super) type Checked = Result<(), SceneError>;

#[inline]
pub(crate) fn that(holds: bool, what: &'static str, expected: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(SceneError::OutOfRange { what, expected }) }
}

#[inline]
pub(crate) fn limit(what: &'static str, found: u64, limit: &'static str, max: impl Into<u64>) -> Checked {
    let max = max.into();
    if found <= max { Ok(()) } else { Err(SceneError::OverLimit { what, limit, found, max }) }
}

#[inline]
pub(crate) fn finite(is_finite: bool, what: &'static str) -> Checked {
    if is_finite { Ok(()) } else { Err(SceneError::NotFinite { what }) }
}

/// Without a branch per number, so that it vectorises.
#[inline]
pub(super) fn all_finite(numbers: &[f32]) -> bool {
    numbers.iter().fold(true, |all, number| all & number.is_finite())
}

pub(crate) fn non_negative(number: f32, what: &'static str) -> Checked {
    finite(number.is_finite(), what)?;
    that(number >= 0.0, what, "zero or more")
}

pub(crate) fn positive(number: f32, what: &'static str) -> Checked {
    finite(number.is_finite(), what)?;
    that(number > 0.0 && number.is_normal(), what, "more than zero")
}

pub(super) fn fraction(number: f32, what: &'static str) -> Checked {
    finite(number.is_finite(), what)?;
    that((0.0..=1.0).contains(&number), what, "from 0 to 1")
}

#[inline]
pub(crate) fn color(color: Color, what: &'static str) -> Checked {
    finite(Vec4::from(color).is_finite(), what)?;
    let is_in_range = color.rgb().min_element() >= 0.0 && (0.0..=1.0).contains(&color.a);
    that(is_in_range, what, "zero or more, with alpha from 0 to 1")
}

#[inline]
pub(super) fn rect(rect: Rect, what: &'static str) -> Checked {
    finite((rect.origin + rect.size).is_finite(), what)?;
    that(rect.size.min_element() >= 0.0, what, "zero or more in width and height")
}

pub(crate) fn length(what: &'static str, found: usize, expected: u64) -> Checked {
    let found = found as u64;
    if found == expected { Ok(()) } else { Err(SceneError::WrongLength { what, expected, found }) }
}

pub(super) fn empty_or_length(what: &'static str, found: usize, expected: usize) -> Checked {
    if found == 0 { Ok(()) } else { length(what, found, expected as u64) }
}
