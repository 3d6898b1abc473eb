//! Reads and writes of single texels.
//!
//! Metal's rule: out of bounds, a write is ignored, and a read gives zero in the components that
//! the format has. WebGPU may use any texel instead, so the bounds are tested here.

use super::Access;
use super::bindings::Image;
use super::convert::{convert_for_driver, convert_texel};
use super::formula::Operand;
use super::packed::{pack, unpack};
use crate::contract::{
    Channel, StorageImage, StorageTraits, TexelConversion, TexelEncoding, TextureClass,
    TextureTraits, ViewDimension,
};
use crate::ir::{AtomicFunction, BinaryOp, Builder, ImageFunction, Scalar, Type, Value};

/// Where a texel is in an image.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub coordinate: Value,
    pub layer: Option<Value>,
    pub is_inside: Value,
}

impl Access<'_, '_> {
    pub(super) fn read(&mut self, b: &mut Builder) -> Value {
        self.bindings.make_up_texels(self.texture);
        let ty = Type::Vector(self.scalar(), 4);
        let texel = match self.texture.storage {
            None => self.load(b),
            Some(storage) => {
                let texel = b.local("texel", ty.clone());
                b.set_with(texel, |b| b.zero(ty));
                self.at_level(b, storage, |access, b, image, position| {
                    b.when(position.is_inside, |b| {
                        b.set_with(texel, |b| access.load_storage(b, storage, image, position));
                    });
                });
                b.get(texel)
            }
        };
        let texel = self.texture.exact(b, texel);
        self.swizzle(b, texel)
    }

    pub(super) fn write(&mut self, b: &mut Builder) {
        let (Some(storage), Some(texel)) = (self.texture.storage, self.op.texel) else { return };
        let texel = b.convert(texel, self.scalar());
        let mut texel = if b.lanes(texel).1 == 1 { b.splat(texel, 4) } else { texel };
        match (storage.conversion, left_to_drivers(storage.image)) {
            (Some(conversion), _) => texel = convert_texel(b, texel, conversion),
            (None, Some(conversion)) => {
                texel = convert_for_driver(b, texel, conversion, self.bindings.target());
            }
            (None, None) => {}
        }
        // Drivers that drop stray writes to buffers do so for images, but know only the image's
        // own bounds.
        let needs_test = !self.bindings.target().robust_buffers
            || self.texture.is_cube()
            || self.texture.traits.folded_width.is_some()
            || storage.image.planes().is_some()
            || storage.image == StorageImage::Words;
        self.at_level(b, storage, |access, b, image, position| {
            let store = |b: &mut Builder| access.store(b, storage, image, position, texel);
            if needs_test { b.when(position.is_inside, store) } else { store(b) }
        });
    }

    /// Applies the texture's swizzle, which also supplies the components that its format lacks.
    pub(super) fn swizzle(&self, b: &mut Builder, texel: Value) -> Value {
        let Some(channels) = self.texture.traits.swizzle else { return texel };
        let lanes = channels.map(|channel| match channel {
            Channel::Stored(lane) => b.extract(texel, lane.into()),
            Channel::Zero => b.numbers(self.scalar(), &[0.0]),
            Channel::One => b.numbers(self.scalar(), &[1.0]),
        });
        b.vector(&lanes)
    }

    fn load(&mut self, b: &mut Builder) -> Value {
        let image = self.bindings.image(self.texture, TextureClass::Loaded);
        let asked_level = self.bindings.level(self.op.level);
        let Position { coordinate, layer, mut is_inside } = self.position(b, image, asked_level);
        let (mut sample, mut level) = (None, None);
        let (asked, count, index) = match self.texture.is_multisample() {
            true => (self.op.sample, ImageFunction::Samples, &mut sample),
            false => (asked_level, ImageFunction::Levels, &mut level),
        };
        *index = Some(asked.unwrap_or_else(|| b.u32(0)));
        if let Some(asked) = asked {
            let count = image.count(b, count);
            is_inside = b.eval(is_inside & asked.below(count));
        }
        let load = ImageFunction::Load { coordinate, layer, sample, level };
        let texel = b.value(Type::Vector(self.scalar(), 4), image.op(load));
        let only_the_image_bounds_it = asked.is_none()
            && image.dimension == ViewDimension::D2
            && self.texture.traits.folded_width.is_none();
        if self.bindings.target().robust_buffers && only_the_image_bounds_it {
            return texel;
        }
        b.eval(is_inside.pick(texel, 0))
    }

