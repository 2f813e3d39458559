#include "host/cases/range.hpp"

#include <algorithm>
#include <cmath>

#include "host/cases/keys.hpp"
#include "host/input/draws.hpp"
#include "host/input/limits.hpp"
#include "host/input/number.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"
#include "host/language/formula.hpp"

namespace compacton {
namespace {

struct Spacing {
  std::string_view name;
  bool is_logarithmic, is_drawn;
};

constexpr auto range_spacings = std::to_array<Spacing>({{"linear", false, false},
                                                        {"log", true, false},
                                                        {"random", false, true},
                                                        {"random-log", true, true}});

struct Range {
  Spacing spacing = range_spacings[0];
  double from = 0, to = 0, count = 0, seed = 1;

  double at(double share) const {
    return spacing.is_logarithmic ? from * std::pow(to / from, share) : std::lerp(from, to, share);
  }
};

void count_steps(double step, const std::string& place, Range& range) {
  if (range.spacing.name != "linear")
    refuse(place, "a range with {} spacing needs a count, not a step", range.spacing.name);
  range.count = std::floor((range.to - range.from) / step + 1e-9) + 1;
  if (!(range.count >= 1) || std::isinf(range.count))
    refuse(place, "the step does not lead from {} to {}", range.from, range.to);
  range.to = range.from + (range.count - 1) * step;
}

Range range_of(const std::map<std::string, std::string>& entries, const std::string& place) {
  const std::vector<std::string> keys{"from", "to", "count", "step", "spacing", "seed"};
  for (const auto& [key, text] : entries) {
    if (std::ranges::count(keys, key) == 0)
      refuse(place, "a range has no key {}. {}", shown(key), suggestion(key, keys));
  }
  Range range;
  if (entries.contains("spacing")) {
    const std::string& name = entries.at("spacing");
    const auto* found = std::ranges::find(range_spacings, name, &Spacing::name);
    if (found == range_spacings.end())
      refuse(place, "unknown spacing {}. {}", shown(name),
             suggestion(name, names_in(range_spacings)));
    range.spacing = *found;
  }
  if (!entries.contains("from") || !entries.contains("to") ||
      entries.contains("count") == entries.contains("step"))
    refuse(place, "a range needs from, to, and either count or step");
  const auto number = [&](const char* key) {
    return language::evaluate_number(entries.at(key), place);
  };
  range.from = number("from");
  range.to = number("to");
  if (entries.contains("step")) {
    count_steps(number("step"), place, range);
  } else {
    range.count = number("count");
    const int fewest = range.from == range.to || range.spacing.is_drawn ? 1 : 2;
    if (range.count != std::round(range.count) || range.count < fewest)
      refuse(place, "count must be a whole number of at least {}, not {}", fewest, range.count);
  }
  if (range.spacing.is_logarithmic && !(range.from * range.to > 0))
    refuse(place, "a range with log spacing cannot reach or cross zero");
  if (!entries.contains("seed")) return range;
  if (!range.spacing.is_drawn) refuse(place, R"(a range with a seed needs spacing = "random")");
  range.seed = number("seed");
  if (range.seed < 0 || range.seed >= 0x1p53 || range.seed != std::round(range.seed))
    refuse(place, "seed must be a whole number from 0 to 2^53, not {}", range.seed);
  return range;
}

/// The key's name is part of the seed, so that two keys with one seed are still independent.
void add_draws(Range range, Setting& setting) {
  const std::string key = find_key(setting.key).value_or(setting.key);
  const std::string name = fmt::format("{} {:.0f}", key, range.seed);
  std::seed_seq seeds(name.begin(), name.end());
  std::mt19937_64 engine(seeds);
  const bool is_whole = is_whole_key(key);
  if (is_whole) (range.to >= range.from ? range.to : range.from) += 1;
  for (std::int64_t i = 0; i < std::llround(range.count); ++i) {
    const double value = range.at(uniform_draw(engine));
    setting.values.emplace_back(is_whole ? std::floor(value) : round_to_digits(value, 12));
  }
  setting.is_drawn = true;
}

}  // namespace

void add_range(const std::map<std::string, std::string>& entries, const std::string& place,
               Setting& setting) {
  const Range range = range_of(entries, place);
  if (range.count + static_cast<double>(setting.values.size()) > limits::runs)
    refuse(place, "{:g} values are more than the limit of {}", range.count, limits::runs);
  if (range.spacing.is_drawn) return add_draws(range, setting);
  for (std::int64_t i = 0; i < std::llround(range.count); ++i) {
    const double value = range.at(static_cast<double>(i) / std::max(1.0, range.count - 1));
    const bool crosses_zero =
        !range.spacing.is_logarithmic && std::abs(value) < 1e-14 * std::abs(range.from);
    setting.values.emplace_back(crosses_zero ? 0.0 : round_to_digits(value, 12));
  }
}

}  // namespace compacton
