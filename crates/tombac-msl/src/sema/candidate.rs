//! A call and the functions that it may mean, as conversions and overload resolution both see them.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::rank::Cost;
use super::scope::Callables;
use crate::ast::Ident;
use crate::ir::FunctionId;
use crate::source::Span;
use crate::tree::Expr;
use crate::types::Arg;

#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub object: Option<&'a Expr>,
    pub arguments: &'a [Expr],
    /// Template arguments, if written; then only templates are candidates.
    pub explicit: Option<&'a [Arg]>,
    /// Whether a method takes the first argument as its object.
    pub is_operator: bool,
    pub user: UserConversions,
    pub span: Span,
}

impl<'a> Call<'a> {
    pub fn new(arguments: &'a [Expr], span: Span) -> Self {
        Self {
            object: None,
            arguments,
            explicit: None,
            is_operator: false,
            user: UserConversions::Implicit,
            span,
        }
    }
}

pub(super) struct Viable {
    pub function: FunctionId,
    /// For the object, if the call has one, and for each argument.
    pub costs: SmallVec<[Cost; 6]>,
}

impl Viable {
    /// `Less` if its conversions are better than those of `other`; `None` if each has a better one.
    pub fn compare_costs(&self, other: &Self) -> Option<Ordering> {
        let mut orders = self.costs.iter().zip(&other.costs).map(|(a, b)| a.compare(*b));
        orders.try_fold(Ordering::Equal, |so_far, next| {
            (next.is_eq() || next != so_far.reverse()).then(|| so_far.then(next))
        })
    }
}

/// Which user-defined conversions may be used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum UserConversions {
    None,
    Implicit,
    Explicit,
}

/// What a function's name may mean.
#[derive(Clone)]
pub(super) struct OverloadSet {
    pub name: Ident,
    pub candidates: Callables,
    pub explicit: Option<Vec<Arg>>,
}

/// The types by which two templates are ordered.
#[derive(Clone, Copy)]
pub(super) enum Compared {
    /// The parameters for which a call has this many arguments.
    Arguments(usize),
    /// The results of conversion functions.
    Result,
    /// The whole type, where a function is picked by that.
    Signature,
}
