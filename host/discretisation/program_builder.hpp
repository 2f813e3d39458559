// Turns expressions into the kernels' instructions. Equal parts are computed once, and each as
// seldom as it can be.
#pragma once

#include <map>
#include <tuple>
#include <vector>

#include "host/algebra/expression.hpp"
#include "host/discretisation/stencils.hpp"
#include "kernels/program.hpp"

namespace compacton {

/// Its functions throw AlgebraError if the program would be too large.
class ProgramBuilder {
 public:
  using Node = int;
  /// What stands for u and its derivatives in an expression, by order.
  using Inputs = std::vector<Node>;

  ProgramBuilder();

  static constexpr Node u = 0, zero = 3;

  Node value_of(const algebra::Expression& expression, const Inputs& inputs);
  /// The weights, which have this sum, applied to `values`, plus `more`.
  Node stencil(Stencil weights, double sum, kernels::Rows rows, Node values, Node more = zero);
  Node constant(double number);
  Node add(Node a, Node b);
  Node multiply(Node a, Node b);
  Node multiply_add(Node a, Node b, Node c);

  /// `slope` has all but its values. Those that are spread must be added first.
  void add_slope(Node values, kernels::Slope slope);
  kernels::Program finish(Node result);

 private:
  struct Step {
    enum class Kind { input, constant, operation } kind;
    kernels::Phase phase;
    kernels::Rows rows;
    kernels::Operation operation = {};
    std::array<Node, 3> operands = {zero, zero, zero};
    int index = 0;  ///< Of its constant or its stencil.

    int segment() const {
      return static_cast<int>(phase) * kernels::row_kinds + static_cast<int>(rows);
    }
  };

  static constexpr Node x = 1, t = 2;

  Node apply(kernels::Operation operation, std::array<Node, 3> operands, int stencil = 0,
             kernels::Rows rows = kernels::Rows::one);
  Node raised(Node base, double exponent);
  Node of_atom(const algebra::Atom& atom, const Inputs& inputs);
  Node of_product(const algebra::Term& term, const Inputs& inputs);
  std::pair<Node, Node> factors_of(Node node);
  Node in_a_column(Node node, kernels::Rows rows);
  std::vector<kernels::Operand> place_values(const std::vector<Node>& order, Node result);

  std::vector<Step> nodes_;
  std::map<std::tuple<kernels::Operation, std::array<Node, 3>, int, kernels::Rows>, Node> known_;
  std::map<double, Node> constants_;
  std::map<std::pair<std::string, Inputs>, Node> atoms_;
  std::vector<Node> slopes_;
  int stencils_ = 0;
  kernels::Program program_{};
};

}  // namespace compacton
