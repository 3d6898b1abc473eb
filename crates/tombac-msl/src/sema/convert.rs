//! Implicit conversions: whether one exists, at what cost, and the tree that performs it.

use std::cmp::Ordering;

use super::Sema;
use super::candidate::{Call, Compared, UserConversions, Viable};
use super::definition::Method;
use super::make::{addressable, temporary};
use super::promotion::{promote, promote_bit_field};
use super::rank::{Binding, Cost, Rank, Route};
use super::scope::Callable;
use crate::ast::{AddressSpace, Qualifiers, RefQualifier};
use crate::ir::{BinaryOp, Constant, FunctionId, Literal, Op, Scalar, Value};
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::tree::{Category, Expr, ExprKind, Item};
use crate::types::{ClassId, Kind, Ty, space_name};

/// A conversion function that could be called.
#[derive(Clone, Copy)]
struct Converter {
    function: FunctionId,
    result: Ty,
    /// The cost of calling it, and that of converting its result further.
    object: Cost,
    after: Cost,
}

impl Converter {
    fn chosen(self) -> (FunctionId, Cost) {
        (self.function, Cost { route: Route::Function(self.function), ..self.after })
    }
}

impl Sema {
    pub(super) fn converts(&mut self, from: &Expr, to: Ty) -> bool {
        self.cost(from, to, UserConversions::Implicit).is_some()
    }

    pub(super) fn cost(&mut self, from: &Expr, to: Ty, user: UserConversions) -> Option<Cost> {
        if self.characters_for(from, to).is_some() {
            return Some(Cost::EXACT);
        }
        if tests_nullptr(from, to, user) {
            return Some(Cost::TO_BOOL);
        }
        if let Kind::Reference { to, is_rvalue } = to.kind {
            return self.binding_cost(from, self.types.get(to), is_rvalue, user);
        }
        if let ExprKind::List(items) = &from.kind {
            return self.list_cost(items, to, user, from.span);
        }
        self.standard_cost(from, to)
            .or_else(|| self.user_conversion(from, to, user).map(|(_, cost)| cost))
    }

    fn list_cost(
        &mut self,
        items: &[Item],
        to: Ty,
        user: UserConversions,
        span: Span,
    ) -> Option<Cost> {
        if let [Item { designator: None, value }] = items
            && (self.types.scalar(to).is_some()
                || to.class().is_some() && self.standard_cost(value, to).is_some())
        {
            return self.cost(value, to, user);
        }
        if to.class().is_some_and(|class| self.needs_explicit_constructor(class, items, span)) {
            return None;
        }
        self.probe(|this| this.list_value(to, items.to_vec(), span)).ok()?.ok()?;
        let array = self.types.elements(to).filter(|_| to.is_c_array());
        let Some(element) = self.listed_type(to).or(array.map(|(element, _)| element)) else {
            let is_class = matches!(to.kind, Kind::Class(_) | Kind::Array { .. });
            return Some(Cost {
                route: if is_class { Route::List } else { Route::Standard },
                ..Cost::EXACT
            });
        };
        // A list is as good as the worst of its elements.
        let costs = items.iter().filter_map(|item| {
            self.cost(&item.value, element.unqualified(), UserConversions::Implicit)
        });
        Some(costs.max_by(|a, b| a.compare(*b)).unwrap_or(Cost::EXACT))
    }

    /// Whether the only constructors that take `items` are `explicit`.
    fn needs_explicit_constructor(&mut self, class: ClassId, items: &[Item], span: Span) -> bool {
        if self.complete(Kind::Class(class).into(), span).is_err() {
            return false;
        }
        let constructors = self.class(class).constructors.iter().copied();
        let (explicit, implicit): (Vec<_>, Vec<_>) =
            constructors.partition(|&it| self.is_explicit(it));
        let values = || items.iter().map(|item| item.value.clone()).collect::<Vec<_>>();
        let mut takes = |set: &[Callable], arguments: &[Expr]| {
            !matches!(
                self.probe(|this| this.best_viable(set, &Call::new(arguments, span))),
                Ok(Ok(None))
            )
        };
        !explicit.is_empty()
            && takes(&explicit, &values())
            && !takes(&implicit, &values())
            && !matches!(
                self.probe(|this| this.construct_from_list(
                    Kind::Class(class).into(),
                    class,
                    items,
                    span
                )),
                Ok(Ok(Some(_)))
            )
    }

