//! One set of types for every version: a field is only looked for in files of the versions that had it.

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

/// A field that files have from version `FIRST` to version `LAST`. In others it takes no bytes, and reads as `None`.
pub struct Since<const FIRST: u32, T, const LAST: u32 = VERSION>(pub Option<T>);

impl<const FIRST: u32, T: Serialize, const LAST: u32> Serialize for Since<FIRST, T, LAST> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        const { assert!(FIRST <= LAST && LAST <= VERSION) };
        if LAST < VERSION {
            return serializer.serialize_unit();
        }
        self.0.as_ref().ok_or_else(|| ser::Error::custom("the newest version has every field"))?.serialize(serializer)
    }
}

impl<'de, const FIRST: u32, T: Deserialize<'de>, const LAST: u32> Deserialize<'de> for Since<FIRST, T, LAST> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        (FIRST..=LAST).contains(&DECODING.get()).then(|| T::deserialize(deserializer)).transpose().map(Self)
    }
}

#[cfg(test)]
mod tests {
    use framewright_protocol as live;

    use super::{
        super::mirror::{Mirror, mirror_structs},
        Since, decode,
    };
    use crate::capture::CaptureError;

    mirror_structs! {
        Shadows { distance: f32, } since 2 { cascades: u32, } without resolution = live::Shadows::within(0.0);

        // As if files had once held a flag, and then the strength in percent.
        AmbientOcclusion { } since 1 {
            [to 1] is_blurred: bool => |_, _| {},
            [to 2] percent: u8 => |live, percent| live.strength = f32::from(percent) / 100.0,
            radius: f32,
        } since 3 {
            strength: f32,
        } = live::AmbientOcclusion::within(0.0);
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

    #[test]
    fn a_dropped_or_retyped_field_is_migrated_from_old_files_and_left_out_of_new_ones() {
        let mut expected = live::AmbientOcclusion::within(2.0);
        expected.strength = 0.25;
        let newest = postcard::to_stdvec(&AmbientOcclusion::of(&expected).unwrap()).unwrap();
        assert_eq!(newest, postcard::to_stdvec(&(2.0_f32, 0.25_f32)).unwrap());
        let old = [postcard::to_stdvec(&(true, 25_u8, 2.0_f32)), postcard::to_stdvec(&(25_u8, 2.0_f32))];
        for (version, bytes) in (1..).zip(old.map(Result::unwrap).into_iter().chain([newest])) {
            let (wire, rest) = decode::<AmbientOcclusion>(&bytes, version).unwrap();
            let read: live::AmbientOcclusion = wire.live(live::SceneId::default());
            assert_eq!((read, rest.len()), (expected, 0), "version {version}");
        }
    }
}
