//! Keeps one copy of each large function that takes pointers, where inlining them all is too much.
//!
//! WGSL can't pass a pointer into a buffer, so such functions are inlined, and a deep tree of calls
//! then grows without bound. Real calls would not help on every driver: Mesa inlines those itself.
//! So the tree becomes one loop around a switch, with a case for each stretch of code between calls.
//! There is no recursion, so a function's arguments, result and return address are plain variables,
//! and the analysis of handles finds the roots of the pointers that pass through them.
//!
//! Threads that part in such a loop don't meet again at a known place. So a function in which they
//! must, for a barrier or a derivative, stays out of it.

use std::slice;

use rustc_hash::FxHashMap;

use super::simplify::Callee;
use super::{kernel, scatter};
use crate::contract::Target;
use crate::interface::Stage;
use crate::ir::{BarrierScope, BinaryOp, Block, Builder, Case, Function, FunctionId, HANDLE_SIZE};
use crate::ir::{LocalId, Op, Program, Stmt, StmtKind, Type, Value, Variable, any_op};
use crate::ir::{breaks_out, continues_out, for_each_op, for_each_stmt, for_each_stmt_mut};
use crate::problem::{Problem, Result};

/// A function of at most this many operations is still inlined at each call.
pub(super) const MAX_INLINED_SIZE: u32 = 256;
/// The state in which the loop ends.
const END: u32 = u32::MAX;

/// Refuses a state machine where the driver would not finish compiling it.
pub(super) fn require_compilable(program: &Program, target: &Target) -> Result<()> {
    if program.has_state_machine && target.slow_to_compile {
        let feature = "a tree of calls that is too large to inline, on this adapter; use lavapipe";
        return Err(Problem::unsupported(program.interface.span, feature));
    }
    Ok(())
}

/// Rewrites the outermost of the large functions, each of which then holds those that it calls.
pub(super) fn run(program: &mut Program, callees: &[Callee]) -> Result<()> {
    // The lanes of a SIMD-group must also stay in step at each access of threadgroup memory.
    let names_lanes =
        |op: &Op| matches!(op, Op::Simd(..) | Op::Barrier { scope: BarrierScope::SimdGroup, .. });
    let runs_in_step = kernel::uses_simd_groups(program)
        || program.functions.iter().any(|function| any_op(&function.body, names_lanes));
    if runs_in_step {
        return Ok(());
    }
    let mut meets: Vec<bool> = Vec::with_capacity(callees.len());
    for function in &program.functions {
        meets.push(any_op(&function.body, |op| match op {
            Op::Barrier { .. } | Op::Fence | Op::Derivative(..) => true,
            Op::Texture(_) => program.interface.stage == Stage::Fragment,
            Op::Call(callee, _) => meets[callee.index()],
            _ => false,
        }));
    }
    let is_large = |it: &Callee| !it.is_pure && it.size > MAX_INLINED_SIZE;
    let is_shared: Vec<_> =
        callees.iter().zip(meets).map(|(it, meets)| is_large(it) && !meets).collect();

    // Callers come after their callees, so each machine is built from functions that are still whole.
    let mut is_inlined = vec![false; callees.len()];
    for index in (0..=callees.len()).rev() {
        if is_inlined.get(index) == Some(&false) {
            continue;
        }
        if is_shared.get(index) == Some(&true) {
            program.functions[index] = Machine::build(&program.functions, &is_shared, index)?;
            program.has_state_machine = true;
            continue;
        }
        for_each_op(
            &program.functions.get(index).unwrap_or(&program.main).body,
            &mut |op, _, _| {
                if let Op::Call(callee, _) = op {
                    is_inlined[callee.index()] = true;
                }
            },
        );
    }
    Ok(())
}

/// The variables and the first state of a function in the machine.
#[derive(Clone)]
struct Frame {
    start: u32,
    parameters: Vec<LocalId>,
    result: Option<LocalId>,
    /// The state to go on with when it returns.
    caller: LocalId,
}

