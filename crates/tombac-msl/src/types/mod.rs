//! The types of MSL as the type checker sees them, and the table that interns them.

mod display;
mod layout;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use display::space_name;
pub(crate) use layout::{BitRange, ClassLayout, Field, LayoutBuilder, MAX_OBJECT_SIZE};

use crate::ast::{AddressSpace, Qualifiers};
use crate::id::ids;
use crate::ir::{FunctionId, Literal, Scalar, TextureType};
use crate::symbol::Symbol;

ids! {
    /// An interned [`Ty`].
    TyId,
    /// An interned list of [`Arg`]s.
    ArgsId,
    ClassId,
    EnumId,
    TemplateId,
}

/// A qualified type.
///
/// Each type has one spelling: `thread` is no address space at all (except on a pattern, where it
/// limits what matches), `constant` is never also `const`, and an array holds its elements'
/// qualifiers itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ty {
    pub kind: Kind,
    pub qualifiers: Qualifiers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Void,
    Nullptr,
    Scalar(Scalar),
    /// A `char` in all but its identity, which overloads and templates tell apart.
    SignedChar,
    /// With more than four lanes it is wide, and the IR sees it as an array.
    Vector {
        scalar: Scalar,
        lanes: u8,
        packed: bool,
        /// Whether its lanes are [`Self::SignedChar`]s.
        signed_char: bool,
    },
    Matrix {
        scalar: Scalar,
        columns: u8,
        rows: u8,
    },
    /// `is_std` marks `metal::array`, which copies and doesn't decay.
    Array {
        element: TyId,
        length: Option<u32>,
        is_std: bool,
    },
    Pointer(TyId),
    /// A pointer to a member of `class`. If that is a method, `object` qualifies its `*this`.
    MemberPointer {
        class: TyId,
        to: TyId,
        object: Qualifiers,
    },
    Reference {
        to: TyId,
        is_rvalue: bool,
    },
    Class(ClassId),
    Enum(EnumId),
    Function {
        result: TyId,
        parameters: ArgsId,
    },
    Texture(TextureType),
    Sampler,
    Atomic(Scalar),

    // Templates are analysed only once their arguments are known. These three make the patterns
    // that arguments are deduced from.
    Param(ParamId),
    Applied(TemplateId, ArgsId),
    /// Depends on a parameter in a way from which nothing can be deduced.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ParamId {
    pub template: TemplateId,
    pub index: u16,
    pub is_pack: bool,
}

/// A template argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Arg {
    Type(Ty),
    Value(Literal, TyId),
    Function(FunctionId),
    /// A function's name, until the parameter's type picks among its overloads.
    Overloads(u32),
    Template(TemplateId),
    Pack(ArgsId),

    /// In a pattern: a parameter that is not a type.
    Param(ParamId),
    /// In a pattern: `pattern...`, held as a list of one.
    Expansion(ArgsId),
    Unknown,
}

impl From<Kind> for Ty {
    fn from(kind: Kind) -> Self {
        Ty::new(kind)
    }
}

impl From<Scalar> for Ty {
    fn from(scalar: Scalar) -> Self {
        Ty::new(Kind::Scalar(scalar))
    }
}

impl Ty {
    pub const VOID: Ty = Ty::new(Kind::Void);
    pub const BOOL: Ty = Ty::new(Kind::Scalar(Scalar::Bool));
    pub const INT: Ty = Ty::new(Kind::Scalar(Scalar::I32));
    pub const UINT: Ty = Ty::new(Kind::Scalar(Scalar::U32));
    pub const FLOAT: Ty = Ty::new(Kind::Scalar(Scalar::F32));
    pub const UNKNOWN: Ty = Ty::new(Kind::Unknown);

    pub const fn new(kind: Kind) -> Self {
        Self { kind, qualifiers: Qualifiers { is_const: false, is_volatile: false, space: None } }
    }

    /// A scalar if `lanes` is one, else a vector.
    pub fn with_lanes(scalar: Scalar, lanes: u8) -> Self {
        if lanes == 1 {
            scalar.into()
        } else {
            Kind::Vector { scalar, lanes, packed: false, signed_char: false }.into()
        }
    }

    /// This type with `signed char` for `char`, if the lanes of `source` are that. A [`Scalar`] can't
    /// tell the two apart, so this restores what is lost when a type is rebuilt from one.
    pub fn spelt_as(mut self, source: Self) -> Self {
        if matches!(source.kind, Kind::SignedChar | Kind::Vector { signed_char: true, .. }) {
            match &mut self.kind {
                Kind::Scalar(Scalar::I8) => self.kind = Kind::SignedChar,
                Kind::Vector { scalar: Scalar::I8, signed_char, .. } => *signed_char = true,
                _ => {}
            }
        }
        self
    }

