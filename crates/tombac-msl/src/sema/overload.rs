//! Overload resolution.

use std::cmp::Ordering;
use std::sync::Arc;

use smallvec::SmallVec;

use super::Sema;
use super::candidate::{Call, Compared, OverloadSet, Viable};
use super::definition::Method;
use super::rank::Cost;
use super::scope::Callable;
use crate::ast;
use crate::ir::FunctionId;
use crate::problem::{Cause, Problem, Result};
use crate::source::Span;
use crate::types::{Arg, Ty};

/// How many candidates an error lists.
const LISTED_CANDIDATES: usize = 6;

enum Rejection {
    NotATemplate,
    Arity,
    Object,
    Argument(usize, Ty),
    Substitution(Box<Problem>),
}

impl Sema {
    /// The function that `call` means, or an error that says why no candidate fits.
    pub(super) fn resolve_call(
        &mut self,
        candidates: &[Callable],
        call: &Call,
        name: &str,
    ) -> Result<FunctionId> {
        match self.try_resolve(candidates, call)? {
            Some(function) => Ok(function),
            None => Err(self.no_match(candidates, call, name)),
        }
    }

    /// The best candidate, or `None` if none is viable. Ambiguity is an error.
    pub(super) fn try_resolve(
        &mut self,
        candidates: &[Callable],
        call: &Call,
    ) -> Result<Option<FunctionId>> {
        Ok(self.best_viable(candidates, call)?.map(|best| best.function))
    }

    pub(super) fn best_viable(
        &mut self,
        candidates: &[Callable],
        call: &Call,
    ) -> Result<Option<Viable>> {
        let mut viable = Vec::new();
        for &candidate in candidates {
            viable.extend(self.try_candidate(candidate, call)?.ok());
        }
        let count = call.arguments.len();
        // One pass finds the only candidate that can be the best. A second checks that it beats all
        // the others.
        let Some(best) = (0..viable.len()).reduce(|best, next| {
            if self.is_better(&viable[next], &viable[best], count) { next } else { best }
        }) else {
            return Ok(None);
        };
        let best = viable.swap_remove(best);
        viable.iter().for_each(|rival| self.lint_tie(best.function, rival.function, call.span));
        viable.retain(|other| {
            other.function != best.function && !self.is_better(&best, other, count)
        });
        if viable.is_empty() {
            return Ok(Some(best));
        }
        let name = self.function(best.function).name().symbol;
        let problem = Problem::error(
            call.span,
            format!("the call to '{name}' with {} is ambiguous", self.describe_arguments(call)),
        );
        let rivals = [&best].into_iter().chain(&viable).take(LISTED_CANDIDATES);
        Err(rivals.fold(problem, |problem, rival| {
            let function = self.function(rival.function);
            let parameters: Vec<_> = function.parameters.iter().map(|&ty| Arg::Type(ty)).collect();
            problem.note(
                function.name().span,
                format!("it could mean {name}({})", self.types.show_list(&parameters)),
            )
        }))
    }

    pub(super) fn written(&self, callable: Callable) -> Option<&Arc<ast::Function>> {
        match callable {
            Callable::Function(function) => Some(self.function(function).written()),
            Callable::Template(template) => {
                self.function_template_of(template).map(|template| &template.written)
            }
        }
    }

    pub(super) fn method_of(&self, callable: Callable) -> Option<Method> {
        match callable {
            Callable::Function(function) => self.function(function).method,
            Callable::Template(template) => self.function_template_of(template)?.method,
        }
    }

