//! Passes that do the same work for different owners.

use std::time::Duration;

use super::named::NamedTime;

/// The passes of one kind, such as the shadows of every lamp.
pub(super) struct PassGroup<'a> {
    pub kind: &'a str,
    /// In a mean frame.
    pub time: Duration,
    /// Longest first.
    pub passes: Vec<&'a NamedTime>,
}

/// What a pass does, without the name of its owner.
pub(in crate::timing) fn kind_of(pass: &str) -> &str {
    pass.rsplit_once(": ").map_or(pass, |(_, kind)| kind)
}

/// The name of the asset that a pass takes to the GPU, if it does that.
pub(in crate::timing) fn uploaded_asset(pass: &str) -> Option<&str> {
    pass.strip_suffix(": uploads").or_else(|| pass.strip_suffix(": mipmaps"))
}

/// In order of first appearance.
pub(super) fn groups(passes: &[NamedTime]) -> Vec<PassGroup<'_>> {
    let mut groups = Vec::<PassGroup>::new();
    for pass in passes {
        let (kind, time) = (kind_of(pass.name()), pass.per_frame());
        match groups.iter_mut().find(|group| group.kind == kind) {
            Some(group) => {
                group.time = group.time.saturating_add(time);
                group.passes.push(pass);
            }
            None => groups.push(PassGroup { kind, time, passes: vec![pass] }),
        }
    }
    groups.iter_mut().for_each(|group| group.passes.sort_by_key(|pass| std::cmp::Reverse(pass.per_frame())));
    groups
}
