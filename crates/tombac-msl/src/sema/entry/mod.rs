//! Entry points: finding them, reading their attributes, and making a program of each.

mod arguments;
mod parts;
mod program;
mod reflect;
mod resources;
mod results;

use std::sync::Arc;

use super::Sema;
use super::attributes::{self, declared_stage, is_entry};
use super::definition::{Definition, Origin};
use super::scope::{Callable, Entity, ScopeId};
use super::syntax::{find_attribute, only_argument};
use crate::ast::{self, Attribute, Decl, Name};
use crate::interface::Stage;
use crate::ir::FunctionId;
use crate::problem::{Cause, Problem, Result};
use crate::source::Span;
use crate::types::Kind;

pub(super) struct Entry {
    name: String,
    /// `None` for a kind of function that we don't run, such as a mesh function.
    stage: Option<Stage>,
    /// The attribute or keyword that makes it an entry point.
    kind: &'static str,
    target: Target,
    span: Span,
}

#[derive(Clone)]
enum Target {
    Function(FunctionId),
    /// An explicit instantiation, which is not even resolved until it is asked for.
    Instantiation(Arc<Decl>, ScopeId),
    Refused(Arc<Problem>),
}

impl Sema {
    /// The name and kind of each entry point, in source order.
    pub fn entry_points(&self) -> impl Iterator<Item = (&str, Stage)> {
        self.entries.iter().filter_map(|entry| Some((entry.name.as_str(), entry.stage?)))
    }

    /// The name of each entry point of any kind, with the word for that kind.
    pub fn declared_entry_points(&self) -> impl Iterator<Item = (&str, &'static str)> {
        self.entries.iter().map(|entry| (entry.name.as_str(), entry.kind))
    }

    /// Records `function`, which `written` defines, if it is an entry point.
    pub(super) fn add_entry(
        &mut self,
        function: FunctionId,
        written: &ast::Function,
    ) -> Result<()> {
        let declared = self.function(function).written().clone();
        let attributes: Vec<_> =
            written.attributes.iter().chain(&declared.attributes).cloned().collect();
        if !is_entry(&attributes) {
            return Ok(());
        }
        if self.function(function).method.is_some() {
            return Err(Problem::error(written.name.span, "a method can't be an entry point"));
        }
        let name = host_name(&attributes)?.unwrap_or_else(|| self.function_name(function));
        self.record_entry(name, &attributes, Target::Function(function), written.name.span)
    }

    pub(super) fn add_instantiated_entry(
        &mut self,
        decl: &Arc<Decl>,
        name: &Name,
        attributes: &[Attribute],
    ) -> Result<()> {
        let mut attributes = attributes.to_vec();
        if let Entity::Functions(set) = self.lookup(name, false)?
            && !is_entry(&attributes)
        {
            let mut templates =
                set.iter().filter(|callable| matches!(callable, Callable::Template(_)));
            let inherited = templates.find_map(|&callable| {
                self.written(callable).filter(|written| is_entry(&written.attributes))
            });
            attributes
                .extend(inherited.iter().flat_map(|written| written.attributes.iter().cloned()));
        }
        if !is_entry(&attributes) {
            return Ok(());
        }
        let (host_name, target) = match host_name(&attributes)? {
            Some(host_name) => (host_name, Target::Instantiation(decl.clone(), self.cx.scope)),
            None => {
                let function = self.instantiated_function(decl)?;
                (self.function_name(function), Target::Function(function))
            }
        };
        self.record_entry(host_name, &attributes, target, name.span)
    }

    /// If `decl`, which uses something unsupported, is an entry point, lists it as refused.
    pub(super) fn refuse_entry(&mut self, decl: &Decl, problem: &Problem) {
        let (name, attributes) = match decl {
            Decl::Function(function) => (&function.name, &function.attributes),
            Decl::Instantiation(inner) => return self.refuse_entry(inner, problem),
            Decl::Variables(variables)
                if let [ast::Declarator { name: Some(name), attributes, .. }] =
                    &variables.declarators[..] =>
            {
                (name, attributes)
            }
            _ => return,
        };
        if is_entry(attributes) {
            let host_name = host_name(attributes)
                .ok()
                .flatten()
                .unwrap_or_else(|| self.qualify(self.cx.scope, name.last.ident.symbol.as_str()));
            // A prototype and its definition are refused alike, and listed once.
            self.record_entry(
                host_name,
                attributes,
                Target::Refused(Arc::new(problem.clone())),
                name.span,
            )
            .ok();
        }
    }

