//! Local variables, and the type and first value of any variable.

use crate::ast::{self, AddressSpace, BaseType, Decl, Ident, Initializer};
use crate::ir::{BarrierScope, Op};
use crate::problem::{Cause, Problem, Result};
use crate::sema::Sema;
use crate::sema::attributes::declared_stage;
use crate::sema::definition::GlobalSource;
use crate::sema::init::Missing;
use crate::sema::make::{addressable, size_literal};
use crate::sema::scope::Entity;
use crate::sema::syntax::declarator_name;
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::{Expr, ExprKind, Stmt};
use crate::types::{Kind, Ty};

/// `mem_flags::mem_threadgroup`
const THREADGROUP_MEMORY: u32 = 2;

impl Sema {
    pub(in crate::sema) fn local_declaration(
        &mut self,
        decl: &Decl,
        out: &mut Vec<Stmt>,
    ) -> Result<()> {
        match decl {
            Decl::Variables(variables) => self.local_variables(variables, out),
            _ => self.declaration(decl),
        }
    }

    pub(in crate::sema) fn local_variables(
        &mut self,
        variables: &ast::Variables,
        out: &mut Vec<Stmt>,
    ) -> Result<()> {
        let Some(base) = self.shared_base(variables)? else { return Ok(()) };
        if let (BaseType::Class(class), []) = (&*variables.base.base, &variables.declarators[..])
            && class.name.is_none()
        {
            let (variable, object) = self.local(None, base, variables.span);
            out.push(Stmt::Declare { variable, value: None });
            for (name, member) in self.data_members(base) {
                self.declare_place(
                    name,
                    self.field_of(object.clone(), &member, name.span),
                    member.ty,
                )?;
            }
        }
        for declarator in &variables.declarators {
            self.local_variable(variables, base, declarator, out)?;
            if let Some(name) = declarator.name.as_ref().map(|name| name.last.ident)
                && let Some(Entity::Value(named)) = self.own(self.cx.scope, name.symbol)
            {
                self.note_local(name, named.declared, &declarator.attributes);
            }
        }
        Ok(())
    }

    fn local_variable(
        &mut self,
        variables: &ast::Variables,
        base: Ty,
        declarator: &ast::Declarator,
        out: &mut Vec<Stmt>,
    ) -> Result<()> {
        if !declarator.bindings.is_empty() {
            let value = self.deduced_from(&variables.base, declarator)?;
            return self.declare_from(variables, base, declarator, value, out);
        }
        let name = declarator_name(declarator)?;
        // The initialiser of an `auto` is analysed once: it may be a lambda, whose type is new each time.
        if base.kind == Kind::Unknown {
            let value = self.deduced_from(&variables.base, declarator)?;
            return self.declare_from(variables, base, declarator, value, out);
        }
        let mut ty = self.variable_type(variables, base, declarator)?;
        match ty.space() {
            AddressSpace::Threadgroup => {
                return self.threadgroup_variable(name, ty, declarator, out);
            }
            AddressSpace::Thread if !variables.specifiers.is_static => {}
            AddressSpace::Thread | AddressSpace::Constant if ty.is_read_only() => {
                let (ty, source) = self.global_parts(variables, base, declarator)?;
                let global = self.add_global(name, ty, source);
                self.check_global(global)?;
                return self.declare(name, self.global_entity(global));
            }
            AddressSpace::Thread => {
                return Err(Problem::error(
                    name.span,
                    "a static variable must be in the constant address space",
                ));
            }
            _ => {
                return Err(Problem::error(
                    name.span,
                    format!("a local variable can't have the type '{}'", self.show(ty)),
                ));
            }
        }
        // Its name is in scope in its own initialiser.
        let (variable, place) = self.local(Some(name.symbol), ty, name.span);
        self.declare_place(name, place, ty)?;
        let value = self.variable_value(&mut ty, declarator.initializer.as_ref(), name.span);
        let value = value.inspect_err(|problem| {
            if ty.is_read_only() || !self.is_sized(ty) {
                self.bind(
                    self.cx.scope,
                    name,
                    Entity::Broken(std::sync::Arc::new((**problem).clone())),
                );
            }
        })?;
        if value.is_none() && ty.is_read_only() && ty.class().is_none() {
            return Err(Problem::error(
                name.span,
                format!("the constant '{}' must be initialised", name.symbol),
            ));
        }
        self.define_local(
            name,
            crate::tree::Variable { ty, ..variable },
            value,
            variables.specifiers.is_constexpr,
            out,
        )
    }

    fn is_sized(&self, ty: Ty) -> bool {
        !matches!(self.types.elements(ty), Some((_, None)))
    }

