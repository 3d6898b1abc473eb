//! Buffers that are longer than the adapter's largest binding.
//!
//! Metal's rule: a shader reaches all of its buffer. Here such a buffer is bound as a row of
//! windows. Memory is lowered as if the first held it all, and then each access of a cell branches
//! to the window that the cell lies in. No cell straddles two, since all sizes are powers of two.

use crate::contract::{BufferBinding, BufferChoices, BufferSpace, Layout, Specialization};
use crate::ir::{
    BinaryOp, BufferKind, Builder, GlobalId, GlobalKind, Op, Program, Rewrite, Scalar, Step,
    StmtKind, Type, Value, Variable,
};
use crate::passes::memory::MAX_BUFFER_SIZE;
use crate::problem::Result;

/// Whether the buffer of a binding goes on past its windows.
pub(super) fn falls_short(binding: &BufferBinding, choices: &BufferChoices) -> bool {
    let lacks = |&(resource, windows): &(u32, u32)| {
        binding.arguments.iter().any(|argument| argument.resource == resource)
            && windows as usize > binding.numbers().count()
    };
    matches!(binding.space, BufferSpace::ReadOnly | BufferSpace::ReadWrite)
        && choices.overlong.iter().any(lacks)
}

/// Whether an offset could reach into one more window.
pub(super) fn can_continue(binding: &BufferBinding, choices: &BufferChoices) -> bool {
    binding.numbers().count() < (MAX_BUFFER_SIZE / choices.window_size) as usize
}

pub(in crate::passes) fn run(
    program: &mut Program,
    specialization: &Specialization,
    layout: &mut Layout,
) -> Result<()> {
    for binding in layout.buffers.iter().filter(|binding| !binding.continuations.is_empty()) {
        let globals: Vec<_> = binding.numbers().filter_map(|it| global_at(program, it)).collect();
        let ty = program.globals[globals[0].index()].ty.clone();
        let Some(cell_size) = ty.part_stride() else { continue };
        globals.iter().for_each(|global| program.globals[global.index()].ty = ty.clone());
        let row = Row { globals, cells: specialization.buffers.window_size / cell_size };
        program.main.rewrite_ops(|b, op, result| Ok(row.rewrite(b, op, result)))?;
    }
    Ok(())
}

/// The storage buffer with this number in the stage's buffer group.
fn global_at(program: &Program, number: u32) -> Option<GlobalId> {
    let wanted = naga::ResourceBinding { group: Layout::BUFFER_GROUP, binding: number };
    let is_it = |kind: &GlobalKind| matches!(kind, GlobalKind::Buffer(BufferKind::Storage { binding, .. }) if *binding == wanted);
    program.globals.iter().position(|global| is_it(&global.kind)).map(|it| GlobalId(it as u32))
}

/// The windows of one buffer.
struct Row {
    globals: Vec<GlobalId>,
    /// The cells in each window but the last, which may have fewer.
    cells: u32,
}

impl Row {
    fn rewrite(&self, b: &mut Builder, op: &Op, result: Option<Value>) -> Rewrite {
        let (first, last) = (self.globals[0], self.globals.len() - 1);
        if *op == Op::Length(first) {
            let rest = b.value(Type::U32, Op::Length(self.globals[last]));
            return Rewrite::Replace(b.binary_with(BinaryOp::Add, rest, last as u32 * self.cells));
        }
        let Some(place) = op.place().filter(|it| it.variable == Variable::Global(first)) else {
            return Rewrite::Keep;
        };
        let index = match place.path[0] {
            Step::Fixed(index) => b.u32(index),
            Step::Dynamic(index) => b.convert(index, Scalar::U32),
        };
        let ty = result.map(|value| b.ty(value).clone());
        let held = ty.clone().map(|ty| b.function.add_local(None, ty));
        self.search(b, index, 0, last, &mut |b, window| {
            let inside = b.binary_with(BinaryOp::Sub, index, window as u32 * self.cells);
            let mut op = op.clone();
            if let Some(place) = op.place_mut() {
                place.variable = Variable::Global(self.globals[window]);
                place.path[0] = Step::Dynamic(inside);
            }
            match held.zip(ty.clone()) {
                Some((held, ty)) => b.set_with(held, |b| b.value(ty, op)),
                None => b.effect(op),
            }
        });
        held.map_or(Rewrite::Remove, |held| Rewrite::Replace(b.get(held)))
    }

    /// Builds `access` for the window, from `first` to `last`, that the cell `index` lies in. What
    /// is out of range goes to the last.
    fn search(
        &self,
        b: &mut Builder,
        index: Value,
        first: usize,
        last: usize,
        access: &mut impl FnMut(&mut Builder, usize),
    ) {
        if first == last {
            return access(b, first);
        }
        let middle = (first + last).div_ceil(2);
        let condition = b.binary_with(BinaryOp::Lt, index, middle as u32 * self.cells);
        let (then, ()) = b.nested(|b| self.search(b, index, first, middle - 1, access));
        let (otherwise, ()) = b.nested(|b| self.search(b, index, middle, last, access));
        b.push(StmtKind::If { condition, then, otherwise });
    }
}
