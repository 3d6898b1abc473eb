//! Names that are internal to Apple's compiler, and that libraries such as MLX call all the same.
//!
//! `__metal_sin(x, fast)` is `metal::fast::sin(x)` or `metal::precise::sin(x)`, and
//! `__builtin_ctz(x)` is `metal::ctz(x)`.

use crate::ast::{Ident, Name, Segment};
use crate::parse::stdlib;
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::Expr;
use crate::types::Ty;

/// The function of `metal` that an internal name stands for.
pub(super) fn target(name: &str) -> Option<Symbol> {
    let target = match name.strip_prefix("__metal_").or_else(|| name.strip_prefix("__builtin_"))? {
        "fmedian3" => "median3",
        "fmax3" => "max3",
        "fmin3" => "min3",
        target => target,
    };
    Some(Symbol::new(target)).filter(|&target| !stdlib::declarations("metal", target).is_empty())
}

impl Sema {
    pub(super) fn forward(
        &mut self,
        target: Symbol,
        mut arguments: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        let has_mode = arguments.len() > 1;
        let mode =
            arguments.pop_if(|last| has_mode && last.ty == Ty::BOOL && last.constant().is_some());
        let mode = mode
            .and_then(|mode| self.literal_of(&mode))
            .map(|is_fast| if is_fast.bits != 0 { "fast" } else { "precise" });
        let segment = |symbol| Segment { ident: Ident { symbol, span }, arguments: None };
        let qualifiers =
            ["metal"].into_iter().chain(mode).map(|name| segment(Symbol::new(name))).collect();
        let name = Name { global: true, decltype: None, qualifiers, last: segment(target), span };
        // From the library's own scope, so that a program's overloads aren't found instead.
        let library = self.enclosing(self.cx.scope).last().unwrap_or(self.cx.scope);
        let callee = self.within(library, |this| {
            this.lookup(&name, false).and_then(|entity| this.entity_value(entity, &name))
        })?;
        let by_reference = |argument: Expr| {
            if argument.ty.is_pointer() { self.dereference(argument, span) } else { Ok(argument) }
        };
        let arguments = arguments.into_iter().map(by_reference).collect::<Result<_>>()?;
        // Apple's own may take types that the public function doesn't.
        let call = self.probe(|this| this.call_value(callee, arguments, span))?;
        call.map_err(|_| {
            Problem::unsupported(
                span,
                format_args!("the compiler's internal '{target}' on these types"),
            )
        })
    }
}
