//! Checks the memory layout of a Rust type against a shader's, as reflection gives it.

use tombac::{Argument, DataType, StructType, Type};

use crate::error::{Error, Result};

/// A Rust type that stands for an MSL type.
///
/// Scalars, arrays, glam's types and those of [`types`](crate::types) have it, and
/// [`shader_struct!`](crate::shader_struct) gives it to structs. Implement it by hand for the
/// vectors and matrices of another maths library.
pub trait ShaderType {
    /// How the type lies in memory.
    fn layout() -> HostLayout;
}

/// How a Rust type lies in memory.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum HostLayout {
    /// A scalar, vector or matrix.
    #[non_exhaustive]
    Plain {
        /// The MSL type that it stands for.
        data_type: DataType,
        /// Its size in bytes, which tells a packed vector from an aligned one.
        size: usize,
    },
    /// An array, whose elements have no gaps between them.
    #[non_exhaustive]
    Array {
        /// The layout of an element.
        element: Box<HostLayout>,
        /// The number of elements.
        length: usize,
    },
    /// A struct.
    #[non_exhaustive]
    Struct {
        /// Its fields. Those whose names start with `_` are padding, unless the shader has them.
        members: Vec<HostMember>,
        /// Its size in bytes.
        size: usize,
    },
}

/// A field of a Rust struct.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HostMember {
    /// Its name, which matches a shader's whatever their case and underscores.
    pub name: &'static str,
    /// Its offset in bytes.
    pub offset: usize,
    /// Its type.
    pub layout: HostLayout,
}

impl<T: ShaderType, const N: usize> ShaderType for [T; N] {
    fn layout() -> HostLayout {
        HostLayout::array(T::layout(), N)
    }
}

