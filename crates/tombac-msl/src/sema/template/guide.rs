//! Deducing the arguments of a class template from an initialiser, as in `Pair pair(1, 2.0f)`.

use super::{FunctionTemplate, TemplateKind};
use crate::ast::{self, BaseType, Decl, FunctionKind, Initializer, TypeExpr};
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::sema::candidate::Call;
use crate::sema::scope::{Callable, Callables, Entity};
use crate::source::Span;
use crate::tree::{Expr, ExprKind};
use crate::types::{Arg, TemplateId, Ty};

/// The functions whose overload resolution picks a class template's arguments.
#[derive(Default)]
pub(super) struct Guides {
    written: Callables,
    /// One for each constructor, with the class's template parameters before its own.
    implied: Option<Callables>,
}

impl Sema {
    pub(in crate::sema) fn add_guide(
        &mut self,
        written: &ast::Function,
        guide: Callable,
    ) -> Result<()> {
        let entity = self.lookup(&written.name, true)?;
        let class = self.class_template(&entity).ok_or_else(|| {
            Problem::error(written.name.span, "only a class template can have a deduction guide")
        })?;
        self.template_mut(class).guides.written.push(guide);
        Ok(())
    }

    pub(in crate::sema) fn class_template(&self, entity: &Entity) -> Option<TemplateId> {
        match *entity {
            Entity::Template(id) if matches!(self.template(id).kind, TemplateKind::Class(_)) => {
                Some(id)
            }
            _ => None,
        }
    }

    /// The object that `initializer` makes, if `written` is a class template without arguments.
    pub(in crate::sema) fn deduced_object(
        &mut self,
        written: &TypeExpr,
        initializer: Option<&Initializer>,
    ) -> Result<Option<Expr>> {
        let BaseType::Named(name) = &*written.base else { return Ok(None) };
        let entity = self.lookup(name, true)?;
        let Some(class) = self.class_template(&entity).filter(|_| name.last.arguments.is_none())
        else {
            return Ok(None);
        };
        let span = written.span;
        let (arguments, list) = match initializer {
            None => (Vec::new(), None),
            Some(Initializer::Parens(arguments)) => (self.arguments(arguments)?, None),
            Some(Initializer::Copy(value) | Initializer::Braces(value)) => {
                match self.expr(value)? {
                    Expr { kind: ExprKind::List(items), .. } => {
                        (items.iter().map(|item| item.value.clone()).collect(), Some(items))
                    }
                    value => (vec![value], None),
                }
            }
        };
        let ty = self.guided_type(class, &arguments, span)?;
        match list {
            Some(items) => self.list_value(ty, items, span),
            None => self.construct(ty, arguments, span),
        }
        .map(Some)
    }

    fn guided_type(&mut self, class: TemplateId, arguments: &[Expr], span: Span) -> Result<Ty> {
        // A copy of an instance has that instance's type.
        if let [only] = arguments
            && only
                .ty
                .class()
                .and_then(|it| self.class(it).instance)
                .is_some_and(|it| it.0 == class)
        {
            return Ok(only.ty.unqualified());
        }
        // A written guide wins, unless a constructor's implied one fits the arguments better.
        let call = Call::new(arguments, span);
        let written = self.best_viable(&self.template(class).guides.written.clone(), &call)?;
        let implied = self.implied_guides(class);
        let implied = self.best_viable(&implied, &call)?.filter(|implied| {
            written
                .as_ref()
                .is_none_or(|written| implied.compare_costs(written).is_some_and(|it| it.is_lt()))
        });
        let deduced = match (implied, written) {
            (Some(implied), _) => self.function(implied.function).instance.map(|it| it.1),
            (None, Some(written)) => return self.result_type(written.function, span),
            (None, None) => None,
        };
        let name = self.template(class).name.symbol;
        let failure = || {
            Problem::error(
                span,
                format!("no constructor or guide deduces the template arguments of '{name}'"),
            )
        };
        // A constructor's template arguments start with those of its class.
        let mut own = Vec::new();
        if let Some(deduced) = deduced {
            for &arg in self.types.list(deduced).iter().take(self.template(class).parameters.len())
            {
                match arg {
                    Arg::Pack(pack) => own.extend(self.types.list(pack).iter()),
                    arg => own.push(arg),
                }
            }
        } else if !arguments.is_empty() {
            return Err(failure());
        }
        match self.apply_template(class, &own, span)? {
            Entity::Type(ty) => Ok(ty),
            _ => Err(failure()),
        }
    }

    fn implied_guides(&mut self, class: TemplateId) -> Callables {
        let template = self.template(class);
        let (None, TemplateKind::Class(written)) = (&template.guides.implied, &template.kind)
        else {
            return template.guides.implied.clone().unwrap_or_default();
        };
        let (written, outer, scope) =
            (written.clone(), template.parameters.clone(), template.scope);
        // Each constructor is a guide, with the class's template parameters before its own.
        let constructors = written.members.iter().flatten().filter_map(|member| match member {
            Decl::Function(function) => Some((&[][..], function)),
            Decl::Template(own, inner) if let Decl::Function(function) = &**inner => {
                Some((own, function))
            }
            _ => None,
        });
        let guides: Callables = constructors
            .filter(|(_, function)| function.kind == FunctionKind::Constructor)
            .map(|(own, function)| {
                let guide = FunctionTemplate {
                    written: function.clone(),
                    method: None,
                    definition: None,
                    generic: None,
                };
                let (name, parameters) =
                    (function.name.last.ident, outer.iter().chain(own).cloned().collect());
                Callable::Template(self.add_template(
                    name,
                    parameters,
                    scope,
                    TemplateKind::Function(guide),
                ))
            })
            .collect();
        self.template_mut(class).guides.implied = Some(guides.clone());
        guides
    }
}
