//! A dense table in pages, which the two sides of the renderer can share instead of copying.
//!
//! ```text
//! scene   | own | shared | shared | own |      A page whose rows have all changed goes into a snapshot by reference.
//!                   |        |                 Whichever side edits it next copies it first.
//! mirror  | own | shared | shared | own |
//! ```
//!
//! So a world that holds still is in memory once, and one in which everything moves is copied once a frame.

use std::{ops::Range, sync::Arc};

/// Rows to a page. Copying one is a small part of the cheapest frame.
pub const PAGE_ROWS: usize = 256;

/// Spare pages are freed once this many frames have done without them.
const IDLE_FRAMES: u32 = 60;

/// A full page, which nobody may change while another holds it too.
pub type SharedPage<T> = Arc<Vec<T>>;

#[derive(Debug)]
struct TablePage<T> {
    /// Empty while it is shared.
    own: Vec<T>,
    shared: Option<SharedPage<T>>,
}

impl<T> TablePage<T> {
    #[inline]
    fn rows(&self) -> &[T] {
        self.shared.as_deref().unwrap_or(&self.own)
    }
}

/// One value for each slot.
#[derive(Debug)]
pub struct Paged<T> {
    /// All but the last are full.
    pages: Vec<TablePage<T>>,
    len: usize,
}

/// Keeps the memory of pages for reuse, so that sharing them on every frame allocates nothing.
#[derive(Debug)]
pub struct PagePool<T> {
    /// Pages that were copied in this frame, in the last, and before that. Only those are sure to have been let go of.
    by_age: [Vec<SharedPage<T>>; 3],
    /// Emptied, with no other holder.
    shells: Vec<SharedPage<T>>,
    /// The most pages that a recent frame has shared, and how many frames ago.
    demand: (usize, u32),
}

impl<T> Default for PagePool<T> {
    fn default() -> Self {
        Self { by_age: Default::default(), shells: Vec::new(), demand: (0, 0) }
    }
}

impl<T> PagePool<T> {
    /// Call with the number of pages that this frame has shared, and that later ones may share again.
    pub fn end_frame(&mut self, shared: usize) {
        let (most, age) = self.demand;
        self.demand = if shared >= most || age >= IDLE_FRAMES { (shared, 0) } else { (most, age + 1) };
        let [copied, resting, ready] = &mut self.by_age;
        ready.append(resting);
        std::mem::swap(copied, resting);
        [resting, ready, &mut self.shells].into_iter().for_each(|pages| pages.truncate(self.demand.0));
    }

    /// The page's rows, if nobody else holds it.
    fn take(&mut self, mut page: SharedPage<T>) -> Result<Vec<T>, SharedPage<T>> {
        let Some(rows) = Arc::get_mut(&mut page).map(std::mem::take) else { return Err(page) };
        self.shells.push(page);
        Ok(rows)
    }

    fn make_own(&mut self, page: SharedPage<T>) -> Vec<T>
    where
        T: Clone,
    {
        self.take(page).unwrap_or_else(|page| {
            let mut rows = self.by_age[2].pop().and_then(|spare| self.take(spare).ok()).unwrap_or_default();
            rows.clone_from(&page);
            self.by_age[0].push(page);
            rows
        })
    }
}

impl<T> Default for Paged<T> {
    fn default() -> Self {
        Self { pages: Vec::new(), len: 0 }
    }
}

impl<T> Paged<T> {
    /// How many slots it has.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The value in a slot.
    #[inline]
    pub fn get(&self, slot: usize) -> Option<&T> {
        self.pages.get(slot / PAGE_ROWS)?.rows().get(slot % PAGE_ROWS)
    }

    /// The values from a slot to the end of its page.
    #[inline]
    pub fn from(&self, slot: usize) -> &[T] {
        &self.pages[slot / PAGE_ROWS].rows()[slot % PAGE_ROWS..]
    }

    /// Every value, in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> + Clone {
        self.pages.iter().flat_map(TablePage::rows)
    }

    /// The values in some slots, cut where pages end, each piece with its first slot.
    #[inline]
    pub fn pieces(&self, mut slots: Range<usize>) -> impl Iterator<Item = (usize, &[T])> {
        std::iter::from_fn(move || {
            let (first, rows) = (slots.start, (!slots.is_empty()).then(|| self.from(slots.start))?);
            slots.start += rows.len().min(slots.len());
            Some((first, &rows[..slots.start - first]))
        })
    }
}

