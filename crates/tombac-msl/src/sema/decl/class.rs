//! Structs, classes and unions.

use std::sync::Arc;

use super::UNNAMED;
use crate::ast::{self, Access, BaseType, ClassKey, Decl, Ident};
use crate::interface::StructInfo;
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::sema::scope::{Callable, Callables, Entity, Member, ScopeId, ScopeKind, redefinition};
use crate::sema::special_members::SpecialMembers;
use crate::sema::syntax::{declarator_name, find_attribute, is_qualified};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::types::{
    ArgsId, ClassId, ClassType, Field, Kind, LayoutBuilder, MAX_OBJECT_SIZE, TemplateId, Ty,
};

pub(in crate::sema) struct ClassDef {
    pub scope: ScopeId,
    pub state: ClassState,
    pub instance: Option<(TemplateId, ArgsId)>,
    pub constructors: Callables,
    /// The bases whose constructors a using-declaration has added to those.
    pub constructor_bases: Vec<ClassId>,
    pub conversions: Callables,
    /// The scopes of the bases that depend on a template's arguments.
    pub dependent_bases: Vec<ScopeId>,
    /// Whether a constructor has a body or is deleted, so that the class is no aggregate.
    pub has_own_constructors: bool,
    /// Whether an object that is given no value needs nothing done to it.
    pub is_trivial: bool,
    /// Whether it is plain data, whose tail padding a derived class leaves alone.
    pub is_pod: bool,
    /// Whether it or a part has a destructor that does something, once that has been asked.
    pub has_destructor: Option<bool>,
    /// For each way of copying, how many parts it takes one by one, once that has been asked.
    pub parts_copied: [Option<u64>; 2],
    pub special_members: SpecialMembers,
    /// The members that a using-declaration of a derived class has made public.
    pub published: Vec<Symbol>,
    pub has_friends: bool,
    /// Whether it holds a lambda's captures.
    pub is_closure: bool,
    /// How many of its template's members defined outside the class it has been given.
    pub outside_members: usize,
    pub reflected: Option<Reflected>,
    pub span: Span,
}

/// A struct's description, and how many `[[id(n)]]`s it spans.
pub(in crate::sema) type Reflected = (Arc<StructInfo>, u32);

#[derive(Clone)]
pub(in crate::sema) enum ClassState {
    Declared,
    /// Nested in a template, and so defined only when needed.
    Postponed(Arc<ast::Class>),
    /// Being defined, or defined.
    Open,
    Failed(Arc<Problem>),
}

/// The class being defined.
struct Members {
    class: ClassId,
    layout: LayoutBuilder,
    access: Access,
    is_pod: bool,
}

impl Sema {
    /// Defines a class, or looks up the one that `struct S` names.
    pub(in crate::sema) fn class_specifier(&mut self, written: &Arc<ast::Class>) -> Result<Ty> {
        if let Some(name) = written.name.as_ref().filter(|_| written.members.is_none()) {
            if let Ok(entity) = self.probe(|this| this.lookup(name, true))? {
                return self.as_type(entity, &name.last);
            }
            // It is declared here, in the nearest namespace.
            let home = self
                .enclosing(self.cx.scope)
                .find(|&scope| self.is_namespace(scope))
                .unwrap_or(self.cx.scope);
            return Ok(Kind::Class(self.within(home, |this| this.declare_class(written))?).into());
        }
        let class = self.declare_class(written)?;
        if let (Some(name), ClassState::Open | ClassState::Postponed(_)) =
            (&written.name, &self.class(class).state)
        {
            return Err(redefinition(name.last.ident, self.class(class).span));
        }
        if self.scope(self.cx.scope).in_template
            && self.class_of(self.cx.scope).is_some()
            && written.name.is_some()
        {
            self.class_mut(class).state = ClassState::Postponed(written.clone());
        } else {
            self.define_class(class, written)?;
        }
        Ok(Kind::Class(class).into())
    }

    /// The class of that name in the current scope, declared if it is new.
    pub(super) fn declare_class(&mut self, written: &ast::Class) -> Result<ClassId> {
        let Some(name) = &written.name else {
            return Ok(self.new_class(UNNAMED.into(), Symbol::new(UNNAMED), written.span));
        };
        let ident = name.last.ident;
        let earlier = if is_qualified(name) {
            Some(self.lookup(name, true)?)
        } else {
            self.own(self.cx.scope, ident.symbol).cloned()
        };
        if let Some(Entity::Type(Ty { kind: Kind::Class(class), .. })) = earlier {
            return Ok(class);
        }
        let class = self.new_class(
            self.qualify(self.cx.scope, ident.symbol.as_str()),
            ident.symbol,
            ident.span,
        );
        self.declare(ident, Entity::Type(Kind::Class(class).into()))?;
        Ok(class)
    }

