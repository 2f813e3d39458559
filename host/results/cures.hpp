// What to change in a run that is unstable or not good.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "host/diagnostics/run_columns.hpp"

namespace compacton {

/// Each key only ever moves one way, so following one cure after another comes to an end.
struct Cure {
  Parameters overrides;  ///< Empty if no setting will help.
  std::string remark;    ///< Why none will, or how they alter the equation.
};

/// Whether this value of the key has given a good run. Nothing if it has not been tried.
using Tried = std::function<std::optional<bool>(const Parameter&)>;

Cure cure_for(const RunFacts& run, const NumberTable& series, const Tried& tried);

}  // namespace compacton
