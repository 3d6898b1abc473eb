//! Analysis: C++'s meaning for the syntax tree, as a typed tree.
//!
//! Templates keep their syntax and are analysed once for each set of arguments, so no expression
//! here ever has a dependent type. The standard library is declared name by name as it is looked
//! up. Errors travel as `Result`s up to the nearest statement or declaration, which makes a failed
//! substitution cheap and free of side effects.
//!
//! C++'s rules are recursive: an expression can instantiate a template, whose body has expressions.
//! So each module adds the methods of its subject to [`Sema`], and those call one another freely.
//! Their types and plain functions are imported in one direction only, starting from `syntax`,
//! `native`, `scope`, `definition` and `candidate`.

mod attributes;
mod body;
mod builtin;
mod candidate;
mod constant;
mod convert;
mod copy;
mod cursor;
mod decl;
mod definition;
mod destroy;
mod entry;
mod expr;
mod inherit;
mod init;
mod initializer_list;
mod link;
mod lint;
mod lookup;
mod make;
mod native;
mod overload;
mod promotion;
mod rank;
mod resolve;
mod returns;
mod scope;
mod special_members;
mod stmt;
mod switch;
mod syntax;
mod tail_call;
mod template;
#[cfg(test)]
mod tests;
mod volatile;

use std::collections::VecDeque;
use std::mem;

use rustc_hash::FxHashMap;

use self::body::BodyContext;
use self::candidate::OverloadSet;
use self::decl::ClassDef;
use self::definition::{FunctionDef, GlobalDef};
use self::entry::Entry;
use self::scope::{Callable, Scope, ScopeId};
use self::template::{Expansion, Template};
use crate::ast::Decl;
use crate::ir::{FunctionId, GlobalId};
use crate::problem::{Cause, Problem, Result};
use crate::source::Span;
use crate::tree::{Expr, VarId};
use crate::types::{ClassId, TemplateId, Ty, Types};

/// How deep template instantiations and constant evaluations may nest.
const MAX_INSTANTIATION_DEPTH: u32 = 512;
/// How many instantiations one declaration or one entry point may lead to.
const MAX_INSTANTIATIONS: u32 = 200_000;

/// Everything known about one library.
#[derive(Default)]
pub(crate) struct Sema {
    fast_math: bool,
    types: Types,
    scopes: Vec<Scope>,
    classes: Vec<ClassDef>,
    enum_scopes: Vec<ScopeId>,
    functions: Vec<FunctionDef>,
    globals: Vec<GlobalDef>,
    /// The text of each global that is a string literal.
    strings: FxHashMap<GlobalId, Vec<u8>>,
    templates: Vec<Template>,
    overload_sets: Vec<OverloadSet>,
    /// The functions that only a class has declared, as its friends. Only ADL finds them.
    hidden_friends: FxHashMap<Callable, ClassId>,
    entries: Vec<Entry>,
    entry_names: FxHashMap<String, usize>,
    /// Functions whose bodies are due to be checked.
    unchecked: VecDeque<FunctionId>,
    linkage: link::Linkage,
    /// `None` while the optional checks are off.
    lints: Option<lint::Lints>,
    cursor: Option<cursor::Cursor>,
    cx: Context,
    depth: u32,
    instantiations: u32,
    /// Above zero while errors only rule out a candidate, and so need no suggestions.
    probing: u32,
    variable_count: u32,
    /// Whether any class has a destructor that does something.
    has_destructors: bool,
    /// The classes that hold `volatile` data. For each, whether a member points to such threadgroup
    /// memory, wherever the object is.
    volatile_classes: FxHashMap<ClassId, bool>,
    problems: Vec<Problem>,
}

/// Where in the source analysis stands.
#[derive(Default)]
struct Context {
    scope: ScopeId,
    body: Option<Box<BodyContext>>,
    /// `*this`.
    this: Option<Expr>,
    expansion: Option<Expansion>,
    /// Inside `sizeof` or `decltype`.
    is_unevaluated: bool,
}

