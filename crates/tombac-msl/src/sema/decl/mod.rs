//! Declarations at namespace scope, and those that may stand anywhere.

mod class;
mod enums;
mod function;
mod global;
mod local;

pub(super) use self::local::barrier;
use std::sync::Arc;

use super::Sema;
use super::scope::{Entity, ScopeId};
use super::syntax::{
    attribute_range, declarator_name, find_attribute, is_qualified, only_argument,
};
use crate::ast::{self, Attribute, BaseType, Decl, Ident, Name};
use crate::problem::{Cause, Problem, Result};
use crate::types::{Kind, Ty};

pub(super) use self::class::{ClassDef, ClassState, Reflected};

impl Sema {
    /// Declares each of `decls`, going on after errors.
    pub(super) fn namespace_body(&mut self, decls: &[Decl]) {
        for decl in decls {
            if self.depth == 0 {
                self.instantiations = 0;
            }
            if let Err(problem) = self.declaration(decl) {
                self.mark_broken(decl, &problem);
                // What we can't run is an error only for the entry points that use it.
                if problem.cause == Cause::Unsupported {
                    self.refuse_entry(decl, &problem);
                } else {
                    self.report(*problem);
                }
            }
            self.check_pending_bodies();
        }
    }

    pub(super) fn declaration(&mut self, decl: &Decl) -> Result<()> {
        match decl {
            Decl::Variables(variables) => {
                let Some(base) = self.shared_base(variables)? else { return Ok(()) };
                variables
                    .declarators
                    .iter()
                    .try_for_each(|declarator| self.global_variable(variables, base, declarator))
            }
            Decl::Function(function) => {
                self.function_declaration(function, ast::Access::Public).map(drop)
            }
            Decl::Alias(name, written) => {
                let ty = self.resolve(written)?;
                self.declare_alias(*name, ty)
            }
            Decl::Namespace { name, is_inline, body } => {
                let outer = self.cx.scope;
                // An unnamed namespace only hides names from other files, as `static` does.
                let scope = name.map_or(Ok(outer), |name| self.open_namespace(outer, name))?;
                if *is_inline && scope != outer && !self.scope(outer).included.contains(&scope) {
                    self.scope_mut(outer).included.push(scope);
                }
                self.within(scope, |this| this.namespace_body(body));
                Ok(())
            }
            Decl::NamespaceAlias(name, target) => {
                let scope = self.namespace(target)?;
                self.declare(*name, Entity::Namespace(scope))
            }
            Decl::UsingNamespace(target) => {
                let target = self.namespace(target)?;
                let used = &mut self.scope_mut(self.cx.scope).used;
                used.extend((!used.contains(&target)).then_some(target));
                Ok(())
            }
            Decl::Using { name, .. } => {
                let entity = self.lookup(name, false)?;
                // A namespace's own names are there already, also those of its inline namespaces.
                if self.qualifier(name)? == Some(self.cx.scope) {
                    return Ok(());
                }
                self.declare(name.last.ident, entity)
            }
            Decl::StaticAssert { condition, message, span } => match self
                .constant_condition(condition)?
            {
                true => Ok(()),
                false => {
                    let reason =
                        message.as_ref().map_or(String::new(), |message| format!(": {message}"));
                    Err(Problem::error(*span, format!("static_assert failed{reason}")))
                }
            },
            Decl::Template(parameters, decl) => {
                self.template_declaration(parameters, decl, ast::Access::Public)
            }
            Decl::Instantiation(decl) => self.explicit_instantiation(decl),
            Decl::Access(_) => Ok(()),
        }
    }

    fn namespace(&mut self, name: &Name) -> Result<ScopeId> {
        match self.lookup(name, true)? {
            Entity::Namespace(scope) => Ok(scope),
            _ => Err(Problem::error(
                name.span,
                format!("'{}' is not a namespace", name.last.ident.symbol),
            )),
        }
    }

    /// Handles the part that the declarators of `variables` share, and all of a `typedef`.
    ///
    /// Gives the base type if variables remain to be declared; [`Ty::UNKNOWN`] stands for `auto`.
    pub(super) fn shared_base(&mut self, variables: &ast::Variables) -> Result<Option<Ty>> {
        if let BaseType::Class(class) = &*variables.base.base
            && class.members.is_none()
            && variables.declarators.is_empty()
        {
            if !variables.specifiers.is_friend {
                self.declare_class(class)?;
            }
            return Ok(None);
        }
        let base = self.resolve_base(&variables.base, Some(Ty::UNKNOWN))?;
        if !variables.specifiers.is_typedef {
            return Ok(Some(base));
        }
        // A `typedef` deduces nothing.
        let base = if base.kind == Kind::Unknown {
            self.resolve_base(&variables.base, None)?
        } else {
            base
        };
        for declarator in &variables.declarators {
            let ty = self.derive(base, &variables.base, &declarator.derived)?;

            let ty = self.align_alias(ty, &declarator.attributes, variables.declarators.len())?;
            self.declare_alias(declarator_name(declarator)?, ty)?;
        }
        Ok(None)
    }

