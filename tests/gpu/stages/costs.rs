//! The draw calls and uploads of the standard workloads.

use framewright::timing::Counters;
use framewright_workloads::Workload;

use crate::support::{rig::*, workload::Run};

/// The uniform of the camera's view.
const VIEWS: u64 = 1168;
const CULL: u64 = 256;

fn third_frame(workload: Workload, count: usize) -> Counters {
    let mut run = Run::new(workload, count, config());
    (0..3).for_each(|_| run.submit());
    run.finish()
}

#[test]
fn draw_calls_and_uploads_follow_what_changed_and_not_the_size_of_the_scene() {
    const COUNT: u64 = 20_000;
    // A header, then each row's number and its transform.
    let scattered = 8 + COUNT / 100 * (4 + 48);
    // Each run of indirect draws also takes a place in the list of what the CPU queued.
    for (workload, draw_calls, upload_bytes) in [
        (Workload::Static, 1, VIEWS + CULL + 4),
        (Workload::Sparse, 1, VIEWS + CULL + 4 + scattered),
        (Workload::Churn, 1, VIEWS + CULL + 4 + scattered),
        (Workload::Moving, 1, VIEWS + CULL + 4 + 48 * COUNT),
        (Workload::Varied, 100, VIEWS + CULL + 4 * 100),
        (Workload::Sprites, 1, VIEWS + 8 * COUNT),
        (Workload::Atlas, 1, VIEWS + 8 * COUNT),
    ] {
        let counters = third_frame(workload, COUNT as usize);
        assert_eq!((counters.draw_calls, counters.upload_bytes), (draw_calls, upload_bytes), "{workload:?}");
    }
    let large = third_frame(Workload::Static, 200_000);
    assert_eq!(large.upload_bytes, VIEWS + CULL + 4);
    assert_eq!(large.visible_instances, None, "this device runs no shader, so nothing was counted");

    let crowd = third_frame(Workload::Characters, 100);
    assert_eq!(crowd.draw_calls, 2, "the ground, and all of the figures");

    for (workload, count) in [(Workload::One, 1), (Workload::Glass, COUNT as usize)] {
        let counters = third_frame(workload, count);
        let visible = u64::from(counters.visible_instances.unwrap());
        assert!(visible > 0 && visible <= 1 + count as u64 / 10);
        assert_eq!((counters.draw_calls, counters.upload_bytes), (1, VIEWS + 4 * visible), "{workload:?}");
    }
}
