#include "host/problem/system_reading.hpp"

#include <algorithm>
#include <set>

#include "host/input/refuse.hpp"
#include "host/input/words.hpp"
#include "host/problem/text_equation.hpp"
#include "kernels/blocks/program.hpp"

namespace compacton {
namespace {

using language::Graph;
using language::Id;
using language::Jet;

constexpr int most_real_fields = kernels::blocks::most_fields;

/// While it reads, field k has the real parts 2 k and 2 k + 1, with their time derivatives as
/// typed.
class SystemReader {
 public:
  explicit SystemReader(KeyValues& values)
      : values_(&values),
        place_(values.place("equation")),
        names_(values.fields()),
        count_(static_cast<int>(names_.all.size())) {
    system_.typed.region = domain_of(values);
    system_.is_lattice = values.lattice().has_value();
    require_room(count_);
    for (const std::string& name : names_.all)
      is_complex_.push_back(std::ranges::count(names_.complex_at_start, name) > 0);
  }

  System read() {
    while (!read_with_known_kinds()) {
    }
    name_fields();
    std::vector<Id> equations = real_equations();
    if (std::ranges::none_of(equations, [this](Id root) { return system_.has_rates(root); })) {
      if (!system_.nonlocal.empty())
        refuse(place_,
               "it has no {0}_t outside an operator. For K({0}_t) write {0}_t + J({0}_t), where "
               "the symbol of J is that of K less 1.",
               names_.all[0]);
      refuse(place_, "it has no {0}_t. Write it as {0}_t + ... = 0.", names_.all[0]);
    }
    const std::vector<int> chosen = matched(equations, 1);
    for (const int index : chosen) system_.equations.push_back(equations[index]);
    system_.sum_up();
    return std::move(system_);
  }

 private:
  Graph& graph() { return system_.typed.graph; }

  void require_room(int count) const {
    if (count > most_real_fields)
      refuse(place_,
             "it has {} real fields, and the limit is {}. A complex field counts twice, and so "
             "does one of second order in time.",
             count, most_real_fields);
  }

  /// A field whose equation is complex is so too, which may make other equations complex.
  bool read_with_known_kinds() {
    const auto unknown = [this](const language::Subscripted& name) -> std::optional<Id> {
      const auto k =
          static_cast<int>(std::ranges::find(names_.all, name.stem) - names_.all.begin());
      if (k == count_) return std::nullopt;
      const Id real = graph().jet({2 * k, name.by_x, name.by_t});
      return is_complex_[k] ? graph().complex(real, graph().jet({2 * k + 1, name.by_x, name.by_t}))
                            : real;
    };
    require_one_equation_a_field();
    system_.nonlocal.clear();
    roots_ =
        language::Reader(graph(), *values_,
                         {.field = names_.all,
                          .kind = language::TextKind::equation,
                          .own_function =
                              [this](const std::string& name, const std::vector<Id>& arguments) {
                                return operated(name, arguments);
                              },
                          .unknown = unknown,
                          .numbers = language::Numbers::complex})
            .read_all(values_->text("equation"), place_);
    bool is_settled = true;
    const std::vector<int> chosen = matched(roots_, 2);
    for (int k = 0; k < count_; ++k) {
      const bool is_complex = graph().is_complex(roots_[chosen[k]]);
      if (is_complex_[k] && !is_complex)
        refuse(place_, "{} is complex, but its equation is real.", names_.all[k]);
      is_settled = is_settled && is_complex == is_complex_[k];
      is_complex_[k] = is_complex;
    }
    return is_settled;
  }

  std::optional<Id> operated(const std::string& name, const std::vector<Id>& arguments) {
    const std::optional<language::Names::Meaning> formula = values_->symbol_named(name);
    if (!formula) return std::nullopt;
    if (arguments.size() != 1) throw algebra::AlgebraError(name + " takes 1 argument");
    const auto [real, imaginary] = graph().real_and_imaginary(arguments[0]);
    Id sum = graph().number(0);
    for (const int part : {0, 1}) {
      const auto symbol = std::make_shared<const FourierSymbol>(name, to_text(formula->value),
                                                                formula->place, *values_, part);
      if (symbol->is_zero()) continue;
      const Id first = result_of({symbol, real}, system_.nonlocal);
      const Id second = result_of({symbol, imaginary}, system_.nonlocal);
      const Id both = graph().complex(first, second);
      sum = graph().plus(
          sum, part == 0
                   ? both
                   : graph().times(graph().complex(graph().number(0), graph().number(1)), both));
    }
    return sum;
  }

  Id result_of(const Nonlocal& one, std::vector<Nonlocal>& list) {
    if (graph().is_zero(one.argument)) return one.argument;
    auto known = std::ranges::find_if(list, [&](const Nonlocal& other) {
      return other.argument == one.argument &&
             other.symbol->fingerprint() == one.symbol->fingerprint();
    });
    if (known == list.end()) known = list.insert(known, one);
    return graph().jet({Nonlocal::first_field + static_cast<int>(known - list.begin())});
  }

  /// Of the true fields, also inside operators.
  std::vector<Jet> jets_within(std::vector<Id> roots) {
    std::vector<Jet> jets;
    for (const Jet& jet : jets_in(graph(), std::move(roots))) {
      const Nonlocal* outer = system_.operator_of(jet);
      if (outer == nullptr) jets.push_back(jet);
      for (Jet inner : outer != nullptr ? jets_within({outer->argument}) : std::vector<Jet>()) {
        inner.by_t += jet.by_t;
        inner.by_x += 1 + jet.by_x;  // So it gives the solver no pivot.
        jets.push_back(inner);
      }
    }
    return jets;
  }

