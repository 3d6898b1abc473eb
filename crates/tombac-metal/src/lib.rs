//! The API of the `metal` crate, 0.33, on any GPU that wgpu drives. It forwards to [`tombac`].
//!
//! ```toml
//! [dependencies]
//! metal = { package = "tombac-metal", version = "0.1" }
//! ```
//!
//! ```
//! # use tombac_metal as metal;
//! use metal::*;
//! use objc::rc::autoreleasepool;
//!
//! # fn main() {
//! let source = "kernel void square(device uint* x, uint i [[thread_position_in_grid]]) {
//!     x[i] = i * i;
//! }";
//! let device = Device::system_default().unwrap();
//! let library = device.new_library_with_source(source, &CompileOptions::new()).unwrap();
//! let function = library.get_function("square", None).unwrap();
//! let pipeline = device.new_compute_pipeline_state_with_function(&function).unwrap();
//! let buffer = device.new_buffer(16, MTLResourceOptions::StorageModeShared);
//! let queue = device.new_command_queue();
//!
//! autoreleasepool(|| {
//!     let commands = queue.new_command_buffer();
//!     let encoder = commands.new_compute_command_encoder();
//!     encoder.set_compute_pipeline_state(&pipeline);
//!     encoder.set_buffer(0, Some(&buffer), 0);
//!     encoder.dispatch_threads(MTLSize::new(4, 1, 1), MTLSize::new(4, 1, 1));
//!     encoder.end_encoding();
//!     commands.commit();
//!     commands.wait_until_completed();
//! });
//! assert_eq!(unsafe { *buffer.contents().cast::<[u32; 4]>() }, [0, 1, 4, 9]);
//! # }
//! ```
//!
//! The methods of an object, such as a [`Device`], are on its `Ref` type, [`DeviceRef`].
//!
//! # Failures
//!
//! A call that has no `Result` or `Option` to fail with panics, with the cause. A command buffer
//! that fails has the status `Error`, and its cause is logged, or printed to standard error if no
//! logger would show it. What Tombac lacks, such as ray tracing, compiles and is refused by name
//! when it runs.
//!
//! # Compiled libraries
//!
//! Apple's `name.metallib` can't be loaded. In its place goes the `name.metal` beside it, or else
//! the `.metal` files that define exactly the same functions. They are looked for in the folders of
//! `TOMBAC_SHADER_PATH`, the program's package, the executable's folder and the current one.
//!
//! # Messages
//!
//! `objc::msg_send!` can send these. Any other message panics with its name.
//!
//! | To | Selectors |
//! |---|---|
//! | Any object | `retain`, `release`, `respondsToSelector:` |
//! | A command buffer | `GPUStartTime`, `GPUEndTime`, `status`, `error` |
//! | Its error | `code`, `domain`, `description`, `localizedDescription` |
//! | Those strings | `UTF8String`, `length` |
//! | A compute encoder | `memoryBarrierWithScope:` |
//! | A render encoder | `memoryBarrierWithScope:afterStages:beforeStages:`, `textureBarrier` |
//! | A shared event | `waitUntilSignaledValue:timeoutMS:` |
//! | Compile options | `setMathMode:` |
//!
//! # Safety
//!
//! The signatures are those of the `metal` crate, which doesn't mark what is unsafe. As there:
//!
//! - a pointer must be valid for the bytes that the call reads or writes;
//! - a reference to an autoreleased object must not be used after its pool has ended. What a
//!   getter lent is autoreleased when its property is set again;
//! - a handler runs on another thread, whether or not it is `Send`.
//!
//! Safe code that uses [`tombac`] itself has none of these duties.

#![expect(non_snake_case, non_upper_case_globals, reason = "the names are the `metal` crate's")]
#![expect(
    clippy::new_ret_no_self,
    clippy::new_without_default,
    clippy::not_unsafe_ptr_arg_deref,
    clippy::too_many_arguments,
    reason = "the signatures are the `metal` crate's"
)]

// Layers, lowest first: failure, dispatch, forward, handler, object, foundation, array,
// descriptor_array, enums, buffer_hints, function_constants, geometry, device, counters, message,
// library, function, reflection, resource_options, resource, buffer, layer, sampler,
// argument_encoder, sampling_pass, render, stage_in, compute, sync, command, capture, encoder,
// absent, texture, heap.

mod absent;
mod argument_encoder;
mod array;
mod buffer;
mod buffer_hints;
mod capture;
mod command;
mod compute;
mod counters;
mod descriptor_array;
mod device;
pub mod dispatch;
mod encoder;
mod enums;
mod failure;
mod forward;
mod foundation;
mod function;
mod function_constants;
mod geometry;
mod handler;
mod heap;
mod layer;
mod library;
mod message;
mod object;
mod reflection;
mod render;
mod resource;
mod resource_options;
mod sampler;
mod sampling_pass;
mod stage_in;
mod sync;
mod texture;

pub use self::{
    absent::*, argument_encoder::*, array::*, buffer_hints::*, capture::*, command::*, compute::*,
    counters::*, device::*, encoder::*, enums::*, foundation::*, function::*,
    function_constants::*, geometry::*, heap::*, layer::*, library::*, reflection::*, render::*,
    resource::*, resource_options::*, sampler::*, sampling_pass::*, stage_in::*, sync::*,
    texture::*,
};
pub use foreign_types;
pub use tombac;
pub use tombac_block as block;
pub use tombac_objc as objc;
