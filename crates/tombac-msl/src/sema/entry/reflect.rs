//! Types as reflection shows them.

use std::sync::Arc;

use crate::interface::{DataType, MemberInfo, StructInfo};
use crate::ir::Scalar;
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::sema::decl::Reflected;
use crate::sema::syntax::find_attribute;
use crate::types::{ClassId, Field, Kind, Ty};

impl Sema {
    pub(super) fn data_type(&mut self, ty: Ty) -> Result<DataType> {
        Ok(match ty.kind {
            Kind::Scalar(scalar) | Kind::Atomic(scalar) => DataType::Scalar(scalar),
            Kind::SignedChar => DataType::Scalar(Scalar::I8),
            Kind::Enum(id) => DataType::Scalar(self.types.enumeration(id).scalar),
            Kind::MemberPointer { .. } => DataType::Scalar(Scalar::U64),
            Kind::Vector { scalar, lanes, .. } if ty.is_wide_vector() => DataType::Array {
                element: Arc::new(DataType::Scalar(scalar)),
                length: lanes.into(),
                stride: scalar.size(),
            },
            Kind::Vector { scalar, lanes, packed, .. } => {
                DataType::Vector { scalar, lanes, packed }
            }
            Kind::Matrix { scalar, columns, rows } => DataType::Matrix { scalar, columns, rows },
            Kind::Array { element, length, .. } => {
                let element = self.types.get(element);
                DataType::Array {
                    element: Arc::new(self.data_type(element)?),
                    length: length.unwrap_or(0),
                    stride: self.types.size(element),
                }
            }
            Kind::Class(class) => DataType::Struct(self.reflected(class)?.0),
            Kind::Pointer(_) | Kind::Reference { .. } => DataType::Pointer,
            Kind::Texture(texture) => DataType::Texture(texture),
            Kind::Sampler => DataType::Sampler,
            _ => DataType::Void,
        })
    }

    fn reflected(&mut self, class: ClassId) -> Result<Reflected> {
        if let Some(known) = &self.class(class).reflected {
            return Ok(known.clone());
        }
        let (mut members, mut ids) = (Vec::new(), 0);
        for (field, offset, id) in self.numbered_fields(class)? {
            let name = field.name.map_or_else(String::new, |name| name.to_string());
            members.push(MemberInfo {
                name,
                ty: self.data_type(field.ty)?,
                offset,
                argument_index: id,
            });
            ids = id.saturating_add(self.id_count(field.ty)?);
        }
        let (size, align) = self.types.size_and_align(Kind::Class(class).into());
        let reflected = (
            Arc::new(StructInfo {
                name: self.types.class(class).name.clone(),
                members,
                size,
                align,
            }),
            ids,
        );
        self.class_mut(class).reflected = Some(reflected.clone());
        Ok(reflected)
    }

    /// The data members of a class, those of its bases first, each with its offset and its id.
    pub(super) fn numbered_fields(&mut self, class: ClassId) -> Result<Vec<(Field, u32, u32)>> {
        let (mut numbered, mut next) = (Vec::new(), 0u32);
        for field in self.types.layout(class).iter().flat_map(|layout| &layout.fields) {
            let written = find_attribute(&field.attributes, "id");
            let id = written
                .map(|id| self.within(self.class(class).scope, |this| this.attribute_integer(id)))
                .transpose()?
                .unwrap_or(next);
            if let Some(attribute) = written.filter(|_| id < next) {
                return Err(Problem::error(
                    attribute.span,
                    format!(
                        "the ids of a struct's members must rise: this one must be at least {next}"
                    ),
                ));
            }
            match field.ty.class().filter(|_| field.is_base) {
                Some(base) => numbered.extend(self.numbered_fields(base)?.into_iter().map(
                    |(inner, offset, inner_id)| {
                        (inner, field.offset + offset, id.saturating_add(inner_id))
                    },
                )),
                None => numbered.push((field.clone(), field.offset, id)),
            }
            next = id.saturating_add(self.id_count(field.ty)?);
        }
        Ok(numbered)
    }

    /// How many ids a member of this type takes in an argument buffer.
    pub(super) fn id_count(&mut self, ty: Ty) -> Result<u32> {
        match ty.kind {
            Kind::Array { element, length, .. } => {
                Ok(self.id_count(self.types.get(element))?.saturating_mul(length.unwrap_or(0)))
            }
            Kind::Class(class) => Ok(self.reflected(class)?.1),
            _ => Ok(1),
        }
    }
}
