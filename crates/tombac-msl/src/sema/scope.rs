//! Scopes, and the entities that names in them stand for.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Sema;
use super::native::Native;
use crate::ast::{Access, Ident};
use crate::ir::FunctionId;
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::stdlib::index;
use crate::symbol::Symbol;
use crate::tree::Expr;
use crate::types::{Arg, BitRange, ClassId, EnumId, Kind, TemplateId, Ty};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct ScopeId(u32);

pub(super) struct Scope {
    pub kind: ScopeKind,
    pub parent: Option<ScopeId>,
    pub names: FxHashMap<Symbol, Declared>,
    /// Classes and enums whose names a variable or function has taken over.
    pub hidden_types: FxHashMap<Symbol, Entity>,
    /// Scopes whose names count as this one's: inline namespaces, and base classes.
    pub included: Vec<ScopeId>,
    /// The targets of `using namespace`.
    pub used: Vec<ScopeId>,
    /// Whether it lies in a template.
    pub in_template: bool,
}

pub(super) struct Declared {
    pub entity: Entity,
    pub span: Span,
}

pub(super) enum ScopeKind {
    /// `path` is empty for the global namespace.
    Namespace {
        path: String,
    },
    /// A namespace of the standard library, which has been asked for the names in `loaded`.
    Library {
        path: String,
        headers: &'static index::Namespace,
        loaded: FxHashSet<Symbol>,
    },
    Class(ClassId),
    Enum(EnumId),
    TemplateArguments,
    Block,
}

impl ScopeKind {
    pub fn library(headers: &'static index::Namespace) -> Self {
        Self::Library { path: headers.path.into(), headers, loaded: FxHashSet::default() }
    }
}

#[derive(Clone)]
pub(super) enum Entity {
    Namespace(ScopeId),
    Type(Ty),
    /// A class, alias or variable template.
    Template(TemplateId),
    /// A class template's name inside one of its instances, where it also names that instance.
    Injected(TemplateId, Ty),
    Functions(Callables),
    /// A variable or an enumerator.
    Value(Arc<Named>),
    Field(Arc<Member>),
    /// A template parameter that is neither a type nor a template.
    Argument(Arg),
    /// A pack of template or function parameters.
    Pack(Arc<[Entity]>),
    Native(Native),
    /// Its declaration failed. A use fails in the same way, so one mistake makes one error.
    Broken(Arc<Problem>),
}

pub(super) type Callables = SmallVec<[Callable; 2]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Callable {
    Function(FunctionId),
    Template(TemplateId),
}

pub(super) struct Named {
    /// What the name evaluates to.
    pub expr: Expr,
    /// What `decltype` gives.
    pub declared: Ty,
    /// The function whose local it is.
    pub owner: Option<FunctionId>,
}

/// A data member, perhaps of an anonymous struct or union inside `class`.
#[derive(Clone)]
pub(super) struct Member {
    pub class: ClassId,
    pub ty: Ty,
    pub offset: u32,
    pub bits: Option<BitRange>,
    pub access: Access,
    pub is_mutable: bool,
}

impl Entity {
    pub fn value(expr: Expr, declared: Ty, owner: Option<FunctionId>) -> Self {
        Entity::Value(Arc::new(Named { expr, declared, owner }))
    }

    pub fn callable(callable: Callable) -> Self {
        Entity::Functions([callable].into_iter().collect())
    }

    /// Whether both stand for the same declaration.
    pub fn is_same(&self, other: &Entity) -> bool {
        match (self, other) {
            (Self::Namespace(a), Self::Namespace(b)) => a == b,
            (Self::Type(a) | Self::Injected(_, a), Self::Type(b) | Self::Injected(_, b)) => a == b,
            (Self::Template(a), Self::Template(b)) => a == b,
            (Self::Functions(a), Self::Functions(b)) => a == b,
            (Self::Value(a), Self::Value(b)) => Arc::ptr_eq(a, b),
            (Self::Field(a), Self::Field(b)) => Arc::ptr_eq(a, b),
            (Self::Native(a), Self::Native(b)) => a == b,
            _ => false,
        }
    }

    /// Whether it may stand before `::`.
    pub fn is_type_or_namespace(&self) -> bool {
        !matches!(self, Self::Functions(_) | Self::Value(_) | Self::Field(_) | Self::Native(_))
    }

    fn is_tag(&self) -> bool {
        matches!(self, Self::Type(Ty { kind: Kind::Class(_) | Kind::Enum(_), .. }))
    }
}

