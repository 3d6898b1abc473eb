//! Template arguments: resolving them, fitting them to parameters and binding their names.

use super::{Parameters, TemplateKind};
use crate::ast::{
    self, BaseType, Name, TemplateArgument, TemplateParameter, TemplateParameterKind,
};
use crate::ir::{Literal, Scalar};
use crate::problem::{Cause, Problem, Result};
use crate::sema::Sema;
use crate::sema::scope::{Entity, ScopeId, ScopeKind};
use crate::sema::syntax::lone_name;
use crate::source::Span;
use crate::tree::{Expr, ExprKind};
use crate::types::{Arg, Kind, TemplateId, Ty, TyId};

impl Sema {
    pub(in crate::sema) fn template_arguments(
        &mut self,
        written: &[TemplateArgument],
    ) -> Result<Vec<Arg>> {
        let mut arguments = Vec::with_capacity(written.len());
        for argument in written {
            let TemplateArgument::Expansion(pattern) = argument else {
                arguments.push(self.template_argument(argument)?);
                continue;
            };
            for arg in
                self.expand(argument_span(pattern), |this| this.template_argument(pattern))?
            {
                arguments.push(self.expanded(arg));
            }
        }
        Ok(arguments)
    }

    /// An element of an expanded pack. In a pattern, the one element stands for them all.
    pub(in crate::sema) fn expanded(&mut self, element: Arg) -> Arg {
        let stays_open =
            self.types.mentions(element, &|param| param.is_none_or(|param| param.is_pack));
        if stays_open { Arg::Expansion(self.types.intern_list(&[element])) } else { element }
    }

    fn template_argument(&mut self, written: &TemplateArgument) -> Result<Arg> {
        let resolved = match written {
            _ if let Some(name) = lone_name(written) => self.named_argument(name),
            TemplateArgument::Type(ty) => self.resolve(ty).map(Arg::Type),
            TemplateArgument::Value(value) => self.value_argument(value),
            TemplateArgument::Expansion(inner) => {
                Err(Problem::error(argument_span(inner), "a pack can't be expanded here"))
            }
        };
        or_unknown(resolved)
    }

    /// What a name stands for, whether the parser took it for a type or for a value.
    fn named_argument(&mut self, name: &Name) -> Result<Arg> {
        Ok(match self.named_entity(name)? {
            Entity::Type(ty) | Entity::Injected(_, ty) => Arg::Type(ty),
            Entity::Template(template) => Arg::Template(template),
            Entity::Argument(arg) if name.last.arguments.is_none() => arg,
            entity @ Entity::Argument(Arg::Param(_)) => {
                Arg::Type(self.as_type(entity, &name.last)?)
            }
            entity => {
                let value = self.entity_value(entity, name)?;
                self.argument_from(value)?
            }
        })
    }

    /// What `name` stands for once a class, alias or variable template has its arguments.
    pub(in crate::sema) fn named_entity(&mut self, name: &Name) -> Result<Entity> {
        let entity = self.lookup(name, false)?;
        self.with_arguments(entity, &name.last)
    }

    pub(in crate::sema) fn with_arguments(
        &mut self,
        entity: Entity,
        segment: &ast::Segment,
    ) -> Result<Entity> {
        match (entity, &segment.arguments) {
            (Entity::Template(template) | Entity::Injected(template, _), Some(written)) => {
                let arguments = self.template_arguments(written)?;
                self.apply_template(template, &arguments, segment.ident.span)
            }
            (entity, _) => Ok(entity),
        }
    }

    /// An expression as a template argument or an array's size.
    pub(in crate::sema) fn value_argument(&mut self, written: &ast::Expr) -> Result<Arg> {
        or_unknown(match &written.kind {
            ast::ExprKind::Name(name) => self.named_argument(name),
            _ => self.expr(written).and_then(|value| self.argument_from(value)),
        })
    }

    fn argument_from(&mut self, value: Expr) -> Result<Arg> {
        if let ExprKind::Overloads(set) = value.kind {
            return Ok(Arg::Overloads(set));
        }
        let value = self.arithmetic_operand(value)?;
        let ty = value.ty;
        if ty.kind == Kind::Nullptr {
            return Ok(self.types.value(Literal::from_bits(Scalar::U64, 0), ty));
        }
        if !ty.is_member_pointer() && self.types.scalar(ty).is_none_or(Scalar::is_float) {
            let message = format!(
                "an integer constant is needed here, not a value of type '{}'",
                self.show(ty)
            );
            return Err(Problem::error(value.span, message));
        }
        let literal = self.constant_literal(value)?;
        Ok(self.types.value(literal, ty))
    }

