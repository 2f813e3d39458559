#include "host/diagnostics/spectrum.hpp"

#include <numbers>

#include "host/domain/fourier.hpp"

namespace compacton {

std::vector<double> power_spectrum(const FieldView& field) {
  std::vector<std::complex<double>> u(field.u.begin(), field.u.end());
  if (field.grid.has_ends) u.insert(u.end(), field.u.rbegin() + 1, field.u.rend() - 1);
  const std::vector<std::complex<double>> transform = fourier_transform(u);
  std::vector<double> power(u.size() / 2 + 1);
  for (std::size_t j = 0; j < u.size(); ++j)
    power[std::min(j, u.size() - j)] += std::norm(transform[j] / static_cast<double>(u.size()));
  return power;
}

NumberTable spectrum_rows(const std::vector<Snapshot>& spectra, const Grid& grid) {
  NumberTable table{spectrum_columns, {}};
  for (const auto& [t, power] : spectra) {
    for (std::size_t j = 0; j < power.size(); ++j) {
      const double k =
          (grid.has_ends ? 1 : 2) * std::numbers::pi * static_cast<double>(j) / grid.length;
      table.cells.insert(table.cells.end(), {t, k, power[j]});
    }
  }
  return table;
}

}  // namespace compacton
