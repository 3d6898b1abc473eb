//! Atomic operations on textures. WebGPU has none that yield a value, so such a texture is bound
//! as a buffer of words.

use super::Access;
use super::bindings::Image;
use super::texel::Position;
use crate::contract::StorageImage;
use crate::ir::{AtomicFunction, Builder, Op, Type, Value};

impl Access<'_, '_> {
    /// Yields the old texel. Out of bounds nothing happens, and it is zero.
    pub(super) fn atomic(&mut self, b: &mut Builder, function: AtomicFunction) -> Option<Value> {
        let storage = self.texture.storage?;
        let texels = [self.op.compare, self.op.texel].into_iter().flatten();
        let operands: Vec<_> = texels.map(|texel| b.extract(texel, 0)).collect();
        let old = b.local("old", Type::Scalar(self.scalar()));
        b.set_with(old, |b| b.numbers(self.scalar(), &[0.0]));
        self.at_level(b, storage, |access, b, image, position| {
            b.when(position.is_inside, |b| {
                if let Some(word) =
                    access.update_word(b, image, position, function, operands.clone())
                {
                    b.set(old, word);
                }
            });
        });
        let old = b.get(old);
        (function != AtomicFunction::Store).then(|| self.texel_of_word(b, old))
    }

    /// One atomic operation on a texel of [`StorageImage::Words`]; a store yields nothing.
    pub(super) fn update_word(
        &self,
        b: &mut Builder,
        image: Image,
        position: Position,
        function: AtomicFunction,
        operands: Vec<Value>,
    ) -> Option<Value> {
        let size = image.size(b, None);
        let (size, at) = (b.parts(size), b.parts(position.coordinate));
        let row = match at.get(2).copied().or(position.layer) {
            Some(z) => z * size[1] + at[1],
            None => at[1].into(),
        };
        let index = b.eval(row * size[0] + at[0]);
        let first = image.address(b, StorageImage::WORDS_HEADER);
        let op =
            Op::Atomic { function, pointer: b.index(first, index, 4), operands: operands.into() };
        if function == AtomicFunction::Store {
            b.effect(op);
            return None;
        }
        Some(b.value(Type::Scalar(self.scalar()), op))
    }

    pub(super) fn texel_of_word(&self, b: &mut Builder, word: Value) -> Value {
        let [zero, one] = [0.0, 1.0].map(|number| b.numbers(self.scalar(), &[number]));
        b.vector(&[word, zero, zero, one])
    }
}