    pub fn unqualified(self) -> Self {
        Self::new(self.kind)
    }

    /// Adds qualifiers. References take none.
    pub fn qualified(mut self, added: Qualifiers) -> Self {
        if self.is_reference() || matches!(self.kind, Kind::Function { .. }) {
            return self;
        }
        let is_pattern = matches!(self.kind, Kind::Param(_) | Kind::Applied(..) | Kind::Unknown);
        let space = added
            .space
            .or(self.qualifiers.space)
            .filter(|&space| is_pattern || space != AddressSpace::Thread);
        let is_const =
            (self.qualifiers.is_const || added.is_const) && space != Some(AddressSpace::Constant);
        let is_volatile = self.qualifiers.is_volatile || added.is_volatile;
        self.qualifiers = Qualifiers { is_const, is_volatile, space };
        self
    }

    pub fn constant(self) -> Self {
        self.qualified(Qualifiers { is_const: true, ..Qualifiers::default() })
    }

    pub fn space(self) -> AddressSpace {
        self.qualifiers.space.unwrap_or(AddressSpace::Thread)
    }

    pub fn is_read_only(self) -> bool {
        self.qualifiers.is_const || self.space() == AddressSpace::Constant
    }

    /// Whether it is read-only if `other` is, and `volatile` if `other` is.
    pub fn is_as_qualified_as(self, other: Ty) -> bool {
        self.is_read_only() >= other.is_read_only()
            && self.qualifiers.is_volatile >= other.qualifiers.is_volatile
    }

    /// The scalar and lane count of a scalar or vector.
    pub fn lanes(self) -> Option<(Scalar, u8)> {
        match self.kind {
            Kind::Scalar(scalar) => Some((scalar, 1)),
            Kind::SignedChar => Some((Scalar::I8, 1)),
            Kind::Vector { scalar, lanes, .. } => Some((scalar, lanes)),
            _ => None,
        }
    }

    pub fn class(self) -> Option<ClassId> {
        if let Kind::Class(class) = self.kind { Some(class) } else { None }
    }

    pub fn is_void(self) -> bool {
        self.kind == Kind::Void
    }

    pub fn is_reference(self) -> bool {
        matches!(self.kind, Kind::Reference { .. })
    }

    pub fn is_pointer(self) -> bool {
        matches!(self.kind, Kind::Pointer(_))
    }

    pub fn is_member_pointer(self) -> bool {
        matches!(self.kind, Kind::MemberPointer { .. })
    }

    pub fn is_wide_vector(self) -> bool {
        matches!(self.kind, Kind::Vector { lanes: 5.., .. })
    }

    /// Whether it is an array declared with brackets.
    pub fn is_c_array(self) -> bool {
        matches!(self.kind, Kind::Array { is_std: false, .. })
    }
}

pub(crate) struct ClassType {
    /// With its namespaces and template arguments.
    pub name: String,
    pub short_name: Symbol,
    /// `None` while the class is incomplete.
    pub layout: Option<Arc<ClassLayout>>,
}

pub(crate) struct EnumType {
    pub name: String,
    pub short_name: Symbol,
    pub scalar: Scalar,
    /// What it promotes to; `None` for a scoped enum, which converts only by a cast.
    pub promoted: Option<Scalar>,
    /// Whether its underlying type is written out.
    pub is_fixed: bool,
}

/// Every type of a library.
#[derive(Default)]
pub(crate) struct Types {
    types: Vec<Ty>,
    type_ids: FxHashMap<Ty, TyId>,
    lists: Vec<Arc<[Arg]>>,
    list_ids: FxHashMap<Arc<[Arg]>, ArgsId>,
    pub classes: Vec<ClassType>,
    pub enums: Vec<EnumType>,
}

impl Types {
    pub fn intern(&mut self, ty: Ty) -> TyId {
        *self.type_ids.entry(ty).or_insert_with(|| {
            self.types.push(ty);
            TyId(self.types.len() as u32 - 1)
        })
    }

    pub fn get(&self, id: TyId) -> Ty {
        self.types[id.index()]
    }

    pub fn intern_list(&mut self, args: &[Arg]) -> ArgsId {
        if let Some(&id) = self.list_ids.get(args) {
            return id;
        }
        let (id, list) = (ArgsId(self.lists.len() as u32), Arc::<[Arg]>::from(args));
        self.lists.push(list.clone());
        self.list_ids.insert(list, id);
        id
    }

    pub fn list(&self, id: ArgsId) -> Arc<[Arg]> {
        self.lists[id.index()].clone()
    }

    /// The parameter types of a function type.
    pub fn parameter_list(&self, id: ArgsId) -> Vec<Ty> {
        self.list(id)
            .iter()
            .filter_map(|&arg| if let Arg::Type(ty) = arg { Some(ty) } else { None })
            .collect()
    }

