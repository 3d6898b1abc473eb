//! Pointers to members.
//!
//! Each is a number, with zero for null: a data member's offset plus one, or a method's
//! [`FunctionId`] plus one. A call through one that is not a constant chooses among the methods
//! that have its type.

use std::sync::Arc;

use crate::ast::{self, AddressSpace, FunctionBody, Qualifiers};
use crate::ir::{BinaryOp, FunctionId, Op, Scalar, Value};
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::sema::make::{addressable, size_literal};
use crate::sema::rank::{Cost, Rank};
use crate::sema::scope::{Callable, Entity};
use crate::sema::syntax::is_qualified;
use crate::source::Span;
use crate::tree::{Expr, ExprKind};
use crate::types::{ClassId, Kind, Ty};

/// The parts of the type of a pointer to a member.
#[derive(Clone, Copy)]
struct Target {
    class: ClassId,
    member: Ty,
    object: Qualifiers,
}

impl Target {
    fn is_method(self) -> bool {
        matches!(self.member.kind, Kind::Function { .. })
    }
}

impl Sema {
    pub(in crate::sema) fn member_pointer_type(
        &mut self,
        class: Ty,
        member: Ty,
        mut object: Qualifiers,
        span: Span,
    ) -> Result<Ty> {
        if class.class().is_none() && !self.types.is_pattern(class) {
            return Err(Problem::error(
                span,
                format!("'{}' is not a class, and has no members to point to", self.show(class)),
            ));
        }
        if member.is_void() || member.is_reference() {
            return Err(Problem::error(
                span,
                format!("there are no pointers to members of type '{}'", self.show(member)),
            ));
        }
        object.space.take_if(|space| *space == AddressSpace::Thread);
        let (class, to) = (self.types.intern(class.unqualified()), self.types.intern(member));
        Ok(Kind::MemberPointer { class, to, object }.into())
    }

    fn target(&self, ty: Ty) -> Option<Target> {
        let Kind::MemberPointer { class, to, object } = ty.kind else { return None };
        Some(Target { class: self.types.get(class).class()?, member: self.types.get(to), object })
    }

