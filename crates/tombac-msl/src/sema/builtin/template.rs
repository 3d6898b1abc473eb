//! The built-in templates: vectors, matrices, arrays, atomics, textures and type traits.

use std::sync::Arc;

use BuiltinTemplate::*;

use crate::ast::{Attribute, Ident};
use crate::ir::{Literal, Scalar, TextureAccess, TextureKind, TextureType};
use crate::problem::{Problem, Result};
use crate::sema::native::BuiltinTemplate;
use crate::sema::scope::{Entity, ScopeId};
use crate::sema::syntax::only_argument;
use crate::sema::template::TemplateKind;
use crate::sema::{Sema, dependent};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::Expr;
use crate::types::{Arg, Kind, TemplateId, Ty};

/// In the order of the enum.
const NAMES: [(BuiltinTemplate, &str); 19] = [
    (Auto, "(auto)"),
    (CArray, "(array)"),
    (Application, "(application)"),
    (Vector, "__vector"),
    (PackedVector, "__packed_vector"),
    (Matrix, "__matrix"),
    (Array, "__array"),
    (Atomic, "__atomic"),
    (Texture, "__texture"),
    (ScalarOf, "__scalar_of"),
    (WithScalar, "__with_scalar"),
    (UnderlyingType, "__underlying_type"),
    (Lanes, "__lanes"),
    (IsEnum, "__is_enum"),
    (IsClass, "__is_class"),
    (IsUnion, "__is_union"),
    (IsConvertible, "__is_convertible"),
    (IsBaseOf, "__is_base_of"),
    (FastMath, "__fast_math"),
];

const TEXTURE_KINDS: [TextureKind; 10] = {
    use TextureKind::*;
    [D1, D1Array, D2, D2Array, D2Multisample, D2MultisampleArray, D3, Cube, CubeArray, Buffer]
};

const ACCESSES: [TextureAccess; 4] =
    [TextureAccess::Sample, TextureAccess::Read, TextureAccess::Write, TextureAccess::ReadWrite];

impl BuiltinTemplate {
    pub fn named(name: &str) -> Option<Self> {
        NAMES.iter().find(|(_, other)| *other == name).map(|&(template, _)| template)
    }

    /// They are the first templates of every library.
    pub fn id(self) -> TemplateId {
        TemplateId(self as u32)
    }
}

impl Sema {
    pub(in crate::sema) fn add_builtin_templates(&mut self) {
        for (template, name) in NAMES {
            let name = Ident { symbol: Symbol::new(name), span: Span::NONE };
            self.add_template(
                name,
                Arc::default(),
                ScopeId::default(),
                TemplateKind::Builtin(template),
            );
        }
    }