    fn is_explicit(&self, constructor: Callable) -> bool {
        self.written(constructor).is_some_and(|written| written.specifiers.is_explicit)
    }

    fn standard_cost(&mut self, from: &Expr, to: Ty) -> Option<Cost> {
        // `&Class::method` has no type until `to` picks one of its overloads.
        if let Some(pointer) = self.overloaded_member(from, to) {
            return self.standard_cost(&pointer, to);
        }
        if from.is_untyped() {
            return None;
        }
        let source = self.types.decay(from.ty);
        let conversion = Cost::at(Rank::Conversion, 0);
        Some(match (source.kind, to.kind) {
            (Kind::Pointer(a), Kind::Pointer(b)) => {
                return self.pointer_cost(self.types.get(a), self.types.get(b));
            }
            (Kind::Void, _) => return None,
            (a, b) if a == b => Cost::EXACT,
            (_, Kind::Scalar(_) | Kind::SignedChar) if self.arithmetic_scalar(source).is_some() => {
                self.promotion_cost(from, self.types.scalar(to)?).unwrap_or(conversion)
            }
            // A scalar becomes a vector by a splat, best if it keeps its type and the vector is not
            // packed.
            (_, Kind::Vector { scalar, packed, .. })
                if self.arithmetic_scalar(source).is_some() =>
            {
                let converts = self.types.scalar(source) != Some(scalar);
                Cost::at(Rank::Splat, 2 * u16::from(converts) + u16::from(packed))
            }
            // A packed vector and its unpacked form.
            (Kind::Vector { .. }, Kind::Vector { .. }) if source.lanes() == to.lanes() => {
                Cost::at(Rank::Promotion, 0)
            }
            (Kind::Pointer(_) | Kind::MemberPointer { .. }, Kind::Scalar(Scalar::Bool)) => {
                Cost::TO_BOOL
            }
            (Kind::MemberPointer { .. }, _) => return self.member_pointer_cost(source, to),
            (_, Kind::Pointer(_) | Kind::MemberPointer { .. } | Kind::Nullptr)
                if self.is_null(from) =>
            {
                conversion
            }
            (Kind::Class(_), Kind::Class(_)) => return self.derivation_cost(source, to),
            _ => return None,
        })
    }

    /// `None` if `from`, a number or an unscoped enum, does not promote to `to`.
    fn promotion_cost(&self, from: &Expr, to: Scalar) -> Option<Cost> {
        let scalar = self.types.scalar(from.ty)?;
        let (promotes, distance) = match from.ty.kind {
            // An enum prefers the type that it is declared with to what that promotes to.
            Kind::Enum(id) if self.types.enumeration(id).is_fixed && to == scalar => (true, 0),
            Kind::Enum(id) => (self.types.enumeration(id).promoted == Some(to), 1),
            _ if scalar.is_float() => (to == Scalar::F32, 0),
            _ => (to == promote_bit_field(from).unwrap_or(promote(scalar)), 0),
        };
        promotes.then_some(Cost::at(Rank::Promotion, distance))
    }

    /// Whether `value` is `nullptr`, or a zero that stands for it.
    pub(super) fn is_null(&self, value: &Expr) -> bool {
        let is_zero =
            matches!(value.constant(), Some(Constant::Scalar(literal)) if literal.bits == 0);
        match value.ty.kind {
            Kind::Scalar(scalar) => scalar.is_integer() && is_zero,
            kind => kind == Kind::Nullptr,
        }
    }

    /// The cost of seeing an object of type `from` as one of the same type or a base's.
    fn derivation_cost(&mut self, from: Ty, to: Ty) -> Option<Cost> {
        let is_unbounded = |this: &Self| {
            this.types
                .elements(to)
                .zip(this.types.elements(from))
                .is_some_and(|(to, from)| to.1.is_none() && to.0.kind == from.0.kind)
        };
        if from.kind == to.kind || is_unbounded(self) {
            return Some(Cost::EXACT);
        }
        let (derived, base) = from.class().zip(to.class())?;
        self.instantiate_class(derived, Span::NONE).ok()?;
        Some(Cost::at(Rank::Conversion, self.types.base(derived, base)?.depth))
    }