    /// Gives a declared name its storage: none in the function if it is a known constant.
    fn define_local(
        &mut self,
        name: Ident,
        variable: crate::tree::Variable,
        value: Option<Expr>,
        is_constexpr: bool,
        out: &mut Vec<Stmt>,
    ) -> Result<()> {
        let ty = variable.ty;
        let known = match &value {
            // A `constexpr` must have a constant value, though one from function constants comes
            // later.
            Some(value) if is_constexpr && !ty.is_reference() && !ty.is_pointer() => {
                self.lint_constant(value);
                match self.evaluate(value, None) {
                    Err(problem) if problem.cause == Cause::NeedsConstants => None,
                    outcome => Some(outcome.map_err(|problem| {
                        problem.note(name.span, format!("'{}' is constexpr", name.symbol))
                    })?),
                }
            }
            // A `const` is a constant only if its value happens to be one.
            Some(value)
                if ty.is_read_only()
                    && self.types.innermost(ty).class().is_none()
                    && !ty.is_pointer() =>
            {
                match value.constant() {
                    Some(constant) => Some(constant.clone()),
                    None if self.types.scalar(ty).is_some() && self.may_be_constant(value) => {
                        self.probe(|this| this.evaluate(value, None))?.ok()
                    }
                    None => None,
                }
            }
            _ => None,
        };
        let entity = match known {
            // A known value becomes a global, so that constant expressions can read it.
            Some(constant) => {
                let global = self.add_global(name, ty, GlobalSource::Known(constant));
                self.global_entity(global)
            }
            None => {
                out.push(Stmt::Declare { variable, value });
                self.local_entity(
                    Expr::place(
                        ExprKind::Variable(variable.id),
                        self.types.without_reference(ty),
                        name.span,
                    ),
                    ty,
                )
            }
        };
        self.bind(self.cx.scope, name, entity);
        Ok(())
    }

    fn threadgroup_variable(
        &mut self,
        name: Ident,
        mut ty: Ty,
        declarator: &ast::Declarator,
        out: &mut Vec<Stmt>,
    ) -> Result<()> {
        let stage = self.cx.body.as_ref().and_then(|body| declared_stage(&body.written.attributes));
        if stage.is_some_and(|stage| stage != crate::Stage::Kernel) {
            return Err(Problem::error(name.span, "only a kernel can have threadgroup variables"));
        }
        let initializer = declarator.initializer.as_ref();
        let value = initializer
            .map(|initializer| self.variable_value(&mut ty, Some(initializer), name.span))
            .transpose()?
            .flatten();
        self.complete(ty, name.span)?;
        let global = self.add_global(name, ty, GlobalSource::Threadgroup);
        if let Some(value) = value {
            // Every thread stores the value, and none may do so after another has moved on.
            out.push(Stmt::Expr(Expr::place(ExprKind::Global(global), ty, name.span).init(value)));
            out.push(barrier(BarrierScope::Threadgroup, name.span));
        }
        self.declare(name, self.global_entity(global))
    }

    /// The variable of a range-based for loop, which gets `element`.
    pub(in crate::sema) fn range_variable(
        &mut self,
        variables: &ast::Variables,
        element: Expr,
        out: &mut Vec<Stmt>,
    ) -> Result<()> {
        let base = self.resolve_base(&variables.base, Some(Ty::UNKNOWN))?;
        variables.declarators.first().map_or(Ok(()), |declarator| {
            self.declare_from(variables, base, declarator, element, out)
        })
    }

    /// Declares a variable, or structured bindings, from a value that is already analysed.
    fn declare_from(
        &mut self,
        variables: &ast::Variables,
        base: Ty,
        declarator: &ast::Declarator,
        value: Expr,
        out: &mut Vec<Stmt>,
    ) -> Result<()> {
        let is_array_copy = !declarator.bindings.is_empty()
            && declarator.derived.is_empty()
            && value.ty.is_c_array();
        let ty = match base.kind {
            _ if is_array_copy => value.ty.unqualified(),
            Kind::Unknown
                if let Some(Initializer::Copy(written)) = &declarator.initializer
                    && variables.base.follows_spelling_of(written) =>
            {
                self.decltype(written)?
            }
            Kind::Unknown => self.deduce_auto(&variables.base, &declarator.derived, &value)?,
            _ => self.derive(base, &variables.base, &declarator.derived)?,
        };
        let ty = if variables.specifiers.is_constexpr { ty.constant() } else { ty };
        self.complete(ty, declarator.span)?;
        let value = if is_array_copy { self.copy(value)? } else { self.convert(value, ty)? };
        let name = declarator.name.as_ref().map(|name| name.last.ident);
        let (variable, place) = self.local(name.map(|name| name.symbol), ty, declarator.span);
        if let Some(name) = name {
            self.declare_place(name, place, ty)?;
            return self.define_local(
                name,
                variable,
                Some(value),
                variables.specifiers.is_constexpr,
                out,
            );
        }
        out.push(Stmt::Declare { variable, value: Some(value) });
        let span = declarator.span;
        let parts: Vec<_> = match self.types.elements(place.ty) {
            Some((_, Some(length))) if length as usize == declarator.bindings.len() => (0..length)
                .map(|index| self.subscript(place.clone(), size_literal(index.into(), span), span))
                .collect::<Result<_>>()?,
            _ => {
                // The members may all be those of one base.
                let bases = place.ty.class().and_then(|class| self.types.layout(class));
                let bases = bases
                    .iter()
                    .flat_map(|it| &it.bases)
                    .map(|base| Kind::Class(base.class).into());
                let members: Vec<_> = [place.ty]
                    .into_iter()
                    .chain(bases)
                    .flat_map(|ty| self.data_members(ty))
                    .collect();
                members
                    .into_iter()
                    .map(|(_, member)| {
                        let object = self.subobject(place.clone(), member.class)?;
                        Ok(self.field_of(object, &member, span))
                    })
                    .collect::<Result<_>>()?
            }
        };
        if parts.len() != declarator.bindings.len() {
            return Err(Problem::error(
                span,
                format!(
                    "'{}' does not split into {} parts",
                    self.show(place.ty),
                    declarator.bindings.len()
                ),
            ));
        }
        declarator.bindings.iter().zip(parts).try_for_each(|(&name, part)| {
            let ty = part.ty;
            self.declare_place(name, part, ty)
        })
    }

