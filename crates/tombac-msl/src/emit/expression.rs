//! Operations: values, memory, calls and barriers.

use naga::{Barrier, Expression, PredeclaredType, Statement, SwizzleComponent};

use super::function::{Expr, FunctionEmitter};
use super::{internal_error, types};
use crate::contract::SubgroupBarrier;
use crate::interface::Stage;
use crate::ir::{
    AtomicFunction, BarrierScope, Constant, FunctionId, GlobalId, Op, Place, Step, Type, UpdateOp,
    Value, Variable,
};
use crate::problem::{Problem, Result};

pub(super) fn component(lane: u8) -> SwizzleComponent {
    SwizzleComponent::XYZW[usize::from(lane & 3)]
}

impl FunctionEmitter<'_, '_> {
    pub(super) fn expression(&mut self, op: &Op, ty: &Type) -> Result<Expr> {
        let size = types::vector_size(ty.part_count() as u8);
        let expression = match *op {
            Op::Const(ref data) => return self.constant(ty, data),
            Op::Copy(value) => return Ok(self.value(value)),
            Op::Unary(op, operand) => return self.unary(op, operand),
            Op::Binary(op, left, right) => return self.binary(op, left, right),
            Op::Math(function, ref operands) => return self.math(function, operands, ty),
            Op::Select { condition, then, otherwise } => {
                return self.select(condition, then, otherwise);
            }
            Op::MatrixProduct(left, right) => Expression::Binary {
                op: naga::BinaryOperator::Multiply,
                left: self.value(left),
                right: self.value(right),
            },
            Op::All(lanes) => self.relational(naga::RelationalFunction::All, lanes),
            Op::Any(lanes) => self.relational(naga::RelationalFunction::Any, lanes),
            Op::Derivative(axis, value) => {
                let expr = self.run_time(value)?;
                // Metal's are those of each row and column, not one for the whole quad.
                Expression::Derivative { axis, ctrl: naga::DerivativeControl::Fine, expr }
            }
            Op::Convert(value) => {
                let scalars = self.source.ty(value).lanes().zip(ty.lanes());
                let ((from, _), (to, _)) = scalars.ok_or_else(|| self.unexpected(op))?;
                let (mut expr, target) = (self.value(value), types::scalar(to));
                // naga's SPIR-V extends an integer by the sign of the result, not by its own.
                let differs = from.is_signed() != to.is_signed() && from.size() < to.size();
                if differs && from.is_integer() && to.is_integer() {
                    let extended = naga::Scalar { width: target.width, ..types::scalar(from) };
                    expr = self.add(Expression::As { expr, target: extended });
                }
                Expression::As { expr, target }
            }
            Op::Bitcast(value) => {
                Expression::Bitcast { expr: self.value(value), ty: self.module.ty(ty)? }
            }
            Op::Compose(ref parts) if parts.is_empty() => {
                return self.constant(ty, &Constant::Zero);
            }
            Op::Compose(ref parts) => Expression::Compose {
                ty: self.module.ty(ty)?,
                components: parts.iter().map(|&part| self.value(part)).collect(),
            },
            Op::Splat(lane) => Expression::Splat { size, value: self.value(lane) },
            Op::Extract(whole, index) => Expression::AccessIndex { base: self.value(whole), index },
            Op::Swizzle(vector, pattern) => Expression::Swizzle {
                size,
                vector: self.value(vector),
                pattern: pattern.map(component),
            },
            Op::Read(ref place) => Expression::Load { pointer: self.place(place)? },
            Op::Length(buffer) => Expression::ArrayLength(self.global(buffer)?),
            Op::PortIn(index) => Expression::FunctionArgument(index),
            Op::Image(ref image) => return self.image(image)?.ok_or_else(|| self.unexpected(op)),
            Op::Subgroup(subgroup) => return self.subgroup(subgroup, ty),
            Op::UniformRead(ref place) => {
                let (pointer, ty) = (self.place(place)?, self.module.ty(ty)?);
                let result = self.add_result(Expression::WorkGroupUniformLoadResult { ty });
                self.push(Statement::WorkGroupUniformLoad { pointer, result });
                return Ok(result);
            }
            Op::Call(callee, ref arguments) => {
                return self.call(callee, arguments)?.ok_or_else(|| self.unexpected(op));
            }
            Op::Update(ref update) => {
                return self.update(update, Some(ty))?.ok_or_else(|| self.unexpected(op));
            }
            _ => return Err(self.unexpected(op)),
        };
        Ok(self.add(expression))
    }

