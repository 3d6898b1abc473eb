//! The changes to argument tables that encoders record.

pub(crate) mod change;
pub(crate) mod slot;