    /// The type for a `typedef` with `aligned`, which is one of `names` in its declaration. A name
    /// has no alignment of its own here, so there must be a type that has the one it asks for.
    fn align_alias(&mut self, ty: Ty, attributes: &[Attribute], names: usize) -> Result<Ty> {
        let Some(attribute) = find_attribute(attributes, "aligned") else { return Ok(ty) };
        self.complete(ty, attribute.span)?;
        let (asked, own) = (self.requested_alignment(attributes)?, self.types.align(ty));
        match ty.kind {
            _ if asked == own => Ok(ty),
            Kind::Vector { scalar, lanes: lanes @ (2 | 4), signed_char, .. }
                if asked == scalar.size() =>
            {
                Ok(Ty { kind: Kind::Vector { scalar, lanes, packed: true, signed_char }, ..ty })
            }
            Kind::Class(class)
                if asked > own && names == 1 && self.types.class(class).name == UNNAMED =>
            {
                self.types.realign_class(class, asked);
                Ok(ty)
            }
            _ => Err(Problem::unsupported(
                attribute.span,
                format_args!("a typedef that changes the alignment of '{}'", self.show(ty)),
            )),
        }
    }

    fn declare_alias(&mut self, name: Ident, ty: Ty) -> Result<()> {
        // `typedef struct {...} Name` names the struct.
        let qualified = |this: &Self| this.qualify(this.cx.scope, name.symbol.as_str());
        match ty.kind {
            Kind::Class(class) if self.types.class(class).name == UNNAMED => {
                let name_in_full = qualified(self);
                self.types.rename_class(class, name_in_full, name.symbol);
            }
            Kind::Enum(id) if self.types.enumeration(id).name == UNNAMED => {
                self.types.enums[id.index()].name = qualified(self);
            }
            _ => {}
        }
        self.declare(name, Entity::Type(ty))
    }

    /// Makes the names that `decl` failed to declare fail in the same way when used.
    pub(super) fn mark_broken(&mut self, decl: &Decl, problem: &Problem) {
        let mut names = Vec::new();
        declared_names(decl, &mut names);
        let problem = Arc::new(problem.clone());
        for name in names {
            if self.own(self.cx.scope, name.symbol).is_none() {
                self.bind(self.cx.scope, name, Entity::Broken(problem.clone()));
            }
        }
    }

    pub(super) fn attribute_integer(&mut self, attribute: &Attribute) -> Result<u32> {
        let argument = only_argument(attribute)?;
        let value = self.constant_integer(argument)?;
        attribute_range(attribute, value)
    }

    /// The alignment that `alignas` and `aligned` ask for.
    pub(super) fn requested_alignment(&mut self, attributes: &[Attribute]) -> Result<u32> {
        let mut align = 1;
        for attribute in attributes
            .iter()
            .filter(|attribute| matches!(attribute.name.symbol.as_str(), "alignas" | "aligned"))
        {
            let asked = if attribute.arguments.is_empty() {
                16
            } else {
                self.attribute_integer(attribute)?.max(1)
            };
            if !asked.is_power_of_two() || asked > 1 << 16 {
                return Err(Problem::error(
                    attribute.span,
                    "an alignment must be a power of two, up to 65536",
                ));
            }
            align = align.max(asked);
        }
        Ok(align)
    }
}

/// The name of a class or enum that has none.
pub(super) const UNNAMED: &str = "(unnamed)";

fn declared_names(decl: &Decl, names: &mut Vec<Ident>) {
    let plain = |name: &Name| (!is_qualified(name)).then_some(name.last.ident);
    match decl {
        Decl::Variables(variables) => {
            if let BaseType::Enum(definition) = &*variables.base.base {
                names.extend(
                    definition
                        .enumerators
                        .iter()
                        .flatten()
                        .filter(|_| !definition.is_scoped)
                        .map(|(name, _)| *name),
                );
            }
            for declarator in &variables.declarators {
                names.extend(
                    declarator
                        .name
                        .iter()
                        .filter_map(plain)
                        .chain(declarator.bindings.iter().copied()),
                );
            }
        }
        Decl::Function(function) => names.extend(plain(&function.name)),
        Decl::Alias(name, _) | Decl::NamespaceAlias(name, _) => names.push(*name),
        Decl::Using { name, .. } => names.push(name.last.ident),
        Decl::Template(_, decl) => declared_names(decl, names),
        _ => {}
    }
}
