//! Name lookup: unqualified, qualified and argument-dependent.

use smallvec::SmallVec;

use super::scope::{Callables, Entity, ScopeId, ScopeKind, merge};
use super::{Sema, closest, dependent, with_suggestion};
use crate::ast::{Ident, Name, Segment};
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::Expr;
use crate::types::{Arg, Kind, Ty};
use crate::{parse, stdlib};

type Scopes = SmallVec<[ScopeId; 4]>;

/// Where unqualified lookup found a name.
enum Origin {
    Scope,
    DependentBase,
}

impl Sema {
    /// What `name` stands for, before any template arguments of its last part are applied.
    pub(super) fn lookup(&mut self, name: &Name, types_only: bool) -> Result<Entity> {
        let scope = self.qualifier(name)?;
        self.lookup_part(scope, name.last.ident, types_only)
    }

    /// The scope that the qualifiers of `name` lead to, if it has any.
    pub(super) fn qualifier(&mut self, name: &Name) -> Result<Option<ScopeId>> {
        let mut scope = name.global.then(|| self.global_scope());
        if let Some(expr) = &name.decltype {
            let ty = self.decltype(expr)?;
            scope = Some(self.scope_of_type(ty, expr.span)?);
        }
        for segment in &name.qualifiers {
            scope = Some(self.enter(scope, segment)?);
        }
        Ok(scope)
    }

    fn enter(&mut self, scope: Option<ScopeId>, segment: &Segment) -> Result<ScopeId> {
        match self.lookup_part(scope, segment.ident, true)? {
            Entity::Namespace(scope) => Ok(scope),
            entity => {
                let ty = self.as_type(entity, segment)?;
                self.scope_of_type(ty, segment.ident.span)
            }
        }
    }

    pub(super) fn scope_of_type(&mut self, ty: Ty, at: Span) -> Result<ScopeId> {
        match ty.kind {
            Kind::Class(class) => {
                self.instantiate_class(class, at)?;
                Ok(self.class(class).scope)
            }
            Kind::Enum(id) => Ok(self.enum_scopes[id.index()]),
            _ if self.types.is_pattern(ty) => Err(dependent(at)),
            _ => Err(Problem::error(
                at,
                format!("'{}' has no members to name with '::'", self.show(ty)),
            )),
        }
    }

    /// Looks `name` up in `scope`, or from the current scope outwards.
    pub(super) fn lookup_part(
        &mut self,
        scope: Option<ScopeId>,
        name: Ident,
        types_only: bool,
    ) -> Result<Entity> {
        self.try_lookup(scope, name, types_only)?
            .ok_or_else(|| self.undeclared(scope, name, types_only))
    }

    pub(super) fn try_lookup(
        &mut self,
        scope: Option<ScopeId>,
        name: Ident,
        types_only: bool,
    ) -> Result<Option<Entity>> {
        let found = match scope {
            Some(scope) => self.find_member(scope, name.symbol, types_only),
            None => match self.find_with_origin(name.symbol, types_only)? {
                (found, Origin::DependentBase) => {
                    self.lint_dependent_base(name);
                    Ok(found)
                }
                (found, Origin::Scope) => Ok(found),
            },
        }?;
        if let Some(entity) = found.as_ref().filter(|_| !name.span.is_builtin()) {
            self.note_use(name.symbol);
            self.note_meaning(name, entity);
            self.lint_version(name, entity);
        }
        match found {
            // The library's refusals have no place of their own.
            Some(Entity::Broken(problem)) if problem.span == Span::NONE => {
                Err(Box::new(Problem { span: name.span, ..(*problem).clone() }))
            }
            Some(Entity::Broken(problem)) => Err(Box::new((*problem).clone())),
            Some(Entity::Pack(pack)) if self.cx.expansion.is_some() => {
                self.pack_element(&pack, name).map(Some)
            }
            None if scope.is_none() => Ok(self.name_of_function(name)),
            found => Ok(found),
        }
    }

    /// Unqualified lookup from the current scope.
    pub(super) fn find(&mut self, name: Symbol, types_only: bool) -> Result<Option<Entity>> {
        Ok(self.find_with_origin(name, types_only)?.0)
    }

