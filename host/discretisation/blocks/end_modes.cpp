#include "host/discretisation/blocks/end_modes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "host/discretisation/blocks/system_rows.hpp"
#include "host/domain/eigenvalues.hpp"
#include "host/problem/end_needs.hpp"
#include "host/solve/linear_system.hpp"

namespace compacton {
namespace {

struct PieceMode {
  std::complex<double> rate;
  bool is_smooth;  ///< Its waves are longer than about eight points.
};

bool is_smooth(const std::vector<std::complex<double>>& mode, std::int64_t points) {
  double bends = 0;
  for (std::int64_t i = 0; i < std::ssize(mode); ++i) {
    if (i % points > 0 && i % points < points - 1)
      bends += std::norm(mode[i - 1] - 2.0 * mode[i] + mode[i + 1]);
  }
  return bends < 0.36;
}

double fastest_growth_among(const std::vector<PieceMode>& modes) {
  double fastest = 0;
  for (const PieceMode& mode : modes) fastest = std::max(fastest, mode.rate.real());
  return fastest;
}

/// A system with constant coefficients, and both its ends.
class FrozenEnds {
 public:
  /// Nothing if a slope is not finite there.
  static std::optional<FrozenEnds> at(const System& system, const FieldView& state, int side) {
    std::array<std::vector<language::Id>, 3> roots{{{}, {}, system.equations}};
    FrozenEnds frozen(system);
    for (int k = 0; k < 3; ++k) {
      for (std::size_t j = 0; k < 2 && j < (*system.ends)[k].size(); ++j)
        roots[k].push_back((*system.ends)[k][j].root);
      auto forms = linearised(system.graph(), roots[k],
                              jets_at_end(system, roots[k], state, k < 2 ? k : side));
      if (!forms) return std::nullopt;
      frozen.forms_[k] = std::move(*forms);
    }
    return frozen;
  }

  bool is_like(const FrozenEnds& other) const {
    const auto agree = [](const auto& a, const auto& b) {
      return a.first == b.first && std::abs(a.second - b.second) <= 0.02 * std::abs(a.second);
    };
    return std::ranges::equal(equations(), other.equations(), [&](const auto& a, const auto& b) {
      return std::ranges::equal(a, b, agree);
    });
  }

  /// What that end would need with these coefficients.
  int needs_of(int side) const {
    return EndRoots(equations(), side, system_->typed.region).decaying();
  }

  /// The modes of this end's coefficients must not come from conditions that suit only the other's.
  void give_plain_conditions(int side) {
    const System linear = as_system();
    const Grid grid{0, system_->typed.region.length, 16, true};
    const std::vector<double> rest(grid.points * linear.fields.count());
    conditions_[side].clear();
    forms_[side].clear();
    for (language::Jet jet : EndNeeds(linear, {}, {grid, rest}, side).plainest(0)) {
      const NamedField& field = linear.fields.owner_of(jet.field);
      const bool has_rate = linear.fields.find(field.name + "_t") != nullptr;
      for (int k = 0; k < (has_rate ? 2 : 1); ++k, jet.field += field.parts()) {
        conditions_[side].push_back({0, jet.field});
        forms_[side].push_back({{jet, 1}});
      }
    }
  }

  /// Of the fastest wave of this grid. 0 if nothing moves.
  double fastest_rate(double dx) const {
    double fastest = 0;
    for (const double theta : {0.3, std::numbers::pi}) {
      for (const std::complex<double> rate : rates_of(equations(), theta / dx))
        fastest = std::max(fastest, std::abs(rate));
    }
    return fastest;
  }

  /// A backward step of length h multiplies a mode by 1 / (1 - h s), and a constraint's by 0.
  std::vector<PieceMode> modes(const WideScheme& scheme, std::int64_t cells, double dx) const {
    const double h = 0.1 / fastest_rate(dx);
    if (!std::isfinite(h)) return {};
    const Grid piece{0, static_cast<double>(cells) * dx, cells + 1, true};
    const std::vector<double> rest(piece.points * system_->fields.count());
    const Linearisation rows =
        linearisation_of(program_of(as_system(), scheme, piece, Unknowns::states), rest, {}, 0);
    BandFactors factors(rows, h, 1);
    const auto step = [&](std::span<double> u) {
      std::vector<double> known = rest;
      add_product(rows, 0, 1, u, known);
      factors.solve(known);
      std::ranges::copy(known, u.begin());
    };
    std::vector<PieceMode> found;
    for (const Eigenpair& mode : dense_eigenpairs(step, rest.size())) {
      if (std::abs(mode.value) > 1e-4)
        found.push_back({(1.0 - 1.0 / mode.value) / h, is_smooth(mode.vector, piece.points)});
    }
    return found;
  }

  /// Of the waves of this grid, far from the ends.
  double growth_within(double dx) const {
    double fastest = 0;
    for (int wave = 1; wave <= 32; ++wave) {
      for (const std::complex<double> rate :
           rates_of(equations(), wave * std::numbers::pi / (32 * dx)))
        fastest = std::max(fastest, rate.real());
    }
    return fastest;
  }