    pub(in crate::sema) fn new_class(
        &mut self,
        name: String,
        short_name: Symbol,
        span: Span,
    ) -> ClassId {
        let class = ClassId(self.classes.len() as u32);
        let scope = self.new_scope(ScopeKind::Class(class), Some(self.cx.scope));
        self.types.classes.push(ClassType { name, short_name, layout: None });
        self.classes.push(ClassDef {
            scope,
            state: ClassState::Declared,
            instance: None,
            constructors: Callables::new(),
            constructor_bases: Vec::new(),
            conversions: Callables::new(),
            dependent_bases: Vec::new(),
            has_own_constructors: false,
            is_trivial: false,
            is_pod: false,
            has_destructor: None,
            parts_copied: [None; 2],
            special_members: SpecialMembers::default(),
            published: Vec::new(),
            has_friends: false,
            is_closure: false,
            reflected: None,
            outside_members: 0,
            span,
        });
        class
    }

    /// Defines `class` now if it comes from a template and has a definition.
    pub(in crate::sema) fn instantiate_class(&mut self, class: ClassId, at: Span) -> Result<()> {
        let scope = self.class(class).scope;
        let written = match (&self.class(class).state, self.class(class).instance) {
            (ClassState::Failed(problem), _) => return Err(Box::new((**problem).clone())),
            (ClassState::Postponed(written), _) => written.clone(),
            (ClassState::Declared, Some((template, arguments))) => {
                let Some((written, bindings)) = self.class_definition(template, arguments, at)?
                else {
                    return Ok(());
                };
                self.scope_mut(scope).parent = Some(bindings);
                self.scope_mut(scope).in_template = true;
                written
            }
            _ => return Ok(()),
        };
        let probing = std::mem::take(&mut self.probing);
        let outcome = self.instantiating(scope, at, |this| this.define_class(class, &written));
        self.probing = probing;
        outcome.map_err(|problem| {
            let problem = problem.instantiated(at, &self.types.class(class).name);
            self.class_mut(class).state = ClassState::Failed(Arc::new((*problem).clone()));
            problem
        })
    }

    fn define_class(&mut self, class: ClassId, written: &ast::Class) -> Result<()> {
        self.class_mut(class).state = ClassState::Open;
        let outcome = self.within(self.class(class).scope, |this| this.class_body(class, written));
        outcome.inspect_err(|problem| {
            self.class_mut(class).state = ClassState::Failed(Arc::new((**problem).clone()))
        })
    }

    fn class_body(&mut self, class: ClassId, written: &ast::Class) -> Result<()> {
        let ty = Ty::new(Kind::Class(class));
        // Inside its body, a class's own name means this class, even if it is a template's
        // instance.
        if let Some(name) = &written.name {
            let entity = self
                .class(class)
                .instance
                .map_or(Entity::Type(ty), |(template, _)| Entity::Injected(template, ty));
            self.declare(name.last.ident, entity)?;
        }
        let is_packed = find_attribute(&written.attributes, "packed").is_some();
        let align = self.requested_alignment(&written.attributes)?;
        let mut members = Members {
            class,
            layout: LayoutBuilder::new(written.key == ClassKey::Union, is_packed, align)
                .limited(written.max_align),
            access: if written.key == ClassKey::Class { Access::Private } else { Access::Public },
            is_pod: written.bases.is_empty(),
        };
        // The bases are laid out first, then the members as they are declared.
        self.add_bases(class, &written.bases, &mut members.layout)?;
        for decl in written.members.iter().flatten() {
            self.member_declaration(&mut members, decl)?;
            if members.layout.size() > MAX_OBJECT_SIZE {
                return Err(Problem::error(
                    written.span,
                    format!("the class is larger than {MAX_OBJECT_SIZE} bytes"),
                ));
            }
        }
        // What only the whole class can show: whether it is plain data, and whether an object needs
        // any work when it is given no value.
        let is_pod = members.is_pod
            && !self.class(class).has_own_constructors
            && !self.class(class).special_members.has_bodies;
        self.class_mut(class).is_pod = is_pod;
        let layout = members.layout.finish(&self.types, class, is_pod);
        let is_trivial = |field: &Field| {
            let ty = self.types.innermost(field.ty);
            field.default.is_none()
                && !ty.is_reference()
                && ty.class().is_none_or(|inner| self.class(inner).is_trivial)
        };
        self.class_mut(class).is_trivial =
            !self.class(class).has_own_constructors && layout.fields.iter().all(is_trivial);
        self.types.classes[class.index()].layout = Some(Arc::new(layout));
        Ok(())
    }

