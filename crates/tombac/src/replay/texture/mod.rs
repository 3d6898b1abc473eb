//! What commands do to textures: copies, mipmaps, and the staging that emulations need.

pub(crate) mod attachment;
pub(crate) mod first_use;
mod mipmap;
pub(crate) mod proxy;
pub(crate) mod scratch;
mod snapshot;
pub(crate) mod staging;
pub(crate) mod transfer;
