//! Making classes, aliases, variables and functions from templates.

use std::sync::Arc;

use super::TemplateKind;
use super::deduce::{Deduction, Match};
use crate::ast::{self, Access, FunctionBody};
use crate::ir::FunctionId;
use crate::problem::{Problem, Result};
use crate::sema::definition::Definition;
use crate::sema::scope::{Callable, Callables, Entity, ScopeId};
use crate::sema::{Sema, dependent};
use crate::source::Span;
use crate::types::{Arg, ArgsId, ClassId, Kind, TemplateId, Ty};

impl Sema {
    /// The type or variable that `template<arguments>` names.
    pub(in crate::sema) fn apply_template(
        &mut self,
        template: TemplateId,
        arguments: &[Arg],
        at: Span,
    ) -> Result<Entity> {
        if let TemplateKind::Builtin(builtin) = self.template(template).kind {
            return self.apply_builtin(builtin, arguments, at);
        }
        let written = self.types.intern_list(arguments);
        if let Some(entity) = self.template(template).instances.get(&written) {
            return Ok(entity.clone());
        }
        let slots = self.deal(template, arguments, at)?;
        let (arguments, scope) = self.complete_arguments(template, &slots, at)?;
        let full = self.types.intern_list(&arguments);
        let entity = match self.template(template).instances.get(&full) {
            Some(entity) => entity.clone(),
            None => self.new_instance(template, full, scope, at)?,
        };
        self.template_mut(template)
            .instances
            .extend([(written, entity.clone()), (full, entity.clone())]);
        Ok(entity)
    }

    fn new_instance(
        &mut self,
        template: TemplateId,
        arguments: ArgsId,
        scope: ScopeId,
        at: Span,
    ) -> Result<Entity> {
        let name = self.template(template).name;
        let is_dependent = self.types.is_dependent(Arg::Pack(arguments));
        let spelling = |this: &Self| {
            let mut list = this.types.show_list(&this.types.list(arguments));
            // Nesting can double a name's length at each step.
            list.truncate(list.floor_char_boundary(512));
            format!("{}<{list}>", this.qualify(scope, name.symbol.as_str()))
        };
        match self.template(template).kind.clone() {
            TemplateKind::Alias(written) => {
                let ty = self.instantiating(scope, at, |this| this.resolve(&written));
                ty.map(Entity::Type).map_err(|problem| problem.instantiated(at, &spelling(self)))
            }
            TemplateKind::Class(_) if is_dependent => {
                Ok(Entity::Type(Kind::Applied(template, arguments).into()))
            }
            TemplateKind::Class(_) => {
                let full_name = spelling(self);
                let class =
                    self.within(scope, |this| this.new_class(full_name, name.symbol, name.span));
                self.class_mut(class).instance = Some((template, arguments));
                Ok(Entity::Type(Kind::Class(class).into()))
            }
            TemplateKind::Variable(_) if !is_dependent => {
                let (chosen, scope) =
                    self.best_specialization(template, arguments, at)?.unwrap_or((template, scope));
                let TemplateKind::Variable(variables) = self.template(chosen).kind.clone() else {
                    return Err(dependent(at));
                };
                let parts = self.instantiating(scope, at, |this| {
                    let base = this.resolve_base(&variables.base, Some(Ty::UNKNOWN))?;
                    this.global_parts(&variables, base, &variables.declarators[0])
                });
                let (ty, source) =
                    parts.map_err(|problem| problem.instantiated(at, &spelling(self)))?;
                let global = self.add_global(name, ty, source);
                Ok(self.global_entity(global))
            }
            _ => Err(dependent(at)),
        }
    }

