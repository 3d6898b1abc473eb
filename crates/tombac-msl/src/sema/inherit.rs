//! Inheritance: the list of bases, their subobjects, and what using-declarations take from them.

use super::Sema;
use super::make::addressable;
use super::scope::{Callable, Entity, ScopeId};
use super::special_members::Copying;
use super::syntax::is_qualified;
use crate::ast::{self, Access, Name};
use crate::ir::{BinaryOp, Op, Value};
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::{Expr, ExprKind};
use crate::types::{ClassId, Field, Kind, LayoutBuilder, Ty};

/// The most base class subobjects of one class. Repeated bases can double them at each step.
const MAX_SUBOBJECTS: u32 = 4096;

impl Sema {
    /// Gives `class`, which is the current scope, the bases that are `written`.
    pub(super) fn add_bases(
        &mut self,
        class: ClassId,
        written: &[ast::BaseClass],
        layout: &mut LayoutBuilder,
    ) -> Result<()> {
        let mut subobjects = 0;
        for ast::BaseClass { ty: written, access, is_pack } in written {
            let span = written.span;
            for ty in self.expand_if(*is_pack, span, |this| this.resolve_concrete(written))? {
                let (ty, base) = (ty.unqualified(), self.base_class(ty.unqualified(), span)?);
                let scope = self.class(base).scope;
                if self.scope(self.cx.scope).included.contains(&scope) {
                    return Err(Problem::error(
                        span,
                        format!("'{}' is already a direct base", self.show(ty)),
                    ));
                }
                // Repeated bases can double with each level, so their total is bounded.
                let further = self.types.class(base).layout.iter().flat_map(|it| &it.bases);
                subobjects += 1 + further.map(|base| base.paths).sum::<u32>();
                if subobjects > MAX_SUBOBJECTS {
                    return Err(Problem::error(
                        span,
                        format!(
                            "a class may have at most {MAX_SUBOBJECTS} direct and indirect bases"
                        ),
                    ));
                }
                layout.place(
                    &self.types,
                    Field { is_base: true, ..Field::new(None, ty, span) },
                    1,
                    None,
                );
                self.note_base(class, base, *access);
                // The base's names and conversion functions become the class's own.
                self.scope_mut(self.cx.scope).included.push(scope);
                if *is_pack || self.is_dependent_base(written, base)? {
                    self.class_mut(class).dependent_bases.push(scope);
                }
                let conversions = self.class(base).conversions.clone();
                self.class_mut(class).conversions.extend(conversions);
            }
        }
        Ok(())
    }

    fn base_class(&mut self, ty: Ty, span: Span) -> Result<ClassId> {
        match ty.kind {
            Kind::Class(class) => self.complete(ty, span).map(|()| class),
            Kind::Texture(_)
            | Kind::Sampler
            | Kind::Matrix { .. }
            | Kind::Array { is_std: true, .. } => {
                Err(Problem::unsupported(span, format_args!("deriving from '{}'", self.show(ty))))
            }
            _ => Err(Problem::error(span, format!("the base '{}' is not a class", self.show(ty)))),
        }
    }

    /// Whether it takes a template's arguments for `written` to mean `base`.
    fn is_dependent_base(&mut self, written: &ast::TypeExpr, base: ClassId) -> Result<bool> {
        let outside = self.enclosing(self.cx.scope).find(|&scope| !self.scope(scope).in_template);
        let Some(outside) = outside.filter(|&scope| scope != self.cx.scope) else {
            return Ok(false);
        };
        let meaning = self.within(outside, |this| this.probe(|this| this.resolve(written)))?;
        Ok(!meaning.is_ok_and(|ty| ty.class() == Some(base)))
    }

    /// `using Base::name;` in `class`, which is the current scope.
    pub(super) fn using_member(
        &mut self,
        class: ClassId,
        name: &Name,
        access: Access,
    ) -> Result<()> {
        let ident = name.last.ident;
        let scope = self.qualifier(name)?;
        let Some(base) = scope.and_then(|scope| self.class_of(scope)) else {
            return self
                .lookup_part(scope, ident, false)
                .and_then(|entity| self.declare(ident, entity));
        };
        if name.qualifiers.last().is_some_and(|last| last.ident.symbol == ident.symbol)
            || ident.symbol == self.types.class(base).short_name
        {
            // The constructors that copy or move a base are not inherited.
            let mut inherited = self.class(base).constructors.clone();
            let copiers = self.copiers(Kind::Class(base).into(), Copying::Construction);
            inherited.retain(|constructor| !copiers.contains(constructor));
            let class = self.class_mut(class);
            class.constructors.extend(inherited);
            class.constructor_bases.push(base);
            class.has_own_constructors = true;
            return Ok(());
        }
        if access == Access::Public {
            let owners = self.types.class(base).layout.iter().flat_map(|it| &it.bases);
            for owner in owners.map(|it| it.class).chain([base]).collect::<Vec<_>>() {
                self.class_mut(owner).published.push(ident.symbol);
            }
        }
        // Conversion functions have no name to look up, and are inherited anyway.
        if ident.symbol.as_str() == "operator" {
            return Ok(());
        }
        match self.try_lookup(scope, ident, false)? {
            Some(entity) => self.declare(ident, entity),
            // The assignment that a base has without declaring it.
            None if ident.symbol.as_str() == "operator=" => Ok(()),
            None => Err(self.undeclared(scope, ident, false)),
        }
    }

