#include "host/waves/moving_frame.hpp"

#include <algorithm>
#include <numbers>

#include "host/domain/differences.hpp"
#include "host/domain/fold.hpp"
#include "host/problem/system.hpp"

namespace compacton {
namespace {

/// Calls visit(column, weight) for each term of one row of u_t under a motion.
void for_each_term(const Motion& motion, const Grid& grid, std::int64_t row, const auto& visit) {
  constexpr std::array of_slope{3.0 / 4, -3.0 / 20, 1.0 / 60};
  const std::int64_t field = row / grid.points;
  for (const int real : motion.turned) {
    if (field == real) visit(row + grid.points, -1.0);
    if (field == real + 1) visit(row - grid.points, 1.0);
  }
  for (int k = 1; k <= 3 && motion.turned.empty(); ++k) {
    for (const int side : {-1, 1})
      visit(field * grid.points + FieldView{grid, {}}.point_for(row % grid.points + side * k),
            -side * of_slope[k - 1] / grid.dx());
  }
}

/// Whether the residuals keep their size at each point, on a state near this one.
bool may_turn(const Motion& motion, const Fields& fields, const Lineariser& rows_at,
              const FieldView& state) {
  const std::int64_t points = state.grid.points;
  const double nudge = 0.1 * largest_size(state.u);
  const auto sizes_at = [&](double angle) {
    std::array<std::vector<double>, 2> trial;  // The state, and its rates.
    trial.fill({state.u.begin(), state.u.end()});
    for (const NamedField& field : fields.named) {
      const bool turns = std::ranges::count(motion.turned, field.first) > 0;
      for (std::int64_t m = 0; m < points && field.is_complex; ++m) {
        const double phase = 2 * std::numbers::pi * state.grid.x(m) / state.grid.length;
        for (const int k : {0, 1}) {
          double* real = &trial[k][field.first * points + m];
          const std::complex<double> value =
              (std::complex(*real, real[points]) + std::polar(nudge, phase + field.first + k)) *
              std::polar(1.0, turns ? angle : 0);
          *real = value.real();
          real[points] = value.imag();
        }
      }
    }
    const std::vector<double> residuals = rows_at(trial[0], trial[1], 0, 0).residuals;
    std::vector<double> sizes(points);
    for (std::size_t i = 0; i < residuals.size(); ++i)
      sizes[i % points] = std::hypot(sizes[i % points], residuals[i]);
    return sizes;
  };
  const std::vector<double> plain = sizes_at(0);
  return std::ranges::equal(plain, sizes_at(0.7),
                            [slack = 1e-7 * largest_size(plain)](double a, double b) {
                              return std::abs(a - b) <= slack;
                            });
}

/// Each complex field with its rate, or else all of them together.
MovingFrame turns_of(const Fields& fields, const Lineariser& rows_at, const FieldView& state) {
  MovingFrame turns;
  for (const NamedField& field : fields.named) {
    if (field.is_complex && !field.is_rate) turns.emplace_back();
    if (field.is_complex) turns.back().turned.push_back(field.first);
  }
  Motion coupled;
  std::erase_if(turns, [&](const Motion& one) {
    if (may_turn(one, fields, rows_at, state)) return false;
    std::ranges::copy(one.turned, std::back_inserter(coupled.turned));
    return true;
  });
  if (!coupled.turned.empty() && may_turn(coupled, fields, rows_at, state))
    turns.push_back(coupled);
  return turns;
}

}  // namespace

MovingFrame frame_for(const Discretisation& discretisation, const FieldView& state) {
  const System& system = *discretisation.system();
  return frame_for(
      system.fields,
      [&](std::span<const double> u, std::span<const double> rates, double t, double /*twist*/) {
        return discretisation.linearised({state.grid, u}, rates, t);
      },
      state, !state.grid.has_ends && is_uniform(system));
}

bool is_uniform(const System& system) {
  return !system.is_lattice &&
         (system.graph()[system.typed.root].symbols & just(algebra::Symbol::x)) == 0;
}

MovingFrame frame_for(const Fields& fields, const Lineariser& rows_at, const FieldView& state,
                      bool may_travel) {
  MovingFrame frame = turns_of(fields, rows_at, state);
  if (may_travel) frame.emplace_back();
  // For a plane wave, to travel is to turn.
  const std::int64_t size = std::ssize(state.u);
  std::vector<std::vector<double>> known;
  std::erase_if(frame, [&](const Motion& motion) {
    std::vector<double> rates = rates_under(motion, state);
    const double whole = dot(rates.data(), rates.data(), size);
    for (const std::vector<double>& other : known) {
      const double along =
          dot(rates.data(), other.data(), size) / dot(other.data(), other.data(), size);
      for (std::int64_t i = 0; i < size; ++i) rates[i] -= along * other[i];
    }
    const double unit = motion.turned.empty() ? state.grid.length : 1;
    const double left = dot(rates.data(), rates.data(), size);
    if (left <= 1e-10 * whole ||
        unit * unit * left <= 1e-16 * dot(state.u.data(), state.u.data(), size))
      return true;
    known.push_back(std::move(rates));
    return false;
  });
  return frame;
}

std::vector<double> rates_under(const Motion& motion, const FieldView& state) {
  std::vector<double> rates(state.u.size());
  for (std::int64_t row = 0; row < std::ssize(rates); ++row)
    for_each_term(motion, state.grid, row, [&](std::int64_t column, double weight) {
      rates[row] += weight * state.u[column];
    });
  return rates;
}

std::vector<double> rates_in(const MovingFrame& frame, const FieldView& state) {
  std::vector<double> rates(state.u.size());
  for (const Motion& motion : frame) {
    const std::vector<double> own = rates_under(motion, state);
    for (std::size_t i = 0; i < rates.size(); ++i) rates[i] += motion.speed * own[i];
  }
  return rates;
}

Linearisation linearised_in(const MovingFrame& frame, const Discretisation& discretisation,
                            const FieldView& state) {
  return seen_from(frame, state.grid, discretisation.linearised(state, rates_in(frame, state), 0));
}

Linearisation seen_from(const MovingFrame& frame, const Grid& grid, Linearisation rows) {
  for (std::size_t k = 0, count = rows.entries.size(); k < count; ++k) {
    const Linearisation::Entry one = rows.entries[k];
    for (const Motion& motion : frame) {
      if (one.by_rate * motion.speed == 0) continue;
      for_each_term(motion, grid, one.column, [&](std::int64_t column, double weight) {
        rows.entries.push_back({one.row, column, one.by_rate * motion.speed * weight, 0});
      });
    }
  }
  return rows;
}

}  // namespace compacton
