#include "host/discretisation/fourier/on_fourier.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>

#include "host/discretisation/blocks/on_blocks.hpp"
#include "host/discretisation/fourier/dense_rows.hpp"
#include "host/discretisation/fourier/phi_functions.hpp"
#include "host/discretisation/fourier/spectral_program.hpp"
#include "host/domain/differences.hpp"
#include "host/domain/fourier_series.hpp"
#include "host/input/refuse.hpp"
#include "host/language/graph_text.hpp"
#include "host/problem/equation_family.hpp"
#include "host/problem/text_equation.hpp"

namespace compacton {
namespace {

class OnFourier final : public Discretisation, kernels::Stepping {
 public:
  OnFourier(const Equation& equation, KeyValues& values)
      : system_(system_of(equation, domain_of(values))),
        grid_(values.grid()),
        place_(values.place("equation")) {
    const std::string other = system_.order() > 4 ? "866" : "644";
    const std::string advice = system_.nonlocal.empty() ? fmt::format("Use scheme = \"{}\".", other)
                                                        : "No other scheme takes a symbol.";
    values.require("scheme", !grid_.has_ends, "needs a ring, without ends. " + advice);
    const std::string objection = objection_to_splitting(system_);
    values.require("scheme", objection.empty(),
                   fmt::format("cannot take this equation, since {}. {}", objection, advice));
  }

  void fill(const Grid& /*grid*/, const StateScale& initial,
            kernels::RunCoefficients& run) const override {
    run.own_stepping = this;
    limit_fields(system_.fields, initial, run);
  }

  double cost(const kernels::Rule& /*rule*/) const override {
    return system_.fields.count() * (kernels::fourier::is_fast_size(grid_.points) ? 1 : 5);
  }

  std::vector<DiscreteTerm> description() const override {
    const std::string on_the_grid = fmt::format("on the grid, in {} transforms a step",
                                                transforms_of(*program_for(grid_.points)));
    System own = system_;
    std::vector<std::string> names = own.fields.columns();
    const std::size_t fields = names.size();
    names.resize(Nonlocal::first_field);
    for (const Nonlocal& one : own.nonlocal)
      names.push_back(
          fmt::format("{}({})", one.symbol->name(), text_of(own.graph(), one.argument, names)));
    std::vector<DiscreteTerm> listed;
    for (std::size_t f = 0; f < fields; ++f) {
      for (const auto& [by, inner, field] : spectral_terms(own, system_.equations[f])) {
        if (fields == 1 && field && field->by_t > 0 && by.power() == 0 && by.factor == 1) continue;
        std::string text =
            text_of(own.graph(), differentiated(own.typed.graph, inner, by.order), names);
        for (const FourierSymbol* symbol : by.symbols)
          text = fmt::format("{}({})", symbol->name(), text);
        if (!field && by.order == 0 && by.symbols.empty() && by.factor != 1)
          text = "(" + text + ")";
        listed.push_back(
            {fmt::format("{}{}{}", fields > 1 ? "for " + names[f] + ": " : "",
                         by.factor == 1 ? "" : fmt::format("{:.6g}*", by.factor), text),
             field ? "for each wave, also in time" : on_the_grid, 0});
      }
    }
    return listed;
  }

  std::array<double, 4> symbols_at(double theta) const override {
    return {theta, theta * theta, std::pow(theta, 3), std::pow(theta, 4)};
  }

  void complete_start(const Grid& grid, unsigned given, std::vector<double>& u) const override {
    if (!system_.has_constraints()) return;
    std::vector<int> own;
    std::vector<int> missing;
    for (int f = 0; f < system_.fields.count(); ++f) {
      if (!system_.has_rates(system_.equations[f])) own.push_back(f);
      if ((given >> f & 1U) == 0) missing.push_back(f);
    }
    if (!(missing.size() == own.size() && solve_constraints(grid, own, missing, u)) &&
        !solve_constraints(grid, own, own, u))
      refuse(place_,
             "has a constraint that cannot be solved at the start. Check that it fixes its field.");
  }

  std::string objection_to_start(const Grid& grid, std::span<const double> u,
                                 double /*dt*/) const override {
    program_for(grid.points);
    if (system_.fields.count() > 1) return {};
    System own = system_;
    std::array<double, 2> weights{};
    for (const SpectralTerm& term : spectral_terms(own, system_.equations[0])) {
      if (term.field) weights.at(term.field->by_t) += term.by.at(std::array{0.0})[0].real();
    }
    const double mean = fourier_series(u)[0].real();
    if (weights[1] != 0 || weights[0] == 0 || std::abs(mean) <= 1e-9 * largest_size(u)) return {};
    return fmt::format("needs a field whose mean is zero, and that of the initial state is {:.3g}.",
                       mean);
  }

  bool is_spectral() const override { return true; }

  Lineariser lineariser(const System& system, const Grid& grid) const override {
    return fourier_lineariser(system, grid);
  }

