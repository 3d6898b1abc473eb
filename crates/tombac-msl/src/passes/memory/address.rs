//! Addresses as sums: a root, a constant, and indices times strides.

use smallvec::SmallVec;

use crate::ir::{
    BinaryOp, Builder, Constant, Function, Op, Root, Scalar, Step, Type, Value, for_each_op,
};
use crate::passes::scatter::align_at;

/// An `int` or `uint`, and the bytes that each of its units stands for.
pub(super) type Term = (Value, u32);

#[derive(Clone, Debug)]
pub(in crate::passes) struct Address {
    pub root: Root,
    pub constant: i32,
    pub terms: SmallVec<[Term; 2]>,
}

/// The address of each value that is a chain of offsets from a root.
pub(in crate::passes) struct Addresses(Vec<Option<Address>>);

/// What is known about an integer.
#[derive(Clone, Copy)]
enum Integer {
    Constant(u32),
    /// `value * scale + bias`.
    Linear {
        value: Value,
        scale: u32,
        bias: u32,
    },
}

impl Addresses {
    /// The constant of each address is that of the member or element that is indexed.
    pub fn of(function: &Function) -> Self {
        Self::with(function, |_| None)
    }

    /// Also takes indices apart, which shows more about alignment: `4 * i + 1`.
    pub(super) fn with_indices_of(function: &Function) -> Self {
        let mut integers: Vec<Option<Integer>> = vec![None; function.values.len()];
        for_each_op(&function.body, &mut |op, result, _| {
            if let Some(result) = result.filter(|&value| is_word(function.ty(value))) {
                integers[result.index()] = integer(function, op, &integers);
            }
        });
        Self::with(function, |value| integers[value.index()])
    }

    fn with(function: &Function, integer: impl Fn(Value) -> Option<Integer>) -> Self {
        let mut addresses: Vec<Option<Address>> = vec![None; function.values.len()];
        let start = |root| Address { root, constant: 0, terms: SmallVec::new() };
        for_each_op(&function.body, &mut |op, result, _| {
            let Some(result) = result else { return };
            let moved = |base: Value, bytes: i32| {
                let base: &Address = addresses[base.index()].as_ref()?;
                Some(Address { constant: base.constant.wrapping_add(bytes), ..base.clone() })
            };
            addresses[result.index()] = match *op {
                Op::Local(local) => Some(start(Root::Local(local))),
                Op::Global(global) => Some(start(Root::Global(global))),
                Op::Resource(resource) => Some(start(Root::Resource(resource))),
                Op::Copy(base) => moved(base, 0),
                Op::Offset(base, bytes) => moved(base, bytes),
                Op::Index { base, index, stride } => match integer(index) {
                    Some(Integer::Constant(index)) => {
                        moved(base, index.wrapping_mul(stride) as i32)
                    }
                    Some(Integer::Linear { value, scale, bias }) => {
                        moved(base, bias.wrapping_mul(stride) as i32)
                            .map(|address| address.plus(value, scale.wrapping_mul(stride)))
                    }
                    None => moved(base, 0).map(|address| address.plus(index, stride)),
                },
                _ => return,
            };
        });
        Self(addresses)
    }

    pub fn get(&self, value: Value) -> Option<&Address> {
        self.0.get(value.index())?.as_ref()
    }
}

fn is_word(ty: &Type) -> bool {
    matches!(ty, Type::Scalar(Scalar::I32 | Scalar::U32))
}

fn integer(function: &Function, op: &Op, integers: &[Option<Integer>]) -> Option<Integer> {
    let of = |value: Value| {
        integers[value.index()].unwrap_or(Integer::Linear { value, scale: 1, bias: 0 })
    };
    match *op {
        Op::Const(Constant::Scalar(literal)) => Some(Integer::Constant(literal.bits as u32)),
        Op::Copy(a) | Op::Convert(a) if is_word(function.ty(a)) => Some(of(a)),
        Op::Binary(op, left, right) => {
            let (Integer::Linear { value, scale, bias }, Integer::Constant(n)) =
                (of(left), of(right))
            else {
                return None;
            };
            let (factor, addend) = match op {
                BinaryOp::Add => (1, n),
                BinaryOp::Sub => (1, n.wrapping_neg()),
                BinaryOp::Mul => (n, 0),
                BinaryOp::Shl => (1 << (n % 32), 0),
                _ => return None,
            };
            // Large numbers stay where they are, so that nothing wraps that didn't before.
            let scale = scale.checked_mul(factor).filter(|&scale| scale < 1 << 16)?;
            let bias = bias.wrapping_mul(factor).wrapping_add(addend);
            ((bias as i32).unsigned_abs() < 1 << 16).then_some(Integer::Linear {
                value,
                scale,
                bias,
            })
        }
        _ => None,
    }
}

