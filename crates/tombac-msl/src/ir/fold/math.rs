//! The built-in math functions on constants. Floats are worked in `f64` and rounded once.

use naga::MathFunction as M;

use super::{Lanes, bitcast, dot, element_scalar, one};
use crate::ir::{Literal, Scalar, Type};

pub(super) fn evaluate(function: M, operands: &[Lanes], result: &Type) -> Option<Lanes> {
    let first = operands.first()?;
    let scalar = first[0].scalar;
    if operands.len() != function.argument_count() {
        return None;
    }
    if let Some(lanes) = packing(function, operands) {
        return Some(lanes);
    }
    match function {
        M::Dot => dot(first.iter().copied().zip(operands[1].iter().copied())).map(one),
        M::Modf => {
            let whole = |lane: &Literal| lane.to_float().trunc();
            let fractions = first.iter().map(|lane| libm::modf(lane.to_float()).0);
            Some(round(scalar, fractions.chain(first.iter().map(whole))))
        }
        M::Frexp => {
            let parts = first.iter().map(|lane| libm::frexp(lane.to_float()));
            let mut lanes = round(scalar, parts.clone().map(|(fraction, _)| fraction));
            lanes.extend(parts.map(|(_, exponent)| Literal::i32(exponent)));
            Some(lanes)
        }
        M::Transpose => {
            let &Type::Matrix { columns, .. } = result else { return None };
            let rows = usize::from(columns);
            Some((0..rows).flat_map(|row| first[row..].iter().step_by(rows).copied()).collect())
        }
        _ if !scalar.is_float() => lane_by_lane(operands, |x| integer(function, x)),
        _ => lane_by_lane(operands, |x| float(function, x)).or_else(|| {
            let floats = |lanes: &Lanes| lanes.iter().map(|lane| lane.to_float()).collect();
            let operands: Vec<Vec<f64>> = operands.iter().map(floats).collect();
            Some(round(element_scalar(result)?, geometry(function, &operands)?))
        }),
    }
}

fn round(scalar: Scalar, values: impl IntoIterator<Item = f64>) -> Lanes {
    values.into_iter().map(|value| Literal::from_float(scalar, value)).collect()
}

/// A scalar operand stands for every lane.
fn lane_by_lane(
    operands: &[Lanes],
    function: impl Fn(&[Literal]) -> Option<Literal>,
) -> Option<Lanes> {
    let count = operands.iter().map(|lanes| lanes.len()).max()?;
    let at = |lane: usize| operands.iter().map(move |lanes| lanes[lane.min(lanes.len() - 1)]);
    (0..count).map(|lane| function(&at(lane).collect::<Lanes>())).collect()
}

fn float(function: M, operands: &[Literal]) -> Option<Literal> {
    let scalar = operands[0].scalar;
    let [x, y, z] = [0, 1, 2].map(|i| operands.get(i).map_or(0.0, |lane| lane.to_float()));
    let saturate = |x: f64| if x > 0.0 { x.min(1.0) } else { 0.0 };
    // Computed in f64 and rounded once. `libm` gives the same bits on every host.
    let value = match function {
        M::Abs => x.abs(),
        M::Min => x.min(y),
        M::Max => x.max(y),
        M::Clamp => x.max(y).min(z),
        M::Saturate => saturate(x),
        M::Cos => libm::cos(x),
        M::Cosh => libm::cosh(x),
        M::Sin => libm::sin(x),
        M::Sinh => libm::sinh(x),
        M::Tan => libm::tan(x),
        M::Tanh => libm::tanh(x),
        M::Acos => libm::acos(x),
        M::Asin => libm::asin(x),
        M::Atan => libm::atan(x),
        M::Atan2 => libm::atan2(x, y),
        M::Asinh => libm::asinh(x),
        M::Acosh => libm::acosh(x),
        M::Atanh => libm::atanh(x),
        M::Radians => x.to_radians(),
        M::Degrees => x.to_degrees(),
        M::Ceil => x.ceil(),
        M::Floor => x.floor(),
        M::Round => x.round_ties_even(),
        M::Fract => x - x.floor(),
        M::Trunc => x.trunc(),
        M::Ldexp => libm::ldexp(x, y as i32),
        M::Exp => libm::exp(x),
        M::Exp2 => libm::exp2(x),
        M::Log => libm::log(x),
        M::Log2 => libm::log2(x),
        M::Pow => libm::pow(x, y),
        M::Sign if x.is_nan() => 0.0,
        M::Sign if x == 0.0 => x,
        M::Sign => x.signum(),
        M::Fma if scalar == Scalar::F32 => (x as f32).mul_add(y as f32, z as f32).into(),
        M::Fma => x.mul_add(y, z),
        M::Mix => x + (y - x) * z,
        M::Step => f64::from(x <= y),
        M::SmoothStep => {
            let t = saturate((z - x) / (y - x));
            t * t * (3.0 - 2.0 * t)
        }
        M::Sqrt => x.sqrt(),
        M::InverseSqrt => 1.0 / x.sqrt(),
        M::QuantizeToF16 => Literal::from_float(Scalar::F16, x).to_float(),
        _ => return None,
    };
    Some(Literal::from_float(scalar, value))
}

