//! MSL programs, compiled and run on a real adapter.

#[allow(dead_code, reason = "the API tests use the rest")]
#[path = "../api/fixture.rs"]
mod fixture;
mod kernel;

mod buffer_identity;
mod candle;
mod codegen;
mod language;
mod loop_cap;
mod loops;
mod math;
mod mutation;
mod random;
mod scalars;
mod simd;
mod sources;
