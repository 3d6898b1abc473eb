// The basic types of Objective-C, for C and C++ as well.

#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#ifndef __has_feature
#define __has_feature(feature) 0
#endif
#if __has_include(<Availability.h>)
#include <Availability.h>
#endif
#if __has_include(<TargetConditionals.h>)
#include <TargetConditionals.h>
#endif

#ifdef __cplusplus
#define TOMBAC_BEGIN_C extern "C" {
#define TOMBAC_END_C }
#define OBJC_EXTERN extern "C"
#else
#define TOMBAC_BEGIN_C
#define TOMBAC_END_C
#define OBJC_EXTERN extern
#endif
#define OBJC_EXPORT OBJC_EXTERN __attribute__((visibility("default")))
#define OBJC_ROOT_CLASS __attribute__((objc_root_class))

#ifndef __OBJC__
#ifndef __unsafe_unretained
#define __unsafe_unretained
#endif
#endif

typedef struct objc_class *Class;
struct objc_object {
    __unsafe_unretained Class isa;
};
typedef struct objc_object *id;
typedef struct objc_selector *SEL;
typedef void (*IMP)(void);

// As on Apple's systems, the type depends on the processor.
#undef OBJC_BOOL_IS_BOOL
#ifdef __aarch64__
#define OBJC_BOOL_IS_BOOL 1
typedef bool BOOL;
#else
#define OBJC_BOOL_IS_BOOL 0
typedef signed char BOOL;
#endif

#ifdef __OBJC__
#define YES __objc_yes
#define NO __objc_no
#else
#define YES ((BOOL)1)
#define NO ((BOOL)0)
#endif

#if defined(__cplusplus) && __cplusplus >= 201103L
#define nil nullptr
#define Nil nullptr
#else
#define nil NULL
#define Nil NULL
#endif

TOMBAC_BEGIN_C

const char *sel_getName(SEL selector);
SEL sel_registerName(const char *name);
SEL sel_getUid(const char *name);
BOOL sel_isEqual(SEL first, SEL second);
BOOL sel_isMapped(SEL selector);
const char *object_getClassName(id object);

TOMBAC_END_C
