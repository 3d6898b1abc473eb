//! Deduction: matching patterns against types to find template arguments.

use crate::ast::{self, AddressSpace, BaseType, Qualifiers};
use crate::ir::{FunctionId, Scalar};
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::sema::native::BuiltinTemplate;
use crate::sema::scope::Entity;
use crate::source::Span;
use crate::tree::{Category, Expr, ExprKind};
use crate::types::{Arg, ArgsId, Kind, ParamId, TemplateId, Ty};

/// What is known so far of one template's arguments.
pub(super) struct Deduction {
    template: TemplateId,
    pub slots: Vec<Option<Arg>>,
    /// How many of the first slots were given, and so are not deduced.
    given: usize,
    /// Whether a vector of `char` was matched. It also stands for one of `signed char`.
    has_char_lanes: bool,
    /// Whether a class is being matched, where the given arguments tell its bases apart.
    checks_given: bool,
    /// Whether functions are ordered as leniently as clang does: a trailing pack is passed over if
    /// the pattern has nothing for it, and a value agrees with another template's parameter.
    pub is_lenient: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Match {
    Exact,
    /// A call's argument, which may gain `const`, lose `packed_` or be of a derived class.
    Convertible,
}

impl Deduction {
    pub fn new(template: TemplateId, slots: Vec<Option<Arg>>) -> Self {
        let given = slots.iter().take_while(|slot| slot.is_some()).count();
        Self {
            template,
            slots,
            given,
            has_char_lanes: false,
            checks_given: false,
            is_lenient: false,
        }
    }

    fn is_open(&self, param: ParamId) -> bool {
        param.template == self.template && usize::from(param.index) >= self.given
    }

    fn set(&mut self, param: ParamId, actual: Arg) -> bool {
        if !self.is_open(param) {
            let is_checked = self.checks_given && param.template == self.template && !param.is_pack;
            return !is_checked
                || self.slots[usize::from(param.index)].is_none_or(|given| is_same(given, actual));
        }
        let slot = self.slots[usize::from(param.index)].get_or_insert(actual);
        let chars = [Kind::SignedChar, Kind::Scalar(Scalar::I8)].map(|kind| Arg::Type(kind.into()));
        if self.has_char_lanes && *slot != actual && chars.contains(slot) && chars.contains(&actual)
        {
            *slot = chars[0];
            return true;
        }
        let is_either = matches!(
            (*slot, actual),
            (Arg::Value(..), Arg::Param(_)) | (Arg::Param(_), Arg::Value(..))
        );
        is_same(*slot, actual) || self.is_lenient && is_either
    }

    /// Explicit arguments give only the start of a pack. This takes them out, so that it is deduced.
    fn reopen_pack(&mut self) -> Option<(ParamId, ArgsId)> {
        let index = self.given.checked_sub(1)?;
        let Some(Arg::Pack(start)) = self.slots[index] else { return None };
        (self.given, self.slots[index]) = (index, None);
        Some((ParamId { template: self.template, index: index as u16, is_pack: true }, start))
    }
}

/// Values are the same whatever their types: those are converted after deduction.
fn is_same(a: Arg, b: Arg) -> bool {
    match (a, b) {
        (Arg::Value(a, _), Arg::Value(b, _)) => a.to_int() == b.to_int(),
        _ => a == b,
    }
}

impl Sema {
    /// The instance of a function template that a call with `arguments` means.
    pub(in crate::sema) fn deduce_call(
        &mut self,
        template: TemplateId,
        explicit: &[Arg],
        arguments: &[Expr],
        at: Span,
    ) -> Result<FunctionId> {
        let pattern = self.function_pattern(template)?;
        let mut deduction = Deduction::new(template, self.deal(template, explicit, at)?);
        // A generic function of the standard library takes its type from all its arguments at once.
        let generic = self.function_template_of(template).and_then(|function| function.generic);
        if let Some(generic) = generic.filter(|_| explicit.is_empty()) {
            deduction.slots[0] =
                Some(Arg::Type(self.generic_type(generic, &pattern, arguments, at)?));
            deduction.given = 1;
        }
        let started = deduction.reopen_pack();
        // Each parameter is matched against its argument. The pattern's last entry is the result.
        for (index, &parameter) in pattern[..pattern.len() - 1].iter().enumerate() {
            let matched = match (parameter, arguments.get(index)) {
                (Arg::Type(parameter), Some(argument)) => {
                    self.match_argument(parameter, argument, &mut deduction)
                }
                (Arg::Expansion(inner), Some(_))
                    if let Arg::Type(parameter) = self.types.list(inner)[0] =>
                {
                    self.match_pack(parameter, &arguments[index..], started, &mut deduction)
                }
                _ => true,
            };
            if !matched {
                let ty = self.show(arguments[index].ty);
                return Err(Problem::error(
                    at,
                    format!("no template arguments fit argument {} of type '{ty}'", index + 1),
                ));
            }
        }
        // A pack that was begun explicitly may be extended by deduction, but not changed.
        if let Some((pack, start)) = started {
            let deduced = *deduction.slots[usize::from(pack.index)].get_or_insert(Arg::Pack(start));
            let start = self.types.list(start);
            let extends = |all: &[Arg]| {
                all.len() >= start.len() && start.iter().zip(all).all(|(&a, &b)| is_same(a, b))
            };
            if !matches!(deduced, Arg::Pack(all) if extends(&self.types.list(all))) {
                return Err(Problem::error(
                    at,
                    "the deduced pack does not start with the given arguments",
                ));
            }
        }
        self.instantiate_function(template, &deduction.slots, at)
    }

