//! The three ways in which a failure reaches a program: an `NSError`, a nil result with a message,
//! and an abort. A method that returns `Err` gets the first if it has an `NSError **`, and the last
//! if it has none.

use std::fmt::Display;
use std::io::Write;

use tombac::ErrorKind;
use tombac_foundation::prelude::*;

use super::types::*;

/// The result of a method that can fail.
pub(crate) type Result<T = ()> = std::result::Result<T, Failure>;

string_constants!(
    MTLLibraryErrorDomain = "MTLLibraryErrorDomain",
    MTLCommandBufferErrorDomain = "MTLCommandBufferErrorDomain",
);

/// Prints a message on standard error, as Metal does for what a program may not check.
pub(crate) fn warn(message: impl Display) {
    // With standard error closed there is nowhere left to say it.
    let _ = writeln!(std::io::stderr(), "tombac: {message}");
}

/// Gives nil for a failure, and prints its cause.
pub(super) fn or_nil<T>(made: std::result::Result<T, impl Display>) -> Option<T> {
    made.inspect_err(|error| warn(error)).ok()
}

/// Gives nil if there was no memory for a resource. Any other failure is the program's mistake.
pub(super) fn unless_full<T>(made: tombac::Result<T>) -> Result<Option<T>> {
    match made {
        Err(error) if error.kind() == ErrorKind::OutOfMemory => Ok(None),
        made => Ok(Some(made?)),
    }
}

/// The error of a library, a function or a pipeline state, with Metal's domain and code.
pub(super) fn compile_failure(error: tombac::Error) -> Failure {
    let code = match error.kind() {
        ErrorKind::Compile => MTLLibraryError::CompileFailure,
        ErrorKind::NotFound => MTLLibraryError::FunctionNotFound,
        ErrorKind::File => MTLLibraryError::FileNotFound,
        ErrorKind::Unsupported | ErrorKind::Validation => MTLLibraryError::Unsupported,
        _ => MTLLibraryError::Internal,
    };
    Failure::new(error.message()).in_domain(MTLLibraryErrorDomain.text(), code.0 as isize)
}

/// The error of a command buffer, with Metal's domain and code.
pub(super) fn command_failure(error: tombac::Error) -> Failure {
    let code = match error.kind() {
        ErrorKind::Timeout | ErrorKind::AdapterLimit => MTLCommandBufferError::Timeout,
        ErrorKind::OutOfMemory => MTLCommandBufferError::OutOfMemory,
        ErrorKind::DeviceLost => MTLCommandBufferError::DeviceRemoved,
        ErrorKind::Validation => MTLCommandBufferError::InvalidResource,
        _ => MTLCommandBufferError::Internal,
    };
    Failure::new(error.message()).in_domain(MTLCommandBufferErrorDomain.text(), code.0 as isize)
}

/// Splits a result into the object and the error that a completion handler takes.
pub(crate) fn object_and_error<T>(result: Result<T>) -> (Option<T>, Option<Error>) {
    match result {
        Ok(object) => (Some(object), None),
        Err(failure) => (None, Some(Error::from(failure))),
    }
}
