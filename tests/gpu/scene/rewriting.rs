//! An edit to a mesh or a texture uploads what it changed, and draws what a fresh upload would.

use std::sync::Arc;

use framewright::{glam::*, *};

use super::loading::{flat, frames_until_ready, heavy_square};
use crate::support::{rig::*, script::*};

pub(super) const TEXTURE_TILE: u64 = 4 * 64 * 64;
pub(super) const VERTEX_TILE: u64 = 32 * 256;

/// What the next frame uploads beyond what a still one does.
pub(super) fn uploaded(rig: &mut Rig) -> u64 {
    let [(edited, events), (still, _)] = [rig.frame(), rig.frame()];
    assert_eq!(events, []);
    edited.upload_bytes - still.upload_bytes
}

/// Paints some bytes of a texture through `update`.
fn repaint(rig: &mut Rig, texture: TextureHandle, first_texel: usize, texels: &[u8]) {
    let paint = |texture: &mut Texture| {
        let Texels::Srgb(bytes) = &mut texture.texels else { unreachable!() };
        Arc::make_mut(bytes)[4 * first_texel..][..texels.len()].copy_from_slice(texels);
    };
    rig.scene.update(texture, paint).unwrap();
}

#[test]
fn a_replacement_uploads_only_the_tiles_that_differ() {
    let mut rig = Rig::new();
    let texture = rig.scene.add_texture(flat(640, RED)).unwrap();
    let square = rig.square(Material::unlit(Color::WHITE).with_texture(texture), 10.0, Vec3::ZERO);
    let mesh = rig.scene.get(square).unwrap().mesh;
    rig.scene.set(mesh, heavy_square(10_000)).unwrap();
    rig.frame();

    repaint(&mut rig, texture, 31 * 640 + 31, &GREEN.repeat(2));
    repaint(&mut rig, texture, 32 * 640 + 31, &GREEN.repeat(2));
    assert_eq!(uploaded(&mut rig), TEXTURE_TILE);
    assert_eq!(count(&rig.draw(), GREEN), 1);

    rig.scene.update(mesh, |mesh| mesh.positions[..4].iter_mut().for_each(|corner| *corner *= 2.0)).unwrap();
    assert_eq!(uploaded(&mut rig), VERTEX_TILE);
    assert_eq!(count(&rig.draw(), BLACK), 64 * 64 - 400);

    rig.scene.set(mesh, rig.scene.get(mesh).unwrap().clone()).unwrap();
    assert_eq!(uploaded(&mut rig), 0);
}

#[test]
fn a_change_of_sampler_uploads_no_texel_even_if_it_adds_mipmaps() {
    let checks: Vec<u8> = (0..256 * 256).flat_map(|texel| [BLACK, WHITE][(texel + texel / 256) % 2]).collect();
    let show = |rig: &mut Rig, sampler| {
        let texture = rig.scene.add_texture(Texture::srgb(256, 256, &checks[..]).with_sampler(sampler)).unwrap();
        rig.square(Material::unlit(Color::WHITE).with_texture(texture), 30.0, Vec3::ZERO);
        texture
    };
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let texture = show(&mut rig, Sampler::PIXELATED);
        let mut last = rig.draw();
        for sampler in [Sampler::SMOOTH.with_mipmaps(None), Sampler::SMOOTH, Sampler::PIXELATED] {
            rig.scene.update(texture, |texture| texture.sampler = sampler).unwrap();
            assert!(uploaded(&mut rig) < 300, "only the material's uniform");
            let (found, mut fresh) = (rig.draw(), Rig::on(backend));
            show(&mut fresh, sampler);
            assert_same(&found, &fresh.draw());
            assert_ne!(found, std::mem::replace(&mut last, found.clone()));
        }
    }
}

#[test]
fn an_edit_too_large_for_one_frame_uploads_only_itself_and_shows_all_at_once() {
    let (mut rig, script) = scripted(config().with_upload_budget(64 << 10));
    let texture = rig.scene.add_texture(flat(512, RED)).unwrap();
    rig.square(Material::unlit(Color::WHITE).with_texture(texture), 64.0, Vec3::ZERO);
    frames_until_ready(&mut rig);
    let still = rig.frame().0.upload_bytes;

    script.lock().shown.clear();
    repaint(&mut rig, texture, 256 * 512, &GREEN.repeat(128 * 512));
    let frames = frames_until_ready(&mut rig);
    let bytes: u64 = frames.iter().map(|frame| frame.upload_bytes - still).sum();
    assert_eq!(bytes / TEXTURE_TILE, 16);
    assert_eq!(script.lock().shown, [vec![RED; frames.len() - 1], vec![GREEN]].concat());
    assert_eq!([GREEN, RED].map(|color| count(&rig.draw(), color)), [16 * 64, 48 * 64]);
}