    /// The instance of a function template that has the given type.
    pub(in crate::sema) fn deduce_signature(
        &mut self,
        template: TemplateId,
        explicit: &[Arg],
        result: Option<Ty>,
        parameters: &[Ty],
        at: Span,
    ) -> Result<FunctionId> {
        let pattern = self.function_pattern(template)?;
        let mut deduction = Deduction::new(template, self.deal(template, explicit, at)?);
        let actual: Vec<_> = parameters.iter().map(|&ty| Arg::Type(ty)).collect();
        let (written, written_result) = pattern.split_at(pattern.len() - 1);
        // The caller compares the instance's type, so a mismatch here needs no error of its own.
        self.match_list(written, &actual, &mut deduction, Match::Exact);
        if let Some(result) = result {
            self.match_list(written_result, &[Arg::Type(result)], &mut deduction, Match::Exact);
        }
        self.instantiate_function(template, &deduction.slots, at)
    }

    /// The type of a variable or result declared with `auto`, given its value.
    pub(in crate::sema) fn deduce_auto(
        &mut self,
        written: &ast::TypeExpr,
        derived: &[ast::Derived],
        value: &Expr,
    ) -> Result<Ty> {
        if matches!(*written.base, BaseType::DecltypeAuto) {
            let names_a_variable =
                matches!(value.kind, ExprKind::Variable(_) | ExprKind::Global(_));
            let is_copy = value.is_value() || names_a_variable;
            return Ok(if is_copy {
                value.ty.unqualified()
            } else {
                self.types.reference(value.ty, value.category == Category::Expiring)
            });
        }
        let template = BuiltinTemplate::Auto.id();
        let resolve = |this: &mut Self, auto: Ty| {
            let base = this.resolve_base(written, Some(auto))?;
            this.derive(base, written, derived)
        };
        let pattern =
            resolve(self, Kind::Param(ParamId { template, index: 0, is_pack: false }).into())?;
        let mut deduction = Deduction::new(template, vec![None]);
        let matched = self.match_argument(pattern.unqualified(), value, &mut deduction);
        match deduction.slots[0] {
            Some(Arg::Type(auto)) if matched => resolve(self, auto),
            _ => Err(Problem::error(
                value.span,
                format!("'auto' can't be deduced from {}", self.describe(value)),
            )),
        }
    }