    /// The cost of pointing to a `to` where there is a `from`.
    fn pointer_cost(&mut self, from: Ty, to: Ty) -> Option<Cost> {
        if from.space() != to.space() || !to.is_as_qualified_as(from) {
            return None;
        }
        let cost = match to.is_void() && !from.is_void() {
            true => Cost::TO_VOID,
            false if self.adds_inner_const(from, to) => {
                return Some(Cost { qualifies: Some(to), ..Cost::EXACT });
            }
            false => self.derivation_cost(from, to)?,
        };
        Some(Cost { qualifies: (!from.is_as_qualified_as(to)).then_some(to), ..cost })
    }

    /// Whether `from` and `to` are the `T*` and `const T* const` behind two pointers.
    fn adds_inner_const(&mut self, from: Ty, to: Ty) -> bool {
        let (Kind::Pointer(a), Kind::Pointer(b)) = (from.kind, to.kind) else { return false };
        a != b
            && to.is_read_only()
            && self.pointer_cost(self.types.get(a), self.types.get(b)).is_some_and(Cost::is_exact)
    }

    pub(super) fn binding_cost(
        &mut self,
        from: &Expr,
        to: Ty,
        is_rvalue: bool,
        user: UserConversions,
    ) -> Option<Cost> {
        let binding = Binding { to, is_rvalue: Some(is_rvalue), is_foreign: false };
        let takes_temporaries = is_rvalue || to.qualifiers.is_const && !to.qualifiers.is_volatile;
        if self.binds_directly(from, to) {
            let fits = match from.category {
                Category::Place => !is_rvalue,
                _ => takes_temporaries || to.space() == AddressSpace::Constant,
            };
            return self.referring_cost(from.ty, binding).filter(|_| fits);
        }
        if let Some((_, cost)) = self.reference_conversion(from, to, is_rvalue, user) {
            return Some(cost);
        }
        let binds_temporary = takes_temporaries && to.space() == AddressSpace::Thread;
        let cost = self.cost(from, to.unqualified(), user).filter(|_| binds_temporary)?;
        // An rvalue reference takes no copy of what a conversion function gives as an lvalue.
        if let (true, Route::Function(function)) = (is_rvalue, cost.route)
            && let Some(Kind::Reference { is_rvalue: false, .. }) =
                self.function(function).result.map(|ty| ty.kind)
        {
            return None;
        }
        Some(cost.bound(binding))
    }

    fn referring_cost(&mut self, from: Ty, binding: Binding) -> Option<Cost> {
        // What the reference itself adds is ranked with the binding, and what a pointer gains here.
        let gains = from.kind != binding.to.kind && from.is_pointer();
        let qualifies = self.types.pointee(binding.to).filter(|_| gains);
        Some(Cost { qualifies, ..self.pointer_cost(from, binding.to)? }.bound(binding))
    }

    /// Whether a reference to `to` takes `from` itself or nothing, and never a converted copy.
    fn binds_directly(&mut self, from: &Expr, to: Ty) -> bool {
        let is_similar = match (from.ty.kind, to.kind, from.category) {
            (Kind::Pointer(a), Kind::Pointer(b), Category::Place) => {
                self.types.get(a).kind == self.types.get(b).kind
            }
            _ => false,
        };
        (from.is_addressable() || from.is_value() && from.ty.class().is_some())
            && (is_similar || self.derivation_cost(from.ty, to).is_some())
    }

    /// The cost of calling `method` on `object`, as a member of the class `acting`.
    pub(super) fn object_cost(
        &mut self,
        object: &Expr,
        method: Method,
        acting: ClassId,
    ) -> Option<Cost> {
        let Some(qualifiers) = method.object else { return Some(Cost::EXACT) };
        let to = Ty::new(Kind::Class(acting)).qualified(qualifiers);
        let fits = match (method.ref_qualifier, object.category) {
            (Some(RefQualifier::Rvalue), Category::Place) => false,
            (Some(RefQualifier::Lvalue), Category::Value | Category::Expiring) => to.is_read_only(),
            _ => true,
        };
        // Pointers carry no address space once lowered, so a method that names none serves all.
        let is_foreign = qualifiers.space.is_none() && object.ty.space() != AddressSpace::Thread;
        let seen = match is_foreign {
            true => object.ty.unqualified().qualified(Qualifiers {
                is_const: object.ty.is_read_only(),
                space: None,
                ..object.ty.qualifiers
            }),
            false => object.ty,
        };
        let is_rvalue = method.ref_qualifier.map(|kind| kind == RefQualifier::Rvalue);
        self.referring_cost(seen, Binding { to, is_rvalue, is_foreign }).filter(|_| fits)
    }

