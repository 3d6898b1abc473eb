//! Removes each `simdgroup_barrier` that orders nothing.
//!
//! Kernels put them between loads only to steer Apple's scheduler. Between the nearest barriers that
//! stay, such a barrier is idle if threadgroup memory is not written on either side of it, and no
//! buffer or texture that the kernel writes is used before it.

use crate::contract::BufferChoices;
use crate::ir::{AtomicFunction, any_op};
use crate::ir::{BarrierScope, Block, Definitions, GlobalKind, Op, Program, Root, Stmt, StmtKind};
use crate::passes::predicate::THREADGROUP_MEMORY;

pub(super) fn remove(program: &mut Program, buffers: &BufferChoices) {
    if !any_op(&program.main.body, may_be_idle) {
        return;
    }
    let mut analysis = Analysis {
        program,
        buffers,
        definitions: Definitions::of(&program.main),
        is_needed: Vec::new(),
        loop_starts: Vec::new(),
        next_barrier: 0,
        next_loop: 0,
        has_grown: true,
    };
    // What reaches the end of a loop reaches its start in the next walk.
    while std::mem::take(&mut analysis.has_grown) {
        (analysis.next_barrier, analysis.next_loop) = (0, 0);
        analysis.block(&program.main.body, &mut State::default(), &mut State::default());
    }
    let mut is_needed = analysis.is_needed.into_iter();
    sweep(&mut program.main.body, &mut is_needed);
}

/// A barrier that names other memory always stays.
fn may_be_idle(op: &Op) -> bool {
    matches!(op, Op::Barrier { scope: BarrierScope::SimdGroup, flags } if flags & !THREADGROUP_MEMORY == 0)
}

/// What may have happened since the last barrier that stays.
#[derive(Clone, Default, PartialEq)]
struct State {
    /// Whether there was an access that the next barrier must order.
    needs_order: bool,
    /// The barriers that have been passed, by their order in the text. Sorted.
    passed: Vec<usize>,
}

impl State {
    fn join(&mut self, other: &Self) {
        self.needs_order |= other.needs_order;
        self.passed.extend(&other.passed);
        self.passed.sort_unstable();
        self.passed.dedup();
    }
}

struct Analysis<'a> {
    program: &'a Program,
    buffers: &'a BufferChoices,
    definitions: Definitions,
    is_needed: Vec<bool>,
    loop_starts: Vec<State>,
    next_barrier: usize,
    next_loop: usize,
    has_grown: bool,
}

impl Analysis<'_> {
    /// `jumped` collects the state at each jump.
    fn block(&mut self, block: &[Stmt], state: &mut State, jumped: &mut State) {
        for stmt in block {
            match &stmt.kind {
                StmtKind::Let(_, op) | StmtKind::Do(op) => self.operation(op, state),
                StmtKind::Loop { body, continuing, .. } => {
                    let number = self.next_loop;
                    self.next_loop += 1;
                    self.loop_starts
                        .resize(self.loop_starts.len().max(number + 1), State::default());
                    state.join(&self.loop_starts[number]);
                    let (start, mut inner) = (state.clone(), State::default());
                    self.block(body, state, &mut inner);
                    state.join(&inner);
                    self.block(continuing, state, &mut inner);
                    state.join(&start);
                    state.join(&inner);
                    self.has_grown |= *state != start;
                    self.loop_starts[number] = state.clone();
                }
                kind if kind.is_jump() => jumped.join(state),
                // Any of the blocks may run, and for different lanes one after another.
                kind => kind.for_each_block(|nested| {
                    let (mut after, mut inner) = (state.clone(), State::default());
                    self.block(nested, &mut after, &mut inner);
                    state.join(&after);
                    state.join(&inner);
                    jumped.join(&inner);
                }),
            }
        }
    }

    fn operation(&mut self, op: &Op, state: &mut State) {
        if may_be_idle(op) {
            let number = self.next_barrier;
            self.next_barrier += 1;
            self.is_needed.resize(self.is_needed.len().max(number + 1), false);
            self.is_needed[number] |= state.needs_order;
            if self.is_needed[number] {
                *state = State::default();
            } else {
                state.join(&State { needs_order: false, passed: vec![number] });
            }
        } else if let Op::Barrier { .. } = op {
            *state = State::default();
        } else if self.writes_threadgroup_memory(op) {
            state.passed.drain(..).for_each(|number| self.is_needed[number] = true);
            state.needs_order = true;
        } else {
            state.needs_order |= self.uses_written_resource(op);
        }
    }

    fn uses_written_resource(&self, op: &Op) -> bool {
        let resources = &self.program.interface.resources;
        match op.accessed_pointer().and_then(|pointer| self.definitions.root(pointer)) {
            Some(Root::Resource(id)) => {
                resources[id.index()].usage.written
                    || self.buffers.aliases.iter().any(|set| set.contains(&id.0))
            }
            Some(_) => false,
            None => matches!(op, Op::Image(_)),
        }
    }

    fn writes_threadgroup_memory(&self, op: &Op) -> bool {
        let reads =
            matches!(op, Op::Load { .. } | Op::Atomic { function: AtomicFunction::Load, .. });
        match op.accessed_pointer().and_then(|pointer| self.definitions.root(pointer)) {
            Some(Root::Global(id)) if !reads => {
                matches!(self.program.globals[id.index()].kind, GlobalKind::Threadgroup)
            }
            _ => false,
        }
    }
}

fn sweep(block: &mut Block, is_needed: &mut impl Iterator<Item = bool>) {
    block.retain_mut(|stmt| {
        stmt.kind.for_each_block_mut(|nested| sweep(nested, is_needed));
        !stmt.kind.op().is_some_and(may_be_idle) || is_needed.next() == Some(true)
    });
}
