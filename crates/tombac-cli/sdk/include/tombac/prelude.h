/* The SDK's clang includes this before every file. */
#ifndef TOMBAC_PRELUDE_H
#define TOMBAC_PRELUDE_H
#ifndef __ASSEMBLER__

#ifdef __OBJC__
#include <tombac/image.h>
#endif

/* Nearly every header of Apple's libc++ includes these, and programs come to depend on that.
   Those of libstdc++ don't. */
#if defined(__cplusplus) && __cplusplus >= 201103L && __STDC_HOSTED__ && __has_include(<memory>)
#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <memory>
#endif

#endif
#endif
