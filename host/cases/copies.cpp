#include "host/cases/copies.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <random>

#include "host/cases/field_names.hpp"
#include "host/cases/initial_parts.hpp"
#include "host/cases/keys.hpp"
#include "host/input/draws.hpp"
#include "host/input/refuse.hpp"
#include "host/language/evaluator.hpp"
#include "host/language/formula.hpp"
#include "host/language/reader.hpp"

namespace compacton {
namespace {

constexpr double most_copies = 100'000;

/// The numbers of one copy, each worked out when it is first asked for.
class CopyNumbers final : public language::Names {
 public:
  CopyNumbers(std::size_t j, std::string_view table, const Parameters& given,
              const Parameters& of_run, const PlaceOf& place_of)
      : j_(j),
        prefix_(fmt::format("initial.{}.", table)),
        given_(&given),
        place_of_(&place_of),
        of_run_(names_of(of_run, place_of)) {}

  std::optional<Meaning> meaning_of(const std::string& name) override {
    if (name == "j") return Meaning{static_cast<double>(j_)};
    // As in any table, `c = "2*c"` means the run's c.
    if (find_value(*given_, prefix_ + name) == nullptr || (!open_.empty() && open_.back() == name))
      return of_run_.meaning_of(name);
    return Meaning{number(name)};
  }

  std::vector<std::string> all() override { return of_run_.all(); }

  double number(const std::string& name) {
    if (known_.contains(name)) return known_.at(name);
    const std::string key = prefix_ + name;
    const Value& value = *find_value(*given_, key);
    if (const auto* plain = std::get_if<double>(&value)) return *plain;
    const std::string place = (*place_of_)(key);
    if (const std::string cause = language::objection_to_nesting(open_, name); !cause.empty())
      refuse(place, "{}", cause);

    open_.push_back(name);
    language::Graph graph;
    std::optional<std::mt19937_64> engine;
    const auto draw =
        [&](const std::string& function,
            const std::vector<language::Id>& arguments) -> std::optional<language::Id> {
      if (function != "uniform" && function != "normal") return std::nullopt;
      if (arguments.size() != 2)
        throw algebra::AlgebraError("write uniform(LOW, HIGH) or normal(MEAN, STD)");
      if (!engine) engine = engine_for(name);
      const auto ends = language::Evaluator(graph, arguments).all_at({});
      if (function == "normal" && ends[1][0] < 0)
        throw algebra::AlgebraError("a deviation cannot be negative");
      const double first = uniform_draw(*engine);
      if (function == "uniform") return graph.number(std::lerp(ends[0][0], ends[1][0], first));
      return graph.number(ends[0][0] + ends[1][0] * std::sqrt(-2 * std::log1p(-first)) *
                                           std::cos(2 * std::numbers::pi * uniform_draw(*engine)));
    };
    const language::Id root = language::Reader(graph, *this, {.variables = 0, .own_function = draw})
                                  .read(to_text(value), place + ": " + key);
    open_.pop_back();
    return known_[name] =
               std::get<double>(checked_value(key, language::Evaluator(graph, {root}).at({})[0],
                                              fmt::format("{}, in copy {}", place, j_)));
  }

 private:
  std::mt19937_64 engine_for(const std::string& name) {
    if (name == "seed" || find_value(*given_, prefix_ + "seed") == nullptr)
      throw algebra::AlgebraError(fmt::format("a draw needs {}seed, such as 1", prefix_));
    const std::string text = fmt::format("{} {} {}{}", number("seed"), j_, prefix_, name);
    std::seed_seq seeds(text.begin(), text.end());
    return std::mt19937_64(seeds);
  }

  std::size_t j_;
  std::string prefix_;
  const Parameters* given_;
  const PlaceOf* place_of_;
  language::TableOfNames of_run_;
  std::map<std::string, double> known_;
  std::vector<std::string> open_;
};

}  // namespace

bool has_a_draw(std::string_view text) {
  return text.find("uniform") != std::string_view::npos ||
         text.find("normal") != std::string_view::npos;
}

bool has_copies(std::string_view table, const Parameters& given) {
  const Value* formula = find_value(given, fmt::format("initial.{}.u", table));
  return find_value(given, fmt::format("initial.{}.copies", table)) != nullptr &&
         (formula == nullptr || to_text(*formula).find("copies") == std::string::npos);
}

std::size_t count_of_copies(std::string_view table, const Parameters& given,
                            const Parameters& of_run, const PlaceOf& place_of) {
  const double count = CopyNumbers(0, table, given, of_run, place_of).number("copies");
  if (!(count >= 0 && count <= most_copies) || count != std::round(count))
    refuse(place_of(fmt::format("initial.{}.copies", table)),
           "initial.{}.copies must be a whole number from 0 to {}, not {}", table, most_copies,
           count);
  return static_cast<std::size_t>(count);
}

Parameters keys_of_copy(std::size_t j, std::string_view table, const Parameters& given,
                        const Parameters& of_run, const PlaceOf& place_of) {
  CopyNumbers numbers(j, table, given, of_run, place_of);
  const std::vector<std::string> fields = field_names_of(given, place_of);
  Parameters keys{{"j", static_cast<double>(j)}};
  for (const auto& [key, value] : given) {
    const std::optional<PartKey> inner = split_part_key(key);
    if (!inner || inner->part != table) continue;
    const std::string name(inner->key);
    if (name == "j") refuse(place_of(key), "{} would hide the number of the copy. Rename it.", key);
    const bool is_number = is_numeric_key(key) && !is_initial_text(key, given, fields);
    keys.push_back({name, is_number ? Value(numbers.number(name)) : value});
    // Each copy of a random shape is another draw.
    if (name == "seed") keys.back().value = numbers.number(name) + 1e9 * static_cast<double>(j);
  }
  return keys;
}

}  // namespace compacton
