//! Files that are cut short, corrupt, or made to do harm.

use std::ops::Range;

use fastrand::Rng;
use framewright_protocol::{Color, Mesh, MorphTarget};

use super::{fixture::NEWEST, *};
use crate::capture::{
    format::{self, Item, Mirror, Packed},
    player::ReplayedScene,
    records::{RecordReader, RecordWriter, header},
};

const PREAMBLE: usize = 12;

/// Where each record lies, header included.
fn spans(file: &[u8]) -> Vec<Range<usize>> {
    let span_at = |start: usize| {
        let stored = u32::from_le_bytes(*file.get(start..)?.first_chunk()?);
        Some(start..start + 16 + stored as usize)
    };
    std::iter::successors(span_at(PREAMBLE), |last| span_at(last.end)).collect()
}

fn unwrap(file: &[u8]) -> Vec<Vec<u8>> {
    let mut records = RecordReader::begin(Box::new(Cursor::new(file.to_vec())), PATH.into()).unwrap();
    std::iter::from_fn(|| records.advance().unwrap().then(|| records.plain().to_vec())).collect()
}

fn wrap(records: &[Vec<u8>]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut writer = RecordWriter::begin(&mut file, PATH.into()).unwrap();
    records.iter().for_each(|record| writer.write(record).unwrap());
    file
}

/// The fixture, with these bytes at the end of its third frame, which has no changes of its own.
fn with_bytes(bytes: &[u8]) -> Vec<u8> {
    let mut records = unwrap(NEWEST);
    let end_of_frame = records[3].len() - 1;
    records[3].splice(end_of_frame..end_of_frame, bytes.iter().copied());
    wrap(&records)
}