impl Address {
    fn plus(mut self, index: Value, stride: u32) -> Self {
        if stride != 0 {
            self.terms.push((index, stride));
        }
        self
    }
}

/// A byte of a variable: an aligned sum, and then some bytes more.
#[derive(Clone, Debug)]
pub(super) struct Position {
    constant: i32,
    terms: SmallVec<[Term; 2]>,
    /// Divides the sum of the constant and the terms.
    align: u32,
    extra: u32,
}

impl Position {
    /// More than any type needs.
    const MAX_ALIGN: u32 = 64;

    /// `align` is what the source promises. What the sum itself shows comes first.
    pub fn new(constant: i32, terms: &[Term], align: u32) -> Self {
        let shown = terms.iter().fold(Self::MAX_ALIGN, |shown, term| align_at(shown, term.1));
        let extra = if shown >= align { constant as u32 % shown } else { 0 };
        let constant = constant.wrapping_sub(extra as i32);
        Self { constant, terms: terms.into(), align: shown.max(align), extra }
    }

    pub fn align(&self) -> u32 {
        align_at(self.align, self.extra)
    }

    pub fn is_start(&self) -> bool {
        self.terms.is_empty() && self.constant == 0 && self.extra == 0
    }

    pub fn plus(&self, bytes: u32) -> Self {
        Self { extra: self.extra + bytes, ..self.clone() }
    }

    /// The same byte, where it has been found to be a multiple of `align`.
    pub fn aligned_to(&self, align: u32) -> Self {
        let constant = self.constant.wrapping_add(self.extra as i32);
        Self { constant, terms: self.terms.clone(), align, extra: 0 }
    }

    /// The largest that its [`remainder`](Self::remainder) can be.
    pub fn largest_remainder(&self, size: u32) -> u32 {
        let known = self.align.min(size);
        size - known + self.extra % known
    }

    pub fn plus_term(&self, index: Value, stride: u32) -> Self {
        let mut terms = self.terms.clone();
        terms.push((index, stride));
        Self::new(
            self.constant.wrapping_add(self.extra as i32),
            &terms,
            align_at(self.align(), stride),
        )
    }

    /// Which unit of `size` bytes, a power of two, it lies in.
    pub fn quotient(&self, b: &mut Builder, size: u32) -> Step {
        let (constant, extra) = match self.align >= size {
            true => (self.constant, self.extra),
            false => (self.constant.wrapping_add(self.extra as i32), 0),
        };
        let shift = size.trailing_zeros();
        let fixed = ((constant >> shift) as u32).wrapping_add(extra >> shift);
        let whole = self.terms.iter().filter(|term| term.1 % size == 0);
        let mut terms: SmallVec<[Term; 3]> = whole.map(|&(index, by)| (index, by / size)).collect();
        if let Some(bytes) = self.unaligned(b, size, constant as u32) {
            // The shift is signed, since other terms may make up for a negative one.
            let bytes = b.convert(bytes, Scalar::I32);
            terms.insert(0, (b.binary_with(BinaryOp::Shr, bytes, shift), 1));
        }
        sum(b, terms, fixed).map_or(Step::Fixed(fixed), Step::Dynamic)
    }

    /// Its distance from the start of the unit of `size` bytes that it lies in.
    pub fn remainder(&self, b: &mut Builder, size: u32) -> Step {
        if self.align >= size {
            return Step::Fixed(self.extra % size);
        }
        let constant = (self.constant as u32).wrapping_add(self.extra);
        match self.unaligned(b, size, constant) {
            Some(bytes) => Step::Dynamic(b.binary_with(BinaryOp::And, bytes, size - 1)),
            None => Step::Fixed(constant % size),
        }
    }

    fn unaligned(&self, b: &mut Builder, size: u32, constant: u32) -> Option<Value> {
        sum(b, self.terms.iter().copied().filter(|term| term.1 % size != 0), constant % size)
    }
}

/// The sum as a `uint`, or `None` if there are no terms.
pub(in crate::passes) fn sum(
    b: &mut Builder,
    terms: impl IntoIterator<Item = Term>,
    constant: u32,
) -> Option<Value> {
    let mut total = None;
    for (index, scale) in terms {
        let index = b.convert(index, Scalar::U32);
        let term = if scale == 1 { index } else { b.binary_with(BinaryOp::Mul, index, scale) };
        total = Some(total.map_or(term, |total| b.binary(BinaryOp::Add, total, term)));
    }
    total.map(|total| match constant as i32 {
        0 => total,
        ..0 => b.binary_with(BinaryOp::Sub, total, constant.wrapping_neg()),
        _ => b.binary_with(BinaryOp::Add, total, constant),
    })
}
