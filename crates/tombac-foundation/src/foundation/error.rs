//! NSError, NSException and assertions.

use super::format::format;
use super::{ObjectProtocol, Pairs};
use crate::bridge::*;
use crate::runtime::exception::{objc_exception_throw, objc_setUncaughtExceptionHandler};
use crate::string_constants;

string_constants! {
    NSCocoaErrorDomain = "NSCocoaErrorDomain",
    NSPOSIXErrorDomain = "NSPOSIXErrorDomain",
    NSOSStatusErrorDomain = "NSOSStatusErrorDomain",
    NSMachErrorDomain = "NSMachErrorDomain",
    NSLocalizedDescriptionKey = "NSLocalizedDescription",
    NSLocalizedFailureReasonErrorKey = "NSLocalizedFailureReason",
    NSLocalizedFailureErrorKey = "NSLocalizedFailure",
    NSLocalizedRecoverySuggestionErrorKey = "NSLocalizedRecoverySuggestion",
    NSLocalizedRecoveryOptionsErrorKey = "NSLocalizedRecoveryOptions",
    NSRecoveryAttempterErrorKey = "NSRecoveryAttempter",
    NSHelpAnchorErrorKey = "NSHelpAnchor",
    NSDebugDescriptionErrorKey = "NSDebugDescription",
    NSUnderlyingErrorKey = "NSUnderlyingError",
    NSStringEncodingErrorKey = "NSStringEncoding",
    NSFilePathErrorKey = "NSFilePath",
    NSURLErrorKey = "NSURL",
    NSGenericException = "NSGenericException",
    NSRangeException = "NSRangeException",
    NSInvalidArgumentException = "NSInvalidArgumentException",
    NSInternalInconsistencyException = "NSInternalInconsistencyException",
    NSMallocException = "NSMallocException",
}

header_text!(
    r#"
typedef void NSUncaughtExceptionHandler(NSException *exception);

#ifdef NS_BLOCK_ASSERTIONS
#define NSAssert(condition, ...) do {} while (0)
#else
#define NSAssert(condition, ...) do { \
    if (__builtin_expect(!(condition), 0)) tombac_fail_assertion(__func__, __FILE__, __LINE__, __VA_ARGS__); \
} while (0)
#endif
#define NSCAssert NSAssert
#define NSAssert1 NSAssert
#define NSAssert2 NSAssert
#define NSAssert3 NSAssert
#define NSParameterAssert(condition) NSAssert((condition), @"Invalid parameter not satisfying: %s", #condition)
#define NSCParameterAssert NSParameterAssert"#
);

/// An `NSError`.
#[objc("@interface NSError : NSObject <NSCopying>")]
#[derive(Clone)]
pub struct Error {
    #[objc("@property (readonly, copy) NSErrorDomain domain")]
    domain: String,
    #[objc("@property (readonly) NSInteger code")]
    code: isize,
    #[objc("@property (readonly, copy) NSDictionary<NSErrorUserInfoKey, id> *userInfo")]
    user_info: Pairs<String, Id>,
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let message = Id::from_value(failure.message);
        let entry = message.map(|message| (NSLocalizedDescriptionKey.text().into(), message));
        Self {
            domain: failure.domain.into(),
            code: failure.code,
            user_info: Pairs(Vec::from_iter(entry)),
        }
    }
}

#[objc]
impl Error {
    #[objc(
        "+ (instancetype)errorWithDomain:(NSErrorDomain)domain code:(NSInteger)code userInfo:(NSDictionary<NSErrorUserInfoKey, id> *)info"
    )]
    #[objc(
        "- (instancetype)initWithDomain:(NSErrorDomain)domain code:(NSInteger)code userInfo:(NSDictionary<NSErrorUserInfoKey, id> *)info"
    )]
    fn new(domain: String, code: isize, info: Option<Pairs<String, Id>>) -> Self {
        Self { domain, code, user_info: info.unwrap_or_default() }
    }

    #[objc("+ (id)objectForTombacFailure:(const void *)failure", hidden)]
    unsafe fn for_failure(failure: *const c_void) -> Self {
        // SAFETY: `Failure` sends this, with itself.
        unsafe { &*failure.cast::<Failure>() }.clone().into()
    }

    fn entry(&self, key: &super::StringConstant) -> Option<Id> {
        self.user_info.0.iter().find(|(own, _)| own == key.text()).map(|(_, value)| value.clone())
    }

    /// The error's message.
    #[objc("@property (readonly, copy) NSString *localizedDescription")]
    pub fn message(&self) -> String {
        self.entry(NSLocalizedDescriptionKey).map(|it| it.description()).unwrap_or_else(|| {
            let code = || format!("({} error {}.)", self.domain, self.code);
            let cause = self.failure_reason().map_or_else(code, |reason| reason.description());
            format!("The operation couldn\u{2019}t be completed. {cause}")
        })
    }

    #[objc("@property (readonly, copy) NSString *localizedFailureReason")]
    fn failure_reason(&self) -> Option<Id> {
        self.entry(NSLocalizedFailureReasonErrorKey)
    }

    #[objc("@property (readonly, copy) NSString *localizedRecoverySuggestion")]
    fn recovery_suggestion(&self) -> Option<Id> {
        self.entry(NSLocalizedRecoverySuggestionErrorKey)
    }

    #[objc("@property (readonly, copy) NSArray<NSString *> *localizedRecoveryOptions")]
    fn recovery_options(&self) -> Option<Id> {
        self.entry(NSLocalizedRecoveryOptionsErrorKey)
    }

    #[objc("- (NSString *)description", hidden)]
    fn describe(&self) -> String {
        let message =
            self.entry(NSLocalizedDescriptionKey).map_or("(null)".into(), |it| it.description());
        let mut text = format!("Error Domain={} Code={} \"{message}\"", self.domain, self.code);
        if !self.user_info.0.is_empty() {
            let entries = self
                .user_info
                .0
                .iter()
                .map(|(key, value)| format!("{key}={}", value.description()));
            text += &format!(" UserInfo={{{}}}", entries.collect::<Vec<_>>().join(", "));
        }
        text
    }
}

