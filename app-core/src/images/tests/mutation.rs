//! Seeded damage to each kind of WebP and KTX2: it must give a texture that a scene takes, or be refused in one line.

use fastrand::Rng;
use ktx2::Format;

use super::{ktx_file::*, *};
use crate::scene::Scene;

const ROUNDS: u64 = 3000;
/// Damage to a size should not make the test slow.
const MAX_SIZE: u32 = 256;

fn files() -> Vec<Vec<u8>> {
    let noise = |length: usize| (0..length).map(|index| (index * index % 23 * 5) as u8).collect::<Vec<_>>();
    let mut two_channels = KtxFile::uastc([6, 6], vec![solid_uastc([1, 2, 3, 4]).repeat(4)]);
    two_channels.channels = vec![6];
    let mut grey = KtxFile::new(Format::R8G8_UNORM, [9, 3], vec![noise(54), noise(8)]);
    grey.swizzle = Some("rrrg");
    let ktx = [
        grey,
        KtxFile::new(Format::R16G16B16_SFLOAT, [4, 4], vec![noise(96)]),
        KtxFile::new(Format::BC7_SRGB_BLOCK, [32, 32], vec![noise(1024), noise(256)]).with_zstandard(),
        KtxFile::uastc([8, 4], vec![noise(32), noise(16)]).with_zstandard(),
        two_channels,
        KtxFile::etc1s([[31, 1, 20], [9, 9, 9]], Some(15)),
        KtxFile::etc1s([[31, 1, 20], [9, 9, 9]], Some(4)),
    ];
    ktx.iter().map(KtxFile::bytes).chain([webp::lossless(8, &noise(256)), webp::lossy()]).collect()
}

#[test]
fn no_damage_to_a_picture_causes_a_panic() {
    let decode = |file: &[u8]| ImageFile::open(file, MAX_SIZE).and_then(ImageFile::decode).map(|it| it.finish());
    for (number, file) in files().into_iter().enumerate() {
        decode(&file).unwrap();
        let mut loaded = 0;
        for seed in 0..ROUNDS {
            let (mut file, mut rng) = (file.clone(), Rng::with_seed(seed));
            for _ in 0..rng.u8(1..=3) {
                let (place, any) = (rng.usize(..file.len()), rng.u8(..));
                file[place] = rng.choice([0, 0xff, any, file[place] ^ 1 << (any % 8)]).unwrap();
            }
            file.truncate(if seed % 16 == 0 { rng.usize(..file.len()) } else { file.len() });
            match std::panic::catch_unwind(|| decode(&file)).unwrap_or_else(|_| panic!("file {number}, seed {seed}")) {
                Ok(texture) => {
                    let added = Scene::new().add_texture(in_space(texture, ColorSpace::Srgb));
                    assert!(added.is_ok(), "file {number}, seed {seed}: it loaded, but then {added:?}");
                    loaded += 1;
                }
                Err(error) => assert!(!error.to_string().contains('\n'), "file {number}, seed {seed}: {error}"),
            }
        }
        assert!((ROUNDS / 50..ROUNDS * 49 / 50).contains(&loaded), "file {number}: {loaded} loaded");
    }
}
