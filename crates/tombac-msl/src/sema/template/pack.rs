//! Parameter packs. A pattern is analysed once for each element of the packs that it names.

use crate::ast::Ident;
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::sema::scope::Entity;
use crate::source::Span;

/// The expansion under way.
pub(in crate::sema) struct Expansion {
    index: usize,
    /// Known once the pattern has named a pack.
    length: Option<usize>,
}

impl Sema {
    /// Runs `pattern` for each element of the packs that it looks up.
    pub(in crate::sema) fn expand<T>(
        &mut self,
        at: Span,
        mut pattern: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let outer = self.cx.expansion.take();
        let (mut elements, mut length) = (Vec::new(), None);
        let outcome = loop {
            self.cx.expansion = Some(Expansion { index: elements.len(), length });
            let element = pattern(self);
            length = self.cx.expansion.take().and_then(|expansion| expansion.length);
            match (element, length) {
                (_, Some(0)) => break Ok(()),
                (Err(problem), _) => break Err(problem),
                (Ok(_), None) => break Err(Problem::error(at, "'...' expands no parameter pack")),
                (Ok(element), Some(_)) => elements.push(element),
            }
            if Some(elements.len()) == length {
                break Ok(());
            }
        };
        self.cx.expansion = outer;
        outcome.map(|()| elements)
    }

    /// Expands `pattern` if it is followed by `...`, and else runs it once.
    pub(in crate::sema) fn expand_if<T>(
        &mut self,
        is_pack: bool,
        at: Span,
        mut pattern: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        if is_pack { self.expand(at, pattern) } else { Ok(vec![pattern(self)?]) }
    }

    pub(in crate::sema) fn pack_element(&mut self, pack: &[Entity], name: Ident) -> Result<Entity> {
        let expansion = self.cx.expansion.as_mut();
        let element = expansion.and_then(|expansion| {
            let length = *expansion.length.get_or_insert(pack.len());
            pack.get(expansion.index).filter(|_| length == pack.len())
        });
        let message = || {
            format!(
                "the pack '{}' differs in length from the others in this expansion",
                name.symbol
            )
        };
        element.cloned().ok_or_else(|| Problem::error(name.span, message()))
    }
}