  void require_one_equation_a_field() const {
    const auto parsed =
        language::parse(values_->text("equation"), place_, language::TextKind::equation);
    const int equations = 1 + static_cast<int>(parsed->later_equations.size());
    if (equations == count_) return;
    const std::set<std::string> taken{"x", "t", "i", "pi", "_x"};
    std::vector<std::string> likely = names_.all;
    for (const std::string& name : parsed->names) {
      const std::string stem = language::split_subscript(name).stem;
      if (!taken.contains(stem) && std::ranges::count(likely, stem) == 0 &&
          !values_->meaning_of(stem))
        likely.push_back(stem);
    }
    refuse(place_, "it has {} equation{}, but {} field{}: {}. {}", equations,
           equations > 1 ? "s" : "", count_, count_ > 1 ? "s" : "", joined(names_.all),
           equations < count_
               ? "Give each field an equation, and join them with a semicolon."
               : fmt::format("List a field that has no time derivative with the others, as in "
                             "fields = \"{}\".",
                             std::ssize(likely) == equations ? joined(likely, " ") : "m u"));
  }

  /// A field prefers an equation with its highest time derivative, and there one without an x
  /// derivative, which gives the solver its pivots. Each field has so many `parts`.
  std::vector<int> matched(const std::vector<Id>& equations, int parts) {
    const auto count = static_cast<int>(equations.size());
    std::vector<int> scores(count * count);
    for (int e = 0; e < count; ++e) {
      for (const Jet& jet : jets_within({equations[e]})) {
        int& score = scores[e * count + jet.field / parts];
        score = std::max(score, 1 + 64 * jet.by_t * jet.by_t + (jet.by_x == 0 ? 1 : 0));
      }
    }
    const auto chosen =
        equations_of_fields(count, [&](int e, int f) { return scores[e * count + f]; });
    if (!chosen)
      refuse(place_,
             "its equations do not fix each of {}. A constraint must hold a field that has no "
             "equation of its own.",
             joined(names_.all));
    return *chosen;
  }

  void name_fields() {
    std::vector<int> orders(count_);
    for (const Jet& jet : jets_within(roots_))
      orders[jet.field / 2] = std::max(orders[jet.field / 2], jet.by_t);
    std::vector<NamedField>& named = system_.fields.named;
    named.clear();
    int next = 0;
    for (int k = 0; k < count_; ++k) {
      if (orders[k] > 2)
        refuse(place_,
               "the time derivatives are {0}_t and {0}_tt. Give {0}_tt a name and an equation.",
               names_.all[k]);
      for (int order = 0; order < std::max(1, orders[k]); ++order) {
        named.push_back({names_.all[k] + (order > 0 ? "_t" : ""), next, is_complex_[k], order > 0});
        next += named.back().parts();
      }
    }
    require_room(next);
    std::vector<std::string> columns = system_.fields.columns();
    std::ranges::sort(columns);
    if (const auto twin = std::ranges::adjacent_find(columns); twin != columns.end())
      refuse(place_, "two fields would have the column {}. Rename one.", *twin);
  }

  std::vector<Id> real_equations() {
    const Fields& fields = system_.fields;
    std::vector<Nonlocal> operators;
    const std::function<Id(Jet)> renamed = [&](Jet jet) {
      if (const Nonlocal* outer = system_.operator_of(jet)) {
        Id argument = outer->argument;
        for (int k = 0; k < jet.by_t; ++k) argument = graph().rate(argument);
        const Id result = result_of({outer->symbol, graph().folded(argument, renamed)}, operators);
        return graph().is_zero(result) ? result
                                       : compacton::differentiated(graph(), result, jet.by_x);
      }
      const std::string& name = names_.all[jet.field / 2];
      const NamedField* rate = jet.by_t > 0 ? fields.find(name + "_t") : nullptr;
      jet.field = (rate != nullptr ? rate : fields.find(name))->first + jet.field % 2;
      jet.by_t -= rate != nullptr ? 1 : 0;
      return graph().jet(jet);
    };
    std::vector<Id> equations;
    for (const Id root : roots_) {
      const auto [real, imaginary] = graph().real_and_imaginary(root);
      equations.push_back(graph().folded(real, renamed));
      if (graph().is_complex(root)) equations.push_back(graph().folded(imaginary, renamed));
    }
    system_.nonlocal = std::move(operators);
    for (int f = 0; f < fields.count(); ++f) {
      const NamedField& field = fields.owner_of(f);
      if (field.is_rate)
        equations.push_back(
            graph().apply(language::Node::Kind::subtract,
                          {graph().jet({f - field.parts(), 0, 1}), graph().jet({f})}));
    }
    return equations;
  }

  KeyValues* values_;
  std::string place_;
  FieldNames names_;
  int count_;
  std::vector<bool> is_complex_;
  std::vector<Id> roots_;
  System system_;
};

}  // namespace

System read_system(KeyValues& values) {
  return SystemReader(values).read();
}

language::Dialect dialect_of(const Fields& fields, Graph& graph) {
  const auto unknown = [fields, &graph](const language::Subscripted& name) -> std::optional<Id> {
    const NamedField* field = fields.find(name.stem);
    if (field == nullptr && name.stem == "u") field = fields.named.data();
    if (field == nullptr) return std::nullopt;
    const NamedField* rate = name.by_t > 0 ? fields.find(field->name + "_t") : nullptr;
    const auto part = [&](int k) {
      return rate != nullptr ? graph.jet({rate->first + k, name.by_x, name.by_t - 1})
                             : graph.jet({field->first + k, name.by_x, name.by_t});
    };
    return field->is_complex ? graph.complex(part(0), part(1)) : part(0);
  };
  return {
      .field = names_in(fields.named), .unknown = unknown, .numbers = language::Numbers::complex};
}

}  // namespace compacton