    fn try_candidate(
        &mut self,
        candidate: Callable,
        call: &Call,
    ) -> Result<std::result::Result<Viable, Rejection>> {
        let method = self.method_of(candidate);
        // An operator that is a method takes its first operand as the object.
        let (object, arguments) = match call.arguments {
            [object, rest @ ..] if call.is_operator && method.is_some() => (Some(object), rest),
            all => (call.object, all),
        };
        let Some(written) = self.written(candidate).cloned() else {
            return Ok(Err(Rejection::NotATemplate));
        };
        // Too many arguments rule a template out before the cost of deducing.
        if arguments.len() > written.parameters.len()
            && !written.parameters.iter().any(|parameter| parameter.is_pack)
        {
            return Ok(Err(Rejection::Arity));
        }
        let function = match candidate {
            Callable::Function(_) if call.explicit.is_some() => {
                return Ok(Err(Rejection::NotATemplate));
            }
            Callable::Function(function) => function,
            Callable::Template(template) => {
                match self.probe(|this| {
                    this.deduce_call(
                        template,
                        call.explicit.unwrap_or_default(),
                        arguments,
                        call.span,
                    )
                })? {
                    Ok(function) => function,
                    Err(problem) => return Ok(Err(Rejection::Substitution(problem))),
                }
            }
        };
        // Each parameter with no argument needs a default.
        let parameters = self.function(function).parameters.clone();
        if arguments.len() > parameters.len()
            || (arguments.len()..parameters.len())
                .any(|index| self.default_argument(function, index).is_none())
        {
            return Ok(Err(Rejection::Arity));
        }
        // The cost of converting the object, then that of each argument.
        let mut costs = SmallVec::new();
        if let Some(object) = object {
            let cost =
                method.zip(object.ty.class()).map_or(Some(Cost::EXACT), |(method, class)| {
                    self.object_cost(object, method, self.acting_class(class, candidate))
                });
            let Some(cost) = cost else {
                return Ok(Err(Rejection::Object));
            };
            costs.push(cost);
        }
        let skipped = call.arguments.len() - arguments.len();
        for (index, (argument, &parameter)) in arguments.iter().zip(parameters.iter()).enumerate() {
            let Some(cost) = self.cost(argument, parameter, call.user) else {
                return Ok(Err(Rejection::Argument(skipped + index, parameter)));
            };
            let source = &written.parameters[self.function(function).sources[index]];
            costs.push(if source.is_ellipsis() { Cost::ELLIPSIS } else { cost });
        }
        Ok(Ok(Viable { function, costs }))
    }

    fn is_better(&mut self, a: &Viable, b: &Viable, count: usize) -> bool {
        match a.compare_costs(b) {
            Some(Ordering::Equal) => {
                self.is_preferred(a.function, b.function, Compared::Arguments(count))
            }
            order => order == Some(Ordering::Less),
        }
    }

    /// Settles a tie between two functions whose conversions are equally good.
    pub(super) fn is_preferred(
        &mut self,
        a: FunctionId,
        b: FunctionId,
        compared: Compared,
    ) -> bool {
        // A generic function stands for overloads that are not templates.
        let template = |this: &Self, function| {
            let (template, _) = this.function(function).instance?;
            this.function_template_of(template)?.generic.is_none().then_some(template)
        };
        let is_ours = |this: &Self, function| this.function(function).name().span.is_builtin();
        // Objects are always made in thread memory, and copied to where they belong.
        let is_for_thread = |function| {
            self.function(function)
                .written()
                .qualifiers
                .space
                .is_none_or(|space| space == ast::AddressSpace::Thread)
        };
        match (template(self, a), template(self, b)) {
            _ if is_for_thread(a) != is_for_thread(b) => is_for_thread(a),
            (None, Some(_)) => true,
            (Some(_), None) => false,
            (Some(first), Some(second)) if self.is_more_specialized(first, second, compared) => {
                true
            }
            (Some(first), Some(second)) if self.is_more_specialized(second, first, compared) => {
                false
            }
            // A program may define what a later standard library added, or hide what it inherits.
            _ => !is_ours(self, a) && is_ours(self, b) || self.hides(a, b),
        }
    }

    fn hides(&self, a: FunctionId, b: FunctionId) -> bool {
        let classes = self.function(a).method.zip(self.function(b).method);
        self.function(a).parameters == self.function(b).parameters
            && classes.is_some_and(|(a, b)| self.types.base(a.class, b.class).is_some())
    }

