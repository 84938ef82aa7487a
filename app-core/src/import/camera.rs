//! Cameras.

use framewright_protocol::{Camera, Projection};
use gltf::json::{self, camera::Type};

use super::json::known;

/// The camera, and the width over the height of its picture if it says. `None` if it lacks the properties of its type.
pub(super) fn read_camera(source: &json::Camera) -> Option<(Camera, Option<f32>)> {
    let (projection, aspect) = match known(&source.type_, "").ok()? {
        Type::Perspective => {
            let lens = source.perspective.as_ref()?;
            // Exporters write zero for "no far plane".
            let far = lens.zfar.filter(|&far| far != 0.0).unwrap_or(f32::INFINITY);
            (Projection::Perspective { fov_y: lens.yfov, near: lens.znear, far }, lens.aspect_ratio)
        }
        Type::Orthographic => {
            let lens = source.orthographic.as_ref()?;
            let projection =
                Projection::Orthographic { height: 2.0 * lens.ymag.abs(), near: lens.znear, far: lens.zfar };
            (projection, Some((lens.xmag / lens.ymag).abs()))
        }
    };
    Some((Camera::new(projection), aspect))
}