    /// The definition that an instance of a class template has, and the scope of its parameters.
    pub(in crate::sema) fn class_definition(
        &mut self,
        template: TemplateId,
        arguments: ArgsId,
        at: Span,
    ) -> Result<Option<(Arc<ast::Class>, ScopeId)>> {
        let (chosen, scope) = match self.best_specialization(template, arguments, at)? {
            Some(chosen) => chosen,
            None => {
                let (parameters, parent) =
                    (self.template(template).parameters.clone(), self.template(template).scope);
                (template, self.bind_parameters(&parameters, &self.types.list(arguments), parent))
            }
        };
        Ok(match &self.template(chosen).kind {
            TemplateKind::Class(written) if written.members.is_some() => {
                Some((written.clone(), scope))
            }
            _ => None,
        })
    }

    fn best_specialization(
        &mut self,
        primary: TemplateId,
        arguments: ArgsId,
        at: Span,
    ) -> Result<Option<(TemplateId, ScopeId)>> {
        let actual = self.types.list(arguments);
        let mut matching = Vec::new();
        for specialization in self.template(primary).specializations.clone() {
            if matches!(&self.template(specialization).kind, TemplateKind::Class(written) if written.members.is_none())
                && self.template(specialization).parameters.is_empty()
            {
                continue;
            }
            let pattern = self.specialization_pattern(primary, specialization)?;
            let mut deduction = Deduction::new(
                specialization,
                vec![None; self.template(specialization).parameters.len()],
            );
            if !self.match_list(&pattern, &actual, &mut deduction, Match::Exact) {
                continue;
            }
            // What could not be matched, such as `enable_if_t<...>`, must come out the same.
            let substituted = self.probe(|this| {
                let (_, scope) = this.complete_arguments(specialization, &deduction.slots, at)?;
                Ok((scope, this.specialized_arguments(primary, specialization, scope)?))
            })?;
            if let Ok((scope, arguments)) = substituted
                && arguments[..] == actual[..]
            {
                matching.push((specialization, scope, pattern));
            }
        }
        for (candidate, scope, special) in &matching {
            let beats = |(other, _, general): &(TemplateId, ScopeId, Arc<[Arg]>)| {
                other == candidate
                    || self.covers(*other, general, special)
                        && !self.covers(*candidate, special, general)
                    || self.template(*candidate).parameters.is_empty()
                        && !self.template(*other).parameters.is_empty()
            };
            if matching.iter().all(beats) {
                return Ok(Some((*candidate, *scope)));
            }
        }
        if matching.is_empty() {
            return Ok(None);
        }
        let message = format!(
            "more than one specialisation of '{}' fits <{}>",
            self.template(primary).name.symbol,
            self.types.show_list(&actual)
        );
        let note = |problem: Box<Problem>, (id, ..): &(TemplateId, _, _)| {
            problem.note(self.template(*id).name.span, "this one fits")
        };
        Err(matching.iter().fold(Problem::error(at, message), note))
    }

    /// The instance of a function template that `explicit` alone determines.
    pub(in crate::sema) fn instantiate_with(
        &mut self,
        template: TemplateId,
        explicit: &[Arg],
        at: Span,
    ) -> Result<FunctionId> {
        let slots = self.deal(template, explicit, at)?;
        self.instantiate_function(template, &slots, at)
    }

    /// Declares an instance of a function template; its body waits until it is needed.
    pub(super) fn instantiate_function(
        &mut self,
        template: TemplateId,
        slots: &[Option<Arg>],
        at: Span,
    ) -> Result<FunctionId> {
        let known = |this: &Self, key| match this.template(template).instances.get(&key) {
            Some(Entity::Functions(set)) if let [Callable::Function(function)] = set[..] => {
                Some(function)
            }
            _ => None,
        };
        // An instance is kept under its arguments both as given and with the defaults filled in, so
        // that most uses needn't work the defaults out again.
        let given: Vec<_> = slots.iter().map(|slot| slot.unwrap_or(Arg::Unknown)).collect();
        let given = self.types.intern_list(&given);
        if let Some(function) = known(self, given) {
            return Ok(function);
        }
        let (arguments, scope) = self.complete_arguments(template, slots, at)?;
        let full = self.types.intern_list(&arguments);
        let function = match known(self, full) {
            Some(function) => function,
            None => {
                let declared =
                    self.function_template_of(template).cloned().ok_or_else(|| dependent(at))?;
                let declaration = Definition { written: declared.written, scope };
                let mut function = self.instantiating(scope, at, |this| {
                    this.signature(declaration, declared.method)
                })?;
                function.instance = Some((template, full));
                self.add_function(function)
            }
        };
        let entity = Entity::callable(Callable::Function(function));
        self.template_mut(template).instances.extend([(given, entity.clone()), (full, entity)]);
        Ok(function)
    }

