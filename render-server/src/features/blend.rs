//! What each kind of blending asks of a pipeline and of its shader.

use framewright_protocol::Blend;
use framewright_shaders::Blending;
use wgpu::{BlendComponent, BlendFactor, BlendOperation, BlendState};

pub(super) fn blending(blend: Blend) -> Blending {
    match blend {
        Blend::Alpha => Blending::Alpha,
        Blend::Premultiplied => Blending::Premultiplied,
        Blend::Add => Blending::Add,
        Blend::Multiply => Blending::Multiply,
        _ => Blending::Replace,
    }
}

pub(super) fn blend_state(blend: Blend) -> Option<BlendState> {
    let sum = |src_factor, dst_factor| BlendComponent { src_factor, dst_factor, operation: BlendOperation::Add };
    let keeping_alpha = |color| BlendState { color, alpha: sum(BlendFactor::Zero, BlendFactor::One) };
    match blend {
        Blend::Alpha => Some(BlendState::ALPHA_BLENDING),
        Blend::Premultiplied => Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
        Blend::Add => Some(keeping_alpha(sum(BlendFactor::SrcAlpha, BlendFactor::One))),
        Blend::Multiply => Some(keeping_alpha(sum(BlendFactor::Dst, BlendFactor::Zero))),
        _ => None,
    }
}