fn with_items(items: &[Item<'_>]) -> Vec<u8> {
    with_bytes(&items.iter().flat_map(|item| postcard::to_stdvec(item).unwrap()).collect::<Vec<_>>())
}

fn complaint(file: &[u8]) -> String {
    let play = || {
        let mut player = start(open(file)?, Limits::default());
        while player.advance()? {}
        Ok::<_, CaptureError>(())
    };
    play().unwrap_err().to_string()
}

#[track_caller]
fn assert_complains(file: &[u8], of: &str) {
    let complaint = complaint(file);
    assert!(complaint.contains(of) && complaint.contains(PATH), "{complaint}");
}

#[test]
fn a_file_cut_at_any_byte_has_all_of_its_whole_frames() {
    let frame_ends: Vec<_> = spans(NEWEST)[1..5].iter().map(|span| span.end).collect();
    for length in 0..NEWEST.len() {
        let whole = frame_ends.iter().filter(|&&end| end <= length).count();
        match read(&NEWEST[..length]) {
            Ok((frames, end)) => assert!(whole > 0 && (frames.len(), end) == (whole, Next::Cut), "cut at {length}"),
            Err(error) => assert!(whole == 0 && matches!(error, CaptureError::Empty { .. }), "{error} at {length}"),
        }
    }
}

#[test]
fn a_frame_of_many_records_counts_only_when_all_are_there() {
    let (mut scene, mut frames) = (Scene::new(), Frames::default());
    let (mesh, material) = (scene.add_mesh(Mesh::cube(1.0)).unwrap(), scene.add_material(Default::default()).unwrap());
    frames.take(&mut scene);
    scene.spawn_many((0..20_000).map(|x| (mesh, material, glam::Affine3::from_rotation_x(x as f32)))).unwrap();
    frames.take(&mut scene);
    let file = write(&Origin::default(), &frames.taken);
    assert_eq!(read(&file).unwrap().0[1].snapshot.changes.transforms, frames.taken[1].snapshot.changes.transforms);

    let spans = spans(&file);
    assert!(spans.len() > 5);
    let mut player = start(open(&file[..spans[spans.len() - 3].end]).unwrap(), Limits::default());
    assert!(player.advance().unwrap() && player.peek().is_none() && !player.advance().unwrap());
    assert!(player.was_cut());
    assert_eq!(player.scene().count::<framewright_protocol::Instance>(), 0);
}

#[test]
fn damage_to_any_byte_is_an_error_and_never_taken_for_a_cut() {
    let spans = spans(NEWEST);
    for position in 0..NEWEST.len() {
        let mut file = NEWEST.to_vec();
        file[position] ^= 1 << (position % 8);
        match (read(&file).unwrap_err(), spans.iter().find(|span| span.contains(&position))) {
            (CaptureError::Corrupt { offset, .. }, Some(span)) => assert_eq!(offset, span.start as u64),
            (CaptureError::NotACapture { .. }, None) => assert!(position < 8),
            (CaptureError::Newer { .. } | CaptureError::Corrupt { .. }, None) => assert!(position >= 8),
            (error, _) => panic!("{error}, for byte {position}"),
        }
    }
}

#[test]
fn foreign_newer_and_rearranged_files_say_what_is_wrong() {
    assert_complains(b"\x89PNG\r\n\x1a\n and so on", "is not a Framewright capture");
    assert_complains(b"hi", "is not a Framewright capture");
    assert_complains(&[&NEWEST[..8], &[200, 0, 0, 0]].concat(), "is a version 200 capture");
    assert_complains(&[NEWEST, b"x"].concat(), "goes on after its end");
    assert_complains(&write(&Origin::default(), &[]), "holds no whole frame");

    let dropped = spans(NEWEST).swap_remove(2);
    assert_complains(&[&NEWEST[..dropped.start], &NEWEST[dropped.end..]].concat(), "checksum");
    let mut records = unwrap(NEWEST);
    records.remove(1);
    assert_complains(&wrap(&records), "first frame is not a full one");
    assert_complains(&with_items(&[Item::EndOfFile]), "a frame has no end");
}

#[test]
fn a_claimed_length_is_not_believed() {
    let claiming = |stored, plain| {
        [&NEWEST[..PREAMBLE], &header(PREAMBLE as u64, stored, plain, crc32fast::hash(&[0; 4])), &[0; 4]].concat()
    };
    assert_complains(&claiming(4, 1 << 30), "lengths are impossible");
    assert_complains(&claiming(1 << 30, u32::MAX), "lengths are impossible");
    assert_complains(&claiming(u32::MAX, 16), "lengths are impossible");
    assert_complains(&claiming(1 << 30, 1 << 30), "cut short");
    assert_complains(&claiming(4, 1000), "does not decompress");

    // A mesh in slot 5 whose indices are said to take 2^62 bytes.
    assert_complains(&with_bytes(&[&[4, 5, 1, 1, 0][..], &[0x80; 8], &[0x40]].concat()), "does not decode");
}

#[test]
fn lists_are_bounded_when_read_and_when_written() {
    let mesh_with = |targets: usize| {
        let count = postcard::to_stdvec(&targets).unwrap();
        with_bytes(&[&[4, 5, 1, 1][..], &[0; 10], &count, &vec![0; 6 * targets], &[0; 4]].concat())
    };
    assert_eq!(read(&mesh_with(65_536)).unwrap().1, Next::End);
    assert_complains(&mesh_with(65_537), "does not decode");

    let mut mesh = Mesh::default();
    mesh.morph_targets = vec![MorphTarget::default(); 65_537];
    assert!(matches!(format::Mesh::of(&mesh), Err(CaptureError::Unrecordable { .. })));

    let picks: Vec<_> = (0..=format::MAX_PER_FRAME).map(|_| Item::Pick([0, 0], format::Since(Some(0)))).collect();
    assert_complains(&with_items(&picks), "too many picks");
    let states =
        Vec::from_iter((0..=64).map(|id| framewright_protocol::WindowState {
            id: framewright_protocol::WindowId(id),
            ..Default::default()
        }));
    let windows = Vec::from_iter(states.iter().map(|state| Item::Window(format::Mirror::of(state).unwrap())));
    assert_complains(&with_items(&windows[..1]), "lists a window twice");
    assert_complains(&with_items(&windows[1..]), "too many windows");
}

#[test]
fn a_slot_far_past_the_rest_is_refused() {
    let far = u32::MAX - 1;
    assert_complains(&with_items(&[Item::Mesh(format::Row { slot: far, entry: None })]), "next to the last one");
    assert_complains(&with_items(&[Item::Mesh(format::Row { slot: far + 1, entry: None })]), "out of order");
    assert_complains(&with_items(&[1, 0].map(|slot| Item::Light(format::Row { slot, entry: None }))), "out of order");

    let sprite = framewright_protocol::Sprite::solid(Color::RED, glam::Vec2::ONE);
    let entry = Some((std::num::NonZeroU32::MIN, Mirror::of(&sprite).unwrap()));
    assert_complains(&with_items(&[Item::Sprite(format::Row { slot: far, entry })]), "`Limits::max_sprites`");

    let values = Packed::new(&[glam::Affine3::IDENTITY; 3]);
    assert_complains(&with_items(&[Item::Transforms(format::Run { first: 1 << 20, values })]), "next to the last one");
    let (frames, _) = read(&with_items(&[Item::Transforms(format::Run { first: far, values })])).unwrap();
    assert!(frames[2].snapshot.changes.transforms.is_empty());
}

#[test]
fn an_attribute_passes_the_checks_of_a_live_call() {
    let value = Mirror::of(&framewright_protocol::Value::F32(1.0)).unwrap();
    let file = with_items(&[Item::Attribute { stage: "scene", name: "gain", value }]);
    assert_complains(&file, "the render graph of frame 43");
}

#[test]
fn names_from_a_file_cannot_steer_a_terminal() {
    let (frames, _) = read(&with_items(&[Item::Unrecorded("a\x1b[2J\nb")])).unwrap();
    assert_eq!(frames[2].unrecorded, ["a\u{fffd}[2J\u{fffd}b"]);
}

fn mutate(bytes: &mut Vec<u8>, rng: &mut Rng) {
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..=bytes.len());
        let some = at..bytes.len().min(at + rng.usize(1..9));
        match rng.u8(..8) {
            0 => drop(bytes.drain(some)),
            1 => drop(bytes.splice(at..at, bytes[some].to_vec())),
            2 => bytes[some].fill(0xff),
            3 => bytes[some].fill_with(|| rng.u8(..)),
            // Slots, generations, counts and variants are all small numbers.
            4..7 => bytes[some].iter_mut().take(1).for_each(|byte| *byte = rng.u8(..6)),
            _ => bytes[some].iter_mut().take(1).for_each(|byte| *byte ^= 1 << rng.u8(..8)),
        }
    }
}

