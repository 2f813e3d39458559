// The form of every complaint about input: "place: cause".
#pragma once

#include <fmt/format.h>

#include <string_view>

#include "compacton/error.hpp"

namespace compacton {

template <class... Args>
[[noreturn]] void refuse(std::string_view place, fmt::format_string<Args...> cause,
                         Args&&... args) {
  throw InputError(std::string(place) + ": " + fmt::format(cause, std::forward<Args>(args)...));
}

}  // namespace compacton
