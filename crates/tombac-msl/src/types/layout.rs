//! Sizes, alignments and offsets by MSL's rules, and the IR type of each MSL type.

use std::sync::Arc;

use super::{ClassId, Kind, Ty, Types};
use crate::ast;
use crate::ir::{self, HANDLE_SIZE, Scalar};
use crate::source::Span;
use crate::symbol::Symbol;

/// The largest array or class, in bytes.
pub(crate) const MAX_OBJECT_SIZE: u64 = 1 << 30;

/// How many of the empty classes in a class are remembered, to keep two of one type apart. Only
/// those near its start can meet another.
const MAX_EMPTIES: usize = 256;

#[derive(Clone)]
pub(crate) struct ClassLayout {
    pub size: u32,
    pub align: u32,
    /// Where a derived class puts its first member: the size, less any tail padding it may reuse.
    pub data_size: u32,
    /// Bases first.
    pub fields: Vec<Field>,
    /// Every base class, direct or not, the nearest first.
    pub bases: Vec<Base>,
    /// The empty classes that lie in it, itself included, with their offsets.
    empties: Vec<(ClassId, u32)>,
    pub is_union: bool,
    /// Whether the fields are the members of `ir`, one for one.
    pub is_plain: bool,
    /// Whether a pointer, a texture or a sampler lies anywhere in it.
    pub holds_resources: bool,
    pub ir: ir::Type,
}

/// A direct or indirect base class.
#[derive(Clone, Copy)]
pub(crate) struct Base {
    pub class: ClassId,
    /// Of its first subobject.
    pub offset: u32,
    /// How many classes up it lies.
    pub depth: u16,
    /// How many paths lead to it. Each has a subobject of its own.
    pub paths: u32,
}

/// A base class or a data member.
#[derive(Clone)]
pub(crate) struct Field {
    /// `None` for a base, and for an anonymous struct or union.
    pub name: Option<Symbol>,
    pub ty: Ty,
    pub offset: u32,
    pub bits: Option<BitRange>,
    pub is_base: bool,
    pub default: Option<ast::Initializer>,
    pub attributes: Arc<[ast::Attribute]>,
    pub span: Span,
}

impl Field {
    pub fn new(name: Option<Symbol>, ty: Ty, span: Span) -> Self {
        Self {
            name,
            ty,
            offset: 0,
            bits: None,
            is_base: false,
            default: None,
            attributes: Arc::default(),
            span,
        }
    }
}

/// The bits that a bit-field takes in the value of its type that lies at its offset.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BitRange {
    pub shift: u8,
    pub width: u8,
}

impl Types {
    pub fn layout(&self, class: ClassId) -> Option<Arc<ClassLayout>> {
        self.class(class).layout.clone()
    }

    /// Names a class that had no name.
    pub fn rename_class(&mut self, class: ClassId, name: String, short_name: Symbol) {
        let class = &mut self.classes[class.index()];
        (class.name, class.short_name) = (name, short_name);
        if let Some(layout) = class.layout.as_mut().map(Arc::make_mut)
            && let ir::Type::Struct(old) = &layout.ir
        {
            let copy = |member: &ir::Member| ir::Member { ty: member.ty.clone(), ..*member };
            layout.ir = record(short_name, old.members.iter().map(copy).collect(), old.size);
        }
    }

    /// Aligns a class further, and leaves its size as it is.
    pub fn realign_class(&mut self, class: ClassId, align: u32) {
        if let Some(layout) = self.classes[class.index()].layout.as_mut().map(Arc::make_mut) {
            layout.align = align;
        }
    }

    /// The size and alignment of a complete type; a reference takes the room of a pointer.
    pub fn size_and_align(&self, ty: Ty) -> (u32, u32) {
        let square = |size| (size, size);
        match ty.kind {
            Kind::Scalar(scalar) | Kind::Atomic(scalar) => square(scalar.size()),
            Kind::SignedChar => square(1),
            Kind::MemberPointer { .. } => square(Scalar::U64.size()),
            Kind::Enum(id) => square(self.enumeration(id).scalar.size()),
            Kind::Vector { scalar, lanes, packed: true, .. } => {
                (scalar.size() * u32::from(lanes), scalar.size())
            }
            Kind::Vector { scalar, lanes, packed: false, .. } => square(scalar.vector_size(lanes)),
            Kind::Matrix { scalar, columns, rows } => {
                (scalar.vector_size(rows) * u32::from(columns), scalar.vector_size(rows))
            }
            Kind::Array { element, length, .. } => {
                let (size, align) = self.size_and_align(self.get(element));
                (size.saturating_mul(length.unwrap_or(0)), align)
            }
            Kind::Class(class) => self
                .class(class)
                .layout
                .as_ref()
                .map_or((1, 1), |layout| (layout.size, layout.align)),
            Kind::Pointer(_)
            | Kind::Reference { .. }
            | Kind::Nullptr
            | Kind::Texture(_)
            | Kind::Sampler => square(HANDLE_SIZE),
            Kind::Void
            | Kind::Function { .. }
            | Kind::Param(_)
            | Kind::Applied(..)
            | Kind::Unknown => square(1),
        }
    }