#[objc("@interface NSException : NSObject <NSCopying>")]
#[derive(Clone, Default)]
struct Exception {
    #[objc("@property (readonly, copy) NSExceptionName name")]
    name: String,
    #[objc("@property (readonly, copy) NSString *reason")]
    reason: Option<String>,
    #[objc("@property (readonly, copy) NSDictionary *userInfo")]
    user_info: Option<Id>,
}

/// Throws an `NSException`.
pub(super) fn throw(name: &str, reason: String) -> ! {
    objc_exception_throw(Some(Ref::new(Exception::new(name.into(), Some(reason), None)).object()))
}

#[objc]
impl Exception {
    #[objc(
        "+ (instancetype)exceptionWithName:(NSExceptionName)name reason:(NSString *)reason userInfo:(NSDictionary *)info"
    )]
    #[objc(
        "- (instancetype)initWithName:(NSExceptionName)name reason:(NSString *)reason userInfo:(NSDictionary *)info"
    )]
    fn new(name: String, reason: Option<String>, user_info: Option<Id>) -> Self {
        Self { name, reason, user_info }
    }

    #[objc("+ (id)objectForTombacFailure:(const void *)failure", hidden)]
    unsafe fn for_failure(failure: *const c_void) -> Self {
        // SAFETY: `Failure` sends this, with itself.
        let failure = unsafe { &*failure.cast::<Failure>() };
        Self::new(failure.exception.unwrap_or_default().into(), Some(failure.message.clone()), None)
    }

    #[objc("- (void)raise")]
    fn raise(this: &Object) {
        objc_exception_throw(Some(this))
    }

    #[objc(
        "+ (void)raise:(NSExceptionName)name format:(NSString *)format, ... NS_FORMAT_FUNCTION(2, 3)"
    )]
    #[objc(
        "+ (void)raise:(NSExceptionName)name format:(NSString *)format arguments:(va_list)arguments"
    )]
    unsafe fn raise_format(
        name: String,
        pattern: String,
        arguments: &mut Variadic,
    ) -> Result<(), Failure> {
        // SAFETY: the sender's arguments match its format.
        throw(&name, unsafe { format(&pattern, arguments)? })
    }

    #[objc("- (NSString *)description", hidden)]
    fn describe(&self) -> &str {
        self.reason.as_ref().unwrap_or(&self.name)
    }

    #[objc("- (NSString *)debugDescription", hidden)]
    fn describe_fully(&self) -> String {
        format!("{}: {}", self.name, self.reason.as_deref().unwrap_or("(null)"))
    }
}

#[objc("void NSSetUncaughtExceptionHandler(NSUncaughtExceptionHandler *handler)")]
fn set_uncaught_handler(handler: Option<Callback>) {
    objc_setUncaughtExceptionHandler(handler);
}

#[objc(
    "void tombac_fail_assertion(const char *function, const char *file, int line, NSString *format, ...) \
     __attribute__((noreturn))"
)]
unsafe fn fail_assertion(
    function: &CStr,
    file: &CStr,
    line: c_int,
    pattern: Option<String>,
    arguments: &mut Variadic,
) -> Result<(), Failure> {
    let [function, file] = [function, file].map(CStr::to_string_lossy);
    super::format::log(&format!("*** Assertion failure in {function}, {file}:{line}"));
    // SAFETY: the caller's arguments match its format.
    let reason = unsafe { format(&pattern.unwrap_or_default(), arguments)? };
    throw(NSInternalInconsistencyException.text(), reason)
}
