//! Gives each type that the target lacks its stand-in, and rewrites the operations that remain on it.

use rustc_hash::FxHashMap;

use super::helpers::Helpers;
use super::pairs::{self, Pair};
use super::{holds, is_native, rounding, stand_in, widened};
use crate::contract::Target;
use crate::ir::Scalar::{self, BF16, F16, F32, U32};
use crate::ir::{
    BinaryOp, Builder, Constant, Definitions, Function, GlobalKind, Literal, Op, Program,
};
use crate::ir::{Rewrite, Type, Value, any_op};
use crate::problem::{Problem, Result};

pub(super) fn run(program: &mut Program, target: &Target) -> Result<()> {
    let mut pass =
        Representation { target, helpers: Helpers::new(program), types: FxHashMap::default() };
    for global in &mut program.globals {
        if let (true, GlobalKind::Constant(value)) = (pass.lacks(&global.ty), &mut global.kind) {
            *value = pass.constant(value);
        }
        pass.replace(&mut global.ty);
    }
    for function in program.all_functions_mut() {
        pass.function(function)?;
    }
    pass.helpers.install(program);
    Ok(())
}

struct Representation<'a> {
    target: &'a Target,
    helpers: Helpers,
    /// The stand-ins made so far.
    types: FxHashMap<Type, Type>,
}

