//! What a vertex shader does to a position in clip space, to make up for the adapter's rasteriser.

use naga::MathFunction;

use super::{floats, word};
use crate::contract::DrawParameter;
use crate::ir::{BinaryOp, Builder, Scalar, Type, Value};

/// The largest `[[point_size]]` of Metal's GPUs.
const LARGEST_POINT: f32 = 511.0;
/// A point is dropped if its x or y is further out than this many times w, however large it is.
/// This was measured on Apple's GPUs by steelbrain/metal2vulkan.
const POINT_GUARD_BAND: f32 = 1.5;
/// A position that is outside every clip plane that depth clamping leaves.
const NOWHERE: [f32; 4] = [4.0, 4.0, 4.0, -1.0];
/// Bit `n` says whether corner `n` of a point's two clockwise triangles is at the right; the
/// second mask, whether it is at the bottom.
const SPRITE_CORNERS: [u32; 2] = [0b011010, 0b110100];

/// Takes a position from the user's viewport to the one that the adapter gets.
pub(super) fn remap(b: &mut Builder, position: Value) -> Value {
    let w = b.extract(position, 3);
    let (xyz, www) = (b.swizzle(position, &[0, 1, 2]), b.splat(w, 3));
    let scale = floats(b, DrawParameter::ClipScale, 3);
    let offset = floats(b, DrawParameter::ClipOffset, 3);
    let scaled = b.binary(BinaryOp::Mul, xyz, scale);
    let shift = b.binary(BinaryOp::Mul, www, offset);
    let xyz = b.binary(BinaryOp::Add, scaled, shift);
    let lanes = [b.parts(xyz), vec![w]].concat();
    b.vector(&lanes)
}

/// Adds the constant of a depth bias. Bias comes after clipping, so it must not move a vertex out
/// of the depth range.
pub(super) fn shift_depth(b: &mut Builder, position: Value) -> Value {
    let mut lanes = b.parts(position);
    let (z, w, zero) = (lanes[2], lanes[3], b.f32(0.0));
    let shift = float(b, DrawParameter::DepthShift);
    let shifted = b.math(MathFunction::Fma, &[shift, w, z]);
    let above_near = b.math(MathFunction::Max, &[shifted, zero]);
    let kept = b.math(MathFunction::Min, &[above_near, w]);
    let is_inside = is_in_depth_range(b, z, w);
    lanes[2] = b.select(is_inside, kept, shifted);
    b.vector(&lanes)
}

/// Gives a position that the near and far planes don't clip, and the value of
/// [`Meaning::UnclippedDepth`](crate::runtime::Meaning::UnclippedDepth).
///
/// No z is negative, and all are so small that none passes w, even on the way to a vertex behind
/// the eye.
pub(super) fn escape_depth_clip(b: &mut Builder, position: Value) -> (Value, Value) {
    let mut lanes = b.parts(position);
    let (z, w, zero, one) = (lanes[2], lanes[3], b.f32(0.0), b.f32(1.0));
    let factor = float(b, DrawParameter::DepthSqueeze);
    let squeezed = b.binary(BinaryOp::Mul, z, factor);
    let is_inside = is_in_depth_range(b, z, w);
    lanes[2] = b.select(is_inside, squeezed, zero);
    let outside = b.select(is_inside, zero, one);
    (b.vector(&lanes), b.vector(&[z, w, outside]))
}

/// Moves a vertex behind the eye if `condition` holds.
pub(super) fn hide_if(b: &mut Builder, condition: Value, position: Value) -> Value {
    let nowhere = NOWHERE.map(|lane| b.f32(lane));
    let nowhere = b.vector(&nowhere);
    b.select(condition, nowhere, position)
}

/// Half the width and height of a point, in clip space. `centre` is the function's own position.
pub(super) fn point_extent(b: &mut Builder, centre: Value, size: Option<Value>) -> Value {
    let (smallest, largest) = (b.f32(1.0), b.f32(LARGEST_POINT));
    let size = b.math(MathFunction::Clamp, &[size.unwrap_or(smallest), smallest, largest]);
    let w = b.extract(centre, 3);
    let size = b.binary(BinaryOp::Mul, size, w);

    // A square without area draws nothing.
    let (xy, band, zero) = (b.swizzle(centre, &[0, 1]), b.f32(POINT_GUARD_BAND), b.f32(0.0));
    let (distance, reach) = (b.math(MathFunction::Abs, &[xy]), b.binary(BinaryOp::Mul, band, w));
    let reach = b.splat(reach, 2);
    let beyond = b.binary(BinaryOp::Gt, distance, reach);
    let is_dropped = b.any(beyond);
    let size = b.select(is_dropped, zero, size);

    let size = b.splat(size, 2);
    let inverse_viewport = floats(b, DrawParameter::InverseViewport, 2);
    b.binary(BinaryOp::Mul, size, inverse_viewport)
}

/// The position of one corner of a point's square, and its `[[point_coord]]`.
pub(super) fn sprite_corner(
    b: &mut Builder,
    centre: Value,
    extent: Value,
    corner: Value,
) -> (Value, Value) {
    let point_coord = SPRITE_CORNERS.map(|mask| {
        let mask = b.u32(mask);
        let bit = b.binary(BinaryOp::Shr, mask, corner);
        let bit = b.binary_with(BinaryOp::And, bit, 1);
        b.convert(bit, Scalar::F32)
    });
    let mut lanes = b.parts(centre);
    // Rows run down, and clip space up.
    for (axis, direction) in [BinaryOp::Add, BinaryOp::Sub].into_iter().enumerate() {
        let sign = b.binary_with(BinaryOp::Mul, point_coord[axis], 2);
        let sign = b.binary_with(BinaryOp::Sub, sign, 1);
        let half = b.extract(extent, axis as u32);
        let shift = b.binary(BinaryOp::Mul, sign, half);
        lanes[axis] = b.binary(direction, lanes[axis], shift);
    }
    (b.vector(&lanes), b.vector(&point_coord))
}

fn is_in_depth_range(b: &mut Builder, z: Value, w: Value) -> Value {
    let (past_near, before_far) = (b.binary_with(BinaryOp::Ge, z, 0), b.binary(BinaryOp::Le, z, w));
    b.binary(BinaryOp::And, past_near, before_far)
}

fn float(b: &mut Builder, parameter: DrawParameter) -> Value {
    let bits = word(b, parameter);
    b.bitcast(bits, Type::F32)
}
