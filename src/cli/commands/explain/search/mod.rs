//! Finding what is dear in a frame, given only a way to time it with parts left out.
//!
//! ```text
//! narrow    200 --> 100 --> 50 --> ... --> 1    always the group that could hold most
//! confirm   each that is left, afresh, in turn  so that luck in the search is not in the result
//! ```

mod costs;
mod estimate;
mod groups;
#[cfg(test)]
mod tests;
mod timer;

use std::time::Duration;

pub use self::{
    costs::{Cost, RESOLUTION, Rest, SuspectCounts},
    estimate::Estimate,
    timer::{SuspectKind, Timing, Trial},
};
use self::{groups::Groups, timer::TrialTimer};

/// The most materials and meshes that are named.
const SHORTLIST: usize = 10;
/// The share of the budget that narrowing may take, and what it may take while the dearest group has several members.
const NARROWING: [f64; 2] = [0.4, 0.7];
/// How often the dearest that narrowing found is timed before the others have their turns.
const HEAD_START: usize = 4;
/// Past this many, more rounds narrow an interval too slowly.
const MAX_ROUNDS: usize = 25;

#[derive(Clone, Debug)]
pub struct SearchResult {
    /// The frame as it is.
    pub whole: Estimate,
    /// One suspect each, dearest first.
    pub ranking: Vec<Cost>,
    pub rests: Vec<Rest>,
}

/// Stops once `measure` has spent `budget`, or all is resolved. The frame itself is timed whatever the budget.
pub fn search<E>(
    counts: &SuspectCounts,
    budget: Duration,
    measure: impl FnMut(Trial<'_>) -> Result<Timing, E>,
) -> Result<SearchResult, E> {
    let mut timer = TrialTimer::new(measure)?;
    let mut groups = Groups::new(counts);
    let [usual, while_narrowing] = NARROWING.map(|share| budget.mul_f64(share));
    let limit = |is_narrowing| if is_narrowing { while_narrowing } else { usual };
    while timer.spent() < limit(groups.is_narrowing(&timer)) && groups.narrow(&mut timer)? {}

    let (found, mut rests) = groups.shortlist(SHORTLIST, &timer);
    let settings = (0..counts.settings).map(|setting| (SuspectKind::Setting, setting));
    let singles = found.into_iter().chain(settings);
    let mut ranking: Vec<_> =
        singles.map(|(family, suspect)| Cost { family, suspects: vec![suspect], estimate: None }).collect();
    confirm(ranking.iter_mut().chain(rests.iter_mut().map(|rest| &mut rest.together)), budget, &mut timer)?;
    // No material hides another, so none costs more than all.
    for Rest { together, each_at_most } in rests.iter_mut().filter(|rest| rest.together.family == SuspectKind::Material)
    {
        let all_at_most = together.estimate.and_then(|all| all.interval).map(|[_, high]| high);
        *each_at_most = each_at_most.iter().copied().chain(all_at_most).reduce(f64::min);
    }

    let median = |cost: &Cost| cost.estimate.map_or(f64::NEG_INFINITY, |estimate| estimate.median);
    ranking.sort_by(|a, b| median(b).total_cmp(&median(a)));
    Ok(SearchResult { whole: timer.whole(), ranking, rests })
}

/// Times each in turn, round after round, until its interval is narrow.
fn confirm<'a, E>(
    costs: impl Iterator<Item = &'a mut Cost>,
    budget: Duration,
    timer: &mut TrialTimer<impl FnMut(Trial<'_>) -> Result<Timing, E>>,
) -> Result<(), E> {
    let mut costs: Vec<_> = costs.map(|cost| (cost, Vec::new())).collect();
    // If the budget only runs to one interval, it should be the prime suspect's.
    if let Some((prime, savings)) = costs.first_mut().filter(|(cost, _)| cost.family != SuspectKind::Setting) {
        while savings.len() < HEAD_START && timer.spent() < budget {
            savings.push(timer.saving(prime.family, &prime.suspects)?);
        }
    }
    // Meshes have a baseline of their own, and neighbours share a timing of theirs.
    costs.sort_by_key(|(cost, _)| cost.family == SuspectKind::Mesh);
    for _ in 0..MAX_ROUNDS {
        for (cost, savings) in &mut costs {
            let floor = RESOLUTION * timer.whole().median;
            let is_settled = Estimate::of(savings)
                .map(|share| share.scaled(timer.baseline(cost.family)))
                .and_then(|estimate| estimate.interval)
                .is_some_and(|[low, high]| high - low < 2.0 * floor);
            if !is_settled && timer.spent() < budget {
                savings.push(timer.saving(cost.family, &cost.suspects)?);
            }
        }
    }
    for (cost, savings) in costs {
        cost.estimate = Estimate::of(&savings).map(|share| share.scaled(timer.baseline(cost.family)));
    }
    Ok(())
}
