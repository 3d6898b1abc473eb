//! Follows the components of one fetched colour through `main`, along all paths at once.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::lane::Lane;
use super::number::Number;
use super::operation::Evaluator;
use super::{Targets, color_index};
use crate::interface::Slot;
use crate::ir::{
    Case, LocalId, Op, Place, Program, Step, Stmt, StmtKind, Type, Value, Variable, any_op,
    any_stmt,
};

/// The work after which the analysis gives up. Each loop is gone through several times, so the work
/// grows quickly with their depth.
const MAX_STEPS: usize = 500_000;
/// The most rounds of a loop that are followed one by one, which is enough to visit each lane.
const MAX_ROUNDS: usize = 5;
/// The most parts of a value that are told apart.
pub(super) const MAX_PARTS: u32 = 64;

/// Where the followed components of an attachment go.
pub(super) struct Trace {
    pub followed: u8,
    /// The function's colour for that attachment.
    pub output: [Lane; 4],
    /// The components that also reach something else: another output, a write, or a jump.
    pub escaped: u8,
    /// Whether each value of `main` may depend on them.
    pub is_dependent: Vec<bool>,
    /// For each `min`, `max` and `saturate`, the lanes in which it only clamps an operand to the range
    /// of the attachment: four bits for the first operand, and four for the second.
    pub clamps: FxHashMap<Value, u8>,
}

/// What is known of a value of any type.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Known {
    /// A scalar, or a value of whose parts nothing more is known than of the whole.
    Whole(Lane),
    Parts(Rc<[Known]>),
}

impl Known {
    pub fn reads(&self) -> u8 {
        match self {
            Self::Whole(lane) => lane.reads,
            Self::Parts(parts) => parts.iter().fold(0, |reads, part| reads | part.reads()),
        }
    }

    pub fn part(&self, index: u32) -> Self {
        match self {
            Self::Parts(parts) => parts[index as usize].clone(),
            Self::Whole(lane) => Self::Whole(match lane.number() {
                Some(whole) => Lane::independent(Number::unknown(("part", whole, index))),
                None => *lane,
            }),
        }
    }

    /// All of it as one lane.
    pub fn whole(&self) -> Lane {
        match (self, self.reads()) {
            (Self::Whole(lane), _) => *lane,
            (_, 0) => Lane::independent(Number::unknown(self)),
            (_, reads) => Lane::other(reads),
        }
    }

    /// Lane `index` of a value of type `ty`, as an operand. A scalar stands for every lane.
    pub fn lane(&self, ty: &Type, index: u32) -> Lane {
        let lane = if let Type::Vector(..) = ty { self.part(index).whole() } else { self.whole() };
        if lane == Lane::UNSET { Lane::independent(Number::unknown("unset")) } else { lane }
    }

    pub fn zip(&self, other: &Self, both: &mut dyn FnMut(Lane, Lane) -> Lane) -> Self {
        match (self, other) {
            (Self::Whole(a), Self::Whole(b)) => Self::Whole(both(*a, *b)),
            (Self::Parts(parts), _) | (_, Self::Parts(parts)) => {
                let indices = 0..parts.len() as u32;
                Self::Parts(indices.map(|at| self.part(at).zip(&other.part(at), both)).collect())
            }
        }
    }
}

/// Only what is independent is ever hashed, to name the result of an operation on it.
impl Hash for Known {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Whole(lane) => lane.number().hash(state),
            Self::Parts(parts) => parts.hash(state),
        }
    }
}

/// What the locals hold, and then the outputs. It is `None` where no path leads.
type State = Option<Vec<Known>>;

/// The states with which paths have left a block early.
#[derive(Default)]
struct Jumps {
    breaks: State,
    continues: State,
}

#[derive(Clone, Copy)]
struct Loop<'a> {
    body: &'a [Stmt],
    continuing: &'a [Stmt],
    break_if: Option<Value>,
}

