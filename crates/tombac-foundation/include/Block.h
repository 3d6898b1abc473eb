// Copying and releasing blocks, for code without ARC.

#pragma once

#include <objc/objc.h>

TOMBAC_BEGIN_C

void *_Block_copy(const void *block);
void _Block_release(const void *block);
void _Block_object_assign(void *to, const void *from, const int kind);
void _Block_object_dispose(const void *field, const int kind);
const char *_Block_signature(void *block);

extern void *_NSConcreteGlobalBlock[32];
extern void *_NSConcreteStackBlock[32];

TOMBAC_END_C

#define Block_copy(...) ((__typeof__(__VA_ARGS__))_Block_copy((const void *)(__VA_ARGS__)))
#define Block_release(...) _Block_release((const void *)(__VA_ARGS__))