    fn find_with_origin(
        &mut self,
        name: Symbol,
        types_only: bool,
    ) -> Result<(Option<Entity>, Origin)> {
        let (mut next, mut used) = (Some(self.cx.scope), Scopes::new());
        // C++ doesn't look in a dependent base at all, so what is there comes last.
        let mut inherited = None;
        while let Some(scope) = next {
            next = self.scope(scope).parent;
            // The directives in a used namespace count as if they stood here.
            let mut index = used.len();
            used.extend(self.used_by(scope));
            while let Some(&target) = used.get(index) {
                index += 1;
                let mut further = self.used_by(target);
                further.retain(|scope| !used.contains(scope));
                used.extend(further);
            }
            // Most scopes are blocks, which have only their own names.
            if !self.is_namespace(scope)
                && self.scope(scope).included.is_empty()
                && self.own(scope, name).is_none()
            {
                continue;
            }
            if let Some(class) = self.class_of(scope).filter(|_| self.own(scope, name).is_none()) {
                let (dependent, fixed): (Scopes, Scopes) = self
                    .scope(scope)
                    .included
                    .iter()
                    .copied()
                    .partition(|base| self.class(class).dependent_bases.contains(base));
                if let Some(found) = self.find_inherited(&fixed, name, types_only)? {
                    return Ok((Some(found), Origin::Scope));
                }
                inherited = inherited.or(self.find_inherited(&dependent, name, types_only)?);
                continue;
            }
            let mut found = self.find_inside(scope, name, types_only)?;
            if self.is_namespace(scope) {
                // A used namespace's names appear in the nearest namespace that also holds it.
                for &target in &used {
                    if next.is_none() || self.enclosing(target).any(|outer| outer == scope) {
                        found = combine(found, self.find_inside(target, name, types_only)?);
                    }
                }
            }
            if found.is_some() {
                return Ok((found, Origin::Scope));
            }
        }
        let origin = if inherited.is_some() { Origin::DependentBase } else { Origin::Scope };
        Ok((inherited, origin))
    }

    /// The targets of the using-directives in `scope`, and in its inline namespaces.
    fn used_by(&self, scope: ScopeId) -> Scopes {
        let mut used = Scopes::from_slice(&self.scope(scope).used);
        if self.is_namespace(scope) {
            used.extend(self.scope(scope).included.iter().flat_map(|&inline| self.used_by(inline)));
        }
        used
    }

    /// Qualified lookup.
    pub(super) fn find_member(
        &mut self,
        scope: ScopeId,
        name: Symbol,
        types_only: bool,
    ) -> Result<Option<Entity>> {
        let (mut queue, mut index) = (Scopes::from_slice(&[scope]), 0);
        let mut found = None;
        while let Some(&scope) = queue.get(index) {
            index += 1;
            let here = self.find_inside(scope, name, types_only)?;
            if here.is_none() {
                let further: Scopes =
                    self.used_by(scope).into_iter().chain(self.fallback(scope)).collect();
                further
                    .into_iter()
                    .for_each(|scope| queue.extend((!queue.contains(&scope)).then_some(scope)));
            }
            found = combine(found, here);
        }
        Ok(found)
    }