fn integer(function: M, operands: &[Literal]) -> Option<Literal> {
    let Literal { scalar, bits } = operands[0];
    let [x, y, z, w] = [0, 1, 2, 3].map(|i| operands.get(i).map_or(0, |lane| lane.to_int()));
    let width = i128::from(8 * scalar.size());
    let field = |offset: i128, count: i128| {
        let offset = offset.clamp(0, width);
        (offset, count.clamp(0, width - offset))
    };
    let value = match function {
        M::Abs => x.abs(),
        M::Min => x.min(y),
        M::Max => x.max(y),
        M::Clamp => x.max(y).min(z),
        M::Sign => x.signum(),
        M::CountTrailingZeros => i128::from(bits.trailing_zeros()).min(width),
        M::CountLeadingZeros => i128::from(bits.leading_zeros()) - (64 - width),
        M::CountOneBits => bits.count_ones().into(),
        M::ReverseBits => (bits.reverse_bits() >> (64 - width)).into(),
        M::FirstTrailingBit if bits == 0 => -1,
        M::FirstTrailingBit => bits.trailing_zeros().into(),
        M::FirstLeadingBit => (if x < 0 { !x } else { x }).checked_ilog2().map_or(-1, i128::from),
        M::ExtractBits => match field(y, z) {
            (_, 0) => 0,
            (offset, count) if scalar.is_signed() => x << (128 - offset - count) >> (128 - count),
            (offset, count) => x >> offset & ((1 << count) - 1),
        },
        M::InsertBits => {
            let (offset, count) = field(z, w);
            let mask = ((1 << count) - 1) << offset;
            x & !mask | y << offset & mask
        }
        _ => return None,
    };
    Some(Literal::from_int(scalar, value))
}

fn geometry(function: M, operands: &[Vec<f64>]) -> Option<Vec<f64>> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let scale = |a: &[f64], s: f64| a.iter().map(|a| a * s).collect::<Vec<_>>();
    let subtract = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>();
    Some(match (function, operands) {
        (M::Length, [a]) => vec![dot(a, a).sqrt()],
        (M::Normalize, [a]) => a.iter().map(|lane| lane / dot(a, a).sqrt()).collect(),
        (M::Distance, [a, b]) => return geometry(M::Length, &[subtract(a, b)]),
        (M::Outer, [a, b]) => b.iter().flat_map(|&b| scale(a, b)).collect(),
        (M::Cross, [a, b]) if a.len() == 3 => {
            [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i]).to_vec()
        }
        (M::FaceForward, [n, i, reference]) => {
            scale(n, if dot(i, reference) < 0.0 { 1.0 } else { -1.0 })
        }
        (M::Reflect, [i, n]) => subtract(i, &scale(n, 2.0 * dot(n, i))),
        (M::Refract, [i, n, eta]) => {
            let (eta, cosine) = (eta[0], dot(n, i));
            let k = 1.0 - eta * eta * (1.0 - cosine * cosine);
            if k < 0.0 {
                return Some(vec![0.0; i.len()]);
            }
            subtract(&scale(i, eta), &scale(n, eta * cosine + k.sqrt()))
        }
        (M::Determinant, [m]) => vec![determinant(m)],
        (M::Inverse, [m]) => {
            let (n, whole) = (m.len().isqrt(), determinant(m));
            (0..n * n).map(|cell| cofactor(m, cell % n, cell / n) / whole).collect()
        }
        _ => return None,
    })
}

