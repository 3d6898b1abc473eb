//! Errors and warnings as the compiler's stages raise them, located by span.

use crate::source::Span;
use crate::symbol::Symbol;

/// How bad a diagnostic is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The source can't be compiled.
    Error,
    /// The source compiles, but should be changed.
    Warning,
}

/// A diagnostic before its spans are resolved to files and lines.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Problem {
    pub severity: Severity,
    pub cause: Cause,
    pub message: String,
    pub span: Span,
    /// A note with [`Span::NONE`] is shown without a source line.
    pub notes: Vec<(Span, String)>,
}

/// Why an error arose, where that changes what is done about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Invalid,
    /// A warning of code that runs here, and that Apple's compiler rejects.
    Leniency,
    /// It counts only for the entry points that use it.
    Unsupported,
    /// A limit was passed, which no substitution may swallow.
    Limit,
    /// It depends on a template parameter that has no value yet.
    Dependent,
    /// It depends on function constants, which have no values yet.
    NeedsConstants,
    /// It depends on this function constant, which was given no value.
    Unset(Symbol),
}

/// How many notes an error gathers on its way out of templates.
const MAX_NOTES: usize = 12;

pub(crate) type Result<T> = std::result::Result<T, Box<Problem>>;

impl Problem {
    pub fn error(span: Span, message: impl Into<String>) -> Box<Self> {
        Box::new(Self {
            severity: Severity::Error,
            cause: Cause::Invalid,
            message: message.into(),
            span,
            notes: Vec::new(),
        })
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Box<Self> {
        Box::new(Self { severity: Severity::Warning, ..*Self::error(span, message) })
    }

    /// Invalid MSL that Tombac runs all the same.
    pub fn leniency(span: Span, message: impl Into<String>) -> Box<Self> {
        Self::warning(span, message).caused_by(Cause::Leniency)
    }

    /// Valid MSL that Tombac can't run; `feature` names it.
    pub fn unsupported(span: Span, feature: impl std::fmt::Display) -> Box<Self> {
        Self::error(span, format!("unsupported: {feature}")).caused_by(Cause::Unsupported)
    }

    pub fn caused_by(mut self: Box<Self>, cause: Cause) -> Box<Self> {
        self.cause = cause;
        self
    }

    /// Notes that it arose in `instance`, which is used at `at`. Of a long chain, the ends remain.
    pub fn instantiated(mut self: Box<Self>, at: Span, instance: &str) -> Box<Self> {
        if at.is_builtin() {
            return self;
        }
        self.notes.truncate(MAX_NOTES);
        self.note(at, format!("in the instantiation of '{instance}' that is needed here"))
    }

    pub fn note(mut self: Box<Self>, span: Span, message: impl Into<String>) -> Box<Self> {
        self.notes.push((span, message.into()));
        self
    }
}
