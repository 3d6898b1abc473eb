//! Ranges of levels and slices in a storage.

use std::ops::Range;
use std::sync::Arc;

use wgpu::{Extent3d, Origin3d, TextureAspect};

use super::storage::{Area, Storage};
use crate::gpu::ViewKey;

#[derive(Clone)]
pub(crate) struct Subresources {
    pub storage: Arc<Storage>,
    pub levels: Range<u32>,
    pub slices: Range<u32>,
}

impl Subresources {
    /// One level, counted from the first of these.
    pub fn level(&self, level: u32) -> Self {
        let level = self.levels.start + level;
        Self { levels: level..level + 1, ..self.clone() }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        let meet = |a: &Range<u32>, b: &Range<u32>| a.start < b.end && b.start < a.end;
        Arc::ptr_eq(&self.storage, &other.storage)
            && meet(&self.levels, &other.levels)
            && meet(&self.slices, &other.slices)
    }

    /// All pixels of each level, in Metal's terms.
    pub fn areas(&self) -> impl DoubleEndedIterator<Item = Area> {
        self.levels.clone().map(|level| {
            let size = self.storage.descriptor.level_size(level as usize);
            let size = Extent3d {
                width: size.width as u32,
                height: size.height as u32,
                depth_or_array_layers: (size.depth * self.slices.len()) as u32,
            };
            let origin = Origin3d { z: self.slices.start, ..Origin3d::ZERO };
            Area { level, origin, size, aspect: TextureAspect::All }
        })
    }

    /// The size of a level in the wgpu texture.
    pub fn extent(&self, level: u32) -> Extent3d {
        let raw = &self.storage.raw;
        let size = raw.size().mip_level_size(level, raw.dimension());
        match raw.dimension() {
            wgpu::TextureDimension::D3 => size,
            _ => Extent3d { depth_or_array_layers: self.slices.len() as u32, ..size },
        }
    }

    /// Describes a view in which shaders read exactly these.
    pub fn view(&self, dimension: wgpu::TextureViewDimension) -> ViewKey {
        let (levels, layers) = (self.levels.clone(), self.slices.clone());
        ViewKey { dimension, levels, layers, ..self.storage.raw.image(0, 0) }
    }
}

impl PartialEq for Subresources {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.storage, &other.storage)
            && (&self.levels, &self.slices) == (&other.levels, &other.slices)
    }
}
