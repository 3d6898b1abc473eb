//! Runs the IR of a function on the CPU: a constant expression at compile time, or the part of a
//! vertex function that chooses a layer.

mod memory;

use std::sync::Arc;

use memory::{Fault, Memory, decode, is_local};
use smallvec::{SmallVec, smallvec};

use super::fold::{binary, fold};
use super::{BinaryOp, Case, Constant, Function, FunctionId, GlobalId, Literal, Op, Scalar};
use super::{Place, Step, Stmt, StmtKind, Type, Value, Variable};
use crate::problem::{Problem, Result};
use crate::source::Span;

const STEP_LIMIT: u64 = 20_000_000;
const CALL_DEPTH_LIMIT: u32 = 512;

/// Supplies what a function refers to, when it is first needed.
pub(crate) trait Host {
    fn function(&mut self, id: FunctionId, at: Span) -> Result<Arc<Function>>;
    fn global(&mut self, id: GlobalId, at: Span) -> Result<(Type, Constant)>;

    /// The value of an input, a resource or a parameter. A constant expression has none.
    fn argument(&mut self, _: &Op) -> Option<Constant> {
        None
    }

    /// Fills `bytes` from a buffer that [`Self::argument`] gave the address of, if `id` is one.
    fn read(&mut self, _id: GlobalId, _offset: u32, _bytes: &mut [u8]) -> bool {
        false
    }
}

/// Runs a function without parameters. One without a result gives [`Constant::Zero`].
pub(crate) fn evaluate(function: &Function, host: &mut dyn Host) -> Result<Constant> {
    let mut machine = Machine { host, memory: Memory::default(), steps: 0, depth: 0 };
    let result = machine.call(function, Vec::new())?;
    if points_to_local(&result) {
        return Err(fault(function.span, "a pointer to a temporary"));
    }
    Ok(result)
}

struct Machine<'a> {
    host: &'a mut dyn Host,
    memory: Memory,
    steps: u64,
    depth: u32,
}

struct Frame<'a> {
    function: &'a Function,
    values: Vec<Constant>,
    /// A local gets its memory when its address is first taken.
    locals: Vec<Option<GlobalId>>,
    /// What the locals without an address hold.
    held: Vec<Constant>,
}

/// How a block ended.
enum Flow {
    Next,
    Break,
    Continue,
    Return(Option<Value>),
}

impl Frame<'_> {
    fn get(&self, value: Value) -> &Constant {
        &self.values[value.index()]
    }

    /// The low 32 bits of an integer or `bool`.
    fn word(&self, value: Value) -> u32 {
        self.get(value).literal(Scalar::U32).map_or(0, |literal| literal.bits as u32)
    }

    /// A pointer's variable, which null lacks, and its offset.
    fn pointer(&self, value: Value) -> (Option<GlobalId>, u32) {
        match *self.get(value) {
            Constant::Address(id, offset) => (Some(id), offset),
            _ => (None, 0),
        }
    }

    fn advance(&self, pointer: Value, bytes: u32) -> std::result::Result<Constant, Fault> {
        match self.pointer(pointer) {
            (Some(id), offset) => Ok(Constant::Address(id, offset.wrapping_add(bytes))),
            (None, _) if bytes == 0 => Ok(Constant::Zero),
            (None, _) => Err("arithmetic on a null pointer"),
        }
    }

    /// The offsets of two pointers into one variable.
    fn offsets(&self, a: Value, b: Value) -> std::result::Result<[Literal; 2], Fault> {
        match (self.pointer(a), self.pointer(b)) {
            ((first, a), (second, b)) if first == second => Ok([a, b].map(Literal::u32)),
            _ => Err("comparison of pointers to different variables"),
        }
    }
}

