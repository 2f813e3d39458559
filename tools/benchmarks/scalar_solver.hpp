#pragma once

#include "tests/reference/plain_loop.hpp"

namespace benchmarks {

/// Banded elimination without pivoting, with the last two unknowns as a border.
reference::LinearSolver scalar_solver();

}  // namespace benchmarks
