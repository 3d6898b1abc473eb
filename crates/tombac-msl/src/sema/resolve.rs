//! Written types to types.

use super::native::BuiltinTemplate;
use super::scope::Entity;
use super::{Sema, dependent};
use crate::ast::{self, AddressSpace, BaseType, Derived, ExprKind, Qualifiers, Segment, TypeExpr};
use crate::problem::{Cause, Problem, Result};
use crate::source::Span;
use crate::tree::Category;
use crate::types::{Arg, Kind, MAX_OBJECT_SIZE, Ty};

impl Sema {
    /// A type, which inside a pattern may depend on template parameters.
    pub(super) fn resolve(&mut self, written: &TypeExpr) -> Result<Ty> {
        self.resolve_with(written, None)
    }

    /// As [`Self::resolve`], with what `auto` stands for.
    pub(super) fn resolve_with(&mut self, written: &TypeExpr, auto: Option<Ty>) -> Result<Ty> {
        let base = self.resolve_base(written, auto)?;
        self.derive(base, written, &written.derived)
    }

    /// A type that expressions can have.
    pub(super) fn resolve_concrete(&mut self, written: &TypeExpr) -> Result<Ty> {
        let ty = self.resolve(written)?;
        if self.types.is_pattern(ty) { Err(dependent(written.span)) } else { Ok(ty) }
    }

    /// The qualified base of `written`. If that is a class's or enum's definition, this defines it.
    pub(super) fn resolve_base(&mut self, written: &TypeExpr, auto: Option<Ty>) -> Result<Ty> {
        let span = written.span;
        let base = match &*written.base {
            BaseType::Void => Ok(Ty::VOID),
            BaseType::Scalar(scalar) => Ok((*scalar).into()),
            BaseType::SignedChar => Ok(Kind::SignedChar.into()),
            BaseType::Double => Err(Problem::error(span, "'double' is not supported in Metal")),
            BaseType::Auto | BaseType::DecltypeAuto => {
                auto.ok_or_else(|| Problem::error(span, "'auto' is not allowed here"))
            }
            BaseType::Decltype(expr) => self.decltype(expr),
            BaseType::Named(name) => {
                self.lookup(name, true).and_then(|entity| match auto {
                    // A class template without its arguments is deduced as `auto` is.
                    Some(auto)
                        if name.last.arguments.is_none()
                            && self.class_template(&entity).is_some() =>
                    {
                        Ok(auto)
                    }
                    _ => self.as_type(entity, &name.last),
                })
            }
            BaseType::Class(class) => self.class_specifier(class),
            BaseType::Enum(definition) => self.enum_specifier(definition),
        };
        let base = match base {
            Err(problem) if problem.cause == Cause::Dependent => Ty::UNKNOWN,
            base => base?,
        };
        let base = self.add_qualifiers(base, written.qualifiers, span)?;
        self.note_volatile_use(base, span);
        Ok(base)
    }

    fn add_qualifiers(&self, ty: Ty, added: Qualifiers, span: Span) -> Result<Ty> {
        match (ty.qualifiers.space, added.space) {
            (_, Some(space @ AddressSpace::Unsupported(_))) => {
                let name = crate::types::space_name(space);
                Err(Problem::unsupported(span, format_args!("the '{name}' address space")))
            }
            (Some(old), Some(new)) if old != new => Err(Problem::error(
                span,
                format!("'{}' already has an address space", self.show(ty)),
            )),
            _ => Ok(ty.qualified(added)),
        }
    }

