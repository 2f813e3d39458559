// The text of an equation, as far as its program. A second line defines h.
#include "host/cases/run_space.hpp"
#include "host/model/run_coefficients.hpp"
#include "tests/fuzz/entry.hpp"

void parse(std::string_view input) {
  using namespace compacton;
  Case source = Case::from_toml(
      "length = 10\npoints = 16\ndt = 0.1\nt_end = 1\ninitial.wave = { shape = 'formula', u = '2 + "
      "sin(x)' }");
  const std::size_t end = input.find('\n');
  source.set("equation", std::string(input.substr(0, end)));
  if (end != std::string_view::npos) source.set("define.h", std::string(input.substr(end + 1)));
  const RunSpec run = RunSpace(source).run(0);
  const std::vector<double> u = initial_state(run.parts, run.model);
  run.model.equation->doubts_about({run.model.grid, u});
  coefficients_of(run.model, scale_of(u));
}
