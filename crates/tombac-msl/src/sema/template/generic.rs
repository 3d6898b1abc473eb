//! The standard library's generic functions.
//!
//! Apple declares `round` once for each scalar and vector type. Our headers declare it once, with
//! `[[generic(floats)]]`, and a call picks the type that overload resolution would have picked.

use crate::ast::{self, ExprKind};
use crate::ir::{FunctionId, Scalar};
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::sema::promotion::{common_scalar, promote};
use crate::sema::syntax::find_attribute;
use crate::source::Span;
use crate::tree::Expr;
use crate::types::{Arg, Kind, Ty};

/// The types that the first template parameter ranges over.
#[derive(Clone, Copy)]
pub(in crate::sema) struct Generic {
    /// A bit for each [`Scalar`].
    scalars: u16,
    takes_scalars: bool,
    takes_vectors: bool,
}

impl Generic {
    pub fn from_attributes(function: &ast::Function) -> Option<Self> {
        let attribute = find_attribute(&function.attributes, "generic")
            .filter(|attribute| attribute.span.is_builtin())?;
        let mut generic = Generic { scalars: 0, takes_scalars: true, takes_vectors: true };
        for argument in &attribute.arguments {
            let ExprKind::Name(name) = &argument.kind else { continue };
            let word = name.last.ident.symbol.as_str();
            generic.takes_vectors &= word != "scalar";
            generic.takes_scalars &= word != "vector";
            let is_named = |scalar: &Scalar| match word {
                "floats" => scalar.is_float(),
                "integers" => scalar.is_integer(),
                "signed_integers" => scalar.is_signed(),
                "unsigned_integers" => scalar.is_integer() && !scalar.is_signed(),
                _ => WORDS[*scalar as usize] == word,
            };
            Scalar::ALL
                .into_iter()
                .filter(is_named)
                .for_each(|scalar| generic.scalars |= 1 << scalar as u16);
        }
        Some(generic)
    }

    fn allows(self, scalar: Scalar) -> bool {
        self.scalars & 1 << scalar as u16 != 0
    }
}

const WORDS: [&str; 12] =
    ["bool", "i8", "u8", "i16", "u16", "i32", "u32", "i64", "u64", "f16", "bf16", "f32"];

impl Sema {
    pub(in crate::sema) fn generic_of(&self, function: FunctionId) -> Option<Generic> {
        self.function_template_of(self.function(function).instance?.0)?.generic
    }

    /// For a call of a generic function with scalars: the types that Apple's overloads are for, and
    /// those of the arguments that choose among them.
    pub(in crate::sema) fn scalar_overloads(
        &mut self,
        function: FunctionId,
        arguments: &[Expr],
    ) -> Option<(Vec<Scalar>, Vec<Scalar>)> {
        let generic = self.generic_of(function)?;
        let pattern = self.function_pattern(self.function(function).instance?.0).ok()?;
        let mut given = Vec::new();
        for (&parameter, argument) in pattern.iter().zip(arguments) {
            let Arg::Type(parameter) = parameter else { continue };
            if matches!(self.types.without_reference(parameter).kind, Kind::Param(it) if it.index == 0)
            {
                // A vector or a reference leaves only one overload.
                given.push(
                    self.arithmetic_scalar(argument.ty).filter(|_| !parameter.is_reference())?,
                );
            }
        }
        let overloads = Scalar::ALL.into_iter().filter(|&scalar| generic.allows(scalar));
        (!given.is_empty()).then(|| (overloads.collect(), given))
    }

    /// The type that a call of a generic function is for.
    pub(super) fn generic_type(
        &mut self,
        generic: Generic,
        pattern: &[Arg],
        arguments: &[Expr],
        at: Span,
    ) -> Result<Ty> {
        let (mut vector, mut common, mut referred) = (None, None::<Scalar>, None);
        for (&parameter, argument) in pattern[..pattern.len() - 1].iter().zip(arguments) {
            let Arg::Type(parameter) = parameter else { continue };
            if !matches!(self.types.without_reference(parameter).kind, Kind::Param(param) if param.index == 0)
            {
                continue;
            }
            let ty = self.arithmetic_type(argument).unwrap_or(argument.ty);
            match (ty.kind, self.types.scalar(ty)) {
                _ if parameter.is_reference()
                    && !self.types.without_reference(parameter).is_read_only() =>
                {
                    referred = ty.lanes()
                }
                (Kind::Vector { scalar, lanes, .. }, _) => {
                    vector = vector.or(Some((scalar, lanes)))
                }
                (_, Some(scalar)) => {
                    common = Some(
                        common
                            .filter(|&other| other != scalar)
                            .map_or(scalar, |other| common_scalar(other, scalar)),
                    );
                }
                _ => {}
            }
        }
        // A scalar converts to a type that the function has, but never from float to integer.
        let converted = common.and_then(|scalar| {
            let choices = [
                scalar,
                promote(scalar),
                Scalar::F32,
                Scalar::I32,
                Scalar::U32,
                Scalar::F16,
                Scalar::Bool,
            ];
            choices
                .into_iter()
                .find(|&choice| generic.allows(choice) && (choice.is_float() || !scalar.is_float()))
        });
        let chosen = referred.or(vector).or(converted.map(|scalar| (scalar, 1)));
        let fits = |&(scalar, lanes): &(Scalar, u8)| {
            generic.allows(scalar)
                && lanes <= 4
                && if lanes == 1 { generic.takes_scalars } else { generic.takes_vectors }
        };
        let ty = chosen.filter(fits).map(|(scalar, lanes)| Ty::with_lanes(scalar, lanes));
        ty.ok_or_else(|| Problem::error(at, "it has no overload for these types"))
    }
}