    /// Applies pointers, references, arrays and parameter lists to the base of `written`.
    pub(super) fn derive(
        &mut self,
        base: Ty,
        written: &TypeExpr,
        derived: &[Derived],
    ) -> Result<Ty> {
        let span = written.span;
        let mut ty = base;
        for step in derived {
            ty = match step {
                Derived::Pointer(_) if ty.is_reference() => {
                    return Err(Problem::error(span, "there are no pointers to references"));
                }
                Derived::Pointer(qualifiers) => {
                    let pointer = self.types.pointer(ty);
                    self.add_qualifiers(pointer, *qualifiers, span)?
                }
                Derived::MemberPointer { class, qualifiers, object } => {
                    let class = self.resolve(class)?;
                    let pointer = self.member_pointer_type(class, ty, *object, span)?;
                    self.add_qualifiers(pointer, *qualifiers, span)?
                }
                Derived::Vector(attribute) => self.attributed_vector(ty, attribute)?,
                Derived::Reference | Derived::RvalueReference if ty.is_void() => {
                    return Err(Problem::error(span, "there are no references to 'void'"));
                }
                Derived::Reference => self.types.reference(ty, false),
                Derived::RvalueReference => self.types.reference(ty, true),
                Derived::Array(None) => self.array_of(ty, None, false, span)?,
                Derived::Array(Some(length)) => match self.value_argument(length)? {
                    Arg::Value(count, _) if !self.types.is_pattern(ty) => {
                        self.array_of(ty, Some(count.to_int()), false, length.span)?
                    }
                    // In a template's signature, the length or the element may be left to deduce.
                    length @ (Arg::Value(..) | Arg::Param(_) | Arg::Unknown) => {
                        self.array_pattern(ty, length)
                    }
                    _ => {
                        return Err(Problem::error(
                            length.span,
                            "the size of an array must be an integer constant",
                        ));
                    }
                },
                Derived::Function(parameters) => {
                    let (types, sources) =
                        self.in_block(|this| this.parameter_types(parameters))?;
                    let list: Vec<_> = types
                        .into_iter()
                        .zip(sources)
                        .map(|(ty, source)| match parameters[source].is_pack {
                            true => self.expanded(Arg::Type(ty)),
                            false => Arg::Type(ty),
                        })
                        .collect();
                    Kind::Function {
                        result: self.types.intern(ty),
                        parameters: self.types.intern_list(&list),
                    }
                    .into()
                }
            };
        }
        Ok(ty)
    }

    /// Metal wants the address space of every pointer and reference written out.
    pub(super) fn require_space(
        &self,
        written: &TypeExpr,
        derived: &[Derived],
        ty: Ty,
    ) -> Result<()> {
        let Some(pointee) = self.types.pointee(ty) else { return Ok(()) };
        let is_spelt_out = matches!(
            derived,
            [Derived::Pointer(_) | Derived::Reference | Derived::RvalueReference]
        );
        let is_inferred = matches!(*written.base, BaseType::Auto | BaseType::Decltype(_))
            || self.scope(self.cx.scope).in_template;
        let has_space = written.qualifiers.space.is_some() || pointee.qualifiers.space.is_some();
        if !is_spelt_out
            || is_inferred
            || has_space
            || matches!(pointee.kind, Kind::Function { .. })
        {
            return Ok(());
        }
        let what = if ty.is_pointer() { "pointer" } else { "reference" };
        let message = format!(
            "a {what} type must have an explicit address space: device, constant, threadgroup or thread"
        );
        Err(Problem::error(written.span, message))
    }

    pub(super) fn array_of(
        &mut self,
        element: Ty,
        length: Option<i128>,
        is_std: bool,
        span: Span,
    ) -> Result<Ty> {
        if element.is_reference() || matches!(element.kind, Kind::Void | Kind::Function { .. }) {
            return Err(Problem::error(
                span,
                format!("there are no arrays of '{}'", self.show(element)),
            ));
        }
        let Some(length) = length else { return Ok(self.types.array(element, None, is_std)) };
        if length < 0 {
            return Err(Problem::error(span, "the size of an array must not be negative"));
        }
        self.complete(element, span)?;
        if length * i128::from(self.types.size(element).max(1)) > MAX_OBJECT_SIZE.into() {
            return Err(Problem::error(
                span,
                format!("the array is larger than {MAX_OBJECT_SIZE} bytes"),
            ));
        }
        Ok(self.types.array(element, Some(length as u32), is_std))
    }