    fn member_declaration(&mut self, members: &mut Members, decl: &Decl) -> Result<()> {
        // Only a friend function declares anything. For a friend class, the flag is enough.
        if is_friend(decl) {
            self.class_mut(members.class).has_friends = true;
            self.note_friend(members.class, decl);
            if !matches!(decl, Decl::Function(_))
                && !matches!(decl, Decl::Template(_, inner) if matches!(**inner, Decl::Function(_)))
            {
                return Ok(());
            }
        }
        match decl {
            Decl::Access(access) => members.access = *access,
            Decl::Function(function) => {
                self.note_special_member(members.class, function)?;
                self.function_declaration(function, members.access)?;
            }
            Decl::Template(parameters, decl) => {
                self.template_declaration(parameters, decl, members.access)?
            }
            Decl::Using { name, is_pack } => {
                self.expand_if(*is_pack, name.span, |this| {
                    this.using_member(members.class, name, members.access)
                })?;
            }
            Decl::Variables(variables) => {
                let Some(base) = self.shared_base(variables)? else { return Ok(()) };
                self.note_volatile_member(members.class, base);
                // `struct { ... };` with no name and no declarator lends its members to the class.
                if let (BaseType::Class(inner), []) =
                    (&*variables.base.base, &variables.declarators[..])
                    && inner.name.is_none()
                {
                    self.anonymous_member(members, base, variables.span)?;
                }
                for declarator in &variables.declarators {
                    match variables.specifiers.is_static {
                        true => self.global_variable(variables, base, declarator)?,
                        false => self.field(members, variables, base, declarator)?,
                    }
                }
            }
            _ => self.declaration(decl)?,
        }
        Ok(())
    }

    fn field(
        &mut self,
        members: &mut Members,
        variables: &ast::Variables,
        base: Ty,
        declarator: &ast::Declarator,
    ) -> Result<()> {
        let span = declarator.name.as_ref().map_or(declarator.span, |name| name.span);
        if base.kind == Kind::Unknown {
            return Err(Problem::error(span, "the type of a member can't be deduced"));
        }
        let mut ty = self.derive(base, &variables.base, &declarator.derived)?;
        self.require_space(&variables.base, &declarator.derived, ty)?;
        // A last member `T rest[]` takes no room.
        if let Some((element, None)) = self.types.elements(ty) {
            ty = self.array_of(element, Some(0), false, span)?;
        }
        self.complete(ty, span)?;
        let width =
            declarator.bit_width.as_ref().map(|width| self.bit_width(ty, width)).transpose()?;
        let name = if width.is_some() {
            declarator.name.as_ref().map(|name| name.last.ident)
        } else {
            Some(declarator_name(declarator)?)
        };
        if name.is_some() && width == Some(0) {
            return Err(Problem::error(span, "a bit-field with a name can't have zero width"));
        }
        let field = Field {
            default: declarator.initializer.clone(),
            attributes: declarator.attributes.as_slice().into(),
            ..Field::new(name.map(|name| name.symbol), ty, span)
        };
        if width.is_some_and(|width| members.layout.would_straddle(&self.types, &field, width)) {
            return Err(Problem::unsupported(
                span,
                "a bit-field that lies across two words of a packed class",
            ));
        }
        let inner = self.types.innermost(ty).class();
        members.is_pod &= field.default.is_none()
            && members.access == Access::Public
            && !ty.is_reference()
            && inner.is_none_or(|inner| self.class(inner).is_pod);
        let align = self.requested_alignment(&declarator.attributes)?;
        let Field { offset, bits, .. } = members.layout.place(&self.types, field, align, width);
        let (class, access, is_mutable) =
            (members.class, members.access, variables.specifiers.is_mutable);
        let member =
            Entity::Field(Arc::new(Member { class, ty, offset, bits, access, is_mutable }));
        name.map_or(Ok(()), |name| self.declare(name, member))
    }

    fn bit_width(&mut self, ty: Ty, written: &ast::Expr) -> Result<u8> {
        let Some(scalar) = self.types.scalar(ty).filter(|scalar| !scalar.is_float()) else {
            return Err(Problem::error(
                written.span,
                format!("a bit-field can't have the type '{}'", self.show(ty)),
            ));
        };
        let width = self.constant_integer(written)?;
        let fitting =
            u8::try_from(width).ok().filter(|&width| u32::from(width) <= 8 * scalar.size());
        fitting.ok_or_else(|| {
            Problem::error(written.span, format!("'{}' does not have {width} bits", self.show(ty)))
        })
    }

