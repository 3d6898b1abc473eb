//! Finds the functions that name `volatile` threadgroup memory.
//!
//! Memory is declared so that the lanes of a SIMD-group can share it with no barrier. It is looked
//! for wherever a type is written: in a declaration, a cast or a template argument.

use super::Sema;
use super::decl::barrier;
use crate::ast::AddressSpace;
use crate::ir::BarrierScope;
use crate::source::Span;
use crate::tree::Stmt;
use crate::types::{ClassId, Kind, Ty};

impl Sema {
    /// Notes that `class` has a data member of the type `ty`.
    pub(super) fn note_volatile_member(&mut self, class: ClassId, ty: Ty) {
        if let Some(is_shared) = self.volatile_in(ty) {
            *self.volatile_classes.entry(class).or_default() |= is_shared;
        }
    }

    /// Notes that the function at hand, if there is one, names the type `ty`.
    pub(super) fn note_volatile_use(&mut self, ty: Ty, at: Span) {
        if self.volatile_in(ty) == Some(true)
            && let Some(body) = &mut self.cx.body
        {
            body.volatile_use.get_or_insert(at);
        }
    }

    /// What a function that names such memory starts with. A SIMD-group barrier shows the later
    /// passes that the kernel counts on its lanes' running in step.
    pub(super) fn lockstep_marker(&self) -> Option<Stmt> {
        Some(barrier(BarrierScope::SimdGroup, self.cx.body.as_ref()?.volatile_use?))
    }

    /// If `ty`, or what it points or refers to, is `volatile` and not atomic: whether that is in
    /// threadgroup memory.
    fn volatile_in(&self, ty: Ty) -> Option<bool> {
        let held = self.types.innermost(self.types.pointee(ty).unwrap_or(ty));
        let points_to_shared = match held.kind {
            Kind::Atomic(_) => None,
            Kind::Class(class) if let Some(&known) = self.volatile_classes.get(&class) => {
                Some(known)
            }
            _ => held.qualifiers.is_volatile.then_some(false),
        };
        Some(points_to_shared? || held.space() == AddressSpace::Threadgroup)
    }
}
