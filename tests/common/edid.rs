// SPDX-License-Identifier: GPL-2.0

//! Builds EDIDs for tests, so that a test shows the field it is about.
//!
//! The host tests and the KUnit suites both include this file, so it depends on `core` alone.

// No test uses every method.
#![allow(dead_code)]

const BLOCK: usize = 128;
const CTA: u8 = 0x02;
const DISPLAYID: u8 = 0x70;

/// A detailed timing. Each axis is in modeline order; an interlaced one counts a field's lines.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timing {
    pub(crate) khz: u32,
    pub(crate) h: [u16; 4],
    pub(crate) v: [u16; 4],
    /// The descriptor's last byte.
    pub(crate) flags: u8,
    pub(crate) size_mm: [u16; 2],
}

impl Timing {
    pub(crate) const POSITIVE_SYNC: u8 = 0x1e;
    pub(crate) const NEGATIVE_SYNC: u8 = 0x18;
    pub(crate) const STEREO: u8 = 0x20;
    pub(crate) const INTERLACED: u8 = 0x80;

    /// CTA's 1920x1080 at 60 Hz.
    pub(crate) const FULL_HD: Self =
        Self::new(148_500, [1920, 2008, 2052, 2200], [1080, 1084, 1089, 1125]);
    /// 2560x1440 at 60 Hz, which is in no table.
    pub(crate) const QHD: Self =
        Self::new(241_500, [2560, 2608, 2640, 2720], [1440, 1443, 1448, 1481]);
    /// A small panel's 1024x600 at 60 Hz.
    pub(crate) const PANEL: Self =
        Self::new(50_250, [1024, 1068, 1156, 1344], [600, 603, 609, 625]);

    pub(crate) const fn new(khz: u32, h: [u16; 4], v: [u16; 4]) -> Self {
        Self {
            khz,
            h,
            v,
            flags: Self::POSITIVE_SYNC,
            size_mm: [0; 2],
        }
    }

    /// The active part, blanking, front porch and sync width.
    fn parts([active, start, end, total]: [u16; 4]) -> [u16; 4] {
        [active, total - active, start - active, end - start]
    }

    /// As an 18-byte descriptor.
    pub(crate) fn descriptor(&self) -> [u8; 18] {
        let [h, h_blank, h_front, h_sync] = Self::parts(self.h);
        let [v, v_blank, v_front, v_sync] = Self::parts(self.v);
        let [width, height] = self.size_mm;
        let clock = (self.khz / 10) as u16;
        let high = |a: u16, b: u16| ((a >> 8) << 4) | (b >> 8);
        #[rustfmt::skip]
        let fields = [
            clock, clock >> 8,
            h, h_blank, high(h, h_blank),
            v, v_blank, high(v, v_blank),
            h_front, h_sync, (v_front << 4) | (v_sync & 15),
            ((h_front >> 8) << 6) | ((h_sync >> 8) << 4) | ((v_front >> 4) << 2) | (v_sync >> 4),
            width, height, high(width, height),
            0, 0, self.flags.into(),
        ];
        fields.map(|field| field as u8)
    }

    /// As a DisplayID timing with negative syncs: type I counts 10 kHz, and type VII 1 kHz.
    pub(crate) fn displayid(&self, unit_khz: u32, preferred: bool) -> [u8; 20] {
        let mut bytes = [0; 20];
        bytes[..4].copy_from_slice(&(self.khz / unit_khz - 1).to_le_bytes());
        bytes[3] = u8::from(preferred) << 7;
        let parts = Self::parts(self.h).into_iter().chain(Self::parts(self.v));
        for (place, part) in bytes[4..].chunks_mut(2).zip(parts) {
            place.copy_from_slice(&(part - 1).to_le_bytes());
        }
        bytes
    }
}

/// The shape of a standard timing.
#[derive(Clone, Copy)]
pub(crate) enum Ratio {
    R16x10,
    R4x3,
    R5x4,
    R16x9,
}

/// The two bytes of a standard timing.
pub(crate) fn standard_code(width: u16, ratio: Ratio, hertz: u8) -> [u8; 2] {
    [(width / 8 - 31) as u8, ((ratio as u8) << 6) | (hertz - 60)]
}