    /// The constructor or conversion function that turns `from` into a `to`.
    pub(super) fn user_conversion(
        &mut self,
        from: &Expr,
        to: Ty,
        user: UserConversions,
    ) -> Option<(FunctionId, Cost)> {
        if user == UserConversions::None || from.is_untyped() {
            return None;
        }
        let converter =
            self.best_converter(from, to, user, |this, result| this.standard_cost(result, to));
        let constructor = to.class().and_then(|class| self.converting_constructor(from, class));
        match (constructor, converter) {
            (Some(constructor), Some(converter))
                if converter.object.compare(constructor.costs[0]).is_lt() =>
            {
                Some(converter.chosen())
            }
            (Some(Viable { function, .. }), _) => {
                Some((function, Cost { route: Route::Function(function), ..Cost::EXACT }))
            }
            (None, converter) => converter.map(Converter::chosen),
        }
    }

    fn converting_constructor(&mut self, from: &Expr, class: ClassId) -> Option<Viable> {
        self.complete(Kind::Class(class).into(), from.span).ok()?;
        let mut constructors = self.class(class).constructors.clone();
        constructors.retain(|callable| !self.is_explicit(*callable));
        let call = Call {
            user: UserConversions::None,
            ..Call::new(std::slice::from_ref(from), from.span)
        };
        self.best_viable(&constructors, &call).ok()?
    }

    /// The conversion function of `from` that gives a reference to which a reference to `to` binds.
    fn reference_conversion(
        &mut self,
        from: &Expr,
        to: Ty,
        is_rvalue: bool,
        user: UserConversions,
    ) -> Option<(FunctionId, Cost)> {
        let binds = |this: &mut Self, result: &Expr| {
            let is_direct = result.is_addressable() && this.binds_directly(result, to);
            is_direct.then(|| this.binding_cost(result, to, is_rvalue, UserConversions::None))?
        };
        (user != UserConversions::None)
            .then(|| self.best_converter(from, to, user, binds))?
            .map(Converter::chosen)
    }

    /// The best conversion function of `from` among those for whose result `after` gives a cost.
    fn best_converter(
        &mut self,
        from: &Expr,
        to: Ty,
        user: UserConversions,
        after: impl Fn(&mut Self, &Expr) -> Option<Cost>,
    ) -> Option<Converter> {
        let mut viable = Vec::new();
        for (function, object) in self.conversion_functions(from, Some(to), user) {
            let ty = self.result_type(function, from.span).ok()?;
            let result = self.dereferenced(Expr::zero(ty, from.span));
            let result = if result.is_value() {
                Expr { category: Category::Value, ..self.placeholder(ty, from.span) }
            } else {
                result
            };
            // An explicit one must give the very type that is asked for.
            let is_explicit = self.function(function).written().specifiers.is_explicit;
            let cost = after(self, &result)
                .filter(|cost| !is_explicit || cost.is_exact() || to.class().is_some());
            viable.extend(cost.map(|after| Converter {
                function,
                object,
                after,
                result: result.ty,
            }));
        }
        // Metal has no implicit conversion between `half` and `bfloat`, so that is a last resort.
        let is_lenient = |converter: &Converter| {
            let scalars = [converter.result, to].map(|ty| self.types.scalar(ty));
            scalars.contains(&Some(Scalar::F16)) && scalars.contains(&Some(Scalar::BF16))
        };
        if !viable.iter().all(is_lenient) {
            viable.retain(|converter| !is_lenient(converter));
        }
        let mut is_better = |a: &Converter, b: &Converter| match a
            .object
            .compare(b.object)
            .then(a.after.compare(b.after))
        {
            Ordering::Equal => self.is_preferred(a.function, b.function, Compared::Result),
            order => order.is_lt(),
        };
        let best =
            viable.iter().reduce(|best, next| if is_better(next, best) { next } else { best })?;
        viable
            .iter()
            .all(|other| other.function == best.function || is_better(best, other))
            .then_some(*best)
    }

