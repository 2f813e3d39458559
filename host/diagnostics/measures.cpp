#include "host/diagnostics/measures.hpp"

#include <algorithm>

#include "host/algebra/calculus.hpp"
#include "host/input/refuse.hpp"

namespace compacton {
namespace {

constexpr algebra::Symbols varying_along_ring = algebra::unknowns | just(algebra::Symbol::x);

}  // namespace

/// The run's names, and the reductions.
class Measures::Reading final : public algebra::Names {
 public:
  Reading(algebra::Names& names, std::vector<Part>& parts) : names_(&names), parts_(&parts) {}

  std::optional<Meaning> meaning_of(const std::string& name) override {
    return names_->meaning_of(name);
  }
  std::vector<std::string> all() override { return names_->all(); }

  /// With two arguments, max and min are the usual functions.
  bool owns_function(const std::string& name, std::size_t arguments) override {
    return std::ranges::count(reductions(), name, &Reduction::name) > 0 &&
           (arguments == 1 || algebra::find_function(name) == nullptr);
  }

  algebra::Expression call_own(const std::string& name,
                               const algebra::Arguments& arguments) override {
    using algebra::AlgebraError;
    const Reduction& reduction = *std::ranges::find(reductions(), name, &Reduction::name);
    algebra::Expression formula = expanded(arguments[0]);
    algebra::Expression place;
    if (reduction.takes_place) {
      place = arguments.size() > 1 ? expanded(arguments[1]) : algebra::Symbol::u;
      if (!formula.uses(varying_along_ring)) std::swap(formula, place);
      if (arguments.size() > 2 || place.uses(varying_along_ring))
        throw AlgebraError(
            fmt::format("{0} takes a place, as in {0}(12.5) or {0}(12.5, u_x)", name));
    } else if (arguments.size() > 1) {
      throw AlgebraError(
          fmt::format("{0} takes one formula, over the whole ring. For a part of the ring, write "
                      "{0}((10 < x < 20)*u)",
                      name));
    }
    if (formula.uses(algebra::rates))
      throw AlgebraError("a measurement sees one time only, and cannot use u_t");
    const auto stand_in = std::make_shared<const algebra::Function>(algebra::Function{
        .name = fmt::format("{}#{}", name, parts_->size()),
        .value = [](const double* /*t*/) { return not_applicable; },
        .slope = [](const algebra::Expression& /*t*/) { return algebra::Expression(); }});
    parts_->push_back({stand_in, &reduction, std::move(formula), std::move(place)});
    return call(*stand_in, {algebra::Symbol::t});
  }

 private:
  algebra::Names* names_;
  std::vector<Part>* parts_;
};

void Measures::add(const std::string& text, const std::string& place, algebra::Names& names) {
  Reading reading(names, parts_);
  const algebra::Expression formula = parse_formula(text, place, reading);
  if (formula.uses(varying_along_ring)) {
    refuse(place,
           "has a value at each x, but a measurement is one number. Put it inside integral(...), "
           "mean(...), max(...), min(...) or at(PLACE, ...).");
  }
  formulas_.push_back(expanded(formula));
}

void Measures::measure(const FieldView& field, double t, std::vector<double>& into) const {
  if (formulas_.empty()) return;
  algebra::Symbols wanted = 0;
  for (const Part& part : parts_) wanted |= part.formula.symbols();
  thread_local algebra::Points around;  // Fresh pages would cost as much as the arithmetic.
  fill_around(field, wanted, around);
  around.given.clear();
  around.t = t;
  const auto number = [&](const algebra::Expression& formula) {
    return values_at(formula, {{0}, t, {}, around.given})[0];
  };
  for (const auto& [stand_in, reduction, formula, place] : parts_) {
    const double value = reduction->of(formula, field.grid, around, number(place));
    around.given[stand_in.get()] = value;
  }
  for (const algebra::Expression& formula : formulas_) {
    const double value = number(formula);
    into.push_back(std::isfinite(value) ? value : not_applicable);
  }
}

}  // namespace compacton
