//! Reads the screen from the file in which Xvfb keeps it.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;

const BLACK: [u8; 3] = [0; 3];
const WHITE: [u8; 3] = [255; 3];

/// What counter.gb shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Counter {
    pub frame: u16,
    /// From the lowest bit: right, left, up, down, A, B, Select, Start.
    pub buttons: u8,
}

#[derive(PartialEq)]
pub struct Screenshot {
    pub size: [usize; 2],
    stride: usize,
    /// Blue, green, red and a spare byte for each pixel.
    bytes: Vec<u8>,
}

impl Screenshot {
    /// The colour of the playhead, and of the outline of what has the focus.
    pub const ACCENT: [u8; 3] = [0xFF, 0xB8, 0x4D];

    /// Reads from row `top` down. The file is an X window dump: a header, a colour map and the rows.
    pub fn read(path: &Path, top: usize, [width, height]: [usize; 2]) -> Screenshot {
        let file = File::open(path).unwrap();
        let mut header = [0; 100];
        file.read_exact_at(&mut header, 0).unwrap();
        let field = |index: usize| u32::from_be_bytes(header.as_chunks().0[index]) as usize;
        let start = field(0) + 12 * field(19);
        let stride = field(12);
        let size = [width.min(field(4)), height.min(field(5))];
        let mut bytes = vec![0; stride * size[1]];
        file.read_exact_at(&mut bytes, (start + top * stride) as u64)
            .unwrap();
        Screenshot {
            size,
            stride,
            bytes,
        }
    }

    pub fn pixel(&self, [x, y]: [usize; 2]) -> [u8; 3] {
        [2, 1, 0].map(|channel| self.bytes[y * self.stride + x * 4 + channel])
    }

    pub fn pixels(&self) -> impl Iterator<Item = [u8; 3]> {
        (0..self.size[1]).flat_map(move |y| (0..self.size[0]).map(move |x| self.pixel([x, y])))
    }

    pub fn has_accent(&self) -> bool {
        self.pixels().any(|pixel| pixel == Self::ACCENT)
    }

    pub fn is_blank(&self) -> bool {
        self.pixels().all(|pixel| pixel == BLACK)
    }

    /// Where counter.gb's upper black bar starts, and how long it is: 160 of the game's pixels,
    /// 32 below its top.
    pub fn counter_bar(&self) -> Option<([usize; 2], usize)> {
        (1..self.size[1]).find_map(|y| {
            let is_bar = |x: &usize| self.pixel([*x, y]) == BLACK;
            let left = (0..self.size[0]).find(is_bar)?;
            let length = (left..self.size[0]).take_while(is_bar).count();
            (length >= 150).then_some(([left, y], length))
        })
    }

    /// Reads counter.gb's cells, at any scale, if they are in plain view.
    pub fn counter(&self) -> Option<Counter> {
        let ([left, bar], length) = self.counter_bar()?;
        let cell = |row: usize, column: usize| {
            let [x, y] = [24 + 16 * column, 24 + 16 * row].map(|offset| offset * length / 160);
            let pixel = (bar + y < self.size[1]).then(|| self.pixel([left + x, bar + y]))?;
            [WHITE, BLACK].iter().position(|&colour| colour == pixel)
        };
        let byte =
            |row| (0..8).try_fold(0, |byte, column| Some(byte << 1 | cell(row, column)? as u8));
        // The margin beside the cells is white, unless a dialog dims it.
        let is_plain = bar + length / 8 < self.size[1]
            && self.pixel([left + length / 20, bar + length / 8]) == WHITE;
        let frame = u16::from_be_bytes([byte(0)?, byte(1)?]);
        is_plain.then_some(Counter {
            frame,
            buttons: byte(2)?,
        })
    }

    pub fn save(&self, path: &Path) {
        let mut encoder = png::Encoder::new(
            File::create(path).unwrap(),
            self.size[0] as u32,
            self.size[1] as u32,
        );
        encoder.set_color(png::ColorType::Rgb);
        let rgb: Vec<u8> = self.pixels().flatten().collect();
        encoder
            .write_header()
            .unwrap()
            .write_image_data(&rgb)
            .unwrap();
    }
}
