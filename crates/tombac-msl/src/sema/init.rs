//! Initialisation of classes and arrays: by default, by constructor and from braced lists.

use std::iter::Peekable;
use std::vec::IntoIter;

use super::Sema;
use super::candidate::{Call, UserConversions};
use super::make::{build, compose, element_place, field_place};
use super::scope::Callable;
use crate::ast::{FunctionBody, Initializer};
use crate::ir::{Constant, FunctionId};
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::tree::{Designator, Expr, ExprKind, Item};
use crate::types::{ClassId, Field, Kind, Ty};

/// The longest array whose elements are initialised one by one.
const MAX_INITIALIZED_ELEMENTS: usize = 1 << 20;

type Items = Peekable<IntoIter<Item>>;

/// What a member gets that is given no value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Missing {
    /// Its default, or nothing, as in `T x;`.
    Unset,
    /// Its default, or zero, as in `T x{};`.
    Zero,
}

impl Sema {
    /// The first value of a `ty`. An array with no length gets its length in the result's type.
    pub(super) fn initial_value(
        &mut self,
        ty: Ty,
        initializer: &Initializer,
        span: Span,
    ) -> Result<Expr> {
        match initializer {
            Initializer::Copy(value) | Initializer::Braces(value) => {
                let value = self.expr(value)?;
                self.convert(value, ty)
            }
            Initializer::Parens(arguments) => {
                let arguments = self.arguments(arguments)?;
                self.construct(ty, arguments, span)
            }
        }
    }

    /// The value of a `ty` that is given none; `None` if it stays unset.
    pub(super) fn default_value(
        &mut self,
        ty: Ty,
        missing: Missing,
        span: Span,
    ) -> Result<Option<Expr>> {
        self.complete(ty, span)?;
        let ty = ty.unqualified();
        let zero = (missing == Missing::Zero).then(|| Expr::zero(ty, span));
        match ty.kind {
            Kind::Reference { .. } => Err(Problem::error(span, "a reference must be initialised")),
            Kind::Sampler => Ok(Some(Expr::zero(ty, span))),
            Kind::Class(class) if !self.class(class).is_trivial => {
                if self.declares_constructors(class) {
                    let (constructors, name) =
                        (self.class(class).constructors.clone(), self.show(ty));
                    let constructor =
                        self.resolve_call(&constructors, &Call::new(&[], span), &name)?;
                    // A constructor that is `= default` does what follows, as does a class with
                    // none.
                    if !matches!(self.function(constructor).written().body, FunctionBody::Defaulted)
                    {
                        return self.call_constructor(ty, constructor, Vec::new(), span).map(Some);
                    }
                }
                let object = self.placeholder(ty, span);
                let steps = self.member_steps(class, &object, Vec::new(), Missing::Unset)?;
                Ok(if steps.is_empty() { zero } else { Some(build(object, zero, steps)) })
            }
            Kind::Array { element, length: Some(length), .. } => {
                // An array whose elements are zero or unset needs no value for each.
                match self.default_value(self.types.get(element), missing, span)? {
                    Some(value) if value.constant() != Some(&Constant::Zero) => {
                        self.array_value(ty, Vec::new(), length as usize, missing, span).map(Some)
                    }
                    value => Ok(value.map(|_| Expr::zero(ty, span))),
                }
            }
            _ => Ok(zero),
        }
    }

    /// Whether `class` has lost its implicit default constructor. Inheriting others doesn't take it.
    fn declares_constructors(&self, class: ClassId) -> bool {
        let is_own = |&constructor| self.method_of(constructor).is_some_and(|it| it.class == class);
        self.class(class).has_own_constructors && self.class(class).constructors.iter().any(is_own)
    }

    pub(super) fn zero_value(&mut self, ty: Ty, span: Span) -> Result<Expr> {
        Ok(self.default_value(ty, Missing::Zero, span)?.unwrap_or_else(|| Expr::zero(ty, span)))
    }

    /// Initialises the bases and members of `object` in order, from `given` or else by default.
    pub(super) fn member_steps(
        &mut self,
        class: ClassId,
        object: &Expr,
        mut given: Vec<Option<Expr>>,
        missing: Missing,
    ) -> Result<Vec<Expr>> {
        let Some(layout) = self.types.layout(class) else { return Ok(Vec::new()) };
        given.resize(layout.fields.len(), None);
        let has_active_member = layout.is_union && given.iter().any(Option::is_some);
        let mut steps = Vec::new();
        for (field, value) in layout.fields.iter().zip(given) {
            let value = match (value, &field.default) {
                (Some(value), _) => Some(value),
                (None, _) if has_active_member => None,
                (None, Some(default)) => {
                    Some(self.instantiating(self.class(class).scope, field.span, |this| {
                        this.cx.this = Some(object.clone());
                        this.initial_value(field.ty, default, field.span)
                    })?)
                }
                (None, None) if layout.is_union => None,
                (None, None) => self.default_value(field.ty, missing, object.span)?,
            };
            steps.extend(value.map(|value| field_place(object, field).init(value)));
        }
        Ok(steps)
    }