  /// Rounding moves a double eigenvalue by its root.
  double growth_from_rounding(double dx) const {
    return 3e-7 * std::sqrt(fastest_rate(dx) * fastest_rate(10 * dx));
  }

 private:
  explicit FrozenEnds(const System& system) : system_(&system), conditions_(*system.ends) {}

  const std::vector<LinearForm>& equations() const { return forms_[2]; }

  System as_system() const {
    System linear{{.region = system_->typed.region}, system_->fields};
    language::Graph& graph = linear.typed.graph;
    const auto root_of = [&](const LinearForm& form) {
      language::Id sum = graph.number(0);
      for (const auto& [jet, slope] : form)
        sum = graph.plus(sum, graph.times(graph.number(slope), graph.jet(jet)));
      return graph.folded(sum);
    };
    for (const LinearForm& form : equations()) linear.equations.push_back(root_of(form));
    linear.ends = conditions_;
    linear.speed_at_ends = system_->speed_at_ends;
    for (const int side : {0, 1}) {
      for (std::size_t j = 0; j < forms_[side].size(); ++j)
        (*linear.ends)[side][j].root = root_of(forms_[side][j]);
    }
    linear.sum_up();
    return linear;
  }

  const System* system_;
  std::array<std::vector<EndCondition>, 2> conditions_;
  std::array<std::vector<LinearForm>, 3> forms_;  ///< Of each end, and of the equations.
};

std::vector<FrozenEnds> frozen_at_ends(const System& system, const FieldView& state) {
  std::vector<FrozenEnds> both;
  for (const int side : {0, 1}) {
    if (std::optional<FrozenEnds> one = FrozenEnds::at(system, state, side))
      both.push_back(std::move(*one));
  }
  if (both.size() == 2 && both[0].is_like(both[1])) both.pop_back();
  if (both.size() < 2) return both;
  const std::array differs{both[0].needs_of(0) != both[1].needs_of(0),
                           both[0].needs_of(1) != both[1].needs_of(1)};
  for (const int side : {0, 1}) {
    if (differs[side]) both[1 - side].give_plain_conditions(side);
  }
  return both;
}

std::int64_t cells_of_piece(const System& system, const Grid& grid) {
  return std::min<std::int64_t>(grid.cells(), std::max(28, 48 / system.fields.count()));
}

}  // namespace

std::vector<std::complex<double>> rates_with_ends(const System& system, const WideScheme& scheme,
                                                  const FieldView& state) {
  std::vector<std::complex<double>> all;
  for (const FrozenEnds& frozen : frozen_at_ends(system, state)) {
    for (const PieceMode& mode :
         frozen.modes(scheme, cells_of_piece(system, state.grid), state.grid.dx()))
      all.push_back(mode.rate);
  }
  return all;
}

std::string doubt_about_closure(const System& system, const WideScheme& scheme,
                                const FieldView& state, double duration) {
  constexpr double noticeable = 0.05;
  const std::int64_t cells = cells_of_piece(system, state.grid);
  const double dx = state.grid.dx();
  for (const FrozenEnds& frozen : frozen_at_ends(system, state)) {
    const double here = fastest_growth_among(frozen.modes(scheme, cells, dx));
    if (here * duration < noticeable || here < frozen.growth_from_rounding(dx)) continue;
    std::vector<PieceMode> finer = frozen.modes(scheme, 2 * cells, dx / 2);
    const double change = fastest_growth_among(finer) / here - 1;
    // Short waves may gain as much on every grid.
    std::erase_if(finer, [](const PieceMode& mode) { return !mode.is_smooth; });
    const bool is_own =
        std::max(fastest_growth_among(finer), frozen.growth_within(dx)) > 0.9 * here;
    if (is_own && std::abs(change) < 0.1) continue;
    // A mode that clings to an end grows as fast on a longer grid. One that gains at each
    // reflection takes longer between them.
    double rate = here;
    if (cells < state.grid.cells()) {
      const double clinging = std::clamp(
          2 * fastest_growth_among(frozen.modes(scheme, 2 * cells, dx)) - here, 0.0, here);
      rate = std::lerp(clinging, here,
                       static_cast<double>(cells) / static_cast<double>(state.grid.cells()));
    }
    if (rate * duration < noticeable) continue;
    return fmt::format(
        "at dx = {:.4g} a wave grows at the ends, at a rate of about {:.2g}, which {}", dx, rate,
        change < -0.5 || (is_own && change < 0)
            ? "is the grid's doing: with half that dx it grows less. Use a smaller dx."
        : is_own
            ? "a smaller dx makes larger. Use a smaller dx, and check the signs in the conditions."
            : "is the scheme's doing, since only short waves grow. Try another scheme, or some "
              "viscosity.");
  }
  return {};
}

}  // namespace compacton
