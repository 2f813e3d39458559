// A case file, with overrides on the lines after a form feed. This covers formulas and numbers too.
#include "compacton/scheme.hpp"
#include "host/cases/output_settings.hpp"
#include "host/cases/run_space.hpp"
#include "tests/fuzz/entry.hpp"

void parse(std::string_view input) {
  using namespace compacton;
  if (input.starts_with('!')) {
    derive_scheme(input.substr(1));
    return;
  }
  std::size_t end = input.find('\f');
  Case source = Case::from_toml(input.substr(0, end));
  while (end != std::string_view::npos) {
    input.remove_prefix(end + 1);
    end = input.find('\n');
    source.apply(input.substr(0, end));
  }
  // The other fuzzers cover what files hold, and this one must not open any.
  for (const Setting& setting : source.settings()) {
    if (setting.key == "table" || setting.key.ends_with(".path") || setting.values.size() > 1000)
      return;
  }
  const RunSpace space(source);
  study_settings(source, space);
  output_settings(source, space);
  const RunSpec run = space.run(space.size() - 1);
  if (run.model.grid.points <= 500) initial_state(run.parts, run.model);
}