    fn match_argument(
        &mut self,
        parameter: Ty,
        argument: &Expr,
        deduction: &mut Deduction,
    ) -> bool {
        let has_open_parameter = self.types.mentions(Arg::Type(parameter), &|param| {
            param.is_some_and(|param| deduction.is_open(param))
        });
        if !has_open_parameter {
            return true;
        }
        if let ExprKind::List(items) = &argument.kind {
            // `T (&values)[N]` takes its element type and its length from a list.
            let Kind::Applied(template, pattern) = self.types.without_reference(parameter).kind
            else {
                return true;
            };
            if let [Arg::Type(element)] = self.types.list(pattern)[..]
                && self.is_initializer_list(template)
            {
                return items
                    .iter()
                    .all(|item| self.match_argument(element, &item.value, deduction));
            }
            let [Arg::Type(element), length] = self.types.list(pattern)[..] else { return true };
            let count = self.types.value(crate::ir::Literal::u32(items.len() as u32), Ty::UINT);
            return template != BuiltinTemplate::CArray.id()
                || items.iter().all(|item| self.match_argument(element, &item.value, deduction))
                    && self.match_arg(length, count, deduction, Match::Exact);
        }
        // The name of a lone function has a type, though no value of that type can be passed.
        if let Ok(Some(function)) = self.probe(|this| this.only_function(argument)).flatten()
            && let Ok(ty) = self.function_type(function, argument.span)
            && !self.function(function).takes_object()
        {
            let pointer = self.types.pointer(ty);
            return self.match_type(
                self.types.without_reference(parameter).unqualified(),
                if parameter.is_reference() { ty } else { pointer },
                deduction,
                Match::Convertible,
            );
        }
        if argument.is_untyped() {
            return true;
        }
        let (pattern, actual) = match parameter.kind {
            Kind::Reference { to, is_rvalue } => {
                let to = self.types.get(to);
                let forwards = is_rvalue
                    && matches!(to.kind, Kind::Param(_))
                    && !to.qualifiers.is_const
                    && !to.qualifiers.is_volatile;
                if forwards && argument.category == Category::Place && argument.is_addressable() {
                    (to.unqualified(), self.types.reference(argument.ty, false))
                } else {
                    (
                        to,
                        if argument.is_addressable() || argument.ty.class().is_some() {
                            argument.ty
                        } else {
                            argument.ty.unqualified()
                        },
                    )
                }
            }
            _ => (parameter.unqualified(), self.types.decay(argument.ty)),
        };
        self.match_type(pattern, actual, deduction, Match::Convertible)
    }

    /// Matches a pack of function parameters against the last `arguments` of a call.
    fn match_pack(
        &mut self,
        parameter: Ty,
        arguments: &[Expr],
        started: Option<(ParamId, ArgsId)>,
        deduction: &mut Deduction,
    ) -> bool {
        let pattern = Arg::Type(parameter);
        let one = |this: &mut Self, argument: &Expr, deduction: &mut Deduction| {
            this.match_argument(parameter, argument, deduction)
        };
        let Some((pack, start)) =
            started.filter(|&(pack, _)| self.types.mentions(pattern, &|it| it == Some(pack)))
        else {
            return self.match_each(pattern, arguments, deduction, one);
        };
        // The arguments whose types are given are converted to those, and deduce nothing.
        let (index, start) = (usize::from(pack.index), self.types.list(start));
        let earlier = deduction.slots[index].take();
        let matched = self.match_each(
            pattern,
            arguments.get(start.len()..).unwrap_or_default(),
            deduction,
            one,
        );
        if let Some(Arg::Pack(rest)) = &mut deduction.slots[index] {
            *rest = self.types.intern_list(&[&start[..], &self.types.list(*rest)].concat());
        }
        matched && (earlier.is_none() || earlier == deduction.slots[index])
    }

    /// Matches the pattern of an expansion against each of `actual`, and gathers the packs.
    fn match_each<T>(
        &mut self,
        pattern: Arg,
        actual: &[T],
        deduction: &mut Deduction,
        mut one: impl FnMut(&mut Self, &T, &mut Deduction) -> bool,
    ) -> bool {
        let is_expanded = |index: usize| {
            let param =
                ParamId { template: deduction.template, index: index as u16, is_pack: true };
            deduction.is_open(param) && self.types.mentions(pattern, &|other| other == Some(param))
        };
        let packs: Vec<_> =
            (0..deduction.slots.len()).filter(|&index| is_expanded(index)).collect();
        let earlier: Vec<_> = packs.iter().map(|&index| deduction.slots[index].take()).collect();
        let mut gathered = vec![Vec::new(); packs.len()];
        for item in actual {
            if !one(self, item, deduction) {
                return false;
            }
            packs
                .iter()
                .zip(&mut gathered)
                .for_each(|(&index, pack)| pack.extend(deduction.slots[index].take()));
        }
        packs.iter().zip(gathered).zip(earlier).all(|((&index, pack), earlier)| {
            let pack = Arg::Pack(self.types.intern_list(&pack));
            deduction.slots[index] = Some(pack);
            earlier.is_none_or(|earlier| earlier == pack)
        })
    }

