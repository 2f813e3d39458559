#include "host/model/with_ends.hpp"

#include "host/discretisation/blocks/on_blocks.hpp"
#include "host/model/sponge.hpp"
#include "host/problem/end_reading.hpp"
#include "host/problem/system_equation.hpp"
#include "host/problem/text_equation.hpp"

namespace compacton {

namespace {

double speed_at_ends(const System& system, std::span<const double> start) {
  if (start.empty() || system.is_lattice || system.fields.count() == 1) return 0;
  const language::Region& region = system.typed.region;
  const auto speed_of = [&](double waves) {
    double speed = 0;
    for (const int side : {0, 1})
      speed = std::max(
          speed, group_speed(system, region.origin + side * region.length,
                             system.fields.levels_at_end(start, side), waves / region.length));
    return speed;
  };
  const double speed = speed_of(1e3);
  return speed_of(4e3) < 1.5 * speed ? speed : 0;
}

}  // namespace

std::shared_ptr<const Equation> with_ends(const std::shared_ptr<const Equation>& equation,
                                          std::span<const double> start, KeyValues& values) {
  System system = system_of(*equation, domain_of(values));
  std::vector<std::string> warnings = read_ends(system, values, start);
  system.speed_at_ends = speed_at_ends(system, start);
  add_sponge_at_ends(system, *equation, start, values);
  const auto bounded = std::make_shared<SystemEquation>(std::move(system), equation->c0, equation);
  bounded->text = equation->text;
  bounded->warnings_about_ends = std::move(warnings);
  return bounded;
}

}  // namespace compacton
