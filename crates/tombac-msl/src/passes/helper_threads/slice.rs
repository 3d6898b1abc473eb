//! Finds the statements whose results the other threads of a quad can see: the backward slice of
//! the operands of derivatives, of samples at an automatic level, and of quad functions.

use rustc_hash::FxHashMap;

use crate::ir::{
    GlobalKind, ImageFunction, ImageOp, Op, Program, SampleLevel, StmtKind, SubgroupOp, Value,
    Variable, continues_out,
};
use crate::passes::predicate::{Outline, Uniformity};

/// The operand that `op` also takes from the other threads of its quad.
pub(super) fn shared_operand(op: &Op) -> Option<Value> {
    match op {
        Op::Derivative(_, value) | Op::Subgroup(SubgroupOp::Gather(_, value)) => Some(*value),
        Op::Image(image) => match **image {
            ImageOp {
                function:
                    ImageFunction::Sample {
                        coordinate,
                        level: SampleLevel::Auto | SampleLevel::Bias(_),
                        ..
                    },
                ..
            } => Some(coordinate),
            _ => None,
        },
        _ => None,
    }
}

/// For each statement of an [`Outline`], whether it is in the slice.
pub(super) struct Slice(Vec<bool>);

impl Slice {
    /// What the other threads of a quad can see.
    pub fn of(program: &Program, outline: &Outline) -> Self {
        let mut graph = Dependences::of(program, outline);
        let mut pending = Vec::new();
        for (number, node) in outline.nodes.iter().enumerate() {
            if let Some(value) = node.kind.op().and_then(shared_operand) {
                // The other threads must compute the operand, and must come here with it.
                pending.extend(graph.definitions[value.index()].into_iter().chain(node.parent));
                take_before(&mut graph.returns, horizon(outline, number), &mut pending);
            }
        }
        Self::from_roots(graph, outline, pending)
    }

    /// The statements `roots`, with all that they depend on.
    pub fn of_statements(
        program: &Program,
        outline: &Outline,
        roots: impl Iterator<Item = usize>,
    ) -> Self {
        Self::from_roots(Dependences::of(program, outline), outline, roots.collect())
    }

    fn from_roots(mut graph: Dependences, outline: &Outline, mut pending: Vec<usize>) -> Self {
        let mut slice = vec![false; outline.nodes.len()];
        while let Some(number) = pending.pop() {
            if std::mem::replace(&mut slice[number], true) {
                continue;
            }
            let node = &outline.nodes[number];
            pending.extend(node.parent);
            pending.extend(graph.jumps.remove(&number).into_iter().flatten());
            node.kind.for_each_operand(|value| pending.extend(graph.definitions[value.index()]));
            if let Some(Op::Read(place)) = node.kind.op()
                && let Some(writes) = graph.writes.get_mut(&place.variable)
            {
                take_before(writes, horizon(outline, number), &mut pending);
            }
        }
        Self(slice)
    }

    pub fn contains(&self, statement: usize) -> bool {
        self.0[statement]
    }

    /// For each statement, whether only part of a quad may run it, and the whole quad look at the
    /// outcome afterwards. That takes a divergent statement around it which leaves a value behind.
    /// A derivative within such a statement is defined only if all four threads are there anyway.
    pub fn computed_apart(&self, outline: &Outline, uniformity: &Uniformity) -> Vec<bool> {
        let statements = || outline.nodes.iter().enumerate().filter(|(it, _)| self.contains(*it));
        // The first and the last read of each variable.
        let mut reads = FxHashMap::default();
        for (number, node) in statements() {
            if let Some(Op::Read(place)) = node.kind.op() {
                reads.entry(place.variable).or_insert([number; 2])[1] = number;
            }
        }

        let mut leaves_value = vec![false; outline.nodes.len()];
        for (number, node) in statements() {
            let Some(Op::Write(place, _)) = node.kind.op() else { continue };
            let Some(&[first, last]) = reads.get(&place.variable) else { continue };
            for holder in outline.ancestors(number) {
                // Threads that skip the rest of an iteration meet the others in the next.
                let rejoins = matches!(
                    outline.nodes[holder].kind,
                    StmtKind::Loop { body, .. } if continues_out(body)
                );
                leaves_value[holder] |=
                    first < holder || last >= outline.nodes[holder].end || rejoins;
            }
        }

        let mut apart = vec![false; outline.nodes.len()];
        for (number, node) in outline.nodes.iter().enumerate() {
            apart[number] = leaves_value[number] && uniformity.divergent_statements[number]
                || node.parent.is_some_and(|parent| apart[parent]);
        }
        apart
    }
}

/// What a statement may depend on, by number. The lists run from the last statement to the first.
struct Dependences {
    /// The statement that defines each value.
    definitions: Vec<Option<usize>>,
    /// The writes of each variable that a thread has to itself.
    writes: FxHashMap<Variable, Vec<usize>>,
    /// The jumps that belong to each loop and switch.
    jumps: FxHashMap<usize, Vec<usize>>,
    returns: Vec<usize>,
}

impl Dependences {
    fn of(program: &Program, outline: &Outline) -> Self {
        let mut graph = Self {
            definitions: vec![None; program.main.values.len()],
            writes: FxHashMap::default(),
            jumps: FxHashMap::default(),
            returns: Vec::new(),
        };
        let is_private = |variable| match variable {
            Variable::Local(_) => true,
            Variable::Global(id) => matches!(program.globals[id.index()].kind, GlobalKind::Private),
        };
        for (number, node) in outline.nodes.iter().enumerate().rev() {
            match node.kind {
                StmtKind::Let(value, _) => graph.definitions[value.index()] = Some(number),
                StmtKind::Do(Op::Write(place, _)) if is_private(place.variable) => {
                    graph.writes.entry(place.variable).or_default().push(number);
                }
                kind if kind.is_jump() => match outline.target(number) {
                    Some(target) => graph.jumps.entry(target).or_default().push(number),
                    None => graph.returns.push(number),
                },
                _ => {}
            }
        }
        graph
    }
}

/// The number after those of all statements that may run before this one.
fn horizon(outline: &Outline, statement: usize) -> usize {
    let outermost_loop = outline.ancestors(statement).filter(|&it| outline.is_loop(it)).last();
    outermost_loop.map_or(statement, |it| outline.nodes[it].end)
}

/// Moves the numbers below `horizon` from the end of a descending list.
fn take_before(list: &mut Vec<usize>, horizon: usize, taken: &mut Vec<usize>) {
    taken.extend(list.drain(list.partition_point(|&number| number >= horizon)..));
}