    pub(in crate::sema) fn apply_builtin(
        &mut self,
        template: BuiltinTemplate,
        arguments: &[Arg],
        at: Span,
    ) -> Result<Entity> {
        // In a template's signature, a type such as `vec<T, N>` is kept unapplied, for deduction to
        // match. A trait has no answer yet.
        if arguments.iter().any(|&arg| self.types.is_dependent(arg)) {
            return match template {
                Vector | PackedVector | Matrix | Array | Atomic | Texture => Ok(Entity::Type(
                    Kind::Applied(template.id(), self.types.intern_list(arguments)).into(),
                )),
                _ => Err(dependent(at)),
            };
        }
        let value = |literal: Literal| {
            Ok(Entity::value(Expr::literal(literal, at), literal.scalar.into(), None))
        };
        let is_union = |this: &mut Self, ty: Ty| {
            this.complete(ty, at).is_ok()
                && ty
                    .class()
                    .and_then(|class| this.types.layout(class))
                    .is_some_and(|layout| layout.is_union)
        };
        // The templates that make a type come first, then the traits, which give a value.
        let ty = match (template, arguments) {
            (Vector | PackedVector, &[Arg::Type(lane), Arg::Value(lanes, _)]) => {
                self.vector_of(lane, lanes.to_int(), template == PackedVector, at)?
            }
            (Matrix, &[Arg::Type(lane), Arg::Value(columns, _), Arg::Value(rows, _)]) => {
                match (lane.kind, columns.to_int(), rows.to_int()) {
                    (Kind::Scalar(scalar), columns @ 2..=4, rows @ 2..=4) if scalar.is_float() => {
                        Kind::Matrix { scalar, columns: columns as u8, rows: rows as u8 }.into()
                    }
                    _ => {
                        return Err(Problem::error(
                            at,
                            "a matrix has 2 to 4 columns and rows of a floating-point type",
                        ));
                    }
                }
            }
            (Array, &[Arg::Type(element), Arg::Value(length, _)]) => {
                self.array_of(element, Some(length.to_int()), true, at)?
            }
            (Atomic, &[Arg::Type(ty)]) => match ty.kind {
                Kind::Scalar(
                    scalar @ (Scalar::I32 | Scalar::U32 | Scalar::Bool | Scalar::F32 | Scalar::U64),
                ) => Kind::Atomic(scalar).into(),
                _ => {
                    return Err(Problem::error(
                        at,
                        format!("there is no atomic '{}'", self.show(ty)),
                    ));
                }
            },
            (
                Texture,
                &[
                    Arg::Value(kind, _),
                    Arg::Value(is_depth, _),
                    Arg::Type(lane),
                    Arg::Value(access, _),
                ],
            ) => self.texture_of(kind, is_depth.bits != 0, lane, access, at)?,
            (ScalarOf, &[Arg::Type(ty)]) => match ty.kind {
                Kind::Vector { scalar, .. } | Kind::Matrix { scalar, .. } => {
                    Ty::from(scalar).spelt_as(ty)
                }
                _ => ty.unqualified(),
            },
            (WithScalar, &[Arg::Type(shape), Arg::Type(lane)]) => {
                self.vector_of(lane, shape.lanes().map_or(1, |(_, lanes)| lanes).into(), false, at)?
            }
            (UnderlyingType, &[Arg::Type(Ty { kind: Kind::Enum(id), .. })]) => {
                self.types.enumeration(id).scalar.into()
            }
            (Lanes, &[Arg::Type(ty)]) => {
                return value(Literal::i32(ty.lanes().map_or(0, |(_, lanes)| lanes.into())));
            }
            (FastMath, _) => return value(Literal::bool(self.fast_math)),
            (IsEnum, &[Arg::Type(ty)]) => {
                return value(Literal::bool(matches!(ty.kind, Kind::Enum(_))));
            }
            (IsClass, &[Arg::Type(ty)]) => {
                return value(Literal::bool(ty.class().is_some() && !is_union(self, ty)));
            }
            (IsUnion, &[Arg::Type(ty)]) => return value(Literal::bool(is_union(self, ty))),
            (IsConvertible, &[Arg::Type(from), Arg::Type(to)]) => {
                let source = self.placeholder(from, at);
                let source =
                    if from.is_reference() { source } else { Expr::value(source.kind, from, at) };
                return value(Literal::bool(
                    from.is_void() && to.is_void() || self.converts(&source, to),
                ));
            }
            (IsBaseOf, &[Arg::Type(base), Arg::Type(derived)]) => {
                let classes = derived.class().zip(base.class());
                classes.map_or(Ok(()), |(derived, _)| self.instantiate_class(derived, at))?;
                return value(Literal::bool(classes.is_some_and(|(derived, base)| {
                    self.types.base_offset(derived, base).is_some()
                })));
            }
            _ => {
                return Err(Problem::error(
                    at,
                    format!(
                        "<{}> are not arguments that this template takes",
                        self.types.show_list(arguments)
                    ),
                ));
            }
        };
        Ok(Entity::Type(ty))
    }

    /// The vector of `lane` that one of clang's attributes asks for.
    pub(in crate::sema) fn attributed_vector(
        &mut self,
        lane: Ty,
        attribute: &Attribute,
    ) -> Result<Ty> {
        let name = attribute.name.symbol.as_str();
        let lanes = match self.value_argument(only_argument(attribute)?)? {
            Arg::Value(bytes, ty) if name == "vector_size" && !self.types.is_pattern(lane) => {
                Arg::Value(
                    Literal::from_int(
                        bytes.scalar,
                        bytes.to_int() / i128::from(self.types.size(lane).max(1)),
                    ),
                    ty,
                )
            }
            _ if name == "vector_size" => Arg::Unknown,
            lanes => lanes,
        };
        let template = if name == "packed_vector_type" { PackedVector } else { Vector };
        match self.apply_builtin(
            template,
            &[Arg::Type(lane.unqualified()), lanes],
            attribute.span,
        )? {
            Entity::Type(ty) => Ok(ty.qualified(lane.qualifiers)),
            _ => Err(dependent(attribute.span)),
        }
    }