    pub fn size(&self, ty: Ty) -> u32 {
        self.size_and_align(ty).0
    }

    pub fn align(&self, ty: Ty) -> u32 {
        self.size_and_align(ty).1
    }

    /// The IR's type for a complete type. What has no values is an empty struct.
    pub fn ir(&self, ty: Ty) -> ir::Type {
        match ty.kind {
            Kind::Scalar(scalar) | Kind::Atomic(scalar) => ir::Type::Scalar(scalar),
            Kind::SignedChar => ir::Type::Scalar(Scalar::I8),
            Kind::Enum(id) => ir::Type::Scalar(self.enumeration(id).scalar),
            Kind::MemberPointer { .. } => ir::Type::Scalar(Scalar::U64),
            Kind::Vector { scalar, lanes, .. } if ty.is_wide_vector() => {
                ir::Type::array(ir::Type::Scalar(scalar), lanes.into(), scalar.size())
            }
            Kind::Vector { scalar, lanes, .. } => ir::Type::Vector(scalar, lanes),
            Kind::Matrix { scalar, columns, rows } => ir::Type::Matrix { scalar, columns, rows },
            Kind::Array { element, length: Some(length @ 1..), .. } => {
                let element = self.get(element);
                ir::Type::array(self.ir(element), length, self.size(element))
            }
            Kind::Class(class) if let Some(layout) = &self.class(class).layout => layout.ir.clone(),
            Kind::Pointer(_) | Kind::Reference { .. } | Kind::Nullptr => ir::Type::Pointer,
            Kind::Texture(texture) => ir::Type::Texture(texture),
            Kind::Sampler => ir::Type::Sampler,
            _ => record(Symbol::new("Empty"), Vec::new(), 0),
        }
    }

    pub fn holds_resources(&self, ty: Ty) -> bool {
        match self.innermost(ty).kind {
            Kind::Class(class) => {
                self.class(class).layout.as_ref().is_some_and(|layout| layout.holds_resources)
            }
            kind => matches!(
                kind,
                Kind::Pointer(_) | Kind::Reference { .. } | Kind::Texture(_) | Kind::Sampler
            ),
        }
    }

    /// How `derived` holds `base`, if that is one of its bases.
    pub fn base(&self, derived: ClassId, base: ClassId) -> Option<Base> {
        self.class(derived).layout.as_ref()?.bases.iter().find(|it| it.class == base).copied()
    }

    /// The offset of `base` in `derived`, which may be that very class.
    pub fn base_offset(&self, derived: ClassId, base: ClassId) -> Option<u32> {
        if derived == base { Some(0) } else { Some(self.base(derived, base)?.offset) }
    }

    /// The empty classes in a `ty` that lies at `offset`. Of an array, those in its first element.
    fn empties(&self, ty: Ty, offset: u32) -> impl Iterator<Item = (ClassId, u32)> {
        let layout = self.innermost(ty).class().and_then(|class| self.class(class).layout.as_ref());
        layout
            .into_iter()
            .flat_map(|it| &it.empties)
            .map(move |&(class, at)| (class, offset.saturating_add(at)))
    }
}

fn record(name: Symbol, members: Vec<ir::Member>, size: u32) -> ir::Type {
    ir::Type::Struct(Arc::new(ir::StructType { name, members, size }))
}

/// Places the fields of one class in turn, as the Itanium C++ ABI does.
pub(crate) struct LayoutBuilder {
    fields: Vec<Field>,
    end_bit: u64,
    /// The end of the last empty base, which later members may overlap.
    empty_end: u32,
    empties: Vec<(ClassId, u32)>,
    align: u32,
    is_union: bool,
    is_packed: bool,
    max_align: u32,
    has_bit_fields: bool,
}

impl LayoutBuilder {
    pub fn new(is_union: bool, is_packed: bool, align: u32) -> Self {
        Self {
            fields: Vec::new(),
            end_bit: 0,
            empty_end: 0,
            empties: Vec::new(),
            align,
            is_union,
            is_packed,
            max_align: u32::MAX,
            has_bit_fields: false,
        }
    }

    /// Aligns no field to more than `limit`, even one that asks for it.
    pub fn limited(self, limit: Option<u32>) -> Self {
        Self { max_align: limit.unwrap_or(u32::MAX), ..self }
    }

    /// Whether a bit-field would lie across two units of its type, as it does in a packed class.
    pub fn would_straddle(&self, types: &Types, field: &Field, width: u8) -> bool {
        let unit = u64::from(types.size(field.ty)) * 8;
        let is_packed = self.packs(field) || self.max_align != u32::MAX;
        is_packed && !self.is_union && self.end_bit % unit + u64::from(width) > unit
    }

    /// Whether `field` or its class has the attribute `packed`, which doesn't reach a base.
    fn packs(&self, field: &Field) -> bool {
        self.is_packed && !field.is_base
            || field.attributes.iter().any(|attribute| attribute.name.symbol.as_str() == "packed")
    }

    pub fn size(&self) -> u64 {
        self.end_bit.div_ceil(8)
    }

