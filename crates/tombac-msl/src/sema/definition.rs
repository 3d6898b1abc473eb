//! What is known of each function and global variable that has been declared.

use std::sync::Arc;

use super::scope::ScopeId;
use crate::ast::{self, Access, FunctionKind, Ident, Qualifiers, RefQualifier};
use crate::ir::{self, Constant, FunctionId, GlobalId};
use crate::problem::Problem;
use crate::source::Span;
use crate::tree::{Expr, ExprKind};
use crate::types::{ArgsId, ClassId, TemplateId, Ty};

pub(super) struct FunctionDef {
    /// The first declaration, which has the default arguments.
    pub declaration: Definition,
    pub definition: Option<Definition>,
    /// With packs expanded.
    pub parameters: Arc<[Ty]>,
    /// Which written parameter each of `parameters` comes from.
    pub sources: Arc<[usize]>,
    /// `None` until the body gives `auto` a meaning.
    pub result: Option<Ty>,
    pub method: Option<Method>,
    pub instance: Option<(TemplateId, ArgsId)>,
    pub origin: Option<Origin>,
    pub body: BodyState,
}

/// A function as written, and the scope in which its names mean what they should.
#[derive(Clone)]
pub(super) struct Definition {
    pub written: Arc<ast::Function>,
    pub scope: ScopeId,
}

#[derive(Clone, Copy)]
pub(super) struct Method {
    pub class: ClassId,
    pub access: Access,
    /// The qualifiers of `*this`; `None` for a static method.
    pub object: Option<Qualifiers>,
    pub ref_qualifier: Option<RefQualifier>,
}

/// Where a function from a template was first used.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub at: Span,
    pub inside: Option<FunctionId>,
    pub depth: u32,
}

pub(super) enum BodyState {
    Unchecked,
    Checking,
    Lowered(Arc<ir::Function>),
    Failed(Vec<Problem>),
}

impl FunctionDef {
    pub fn written(&self) -> &Arc<ast::Function> {
        &self.declaration.written
    }

    pub fn name(&self) -> ast::Ident {
        self.written().name.last.ident
    }

    /// Whether it is called on an object.
    pub fn takes_object(&self) -> bool {
        self.method.is_some_and(|method| method.object.is_some())
            && self.written().kind != FunctionKind::Constructor
    }
}

pub(super) struct GlobalDef {
    pub name: Ident,
    pub ty: Ty,
    pub source: GlobalSource,
}

/// Where a global's value comes from.
#[derive(Clone)]
pub(super) enum GlobalSource {
    /// Defined later, or in another file, under this name.
    Extern(String, ScopeId),
    /// A static member, whose initialiser is analysed when first needed.
    Postponed(ast::Initializer, ScopeId),
    /// Not evaluated yet.
    Initializer(Arc<Expr>),
    Evaluating,
    Known(Constant),
    /// An initialiser that needs the values of function constants.
    Specialized(Arc<Expr>),
    FunctionConstant(u32),
    /// `is_function_constant_defined` of that global.
    IsDefined(GlobalId),
    Threadgroup,
    /// A built-in input or a resource declared at program scope, which the entry point fills in.
    Argument(Arc<[ast::Attribute]>, ScopeId),
    Failed(Arc<Problem>),
}

impl From<Expr> for GlobalSource {
    fn from(value: Expr) -> Self {
        match value.kind {
            ExprKind::Const(constant) => GlobalSource::Known(constant),
            _ => GlobalSource::Initializer(Arc::new(value)),
        }
    }
}
