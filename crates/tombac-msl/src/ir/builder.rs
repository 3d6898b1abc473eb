//! Builds IR, and rewrites a function statement by statement.
//!
//! The builder folds nothing: passes emit plain code and leave tidying to the simplifier.

use std::mem;

use rustc_hash::FxHashMap;

use super::{
    BinaryOp, Block, Case, Constant, Function, GlobalId, Literal, LocalId, Op, Place, Scalar, Stmt,
    StmtKind, Type, UnaryOp, Value, for_each_stmt_mut,
};
use crate::contract::Parameter;
use crate::problem::Result;
use crate::source::Span;
use crate::symbol::Symbol;

/// What [`Function::rewrite_ops`] does with an operation, after whatever was built for it.
pub(crate) enum Rewrite {
    Keep,
    /// Its result is this value instead.
    Replace(Value),
    /// Drops it. Its result, if it has one, becomes zero.
    Remove,
}

impl Function {
    /// Builds statements that use this function's values, without placing them.
    pub fn build<T>(&mut self, fill: impl FnOnce(&mut Builder) -> T) -> (Block, T) {
        let mut builder = Builder::new(self);
        let result = fill(&mut builder);
        (builder.finish(), result)
    }

    /// Builds statements at the start of the body, where their values are visible everywhere.
    pub fn prepend<T>(&mut self, fill: impl FnOnce(&mut Builder) -> T) -> T {
        let (block, result) = self.build(fill);
        self.body.splice(0..0, block);
        result
    }

    /// Replaces each statement by what `visit` builds: it must push those that it keeps. Nested
    /// blocks are rewritten before the statement that holds them.
    pub fn rewrite(
        &mut self,
        mut visit: impl FnMut(&mut Builder, StmtKind) -> Result<()>,
    ) -> Result<()> {
        let body = mem::take(&mut self.body);
        let mut builder = Builder::new(self);
        builder.rewrite(body, &mut visit)?;
        self.body = builder.finish();
        Ok(())
    }

    /// Offers each operation, in order and with its result, to `visit`. Old values keep their
    /// numbers, so that a [`Definitions`](super::Definitions) taken before stays true.
    pub fn rewrite_ops(
        &mut self,
        mut visit: impl FnMut(&mut Builder, &Op, Option<Value>) -> Result<Rewrite>,
    ) -> Result<()> {
        let mut body = mem::take(&mut self.body);
        let outcome = Builder::new(self).rewrite_ops(&mut body, &mut visit);
        self.body = body;
        outcome
    }

    /// Builds statements before each return, and at the end of the body.
    pub fn before_each_exit(&mut self, mut fill: impl FnMut(&mut Builder)) -> Result<()> {
        if !self.body.last().is_some_and(|last| last.kind.is_jump()) && self.result.is_none() {
            self.body.push(Stmt { kind: StmtKind::Return(None), span: Span::NONE });
        }
        self.rewrite(|builder, kind| {
            if matches!(kind, StmtKind::Return(_)) {
                fill(builder);
            }
            builder.push(kind);
            Ok(())
        })
    }
}

/// Appends statements to a block of a function.
pub(crate) struct Builder<'f> {
    pub function: &'f mut Function,
    /// Given to new statements. While rewriting, that of the statement at hand.
    pub span: Span,
    block: Block,
}

impl<'f> Builder<'f> {
    pub fn new(function: &'f mut Function) -> Self {
        Self { function, span: Span::NONE, block: Vec::new() }
    }

    pub fn finish(self) -> Block {
        self.block
    }

    /// Appends what `visit` builds for each statement of `block`, as [`Function::rewrite`] does.
    pub fn rewrite(
        &mut self,
        block: Block,
        visit: &mut impl FnMut(&mut Builder, StmtKind) -> Result<()>,
    ) -> Result<()> {
        self.block.reserve(block.len());
        for Stmt { mut kind, span } in block {
            let mut outcome = Ok(());
            kind.for_each_block_mut(|nested| {
                if outcome.is_ok() {
                    let old = mem::take(nested);
                    (*nested, outcome) = self.nested(|builder| builder.rewrite(old, visit));
                }
            });
            outcome?;
            self.span = span;
            visit(self, kind)?;
        }
        Ok(())
    }