    /// The type that `entity` and the template arguments of `segment` name.
    pub(super) fn as_type(&mut self, entity: Entity, segment: &Segment) -> Result<Ty> {
        let ast::Ident { symbol, span } = segment.ident;
        match (entity, &segment.arguments) {
            (Entity::Type(ty) | Entity::Injected(_, ty), None) => Ok(ty),
            (Entity::Template(template) | Entity::Injected(template, _), Some(arguments)) => {
                let arguments = self.template_arguments(arguments)?;
                match self.apply_template(template, &arguments, span)? {
                    Entity::Type(ty) => Ok(ty),
                    _ => Err(Problem::error(span, format!("'{symbol}' names a value, not a type"))),
                }
            }
            (Entity::Argument(template @ Arg::Param(_)), Some(arguments)) => {
                let arguments = [vec![template], self.template_arguments(arguments)?].concat();
                Ok(Kind::Applied(
                    BuiltinTemplate::Application.id(),
                    self.types.intern_list(&arguments),
                )
                .into())
            }
            (Entity::Argument(Arg::Unknown), Some(_)) => Ok(Ty::UNKNOWN),
            (Entity::Template(_), None) => Err(Problem::error(
                span,
                format!("the template '{symbol}' needs its arguments here"),
            )),
            (Entity::Type(_), Some(_)) => {
                Err(Problem::error(span, format!("'{symbol}' is not a template")))
            }
            (Entity::Pack(_), _) => Err(Problem::error(
                span,
                format!("the pack '{symbol}' must be expanded with '...'"),
            )),
            _ => Err(Problem::error(span, format!("'{symbol}' does not name a type"))),
        }
    }

    pub(super) fn decltype(&mut self, operand: &ast::Expr) -> Result<Ty> {
        if let ExprKind::Name(name) = &operand.kind
            && name.last.arguments.is_none()
        {
            match self.lookup(name, false)? {
                Entity::Value(named) if !self.types.is_pattern(named.declared) => {
                    return Ok(self.current_type(&named));
                }
                Entity::Field(member) => return Ok(member.ty),
                _ => {}
            }
        }
        if let ExprKind::Member { base, is_arrow, name } = &operand.kind {
            let object = self.without_evaluating(|this| this.member_base(base, *is_arrow))?;
            match object.ty.class().map(|_| self.member_entity(&object, name)).transpose()? {
                Some(Entity::Field(member)) => {
                    return self
                        .check_access(member.class, member.access, name.last.ident)
                        .map(|()| member.ty);
                }
                Some(Entity::Value(named)) => return Ok(self.current_type(&named)),
                _ => {}
            }
        }
        let value = self.unevaluated(operand)?;
        if let Some(function) = self.only_function(&value)? {
            return self.function_type(function, operand.span);
        }
        Ok(match value.category {
            Category::Value => value.ty,
            _ if matches!(operand.kind, ExprKind::Name(_)) => value.ty,
            _ if matches!(operand.kind, ExprKind::Member { .. }) => value.ty.unqualified(),
            category => self.types.reference(value.ty, category == Category::Expiring),
        })
    }

    /// Makes sure that the size and members of `ty` are known.
    pub(super) fn complete(&mut self, ty: Ty, at: Span) -> Result<()> {
        let is_complete = match ty.kind {
            Kind::Class(class) => {
                self.instantiate_class(class, at)?;
                self.types.class(class).layout.is_some()
            }
            Kind::Array { element, length: Some(_), .. } => {
                return self.complete(self.types.get(element), at);
            }
            Kind::Void | Kind::Function { .. } | Kind::Array { .. } => false,
            Kind::Param(_) | Kind::Applied(..) | Kind::Unknown => return Err(dependent(at)),
            _ => true,
        };
        if is_complete {
            Ok(())
        } else {
            Err(Problem::error(at, format!("the type '{}' is incomplete", self.show(ty))))
        }
    }
}