struct Flow<'a> {
    program: &'a Program,
    evaluator: Evaluator<'a>,
    returns: State,
    escaped: u8,
    is_dependent: Vec<bool>,
    steps: usize,
}

impl Trace {
    /// Follows the components in `followed`, and takes the others as independent. It gives `None`
    /// if the function is too large.
    pub fn new(program: &Program, targets: Targets, attachment: u32, followed: u8) -> Option<Self> {
        let (main, outputs) = (&program.main, &program.interface.outputs);
        let mut flow = Flow {
            program,
            evaluator: Evaluator::new(program, targets, attachment, followed)?,
            returns: None,
            escaped: 0,
            is_dependent: vec![false; main.values.len()],
            steps: 0,
        };
        let start = vec![Known::Whole(Lane::UNSET); main.locals.len() + outputs.len()];
        let end = flow.block(&main.body, Some(start), &mut Jumps::default());
        let returns = flow.returns.take();
        let end = flow.join(end, returns).filter(|_| flow.steps <= MAX_STEPS)?;

        // A colour with fewer than four components is filled up from (0, 0, 0, 1).
        let mut output = [0.0, 0.0, 0.0, 1.0].map(|it| Lane::independent(Number::constant(it)));
        let own = color_index(outputs, attachment, 0);
        for (index, (variable, known)) in outputs.iter().zip(&end[main.locals.len()..]).enumerate()
        {
            let target = match variable.slot {
                Slot::Color { attachment, index: 0 } => targets.get(attachment as usize),
                _ => None,
            };
            // A component that is neither stored nor used in any other way needs nothing.
            let is_used = |lane| match target {
                Some(Some(target)) if target.is_stored_directly => target.writable >> lane & 1 != 0,
                _ => true,
            };
            for lane in 0..variable.lanes {
                let part =
                    known.lane(&Type::with_lanes(variable.scalar, variable.lanes), lane.into());
                let is_direct = target.is_some_and(|it| it.is_some_and(|it| it.is_stored_directly));
                if own == Some(index) {
                    output[usize::from(lane)] = part;
                }
                if is_used(lane) && !(own == Some(index) && is_direct) {
                    flow.escaped |= part.reads;
                }
            }
        }
        let Flow { escaped, is_dependent, evaluator, .. } = flow;
        let escaped = if evaluator.clamps_vary { followed } else { escaped };
        Some(Self { followed, output, escaped, is_dependent, clamps: evaluator.clamps })
    }
}

