//! Buffers, textures, samplers, heaps and the other objects that commands refer to.
//! This layer says what they are, and not how a command uses them.

pub(crate) mod buffer;
pub(crate) mod handles;
pub(crate) mod heap;
pub(crate) mod options;
pub(crate) mod sample_buffer;
pub(crate) mod sampler;
pub(crate) mod sync;
pub(crate) mod texture;
