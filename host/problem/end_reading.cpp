#include "host/problem/end_reading.hpp"

#include <algorithm>
#include <bit>

#include "host/domain/differences.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"
#include "host/language/graph_text.hpp"
#include "host/problem/end_needs.hpp"
#include "host/problem/system_reading.hpp"

namespace compacton {
namespace {

using language::Graph;
using language::Id;
using language::Jet;

std::string conditions_in_words(std::size_t count) {
  return count == 0 ? "no condition" : fmt::format("{} condition{}", count, count > 1 ? "s" : "");
}

class EndReader {
 public:
  EndReader(System& system, KeyValues& values, std::span<const double> start)
      : system_(&system), fields_(&system.fields), values_(&values), start_{values.grid(), start} {}

  std::vector<std::string> read() {
    for (const int side : {0, 1}) {
      const std::string word = lower_case(trimmed(values_->text(end_keys[side])));
      is_held_[side] = word == "held";
      if (system_->is_lattice && !is_held_[side])
        refuse(place(side),
               R"(must be "held" on a lattice. For an end that is free or driven, hold the )"
               "outermost site, and give its neighbour another equation with a choice in n.");
      if (!is_held_[side] && word != "none" && !word.empty()) read_typed(side);
    }
    if (!start_.u.empty() && !system_->is_lattice) settle();
    system_->ends.emplace();
    for (const int side : {0, 1}) system_->is_lattice ? hold_sites(side) : give_rows(side);
    system_->sum_up();
    return warnings_;
  }

 private:
  Graph& graph() { return system_->typed.graph; }
  std::string place(int side) const { return values_->place(end_keys[side]); }

  void read_typed(int side) {
    const std::string& text = values_->text(end_keys[side]);
    if (text.find('=') == std::string::npos)
      refuse(
          place(side),
          R"({} is no condition. Write equations joined by semicolons, as in "{} = 0; {}_x = 0", )"
          R"(or "held", or "none".)",
          shown(text), fields_->named[0].name, fields_->named[0].name);
    language::Dialect dialect = dialect_of(*fields_, graph());
    dialect.kind = language::TextKind::equation;
    for (const Id root : language::Reader(graph(), *values_, dialect).read_all(text, place(side))) {
      const std::array<Id, 2> parts = graph().real_and_imaginary(root);
      for (int k = 0; k < (graph().is_complex(root) ? 2 : 1); ++k) {
        roots_[side].push_back(graph().folded(parts[k]));
        check_jets(side, jets_in(graph(), {roots_[side].back()}), graph().is_complex(root));
      }
    }
  }

  void check_jets(int side, const std::vector<Jet>& jets, bool is_complex) const {
    if (jets.empty())
      refuse(place(side), "{}",
             is_complex ? "has a complex condition, of which one part holds no field."
                        : "has a condition that holds no field.");
    for (const Jet& jet : jets) {
      if (jet.by_t > 1)
        refuse(place(side), "has a higher time derivative of {} than the equation has.",
               fields_->owner_of(jet.field).name);
      if (jet.by_x > 6) refuse(place(side), "has a derivative beyond the sixth.");
    }
  }

  double held_value(int side, Jet jet) const {
    return jet.by_x > 0 ? 0 : fields_->part(start_.u, jet.field)[side * start_.grid.cells()];
  }

  /// Those that lack a neighbour.
  void hold_sites(int side) {
    int count = 1;
    for (const Jet& jet : jets_in(graph(), system_->equations))
      count = std::max(count, std::abs(jet.shift));
    values_->require("points", start_.grid.points > 2 * count,
                     fmt::format("leaves no site free, since each end holds {}", count));
    for (int depth = 0; depth < count; ++depth) {
      const std::int64_t site = side == 0 ? depth : start_.grid.cells() - depth;
      for (int f = 0; f < fields_->count(); ++f) {
        const bool is_zero = start_.u.empty() || fields_->owner_of(f).is_rate;
        const Id held = graph().number(is_zero ? 0 : 0 - fields_->part(start_.u, f)[site]);
        (*system_->ends)[side].push_back({graph().plus(graph().jet({f}), held), f, depth});
      }
    }
  }

