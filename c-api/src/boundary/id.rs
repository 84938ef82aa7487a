//! What a handle holds: its kind, a slot, and a number that tells apart the objects which have had that slot.

use std::{
    marker::PhantomData,
    sync::atomic::{AtomicU64, Ordering},
};

use framewright::{Handle, SceneObject};

use super::{Error, Mirror, Result};
use crate::{handle::fw_id, status::fw_status};

/// What a handle can name.
pub trait Object {
    const KIND: Kind;
}

macro_rules! kinds {
    ($($kind:ident $name:literal $type:ty),*) => {
        #[derive(Clone, Copy, PartialEq)]
        pub enum Kind {
            $($kind),*
        }

        impl Kind {
            const ALL: &[Self] = &[$(Self::$kind),*];

            pub fn c_name(self) -> &'static str {
                [$($name),*][self as usize]
            }
        }

        $(impl Object for $type {
            const KIND: Kind = Kind::$kind;
        })*
    };
}

kinds! {
    Renderer "fw_renderer" crate::renderer::RendererState,
    Scene "fw_scene" crate::scene::SceneState,
    Report "fw_report" crate::report::ReportState,
    Model "fw_model" crate::model::ModelState,
    Mesh "fw_mesh" framewright::Mesh,
    Texture "fw_texture" framewright::Texture,
    Shader "fw_shader" framewright::Shader,
    Material "fw_material" framewright::Material,
    Instance "fw_instance" framewright::Instance,
    Light "fw_light" framewright::Light,
    Camera "fw_camera" framewright::Camera,
    Sprite "fw_sprite" framewright::Sprite,
    SpriteStyle "fw_sprite_style" framewright::SpriteStyle,
    Billboards "fw_billboards" framewright::Billboards,
    Decal "fw_decal" framewright::Decal,
    Outline "fw_outline" framewright::Outline,
    Lines "fw_lines" framewright::Lines,
    ModelAssets "fw_model_assets" framewright::model::ModelAssets,
    ModelInstance "fw_model_instance" framewright::model::ModelInstance,
    Font "fw_font" framewright::text::FontId,
    Label "fw_label" framewright::text::Label
}

impl Kind {
    /// Its part of a handle. Zeroes, pointers and small numbers have none of these.
    const fn tag(self) -> u64 {
        0xf7a3_0000 | self as u64
    }

    pub fn stale(self) -> Error {
        Error::new(fw_status::BadHandle, format_args!("the {} is gone, or belongs elsewhere", self.c_name()))
    }

    pub fn of(id: fw_id) -> Result<Self> {
        let kind = Self::ALL.iter().find(|kind| kind.tag() == id.bits[0] >> 32);
        let message = if id == fw_id::NONE { "the handle is zeroed" } else { "these bits are no handle" };
        kind.copied().ok_or_else(|| Error::new(fw_status::BadHandle, message))
    }
}

/// A number that no other object of this process has had.
pub fn next_serial() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// A handle that every scene refuses.
pub fn of_no_scene<T>() -> Handle<T> {
    const { Handle::from_bits([0, 1, 0]).unwrap() }
}

/// A handle that should name a `T`. In the header each is a struct of its own, with the one field `id`.
#[repr(C)]
pub struct Id<T> {
    pub id: fw_id,
    kind: PhantomData<fn() -> T>,
}

impl<T> Clone for Id<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Id<T> {}

impl<T> From<fw_id> for Id<T> {
    fn from(id: fw_id) -> Self {
        Self { id, kind: PhantomData }
    }
}

impl<T: Object> Id<T> {
    pub const NONE: Self = Self { id: fw_id::NONE, kind: PhantomData };

    pub fn new(slot: u32, serial: u64) -> Self {
        fw_id { bits: [T::KIND.tag() << 32 | u64::from(slot), serial] }.into()
    }

    pub fn is_none(self) -> bool {
        self.id == fw_id::NONE
    }

    /// Its slot and its serial number, if it is of the right kind.
    #[inline]
    pub fn parts(self) -> Result<(u32, u64)> {
        let [first, serial] = self.id.bits;
        if first >> 32 == T::KIND.tag() { Ok((first as u32, serial)) } else { Err(self.mistaken()) }
    }

    #[cold]
    fn mistaken(self) -> Error {
        let other = |kind: Kind| Error::new(fw_status::BadHandle, format_args!("it is a {}", kind.c_name()));
        Kind::of(self.id).map_or_else(|error| error, other).at(format_args!("a {} is needed", T::KIND.c_name()))
    }

    /// The error for one that is of the right kind, and names nothing.
    #[cold]
    pub fn stale() -> Error {
        T::KIND.stale()
    }
}

impl<T: Object + SceneObject> Id<T> {
    /// Whether it is live is for the scene to say.
    #[inline]
    pub fn handle(self) -> Result<Handle<T>> {
        let (slot, serial) = self.parts()?;
        Handle::from_bits([slot, serial as u32, (serial >> 32) as u32]).ok_or_else(Self::stale)
    }
}

impl<T: Object + SceneObject> Mirror<Handle<T>> for Id<T> {
    fn of(handle: &Handle<T>) -> Self {
        let [slot, low, high] = handle.to_bits();
        Self::new(slot, u64::from(high) << 32 | u64::from(low))
    }

    fn read(&self) -> Result<Handle<T>> {
        self.handle()
    }
}

impl<T: Object + SceneObject> Mirror<Option<Handle<T>>> for Id<T> {
    fn of(handle: &Option<Handle<T>>) -> Self {
        handle.as_ref().map_or(Self::NONE, Self::of)
    }

    fn read(&self) -> Result<Option<Handle<T>>> {
        (!self.is_none()).then(|| self.handle()).transpose()
    }
}
