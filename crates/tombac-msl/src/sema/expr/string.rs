//! String literals. Each is an array of `char` in the constant address space.

use crate::ast::{AddressSpace, Ident, Qualifiers};
use crate::ir::{Constant, Literal, Scalar};
use crate::sema::Sema;
use crate::sema::definition::GlobalSource;
use crate::sema::scope::Entity;
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::{Expr, ExprKind, Item};
use crate::types::Ty;

impl Sema {
    pub(super) fn string(&mut self, text: &[u8], span: Span) -> Expr {
        let qualifiers =
            Qualifiers { space: Some(AddressSpace::Constant), ..Qualifiers::default() };
        let character = Ty::from(Scalar::I8).qualified(qualifiers);
        let ty = self.types.array(character, Some(text.len() as u32 + 1), false);
        let value = Constant::Composite(characters(text).map(Constant::Scalar).collect());
        let global = self.add_global(
            Ident { symbol: Symbol::new("text"), span },
            ty,
            GlobalSource::Known(value),
        );
        self.strings.insert(global, text.to_vec());
        Expr::place(ExprKind::Global(global), ty, span)
    }

    /// What `name` stands for, if it is `__func__`.
    pub(in crate::sema) fn name_of_function(&mut self, name: Ident) -> Option<Entity> {
        let asks = matches!(name.symbol.as_str(), "__func__" | "__FUNCTION__");
        let text =
            self.cx.body.as_ref().filter(|_| asks)?.written.name.last.ident.symbol.to_string();
        let string = self.string(text.as_bytes(), name.span);
        let ty = string.ty;
        Some(Entity::value(string, ty, None))
    }

    /// The text of `value`, if it is a string literal.
    pub(in crate::sema) fn string_literal(&self, value: &Expr) -> Option<&[u8]> {
        let ExprKind::Global(global) = value.kind else { return None };
        self.strings.get(&global).map(Vec::as_slice)
    }

    /// The elements of a `ty`, if that is an array of characters and `value` a string literal.
    pub(in crate::sema) fn characters_for(&self, value: &Expr, ty: Ty) -> Option<Vec<Item>> {
        let (element, _) = self.types.elements(ty).filter(|_| ty.is_c_array())?;
        let holds_characters = matches!(element.lanes(), Some((Scalar::I8 | Scalar::U8, 1)));
        let text = self.string_literal(value).filter(|_| holds_characters)?;
        let item =
            |character| Item { designator: None, value: Expr::literal(character, value.span) };
        Some(characters(text).map(item).collect())
    }
}

fn characters(text: &[u8]) -> impl Iterator<Item = Literal> {
    text.iter().chain(&[0]).map(|&byte| Literal::from_bits(Scalar::I8, byte.into()))
}
