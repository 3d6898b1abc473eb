//! The runtime, Foundation and dispatch as a shared library, without Metal.

extern crate tombac_foundation;
