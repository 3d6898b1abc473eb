//! A compiler from the Metal Shading Language to naga IR and WGSL. It needs no GPU and no Apple SDK.
//!
//! To run Metal shaders, use the `tombac` crate. This one is for those who want the translation
//! itself, or a shader's reflection. It takes three steps:
//!
//! | Step | Takes | Gives |
//! |---|---|---|
//! | [`Library::new`] | [`Source`]s, [`Options`] and an [`IncludeResolver`] | The names of the entry points |
//! | [`Library::entry_point`] | A name and [`ConstantValues`] | An [`Interface`]: its arguments in Metal's terms |
//! | [`EntryPoint::compile`] | [`ShaderOptions`] | A [`Shader`]: a naga module or WGSL, and its [`Binding`]s |
//!
//! Each step fails with [`Diagnostics`], which print as a compiler's messages do.
//!
//! ```
//! use tombac_msl::{Bound, ConstantValues, Library, NoIncludes, Options, ShaderOptions, Source};
//!
//! let text = "
//!     constant float gain [[function_constant(0)]];
//!     kernel void amplify(device float *samples [[buffer(3)]], uint i [[thread_position_in_grid]]) {
//!         samples[i] *= gain;
//!     }";
//! let library = Library::new(&[Source::new("amplify.metal", text)], &Options::default(), &NoIncludes)?;
//!
//! let mut constants = ConstantValues::default();
//! constants.by_name.insert("gain".into(), 1.5f32.into());
//! let kernel = library.entry_point("amplify", &constants)?;
//! let samples = &kernel.interface().resources[0];
//! assert!(samples.name == "samples" && samples.index == 3 && samples.usage.written);
//!
//! let mut options = ShaderOptions::default();
//! options.threadgroup_size = Some([128, 1, 1]);
//! let shader = kernel.compile(&options)?;
//! assert!(shader.wgsl()?.contains("@workgroup_size(128, 1, 1)"));
//! let binding = &shader.bindings()[0];
//! assert_eq!((binding.group, binding.binding, &binding.bound), (0, 3, &Bound::Resource(0)));
//! # Ok::<(), tombac_msl::Diagnostics>(())
//! ```
//!
//! # Compatibility
//!
//! What is documented here follows semantic versioning, with the re-exported [`naga`] as part of
//! it. Items that are hidden from the documentation serve `tombac` and may change in any release.
//! So may the text of a shader and the wording of a diagnostic.

// Layers, lowest first: files, id, scalar, constants, symbol, source, ast, problem, lex, stack,
// stdlib, diagnostic, texture, interface, contract, binding, ir, emit, options, passes, versions,
// preprocess, parse, shader_options, entry_point, types, tree, lower, sema, library, library_file,
// build, editor, runtime.

mod ast;
mod binding;
pub mod build;
mod constants;
mod contract;
mod diagnostic;
#[doc(hidden)]
pub mod editor;
mod emit;
mod entry_point;
#[doc(hidden)]
pub mod files;
mod id;
mod interface;
mod ir;
mod lex;
mod library;
mod library_file;
mod lower;
mod options;
mod parse;
mod passes;
mod preprocess;
mod problem;
#[doc(hidden)]
pub mod runtime;
mod scalar;
mod sema;
mod shader_options;
mod source;
mod stack;
mod stdlib;
mod symbol;
mod texture;
mod tree;
mod types;
mod versions;

pub use binding::{Binding, Bound, HostValue};
pub use constants::{ConstantValue, ConstantValues, FunctionConstant};
pub use contract::SimdWidth;
pub use diagnostic::{Diagnostic, Diagnostics};
pub use entry_point::{EntryPoint, Shader};
pub use interface::{Builtin, DepthPromise, Interpolation, Slot, Variable};
pub use interface::{DataType, MemberInfo, StructInfo};
pub use interface::{Interface, Pointee, Resource, ResourceKind, Stage, Usage};
pub use library::{FunctionInfo, Library};
pub use naga;
pub use options::{Lints, Options};
pub use preprocess::preprocess;
pub use problem::Severity;
pub use scalar::Scalar;
pub use shader_options::ShaderOptions;
pub use source::{FileSystem, IncludeResolver, NoIncludes, Source};
pub use texture::{AddressMode, BorderColor, CompareFunction, ConstSampler, Filter};
pub use texture::{TextureAccess, TextureKind, TextureType};