    /// Builds `body` for the storage image of the operation's level, if there is such a level.
    pub(super) fn at_level(
        &mut self,
        b: &mut Builder,
        storage: StorageTraits,
        body: impl Fn(&Self, &mut Builder, Image, Position),
    ) {
        let asked = self.bindings.level(self.op.level);
        let known = match asked {
            Some(asked) => self.bindings.definitions.literal(asked).map(|level| level.bits),
            None => Some(0),
        };
        // The host learns of a written texture from its bindings, so one is always declared.
        self.first_image();
        for level in (0..storage.levels).filter(|&level| known.is_none_or(|l| l == level.into())) {
            let class = TextureClass::Storage { image: storage.image, level };
            let image = self.bindings.image(self.texture, class);
            let build = |b: &mut Builder| {
                let position = self.position(b, image, None);
                body(self, b, image, position);
            };
            match asked.filter(|_| known.is_none()) {
                Some(asked) => {
                    let is_level = b.binary_with(BinaryOp::Eq, asked, level);
                    b.when(is_level, build);
                }
                None => build(b),
            }
        }
    }

    /// Where the operation's texel is in `image`; with planes, in the first of them.
    fn position(&self, b: &mut Builder, image: Image, level: Option<Value>) -> Position {
        let (given, zero) = (self.coordinate(), b.u32(0));
        let mut size = image.size(b, level);
        if image.dimension == ViewDimension::D3 && self.planes() > 1 {
            let planes = b.numbers(Scalar::U32, &[1.0, 1.0, self.planes().into()]);
            size = b.eval(size / planes);
        }
        let (coordinate, inside) = match self.texture.traits.folded_width {
            Some(width) => {
                let lanes = [given % TextureTraits::FOLD, given / TextureTraits::FOLD];
                let lanes = lanes.map(|lane| b.eval(lane));
                (b.vector(&lanes), b.eval(given.below(width)))
            }
            None => {
                let is_row = self.texture.axes() == 1;
                let coordinate = if is_row { b.vector(&[given, zero]) } else { given };
                (coordinate, b.eval(coordinate.below(size)))
            }
        };
        let mut is_inside = b.all(inside);
        if image.dimension != ViewDimension::D2Array {
            return Position { coordinate, layer: None, is_inside };
        }
        let mut layer = self.op.layer.unwrap_or(zero);
        let faces = if self.texture.is_cube() { 6 } else { 1 };
        let layers = image.count(b, ImageFunction::Layers);
        is_inside = b.eval(is_inside & layer.below(layers / (faces * self.planes())));
        if let Some(face) = self.op.face {
            is_inside = b.eval(is_inside & face.below(faces));
            layer = b.eval(layer * faces + face);
        }
        Position { coordinate, layer: Some(layer), is_inside }
    }

