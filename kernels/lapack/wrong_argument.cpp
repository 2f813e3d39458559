// LAPACK's handler for a wrong argument. Netlib's own needs the Fortran runtime.
#include <cstdio>
#include <cstdlib>

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" [[gnu::visibility("hidden")]] void xerbla_(const char* routine, const int* argument,
                                                      std::size_t routine_length) {
  std::fprintf(stderr, "LAPACK's %.*s got a wrong argument %d\n", static_cast<int>(routine_length),
               routine, *argument);
  std::abort();
}