    pub(super) fn effect(&mut self, op: &Op) -> Result<()> {
        let statement = match *op {
            Op::Write(ref place, value) => {
                Statement::Store { pointer: self.place(place)?, value: self.value(value) }
            }
            Op::PortOut(index, value) => {
                let base = self.output.ok_or_else(|| self.unexpected(op))?;
                let pointer = self.add(Expression::AccessIndex { base, index });
                Statement::Store { pointer, value: self.value(value) }
            }
            Op::Discard => Statement::Kill,
            Op::Fence => Statement::MemoryBarrier(Barrier::STORAGE | Barrier::WORK_GROUP),
            // Outside kernels, threads share no memory that a barrier could order.
            Op::Barrier { .. } if self.module.program.interface.stage != Stage::Kernel => {
                return Ok(());
            }
            Op::Barrier { scope, flags } => {
                barrier(scope, flags, self.module.program.native.subgroup_barrier)
            }
            Op::Image(ref image) => return self.image(image).map(drop),
            Op::Call(callee, ref arguments) => return self.call(callee, arguments).map(drop),
            Op::Update(ref update) => {
                return self.update(update, None).map(drop);
            }
            _ => return Err(self.unexpected(op)),
        };
        self.push(statement);
        Ok(())
    }

    pub(super) fn unexpected(&self, op: &Op) -> Box<Problem> {
        match op {
            Op::Unsupported(feature) => Problem::unsupported(self.span, feature),
            _ => internal_error(self.span, &format!("{op} was not lowered")),
        }
    }

    fn relational(&self, fun: naga::RelationalFunction, lanes: Value) -> Expression {
        Expression::Relational { fun, argument: self.value(lanes) }
    }

    pub(super) fn global(&mut self, global: GlobalId) -> Result<Expr> {
        let variable = self.module.global(global)?;
        Ok(self.add(Expression::GlobalVariable(variable)))
    }

    fn place(&mut self, place: &Place) -> Result<Expr> {
        let whole = match place.variable {
            Variable::Local(local) => self.local(local)?,
            Variable::Global(global) => self.global(global)?,
        };
        Ok(place.path.iter().fold(whole, |base, step| match *step {
            Step::Fixed(index) => self.add(Expression::AccessIndex { base, index }),
            Step::Dynamic(index) => self.add(Expression::Access { base, index: self.value(index) }),
        }))
    }

    fn call(&mut self, callee: FunctionId, arguments: &[Value]) -> Result<Option<Expr>> {
        let function = self.module.functions.get(callee.index()).copied().flatten();
        let function =
            function.ok_or_else(|| internal_error(self.span, "a callee follows its caller"))?;
        let yields = self.module.module.functions[function].result.is_some();
        let result = yields.then(|| self.add_result(Expression::CallResult(function)));
        let arguments = arguments.iter().map(|&argument| self.value(argument)).collect();
        self.push(Statement::Call { function, arguments, result });
        Ok(result)
    }

