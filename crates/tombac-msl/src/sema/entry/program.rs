//! An entry point's program: every function and global that it reaches, renumbered.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::constants::{ConstantValues, FunctionConstant};
use crate::ir::{self, Constant, FunctionId, GlobalId, GlobalKind, Op, Program};
use crate::lower;
use crate::problem::{Cause, Problem};
use crate::sema::Sema;
use crate::sema::definition::GlobalSource;
use crate::source::Span;

type Result<T> = std::result::Result<T, Vec<Problem>>;

/// How deep calls may nest.
const MAX_CALL_DEPTH: u32 = 2048;

/// What has been reached so far, under its number in the library and in the program.
#[derive(Default)]
struct Reach {
    /// `None` while the function's own callees are being visited.
    function_ids: FxHashMap<FunctionId, Option<FunctionId>>,
    functions: Vec<ir::Function>,
    global_ids: FxHashMap<GlobalId, GlobalId>,
    /// With the first use of each.
    globals: Vec<(GlobalId, Span)>,
    depth: u32,
}

impl Sema {
    /// Instantiates, lowers and links the entry point that the host knows as `name`.
    pub fn program(&mut self, name: &str, constants: &ConstantValues) -> Result<Program> {
        let (function, stage) = self.entry_function(name).map_err(one)?;
        let mut reach = Reach::default();
        self.reach_function(&mut reach, function, Span::NONE)?;
        let used: Vec<_> = reach.globals.iter().map(|&(global, _)| global).collect();
        let (entry, body) =
            self.entry_main(function, stage, &used, Some(constants)).map_err(one)?;
        let mut main = lower::function(&self.types, &body).map_err(one)?;
        self.renumber(&mut reach, &mut main)?;

        // A constant's value may point to further globals.
        let mut globals = Vec::new();
        while let Some(&(global, at)) = reach.globals.get(globals.len()) {
            let kind = match self.global(global).source {
                GlobalSource::Threadgroup => GlobalKind::Threadgroup,
                GlobalSource::Argument(..) => GlobalKind::Private,
                _ => match self.global_value(global, Some(constants), at) {
                    Ok(value) => {
                        GlobalKind::Constant(self.renumber_constant(&mut reach, &value, at)?)
                    }
                    Err(problem) if let Cause::Unset(constant) = problem.cause => {
                        GlobalKind::Unset(constant)
                    }
                    Err(problem) => return Err(one(problem)),
                },
            };
            let (name, ty) = (self.global(global).name, self.global(global).ty);
            globals.push(ir::Global {
                name: name.symbol,
                ty: self.types.ir(ty),
                align: self.types.align(ty),
                kind,
                span: name.span,
            });
        }
        let interface = crate::Interface { name: name.into(), ..entry.interface };
        Ok(Program {
            coherent_buffers: false,
            has_state_machine: false,
            interface,
            main,
            functions: reach.functions,
            globals,
            fast_math: self.fast_math,
            pragmas: Default::default(),
            native: Default::default(),
        })
    }

    /// The function constants that the entry point `name` uses.
    pub fn function_constants(&mut self, name: &str) -> Result<Vec<FunctionConstant>> {
        let (function, stage) = self.entry_function(name).map_err(one)?;
        let mut reach = Reach::default();
        self.reach_function(&mut reach, function, Span::NONE)?;
        let (entry, _) = self.entry_main(function, stage, &[], None).map_err(one)?;
        let (mut pending, mut visited): (Vec<_>, _) =
            (entry.specialized.into_iter().map(Arc::new).collect(), 0);
        let (mut used, mut tested) = (Vec::new(), Vec::new());
        loop {
            while let Some(value) = pending.pop() {
                self.renumber(
                    &mut reach,
                    &mut lower::expression(&self.types, &value, false).map_err(one)?,
                )?;
            }
            let Some(&(global, _)) = reach.globals.get(visited) else { break };
            visited += 1;
            self.analyse_global(global).map_err(one)?;
            match &self.global(global).source {
                GlobalSource::FunctionConstant(_) => used.push(global),
                GlobalSource::IsDefined(constant) => tested.push(*constant),
                GlobalSource::Initializer(value) | GlobalSource::Specialized(value) => {
                    pending.push(value.clone())
                }
                _ => {}
            }
        }
        Ok(self.describe_constants(used.iter().chain(&tested).copied(), |global| {
            !tested.contains(&global)
        }))
    }

