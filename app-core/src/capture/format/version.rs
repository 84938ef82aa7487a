//! One set of types for every version: a field that came later is not looked for in an earlier file.

use std::cell::Cell;

use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

/// The version that is written, and the newest that is read.
pub const VERSION: u32 = 3;

thread_local! {
    /// The version of what is being decoded. Serde has no other way to tell a field deep inside an item.
    static DECODING: Cell<u32> = const { Cell::new(VERSION) };
}

/// Decodes the first value in `bytes`, which are from a file of this `version`, and returns the rest too.
pub fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8], version: u32) -> Option<(T, &'a [u8])> {
    DECODING.set(version);
    postcard::take_from_bytes(bytes).ok()
}

/// A field that files have from version `FIRST` on. In earlier ones it takes no bytes, and reads as `None`.
pub struct Since<const FIRST: u32, T>(pub Option<T>);

impl<const FIRST: u32, T: Serialize> Serialize for Since<FIRST, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        const { assert!(FIRST <= VERSION) };
        self.0.as_ref().ok_or_else(|| ser::Error::custom("the newest version has every field"))?.serialize(serializer)
    }
}

impl<'de, const FIRST: u32, T: Deserialize<'de>> Deserialize<'de> for Since<FIRST, T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        (DECODING.get() >= FIRST).then(|| T::deserialize(deserializer)).transpose().map(Self)
    }
}

#[cfg(test)]
mod tests {
    use framewright_protocol as live;

    use super::{
        super::mirror::{Mirror, mirror_structs},
        decode,
    };
    use crate::capture::CaptureError;

    mirror_structs! {
        Shadows { distance: f32, } since 2 { cascades: u32, } without resolution = live::Shadows::within(0.0);
    }

    #[test]
    fn a_field_that_a_file_is_too_old_for_takes_no_bytes_and_keeps_its_default() {
        let (mut shadows, scene) = (live::Shadows::within(9.0), live::SceneId::default());
        shadows.cascades = 1;
        let bytes = postcard::to_stdvec(&Shadows::of(&shadows).unwrap()).unwrap();
        let read = |version| {
            let (wire, rest) = decode::<Shadows>(&bytes, version).unwrap();
            (Mirror::<live::Shadows>::live(wire, scene), rest.len())
        };
        assert_eq!([read(1), read(2)], [(live::Shadows::within(9.0), 1), (shadows, 0)]);
    }
}
