//! Checks the IR's rules of scope and type, so that a faulty pass is caught where it ran.

use super::{
    BinaryOp, Block, Function, Op, Place, Program, Scalar, Step, StmtKind, Type, Value, Variable,
};

type Verdict = Result<(), String>;

impl Program {
    /// Describes the first broken rule.
    pub fn verify(&self) -> Verdict {
        for (position, function) in self.all_functions().enumerate() {
            let mut visible = vec![false; function.values.len()];
            function.parameters.iter().for_each(|value| visible[value.index()] = true);
            let defined = visible.clone();
            let mut verifier = Verifier { program: self, function, position, visible, defined };
            verifier
                .block(&function.body, Jumps::default(), None)
                .map_err(|fault| format!("in '{}': {fault}", function.name))?;
        }
        Ok(())
    }
}

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
    position: usize,
    visible: Vec<bool>,
    defined: Vec<bool>,
}

#[derive(Clone, Copy, Default)]
struct Jumps {
    may_break: bool,
    may_continue: bool,
}

impl Verifier<'_> {
    /// `last` is a value that must be visible at the end of the block.
    fn block(&mut self, block: &Block, jumps: Jumps, last: Option<Value>) -> Verdict {
        for stmt in block {
            self.stmt(&stmt.kind, jumps)?;
        }
        if let Some(value) = last.filter(|value| !self.visible[value.index()]) {
            return Err(format!("%{} is out of scope", value.0));
        }
        for stmt in block {
            if let StmtKind::Let(value, _) = stmt.kind {
                self.visible[value.index()] = false;
            }
        }
        Ok(())
    }

    fn stmt(&mut self, kind: &StmtKind, jumps: Jumps) -> Verdict {
        let mut hidden = None;
        // A loop's `break_if` is defined inside the loop, so it is checked with that block.
        if !matches!(kind, StmtKind::Loop { .. }) {
            kind.for_each_operand(|value| {
                hidden = hidden.or((!self.visible[value.index()]).then_some(*value));
            });
        }
        if let Some(value) = hidden {
            return Err(format!("%{} is out of scope", value.0));
        }
        let require =
            |holds: bool, fault: &str| holds.then_some(()).ok_or_else(|| fault.to_owned());
        match kind {
            StmtKind::Let(value, op) => {
                if std::mem::replace(&mut self.defined[value.index()], true) {
                    return Err(format!("%{} is defined twice", value.0));
                }
                self.visible[value.index()] = true;
                self.op(op, Some(self.function.ty(*value)))
            }
            StmtKind::Do(op) => self.op(op, None),
            StmtKind::If { condition, then, otherwise } => {
                require(*self.function.ty(*condition) == Type::BOOL, "a condition is no bool")?;
                self.block(then, jumps, None)?;
                self.block(otherwise, jumps, None)
            }
            StmtKind::Loop { body, continuing, break_if } => {
                self.block(body, Jumps { may_break: true, may_continue: true }, None)?;
                self.block(continuing, Jumps::default(), *break_if)
            }
            StmtKind::Switch { selector, cases } => {
                require(self.is_index(*selector), "a selector is no int or uint")?;
                let jumps = Jumps { may_break: true, ..jumps };
                cases.iter().try_for_each(|case| self.block(&case.body, jumps, None))
            }
            StmtKind::Break => require(jumps.may_break, "a break has nothing to leave"),
            StmtKind::Continue => require(jumps.may_continue, "a continue has no loop"),
            StmtKind::Return(value) => require(
                value.map(|value| self.function.ty(value)) == self.function.result.as_ref(),
                "a return has the wrong type",
            ),
        }
    }

    fn op(&self, op: &Op, result: Option<&Type>) -> Verdict {
        if self.types_agree(op, result).unwrap_or(false) {
            return Ok(());
        }
        let mut operands = Vec::new();
        op.for_each_operand(|value| operands.push(self.function.ty(*value).to_string()));
        let result = result.map_or("nothing".to_owned(), Type::to_string);
        Err(format!("{op} can't take ({}) and yield {result}", operands.join(", ")))
    }

    fn types_agree(&self, op: &Op, result: Option<&Type>) -> Option<bool> {
        let ty = |value: &Value| self.function.ty(*value);
        let lanes = |value: &Value| Some(ty(value).lanes()?.1);
        Some(match op {
            Op::Copy(a) | Op::Unary(_, a) | Op::Derivative(_, a) => ty(a) == result?,
            Op::Binary(BinaryOp::Shl | BinaryOp::Shr, a, b) => {
                ty(a) == result? && ty(b).lanes()? == (Scalar::U32, lanes(a)?)
            }
            Op::Binary(op, a, b) if op.is_comparison() => {
                ty(a) == ty(b) && result?.lanes()? == (Scalar::Bool, lanes(a).unwrap_or(1))
            }
            Op::Binary(_, a, b) => ty(a) == ty(b) && ty(a) == result? && lanes(a).is_some(),
            Op::Select { condition, then, otherwise } => {
                let (scalar, count) = ty(condition).lanes()?;
                let fits = scalar == Scalar::Bool && (count == 1 || count == lanes(then)?);
                fits && ty(then) == ty(otherwise) && ty(then) == result?
            }
            Op::Convert(a) => lanes(a)? == result?.lanes()?.1,
            Op::Bitcast(a) => lanes(a).is_some() && ty(a).size() == result?.size(),
            Op::Compose(parts) => {
                let result = result?;
                let fits = |(index, part)| result.part(index).is_some_and(|(t, _)| t == *ty(part));
                parts.len() as u32 == result.part_count() && (0..).zip(parts).all(fits)
            }
            Op::Splat(a) => *ty(a) == result?.part(0)?.0,
            Op::Extract(a, index) => ty(a).part(*index)?.0 == *result?,
            Op::Swizzle(a, pattern) => {
                let ((from, available), (to, count)) = (ty(a).lanes()?, result?.lanes()?);
                let in_range = pattern[..count.into()].iter().all(|&lane| lane < available);
                from == to && available > 1 && count > 1 && in_range
            }
            Op::Index { base, index, .. } => *ty(base) == Type::Pointer && self.is_index(*index),
            Op::Offset(pointer, _)
            | Op::Load { pointer, .. }
            | Op::Store { pointer, .. }
            | Op::Atomic { pointer, .. } => *ty(pointer) == Type::Pointer,
            Op::Call(id, arguments) => {
                // A function may call only those before it.
                let callee = self.program.functions[..self.position].get(id.index())?;
                let parameters = callee.parameters.iter().map(|&value| callee.ty(value));
                parameters.eq(arguments.iter().map(ty))
                    && (result.is_none() || result == callee.result.as_ref())
            }
            Op::Read(place) | Op::UniformRead(place) => self.place(place)? == *result?,
            Op::Write(place, value) => self.place(place)? == *ty(value),
            Op::PortIn(port) => self.program.native.inputs.get(*port as usize)?.ty == *result?,
            Op::PortOut(port, a) => self.program.native.outputs.get(*port as usize)?.ty == *ty(a),
            _ => true,
        })
    }

    fn place(&self, place: &Place) -> Option<Type> {
        let whole = match place.variable {
            Variable::Local(local) => &self.function.locals.get(local.index())?.ty,
            Variable::Global(global) => &self.program.globals.get(global.index())?.ty,
        };
        place.path.iter().try_fold(whole.clone(), |ty, step| match (step, &ty) {
            (Step::Fixed(_), Type::Array(array)) => Some(array.element.clone()),
            (Step::Fixed(index), _) => Some(ty.part(*index)?.0),
            (Step::Dynamic(_), Type::Struct(_)) => None,
            (Step::Dynamic(index), _) => Some(ty.part(0).filter(|_| self.is_index(*index))?.0),
        })
    }

    fn is_index(&self, value: Value) -> bool {
        matches!(self.function.ty(value), Type::Scalar(Scalar::I32 | Scalar::U32))
    }
}
