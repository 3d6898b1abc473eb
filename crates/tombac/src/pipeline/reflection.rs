//! Reflection: the arguments of a pipeline's functions, down to struct members and arrays.

use tombac_msl::{Interface, Pointee, Resource, ResourceKind, TextureAccess};

use crate::base::data_type::DataType;
use crate::base::enumeration::metal_enum;
use crate::resource::texture::TextureType;

metal_enum! {
    /// The table that an [`Argument`] is in.
    #[doc(alias = "MTLArgumentType", alias = "MTLBindingType")]
    #[non_exhaustive]
    pub enum ArgumentType {
        /// `[[buffer(n)]]`.
        Buffer = 0,
        /// `[[threadgroup(n)]]`.
        ThreadgroupMemory = 1,
        /// `[[texture(n)]]`.
        Texture = 2,
        /// `[[sampler(n)]]`.
        Sampler = 3,
    }

    /// What the declaration of an [`Argument`] lets a function do.
    #[doc(alias = "MTLArgumentAccess", alias = "MTLBindingAccess")]
    #[expect(clippy::exhaustive_enums, reason = "the set is complete")]
    pub enum ArgumentAccess {
        /// Read or sample it.
        ReadOnly = 0,
        /// Read and write it.
        ReadWrite = 1,
        /// Write it.
        WriteOnly = 2,
    }
}

/// The arguments of a kernel.
#[doc(alias = "MTLComputePipelineReflection")]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ComputePipelineReflection {
    /// In the order of their declarations.
    #[doc(alias = "bindings")]
    pub arguments: Vec<Argument>,
}

impl ComputePipelineReflection {
    pub(crate) fn new(interface: &Interface) -> Self {
        Self { arguments: Argument::list(interface) }
    }
}

/// A buffer, threadgroup memory, texture or sampler that a function takes.
///
/// ```
/// # use tombac::*;
/// # let device = Device::system_default()?;
/// let source = "
///     struct Light { float3 color; float range; };
///     kernel void dim(device Light &light [[buffer(3)]]) { light.range /= 2; }";
/// let library = device.new_library_with_source(source, &CompileOptions::default())?;
/// let reflection = device.new_compute_pipeline_state(&library.new_function("dim")?)?.reflection();
///
/// let light = &reflection.arguments[0];
/// let range = light.struct_type().and_then(|light| light.member_by_name("range"));
/// assert_eq!((light.index, range.map(|range| range.offset)), (3, Some(16)));
/// # Ok::<(), Error>(())
/// ```
#[doc(alias = "MTLArgument", alias = "MTLBinding")]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Argument {
    /// Its name in the source.
    pub name: String,
    /// The table that it is in.
    pub argument_type: ArgumentType,
    /// Its index there.
    pub index: usize,
    /// What its declaration allows.
    pub access: ArgumentAccess,
    /// Whether the function uses it. If not, it need not be bound.
    #[doc(alias = "isUsed")]
    pub is_active: bool,
    /// The indices that it takes, which is 1 unless it is an array.
    pub array_length: usize,
    /// For a buffer or threadgroup memory: what it points to.
    pub pointer: Option<PointerType>,
    /// For a texture: its type.
    pub texture: Option<TextureReferenceType>,
}

/// What a buffer or threadgroup argument points to.
#[doc(alias = "MTLPointerType")]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PointerType {
    /// The type of one element.
    #[doc(alias = "bufferDataType", alias = "bufferStructType")]
    pub element: Type,
    /// The size of one element in bytes.
    #[doc(alias = "bufferDataSize", alias = "threadgroupMemoryDataSize")]
    pub data_size: usize,
    /// What its offset must be a multiple of.
    #[doc(alias = "bufferAlignment", alias = "threadgroupMemoryAlignment")]
    pub alignment: usize,
}

/// The type of a texture argument or member.
#[doc(alias = "MTLTextureReferenceType")]
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextureReferenceType {
    /// The shape that the texture must have.
    pub texture_type: TextureType,
    /// The scalar that reading it yields.
    pub texture_data_type: DataType,
    /// What the type allows.
    pub access: ArgumentAccess,
    /// Whether it is one of the `depth` types.
    pub is_depth_texture: bool,
}

/// A type as it lies in memory.
#[doc(alias = "MTLType")]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Type {
    /// A scalar, vector or matrix; in an argument buffer also a pointer or a sampler.
    Plain(DataType),
    /// A struct.
    Struct(StructType),
    /// An array.
    Array(Box<ArrayType>),
    /// A texture in an argument buffer.
    Texture(TextureReferenceType),
}

/// The layout of a struct.
#[doc(alias = "MTLStructType")]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StructType {
    /// Its name in the source.
    pub name: String,
    /// Its members, with those of its bases first.
    pub members: Vec<StructMember>,
    /// Its size in bytes.
    pub size: usize,
}

/// One member of a struct.
#[doc(alias = "MTLStructMember")]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StructMember {
    /// Its name in the source.
    pub name: String,
    /// Its offset in bytes.
    pub offset: usize,
    /// Its type.
    pub ty: Type,
    /// Its `[[id(n)]]` in an argument buffer, counted from the start of its struct.
    pub argument_index: usize,
}

