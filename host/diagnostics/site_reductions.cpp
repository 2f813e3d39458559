#include "host/diagnostics/site_reductions.hpp"

#include "host/diagnostics/crests.hpp"
#include "host/domain/fold.hpp"
#include "host/domain/lattice.hpp"

namespace compacton {
namespace {

double sum_over_sites(const RingFormula& formula, const Grid& /*grid*/,
                      const language::Points& sites, double /*place*/) {
  return sum_of(formula.values.at(sites));
}

double mean_over_sites(const RingFormula& formula, const Grid& grid, const language::Points& sites,
                       double place) {
  return sum_over_sites(formula, grid, sites, place) / static_cast<double>(grid.points);
}

template <int Side>
double extreme_over_sites(const RingFormula& formula, const Grid& grid,
                          const language::Points& sites, double /*place*/) {
  const std::vector<double> values = formula.values.at(sites);
  return std::isfinite(sum_of(values)) ? extreme_on_grid({grid, values}, Side) : not_applicable;
}

double value_at_site(const RingFormula& formula, const Grid& grid, const language::Points& sites,
                     double place) {
  const std::optional<std::int64_t> site = site_at(grid, place);
  return site ? formula.values.at(sites)[*site] : not_applicable;
}

}  // namespace

void fill_sites(const FieldView& state, const std::vector<algebra::Symbol>& wanted,
                language::Points& sites) {
  const Grid& grid = state.grid;
  for (std::vector<double>& values : sites.values) values.clear();
  for (auto& other : sites.other_jets) other.second.clear();
  for (const algebra::Symbol symbol : wanted) {
    std::vector<double>& values = sites[symbol];
    values.resize(grid.points);
    if (symbol == algebra::Symbol::x) {
      for (std::int64_t m = 0; m < grid.points; ++m) values[m] = grid.x(m);
      continue;
    }
    const language::Jet jet = language::jet_of(symbol);
    const std::span<const double> u = state.u.subspan(jet.field * grid.points, grid.points);
    for (std::int64_t m = 0, other = jet.shift; m < grid.points; ++m, ++other)
      values[m] = u[other >= 0 && other < grid.points ? other : site_for(grid, other)];
  }
}

const std::vector<Reduction>& site_reductions() {
  static const std::vector<Reduction> all{
      {"integral", sum_over_sites},   {"sum", sum_over_sites},         {"mean", mean_over_sites},
      {"max", extreme_over_sites<1>}, {"min", extreme_over_sites<-1>}, {"at", value_at_site, true}};
  return all;
}

std::optional<std::int64_t> site_at(const Grid& lattice, double place) {
  const double index = place - lattice.origin;
  if (!(std::abs(index) < 1e15 && std::abs(index - std::round(index)) < 1e-6)) return std::nullopt;
  const std::int64_t site = site_for(lattice, std::llround(index));
  if (lattice.has_ends && site != std::llround(index)) return std::nullopt;
  return site;
}

}  // namespace compacton
