//! Testing materials, objects and meshes in groups, and halving those that turn out dear.

use std::ops::Range;

use super::{
    costs::{Cost, MINOR, RESOLUTION, Rest, SuspectCounts},
    estimate::median,
    timer::{SuspectKind, Timing, Trial, TrialTimer},
};

/// A group that is still in doubt after this many timings is taken at its median.
const MAX_SAMPLES: usize = 8;
const FAMILIES: [SuspectKind; 3] = [SuspectKind::Material, SuspectKind::Object, SuspectKind::Mesh];

/// Every suspect is in one group. A setting is alone in its own.
pub struct Groups<'a> {
    counts: &'a SuspectCounts,
    groups: Vec<Group>,
}

struct Group {
    family: SuspectKind,
    members: Range<usize>,
    /// Shares of the family's baseline.
    savings: Vec<f64>,
}

/// What a group seems to cost, in milliseconds.
struct Guess {
    /// A group that takes longer without its members has one that hides others, and is as well worth halving.
    size: f64,
    error: f64,
}

impl Group {
    fn new(family: SuspectKind, members: Range<usize>) -> Self {
        Self { family, members, savings: Vec::new() }
    }

    fn guess<M>(&self, timer: &TrialTimer<M>) -> Guess {
        let (baseline, count) = (timer.baseline(self.family), self.savings.len() as f64);
        let error = if self.savings.is_empty() { f64::INFINITY } else { baseline * timer.noise() / count.sqrt() };
        Guess { size: baseline * median(&self.savings).abs(), error }
    }

    fn at_most<M>(&self, timer: &TrialTimer<M>) -> f64 {
        let Guess { size, error } = self.guess(timer);
        size + 2.0 * error
    }

    fn is_dear<M>(&self, timer: &TrialTimer<M>) -> bool {
        let Guess { size, error } = self.guess(timer);
        // Halving a group in vain only costs a timing, and so does making sure.
        let doubt = if self.savings.len() < MAX_SAMPLES { error } else { 0.0 };
        size - doubt > floor(timer)
    }

    /// One timing neither clears a group nor singles a suspect out, since a stall can fall on any.
    fn is_open<M>(&self, timer: &TrialTimer<M>, culprit: f64) -> bool {
        match self.savings.len() {
            count if self.family == SuspectKind::Setting => count == 0,
            _ if self.at_most(timer) < MINOR * culprit => false,
            ..2 => true,
            _ if self.is_dear(timer) => self.members.len() > 1,
            count => count < MAX_SAMPLES && self.at_most(timer) > floor(timer),
        }
    }
}

fn floor<M>(timer: &TrialTimer<M>) -> f64 {
    RESOLUTION * timer.whole().median
}

impl<'a> Groups<'a> {
    /// No family starts as one group, in which a dense mesh and a wall that hides as much would cancel.
    pub fn new(counts: &'a SuspectCounts) -> Self {
        let settings = (0..counts.settings).map(|setting| Group::new(SuspectKind::Setting, setting..setting + 1));
        let mut this = Self { counts, groups: settings.collect() };
        for (family, count) in FAMILIES.into_iter().zip([counts.materials, counts.objects, counts.meshes.len()]) {
            let halves = this.halves(family, 0..count).into_iter().filter(|half| !half.is_empty());
            this.groups.extend(halves.map(|half| Group::new(family, half)));
        }
        this
    }