    /// `T(arguments)` for a class.
    pub(super) fn construct_class(
        &mut self,
        ty: Ty,
        class: ClassId,
        mut arguments: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        self.complete(ty, span)?;
        let is_copy = |this: &mut Self, only: &Expr| {
            this.cost(only, ty, UserConversions::None).is_some() && !only.is_list()
        };
        match &arguments[..] {
            [] => return self.zero_value(ty, span),
            [only] if is_copy(self, only) => return self.copy_as(class, arguments.remove(0)),
            _ => {}
        }
        let constructors = self.class(class).constructors.clone();
        if let Some(constructor) = self.try_resolve(&constructors, &Call::new(&arguments, span))? {
            return self.call_constructor(ty, constructor, arguments, span);
        }
        if let [only] = &arguments[..]
            && self.cost(only, ty, UserConversions::Explicit).is_some()
        {
            return self.convert_with(arguments.remove(0), ty, UserConversions::Explicit);
        }
        let name = self.show(ty.unqualified());
        let constructor = self.resolve_call(&constructors, &Call::new(&arguments, span), &name)?;
        self.call_constructor(ty, constructor, arguments, span)
    }

    pub(super) fn call_constructor(
        &mut self,
        ty: Ty,
        constructor: FunctionId,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        let object = self.placeholder(ty.unqualified(), span);
        let owner = self.function(constructor).method.map(|method| method.class);
        let Some(class) = ty.class().filter(|&class| owner.is_some_and(|owner| owner != class))
        else {
            let call = self.call_function(constructor, Some(object.clone()), arguments, span)?;
            return Ok(build(object, None, vec![call]));
        };
        // An inherited constructor makes its base; the other members get their defaults.
        let fields =
            self.types.layout(class).map(|layout| layout.fields.clone()).unwrap_or_default();
        let callable = match self.function(constructor).instance {
            Some((template, _)) => Callable::Template(template),
            None => Callable::Function(constructor),
        };
        let leads_to_base = |field: &Field| {
            field.is_base
                && field.ty.class().is_some_and(|base| {
                    self.class(class).constructor_bases.contains(&base)
                        && self.class(base).constructors.contains(&callable)
                })
        };
        let mut given = vec![None; fields.len()];
        if let Some(index) = fields.iter().position(leads_to_base) {
            given[index] =
                Some(self.call_constructor(fields[index].ty, constructor, arguments, span)?);
        }
        let steps = self.member_steps(class, &object, given, Missing::Unset)?;
        Ok(build(object, None, steps))
    }

    /// `T{items}`
    pub(super) fn list_value(&mut self, ty: Ty, mut items: Vec<Item>, span: Span) -> Result<Expr> {
        let ty = ty.unqualified();
        if let [Item { designator: None, value }] = &items[..]
            && !value.is_untyped()
            && (!ty.is_c_array() && value.ty.kind == ty.kind
                || self.characters_for(value, ty).is_some()
                || ty.class().is_some() && self.cost(value, ty, UserConversions::None).is_some())
        {
            return self.convert(items.remove(0).value, ty);
        }
        if let Some(element) = self.listed_type(ty) {
            return self.list_view(ty, element, items, span);
        }
        if self.is_aggregate(ty, span)? {
            // `array<T, N>{{...}}` has braces for the array inside it.
            if let (
                Kind::Array { is_std: true, element, .. },
                [Item { value: inner @ Expr { kind: ExprKind::List(inside), .. }, .. }],
            ) = (ty.kind, &items[..])
                && let Ok(value) =
                    self.probe(|this| this.list_value_of_aggregate(ty, inside.clone(), inner.span))?
                && (inside.len() != 1
                    || !self.is_aggregate(self.types.get(element), span)?
                    || inside[0].value.is_list())
            {
                return Ok(value);
            }
            return self.list_value_of_aggregate(ty, items, span);
        }
        if let Some(item) = items.iter().find(|item| item.designator.is_some()) {
            return Err(Problem::error(
                item.value.span,
                format!("'{}' can't be initialised by member names", self.show(ty)),
            ));
        }
        if let Some(class) = ty.class()
            && let Some(value) = self.construct_from_list(ty, class, &items, span)?
        {
            return Ok(value);
        }
        let mut values: Vec<_> = items.into_iter().map(|item| item.value).collect();
        if let Some((scalar, _)) = ty.lanes() {
            values.iter().for_each(|value| self.lint_narrowing(value, scalar.into()));
        }
        match ty.kind {
            _ if values.is_empty() => self.zero_value(ty, span),
            Kind::Vector { .. } => self.vector_from_list(ty, values, span),
            Kind::Matrix { .. } => self.matrix_from_list(ty, values, span),
            Kind::Class(_) | Kind::Sampler => self.construct(ty, values, span),
            _ if values.len() > 1 => Err(Problem::error(
                values[1].span,
                format!("too many values for '{}'", self.show(ty)),
            )),
            Kind::Enum(_) | Kind::Atomic(_) => self.construct(ty, values, span),
            _ => self.convert_with(values.remove(0), ty, UserConversions::Explicit),
        }
    }

