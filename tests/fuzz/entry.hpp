// Each fuzzer defines `parse`. Refusing input is fine; any other exception or report is a fault.
#pragma once

#include <cstdint>
#include <string_view>

#include "compacton/error.hpp"

void parse(std::string_view input);

// NOLINTNEXTLINE(readability-identifier-naming,misc-definitions-in-headers)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    parse({reinterpret_cast<const char*>(data), size});
  } catch (const compacton::InputError&) {
    return 0;
  }
  return 0;
}