    /// The members of an anonymous struct or union are members of the class around it.
    fn anonymous_member(&mut self, members: &mut Members, ty: Ty, span: Span) -> Result<()> {
        let offset = members.layout.place(&self.types, Field::new(None, ty, span), 1, None).offset;
        for (name, inner) in self.data_members(ty) {
            let member = Member {
                class: members.class,
                offset: offset + inner.offset,
                access: members.access,
                ..(*inner).clone()
            };
            self.declare(name, Entity::Field(Arc::new(member)))?;
        }
        Ok(())
    }

    /// The named data members of a class, without its bases'.
    pub(in crate::sema) fn data_members(&self, ty: Ty) -> Vec<(Ident, Arc<Member>)> {
        let names =
            ty.class().into_iter().flat_map(|class| &self.scope(self.class(class).scope).names);
        let mut members: Vec<_> = names
            .filter_map(|(&symbol, declared)| match &declared.entity {
                Entity::Field(member) => {
                    Some((Ident { symbol, span: declared.span }, member.clone()))
                }
                _ => None,
            })
            .collect();
        members.sort_by_key(|(name, member)| (member.offset, name.span.start));
        members
    }

    /// Files a constructor or conversion function with its class; other functions go by name.
    pub(in crate::sema) fn add_callable(
        &mut self,
        home: ScopeId,
        written: &ast::Function,
        callable: Callable,
    ) -> Result<()> {
        match (written.kind, self.class_of(home)) {
            (ast::FunctionKind::Guide, _) => self.add_guide(written, callable)?,
            (ast::FunctionKind::Constructor, Some(class)) => {
                let class = self.class_mut(class);
                class.constructors.push(callable);
                class.has_own_constructors |= !matches!(written.body, ast::FunctionBody::Defaulted);
            }
            (ast::FunctionKind::Conversion, Some(class)) => {
                self.hide_conversions(class, callable);
                self.class_mut(class).conversions.push(callable)
            }
            _ => {
                if let Some(class) =
                    self.class_of(self.cx.scope).filter(|_| written.specifiers.is_friend)
                {
                    self.hidden_friends.insert(callable, class);
                }
                self.declare_in(home, written.name.last.ident, Entity::callable(callable))?
            }
        }
        Ok(())
    }

    /// A conversion function hides those that its class inherits for the same type.
    fn hide_conversions(&mut self, class: ClassId, new: Callable) {
        let Callable::Function(new) = new else { return };
        let mut conversions = std::mem::take(&mut self.class_mut(class).conversions);
        conversions.retain(|old| {
            let Callable::Function(old) = *old else { return true };
            let old = self.function(old);
            old.result != self.function(new).result
                || old.method.is_some_and(|it| it.class == class)
        });
        self.class_mut(class).conversions = conversions;
    }

    /// What `home` has declared so far that `written` may overload or repeat.
    pub(in crate::sema) fn siblings(&self, home: ScopeId, written: &ast::Function) -> Callables {
        match (written.kind, self.class_of(home), self.own(home, written.name.last.ident.symbol)) {
            (ast::FunctionKind::Constructor, Some(class), _) => {
                self.class(class).constructors.clone()
            }
            (ast::FunctionKind::Conversion, Some(class), _) => {
                self.class(class).conversions.clone()
            }
            (_, _, Some(Entity::Functions(set))) => set.clone(),
            _ => Callables::new(),
        }
    }

    /// Fails if a member of `class` with this `access` can't be used from the current scope.
    pub(in crate::sema) fn check_access(
        &mut self,
        class: ClassId,
        access: Access,
        name: Ident,
    ) -> Result<()> {
        if self.class(class).has_friends {
            self.lint_member(class, access, name);
            return Ok(());
        }
        let mut around = self.enclosing(self.cx.scope).filter_map(|scope| self.class_of(scope));
        let inherits =
            |inner: ClassId| self.scope_includes(self.class(inner).scope, self.class(class).scope);
        let allowed = access == Access::Public
            || self.class(class).published.contains(&name.symbol)
            || around.any(|inner| inner == class || access == Access::Protected && inherits(inner));
        if allowed {
            return Ok(());
        }
        let kind = if access == Access::Private { "private" } else { "protected" };
        Err(Problem::error(
            name.span,
            format!("'{}' is a {kind} member of '{}'", name.symbol, self.types.class(class).name),
        ))
    }

    pub(in crate::sema) fn scope_includes(&self, scope: ScopeId, base: ScopeId) -> bool {
        scope == base
            || self
                .scope(scope)
                .included
                .iter()
                .any(|&included| self.scope_includes(included, base))
    }
}

fn is_friend(decl: &Decl) -> bool {
    match decl {
        Decl::Variables(variables) => variables.specifiers.is_friend,
        Decl::Function(function) => function.specifiers.is_friend,
        Decl::Template(_, decl) => is_friend(decl),
        _ => false,
    }
}