/// Plays the file, and holds the scene to its promises whatever happens.
fn survive(file: &[u8]) -> Result<(), CaptureError> {
    let (mut reader, limits) = (open(file)?, Limits::default());
    let (mut replayed, mut frame) = (ReplayedScene::new(limits), RecordedFrame::default());
    let mut before = in_full(&mut replayed.scene).0;
    while reader.read(&mut frame, &limits)? == Next::Frame {
        let outcome = replayed.set(&frame.snapshot);
        let after = FrameSnapshot { changes: in_full(&mut replayed.scene).0, ..FrameSnapshot::default() };
        if let Err(cause) = outcome {
            assert_eq!(drawn(&after.changes), drawn(&before), "after: {cause}");
            return Err(CaptureError::Refused { path: PATH.into(), frame: frame.snapshot.frame, cause });
        }
        ReplayedScene::new(limits).set(&after).expect("a scene that was accepted is valid as a whole");
        before = after.changes;
    }
    Ok(())
}

#[test]
fn no_mutation_of_a_file_causes_a_panic() {
    let (records, spans) = (unwrap(NEWEST), spans(NEWEST));
    let (mut played, mut corrupt, mut refused) = (0, 0, 0);
    for seed in 0..6000 {
        let mut rng = Rng::with_seed(seed);
        let index = rng.usize(..records.len());
        let mut file = NEWEST.to_vec();
        match seed % 6 {
            0 => mutate(&mut file, &mut rng),
            // The compressed bytes, with the checksums mended.
            1 => {
                let Range { start, end } = spans[index];
                let mut block = file[start + 16..end].to_vec();
                mutate(&mut block, &mut rng);
                let (stored, plain) = (block.len() as u32, records[index].len() as u32);
                file.truncate(start);
                file.extend(header(start as u64, stored, plain, crc32fast::hash(&block)).iter().chain(&block));
            }
            // The items, in a file that is otherwise sound.
            _ => {
                let mut records = records.clone();
                mutate(&mut records[rng.choice([1, 1, 2, 2, index]).unwrap()], &mut rng);
                file = wrap(&records);
            }
        }
        match std::panic::catch_unwind(|| survive(&file)).unwrap_or_else(|_| panic!("with seed {seed}")) {
            Ok(()) => played += 1,
            Err(CaptureError::Refused { .. }) => refused += 1,
            Err(_) => corrupt += 1,
        }
    }
    assert!(played > 200 && corrupt > 200 && refused > 200, "each layer is reached: {played}, {corrupt}, {refused}");
}

#[test]
fn names_must_be_in_order_and_one_of_an_empty_slot_names_nothing() {
    let name = |slot| Item::Name { kind: format::ObjectKind::Instance, slot, name: Some("ghost") };
    assert_complains(&with_items(&[name(1), name(1)]), "names are out of order");

    let mut player = start(open(&with_items(&[name(2), name(900), name(u32::MAX)])).unwrap(), Limits::default());
    (0..3).for_each(|_| assert!(player.advance().unwrap()));
    assert!(!drawn(&in_full(player.scene_mut()).0).contains("ghost"));
}