    fn record_entry(
        &mut self,
        name: String,
        attributes: &[Attribute],
        mut target: Target,
        span: Span,
    ) -> Result<()> {
        if let Some(&earlier) = self.entry_names.get(&name) {
            let problem =
                Problem::error(span, format!("the library already has a function named '{name}'"));
            return Err(problem.note(self.entries[earlier].span, "it is defined here"));
        }
        let stage = declared_stage(attributes);
        let kind =
            stage.map(Stage::name).or(attributes::refused_stage(attributes)).unwrap_or_default();
        if let Some(refusal) = attributes::refusal(attributes) {
            if stage.is_none() {
                self.report(*Problem::warning(
                    refusal.span,
                    format!("'{name}' is left out of the library; {}", refusal.message),
                ));
            }
            target = Target::Refused(refusal.into());
        }
        self.entry_names.insert(name.clone(), self.entries.len());
        self.entries.push(Entry { name, stage, kind, target, span });
        Ok(())
    }

    /// Checks the attributes of `function`, if it is the entry point last defined.
    pub(super) fn check_entry(&mut self, function: FunctionId) {
        let Some(Entry { stage: Some(stage), target: Target::Function(last), .. }) =
            self.entries.last()
        else {
            return;
        };
        if *last == function
            && let Err(problem) = self.entry_main(function, *stage, &[], None)
            && problem.cause != Cause::Unsupported
        {
            self.report(*problem);
        }
    }

    /// The function that the host knows as `name`.
    fn entry_function(&mut self, name: &str) -> Result<(FunctionId, Stage)> {
        let Some(&index) = self.entry_names.get(name) else {
            let known = self.entries.iter().map(|entry| entry.name.as_str());
            let message = super::with_suggestion(
                format!("the library has no function named '{name}'"),
                super::closest(name, known),
            );
            return Err(Problem::error(Span::NONE, message));
        };
        let Entry { stage, span, .. } = self.entries[index];
        let function = match self.entries[index].target.clone() {
            Target::Function(function) => function,
            Target::Refused(problem) => return Err(Box::new((*problem).clone())),
            Target::Instantiation(decl, scope) => {
                self.within(scope, |this| this.instantiated_function(&decl))?
            }
        };
        self.entries[index].target = Target::Function(function);
        self.function_mut(function).origin.get_or_insert(Origin {
            at: span,
            inside: None,
            depth: 0,
        });
        Ok((function, stage.unwrap_or(Stage::Kernel)))
    }

    /// The function that an explicit instantiation names.
    fn instantiated_function(&mut self, decl: &Decl) -> Result<FunctionId> {
        match decl {
            Decl::Function(written) => {
                self.named_instance(&Definition { written: written.clone(), scope: self.cx.scope })
            }
            Decl::Variables(variables)
                if let [declarator @ ast::Declarator { name: Some(name), .. }] =
                    &variables.declarators[..] =>
            {
                let base = self.resolve_base(&variables.base, None)?;
                let ty = self.derive(base, &variables.base, &declarator.derived)?;
                let (Kind::Function { result, parameters }, Entity::Functions(candidates)) =
                    (ty.kind, self.lookup(name, false)?)
                else {
                    return Err(Problem::error(name.span, "an entry point must be a function"));
                };
                let set = self.overload_set(candidates, &name.last)?;
                self.function_of_type(
                    &set,
                    Some(self.types.get(result)),
                    &self.types.parameter_list(parameters),
                    name.span,
                )
            }
            _ => Err(Problem::error(Span::NONE, "an entry point must be a function")),
        }
    }
}

fn host_name(attributes: &[Attribute]) -> Result<Option<String>> {
    let Some(attribute) = find_attribute(attributes, "host_name") else { return Ok(None) };
    let mut argument = only_argument(attribute)?;
    loop {
        match &argument.kind {
            ast::ExprKind::String(name) => {
                return Ok(Some(String::from_utf8_lossy(name).into_owned()));
            }
            ast::ExprKind::Paren(inner) => argument = inner,
            _ => return Err(Problem::error(argument.span, "'host_name' takes a string")),
        }
    }
}
