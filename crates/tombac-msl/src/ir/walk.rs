//! Walks over statements and operands, and what passes need to know about each operation.

use super::{
    AtomicFunction, Block, Gather, ImageFunction, Op, Place, SampleLevel, Step, Stmt, StmtKind,
    SubgroupOp, TextureFunction, TextureOp, Value,
};
use crate::source::Span;

/// Visits every statement in order, each before those nested in it.
pub(crate) fn for_each_stmt<'a>(block: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
    for stmt in block {
        visit(stmt);
        stmt.kind.for_each_block(|nested| for_each_stmt(nested, visit));
    }
}

pub(crate) fn for_each_stmt_mut(block: &mut [Stmt], visit: &mut impl FnMut(&mut Stmt)) {
    for stmt in block {
        visit(stmt);
        stmt.kind.for_each_block_mut(|nested| for_each_stmt_mut(nested, visit));
    }
}

/// Visits every operation in order, with the value that it defines.
pub(crate) fn for_each_op<'a>(
    block: &'a [Stmt],
    visit: &mut impl FnMut(&'a Op, Option<Value>, Span),
) {
    for_each_stmt(block, &mut |stmt| match &stmt.kind {
        StmtKind::Let(value, op) => visit(op, Some(*value), stmt.span),
        StmtKind::Do(op) => visit(op, None, stmt.span),
        _ => {}
    });
}

pub(crate) fn any_stmt(block: &[Stmt], test: impl Fn(&StmtKind) -> bool) -> bool {
    let mut found = false;
    for_each_stmt(block, &mut |stmt| found = found || test(&stmt.kind));
    found
}

pub(crate) fn any_op(block: &[Stmt], mut test: impl FnMut(&Op) -> bool) -> bool {
    let mut found = false;
    for_each_op(block, &mut |op, _, _| found = found || test(op));
    found
}

/// Defines a walker over shared references and its twin over mutable ones.
macro_rules! walkers {
    ($operands:ident, $blocks:ident, $op:ident, $place:ident $(, $mut:tt)?) => {
        impl StmtKind {
            /// Visits the blocks directly inside this statement, in order.
            pub fn $blocks<'a>(&'a $($mut)? self, mut visit: impl FnMut(&'a $($mut)? Block)) {
                match self {
                    Self::If { then: first, otherwise: second, .. }
                    | Self::Loop { body: first, continuing: second, .. } => {
                        visit(first);
                        visit(second);
                    }
                    Self::Switch { cases, .. } => {
                        for case in cases {
                            visit(&$($mut)? case.body);
                        }
                    }
                    _ => {}
                }
            }

            /// Visits the values that this statement itself uses, `break_if` among them.
            pub fn $operands(&$($mut)? self, mut visit: impl FnMut(&$($mut)? Value)) {
                match self {
                    Self::Let(_, op) | Self::Do(op) => op.$operands(visit),
                    Self::If { condition: value, .. }
                    | Self::Switch { selector: value, .. }
                    | Self::Loop { break_if: Some(value), .. }
                    | Self::Return(Some(value)) => visit(value),
                    _ => {}
                }
            }

            pub fn $op(&$($mut)? self) -> Option<&$($mut)? Op> {
                match self {
                    Self::Let(_, op) | Self::Do(op) => Some(op),
                    _ => None,
                }
            }
        }

        impl Place {
            pub fn $operands(&$($mut)? self, mut visit: impl FnMut(&$($mut)? Value)) {
                for step in &$($mut)? self.path {
                    if let Step::Dynamic(index) = step {
                        visit(index);
                    }
                }
            }
        }

        impl TextureOp {
            fn $operands(&$($mut)? self, mut visit: impl FnMut(&$($mut)? Value)) {
                let Self {
                    function: _, texture, sampler, coordinate, face, layer, level, sample,
                    compare, bias, gradient, min_level, offset, texel,
                } = self;
                visit(texture);
                let optional = [
                    sampler, coordinate, face, layer, level, sample, compare, bias, min_level,
                    offset, texel,
                ];
                optional.into_iter().flatten().for_each(&mut visit);
                if let Some([x, y]) = gradient {
                    visit(x);
                    visit(y);
                }
            }
        }

        impl ImageFunction {
            fn $operands(&$($mut)? self, mut visit: impl FnMut(&$($mut)? Value)) {
                match self {
                    Self::Sample { coordinate, layer, level, compare, .. } => {
                        visit(coordinate);
                        [layer, compare].into_iter().flatten().for_each(&mut visit);
                        match level {
                            SampleLevel::Auto | SampleLevel::Zero => {}
                            SampleLevel::Exact(value) | SampleLevel::Bias(value) => visit(value),
                            SampleLevel::Gradient(x, y) => [x, y].into_iter().for_each(visit),
                        }
                    }
                    Self::Load { coordinate, layer, sample, level } => {
                        visit(coordinate);
                        [layer, sample, level].into_iter().flatten().for_each(visit);
                    }
                    Self::Store { coordinate, layer, texel } => {
                        [coordinate, texel].into_iter().chain(layer).for_each(visit);
                    }
                    Self::Size { level: Some(level) } => visit(level),
                    Self::Size { level: None } | Self::Levels | Self::Layers | Self::Samples => {}
                }
            }
        }

        impl Op {
            /// The place that it reads or writes.
            pub fn $place(&$($mut)? self) -> Option<&$($mut)? Place> {
                match self {
                    Op::Read(place) | Op::UniformRead(place) | Op::Write(place, _) => Some(place),
                    Op::Update(update) => Some(&$($mut)? update.place),
                    _ => None,
                }
            }

            /// Visits the values that it uses.
            pub fn $operands(&$($mut)? self, mut visit: impl FnMut(&$($mut)? Value)) {
                match self {
                    Op::Const(_) | Op::Local(_) | Op::Global(_) | Op::Barrier { .. } | Op::Discard
                    | Op::Input(_) | Op::Resource(_) | Op::Parameter(_) | Op::Unsupported(_)
                    | Op::Fence | Op::IsBound(_) | Op::Length(_) | Op::PortIn(_) => {}
                    Op::Unary(_, a) | Op::All(a) | Op::Any(a) | Op::Derivative(_, a)
                    | Op::Convert(a) | Op::Bitcast(a) | Op::Splat(a) | Op::Extract(a, _)
                    | Op::Swizzle(a, _) | Op::Offset(a, _) | Op::Load { pointer: a, .. }
                    | Op::AddressOf(a) | Op::PointerAt(a)
                    | Op::Output(_, a) | Op::Copy(a) | Op::PortOut(_, a)
                    | Op::Subgroup(
                        SubgroupOp::Ballot(a)
                        | SubgroupOp::Collective(_, _, a),
                    ) => visit(a),
                    Op::Binary(_, a, b) | Op::MatrixProduct(a, b) | Op::Distance(a, b)
                    | Op::Index { base: a, index: b, .. }
                    | Op::Store { pointer: a, value: b, .. }
                    | Op::Subgroup(SubgroupOp::Gather(
                        Gather::Shuffle(b) | Gather::QuadBroadcast(b),
                        a,
                    )) => {
                        visit(a);
                        visit(b);
                    }
                    Op::Select { condition, then, otherwise } => {
                        visit(condition);
                        visit(then);
                        visit(otherwise);
                    }
                    Op::Math(_, operands) | Op::Compose(operands) | Op::Call(_, operands)
                    | Op::Simd(_, operands) => {
                        for operand in operands {
                            visit(operand);
                        }
                    }
                    Op::Atomic { pointer, operands, .. } => {
                        [pointer].into_iter().chain(operands).for_each(visit);
                    }
                    Op::Read(place) | Op::UniformRead(place) => place.$operands(visit),
                    Op::Write(place, value) => {
                        place.$operands(&mut visit);
                        visit(value);
                    }
                    Op::Update(update) => {
                        update.place.$operands(&mut visit);
                        for operand in &$($mut)? update.operands {
                            visit(operand);
                        }
                    }
                    Op::Texture(texture) => texture.$operands(visit),
                    Op::Image(image) => image.function.$operands(visit),
                }
            }
        }
    };
}

