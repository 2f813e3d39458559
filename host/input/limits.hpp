// The limits on input. docs/cases.md lists them.
#pragma once

#include <cstdint>

namespace compacton::limits {

inline constexpr std::int64_t points = 100'000'000;  // LAPACK indexes its band with 32 bits.
inline constexpr double steps = 1e12;
inline constexpr std::size_t runs = 5'000'000;
inline constexpr double samples = 1e7;
inline constexpr double exponent = 16;
inline constexpr std::uintmax_t case_bytes = std::uintmax_t{16} << 20U;
inline constexpr std::uintmax_t table_bytes = std::uintmax_t{2} << 30U;
inline constexpr std::size_t keys = 2000;
inline constexpr int nesting = 32;
inline constexpr std::size_t formula_length = 4000;
inline constexpr int choices = 500;
inline constexpr int threads = 4096;
inline constexpr int shards = 100'000;

}  // namespace compacton::limits
