//! Memory lowering: byte addresses become places in variables that WGSL can declare.
//!
//! Locals and constants keep their types unless they are punned. Buffers and threadgroup memory
//! become arrays of scalars or vectors, as wide as their accesses allow.

mod access;
mod address;
pub(super) mod alignment;
mod atomic;
mod cells;
mod data;
mod fields;
mod locals;
pub(super) mod merge;
mod storage;
pub(super) mod strides;

pub(super) use self::address::{Addresses, sum};
pub(super) use self::alignment::Alignments;
use self::atomic::Atomic;
use self::cells::{Cell, Cells, Guard, Survey};
pub(super) use self::data::constant_at;
pub(super) use self::locals::promote_locals;
use self::storage::{Access, Storage};
use crate::contract::{Layout, Specialization, Target};
use crate::ir::{
    AtomicFunction, BufferKind, Constant, Function, Global, GlobalId, GlobalKind, Member, Op,
    Place, Program, Rewrite, Root, Scalar, Step, StructType, Type, Value, Variable, any_op,
    for_each_op,
};
use crate::problem::{Problem, Result};
use crate::symbol::Symbol;

use self::address::{Address, Position};

/// Offsets are signed 32-bit numbers, so no access reaches further into a buffer.
pub(super) const MAX_BUFFER_SIZE: u32 = 1 << 31;

/// The global that `op` loads from or stores to, and where.
fn global_address<'a>(op: &Op, addresses: &'a Addresses) -> Option<(GlobalId, &'a Address)> {
    let address = addresses.get(op.accessed_pointer()?)?;
    match address.root {
        Root::Global(global) => Some((global, address)),
        _ => None,
    }
}

fn addresses_of(program: &Program, of: fn(&Function) -> Addresses) -> Vec<Option<Addresses>> {
    let has_access =
        |function: &Function| any_op(&function.body, |op| op.accessed_pointer().is_some());
    program.all_functions().map(|function| has_access(function).then(|| of(function))).collect()
}

/// Turns loads of constant data into reads, and empties the constants that nothing reads.
pub(super) fn lower_constants(program: &mut Program) -> Result<()> {
    // How a constant is stored depends on all its accesses, in every function.
    let addresses = addresses_of(program, Addresses::of);
    let mut accesses: Vec<Vec<Access>> = program.globals.iter().map(|_| Vec::new()).collect();
    for (function, addresses) in program.all_functions().zip(&addresses) {
        let Some(addresses) = addresses else { continue };
        for_each_op(&function.body, &mut |op, result, _| {
            if let Some((global, address)) = global_address(op, addresses) {
                accesses[global.index()].extend(Access::of(function, op, result, address));
            }
        });
    }
    let storages: Vec<Option<Storage>> = (0..)
        .zip(program.globals.iter_mut().zip(&accesses))
        .map(|(id, (global, accesses))| store_constant(GlobalId(id), global, accesses))
        .collect();
    // Then each load is rewritten for that storage.
    for (function, addresses) in program.all_functions_mut().zip(&addresses) {
        let Some(addresses) = addresses.as_ref().filter(|_| storages.iter().any(Option::is_some))
        else {
            continue;
        };
        function.rewrite_ops(|b, op, result| {
            let Some((global, address)) = global_address(op, addresses) else {
                return Ok(Rewrite::Keep);
            };
            let Some(storage) = &storages[global.index()] else { return Ok(Rewrite::Keep) };
            match Access::of(b.function, op, result, address)
                .filter(|access| access.value.is_none())
            {
                Some(access) => Ok(storage.build(b, &access, 0)),
                None => {
                    Err(Problem::error(b.span, "cannot write to a variable in constant memory"))
                }
            }
        })?;
        super::dead_code::remove(function, &|_| true);
    }
    Ok(())
}

fn store_constant(id: GlobalId, global: &mut Global, accesses: &[Access]) -> Option<Storage> {
    let variable = Variable::Global(id);
    let data = match &mut global.kind {
        GlobalKind::Constant(data) if !accesses.is_empty() => data,
        GlobalKind::Constant(_) | GlobalKind::Unset(_) => {
            (global.ty, global.kind) = (Type::U32, GlobalKind::Constant(Constant::Zero));
            return None;
        }
        _ => return None,
    };
    if data.has_spelling() && !global.ty.holds_handle() && Storage::fits(accesses, &global.ty, 0) {
        return Some(Storage::Typed(variable, global.ty.clone()));
    }
    let convert = |cell| {
        let cells = Cells::private(variable, cell, global.ty.size());
        (constant_at(&global.ty, data, 0, &cells.ty), cells)
    };
    let survey = Storage::survey(accesses, 0);
    let natural = Some(convert(survey.private_cell())).filter(|(data, _)| data.has_spelling());
    let (converted, cells) = natural.unwrap_or_else(|| convert(survey.word_cell()));
    (*data, global.ty) = (converted, cells.ty.clone());
    Some(Storage::Cells(cells))
}

