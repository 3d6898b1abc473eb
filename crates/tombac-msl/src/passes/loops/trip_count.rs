//! Counts the rounds of a loop by running it on the constants that are known.

use rustc_hash::FxHashMap;

use crate::ir::fold::fold;
use crate::ir::{BinaryOp, Constant, Definitions, Function, Literal, Op, Stmt, StmtKind, Type};
use crate::ir::{Scalar, Value, Variable, continues_out, for_each_op};

/// Runs the statements of one function.
pub(in crate::passes) struct Evaluator<'a> {
    function: &'a Function,
    definitions: &'a Definitions,
    values: FxHashMap<Value, Constant>,
    locals: FxHashMap<Variable, Constant>,
    /// Whether a comparison has had a known result in this round. Without one no exit ever will.
    has_compared: bool,
}

/// How control is known to leave a block.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    ReachesEnd,
    /// It may go on to the loop's next round early.
    MayContinue,
    LeavesLoop,
}

impl<'a> Evaluator<'a> {
    /// Starts with no local known.
    pub fn new(function: &'a Function, definitions: &'a Definitions) -> Self {
        let (values, locals) = Default::default();
        Self { function, definitions, values, locals, has_compared: false }
    }

    /// If `statement` is a loop that comes next, the round by which it is sure to have been left,
    /// unless that is later than round `most`. A `for` loop is left in the round after its last.
    pub fn rounds(&self, statement: &StmtKind, most: u32) -> Option<u32> {
        let StmtKind::Loop { body, continuing, break_if } = statement else { return None };
        let mut inner =
            Self { locals: self.locals.clone(), ..Self::new(self.function, self.definitions) };
        for round in 1..=most {
            if inner.run(body) == Outcome::LeavesLoop {
                return Some(round);
            }
            inner.run(continuing);
            if break_if.and_then(|condition| inner.truth(condition)) == Some(true) {
                return Some(round);
            }
            if !std::mem::take(&mut inner.has_compared) {
                break;
            }
        }
        None
    }

    /// Follows the branches whose conditions are known.
    fn run(&mut self, block: &[Stmt]) -> Outcome {
        for (place, stmt) in block.iter().enumerate() {
            let outcome = match &stmt.kind {
                StmtKind::Break | StmtKind::Return(_) => return Outcome::LeavesLoop,
                StmtKind::If { condition, then, otherwise }
                    if let Some(is_true) = self.truth(*condition) =>
                {
                    self.run(if is_true { then } else { otherwise })
                }
                _ => {
                    self.step(stmt);
                    let may_continue = continues_out(std::slice::from_ref(stmt));
                    if may_continue { Outcome::MayContinue } else { Outcome::ReachesEnd }
                }
            };
            if outcome != Outcome::ReachesEnd {
                self.forget(&block[place + 1..]);
                return outcome;
            }
        }
        Outcome::ReachesEnd
    }

    /// Goes past one statement, without looking into its blocks.
    pub fn step(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Let(_, Op::Const(_)) => {}
            StmtKind::Let(value, op) => match self.evaluate(op, self.function.ty(*value)) {
                Some(result) => {
                    self.has_compared |= *self.function.ty(*value) == Type::BOOL;
                    self.values.insert(*value, result);
                }
                None => _ = self.values.remove(value),
            },
            StmtKind::Do(Op::Write(place, value))
                if let Variable::Local(_) = place.variable
                    && place.path.is_empty()
                    && let Some(written) = self.constant(*value) =>
            {
                self.locals.insert(place.variable, written.clone());
            }
            _ => self.forget(std::slice::from_ref(stmt)),
        }
    }

    fn evaluate(&self, op: &Op, ty: &Type) -> Option<Constant> {
        match *op {
            Op::Read(ref place) if place.path.is_empty() => {
                return self.locals.get(&place.variable).cloned();
            }
            // One side may decide a logical operation.
            Op::Binary(logic @ (BinaryOp::And | BinaryOp::Or), left, right)
                if *ty == Type::BOOL =>
            {
                let decisive = logic == BinaryOp::Or;
                if [left, right].iter().any(|&side| self.truth(side) == Some(decisive)) {
                    return Some(Constant::Scalar(Literal::bool(decisive)));
                }
            }
            Op::Copy(value) => return self.constant(value).cloned(),
            _ => {}
        }
        let mut all_known = true;
        op.for_each_operand(|&value| all_known = all_known && self.constant(value).is_some());
        let operand =
            |value| Some((self.function.ty(value).clone(), self.constant(value)?.clone()));
        all_known.then(|| fold(op, ty, &operand))?
    }

    fn constant(&self, value: Value) -> Option<&Constant> {
        self.definitions.constant(value).or_else(|| self.values.get(&value))
    }

    fn truth(&self, condition: Value) -> Option<bool> {
        Some(self.constant(condition)?.literal(Scalar::Bool)?.bits != 0)
    }

    fn forget(&mut self, block: &[Stmt]) {
        for_each_op(block, &mut |op, _, _| {
            if let Op::Write(place, _) = op {
                self.locals.remove(&place.variable);
            }
        });
    }
}