/// Declares `#[repr(C)]` structs that are [`ShaderType`]s, for [`check_layout`].
///
/// ```
/// use tombac_kit::bytemuck::{Pod, Zeroable};
/// use tombac_kit::types::{Float3, Float4x4};
///
/// tombac_kit::shader_struct! {
///     #[derive(Clone, Copy, Pod, Zeroable)]
///     #[bytemuck(crate = "tombac_kit::bytemuck")] // unless your package depends on bytemuck itself
///     pub struct Light {
///         pub view_projection: Float4x4,
///         pub color: Float3,
///         pub range: f32,
///         _padding: [f32; 3],
///     }
/// }
/// assert_eq!(size_of::<Light>(), 96);
/// ```
#[macro_export]
macro_rules! shader_struct {
    ($(
        $(#[$meta:meta])*
        $visibility:vis struct $name:ident {
            $($(#[$field_meta:meta])* $field_visibility:vis $field:ident: $ty:ty),* $(,)?
        }
    )*) => {$(
        $(#[$meta])*
        #[repr(C)]
        $visibility struct $name {
            $($(#[$field_meta])* $field_visibility $field: $ty,)*
        }

        impl $crate::ShaderType for $name {
            fn layout() -> $crate::HostLayout {
                let members = ::std::vec![$($crate::HostMember::new(
                    ::std::stringify!($field),
                    ::std::mem::offset_of!(Self, $field),
                    <$ty as $crate::ShaderType>::layout(),
                )),*];
                $crate::HostLayout::structure(members, ::std::mem::size_of::<Self>())
            }
        }
    )*};
}

/// Checks that `T` lies in memory as what the argument `name` points to, and else lists every
/// difference. `arguments` come from the reflection of a pipeline state.
///
/// ```
/// # use tombac::{CompileOptions, Device};
/// tombac_kit::shader_struct! {
///     struct Light { color: tombac_kit::glam::Vec3, range: f32 }
/// }
/// let source = "
///     struct Light { float3 color; float range; };
///     kernel void shine(device Light &light) { light.range = 1; }";
///
/// let device = Device::system_default()?;
/// let library = device.new_library_with_source(source, &CompileOptions::default())?;
/// let pipeline = device.new_compute_pipeline_state(&library.new_function("shine")?)?;
/// let checked = tombac_kit::check_layout::<Light>(&pipeline.reflection().arguments, "light");
/// let message = checked.unwrap_err().to_string();
/// assert!(message.contains("light.range is at byte 12 in Rust and 16 in the shader"));
/// # Ok::<(), tombac::Error>(())
/// ```
pub fn check_layout<T: ShaderType>(arguments: &[Argument], name: &str) -> Result<()> {
    let buffers = || arguments.iter().filter_map(|one| Some((&*one.name, one.pointer.as_ref()?)));
    let (_, pointer) = buffers().find(|buffer| buffer.0 == name).ok_or_else(|| {
        let names: Vec<_> = buffers().map(|buffer| buffer.0).collect();
        Error::Layout(format!("no buffer argument is named `{name}`; there are {names:?}"))
    })?;
    let (layout, mut differences) = (T::layout(), Vec::new());
    compare(name, &layout, &pointer.element, &mut differences);
    compare_sizes(name, &layout, pointer.data_size, &mut differences);
    if differences.is_empty() {
        return Ok(());
    }
    let (host, list) = (std::any::type_name::<T>(), differences.join("\n  "));
    Err(Error::Layout(format!("{host} doesn't match the shader's `{name}`:\n  {list}")))
}

impl HostMember {
    /// The field `name`, which starts `offset` bytes into its struct.
    pub fn new(name: &'static str, offset: usize, layout: HostLayout) -> Self {
        Self { name, offset, layout }
    }
}

impl HostLayout {
    /// A scalar, vector or matrix of `size` bytes.
    pub fn plain(data_type: DataType, size: usize) -> Self {
        Self::Plain { data_type, size }
    }

    /// An array of `length` elements.
    pub fn array(element: Self, length: usize) -> Self {
        Self::Array { element: Box::new(element), length }
    }

    /// A struct of `size` bytes.
    pub fn structure(members: Vec<HostMember>, size: usize) -> Self {
        Self::Struct { members, size }
    }

    fn size(&self) -> usize {
        match self {
            Self::Plain { size, .. } | Self::Struct { size, .. } => *size,
            Self::Array { element, length } => element.size() * length,
        }
    }

    fn data_type(&self) -> DataType {
        match self {
            Self::Plain { data_type, .. } => *data_type,
            Self::Array { .. } => DataType::Array,
            Self::Struct { .. } => DataType::Struct,
        }
    }
}

fn compare(path: &str, host: &HostLayout, shader: &Type, differences: &mut Vec<String>) {
    match (host, shader) {
        (HostLayout::Struct { members, .. }, Type::Struct(shader)) => {
            compare_members(path, members, shader, differences);
        }
        (HostLayout::Array { element, length }, Type::Array(array)) => {
            let theirs = array.array_length;
            if *length != theirs {
                let lengths = format!("{length} elements in Rust and {theirs} in the shader");
                differences.push(format!("{path} has {lengths}"));
            }
            let path = format!("{path}[]");
            compare(&path, element, &array.element, differences);
            compare_sizes(&path, element, array.stride, differences);
        }
        // The columns of a matrix are never packed, as those of glam's `Mat3` are.
        (HostLayout::Plain { data_type, .. }, Type::Plain(DataType::Float3x3))
            if *data_type == DataType::Float3x3 =>
        {
            compare_sizes(path, host, size_of::<[[f32; 4]; 3]>(), differences);
        }
        _ => {
            let (ours, theirs) = (host.data_type(), shader.data_type());
            // A byte is the usual stand-in for a `bool`, which isn't `Pod`.
            if ours != theirs && (ours, theirs) != (DataType::UChar, DataType::Bool) {
                differences.push(format!("{path} is {ours} in Rust and {theirs} in the shader"));
            }
        }
    }
}

fn compare_sizes(path: &str, host: &HostLayout, theirs: usize, differences: &mut Vec<String>) {
    let ours = host.size();
    if ours != theirs {
        differences.push(format!("{path} takes {ours} bytes in Rust and {theirs} in the shader"));
    }
}

fn compare_members(
    path: &str,
    members: &[HostMember],
    shader: &StructType,
    differences: &mut Vec<String>,
) {
    let bare = |name: &str| name.trim_start_matches("r#").replace('_', "").to_lowercase();
    for theirs in &shader.members {
        let path = format!("{path}.{}", theirs.name);
        let Some(ours) = members.iter().find(|ours| bare(ours.name) == bare(&theirs.name)) else {
            differences.push(format!("{path} is missing in Rust"));
            continue;
        };
        if ours.offset != theirs.offset {
            let offsets =
                format!("byte {} in Rust and {} in the shader", ours.offset, theirs.offset);
            differences.push(format!("{path} is at {offsets}"));
        }
        compare(&path, &ours.layout, &theirs.ty, differences);
    }
    for ours in members.iter().filter(|ours| !ours.name.starts_with('_')) {
        if !shader.members.iter().any(|theirs| bare(&theirs.name) == bare(ours.name)) {
            differences.push(format!("{path}.{} is missing in the shader", ours.name));
        }
    }
}