    pub fn class(&self, id: ClassId) -> &ClassType {
        &self.classes[id.index()]
    }

    pub fn enumeration(&self, id: EnumId) -> &EnumType {
        &self.enums[id.index()]
    }

    pub fn pointer(&mut self, to: Ty) -> Ty {
        Kind::Pointer(self.intern(to)).into()
    }

    /// A reference to `to`, collapsing a reference to a reference.
    pub fn reference(&mut self, to: Ty, is_rvalue: bool) -> Ty {
        match to.kind {
            Kind::Reference { to, is_rvalue: inner } => {
                Kind::Reference { to, is_rvalue: is_rvalue && inner }.into()
            }
            _ => Kind::Reference { to: self.intern(to), is_rvalue }.into(),
        }
    }

    pub fn array(&mut self, element: Ty, length: Option<u32>, is_std: bool) -> Ty {
        let kind = Kind::Array { element: self.intern(element.unqualified()), length, is_std };
        Ty { kind, qualifiers: element.qualifiers }
    }

    pub fn function(&mut self, result: Ty, parameters: &[Ty]) -> Ty {
        let parameters: Vec<_> = parameters.iter().map(|&ty| Arg::Type(ty)).collect();
        Kind::Function { result: self.intern(result), parameters: self.intern_list(&parameters) }
            .into()
    }

    pub fn value(&mut self, value: Literal, ty: Ty) -> Arg {
        Arg::Value(value, self.intern(ty.unqualified()))
    }

    /// What a pointer or reference leads to.
    pub fn pointee(&self, ty: Ty) -> Option<Ty> {
        match ty.kind {
            Kind::Pointer(to) | Kind::Reference { to, .. } => Some(self.get(to)),
            _ => None,
        }
    }

    pub fn without_reference(&self, ty: Ty) -> Ty {
        if let Kind::Reference { to, .. } = ty.kind { self.get(to) } else { ty }
    }

    /// The qualified element type and the length of an array.
    pub fn elements(&self, ty: Ty) -> Option<(Ty, Option<u32>)> {
        let Kind::Array { element, length, .. } = ty.kind else { return None };
        Some((self.get(element).qualified(ty.qualifiers), length))
    }

    /// `ty` without any arrays around it.
    pub fn innermost(&self, ty: Ty) -> Ty {
        self.elements(ty).map_or(ty, |(element, _)| self.innermost(element))
    }

    /// The type of a value passed or copied: arrays and functions become pointers.
    pub fn decay(&mut self, ty: Ty) -> Ty {
        match self.elements(ty) {
            Some((element, _)) if ty.is_c_array() => self.pointer(element),
            _ if matches!(ty.kind, Kind::Function { .. }) => self.pointer(ty),
            _ => ty.unqualified(),
        }
    }

    /// The scalar of a scalar or an enum.
    pub fn scalar(&self, ty: Ty) -> Option<Scalar> {
        match ty.kind {
            Kind::Scalar(scalar) => Some(scalar),
            Kind::SignedChar => Some(Scalar::I8),
            Kind::Enum(id) => Some(self.enumeration(id).scalar),
            _ => None,
        }
    }

    /// Whether `test` holds for a template parameter in `arg`; `None` stands for an unknown part.
    pub fn mentions(&self, arg: Arg, test: &impl Fn(Option<ParamId>) -> bool) -> bool {
        let list = |id: ArgsId| self.lists[id.index()].iter().any(|&arg| self.mentions(arg, test));
        let inner = |id: TyId| self.mentions(Arg::Type(self.get(id)), test);
        match arg {
            Arg::Type(ty) => match ty.kind {
                Kind::Param(param) => test(Some(param)),
                Kind::Unknown => test(None),
                Kind::Applied(_, args) => list(args),
                Kind::Array { element: to, .. }
                | Kind::Pointer(to)
                | Kind::Reference { to, .. } => inner(to),
                Kind::MemberPointer { class, to, .. } => inner(class) || inner(to),
                Kind::Function { result, parameters } => inner(result) || list(parameters),
                _ => false,
            },
            Arg::Param(param) => test(Some(param)),
            Arg::Unknown => test(None),
            Arg::Pack(args) | Arg::Expansion(args) => list(args),
            Arg::Value(..) | Arg::Function(_) | Arg::Overloads(_) | Arg::Template(_) => false,
        }
    }

    pub fn is_dependent(&self, arg: Arg) -> bool {
        self.mentions(arg, &|_| true)
    }

    pub fn is_pattern(&self, ty: Ty) -> bool {
        self.is_dependent(Arg::Type(ty))
    }
}
