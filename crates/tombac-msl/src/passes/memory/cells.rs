//! Memory as an array of equal cells, and the choice of cell that suits its accesses best.

use super::address::Position;
use crate::contract::Target;
use crate::ir::{AtomicFunction, Place, Scalar, Type, Variable};
use crate::passes::scatter::align_at;

/// What the accesses of one piece of memory are like.
#[derive(Clone, Debug)]
pub(super) struct Survey {
    /// One bit for each scalar type that is accessed.
    scalars: u16,
    /// Some scalar is accessed at less than its own alignment.
    misaligned: bool,
    /// The most bytes that an aligned vector access covers.
    widest: u32,
    /// Every store covers whole aligned units of this many bytes.
    grain: u32,
    atomics: Vec<(AtomicFunction, Scalar)>,
}

impl Default for Survey {
    fn default() -> Self {
        Self { scalars: 0, misaligned: false, widest: 0, grain: 32, atomics: Vec::new() }
    }
}

impl Survey {
    pub fn note(&mut self, ty: &Type, align: u32, is_store: bool) {
        match (ty, ty.lanes()) {
            (_, Some((scalar, lanes))) => {
                // The padding of an aligned three-lane vector is its own.
                let padded = scalar.vector_size(lanes);
                let covered = if align >= padded { padded } else { align_at(align, ty.size()) };
                self.scalars |= 1 << scalar as u16;
                self.misaligned |= align < scalar.size();
                self.widest = self.widest.max(covered);
                if is_store {
                    // Lanes that share a word with the padding are stored one by one.
                    let is_partial = lanes == 3 && scalar.size() < 4;
                    self.grain = self.grain.min(if is_partial { scalar.size() } else { covered });
                }
            }
            (Type::Struct(_), _) => {
                ty.parts().for_each(|(part, at)| self.note(&part, align_at(align, at), is_store));
            }
            _ => {
                if let Some(((part, _), stride)) = ty.part(0).zip(ty.part_stride()) {
                    self.note(&part, align_at(align, stride), is_store);
                }
            }
        }
    }

