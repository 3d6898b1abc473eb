//! Metal's rule: the position, and each varying that doesn't say otherwise, are those of the pixel's
//! centre, whichever sample is shaded.

use naga::{DerivativeAxis, MathFunction};

use super::Fragment;
use crate::interface::Interpolation;
use crate::ir::{BinaryOp, Builder, Op, Scalar, Value};

/// The way to the centre from where a driver with faulty centres takes `z`, as measured.
const FROM_STRAY_DEPTH: [f32; 2] = [-0.125, 0.375];

impl Fragment<'_> {
    pub(super) fn centre(&mut self, b: &mut Builder) -> Value {
        let position = self.position(b);
        let has_stray_depth = self.target.faulty_centres && self.samples() > 1;
        if !(self.runs_for_each_sample || has_stray_depth || self.clamped_depth.is_some()) {
            return position;
        }
        let mut lanes = b.parts(position);
        if let Some(depth) = self.clamped_depth {
            lanes[2] = depth;
        } else if has_stray_depth {
            let way = FROM_STRAY_DEPTH.map(|way| b.f32(way));
            lanes[2] = moved(b, lanes[2], way);
        }
        if self.runs_for_each_sample {
            let way = way_to_centre(b, position);
            for (lane, way) in lanes.iter_mut().zip(way) {
                *lane = b.binary(BinaryOp::Add, *lane, way);
            }
            if self.clamped_depth.is_some() || !has_stray_depth {
                lanes[2] = moved(b, lanes[2], way);
            }
            if !self.target.centred_w {
                lanes[3] = moved(b, lanes[3], way);
            }
        }
        b.vector(&lanes)
    }

    pub(super) fn varying_at_centre(
        &mut self,
        b: &mut Builder,
        value: Value,
        interpolation: Interpolation,
    ) -> Value {
        let (scalar, lanes) = b.lanes(value);
        if !(self.runs_for_each_sample && self.target.faulty_centres) || scalar != Scalar::F32 {
            return value;
        }
        let position = self.position(b);
        let way = way_to_centre(b, position);
        match interpolation {
            Interpolation::CenterNoPerspective => moved(b, value, way),
            Interpolation::CenterPerspective => {
                let reciprocal_w = b.extract(position, 3);
                let reciprocal_w = b.splat(reciprocal_w, lanes);
                let linear = b.binary(BinaryOp::Mul, value, reciprocal_w);
                let linear = moved(b, linear, way);
                b.binary(BinaryOp::Div, linear, reciprocal_w)
            }
            _ => value,
        }
    }
}

/// In pixels, along each axis.
fn way_to_centre(b: &mut Builder, position: Value) -> [Value; 2] {
    [0, 1].map(|axis| {
        let (along, half) = (b.extract(position, axis), b.f32(0.5));
        let within = b.math(MathFunction::Fract, &[along]);
        b.binary(BinaryOp::Sub, half, within)
    })
}

/// What a value that is linear over the screen is, `way` pixels further on.
fn moved(b: &mut Builder, value: Value, way: [Value; 2]) -> Value {
    let (ty, lanes) = (b.ty(value).clone(), b.lanes(value).1);
    [DerivativeAxis::X, DerivativeAxis::Y].into_iter().zip(way).fold(value, |sum, (axis, way)| {
        let (slope, way) = (b.value(ty.clone(), Op::Derivative(axis, value)), b.splat(way, lanes));
        b.math(MathFunction::Fma, &[slope, way, sum])
    })
}