/// The layout of an array.
#[doc(alias = "MTLArrayType")]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ArrayType {
    /// The type of its elements.
    pub element: Type,
    /// How many it has.
    pub array_length: usize,
    /// The bytes from one to the next.
    pub stride: usize,
}

impl Argument {
    /// The arguments of a function. An array of textures or samplers is one.
    pub(crate) fn list(interface: &Interface) -> Vec<Self> {
        let mut arguments: Vec<Self> = Vec::new();
        for (id, resource) in interface.resources.iter().enumerate() {
            let is_active = is_active(interface, id);
            match (resource.parent, resource.element, arguments.last_mut()) {
                (Some(_), ..) => {}
                (None, Some((1.., _)), Some(array)) => array.is_active |= is_active,
                _ => arguments.push(Self::new(resource, is_active)),
            }
        }
        arguments
    }

    fn new(resource: &Resource, is_active: bool) -> Self {
        let (argument_type, pointee, texture) = match &resource.kind {
            ResourceKind::Buffer(pointee) => (ArgumentType::Buffer, Some(pointee), None),
            ResourceKind::Threadgroup(pointee) => {
                (ArgumentType::ThreadgroupMemory, Some(pointee), None)
            }
            ResourceKind::Texture(ty) => {
                (ArgumentType::Texture, None, Some(TextureReferenceType::new(ty)))
            }
            ResourceKind::Sampler => (ArgumentType::Sampler, None, None),
            _ => unreachable!("the pinned compiler has no other kind of resource"),
        };
        let access = match (pointee, texture) {
            (Some(Pointee { is_const: false, is_constant_space: false, .. }), _) => {
                ArgumentAccess::ReadWrite
            }
            (_, Some(texture)) => texture.access,
            _ => ArgumentAccess::ReadOnly,
        };
        Self {
            name: resource.name.strip_suffix("[0]").unwrap_or(&resource.name).to_owned(),
            argument_type,
            index: resource.index as usize,
            access,
            is_active,
            array_length: resource.element.map_or(1, |(_, length)| length as usize),
            pointer: pointee.map(|pointee| PointerType {
                element: Type::new(&pointee.ty),
                data_size: pointee.size as usize,
                alignment: pointee.align as usize,
            }),
            texture,
        }
    }

    /// The struct that a buffer or threadgroup argument points to, if it points to one.
    pub fn struct_type(&self) -> Option<&StructType> {
        self.pointer.as_ref()?.element.struct_type()
    }
}

/// Whether a resource is used, or is an argument buffer with a member that is.
fn is_active(interface: &Interface, id: usize) -> bool {
    let Resource { usage, kind, .. } = &interface.resources[id];
    let has_active_member = || {
        let mut members = interface.resources.iter().enumerate();
        members.any(|(member, it)| {
            it.parent.is_some_and(|(of, _)| of == id) && is_active(interface, member)
        })
    };
    usage.is_any() || (matches!(kind, ResourceKind::Buffer(_)) && has_active_member())
}

impl TextureReferenceType {
    fn new(ty: &tombac_msl::TextureType) -> Self {
        Self {
            texture_type: ty.kind.into(),
            texture_data_type: DataType::of(ty.scalar, 1),
            access: match ty.access {
                TextureAccess::Sample | TextureAccess::Read => ArgumentAccess::ReadOnly,
                TextureAccess::Write => ArgumentAccess::WriteOnly,
                TextureAccess::ReadWrite => ArgumentAccess::ReadWrite,
            },
            is_depth_texture: ty.is_depth,
        }
    }
}

impl Type {
    pub(crate) fn new(ty: &tombac_msl::DataType) -> Self {
        match ty {
            tombac_msl::DataType::Struct(info) => {
                let members = info.members.iter().map(|member| StructMember {
                    name: member.name.clone(),
                    offset: member.offset as usize,
                    ty: Self::new(&member.ty),
                    argument_index: member.argument_index as usize,
                });
                let (name, size) = (info.name.clone(), info.size as usize);
                Self::Struct(StructType { name, members: members.collect(), size })
            }
            tombac_msl::DataType::Array { element, length, stride } => {
                let (array_length, stride) = (*length as usize, *stride as usize);
                Self::Array(Box::new(ArrayType {
                    element: Self::new(element),
                    array_length,
                    stride,
                }))
            }
            tombac_msl::DataType::Texture(ty) => Self::Texture(TextureReferenceType::new(ty)),
            plain => Self::Plain(DataType::from_msl(plain)),
        }
    }

    /// Its kind, as Metal names it.
    pub fn data_type(&self) -> DataType {
        match self {
            Self::Plain(data_type) => *data_type,
            Self::Struct(_) => DataType::Struct,
            Self::Array(_) => DataType::Array,
            Self::Texture(_) => DataType::Texture,
        }
    }

    /// Its layout, if it is a struct.
    #[doc(alias = "elementStructType")]
    pub fn struct_type(&self) -> Option<&StructType> {
        if let Self::Struct(layout) = self { Some(layout) } else { None }
    }

    /// Its layout, if it is an array.
    #[doc(alias = "elementArrayType")]
    pub fn array_type(&self) -> Option<&ArrayType> {
        if let Self::Array(layout) = self { Some(layout) } else { None }
    }
}

impl StructType {
    /// The member with the given name.
    pub fn member_by_name(&self, name: &str) -> Option<&StructMember> {
        self.members.iter().find(|member| member.name == name)
    }
}