/// Lowers every address that is left: those of buffers and threadgroup memory, and any that a pass
/// has taken of a variable of its own.
pub(super) fn run(program: &mut Program, choices: &Specialization, _: &mut Layout) -> Result<()> {
    for function in program.all_functions_mut() {
        promote_locals(function, Alignments::Shown)?;
    }
    let addresses = addresses_of(program, Addresses::with_indices_of);
    let surveys = survey(program, &addresses);
    let aligns: Vec<u32> = program.globals.iter().map(align_limit).collect();
    let cells: Vec<Option<Cells>> = (0..)
        .zip(program.globals.iter_mut().zip(&surveys))
        .map(|(id, (global, survey))| shape(GlobalId(id), global, survey, &choices.target))
        .collect();
    for (function, addresses) in program.all_functions_mut().zip(&addresses) {
        let Some(addresses) = addresses else { continue };
        function.rewrite_ops(|b, op, result| {
            let Some(pointer) = op.accessed_pointer() else { return Ok(Rewrite::Keep) };
            let Some((global, address)) = global_address(op, addresses) else {
                // What has no root is null.
                return match addresses.get(pointer) {
                    Some(_) => {
                        Err(Problem::unsupported(b.span, "an atomic operation on thread memory"))
                    }
                    None => Ok(Rewrite::Remove),
                };
            };
            let Some(cells) = &cells[global.index()] else { return Ok(Rewrite::Remove) };
            let at = |align: u32| {
                Position::new(address.constant, &address.terms, align.min(aligns[global.index()]))
            };
            if let Some(atomic) = atomic_of(b.function, op, result) {
                let position =
                    Position::new(address.constant, &address.terms, atomic.scalar.size());
                return Ok(cells
                    .atomic(b, &position, atomic)?
                    .map_or(Rewrite::Remove, Rewrite::Replace));
            }
            let access = Access::of(b.function, op, result, address);
            Ok(access.map_or(Rewrite::Remove, |access| cells.build(b, &at(access.align), &access)))
        })?;
    }
    Ok(())
}

/// A buffer may be bound at an offset that is less aligned than its type.
fn align_limit(global: &Global) -> u32 {
    if matches!(global.kind, GlobalKind::Buffer(_)) { global.align } else { u32::MAX }
}

fn atomic_of<'a>(function: &Function, op: &'a Op, result: Option<Value>) -> Option<Atomic<'a>> {
    let Op::Atomic { function: atomic, operands, .. } = op else { return None };
    let (scalar, _) = function.ty(operands.first().copied().or(result)?).lanes()?;
    Some(Atomic { function: *atomic, scalar, operands })
}

fn survey(program: &Program, addresses: &[Option<Addresses>]) -> Vec<Survey> {
    let mut surveys = vec![Survey::default(); program.globals.len()];
    for (function, addresses) in program.all_functions().zip(addresses) {
        let Some(addresses) = addresses else { continue };
        for_each_op(&function.body, &mut |op, result, _| {
            let Some((id, address)) = global_address(op, addresses) else { return };
            let global = &program.globals[id.index()];
            if let Some(atomic) = atomic_of(function, op, result) {
                surveys[id.index()].note_atomic(atomic.function, atomic.scalar);
            } else if let Some(access) = Access::of(function, op, result, address) {
                let align = access.align.min(align_limit(global));
                let align = Position::new(address.constant, &address.terms, align).align();
                surveys[id.index()].note(&access.ty, align, access.value.is_some());
            }
            if let GlobalKind::Buffer(BufferKind::Storage { overflow: Some(flag), .. }) =
                global.kind
            {
                surveys[flag.buffer.index()].note_atomic(AtomicFunction::Or, Scalar::U32);
            }
        });
    }
    surveys
}

/// Gives a global the type of its cells. `None` if nothing accesses it by address.
fn shape(id: GlobalId, global: &mut Global, survey: &Survey, target: &Target) -> Option<Cells> {
    if survey.is_empty() {
        return None;
    }
    let variable = Variable::Global(id);
    let may_loop = !target.loop_cap;
    // The guard is the bounds check that the driver can't be trusted to make.
    let fixed = if target.robust_buffers { Guard::None } else { Guard::Fixed };
    let (cell, size, guard) = match global.kind {
        GlobalKind::Buffer(BufferKind::Storage { overflow, writable, .. }) => {
            let status = overflow.map(|flag| {
                (Place::global(flag.buffer).then(Step::Fixed(flag.offset / 4)), flag.mask)
            });
            let is_guarded = status.is_some() || !target.robust_buffers;
            let mut cell = survey.shared_cell(target, true);
            cell.is_atomic &= writable;
            (cell, MAX_BUFFER_SIZE, if is_guarded { Guard::Bound(status) } else { Guard::Capped })
        }
        GlobalKind::Buffer(BufferKind::Uniform { size, .. }) => {
            (survey.uniform_cell(), size, fixed)
        }
        GlobalKind::Buffer(BufferKind::Immediate { size }) => {
            global.ty = words(size);
            let cell = Cell { scalar: Scalar::U32, lanes: 1, is_atomic: false };
            let ty = global.ty.clone();
            return Some(Cells { variable, cell, ty, guard: Guard::None, may_loop });
        }
        GlobalKind::Threadgroup => (survey.shared_cell(target, false), global.ty.size(), fixed),
        _ => (survey.private_cell(), global.ty.size(), Guard::None),
    };
    let ty = cell.array(size);
    if let GlobalKind::Constant(data) = &mut global.kind {
        *data = constant_at(&global.ty, data, 0, &ty);
    }
    global.ty = ty.clone();
    Some(Cells { variable, cell, ty, guard, may_loop })
}

/// Immediate data can't hold an array, so it is a struct of words.
fn words(size: u32) -> Type {
    let word = |index| Member {
        name: Symbol::new(&format!("word{index}")),
        ty: Type::U32,
        offset: 4 * index,
    };
    let members = (0..size / 4).map(word).collect();
    Type::Struct(StructType { name: Symbol::new("Immediates"), members, size }.into())
}
