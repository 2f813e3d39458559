// A run table, or a profile as text or .npy. This covers decoding and the row reader too.
#include "host/cases/run_table.hpp"
#include "host/domain/profile.hpp"
#include "host/input/field_reader.hpp"
#include "tests/fuzz/entry.hpp"

void parse(std::string_view input) {
  using namespace compacton;
  try {
    parse_run_table(input, "table", {input.size() % 2 == 0 ? "true" : "false"});
  } catch (const InputError&) {
    Profile(parse_field(input, "profile").back().samples, "profile").on({0, 10, 16});
  }
}