/// How a value is had in another state than the one that defines it.
#[derive(Clone)]
enum Home {
    Variable(LocalId),
    /// Constants and addresses are worked out again, so that their roots stay in plain sight.
    Recomputed(Op),
}

/// The states that `break` and `continue` lead to.
#[derive(Clone, Copy)]
struct Exits {
    on_break: u32,
    on_continue: u32,
}

struct Machine<'a> {
    functions: &'a [Function],
    is_shared: &'a [bool],
    out: Function,
    /// Holds the number of the next state.
    state: LocalId,
    states: Vec<Block>,
    /// The state that is being built. There is none right after a jump.
    current: Option<u32>,
    /// The values that the current state has at hand.
    names: FxHashMap<Value, Value>,
    homes: FxHashMap<Value, Home>,
    frames: FxHashMap<FunctionId, Frame>,
    /// The functions that have a frame, and no states yet.
    pending: Vec<FunctionId>,
}

impl<'a> Machine<'a> {
    fn build(functions: &'a [Function], is_shared: &'a [bool], root: usize) -> Result<Function> {
        let source = &functions[root];
        let mut out = Function::new(source.name, source.span);
        out.result = source.result.clone();
        out.parameters =
            source.parameters.iter().map(|&it| out.add_value(source.ty(it).clone())).collect();
        let state = Builder::new(&mut out).local("state", Type::U32);
        let (states, current, names, homes, frames, pending) = Default::default();
        let mut machine = Self {
            functions,
            is_shared,
            out,
            state,
            states,
            current,
            names,
            homes,
            frames,
            pending,
        };
        let frame = machine.frame(FunctionId(root as u32));
        while let Some(function) = machine.pending.pop() {
            machine.function(function);
        }

        let Self { mut out, states, .. } = machine;
        let arguments = out.parameters.clone();
        (out.body, ()) = out.build(|b| {
            call(b, state, &frame, &arguments, END);
            let (body, ()) = b.nested(|b| {
                let cases = (0..).zip(states).map(|(number, mut body)| {
                    body.push(Stmt { kind: StmtKind::Break, span: b.span });
                    Case { value: Some(number), body }
                });
                let cases = cases.collect();
                let selector = b.get(state);
                b.push(StmtKind::Switch { selector, cases });
            });
            let (continuing, is_done) = b.nested(|b| {
                let next = b.get(state);
                b.binary_with(BinaryOp::Eq, next, END)
            });
            b.push(StmtKind::Loop { body, continuing, break_if: Some(is_done) });
            let result = frame.result.map(|result| load(b, result));
            b.push(StmtKind::Return(result));
        });
        scatter::run(&mut out)?;
        Ok(out)
    }

    fn frame(&mut self, id: FunctionId) -> Frame {
        if !self.frames.contains_key(&id) {
            let (function, start) = (&self.functions[id.index()], self.new_state());
            let mut variable = |ty: &Type| self.out.add_local(None, ty.clone());
            let parameters =
                function.parameters.iter().map(|&it| variable(function.ty(it))).collect();
            let (result, caller) =
                (function.result.as_ref().map(&mut variable), variable(&Type::U32));
            self.frames.insert(id, Frame { start, parameters, result, caller });
            self.pending.push(id);
        }
        self.frames[&id].clone()
    }

    fn function(&mut self, id: FunctionId) {
        // Its values and locals join those of the machine, under new numbers.
        let (function, frame) = (&self.functions[id.index()], self.frame(id));
        let (first_value, first_local) =
            (self.out.values.len() as u32, self.out.locals.len() as u32);
        self.out.values.extend_from_slice(&function.values);
        self.out.locals.extend_from_slice(&function.locals);
        let mut body = function.body.clone();
        for_each_stmt_mut(&mut body, &mut |Stmt { kind, .. }| {
            kind.for_each_operand_mut(|value| value.0 += first_value);
            if let StmtKind::Let(value, _) = kind {
                value.0 += first_value;
            }
            if let Some(Op::Local(local)) = kind.op_mut() {
                local.0 += first_local;
            } else if let Some(place) = kind.op_mut().and_then(Op::place_mut)
                && let Variable::Local(local) = &mut place.variable
            {
                local.0 += first_local;
            }
        });
        for (parameter, &variable) in function.parameters.iter().zip(&frame.parameters) {
            self.homes.insert(Value(parameter.0 + first_value), Home::Variable(variable));
        }

        // It has a single exit.
        let exit = body.pop_if(|last| matches!(last.kind, StmtKind::Return(_)));
        self.start(frame.start);
        self.block(&body, Exits { on_break: END, on_continue: END });
        if let (Some(Stmt { kind: StmtKind::Return(Some(value)), .. }), Some(result)) =
            (exit, frame.result)
        {
            let value = self.fetch(value);
            self.emit(|b| store(b, result, value));
        }
        self.leave(|b| b.get(frame.caller));
    }