    /// What the bases of a class, given by their scopes, have under `name`.
    pub(super) fn find_inherited(
        &mut self,
        bases: &[ScopeId],
        name: Symbol,
        types_only: bool,
    ) -> Result<Option<Entity>> {
        let mut found: Option<(Entity, ScopeId)> = None;
        for &base in bases {
            let Some(entity) = self.find_inside(base, name, types_only)? else { continue };
            found = Some(match (found, entity) {
                (None, entity) => (entity, base),
                (Some((first, from)), entity) if first.is_same(&entity) => (first, from),
                (
                    Some((Entity::Injected(a, _) | Entity::Template(a), from)),
                    Entity::Injected(b, _),
                ) if a == b => (Entity::Template(a), from),
                (Some((_, from)), _) => {
                    let [a, b] = [from, base].map(|scope| self.qualify(scope, name.as_str()));
                    let message = format!("'{name}' is ambiguous: it could mean '{a}' or '{b}'");
                    return Ok(Some(Entity::Broken(Problem::error(Span::NONE, message).into())));
                }
            });
        }
        Ok(found.map(|(entity, _)| entity))
    }

    /// The offset of `base` in `derived`, if it is that class or one of its bases. It is an error
    /// if there are several.
    pub(super) fn unique_base(
        &self,
        derived: ClassId,
        base: ClassId,
        at: Span,
    ) -> Result<Option<u32>> {
        if self.types.base(derived, base).is_some_and(|base| base.paths > 1) {
            let [derived, base] = [derived, base].map(|class| &self.types.class(class).name);
            let message = format!(
                "'{base}' is an ambiguous base of '{derived}', which inherits it more than once; name the class between them"
            );
            return Err(Problem::error(at, message));
        }
        Ok(self.types.base_offset(derived, base))
    }

    /// The part of `object` that is a `base`; `object` itself if that is none of its bases.
    pub(super) fn subobject(&mut self, object: Expr, base: ClassId) -> Result<Expr> {
        let Some(derived) = object.ty.class().filter(|&derived| derived != base) else {
            return Ok(object);
        };
        let Some(offset) = self.unique_base(derived, base, object.span)? else { return Ok(object) };
        self.lint_base(object.ty, base, object.span);
        let object = addressable(object);
        let (ty, category, span) = (
            Ty::new(Kind::Class(base)).qualified(object.ty.qualifiers),
            object.category,
            object.span,
        );
        Ok(Expr { kind: ExprKind::Field(Box::new(object), offset), ty, category, span })
    }

    /// The part of `object` that the qualifier of `name` picks, as `Left` does in `both.Left::v`.
    pub(super) fn qualified_object(&mut self, object: Expr, name: &Name) -> Result<Expr> {
        let Some(class) = object.ty.class().filter(|_| is_qualified(name)) else {
            return Ok(object);
        };
        let scope = self.member_qualifier(self.class(class).scope, name)?;
        match scope.and_then(|scope| self.class_of(scope)) {
            // Only a member that needs its object makes a repeated base an error.
            Some(named) if self.types.base(class, named).is_none_or(|base| base.paths == 1) => {
                self.subobject(object, named)
            }
            _ => Ok(object),
        }
    }

    /// The qualifier of a name after `.`, which is looked up in the object's class first.
    pub(super) fn member_qualifier(
        &mut self,
        class: ScopeId,
        name: &Name,
    ) -> Result<Option<ScopeId>> {
        let inside = self.probe(|this| this.within(class, |this| this.qualifier(name)))?;
        inside.or_else(|_| self.qualifier(name))
    }

    /// `pointer`, moved by `offset` bytes between a class and its base. Null stays null.
    pub(super) fn adjust_pointer(&mut self, pointer: Expr, offset: i32, to: Ty) -> Result<Expr> {
        let span = pointer.span;
        let moved =
            |this: &Self, pointer| this.op(Op::Offset(Value(0), offset), vec![pointer], to, span);
        match pointer.kind {
            _ if offset == 0 => Ok(pointer.retyped(to)),
            ExprKind::AddressOf(_) => Ok(moved(self, pointer)),
            _ => self.once(pointer, |this, pointer| {
                let null = Expr::zero(to, span);
                let exists =
                    this.binary_op(BinaryOp::Ne, pointer.clone(), null.clone(), Ty::BOOL, span);
                Ok(this.branch([exists, moved(this, pointer), null], span))
            }),
        }
    }

    /// The class that `method` counts as a member of for an object of `class`: the nearest one that
    /// declares it, or names it in a using-declaration.
    pub(super) fn acting_class(&self, class: ClassId, method: Callable) -> ClassId {
        let Some(name) = self.written(method).map(|written| written.name.last.ident.symbol) else {
            return class;
        };
        let bases = self.types.class(class).layout.iter().flat_map(|layout| &layout.bases);
        let has_method = |&class: &ClassId| matches!(self.own(self.class(class).scope, name), Some(Entity::Functions(set)) if set.contains(&method));
        [class].into_iter().chain(bases.map(|base| base.class)).find(has_method).unwrap_or(class)
    }
}
