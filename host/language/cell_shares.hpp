// A formula's value at a grid point stands for its cell. Where it jumps within that cell, each side
// takes its share, which keeps the error at second order wherever the jump falls.
#pragma once

#include "compacton/result.hpp"
#include "host/language/switches.hpp"

namespace compacton::language {

/// The places on the ring at which the formula jumps with x, in order. The seam is among them only
/// if another place is. `path` gives the points at any x, and `size` is the formula's.
std::vector<Crossing> jumps_on_ring(const Evaluator& formula, const Switches& switches,
                                    const Grid& grid, const Path& path, const Points& uniform,
                                    double size);

/// Replaces the value of each cell that holds one of these jumps by its mean.
void share_cells(const Evaluator& formula, const std::vector<Crossing>& jumps, const Grid& grid,
                 const Path& path, std::span<double> values);

}  // namespace compacton::language