  /// Makes what "held" stands for, and checks the rest.
  void settle() {
    const std::array needs{EndNeeds(*system_, roots_[0], start_, 0),
                           EndNeeds(*system_, roots_[1], start_, 1)};
    if (!needs[0].is_known() || !needs[1].is_known()) return;  // The equation's own check says so.
    const int shared = std::min(needs[0].shared(), needs[1].shared());
    for (const int side : {0, 1})
      plainest_[side] = needs[side].plainest((needs[side].shared() + 1 - side) / 2);
    for (const int side : {0, 1}) {
      if (!is_held_[side]) check_fit(side, needs);
    }
    const auto extra = [&](int side) {
      return static_cast<int>(roots_[side].size()) - needs[side].fewest();
    };
    for (const int side : {0, 1}) {
      if (!is_held_[side]) continue;
      const int own = shared - std::clamp(extra(1 - side), 0, shared);
      for (const Jet& jet : is_held_[1 - side] ? plainest_[side] : needs[side].plainest(own))
        roots_[side].push_back(
            graph().plus(graph().jet(jet), graph().number(0 - held_value(side, jet))));
    }
    if (shared > 0 && needs[0].shared() == needs[1].shared() && extra(0) >= 0 && extra(1) >= 0 &&
        extra(0) + extra(1) != shared)
      refuse(place(1), "the two ends have {} together, and the equation needs {}. {}",
             conditions_in_words(roots_[0].size() + roots_[1].size()),
             needs[0].fewest() + needs[1].fewest() + shared, working_set());
    for (const int side : {0, 1}) {
      for (const Id root : roots_[side]) check_start(side, root);
    }
  }

  /// A field without a time derivative is solved for, so its initial values are only a guess.
  void check_start(int side, Id root) {
    if (std::ranges::any_of(jets_in(graph(), {root}), [this](const Jet& jet) {
          return jet.by_t > 0 || !system_->has_rates(system_->equations[jet.field]);
        }))
      return;
    const language::Points point = jets_at_end(*system_, {root}, start_, side);
    const double miss = std::abs(language::Evaluator(graph(), {root}).at(point)[0]);
    if (!std::isfinite(miss)) refuse(place(side), "is not finite on the initial state.");
    double size = 0;
    const auto forms = linearised(graph(), {root}, point);
    for (const auto& [jet, slope] : forms ? forms->front() : LinearForm())
      size += std::abs(
          slope * extreme_derivative({start_.grid, fields_->part(start_.u, jet.field)}, jet.by_x));
    if (miss <= 0.02 * size + 1e-12) return;
    warnings_.push_back(fmt::format(
        "at the {} end, the initial state misses the condition {} = 0 by {:.2g}. It is bent to fit "
        "within a few points, which sends out short waves and may slow convergence.",
        side == 0 ? "left" : "right", text_of(graph(), root, fields_->columns()), miss));
  }

  void check_fit(int side, const std::array<EndNeeds, 2>& needs) {
    const EndNeeds::Fit fit = needs[side].fit();
    if (fit == EndNeeds::Fit::good) return;
    if (fit == EndNeeds::Fit::while_degenerate) {
      warnings_.push_back(fmt::format(
          "has a coefficient that vanishes at the {} end, and {} will do only while it does. For a "
          "wave that arrives there, write {} = \"{}\".",
          side == 0 ? "left" : "right", end_keys[side], end_keys[side], working_text(side)));
      return;
    }
    const auto given = static_cast<int>(roots_[side].size());
    const int fewest = needs[side].fewest();
    const int most = fewest + needs[side].shared();
    if (given >= fewest && given <= most)
      refuse(place(side),
             "has as many conditions as that end needs, but they leave a wave free that enters "
             "there, or one follows from the others and the equation. {}",
             working_set());
    const bool is_swapped =
        given == needs[1 - side].fewest() && std::ssize(roots_[1 - side]) == fewest;
    refuse(place(side), "has {}, and the equation needs {} at that end.{}{} {}",
           conditions_in_words(given),
           most > fewest ? fmt::format("{} to {}", fewest, most)
           : most > 0    ? fmt::to_string(most)
                         : "none",
           std::ranges::any_of(fields_->named, &NamedField::is_complex)
               ? " A complex one counts twice."
               : "",
           is_swapped ? " The counts would be right with the two ends exchanged." : "",
           working_set());
  }