/// An EDID of up to `BLOCKS` blocks, with the right count and checksums after every call.
///
/// Descriptors and data blocks go into the block that was started last.
#[derive(Clone)]
pub(crate) struct Builder<const BLOCKS: usize = 4> {
    blocks: [[u8; BLOCK]; BLOCKS],
    last: usize,
    /// The first free byte of the last block.
    free: usize,
}

impl Builder {
    /// A digital EDID 1.4 without any mode, with room for three extensions.
    pub(crate) fn new() -> Self {
        Self::with_capacity()
    }
}

impl<const BLOCKS: usize> Builder<BLOCKS> {
    pub(crate) fn with_capacity() -> Self {
        let mut edid = Self {
            blocks: [[0; BLOCK]; BLOCKS],
            last: 0,
            free: 54,
        };
        edid.set(1, &[0xff; 6]).set(18, &[1, 4, 0x80]);
        edid.set(38, &[1; 16]).model(b"LNX", 1);
        edid
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        self.blocks[..=self.last].as_flattened()
    }

    /// How many more bytes fit into the last block.
    pub(crate) fn room(&self) -> usize {
        126 - self.free.min(126)
    }

    /// Overwrites bytes of one block, and puts that block's checksum right.
    pub(crate) fn set(&mut self, offset: usize, bytes: &[u8]) -> &mut Self {
        let block = &mut self.blocks[offset / BLOCK];
        block[offset % BLOCK..][..bytes.len()].copy_from_slice(bytes);
        seal(block);
        self
    }

    /// Changes a byte and leaves the checksum wrong.
    pub(crate) fn damage(&mut self, offset: usize) -> &mut Self {
        self.blocks[offset / BLOCK][offset % BLOCK] ^= 1;
        self
    }

    pub(crate) fn model(&mut self, maker: &[u8; 3], product: u16) -> &mut Self {
        let maker = maker.iter().fold(0, |id, c| (id << 5) | u16::from(c & 31));
        self.set(8, &maker.to_be_bytes())
            .set(10, &product.to_le_bytes())
    }

    pub(crate) fn revision(&mut self, revision: u8) -> &mut Self {
        self.set(19, &[revision])
    }

    /// The video input definition, whose top bit means digital.
    pub(crate) fn input(&mut self, input: u8) -> &mut Self {
        self.set(20, &[input])
    }

    pub(crate) fn size_cm(&mut self, width: u8, height: u8) -> &mut Self {
        self.set(21, &[width, height])
    }

    pub(crate) fn features(&mut self, features: u8) -> &mut Self {
        self.set(24, &[features])
    }

    /// Sets the continuous-frequency bit.
    pub(crate) fn continuous(&mut self) -> &mut Self {
        self.features(self.blocks[0][24] | 1)
    }

    pub(crate) fn established(&mut self, bits: [u8; 3]) -> &mut Self {
        self.set(35, &bits)
    }

    pub(crate) fn standard(&mut self, width: u16, ratio: Ratio, hertz: u8) -> &mut Self {
        let mut places = (38..54).step_by(2);
        let unused = places.find(|&at| self.blocks[0][at..at + 2] == [1, 1]);
        self.set(unused.unwrap(), &standard_code(width, ratio, hertz))
    }

    pub(crate) fn extension_count(&mut self, count: u8) -> &mut Self {
        self.set(126, &[count])
    }

    /// Appends bytes to the last block.
    pub(crate) fn append(&mut self, bytes: &[u8]) -> &mut Self {
        self.free += bytes.len();
        self.set(self.last * BLOCK + self.free - bytes.len(), bytes)
    }

    pub(crate) fn timing(&mut self, timing: Timing) -> &mut Self {
        self.append(&timing.descriptor())
    }

    /// A descriptor that is not a timing. `payload` starts at its byte 5.
    pub(crate) fn descriptor(&mut self, kind: u8, payload: &[u8]) -> &mut Self {
        let mut bytes = [0; 18];
        bytes[3] = kind;
        bytes[5..][..payload.len()].copy_from_slice(payload);
        self.append(&bytes)
    }

