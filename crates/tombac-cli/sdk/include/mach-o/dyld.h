/* How a Mac's programs find their own file, and so the shaders beside it. */
#ifndef TOMBAC_DYLD_H
#define TOMBAC_DYLD_H

#include <stdint.h>
#include <string.h>

/* A strict dialect of C doesn't declare readlink. */
extern long __tombac_readlink(const char *, char *, size_t) __asm__("readlink");

/* Returns 0, or else -1 with the size that the buffer must have in *size. */
static __inline__ int _NSGetExecutablePath(char *buffer, uint32_t *size) {
  char path[4096];
  long length = __tombac_readlink("/proc/self/exe", path, sizeof path - 1);
  if (length < 0) return -1;
  path[length] = 0;
  if (*size <= (uint32_t)length) {
    *size = (uint32_t)length + 1;
    return -1;
  }
  memcpy(buffer, path, (size_t)length + 1);
  return 0;
}

#endif
