//! Which objects use which, and the error that says so.

use framewright_protocol::{Address, Handle, ObjectKind, ObjectType, for_each_kind, slot_of};

use super::{Scene, SceneError, object::Object};

/// Is shown each handle in an object.
pub trait UseVisitor {
    fn visit<T: Object>(&mut self, used: Option<Handle<T>>);
}

pub(super) struct UseCounter<'a> {
    pub scene: &'a mut Scene,
    pub change: i32,
}

impl UseVisitor for UseCounter<'_> {
    #[inline]
    fn visit<T: Object>(&mut self, used: Option<Handle<T>>) {
        T::table_mut(self.scene).count_use(used, self.change);
    }
}

struct UseFinder {
    wanted: (ObjectKind, usize),
    is_found: bool,
}

impl UseVisitor for UseFinder {
    fn visit<T: Object>(&mut self, used: Option<Handle<T>>) {
        self.is_found |= used.is_some_and(|used| (T::KIND, slot_of(used)) == self.wanted);
    }
}

impl Scene {
    /// Whether anything uses the object that `handle` names.
    #[cfg(feature = "text")]
    pub(crate) fn is_in_use<T: Object>(&self, handle: Handle<T>) -> bool {
        T::table(self).slot(handle).is_ok_and(|slot| T::table(self).uses(slot) > 0)
    }

    /// Fails if the object in a slot is in use. The error names a user that is not `leaving` too, which takes a search.
    #[inline]
    pub(super) fn check_unused<T: Object>(
        &self,
        slot: usize,
        is_leaving: impl Fn(ObjectKind, Address) -> bool,
    ) -> Result<(), SceneError> {
        match T::table(self).uses(slot) {
            0 => Ok(()),
            uses => {
                let (name, user) = (T::table(self).names.get(slot), self.user_of((T::KIND, slot), &is_leaving));
                Err(SceneError::InUse { kind: T::NOUN, uses, name: name.map(|name| name.to_string()), user })
            }
        }
    }

    #[cold]
    fn user_of(&self, wanted: (ObjectKind, usize), is_leaving: &dyn Fn(ObjectKind, Address) -> bool) -> String {
        let mut finder = UseFinder { wanted, is_found: false };
        for_each_kind!(|T| {
            for (handle, object) in T::table(self).iter().filter(|(it, _)| !is_leaving(T::KIND, Address::of(*it))) {
                object.visit_uses(&mut finder);
                if finder.is_found {
                    return self.name(handle).map_or(format!("{handle:?}"), |name| format!("the {} {name:?}", T::NOUN));
                }
            }
        });
        "another object".to_owned()
    }
}
