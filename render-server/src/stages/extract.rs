//! Extract: the snapshot has changed hands by a move, so all that is left is to hand out its parts.

use framewright_protocol::FrameSnapshot;

use crate::{FeatureSetup, Server};

pub(super) fn run(server: &mut Server, snapshot: &FrameSnapshot) {
    server.requests.add(snapshot);
    let setup = FeatureSetup { gpu: &server.gpu, view_layout: &server.session.view_bindings.layout };
    for feature in &mut server.session.features {
        if snapshot.changes.is_full {
            feature.drop_stale_data(&snapshot.changes.feature_data, &setup);
        }
        feature.extract(&snapshot.changes.feature_data);
    }
}
