//! What a pipeline state says of its arguments. Metal has two views of each: the older
//! `MTLArgument` and the newer `MTLBinding`.

use tombac_foundation::prelude::*;

use super::types::*;

#[objc("@interface MTLComputePipelineReflection : NSObject")]
pub struct ComputePipelineReflection {
    raw: tombac::ComputePipelineReflection,
}

impl From<tombac::ComputePipelineReflection> for ComputePipelineReflection {
    fn from(raw: tombac::ComputePipelineReflection) -> Self {
        Self { raw }
    }
}

readonly_properties! { ComputePipelineReflection as it:
    "NSArray<MTLArgument *> *arguments" arguments: Vec<Argument> = arguments(&it.raw.arguments);
    "NSArray<id<MTLBinding>> *bindings" bindings: Vec<Id> = bindings(&it.raw.arguments);
}

#[objc("@interface MTLRenderPipelineReflection : NSObject")]
pub struct RenderPipelineReflection {
    raw: tombac::RenderPipelineReflection,
}

impl From<tombac::RenderPipelineReflection> for RenderPipelineReflection {
    fn from(raw: tombac::RenderPipelineReflection) -> Self {
        Self { raw }
    }
}

readonly_properties! { RenderPipelineReflection as it:
    "NSArray<MTLArgument *> *vertexArguments"
        vertex_arguments: Vec<Argument> = arguments(&it.raw.vertex_arguments);
    "NSArray<MTLArgument *> *fragmentArguments"
        fragment_arguments: Vec<Argument> = arguments(&it.raw.fragment_arguments);
    "NSArray<id<MTLBinding>> *vertexBindings"
        vertex_bindings: Vec<Id> = bindings(&it.raw.vertex_arguments);
    "NSArray<id<MTLBinding>> *fragmentBindings"
        fragment_bindings: Vec<Id> = bindings(&it.raw.fragment_arguments);
}

fn arguments(all: &[tombac::Argument]) -> Vec<Argument> {
    all.iter().map(|raw| Argument { raw: raw.clone() }).collect()
}

fn bindings(all: &[tombac::Argument]) -> Vec<Id> {
    let binding = |argument: &tombac::Argument| {
        let (raw, base) = (argument.clone(), Binding { raw: argument.clone() });
        match argument.argument_type {
            tombac::ArgumentType::Buffer => Ref::new(BufferBinding { raw }).with(base).id(),
            tombac::ArgumentType::Texture => Ref::new(TextureBinding { raw }).with(base).id(),
            tombac::ArgumentType::ThreadgroupMemory => {
                Ref::new(ThreadgroupBinding { raw }).with(base).id()
            }
            _ => Ref::new(base).id(),
        }
    };
    all.iter().map(binding).collect()
}

#[objc("@interface MTLArgument : NSObject")]
pub struct Argument {
    raw: tombac::Argument,
}

#[objc("@protocol MTLBinding <NSObject>")]
pub struct Binding {
    raw: tombac::Argument,
}

#[objc("@protocol MTLBufferBinding <MTLBinding>")]
pub struct BufferBinding {
    raw: tombac::Argument,
}

#[objc("@protocol MTLThreadgroupBinding <MTLBinding>")]
pub struct ThreadgroupBinding {
    raw: tombac::Argument,
}

#[objc("@protocol MTLTextureBinding <MTLBinding>")]
pub struct TextureBinding {
    raw: tombac::Argument,
}

readonly_properties! { Argument as it:
    "MTLArgumentType type" argument_type: MTLArgumentType = it.raw.argument_type.into();
    "BOOL active", "isActive" is_active: bool = it.raw.is_active;
}

readonly_properties! { Binding as it:
    "MTLBindingType type" binding_type: MTLBindingType = it.raw.argument_type.into();
    "BOOL used", "isUsed" is_used: bool = it.raw.is_active;
    "BOOL argument", "isArgument" is_argument: bool = true;
}