    pub(super) fn match_list(
        &mut self,
        pattern: &[Arg],
        actual: &[Arg],
        deduction: &mut Deduction,
        mode: Match,
    ) -> bool {
        for (index, &arg) in pattern.iter().enumerate() {
            // An expansion takes all the arguments that are left.
            if let Arg::Expansion(inner) = arg {
                let inner = self.types.list(inner)[0];
                return self.match_each(
                    inner,
                    &actual[index..],
                    deduction,
                    |this, &actual, deduction| {
                        let actual = if let Arg::Expansion(open) = actual {
                            this.types.list(open)[0]
                        } else {
                            actual
                        };
                        this.match_arg(inner, actual, deduction, mode)
                    },
                );
            }
            if !actual
                .get(index)
                .is_some_and(|&actual| self.match_arg(arg, actual, deduction, mode))
            {
                return false;
            }
        }
        // Nothing may be left over, but for an open expansion where the match is lenient.
        match actual[pattern.len()..] {
            [Arg::Expansion(_)] => deduction.is_lenient,
            ref extra => extra.is_empty(),
        }
    }

    fn match_arg(
        &mut self,
        pattern: Arg,
        actual: Arg,
        deduction: &mut Deduction,
        mode: Match,
    ) -> bool {
        match (pattern, actual) {
            (_, Arg::Expansion(_)) => false,
            (Arg::Unknown, _) => true,
            (Arg::Type(pattern), Arg::Type(actual)) => {
                self.match_type(pattern, actual, deduction, mode)
            }
            (Arg::Pack(pattern), Arg::Pack(actual)) => self.match_list(
                &self.types.list(pattern),
                &self.types.list(actual),
                deduction,
                mode,
            ),
            (Arg::Param(param), _) if param.template == deduction.template => {
                !self.is_too_variadic(actual, param) && deduction.set(param, actual)
            }
            _ => is_same(pattern, actual),
        }
    }

    /// Clang does not take a template with a pack for a template parameter without one.
    fn is_too_variadic(&self, actual: Arg, param: ParamId) -> bool {
        let Arg::Template(template) = actual else { return false };
        let parameter = self.template(param.template).parameters.get(usize::from(param.index));
        parameter.is_some_and(|it| {
            matches!(it.kind, ast::TemplateParameterKind::Template { is_variadic: false })
        }) && self.template(template).parameters.iter().any(|it| it.is_pack)
    }

    fn match_type(
        &mut self,
        pattern: Ty,
        actual: Ty,
        deduction: &mut Deduction,
        mode: Match,
    ) -> bool {
        if pattern.kind == Kind::Unknown {
            return true;
        }
        let Some(rest) = self.without_qualifiers(pattern.qualifiers, actual, mode) else {
            return false;
        };
        let inner = |this: &mut Self, pattern, actual, deduction: &mut Deduction, mode| {
            this.match_type(this.types.get(pattern), this.types.get(actual), deduction, mode)
        };
        match (pattern.kind, actual.kind) {
            (Kind::Param(param), _) if param.template == deduction.template => {
                deduction.set(param, Arg::Type(rest))
            }
            // An array's qualifiers are its elements'.
            (Kind::Applied(template, arguments), _) if template == BuiltinTemplate::CArray.id() => {
                let Some(mut parts) = self.arguments_of(actual, template) else { return false };
                if let Arg::Type(element) = &mut parts[0] {
                    *element = element.qualified(rest.qualifiers);
                }
                self.match_list(&self.types.list(arguments), &parts, deduction, Match::Exact)
            }
            _ if mode == Match::Exact && rest.qualifiers != Qualifiers::default() => false,
            (Kind::Applied(template, arguments), _) => {
                self.match_applied(template, &self.types.list(arguments), actual, deduction, mode)
            }
            (Kind::Pointer(pattern), Kind::Pointer(actual)) => {
                inner(self, pattern, actual, deduction, mode)
            }
            (
                Kind::Reference { to: pattern, is_rvalue: a },
                Kind::Reference { to: actual, is_rvalue: b },
            ) => a == b && inner(self, pattern, actual, deduction, Match::Exact),
            (
                Kind::Array { element: pattern, length: None, .. },
                Kind::Array { element: actual, length: None, .. },
            ) => inner(self, pattern, actual, deduction, Match::Exact),
            (
                Kind::Function { result: a, parameters: p },
                Kind::Function { result: b, parameters: q },
            ) => {
                inner(self, a, b, deduction, Match::Exact)
                    && self.match_list(
                        &self.types.list(p),
                        &self.types.list(q),
                        deduction,
                        Match::Exact,
                    )
            }
            (
                Kind::MemberPointer { class: a, to: p, object: x },
                Kind::MemberPointer { class: b, to: q, object: y },
            ) => {
                x == y
                    && inner(self, a, b, deduction, Match::Exact)
                    && inner(self, p, q, deduction, mode)
            }
            (pattern, actual) => pattern == actual,
        }
    }