    /// The expression that an [`Arg::Value`] stands for.
    pub(in crate::sema) fn constant_argument(&self, value: Literal, ty: TyId, span: Span) -> Expr {
        match self.types.get(ty) {
            ty @ Ty { kind: Kind::Pointer(_) | Kind::Nullptr, .. } => Expr::zero(ty, span),
            ty => Expr::literal(value, span).retyped(ty),
        }
    }

    /// Deals `arguments` out to the parameters of `template`; a pack takes all that are left.
    pub(super) fn deal(
        &mut self,
        template: TemplateId,
        arguments: &[Arg],
        at: Span,
    ) -> Result<Vec<Option<Arg>>> {
        let parameters = self.template(template).parameters.clone();
        let mut rest = arguments;
        let mut slots = Vec::with_capacity(parameters.len());
        for parameter in parameters.iter() {
            slots.push(match parameter.is_pack && !rest.is_empty() {
                true => Some(Arg::Pack(self.types.intern_list(std::mem::take(&mut rest)))),
                false => rest.split_off_first().copied(),
            });
        }
        if rest.is_empty() {
            return Ok(slots);
        }
        let name = self.template(template).name;
        Err(Problem::error(at, format!("too many template arguments for '{}'", name.symbol))
            .note(name.span, "it is declared here"))
    }

    /// Fills in defaults, converts values, and makes the scope in which the parameters are bound.
    pub(super) fn complete_arguments(
        &mut self,
        template: TemplateId,
        slots: &[Option<Arg>],
        at: Span,
    ) -> Result<(Vec<Arg>, ScopeId)> {
        let (parameters, parent) =
            (self.template(template).parameters.clone(), self.template(template).scope);
        let scope = self.new_scope(ScopeKind::TemplateArguments, Some(parent));
        let mut arguments = Vec::with_capacity(parameters.len());
        self.instantiating(scope, at, |this| {
            for (parameter, slot) in parameters.iter().zip(slots) {
                let given = match (slot, &parameter.default) {
                    (Some(given), _) => *given,
                    (None, _) if parameter.is_pack => Arg::Pack(this.types.intern_list(&[])),
                    (None, Some(default)) => this.template_argument(default)?,
                    (None, None) => this.redeclared_default(template, &arguments, at)?,
                };
                let arg = this.fit(given, parameter, at)?;
                this.bind_parameter(scope, parameter, arg);
                arguments.push(arg);
            }
            Ok(())
        })?;
        Ok((arguments, scope))
    }

    /// The default that another declaration of `template` gives the parameter after `known`.
    fn redeclared_default(&mut self, template: TemplateId, known: &[Arg], at: Span) -> Result<Arg> {
        let Self { templates, .. } = self;
        let declared = &templates[template.index()];
        let other = declared
            .redeclared
            .iter()
            .find_map(|list| Some((list.clone(), list.get(known.len())?.default.clone()?)));
        let Some((parameters, default)) = other else {
            let parameter = declared.parameters[known.len()]
                .name
                .map_or(String::new(), |name| format!(" '{}'", name.symbol));
            let verb = if matches!(declared.kind, TemplateKind::Function(_)) {
                "can't be inferred"
            } else {
                "is missing"
            };
            return Err(Problem::error(
                at,
                format!("the template argument{parameter} of '{}' {verb}", declared.name.symbol),
            ));
        };
        let parent = declared.scope;
        let scope = self.bind_parameters(&parameters, known, parent);
        self.within(scope, |this| this.template_argument(&default))
    }

    /// Checks `arg` against its parameter's kind, and converts a value to the parameter's type.
    fn fit(&mut self, arg: Arg, parameter: &TemplateParameter, at: Span) -> Result<Arg> {
        let expected = match (&parameter.kind, arg) {
            (_, Arg::Pack(list)) => {
                let fitted = self
                    .types
                    .list(list)
                    .iter()
                    .map(|&arg| self.fit(arg, parameter, at))
                    .collect::<Result<Vec<_>>>()?;
                return Ok(Arg::Pack(self.types.intern_list(&fitted)));
            }
            (TemplateParameterKind::Type, Arg::Unknown) => return Ok(Arg::Type(Ty::UNKNOWN)),
            (_, Arg::Param(_) | Arg::Unknown | Arg::Expansion(_))
            | (TemplateParameterKind::Type, Arg::Type(_))
            | (TemplateParameterKind::Template { .. }, Arg::Template(_)) => return Ok(arg),
            (TemplateParameterKind::Template { .. }, Arg::Type(ty))
                if let Some((template, _)) =
                    ty.class().and_then(|class| self.class(class).instance) =>
            {
                return Ok(Arg::Template(template));
            }
            (TemplateParameterKind::Value(_), Arg::Type(Ty::UNKNOWN)) => return Ok(Arg::Unknown),
            (
                TemplateParameterKind::Value(written),
                Arg::Value(..) | Arg::Overloads(_) | Arg::Function(_),
            ) => {
                return self.fit_value(arg, written, at);
            }
            (TemplateParameterKind::Type, _) => "a type",
            (TemplateParameterKind::Value(_), _) => "a value",
            (TemplateParameterKind::Template { .. }, _) => "a template",
        };
        Err(Problem::error(at, format!("this template argument must be {expected}"))
            .note(parameter.span, "the parameter is here"))
    }