impl Sema {
    pub(super) fn scope(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.0 as usize]
    }

    pub(super) fn scope_mut(&mut self, id: ScopeId) -> &mut Scope {
        &mut self.scopes[id.0 as usize]
    }

    pub(super) fn new_scope(&mut self, kind: ScopeKind, parent: Option<ScopeId>) -> ScopeId {
        let in_template = matches!(kind, ScopeKind::TemplateArguments)
            || parent.is_some_and(|parent| self.scope(parent).in_template);
        self.scopes.push(Scope {
            kind,
            parent,
            names: FxHashMap::default(),
            hidden_types: FxHashMap::default(),
            included: Vec::new(),
            used: Vec::new(),
            in_template,
        });
        ScopeId(self.scopes.len() as u32 - 1)
    }

    /// Makes a global namespace, with a standard library of its own around it.
    pub(super) fn new_unit(&mut self) -> ScopeId {
        let library = self.new_scope(ScopeKind::library(&index::namespaces()[0]), None);
        let global = self.new_scope(ScopeKind::Namespace { path: String::new() }, Some(library));
        let [metal, simd] = ["metal", "simd"].map(|name| {
            self.open_namespace(global, Ident { symbol: Symbol::new(name), span: Span::NONE })
        });
        // Headers that are shared with the host know Metal's types and functions as those of `simd`.
        if let (Ok(metal), Ok(simd)) = (metal, simd) {
            self.scope_mut(simd).used.push(metal);
        }
        global
    }

    /// The namespace `name` in `parent`, made if it is new.
    ///
    /// A program's `metal` is a namespace of its own that includes the library's, so that what the
    /// program adds to it sees the program's globals, and the library never does.
    pub(super) fn open_namespace(&mut self, parent: ScopeId, name: Ident) -> Result<ScopeId> {
        if let Some(Declared { entity: Entity::Namespace(scope), .. }) =
            self.scope(parent).names.get(&name.symbol)
        {
            return Ok(*scope);
        }
        let namesake = self.find_member(parent, name.symbol, true)?;
        let scope = self.new_scope(
            ScopeKind::Namespace { path: self.qualify(parent, name.symbol.as_str()) },
            Some(parent),
        );
        if let Some(Entity::Namespace(library)) = namesake
            && matches!(self.scope(library).kind, ScopeKind::Library { .. })
        {
            self.scope_mut(scope).included.push(library);
        }
        self.declare_in(parent, name, Entity::Namespace(scope))?;
        Ok(scope)
    }

    /// `scope` and those around it, innermost first.
    pub(super) fn enclosing(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| self.scope(scope).parent)
    }

    pub(super) fn is_namespace(&self, scope: ScopeId) -> bool {
        matches!(self.scope(scope).kind, ScopeKind::Namespace { .. } | ScopeKind::Library { .. })
    }

    /// The class whose scope this is.
    pub(super) fn class_of(&self, scope: ScopeId) -> Option<ClassId> {
        if let ScopeKind::Class(class) = self.scope(scope).kind { Some(class) } else { None }
    }

    /// `name` with the namespaces and classes around `scope` before it.
    pub(super) fn qualify(&self, scope: ScopeId, name: &str) -> String {
        let prefix = self.enclosing(scope).find_map(|scope| match &self.scope(scope).kind {
            ScopeKind::Namespace { path } | ScopeKind::Library { path, .. } => Some(path),
            ScopeKind::Class(class) => Some(&self.types.class(*class).name),
            ScopeKind::Enum(id) => Some(&self.types.enumeration(*id).name),
            _ => None,
        });
        prefix
            .filter(|prefix| !prefix.is_empty())
            .map_or_else(|| name.into(), |prefix| format!("{prefix}::{name}"))
    }

    /// Runs `work` in a new block inside the current scope.
    pub(super) fn in_block<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.cx.scope;
        self.cx.scope = self.new_scope(ScopeKind::Block, Some(outer));
        let result = work(self);
        self.cx.scope = outer;
        result
    }

    pub(super) fn declare(&mut self, name: Ident, entity: Entity) -> Result<()> {
        self.declare_in(self.cx.scope, name, entity)
    }

    pub(super) fn declare_in(&mut self, scope: ScopeId, name: Ident, entity: Entity) -> Result<()> {
        let scope = self.scope_mut(scope);
        let new = Declared { entity, span: name.span };
        let Some(old) = scope.names.get_mut(&name.symbol) else {
            scope.names.insert(name.symbol, new);
            return Ok(());
        };
        match (&mut old.entity, &new.entity) {
            (Entity::Functions(set), Entity::Functions(added)) => merge(set, added),
            (existing, added) if existing.is_same(added) => {}
            (_, Entity::Broken(_)) => {}
            (Entity::Broken(_), _) => *old = new,
            (existing, added) if added.is_tag() && !existing.is_type_or_namespace() => {
                scope.hidden_types.insert(name.symbol, new.entity);
            }
            (existing @ (Entity::Type(_) | Entity::Injected(..)), added)
                if !added.is_type_or_namespace()
                    && (existing.is_tag() || matches!(existing, Entity::Injected(..))) =>
            {
                scope.hidden_types.insert(name.symbol, std::mem::replace(old, new).entity);
            }
            _ => return Err(redefinition(name, old.span)),
        }
        Ok(())
    }

    /// Gives `name` a meaning in `scope`, whatever it had.
    pub(super) fn bind(&mut self, scope: ScopeId, name: Ident, entity: Entity) {
        self.scope_mut(scope).names.insert(name.symbol, Declared { entity, span: name.span });
    }

    /// What `scope` itself declares under `name`.
    pub(super) fn own(&self, scope: ScopeId, name: Symbol) -> Option<&Entity> {
        self.scope(scope).names.get(&name).map(|declared| &declared.entity)
    }
}

pub(super) fn merge(set: &mut Callables, added: &[Callable]) {
    for callable in added {
        if !set.contains(callable) {
            set.push(*callable);
        }
    }
}

pub(super) fn redefinition(name: Ident, previous: Span) -> Box<Problem> {
    Problem::error(name.span, format!("redefinition of '{}'", name.symbol))
        .note(previous, "the previous definition is here")
}