impl<T: Clone + Default> Paged<T> {
    /// The values from a slot to the end of its page, to be changed. It grows to have that slot.
    #[inline]
    pub fn edit(&mut self, slot: usize, pool: &mut PagePool<T>) -> &mut [T] {
        if self.pages.get(slot / PAGE_ROWS).is_none_or(|page| slot % PAGE_ROWS >= page.own.len()) {
            self.own(slot, pool);
        }
        &mut self.pages[slot / PAGE_ROWS].own[slot % PAGE_ROWS..]
    }

    /// Makes sure that a slot exists, in a page that is not shared.
    #[cold]
    fn own(&mut self, slot: usize, pool: &mut PagePool<T>) {
        self.grow_to(slot + 1);
        let page = &mut self.pages[slot / PAGE_ROWS];
        if let Some(shared) = page.shared.take() {
            page.own = pool.make_own(shared);
        }
    }

    /// Adds slots with the default value until there are so many.
    pub(crate) fn grow_to(&mut self, len: usize) {
        while self.len < len {
            if self.len.is_multiple_of(PAGE_ROWS) {
                // A small table stays small.
                let own = Vec::with_capacity(if self.len == 0 { 0 } else { PAGE_ROWS });
                self.pages.push(TablePage { own, shared: None });
            }
            let (last, first) = (self.len / PAGE_ROWS, self.len / PAGE_ROWS * PAGE_ROWS);
            self.len = len.min(first + PAGE_ROWS);
            self.pages[last].own.resize(self.len - first, T::default());
        }
    }

    /// Forgets the slots from `len` on.
    pub fn truncate(&mut self, len: usize) {
        if len < self.len {
            self.edit(len, &mut PagePool::default());
            self.pages[len / PAGE_ROWS].own.truncate(len % PAGE_ROWS);
            self.pages.truncate(len.div_ceil(PAGE_ROWS));
            self.len = len;
        }
    }

    /// The full page that starts at a slot, for another table to hold too.
    pub fn share(&mut self, first: usize, pool: &mut PagePool<T>) -> SharedPage<T> {
        let TablePage { own, shared } = &mut self.pages[first / PAGE_ROWS];
        Arc::clone(shared.get_or_insert_with(|| {
            let mut shell = pool.shells.pop().unwrap_or_default();
            std::mem::swap(Arc::make_mut(&mut shell), own);
            shell
        }))
    }

    /// Takes another table's page as the one that starts at a slot.
    pub(crate) fn adopt(&mut self, first: usize, page: &SharedPage<T>) {
        self.grow_to(first);
        let page = TablePage { own: Vec::new(), shared: Some(Arc::clone(page)) };
        match self.pages.get_mut(first / PAGE_ROWS) {
            Some(old) => *old = page,
            None => self.pages.push(page),
        }
        self.len = self.len.max(first + PAGE_ROWS);
    }
}

impl<T> std::ops::Index<usize> for Paged<T> {
    type Output = T;

    #[inline]
    fn index(&self, slot: usize) -> &T {
        &self.from(slot)[0]
    }
}

impl<T: PartialEq> PartialEq for Paged<T> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_to_a_shared_page_stays_on_its_own_side() {
        let (mut scene, mut mirror, mut pool) = (Paged::default(), Paged::default(), PagePool::default());
        (0..600).for_each(|slot| scene.edit(slot, &mut pool)[0] = slot);
        mirror.adopt(PAGE_ROWS, &scene.share(PAGE_ROWS, &mut pool));
        assert!(std::ptr::eq(&scene[300], &mirror[300]));
        assert_eq!((mirror.len(), mirror[255], mirror[256]), (512, 0, 256));

        let shared = std::ptr::from_ref(&mirror[300]);
        scene.edit(300, &mut pool)[0] = 7;
        assert_eq!((scene[300], scene[301], mirror[300]), (7, 301, 300));
        pool.end_frame(0);
        mirror.edit(300, &mut PagePool::default())[0] = 8;
        assert!(std::ptr::eq(shared, &mirror[300]), "the last holder has no need to copy");

        scene.truncate(257);
        assert_eq!(scene.pieces(254..scene.len()).collect::<Vec<_>>(), [(254, &[254, 255][..]), (256, &[256])]);
    }
}