/// Defines the same properties for each of several classes.
macro_rules! shared_properties {
    ($($class:ident),* as $this:ident: $rows:tt) => {
        $(shared_properties!(@one $class $this $rows);)*
    };
    (@one $class:ident $this:ident { $($rows:tt)* }) => {
        readonly_properties! { $class as $this: $($rows)* }
    };
}

shared_properties! { Argument, Binding as it: {
    "NSString *name" name: String = it.raw.name.clone();
    "NSUInteger index" index: usize = it.raw.index;
    "MTLBindingAccess access" access: MTLBindingAccess = it.raw.access.into();
}}

shared_properties! { Argument, BufferBinding as it: {
    "NSUInteger bufferAlignment" buffer_alignment: usize = pointer(&it.raw, |to| to.alignment);
    "NSUInteger bufferDataSize" buffer_size: usize = pointer(&it.raw, |to| to.data_size);
    "MTLDataType bufferDataType"
        buffer_type: MTLDataType = pointer(&it.raw, |to| to.element.data_type().into());
    "MTLStructType *bufferStructType"
        struct_type: Option<Ref<StructType>> = pointer(&it.raw, |to| struct_type(&to.element));
    "MTLPointerType *bufferPointerType"
        pointer_type: Option<Ref<PointerType>> = pointer_type(&it.raw);
}}

shared_properties! { Argument, ThreadgroupBinding as it: {
    "NSUInteger threadgroupMemoryAlignment"
        memory_alignment: usize = pointer(&it.raw, |to| to.alignment);
    "NSUInteger threadgroupMemoryDataSize" memory_size: usize = pointer(&it.raw, |to| to.data_size);
}}

shared_properties! { Argument, TextureBinding as it: {
    "NSUInteger arrayLength" array_length: usize = it.raw.array_length;
    "MTLTextureType textureType"
        texture_type: MTLTextureType = texture(&it.raw, |to| to.texture_type.into());
    "MTLDataType textureDataType"
        texel_type: MTLDataType = texture(&it.raw, |to| to.texture_data_type.into());
    "BOOL isDepthTexture" is_depth_texture: bool = texture(&it.raw, |to| to.is_depth_texture);
}}

/// A fact about what an argument points to, or zero if it is no pointer.
fn pointer<T: Default>(of: &tombac::Argument, fact: impl FnOnce(&tombac::PointerType) -> T) -> T {
    of.pointer.as_ref().map(fact).unwrap_or_default()
}

/// A fact about a texture argument, or zero if it is no texture.
fn texture<T: Default>(
    of: &tombac::Argument,
    fact: impl FnOnce(&tombac::TextureReferenceType) -> T,
) -> T {
    of.texture.as_ref().map(fact).unwrap_or_default()
}

#[objc("@interface MTLType : NSObject")]
#[derive(Default)]
pub struct Type {
    #[objc("@property (readonly) MTLDataType dataType")]
    data_type: MTLDataType,
}

#[objc("@interface MTLStructType : MTLType")]
pub struct StructType {
    raw: tombac::StructType,
}

#[objc("@interface MTLStructMember : NSObject")]
pub struct StructMember {
    raw: tombac::StructMember,
}

#[objc("@interface MTLArrayType : MTLType")]
pub struct ArrayType {
    raw: tombac::ArrayType,
}

#[objc("@interface MTLPointerType : MTLType")]
pub struct PointerType {
    raw: tombac::PointerType,
    #[objc("@property (readonly) MTLBindingAccess access")]
    access: MTLBindingAccess,
}

#[objc("@interface MTLTextureReferenceType : MTLType")]
pub struct TextureReferenceType {
    raw: tombac::TextureReferenceType,
}

fn typed<T: Described>(state: T, data_type: tombac::DataType) -> Ref<T> {
    Ref::new(state).with(Type { data_type: data_type.into() })
}

fn struct_type(of: &tombac::Type) -> Option<Ref<StructType>> {
    Some(typed(StructType { raw: of.struct_type()?.clone() }, tombac::DataType::Struct))
}

