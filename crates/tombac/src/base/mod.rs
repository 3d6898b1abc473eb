//! What every other layer builds on: errors, labels, geometry, caches and pools.

pub(crate) mod allocate;
pub(crate) mod cache;
pub(crate) mod counters;
pub(crate) mod data_type;
pub(crate) mod enumeration;
pub(crate) mod error;
pub(crate) mod geometry;
pub(crate) mod handle;
pub(crate) mod label;
pub(crate) mod per_stage;
