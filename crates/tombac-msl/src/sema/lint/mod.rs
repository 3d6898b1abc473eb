//! Optional checks: code that Apple's compiler rejects and Tombac runs, and likely mistakes.
//!
//! Analysis calls these as it goes. None changes what a program means, and none does anything
//! unless [`Options::lints`](crate::Options::lints) asks for them.

mod access;
mod flow;
mod leniency;
mod mistakes;

use rustc_hash::FxHashMap;

use super::Sema;
use crate::ast::{Access, Ident};
use crate::problem::Problem;
use crate::source::Span;
use crate::symbol::Symbol;
use crate::types::ClassId;

/// What the checks remember.
#[derive(Default)]
pub(super) struct Lints {
    /// The version of MSL that the sources must keep to.
    version: u32,
    /// How often the program's own code has looked each name up.
    lookups: FxHashMap<Symbol, u32>,
    /// The direct bases of each class that has any.
    bases: FxHashMap<ClassId, Vec<(ClassId, Access)>>,
    /// The names of each class's friends.
    friends: FxHashMap<ClassId, Vec<Symbol>>,
}

/// The local variables of one body, each with the lookups of its name before it was declared.
pub(super) type Locals = Vec<(Ident, u32)>;

impl Sema {
    pub fn enable_lints(&mut self, version: u32) {
        self.lints = Some(Lints { version, ..Lints::default() });
    }

    /// Whether code at `span` is checked: it is the program's own, and not just being tried.
    fn is_linted(&self, span: Span) -> bool {
        self.lints.is_some() && self.probing == 0 && !span.is_builtin()
    }

    fn report_leniency(&mut self, span: Span, message: String) {
        self.report(*Problem::leniency(span, message));
    }

    fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.report(*Problem::warning(span, message));
    }
}