    pub(crate) fn name(&mut self, name: &str) -> &mut Self {
        let mut text = [b' '; 14];
        text[..name.len()].copy_from_slice(name.as_bytes());
        text[name.len()] = b'\n';
        self.descriptor(0xfc, &text[..13])
    }

    /// Range limits. `formula` is the descriptor's byte 10 and what follows.
    pub(crate) fn range(
        &mut self,
        hertz: [u8; 2],
        line_khz: [u8; 2],
        max_mhz: u16,
        formula: &[u8],
    ) -> &mut Self {
        let mut payload = [0; 13];
        payload[..2].copy_from_slice(&hertz);
        payload[2..4].copy_from_slice(&line_khz);
        payload[4] = (max_mhz / 10) as u8;
        payload[5..][..formula.len()].copy_from_slice(formula);
        self.descriptor(0xfd, &payload)
    }

    /// Starts an extension with these bytes.
    pub(crate) fn extension(&mut self, start: &[u8]) -> &mut Self {
        self.last += 1;
        self.free = 0;
        self.extension_count(self.last as u8).append(start)
    }

    /// Starts a CTA extension of revision 3. Its data blocks must come before its descriptors.
    pub(crate) fn cta(&mut self, flags: u8) -> &mut Self {
        self.extension(&[CTA, 3, 4, flags])
    }

    /// A CTA data block, whose payload is `prefix` and then `data`.
    pub(crate) fn data_block(&mut self, tag: u8, prefix: &[u8], data: &[u8]) -> &mut Self {
        self.append(&[(tag << 5) | (prefix.len() + data.len()) as u8]);
        self.append(prefix).append(data);
        self.data_blocks_end(0)
    }

    /// States that the data blocks end `error` bytes after the last byte so far.
    pub(crate) fn data_blocks_end(&mut self, error: isize) -> &mut Self {
        let end = self.free.wrapping_add_signed(error);
        self.set(self.last * BLOCK + 2, &[end as u8])
    }

    pub(crate) fn audio(&mut self, sads: &[[u8; 3]]) -> &mut Self {
        self.data_block(1, &[], sads.as_flattened())
    }

    pub(crate) fn video(&mut self, svds: &[u8]) -> &mut Self {
        self.data_block(2, &[], svds)
    }

    /// HDMI's vendor block for address 1.0.0.0, and the fields after that.
    pub(crate) fn hdmi(&mut self, fields: &[u8]) -> &mut Self {
        self.data_block(3, &[0x03, 0x0c, 0x00, 0x10, 0x00], fields)
    }

    /// The HDMI Forum's vendor block, and the fields after its version.
    pub(crate) fn hdmi_forum(&mut self, fields: &[u8]) -> &mut Self {
        self.data_block(3, &[0xd8, 0x5d, 0xc4, 1], fields)
    }

    pub(crate) fn extended(&mut self, tag: u8, data: &[u8]) -> &mut Self {
        self.data_block(7, &[tag], data)
    }

    /// Starts a DisplayID extension.
    pub(crate) fn displayid(&mut self, version: u8, primary_use: u8) -> &mut Self {
        self.extension(&[DISPLAYID, version, 0, primary_use, 0])
            .end_section()
    }

    pub(crate) fn displayid_block(&mut self, tag: u8, revision: u8, payload: &[u8]) -> &mut Self {
        self.append(&[tag, revision, payload.len() as u8])
            .append(payload)
            .end_section()
    }

    /// Ends the DisplayID section after the last byte so far.
    pub(crate) fn end_section(&mut self) -> &mut Self {
        let block = &mut self.blocks[self.last];
        block[2] = self.free as u8 - 5;
        seal(&mut block[1..=self.free]);
        seal(block);
        self
    }

    /// Makes the DisplayID section's checksum wrong, while the block's stays right.
    pub(crate) fn spoil_section(&mut self) -> &mut Self {
        let checksum = self.blocks[self.last][self.free];
        self.set(self.last * BLOCK + self.free, &[checksum.wrapping_add(1)])
    }
}

/// Sets the last byte so that all add up to zero.
pub(crate) fn seal(bytes: &mut [u8]) {
    if let [rest @ .., last] = bytes {
        *last = rest.iter().fold(0, |sum: u8, &b| sum.wrapping_sub(b));
    }
}
