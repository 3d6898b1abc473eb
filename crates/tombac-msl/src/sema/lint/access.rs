//! Access control as C++ has it. Analysis takes every base for public, and every function for a
//! friend of a class that has one.

use crate::ast::{self, Access, BaseType, Decl, Ident};
use crate::sema::Sema;
use crate::source::Span;
use crate::symbol::Symbol;
use crate::types::{ClassId, Ty};

impl Sema {
    pub(in crate::sema) fn note_base(&mut self, class: ClassId, base: ClassId, access: Access) {
        if let Some(lints) = &mut self.lints {
            lints.bases.entry(class).or_default().push((base, access));
        }
    }

    pub(in crate::sema) fn note_friend(&mut self, class: ClassId, decl: &Decl) {
        if let Some(lints) = &mut self.lints {
            lints.friends.entry(class).or_default().extend(friend_name(decl));
        }
    }

    /// Checks the use of an object of the type `derived` as its `base`.
    pub(in crate::sema) fn lint_base(&mut self, derived: Ty, base: ClassId, span: Span) {
        if self.is_linted(span)
            && let Some(class) = derived.class()
            && self.types.base(class, base).is_some()
            // A using-declaration reaches a member whatever the base's access.
            && self.class(base).published.is_empty()
            && !self.reaches_base(class, base)
        {
            let (base, class) = (&self.types.class(base).name, &self.types.class(class).name);
            self.report_leniency(span, format!("'{base}' is not a public base of '{class}'"));
        }
    }

    /// Checks the use of a member that isn't public, in a class that has friends.
    pub(in crate::sema) fn lint_member(&mut self, class: ClassId, access: Access, name: Ident) {
        if self.is_linted(name.span)
            && !self.class(class).published.contains(&name.symbol)
            && !self.has_access(class, access)
        {
            let class = &self.types.class(class).name;
            let message =
                format!("'{}' is not public, and this is no friend of '{class}'", name.symbol);
            self.report_leniency(name.span, message);
        }
    }

    fn reaches_base(&self, class: ClassId, wanted: ClassId) -> bool {
        let bases = self.lints.as_ref().and_then(|lints| lints.bases.get(&class));
        let leads_there = |&(base, access): &(ClassId, Access)| {
            self.has_access(class, access) && self.reaches_base(base, wanted)
        };
        class == wanted || bases.is_some_and(|bases| bases.iter().any(leads_there))
    }

    /// Whether the current code may use what `class` has with this `access`. Friends are known by
    /// their names, so an overload of a friend counts as one.
    fn has_access(&self, class: ClassId, access: Access) -> bool {
        let friends = self.lints.as_ref().and_then(|lints| lints.friends.get(&class));
        let is_friend = |name: Symbol| friends.is_some_and(|friends| friends.contains(&name));
        let is_inside = |inner: ClassId| {
            inner == class
                || is_friend(self.types.class(inner).short_name)
                // A lambda doesn't know the function around it.
                || friends.is_some() && self.class(inner).is_closure
                || access == Access::Protected && self.types.base(inner, class).is_some()
        };
        let function = self.cx.body.as_ref().map(|body| body.written.name.last.ident.symbol);
        access == Access::Public
            || function.is_some_and(is_friend)
            || self.enclosing(self.cx.scope).filter_map(|it| self.class_of(it)).any(is_inside)
    }
}

fn friend_name(decl: &Decl) -> Option<Symbol> {
    let name: &ast::Name = match decl {
        Decl::Function(function) => &function.name,
        Decl::Template(_, decl) => return friend_name(decl),
        Decl::Variables(variables) => match &*variables.base.base {
            BaseType::Class(class) => class.name.as_ref()?,
            BaseType::Named(name) => name,
            _ => return None,
        },
        _ => return None,
    };
    Some(name.last.ident.symbol)
}