    /// Times or halves the open group that could hold most. Returns whether there was one.
    pub fn narrow<E>(&mut self, timer: &mut TrialTimer<impl FnMut(Trial<'_>) -> Result<Timing, E>>) -> Result<bool, E> {
        let singled_out = self.groups.iter().filter(|group| {
            group.members.len() == 1 && group.savings.len() > usize::from(group.family != SuspectKind::Setting)
        });
        let least = |group: &Group| timer.baseline(group.family) * group.savings.iter().copied().fold(1.0, f64::min);
        let culprit = singled_out.map(least).filter(|_| timer.is_in_a_hurry()).fold(0.0, f64::max);
        let open = self.groups.iter().enumerate().filter(|(_, group)| group.is_open(timer, culprit));
        let promise = open.map(|(index, group)| (index, group.at_most(timer)));
        let Some((index, _)) = promise.rev().max_by(|(_, a), (_, b)| a.total_cmp(b)) else { return Ok(false) };
        let Group { family, members, savings } = &self.groups[index];
        let (family, members, saving) = (*family, members.clone(), median(savings));
        let is_halved = members.len() > 1 && self.groups[index].is_dear(timer);
        let mut weigh = |members: &Range<usize>| timer.saving(family, &Vec::from_iter(members.clone()));
        if is_halved {
            let [first, second] = self.halves(family, members);
            // Costs roughly add up, so one timing gives a first figure for both halves.
            let first_saving = weigh(&first)?;
            self.groups[index] = Group { family, members: first, savings: vec![first_saving] };
            self.groups.push(Group { family, members: second, savings: vec![saving - first_saving] });
        } else {
            self.groups[index].savings.push(weigh(&members)?);
        }
        Ok(true)
    }

    /// Whether a group has yet to be timed, or the dearest to be narrowed to one suspect.
    pub fn is_narrowing<M>(&self, timer: &TrialTimer<M>) -> bool {
        let dearest = self.groups.iter().max_by(|a, b| a.guess(timer).size.total_cmp(&b.guess(timer).size));
        dearest.is_some_and(|group| group.members.len() > 1 && group.is_dear(timer))
            || self.groups.iter().any(|group| group.savings.is_empty())
    }

    /// Meshes are halved by their triangles as much as by their number. One that has most of them goes alone.
    fn halves(&self, family: SuspectKind, Range { start, end }: Range<usize>) -> [Range<usize>; 2] {
        let mut first = (end - start).div_ceil(2);
        if family == SuspectKind::Mesh && end - start > 1 {
            let triangles = &self.counts.meshes[start..end];
            let (total, mut so_far) = (triangles.iter().sum::<u64>(), 0);
            let is_past_half = |count: &u64| {
                so_far += count;
                2 * so_far >= total
            };
            let by_triangles = triangles.iter().position(is_past_half).map_or(first, |last| last + 1);
            first = if by_triangles == 1 { 1 } else { (first * by_triangles.min(first)).isqrt() };
        }
        [start..start + first, start + first..end]
    }

    /// The settings and up to `most` other suspects that stand alone, dearest first, and the rest of each family.
    pub fn shortlist<M>(mut self, most: usize, timer: &TrialTimer<M>) -> (Vec<(SuspectKind, usize)>, Vec<Rest>) {
        let surely = |group: &Group| group.guess(timer).size - group.guess(timer).error;
        self.groups.sort_by(|a, b| surely(b).total_cmp(&surely(a)));
        let mut left = most;
        let stands_out = |group: &mut Group| {
            let is_named = left > 0 && group.members.len() == 1 && group.guess(timer).size > floor(timer);
            left -= usize::from(is_named && group.family != SuspectKind::Setting);
            is_named || group.family == SuspectKind::Setting
        };
        let mut found: Vec<_> =
            self.groups.extract_if(.., stands_out).map(|it| (it.family, it.members.start)).collect();

        let mut rests = Vec::new();
        for family in FAMILIES {
            let groups = self.groups.iter().filter(|group| group.family == family);
            let suspects: Vec<_> = groups.clone().flat_map(|group| group.members.clone()).collect();
            let at_most = groups.map(|group| group.at_most(timer)).fold(0.0, f64::max);
            match suspects[..] {
                [] => {}
                [only] => found.push((family, only)),
                _ => rests.push(Rest {
                    together: Cost { family, suspects, estimate: None },
                    each_at_most: at_most.is_finite().then_some(at_most),
                }),
            }
        }
        (found, rests)
    }
}