walkers!(for_each_operand, for_each_block, op, place);
walkers!(for_each_operand_mut, for_each_block_mut, op_mut, place_mut, mut);

/// Whether control never reaches the end of `block`.
pub(crate) fn always_jumps(block: &[Stmt]) -> bool {
    block.last().is_some_and(|last| match &last.kind {
        StmtKind::If { then, otherwise, .. } => always_jumps(then) && always_jumps(otherwise),
        kind => kind.is_jump(),
    })
}

/// Whether `block` holds a `break` that leaves it.
pub(crate) fn breaks_out(block: &[Stmt]) -> bool {
    block.iter().any(|stmt| match &stmt.kind {
        StmtKind::If { then, otherwise, .. } => breaks_out(then) || breaks_out(otherwise),
        kind => matches!(kind, StmtKind::Break),
    })
}

/// Whether `block` holds a `continue` that leaves it.
pub(crate) fn continues_out(block: &[Stmt]) -> bool {
    block.iter().any(|stmt| match &stmt.kind {
        StmtKind::If { then, otherwise, .. } => continues_out(then) || continues_out(otherwise),
        StmtKind::Switch { cases, .. } => cases.iter().any(|case| continues_out(&case.body)),
        kind => matches!(kind, StmtKind::Continue),
    })
}

impl StmtKind {
    pub fn is_jump(&self) -> bool {
        matches!(self, Self::Break | Self::Continue | Self::Return(_))
    }
}

impl Op {
    /// Whether it must run even if nothing uses its result. Any call is taken to.
    pub fn has_effect(&self) -> bool {
        match self {
            Op::Atomic { function, .. } => *function != AtomicFunction::Load,
            Op::Update(update) => update.function != AtomicFunction::Load,
            Op::Texture(texture) => matches!(
                texture.function,
                TextureFunction::Write | TextureFunction::Fence | TextureFunction::Atomic(_)
            ),
            Op::Image(image) => matches!(image.function, ImageFunction::Store { .. }),
            Op::Store { .. }
            | Op::Write(..)
            | Op::UniformRead(_)
            | Op::Call(..)
            | Op::Barrier { .. }
            | Op::Fence
            | Op::Discard
            | Op::Output(..)
            | Op::PortOut(..) => true,
            _ => false,
        }
    }

    /// Whether its result depends on its operands alone: not on memory, nor on other threads.
    pub fn is_pure(&self) -> bool {
        !self.has_effect()
            && !matches!(
                self,
                Op::Load { .. }
                    | Op::Read(_)
                    | Op::Atomic { .. }
                    | Op::Update(_)
                    | Op::Derivative(..)
                    | Op::Texture(_)
                    | Op::Image(_)
                    | Op::Simd(..)
                    | Op::Subgroup(_)
                    | Op::Unsupported(_)
            )
    }

    /// The address that it loads from or stores to.
    pub fn accessed_pointer(&self) -> Option<Value> {
        match self {
            Op::Load { pointer, .. } | Op::Store { pointer, .. } | Op::Atomic { pointer, .. } => {
                Some(*pointer)
            }
            _ => None,
        }
    }
}
