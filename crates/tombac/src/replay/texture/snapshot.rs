//! Sends home only those bytes of a mirror that a shader or a pass changed.
//!
//! Metal's rule: a texture over a buffer, or a view in another format, has no memory of its own. So
//! what one dispatch or pass writes through it, and what it writes to other bytes of the same
//! memory in another way, both last. A twin of the mirror's earlier contents tells which are which.

use wgpu::{Extent3d, Origin3d};

use super::transfer::{self, Rows};
use crate::base::error::Result;
use crate::gpu::GpuBuffer;
use crate::replay::Replay;
use crate::resource::texture::storage::{Area, Home};
use crate::resource::texture::subresources::Subresources;

/// The most texels in a row of one piece. Only a texture buffer is wider.
const PIECE_WIDTH: u32 = 1 << 19;

pub(crate) struct Twin {
    pub part: Subresources,
    /// Areas that are small enough for one dispatch, each with its rows in Metal's layout.
    pieces: Vec<(Area, GpuBuffer)>,
}

impl Twin {
    /// Copies a part of a mirror that has just been filled from its home.
    pub fn take(cx: &mut Replay<'_>, part: &Subresources) -> Result<Self> {
        let storage = &part.storage;
        let home_pitch = match storage.home {
            Home::Buffer { bytes_per_row, .. } => bytes_per_row as u64,
            _ => 0,
        };
        let mut pieces = Vec::new();
        for strip in part.areas().flat_map(strips) {
            let texel = storage.memory(strip.aspect);
            let pitch = transfer::padded_row(texel, strip.size).max(home_pitch);
            for band in transfer::bands(strip.size, pitch) {
                let area = storage.band(strip, band);
                let buffer = cx.scratch(transfer::padded_bytes(texel, area.size))?;
                storage.download(cx, area, Rows::padded(&buffer, texel, area.size))?;
                pieces.push((area, buffer));
            }
        }
        Ok(Self { part: part.clone(), pieces })
    }

    /// Writes to the home every byte in which the mirror has come to differ from this.
    pub fn write_changes_back(self, cx: &mut Replay<'_>) -> Result<()> {
        let storage = &self.part.storage;
        for (area, buffer) in self.pieces {
            let (texel, size) = (storage.memory(area.aspect), area.size);
            transfer::with_scratch_rows(cx, texel, size, |cx, after| {
                storage.download(cx, area, after)?;
                let versions = [Rows::padded(&buffer, texel, size), after];
                storage.change_home(cx, area, |cx, home| transfer::merge(cx, versions, home, size))
            })?;
            cx.recycle(buffer);
        }
        Ok(())
    }
}

/// Cuts an area into columns of at most [`PIECE_WIDTH`].
fn strips(area: Area) -> impl Iterator<Item = Area> {
    (0..area.size.width).step_by(PIECE_WIDTH as usize).map(move |x| Area {
        origin: Origin3d { x, ..area.origin },
        size: Extent3d { width: PIECE_WIDTH.min(area.size.width - x), ..area.size },
        ..area
    })
}
