//! A texture's size and counts, from images that may be shaped otherwise.

use super::Access;
use super::bindings::Image;
use super::formula::Operand;
use crate::contract::{StorageTraits, TextureClass, ViewDimension};
use crate::ir::{Builder, ImageFunction, Value};

impl Access<'_, '_> {
    pub(super) fn query_extent(&mut self, b: &mut Builder, axis: u32) -> Value {
        if let Some(width) = self.texture.traits.folded_width {
            return b.u32(width);
        }
        let level = self.bindings.level(self.op.level);
        let size = self.first_image().size(b, level);
        let extent = b.extract(size, axis);
        if axis == 2 { b.eval((extent / self.planes()).raised_to(1)) } else { extent }
    }

    pub(super) fn query_array_size(&mut self, b: &mut Builder) -> Value {
        let image = self.first_image();
        let lists_faces = self.texture.is_cube() && image.dimension == ViewDimension::D2Array;
        let layers = image.count(b, ImageFunction::Layers);
        b.eval(layers / (self.planes() * if lists_faces { 6 } else { 1 }))
    }

    pub(super) fn query_levels(&mut self, b: &mut Builder) -> Value {
        match self.texture.storage {
            // MSL says that a 1D texture has no levels, and not that it has one.
            _ if self.texture.axes() == 1 => b.u32(0),
            Some(storage) => b.u32(storage.levels),
            None => self.first_image().count(b, ImageFunction::Levels),
        }
    }

    pub(super) fn query_samples(&mut self, b: &mut Builder) -> Value {
        self.first_image().count(b, ImageFunction::Samples)
    }

    /// How many times the texture's layers, or its depth, are repeated in its images.
    pub(super) fn planes(&self) -> u32 {
        self.texture.storage.and_then(|storage| storage.image.planes()).map_or(1, u32::from)
    }

    /// An image whose first level is the texture's.
    pub(super) fn first_image(&mut self) -> Image {
        match self.texture.storage {
            Some(StorageTraits { image, .. }) => {
                self.bindings.image(self.texture, TextureClass::Storage { image, level: 0 })
            }
            None => self.bindings.any_image(self.texture),
        }
    }
}
