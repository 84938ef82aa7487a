//! What a game can do about each cause of slow frames.

use std::time::Duration;

use framewright_protocol::{Chore, FrameStage, platform::CAN_BLOCK};

use super::passes::kind_of;
use crate::timing::{hitches::Hitch, part::FramePart};

/// The shortest hitch that a flight recorder saves with its defaults.
pub(crate) const SAVED_BY_DEFAULT: Duration = Duration::from_millis(50);

pub const EXPLAIN: &str = "run `framewright explain` on a capture";
pub const ADD_SPANS: &str = "put spans around the game's work, with `renderer.profiler()`";
pub const DISPLAY: &str = "look at the compositor, the driver's own limiter and any other window of the game's";
pub const FEATURE: &str = "make it cheaper, or have the app prepare its data";
pub const BLOCKING_CALL: &str =
    "ask with `request_image` or `pick` and take the answer from `events`, and leave `flush` out of the frame loop";

pub fn for_hitch(hitch: &Hitch) -> String {
    let mut explain = format!("run `framewright explain` on a capture of frame {}", hitch.frame());
    if hitch.frame_time() < SAVED_BY_DEFAULT {
        explain += ". A flight recorder needs a lower `min_hitch` to save one this short";
    }
    match (hitch.cause().map(|(part, _)| part), hitch.within(), hitch.blamed_chore()) {
        (_, _, Some(chore)) => for_chore(chore).into(),
        (Some(FramePart::App), Some(_), _) => {
            "spread that work over several frames, or give it to another thread".into()
        }
        (Some(FramePart::App), None, _) => ADD_SPANS.into(),
        (Some(FramePart::Snapshot), ..) => "spread the scene's changes over several frames".into(),
        (Some(FramePart::RendererWait), ..) => BLOCKING_CALL.into(),
        (Some(FramePart::Stage(_)), Some(_), _) => FEATURE.into(),
        (Some(FramePart::Gpu), Some(pass), _) if for_pass(kind_of(pass)) != EXPLAIN => for_pass(kind_of(pass)).into(),
        (Some(FramePart::AcquireWait | FramePart::PresentWait), ..) => DISPLAY.into(),
        (Some(FramePart::PacerWait), ..) if !CAN_BLOCK => {
            "look in the browser's profiler for other tasks of the page, and for shaders that its GPU process compiles"
                .into()
        }
        (Some(FramePart::PacerWait), ..) => {
            "run with `set_pacing(false)`, and if that helps, report it as a bug".into()
        }
        _ => explain,
    }
}

pub fn for_chore(chore: Chore) -> &'static str {
    match chore {
        Chore::Upload => {
            "add large assets behind a loading screen, edit only the part that changes, or lower `Config::with_upload_budget`"
        }
        Chore::Pipeline => {
            "wait for `is_ready` behind a loading screen, and draw each new kind of thing there once, a first lamp or shadow too: some drivers only compile at the first draw"
        }
        Chore::Resize => "resize the target less often. `set_resolution` scales the scene without that",
        Chore::ReadBack => "ask for pictures less often, or of a smaller target",
        _ => "look for `Event::DeviceLost` or `Event::GpuError`, which say what the driver said",
    }
}

pub fn for_stage(stage: FrameStage) -> &'static str {
    match stage {
        FrameStage::Extract | FrameStage::Prepare => {
            "change less of the scene in a frame. `framewright explain` on a capture names the dearest change"
        }
        FrameStage::Queue | FrameStage::PhaseSort => {
            "draw fewer blended things, which are sorted in every frame, or have fewer cameras and shadows"
        }
        _ => "share meshes and materials, so that instances batch, or have fewer cameras and shadows",
    }
}

pub fn for_pass(kind: &str) -> &'static str {
    match kind {
        "lamp shadows" => {
            "a lamp's maps are drawn again whenever it, or anything near it, moves. Keep it still, or lower its range or its shadows' resolution"
        }
        "shadows" => "lower the shadows' distance, cascades or resolution, or give dense meshes levels of detail",
        "ambient occlusion" => "turn it off for that camera, or lower the resolution",
        "render to texture" => {
            "make that camera's texture smaller, or draw it in fewer frames. If it is small, `explain` on a capture finds what is dear in its sight"
        }
        "uploads" | "scatter" | "mipmaps" => {
            "edit only the part of an asset that changes, and give a texture that changes often no mipmaps"
        }
        "filtering" => "change the environment's map or an atmosphere's sun less often, or use a smaller map",
        "skin" => "pose fewer figures in a frame, or give them levels of detail",
        "read-back" => for_chore(Chore::ReadBack),
        _ => EXPLAIN,
    }
}