    fn match_applied(
        &mut self,
        template: TemplateId,
        pattern: &[Arg],
        mut actual: Ty,
        deduction: &mut Deduction,
        mode: Match,
    ) -> bool {
        if let Kind::Vector { packed, .. } = &mut actual.kind
            && mode == Match::Convertible
            && template == BuiltinTemplate::Vector.id()
        {
            *packed = false;
        }
        deduction.has_char_lanes |= matches!(actual.kind, Kind::Vector { scalar: Scalar::I8, .. });
        // The class itself is tried first, and then its bases, the nearest first.
        let (before, is_class) = (deduction.slots.clone(), actual.class().is_some());
        let fits = |this: &mut Self, ty, deduction: &mut Deduction| {
            let Some(arguments) = this.arguments_of(ty, template) else { return false };
            deduction.slots.clone_from(&before);
            let outer = std::mem::replace(&mut deduction.checks_given, is_class);
            let fits = this.match_list(pattern, &arguments, deduction, Match::Exact);
            deduction.checks_given = outer;
            fits
        };
        if fits(self, actual, deduction) {
            return true;
        }
        let has_bases =
            mode == Match::Convertible && is_class && self.complete(actual, Span::NONE).is_ok();
        let layout =
            actual.class().filter(|_| has_bases).and_then(|class| self.types.layout(class));
        layout
            .iter()
            .flat_map(|layout| &layout.bases)
            .any(|base| fits(self, Kind::Class(base.class).into(), deduction))
    }

    /// The arguments with which `template` makes `ty`, if it does.
    fn arguments_of(&mut self, ty: Ty, template: TemplateId) -> Option<Vec<Arg>> {
        let instance = match ty.kind {
            Kind::Applied(template, arguments) => Some((template, arguments)),
            Kind::Class(class) => self.class(class).instance,
            _ => {
                return self
                    .builtin_arguments(ty)
                    .filter(|(builtin, _)| builtin.id() == template)
                    .map(|(_, arguments)| arguments);
            }
        };
        let (own, arguments) =
            instance.map(|(own, arguments)| (own, self.types.list(arguments)))?;
        if own == template {
            return Some(arguments.to_vec());
        }
        // Any class template fits a template parameter, which sees no packs in its arguments.
        let is_class = self.class_template(&Entity::Template(own)).is_some();
        let unpacked = arguments.iter().flat_map(|&arg| match arg {
            Arg::Pack(pack) => self.types.list(pack).to_vec(),
            arg => vec![arg],
        });
        (is_class && template == BuiltinTemplate::Application.id())
            .then(|| [Arg::Template(own)].into_iter().chain(unpacked).collect())
    }

    /// `actual` less the qualifiers that a pattern spells out; `None` if it lacks one of them.
    fn without_qualifiers(&self, spelt: Qualifiers, mut actual: Ty, mode: Match) -> Option<Ty> {
        let lacks_one = spelt.is_const && !actual.qualifiers.is_const
            || spelt.is_volatile && !actual.qualifiers.is_volatile;
        if lacks_one && mode == Match::Exact {
            return None;
        }
        actual.qualifiers.is_const &= !spelt.is_const;
        actual.qualifiers.is_volatile &= !spelt.is_volatile;
        if spelt.space.is_some() {
            let is_pattern =
                matches!(actual.kind, Kind::Param(_) | Kind::Applied(..) | Kind::Unknown);
            let space =
                actual.qualifiers.space.take().or((!is_pattern).then_some(AddressSpace::Thread));
            if space != spelt.space {
                return None;
            }
        }
        Some(actual)
    }
}