    /// The one value from which an `auto` takes its type.
    fn deduced_from(&mut self, base: &ast::TypeExpr, declarator: &ast::Declarator) -> Result<Expr> {
        if let Some(object) = self.deduced_object(base, declarator.initializer.as_ref())? {
            return Ok(object);
        }
        let written = match &declarator.initializer {
            Some(Initializer::Copy(value)) => Some(value),
            Some(Initializer::Parens(values)) if values.len() == 1 => values.first(),
            Some(Initializer::Braces(list))
                if let ast::ExprKind::List(items) = &list.kind
                    && items.len() == 1 =>
            {
                Some(&items[0].value)
            }
            _ => None,
        };
        self.expr(written.ok_or_else(|| {
            Problem::error(declarator.span, "a variable declared 'auto' needs one initial value")
        })?)
    }

    /// The declared type of a variable. An array's length may still be open.
    pub(super) fn variable_type(
        &mut self,
        variables: &ast::Variables,
        base: Ty,
        declarator: &ast::Declarator,
    ) -> Result<Ty> {
        let ty = if base.kind == Kind::Unknown {
            let value = self.deduced_from(&variables.base, declarator)?;
            self.deduce_auto(&variables.base, &declarator.derived, &value)?
        } else {
            self.derive(base, &variables.base, &declarator.derived)?
        };
        self.require_space(&variables.base, &declarator.derived, ty)?;
        if self.types.pointee(ty).is_some_and(|to| matches!(to.kind, Kind::Function { .. })) {
            return Err(Problem::unsupported(declarator.span, "function pointers"));
        }
        Ok(if variables.specifiers.is_constexpr { ty.constant() } else { ty })
    }

    /// The first value of a variable, which settles the length of an array that has none.
    pub(super) fn variable_value(
        &mut self,
        ty: &mut Ty,
        initializer: Option<&Initializer>,
        span: Span,
    ) -> Result<Option<Expr>> {
        let Some(initializer) = initializer else {
            return self.default_value(*ty, Missing::Unset, span);
        };
        if self.is_sized(*ty) {
            self.complete(*ty, span)?;
        }
        let value = self.initial_value(*ty, initializer, span)?;
        if !self.is_sized(*ty) {
            ty.kind = value.ty.kind;
        }
        Ok(Some(value))
    }

    fn local_entity(&self, place: Expr, declared: Ty) -> Entity {
        Entity::value(place, declared, self.cx.body.as_ref().map(|body| body.function))
    }

    fn declare_place(&mut self, name: Ident, place: Expr, declared: Ty) -> Result<()> {
        self.declare(name, self.local_entity(place, declared))
    }

    /// A variable that the program can't name.
    pub(in crate::sema) fn hidden_variable(
        &mut self,
        name: &str,
        value: Expr,
        out: &mut Vec<Stmt>,
    ) -> Expr {
        let (variable, place) = self.local(Some(Symbol::new(name)), value.ty, value.span);
        out.push(Stmt::Declare { variable, value: Some(value) });
        place
    }

    /// A place for `object` that can be used many times.
    pub(in crate::sema) fn hidden_reference(&mut self, object: Expr, out: &mut Vec<Stmt>) -> Expr {
        let (ty, span) = (self.types.reference(object.ty, false), object.span);
        let address = Expr::value(ExprKind::AddressOf(Box::new(addressable(object))), ty, span);
        self.hidden_variable("range", address, out)
    }
}

pub(in crate::sema) fn barrier(scope: BarrierScope, span: Span) -> Stmt {
    let barrier = Op::Barrier { scope, flags: THREADGROUP_MEMORY };
    Stmt::Expr(Expr::value(ExprKind::Op(barrier, Vec::new()), Ty::VOID, span))
}