    /// Builds a block that several states may share.
    fn block(&mut self, block: &[Stmt], exits: Exits) {
        for stmt in block {
            let whole = slice::from_ref(stmt);
            let calls =
                any_op(whole, |op| matches!(op, Op::Call(it, _) if self.is_shared[it.index()]));
            if !calls && !breaks_out(whole) && !continues_out(whole) {
                self.plain(stmt);
                continue;
            }
            match &stmt.kind {
                StmtKind::Let(result, Op::Call(callee, arguments)) => {
                    if let Some(returned) = self.call(*callee, arguments) {
                        let value = self.emit(|b| load(b, returned));
                        self.keep(*result, value);
                    }
                }
                StmtKind::Do(Op::Call(callee, arguments)) => _ = self.call(*callee, arguments),
                StmtKind::If { condition, then, otherwise } => {
                    let [first, second, after] = [(); 3].map(|()| self.new_state());
                    self.branch(*condition, first, second);
                    for (start, side) in [(first, then), (second, otherwise)] {
                        self.start(start);
                        self.block(side, exits);
                        self.go_to(after);
                    }
                    self.start(after);
                }
                StmtKind::Loop { body, continuing, break_if } => {
                    let [head, on_continue, on_break] = [(); 3].map(|()| self.new_state());
                    for (start, part) in [(head, body), (on_continue, continuing)] {
                        self.go_to(start);
                        self.start(start);
                        self.block(part, Exits { on_break, on_continue });
                    }
                    match *break_if {
                        Some(condition) => self.branch(condition, on_break, head),
                        None => self.go_to(head),
                    }
                    self.start(on_break);
                }
                StmtKind::Switch { selector, cases } => self.switch(*selector, cases, exits),
                StmtKind::Break => self.go_to(exits.on_break),
                _ => self.go_to(exits.on_continue),
            }
        }
    }

    /// Copies a statement that starts and ends in the current state.
    fn plain(&mut self, stmt: &Stmt) {
        if let StmtKind::Let(value, op) = &stmt.kind
            && matches!(
                op,
                Op::Const(_) | Op::Local(_) | Op::Global(_) | Op::Offset(..) | Op::Index { .. }
            )
        {
            self.homes.insert(*value, Home::Recomputed(op.clone()));
            return;
        }
        for_each_stmt(slice::from_ref(stmt), &mut |inner| {
            inner.kind.for_each_operand(|&operand| _ = self.fetch(operand));
        });
        let mut names = std::mem::take(&mut self.names);
        self.emit(|b| b.append_copy(slice::from_ref(stmt), &mut names));
        self.names = names;
        if let StmtKind::Let(value, _) = stmt.kind {
            self.keep(value, self.names[&value]);
        }
    }

    /// Gives the variable in which the result then is.
    fn call(&mut self, callee: FunctionId, arguments: &[Value]) -> Option<LocalId> {
        let (frame, after, state) = (self.frame(callee), self.new_state(), self.state);
        let arguments: Vec<_> = arguments.iter().map(|&argument| self.fetch(argument)).collect();
        self.emit(|b| call(b, state, &frame, &arguments, after));
        self.start(after);
        frame.result
    }

