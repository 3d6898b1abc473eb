/* The system's <time.h>, with the clocks that a Mac's adds. */
#include_next <time.h>

#if defined(CLOCK_MONOTONIC_RAW) && !defined(CLOCK_UPTIME_RAW)
#define CLOCK_UPTIME_RAW CLOCK_MONOTONIC_RAW
#define CLOCK_UPTIME_RAW_APPROX CLOCK_MONOTONIC_RAW
#define CLOCK_MONOTONIC_RAW_APPROX CLOCK_MONOTONIC_RAW

/* The clock's time in nanoseconds, or 0 if there is no such clock. */
static __inline__ __UINT64_TYPE__ clock_gettime_nsec_np(clockid_t __clock) {
  struct timespec __now;
  if (clock_gettime(__clock, &__now) != 0) return 0;
  return (__UINT64_TYPE__)__now.tv_sec * 1000000000u + (__UINT64_TYPE__)__now.tv_nsec;
}
#endif
