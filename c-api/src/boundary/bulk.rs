//! Feeds C's arrays to a scene, with no copy.

use framewright::{Handle, Scene, SceneError, SceneObject};

use super::{Error, Id, Object, Result, Strided};

/// Sets all of the values, or none. An error names the element.
///
/// Reading the arrays twice costs less than keeping what was overwritten. `fault` must find all that `set` would refuse.
#[inline(always)]
pub fn set_all<T: Object + SceneObject, V>(
    scene: &mut Scene,
    handles: Strided<Id<T>>,
    values: impl Iterator<Item = V> + Clone,
    fault: impl Fn(V) -> Option<&'static str>,
    set: impl Fn(&mut Scene, Handle<T>, V) -> std::result::Result<(), SceneError>,
) -> Result {
    for (index, (handle, value)) in handles.clone().zip(values.clone()).enumerate() {
        let at_index = |error: Error| error.at(format_args!("element {index}"));
        if !scene.contains(handle.handle().map_err(at_index)?) {
            return Err(at_index(Id::<T>::stale()));
        }
        if let Some(fault) = fault(value) {
            return Err(at_index(Error::invalid(fault)));
        }
    }
    for (handle, value) in handles.zip(values) {
        set(scene, handle.handle()?, value)?;
    }
    Ok(())
}
