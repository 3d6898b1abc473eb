//! What the standard library's headers can't say in MSL: built-in types and functions.

mod array;
mod forward;
mod intrinsic;
mod sampler;
mod template;
mod texture;

use super::Sema;
use super::native::{BuiltinTemplate, Native};
use super::scope::Entity;
use crate::symbol::Symbol;
use crate::types::Kind;

impl Sema {
    /// What a built-in name of the global namespace stands for.
    pub(super) fn builtin_entity(&self, name: Symbol) -> Option<Entity> {
        let name = name.as_str();
        let template =
            || BuiltinTemplate::named(name).map(|template| Entity::Template(template.id()));
        let native = || {
            Native::named(name)
                .or_else(|| forward::target(name).map(Native::Forward))
                .map(Entity::Native)
        };
        (name == "__sampler")
            .then(|| Entity::Type(Kind::Sampler.into()))
            .or_else(template)
            .or_else(native)
    }
}