    fn update(
        &mut self,
        &UpdateOp { function, ref place, ref operands }: &UpdateOp,
        result: Option<&Type>,
    ) -> Result<Option<Expr>> {
        let pointer = self.place(place)?;
        // An operation with no operand is a load.
        let Some(&operand) = operands.last() else {
            return Ok(Some(self.add(Expression::Load { pointer })));
        };
        let (ty, value) = (self.source.ty(operand), self.value(operand));
        let fun = match function {
            AtomicFunction::Load | AtomicFunction::Store => {
                self.push(Statement::Store { pointer, value });
                return Ok(None);
            }
            AtomicFunction::CompareExchange => {
                return self
                    .compare_exchange(pointer, ty, self.value(operands[0]), value)
                    .map(Some);
            }
            AtomicFunction::Exchange => naga::AtomicFunction::Exchange { compare: None },
            AtomicFunction::Add => naga::AtomicFunction::Add,
            AtomicFunction::Sub => naga::AtomicFunction::Subtract,
            AtomicFunction::And => naga::AtomicFunction::And,
            AtomicFunction::Or => naga::AtomicFunction::InclusiveOr,
            AtomicFunction::Xor => naga::AtomicFunction::ExclusiveOr,
            AtomicFunction::Min => naga::AtomicFunction::Min,
            AtomicFunction::Max => naga::AtomicFunction::Max,
        };
        // naga wants a result for an exchange even if nothing reads it.
        let (yields, ty) =
            (result.is_some() || function == AtomicFunction::Exchange, self.module.ty(ty)?);
        let result =
            yields.then(|| self.add_result(Expression::AtomicResult { ty, comparison: false }));
        self.push(Statement::Atomic { pointer, fun, value, result });
        Ok(result)
    }

    /// WGSL's exchange may fail spuriously, so it is repeated until it stores or sees another value.
    fn compare_exchange(
        &mut self,
        pointer: Expr,
        ty: &Type,
        expected: Expr,
        value: Expr,
    ) -> Result<Expr> {
        let scalar = if *ty == Type::I32 { naga::Scalar::I32 } else { naga::Scalar::U32 };
        let outcome = PredeclaredType::AtomicCompareExchangeWeakResult(scalar);
        let (outcome, ty) =
            (self.module.module.generate_predeclared_type(outcome), self.module.ty(ty)?);
        let found = self.variable(Some("found"), ty);
        let body = self.nested(|this| {
            let result =
                this.add_result(Expression::AtomicResult { ty: outcome, comparison: true });
            let fun = naga::AtomicFunction::Exchange { compare: Some(expected) };
            this.push(Statement::Atomic { pointer, fun, value, result: Some(result) });
            let [old, stored] =
                [0, 1].map(|index| this.add(Expression::AccessIndex { base: result, index }));
            this.push(Statement::Store { pointer: found, value: old });
            let differs = this.operator(naga::BinaryOperator::NotEqual, old, expected);
            let condition = this.operator(naga::BinaryOperator::InclusiveOr, stored, differs);
            let accept = naga::Block::from_vec(vec![Statement::Break]);
            this.push(Statement::If { condition, accept, reject: naga::Block::new() });
            Ok(())
        })?;
        self.push(Statement::Loop { body, continuing: naga::Block::new(), break_if: None });
        Ok(self.add(Expression::Load { pointer: found }))
    }
}

/// Apple's GPUs order threadgroup memory at any barrier, and shaders rely on it. naga would also
/// drop a barrier that names no memory.
fn barrier(scope: BarrierScope, flags: u32, in_subgroup: SubgroupBarrier) -> Statement {
    let mut memory = Barrier::WORK_GROUP;
    memory.set(Barrier::STORAGE, flags & 1 != 0);
    memory.set(Barrier::TEXTURE, flags & 4 != 0);
    match (scope, in_subgroup) {
        (BarrierScope::Threadgroup, _) | (_, SubgroupBarrier::Absent) => {
            Statement::ControlBarrier(memory)
        }
        (_, SubgroupBarrier::AnyMemory) => Statement::ControlBarrier(memory | Barrier::SUB_GROUP),
        // With any other flag, naga's MSL would wait for the whole threadgroup.
        (_, SubgroupBarrier::ThreadgroupMemory) => Statement::ControlBarrier(Barrier::SUB_GROUP),
        (_, SubgroupBarrier::Fence) => Statement::MemoryBarrier(memory),
    }
}
