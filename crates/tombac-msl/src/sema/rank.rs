//! How good an implicit conversion is, by the rules of C++'s [over.ics.rank].

use std::cmp::Ordering;

use crate::ir::FunctionId;
use crate::types::Ty;

#[derive(Clone, Copy)]
pub(super) struct Cost {
    pub route: Route,
    /// Of the standard conversion; after a user-defined one, if there is one.
    pub rank: Rank,
    /// Orders the conversions of one rank, such as those to a near and to a far base.
    pub distance: u16,
    /// What a pointer then points to, if that gains `const` or `volatile`.
    pub qualifies: Option<Ty>,
    pub binding: Option<Binding>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Route {
    Standard,
    /// Through a constructor or a conversion function.
    Function(FunctionId),
    /// From a braced list to a class.
    List,
    /// To a C-style `...`.
    Ellipsis,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Exact,
    Promotion,
    Conversion,
    /// From a scalar to a vector.
    Splat,
}

/// The reference that a conversion ends in.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub to: Ty,
    /// `None` for the object of a method without `&` or `&&`, which takes either kind.
    pub is_rvalue: Option<bool>,
    /// Whether it is the object of a method that names no address space, and is not in `thread`.
    pub is_foreign: bool,
}

impl Cost {
    pub const EXACT: Cost = Cost {
        route: Route::Standard,
        rank: Rank::Exact,
        distance: 0,
        qualifies: None,
        binding: None,
    };
    pub const ELLIPSIS: Cost = Cost { route: Route::Ellipsis, ..Cost::EXACT };
    /// A pointer goes to any base before `void`, and to `void` before `bool`.
    pub const TO_VOID: Cost = Cost::at(Rank::Conversion, u16::MAX - 1);
    pub const TO_BOOL: Cost = Cost::at(Rank::Conversion, u16::MAX);

    pub const fn at(rank: Rank, distance: u16) -> Self {
        Self { rank, distance, ..Self::EXACT }
    }

    /// The same conversion, to a reference.
    pub fn bound(self, binding: Binding) -> Self {
        Self { binding: Some(binding), ..self }
    }

    pub fn is_exact(self) -> bool {
        self.is_standard() && self.rank == Rank::Exact
    }

    pub fn is_standard(self) -> bool {
        self.route == Route::Standard
    }

    /// `Less` if `self` is the better one; `Equal` if neither is.
    pub fn compare(self, other: Cost) -> Ordering {
        if self.route != other.route {
            return self.route.order().cmp(&other.route.order());
        }
        let key = |cost: Cost| (cost.rank, cost.distance, cost.qualifies.is_some());
        let pointees = self.qualifies.zip(other.qualifies);
        let bindings = self.binding.zip(other.binding);
        key(self)
            .cmp(&key(other))
            .then(pointees.map_or(Ordering::Equal, |(a, b)| compare_qualifiers(a, b)))
            .then(bindings.map_or(Ordering::Equal, |(a, b)| a.compare(b)))
    }
}

impl Route {
    fn order(self) -> u8 {
        match self {
            Route::Standard => 0,
            Route::Function(_) | Route::List => 1,
            Route::Ellipsis => 2,
        }
    }
}

impl Binding {
    fn compare(self, other: Binding) -> Ordering {
        let kinds = self.is_rvalue.zip(other.is_rvalue).map_or(Ordering::Equal, |(a, b)| b.cmp(&a));
        self.is_foreign
            .cmp(&other.is_foreign)
            .then(kinds)
            .then(compare_qualifiers(self.to, other.to))
    }
}

/// `Less` if `b` is `a` with more qualifiers.
fn compare_qualifiers(a: Ty, b: Ty) -> Ordering {
    match a.kind == b.kind {
        true => a.is_as_qualified_as(b).cmp(&b.is_as_qualified_as(a)),
        false => Ordering::Equal,
    }
}
