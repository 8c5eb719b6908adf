//! Mode 3 in one go, eight pixels at a time, for a line that nothing disturbs.

use wide::u16x8;

use super::objects::{FoundObject, OBJECTS_PER_LINE};
use super::palettes::FIRST_OBJECT_PALETTE;
use super::pipeline::{BackgroundFifo, HIDDEN_PIXELS, PIXELS};
use super::screen::{Ink, Screen};
use super::window::LAST_WX;
use super::{Attributes, Ppu, VRAM_BANK, Wiring};
use crate::machine::Pixel;
use crate::machine::console::Console;
use crate::machine::picture::WIDTH;

/// The dots that the fetcher needs for one row, of the window or of an object.
const FETCH_DOTS: u16 = 6;

/// Each bit of a plane as a lane of all ones or all zeros: from the left, then mirrored.
static LANES: [[u16x8; 256]; 2] = {
    let mut table = [[u16x8::ZERO; 256]; 2];
    let mut plane = 0;
    while plane < 256 {
        let (mut lanes, mut mirrored, mut bit) = ([0; 8], [0; 8], 0);
        while bit < 8 {
            let lane = if plane >> bit & 1 != 0 { u16::MAX } else { 0 };
            (lanes[7 - bit], mirrored[bit], bit) = (lane, lane, bit + 1);
        }
        (table[0][plane], table[1][plane]) =
            (u16x8::from_array(lanes), u16x8::from_array(mirrored));
        plane += 1;
    }
    table
};

/// Eight pixels of a tile, as their two planes.
#[derive(Clone, Copy)]
struct TileRow {
    low: u16x8,
    high: u16x8,
}

impl TileRow {
    #[inline(always)]
    fn opaque(self) -> u16x8 {
        self.low | self.high
    }

    #[inline(always)]
    fn painted(self, ink: &Ink) -> u16x8 {
        ink.base ^ (self.low & ink.low) ^ (self.high & (ink.high ^ (self.low & ink.both)))
    }
}

/// One value for each count of the pixel counter, with room for tiles that stick out.
#[derive(Clone)]
pub struct Strip([u16; 256 + 8]);

impl Strip {
    pub const EMPTY: Strip = Strip([0; 256 + 8]);

    #[inline(always)]
    fn load(&self, x: u8) -> u16x8 {
        u16x8::from_array(self.0[usize::from(x)..][..8].try_into().unwrap_or_default())
    }

    #[inline(always)]
    fn store(&mut self, x: u8, lanes: u16x8) {
        self.0[usize::from(x)..][..8].copy_from_slice(&lanes.to_array());
    }
}

/// What is at a pixel, for deciding whether an object shows there: bits of [`Screen::cover`].
const OPAQUE_BACKGROUND: u16 = 1;
const FAVOURED_BACKGROUND: u16 = 2;
const EARLIER_OBJECT: u16 = 4;

/// A stretch of one row of a tile map.
struct MapRun {
    window: bool,
    /// The pixel counter at the first tile's left edge, and where the run ends.
    x: u8,
    end: u8,
    column: u8,
    y: u8,
}

impl Ppu {
    /// Whether the line that is about to be drawn has none of the pipeline's oddities. A write
    /// during the line sends it back to the pipeline in any case.
    #[inline]
    pub(super) fn may_draw_whole_line(&self, wiring: &Wiring) -> bool {
        let dmg = !wiring.console.is_cgb();
        let odd_window = self.window.is_reached()
            && match (self.lcdc.window_on(), self.wx) {
                (true, 0) => self.scx & 7 != 0,
                (true, LAST_WX) => true,
                (true, _) => false,
                (false, wx) => dmg && wx <= LAST_WX && wx.wrapping_add(self.scx) & 7 == 7,
            };

        wiring.shortcuts
            && !odd_window
            && !self.window_may_arrive()
            && !self.window.carried_over.get()
            && self.dma_place == 0
            && wiring.screen.shows_all_layers()
    }