    fn vector_of(&self, lane: Ty, lanes: i128, packed: bool, at: Span) -> Result<Ty> {
        match (lane.lanes(), lanes) {
            (Some((_, 1)), 1) => Ok(lane.unqualified()),
            (Some((scalar, 1)), 2..=4 | 8 | 16 | 32 | 64) => {
                let signed_char = lane.kind == Kind::SignedChar;
                Ok(Kind::Vector { scalar, lanes: lanes as u8, packed, signed_char }.into())
            }
            _ => Err(Problem::error(
                at,
                format!("there is no vector of {lanes} '{}'", self.show(lane)),
            )),
        }
    }

    fn texture_of(
        &self,
        kind: Literal,
        is_depth: bool,
        lane: Ty,
        access: Literal,
        at: Span,
    ) -> Result<Ty> {
        use Scalar::*;
        let scalar = match lane.kind {
            Kind::Scalar(U64) => {
                return Err(Problem::unsupported(at, "textures of 64-bit integers"));
            }
            Kind::Scalar(scalar @ (F32 | F16)) => scalar,
            Kind::Scalar(scalar @ (I32 | U32 | I16 | U16)) if !is_depth => scalar,
            _ => {
                return Err(Problem::error(
                    at,
                    format!("a texture can't hold '{}'", self.show(lane)),
                ));
            }
        };
        let parts = TEXTURE_KINDS.get(kind.bits as usize).zip(ACCESSES.get(access.bits as usize));
        let (&kind, &access) =
            parts.ok_or_else(|| Problem::error(at, "this is no kind of access to a texture"))?;
        Ok(Kind::Texture(TextureType { kind, is_depth, scalar, access }).into())
    }

    /// The built-in template that makes `ty`, and its arguments.
    pub(in crate::sema) fn builtin_arguments(
        &mut self,
        ty: Ty,
    ) -> Option<(BuiltinTemplate, Vec<Arg>)> {
        let element = self.types.elements(ty.unqualified());
        let mut number = |value: u32| self.types.value(Literal::i32(value as i32), Ty::INT);
        let lane = |scalar: Scalar| Arg::Type(Ty::from(scalar).spelt_as(ty));
        Some(match ty.kind {
            Kind::Vector { scalar, lanes, packed, .. } => (
                if packed { PackedVector } else { Vector },
                vec![lane(scalar), number(lanes.into())],
            ),
            Kind::Matrix { scalar, columns, rows } => {
                (Matrix, vec![lane(scalar), number(columns.into()), number(rows.into())])
            }
            Kind::Array { length, is_std, .. } => {
                (if is_std { Array } else { CArray }, vec![Arg::Type(element?.0), number(length?)])
            }
            Kind::Atomic(scalar) => (Atomic, vec![lane(scalar)]),
            Kind::Texture(texture) => {
                let (kind, is_depth) =
                    (number(texture.kind as u32), number(texture.is_depth.into()));
                // Deduced, the access takes the type of whatever parameter it is for.
                let access = self.types.value(Literal::i32(texture.access as i32), Ty::UNKNOWN);
                (Texture, vec![kind, is_depth, lane(texture.scalar), access])
            }
            _ => return None,
        })
    }

    /// `element[length]`, where one of them depends on a template parameter.
    pub(in crate::sema) fn array_pattern(&mut self, element: Ty, length: Arg) -> Ty {
        let arguments = self.types.intern_list(&[Arg::Type(element.unqualified()), length]);
        Ty { kind: Kind::Applied(CArray.id(), arguments), qualifiers: element.qualifiers }
    }

    /// As a parameter, the pattern of an array is that of a pointer.
    pub(in crate::sema) fn decay_pattern(&mut self, ty: Ty) -> Ty {
        match ty.kind {
            Kind::Applied(template, arguments)
                if template == CArray.id()
                    && let Arg::Type(element) = self.types.list(arguments)[0] =>
            {
                self.types.pointer(element.qualified(ty.qualifiers))
            }
            _ => ty,
        }
    }
}
