//! Extract: the snapshot has changed hands by a move, so all that is left is to hand out its parts.

use framewright_protocol::FrameSnapshot;

use crate::Server;

pub(super) fn run(server: &mut Server, snapshot: &FrameSnapshot) {
    server.requests.add(snapshot);
    server.session.features.iter_mut().for_each(|feature| feature.extract(&snapshot.changes.feature_data));
}
