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
    const ProfileNames names =
        input.size() % 3 > 0 ? ProfileNames() : ProfileNames{{"u_real", "u_imag"}, {"u"}, true};
    for (const FileProfile& profile : parse_profiles(input, "profile", names).profiles)
      Profile(profile.samples, "profile").on({0, 10, 16});
  }
}
