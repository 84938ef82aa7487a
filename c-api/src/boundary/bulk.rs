//! Feeds C's arrays to a scene's bulk calls, with no copy.

use std::iter::{Enumerate, Zip};

use framewright::{Handle, SceneError, SceneObject};

use super::{Error, Id, Object, Result, Strided};

/// Handles with their values. At the first that cannot be converted it gives a handle of no scene, so that the call
/// which takes it fails and undoes the others.
pub struct Elements<T, I, V> {
    pairs: Enumerate<Zip<Strided<Id<T>>, I>>,
    filler: V,
    index: usize,
    error: Option<Error>,
}

impl<T: Object + SceneObject, V: Copy, I: Iterator<Item = Result<V>>> Iterator for Elements<T, I, V> {
    type Item = (Handle<T>, V);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let (index, (handle, value)) = self.pairs.next()?;
        self.index = index;
        handle.handle().and_then(|handle| Ok((handle, value?))).map_or_else(
            |error| {
                self.error = Some(error);
                Some((of_no_scene(), self.filler))
            },
            Some,
        )
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.pairs.size_hint()
    }
}

/// A handle that every scene refuses.
pub fn of_no_scene<T>() -> Handle<T> {
    const { Handle::from_bits([0, 1, 0]).unwrap() }
}

/// Has `apply` set all of the values, or none. An error names the element.
#[inline]
pub fn set_all<T: Object + SceneObject, V: Copy + Default, I: Iterator<Item = Result<V>>>(
    handles: Strided<Id<T>>,
    values: I,
    apply: impl FnOnce(&mut Elements<T, I, V>) -> std::result::Result<(), SceneError>,
) -> Result {
    let mut elements = Elements { pairs: handles.zip(values).enumerate(), filler: V::default(), index: 0, error: None };
    apply(&mut elements).map_err(|refusal| {
        elements.error.unwrap_or_else(|| refusal.into()).at(format_args!("element {}", elements.index))
    })
}
