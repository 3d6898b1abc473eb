// Assertions for the test programs. A failed one prints its line, and ends the program.
#pragma once
#include <stdio.h>
#include <stdlib.h>

#define CHECK(...) \
  ((__VA_ARGS__) ? (void)0 : (fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #__VA_ARGS__), exit(1)))

// For numbers. A long double holds any of them exactly.
#define CHECK_NEAR(found, expected, tolerance) check_near(found, expected, tolerance, #found, __FILE__, __LINE__)
#define CHECK_EQ(found, expected) check_near(found, expected, 0, #found, __FILE__, __LINE__)

static inline void check_near(long double found, long double expected, long double tolerance,
                              const char *text, const char *file, int line) {
  if (found == expected || __builtin_fabsl(found - expected) <= tolerance) return;
  fprintf(stderr, "%s:%d: %s is %.20Lg, not %.20Lg\n", file, line, text, found, expected);
  exit(1);
}
