// One formula without the field: a number, an initial state or an exact solution.
#pragma once

#include "compacton/result.hpp"
#include "host/language/reader.hpp"

namespace compacton::language {

/// Names from a table.
class TableOfNames final : public Names {
 public:
  std::optional<Meaning> meaning_of(const std::string& name) override;
  std::vector<std::string> all() override;
  std::optional<Grid> lattice() override { return sites; }

  std::map<std::string, Meaning> meanings;
  std::optional<Grid> sites;
};

class Formula {
 public:
  /// Throws InputError that points at the mistake.
  Formula(std::string_view text, const std::string& place, Names& names,
          Symbols variables = just(Symbol::x) | just(Symbol::t), Numbers numbers = Numbers::real);

  /// Then only its parts have values.
  bool is_complex() const { return graph().is_complex(root_); }
  /// The real part for 0, and the imaginary one for 1.
  Formula part(int which) const;
  /// By t. Throws AlgebraError.
  Formula rate() const;

  const Graph& graph() const { return *graph_; }
  Id root() const { return root_; }
  bool uses(Symbol symbol) const { return (graph()[root_].symbols & just(symbol)) != 0; }

  double at(double x = 0, double t = 0) const;
  /// A cell in which it jumps takes its mean.
  std::vector<double> on(const Grid& grid, double t) const;

 private:
  std::shared_ptr<Graph> graph_ = std::make_shared<Graph>();
  Id root_;
};

std::vector<double> values_at_points(const Graph& graph, Id root, const Grid& grid, double t);
/// The same, but a cell in which it jumps takes its mean. A lattice has no cells.
std::vector<double> values_in_cells(const Graph& graph, Id root, const Grid& grid, double t);

/// A finite number, or a formula without names, such as "20*pi".
double evaluate_number(std::string_view text, std::string_view place);

}  // namespace compacton::language
