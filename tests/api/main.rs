//! The Metal API, checked by value on a real adapter.

mod buffer_blits;
mod buffers;
mod caches;
mod color_spaces;
mod commands;
mod compute;
mod contention;
mod devices;
mod events;
mod fixture;
mod heaps;
mod layers;
mod libraries;
mod manual;
mod mistakes;
mod no_copy;
mod random_calls;
mod render;
mod textures;
mod timestamps;
