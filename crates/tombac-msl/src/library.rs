//! A library: source files checked and linked once, with entry points lowered on demand.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use crate::constants::{ConstantValues, FunctionConstant};
use crate::diagnostic::Diagnostics;
use crate::entry_point::EntryPoint;
use crate::interface::Stage;
use crate::options::{Lints, Options};
use crate::parse::parse_unit;
use crate::preprocess;
use crate::problem::{Cause, Problem, Severity};
use crate::sema::Sema;
use crate::source::{IncludeResolver, Source, SourceMap, Span};
use crate::stack::with_large_stack;

/// How many errors one step reports.
const MAX_ERRORS: usize = 50;

/// Checked and linked MSL. [The crate's example](crate) shows its use.
pub struct Library {
    functions: Vec<FunctionInfo>,
    warnings: Diagnostics,
    /// Grows as entry points instantiate templates.
    sema: Mutex<Sema>,
    /// What that has raised without failing, if lints are on.
    late_warnings: Mutex<Vec<Problem>>,
    options: Options,
    sources: Arc<SourceMap>,
}

/// The name and kind of an entry point.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FunctionInfo {
    /// The name by which the host knows it.
    pub name: String,
    /// Its kind.
    pub stage: Stage,
}

impl Library {
    /// Checks and links `sources`.
    pub fn new(
        sources: &[Source],
        options: &Options,
        includes: &dyn IncludeResolver,
    ) -> Result<Self, Diagnostics> {
        let (mut map, mut problems) = (SourceMap::default(), Vec::new());
        let units: Vec<_> = sources
            .iter()
            .filter_map(|source| {
                preprocess::run(&mut map, source, options, includes, &mut problems)
            })
            .collect();
        let has_errors = |problems: &[Problem]| {
            problems.iter().any(|problem| problem.severity == Severity::Error)
        };
        let mut sema =
            map.names.keep(|| Sema::new(options.fast_math && !map.pragmas.safe_math_everywhere));
        let linted_version = (options.lints != Lints::Off).then_some(options.language_version);
        linted_version.into_iter().for_each(|version| sema.enable_lints(version));
        let checked = with_large_stack(|| {
            map.names.keep(|| {
                let units: Vec<_> = units
                    .into_iter()
                    .map(|unit| parse_unit(unit, linted_version, &mut problems))
                    .collect();
                // What failed to parse is missing from the tree, and would only cause more errors.
                if !has_errors(&problems) {
                    units.into_iter().for_each(|unit| sema.check_unit(&unit));
                }
            })
        });
        problems.extend(checked.err().map(|problem| *problem));
        problems.extend(sema.take_problems());
        grade(&mut problems, options);
        if has_errors(&problems) {
            return Err(report(problems, &map));
        }
        let functions = sema
            .entry_points()
            .map(|(name, stage)| FunctionInfo { name: name.into(), stage })
            .collect();
        Ok(Self {
            functions,
            warnings: Diagnostics::resolve(&problems, &map),
            sources: Arc::new(map),
            sema: Mutex::new(sema),
            late_warnings: Mutex::default(),
            options: options.clone(),
        })
    }

    /// The entry points, in source order.
    pub fn functions(&self) -> &[FunctionInfo] {
        &self.functions
    }

    /// Every entry point in source order, with the word for its kind, such as `kernel` or `mesh`.
    ///
    /// Unlike [`Self::functions`], this lists the kinds that Tombac doesn't run. Asking for such an
    /// entry point gives the error that says why.
    pub fn declared_functions(&self) -> Vec<(String, &'static str)> {
        let sema = self.sema.lock().unwrap_or_else(PoisonError::into_inner);
        sema.declared_entry_points().map(|(name, kind)| (name.into(), kind)).collect()
    }

    /// The warnings raised while checking.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// What [`Options::lints`] have found since the last call, in the templates that entry points
    /// have instantiated. Those that the options make errors fail no entry point.
    pub fn take_late_warnings(&self) -> Diagnostics {
        let mut late = self.late_warnings.lock().unwrap_or_else(PoisonError::into_inner);
        let mut problems = std::mem::take(&mut *late);
        grade(&mut problems, &self.options);
        report(problems, &self.sources)
    }

    /// Every function constant that the library declares, by index. None is marked as required.
    pub fn declared_constants(&self) -> Vec<FunctionConstant> {
        self.sema.lock().unwrap_or_else(PoisonError::into_inner).declared_constants()
    }

    /// The function constants that the named entry point uses, by index.
    pub fn function_constants(&self, name: &str) -> Result<Vec<FunctionConstant>, Diagnostics> {
        self.on_large_stack(|| self.analyse(|sema| sema.function_constants(name)))
    }

    /// Instantiates and lowers the named entry point.
    pub fn entry_point(
        &self,
        name: &str,
        constants: &ConstantValues,
    ) -> Result<EntryPoint, Diagnostics> {
        self.on_large_stack(|| {
            EntryPoint::new(
                self.analyse(|sema| sema.program(name, constants))?,
                self.sources.clone(),
            )
        })
    }

    fn analyse<T>(
        &self,
        work: impl FnOnce(&mut Sema) -> Result<T, Vec<Problem>>,
    ) -> Result<T, Diagnostics> {
        let mut sema = self.sema.lock().unwrap_or_else(PoisonError::into_inner);
        let outcome = work(&mut sema);
        // These are warnings that repeat those of `new`, or that come from inside a template.
        let mut late = sema.take_problems();
        if self.options.lints != Lints::Off {
            late.retain(|problem| problem.severity == Severity::Warning);
            self.late_warnings.lock().unwrap_or_else(PoisonError::into_inner).append(&mut late);
        }
        outcome.map_err(|problems| report(problems, &self.sources))
    }

    fn on_large_stack<T: Send>(
        &self,
        work: impl FnOnce() -> Result<T, Diagnostics> + Send,
    ) -> Result<T, Diagnostics> {
        with_large_stack(|| self.sources.names.keep(work))
            .map_err(|problem| report(vec![*problem], &self.sources))?
    }
}

impl fmt::Debug for Library {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Library").field("functions", &self.functions).finish_non_exhaustive()
    }
}

/// Makes errors of the warnings that `options` don't allow.
fn grade(problems: &mut [Problem], options: &Options) {
    for problem in problems {
        let is_leniency = problem.cause == Cause::Leniency;
        if is_leniency && options.lints != Lints::Off {
            problem.notes.push((Span::NONE, "Apple's compiler rejects this".into()));
        }
        if options.warnings_are_errors || is_leniency && options.lints == Lints::Strict {
            problem.severity = Severity::Error;
        }
    }
}

fn report(mut problems: Vec<Problem>, sources: &SourceMap) -> Diagnostics {
    problems.dedup_by(|a, b| a.span == b.span && a.message == b.message);
    let mut errors =
        problems.iter().enumerate().filter(|(_, problem)| problem.severity == Severity::Error);
    if let Some((cut, _)) = errors.nth(MAX_ERRORS) {
        problems.truncate(cut);
        problems.push(*Problem::error(Span::NONE, format!("stopping after {MAX_ERRORS} errors")));
    }
    Diagnostics::resolve(&problems, sources)
}
