#include "host/model/with_ends.hpp"

#include "host/discretisation/blocks/on_blocks.hpp"
#include "host/model/sponge.hpp"
#include "host/problem/end_reading.hpp"
#include "host/problem/system_equation.hpp"
#include "host/problem/text_equation.hpp"

namespace compacton {

std::shared_ptr<const Equation> with_ends(const std::shared_ptr<const Equation>& equation,
                                          std::span<const double> start, KeyValues& values) {
  System system = system_of(*equation, domain_of(values));
  std::vector<std::string> warnings = read_ends(system, values, start);
  add_sponge_at_ends(system, *equation, start, values);
  const auto bounded = std::make_shared<SystemEquation>(std::move(system), equation->c0, equation);
  bounded->text = equation->text;
  bounded->warnings_about_ends = std::move(warnings);
  return bounded;
}

}  // namespace compacton
