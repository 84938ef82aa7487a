//! Arrays and lists in a file.

use std::{fmt, marker::PhantomData, sync::Arc};

use bytemuck::Pod;
use framewright_protocol::SceneId;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::mirror::Mirror;
use crate::capture::CaptureError;

/// An array of values of `SIZE` bytes each, as one string of bytes. It is written and read without a copy.
#[derive(Clone, Copy)]
pub struct Packed<'a, const SIZE: usize>(&'a [u8]);

impl<'a, const SIZE: usize> Packed<'a, SIZE> {
    pub fn new<T: Pod>(values: &'a [T]) -> Self {
        const { assert!(size_of::<T>() == SIZE && cfg!(target_endian = "little")) };
        Self(bytemuck::cast_slice(values))
    }

    pub fn values<T: Pod>(self) -> impl ExactSizeIterator<Item = T> {
        const { assert!(size_of::<T>() == SIZE && cfg!(target_endian = "little")) };
        self.0.chunks_exact(SIZE).map(bytemuck::pod_read_unaligned)
    }
}

impl<'a, T: Pod, const SIZE: usize> Mirror<'a, Vec<T>> for Packed<'a, SIZE> {
    fn of(live: &'a Vec<T>) -> Result<Self, CaptureError> {
        Ok(Self::new(live))
    }

    fn live(self, _: SceneId) -> Vec<T> {
        self.values().collect()
    }
}

impl<'a> Mirror<'a, Arc<[u8]>> for Packed<'a, 1> {
    fn of(live: &'a Arc<[u8]>) -> Result<Self, CaptureError> {
        Ok(Self(live))
    }

    fn live(self, _: SceneId) -> Arc<[u8]> {
        self.0.into()
    }
}

impl<const SIZE: usize> Serialize for Packed<'_, SIZE> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.0)
    }
}

impl<'de: 'a, 'a, const SIZE: usize> Deserialize<'de> for Packed<'a, SIZE> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let bytes = <&[u8]>::deserialize(deserializer)?;
        if bytes.len().is_multiple_of(SIZE) { Ok(Self(bytes)) } else { Err(de::Error::custom("part of a value")) }
    }
}

/// At most `MAX` values. A value can be far larger in memory than in the file, so the file's size is no bound.
#[derive(Serialize)]
#[serde(transparent)]
pub struct List<T, const MAX: usize>(Vec<T>);

impl<T, const MAX: usize> List<T, MAX> {
    pub fn collect(values: impl ExactSizeIterator<Item = Result<T, CaptureError>>) -> Result<Self, CaptureError> {
        if values.len() > MAX {
            return Err(CaptureError::Unrecordable { what: "so many morph targets, parameters or stages in one list" });
        }
        values.collect::<Result<_, _>>().map(Self)
    }
}

impl<T, const MAX: usize> IntoIterator for List<T, MAX> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, Live, Wire: Mirror<'a, Live>, const MAX: usize> Mirror<'a, Vec<Live>> for List<Wire, MAX> {
    fn of(live: &'a Vec<Live>) -> Result<Self, CaptureError> {
        Self::collect(live.iter().map(Wire::of))
    }

    fn live(self, scene: SceneId) -> Vec<Live> {
        self.0.into_iter().map(|wire| wire.live(scene)).collect()
    }
}

impl<'de, T: Deserialize<'de>, const MAX: usize> Deserialize<'de> for List<T, MAX> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor<T, const MAX: usize>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>, const MAX: usize> de::Visitor<'de> for Visitor<T, MAX> {
            type Value = List<T, MAX>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "at most {MAX} values")
            }

            fn visit_seq<A: de::SeqAccess<'de>>(self, mut sequence: A) -> Result<Self::Value, A::Error> {
                let mut values = Vec::new();
                while let Some(value) = sequence.next_element()? {
                    if values.len() == MAX {
                        return Err(de::Error::invalid_length(MAX + 1, &self));
                    }
                    values.push(value);
                }
                Ok(List(values))
            }
        }

        deserializer.deserialize_seq(Visitor(PhantomData))
    }
}
