//! Programs as they are written against the `metal` crate, checked by value.

extern crate tombac_metal as metal;

mod compute;
mod failures;
mod fixture;
mod messages;
mod metallib;
mod objects;
mod optimised;
mod render;