impl Representation<'_> {
    fn lacks(&self, ty: &Type) -> bool {
        holds(ty, &|scalar| !is_native(scalar, self.target))
    }

    /// Whether it is a scalar or vector that is held as pairs of words.
    fn is_split(&self, ty: &Type) -> bool {
        !self.target.int64 && ty.lanes().is_some_and(|(scalar, _)| scalar.size() == 8)
    }

    /// The scalar that holds a value of up to 32 bits, or a native one.
    fn held(&self, scalar: Scalar) -> Scalar {
        if is_native(scalar, self.target) { scalar } else { widened(scalar) }
    }

    /// Tells whether the type changed.
    fn replace(&mut self, ty: &mut Type) -> bool {
        let lacking = self.lacks(ty);
        if lacking {
            let make = |ty: &Type| stand_in(ty, &|scalar| !is_native(scalar, self.target));
            *ty = self.types.entry(ty.clone()).or_insert_with_key(make).clone();
        }
        lacking
    }

    fn constant(&self, constant: &Constant) -> Constant {
        match *constant {
            Constant::Scalar(literal) if self.is_split(&Type::Scalar(literal.scalar)) => {
                let word =
                    |shift: u32| Constant::Scalar(Literal::u32((literal.bits >> shift) as u32));
                Constant::Composite([word(0), word(32)].into())
            }
            Constant::Scalar(literal) => {
                Constant::Scalar(literal.convert(self.held(literal.scalar)))
            }
            Constant::Composite(ref parts) => {
                Constant::Composite(parts.iter().map(|part| self.constant(part)).collect())
            }
            _ => constant.clone(),
        }
    }

    fn function(&mut self, function: &mut Function) -> Result<()> {
        let declared: Vec<Type> = function.values.iter().map(|info| info.ty.clone()).collect();
        let values = function.values.iter_mut().map(|info| &mut info.ty);
        let locals = function.locals.iter_mut().map(|local| &mut local.ty);
        let types = values.chain(locals).chain(&mut function.result);
        if types.map(|ty| self.replace(ty)).filter(|&changed| changed).count() == 0 {
            return Ok(());
        }
        let is_half = |ty: &Type| ty.lanes().is_some_and(|(scalar, _)| scalar == F16);
        let stores_halves = !self.target.float16
            && any_op(
                &function.body,
                |op| matches!(op, Op::Bitcast(from) if is_half(&declared[from.index()])),
            );
        let definitions = stores_halves.then(|| Definitions::of(function));
        function.rewrite_ops(|b, op, result| {
            let was = |value: Value| &declared[value.index()];
            if let (Some(definitions), &Op::Bitcast(halves)) = (&definitions, op)
                && is_half(was(halves))
                && let Some(bits) = copied_bits(b, definitions, halves)
            {
                return Ok(Rewrite::Replace(bits));
            }
            if let Op::Update(update) = op
                && update.operands.iter().any(|&operand| self.is_split(was(operand)))
            {
                let feature = "64-bit atomics on an adapter without 64-bit integers";
                return Err(Problem::unsupported(b.span, feature));
            }
            let replacement = result.and_then(|result| self.operation(b, op, result, was));
            Ok(replacement.map_or(Rewrite::Keep, Rewrite::Replace))
        })
    }

    /// `was` gives the type that a value had; the builder knows only its stand-in.
    fn operation<'t>(
        &mut self,
        b: &mut Builder,
        op: &Op,
        result: Value,
        was: impl Fn(Value) -> &'t Type,
    ) -> Option<Value> {
        let (to, ty) = (was(result), b.ty(result).clone());
        // Only these are split into lanes: to the builder, a single pair looks like two.
        let lanes_of = |b: &mut Builder, value: Value| match was(value) {
            Type::Vector(..) => b.parts(value),
            _ => vec![value; to.lanes().map_or(1, |(_, lanes)| lanes.into())],
        };
        let lanes = match *op {
            Op::Const(ref constant) if self.lacks(to) => {
                return Some(b.constant(ty, self.constant(constant)));
            }
            Op::Bitcast(value) if self.lacks(to) || self.lacks(was(value)) => {
                return Some(self.bitcast(b, value, was(value).lanes()?.0, to.lanes()?.0));
            }
            Op::Convert(value) if self.is_split(to) || self.is_split(was(value)) => {
                let scalars = [was(value).lanes()?.0, to.lanes()?.0];
                let lanes = lanes_of(b, value).into_iter();
                lanes.map(|lane| self.convert_split(b, lane, scalars)).collect()
            }
            Op::Convert(value) if self.lacks(to) || self.lacks(was(value)) => {
                return Some(self.convert(b, value, [was(value).lanes()?.0, to.lanes()?.0]));
            }
            Op::Unary(op, value) if self.is_split(to) => {
                lanes_of(b, value).into_iter().map(|lane| pairs::unary(b, op, lane)).collect()
            }
            Op::Binary(op, left, right) if self.is_split(was(left)) => {
                let signed = was(left).lanes()?.0.is_signed();
                let operands = lanes_of(b, left).into_iter().zip(lanes_of(b, right));
                operands
                    .map(|(x, y)| pairs::binary(b, &mut self.helpers, op, signed, [x, y]))
                    .collect()
            }
            Op::Select { condition, then, otherwise } if self.is_split(to) => {
                let [condition, then, otherwise] =
                    [condition, then, otherwise].map(|value| lanes_of(b, value));
                (0..then.len()).map(|i| b.select(condition[i], then[i], otherwise[i])).collect()
            }
            Op::Splat(value) if self.is_split(to) => lanes_of(b, value),
            Op::Swizzle(value, pattern) if self.is_split(to) => {
                let picked = pattern.iter().take(to.part_count() as usize);
                picked.map(|&lane| b.extract(value, lane.into())).collect()
            }
            _ => return None,
        };
        Some(if let [only] = lanes[..] { only } else { b.compose(ty, lanes) })
    }

    /// Between integers, of which one or both are held as a pair.
    fn convert_split(&mut self, b: &mut Builder, value: Value, [from, to]: [Scalar; 2]) -> Value {
        match (from.size(), to.size()) {
            (8, 8) => value,
            (8, _) => {
                let low = b.extract(value, 0);
                self.convert(b, low, [U32, to])
            }
            _ => {
                let word = b.convert(value, widened(from));
                Pair::extend(b, word).pack(b)
            }
        }
    }

    fn convert(&mut self, b: &mut Builder, value: Value, [from, to]: [Scalar; 2]) -> Value {
        let value = b.convert(value, self.held(to));
        let fits = match (from.is_signed(), to.is_signed()) {
            (true, false) => false,
            (false, true) => from.size() < to.size(),
            _ => from.size() <= to.size(),
        };
        let spare = 32_u32.saturating_sub(8 * to.size());
        match to {
            _ if is_native(to, self.target) => value,
            F16 => self.helpers.call(b, "round_to_half", [value], |b, [x]| rounding::to_half(b, x)),
            BF16 => {
                self.helpers.call(b, "round_to_bfloat", [value], |b, [x]| rounding::to_bfloat(b, x))
            }
            _ if fits => value,
            _ if to.is_signed() => {
                let raised = b.binary_with(BinaryOp::Shl, value, spare);
                b.binary_with(BinaryOp::Shr, raised, spare)
            }
            _ => b.binary_with(BinaryOp::And, value, u32::MAX >> spare),
        }
    }

    /// Between `ushort` and a 16-bit float.
    fn bitcast(&self, b: &mut Builder, value: Value, from: Scalar, to: Scalar) -> Value {
        let wide = b.convert(value, if from.is_float() { F32 } else { U32 });
        let cast = match (from, to) {
            (F16, _) => rounding::half_bits(b, wide),
            (BF16, _) => rounding::bfloat_bits(b, wide),
            (_, F16) => rounding::half_from_bits(b, wide),
            _ => rounding::bfloat_from_bits(b, wide),
        };
        b.convert(cast, self.held(to))
    }
}

/// The `ushort`s that `halves` were cast from, if they have only been moved since. A copy then
/// needs no conversion to `float` and back, which would also change a signalling NaN.
fn copied_bits(b: &mut Builder, definitions: &Definitions, halves: Value) -> Option<Value> {
    let source = |mut lane: u32| {
        let mut value = halves;
        loop {
            (value, lane) = match *definitions.op(value)? {
                Op::Bitcast(bits) => return Some((bits, lane)),
                Op::Compose(ref lanes) => (lanes[lane as usize], 0),
                Op::Splat(only) => (only, 0),
                Op::Swizzle(vector, pattern) => (vector, pattern[lane as usize].into()),
                Op::Extract(vector, index) if b.ty(vector).lanes().is_some() => (vector, index),
                _ => return None,
            };
        }
    };
    let sources = (0..b.lanes(halves).1.into()).map(source).collect::<Option<Vec<_>>>()?;
    let lanes: Vec<_> = sources.into_iter().map(|(bits, lane)| b.extract(bits, lane)).collect();
    Some(b.vector(&lanes))
}
