//! A template's signature in terms of its own parameters.

use std::sync::Arc;

use super::TemplateKind;
use super::deduce::{Deduction, Match};
use crate::ast::{TemplateArgument, TemplateParameterKind};
use crate::problem::Result;
use crate::sema::Sema;
use crate::sema::scope::ScopeId;
use crate::types::{Arg, Kind, ParamId, TemplateId, Ty};

impl Sema {
    /// A scope in which each parameter of `template` stands for itself.
    fn pattern_scope(&mut self, template: TemplateId) -> ScopeId {
        let (parameters, parent) =
            (self.template(template).parameters.clone(), self.template(template).scope);
        let placeholders = parameters.iter().zip(0..).map(|(parameter, index)| {
            let param = ParamId { template, index, is_pack: parameter.is_pack };
            let arg = match parameter.kind {
                TemplateParameterKind::Type => Arg::Type(Kind::Param(param).into()),
                _ => Arg::Param(param),
            };
            if parameter.is_pack { Arg::Pack(self.types.intern_list(&[arg])) } else { arg }
        });
        let placeholders: Vec<_> = placeholders.collect();
        self.bind_parameters(&parameters, &placeholders, parent)
    }

    /// The parameter types of a function template, and last its result type.
    ///
    /// What can't be resolved yet is unknown; a real mistake shows when arguments are substituted.
    pub(super) fn function_pattern(&mut self, template: TemplateId) -> Result<Arc<[Arg]>> {
        if let Some(pattern) = &self.template(template).pattern {
            return Ok(pattern.clone());
        }
        let Some(written) =
            self.function_template_of(template).map(|function| function.written.clone())
        else {
            return Ok(Arc::default());
        };
        // In this scope each template parameter stands for itself.
        let scope = self.pattern_scope(template);
        let pattern: Arc<[Arg]> = self.within(scope, |this| {
            let mut pattern = Vec::new();
            for (index, parameter) in written.parameters.iter().enumerate() {
                let resolve = |this: &mut Self| {
                    this.parameter_type(parameter, index).map(|ty| Arg::Type(ty.unqualified()))
                };
                // A pack is one entry: the pattern of its elements.
                if parameter.is_pack {
                    let expanded = this
                        .probe(|this| this.expand(parameter.span, resolve))?
                        .unwrap_or_default();
                    let element =
                        expanded.first().copied().filter(|&arg| this.types.is_dependent(arg));
                    pattern.push(Arg::Expansion(
                        this.types.intern_list(&[element.unwrap_or(Arg::Type(Ty::UNKNOWN))]),
                    ));
                } else {
                    pattern.push(this.probe(resolve)?.unwrap_or(Arg::Type(Ty::UNKNOWN)));
                }
            }
            let result = this.probe(|this| this.resolve(&written.result))?;
            pattern.push(Arg::Type(result.map_or(Ty::UNKNOWN, Ty::unqualified)));
            Result::Ok(pattern.into())
        })?;
        self.template_mut(template).pattern = Some(pattern.clone());
        Ok(pattern)
    }

    /// The arguments that a specialisation of `primary` is for.
    pub(super) fn specialization_pattern(
        &mut self,
        primary: TemplateId,
        specialization: TemplateId,
    ) -> Result<Arc<[Arg]>> {
        if let Some(pattern) = &self.template(specialization).pattern {
            return Ok(pattern.clone());
        }
        let scope = self.pattern_scope(specialization);
        let pattern: Arc<[Arg]> =
            self.specialized_arguments(primary, specialization, scope)?.into();
        self.template_mut(specialization).pattern = Some(pattern.clone());
        Ok(pattern)
    }

    /// The arguments written after a specialisation's name, with its parameters as in `scope`.
    pub(super) fn specialized_arguments(
        &mut self,
        primary: TemplateId,
        specialization: TemplateId,
        scope: ScopeId,
    ) -> Result<Vec<Arg>> {
        let (kind, at) =
            (self.template(specialization).kind.clone(), self.template(specialization).name.span);
        let name = match &kind {
            TemplateKind::Class(class) => class.name.as_ref(),
            TemplateKind::Variable(variables) => {
                variables.declarators.first().and_then(|first| first.name.as_ref())
            }
            _ => None,
        };
        let written: &[TemplateArgument] =
            name.and_then(|name| name.last.arguments.as_deref()).unwrap_or_default();
        let arguments = self.within(scope, |this| this.template_arguments(written))?;
        let slots = self.deal(primary, &arguments, at)?;
        Ok(self.complete_arguments(primary, &slots, at)?.0)
    }

    /// Whether all that `special`, a pattern of another template, matches, `general` matches too.
    pub(super) fn covers(
        &mut self,
        template: TemplateId,
        general: &[Arg],
        special: &[Arg],
    ) -> bool {
        let mut deduction =
            Deduction::new(template, vec![None; self.template(template).parameters.len()]);
        self.match_list(general, special, &mut deduction, Match::Exact)
    }

    /// Whether two function templates are declarations of one.
    pub(super) fn have_same_pattern(&mut self, a: TemplateId, b: TemplateId) -> Result<bool> {
        let (first, second) = (self.function_pattern(a)?, self.function_pattern(b)?);
        let have_same_parameters =
            self.template(a).parameters.len() == self.template(b).parameters.len();
        Ok(have_same_parameters
            && self.covers(a, &first, &second)
            && self.covers(b, &second, &first))
    }
}
