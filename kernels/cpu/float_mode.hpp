#pragma once

#include <cfenv>
#include <cstdint>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace compacton::kernels::cpu {

/// While it lives, this thread rounds to nearest, never traps, and flushes denormals to zero.
/// Solutions decay to nothing outside a compacton, and denormal arithmetic is very slow.
class FlushDenormals {
 public:
#if defined(__x86_64__)
  // Doubles obey this one register, and the whole environment is slow to save.
  FlushDenormals() : saved_(_mm_getcsr()) {
    constexpr unsigned no_traps = 0x1f80;
    constexpr unsigned flush_results_and_inputs = 0x8040;
    _mm_setcsr(no_traps | flush_results_and_inputs);
  }
  ~FlushDenormals() {
    _mm_setcsr(saved_);
  }
#else
  FlushDenormals() {
    std::fegetenv(&saved_);
    std::fesetenv(FE_DFL_ENV);
#if defined(__aarch64__)
    std::uint64_t control = 0;
    asm volatile("mrs %0, fpcr" : "=r"(control));
    asm volatile("msr fpcr, %0" : : "r"(control | (1U << 24U)));
#endif
  }
  ~FlushDenormals() {
    std::fesetenv(&saved_);
  }
#endif
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
#if defined(__x86_64__)
  unsigned saved_;
#else
  std::fenv_t saved_{};
#endif
};

}  // namespace compacton::kernels::cpu
