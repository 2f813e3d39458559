// The schemes on five points, which the tuned kernels take. They differ in how they take an
// equation's own terms: as powers of u, as the gradient of a Hamiltonian, or as a program.
#pragma once

#include "host/discretisation/discretisation.hpp"
#include "host/problem/power_law.hpp"

namespace compacton {

class FivePoints : public Discretisation {
 public:
  FivePoints(std::shared_ptr<const Equation> equation, const Stencils& stencils)
      : equation_(std::move(equation)), stencils_(stencils) {}

  void fill(const Grid& grid, const StateScale& initial, kernels::RunCoefficients& run) const final;
  std::vector<DiscreteTerm> description() const final;
  std::array<double, 4> symbols_at(double theta) const final {
    return compacton::symbols_at(stencils_, theta);
  }
  Lineariser lineariser(const System& system, const Grid& grid) const final;
  const Stencils* stencils() const final { return &stencils_; }
  void add_truncation(const Grid& grid, const Piece& piece, std::span<const double> rate,
                      std::span<double> error) const final;

 protected:
  /// Returns a coefficient of u_xxx that is left to the linear terms.
  virtual double fill_own_terms(const Grid& grid, const StateScale& initial,
                                kernels::RunCoefficients& run) const = 0;
  /// Of terms other than the powers of u.
  virtual void add_own_truncation(const Grid& /*grid*/, const Piece& /*piece*/,
                                  std::span<double> /*error*/) const {}
  void add_stencil_error(int order, double dx, std::span<const double> values,
                         std::span<double> error) const;
  /// From the terms' values on every point, and on every other one.
  void add_second_order_error(std::span<const double> fine, std::span<const double> coarse,
                              std::span<double> error) const;

  std::shared_ptr<const Equation> equation_;
  Stencils stencils_;
  const PowerLaw* law_ = equation_->power_law();
};

MakeDiscretisation with_hamiltonian_rows, with_program_rows;

}  // namespace compacton
