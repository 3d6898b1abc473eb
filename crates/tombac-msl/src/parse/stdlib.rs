//! The standard library's declarations. Each is parsed when a shader first names it, and is then
//! kept for the process.

use super::parse_tokens;
use crate::ast::Decl;
use crate::stdlib::find;
use crate::stdlib::index::{self, Item, Namespace};
use crate::symbol::{Names, Symbol};

/// The declarations of `name` in a namespace such as `""` or `"metal::fast"`, in source order.
/// An enumerator yields its enumeration.
pub(crate) fn declarations(namespace: &str, name: Symbol) -> &'static [Decl] {
    let Some((namespace, entry)) = find(namespace).and_then(|n| Some((n, n.entries.get(&name)?)))
    else {
        return &[];
    };
    entry.declarations.get_or_init(|| {
        entry.items.iter().flat_map(|item| parse(item, namespace)).cloned().collect()
    })
}

fn parse<'a>(item: &'a Item, namespace: &Namespace) -> &'a [Decl] {
    item.declarations.get_or_init(|| {
        let mut problems = Vec::new();
        let declarations = Names::forever(|| {
            parse_tokens(item.tokens(), index::literals(), namespace.path, None, &mut problems)
        });
        debug_assert!(problems.is_empty(), "in the standard library: {problems:?}");
        declarations
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stdlib::{names, unsupported};

    #[test]
    fn every_declaration_parses() {
        for namespace in index::namespaces() {
            for (&name, entry) in &namespace.entries {
                assert_eq!(declarations(namespace.path, name).len(), entry.items.len(), "{name}");
            }
        }
    }

    #[test]
    fn names_are_found_in_their_namespaces() {
        let count = |namespace, name| declarations(namespace, Symbol::new(name)).len();
        assert_eq!(
            [count("", "float4"), count("", "float4x4"), count("metal", "float4x4")],
            [1, 0, 1]
        );
        assert_eq!([count("metal", "cross"), count("metal", "enable_if")], [2, 2]);
        assert_eq!([count("metal", "operator|"), count("metal", "memory_order_relaxed")], [1, 1]);
        assert_eq!([count("metal::fast", "pow"), count("metal::fast", "dot")], [1, 0]);
        assert_eq!(unsupported("metal::raytracing", Symbol::new("ray")), Some("ray tracing"));
        assert!(names("metal").contains(&"smoothstep"));
    }
}
