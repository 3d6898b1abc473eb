//! Buffers, threadgroup memory, textures and samplers as arguments, and their indices.

use super::parts::{Claim, Main, Part, Presence};
use crate::ast::AddressSpace;
use crate::interface::{Pointee, Resource, ResourceKind, Stage, Usage};
use crate::ir::{Op, ResourceId};
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::sema::attributes::{self, RESOURCE_ATTRIBUTES, name_of};
use crate::source::Span;
use crate::tree::{Expr, ExprKind, Stmt};
use crate::types::{ClassId, Kind, Ty};

/// How many entries each argument table has, in the order of [`RESOURCE_ATTRIBUTES`].
const TABLE_SIZES: [u32; 4] = [31, 31, 128, 16];
/// How many resources an entry point may have, with those of its argument buffers.
const MAX_RESOURCES: usize = 8192;

/// A place in an argument buffer.
#[derive(Clone)]
struct Slot {
    buffer: usize,
    offset: u32,
    id: u32,
    name: String,
    element: Option<(u32, u32)>,
    span: Span,
}

impl Main<'_> {
    /// Checks the indices that are written, and gives each other argument the first free one.
    pub(super) fn assign_indices(&mut self) -> Result<()> {
        let mut placed: Vec<(&Claim, u32)> = Vec::new();
        // Written indices go first, so that an automatic one never takes the place of one.
        let (written, automatic): (Vec<_>, Vec<_>) =
            self.claims.iter().partition(|claim| claim.index.is_some());
        for claim in written.into_iter().chain(automatic) {
            let (kind, size) = (RESOURCE_ATTRIBUTES[claim.table], TABLE_SIZES[claim.table]);
            let overlaps = |at: u32, &(other, start): &(&Claim, u32)| {
                other.table == claim.table && at < start + other.count && start < at + claim.count
            };
            let index = claim
                .index
                .or_else(|| (0..size).find(|&at| !placed.iter().any(|other| overlaps(at, other))));
            let Some(index) = index.filter(|index| index + claim.count <= size) else {
                return Err(Problem::error(
                    claim.span,
                    format!(
                        "'{}' does not fit in the {size} entries of the {kind} table",
                        claim.name
                    ),
                ));
            };
            // Two arguments may share an index if a function constant may remove either.
            if let Some((other, _)) = placed
                .iter()
                .find(|other| claim.is_certain && other.0.is_certain && overlaps(index, other))
            {
                let message = format!(
                    "'{}' and '{}' both have the {kind} index {}",
                    other.name,
                    claim.name,
                    index.max(other.index.unwrap_or(0))
                );
                return Err(Problem::error(claim.span, message)
                    .note(other.span, format!("'{}' is declared here", other.name)));
            }
            for (&resource, index) in claim.resources.iter().zip(index..) {
                self.interface.resources[resource].index = index;
            }
            placed.push((claim, index));
        }
        Ok(())
    }
}

impl Sema {
    /// An argument that is a resource, or an array of them.
    pub(super) fn resource(&mut self, main: &mut Main, mut part: Part) -> Result<()> {
        let ty = self.types.innermost(part.place.ty);
        let table = self.table_of(main, &part, ty)?;
        if let Some(wrong) = part.attributes.iter().find(|attribute| {
            attributes::is_interface_attribute(attribute)
                && name_of(attribute) != RESOURCE_ATTRIBUTES[table]
        }) {
            return Err(Problem::error(
                wrong.span,
                format!("[[{}]] does not fit the type '{}'", name_of(wrong), self.show(ty)),
            ));
        }
        let index =
            self.attribute_index(main, &mut part, RESOURCE_ATTRIBUTES[table], TABLE_SIZES[table])?;
        // Each element of an array is a resource of its own, and one that is absent is null.
        let elements = self.leaves(part.clone())?;
        let (count, mut resources) = (elements.len() as u32, Vec::new());
        for (element, position) in elements.into_iter().zip(0..) {
            let mut value = Expr::zero(ty, part.span);
            if part.presence != Presence::Absent {
                let id = main.interface.resources.len();
                let position = Some((position, count))
                    .filter(|_| matches!(part.place.ty.kind, Kind::Array { .. }));
                let slot = Slot {
                    buffer: id,
                    offset: 0,
                    id: 0,
                    name: element.name,
                    element: position,
                    span: part.span,
                };
                self.add_resource(main, ty, slot, &mut Vec::new())?;
                resources.push(id);
                value.kind = ExprKind::Op(Op::Resource(ResourceId(id as u32)), Vec::new());
            }
            main.statements.push(Stmt::Expr(element.place.init(value)));
        }
        // Indices are assigned once every argument has asked for its own.
        main.claims.push(Claim {
            table,
            index,
            count,
            resources,
            is_certain: part.presence == Presence::Certain,
            name: part.name,
            span: part.span,
        });
        Ok(())
    }

