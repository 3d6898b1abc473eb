//! Evaluation of pure operations on constants, by the rules of C++ and Metal.

mod math;

use smallvec::SmallVec;

use super::{BinaryOp, Constant, Literal, Op, Scalar, Type, UnaryOp, Value};

/// The lanes of a scalar or vector, or the elements of a matrix column by column.
type Lanes = SmallVec<[Literal; 4]>;

/// The value of `op`, if it is pure and `operand` knows enough of its operands. Integer division
/// by zero has none.
pub(crate) fn fold(
    op: &Op,
    result: &Type,
    operand: &dyn Fn(Value) -> Option<(Type, Constant)>,
) -> Option<Constant> {
    let constant = |value: Value| operand(value).map(|(_, constant)| constant);
    let lanes = |value: Value| operand(value).and_then(|(ty, constant)| flatten(&ty, &constant));
    // Arithmetic is done on flat lists of lanes, which get the result's shape at the end.
    // Operations that only move parts return at once.
    let lanes: Lanes = match *op {
        Op::Const(ref constant) => return Some(constant.clone()),
        Op::Unary(op, a) => lanes(a)?.into_iter().map(|a| unary(op, a)).collect(),
        Op::Binary(op, a, b) => {
            let pairs = lanes(a)?.into_iter().zip(lanes(b)?);
            pairs.map(|(a, b)| binary(op, a, b)).collect::<Option<_>>()?
        }
        Op::MatrixProduct(a, b) => product(&operand(a)?.0, &lanes(a)?, &lanes(b)?)?,
        Op::Select { condition, then, otherwise } => match lanes(condition)?.as_slice() {
            [condition] => return constant(if condition.bits != 0 { then } else { otherwise }),
            conditions => {
                let pairs = lanes(then)?.into_iter().zip(lanes(otherwise)?);
                pairs.zip(conditions).map(|((a, b), c)| if c.bits != 0 { a } else { b }).collect()
            }
        },
        Op::Math(function, ref operands) => {
            let operands: Option<SmallVec<[Lanes; 4]>> =
                operands.iter().map(|&value| lanes(value)).collect();
            math::evaluate(function, &operands?, result)?
        }
        Op::All(a) => one(Literal::bool(lanes(a)?.iter().all(|lane| lane.bits != 0))),
        Op::Any(a) => one(Literal::bool(lanes(a)?.iter().any(|lane| lane.bits != 0))),
        Op::Convert(a) => {
            let to = element_scalar(result)?;
            lanes(a)?.into_iter().map(|lane| lane.convert(to)).collect()
        }
        Op::Bitcast(a) => bitcast(&lanes(a)?, element_scalar(result)?),
        Op::Compose(ref parts) => {
            let parts = parts.iter().map(|&part| constant(part));
            return parts.collect::<Option<_>>().map(Constant::Composite);
        }
        Op::Splat(a) => {
            let parts = std::iter::repeat_n(constant(a)?, result.part_count() as usize);
            return Some(Constant::Composite(parts.collect()));
        }
        Op::Extract(a, index) => return operand(a).map(|(ty, whole)| whole.part(&ty, index)),
        Op::Swizzle(a, pattern) => {
            let (source, count) = (lanes(a)?, usize::from(result.lanes()?.1));
            let picked =
                pattern[..count].iter().map(|&lane| source.get(usize::from(lane)).copied());
            picked.collect::<Option<_>>()?
        }
        _ => return None,
    };
    assemble(result, &mut lanes.into_iter())
}

pub(crate) fn unary(op: UnaryOp, a: Literal) -> Literal {
    let bits = match op {
        _ if a.scalar == Scalar::Bool => a.bits ^ u64::from(op == UnaryOp::Not),
        UnaryOp::Not => !a.bits,
        UnaryOp::Negate if a.scalar.is_float() => a.bits ^ (1 << (8 * a.scalar.size() - 1)),
        UnaryOp::Negate => a.bits.wrapping_neg(),
    };
    Literal::from_bits(a.scalar, bits)
}

/// `None` for integer division by zero, and for an operator that floats lack.
pub(crate) fn binary(op: BinaryOp, a: Literal, b: Literal) -> Option<Literal> {
    if a.scalar.is_float() {
        // An `f64` has over twice the precision of any of our floats, so rounding twice is exact.
        let (x, y) = (a.to_float(), b.to_float());
        let value = match op {
            BinaryOp::Add => x + y,
            BinaryOp::Sub => x - y,
            BinaryOp::Mul => x * y,
            BinaryOp::Div => x / y,
            _ => return compare(op, x, y),
        };
        return Some(Literal::from_float(a.scalar, value));
    }
    let (x, y) = (a.to_int(), b.to_int());
    let count = b.bits as u32 % (8 * a.scalar.size());
    let value = match op {
        BinaryOp::Add => x + y,
        BinaryOp::Sub => x - y,
        BinaryOp::Mul => x.wrapping_mul(y),
        BinaryOp::Div => x.checked_div(y)?,
        BinaryOp::Rem => x.checked_rem(y)?,
        BinaryOp::Shl => x << count,
        BinaryOp::Shr => x >> count,
        BinaryOp::And => x & y,
        BinaryOp::Or => x | y,
        BinaryOp::Xor => x ^ y,
        _ => return compare(op, x, y),
    };
    Some(Literal::from_int(a.scalar, value))
}

