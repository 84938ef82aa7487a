//! The names of the scene's objects, as a graphics debugger shows them among the draws. No name, no command.

use super::tracked_pass::TrackedPass;

impl TrackedPass<'_> {
    /// Puts what `draw` does under `label` in a debugger.
    pub(crate) fn in_debug_group(&mut self, label: Option<&str>, draw: impl FnOnce(&mut Self)) {
        label.inspect(|label| self.pass.push_debug_group(label));
        draw(self);
        label.inspect(|_| self.pass.pop_debug_group());
    }

    /// Puts the batch's draws under `label` until the next call. wgpu's bundles hold no groups or markers.
    #[inline]
    pub(crate) fn set_debug_group(&mut self, label: Option<&str>) {
        let label = label.filter(|_| !self.bundles.is_collecting());
        if std::mem::replace(&mut self.is_in_group, label.is_some()) {
            self.pass.pop_debug_group();
        }
        label.inspect(|label| self.pass.push_debug_group(label));
    }

    /// Labels the next draw in a debugger.
    #[inline]
    pub(crate) fn mark(&mut self, label: Option<&str>) {
        label.filter(|_| !self.bundles.is_collecting()).inspect(|label| self.pass.insert_debug_marker(label));
    }
}
