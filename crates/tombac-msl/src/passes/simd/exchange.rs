//! The threadgroup memory through which emulated SIMD-groups pass values.

use super::matrix::Request;
use crate::contract::Target;
use crate::ir::{BarrierScope, BinaryOp, Builder, GlobalId, GlobalKind, LocalId, Op};
use crate::ir::{Program, Type, Value};
use crate::passes::predicate::THREADGROUP_MEMORY;

/// Rows with a word for each thread. Every thread of the threadgroup takes part in every exchange.
pub(super) struct Exchange {
    memory: GlobalId,
    /// Whether that is a variable of the kernel's own, which has left no room for another. Its words
    /// wait in registers during an exchange, while no thread can miss them.
    is_borrowed: bool,
    threads: u32,
    /// The width of a SIMD-group.
    width: u32,
    /// How many words a thread passes at a time.
    rows: u32,
    /// The start of the half in use, if there is room for two. Using them in turns saves the
    /// barrier that would keep a write from overtaking the reads before it.
    half: Option<LocalId>,
    /// The thread's index in the threadgroup.
    index: Value,
}

impl Exchange {
    /// Takes room for `words` a thread if the kernel's own memory leaves it, and else less.
    pub fn new(
        program: &mut Program,
        target: &Target,
        width: u32,
        words: u32,
        index: Value,
    ) -> Self {
        let threads = program.native.workgroup_size[0];
        let shared = (0..)
            .zip(&mut program.globals)
            .filter(|(_, it)| matches!(it.kind, GlobalKind::Threadgroup));
        let shared = Vec::from_iter(shared);
        let used = shared
            .iter()
            .fold(0_u32, |sum, (_, it)| sum.saturating_add(it.ty.size().next_multiple_of(16)));
        let room = target.limits.workgroup_memory.saturating_sub(used) / (4 * threads);
        if room == 0
            && let Some((id, lender)) =
                shared.into_iter().find(|(_, it)| it.ty.size() >= 4 * threads)
        {
            lender.align = lender.align.max(4);
            return Self {
                memory: GlobalId(id),
                is_borrowed: true,
                threads,
                width,
                rows: 1,
                half: None,
                index,
            };
        }
        let (rows, halves) = if room >= 2 * words { (words, 2) } else { (room.clamp(1, words), 1) };
        let ty = Type::array(Type::U32, halves * rows * threads, 4);
        let memory = program.add_global("simd_exchange", ty, 4, GlobalKind::Threadgroup);
        let half = (halves == 2).then(|| {
            program.main.prepend(|b| {
                let half = b.local("simd_half", Type::U32);
                b.set_with(half, |b| b.u32(0));
                half
            })
        });
        Self { memory, is_borrowed: false, threads, width, rows, half, index }
    }

    /// Answers each request with the value in each of its lanes, which are below the width.
    pub fn gather(&self, b: &mut Builder, requests: &[Request]) -> Vec<Vec<Value>> {
        let mut answers = Vec::new();
        for round in requests.chunks(self.rows as usize) {
            let start = self.claim(b);
            let own = b.binary(BinaryOp::Add, start, self.index);
            let rows = (0..).step_by(self.threads as usize).zip(round);
            let displaced = self.is_borrowed.then(|| self.read(b, own, 0));
            for (row, request) in rows.clone() {
                let word = b.bitcast(request.value, Type::U32);
                self.write(b, own, row, word);
            }
            barrier(b);
            let first_lane = b.binary_with(BinaryOp::And, own, !(self.width - 1));
            for (row, Request { value, lanes }) in rows {
                let read = |&lane: &Value| {
                    let thread = b.binary(BinaryOp::Add, first_lane, lane);
                    let word = self.read(b, thread, row);
                    b.bitcast(word, b.ty(*value).clone())
                };
                answers.push(lanes.iter().map(read).collect());
            }
            if let Some(displaced) = displaced {
                barrier(b);
                self.write(b, own, 0, displaced);
                barrier(b);
            }
        }
        answers
    }

    /// The value of a scalar or vector in each of `lanes`.
    pub fn gather_whole(&self, b: &mut Builder, value: Value, lanes: &[Value]) -> Vec<Value> {
        let request = |value| Request { value, lanes: lanes.to_vec() };
        let requests: Vec<_> = b.parts(value).into_iter().map(request).collect();
        let answers = self.gather(b, &requests);
        let parts = |lane: usize| answers.iter().map(|part| part[lane]).collect::<Vec<_>>();
        (0..lanes.len()).map(|lane| b.vector(&parts(lane))).collect()
    }

    /// The start of rows that no thread still reads.
    fn claim(&self, b: &mut Builder) -> Value {
        let Some(half) = self.half else {
            barrier(b);
            return b.u32(0);
        };
        let start = b.get(half);
        b.set_with(half, |b| b.binary_with(BinaryOp::Xor, start, self.rows * self.threads));
        start
    }

    fn read(&self, b: &mut Builder, thread: Value, row: u32) -> Value {
        let word = self.address(b, thread, row);
        b.load(word, Type::U32, 4)
    }

    fn write(&self, b: &mut Builder, thread: Value, row: u32, value: Value) {
        let word = self.address(b, thread, row);
        b.store(word, value, 4);
    }

    fn address(&self, b: &mut Builder, thread: Value, row: u32) -> Value {
        let (start, place) =
            (b.global_address(self.memory), b.binary_with(BinaryOp::Add, thread, row));
        b.index(start, place, 4)
    }
}

fn barrier(b: &mut Builder) {
    b.effect(Op::Barrier { scope: BarrierScope::Threadgroup, flags: THREADGROUP_MEMORY });
}
