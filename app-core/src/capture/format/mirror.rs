//! How a type in the file stands for a type in the library.
//!
//! The library's types do not implement serde's traits, and nothing about the file is inferred from
//! them. Changing one either leaves the file as it is or stops these conversions from compiling.

use std::{num::NonZeroU32, sync::Arc};

use framewright_protocol::{self as live, Address, SceneId};
use glam::{Affine2, Affine3, Mat4, UVec2, Vec2, Vec3, Vec4};
use serde::{Deserialize, Serialize};

use crate::capture::CaptureError;

/// Implemented by the type in the file that stands for `Live`. It may borrow from it.
pub trait Mirror<'a, Live>: Sized {
    fn of(live: &'a Live) -> Result<Self, CaptureError>;

    /// Handles in the result belong to `scene`. Nothing has been checked yet.
    fn live(self, scene: SceneId) -> Live;
}

/// Declares structs that mirror the protocol's structs of the same name, field by field.
///
/// Those are `non_exhaustive`, so each is rebuilt by overwriting the value after its `=`, and the
/// compiler cannot tell when one gains a field. The test that this declares can. A field under `since` keeps
/// that value in a file from before its version. A `since` list can begin with retired fields, each with the
/// last version that had it and a closure that carries its value into the live struct.
macro_rules! mirror_structs {
    ($(
        $name:ident $(<$life:lifetime>)? { $($(#[$attribute:meta])* $field:ident: $type:ty,)* }
        $(since $version:literal {
            $([to $last:literal] $(#[$retired_attribute:meta])* $retired:ident: $retired_type:ty => $migrate:expr,)*
            $($(#[$later_attribute:meta])* $later:ident: $later_type:ty,)*
        })*
        $(without $($omitted:ident),+)? = $blank:expr;
    )*) => {
        $(
            #[derive(serde::Serialize, serde::Deserialize)]
            pub struct $name $(<$life>)? {
                $($(#[$attribute])* $field: $type,)*
                $(
                    $($(#[$retired_attribute])* $retired: Since<$version, $retired_type, $last>,)*
                    $($(#[$later_attribute])* $later: Since<$version, $later_type>,)*
                )*
            }

            impl<'a> Mirror<'a, live::$name> for $name $(<$life>)? {
                fn of(live: &'a live::$name) -> Result<Self, CaptureError> {
                    Ok(Self {
                        $($field: Mirror::of(&live.$field)?,)*
                        $($($retired: Since(None),)* $($later: Since(Some(Mirror::of(&live.$later)?)),)*)*
                    })
                }

                fn live(self, scene: live::SceneId) -> live::$name {
                    let mut live = $blank;
                    $(live.$field = self.$field.live(scene);)*
                    $($(if let Some(stored) = self.$later.0 {
                        live.$later = stored.live(scene);
                    })*)*
                    $($(if let Some(stored) = self.$retired.0 {
                        let migrate: fn(&mut live::$name, $retired_type) = $migrate;
                        migrate(&mut live, stored);
                    })*)*
                    live
                }
            }
        )*

        #[test]
        fn no_field_is_left_out_of_captures() {
            $(crate::capture::tests::assert_fields(
                &$blank,
                &[$(stringify!($field),)* $($(stringify!($later),)*)* $($(stringify!($omitted),)+)?],
            );)*
        }
    };
}

/// Declares enums that mirror the protocol's enums of the same name. A variant's place in the list is its
/// number in the file, and one that is missing from the list fails the recording.
macro_rules! mirror_enums {
    ($(
        $name:ident $(<$life:lifetime>)? {$(
            $variant:ident
            $(($(#[$attribute:meta])* $inner:ident: $inner_type:ty))?
            $({ $($field:ident: $type:ty),* })?
        ),* $(,)?}
    )*) => {$(
        #[derive(serde::Serialize, serde::Deserialize)]
        pub enum $name $(<$life>)? {
            $($variant $(($(#[$attribute])* $inner_type))? $({ $($field: $type),* })?,)*
        }

        impl<'a> Mirror<'a, live::$name> for $name $(<$life>)? {
            fn of(live: &'a live::$name) -> Result<Self, CaptureError> {
                match live {
                    $(live::$name::$variant $(($inner))? $({ $($field),* })? => {
                        Ok(Self::$variant $((Mirror::of($inner)?))? $({ $($field: Mirror::of($field)?),* })?)
                    })*
                    #[allow(unreachable_patterns, reason = "some of the enums are exhaustive")]
                    _ => Err(CaptureError::Unrecordable { what: concat!("this kind of `", stringify!($name), "`") }),
                }
            }

            #[allow(unused_variables, reason = "some of the enums hold no values")]
            fn live(self, scene: live::SceneId) -> live::$name {
                match self {
                    $(Self::$variant $(($inner))? $({ $($field),* })? => {
                        live::$name::$variant $(($inner.live(scene)))? $({ $($field: $field.live(scene)),* })?
                    })*
                }
            }
        }
    )*};
}

pub(super) use {mirror_enums, mirror_structs};

macro_rules! mirror_values {
    ($($wire:ty: $live:ty = $of:expr, $back:expr;)*) => {$(
        impl<'a> Mirror<'a, $live> for $wire {
            fn of(live: &'a $live) -> Result<Self, CaptureError> {
                let of: fn(&'a $live) -> Self = $of;
                Ok(of(live))
            }

            fn live(self, _: SceneId) -> $live {
                let back: fn(Self) -> $live = $back;
                back(self)
            }
        }
    )*};
}

mirror_values! {
    bool: bool = |live| *live, |wire| wire;
    u32: u32 = |live| *live, |wire| wire;
    i32: i32 = |live| *live, |wire| wire;
    f32: f32 = |live| *live, |wire| wire;
    [f32; 4]: [f32; 4] = |live| *live, |wire| wire;
    &'a str: String = String::as_str, str::to_owned;
    u32: live::LayerMask = |live| live.0, live::LayerMask;
    u32: live::WindowId = |live| live.0, live::WindowId;
    [u32; 2]: UVec2 = UVec2::to_array, UVec2::from_array;
    [f32; 2]: Vec2 = Vec2::to_array, Vec2::from_array;
    [f32; 3]: Vec3 = Vec3::to_array, Vec3::from_array;
    [f32; 4]: Vec4 = Vec4::to_array, Vec4::from_array;
    [f32; 6]: Affine2 = Affine2::to_cols_array, |wire| Affine2::from_cols_array(&wire);
    [f32; 12]: Affine3 = Affine3::to_cols_array, |wire| Affine3::from_cols_array(&wire);
    [f32; 16]: Mat4 = Mat4::to_cols_array, |wire| Mat4::from_cols_array(&wire);
}

impl<'a, Live, Wire: Mirror<'a, Live>> Mirror<'a, Option<Live>> for Option<Wire> {
    fn of(live: &'a Option<Live>) -> Result<Self, CaptureError> {
        live.as_ref().map(Wire::of).transpose()
    }

    fn live(self, scene: SceneId) -> Option<Live> {
        self.map(|wire| wire.live(scene))
    }
}

impl<'a, Live, Wire: Mirror<'a, Live>> Mirror<'a, Box<Live>> for Box<Wire> {
    fn of(live: &'a Box<Live>) -> Result<Self, CaptureError> {
        Wire::of(live).map(Box::new)
    }

    fn live(self, scene: SceneId) -> Box<Live> {
        Box::new(Wire::live(*self, scene))
    }
}

impl<'a, Live, Wire: Mirror<'a, Live>> Mirror<'a, Arc<Live>> for Wire {
    fn of(live: &'a Arc<Live>) -> Result<Self, CaptureError> {
        <Wire as Mirror<Live>>::of(live)
    }

    fn live(self, scene: SceneId) -> Arc<Live> {
        Arc::new(<Wire as Mirror<Live>>::live(self, scene))
    }
}

impl<'a, Live, Wire: Mirror<'a, Live>> Mirror<'a, (String, Live)> for (&'a str, Wire) {
    fn of((name, value): &'a (String, Live)) -> Result<Self, CaptureError> {
        Ok((name, Wire::of(value)?))
    }

    fn live(self, scene: SceneId) -> (String, Live) {
        (self.0.to_owned(), self.1.live(scene))
    }
}

/// A handle without its scene, which means nothing outside one process.
#[derive(Serialize, Deserialize)]
pub struct Handle {
    slot: u32,
    generation: NonZeroU32,
}

impl<T> Mirror<'_, live::Handle<T>> for Handle {
    fn of(live: &live::Handle<T>) -> Result<Self, CaptureError> {
        let Address { slot, generation, scene: _ } = Address::of(*live);
        Ok(Self { slot, generation })
    }

    fn live(self, scene: SceneId) -> live::Handle<T> {
        Address { slot: self.slot, generation: self.generation, scene }.handle()
    }
}
