//! The search on a simulated GPU, which drifts, jitters and stalls.

use std::{convert::Infallible, time::Duration};

use super::{Cost, Estimate, SearchResult, SuspectCounts, SuspectKind, Timing, Trial, search};

const MINUTE: Duration = Duration::from_secs(60);

/// Costs are in milliseconds. Material `n` is worn by mesh `n`.
#[derive(Clone)]
struct Gpu {
    settings: Vec<f64>,
    materials: Vec<f64>,
    meshes: Vec<f64>,
    /// This mesh hides that one, whose material then costs this much more.
    hides: Option<(usize, usize, f64)>,
    /// Scales the jitter, the drift and the stalls.
    noise: f64,
    /// How much slower it is with each second.
    warming: f64,
}

impl Gpu {
    /// 200 materials and 200 meshes, which cost 20 ms in all, on top of 10 ms and two settings.
    fn even() -> Self {
        let (materials, meshes) = (vec![0.05; 200], vec![0.05; 200]);
        Self { settings: vec![8.0, 0.0], materials, meshes, hides: None, noise: 1.0, warming: 0.0 }
    }

    fn cost(&self, Trial { family, without }: Trial<'_>) -> f64 {
        let is_in = |of, suspect| family != of || !without.contains(&suspect);
        let sum = |of, costs: &[f64]| (0..costs.len()).filter(|&n| is_in(of, n)).map(|n| costs[n]).sum::<f64>();
        let shading = if family == SuspectKind::Mesh { 0.0 } else { sum(SuspectKind::Material, &self.materials) };
        let uncovered =
            self.hides.filter(|&(wall, hidden, _)| !is_in(SuspectKind::Mesh, wall) && is_in(SuspectKind::Mesh, hidden));
        10.0 + sum(SuspectKind::Setting, &self.settings)
            + sum(SuspectKind::Mesh, &self.meshes)
            + shading
            + uncovered.map_or(0.0, |(.., cost)| cost)
    }

    /// Returns what was found, and how long that took.
    fn search(&self, seed: u64, budget: Duration) -> (SearchResult, Duration) {
        // Equal triangle counts give the search no hint.
        let (settings, materials, meshes) = (self.settings.len(), self.materials.len(), vec![12; self.meshes.len()]);
        let (mut random, mut now, mut drift) = (fastrand::Rng::with_seed(seed), Duration::ZERO, 0.0);
        let Ok(outcome) = search(&SuspectCounts { settings, materials, objects: 0, meshes }, budget, |trial| {
            drift = 0.95 * drift + 0.1 * (random.f64() - 0.5);
            let stall = if random.f64() < 0.03 { random.f64() } else { 0.0 };
            let slowness = self.noise * (drift + 0.15 * random.f64() + stall) + self.warming * now.as_secs_f64();
            let frame = Duration::from_secs_f64(self.cost(trial) * (1.0 + slowness) / 1e3);
            now += 2 * frame;
            Ok::<_, Infallible>(Timing { frame, spent: 2 * frame })
        });
        (outcome, now)
    }
}

fn who(cost: &Cost) -> (SuspectKind, usize) {
    (cost.family, cost.suspects[0])
}

fn share_of(outcome: &SearchResult, suspect: (SuspectKind, usize)) -> f64 {
    let cost = outcome.ranking.iter().find(|cost| who(cost) == suspect);
    cost.and_then(|cost| cost.estimate).map_or(0.0, |estimate| estimate.median / outcome.whole.median)
}

#[test]
fn one_dear_material_or_one_dense_mesh_among_200_comes_first_within_a_minute() {
    for seed in 0..100 {
        let (mut gpu, culprit) = (Gpu::even(), seed as usize * 37 % 200);
        let (family, costs) = if seed % 2 == 0 {
            (SuspectKind::Material, &mut gpu.materials)
        } else {
            (SuspectKind::Mesh, &mut gpu.meshes)
        };
        costs[culprit] = 100.0;
        let (outcome, took) = gpu.search(seed, MINUTE);
        assert_eq!(who(&outcome.ranking[0]), (family, culprit), "seed {seed}");
        assert!((share_of(&outcome, (family, culprit)) - 100.0 / 138.0).abs() < 0.12, "seed {seed}: {outcome:?}");
        assert!(took < MINUTE + Duration::from_secs(2), "{took:?}");
    }
}

#[test]
fn a_frame_of_a_third_of_a_second_leaves_time_to_find_its_culprit() {
    let mut gpu = Gpu::even();
    gpu.materials[137] = 300.0;
    let is_found =
        |&seed: &u64| who(&gpu.search(seed, Duration::from_secs(40)).0.ranking[0]) == (SuspectKind::Material, 137);
    assert_eq!((0..20).filter(is_found).count(), 20);
}

