// The power spectrum of a field, and the rows of spectra.csv.
#pragma once

#include <array>

#include "host/diagnostics/table_column.hpp"
#include "host/domain/field_view.hpp"

namespace compacton {

inline constexpr auto spectrum_table =
    std::to_array<TableColumn>({{"t", Agreement::time}, {"k"}, {"power", Agreement::noise}});
inline constexpr auto spectrum_columns = column_names(spectrum_table);

/// By the number of waves on the ring, from 0 to half the points. The sum is the mean of u^2.
/// A field with ends is joined to its mirror image, which gives its cosine series.
std::vector<double> power_spectrum(const FieldView& field);

/// Each of `spectra` holds a power spectrum in place of u.
NumberTable spectrum_rows(const std::vector<Snapshot>& spectra, const Grid& grid);

}  // namespace compacton