    /// The body that `function` has in its own file, which a template may supply.
    pub(in crate::sema) fn definition(
        &mut self,
        function: FunctionId,
    ) -> Result<Option<Definition>> {
        if let (None, Some(method)) =
            (&self.function(function).definition, self.function(function).method)
        {
            self.define_outside_members(method.class)?;
        }
        let declared = self.function(function);
        let (None, Some((template, arguments))) = (&declared.definition, declared.instance) else {
            return Ok(declared.definition.clone());
        };
        if !matches!(declared.written().body, FunctionBody::Declared) {
            return Ok(Some(declared.declaration.clone()));
        }
        let later = self.function_template_of(template).and_then(|template| template.definition);
        let Some((later, written)) =
            later.and_then(|id| Some((id, self.function_template_of(id)?.written.clone())))
        else {
            return Ok(None);
        };
        let (parameters, parent) =
            (self.template(later).parameters.clone(), self.template(later).scope);
        Ok(Some(Definition {
            written,
            scope: self.bind_parameters(&parameters, &self.types.list(arguments), parent),
        }))
    }

    /// In a template, a name means the overloads declared before it, and not those declared by the
    /// time it is instantiated. Later ones are left only if there are no others.
    pub(in crate::sema) fn drop_later_overloads(&self, candidates: &mut Callables) {
        let Some(horizon) = self.template_in_progress() else { return };
        let is_earlier = |callable: &Callable| match *callable {
            _ if self.written(*callable).is_some_and(|written| written.span.is_builtin()) => true,
            Callable::Function(function) => {
                function.index() < self.template(horizon).functions_before
                    || self.function(function).instance.is_some()
            }
            Callable::Template(template) => template.0 <= horizon.0,
        };
        if candidates.iter().any(is_earlier) {
            candidates.retain(|callable| is_earlier(callable));
        }
    }

    /// The last declaration of the template that the function being checked comes from.
    fn template_in_progress(&self) -> Option<TemplateId> {
        let function = self.function(self.cx.body.as_ref()?.function);
        let Some(method) = function.method else {
            let (template, _) = function.instance.filter(|_| function.definition.is_none())?;
            return Some(self.function_template_of(template)?.definition.unwrap_or(template));
        };
        let (id, _) = self.class(method.class).instance?;
        let template = self.template(id);
        let is_in_one_piece = template.outside_members.is_empty() && template.redeclared.is_empty();
        is_in_one_piece.then(|| template.specializations.last().copied().unwrap_or(id))
    }

    /// Gives an instance of a class template the members that are defined outside the class.
    pub(in crate::sema) fn define_outside_members(&mut self, class: ClassId) -> Result<()> {
        let Some((template, arguments)) = self.class(class).instance else { return Ok(()) };
        while let Some((parameters, decl, parent)) =
            self.template(template).outside_members.get(self.class(class).outside_members).cloned()
        {
            self.class_mut(class).outside_members += 1;
            if parameters.len() != self.template(template).parameters.len() {
                continue;
            }
            let scope = self.bind_parameters(&parameters, &self.types.list(arguments), parent);
            self.within(scope, |this| match &*decl {
                ast::Decl::Template(parameters, inner)
                    if let ast::Decl::Function(function) = &**inner =>
                {
                    this.function_template(parameters, function, Access::Public)
                }
                ast::Decl::Template(..) => Ok(()),
                decl => this.declaration(decl),
            })?;
        }
        Ok(())
    }
}