    /// Works in place up to the first statement that is added or dropped, as most blocks have none.
    fn rewrite_ops(
        &mut self,
        block: &mut Block,
        visit: &mut impl FnMut(&mut Builder, &Op, Option<Value>) -> Result<Rewrite>,
    ) -> Result<()> {
        for place in 0..block.len() {
            let is_kept = self.rewrite_op(&mut block[place], visit)?;
            if is_kept && self.block.is_empty() {
                continue;
            }
            let mut rest = block.drain(place..);
            self.block.extend(rest.next().filter(|_| is_kept));
            self.block.reserve(rest.len());
            for mut stmt in rest {
                if self.rewrite_op(&mut stmt, visit)? {
                    self.block.push(stmt);
                }
            }
            block.append(&mut self.block);
            break;
        }
        Ok(())
    }

    /// Builds what comes before `stmt`, and tells whether that stays.
    fn rewrite_op(
        &mut self,
        stmt: &mut Stmt,
        visit: &mut impl FnMut(&mut Builder, &Op, Option<Value>) -> Result<Rewrite>,
    ) -> Result<bool> {
        self.span = stmt.span;
        let mut outcome = Ok(true);
        match &mut stmt.kind {
            StmtKind::Let(value, op) => match visit(self, op, Some(*value))? {
                Rewrite::Keep => {}
                Rewrite::Replace(new) => *op = Op::Copy(new),
                Rewrite::Remove => *op = Op::Const(Constant::Zero),
            },
            StmtKind::Do(op) => outcome = Ok(matches!(visit(self, op, None)?, Rewrite::Keep)),
            kind => kind.for_each_block_mut(|nested| {
                if outcome.is_ok() {
                    outcome = self.nested(|b| b.rewrite_ops(nested, visit)).1.map(|()| true);
                }
            }),
        }
        outcome
    }

    pub fn ty(&self, value: Value) -> &Type {
        self.function.ty(value)
    }

    /// The scalar and lane count of a value that is a scalar or a vector.
    pub fn lanes(&self, value: Value) -> (Scalar, u8) {
        self.ty(value).lanes().expect("the operand is a scalar or a vector")
    }

    pub fn push(&mut self, kind: StmtKind) {
        self.block.push(Stmt { kind, span: self.span });
    }

    pub fn append(&mut self, block: Block) {
        self.block.extend(block);
    }

    /// Appends a copy of `block` that defines values of its own. `names` maps each old value to its
    /// copy, and gains those of the block. Other values are used as they are.
    pub fn append_copy(&mut self, block: &[Stmt], names: &mut FxHashMap<Value, Value>) {
        let mut copy = block.to_vec();
        // Definitions come first, since a loop uses a value that is defined inside it.
        for_each_stmt_mut(&mut copy, &mut |stmt| {
            if let StmtKind::Let(value, _) = &mut stmt.kind {
                let old = mem::replace(value, Value(self.function.values.len() as u32));
                self.function.values.push(self.function.values[old.index()].clone());
                names.insert(old, *value);
            }
        });
        for_each_stmt_mut(&mut copy, &mut |stmt| {
            stmt.kind.for_each_operand_mut(|value| *value = *names.get(value).unwrap_or(value));
        });
        self.append(copy);
    }

    /// Defines a value that already has a number.
    pub fn define(&mut self, value: Value, op: Op) {
        self.push(StmtKind::Let(value, op));
    }

    /// Defines a new value.
    pub fn value(&mut self, ty: Type, op: Op) -> Value {
        let value = self.function.add_value(ty);
        self.define(value, op);
        value
    }

    /// Runs an operation that yields nothing.
    pub fn effect(&mut self, op: Op) {
        self.push(StmtKind::Do(op));
    }

    /// Builds a block apart from the current one.
    pub fn nested<T>(&mut self, fill: impl FnOnce(&mut Self) -> T) -> (Block, T) {
        let outer = mem::take(&mut self.block);
        let result = fill(self);
        (mem::replace(&mut self.block, outer), result)
    }

    pub fn when(&mut self, condition: Value, then: impl FnOnce(&mut Self)) {
        self.branch(condition, then, |_| {});
    }

    pub fn branch(
        &mut self,
        condition: Value,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let (then, otherwise) = (self.nested(then).0, self.nested(otherwise).0);
        self.push(StmtKind::If { condition, then, otherwise });
    }

