// Any terms, as a program for the kernels' interpreter.
#include <cmath>
#include <map>
#include <mutex>

#include "host/algebra/calculus.hpp"
#include "host/algebra/functions.hpp"
#include "host/discretisation/cell_means.hpp"
#include "host/discretisation/five_points.hpp"
#include "host/discretisation/term_rows.hpp"
#include "host/input/refuse.hpp"
#include "kernels/interpreter.hpp"

namespace compacton {
namespace {

using algebra::Expression;
using algebra::Symbol;

/// Where a film ends, the grid undershoots zero. A mobility such as the u of (u u_xxx)_x would turn
/// negative there and make the equation ill-posed, so it stops at what `mu` can offset.
SortedTerms with_floor_on_mobility(SortedTerms terms, double mu) {
  const Expression mobility = partial_derivative(terms.flux, Symbol::u_xxx);
  const bool has_other_fourth =
      !terms.pointwise[4].is_zero() || terms.rest.uses(just(Symbol::u_xxxx));
  if (mobility.uses(just(Symbol::u)) && !mobility.uses(algebra::slopes) &&
      !is_never_negative(mobility) && !has_other_fourth)
    terms.flux += (algebra::call("max", {mobility, -mu}) - mobility) * Symbol::u_xxx;
  return terms;
}

/// On the shortest waves, plain differences are three times as strong as the scheme's own second
/// derivative. So in (1 - u) u_xx they would outweigh it and blow up, unless both parts take them.
Stencils with_one_second_derivative(Stencils stencils, const Equation& equation) {
  const SortedTerms terms = equation.all_terms();
  const Expression diffusivity = -partial_derivative(terms.flux, Symbol::u_x) -
                                 partial_derivative(expanded(terms.rest), Symbol::u_xx);
  if (terms.pointwise[2].uses(algebra::unknowns) && !is_never_negative(diffusivity))
    stencils.derivative[1] = at_points[2];
  return stencils;
}

class ProgramRows final : public FivePoints {
 public:
  ProgramRows(const std::shared_ptr<const Equation>& equation, const Stencils& stencils)
      : FivePoints(equation, with_one_second_derivative(stencils, *equation)),
        terms_(equation->own_terms()) {
    // What is too large is so on any grid, and must be refused before the run.
    compile(terms_.with_each([](const Expression& part) { return with_cell_means(part, 0); }),
            {0, 1, 9});
  }

 private:
  kernels::Program compile(const SortedTerms& terms, const Grid& grid) const {
    return program_for(with_floor_on_mobility(terms, equation_->mu), stencils_, grid);
  }

  const kernels::Program& program_on(const Grid& grid) const {
    const std::scoped_lock lock(mutex_);
    const std::pair key(grid.points, grid.origin);
    if (!programs_.contains(key)) programs_[key] = compile(terms_, grid);
    return programs_.at(key);
  }

  /// The bound on the size of its terms is a power of the amplitude, fitted near the initial state.
  double fill_own_terms(const Grid& grid, const StateScale& initial,
                        kernels::RunCoefficients& run) const override {
    constexpr double at_rest_share = 1e-6;
    const kernels::Program& program = program_on(grid);
    const double size = largest_size(initial.u);
    const double amplitude = size > 0 ? size : 1;
    const algebra::Points points =
        some_points_of({grid, size > 0 ? initial.u : std::span<const double>()}, run.t_start);
    const TermSizes at_rest = sizes_of(terms_, scaled(points, at_rest_share), grid.dx());
    const TermSizes own = sizes_of(terms_, points, grid.dx());
    const double doubled = sizes_of(terms_, scaled(points, 2), grid.dx()).slopes;
    const double degree =
        own.slopes > 0 && doubled > own.slopes ? std::min(std::log2(doubled / own.slopes), 4.0) : 0;
    // term_size() multiplies each weight by twice its exponent.
    run.fluxes = {
        .form = kernels::FluxForm::program,
        .powers = {{{kernels::PowerKind::fractional, degree + 1}, {kernels::PowerKind::whole, 1}}},
        .weights = {own.slopes / (2 * (degree + 1) * std::pow(amplitude, degree)),
                    std::min(own.slopes, at_rest.slopes) / 2},
        .program = &program,
        .program_columns = kernels::program_columns(
            program, kernels::Partition{run.points, run.stretches, 1}.rows()),
        .size_at_rest = std::min(at_rest.values, own.values)};
    run.equation.flux = {{{1, 1, {1, 0}}, {1, 1, {1, 0}}}};
    return 0;
  }

  void add_own_truncation(const Grid& grid, const Piece& piece,
                          std::span<double> error) const override {
    if (!terms_.flux.is_zero() || !terms_.rest.is_zero())
      add_second_order_error(second_order_terms(terms_, grid, piece, 1),
                             second_order_terms(terms_, grid, piece, 2), error);
    algebra::Points points{std::vector<double>(piece.u.size()),
                           piece.t,
                           {std::vector(piece.u.begin(), piece.u.end())}};
    for (std::size_t i = 0; i < piece.u.size(); ++i)
      points.x[i] = grid.x(grid.wrapped(piece.first + static_cast<std::int64_t>(i)));
    for (int order = 1; order <= algebra::highest_derivative; ++order) {
      if (!terms_.pointwise[order].is_zero())
        add_stencil_error(order, grid.dx(), values_at(terms_.pointwise[order], points), error);
    }
  }

  SortedTerms terms_;
  mutable std::mutex mutex_;
  mutable std::map<std::pair<std::int64_t, double>, kernels::Program> programs_;
};

}  // namespace

std::shared_ptr<const Discretisation> with_program_rows(
    const std::shared_ptr<const Equation>& equation, const Stencils& stencils, KeyValues& values) {
  try {
    return std::make_shared<ProgramRows>(equation, stencils);
  } catch (const algebra::AlgebraError& error) {
    refuse(values.place("equation"), "{}.", error.what());
  }
}

}  // namespace compacton
