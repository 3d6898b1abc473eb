//! `DepthClipMode::Clamp` on an adapter that can only clip.
//!
//! The vertex shader hides the true z from the adapter, and the fragment shader does the
//! rasteriser's work on it: viewport, bias and clamp.

use naga::{DerivativeAxis, MathFunction};

use super::Fragment;
use crate::contract::{DEPTH_SQUEEZE, DrawParameter, Meaning};
use crate::ir::{BinaryOp, Builder, Op, Type, Value};
use crate::passes::stage::floats;

impl Fragment<'_> {
    /// The fragment's depth, if the shader has to work it out.
    pub(super) fn clamp_depth(&mut self, b: &mut Builder) -> Option<Value> {
        let clip = self.varying(b, &Meaning::UnclippedDepth)?;
        let (range, bias) =
            (floats(b, DrawParameter::DepthRange, 2), floats(b, DrawParameter::DepthBias, 4));
        let (clip, range, bias) = (b.parts(clip), b.parts(range), b.parts(bias));
        let z = b.binary(BinaryOp::Div, clip[0], clip[1]);
        let interpolated = b.math(MathFunction::Mix, &[range[0], range[1], z]);

        // Of a primitive that is wholly inside the depth range, the adapter has the very depths
        // that it would have given it when clipping, but for their exponents.
        let (position, stretch) = (self.position(b), b.f32(DEPTH_SQUEEZE.recip()));
        let squeezed = b.extract(position, 2);
        let rasterised = b.binary(BinaryOp::Mul, squeezed, stretch);
        let is_inside = b.binary_with(BinaryOp::Eq, clip[2], 0);
        let depth = b.select(is_inside, rasterised, interpolated);

        let slopes = [DerivativeAxis::X, DerivativeAxis::Y].map(|axis| {
            let slope = b.value(Type::F32, Op::Derivative(axis, interpolated));
            b.math(MathFunction::Abs, &[slope])
        });
        let slope = b.math(MathFunction::Max, &slopes);
        let offset = b.math(MathFunction::Fma, &[slope, bias[1], bias[0]]);
        let offset = b.math(MathFunction::Clamp, &[offset, bias[2], bias[3]]);
        let depth = b.binary(BinaryOp::Add, depth, offset);
        Some(b.math(MathFunction::Clamp, &[depth, range[0], range[1]]))
    }
}
