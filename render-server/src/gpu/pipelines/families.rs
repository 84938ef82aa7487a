//! Every description that is in use, and those that were most recently.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{description::PipelineDesc, pipeline::PipelineVariants};

/// So many compiled pipelines are kept with nothing using them, for a light or a material that comes back.
const MAX_UNUSED: usize = 16;

#[derive(Default)]
pub(super) struct Families {
    /// Each with the value of `trims` when it was last known to be in use.
    known: FxHashMap<Arc<PipelineDesc>, (Arc<PipelineVariants>, u64)>,
    trims: u64,
    has_grown: bool,
}

fn is_used(family: &Arc<PipelineVariants>) -> bool {
    Arc::strong_count(family) > 1
}

impl Families {
    pub fn get(&mut self, desc: PipelineDesc) -> Arc<PipelineVariants> {
        // A mistake that is made again is reported again.
        if self.known.get(&desc).is_some_and(|(family, _)| !is_used(family) && family.has_failed()) {
            self.known.remove(&desc);
        }
        let (family, last_used) = self.known.entry(Arc::new(desc)).or_insert_with_key(|desc| {
            self.has_grown = true;
            (Arc::new(PipelineVariants::new(desc)), 0)
        });
        *last_used = self.trims;
        Arc::clone(family)
    }

    /// Drops the least recently used, if there are new ones.
    pub fn trim(&mut self) {
        if !std::mem::take(&mut self.has_grown) {
            return;
        }
        self.trims += 1;
        let mut unused = Vec::new();
        self.known.retain(|desc, (family, last_used)| {
            let pipelines = family.compiled.lock().len();
            match is_used(family) {
                true => *last_used = self.trims,
                false => unused.push((*last_used, pipelines, Arc::clone(desc))),
            }
            is_used(family) || pipelines > 0
        });
        unused.sort_by_key(|&(last_used, ..)| std::cmp::Reverse(last_used));
        let mut kept = 0;
        for (_, pipelines, desc) in unused {
            kept += pipelines;
            if kept > MAX_UNUSED {
                self.known.remove(&desc);
            }
        }
    }
}
