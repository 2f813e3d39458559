#include "host/model/keyed_terms.hpp"

#include "host/discretisation/blocks/on_blocks.hpp"
#include "host/problem/added_terms.hpp"
#include "host/problem/system_equation.hpp"
#include "host/problem/text_equation.hpp"

namespace compacton {

std::shared_ptr<const Equation> with_added_terms(const std::shared_ptr<const Equation>& equation,
                                                 const std::vector<algebra::Expression>& weights,
                                                 std::string_view key, KeyValues& values) {
  System system = system_of(*equation, domain_of(values));
  values.require(
      key, add_linear_terms(system, weights),
      "finds no plain time derivative to stand beside. Write its term into the equation.");
  const auto wider = std::make_shared<SystemEquation>(std::move(system), equation->c0, equation);
  wider->text = equation->text;
  return wider;
}

std::shared_ptr<const Equation> with_sixth_order_viscosity(std::shared_ptr<const Equation> equation,
                                                           KeyValues& values) {
  if (values.number("mu6") == 0 || values.was_named("mu6")) return equation;
  std::vector<algebra::Expression> weights(6);
  weights.emplace_back(-values.number("mu6"));
  return with_added_terms(equation, weights, "mu6", values);
}

}  // namespace compacton
