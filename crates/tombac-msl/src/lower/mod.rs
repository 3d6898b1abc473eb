//! The typed tree to the IR, one function at a time.
//!
//! Calls and globals keep their library-wide numbers; a program renumbers those that it reaches.

mod direct;
mod expr;
mod place;
mod wide;

use rustc_hash::FxHashMap;

use self::direct::Directs;
use self::place::Place;
use crate::ir::{self, Block, Builder, Case, Op, StmtKind, UnaryOp, Value};
use crate::problem::Result;
use crate::symbol::Symbol;
use crate::tree::{Body, Expr, ExprKind, Stmt, VarId, Variable};
use crate::types::{Ty, Types};

pub(crate) fn function(types: &Types, body: &Body) -> Result<ir::Function> {
    let mut function = ir::Function::new(body.name, body.span);
    function.values.reserve(body.parameters.len() + 8 * body.statements.len());
    function.result = (!body.result.is_void()).then(|| types.ir(body.result));
    let parameters: Vec<_> = body
        .parameters
        .iter()
        .map(|parameter| function.add_value(types.ir(parameter.ty)))
        .collect();
    let directs = direct::find(types, body);
    let mut lowering = Lowering { types, bindings: FxHashMap::default(), directs };
    let (block, outcome) = function.build(|b| {
        b.span = body.span;
        for (parameter, &value) in body.parameters.iter().zip(&parameters) {
            b.function.values[value.index()].name = parameter.name;
            if parameter.ty.is_reference() {
                lowering.bind_reference(parameter, value);
            } else if lowering.directs.contains_key(&parameter.id) {
                lowering.declare_direct(b, parameter, Some(value));
            } else {
                let place = lowering.declare(b, parameter);
                place.store(b, value);
            }
        }
        lowering.statements(b, &body.statements)
    });
    outcome?;
    function.parameters = parameters;
    function.body = block;
    Ok(function)
}

/// A function that returns `value`.
///
/// A variable that is declared outside `value` has no value here. With `may_refer`, it is an object
/// without bytes: a call such as `length_of(array)` can refer to it, and fails if it reads it.
pub(crate) fn expression(types: &Types, value: &Expr, may_refer: bool) -> Result<ir::Function> {
    let mut function = ir::Function::new(Symbol::new("constant"), value.span);
    function.result = Some(types.ir(value.ty));
    let mut lowering =
        Lowering { types, bindings: FxHashMap::default(), directs: Directs::default() };
    let (block, outcome) = function.build(|b| {
        if may_refer {
            lowering.stand_in_for_variables(b, value);
        }
        lowering.value(b, value).map(|value| b.push(StmtKind::Return(Some(value))))
    });
    outcome?;
    function.body = block;
    Ok(function)
}

struct Lowering<'a> {
    types: &'a Types,
    bindings: FxHashMap<VarId, Binding>,
    directs: Directs,
}

#[derive(Clone, Copy)]
enum Binding {
    /// Its address is taken anew at each use, since a jump to a `case` may pass its declaration.
    Local(ir::LocalId, u32),
    Place(Place),
    Value(Value),
    /// A direct variable that changes. One that doesn't is a `Value`.
    Held(ir::LocalId),
}