    /// The conversion functions that can be called on `from`; templates only if there is a `to`.
    pub(super) fn conversion_functions(
        &mut self,
        from: &Expr,
        to: Option<Ty>,
        user: UserConversions,
    ) -> Vec<(FunctionId, Cost)> {
        let Some(class) = from.ty.class().filter(|_| self.complete(from.ty, from.span).is_ok())
        else {
            return Vec::new();
        };
        let conversions = self.class(class).conversions.clone();
        let usable = |callable| {
            let function = match callable {
                Callable::Function(function) => function,
                Callable::Template(template) => {
                    let to = to?.unqualified();
                    self.probe(|this| {
                        this.deduce_signature(template, &[], Some(to), &[], from.span)
                    })
                    .ok()?
                    .ok()?
                }
            };
            let declared = self.function(function);
            let method = declared.method.filter(|_| {
                user == UserConversions::Explicit || !declared.written().specifiers.is_explicit
            })?;
            Some((function, self.object_cost(from, method, class)?))
        };
        conversions.into_iter().filter_map(usable).collect()
    }

    /// Copy-initialises a `to` from `from`. For a reference, the result is the address.
    pub(super) fn convert(&mut self, from: Expr, to: Ty) -> Result<Expr> {
        self.convert_with(from, to, UserConversions::Implicit)
    }

    pub(super) fn convert_with(
        &mut self,
        from: Expr,
        to: Ty,
        user: UserConversions,
    ) -> Result<Expr> {
        let span = from.span;
        // A reference binds to the object itself, to what a conversion function returns, or failing
        // those to a converted temporary.
        if let Some(referred) = self.types.pointee(to).filter(|_| to.is_reference()) {
            if !from.is_list() && self.cost(&from, to, user).is_none() {
                return Err(self.mismatch(&from, to));
            }
            let is_rvalue = matches!(to.kind, Kind::Reference { is_rvalue: true, .. });
            let place = if self.binds_directly(&from, referred) {
                addressable(from)
            } else if let Some((function, _)) =
                self.reference_conversion(&from, referred, is_rvalue, user)
            {
                self.call_function(function, Some(from), Vec::new(), span)?
            } else {
                temporary(self.convert_with(from, referred.unqualified(), user)?)
            };
            let place = match referred.class() {
                Some(class) => self.subobject(place, class)?,
                None => place,
            };
            return Ok(Expr::value(ExprKind::AddressOf(Box::new(place)), to, span));
        }
        // A string literal can initialise an array of characters.
        if let Some(characters) = self.characters_for(&from, to) {
            return self.list_value(to, characters, span);
        }
        if tests_nullptr(&from, to, user) {
            return Ok(from.then(Expr::literal(Literal::from_bits(Scalar::Bool, 0), span)));
        }
        if let ExprKind::List(items) = from.kind {
            return self.list_value(to, items, span);
        }
        // A standard conversion goes before a constructor or a conversion function.
        if self.standard_cost(&from, to).is_some() {
            return self.standard_conversion(from, to.unqualified());
        }
        let Some((function, _)) = self.user_conversion(&from, to, user) else {
            return Err(self.mismatch(&from, to));
        };
        if !self.function(function).takes_object() {
            return self.call_constructor(to, function, vec![from], span);
        }
        let result = self.call_function(function, Some(from), Vec::new(), span)?;
        self.standard_conversion(result, to.unqualified())
    }

    fn standard_conversion(&mut self, from: Expr, to: Ty) -> Result<Expr> {
        let span = from.span;
        if let Some(class) = to.class() {
            return self.copy_as(class, from);
        }
        if matches!(to.kind, Kind::Array { is_std: true, .. }) && from.ty.kind == to.kind {
            return self.copy(from);
        }
        let from = self.overloaded_member(&from, to).unwrap_or(from);
        let from = self.rvalue(from)?;
        Ok(match (from.ty.kind, to.kind) {
            (Kind::Pointer(a), Kind::Pointer(b)) => {
                let classes = self.types.get(a).class().zip(self.types.get(b).class());
                let offset = classes.map(|(derived, base)| self.unique_base(derived, base, span));
                self.adjust_pointer(from, offset.transpose()?.flatten().unwrap_or(0) as i32, to)?
            }
            (Kind::MemberPointer { .. }, Kind::MemberPointer { .. }) => {
                self.convert_member_pointer(from, to)?
            }
            (_, Kind::Pointer(_) | Kind::MemberPointer { .. } | Kind::Nullptr) => {
                from.then(Expr::zero(to, span))
            }
            (Kind::Pointer(_) | Kind::MemberPointer { .. }, _) => {
                let null = Expr::zero(from.ty, span);
                self.binary_op(BinaryOp::Ne, from, null, Ty::BOOL, span)
            }
            _ if to.lanes().is_some() => self.convert_numeric(from, to),
            _ => from,
        })
    }

