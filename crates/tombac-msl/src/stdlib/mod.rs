//! Metal's standard library, written in MSL on a few intrinsics whose names start with `__`.
//!
//! This is its text and an index of its names. `parse::stdlib` parses a declaration on first use.

pub(crate) mod headers;
pub(crate) mod index;
mod name_kind;
mod unsupported;

use self::index::Namespace;
pub(crate) use self::name_kind::NameKind;
use crate::symbol::Symbol;

/// Whether the library has a namespace with this path.
pub(crate) fn is_namespace(path: &str) -> bool {
    find(path).is_some()
}

/// The names that a shader may use in a namespace, sorted.
pub(crate) fn names(namespace: &str) -> Vec<&'static str> {
    let symbols = find(namespace).into_iter().flat_map(|namespace| namespace.entries.keys());
    let mut names: Vec<_> =
        symbols.map(|name| name.as_str()).filter(|name| !name.starts_with("__")).collect();
    names.sort_unstable();
    names
}

/// The feature that `name` belongs to, if it is valid MSL that we refuse.
pub(crate) fn unsupported(namespace: &str, name: Symbol) -> Option<&'static str> {
    find(namespace)?.entries.get(&name)?.unsupported
}

pub(crate) fn find(path: &str) -> Option<&'static Namespace> {
    index::namespaces().iter().find(|namespace| namespace.path == path)
}
