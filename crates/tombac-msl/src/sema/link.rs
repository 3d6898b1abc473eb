//! Linking: what one file declares, another may define.

use rustc_hash::FxHashMap;

use super::Sema;
use super::definition::GlobalSource;
use super::scope::ScopeId;
use crate::ir::{FunctionId, GlobalId};
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::types::Arg;

/// The definitions that other files can use.
#[derive(Default)]
pub(super) struct Linkage {
    /// By their last name.
    functions: FxHashMap<Symbol, Vec<FunctionId>>,
    /// By their full name.
    globals: FxHashMap<String, GlobalId>,
}

impl Sema {
    pub(super) fn export_function(&mut self, function: FunctionId) {
        let declared = self.function(function);
        if declared.method.is_some() || !declared.written().specifiers.is_static {
            let name = declared.name().symbol;
            self.linkage.functions.entry(name).or_default().push(function);
        }
    }

    pub(super) fn export_global(&mut self, home: ScopeId, global: GlobalId) {
        let name = self.qualify(home, self.global(global).name.symbol.as_str());
        self.linkage.globals.entry(name).or_insert(global);
    }

    /// `function` if it has a body, or else the function of another file that is its definition.
    pub(super) fn linked_function(&mut self, function: FunctionId, at: Span) -> Result<FunctionId> {
        if self.definition(function)?.is_some() {
            return Ok(function);
        }
        let (name, wanted) = (self.function(function).name(), self.link_name(function));
        let mut namesakes = self.linkage.functions.get(&name.symbol).into_iter().flatten().copied();
        namesakes.find(|&other| self.link_name(other) == wanted).ok_or_else(|| {
            let message = format!(
                "the function '{}' is declared but not defined in any file of the library",
                self.function_name(function)
            );
            Problem::error(at, message).note(name.span, "it is declared here")
        })
    }

    /// Each file has types of its own, so functions are matched by how theirs are spelt.
    fn link_name(&self, function: FunctionId) -> String {
        let declared = self.function(function);
        let object = declared.method.and_then(|method| self.object_type(method));
        let types: Vec<_> = object
            .iter()
            .chain(declared.parameters.iter())
            .chain(&declared.result)
            .map(|&ty| Arg::Type(ty))
            .collect();
        let sizes = types.iter().filter_map(|arg| {
            if let Arg::Type(ty) = arg { Some(self.types.size(*ty)) } else { None }
        });
        format!(
            "{}({}) {:?} {:?}",
            self.function_name(function),
            self.types.show_list(&types),
            sizes.collect::<Vec<_>>(),
            declared.written().ref_qualifier
        )
    }

    pub(super) fn linked_global(&mut self, global: GlobalId, at: Span) -> Result<GlobalId> {
        if let GlobalSource::Extern(_, scope) = self.global(global).source
            && let Some(class) = self.class_of(scope)
        {
            self.define_outside_members(class)?;
        }
        let declared = self.global(global);
        let GlobalSource::Extern(name, _) = &declared.source else { return Ok(global) };
        self.linkage.globals.get(name).copied().ok_or_else(|| {
            let message = format!(
                "the variable '{name}' is declared but not defined in any file of the library"
            );
            Problem::error(at, message).note(declared.name.span, "it is declared here")
        })
    }
}