    /// Gives `field` its offset. A bit-field has a `width`; an unnamed one only makes room.
    pub fn place(
        &mut self,
        types: &Types,
        mut field: Field,
        min_align: u32,
        width: Option<u8>,
    ) -> Field {
        let (mut size, natural) = types.size_and_align(field.ty);
        let align = if self.packs(&field) { 1 } else { natural }.max(min_align).min(self.max_align);
        let start = if self.is_union { 0 } else { self.end_bit };
        if let Some(layout) =
            field.ty.class().filter(|_| field.is_base).and_then(|base| types.layout(base))
        {
            size = layout.data_size;
        }
        let end = if let Some(width) = width {
            let unit = u64::from(size) * 8;
            let fits = width != 0 && start % unit + u64::from(width) <= unit;
            let start = if fits { start } else { start.next_multiple_of(unit) };
            field.offset = (start / unit * u64::from(size)) as u32;
            field.bits = Some(BitRange { shift: (start % unit) as u8, width });
            self.has_bit_fields = true;
            start + u64::from(width)
        } else {
            // Two objects of one type never share an address, even if they are empty.
            let is_empty = field.is_base && size == 0;
            let is_free = |&offset: &u64| {
                self.is_union
                    || !types.empties(field.ty, offset as u32).any(|it| self.empties.contains(&it))
            };
            let first = start.div_ceil(8).next_multiple_of(align.into());
            let mut offsets =
                is_empty.then_some(0).into_iter().chain((first..).step_by(align as usize));
            let offset = offsets.find(is_free).unwrap_or(first);
            field.offset = offset as u32;
            let room = MAX_EMPTIES - self.empties.len();
            self.empties.extend(types.empties(field.ty, field.offset).take(room));
            if is_empty {
                self.empty_end = self.empty_end.max(field.offset + types.size(field.ty));
                start
            } else {
                (offset + u64::from(size)) * 8
            }
        };
        self.end_bit = self.end_bit.max(end);
        if width.is_none() || field.name.is_some() {
            self.align = self.align.max(align);
            self.fields.push(field.clone());
        }
        field
    }

    fn bases(&self, types: &Types) -> Vec<Base> {
        let mut bases = Vec::<Base>::new();
        for field in self.fields.iter().filter(|field| field.is_base) {
            let Some(class) = field.ty.class() else { continue };
            let further = types.class(class).layout.iter().flat_map(|layout| &layout.bases);
            for base in [&Base { class, offset: 0, depth: 0, paths: 1 }].into_iter().chain(further)
            {
                match bases.iter_mut().find(|known| known.class == base.class) {
                    Some(known) => known.paths = known.paths.saturating_add(base.paths),
                    None => bases.push(Base {
                        offset: field.offset + base.offset,
                        depth: base.depth.saturating_add(1),
                        ..*base
                    }),
                }
            }
        }
        bases.sort_by_key(|base| base.depth);
        bases
    }

    pub fn finish(mut self, types: &Types, class: ClassId, is_pod: bool) -> ClassLayout {
        let (name, is_empty) = (types.class(class).short_name, self.size() == 0);
        let used = if is_empty { 0 } else { self.empty_end.max(self.size() as u32) };
        // Even an empty class takes a byte.
        let size = used.max(self.empty_end).max(1).next_multiple_of(self.align);
        self.empties.extend(is_empty.then_some((class, 0)));
        // The IR has no unions or bit-fields, so it sees such a class as an array of words.
        let is_opaque = self.is_union || self.has_bit_fields;
        let mut members = Vec::new();
        if is_opaque {
            let word = [Scalar::U8, Scalar::U16, Scalar::U32][self.align.min(4).ilog2() as usize];
            let ty = ir::Type::array(ir::Type::Scalar(word), size / word.size(), word.size());
            members.push(ir::Member { name: Symbol::new("bits"), ty, offset: 0 });
        }
        // Otherwise it sees each member that has a size, and a base's members in the base's place.
        for field in self.fields.iter().filter(|field| !is_opaque && types.size(field.ty) > 0) {
            match types.ir(field.ty) {
                ir::Type::Struct(base) if field.is_base => {
                    members.extend(base.members.iter().map(|member| ir::Member {
                        name: member.name,
                        ty: member.ty.clone(),
                        offset: field.offset + member.offset,
                    }))
                }
                ty => {
                    let name = field.name.unwrap_or_else(|| Symbol::new("unnamed"));
                    members.push(ir::Member { name, ty, offset: field.offset });
                }
            }
        }
        ClassLayout {
            size,
            align: self.align,
            // A derived class may use the tail padding, unless this one is plain data.
            data_size: if is_pod && used > 0 { size } else { used },
            bases: self.bases(types),
            empties: self.empties,
            is_union: self.is_union,
            is_plain: !is_opaque
                && members.len() == self.fields.len()
                && self.fields.iter().all(|field| !field.is_base),
            holds_resources: self.fields.iter().any(|field| types.holds_resources(field.ty)),
            fields: self.fields,
            ir: record(name, members, size),
        }
    }
}