    fn switch(&mut self, selector: Value, cases: &[Case], exits: Exits) {
        let starts: Vec<_> = cases.iter().map(|_| self.new_state()).collect();
        let (on_break, selector) = (self.new_state(), self.fetch(selector));
        self.leave(|b| {
            let default = cases.iter().position(|case| case.value.is_none());
            let mut next = b.u32(default.map_or(on_break, |place| starts[place]));
            for (label, &start) in
                cases.iter().zip(&starts).filter_map(|(it, at)| Some((it.value?, at)))
            {
                let (matches, start) = (b.binary_with(BinaryOp::Eq, selector, label), b.u32(start));
                next = b.select(matches, start, next);
            }
            next
        });
        for (case, start) in cases.iter().zip(starts) {
            self.go_to(start);
            self.start(start);
            self.block(&case.body, Exits { on_break, ..exits });
        }
        self.go_to(on_break);
        self.start(on_break);
    }

    /// Makes `value` stand for `old`, in this state and in later ones. Unused stores are dropped later.
    fn keep(&mut self, old: Value, value: Value) {
        let variable = self.out.add_local(None, self.out.ty(value).clone());
        self.emit(|b| store(b, variable, value));
        self.homes.insert(old, Home::Variable(variable));
        self.names.insert(old, value);
    }

    /// What stands for a value in the current state. One without a home is inside a plain statement.
    fn fetch(&mut self, old: Value) -> Value {
        let Some(home) = self.homes.get(&old).cloned() else { return old };
        if let Some(&value) = self.names.get(&old) {
            return value;
        }
        let value = match home {
            Home::Variable(variable) => self.emit(|b| load(b, variable)),
            Home::Recomputed(mut op) => {
                op.for_each_operand_mut(|operand| *operand = self.fetch(*operand));
                self.emit(|b| b.value(b.ty(old).clone(), op))
            }
        };
        self.names.insert(old, value);
        value
    }

    fn new_state(&mut self) -> u32 {
        self.states.push(Vec::new());
        self.states.len() as u32 - 1
    }

    fn start(&mut self, state: u32) {
        self.current = Some(state);
        self.names.clear();
    }

    /// Appends to the current state. What follows a jump is dropped.
    fn emit<T>(&mut self, fill: impl FnOnce(&mut Builder) -> T) -> T {
        let (block, result) = self.out.build(fill);
        if let Some(current) = self.current {
            self.states[current as usize].extend(block);
        }
        result
    }

    /// Ends the current state. `next` works out the one that follows it.
    fn leave(&mut self, next: impl FnOnce(&mut Builder) -> Value) {
        let state = self.state;
        self.emit(|b| b.set_with(state, next));
        self.current = None;
    }

    fn go_to(&mut self, next: u32) {
        self.leave(|b| b.u32(next));
    }

    fn branch(&mut self, condition: Value, then: u32, otherwise: u32) {
        let condition = self.fetch(condition);
        self.leave(|b| {
            let (then, otherwise) = (b.u32(then), b.u32(otherwise));
            b.select(condition, then, otherwise)
        });
    }
}

/// Enters the function of `frame`, which returns to the state `after`.
fn call(b: &mut Builder, state: LocalId, frame: &Frame, arguments: &[Value], after: u32) {
    frame.parameters.iter().zip(arguments).for_each(|(&variable, &it)| store(b, variable, it));
    b.set_with(frame.caller, |b| b.u32(after));
    b.set_with(state, |b| b.u32(frame.start));
}

/// A value with handles in it goes through memory, which is later cut into one local for each.
fn store(b: &mut Builder, variable: LocalId, value: Value) {
    if b.ty(value).holds_handle() {
        let pointer = b.value(Type::Pointer, Op::Local(variable));
        b.store(pointer, value, HANDLE_SIZE);
    } else {
        b.set(variable, value);
    }
}

fn load(b: &mut Builder, variable: LocalId) -> Value {
    let ty = b.function.locals[variable.index()].ty.clone();
    if !ty.holds_handle() {
        return b.get(variable);
    }
    let pointer = b.value(Type::Pointer, Op::Local(variable));
    b.load(pointer, ty, HANDLE_SIZE)
}