    /// Where each word of a texel is, given the position that the texel would have in the first plane.
    fn in_planes(&self, b: &mut Builder, image: Image, first: Position) -> Vec<Position> {
        let step = match first.layer {
            Some(_) => image.count(b, ImageFunction::Layers),
            None => {
                let (size, along_z) =
                    (image.size(b, None), b.numbers(Scalar::U32, &[0.0, 0.0, 1.0]));
                b.eval(size * along_z)
            }
        };
        let step = b.eval(step / self.planes());
        let is_packed =
            matches!(self.texture.storage, Some(it) if matches!(it.image, StorageImage::Packed(_)));
        let place = |word: u32| {
            let (mut plane, mut coordinate) = (b.u32(word), first.coordinate);
            // A packed row runs on from one plane into the next.
            if is_packed && self.planes() > 1 {
                let (size, mut lanes) = (image.size(b, None), b.parts(coordinate));
                let (width, index) = (b.extract(size, 0), b.eval(lanes[0] * self.planes() + word));
                plane = b.eval(index / width);
                lanes[0] = b.eval(index - plane * width);
                coordinate = b.vector(&lanes);
            }
            match first.layer {
                Some(layer) => {
                    Position { coordinate, layer: Some(b.eval(layer + step * plane)), ..first }
                }
                None => Position { coordinate: b.eval(coordinate + step * plane), ..first },
            }
        };
        (0..self.planes()).map(place).collect()
    }

    fn load_storage(
        &self,
        b: &mut Builder,
        storage: StorageTraits,
        image: Image,
        position: Position,
    ) -> Value {
        let load = |b: &mut Builder, scalar, Position { coordinate, layer, .. }| {
            let load = ImageFunction::Load { coordinate, layer, sample: None, level: None };
            b.value(Type::Vector(scalar, 4), image.op(load))
        };
        if storage.image == StorageImage::Words {
            let word = self.update_word(b, image, position, AtomicFunction::Load, Vec::new());
            return self.texel_of_word(b, word.expect("a load yields a value"));
        }
        if storage.image.planes().is_none() {
            return load(b, self.scalar(), position);
        }
        let mut words = [b.u32(0); 4];
        for (word, position) in words.iter_mut().zip(self.in_planes(b, image, position)) {
            let texel = load(b, Scalar::U32, position);
            *word = b.extract(texel, 0);
        }
        if let StorageImage::Packed(layout) = storage.image {
            return unpack(b, &words, layout, self.scalar());
        }
        let words = b.vector(&words);
        b.bitcast(words, Type::Vector(self.scalar(), 4))
    }

    fn store(
        &self,
        b: &mut Builder,
        storage: StorageTraits,
        image: Image,
        position: Position,
        texel: Value,
    ) {
        let store = |b: &mut Builder, Position { coordinate, layer, .. }, texel| {
            b.effect(image.op(ImageFunction::Store { coordinate, layer, texel }));
        };
        if storage.image == StorageImage::Words {
            let word = b.extract(texel, 0);
            self.update_word(b, image, position, AtomicFunction::Store, vec![word]);
            return;
        }
        if storage.image.planes().is_none() {
            return store(b, position, texel);
        }
        let words = match storage.image {
            StorageImage::Packed(layout) => pack(b, texel, layout),
            _ => {
                let words = b.bitcast(texel, Type::Vector(Scalar::U32, 4));
                b.parts(words)
            }
        };
        for (word, position) in words.into_iter().zip(self.in_planes(b, image, position)) {
            let word = b.splat(word, 4);
            store(b, position, word);
        }
    }
}

/// What Metal defines and WebGPU doesn't: a NaN is stored in a normalised format as zero, and a
/// float is rounded toward zero for a narrower format.
fn left_to_drivers(image: StorageImage) -> Option<TexelConversion> {
    use naga::StorageFormat::*;
    let (StorageImage::WriteOnly(format) | StorageImage::ReadWrite(format)) = image else {
        return None;
    };
    let floats = |bits| Some(TexelConversion::Round { encoding: TexelEncoding::Float, bits });
    match format {
        R16Float | Rg16Float | Rgba16Float => floats([16; 4]),
        Rg11b10Ufloat => floats([11, 11, 10, 0]),
        R8Unorm | Rg8Unorm | Rgba8Unorm | Bgra8Unorm | Rgb10a2Unorm | R16Unorm | Rg16Unorm
        | Rgba16Unorm | R8Snorm | Rg8Snorm | Rgba8Snorm | R16Snorm | Rg16Snorm | Rgba16Snorm => {
            Some(TexelConversion::ZeroNan)
        }
        _ => None,
    }
}
