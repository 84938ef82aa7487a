//! Extract: the snapshot has changed hands by a move, so all that is left is to hand out its parts.

use framewright_protocol::FrameSnapshot;

use crate::{
    features::{FeatureSetup, Features},
    output::Requests,
};

pub(crate) fn run(
    snapshot: &FrameSnapshot,
    setup: &FeatureSetup<'_>,
    features: &mut Features,
    requests: &mut Requests,
) {
    requests.add(snapshot);
    for feature in &mut features.installed {
        if snapshot.changes.is_full {
            feature.drop_stale_data(&snapshot.changes.feature_data, setup);
        }
        feature.extract(&snapshot.changes.feature_data);
    }
}
