//! Libraries, functions, pipeline states and their variants.

pub(crate) mod bind_groups;
pub(crate) mod compute;
pub(crate) mod entries;
pub(crate) mod library;
pub(crate) mod reflection;
pub(crate) mod render;
pub(crate) mod routes;
pub(crate) mod signature;
pub(crate) mod stage;
pub(crate) mod texture_layout;