impl Sema {
    pub fn new(fast_math: bool) -> Self {
        let mut sema = Self { fast_math, ..Self::default() };
        sema.add_builtin_templates();
        sema
    }

    /// Declares and checks one translation unit.
    pub fn check_unit(&mut self, decls: &[Decl]) {
        let scope = self.new_unit();
        self.within(scope, |this| this.namespace_body(decls));
    }

    /// The errors and warnings raised since the last call, each once.
    pub fn take_problems(&mut self) -> Vec<Problem> {
        self.instantiations = 0;
        mem::take(&mut self.problems)
    }

    fn report(&mut self, problem: Problem) {
        let is_same =
            |other: &Problem| other.span == problem.span && other.message == problem.message;
        if !self.problems.iter().rev().take(256).any(is_same) {
            self.problems.push(problem);
        }
    }

    /// Runs `work` in `scope`, outside of any function.
    fn within<T>(&mut self, scope: ScopeId, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.cx, Context { scope, ..Context::default() });
        let result = work(self);
        self.cx = outer;
        result
    }

    /// Runs `work` one instantiation deeper, in `scope`.
    fn instantiating<T>(
        &mut self,
        scope: ScopeId,
        at: Span,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.instantiations += 1;
        if self.depth >= MAX_INSTANTIATION_DEPTH {
            return Err(too_deep(at));
        }
        if self.instantiations > MAX_INSTANTIATIONS {
            let message = format!(
                "templates and defaults are instantiated more than {MAX_INSTANTIATIONS} times for one declaration"
            );
            return Err(Problem::error(at, message).caused_by(Cause::Limit));
        }
        self.depth += 1;
        let result = self.within(scope, work);
        self.depth -= 1;
        result
    }

    /// Runs `work`, whose failure is no error unless it hit a limit.
    fn probe<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<Result<T>> {
        self.probing += 1;
        let result = work(self);
        self.probing -= 1;
        match result {
            Err(problem) if problem.cause == Cause::Limit => Err(problem),
            result => Ok(result),
        }
    }

    fn new_variable(&mut self) -> VarId {
        self.variable_count += 1;
        VarId(self.variable_count)
    }

    fn show(&self, ty: Ty) -> String {
        self.types.show(ty)
    }

    fn class(&self, id: ClassId) -> &ClassDef {
        &self.classes[id.index()]
    }

    fn class_mut(&mut self, id: ClassId) -> &mut ClassDef {
        &mut self.classes[id.index()]
    }

    fn function(&self, id: FunctionId) -> &FunctionDef {
        &self.functions[id.index()]
    }

    fn function_mut(&mut self, id: FunctionId) -> &mut FunctionDef {
        &mut self.functions[id.index()]
    }

    fn global(&self, id: GlobalId) -> &GlobalDef {
        &self.globals[id.index()]
    }

    fn template(&self, id: TemplateId) -> &Template {
        &self.templates[id.index()]
    }

    fn template_mut(&mut self, id: TemplateId) -> &mut Template {
        &mut self.templates[id.index()]
    }
}

fn too_deep(at: Span) -> Box<Problem> {
    let message =
        format!("templates or constant expressions nest more than {MAX_INSTANTIATION_DEPTH} deep");
    Problem::error(at, message).caused_by(Cause::Limit)
}

/// Stops the analysis of an expression or type that depends on a template parameter.
fn dependent(at: Span) -> Box<Problem> {
    Problem::error(at, "this depends on a template parameter that has no value here")
        .caused_by(Cause::Dependent)
}

/// The one candidate closest to `name` in spelling, if any is close.
fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let limit = name.len().div_ceil(3);
    let near = candidates
        .into_iter()
        .filter(|other| *other != name && other.len().abs_diff(name.len()) <= limit);
    let scored = near.map(|other| (strsim::damerau_levenshtein(name, other), other));
    scored
        .filter(|&(distance, _)| distance <= limit && distance < name.len())
        .min()
        .map(|(_, other)| other)
}

fn with_suggestion(message: String, suggestion: Option<&str>) -> String {
    match suggestion {
        Some(name) => format!("{message}; did you mean '{name}'?"),
        None => message,
    }
}
