// Foundation's integer types, and the macros that headers are written with.

#pragma once

#include <limits.h>
#include <objc/objc.h>
#include <stdarg.h>

typedef long NSInteger;
typedef unsigned long NSUInteger;

#define NSINTEGER_DEFINED 1
#define NSIntegerMax LONG_MAX
#define NSIntegerMin LONG_MIN
#define NSUIntegerMax ULONG_MAX

// `typedef NS_ENUM(NSInteger, Name) { ... };` names an enumeration, and `NS_ENUM(NSInteger)` doesn't.
#define TOMBAC_THIRD(first, second, third, ...) third
#define TOMBAC_UNNAMED_ENUM(type) enum : type
#define TOMBAC_INTEGER_ENUM(type, name) type name; enum : type
#ifdef __clang__
#define TOMBAC_NAMED_ENUM(type, name) enum name : type name; enum name : type
#else
#define TOMBAC_NAMED_ENUM TOMBAC_INTEGER_ENUM
#endif
#define NS_ENUM(...) TOMBAC_THIRD(__VA_ARGS__, TOMBAC_NAMED_ENUM, TOMBAC_UNNAMED_ENUM, )(__VA_ARGS__)
#define NS_CLOSED_ENUM NS_ENUM
#define NS_ERROR_ENUM(domain, name) NS_ENUM(NSInteger, name)

// In C++ the `|` of two cases is an integer, so a set of options must be one too.
#ifdef __cplusplus
#define NS_OPTIONS TOMBAC_INTEGER_ENUM
#else
#define NS_OPTIONS TOMBAC_NAMED_ENUM
#endif

#define FOUNDATION_EXTERN OBJC_EXTERN
#define FOUNDATION_EXPORT OBJC_EXPORT
#define FOUNDATION_IMPORT OBJC_EXTERN
#define NS_INLINE static __inline__ __attribute__((always_inline))
#define FOUNDATION_STATIC_INLINE static __inline__
#define NS_UNAVAILABLE __attribute__((unavailable))
#define NS_NOESCAPE __attribute__((noescape))
#define NS_REQUIRES_NIL_TERMINATION __attribute__((sentinel(0, 1)))
#define NS_FORMAT_FUNCTION(text, first) __attribute__((format(__NSString__, text, first)))
#define NS_ASSUME_NONNULL_BEGIN _Pragma("clang assume_nonnull begin")
#define NS_ASSUME_NONNULL_END _Pragma("clang assume_nonnull end")
#define NS_HEADER_AUDIT_BEGIN(...) NS_ASSUME_NONNULL_BEGIN
#define NS_HEADER_AUDIT_END(...) NS_ASSUME_NONNULL_END
#define NS_NONATOMIC_IOSONLY atomic

#if __has_feature(objc_arc)
#define NS_AUTOMATED_REFCOUNT_UNAVAILABLE __attribute__((unavailable("ARC counts references itself")))
#else
#define NS_AUTOMATED_REFCOUNT_UNAVAILABLE
#endif

#ifdef __OBJC__
#define NS_ROOT_CLASS __attribute__((objc_root_class))
#define NS_RETURNS_RETAINED __attribute__((ns_returns_retained))
#define NS_RETURNS_NOT_RETAINED __attribute__((ns_returns_not_retained))
#define NS_RETURNS_INNER_POINTER __attribute__((objc_returns_inner_pointer))
#define NS_RELEASES_ARGUMENT __attribute__((ns_consumed))
#define NS_DESIGNATED_INITIALIZER __attribute__((objc_designated_initializer))
#define NS_REQUIRES_SUPER __attribute__((objc_requires_super))
#define NS_VALID_UNTIL_END_OF_SCOPE __attribute__((objc_precise_lifetime))
#else
#define NS_ROOT_CLASS
#define NS_RETURNS_RETAINED
#define NS_RETURNS_NOT_RETAINED
#define NS_RETURNS_INNER_POINTER
#define NS_RELEASES_ARGUMENT
#define NS_DESIGNATED_INITIALIZER
#define NS_REQUIRES_SUPER
#define NS_VALID_UNTIL_END_OF_SCOPE
#endif

// These matter only to Swift.
#define NS_REFINED_FOR_SWIFT
#define NS_SWIFT_SENDABLE
#define NS_SWIFT_NONSENDABLE
#define NS_SWIFT_UI_ACTOR
#define NS_SWIFT_NONISOLATED
#define NS_STRING_ENUM
#define NS_EXTENSIBLE_STRING_ENUM
#define NS_TYPED_ENUM
#define NS_TYPED_EXTENSIBLE_ENUM
#define NS_SWIFT_NAME(...)
#define NS_SWIFT_UNAVAILABLE(...)