    /// `condition ? then : otherwise`, running only one side.
    pub fn choose(
        &mut self,
        condition: Value,
        ty: Type,
        then: impl FnOnce(&mut Self) -> Value,
        otherwise: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let result = self.function.add_local(None, ty);
        self.branch(condition, |b| b.set_with(result, then), |b| b.set_with(result, otherwise));
        self.get(result)
    }

    /// A loop that `body` must break out of.
    pub fn repeat(&mut self, body: impl FnOnce(&mut Self)) {
        let body = self.nested(body).0;
        self.push(StmtKind::Loop { body, continuing: Vec::new(), break_if: None });
    }

    /// A block that a `break` leaves.
    pub fn breakable(&mut self, body: impl FnOnce(&mut Self)) {
        let selector = self.u32(0);
        let cases = vec![Case { value: None, body: self.nested(body).0 }];
        self.push(StmtKind::Switch { selector, cases });
    }

    /// `for (uint i = 0; i < count; i++) body(i)`.
    pub fn count_to(&mut self, count: Value, body: impl FnOnce(&mut Self, Value)) {
        let counter = self.local("i", Type::U32);
        self.set_with(counter, |b| b.u32(0));
        let (body, ()) = self.nested(|b| {
            let index = b.get(counter);
            let done = b.binary(BinaryOp::Ge, index, count);
            b.when(done, |b| b.push(StmtKind::Break));
            body(b, index);
        });
        let (continuing, ()) = self.nested(|b| {
            let index = b.get(counter);
            b.set_with(counter, |b| b.binary_with(BinaryOp::Add, index, 1));
        });
        self.push(StmtKind::Loop { body, continuing, break_if: None });
    }

    /// A new local, for [`get`](Self::get) and [`set`](Self::set).
    pub fn local(&mut self, name: &str, ty: Type) -> LocalId {
        self.function.add_local(Some(Symbol::new(name)), ty)
    }

    pub fn get(&mut self, local: LocalId) -> Value {
        let ty = self.function.locals[local.index()].ty.clone();
        self.read(Place::local(local), ty)
    }

    pub fn set(&mut self, local: LocalId, value: Value) {
        self.write(Place::local(local), value);
    }

    pub fn set_with(&mut self, local: LocalId, value: impl FnOnce(&mut Self) -> Value) {
        let value = value(self);
        self.set(local, value);
    }

    pub fn read(&mut self, place: Place, ty: Type) -> Value {
        self.value(ty, Op::Read(place))
    }

    pub fn write(&mut self, place: Place, value: Value) {
        self.effect(Op::Write(place, value));
    }

    pub fn constant(&mut self, ty: Type, constant: Constant) -> Value {
        self.value(ty, Op::Const(constant))
    }

    pub fn zero(&mut self, ty: Type) -> Value {
        self.constant(ty, Constant::Zero)
    }

    pub fn literal(&mut self, literal: Literal) -> Value {
        self.constant(Type::Scalar(literal.scalar), Constant::Scalar(literal))
    }

    /// A literal in each of `lanes` lanes.
    pub fn literals(&mut self, literal: Literal, lanes: u8) -> Value {
        let scalar = self.literal(literal);
        self.splat(scalar, lanes)
    }

    pub fn bool(&mut self, value: bool) -> Value {
        self.literal(Literal::bool(value))
    }

    pub fn u32(&mut self, value: u32) -> Value {
        self.literal(Literal::u32(value))
    }

    pub fn i32(&mut self, value: i32) -> Value {
        self.literal(Literal::i32(value))
    }

    pub fn f32(&mut self, value: f32) -> Value {
        self.literal(Literal::f32(value))
    }

    pub fn parameter(&mut self, parameter: Parameter) -> Value {
        self.value(Type::U32, Op::Parameter(parameter))
    }

    pub fn unary(&mut self, op: UnaryOp, operand: Value) -> Value {
        self.value(self.ty(operand).clone(), Op::Unary(op, operand))
    }

    pub fn not(&mut self, operand: Value) -> Value {
        self.unary(UnaryOp::Not, operand)
    }

