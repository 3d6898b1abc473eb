//! Swizzles of vectors with 8 lanes and more. Their arithmetic is split up by `lower::wide`.

use super::member::part;
use crate::ir::Scalar;
use crate::problem::Result;
use crate::sema::Sema;
use crate::sema::make::compose;
use crate::source::Span;
use crate::tree::{Expr, ExprKind};
use crate::types::{Kind, Ty};

impl Sema {
    pub(super) fn wide_swizzle(
        &mut self,
        vector: Expr,
        scalar: Scalar,
        indices: &[u8],
        span: Span,
    ) -> Result<Expr> {
        let (count, first) = (indices.len() as u8, indices[0]);
        if count == 1 {
            return Ok(self.swizzle(vector, scalar, indices, span));
        }
        // Lanes that lie within one narrower vector can be assigned to through that.
        let width = count.next_power_of_two().max(4);
        let start = first - first % width;
        let inner: Vec<_> = indices.iter().map(|index| index.wrapping_sub(start)).collect();
        let is_whole = inner.iter().copied().eq(0..width);
        if vector.is_addressable()
            && (is_whole || width == 4 && inner.iter().all(|&index| index < 4))
        {
            let packed = matches!(vector.ty.kind, Kind::Vector { packed: true, .. });
            let ty = Ty::new(Kind::Vector { scalar, lanes: width, packed, signed_char: false })
                .spelt_as(vector.ty)
                .qualified(vector.ty.qualifiers);
            let narrower = part(vector, ty, span, |vector| {
                ExprKind::Field(vector, u32::from(start) * scalar.size())
            });
            return Ok(if is_whole {
                narrower
            } else {
                self.swizzle(narrower, scalar, &inner, span)
            });
        }
        let vector = self.load(vector)?;
        self.once(vector, |this, vector| {
            let lanes = indices
                .iter()
                .map(|&index| this.extract(vector.clone(), index.into(), scalar.into()));
            Ok(compose(lanes.collect(), Ty::with_lanes(scalar, count).spelt_as(vector.ty), span))
        })
    }
}
