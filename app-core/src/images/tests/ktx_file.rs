//! Writing KTX2 files, with just enough of Basis Universal to hold blocks of one colour.

use ktx2::{ColorModel, Format, Header, Index, LevelIndex, SupercompressionScheme as Scheme};
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

#[derive(Clone)]
pub struct KtxFile {
    pub header: Header,
    pub model: ColorModel,
    pub is_srgb: bool,
    /// What each sample of the descriptor holds.
    pub channels: Vec<u8>,
    pub swizzle: Option<&'static str>,
    pub global: Vec<u8>,
    pub levels: Vec<Vec<u8>>,
}

impl KtxFile {
    pub fn new(format: Format, [pixel_width, pixel_height]: [u32; 2], levels: Vec<Vec<u8>>) -> Self {
        let index = Index {
            dfd_byte_offset: 0,
            dfd_byte_length: 0,
            kvd_byte_offset: 0,
            kvd_byte_length: 0,
            sgd_byte_offset: 0,
            sgd_byte_length: 0,
        };
        let header = Header {
            format: Some(format),
            type_size: 1,
            pixel_width,
            pixel_height,
            pixel_depth: 0,
            layer_count: 0,
            face_count: 1,
            level_count: levels.len() as u32,
            supercompression_scheme: None,
            index,
        };
        let (model, channels) = (ColorModel::RGBSDA, vec![0]);
        Self { header, model, is_srgb: false, channels, swizzle: None, global: Vec::new(), levels }
    }

    pub fn uastc(size: [u32; 2], levels: Vec<Vec<u8>>) -> Self {
        let mut file = Self::new(Format::R8_UNORM, size, levels);
        (file.header.format, file.model) = (None, ColorModel::UASTC);
        file.channels = vec![3];
        file
    }

    /// Two levels, of 8x8 and 4x4 texels, in which every texel is 2 above one of two colours of five bits a channel.
    /// With `alpha` there is a second slice, of that kind of channel, which has the second colour.
    pub fn etc1s(colors: [[u32; 3]; 2], alpha: Option<u8>) -> Self {
        let mut endpoints = Bits::default();
        [5, 5, 5, 3].into_iter().for_each(|bits| endpoints.table(bits));
        endpoints.put(0, 1);
        for (color, before) in colors.into_iter().zip([[16; 3], colors[0]]) {
            endpoints.symbol(0, 3);
            color.into_iter().zip(before).for_each(|(now, before)| endpoints.symbol((32 + now - before) % 32, 5));
        }
        // Stored plainly, with the third of four steps in every texel.
        let mut selectors = Bits::default();
        selectors.put(0b100, 3);
        selectors.put(0xaaaa_aaaa, 32);
        let mut tables = Bits::default();
        [8, 1, 1, 1].into_iter().for_each(|bits| tables.table(bits));
        tables.put(4, 13);

        let slice = |blocks: u32, endpoint: u32| {
            let mut bits = Bits::default();
            // No block's endpoint is predicted: each is a step from the one before.
            bits.symbol(0xff, 8);
            (0..blocks)
                .for_each(|block| [endpoint * u32::from(block == 0), 0].into_iter().for_each(|it| bits.symbol(it, 1)));
            bits.bytes()
        };
        let [endpoints, selectors, tables] = [endpoints, selectors, tables].map(|bits| bits.bytes());
        let mut words = vec![1 << 16 | 2, endpoints.len(), selectors.len(), tables.len(), 0];
        let levels = [4, 1].map(|blocks| {
            let (color, alpha) = (slice(blocks, 0), alpha.map(|_| slice(blocks, 1)).unwrap_or_default());
            words.extend([0, 0, color.len(), color.len(), alpha.len()]);
            [color, alpha].concat()
        });
        let mut file = Self::uastc([8, 8], levels.into());
        let words = words.into_iter().flat_map(|word| (word as u32).to_le_bytes()).collect();
        (file.model, file.global) = (ColorModel::ETC1S, [words, endpoints, selectors, tables].concat());
        file.header.supercompression_scheme = Some(Scheme::BasisLZ);
        file.channels = [0].into_iter().chain(alpha).collect();
        file
    }

    pub fn with_zstandard(mut self) -> Self {
        self.header.supercompression_scheme = Some(Scheme::Zstandard);
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        let samples = self.channels.len() as u32;
        let kind = u32::from(self.model.value()) | 1 << 8 | (1 + u32::from(self.is_srgb)) << 16;
        let mut words = vec![28 + 16 * samples, 0, 2 | (24 + 16 * samples) << 16, kind, 0x0303, 0, 0];
        words.extend(self.channels.iter().flat_map(|&channel| [u32::from(channel) << 24 | 63 << 16, 0, 0, u32::MAX]));
        let descriptor: Vec<_> = words.into_iter().flat_map(u32::to_le_bytes).collect();
        let keys = self.swizzle.map(|it| format!("\x10\0\0\0KTXswizzle\0{it}\0").into_bytes()).unwrap_or_default();

        let mut header = self.header;
        let index = &mut header.index;
        index.dfd_byte_offset = (Header::LENGTH + LevelIndex::LENGTH * self.levels.len()) as u32;
        (index.dfd_byte_length, index.kvd_byte_length) = (descriptor.len() as u32, keys.len() as u32);
        index.kvd_byte_offset = index.dfd_byte_offset + index.dfd_byte_length;
        index.sgd_byte_offset = (index.kvd_byte_offset + index.kvd_byte_length).into();
        index.sgd_byte_length = self.global.len() as u64;
        let (mut head, mut body) = (header.as_bytes().to_vec(), [descriptor, keys, self.global.clone()].concat());
        for level in &self.levels {
            let (stored, length) = match header.supercompression_scheme {
                Some(Scheme::Zstandard) => (compress_to_vec(&level[..], CompressionLevel::Fastest), level.len()),
                Some(Scheme::BasisLZ) => (level.clone(), 0),
                _ => (level.clone(), level.len()),
            };
            let byte_offset = u64::from(header.index.dfd_byte_offset) + body.len() as u64;
            let (byte_length, uncompressed_byte_length) = (stored.len() as u64, length as u64);
            head.extend(LevelIndex { byte_offset, byte_length, uncompressed_byte_length }.as_bytes());
            body.extend(stored);
        }
        [head, body].concat()
    }
}

/// A block of UASTC in its mode for one colour.
pub fn solid_uastc(color: [u8; 4]) -> Vec<u8> {
    (0x17 | u128::from(u32::from_le_bytes(color)) << 5).to_le_bytes().into()
}

/// Lowest first.
#[derive(Default)]
struct Bits(Vec<bool>);

impl Bits {
    fn put(&mut self, value: u32, count: u32) {
        self.0.extend((0..count).map(|bit| value >> bit & 1 == 1));
    }

    /// In a code that has this many `bits` for every symbol, and so spells each as its number.
    fn symbol(&mut self, value: u32, bits: u32) {
        self.put(value.reverse_bits() >> (32 - bits), bits);
    }

    /// Writes a Huffman table. The lengths have a code themselves, in which the one that is used takes one bit.
    fn table(&mut self, bits: u32) {
        self.put(1 << bits, 14);
        self.put(21, 5);
        for length in [17, 18, 19, 20, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15, 16] {
            self.put(u32::from(length == bits), 3);
        }
        (0..1 << bits).for_each(|_| self.put(0, 1));
    }

    fn bytes(&self) -> Vec<u8> {
        self.0.chunks(8).map(|bits| bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit))).collect()
    }
}
