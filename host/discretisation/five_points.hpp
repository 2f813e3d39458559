// The schemes on five points, which the tuned kernels take. They differ in how they take an
// equation's own terms: as powers of u, as the gradient of a Hamiltonian, or as a program.
#pragma once

#include "host/discretisation/discretisation.hpp"
#include "host/discretisation/truncation.hpp"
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
  const Stencils* stencils() const final { return &stencils_; }
  void add_truncation(const Grid& grid, const Piece& piece, std::span<const double> rate,
                      std::span<double> error) const final;

 protected:
  const Equation& equation() const { return *equation_; }

  /// Returns a coefficient of u_xxx that is left to the linear terms.
  virtual double fill_own_terms(const Grid& grid, const StateScale& initial,
                                kernels::RunCoefficients& run) const = 0;
  /// Of terms other than the powers of u.
  virtual void add_own_truncation(const Grid& /*grid*/, const Piece& /*piece*/,
                                  const Truncation& /*truncation*/,
                                  std::span<double> /*error*/) const {}

 private:
  std::shared_ptr<const Equation> equation_;
  Stencils stencils_;
};

MakeDiscretisation with_hamiltonian_rows, with_program_rows;

}  // namespace compacton