    /// Converts the value of a scalar, enum or vector lane by lane, widening a scalar to a vector.
    pub(super) fn convert_numeric(&mut self, mut value: Expr, to: Ty) -> Expr {
        let shape = |ty: Ty| ty.lanes().or(self.types.scalar(ty).map(|scalar| (scalar, 1)));
        let (Some((from, from_lanes)), Some((scalar, lanes))) = (shape(value.ty), shape(to)) else {
            return value;
        };
        let span = value.span;
        if from != scalar {
            value = self.op(
                Op::Convert(Value(0)),
                vec![value],
                Ty::with_lanes(scalar, from_lanes),
                span,
            );
        }
        if from_lanes != lanes {
            value = self.op(Op::Splat(Value(0)), vec![value], to, span);
        }
        value.retyped(to)
    }

    pub(super) fn mismatch(&mut self, from: &Expr, to: Ty) -> Box<Problem> {
        if let ExprKind::Overloads(_) = from.kind
            && self.types.pointee(to).is_some_and(|to| matches!(to.kind, Kind::Function { .. }))
        {
            return Problem::unsupported(from.span, "function pointers");
        }
        if let ExprKind::Overloads(set) = from.kind
            && to.is_member_pointer()
            && self.overload_sets[set as usize]
                .candidates
                .iter()
                .any(|it| matches!(it, Callable::Template(_)))
        {
            return Problem::unsupported(from.span, "a pointer to a method that is a template");
        }
        Problem::error(from.span, self.mismatch_reason(from, to))
    }

    pub(super) fn mismatch_reason(&mut self, from: &Expr, to: Ty) -> String {
        let decayed = self.types.decay(from.ty);
        let source = if to.is_reference() { Some(from.ty) } else { self.types.pointee(decayed) };
        let reason = match source.zip(self.types.pointee(to)) {
            Some((a, b)) if a.space() != b.space() => format!(
                ": {} memory is not {} memory",
                space_name(a.space()),
                space_name(b.space())
            ),
            Some((a, b)) if a.is_read_only() && !b.is_read_only() => {
                ": that would drop 'const'".into()
            }
            Some((a, b)) if !b.is_as_qualified_as(a) => ": that would drop 'volatile'".into(),
            Some((a, b)) if a.kind == b.kind && !from.is_addressable() => {
                ": it has no address".into()
            }
            None if from.ty.lanes().zip(to.lanes()).is_some_and(|(a, b)| a.1 == b.1) => {
                format!(
                    "; vectors convert only explicitly, as in {}(...)",
                    self.show(to.unqualified())
                )
            }
            _ => String::new(),
        };
        let target = if to.is_reference() { to } else { to.unqualified() };
        format!("{} does not convert to '{}'{reason}", self.describe(from), self.show(target))
    }

    /// An expression's type, or its kind if it has none, for a message.
    pub(super) fn describe(&self, value: &Expr) -> String {
        match value.kind {
            ExprKind::List(_) => "a braced list".into(),
            ExprKind::Overloads(_) => "a function".into(),
            _ if self.string_literal(value).is_some() => "a string".into(),
            _ if value.ty.is_c_array() => format!("'{}'", self.show(value.ty)),
            _ => format!("'{}'", self.show(value.ty.unqualified())),
        }
    }
}

/// `nullptr` becomes `false` in a condition or a cast, and not implicitly.
fn tests_nullptr(from: &Expr, to: Ty, user: UserConversions) -> bool {
    from.ty.kind == Kind::Nullptr && to.kind == Ty::BOOL.kind && user == UserConversions::Explicit
}
