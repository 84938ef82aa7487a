mod damage;
mod fixture;
mod flight;
mod parts;
mod recording;
mod replaying;
mod sample;
mod sample_2;
mod sample_3;

use std::{fmt::Debug, io::Cursor};

use framewright_protocol::{FrameSnapshot, Limits, SceneChanges};

use super::{CaptureError, Origin, Player, Reader, RecordedFrame, decoder::Next, writer::Writer};
use crate::scene::{Scene, sync};

const PATH: &str = "run.fwcap";

/// Fails unless the struct `value` has just these fields.
#[track_caller]
pub(super) fn assert_fields(value: &dyn Debug, recorded: &[&str]) {
    let text = format!("{value:#?}");
    let outermost = text.lines().filter_map(|line| line.strip_prefix("    ")).filter(|line| !line.starts_with(' '));
    let mut fields: Vec<_> = outermost.filter_map(|line| Some(line.split_once(": ")?.0)).collect();
    let mut recorded = recorded.to_vec();
    fields.sort_unstable();
    recorded.sort_unstable();
    assert_eq!(fields, recorded, "captures do not know all of {text}\nSee capture/format/mod.rs before changing them.");
}

fn write(origin: &Origin, frames: &[RecordedFrame]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut writer = Writer::begin(&mut file, PATH.into(), origin).unwrap();
    frames.iter().for_each(|frame| writer.frame(frame).unwrap());
    writer.finish().unwrap();
    file
}

fn open(file: &[u8]) -> Result<Reader, CaptureError> {
    Reader::new(Box::new(Cursor::new(file.to_vec())), PATH.into())
}

fn read(file: &[u8]) -> Result<(Vec<RecordedFrame>, Next), CaptureError> {
    let (mut reader, mut frames) = (open(file)?, Vec::new());
    loop {
        let mut frame = RecordedFrame::default();
        match reader.read(&mut frame, &Limits::default())? {
            Next::Frame => frames.push(frame),
            end => return Ok((frames, end)),
        }
    }
}

fn start(reader: Reader, limits: Limits) -> Player {
    let mut player = Player::new(reader);
    player.start(limits).unwrap();
    player
}

fn play(frames: &[RecordedFrame]) -> Player {
    start(open(&write(&Origin::default(), frames)).unwrap(), Limits::default())
}

/// Takes a scene's snapshots, as a renderer would.
#[derive(Default)]
struct Frames {
    known: Option<sync::Revision>,
    taken: Vec<RecordedFrame>,
}

impl Frames {
    fn take(&mut self, scene: &mut Scene) -> &mut FrameSnapshot {
        let mut snapshot = FrameSnapshot { frame: self.taken.len() as u64, ..FrameSnapshot::default() };
        self.known = Some(sync::take_changes(scene, self.known, &mut snapshot.changes));
        self.taken.push(RecordedFrame { snapshot, ..RecordedFrame::default() });
        &mut self.taken.last_mut().unwrap().snapshot
    }
}

fn in_full(scene: &mut Scene) -> (SceneChanges, sync::Revision) {
    let mut changes = SceneChanges::default();
    let revision = sync::take_changes(scene, None, &mut changes);
    (changes, revision)
}

/// All that a full snapshot gives a renderer to draw. Handles print without their scene, so two scenes can be compared.
fn drawn(full: &SceneChanges) -> String {
    let is_drawn = |slot: usize, joints: &[_], weights: &[_]| {
        full.instances.values().nth(slot).unwrap().is_some() && !(joints.is_empty() && weights.is_empty())
    };
    let poses: Vec<_> = full.poses.rows().filter(|&(slot, joints, weights)| is_drawn(slot, joints, weights)).collect();
    let texels: Vec<_> = full.textures.values().flatten().map(|entry| entry.value.texels.bytes()).collect();
    let tiles: Vec<_> = full.texture_tiles.iter().map(|tile| (tile, tile.value.texels.bytes())).collect();
    let map = full.environment.map.as_ref().map(|map| &map.texels);
    let columns = (&full.transforms, &full.remainders, &full.instance_data, &full.sprite_positions, poses);
    let settings = (full.origin, full.shadow_budget, full.bounced_light, &full.environment, map);
    format!("{:?}", (&full.tables, texels, &full.mesh_tiles, tiles, columns, &full.names, settings))
}