impl Lowering<'_> {
    fn statements(&mut self, b: &mut Builder, statements: &[Stmt]) -> Result<()> {
        statements.iter().try_for_each(|statement| self.statement(b, statement))
    }

    fn block(&mut self, b: &mut Builder, statements: &[Stmt]) -> Result<Block> {
        let (block, outcome) = b.nested(|b| self.statements(b, statements));
        outcome.map(|()| block)
    }

    fn statement(&mut self, b: &mut Builder, statement: &Stmt) -> Result<()> {
        let (kind, span) = match statement {
            Stmt::Expr(expr) => return self.discard(b, expr),
            Stmt::Declare { variable, value: Some(value) } if variable.ty.is_reference() => {
                let pointer = self.value(b, value)?;
                self.bind_reference(variable, pointer);
                return Ok(());
            }
            Stmt::Declare { variable, value } if self.directs.contains_key(&variable.id) => {
                let value = value.as_ref().map(|value| self.value(b, value)).transpose()?;
                self.declare_direct(b, variable, value);
                return Ok(());
            }
            Stmt::Declare { variable, value } => {
                let place = self.declare(b, variable);
                return value.as_ref().map_or(Ok(()), |value| self.initialize(b, place, value));
            }
            Stmt::If { condition: test, then, otherwise } => {
                let condition = self.value(b, test)?;
                (
                    StmtKind::If {
                        condition,
                        then: self.block(b, then)?,
                        otherwise: self.block(b, otherwise)?,
                    },
                    test.span,
                )
            }
            Stmt::Loop { body, step, repeat_if, span } => {
                let body = self.block(b, body)?;
                let (continuing, break_if) = b.nested(|b| {
                    if let Some(step) = step {
                        self.discard(b, step)?;
                    }
                    // The IR says when a loop ends, and C++ when it goes on.
                    let again =
                        repeat_if.as_ref().map(|condition| self.value(b, condition)).transpose()?;
                    Result::Ok(
                        again.map(|again| b.value(ir::Type::BOOL, Op::Unary(UnaryOp::Not, again))),
                    )
                });
                (StmtKind::Loop { body, continuing, break_if: break_if? }, *span)
            }
            Stmt::Switch { selector: tested, cases } => {
                let selector = self.value(b, tested)?;
                let cases = cases
                    .iter()
                    .map(|(value, body)| Ok(Case { value: *value, body: self.block(b, body)? }));
                (StmtKind::Switch { selector, cases: cases.collect::<Result<_>>()? }, tested.span)
            }
            Stmt::Break(span) => (StmtKind::Break, *span),
            Stmt::Continue(span) => (StmtKind::Continue, *span),
            Stmt::Return(Some(value), span) if value.ty.is_void() => {
                self.discard(b, value)?;
                (StmtKind::Return(None), *span)
            }
            Stmt::Return(value, span) => (
                StmtKind::Return(value.as_ref().map(|value| self.value(b, value)).transpose()?),
                *span,
            ),
        };
        b.span = span;
        b.push(kind);
        Ok(())
    }

    fn declare(&mut self, b: &mut Builder, variable: &Variable) -> Place {
        let local = b.function.add_local(variable.name, self.types.ir(variable.ty));
        let align = self.types.align(variable.ty);
        self.bindings.insert(variable.id, Binding::Local(local, align));
        Place::local(b, local, align)
    }

    fn declare_direct(&mut self, b: &mut Builder, variable: &Variable, value: Option<Value>) {
        let direct = &self.directs[&variable.id];
        let binding = match value {
            Some(value) if direct.is_fixed => {
                // The standard library's names would only clutter the output.
                let given = variable.name.filter(|_| !b.function.span.is_builtin());
                let name = &mut b.function.values[value.index()].name;
                *name = name.or(given);
                Binding::Value(value)
            }
            _ => {
                let local = b.function.add_local(variable.name, direct.ty.clone());
                value.into_iter().for_each(|value| b.set(local, value));
                Binding::Held(local)
            }
        };
        self.bindings.insert(variable.id, binding);
    }

    /// Gives each variable in `expr` an empty object. Those that `expr` declares replace theirs.
    fn stand_in_for_variables(&mut self, b: &mut Builder, expr: &Expr) {
        if let ExprKind::Variable(var) = expr.kind {
            let empty = || Binding::Local(b.function.add_local(None, self.types.ir(Ty::VOID)), 1);
            self.bindings.entry(var).or_insert_with(empty);
        }
        expr.for_each_part(|part| self.stand_in_for_variables(b, part));
    }

    fn bind_reference(&mut self, variable: &Variable, pointer: Value) {
        let align = self.types.align(self.types.without_reference(variable.ty));
        self.bindings.insert(variable.id, Binding::Place(Place::at(pointer, align)));
    }
}
