//! Variables that outlive a call: program-scope constants, static members and threadgroup memory.

use crate::ast::{self, AddressSpace, Ident};
use crate::ir::GlobalId;
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::sema::attributes::is_interface_attribute;
use crate::sema::definition::{GlobalDef, GlobalSource};
use crate::sema::scope::{Entity, Named};
use crate::sema::syntax::{declarator_name, find_attribute, is_qualified};
use crate::tree::{Expr, ExprKind};
use crate::types::Ty;

const FUNCTION_CONSTANT_COUNT: u32 = 65_536;

impl Sema {
    pub(in crate::sema) fn global_variable(
        &mut self,
        variables: &ast::Variables,
        base: Ty,
        declarator: &ast::Declarator,
    ) -> Result<()> {
        let name = declarator_name(declarator)?;
        let home = match &declarator.name {
            Some(name) if is_qualified(name) => self.qualifier(name)?.unwrap_or(self.cx.scope),
            _ => self.cx.scope,
        };
        let (ty, source) =
            self.within(home, |this| this.global_parts(variables, base, declarator))?;
        let is_definition = !matches!(source, GlobalSource::Extern(..));
        let earlier = match self.own(home, name.symbol) {
            Some(Entity::Value(named)) if let ExprKind::Global(id) = named.expr.kind => Some(id),
            _ => None,
        };
        let id = match earlier.map(|id| (id, &self.global(id).source)) {
            Some(_) if !is_definition => return Ok(()),
            // A member of a class template may be specialised.
            Some((id, earlier))
                if matches!(earlier, GlobalSource::Extern(..))
                    || home != self.cx.scope && self.scope(home).in_template =>
            {
                self.globals[id.index()] = GlobalDef { name, ty, source };
                id
            }
            // The same function constant may be declared again, as shared headers do.
            Some((_, &GlobalSource::FunctionConstant(old))) if matches!(source, GlobalSource::FunctionConstant(new) if new == old) =>
            {
                return Ok(());
            }
            _ => {
                let id = self.add_global(name, ty, source);
                self.declare_in(home, name, self.global_entity(id))?;
                id
            }
        };
        if is_definition && self.is_namespace(home) && !name.span.is_builtin() {
            self.export_global(home, id);
            if matches!(self.global(id).source, GlobalSource::Initializer(_)) {
                self.check_global(id)?;
            }
        }
        Ok(())
    }

    /// The type of a variable with static storage, and where its value comes from.
    pub(in crate::sema) fn global_parts(
        &mut self,
        variables: &ast::Variables,
        base: Ty,
        declarator: &ast::Declarator,
    ) -> Result<(Ty, GlobalSource)> {
        let (name, scope) = (declarator_name(declarator)?, self.cx.scope);
        let mut ty = self.variable_type(variables, base, declarator)?;
        // Function constants and arguments at program scope get their values from the host.
        if let Some(attribute) = find_attribute(&declarator.attributes, "function_constant") {
            return Ok((ty, self.function_constant(ty, attribute, declarator)?));
        }
        if declarator.attributes.iter().any(is_interface_attribute) {
            return Ok((
                ty,
                GlobalSource::Argument(declarator.attributes.as_slice().into(), scope),
            ));
        }
        // Any other must be constant: MSL has no program-scope variable that a shader can change.
        let is_constant = ty.is_read_only() || self.types.pointee(ty).is_some_and(Ty::is_read_only);
        if !is_constant || !matches!(ty.space(), AddressSpace::Constant | AddressSpace::Thread) {
            let message = format!(
                "the program-scope variable '{}' must be in the constant address space",
                name.symbol
            );
            return Err(Problem::error(name.span, message));
        }
        self.lint_program_scope(name, ty);
        let is_member = self.class_of(scope).is_some();
        let is_sized = !matches!(self.types.elements(ty), Some((_, None))) && base != Ty::UNKNOWN;
        let source = match &declarator.initializer {
            None if variables.specifiers.is_extern || is_member => {
                GlobalSource::Extern(self.qualify(scope, name.symbol.as_str()), scope)
            }
            // A static member's initialiser waits until it is used, unless it decides the type.
            Some(initializer) if is_member && is_sized => {
                GlobalSource::Postponed(initializer.clone(), scope)
            }
            initializer => {
                let value = self.variable_value(&mut ty, initializer.as_ref(), name.span)?;
                if let Some(value) = value.as_ref().filter(|_| variables.specifiers.is_constexpr) {
                    self.lint_constant(value);
                }
                // An object of an empty class needs no initialiser.
                let is_empty = ty
                    .class()
                    .and_then(|class| self.types.layout(class))
                    .is_some_and(|layout| layout.data_size == 0);
                let value = value.or_else(|| is_empty.then(|| Expr::zero(ty, name.span)));
                let missing = || {
                    Problem::error(
                        name.span,
                        format!("the constant '{}' must be initialised", name.symbol),
                    )
                };
                value.ok_or_else(missing)?.into()
            }
        };
        Ok((ty, source))
    }

    fn function_constant(
        &mut self,
        ty: Ty,
        attribute: &ast::Attribute,
        declarator: &ast::Declarator,
    ) -> Result<GlobalSource> {
        let index = self.attribute_integer(attribute)?;
        let complaint = if ty.is_member_pointer() || self.types.ir(ty).lanes().is_none() {
            "a function constant must be a scalar or a vector"
        } else if ty.space() != AddressSpace::Constant {
            "a function constant must be in the constant address space"
        } else if declarator.initializer.is_some() {
            "a function constant can't have an initialiser"
        } else if index >= FUNCTION_CONSTANT_COUNT {
            "the index of a function constant must be below 65536"
        } else {
            return Ok(GlobalSource::FunctionConstant(index));
        };
        Err(Problem::error(attribute.span, complaint))
    }

    pub(in crate::sema) fn add_global(
        &mut self,
        name: Ident,
        ty: Ty,
        source: GlobalSource,
    ) -> GlobalId {
        self.globals.push(GlobalDef { name, ty, source });
        GlobalId(self.globals.len() as u32 - 1)
    }

    pub(in crate::sema) fn global_entity(&self, id: GlobalId) -> Entity {
        let GlobalDef { name, ty, .. } = *self.global(id);
        Entity::value(
            self.through_reference(Expr::place(ExprKind::Global(id), ty, name.span)),
            ty,
            None,
        )
    }

    /// The declared type of a variable, which a later definition may have completed.
    pub(in crate::sema) fn current_type(&self, named: &Named) -> Ty {
        match named.expr.kind {
            ExprKind::Global(id) => self.global(id).ty,
            _ => named.declared,
        }
    }
}