    fn leaves(&mut self, part: Part) -> Result<Vec<Part>> {
        if !matches!(part.place.ty.kind, Kind::Array { .. }) {
            return Ok(vec![part]);
        }
        let elements = self.parts_of(&part)?.into_iter().map(|element| self.leaves(element));
        Ok(elements.collect::<Result<Vec<_>>>()?.concat())
    }

    /// Which argument table a resource of type `ty` is in.
    fn table_of(&mut self, main: &Main, part: &Part, ty: Ty) -> Result<usize> {
        Ok(match (ty.kind, self.types.pointee(ty).map(Ty::space)) {
            (Kind::Texture(_), _) => 2,
            (Kind::Sampler, _) => 3,
            (_, Some(AddressSpace::Threadgroup)) if main.interface.stage == Stage::Kernel => 1,
            (_, Some(AddressSpace::Threadgroup)) => {
                return Err(Problem::unsupported(
                    part.span,
                    "threadgroup memory outside a kernel (tile memory)",
                ));
            }
            (_, Some(AddressSpace::Thread)) => {
                let message = format!(
                    "the buffer '{}' has no address space, as in pre-release Metal; write 'device' or 'constant'",
                    part.name
                );
                self.report(*Problem::leniency(part.span, message));
                0
            }
            _ => 0,
        })
    }

    /// Lists a resource and, if it is an argument buffer, those in it. One that is an argument
    /// itself has a `slot` that names it as its own buffer.
    fn add_resource(
        &mut self,
        main: &mut Main,
        ty: Ty,
        slot: Slot,
        path: &mut Vec<ClassId>,
    ) -> Result<()> {
        let id = main.interface.resources.len();
        if id >= MAX_RESOURCES {
            return Err(Problem::unsupported(
                slot.span,
                format_args!(
                    "more than {MAX_RESOURCES} resources in argument buffers (bindless access)"
                ),
            ));
        }
        let pointee = self.types.pointee(ty);
        let kind = match (ty.kind, pointee) {
            (Kind::Texture(texture), _) => ResourceKind::Texture(texture),
            (_, None) => ResourceKind::Sampler,
            (_, Some(to)) => {
                // A buffer's size and layout are reflected, so its type must be complete.
                if let Some(class) = self.types.innermost(to).class() {
                    self.instantiate_class(class, slot.span)?;
                }
                let (size, align) = self.types.size_and_align(to);
                let pointee = Pointee {
                    ty: self.data_type(to)?,
                    size,
                    align,
                    is_constant_space: to.space() == AddressSpace::Constant,
                    is_const: to.is_read_only(),
                    is_reference: ty.is_reference(),
                };
                if to.space() == AddressSpace::Threadgroup {
                    ResourceKind::Threadgroup(pointee)
                } else {
                    ResourceKind::Buffer(pointee)
                }
            }
        };
        let parent = (slot.buffer != id).then_some((slot.buffer, slot.offset));
        let Slot { name, element, span, .. } = slot;
        main.interface.resources.push(Resource {
            name: name.clone(),
            index: slot.id,
            kind,
            parent,
            element,
            usage: Usage::default(),
        });
        // The resources inside an argument buffer follow it in the list.
        pointee.map_or(Ok(()), |to| {
            self.add_members(
                main,
                to,
                Slot { buffer: id, offset: 0, id: 0, name, element: None, span },
                path,
            )
        })
    }

    /// Lists the resources in the `ty` that lies at `slot`. `path` holds the structs around it.
    fn add_members(
        &mut self,
        main: &mut Main,
        ty: Ty,
        slot: Slot,
        path: &mut Vec<ClassId>,
    ) -> Result<()> {
        match ty.kind {
            _ if !self.types.holds_resources(ty) => Ok(()),
            Kind::Array { element, length, .. } => {
                let (element, length) = (self.types.get(element), length.unwrap_or(0));
                let (stride, ids) = (self.types.size(element), self.id_count(element)?);
                (0..length).try_for_each(|index| {
                    let (offset, id) = (
                        slot.offset + index * stride,
                        slot.id.saturating_add(index.saturating_mul(ids)),
                    );
                    let name = format!("{}[{index}]", slot.name);
                    self.add_members(
                        main,
                        element,
                        Slot { offset, id, name, element: Some((index, length)), ..slot },
                        path,
                    )
                })
            }
            // A struct that leads back to itself would need true addresses.
            Kind::Class(class) if path.contains(&class) => Ok(()),
            Kind::Class(class) => {
                path.push(class);
                for (field, offset, id) in self.numbered_fields(class)? {
                    main.interface.has_raster_order |=
                        attributes::orders_fragments(&field.attributes);
                    attributes::refusal(&field.attributes).map_or(Ok(()), Err)?;
                    let name = field
                        .name
                        .map_or_else(|| slot.name.clone(), |name| format!("{}.{name}", slot.name));
                    let member = Slot {
                        offset: slot.offset + offset,
                        id: slot.id.saturating_add(id),
                        name,
                        span: field.span,
                        ..slot
                    };
                    self.add_members(main, field.ty, member, path)?;
                }
                path.pop();
                Ok(())
            }
            _ => self.add_resource(main, ty, slot, path),
        }
    }
}
