//! Commands as plain data: what encoders write, and replay reads.

pub(crate) mod argument;
pub(crate) mod blit;
pub(crate) mod compute;
pub(crate) mod debug;
pub(crate) mod list_pool;
pub(crate) mod render;
pub(crate) mod retained;
pub(crate) mod timestamps;
