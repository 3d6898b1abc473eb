// What a program learns of the system from the headers that belong to no framework.
#include <AvailabilityMacros.h>
#include <TargetConditionals.h>
#include <mach-o/dyld.h>
#include <time.h>
#import <Cocoa/Cocoa.h>
#import <Metal/MTLDevice.h>
#import <MetalKit/MTKView.h>
#import <QuartzCore/CAMetalLayer.h>
#include "check.h"

#if !TARGET_OS_OSX || TARGET_OS_IPHONE || __MAC_OS_X_VERSION_MAX_ALLOWED < __MAC_14_0 || defined(__APPLE__)
#error This is not the system that Tombac presents.
#endif

int main(int count, char **words) API_AVAILABLE(macos(13.0)) {
  bool is_recent = false;
  if (@available(macOS 15.0, *)) is_recent = true;
  CHECK(is_recent);
  // MetalKit brings <simd/simd.h> along.
  CHECK_EQ(simd_trace(matrix_identity_float3x3), 3);

  uint64_t start = clock_gettime_nsec_np(CLOCK_UPTIME_RAW);
  nanosleep(&(struct timespec){0, 2000000}, NULL);
  CHECK(clock_gettime_nsec_np(CLOCK_UPTIME_RAW) - start >= 1900000);

  char path[4096];
  uint32_t size = 1;
  CHECK(_NSGetExecutablePath(path, &size) == -1 && _NSGetExecutablePath(path, &size) == 0);
  CHECK(size == strlen(path) + 1 && strcmp(strrchr(path, '/'), strrchr(words[0], '/')) == 0);
}
