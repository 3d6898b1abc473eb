//! Where each `[[id(n)]]` of an argument buffer lies.

use std::sync::Arc;

use tombac_msl::{EntryPoint, Resource, ResourceKind, Scalar};

use crate::base::data_type::DataType;
use crate::base::error::{Error, Result, ensure};
use crate::pipeline::reflection::{ArgumentAccess, ArrayType, StructMember, StructType, Type};
use crate::resource::texture::TextureType;

/// The bytes of a pointer, texture or sampler.
const HANDLE_SIZE: usize = 8;

/// One member of an argument buffer that is described without a function.
#[doc(alias = "MTLArgumentDescriptor")]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ArgumentDescriptor {
    /// Its `[[id(n)]]`.
    pub index: usize,
    /// Its type, or that of its elements.
    pub data_type: DataType,
    /// How many elements it has, or 0 if it is no array.
    pub array_length: usize,
    /// What shaders may do with it. It doesn't change the layout.
    pub access: ArgumentAccess,
    /// For a texture: its shape. It doesn't change the layout.
    pub texture_type: TextureType,
    /// For a constant: an alignment of its offset above its type's, or 0. It doesn't raise the
    /// alignment of the encoder.
    pub constant_block_alignment: usize,
}

impl ArgumentDescriptor {
    /// The defaults, with an index and a type.
    pub fn new(index: usize, data_type: DataType) -> Self {
        Self { index, data_type, ..Self::default() }
    }
}

impl Default for ArgumentDescriptor {
    fn default() -> Self {
        Self {
            index: 0,
            data_type: DataType::None,
            array_length: 0,
            access: ArgumentAccess::ReadOnly,
            texture_type: TextureType::D2,
            constant_block_alignment: 0,
        }
    }
}

/// The struct that an encoder writes.
pub(super) struct Layout {
    ty: Type,
    pub size: usize,
    pub alignment: usize,
    /// The function that declares it, and its place among that function's resources.
    declared: Option<(Arc<EntryPoint>, usize)>,
}

/// What has one id.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub data_type: DataType,
    pub offset: usize,
}

impl Layout {
    pub fn of_argument(function: Arc<EntryPoint>, index: usize) -> Result<Self> {
        Self::of_resource(&function, |it| it.parent.is_none() && it.index as usize == index)
            .ok_or_else(|| {
                let name = &function.interface().name;
                Error::invalid(format!("`{name}` has no argument buffer at index {index}"))
            })
    }

    /// The layout of the struct that a pointer in this one points to.
    pub fn pointed_to(&self, pointer: Entry) -> Result<Self> {
        let nested = self.declared.as_ref().and_then(|(function, place)| {
            Self::of_resource(function, |it| it.parent == Some((*place, pointer.offset as u32)))
        });
        nested.ok_or_else(|| {
            Error::invalid("no function declares the member as a pointer to a struct")
        })
    }

    fn of_resource(
        function: &Arc<EntryPoint>,
        is_meant: impl Fn(&Resource) -> bool,
    ) -> Option<Self> {
        function.interface().resources.iter().enumerate().find_map(|(place, resource)| {
            let ResourceKind::Buffer(pointee) = &resource.kind else { return None };
            let ty = is_meant(resource)
                .then(|| Type::new(&pointee.ty))
                .filter(|ty| ty.struct_type().is_some())?;
            let (size, alignment) = (pointee.size as usize, pointee.align as usize);
            Some(Self { ty, size, alignment, declared: Some((Arc::clone(function), place)) })
        })
    }

    /// Lays members out as MSL does a struct of them.
    pub fn of_descriptors(descriptors: &[ArgumentDescriptor]) -> Result<Self> {
        ensure!(!descriptors.is_empty(), "an argument encoder needs at least one argument");
        let mut members = Vec::new();
        let (mut size, mut alignment, mut next_index) = (0usize, 1, 0);
        for descriptor in descriptors {
            let ArgumentDescriptor {
                index, data_type, array_length, constant_block_alignment, ..
            } = *descriptor;
            ensure!(
                index >= next_index,
                "index({index}) must be >= {next_index}: arguments go in order, and don't overlap"
            );
            ensure!(
                index.max(array_length).max(constant_block_alignment) < 1 << 24,
                "the index, array length and alignment of argument {index} must be < 2^24"
            );
            let (stride, natural) = size_and_alignment(data_type).ok_or_else(|| {
                Error::invalid(format!("argument {index} can't have the data type {data_type}"))
            })?;
            let (count, own) = (array_length.max(1), natural.max(constant_block_alignment));
            let offset = size.next_multiple_of(own);
            let array = ArrayType { element: Type::Plain(data_type), array_length: count, stride };
            members.push(StructMember {
                name: String::new(),
                offset,
                ty: Type::Array(Box::new(array)),
                argument_index: index,
            });
            // On Apple's GPUs a block's alignment moves its constant, but is not the whole's.
            (size, alignment, next_index) =
                (offset + count * stride, alignment.max(natural), index + count);
        }
        let size = size.next_multiple_of(alignment);
        Ok(Self {
            ty: Type::Struct(StructType { name: String::new(), members, size }),
            size,
            alignment,
            declared: None,
        })
    }

    pub fn entry(&self, id: usize) -> Result<Entry> {
        find(&self.ty, id, 0).ok_or_else(|| {
            Error::invalid(format!("the argument buffer has no member with id({id})"))
        })
    }
}

/// The entry with `id` in a value of `ty` at `offset`. Ids count from the start of the value.
fn find(ty: &Type, id: usize, offset: usize) -> Option<Entry> {
    match ty {
        Type::Struct(layout) => {
            let member = layout.members.iter().rfind(|member| member.argument_index <= id)?;
            find(&member.ty, id - member.argument_index, offset + member.offset)
        }
        Type::Array(array) => {
            let each = id_count(&array.element).max(1);
            let element = Some(id / each).filter(|&element| element < array.array_length)?;
            find(&array.element, id % each, offset + element * array.stride)
        }
        _ => (id == 0).then(|| Entry { data_type: ty.data_type(), offset }),
    }
}

fn id_count(ty: &Type) -> usize {
    match ty {
        Type::Struct(layout) => {
            layout.members.last().map_or(0, |last| last.argument_index + id_count(&last.ty))
        }
        Type::Array(array) => array.array_length * id_count(&array.element),
        _ => 1,
    }
}

fn size_and_alignment(data_type: DataType) -> Option<(usize, usize)> {
    if matches!(data_type, DataType::Pointer | DataType::Texture | DataType::Sampler) {
        return Some((HANDLE_SIZE, HANDLE_SIZE));
    }
    let mut matrices = [Scalar::F32, Scalar::F16].into_iter().flat_map(|scalar| {
        (2..=4).flat_map(move |columns| (2..=4).map(move |rows| (scalar, columns, rows)))
    });
    let (scalar, columns, rows) = match data_type.lanes() {
        Some((scalar, lanes)) => (scalar, 1, lanes),
        None => matrices.find(|&(scalar, columns, rows)| {
            DataType::matrix(scalar, columns, rows) == data_type
        })?,
    };
    let column = scalar.vector_size(rows) as usize;
    Some((usize::from(columns) * column, column))
}