    fn list_value_of_aggregate(&mut self, ty: Ty, items: Vec<Item>, span: Span) -> Result<Expr> {
        let mut items = items.into_iter().peekable();
        let value = self.aggregate(ty, &mut items, true, span)?;
        match items.next() {
            Some(extra) => Err(Problem::error(
                extra.value.span,
                format!("too many values for '{}'", self.show(ty)),
            )),
            None => Ok(value),
        }
    }

    fn is_aggregate(&mut self, ty: Ty, span: Span) -> Result<bool> {
        Ok(match ty.kind {
            Kind::Class(class) => {
                self.complete(ty, span).map(|()| !self.class(class).has_own_constructors)?
            }
            kind => matches!(kind, Kind::Array { .. }),
        })
    }

    /// Takes from `items` what an array or a class needs. Without braces of its own, it leaves
    /// designated items to the aggregate around it.
    fn aggregate(
        &mut self,
        ty: Ty,
        items: &mut Items,
        has_braces: bool,
        span: Span,
    ) -> Result<Expr> {
        let layout = ty.class().and_then(|class| self.types.layout(class));
        let (element, length) = self.types.elements(ty).unwrap_or((Ty::VOID, None));
        let count = layout
            .as_ref()
            .map(|layout| layout.fields.len())
            .or(length.map(|length| length as usize));
        let count = count.unwrap_or(MAX_INITIALIZED_ELEMENTS);
        let (mut given, mut next) = (Vec::new(), 0);
        while let Some(item) =
            items.peek_mut().filter(|item| has_braces || item.designator.is_none())
        {
            let (at, mut repeats) = (item.value.span, 0);
            // `next` is the part that this item is for. A designator moves it.
            match (item.designator, &layout) {
                (None, Some(layout)) if layout.is_union && next > 0 => break,
                (None, _) if next >= count => break,
                (None, _) => {}
                (Some(Designator::Range(first, last)), None)
                    if first <= last && (last as usize) < count.min(MAX_INITIALIZED_ELEMENTS) =>
                {
                    (next, repeats) = (first as usize, (last - first) as usize);
                }
                (Some(Designator::Field(name)), Some(layout)) => {
                    let holds = |field: &Field| {
                        field.name == Some(name.symbol)
                            || field.name.is_none()
                                && self
                                    .data_members(field.ty)
                                    .iter()
                                    .any(|(inner, _)| inner.symbol == name.symbol)
                    };
                    next = layout
                        .fields
                        .iter()
                        .position(holds)
                        .ok_or_else(|| self.no_member(ty, name))?;
                    // A member of an anonymous struct or union is reached through a list for that.
                    if layout.fields[next].name.is_none() {
                        let inner = Item { designator: item.designator, value: item.value.clone() };
                        item.value = Expr::value(ExprKind::List(vec![inner]), Ty::VOID, at);
                    }
                }
                _ => {
                    return Err(Problem::error(
                        at,
                        format!("this designator names no part of '{}'", self.show(ty)),
                    ));
                }
            }
            item.designator = None;
            let part = layout.as_ref().map_or(element, |layout| layout.fields[next].ty);
            // A part with no braces of its own may take several items.
            let value = self.aggregate_part(part, items, at)?;
            if repeats > 0 && value.constant().is_none() {
                return Err(Problem::unsupported(
                    at,
                    "a range designator whose value is not a constant",
                ));
            }
            given.resize(given.len().max(next + repeats + 1), None);
            for value in std::iter::repeat_n(value, repeats + 1) {
                if given[next]
                    .replace(value)
                    .is_some_and(|earlier| layout.is_some() || earlier.constant().is_none())
                {
                    return Err(Problem::unsupported(
                        at,
                        "initialising one member twice in a list",
                    ));
                }
                next += 1;
            }
        }
        match ty.class() {
            Some(class) => self.class_value(ty, class, given, span),
            None => {
                // An array with no written length is as long as its list.
                let length = length.map_or(given.len(), |length| length as usize);
                let ty = self.array_of(element, Some(length as i128), !ty.is_c_array(), span)?;
                self.array_value(ty, given, length, Missing::Zero, span)
            }
        }
    }