#[test]
fn a_sure_culprit_in_a_long_frame_ends_the_search_within_a_third_of_the_budget() {
    let (mut gpu, budget) = (Gpu::even(), Duration::from_secs(100));
    gpu.materials[137] = 300.0;
    let mut times: Vec<_> = (0..21).map(|seed| gpu.search(seed, budget).1).collect();
    times.sort();
    assert!(times[10] < budget / 3, "{times:?}");
}

#[test]
fn several_culprits_are_ranked_by_their_cost() {
    let mut gpu = Gpu::even();
    (gpu.materials[3], gpu.meshes[150], gpu.materials[199]) = (60.0, 35.0, 20.0);
    let (outcome, _) = gpu.search(1, 2 * MINUTE);
    let first: Vec<_> = outcome.ranking.iter().take(3).map(who).collect();
    assert_eq!(first, [(SuspectKind::Material, 3), (SuspectKind::Mesh, 150), (SuspectKind::Material, 199)]);
}

#[test]
fn a_dense_mesh_is_found_beside_a_wall_that_hides_as_much() {
    let mut gpu = Gpu { hides: Some((180, 7, 30.0)), ..Gpu::even() };
    gpu.meshes[20] = 30.0;
    let (outcome, _) = gpu.search(2, MINUTE);
    assert_eq!(who(&outcome.ranking[0]), (SuspectKind::Mesh, 20));
    assert!(share_of(&outcome, (SuspectKind::Mesh, 180)) < -0.3, "{outcome:?}");
}

#[test]
fn a_machine_that_slows_down_threefold_changes_no_share() {
    let (outcome, took) = Gpu { noise: 0.0, warming: 0.2, ..Gpu::even() }.search(0, Duration::from_secs(10));
    assert!(took > Duration::from_secs(4));
    assert!(share_of(&outcome, (SuspectKind::Setting, 1)).abs() < 0.005, "{outcome:?}");
    assert!((share_of(&outcome, (SuspectKind::Setting, 0)) - 8.0 / 38.0).abs() < 0.005, "{outcome:?}");
}

#[test]
fn the_interval_of_what_is_free_holds_zero_about_95_times_in_100() {
    let holds_zero = |&seed: &u64| {
        let (outcome, _) = Gpu { materials: vec![], meshes: vec![], ..Gpu::even() }.search(seed, MINUTE);
        let free = outcome.ranking.iter().find(|cost| who(cost) == (SuspectKind::Setting, 1)).unwrap();
        let [low, high] = free.estimate.unwrap().interval.unwrap();
        (low..=high).contains(&0.0)
    };
    let held = (0..200).filter(holds_zero).count();
    assert!((180..200).contains(&held), "{held}");
}

#[test]
fn a_quiet_machine_clears_the_innocent_and_stops_early() {
    let mut gpu = Gpu { noise: 0.0, ..Gpu::even() };
    gpu.materials[77] = 100.0;
    let (outcome, took) = gpu.search(0, 10 * MINUTE);
    assert!(took < 2 * MINUTE, "{took:?}");
    assert_eq!(outcome.rests.iter().map(|rest| rest.together.suspects.len()).collect::<Vec<_>>(), [199, 200]);
    for rest in &outcome.rests {
        assert!(rest.each_at_most.unwrap() <= 0.02 * outcome.whole.median);
        assert!((rest.together.estimate.unwrap().median - 10.0).abs() < 0.1);
    }
}

#[test]
fn a_short_budget_clears_nobody_that_it_could_not_test() {
    let mut gpu = Gpu { noise: 0.0, ..Gpu::even() };
    gpu.materials[77] = 100.0;
    let (outcome, _) = gpu.search(0, Duration::from_secs(4));
    let materials = &outcome.rests[0];
    assert!(materials.together.suspects.contains(&77) && materials.each_at_most.unwrap() >= 100.0, "{outcome:?}");

    let (outcome, _) = gpu.search(0, Duration::ZERO);
    assert!(outcome.ranking.iter().all(|cost| cost.estimate.is_none()));
    assert!(outcome.rests.iter().all(|rest| rest.each_at_most.is_none()));
    assert!((outcome.whole.median - 137.95).abs() < 0.01);
}

#[test]
fn a_failed_timing_ends_the_search() {
    assert_eq!(search(&SuspectCounts::default(), MINUTE, |_| Err("lost")).unwrap_err(), "lost");
}

#[test]
fn an_interval_needs_five_samples_and_leaves_out_the_extremes_of_nine() {
    let of = |count| Estimate::of(&(1..=count).map(f64::from).collect::<Vec<_>>()).map(|it| (it.median, it.interval));
    assert_eq!([of(0), of(4)], [None, Some((2.5, None))]);
    assert_eq!([of(5), of(9)], [Some((3.0, Some([1.0, 5.0]))), Some((5.0, Some([2.0, 8.0])))]);
}