    /// Where a qualified name is looked for last: `::x` in the library, `fast::x` in `metal`.
    fn fallback(&self, scope: ScopeId) -> Option<ScopeId> {
        let library = self.enclosing(scope).last()?;
        let metal = || match self.own(library, Symbol::new("metal")) {
            Some(Entity::Namespace(metal)) => Some(*metal),
            _ => None,
        };
        match &self.scope(scope).kind {
            ScopeKind::Namespace { path } | ScopeKind::Library { path, .. } => {
                match path.as_str() {
                    "" | "metal" => Some(library),
                    path if stdlib::is_namespace(path) => metal(),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// Looks in one scope, with its bases or inline namespaces.
    pub(super) fn find_inside(
        &mut self,
        scope: ScopeId,
        name: Symbol,
        types_only: bool,
    ) -> Result<Option<Entity>> {
        self.load_from_library(scope, name)?;
        let mut found = match self.own(scope, name) {
            Some(entity) if types_only && !entity.is_type_or_namespace() => {
                self.scope(scope).hidden_types.get(&name).cloned()
            }
            entity => entity.cloned(),
        };
        if found.is_none() && self.class_of(scope).is_some() {
            return self.find_inherited(&self.scope(scope).included.clone(), name, types_only);
        }
        for index in 0..self.scope(scope).included.len() {
            let overloads_further =
                self.is_namespace(scope) && matches!(found, Some(Entity::Functions(_)));
            if found.is_none() || overloads_further {
                let included = self.scope(scope).included[index];
                // The library's `precise` declares only what differs from `metal`. Apple's declares
                // it all, so a program's overload there hides none of the rest.
                let is_library = matches!(self.scope(included).kind, ScopeKind::Library { .. });
                let further = if overloads_further && is_library {
                    self.find_member(included, name, types_only)?
                } else {
                    self.find_inside(included, name, types_only)?
                };
                found = combine(found, further);
            }
        }
        Ok(found)
    }

    /// Declares what the standard library has under `name`, the first time that it is asked for.
    fn load_from_library(&mut self, scope: ScopeId, name: Symbol) -> Result<()> {
        let ScopeKind::Library { headers, loaded, .. } = &mut self.scope_mut(scope).kind else {
            return Ok(());
        };
        // Most names are the shader's own. Only the global scope has more than the headers do.
        let (path, inner) = (headers.path, headers.inner(name));
        let is_known = inner.is_some() || headers.kind_of(name).is_some();
        if !(is_known || path.is_empty()) || !loaded.insert(name) || self.own(scope, name).is_some()
        {
            return Ok(());
        }
        let ident = Ident { symbol: name, span: Span::NONE };
        if let Some(inner) = inner {
            let inner = self.new_scope(ScopeKind::library(inner), Some(scope));
            self.bind(scope, ident, Entity::Namespace(inner));
        } else if let Some(feature) = stdlib::unsupported(path, name) {
            self.bind(
                scope,
                ident,
                Entity::Broken(Problem::unsupported(Span::NONE, feature).into()),
            );
        } else if let Some(entity) = path.is_empty().then(|| self.builtin_entity(name)).flatten() {
            self.bind(scope, ident, entity);
        } else {
            let decls = parse::stdlib::declarations(path, name);
            self.within(scope, |this| decls.iter().try_for_each(|decl| this.declaration(decl)))?;
        }
        Ok(())
    }

    fn global_scope(&self) -> ScopeId {
        let is_global = |&scope: &ScopeId| match &self.scope(scope).kind {
            ScopeKind::Namespace { path } | ScopeKind::Library { path, .. } => path.is_empty(),
            _ => false,
        };
        self.enclosing(self.cx.scope).find(is_global).unwrap_or(self.cx.scope)
    }

    /// Adds the functions called `name` from the namespaces of the arguments' types, and drops the
    /// friends of classes that those have nothing to do with.
    pub(super) fn add_associated(
        &mut self,
        name: Symbol,
        arguments: &[Expr],
        set: &mut Callables,
    ) -> Result<()> {
        let mut associated = Scopes::new();
        for argument in arguments {
            self.associate(argument.ty, &mut associated, 0);
        }
        for &scope in &associated {
            if self.is_namespace(scope)
                && let Some(Entity::Functions(found)) = self.find_inside(scope, name, false)?
            {
                merge(set, &found);
            }
        }
        set.retain(|callable| {
            self.hidden_friends
                .get(callable)
                .is_none_or(|&class| associated.contains(&self.class(class).scope))
        });
        Ok(())
    }

    /// Adds the classes and namespaces that `ty` is associated with.
    fn associate(&mut self, ty: Ty, associated: &mut Scopes, depth: u32) {
        let mut related = SmallVec::<[Ty; 4]>::new();
        let home = match ty.kind {
            Kind::Class(class) => {
                let bases = self.types.class(class).layout.iter().flat_map(|layout| &layout.bases);
                related.extend(bases.map(|base| Ty::new(Kind::Class(base.class))));
                if let Some((_, arguments)) = self.class(class).instance {
                    let arguments = self.types.list(arguments);
                    related.extend(
                        arguments.iter().filter_map(|arg| {
                            if let Arg::Type(ty) = arg { Some(*ty) } else { None }
                        }),
                    );
                }
                Some(self.class(class).scope)
            }
            Kind::Enum(id) => Some(self.enum_scopes[id.index()]),
            Kind::Pointer(to) | Kind::Array { element: to, is_std: false, .. } => {
                related.push(self.types.get(to));
                None
            }
            // Apple declares these as classes of `metal`.
            Kind::Matrix { .. }
            | Kind::Texture(_)
            | Kind::Sampler
            | Kind::Atomic(_)
            | Kind::Array { .. } => self.metal_namespace(),
            _ => None,
        };
        for scope in home.into_iter().flat_map(|home| self.enclosing(home)) {
            associated.extend((!associated.contains(&scope)).then_some(scope));
            if self.is_namespace(scope) {
                break;
            }
        }
        for ty in related.into_iter().filter(|_| depth < 4) {
            self.associate(ty, associated, depth + 1);
        }
    }

    fn metal_namespace(&self) -> Option<ScopeId> {
        match self.own(self.global_scope(), Symbol::new("metal")) {
            Some(Entity::Namespace(scope)) => Some(*scope),
            _ => None,
        }
    }

    pub(super) fn undeclared(
        &mut self,
        scope: Option<ScopeId>,
        name: Ident,
        types_only: bool,
    ) -> Box<Problem> {
        let message = match scope {
            Some(scope)
                if let owner = self.qualify(scope, "")
                    && !owner.is_empty() =>
            {
                format!("no member named '{}' in '{}'", name.symbol, owner.trim_end_matches("::"))
            }
            Some(_) => format!("no member named '{}' in the global namespace", name.symbol),
            None if types_only => format!("unknown type name '{}'", name.symbol),
            None => format!("use of undeclared identifier '{}'", name.symbol),
        };
        // Nobody reads the message of a failed substitution, so it gets no suggestion.
        if self.probing > 0 {
            return Problem::error(name.span, message);
        }
        // The likeliest cause is a missing `using namespace metal`.
        if scope.is_none()
            && let Some(metal) = self.metal_namespace()
            && !matches!(self.find_inside(metal, name.symbol, types_only), Ok(None))
        {
            return Problem::error(
                name.span,
                with_suggestion(message, Some(&format!("metal::{}", name.symbol))),
            );
        }
        // Failing that, suggest the nearest spelling in all the scopes that were searched.
        let mut searched: Vec<_> =
            scope.map_or_else(|| self.enclosing(self.cx.scope).collect(), |scope| vec![scope]);
        let (mut names, mut index) = (Vec::new(), 0);
        while let Some(scope) = searched.get(index).map(|&scope| self.scope(scope)) {
            index += 1;
            let fitting = scope
                .names
                .iter()
                .filter(|(_, declared)| !types_only || declared.entity.is_type_or_namespace());
            names.extend(fitting.map(|(name, _)| name.as_str()));
            if let ScopeKind::Library { path, .. } = &scope.kind {
                names.extend(stdlib::names(path));
            }
            let further: Vec<_> = scope
                .included
                .iter()
                .chain(&scope.used)
                .filter(|scope| !searched.contains(scope))
                .collect();
            searched.extend(further);
        }
        Problem::error(name.span, with_suggestion(message, closest(name.symbol.as_str(), names)))
    }
}

/// Functions found in two places overload each other; otherwise the first find stands.
fn combine(first: Option<Entity>, second: Option<Entity>) -> Option<Entity> {
    match (first, second) {
        (Some(Entity::Functions(mut set)), Some(Entity::Functions(added))) => {
            merge(&mut set, &added);
            Some(Entity::Functions(set))
        }
        (first, second) => first.or(second),
    }
}
