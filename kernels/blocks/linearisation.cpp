#include "kernels/blocks/linearisation.hpp"

#include "kernels/blocks/grid_equations.hpp"
#include "kernels/cpu/cpu_backend.hpp"

namespace compacton::kernels::blocks {

Linearisation linearisation_of(const Program& program, std::span<const double> state,
                               std::span<const double> rates, double t) {
  const Layout layout(program);
  const std::ptrdiff_t size = program.fields * layout.column_size();
  const Buffer room(2 * size);
  for (int f = 0; f < program.fields; ++f) {
    double* column = room.data() + f * layout.column_size();
    layout.write(&state[f * program.points], column);
    if (!rates.empty()) layout.write(&rates[f * program.points], column + size);
  }
  GridEquations equations(program, layout, passes_for(cpu::instructions_in_use()));
  equations.set_time(t);
  equations.evaluate(room.data(), room.data() + size);
  Linearisation found{program.points, std::vector<double>(state.size()), {}};
  for (int f = 0; f < program.fields; ++f)
    layout.read(equations.residuals() + f * layout.column_size(),
                &found.residuals[f * program.points]);

  const auto in_state = [&](std::int64_t unknown) {
    return unknown % program.fields * program.points + unknown / program.fields;
  };
  found.entries.reserve(state.size() * program.row_width());
  equations.weigh({1, 0});
  equations.for_each_entry([&](std::int64_t row, std::int64_t column, double entry) {
    found.entries.push_back({in_state(row), in_state(column), entry, 0});
  });
  equations.weigh({0, 1});
  auto next = found.entries.begin();
  equations.for_each_entry([&](std::int64_t /*row*/, std::int64_t /*column*/, double entry) {
    next++->by_rate = entry;
  });
  std::erase_if(found.entries, [](const Linearisation::Entry& one) {
    return one.by_value == 0 && one.by_rate == 0;
  });
  return found;
}

}  // namespace compacton::kernels::blocks