    /// Every function constant that the library declares.
    pub fn declared_constants(&self) -> Vec<FunctionConstant> {
        self.describe_constants((0..self.globals.len() as u32).map(GlobalId), |_| false)
    }

    fn describe_constants(
        &self,
        globals: impl Iterator<Item = GlobalId>,
        is_required: impl Fn(GlobalId) -> bool,
    ) -> Vec<FunctionConstant> {
        let describe = |id| {
            let global = self.global(id);
            let GlobalSource::FunctionConstant(index) = global.source else { return None };
            let (scalar, lanes) = self.types.ir(global.ty).lanes()?;
            Some(FunctionConstant {
                name: global.name.symbol.to_string(),
                index,
                scalar,
                lanes,
                required: is_required(id),
            })
        };
        let mut constants: Vec<_> = globals.filter_map(describe).collect();
        constants.sort_by(|a, b| (a.index, &a.name).cmp(&(b.index, &b.name)));
        constants.dedup();
        constants
    }

    /// The number in the program of a function that is called at `at`.
    fn reach_function(
        &mut self,
        reach: &mut Reach,
        function: FunctionId,
        at: Span,
    ) -> Result<FunctionId> {
        let origin = self.function(function).origin;
        let function = self.linked_function(function, at).map_err(one)?;
        // A function is entered with no number while its callees are reached, so meeting it then
        // means recursion.
        match reach.function_ids.get(&function) {
            Some(&Some(id)) => return Ok(id),
            Some(None) => {
                return Err(one(Problem::unsupported(
                    at,
                    format_args!("recursion: '{}' calls itself", self.function_name(function)),
                )));
            }
            None if reach.depth >= MAX_CALL_DEPTH => {
                return Err(one(Problem::error(
                    at,
                    format!("calls nest more than {MAX_CALL_DEPTH} deep"),
                )));
            }
            None => {}
        }
        let known = &mut self.function_mut(function).origin;
        *known = known.or(origin);
        let lowered = match self.lowered(function)? {
            Some(lowered) => lowered,
            None => self.require_body(function, at).map_err(one)?,
        };
        self.note_callees(function, &lowered);
        // The checked body is shared by all entry points, so this program renumbers a copy. Callees
        // get their numbers first, as naga needs.
        let mut copy = (*lowered).clone();
        reach.function_ids.insert(function, None);
        reach.depth += 1;
        self.renumber(reach, &mut copy)?;
        reach.depth -= 1;
        let id = FunctionId(reach.functions.len() as u32);
        reach.functions.push(copy);
        reach.function_ids.insert(function, Some(id));
        Ok(id)
    }

    fn reach_global(&mut self, reach: &mut Reach, global: GlobalId, at: Span) -> Result<GlobalId> {
        let global = self.linked_global(global, at).map_err(one)?;
        Ok(*reach.global_ids.entry(global).or_insert_with(|| {
            reach.globals.push((global, at));
            GlobalId(reach.globals.len() as u32 - 1)
        }))
    }

    fn renumber(&mut self, reach: &mut Reach, function: &mut ir::Function) -> Result<()> {
        let mut outcome = Ok(());
        ir::for_each_stmt_mut(&mut function.body, &mut |statement| {
            let at = statement.span;
            outcome = std::mem::replace(&mut outcome, Ok(())).and_then(|()| {
                match statement.kind.op_mut() {
                    Some(Op::Call(callee, _)) => {
                        self.reach_function(reach, *callee, at).map(|id| *callee = id)
                    }
                    Some(Op::Global(global)) => {
                        self.reach_global(reach, *global, at).map(|id| *global = id)
                    }
                    _ => Ok(()),
                }
            });
        });
        outcome
    }

    fn renumber_constant(
        &mut self,
        reach: &mut Reach,
        constant: &Constant,
        at: Span,
    ) -> Result<Constant> {
        Ok(match constant {
            Constant::Address(global, offset) => {
                Constant::Address(self.reach_global(reach, *global, at)?, *offset)
            }
            Constant::Composite(parts)
                if parts
                    .iter()
                    .any(|part| matches!(part, Constant::Address(..) | Constant::Composite(_))) =>
            {
                Constant::Composite(
                    parts
                        .iter()
                        .map(|part| self.renumber_constant(reach, part, at))
                        .collect::<Result<_>>()?,
                )
            }
            _ => constant.clone(),
        })
    }
}

#[expect(clippy::boxed_local, reason = "it adapts errors, which are boxed")]
fn one(problem: Box<Problem>) -> Vec<Problem> {
    vec![*problem]
}
