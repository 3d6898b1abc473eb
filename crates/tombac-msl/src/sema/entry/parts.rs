//! What is gathered about an entry point while its arguments and results are taken apart.

use std::sync::Arc;

use crate::ast::Attribute;
use crate::constants::ConstantValues;
use crate::interface::{Interface, Slot};
use crate::sema::scope::ScopeId;
use crate::sema::syntax::find_attribute;
use crate::source::Span;
use crate::tree::{Expr, Stmt};

/// The entry point's interface as it is being found, and the code that serves it.
pub(super) struct Main<'a> {
    pub interface: Interface,
    /// `None` while only checking: then what depends on function constants may or may not be there.
    pub constants: Option<&'a ConstantValues>,
    pub statements: Vec<Stmt>,
    pub claims: Vec<Claim>,
    /// The slots taken so far, for certain.
    pub taken: Vec<(bool, Slot, Span)>,
    /// Attribute arguments that depend on function constants.
    pub specialized: Vec<Expr>,
}

/// An argument or a result, or a member of one.
#[derive(Clone)]
pub(super) struct Part {
    pub place: Expr,
    /// As reflection shows it.
    pub name: String,
    pub attributes: Arc<[Attribute]>,
    /// Where the attributes were written.
    pub scope: ScopeId,
    pub presence: Presence,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Presence {
    Absent,
    /// It depends on a function constant that has no value yet.
    Possible,
    Certain,
}

impl Part {
    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        find_attribute(&self.attributes, name)
    }
}

/// One argument's need of consecutive entries in a table.
pub(super) struct Claim {
    pub table: usize,
    pub index: Option<u32>,
    pub count: u32,
    /// The places of its elements among the resources; none if it is absent.
    pub resources: Vec<usize>,
    pub is_certain: bool,
    pub name: String,
    pub span: Span,
}
