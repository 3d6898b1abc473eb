//! Orders the threadgroup memory accesses of a SIMD-group as if its lanes ran in step.
//!
//! They do on Apple's GPUs, and kernels rely on it: all lanes read a word, say, and then one
//! overwrites it. So a barrier goes between two accesses to a variable of which one writes, unless
//! they are in one block and use one address, which is taken to be the lane's own.

use rustc_hash::FxHashMap;

use crate::ir::{AtomicFunction, BarrierScope, Block, Definitions, GlobalId, GlobalKind, Op};
use crate::ir::{Program, Root, Stmt, StmtKind, Value};
use crate::passes::predicate::THREADGROUP_MEMORY;
use crate::source::Span;

/// How the SIMD-group functions that are left will pass their values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Functions {
    /// Each then holds a barrier.
    ThroughMemory,
    InRegisters,
}

pub(super) fn order_accesses(program: &mut Program, functions: Functions) {
    let is_shared = |kind: &GlobalKind| matches!(kind, GlobalKind::Threadgroup);
    let shared = program.globals.iter().map(|global| is_shared(&global.kind)).collect();
    let definitions = Definitions::of(&program.main);
    Lockstep { definitions, shared, functions }.block(&mut program.main.body);
}

struct Lockstep {
    definitions: Definitions,
    /// For each global, whether it is in threadgroup memory.
    shared: Vec<bool>,
    functions: Functions,
}

/// The accesses of some code that no barrier of its own parts from what is around it.
#[derive(Default)]
struct Exposure {
    first: Accesses,
    last: Accesses,
    /// Whether it holds a jump.
    jumps: bool,
}

/// By variable and kind, the address that is used, or `None` for several.
#[derive(Clone, Default)]
struct Accesses(FxHashMap<(GlobalId, Kind), Option<Value>>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Read,
    /// One of a run of writes, which are taken to fill different places.
    Write,
    /// A write in an inner block, which may be meant to replace another lane's.
    InnerWrite,
}

impl Accesses {
    fn add(&mut self, key: (GlobalId, Kind), address: Option<Value>) {
        let known = self.0.entry(key).or_insert(address);
        *known = known.filter(|_| *known == address);
    }

    fn merge(&mut self, other: &Self) {
        other.0.iter().for_each(|(&key, &address)| self.add(key, address));
    }

    /// As the block around theirs sees them. Other lanes run it, so no address is their own.
    fn merge_inner(&mut self, inner: &Self) {
        for &(variable, kind) in inner.0.keys() {
            self.add((variable, if kind == Kind::Read { kind } else { Kind::InnerWrite }), None);
        }
    }

    fn conflict(&self, later: &Self, kinds: impl Fn(Kind, Kind) -> bool) -> bool {
        self.0.iter().any(|(&(variable, kind), &address)| {
            later.0.iter().any(|(&(other, other_kind), &other_address)| {
                let same_address = address.is_some() && address == other_address;
                variable == other && kinds(kind, other_kind) && !same_address
            })
        })
    }
}

impl Lockstep {
    fn block(&self, block: &mut Block) -> Exposure {
        let (mut exposure, mut pending, mut fenced) =
            (Exposure::default(), Accesses::default(), false);
        for mut stmt in std::mem::take(block) {
            let own = self.statement(&mut stmt.kind);
            let races = pending.conflict(&own.first, |a, b| a != b || a == Kind::InnerWrite);
            if races {
                block.push(barrier(stmt.span));
            }
            let waits = match stmt.kind.op() {
                Some(Op::Simd(..)) => self.functions == Functions::ThroughMemory,
                op => matches!(op, Some(Op::Barrier { .. })),
            };
            if races || waits {
                (pending, fenced) = (Accesses::default(), true);
            }
            if !fenced {
                exposure.first.merge(&own.first);
            }
            pending.merge(&own.last);
            if own.jumps {
                exposure.last.merge(&pending);
                exposure.jumps = true;
            }
            block.push(stmt);
        }
        exposure.last.merge(&pending);
        exposure
    }

    fn statement(&self, kind: &mut StmtKind) -> Exposure {
        let mut exposure = Exposure { jumps: kind.is_jump(), ..Exposure::default() };
        if let Some((key, address)) = kind.op().and_then(|op| self.access(op)) {
            exposure.first.add(key, Some(address));
            exposure.last = exposure.first.clone();
        }
        let (is_loop, mut blocks) = (matches!(kind, StmtKind::Loop { .. }), Vec::new());
        let falls_through = matches!(kind, StmtKind::Switch { .. });
        kind.for_each_block_mut(|block| {
            let inner = self.block(block);
            exposure.first.merge_inner(&inner.first);
            exposure.last.merge_inner(&inner.last);
            exposure.jumps |= inner.jumps;
            blocks.push((block, inner));
        });

        // A block may also follow itself, or the one before it.
        let mut before = Accesses::default();
        if is_loop {
            blocks.iter().for_each(|(_, inner)| before.merge(&inner.last));
        }
        for (block, inner) in blocks {
            if before.conflict(&inner.first, |a, b| (a == Kind::Read) != (b == Kind::Read)) {
                block.insert(0, barrier(Span::NONE));
            }
            if falls_through && block.last().is_some_and(|last| last.kind.is_jump()) {
                before = Accesses::default();
            } else if falls_through {
                before.merge(&inner.last);
            }
        }
        exposure
    }

    fn access(&self, op: &Op) -> Option<((GlobalId, Kind), Value)> {
        let address = op.accessed_pointer()?;
        let Root::Global(variable) = self.definitions.root(address)? else { return None };
        let reads =
            matches!(op, Op::Load { .. } | Op::Atomic { function: AtomicFunction::Load, .. });
        let kind = if reads { Kind::Read } else { Kind::Write };
        self.shared[variable.index()].then_some(((variable, kind), address))
    }
}

fn barrier(span: Span) -> Stmt {
    let barrier = Op::Barrier { scope: BarrierScope::SimdGroup, flags: THREADGROUP_MEMORY };
    Stmt { kind: StmtKind::Do(barrier), span }
}
