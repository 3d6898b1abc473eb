//! The one error type of the API.

use std::fmt::{self, Display};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use tombac_msl::{Diagnostic, Diagnostics};

/// The result of a call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call or a command buffer failed. Its `Display` names the cause.
///
/// ```
/// # use tombac::*;
/// # let device = Device::system_default()?;
/// let source = "kernel void add(device int *sum) { *sum += step; }";
/// let error = device.new_library_with_source(source, &CompileOptions::default()).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Compile);
/// assert_eq!(error.diagnostics()[0].line, 1);
/// # Ok::<(), Error>(())
/// ```
#[doc(alias = "NSError")]
#[derive(Clone)]
pub struct Error(Arc<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    diagnostics: Vec<Diagnostic>,
}

/// The broad class of an [`Error`].
#[doc(alias = "MTLCommandBufferError", alias = "MTLLibraryError")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// No usable adapter was found.
    NoAdapter,
    /// The API was used in a way that Metal's validation rejects.
    Validation,
    /// Valid Metal that this adapter can't run by any emulation.
    Unsupported,
    /// A shader has errors.
    Compile,
    /// A function or a library of that name doesn't exist.
    NotFound,
    /// A file can't be read or written, or isn't what it should be.
    File,
    /// A shader ran into a limit of the adapter, so its results can't be trusted.
    AdapterLimit,
    /// Something didn't become available in time.
    Timeout,
    /// There isn't enough memory.
    OutOfMemory,
    /// The device stopped working. Make a new one.
    DeviceLost,
    /// A fault in Tombac or in the driver.
    Internal,
}

impl Error {
    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The text that `Display` prints.
    #[doc(alias = "localizedDescription")]
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The compiler's errors and warnings one by one, if it is the compiler that failed.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0.diagnostics
    }

    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Arc::new(Details { kind, message: message.into(), diagnostics: Vec::new() }))
    }

    /// A use of the API that Metal rejects too.
    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Validation, message)
    }

    /// Like [`Self::invalid`], but it keeps the formatting out of the caller's code.
    #[cold]
    #[inline(never)]
    pub(crate) fn unmet(message: fmt::Arguments<'_>) -> Self {
        Self::invalid(message.to_string())
    }

    /// Valid Metal that is refused by name.
    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    /// A broken invariant of ours.
    pub(crate) fn internal(message: impl Display) -> Self {
        Self::new(ErrorKind::Internal, format!("internal error in Tombac: {message}"))
    }

    /// Says where the error arose, as `place: message`.
    #[cold]
    pub(crate) fn context(mut self, place: impl Display) -> Self {
        let details = Arc::make_mut(&mut self.0);
        details.message = format!("{place}: {}", details.message);
        self
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())
    }
}

// `unwrap` and `main` print this, so diagnostics keep their line breaks.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.kind(), self.message())
    }
}

impl std::error::Error for Error {}

impl From<Diagnostics> for Error {
    fn from(diagnostics: Diagnostics) -> Self {
        let message = diagnostics.to_string().trim_end().to_owned();
        Self(Arc::new(Details {
            kind: ErrorKind::Compile,
            message,
            diagnostics: diagnostics.into_iter().collect(),
        }))
    }
}

/// `activity` completes "out of memory while ...".
pub(crate) fn out_of_memory(activity: &str) -> Error {
    Error::new(ErrorKind::OutOfMemory, format!("out of memory while {activity}"))
}

/// Turns a panic during `activity` into an error, so that neither the application nor a thread
/// of ours dies of it. Its text goes to the log, since it may be in a dependency's terms.
pub(crate) fn guarded<T>(activity: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<&str>().copied();
        let text = text.or_else(|| payload.downcast_ref::<String>().map(String::as_str));
        log::error!("panic while {activity}: {}", text.unwrap_or("no message"));
        Err(Error::internal(format_args!("{activity} failed; the log has the details")))
    })
}

/// Returns a validation error with the formatted message unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err($crate::base::error::Error::unmet(format_args!($($message)+)));
        }
    }};
}
pub(crate) use ensure;