    /// Whether a fetch will hold up the last pixel, which parts HBlank's interrupt from its mode.
    #[inline]
    pub(super) fn has_object_at_last_pixel(&self) -> bool {
        self.scan.objects().any(|object| object.x == PIXELS - 1)
    }

    /// The pixel counter at the window's left edge.
    #[inline]
    fn window_x(&self) -> Option<u8> {
        (self.window_is_armed() && self.wx <= LAST_WX).then(|| self.wx + 1)
    }

    /// The dot in which the pipeline would put out the last pixel.
    #[inline]
    pub(super) fn whole_line_last_dot(&self, console: Console) -> u16 {
        let fine_scroll = self.scx & 7;
        let window_x = self.window_x();
        let mut dots = u16::from(PIXELS + fine_scroll) + window_x.map_or(0, |_| FETCH_DOTS);
        let mut waited_in_tile = None;
        let objects = self
            .scan
            .objects()
            .take_while(|_| self.fetches_objects(console));
        for FoundObject { x, .. } in objects.take_while(|object| object.x < PIXELS) {
            // The first object in a tile waits for the fetch of the next tile to near its end.
            let (in_window, pixel) = match window_x {
                Some(window_x) if x >= window_x => (true, x - window_x),
                _ if x == 0 => (false, 0),
                _ => (false, x + fine_scroll),
            };
            if waited_in_tile.replace((in_window, pixel / 8)) != Some((in_window, pixel / 8)) {
                dots += (FETCH_DOTS - 1).saturating_sub((pixel % 8).into());
            }
            dots += FETCH_DOTS;
        }
        self.first_drawing_dot() + dots - 1
    }

    #[inline]
    pub(super) fn draw_whole_line(&mut self, wiring: &mut Wiring) {
        if self.window_x().is_some() {
            self.window.next_row();
        }
        if wiring.screen.is_drawing() {
            self.paint_line(wiring.console, wiring.screen);
        }
    }

    /// Paints a full FIFO, with no object over it, for the pipeline.
    #[inline]
    pub(super) fn paint_fifo(&self, fifo: BackgroundFifo, column: u8, wiring: &mut Wiring) {
        let (console, screen) = (wiring.console, &mut *wiring.screen);
        screen.refresh_inks(|palette, colour| self.colour(palette, colour, console));
        let shown = self.lcdc.background_on() || console.cgb_mode.get();
        let [low, high] =
            [fifo.low, fifo.high].map(|plane| LANES[0][usize::from(plane) * usize::from(shown)]);
        let pixels =
            TileRow { low, high }.painted(&screen.inks[usize::from(fifo.attributes.palette())]);
        screen.row(self.line)[column.into()..][..8].copy_from_slice(&pixels.to_array().map(Pixel));
    }

    #[inline(never)]
    fn paint_line(&self, console: Console, screen: &mut Screen) {
        screen.refresh_inks(|palette, colour| self.colour(palette, colour, console));
        let objects = self.lcdc.objects_on() && !self.scan.is_empty();
        match (console.cgb_mode.get(), objects) {
            (false, _) if !self.lcdc.background_on() => {
                screen.strip.0.fill(self.colour(0, 0, console).0);
                screen.cover = Strip::EMPTY;
            }
            (false, false) => self.paint_maps::<false, false>(screen),
            (false, true) => self.paint_maps::<false, true>(screen),
            (true, false) => self.paint_maps::<true, false>(screen),
            (true, true) => self.paint_maps::<true, true>(screen),
        }
        if objects {
            self.paint_objects(console, screen);
        }
        let visible = &screen.strip.0[HIDDEN_PIXELS.into()..][..WIDTH];
        screen.drawing.rows[usize::from(self.line)].copy_from_slice(bytemuck::cast_slice(visible));
    }