    fn aggregate_part(&mut self, ty: Ty, items: &mut Items, at: Span) -> Result<Expr> {
        let is_whole =
            |this: &mut Self, item: &Item| item.value.is_list() || this.converts(&item.value, ty);
        let is_empty = self.types.size(ty) == 0
            || ty
                .class()
                .and_then(|class| self.types.layout(class))
                .is_some_and(|layout| layout.fields.is_empty());
        if self.is_aggregate(ty, at)?
            && !is_empty
            && items.peek().is_some_and(|item| !is_whole(self, item))
        {
            return self.aggregate(ty.unqualified(), items, false, at);
        }
        match items.next() {
            Some(item) => {
                self.lint_narrowing(&item.value, ty);
                self.convert(item.value, ty)
            }
            None => self.zero_value(ty, at),
        }
    }

    fn class_value(
        &mut self,
        ty: Ty,
        class: ClassId,
        mut given: Vec<Option<Expr>>,
        span: Span,
    ) -> Result<Expr> {
        let layout = self
            .types
            .layout(class)
            .ok_or_else(|| Problem::error(span, "the class is incomplete"))?;
        given.resize(layout.fields.len(), None);
        let needs_object = layout
            .fields
            .iter()
            .zip(&given)
            .any(|(field, value)| value.is_none() && field.default.is_some());
        if layout.is_plain && !needs_object {
            let parts =
                layout.fields.iter().zip(given).map(|(field, value)| {
                    value.map_or_else(|| self.zero_value(field.ty, span), Ok)
                });
            return Ok(compose(parts.collect::<Result<_>>()?, ty, span));
        }
        let object = self.placeholder(ty, span);
        let steps = self.member_steps(class, &object, given, Missing::Zero)?;
        Ok(build(object, (!layout.is_plain).then(|| Expr::zero(ty, span)), steps))
    }

    fn array_value(
        &mut self,
        ty: Ty,
        mut given: Vec<Option<Expr>>,
        length: usize,
        missing: Missing,
        span: Span,
    ) -> Result<Expr> {
        let element =
            self.types.elements(ty).map_or(Ty::VOID, |(element, _)| element.unqualified());
        let is_full = given.len() == length && given.iter().all(Option::is_some);
        let filler = if is_full { None } else { self.default_value(element, missing, span)? };
        // A large array is mostly zeros, so those are not written out one by one.
        let is_zero = |value: &Expr| value.constant().is_some_and(is_all_zero);
        if filler.as_ref().is_none_or(is_zero) && given.iter().flatten().all(is_zero) {
            return Ok(Expr::zero(ty, span));
        }
        if filler.as_ref().is_some_and(is_zero) && length > 2 * given.len() + 64 {
            let (object, stride) = (self.placeholder(ty, span), self.types.size(element));
            let place = |index: u32| element_place(&object, element, index * stride);
            let steps = given
                .into_iter()
                .zip(0..)
                .filter_map(|(value, index)| Some(place(index).init(value?)))
                .collect();
            return Ok(build(object, Some(Expr::zero(ty, span)), steps));
        }
        // Any other has a value for each element, which bounds its size.
        if self.types.size(ty) as usize / self.types.align(element) as usize
            > MAX_INITIALIZED_ELEMENTS * 4
            || length > MAX_INITIALIZED_ELEMENTS
        {
            return Err(Problem::error(
                span,
                format!(
                    "an array with initial values may have at most {MAX_INITIALIZED_ELEMENTS} elements"
                ),
            ));
        }
        given.resize(length, None);
        Ok(compose(
            given.into_iter().filter_map(|value| value.or_else(|| filler.clone())).collect(),
            ty,
            span,
        ))
    }
}

fn is_all_zero(constant: &Constant) -> bool {
    match constant {
        Constant::Zero => true,
        Constant::Scalar(literal) => literal.bits == 0,
        Constant::Composite(parts) => parts.iter().all(is_all_zero),
        _ => false,
    }
}
