//! The parser's own table of names: just enough to tell types and templates from values.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::stdlib::NameKind;
use crate::stdlib::index::{self, Namespace};
use crate::symbol::Symbol;

/// A lookup follows no more bases and using-directives than this, so that it stays cheap.
const MAX_LINKS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ScopeId(u32);

const GLOBAL: ScopeId = ScopeId(0);

/// What a name stands for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Meaning {
    pub kind: NameKind,
    /// The members of a namespace or class, where they are known.
    pub members: Option<ScopeId>,
}

impl From<NameKind> for Meaning {
    fn from(kind: NameKind) -> Self {
        Self { kind, members: None }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum ScopeKind {
    #[default]
    Namespace,
    Class(Option<Symbol>),
    /// Holds a template's parameters. What is declared in it is a template of the scope around.
    Template,
    Block,
}

#[derive(Default)]
struct Scope {
    kind: ScopeKind,
    parent: Option<ScopeId>,
    names: FxHashMap<Symbol, Meaning>,
    /// Bases, and namespaces named by using-directives.
    links: Vec<ScopeId>,
    builtin: Option<&'static Namespace>,
}

pub(super) struct Scopes {
    all: Vec<Scope>,
    current: ScopeId,
    /// Every name declared as a template anywhere: the hint for members, whose class is unknown.
    templates: FxHashSet<Symbol>,
}

impl Scopes {
    /// The standard library's namespaces, with `start` as the current one.
    pub fn new(start: &str) -> Self {
        let mut scopes = Self { all: Vec::new(), current: GLOBAL, templates: FxHashSet::default() };
        let namespaces = index::namespaces();
        let find = |path| namespaces.iter().position(|namespace| namespace.path == path);
        for (number, namespace) in namespaces.iter().enumerate() {
            let (outer, name) = namespace.path.rsplit_once("::").unwrap_or(("", namespace.path));
            let parent = find(outer).filter(|&parent| parent != number);
            if let Some(parent) = parent {
                let members = Some(ScopeId(number as u32));
                let meaning = Meaning { kind: NameKind::Namespace, members };
                scopes.all[parent].names.insert(Symbol::new(name), meaning);
            }
            let parent = parent.map(|parent| ScopeId(parent as u32));
            scopes.all.push(Scope { parent, builtin: Some(namespace), ..Scope::default() });
        }
        if let (Some(simd), Some(metal)) = (find("simd"), find("metal")) {
            scopes.link(ScopeId(simd as u32), ScopeId(metal as u32));
        }
        scopes.current = find(start).map_or(GLOBAL, |number| ScopeId(number as u32));
        scopes
    }

    pub fn current(&self) -> ScopeId {
        self.current
    }

    /// Enters a new scope inside the current one.
    pub fn open(&mut self, kind: ScopeKind) -> ScopeId {
        self.all.push(Scope { kind, parent: Some(self.current), ..Scope::default() });
        self.current = ScopeId(self.all.len() as u32 - 1);
        self.current
    }

    pub fn resume(&mut self, scope: ScopeId) {
        self.current = scope;
    }

    /// Enters a class again, from a new copy of the scopes around it.
    pub fn reopen(&mut self, scope: ScopeId) {
        self.all[scope.0 as usize].parent = Some(self.current);
        self.current = scope;
    }

    /// Enters the namespace `name` of the current one, which is made if it is new.
    pub fn open_namespace(&mut self, name: Symbol) -> ScopeId {
        let outer = self.current;
        match self.get(outer).names.get(&name) {
            Some(&Meaning { kind: NameKind::Namespace, members: Some(scope) }) => {
                self.current = scope
            }
            _ => {
                let members = Some(self.open(ScopeKind::Namespace));
                self.insert(outer, name, Meaning { kind: NameKind::Namespace, members });
            }
        }
        self.current
    }

    /// Makes the names of `target` visible in `scope`.
    pub fn link(&mut self, scope: ScopeId, target: ScopeId) {
        let links = &mut self.all[scope.0 as usize].links;
        if links.len() < MAX_LINKS && !links.contains(&target) {
            links.push(target);
        }
    }

    /// The kind of scope that a declaration made now belongs to.
    pub fn owner_kind(&self) -> ScopeKind {
        self.get(self.owner()).kind
    }

    pub fn declare(&mut self, name: Symbol, mut meaning: Meaning) {
        let owner = self.owner();
        if owner != self.current {
            self.templates.insert(name);
            meaning.kind = match meaning.kind {
                NameKind::Type => NameKind::TypeTemplate,
                NameKind::Variable => NameKind::Function,
                kind => kind,
            };
        }
        self.insert(owner, name, meaning);
    }

    pub fn insert(&mut self, scope: ScopeId, name: Symbol, meaning: Meaning) {
        self.all[scope.0 as usize].names.insert(name, meaning);
    }

    pub fn is_template_anywhere(&self, name: Symbol) -> bool {
        self.templates.contains(&name)
    }

    /// Looks up an unqualified name.
    pub fn find(&self, name: Symbol) -> Option<Meaning> {
        self.outwards(self.current).find_map(|scope| self.find_here(scope, name))
    }

    /// Looks up the name before a `::`, which no variable hides.
    pub fn find_qualifier(&self, name: Symbol) -> Option<Meaning> {
        let mut meanings =
            self.outwards(self.current).filter_map(|scope| self.find_here(scope, name));
        meanings.find(|meaning| !meaning.kind.is_value())
    }

    pub fn global(&self) -> ScopeId {
        GLOBAL
    }

    /// Looks up `scope::name`. The standard library's namespaces repeat one another's names.
    pub fn find_member(&self, scope: ScopeId, name: Symbol) -> Option<Meaning> {
        self.find_here(scope, name).or_else(|| {
            self.get(scope).builtin.filter(|_| scope != GLOBAL)?;
            let mut outer = index::namespaces().iter().filter(|n| matches!(n.path, "" | "metal"));
            outer.find_map(|namespace| namespace.kind_of(name)).map(Meaning::from)
        })
    }

    fn find_here(&self, start: ScopeId, name: Symbol) -> Option<Meaning> {
        let own = |scope: &Scope| {
            let builtin = || scope.builtin?.kind_of(name).map(Meaning::from);
            scope.names.get(&name).copied().or_else(builtin)
        };
        let first = self.get(start);
        let found = own(first);
        if found.is_some() || first.links.is_empty() {
            return found;
        }
        let mut queue = SmallVec::<[ScopeId; 8]>::from_slice(&first.links);
        for next in 0..MAX_LINKS {
            let scope = self.get(*queue.get(next)?);
            if let Some(meaning) = own(scope) {
                return Some(meaning);
            }
            for link in &scope.links {
                if queue.len() < MAX_LINKS && !queue.contains(link) {
                    queue.push(*link);
                }
            }
        }
        None
    }

    fn owner(&self) -> ScopeId {
        let mut scopes = self.outwards(self.current);
        scopes.find(|&scope| self.get(scope).kind != ScopeKind::Template).unwrap_or(GLOBAL)
    }

    fn outwards(&self, start: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(start), |&scope| self.get(scope).parent)
    }

    fn get(&self, scope: ScopeId) -> &Scope {
        &self.all[scope.0 as usize]
    }
}
