//! Turns operations on Metal's textures and samplers into operations on WebGPU's.
//!
//! What the adapter does as Metal would is left to it. The rest is built from texel loads and
//! stores, guided by the [`TextureTraits`](crate::runtime::TextureTraits) of what is bound.

mod atomic;
mod bindings;
mod convert;
mod cube;
mod filter;
mod formula;
mod level;
mod packed;
mod query;
mod sample;
mod texel;

pub(crate) use convert::convert_for_driver;

use bindings::{Bindings, Sampler, Texture};

use crate::contract::{Layout, Specialization};
use crate::ir::{
    Builder, Definitions, Function, Op, Program, Rewrite, Scalar, TextureFunction, TextureOp,
    Value, any_op,
};
use crate::problem::Result;

pub(super) fn run(
    program: &mut Program,
    specialization: &Specialization,
    layout: &mut Layout,
) -> Result<()> {
    if !any_op(&program.main.body, |op| matches!(op, Op::Texture(_))) {
        return Ok(());
    }
    let placeholder = Function::new(program.main.name, program.main.span);
    let mut main = std::mem::replace(&mut program.main, placeholder);
    let definitions = Definitions::of(&main);
    let mut bindings = Bindings::new(&main, &definitions, program, specialization, layout);
    main.rewrite_ops(|b, op, result| {
        let Op::Texture(op) = op else { return Ok(Rewrite::Keep) };
        let texture = bindings.texture(op.texture);
        if op.function == TextureFunction::IsNull {
            return Ok(Rewrite::Replace(b.bool(texture.is_none())));
        }
        // A null texture reads as zero, has no size and ignores writes.
        let Some(texture) = texture else { return Ok(Rewrite::Remove) };
        let value = Access { bindings: &mut bindings, texture, op }.lower(b);
        Ok(match (value, result) {
            (Some(value), Some(result)) => Rewrite::Replace(narrow(b, value, result)),
            _ => Rewrite::Remove,
        })
    })?;
    bindings.finish();
    program.main = main;
    Ok(())
}

/// One operation on one texture.
struct Access<'a, 'p> {
    bindings: &'a mut Bindings<'p>,
    texture: Texture,
    op: &'a TextureOp,
}

impl Access<'_, '_> {
    /// Texels come back as four 32-bit lanes.
    fn lower(mut self, b: &mut Builder) -> Option<Value> {
        match self.op.function {
            // Apple's GPUs round such a sample toward zero, though a read goes to the nearest half.
            TextureFunction::Sample if self.texture.traits.has_floats_for_halves => {
                let texel = self.sample(b, None);
                Some(convert::truncate_to_halves(b, texel))
            }
            TextureFunction::Sample => Some(self.sample(b, None)),
            TextureFunction::Gather(component) => Some(self.gather(b, component)),
            TextureFunction::Read => Some(self.read(b)),
            TextureFunction::Write => {
                self.write(b);
                None
            }
            TextureFunction::Atomic(function) => self.atomic(b, function),
            TextureFunction::Lod { clamped } => Some(self.query_level(b, clamped)),
            TextureFunction::Width => Some(self.query_extent(b, 0)),
            TextureFunction::Height => Some(self.query_extent(b, 1)),
            TextureFunction::Depth => Some(self.query_extent(b, 2)),
            TextureFunction::ArraySize => Some(self.query_array_size(b)),
            TextureFunction::Levels => Some(self.query_levels(b)),
            TextureFunction::Samples => Some(self.query_samples(b)),
            // A thread's accesses to a storage image are in order without a fence.
            TextureFunction::Fence | TextureFunction::IsNull => None,
        }
    }

    fn coordinate(&self) -> Value {
        self.op.coordinate.expect("an access to texels has a coordinate")
    }

    fn sampler(&self) -> Sampler {
        self.bindings.sampler(self.op.sampler)
    }

    /// The 32-bit scalar of the image's texels.
    fn scalar(&self) -> Scalar {
        self.texture.image_scalar()
    }
}

/// Gives `value` the type of `result`, which may be narrower, or the one lane of a depth.
fn narrow(b: &mut Builder, value: Value, result: Value) -> Value {
    let (scalar, lanes) = b.lanes(result);
    let value = if lanes == 1 { b.extract(value, 0) } else { value };
    b.convert(value, scalar)
}