    /// The member of `set` that has exactly this type.
    pub(super) fn function_of_type(
        &mut self,
        set: &OverloadSet,
        result: Option<Ty>,
        parameters: &[Ty],
        at: Span,
    ) -> Result<FunctionId> {
        let (mut best, mut failure) = (None, None);
        for &candidate in &set.candidates {
            let function = match (candidate, &set.explicit) {
                (Callable::Function(_), Some(_)) => continue,
                (Callable::Function(function), None) => function,
                // A template is a candidate if its arguments can be deduced from the type.
                (Callable::Template(template), explicit) => {
                    let explicit = explicit.as_deref().unwrap_or_default();
                    match self.probe(|this| {
                        this.deduce_signature(template, explicit, result, parameters, at)
                    })? {
                        Ok(function) => function,
                        Err(problem) => {
                            failure = Some(problem);
                            continue;
                        }
                    }
                }
            };
            let found = self.function(function);
            let has_type = found.parameters[..] == *parameters
                && found.result.zip(result).is_none_or(|(a, b)| a == b.unqualified());
            if has_type
                && best.is_none_or(|best| self.is_preferred(function, best, Compared::Signature))
            {
                best = Some(function);
            }
        }
        best.ok_or_else(|| {
            let ty = self.types.function(result.unwrap_or(Ty::VOID), parameters);
            let problem = Problem::error(
                at,
                format!("no '{}' has the type '{}'", set.name.symbol, self.show(ty)),
            );
            // If a feature that we lack ruled a template out, that is the real error.
            match failure {
                Some(failure) if failure.cause == Cause::Unsupported => failure,
                Some(failure) => problem.note(failure.span, failure.message),
                None => problem,
            }
        })
    }

    fn no_match(&mut self, candidates: &[Callable], call: &Call, name: &str) -> Box<Problem> {
        let mut problem = Problem::error(
            call.span,
            format!(
                "no matching function for a call to '{name}' with {}",
                self.describe_arguments(call)
            ),
        );
        // Each candidate is tried again, to say why it fails. A failed substitution needs no notes.
        for &candidate in
            candidates.iter().take(if self.probing > 0 { 0 } else { LISTED_CANDIDATES })
        {
            let Ok(Err(rejection)) = self.try_candidate(candidate, call) else { continue };
            let Some(written) = self.written(candidate).cloned() else { continue };
            let reason = match rejection {
                Rejection::NotATemplate => "it is not a template".into(),
                Rejection::Arity => match written.parameters.len() {
                    1 => "it takes 1 argument".into(),
                    count => format!("it takes {count} arguments"),
                },
                Rejection::Object => {
                    let object =
                        call.object.or(call.arguments.first()).map_or(Ty::VOID, |object| object.ty);
                    format!("it can't be called on a '{}'", self.show(object))
                }
                Rejection::Argument(index, to) => {
                    let refusal = self.mismatch(&call.arguments[index], to);
                    // If a feature that we lack is the cause, that is the real error.
                    if refusal.cause == Cause::Unsupported {
                        return refusal;
                    }
                    format!("for argument {}, {}", index + 1, refusal.message)
                }
                Rejection::Substitution(failure) if failure.cause == Cause::Unsupported => {
                    return failure;
                }
                Rejection::Substitution(failure) => failure.message,
            };
            problem = match written.name.span {
                at if at.is_builtin() => problem.note(
                    Span::NONE,
                    format!("the standard library's '{name}' does not fit: {reason}"),
                ),
                at => problem.note(at, format!("this candidate does not fit: {reason}")),
            };
        }
        problem.notes.dedup();
        problem
    }

    fn describe_arguments(&self, call: &Call) -> String {
        let types: Vec<_> = call
            .arguments
            .iter()
            .map(|argument| self.describe(argument).replace('\'', ""))
            .collect();
        format!("({})", types.join(", "))
    }
}