impl Constant {
    /// A lane, column, element or member of a constant of type `ty`.
    pub fn part(&self, ty: &Type, index: u32) -> Constant {
        match (self, ty) {
            (Constant::Composite(parts), _) => {
                parts.get(index as usize).cloned().unwrap_or(Constant::Zero)
            }
            (_, &Type::Vector(scalar, _)) => Constant::Scalar(Literal::from_bits(scalar, 0)),
            _ => Constant::Zero,
        }
    }

    /// The value of a constant of a scalar type.
    pub fn literal(&self, scalar: Scalar) -> Option<Literal> {
        match *self {
            Constant::Zero => Some(Literal::from_bits(scalar, 0)),
            Constant::Scalar(literal) => Some(literal),
            _ => None,
        }
    }
}

fn compare<T: PartialOrd>(op: BinaryOp, x: T, y: T) -> Option<Literal> {
    Some(Literal::bool(match op {
        BinaryOp::Eq => x == y,
        BinaryOp::Ne => x != y,
        BinaryOp::Lt => x < y,
        BinaryOp::Le => x <= y,
        BinaryOp::Gt => x > y,
        BinaryOp::Ge => x >= y,
        _ => return None,
    }))
}

fn one(literal: Literal) -> Lanes {
    std::iter::once(literal).collect()
}

fn element_scalar(ty: &Type) -> Option<Scalar> {
    match *ty {
        Type::Scalar(scalar) | Type::Vector(scalar, _) | Type::Matrix { scalar, .. } => {
            Some(scalar)
        }
        _ => None,
    }
}

fn flatten(ty: &Type, constant: &Constant) -> Option<Lanes> {
    match *ty {
        Type::Scalar(scalar) => constant.literal(scalar).map(one),
        Type::Vector(scalar, lanes) => {
            (0..u32::from(lanes)).map(|lane| constant.part(ty, lane).literal(scalar)).collect()
        }
        Type::Matrix { scalar, columns, rows } => {
            let mut elements = Lanes::new();
            for column in 0..u32::from(columns) {
                elements.extend(flatten(&Type::Vector(scalar, rows), &constant.part(ty, column))?);
            }
            Some(elements)
        }
        _ => None,
    }
}

fn assemble(ty: &Type, lanes: &mut dyn Iterator<Item = Literal>) -> Option<Constant> {
    if let Type::Scalar(_) = ty {
        return lanes.next().map(Constant::Scalar);
    }
    let parts = (0..ty.part_count()).map(|index| assemble(&ty.part(index)?.0, lanes));
    parts.collect::<Option<_>>().map(Constant::Composite)
}

/// A three-lane vector takes the room of four, so zeros follow the bytes of `from`.
fn bitcast(from: &[Literal], to: Scalar) -> Lanes {
    let mut bytes = [0; 32];
    let source = from
        .iter()
        .flat_map(|lane| lane.bits.to_le_bytes().into_iter().take(lane.scalar.size() as usize));
    bytes.iter_mut().zip(source).for_each(|(slot, byte)| *slot = byte);
    let lanes = bytes.chunks(to.size() as usize).take(4);
    lanes.map(|bytes| Literal::from_bytes(to, bytes)).collect()
}

/// As at run time, the products of halves are summed as floats and rounded once.
fn dot(pairs: impl Iterator<Item = (Literal, Literal)>) -> Option<Literal> {
    let mut pairs = pairs.peekable();
    let scalar = pairs.peek()?.0.scalar;
    let wide = if scalar.is_float() { Scalar::F32 } else { scalar };
    let products = pairs.map(|(a, b)| binary(BinaryOp::Mul, a.convert(wide), b.convert(wide)));
    let sum = products.reduce(|sum, product| binary(BinaryOp::Add, sum?, product?))??;
    Some(sum.convert(scalar))
}

/// A vector is a row on the left, and a column on the right.
fn product(left: &Type, a: &[Literal], b: &[Literal]) -> Option<Lanes> {
    let rows = match *left {
        Type::Matrix { rows, .. } => usize::from(rows),
        _ => 1,
    };
    let row = |row: usize| a[row..].iter().step_by(rows).copied();
    let cells = b.chunks(a.len() / rows).flat_map(|column| (0..rows).map(move |r| (r, column)));
    cells.map(|(r, column)| dot(row(r).zip(column.iter().copied()))).collect()
}

impl Literal {
    /// Reads a little-endian value from the start of `bytes`.
    pub fn from_bytes(scalar: Scalar, bytes: &[u8]) -> Self {
        let bytes = bytes.iter().take(scalar.size() as usize).rev();
        Self::from_bits(scalar, bytes.fold(0, |bits, &byte| bits << 8 | u64::from(byte)))
    }
}
