//! What MetalKit is to Metal: a view, loaders for textures and meshes, and types with MSL's layout.
//!
//! | To | Use |
//! |---|---|
//! | draw in a window, or without one | [`run`], [`View`] and a [`ViewDelegate`] |
//! | load a texture | [`TextureLoader`], or [`TextureData`] where there is no device |
//! | save one | [`Picture`] |
//! | load a mesh | [`Model`], then [`Mesh`] |
//! | share a struct with a shader | [`types`], [`shader_struct!`] and [`check_layout`] |
//!
//! ```
//! use tombac::{ClearColor, Device};
//! use tombac_kit::{Picture, View, ViewDescriptor};
//!
//! let device = Device::system_default()?;
//! let mut view = View::offscreen(&device, 64, 48, ViewDescriptor::default())?;
//! view.set_clear_color(ClearColor::new(1.0, 0.0, 0.0, 1.0));
//!
//! let queue = device.new_command_queue();
//! let picture: Picture = view.capture(&mut |view: &mut View| {
//!     let commands = queue.new_command_buffer();
//!     commands.new_render_command_encoder(&view.current_render_pass_descriptor()?).end_encoding();
//!     commands.present_drawable(&view.current_drawable()?);
//!     commands.commit();
//!     Ok(commands.wait_until_completed()?)
//! })?;
//! assert_eq!(picture.pixel(63, 47), [255, 0, 0, 255]);
//! # Ok::<(), tombac_kit::Error>(())
//! ```

// A public type says either that it may grow or why it won't.
#![warn(clippy::exhaustive_enums, clippy::exhaustive_structs)]
#![warn(missing_debug_implementations, unnameable_types)]

// Layers, lowest first: color, error, layout, mesh, texture, types, view.

pub mod color;
mod error;
mod layout;
mod mesh;
mod texture;
pub mod types;
mod view;

pub use error::{Error, Result};
pub use layout::{HostLayout, HostMember, ShaderType, check_layout};
pub use mesh::{Group, Material, Mesh, Model, Submesh, Vertex, VertexSemantic};
pub use texture::{Mipmaps, Picture, TextureData, TextureLoader, TextureOptions, TextureOrigin};
pub use view::{View, ViewDelegate, ViewDescriptor, run};

// The releases whose types appear in this API.
pub use {bytemuck, glam, half, tombac, winit};