impl Flow<'_> {
    /// Gives the state at the end of a block.
    fn block(&mut self, block: &[Stmt], mut state: State, jumps: &mut Jumps) -> State {
        for stmt in block {
            self.steps += 1;
            let mut now = state.filter(|_| self.steps <= MAX_STEPS)?;
            state = match &stmt.kind {
                StmtKind::Let(value, op) => {
                    self.define(*value, op, &now);
                    Some(now)
                }
                StmtKind::Do(op) => {
                    self.perform(op, &mut now);
                    Some(now)
                }
                StmtKind::If { condition, then, otherwise } => {
                    let truth = self.evaluator.integer(*condition);
                    let condition = self.evaluator.lane(*condition, 0);
                    // Branches that only compute are a choice between values.
                    if condition.reads != 0 && !only_computes(stmt) {
                        self.escaped |= condition.reads;
                    }
                    let then = self.block(then, (truth != Some(0)).then(|| now.clone()), jumps);
                    let otherwise = self.block(otherwise, (truth != Some(1)).then_some(now), jumps);
                    self.zip(then, otherwise, &mut |a, b| Lane::select(condition, a, b))
                }
                StmtKind::Loop { body, continuing, break_if } => {
                    let parts = Loop { body, continuing, break_if: *break_if };
                    self.unroll(parts, &now).or_else(|| self.repeat(parts, now))
                }
                StmtKind::Switch { selector, cases } => self.switch(*selector, cases, now, jumps),
                StmtKind::Break => {
                    jumps.breaks = self.join(jumps.breaks.take(), Some(now));
                    None
                }
                StmtKind::Continue => {
                    jumps.continues = self.join(jumps.continues.take(), Some(now));
                    None
                }
                StmtKind::Return(_) => {
                    let earlier = self.returns.take();
                    self.returns = self.join(earlier, Some(now));
                    None
                }
            };
        }
        state
    }

    fn define(&mut self, value: Value, op: &Op, state: &[Known]) {
        let known = match op {
            Op::Read(Place { variable: Variable::Local(local), path }) => {
                let path = self.resolve(*local, path);
                path.iter().fold(state[local.index()].clone(), |whole, step| match *step {
                    Step::Fixed(index) => whole.part(index),
                    Step::Dynamic(index) => {
                        let operands = [whole, self.evaluator.known(index).clone()];
                        Known::Whole(Evaluator::opaque("element", &operands))
                    }
                })
            }
            _ => self.evaluator.evaluate(value, op),
        };
        // The calls that are left only map values to values.
        if op.has_effect() && !matches!(op, Op::Call(..)) {
            self.escape_operands(op);
        }
        self.is_dependent[value.index()] |= known.reads() != 0;
        self.evaluator.set(value, known);
    }

    fn perform(&mut self, op: &Op, state: &mut [Known]) {
        let main = &self.program.main;
        match op {
            Op::Write(Place { variable: Variable::Local(local), path }, value) => {
                let (ty, part) = (&main.locals[local.index()].ty, self.evaluator.known(*value));
                let path = self.resolve(*local, path);
                state[local.index()] = self.with_part(&state[local.index()], ty, &path, part);
            }
            &Op::Output(index, value) => {
                state[main.locals.len() + index as usize] = self.evaluator.known(value).clone();
            }
            _ => self.escape_operands(op),
        }
    }

    fn escape_operands(&mut self, op: &Op) {
        op.for_each_operand(|&operand| self.escaped |= self.evaluator.known(operand).reads());
    }

    /// A path into a local, with the indices filled in that are known here.
    fn resolve(&self, local: LocalId, path: &[Step]) -> Vec<Step> {
        let mut ty = self.program.main.locals[local.index()].ty.clone();
        let resolve = |&step| {
            let index = match step {
                Step::Fixed(index) => Some(index),
                Step::Dynamic(value) => {
                    self.evaluator.integer(value).and_then(|it| it.try_into().ok())
                }
            };
            let index = index.filter(|&index| index < ty.part_count());
            if let Some((part, _)) = ty.part(index.unwrap_or(0)) {
                ty = part;
            }
            index.map_or(step, Step::Fixed)
        };
        path.iter().map(resolve).collect()
    }

    /// `whole` with the part at `path` replaced.
    fn with_part(&self, whole: &Known, ty: &Type, path: &[Step], part: &Known) -> Known {
        match *path {
            [] => part.clone(),
            [Step::Fixed(index), ref rest @ ..] if ty.part_count() <= MAX_PARTS => {
                let one = |(at, (ty, _)): (u32, (Type, u32))| match at == index {
                    true => self.with_part(&whole.part(at), &ty, rest, part),
                    false => whole.part(at),
                };
                Known::Parts((0..).zip(ty.parts()).map(one).collect())
            }
            _ => {
                let index = |step: &Step| match *step {
                    Step::Fixed(at) => Known::Whole(Lane::independent(Number::constant(at.into()))),
                    Step::Dynamic(value) => self.evaluator.known(value).clone(),
                };
                let operands =
                    [whole.clone(), part.clone()].into_iter().chain(path.iter().map(index));
                Known::Whole(Evaluator::opaque("replaced", &operands.collect::<Vec<_>>()))
            }
        }
    }

    fn switch(
        &mut self,
        selector: Value,
        cases: &[Case],
        start: Vec<Known>,
        outer: &mut Jumps,
    ) -> State {
        self.escaped |= self.evaluator.known(selector).reads();
        let mut jumps = Jumps { breaks: None, continues: outer.continues.take() };
        let mut state = None;
        for case in cases {
            let entered = self.join(state, Some(start.clone()));
            state = self.block(&case.body, entered, &mut jumps);
        }
        outer.continues = jumps.continues;
        let skipped = cases.iter().all(|case| case.value.is_some()).then_some(start);
        let ended = self.join(state, jumps.breaks);
        self.join(ended, skipped)
    }

    /// Goes through one round of a loop, and gives the state with which the next begins.
    fn round(&mut self, parts: Loop, start: State, breaks: &mut State) -> State {
        let mut jumps = Jumps { breaks: breaks.take(), continues: None };
        let end = self.block(parts.body, start, &mut jumps);
        let end = self.join(end, jumps.continues.take());
        let end = self.block(parts.continuing, end, &mut jumps);
        *breaks = jumps.breaks;
        let Some(condition) = parts.break_if.filter(|_| end.is_some()) else { return end };
        self.escaped |= self.evaluator.known(condition).reads();
        let truth = self.evaluator.integer(condition);
        *breaks = self.join(breaks.take(), end.clone().filter(|_| truth != Some(0)));
        end.filter(|_| truth != Some(1))
    }

    /// Follows the rounds of a short loop that indexes a local, such as one over the lanes of a
    /// colour. It gives the state after the loop, or `None` if this is no such loop.
    fn unroll(&mut self, parts: Loop, start: &[Known]) -> State {
        let is_indexed = |place: &Place| place.path.iter().any(|it| matches!(it, Step::Dynamic(_)));
        let indexes = any_op(parts.body, |op| op.place().is_some_and(is_indexed));
        if !indexes || any_stmt(parts.body, |kind| matches!(kind, StmtKind::Loop { .. })) {
            return None;
        }
        let (mut state, mut breaks) = (Some(start.to_vec()), None);
        for _ in 0..MAX_ROUNDS {
            state = self.round(parts, state, &mut breaks);
        }
        breaks.filter(|_| state.is_none())
    }

    /// Goes through a loop until what is known at its start holds for every round.
    fn repeat(&mut self, parts: Loop, mut start: Vec<Known>) -> State {
        // The unknowns that stand for numbers which change from round to round.
        let mut changing: Vec<Number> = Vec::new();
        loop {
            let mut breaks = None;
            let end = self.round(parts, Some(start.clone()), &mut breaks);
            let name = self.evaluator.fresh();
            let mut widen = |first: Number, next: Number| {
                if first == next || changing.contains(&first) {
                    return first;
                }
                let mut unknown = Number::unknown((name, changing.len()));
                unknown.typical = next.typical;
                changing.push(unknown);
                unknown
            };
            let widened = self.zip(Some(start.clone()), end, &mut |a, b| a.merge(b, &mut widen))?;
            if widened == start || self.steps > MAX_STEPS {
                return breaks;
            }
            start = widened;
        }
    }

    /// The state where two paths meet, of which either may have been taken.
    fn join(&mut self, first: State, second: State) -> State {
        let choice = Lane::independent(self.evaluator.fresh());
        self.zip(first, second, &mut |a, b| Lane::select(choice, a, b))
    }

    fn zip(
        &mut self,
        first: State,
        second: State,
        both: &mut dyn FnMut(Lane, Lane) -> Lane,
    ) -> State {
        match (first, second) {
            (Some(first), Some(second)) => {
                self.steps += first.len();
                Some(first.iter().zip(&second).map(|(a, b)| a.zip(b, both)).collect())
            }
            (first, second) => first.or(second),
        }
    }
}

/// Whether a statement has no jump in it, and changes nothing but locals and outputs.
fn only_computes(stmt: &Stmt) -> bool {
    !any_stmt(std::slice::from_ref(stmt), |kind| match kind.op() {
        Some(Op::Write(place, _)) => !matches!(place.variable, Variable::Local(_)),
        Some(Op::Output(..) | Op::Call(..)) => false,
        Some(op) => op.has_effect(),
        None => kind.is_jump(),
    })
}
