// Follows peaks through time, and through collisions.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "host/diagnostics/peaks.hpp"
#include "host/diagnostics/table_column.hpp"
#include "host/model/shapes.hpp"

namespace compacton {

inline constexpr auto peak_table =
    std::to_array<TableColumn>({{"t", Agreement::time},
                                {"peak"},
                                {"height"},
                                {"position"},
                                {"speed"},
                                {"free"},
                                {"shift"},
                                {"height_change"},
                                {"background", Agreement::ordinary, 2},
                                {"phase_shift", Agreement::ordinary, 3},
                                {"phase_shift_error", Agreement::estimate, 4},
                                {"centre", Agreement::ordinary, 4}});
/// The width of a row in folder format 1.
inline constexpr std::size_t first_peak_width = 8;
inline constexpr auto peak_columns = column_names(peak_table);

/// `sightings` are in time order. Peaks are numbered from 1, by first sighting and then by height.
/// Where the equation has no law, the `parts` tell the speeds of the waves that were found.
NumberTable track_peaks(const std::vector<Sighting>& sightings, const Model& model,
                        std::span<const InitialPart> parts = {}, bool are_sharp = false);

}  // namespace compacton