    fn fit_value(&mut self, arg: Arg, written: &ast::TypeExpr, at: Span) -> Result<Arg> {
        let is_auto = matches!(*written.base, BaseType::Auto);
        let ty = self.resolve_with(written, Some(Ty::UNKNOWN))?;
        let target = self.types.pointee(ty).unwrap_or(ty);
        match (arg, target.kind) {
            (Arg::Overloads(set), _) if is_auto => {
                let value = Expr::value(ExprKind::Overloads(set), Ty::VOID, at);
                self.only_function(&value)?
                    .map(Arg::Function)
                    .ok_or_else(|| Problem::error(at, "this names more than one function"))
            }
            _ if self.types.is_pattern(ty) => Ok(arg),
            (Arg::Value(value, from), _) if ty.is_member_pointer() => {
                let value = self.convert(self.constant_argument(value, from, at), ty)?;
                self.argument_from(value)
            }
            (Arg::Overloads(set), _) if ty.is_member_pointer() => {
                let value =
                    self.convert(Expr::value(ExprKind::Overloads(set), Ty::VOID, at), ty)?;
                self.argument_from(value)
            }
            (Arg::Value(value, from), _) if let Some(scalar) = self.types.scalar(ty) => {
                let (from, converted) = (self.types.get(from), value.convert(scalar));
                let is_compatible = from == Ty::UNKNOWN
                    || self.converts(&Expr::literal(value, at).retyped(from), ty);
                if !is_compatible || converted.to_int() != value.to_int() && scalar != Scalar::Bool
                {
                    let message = format!(
                        "the template argument {} of type '{}' does not fit in '{}'",
                        value.to_int(),
                        self.show(from),
                        self.show(ty)
                    );
                    return Err(Problem::error(at, message));
                }
                Ok(self.types.value(converted, ty))
            }
            (Arg::Overloads(set), Kind::Function { result, parameters }) => {
                let (set, parameters) = (
                    self.overload_sets[set as usize].clone(),
                    self.types.parameter_list(parameters),
                );
                self.function_of_type(&set, Some(self.types.get(result)), &parameters, at)
                    .map(Arg::Function)
            }
            // `enable_if_t<..., int>* = 0`, and a function that is already chosen.
            (Arg::Value(value, _), _)
                if value.bits == 0 && (ty.is_pointer() || ty.kind == Kind::Nullptr) =>
            {
                Ok(self.types.value(Literal::from_bits(Scalar::U64, 0), ty))
            }
            (Arg::Function(_), Kind::Function { .. }) => Ok(arg),
            _ => Err(Problem::error(
                at,
                format!("this template argument must have the type '{}'", self.show(ty)),
            )),
        }
    }

    /// A scope inside `parent` in which `parameters` stand for `arguments`.
    pub(super) fn bind_parameters(
        &mut self,
        parameters: &Parameters,
        arguments: &[Arg],
        parent: ScopeId,
    ) -> ScopeId {
        let scope = self.new_scope(ScopeKind::TemplateArguments, Some(parent));
        for (parameter, &arg) in parameters.iter().zip(arguments) {
            self.bind_parameter(scope, parameter, arg);
        }
        scope
    }

    fn bind_parameter(&mut self, scope: ScopeId, parameter: &TemplateParameter, arg: Arg) {
        if let Some(name) = parameter.name {
            self.bind(scope, name, self.argument_entity(arg));
        }
    }

    fn argument_entity(&self, arg: Arg) -> Entity {
        match arg {
            Arg::Type(ty) => Entity::Type(ty),
            Arg::Template(template) => Entity::Template(template),
            Arg::Pack(list) => Entity::Pack(
                self.types.list(list).iter().map(|&arg| self.argument_entity(arg)).collect(),
            ),
            Arg::Expansion(pattern) => self.argument_entity(self.types.list(pattern)[0]),
            _ => Entity::Argument(arg),
        }
    }
}

fn or_unknown(resolved: Result<Arg>) -> Result<Arg> {
    match resolved {
        Err(problem) if problem.cause == Cause::Dependent => Ok(Arg::Unknown),
        resolved => resolved,
    }
}

fn argument_span(argument: &TemplateArgument) -> Span {
    match argument {
        TemplateArgument::Type(ty) => ty.span,
        TemplateArgument::Value(value) => value.span,
        TemplateArgument::Expansion(inner) => argument_span(inner),
    }
}