  double shown_value(int side, Jet jet) const {
    const double value = held_value(side, jet);
    return std::abs(value) > 1e-12 * largest_size(fields_->part(start_.u, jet.field)) ? value : 0;
  }

  std::string working_text(int side) const {
    std::vector<std::string> texts;
    for (const Jet& jet : plainest_[side]) {
      const NamedField& field = fields_->owner_of(jet.field);
      const Jet partner{2 * field.first + 1 - jet.field, jet.by_x};
      std::string name = field.name + (jet.by_x > 0 ? "_" : "") + std::string(jet.by_x, 'x');
      std::string value = fmt::format("{:.6g}", shown_value(side, jet));
      if (field.is_complex && std::ranges::count(plainest_[side], partner) == 0) {
        name = fmt::format("{}({})", jet.field == field.first ? "real" : "imag", name);
      } else if (field.is_complex) {
        if (jet.field != field.first) continue;
        if (shown_value(side, partner) != 0)
          value += fmt::format("{:+.6g}*i", shown_value(side, partner));
      }
      texts.push_back(fmt::format("{} = {}", name, value));
    }
    return texts.empty() ? "none" : joined(texts, "; ");
  }

  std::string working_set() const {
    return fmt::format("These would work, as would \"held\":\n    {} = \"{}\"\n    {} = \"{}\"",
                       end_keys[0], working_text(0), end_keys[1], working_text(1));
  }

  /// Of a field of second order in time, the real field that is its rate. Otherwise nothing.
  std::optional<int> rate_field_of(int real_field) const {
    const NamedField& field = fields_->owner_of(real_field);
    const NamedField* rate = fields_->find(field.name + "_t");
    if (rate == nullptr || !rate->is_rate) return std::nullopt;
    return real_field + field.parts();
  }

  /// A condition takes a row of the field that it fixes most directly, and that has most rows left.
  void give_rows(int side) {
    std::vector<EndCondition>& conditions = (*system_->ends)[side];
    const auto field_count = [this](Id root) {
      unsigned fields = 0;
      for (const Jet& jet : jets_in(graph(), {root})) fields |= 1U << jet.field;
      return std::popcount(fields);
    };
    std::ranges::stable_sort(roots_[side], {}, field_count);
    for (const Id root : roots_[side]) {
      const int field =
          std::ranges::max(jets_in(graph(), {root}), {}, [&](const Jet& jet) {
            return std::tuple(jet.by_t > 0 || fields_->owner_of(jet.field).is_rate,
                              -std::ranges::count(conditions, jet.field, &EndCondition::field),
                              jet.by_x);
          }).field;
      conditions.push_back({root, field});
      const std::optional<int> rate_field = rate_field_of(field);
      if (!rate_field) continue;
      const Id rate = graph().folded(graph().rate(root), [this](Jet jet) {
        const std::optional<int> own = jet.by_t > 0 ? rate_field_of(jet.field) : std::nullopt;
        return graph().jet(own ? Jet{*own, jet.by_x} : jet);
      });
      conditions.push_back({rate, *rate_field});
    }
  }

  System* system_;
  const Fields* fields_;
  KeyValues* values_;
  FieldView start_;
  std::array<bool, 2> is_held_{};
  std::array<std::vector<Id>, 2> roots_;
  std::array<std::vector<Jet>, 2> plainest_;
  std::vector<std::string> warnings_;
};

}  // namespace

std::vector<std::string> read_ends(System& system, KeyValues& values,
                                   std::span<const double> start) {
  if (system.fields.count() == 1) system.fields.named[0].name = values.fields().all[0];
  try {
    return EndReader(system, values, start).read();
  } catch (const algebra::AlgebraError& error) {
    refuse(values.place(end_keys[0]), "{}.", error.what());
  }
}

}  // namespace compacton
