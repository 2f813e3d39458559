// Runs of a folder that differ in some keys alone, and the distances between their fields.
#pragma once

#include <string>
#include <vector>

#include "host/diagnostics/distance.hpp"
#include "host/storage/folder.hpp"

namespace compacton {

/// The swept keys, apart from these and other ways to say them.
std::vector<std::string> other_swept_keys(std::vector<std::string> swept,
                                          const std::vector<std::string>& keys);

/// Families in sweep order, each with its runs' ids in sweep order.
std::vector<std::vector<std::string>> families_along(const Folder& folder,
                                                     const std::vector<std::string>& keys);

std::vector<Snapshot> saved_snapshots(const Folder& folder, const std::string& id);

/// Each field of `other`, at the points of `grid`.
std::vector<double> resampled_on(const Grid& grid, const FieldView& other);

/// On the first field's grid. The other is interpolated, at sixth order, where its points differ.
Distance distance_across_grids(const FieldView& field, const FieldView& other);

}  // namespace compacton
