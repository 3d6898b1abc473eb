//! `sampler(options...)`: each option is known by the name of its type.

use crate::ir::{
    AddressMode, BinaryOp, BorderColor, CompareFunction, ConstSampler, Constant, Filter,
};
use crate::problem::{Cause, Problem, Result};
use crate::sema::Sema;
use crate::sema::scope::{Declared, Entity};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::{Expr, ExprKind};
use crate::types::{EnumId, Kind, Ty};

const FILTERS: [(&str, Filter); 2] = [("nearest", Filter::Nearest), ("linear", Filter::Linear)];

const ADDRESS_MODES: [(&str, AddressMode); 6] = [
    ("clamp_to_zero", AddressMode::ClampToZero),
    ("clamp_to_edge", AddressMode::ClampToEdge),
    ("repeat", AddressMode::Repeat),
    ("mirrored_repeat", AddressMode::MirroredRepeat),
    ("clamp_to_border", AddressMode::ClampToBorder),
    ("mirror_clamp_to_edge", AddressMode::MirrorClampToEdge),
];

const BORDER_COLORS: [(&str, BorderColor); 3] = [
    ("transparent_black", BorderColor::TransparentBlack),
    ("opaque_black", BorderColor::OpaqueBlack),
    ("opaque_white", BorderColor::OpaqueWhite),
];

const COMPARISONS: [(&str, CompareFunction); 8] = [
    ("never", CompareFunction::Never),
    ("less", CompareFunction::Less),
    ("equal", CompareFunction::Equal),
    ("less_equal", CompareFunction::LessEqual),
    ("greater", CompareFunction::Greater),
    ("not_equal", CompareFunction::NotEqual),
    ("greater_equal", CompareFunction::GreaterEqual),
    ("always", CompareFunction::Always),
];

fn pick<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|(other, _)| *other == name).map(|&(_, value)| value)
}

impl Sema {
    pub(in crate::sema) fn construct_sampler(
        &mut self,
        mut options: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        if let [Expr { ty: Ty { kind: Kind::Sampler, .. }, .. }] = options[..] {
            return self.load(options.remove(0));
        }
        let mut options =
            options.into_iter().map(|option| self.load(option)).collect::<Result<Vec<_>>>()?;
        for index in 0..options.len() {
            if let Kind::Enum(id) = options[index].ty.kind
                && self
                    .evaluate(&options[index], None)
                    .is_err_and(|problem| problem.cause == Cause::NeedsConstants)
            {
                return self.sampler_for_each_value(&options, index, id, span);
            }
        }
        let mut sampler = ConstSampler::default();
        // `filter` and `address` set what a more specific option doesn't, wherever they stand.
        options.sort_by_key(|option| {
            !matches!(
                self.library_type_name(option.ty).as_ref().map(Symbol::as_str),
                Some("filter" | "address")
            )
        });
        for option in options {
            let invalid = Problem::error(
                option.span,
                format!("{} is not an option of a sampler", self.describe(&option)),
            );
            let Some(kind) = self.library_type_name(option.ty) else { return Err(invalid) };
            let value = self.evaluate(&option, None)?;
            let name = if let Kind::Enum(id) = option.ty.kind {
                self.enumerator_name(id, &value)
            } else {
                ""
            };
            let ty = self.types.ir(option.ty);
            let field = |index: u32| {
                ty.part(index)
                    .and_then(|(field, _)| value.part(&ty, index).literal(field.lanes()?.0))
                    .map_or(0.0, |field| field.to_float())
            };
            let (filter, address) =
                (pick(&FILTERS, name), pick(&ADDRESS_MODES, name).unwrap_or_default());
            match kind.as_str() {
                "coord" => sampler.pixel_coordinates = name == "pixel",
                "filter" => {
                    (sampler.mag_filter, sampler.min_filter) =
                        (filter.unwrap_or_default(), filter.unwrap_or_default())
                }
                "mag_filter" => sampler.mag_filter = filter.unwrap_or_default(),
                "min_filter" => sampler.min_filter = filter.unwrap_or_default(),
                "mip_filter" => sampler.mip_filter = filter,
                "address" => sampler.address = [address; 3],
                "s_address" => sampler.address[0] = address,
                "t_address" => sampler.address[1] = address,
                "r_address" => sampler.address[2] = address,
                "border_color" => {
                    sampler.border_color = pick(&BORDER_COLORS, name).unwrap_or_default()
                }
                "compare_func" => sampler.compare = pick(&COMPARISONS, name),
                "lod_clamp" => {
                    sampler.lod_clamp = Some([0, 1].map(|index| (field(index) as f32).to_bits()))
                }
                "max_anisotropy" => sampler.max_anisotropy = Some(field(0).clamp(1.0, 16.0) as u8),
                _ => return Err(invalid),
            }
        }
        Ok(Expr::value(ExprKind::Const(Constant::Sampler(sampler)), Kind::Sampler.into(), span))
    }

    /// Function constants choose an option, so they choose among a sampler for each of its values.
    fn sampler_for_each_value(
        &mut self,
        options: &[Expr],
        index: usize,
        id: EnumId,
        span: Span,
    ) -> Result<Expr> {
        let enumerators = self.scope(self.enum_scopes[id.index()]).names.values();
        let value = |declared: &Declared| {
            if let Entity::Value(named) = &declared.entity {
                Some(named.expr.clone())
            } else {
                None
            }
        };
        let mut values: Vec<_> = enumerators.filter_map(value).collect();
        values.sort_by_key(|value| self.literal_of(value).map(|literal| literal.bits));
        values.into_iter().try_fold(Expr::zero(Kind::Sampler.into(), span), |otherwise, value| {
            let is_chosen =
                self.binary_op(BinaryOp::Eq, options[index].clone(), value.clone(), Ty::BOOL, span);
            let mut fixed = options.to_vec();
            fixed[index] = value;
            let sampler = self
                .instantiating(self.cx.scope, span, |this| this.construct_sampler(fixed, span))?;
            Ok(self.branch([is_chosen, sampler, otherwise], span))
        })
    }

    /// The name of one of the standard library's classes or enums.
    pub(super) fn library_type_name(&self, ty: Ty) -> Option<Symbol> {
        let (full, short) = match ty.kind {
            Kind::Class(class) => {
                (&self.types.class(class).name, self.types.class(class).short_name)
            }
            Kind::Enum(id) => {
                (&self.types.enumeration(id).name, self.types.enumeration(id).short_name)
            }
            _ => return None,
        };
        full.starts_with("metal::").then_some(short)
    }

    fn enumerator_name(&self, id: EnumId, value: &Constant) -> &str {
        let value = value.literal(self.types.enumeration(id).scalar);
        let mut enumerators = self.scope(self.enum_scopes[id.index()]).names.iter();
        let named = enumerators.find(|(_, declared)| matches!(&declared.entity, Entity::Value(named) if self.literal_of(&named.expr) == value));
        named.map_or("", |(name, _)| name.as_str())
    }
}