fn array_type(of: &tombac::Type) -> Option<Ref<ArrayType>> {
    Some(typed(ArrayType { raw: of.array_type()?.clone() }, tombac::DataType::Array))
}

fn texture_reference_type(of: &tombac::Type) -> Option<Ref<TextureReferenceType>> {
    let tombac::Type::Texture(raw) = of else { return None };
    Some(typed(TextureReferenceType { raw: raw.to_owned() }, tombac::DataType::Texture))
}

fn pointer_type(of: &tombac::Argument) -> Option<Ref<PointerType>> {
    let pointer = PointerType { raw: of.pointer.clone()?, access: of.access.into() };
    Some(typed(pointer, tombac::DataType::Pointer))
}

/// Whether a type holds a pointer, a texture or a sampler.
fn has_resources(of: &tombac::Type) -> bool {
    use tombac::DataType::{Pointer, Sampler, Texture};
    match of {
        tombac::Type::Struct(it) => it.members.iter().any(|member| has_resources(&member.ty)),
        tombac::Type::Array(it) => has_resources(&it.element),
        _ => matches!(of.data_type(), Pointer | Sampler | Texture),
    }
}

#[objc]
impl StructType {
    #[objc("@property (readonly) NSArray<MTLStructMember *> *members")]
    fn members(&self) -> Vec<StructMember> {
        self.raw.members.iter().map(|raw| StructMember { raw: raw.clone() }).collect()
    }

    #[objc("- (MTLStructMember *)memberByName:(NSString *)name")]
    fn member_by_name(&self, name: String) -> Option<StructMember> {
        Some(StructMember { raw: self.raw.member_by_name(&name)?.clone() })
    }
}

readonly_properties! { StructMember as member:
    "NSString *name" name: String = member.raw.name.clone();
    "NSUInteger offset" offset: usize = member.raw.offset;
    "NSUInteger argumentIndex" argument_index: usize = member.raw.argument_index;
    "MTLDataType dataType" data_type: MTLDataType = member.raw.ty.data_type().into();
    "MTLStructType *structType" struct_type: Option<Ref<StructType>> = struct_type(&member.raw.ty);
    "MTLArrayType *arrayType" array_type: Option<Ref<ArrayType>> = array_type(&member.raw.ty);
    "MTLTextureReferenceType *textureReferenceType"
        texture: Option<Ref<TextureReferenceType>> = texture_reference_type(&member.raw.ty);
}

shared_properties! { ArrayType, PointerType as it: {
    "MTLDataType elementType" element_type: MTLDataType = it.raw.element.data_type().into();
    "MTLStructType *elementStructType"
        struct_type: Option<Ref<StructType>> = struct_type(&it.raw.element);
    "MTLArrayType *elementArrayType"
        array_type: Option<Ref<ArrayType>> = array_type(&it.raw.element);
}}

readonly_properties! { ArrayType as array:
    "NSUInteger arrayLength" array_length: usize = array.raw.array_length;
    "NSUInteger stride" stride: usize = array.raw.stride;
    "MTLTextureReferenceType *elementTextureReferenceType"
        texture: Option<Ref<TextureReferenceType>> = texture_reference_type(&array.raw.element);
}

readonly_properties! { PointerType as pointer:
    "NSUInteger alignment" alignment: usize = pointer.raw.alignment;
    "NSUInteger dataSize" data_size: usize = pointer.raw.data_size;
    "BOOL elementIsArgumentBuffer" is_argument_buffer: bool = has_resources(&pointer.raw.element);
}

readonly_properties! { TextureReferenceType as texture:
    "MTLTextureType textureType" texture_type: MTLTextureType = texture.raw.texture_type.into();
    "MTLDataType textureDataType" texel_type: MTLDataType = texture.raw.texture_data_type.into();
    "MTLBindingAccess access" access: MTLBindingAccess = texture.raw.access.into();
    "BOOL isDepthTexture" is_depth_texture: bool = texture.raw.is_depth_texture;
}
