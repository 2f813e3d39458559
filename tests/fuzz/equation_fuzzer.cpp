// One text as an equation, as far as its program, and as each other kind of formula. A second line
// defines h.
#include "compacton/sweep.hpp"
#include "host/cases/measure_keys.hpp"
#include "host/cases/sweep_contents.hpp"
#include "host/model/run_coefficients.hpp"
#include "tests/fuzz/entry.hpp"

void parse(std::string_view input) {
  using namespace compacton;
  Case source = Case::from_toml(
      "length = 10\npoints = 16\ndt = 0.1\nt_end = 1\ninitial.wave = { shape = 'formula', u = '2 + "
      "sin(x)' }");
  const std::size_t end = input.find('\n');
  const std::string text(input.substr(0, end));
  if (end != std::string_view::npos) source.set("define.h", std::string(input.substr(end + 1)));
  const bool has_field = text.find('u') != std::string::npos;
  source.set(text.find("_t") != std::string::npos ? "equation"
             : has_field                          ? "measure.mine"
                                                  : "initial.wave.u",
             text);
  if (text.size() % 4 == 0) source.set("smoothing", 0.01);
  const Sweep sweep(source);
  const RunSpec run = sweep.contents().run(0);
  const std::vector<double> u = initial_state(run.parts, run.model);
  coefficients_of(run.model, scale_of(u));
  run.model.switch_times();
  std::vector<double> measured;
  measures_of(sweep.contents().output.measures, run).measure({run.model.grid, u}, 0, measured);
}
