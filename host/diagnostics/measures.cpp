#include "host/diagnostics/measures.hpp"

#include <algorithm>

#include "host/diagnostics/site_reductions.hpp"
#include "host/input/refuse.hpp"
#include "host/problem/system_reading.hpp"

namespace compacton {
namespace {

using algebra::Symbol;
using language::Id;

constexpr algebra::Symbols varying_along_ring = algebra::unknowns | just(Symbol::x);

}  // namespace

Measures::Measures(const std::vector<Text>& texts, language::Names& names, const Fields& fields)
    : lattice_(names.lattice()) {
  std::vector<Id> roots;
  const auto own_function = [&](const std::string& name, const std::vector<Id>& arguments) {
    return add_part(name, arguments, texts[roots.size()].place);
  };
  language::Dialect dialect = dialect_of(fields, graph_);
  dialect.own_function = own_function;
  language::Reader reader(graph_, names, std::move(dialect));
  for (const auto& [formula, place] : texts) {
    const Id root = reader.read(formula, place);
    if ((graph_[root].symbols & varying_along_ring) != 0) {
      refuse(place,
             "has a value at each x, but a measurement is one number. Put it inside integral(...), "
             "mean(...), max(...), min(...) or at(PLACE, ...).");
    }
    if (graph_.is_complex(root))
      refuse(place,
             "is complex, but a measurement is one real number. Take real(...), imag(...), "
             "abs(...) or arg(...).");
    roots.push_back(root);
  }
  std::ranges::sort(wanted_);
  wanted_.erase(std::unique(wanted_.begin(), wanted_.end()), wanted_.end());
  formulas_.emplace(graph_, std::move(roots));
}

/// With more arguments, max and min are the usual functions.
std::optional<Id> Measures::add_part(const std::string& name, const std::vector<Id>& arguments,
                                     const std::string& source) {
  using algebra::AlgebraError;
  const std::vector<Reduction>& known = lattice_ ? site_reductions() : reductions();
  const auto reduction = std::ranges::find(known, name, &Reduction::name);
  if (reduction == known.end() || (arguments.size() > 1 && algebra::find_function(name) != nullptr))
    return std::nullopt;
  const auto varies = [this](Id id) { return (graph_[id].symbols & varying_along_ring) != 0; };
  Id formula = arguments[0];
  Id place = graph_.number(0);
  if (reduction->takes_place) {
    place = arguments.size() > 1 ? arguments[1] : graph_.symbol(Symbol::u);
    if (!varies(formula)) std::swap(formula, place);
    if (arguments.size() > 2 || varies(place))
      throw AlgebraError(fmt::format("{0} takes a place, as in {0}(12.5) or {0}(12.5, u_x)", name));
    if (lattice_ && graph_[place].symbols == 0 && !graph_.is_complex(place) &&
        !site_at(*lattice_, graph_[graph_.folded(place)].number))
      throw AlgebraError(fmt::format("no site is at this place. They are 1 apart, from {} to {}",
                                     lattice_->origin, lattice_->x(lattice_->points - 1)));
  } else if (arguments.size() > 1) {
    throw AlgebraError(
        fmt::format("{0} takes one formula, over the whole ring. For a part of the ring, write "
                    "{0}((10 < x < 20)*u)",
                    name));
  }
  if ((graph_[formula].symbols & algebra::rates) != 0)
    throw AlgebraError("a measurement sees one time only, and cannot use u_t");
  if (graph_.is_complex(place) || (graph_.is_complex(formula) && (name == "max" || name == "min")))
    throw AlgebraError(name + " needs real numbers. Take real(...), imag(...) or abs(...) first");
  if (graph_.is_complex(formula)) {
    std::array<Id, 2> parts = graph_.real_and_imaginary(formula);
    for (Id& part : parts) part = part_for(*reduction, part, place, source);
    return graph_.complex(parts[0], parts[1]);
  }
  return part_for(*reduction, formula, place, source);
}

Id Measures::part_for(const Reduction& reduction, Id formula, Id place, const std::string& source) {
  const std::size_t known = graph_.parameters().size();
  const Id value =
      graph_.parameter(fmt::format("{}({}, {})", reduction.name, formula, place), not_applicable);
  if (graph_.parameters().size() == known) return value;
  if ((graph_[formula].symbols & just(Symbol::x)) != 0) wanted_.push_back(Symbol::x);
  for (const language::Jet& jet : jets_in(graph_, {formula})) {
    if (jet.by_x > 8) throw algebra::AlgebraError("a measurement takes eight derivatives at most");
    wanted_.push_back(symbol_of(jet));
  }
  parts_.push_back({graph_[value].index, &reduction, formula, RingFormula(graph_, formula),
                    language::Evaluator(graph_, {place}), source});
  return value;
}

std::vector<std::string> Measures::doubts(const language::Region& region) const {
  std::vector<std::string> warnings;
  for (const Part& part : parts_) {
    const algebra::Symbols spikes = spikes_in(graph_, part.root, region);
    if (spikes == 0) continue;
    if ((graph_[part.root].switching & algebra::unknowns) == 0)
      refuse(part.source,
             "differentiates a jump, which gives an infinite spike. Integrate by parts, or use "
             "at(...).");
    warnings.push_back(part.source +
                       ": it differentiates a term that jumps with u, and leaves out the spike "
                       "wherever u crosses that jump.");
  }
  return warnings;
}

void Measures::measure(const FieldView& field, double t, std::vector<double>& into) const {
  if (!formulas_) return;
  std::vector<double> parameters(graph_.parameters().size());
  std::ranges::transform(graph_.parameters(), parameters.begin(),
                         &language::Graph::Parameter::value);
  const language::Points now{{{{}, {t}}}, parameters};
  thread_local language::Points around;  // Fresh pages would cost as much as the arithmetic.
  (lattice_ ? fill_sites : fill_around)(field, wanted_, around);
  around[Symbol::t] = {t};
  around.parameters = parameters;
  for (const Part& part : parts_)
    parameters[part.parameter] =
        part.reduction->of(part.formula, field.grid, around, part.place.at(now)[0]);
  for (const std::vector<double>& value : formulas_->all_at(now))
    into.push_back(std::isfinite(value[0]) ? value[0] : not_applicable);
}

}  // namespace compacton
