#include "host/diagnostics/exact_field.hpp"

#include <algorithm>
#include <cmath>

namespace compacton {

ExactField::ExactField(const RunSpec& run) : run_(&run), wave_(run.lone_wave()) {
  if (!wave_) return;
  const bool overlaps_itself =
      std::abs(wave_->at(run.model.grid.length / 2) / wave_->height) > 1e-6;
  const Equation& equation = *run.model.equation;
  const bool is_kept = run.first_wave().found
                           ? run.first_wave().is_exact
                           : equation.is_conservative() && equation.wave_traits().keeps_waves;
  if (overlaps_itself || !is_kept) wave_.reset();
}

std::vector<double> ExactField::at(double t) const {
  const Grid& grid = run_->model.grid;
  if (run_->exact) {
    std::vector<double> u = run_->exact->formula.on(grid, run_->model.clock.t_start + t);
    if (const auto& imaginary = run_->exact->imaginary_part)
      std::ranges::copy(imaginary->on(grid, run_->model.clock.t_start + t), std::back_inserter(u));
    return u;
  }
  if (!wave_) return {};
  std::vector<double> u(grid.points, wave_->background);
  if (run_->first_wave().found) {
    add_found_wave(run_->first_wave(), wave_->velocity * t, grid, u);
  } else {
    add_wave(*wave_, run_->first_wave().numbers.at("x0") + wave_->velocity * t, 0, grid, u);
  }
  return u;
}

}  // namespace compacton