    /// `&operand`, if that names a data member or a lone method with its class.
    pub(super) fn address_of_member(
        &mut self,
        operand: &ast::Expr,
        span: Span,
    ) -> Result<Option<Expr>> {
        let ast::ExprKind::Name(name) = &operand.kind else { return Ok(None) };
        if !is_qualified(name) {
            return Ok(None);
        }
        match self.lookup(name, false)? {
            Entity::Field(member) => {
                self.check_access(member.class, member.access, name.last.ident)?;
                if member.bits.is_some() {
                    return Err(Problem::error(span, "a bit-field has no address"));
                }
                let ty = self.member_pointer_type(
                    Kind::Class(member.class).into(),
                    member.ty,
                    Qualifiers::default(),
                    span,
                )?;
                if !member.offset.is_multiple_of(self.member_stride(member.class, member.ty)) {
                    return Err(Problem::unsupported(
                        span,
                        "a pointer to a member that is not aligned",
                    ));
                }
                // The pointer is the member's offset plus one, so that zero is null.
                Ok(Some(size_literal(u64::from(member.offset) + 1, span).retyped(ty)))
            }
            Entity::Functions(set)
                if let [Callable::Function(method)] = set[..]
                    && self.function(method).takes_object() =>
            {
                self.method_pointer(method, span).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// What the offset of each `member` of `class` is a multiple of.
    fn member_stride(&self, class: ClassId, member: Ty) -> u32 {
        self.types.align(member).min(self.types.align(Kind::Class(class).into()))
    }

    fn method_pointer(&mut self, function: FunctionId, span: Span) -> Result<Expr> {
        let method = self.function(function).method.filter(|method| method.ref_qualifier.is_none());
        let Some((method, object)) = method.and_then(|method| Some((method, method.object?)))
        else {
            return Err(Problem::unsupported(
                span,
                "a pointer to a method that is qualified with '&' or '&&'",
            ));
        };
        self.check_access(
            method.class,
            method.access,
            ast::Ident { span, ..self.function(function).name() },
        )?;
        let member = self.function_type(function, span)?;
        let ty =
            self.member_pointer_type(Kind::Class(method.class).into(), member, object, span)?;
        Ok(size_literal(function.index() as u64 + 1, span).retyped(ty))
    }

    /// `callable` and a pointer to it, if it is a method of the type that `target` asks for.
    fn fitting_method(
        &mut self,
        callable: Callable,
        target: Target,
        span: Span,
    ) -> Option<(FunctionId, Expr)> {
        let (Callable::Function(function), Kind::Function { parameters, .. }) =
            (callable, target.member.kind)
        else {
            return None;
        };
        let declared = self.function(function);
        if declared.parameters[..] != self.types.parameter_list(parameters)
            || matches!(declared.written().body, FunctionBody::Deleted)
        {
            return None;
        }
        // Access is checked where the pointer is made, and this looks from inside the class.
        let home = self.class(declared.method?.class).scope;
        let pointer = self.within(home, |this| this.method_pointer(function, span)).ok()?;
        let found = self.target(pointer.ty)?;
        (found.member == target.member && found.object == target.object)
            .then_some((function, pointer))
    }

    /// If `value` names overloaded methods, the pointer to the one that a `ty` can point to.
    pub(in crate::sema) fn overloaded_member(&mut self, value: &Expr, ty: Ty) -> Option<Expr> {
        let (ExprKind::Overloads(set), Some(target)) = (&value.kind, self.target(ty)) else {
            return None;
        };
        let candidates = self.overload_sets[*set as usize].candidates.clone();
        candidates
            .into_iter()
            .find_map(|callable| Some(self.fitting_method(callable, target, value.span)?.1))
    }

    /// A pointer to a member of a base is one to a member of a derived class too.
    pub(in crate::sema) fn member_pointer_cost(&mut self, from: Ty, to: Ty) -> Option<Cost> {
        let (from, to) = self.target(from).zip(self.target(to))?;
        let qualifies = (from.member != to.member).then_some(to.member);
        if from.object != to.object || from.member.qualified(to.member.qualifiers) != to.member {
            return None;
        }
        if from.class == to.class {
            return Some(Cost { qualifies, ..Cost::EXACT });
        }
        self.instantiate_class(to.class, Span::NONE).ok()?;
        Some(Cost {
            qualifies,
            ..Cost::at(Rank::Conversion, self.types.base(to.class, from.class)?.depth)
        })
    }

    pub(in crate::sema) fn convert_member_pointer(
        &mut self,
        pointer: Expr,
        ty: Ty,
    ) -> Result<Expr> {
        let Some((from, to)) = self.target(pointer.ty).zip(self.target(ty)) else {
            return Ok(pointer);
        };
        let span = pointer.span;
        let (op, offset) = match self.unique_base(to.class, from.class, span)? {
            Some(offset) => (BinaryOp::Add, offset),
            None if from.is_method() => {
                return Err(Problem::unsupported(
                    span,
                    "casting a pointer to a method to one of a base class",
                ));
            }
            None => (BinaryOp::Sub, self.unique_base(from.class, to.class, span)?.unwrap_or(0)),
        };
        if offset == 0 || from.is_method() {
            return Ok(pointer.retyped(ty));
        }
        self.once(pointer, |this, pointer| {
            let (exists, offset) =
                (this.condition(pointer.clone())?, size_literal(offset.into(), span));
            let moved = this.binary_op(op, pointer.retyped(ty), offset.retyped(ty), ty, span);
            Ok(this.branch([exists, moved, Expr::zero(ty, span)], span))
        })
    }

    /// `base.*pointer` or `base->*pointer`, which is called if there are `arguments`.
    pub(super) fn member_operator(
        &mut self,
        base: &ast::Expr,
        is_arrow: bool,
        pointer: &ast::Expr,
        arguments: Option<&[Arc<ast::Expr>]>,
        span: Span,
    ) -> Result<Expr> {
        let mut operands = vec![self.expr(base)?, self.expr(pointer)?];
        let arguments = arguments.map(|written| self.arguments(written)).transpose()?;
        let overloaded = if is_arrow { self.overloaded("->*", &mut operands, span)? } else { None };
        if let Some(result) = overloaded {
            return match arguments {
                Some(arguments) => self.call_value(result, arguments, span),
                None => Ok(result),
            };
        }
        let (pointer, base) = (operands.swap_remove(1), operands.swap_remove(0));
        let object = if is_arrow { self.dereference(base, span)? } else { base };
        match arguments {
            Some(arguments) => self.call_pointed_member(object, pointer, arguments, span),
            None => self.pointed_member(object, pointer, span),
        }
    }

    /// The operands of `.*`: the subobject that the pointer is for, and the pointer's value.
    fn pointed_operands(
        &mut self,
        object: Expr,
        pointer: Expr,
        span: Span,
    ) -> Result<(Expr, Expr, Target)> {
        let Some(target) = self.target(pointer.ty) else {
            return Err(Problem::error(
                pointer.span,
                format!("{} is not a pointer to a member", self.describe(&pointer)),
            ));
        };
        self.complete(object.ty, span)?;
        if object.ty.class().and_then(|class| self.types.base_offset(class, target.class)).is_none()
        {
            let message = format!(
                "{} does not point to a member of {}",
                self.describe(&pointer),
                self.describe(&object)
            );
            return Err(Problem::error(span, message));
        }
        Ok((
            self.subobject(addressable(object), target.class)?,
            self.load(pointer)?.retyped(Scalar::U64.into()),
            target,
        ))
    }

    /// `object.*pointer`
    fn pointed_member(&mut self, object: Expr, pointer: Expr, span: Span) -> Result<Expr> {
        let (object, pointer, target) = self.pointed_operands(object, pointer, span)?;
        if target.is_method() {
            return Err(Problem::error(span, "the method that this points to must be called"));
        }
        let (ty, category) = (target.member.qualified(object.ty.qualifiers), object.category);
        let kind = match self.literal_of(&pointer) {
            Some(known) => ExprKind::Field(
                object.into(),
                (known.bits as u32).checked_sub(1).ok_or_else(|| null(span))?,
            ),
            None => {
                let stride = self.member_stride(target.class, target.member);
                let [number, one, shift] =
                    [pointer, size_literal(1, span), size_literal(stride.ilog2().into(), span)]
                        .map(|value| self.convert_numeric(value, Ty::UINT));
                let offset = self.binary_op(BinaryOp::Sub, number, one, Ty::UINT, span);
                let index = self.binary_op(BinaryOp::Shr, offset, shift, Ty::UINT, span);
                ExprKind::Element { base: object.into(), index: index.into(), stride }
            }
        };
        Ok(Expr { kind, ty, category, span })
    }

    /// `(object.*pointer)(arguments)`
    fn call_pointed_member(
        &mut self,
        object: Expr,
        pointer: Expr,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        // A pointer to a data member may still lead to something that can be called.
        let Some(Kind::Function { result, parameters }) =
            self.target(pointer.ty).map(|it| it.member.kind)
        else {
            let callee = self.pointed_member(object, pointer, span)?;
            return self.call_value(callee, arguments, span);
        };
        let (object, pointer, target) = self.pointed_operands(object, pointer, span)?;
        let (result, parameters) = (self.types.get(result), self.types.parameter_list(parameters));
        if parameters.len() != arguments.len() {
            return Err(Problem::error(
                span,
                format!(
                    "this method takes {} arguments, but {} are given",
                    parameters.len(),
                    arguments.len()
                ),
            ));
        }
        let keeps_const = target.object.is_const
            || target.object.space == Some(AddressSpace::Constant)
            || !object.ty.is_read_only();
        if !keeps_const || target.object.space.is_some_and(|space| space != object.ty.space()) {
            return Err(Problem::error(
                span,
                format!("this method can't be called on a '{}'", self.show(object.ty)),
            ));
        }
        // The pointer is a method's number plus one. If it isn't known here, any method of its type
        // may be meant.
        let methods = match self.literal_of(&pointer) {
            Some(known) => Vec::from_iter((known.bits as u32).checked_sub(1).map(FunctionId)),
            None => self.possible_methods(target, span),
        };
        let mut operands = vec![object, pointer];
        for (argument, parameter) in arguments.into_iter().zip(parameters) {
            operands.push(self.convert(argument, parameter)?);
        }
        // WGSL has no indirect call, so this is a chain of tests, each with a direct call.
        let call = self.once_each(&mut operands.into_iter(), Vec::new(), &|this, operands| {
            let mut chosen = None;
            for &method in &methods {
                let class =
                    this.function(method).method.map_or(target.class, |method| method.class);
                let object = this.subobject(operands[0].clone(), class)?;
                let passed = [&[this.address_of(object, span)], &operands[2..]].concat();
                let op = Op::Call(method, (0..passed.len() as u32).map(Value).collect());
                let call = Expr::value(ExprKind::Op(op, passed), result, span);
                let number = size_literal(method.index() as u64 + 1, span);
                let is_it =
                    this.binary_op(BinaryOp::Eq, operands[1].clone(), number, Ty::BOOL, span);
                chosen = Some(match chosen {
                    Some(otherwise) => this.branch([is_it, call, otherwise], span),
                    None => call,
                });
            }
            chosen.ok_or_else(|| null(span))
        })?;
        Ok(self.dereferenced(call))
    }

    /// Every method that a pointer to a `target` may point to. The current one would be recursion.
    fn possible_methods(&mut self, target: Target, span: Span) -> Vec<FunctionId> {
        let bases = self.types.class(target.class).layout.iter().flat_map(|layout| &layout.bases);
        let classes =
            bases.filter(|base| base.paths == 1).map(|base| base.class).chain([target.class]);
        let names = classes.flat_map(|class| self.scope(self.class(class).scope).names.values());
        let sets = names.filter_map(|declared| match &declared.entity {
            Entity::Functions(set) => Some(set.clone()),
            _ => None,
        });
        let callables: Vec<_> = sets.flatten().collect();
        let current = self.cx.body.as_ref().map(|body| body.function);
        let mut methods: Vec<_> = callables
            .into_iter()
            .filter_map(|callable| Some(self.fitting_method(callable, target, span)?.0))
            .filter(|&method| Some(method) != current)
            .collect();
        methods.sort_by_key(|method| method.index());
        methods.dedup();
        methods
    }
}

fn null(span: Span) -> Box<Problem> {
    Problem::error(span, "this pointer to a member can only be null")
}
