//! Conversions between C's types and Rust's.

use std::time::Duration;

use bytemuck::{CheckedBitPattern, NoUninit, Pod};
use framewright::LayerMask;

use super::{Error, Result};

/// A C type that stands for the Rust type `R`.
pub trait Mirror<R>: Sized {
    fn of(rust: &R) -> Self;
    fn read(&self) -> Result<R>;
}

/// Implements [`Mirror`] for a struct.
///
/// The fields in brackets have one name on both sides. The first closure gives C's other fields, and the second
/// makes the Rust value from those.
macro_rules! mirror {
    ($c:ident = $rust:ty [$($field:ident),*], |$value:pat_param| {$($own:ident: $of:expr),* $(,)?}, |$desc:pat_param| $start:expr) => {
        impl $crate::boundary::Mirror<$rust> for $c {
            fn of(rust: &$rust) -> Self {
                let $value = rust;
                Self { $($field: $crate::boundary::Mirror::of(&rust.$field),)* $($own: $of,)* }
            }

            fn read(&self) -> $crate::boundary::Result<$rust> {
                let $desc = self;
                let mut rust: $rust = $start;
                copy_fields!(self => rust [$($field),*]);
                Ok(rust)
            }
        }
    };
}

/// Converts one field, or returns an error that names it.
macro_rules! field {
    ($desc:ident.$field:ident) => {
        $crate::boundary::Mirror::read(&$desc.$field).map_err(|error| error.at(stringify!($field)))?
    };
}

/// Converts the fields that have one name on both sides.
macro_rules! copy_fields {
    ($desc:ident => $rust:ident [$($field:ident),*]) => {
        $($rust.$field = field!($desc.$field);)*
    };
}

/// Implements [`Mirror`] for a struct with an `enabled` field, which stands for an `Option`. While it is off, its
/// other fields have the values of `$start`, so that turning it on is enough.
macro_rules! optional {
    ($c:ident = $rust:ty [$($field:ident),*], $start:expr) => {
        mirror!($c = $rust [$($field),*], |_| { enabled: true.into() }, |_| $start);

        impl $crate::boundary::Mirror<Option<$rust>> for $c {
            fn of(rust: &Option<$rust>) -> Self {
                let start: $rust = $start;
                Self { enabled: rust.is_some().into(), ..Self::of(rust.as_ref().unwrap_or(&start)) }
            }

            fn read(&self) -> $crate::boundary::Result<Option<$rust>> {
                let enabled: bool = field!(self.enabled);
                enabled.then(|| self.read()).transpose()
            }
        }

        impl $crate::boundary::Mirror<Option<Box<$rust>>> for $c {
            fn of(rust: &Option<Box<$rust>>) -> Self {
                Self::of(&rust.as_deref().cloned())
            }

            fn read(&self) -> $crate::boundary::Result<Option<Box<$rust>>> {
                self.read().map(|rust: Option<$rust>| rust.map(Box::new))
            }
        }
    };
}

/// Implements [`Mirror`] for an enum whose variants have one name on both sides. After `or` comes the variant for `None`.
macro_rules! choices {
    ($c:ident = $rust:ident [$first:ident $(, $variant:ident)*]) => {
        impl $crate::boundary::Mirror<$rust> for $crate::boundary::Raw<$c> {
            fn of(rust: &$rust) -> Self {
                let pairs = [$(($rust::$variant, $c::$variant)),*];
                pairs.into_iter().find(|pair| pair.0 == *rust).map_or($c::$first, |pair| pair.1).into()
            }

            fn read(&self) -> $crate::boundary::Result<$rust> {
                Ok(match self.get()? {
                    $c::$first => $rust::$first,
                    $($c::$variant => $rust::$variant,)*
                })
            }
        }
    };
    ($c:ident = $rust:ident [$($variant:ident),*] or $none:ident) => {
        impl $crate::boundary::Mirror<Option<$rust>> for $crate::boundary::Raw<$c> {
            fn of(rust: &Option<$rust>) -> Self {
                let pairs = [$((Some($rust::$variant), $c::$variant)),*];
                pairs.into_iter().find(|pair| pair.0 == *rust).map_or($c::$none, |pair| pair.1).into()
            }

            fn read(&self) -> $crate::boundary::Result<Option<$rust>> {
                Ok(match self.get()? {
                    $c::$none => None,
                    $($c::$variant => Some($rust::$variant),)*
                })
            }
        }
    };
}

/// An enum or a `bool` as C gives it, which may be out of range.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Raw<T: CheckedBitPattern>(T::Bits);

impl<T: CheckedBitPattern<Bits: Pod + std::fmt::Display>> Raw<T> {
    pub fn get(self) -> Result<T> {
        bytemuck::checked::try_cast(self.0).map_err(|_| {
            let name = std::any::type_name::<T>().rsplit("::").next().unwrap_or_default();
            Error::invalid(format_args!("{} is no {name}", self.0))
        })
    }
}

impl<T: CheckedBitPattern + NoUninit> From<T> for Raw<T> {
    fn from(value: T) -> Self {
        Self(bytemuck::cast(value))
    }
}

impl<T: CheckedBitPattern<Bits: Pod + std::fmt::Display> + NoUninit> Mirror<T> for Raw<T> {
    fn of(rust: &T) -> Self {
        (*rust).into()
    }

    fn read(&self) -> Result<T> {
        self.get()
    }
}

macro_rules! same {
    ($($type:ty),*) => {$(
        impl Mirror<Self> for $type {
            fn of(rust: &Self) -> Self {
                *rust
            }

            fn read(&self) -> Result<Self> {
                Ok(*self)
            }
        }
    )*};
}

same!(f32, i32, u32, u64, usize, [f32; 4]);

/// `FW_UNSET`.
pub const UNSET: f32 = -1.0;

impl Mirror<Option<f32>> for f32 {
    fn of(rust: &Option<f32>) -> Self {
        rust.unwrap_or(UNSET)
    }

    fn read(&self) -> Result<Option<f32>> {
        Ok((*self != UNSET).then_some(*self))
    }
}

impl Mirror<LayerMask> for u32 {
    fn of(rust: &LayerMask) -> Self {
        rust.0
    }

    fn read(&self) -> Result<LayerMask> {
        Ok(LayerMask(*self))
    }
}

impl Mirror<Duration> for f64 {
    fn of(rust: &Duration) -> Self {
        rust.as_secs_f64()
    }

    fn read(&self) -> Result<Duration> {
        seconds(*self)
    }
}

impl Mirror<Option<Duration>> for f64 {
    fn of(rust: &Option<Duration>) -> Self {
        rust.map_or(UNSET.into(), |time| time.as_secs_f64())
    }

    fn read(&self) -> Result<Option<Duration>> {
        (*self != f64::from(UNSET)).then(|| seconds(*self)).transpose()
    }
}

pub fn seconds(seconds: f64) -> Result<Duration> {
    Duration::try_from_secs_f64(seconds)
        .map_err(|_| Error::invalid(format_args!("{seconds:?} is no number of seconds")))
}
