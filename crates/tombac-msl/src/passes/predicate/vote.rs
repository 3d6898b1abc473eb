//! Asks whether any thread of a threadgroup, a SIMD-group or a quad says yes. All of them get one answer.

use naga::{DerivativeAxis, MathFunction};

use crate::ir::{BarrierScope, BinaryOp, Builder, GlobalId, GlobalKind, LocalId, Op, Place};
use crate::ir::{Program, Scalar, Type, Value};
use crate::symbol::Symbol;

pub(super) enum Ballot {
    /// Each vote has a new number, which those in favour write down, so nothing needs clearing.
    /// WGSL knows that the answer is uniform.
    Threadgroup {
        /// In threadgroup memory.
        latest: GlobalId,
        number: LocalId,
        used: bool,
    },
    /// Votes travel by derivatives, which reach helper threads too.
    Quad,
    /// Coarsening turns each vote into one of the subgroup.
    SimdGroup,
}

impl Ballot {
    pub fn of_threadgroup(program: &mut Program) -> Self {
        Self::Threadgroup {
            latest: program.add_global("latest_vote", Type::U32, 4, GlobalKind::Threadgroup),
            number: Builder::new(&mut program.main).local("vote", Type::U32),
            used: false,
        }
    }

    pub fn any(&mut self, b: &mut Builder, in_favour: Value) -> Value {
        let (latest, number, used) = match self {
            Self::Threadgroup { latest, number, used } => (latest, number, used),
            Self::Quad => return any_in_quad(b, in_favour),
            Self::SimdGroup => return simd_vote(b, "simd_any_lane", in_favour),
        };
        *used = true;
        let previous = b.get(*number);
        let current = b.binary_with(BinaryOp::Add, previous, 1);
        b.set(*number, current);
        b.when(in_favour, |b| b.write(Place::global(*latest), current));
        let latest = b.value(Type::U32, Op::UniformRead(Place::global(*latest)));
        b.binary(BinaryOp::Eq, latest, current)
    }

    /// Adds what must run before the first vote, or gives the memory back if there is none.
    pub fn finish(self, program: &mut Program) {
        match self {
            Self::Threadgroup { latest, number, used: true } => program.main.prepend(|b| {
                let zero = b.u32(0);
                b.set(number, zero);
                b.write(Place::global(latest), zero);
                b.effect(Op::Barrier {
                    scope: BarrierScope::Threadgroup,
                    flags: super::THREADGROUP_MEMORY,
                });
            }),
            Self::Threadgroup { used: false, .. } => drop(program.globals.pop()),
            Self::Quad | Self::SimdGroup => {}
        }
    }
}

/// A vote among the lanes that one invocation of a coarsened kernel carries.
pub(super) fn any_in_slots(b: &mut Builder, in_favour: Value) -> Value {
    simd_vote(b, "simd_any_slot", in_favour)
}

fn simd_vote(b: &mut Builder, name: &str, in_favour: Value) -> Value {
    b.value(Type::BOOL, Op::Simd(Symbol::new(name), [in_favour][..].into()))
}

/// One of two neighbours is in favour if this one is, or if they differ.
pub(crate) fn any_in_quad(b: &mut Builder, in_favour: Value) -> Value {
    let mut vote = b.convert(in_favour, Scalar::F32);
    for axis in [DerivativeAxis::X, DerivativeAxis::Y] {
        let difference = b.value(Type::F32, Op::Derivative(axis, vote));
        let differs = b.math(MathFunction::Abs, &[difference]);
        vote = b.math(MathFunction::Max, &[vote, differs]);
    }
    b.binary_with(BinaryOp::Gt, vote, 0)
}
