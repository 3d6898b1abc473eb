//! Writes back to a mirror's backing only the bytes that a shader or a pass changed.
//!
//! Metal's rule: a texture over a buffer, or a view in another format, has no memory of its own. So
//! if one dispatch or pass writes through it, and also writes other bytes of the same memory in
//! another way, both writes last. A copy of the mirror's earlier contents tells which bytes were
//! written through it.

use wgpu::{Extent3d, Origin3d};

use super::transfer::{self, Rows};
use crate::base::error::Result;
use crate::gpu::GpuBuffer;
use crate::replay::Replay;
use crate::resource::texture::storage::{Area, Backing};
use crate::resource::texture::subresources::Subresources;

/// The most texels in a row of one piece. Only a texture buffer is wider.
const PIECE_WIDTH: u32 = 1 << 19;

/// The contents that part of a mirror had before it was written.
pub(crate) struct OriginalContents {
    pub part: Subresources,
    /// Areas that are small enough for one dispatch, each with its rows in Metal's layout.
    pieces: Vec<(Area, GpuBuffer)>,
}

impl OriginalContents {
    /// Copies a part of a mirror that has just been filled from its backing.
    pub fn take(cx: &mut Replay<'_>, part: &Subresources) -> Result<Self> {
        let storage = &part.storage;
        let backing_pitch = match storage.backing {
            Backing::Buffer { bytes_per_row, .. } => bytes_per_row as u64,
            _ => 0,
        };
        let mut pieces = Vec::new();
        for strip in part.areas().flat_map(strips) {
            let texel = storage.memory(strip.aspect);
            let pitch = transfer::padded_row(texel, strip.size).max(backing_pitch);
            for band in transfer::bands(strip.size, pitch) {
                let area = storage.band(strip, band);
                let buffer = cx.scratch(transfer::padded_bytes(texel, area.size))?;
                storage.download(cx, area, Rows::padded(&buffer, texel, area.size))?;
                pieces.push((area, buffer));
            }
        }
        Ok(Self { part: part.clone(), pieces })
    }

    /// Writes to the backing every byte in which the mirror has come to differ from this.
    pub fn write_changes_back(self, cx: &mut Replay<'_>) -> Result<()> {
        let storage = &self.part.storage;
        for (area, buffer) in self.pieces {
            let (texel, size) = (storage.memory(area.aspect), area.size);
            transfer::with_scratch_rows(cx, texel, size, |cx, after| {
                storage.download(cx, area, after)?;
                let versions = [Rows::padded(&buffer, texel, size), after];
                storage.change_backing(cx, area, |cx, backing| {
                    transfer::merge(cx, versions, backing, size)
                })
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
