//! Finds the lowest level for each primitive: the one above all that it overlaps. The
//! primitives of one level can be drawn together.

use super::Outline;
use crate::record::render::viewport::AdapterViewport;

/// The most tiles along a side of the viewport.
const TILES: u32 = 64;
const SMALLEST_TILE: u32 = 8;
/// The most outlines that a tile tells apart, which keeps the work linear. Older ones count as
/// covering all of it.
const TILE_CAPACITY: usize = 256;

/// The outlines so far with their levels, found through a grid.
pub(super) struct Stack {
    placed: Vec<Placed>,
    tiles: Vec<Tile>,
    tile_size: u32,
}

struct Placed {
    outline: Outline,
    level: usize,
    /// The last outline that was compared with it.
    met: usize,
}

#[derive(Clone, Default)]
struct Tile {
    /// Places in `Stack::placed`.
    outlines: Vec<usize>,
    /// The lowest level above the outlines that were forgotten.
    floor: usize,
}

impl Stack {
    pub fn new(viewport: &AdapterViewport) -> Self {
        let far_edge = |axis: usize| (viewport.origin[axis] + viewport.size[axis]) as u32;
        Self {
            placed: Vec::new(),
            tiles: vec![Tile::default(); (TILES * TILES) as usize],
            tile_size: far_edge(0).max(far_edge(1)).div_ceil(TILES).max(SMALLEST_TILE),
        }
    }

    /// Adds an outline and gives its level, which is at most one above the highest so far.
    pub fn place(&mut self, outline: Outline) -> usize {
        let [left, top, right, bottom] =
            outline.pixels().map(|edge| (edge / self.tile_size).min(TILES - 1));
        let tiles =
            (top..=bottom).flat_map(|y| (left..=right).map(move |x| (y * TILES + x) as usize));
        let place = self.placed.len();

        let mut level = 0;
        for tile in tiles.clone().map(|tile| &self.tiles[tile]) {
            level = level.max(tile.floor);
            for &earlier in tile.outlines.iter().rev() {
                let earlier = &mut self.placed[earlier];
                let is_new = std::mem::replace(&mut earlier.met, place) != place;
                if is_new && earlier.level >= level && earlier.outline.overlaps(&outline) {
                    level = earlier.level + 1;
                }
            }
        }

        self.placed.push(Placed { outline, level, met: place });
        for tile in tiles {
            let Tile { outlines, floor } = &mut self.tiles[tile];
            outlines.push(place);
            if outlines.len() > TILE_CAPACITY {
                let forgotten = outlines.drain(..TILE_CAPACITY / 2);
                *floor = forgotten.map(|old| self.placed[old].level + 1).fold(*floor, usize::max);
            }
        }
        level
    }
}