impl Machine<'_> {
    fn call(&mut self, function: &Function, arguments: Vec<Constant>) -> Result<Constant> {
        let mut frame = Frame {
            function,
            values: vec![Constant::Zero; function.values.len()],
            locals: vec![None; function.locals.len()],
            held: vec![Constant::Zero; function.locals.len()],
        };
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            frame.values[parameter.index()] = argument;
        }
        self.steps += function.values.len() as u64 / 16;
        self.depth += 1;
        let flow = self.block(&mut frame, &function.body)?;
        self.depth -= 1;
        frame.locals.iter().flatten().for_each(|&id| self.memory.remove(id));
        match flow {
            Flow::Return(Some(value)) => Ok(frame.get(value).clone()),
            _ if function.result.is_none() => Ok(Constant::Zero),
            _ => Err(fault(function.span, &format!("`{}` returns no value", function.name))),
        }
    }

    fn block(&mut self, frame: &mut Frame, block: &[Stmt]) -> Result<Flow> {
        for statement in block {
            self.step(statement.span)?;
            let flow = match statement.kind {
                StmtKind::Let(value, ref op) => {
                    frame.values[value.index()] =
                        self.run(frame, op, Some(value), statement.span)?;
                    continue;
                }
                StmtKind::Do(ref op) => {
                    self.run(frame, op, None, statement.span)?;
                    continue;
                }
                StmtKind::If { condition, ref then, ref otherwise } => {
                    self.block(frame, if frame.word(condition) != 0 { then } else { otherwise })?
                }
                StmtKind::Loop { ref body, ref continuing, break_if } => {
                    self.repeat(frame, [body, continuing], break_if, statement.span)?
                }
                StmtKind::Switch { selector, ref cases } => self.switch(frame, selector, cases)?,
                StmtKind::Break => Flow::Break,
                StmtKind::Continue => Flow::Continue,
                StmtKind::Return(value) => Flow::Return(value),
            };
            if !matches!(flow, Flow::Next) {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn step(&mut self, span: Span) -> Result<()> {
        self.steps += 1;
        if self.steps > STEP_LIMIT {
            return Err(fault(span, &format!("more than {STEP_LIMIT} steps")));
        }
        Ok(())
    }

    fn repeat(
        &mut self,
        frame: &mut Frame,
        [body, continuing]: [&[Stmt]; 2],
        break_if: Option<Value>,
        span: Span,
    ) -> Result<Flow> {
        loop {
            self.step(span)?;
            match self.block(frame, body)? {
                Flow::Break => return Ok(Flow::Next),
                Flow::Return(value) => return Ok(Flow::Return(value)),
                Flow::Next | Flow::Continue => self.block(frame, continuing)?,
            };
            if break_if.is_some_and(|condition| frame.word(condition) != 0) {
                return Ok(Flow::Next);
            }
        }
    }

    fn switch(&mut self, frame: &mut Frame, selector: Value, cases: &[Case]) -> Result<Flow> {
        let find = |value: Option<u32>| cases.iter().position(|case| case.value == value);
        let first = find(Some(frame.word(selector))).or_else(|| find(None));
        for case in &cases[first.unwrap_or(cases.len())..] {
            match self.block(frame, &case.body)? {
                Flow::Next => {}
                Flow::Break => break,
                flow => return Ok(flow),
            }
        }
        Ok(Flow::Next)
    }

    /// Calls are kept apart from [`Self::operation`], whose stack frame is large.
    fn run(&mut self, frame: &mut Frame, op: &Op, to: Option<Value>, at: Span) -> Result<Constant> {
        let Op::Call(id, arguments) = op else { return self.operation(frame, op, to, at) };
        if self.depth > CALL_DEPTH_LIMIT {
            return Err(fault(at, &format!("more than {CALL_DEPTH_LIMIT} nested calls")));
        }
        let callee = self.host.function(*id, at)?;
        self.call(&callee, arguments.iter().map(|&value| frame.get(value).clone()).collect())
    }

    fn operation(
        &mut self,
        frame: &mut Frame,
        op: &Op,
        to: Option<Value>,
        at: Span,
    ) -> Result<Constant> {
        let function = frame.function;
        let ty = to.map_or(&Type::BOOL, |value| function.ty(value));
        let result = match *op {
            Op::Const(ref constant) => Ok(constant.clone()),
            Op::Global(id) => Ok(Constant::Address(id, 0)),
            Op::Local(local) => {
                let slot = &mut frame.locals[local.index()];
                let ty = &function.locals[local.index()].ty;
                let id = slot.map_or_else(|| self.memory.add_local(ty), Ok);
                id.map(|id| Constant::Address(*slot.insert(id), 0))
            }
            Op::Read(Place { variable, ref path }) => {
                let whole = match variable {
                    Variable::Local(local) => (
                        function.locals[local.index()].ty.clone(),
                        frame.held[local.index()].clone(),
                    ),
                    Variable::Global(id) => self.host.global(id, at)?,
                };
                part_at(frame, whole, path)
            }
            Op::Write(Place { variable: Variable::Local(local), ref path }, value) => {
                let whole = (&function.locals[local.index()].ty, &frame.held[local.index()]);
                with_part(frame, whole, path, frame.get(value)).map(|changed| {
                    frame.held[local.index()] = changed;
                    Constant::Zero
                })
            }
            Op::Offset(base, bytes) => frame.advance(base, bytes as u32),
            Op::Index { base, index, stride } => {
                frame.advance(base, frame.word(index).wrapping_mul(stride))
            }
            Op::Distance(a, b) => frame.offsets(a, b).map(|[a, b]| {
                Constant::Scalar(Literal::from_bits(Scalar::I32, a.bits.wrapping_sub(b.bits)))
            }),
            Op::Binary(op, a, b) if *function.ty(a) == Type::Pointer => match op {
                BinaryOp::Eq | BinaryOp::Ne => {
                    let equal = frame.pointer(a) == frame.pointer(b);
                    Ok(Constant::Scalar(Literal::bool(equal == (op == BinaryOp::Eq))))
                }
                _ => frame
                    .offsets(a, b)
                    .map(|[a, b]| binary(op, a, b).map_or(Constant::Zero, Constant::Scalar)),
            },
            Op::Load { pointer, .. } => match frame.pointer(pointer) {
                (Some(id), offset) => {
                    self.steps += u64::from(ty.size() / 16);
                    let mut bytes: SmallVec<[u8; 64]> = smallvec![0; ty.size() as usize];
                    if self.host.read(id, offset, &mut bytes) {
                        decode(&bytes, ty, &[])
                    } else {
                        self.fetch(id, at)?;
                        self.memory.load(id, offset, ty)
                    }
                }
                (None, _) => Err("use of a null pointer"),
            },
            Op::Store { pointer, value, .. } => match frame.pointer(pointer) {
                (Some(id), offset) if is_local(id) => {
                    let ty = function.ty(value);
                    self.steps += u64::from(ty.size() / 16);
                    self.memory.store(id, offset, ty, frame.get(value)).map(|()| Constant::Zero)
                }
                (Some(_), _) => Err("a change to a program-scope variable"),
                (None, _) => Err("use of a null pointer"),
            },
            Op::Input(_) | Op::Resource(_) | Op::Parameter(_) => {
                return self.host.argument(op).ok_or_else(|| refusal(op, at));
            }
            _ => {
                let operand = |value| Some((function.ty(value).clone(), frame.get(value).clone()));
                return fold(op, ty, &operand).ok_or_else(|| refusal(op, at));
            }
        };
        result.map_err(|what| fault(at, what))
    }

    /// Brings a program-scope variable into memory.
    fn fetch(&mut self, id: GlobalId, at: Span) -> Result<()> {
        if is_local(id) || self.memory.contains(id) {
            return Ok(());
        }
        let (ty, value) = self.host.global(id, at)?;
        let stored = self.memory.add(id, &ty).and_then(|()| self.memory.store(id, 0, &ty, &value));
        stored.map_err(|what| fault(at, what))
    }
}

/// The index that a step of a path takes into a value of type `ty`, and the type that it leads to.
fn take_step(frame: &Frame, ty: &Type, step: Step) -> std::result::Result<(u32, Type), Fault> {
    let index = match step {
        Step::Fixed(index) => index,
        Step::Dynamic(value) => frame.word(value),
    };
    Ok((index, ty.part(index).ok_or("access out of bounds")?.0))
}

fn part_at(
    frame: &Frame,
    whole: (Type, Constant),
    path: &[Step],
) -> std::result::Result<Constant, Fault> {
    let part = path.iter().try_fold(whole, |(ty, whole), &step| {
        take_step(frame, &ty, step).map(|(index, part)| (part, whole.part(&ty, index)))
    });
    Ok(part?.1)
}

/// `whole` with `part` at `path`.
fn with_part(
    frame: &Frame,
    (ty, whole): (&Type, &Constant),
    path: &[Step],
    part: &Constant,
) -> std::result::Result<Constant, Fault> {
    let Some((&step, rest)) = path.split_first() else { return Ok(part.clone()) };
    let (index, inner) = take_step(frame, ty, step)?;
    let mut parts: Vec<_> = (0..ty.part_count()).map(|index| whole.part(ty, index)).collect();
    parts[index as usize] = with_part(frame, (&inner, &parts[index as usize]), rest, part)?;
    Ok(Constant::Composite(parts.into()))
}

fn fault(span: Span, what: &str) -> Box<Problem> {
    Problem::error(span, format!("{what} in a constant expression"))
}

fn refusal(op: &Op, span: Span) -> Box<Problem> {
    let what = match op {
        Op::Binary(BinaryOp::Div | BinaryOp::Rem, ..) => return fault(span, "division by zero"),
        Op::Unsupported(feature) => return Problem::unsupported(span, feature),
        Op::Simd(name, _) => format!("`{name}`"),
        Op::Atomic { .. } => "an atomic operation".into(),
        Op::Texture(_) => "use of a texture".into(),
        Op::Barrier { .. } | Op::Fence => "a barrier".into(),
        Op::Derivative(..) => "a derivative".into(),
        Op::Discard => "`discard_fragment`".into(),
        _ => "a value known only at run time".into(),
    };
    fault(span, &format!("{what} is not allowed"))
}

fn points_to_local(constant: &Constant) -> bool {
    match constant {
        Constant::Address(id, _) => is_local(*id),
        Constant::Composite(parts) => parts.iter().any(points_to_local),
        _ => false,
    }
}