fn determinant(m: &[f64]) -> f64 {
    match m {
        [only] => *only,
        _ => (0..m.len().isqrt()).map(|row| m[row] * cofactor(m, 0, row)).sum(),
    }
}

fn cofactor(m: &[f64], column: usize, row: usize) -> f64 {
    let n = m.len().isqrt();
    let kept = (0..n * n).filter(|cell| cell / n != column && cell % n != row);
    let minor = determinant(&kept.map(|cell| m[cell]).collect::<Vec<_>>());
    if (column + row).is_multiple_of(2) { minor } else { -minor }
}

fn packing(function: M, operands: &[Lanes]) -> Option<Lanes> {
    use Scalar::{F16, F32, I8, I16, I32, U8, U16, U32};
    let first = &operands[0];
    let pack = |narrow: &dyn Fn(Literal) -> Literal| {
        one(bitcast(&first.iter().copied().map(narrow).collect::<Lanes>(), U32)[0])
    };
    let unpack = |word: &Lanes, stored: Scalar, to: Scalar| -> Lanes {
        let fields = bitcast(word, stored).into_iter().take(4 / stored.size() as usize);
        fields.map(|field| field.convert(to)).collect()
    };
    // The lowest normalised value, and the stored integer that stands for 1.
    let range = |stored: Scalar| {
        (-f64::from(stored.is_signed()), Literal::from_float(stored, f64::MAX).to_float())
    };
    let pack_normalized = |stored: Scalar| {
        let (lowest, scale) = range(stored);
        pack(&|lane| {
            let scaled = lane.to_float().clamp(lowest, 1.0) * scale;
            Literal::from_float(stored, scaled.round_ties_even())
        })
    };
    let unpack_normalized = |stored: Scalar| {
        let (lowest, scale) = range(stored);
        round(F32, unpack(first, stored, F32).iter().map(|x| (x.to_float() / scale).max(lowest)))
    };
    let dot_packed = |stored: Scalar, to: Scalar| {
        dot(unpack(first, stored, to).into_iter().zip(unpack(&operands[1], stored, to))).map(one)
    };
    Some(match function {
        M::Pack4x8snorm => pack_normalized(I8),
        M::Pack4x8unorm => pack_normalized(U8),
        M::Pack2x16snorm => pack_normalized(I16),
        M::Pack2x16unorm => pack_normalized(U16),
        M::Pack2x16float => pack(&|lane| lane.convert(F16)),
        M::Pack4xI8 | M::Pack4xU8 => pack(&|lane| lane.convert(U8)),
        M::Pack4xI8Clamp => pack(&|lane| Literal::from_float(I8, lane.to_float())),
        M::Pack4xU8Clamp => pack(&|lane| Literal::from_float(U8, lane.to_float())),
        M::Unpack4x8snorm => unpack_normalized(I8),
        M::Unpack4x8unorm => unpack_normalized(U8),
        M::Unpack2x16snorm => unpack_normalized(I16),
        M::Unpack2x16unorm => unpack_normalized(U16),
        M::Unpack2x16float => unpack(first, F16, F32),
        M::Unpack4xI8 => unpack(first, I8, I32),
        M::Unpack4xU8 => unpack(first, U8, U32),
        M::Dot4I8Packed => dot_packed(I8, I32)?,
        M::Dot4U8Packed => dot_packed(U8, U32)?,
        _ => return None,
    })
}