    pub fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        let ty = match self.ty(left) {
            Type::Vector(_, lanes) if op.is_comparison() => Type::Vector(Scalar::Bool, *lanes),
            _ if op.is_comparison() => Type::BOOL,
            ty => ty.clone(),
        };
        self.value(ty, Op::Binary(op, left, right))
    }

    /// With a number on the right, in the type and lanes that `op` needs there.
    pub fn binary_with(&mut self, op: BinaryOp, left: Value, right: impl Into<i128>) -> Value {
        let (scalar, lanes) = self.lanes(left);
        let scalar = if matches!(op, BinaryOp::Shl | BinaryOp::Shr) { Scalar::U32 } else { scalar };
        let right = self.literals(Literal::from_int(scalar, right.into()), lanes);
        self.binary(op, left, right)
    }

    pub fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        self.value(self.ty(then).clone(), Op::Select { condition, then, otherwise })
    }

    /// A function whose result has the type of its first operand.
    pub fn math(&mut self, function: naga::MathFunction, operands: &[Value]) -> Value {
        self.value(self.ty(operands[0]).clone(), Op::Math(function, operands.into()))
    }

    /// Whether all lanes are true; takes a scalar too.
    pub fn all(&mut self, lanes: Value) -> Value {
        if self.lanes(lanes).1 == 1 { lanes } else { self.value(Type::BOOL, Op::All(lanes)) }
    }

    /// Whether any lane is true; takes a scalar too.
    pub fn any(&mut self, lanes: Value) -> Value {
        if self.lanes(lanes).1 == 1 { lanes } else { self.value(Type::BOOL, Op::Any(lanes)) }
    }

    /// Converts each lane, unless it has that scalar already.
    pub fn convert(&mut self, value: Value, to: Scalar) -> Value {
        match self.lanes(value) {
            (from, _) if from == to => value,
            (_, lanes) => self.value(Type::with_lanes(to, lanes), Op::Convert(value)),
        }
    }

    pub fn bitcast(&mut self, value: Value, to: Type) -> Value {
        if *self.ty(value) == to { value } else { self.value(to, Op::Bitcast(value)) }
    }

    pub fn compose(&mut self, ty: Type, parts: Vec<Value>) -> Value {
        self.value(ty, Op::Compose(parts.into()))
    }

    /// A vector of scalars, or the one scalar itself.
    pub fn vector(&mut self, lanes: &[Value]) -> Value {
        match *lanes {
            [only] => only,
            _ => {
                let ty = Type::Vector(self.lanes(lanes[0]).0, lanes.len() as u8);
                self.value(ty, Op::Compose(lanes.into()))
            }
        }
    }

    /// A scalar in each of `lanes` lanes, which may be one.
    pub fn splat(&mut self, scalar: Value, lanes: u8) -> Value {
        match lanes {
            1 => scalar,
            _ => self.value(Type::Vector(self.lanes(scalar).0, lanes), Op::Splat(scalar)),
        }
    }

    /// A lane, column, element or member. A scalar is its own lane.
    pub fn extract(&mut self, whole: Value, index: u32) -> Value {
        match self.ty(whole).part(index) {
            Some((ty, _)) => self.value(ty, Op::Extract(whole, index)),
            None => whole,
        }
    }

    /// Every lane, column, element or member; for a scalar, itself.
    pub fn parts(&mut self, whole: Value) -> Vec<Value> {
        (0..self.ty(whole).part_count().max(1)).map(|index| self.extract(whole, index)).collect()
    }

    /// One to four lanes of a vector.
    pub fn swizzle(&mut self, vector: Value, lanes: &[u8]) -> Value {
        if let [only] = *lanes {
            return self.extract(vector, only.into());
        }
        let mut pattern = [0; 4];
        pattern[..lanes.len()].copy_from_slice(lanes);
        let ty = Type::Vector(self.lanes(vector).0, lanes.len() as u8);
        self.value(ty, Op::Swizzle(vector, pattern))
    }

    pub fn global_address(&mut self, global: GlobalId) -> Value {
        self.value(Type::Pointer, Op::Global(global))
    }

    pub fn offset(&mut self, pointer: Value, bytes: i32) -> Value {
        if bytes == 0 { pointer } else { self.value(Type::Pointer, Op::Offset(pointer, bytes)) }
    }

    pub fn index(&mut self, base: Value, index: Value, stride: u32) -> Value {
        self.value(Type::Pointer, Op::Index { base, index, stride })
    }

    pub fn load(&mut self, pointer: Value, ty: Type, align: u32) -> Value {
        self.value(ty, Op::Load { pointer, align })
    }

    pub fn store(&mut self, pointer: Value, value: Value, align: u32) {
        self.effect(Op::Store { pointer, value, align });
    }
}