    pub fn note_atomic(&mut self, function: AtomicFunction, scalar: Scalar) {
        self.note(&Type::Scalar(scalar), scalar.size(), function != AtomicFunction::Load);
        if !self.atomics.contains(&(function, scalar)) {
            self.atomics.push((function, scalar));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.scalars == 0
    }

    fn only_scalar(&self) -> Option<Scalar> {
        let is_only = |&scalar: &Scalar| self.scalars == 1 << scalar as u16;
        Scalar::ALL.into_iter().find(is_only).filter(|_| !self.misaligned)
    }

    /// As many lanes as the widest access can use, in at most `limit` bytes.
    fn vector_of(&self, scalar: Scalar, limit: u32) -> Cell {
        let lanes = (self.widest.min(limit) / scalar.size()).clamp(1, 4) as u8;
        Cell { scalar, lanes, is_atomic: false }
    }

    /// For memory that only one thread sees, where any store may rewrite its neighbours.
    pub fn private_cell(&self) -> Cell {
        // Misaligned accesses pick lanes at run time, which llvmpipe is very slow to compile.
        let limit = if self.misaligned { 4 } else { u32::MAX };
        self.vector_of(self.only_scalar().unwrap_or(Scalar::U32), limit)
    }

    pub fn word_cell(&self) -> Cell {
        self.vector_of(Scalar::U32, u32::MAX)
    }

    pub fn uniform_cell(&self) -> Cell {
        let scalar = self.only_scalar().filter(|scalar| scalar.size() == 4);
        Cell { scalar: scalar.unwrap_or(Scalar::U32), lanes: 4, is_atomic: false }
    }

    /// For memory that threads share. A store to one lane may rewrite its whole vector, so cells
    /// are no wider than the narrowest store.
    pub fn shared_cell(&self, target: &Target, is_storage: bool) -> Cell {
        if !self.atomics.is_empty() {
            return Cell {
                scalar: self.atomic_scalar(target, is_storage),
                lanes: 1,
                is_atomic: true,
            };
        }
        let is_native = |scalar: &Scalar| match scalar {
            Scalar::F16 => target.float16,
            Scalar::I16 | Scalar::U16 => target.int16,
            _ => scalar.size() == 4,
        };
        match (self.only_scalar().filter(is_native), self.grain) {
            (Some(scalar), grain) => self.vector_of(scalar, grain),
            (None, 2) if target.int16 => self.vector_of(Scalar::U16, 2),
            (None, 1 | 2) => Cell { scalar: Scalar::U32, lanes: 1, is_atomic: true },
            (None, grain) => self.vector_of(Scalar::U32, grain),
        }
    }

    /// The scalar on which most of the atomic operations are native.
    fn atomic_scalar(&self, target: &Target, is_storage: bool) -> Scalar {
        let all_native =
            |cell| self.atomics.iter().all(|&(f, scalar)| is_native_atomic(f, scalar, cell));
        let only = self.only_scalar();
        if is_storage && target.int64_atomics && only == Some(Scalar::U64) {
            Scalar::U64
        } else if is_storage
            && target.float_atomics
            && only == Some(Scalar::F32)
            && all_native(Scalar::F32)
        {
            Scalar::F32
        } else if only == Some(Scalar::I32) || !all_native(Scalar::U32) && all_native(Scalar::I32) {
            Scalar::I32
        } else {
            Scalar::U32
        }
    }
}

/// Whether one operation on a cell of type `cell` does `function` to a `scalar`.
pub(super) fn is_native_atomic(function: AtomicFunction, scalar: Scalar, cell: Scalar) -> bool {
    use AtomicFunction::*;
    scalar.size() == cell.size()
        && match function {
            Load | Store | Exchange => true,
            Add | Sub => scalar.is_float() == cell.is_float(),
            CompareExchange | And | Or | Xor => !cell.is_float(),
            Min | Max => scalar == cell && !cell.is_float(),
        }
}

/// The element of an array that stands for untyped memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cell {
    pub scalar: Scalar,
    /// One, two or four.
    pub lanes: u8,
    pub is_atomic: bool,
}

impl Cell {
    pub fn size(self) -> u32 {
        self.scalar.size() * u32::from(self.lanes)
    }

    pub fn ty(self) -> Type {
        Type::with_lanes(self.scalar, self.lanes)
    }

    /// The type of a variable that holds at least `bytes` bytes.
    pub fn array(self, bytes: u32) -> Type {
        Type::array(self.ty(), bytes.div_ceil(self.size()).max(1), self.size())
    }
}

/// A variable that is made of cells.
#[derive(Clone, Debug)]
pub(super) struct Cells {
    pub variable: Variable,
    pub cell: Cell,
    /// Its type: an array of cells, a struct of them, or one cell.
    pub ty: Type,
    pub guard: Guard,
    /// Whether a narrow store may hold a loop. A driver with a loop cap counts even one that no
    /// thread enters.
    pub may_loop: bool,
}

/// How an index is kept in range.
#[derive(Clone, Debug)]
pub(super) enum Guard {
    /// By the adapter, or not at all.
    None,
    /// By the adapter, once it is capped at the length of the type. llvmpipe works out the byte
    /// offset in 32 bits, so a larger index would wrap round into the buffer.
    Capped,
    /// Against the length of the type.
    Fixed,
    /// Against the length of the binding. A miss sets these bits of a status word.
    Bound(Option<(Place, u32)>),
}

impl Cells {
    /// For a local or a constant of `bytes` bytes.
    pub fn private(variable: Variable, cell: Cell, bytes: u32) -> Self {
        let ty = if bytes <= cell.size() { cell.ty() } else { cell.array(bytes) };
        Self { variable, cell, ty, guard: Guard::None, may_loop: true }
    }

    /// Whether an access is of all the cells.
    pub fn is_covered(&self, at: &Position, ty: &Type) -> bool {
        at.is_start() && ty.size() >= self.ty.size() && !self.cell.is_atomic
    }
}