    #[inline(always)]
    fn paint_maps<const CGB_MODE: bool, const OBJECTS: bool>(&self, screen: &mut Screen) {
        let window_x = self.window_x();
        let background = MapRun {
            window: false,
            x: HIDDEN_PIXELS - (self.scx & 7),
            end: window_x.unwrap_or(PIXELS),
            column: self.scx / 8,
            y: self.line.wrapping_add(self.scy),
        };
        self.paint_run::<CGB_MODE, OBJECTS>(background, screen);
        if let Some(x) = window_x {
            let window = MapRun {
                window: true,
                x,
                end: PIXELS,
                column: 0,
                y: self.window.row(),
            };
            self.paint_run::<CGB_MODE, OBJECTS>(window, screen);
        }
    }

    #[inline(always)]
    fn paint_run<const CGB_MODE: bool, const OBJECTS: bool>(
        &self,
        run: MapRun,
        screen: &mut Screen,
    ) {
        let map_row = self.lcdc.map(run.window) + usize::from(run.y / 8) * 32;
        let (mut x, mut column) = (run.x, usize::from(run.column));
        while x < run.end {
            let entry = map_row + column % 32;
            let attributes = Attributes(if CGB_MODE {
                self.vram[VRAM_BANK + entry]
            } else {
                0
            });
            let row = self.tile_row(
                self.lcdc.tile_row(self.vram[entry], attributes, run.y),
                attributes,
            );
            screen.strip.store(
                x,
                row.painted(&screen.inks[usize::from(attributes.palette())]),
            );
            if OBJECTS {
                let favoured = u16::from(attributes.favours_background()) * FAVOURED_BACKGROUND;
                screen
                    .cover
                    .store(x, row.opaque() & u16x8::splat(OPAQUE_BACKGROUND | favoured));
            }
            (x, column) = (x + 8, column + 1);
        }
    }

    #[inline(always)]
    fn tile_row(&self, address: usize, attributes: Attributes) -> TileRow {
        let lanes = &LANES[usize::from(attributes.flips_x())];
        let address = (address % (2 * VRAM_BANK)) & !1;
        TileRow {
            low: lanes[usize::from(self.vram[address])],
            high: lanes[usize::from(self.vram[address + 1])],
        }
    }

    /// Paints them from the foremost to the hindmost.
    #[inline(always)]
    fn paint_objects(&self, console: Console, screen: &mut Screen) {
        if !self.object_numbers_decide(console) {
            return self
                .scan
                .objects()
                .for_each(|object| self.paint_object(object, console, screen));
        }
        let mut numbers = 0u64;
        let mut places = [0u8; 64];
        for (place, object) in self.scan.objects().enumerate() {
            numbers |= 1 << (object.number % 64);
            places[usize::from(object.number % 64)] = place as u8;
        }
        while numbers != 0 {
            let place = usize::from(places[numbers.trailing_zeros() as usize]) % OBJECTS_PER_LINE;
            numbers &= numbers - 1;
            if let Some(object) = self.scan.get(place) {
                self.paint_object(object, console, screen);
            }
        }
    }

    #[inline(always)]
    fn paint_object(&self, object: FoundObject, console: Console, screen: &mut Screen) {
        let (tile, attributes) = self.object_tile(object.number, console.cgb_mode.get());
        let row = self.tile_row(self.object_row(object.y, tile, attributes), attributes);
        let yields_to = match (self.lcdc.background_on(), attributes.favours_background()) {
            (false, _) => EARLIER_OBJECT,
            (true, false) => EARLIER_OBJECT | FAVOURED_BACKGROUND,
            (true, true) => EARLIER_OBJECT | OPAQUE_BACKGROUND,
        };
        let (cover, under) = (screen.cover.load(object.x), screen.strip.load(object.x));
        let shown = row.opaque() & (cover & u16x8::splat(yields_to)).simd_eq(u16x8::ZERO);
        let painted =
            row.painted(&screen.inks[usize::from(FIRST_OBJECT_PALETTE + attributes.palette())]);
        screen
            .strip
            .store(object.x, under ^ (shown & (painted ^ under)));
        screen.cover.store(
            object.x,
            cover | row.opaque() & u16x8::splat(EARLIER_OBJECT),
        );
    }
}
