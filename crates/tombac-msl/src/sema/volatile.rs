//! Finds the functions that name `volatile` threadgroup memory.
//!
//! Memory is declared so that the lanes of a SIMD-group can share it with no barrier. Types don't
//! carry `volatile`, so it is looked for where a type is written: in a declaration, a cast or a
//! template argument, and through aliases and members.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Sema;
use super::decl::barrier;
use crate::ast::{AddressSpace, BaseType, Ident, TypeExpr};
use crate::ir::BarrierScope;
use crate::symbol::Symbol;
use crate::tree::Stmt;
use crate::types::{ClassId, Kind, Ty};

/// The named types that hold `volatile`. An alias goes by its name alone: mistaking another for it
/// only adds barriers.
#[derive(Default)]
pub(super) struct VolatileTypes {
    aliases: FxHashSet<Symbol>,
    /// For each class, whether a member points to such threadgroup memory, wherever the object is.
    classes: FxHashMap<ClassId, bool>,
}

impl Sema {
    /// Notes an alias for the type `ty` that is `written`.
    pub(super) fn note_volatile_alias(&mut self, name: Ident, written: &TypeExpr, ty: Ty) {
        if self.volatile_in(written, ty).is_some() {
            self.volatile_types.aliases.insert(name.symbol);
        }
    }

    /// Notes a data member of the type `ty` that is `written`.
    pub(super) fn note_volatile_member(&mut self, class: ClassId, written: &TypeExpr, ty: Ty) {
        if let Some(is_shared) = self.volatile_in(written, ty) {
            *self.volatile_types.classes.entry(class).or_default() |= is_shared;
        }
    }

    /// Notes that the function at hand, if there is one, names the type `ty` as `written`.
    pub(super) fn note_volatile_use(&mut self, written: &TypeExpr, ty: Ty) {
        if self.volatile_in(written, ty) == Some(true)
            && let Some(body) = &mut self.cx.body
        {
            body.volatile_use.get_or_insert(written.span);
        }
    }

    /// What a function that names such memory starts with. A SIMD-group barrier shows the later
    /// passes that the kernel counts on its lanes' running in step.
    pub(super) fn lockstep_marker(&self) -> Option<Stmt> {
        Some(barrier(BarrierScope::SimdGroup, self.cx.body.as_ref()?.volatile_use?))
    }

    /// If `ty`, or what it points or refers to, is `volatile` and not atomic: whether that is in
    /// threadgroup memory.
    fn volatile_in(&self, written: &TypeExpr, ty: Ty) -> Option<bool> {
        let VolatileTypes { aliases, classes } = &self.volatile_types;
        let held = self.types.pointee(ty).unwrap_or_else(|| self.types.without_reference(ty));
        let is_alias = |name: Symbol| aliases.contains(&name);
        let is_volatile = written.is_volatile
            || matches!(&*written.base, BaseType::Named(name) if is_alias(name.last.ident.symbol));
        let points_to_shared = match held.kind {
            Kind::Atomic(_) => None,
            Kind::Class(class) if let Some(&known) = classes.get(&class) => Some(known),
            _ => is_volatile.then_some(false),
        };
        Some(points_to_shared? || held.space() == AddressSpace::Threadgroup)
    }
}