 private:
  std::shared_ptr<const kernels::fourier::Program> program_for(std::int64_t points) const {
    const std::scoped_lock lock(mutex_);
    std::shared_ptr<const kernels::fourier::Program>& kept = programs_[points];
    Grid grid = grid_;
    grid.points = points;
    try {
      if (!kept) kept = spectral_program(system_, grid);
    } catch (const algebra::AlgebraError& error) {
      refuse(place_, "under scheme = \"fourier\", {}.", error.what());
    }
    return kept;
  }

  /// They are linear, so each wave has a small system for the `unknown` fields.
  bool solve_constraints(const Grid& grid, const std::vector<int>& constraints,
                         const std::vector<int>& unknown, std::vector<double>& u) const {
    System own = system_;
    const std::vector<double> numbers = wave_numbers_of(grid);
    const std::size_t count = constraints.size();
    std::vector<std::complex<double>> matrices(numbers.size() * count * count);
    std::vector<std::complex<double>> rests(numbers.size() * count);
    for (std::size_t e = 0; e < count; ++e) {
      for (const auto& [by, inner, field] :
           spectral_terms(own, system_.equations[constraints[e]])) {
        std::vector<std::complex<double>> values = by.at(numbers);
        if (grid.points % 2 == 0) values.back().imag(0);
        const std::size_t column =
            std::ranges::find(unknown, field ? field->field : -1) - unknown.begin();
        const std::vector<std::complex<double>> series =
            field ? fourier_series(own.fields.part(std::span(u), field->field))
                  : fourier_series(language::values_at_points(own.graph(), inner, grid, 0));
        for (std::size_t j = 0; j < numbers.size(); ++j) {
          if (column < count) matrices[(j * count + e) * count + column] += values[j];
          if (column == count) rests[j * count + e] -= values[j] * series[j];
        }
      }
    }
    for (std::size_t j = 0; j < numbers.size(); ++j) {
      if (!solve_small({&matrices[j * count * count], count * count}, static_cast<int>(count),
                       {&rests[j * count], count}))
        return false;
    }
    for (std::size_t k = 0; k < count; ++k) {
      std::vector<std::complex<double>> series(numbers.size());
      for (std::size_t j = 0; j < numbers.size(); ++j) series[j] = rests[j * count + k];
      std::ranges::copy(sum_of_series(series, grid.points), u.begin() + unknown[k] * grid.points);
    }
    return true;
  }

  std::unique_ptr<kernels::Integrator> start(
      const kernels::RunCoefficients& run,
      const kernels::IntegratorOptions& options) const override {
    return integrator_for(program_for(run.points), run, options);
  }

  kernels::StepVerdict redo_step(const kernels::RunCoefficients& run, kernels::RunState& state,
                                 kernels::StageValues* stages) const override {
    return step_again(program_for(run.points), run, state, stages);
  }

  kernels::SteppingBytes bytes(const kernels::RunCoefficients& run) const override {
    const std::int64_t fields = system_.fields.count();
    const std::int64_t numbers =
        (kernels::fourier::is_fast_size(run.points) ? 10 : 40) + fields * (25 + 35 * fields);
    return {8 * numbers * run.points, 8 * 25 * fields * run.points};
  }

  System system_;
  Grid grid_;  ///< Companions have other numbers of points.
  std::string place_;
  mutable std::mutex mutex_;
  mutable std::map<std::int64_t, std::shared_ptr<const kernels::fourier::Program>> programs_;
};

}  // namespace

std::shared_ptr<const Discretisation> on_fourier(const std::shared_ptr<const Equation>& equation,
                                                 const Stencils& /*none*/, KeyValues& values) {
  return std::make_shared<OnFourier>(*equation, values);
}

bool needs_fourier(const System& system) {
  return !system.nonlocal.empty() || system.order() > WideScheme::highest_order;
}

/// Without a second or higher derivative, shocks may form.
bool suits_fourier(const System& system, const Grid& grid, std::span<const double> state) {
  if (grid.has_ends || grid.is_lattice || system.order() < 2 || system.has_constraints() ||
      (system.graph()[system.typed.root].switching &
       (algebra::unknowns | just(algebra::Symbol::x))) != 0 ||
      !objection_to_splitting(system).empty())
    return false;
  for (int f = 0; f < system.fields.count(); ++f) {
    if (size_of_short_waves(system.fields.part(state, f), 0.75) > 1e-4 * largest_size(state))
      return false;
  }
  return true;
}

std::string note_on_size(std::int64_t points) {
  using kernels::fourier::next_fast_size;
  if (kernels::fourier::is_fast_size(points)) return {};
  const std::int64_t below = next_fast_size(points, -1);
  const std::int64_t above = next_fast_size(points);
  return fmt::format("the transform is slow on {} points. It is fast with points = {}{}.", points,
                     below < above ? fmt::format("{} or ", below) : "", above);
}

}  // namespace compacton
