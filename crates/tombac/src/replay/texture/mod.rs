//! What commands do to textures: copies, mipmaps, and the staging that emulations need.

mod attachment;
mod changes;
pub(crate) mod first_use;
mod host;
mod mipmap;
pub(crate) mod proxy;
pub(crate) mod scratch;
pub(crate) mod staging;
mod storage;
pub(crate) mod transfer;
