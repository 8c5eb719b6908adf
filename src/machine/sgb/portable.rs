//! The Super Game Boy's memories, in the form that other emulators share.

use bytemuck::{bytes_of, bytes_of_mut};

use super::Sgb;
use super::screen::{CELLS, COLUMNS};
use crate::machine::portable::{PortableSgb, fill};

/// The SNES's map has 32 rows, of which a border shows 28.
const WHOLE_MAP_SIZE: usize = 32 * 32 * 2;

impl Sgb {
    pub fn export(&self) -> Option<PortableSgb> {
        let mut map = bytes_of(&self.border.map).to_vec();
        map.resize(WHOLE_MAP_SIZE, 0);
        let attribute = |cell| self.attributes.palette(cell % COLUMNS, cell / COLUMNS) as u8;
        self.listening.get().then(|| PortableSgb {
            memories: [
                self.border.tiles.to_vec(),
                map,
                bytes_of(&self.border.palettes).to_vec(),
                bytes_of(&self.palettes).to_vec(),
                bytes_of(&self.system_palettes).to_vec(),
                (0..CELLS).map(attribute).collect(),
                self.attribute_files.as_flattened().to_vec(),
            ],
            players: self.player_mask.wrapping_add(1),
            player: self.player,
        })
    }

    /// A memory that the other emulator left out stays as it is.
    pub fn import(&mut self, from: Option<&PortableSgb>) {
        self.listening.set(from.is_some());
        let Some(from) = from else {
            return;
        };
        let mut attributes = [0; CELLS];
        let memories = [
            &mut self.border.tiles[..],
            bytes_of_mut(&mut self.border.map),
            bytes_of_mut(&mut self.border.palettes),
            bytes_of_mut(&mut self.palettes),
            bytes_of_mut(&mut self.system_palettes),
            &mut attributes,
            self.attribute_files.as_flattened_mut(),
        ];
        for (memory, bytes) in memories.into_iter().zip(&from.memories) {
            if !bytes.is_empty() {
                fill(memory, bytes);
            }
        }
        for (cell, palette) in attributes.into_iter().enumerate() {
            self.attributes.set(cell % COLUMNS, cell / COLUMNS, palette);
        }
        // All four palettes share their first colour.
        let backdrop = self.palettes[0][0];
        self.palettes
            .iter_mut()
            .for_each(|palette| palette[0] = backdrop);
        let has_map = self.border.map.iter().any(|&entry| entry != 0);
        self.border.has_map.set(has_map);
        self.player_mask = from.players.saturating_sub(1) & 3;
        self.player = from.player & self.player_mask;
    }
}
