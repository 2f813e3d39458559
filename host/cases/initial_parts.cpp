#include "host/cases/initial_parts.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "host/cases/copies.hpp"
#include "host/cases/definitions.hpp"
#include "host/cases/field_names.hpp"
#include "host/cases/keys.hpp"
#include "host/input/named_array.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"
#include "host/language/agreement.hpp"
#include "host/language/syntax.hpp"

namespace compacton {
namespace {

using PartValues = std::map<std::string_view, const Value*>;

/// `u` serves for the first field under any name, unless another field has that one.
std::string key_of_formula(const PartValues& values, const Fields& fields,
                           const NamedField& field) {
  const std::string alias = field.is_rate ? "u_t" : "u";
  const bool is_first = &field == &fields.named[field.is_rate ? 1 : 0];
  return is_first && values.contains(alias) && fields.find("u") == nullptr
             ? alias
             : key_for_field(field.name);
}

void check_wave(const InitialPart& part, const Model& model) {
  constexpr double most_turns = 1000;
  const double c = part.numbers.at("c");
  const std::string objection = part.equation_in(model)->waves().objection_to_wave(part.shape, c);
  if (!objection.empty()) refuse(part.place, "{}", objection);
  if (c == 0) refuse(part.place, "initial.{}.c must not be zero", part.name);
  if (!part.equation_in(model)->waves().wave_of_speed(c))
    refuse(part.place, "this equation has no solitary wave with c = {}", c);
  const SolitaryWave wave = part.wave(model);
  const double width = 2 * wave.half_width + part.flat_width();
  if (!std::isnormal(wave.height) || !(width > 0 && width < most_turns * model.grid.length)) {
    refuse(part.place, "c = {} gives a wave of height {:g} and width {:g}, on a length of {}", c,
           wave.height, width, model.grid.length);
  }
}

/// The keys of a formula's table that the formula may use as constants.
std::vector<std::string> constants_of(const InitialPart& part, const PartValues& values,
                                      const Reached& reached, const Parameters& of_run) {
  std::vector<std::string> constants;
  for (const auto& [key, value] : values) {
    const auto holds_key = [name = key](const std::string& text) {
      return text.find(name) != std::string::npos;
    };
    if (!std::holds_alternative<double>(*value) || std::ranges::none_of(reached.texts, holds_key))
      continue;
    if ((find_value(of_run, key) != nullptr && !is_later_key(key)) || key == "x" || key == "pi") {
      refuse(part.place,
             "initial.{0}.{1} would hide the run's own {1}. Rename it, or move it above the first "
             "[table] of the file.",
             part.name, key);
    }
    constants.emplace_back(key);
  }
  return constants;
}

/// The table's own constants come before definitions and keys.
void read_formula(PartValues constants, const PlaceOf& place_of, InitialPart& part, RunSpec& run) {
  Parameters definitions = run.parameters;
  std::erase_if(definitions, [&](const Parameter& one) {
    return constants.contains(defined_name(one.key).value_or("."));
  });
  const Reached reached = reached_from(part.text, definitions, part.place, place_of);
  part.has_chain = reached.has_chain;
  language::TableOfNames names = names_of(definitions, place_of);
  for (const std::string& key : constants_of(part, constants, reached, run.parameters)) {
    const std::string own = fmt::format("initial.{}.{}", part.name, key);
    if (find_value(run.parameters, own) == nullptr)
      run.parameters.push_back({own, *constants.at(key)});
    names.meanings[key] = {*constants.at(key)};
  }
  using algebra::Symbol;
  part.formula.emplace(part.text, part.place, names,
                       just(Symbol::x) | (constants.contains("t") ? 0 : just(Symbol::t)),
                       language::Numbers::complex);
}

/// One [initial.NAME] table, which may give several fields.
class InitialTable {
 public:
  InitialTable(std::string_view name, const PartValues& values, const PlaceOf& place_of,
               const Fields& fields, RunSpec& run)
      : prefix_(fmt::format("initial.{}.", name)),
        values_(&values),
        place_of_(&place_of),
        fields_(&fields),
        run_(&run) {
    common_.name = name;
    common_.place = place_of(prefix_ + std::string(values.begin()->first));
    common_.shape = to_text(take("shape"));
  }

  void add_parts(const Profiles& profiles) {
    if (common_.shape == "formula") return add_formulas();
    InitialPart part = common_;
    for (const std::string& key : shape_named(part.shape).keys) {
      const Value& value = take(key);
      if (const auto* number = std::get_if<double>(&value)) {
        part.numbers[key] = *number;
      } else {
        take_text(key, value, part);
      }
    }
    for (const std::string& key : shape_named(part.shape).optional_keys) {
      if (values_->contains(key)) part.numbers[key] = std::get<double>(take(key));
    }
    const std::string chosen = values_->contains("field") ? to_text(take("field")) : "";
    if (values_->contains("field")) part.field = field_named(chosen);
    if (part.is_wave()) check_wave(part, run_->model);
    if (part.shape == "file") return add_profiles(profiles.at(part.text), chosen, part);
    run_->parts.push_back(std::move(part));
  }

 private:
  const Value& take(const std::string& key) const {
    if (!values_->contains(key)) {
      std::vector<std::string> given;
      for (const auto& [other, value] : *values_) given.emplace_back(other);
      refuse(common_.place, "[initial.{}] needs the key {}. It has {}.", common_.name, key,
             joined(given));
    }
    return run_->parameters.emplace_back(Parameter{prefix_ + key, *values_->at(key)}).value;
  }

  void take_text(const std::string& key, const Value& value, InitialPart& part) const {
    part.text = to_text(value);
    part.place = (*place_of_)(prefix_ + key) + ": " + prefix_ + key;
  }

  int field_named(const std::string& name) const {
    const RealFields found = real_fields_named(*fields_, name);
    if (found.count > 0) return found.first;
    const std::string place = (*place_of_)(prefix_ + "field");
    if (const std::string whole = name.substr(0, name.rfind('_'));
        name.ends_with("_imag") && real_fields_named(*fields_, whole).count > 0)
      refuse(place, "{} takes only real numbers. {}", whole, how_to_be_complex);
    refuse(place, "{}field = {} is no field. {}", prefix_, shown(name),
           suggestion(name, fields_->columns()));
  }

  void add_profiles(const std::shared_ptr<const ProfileSource>& source, const std::string& chosen,
                    InitialPart part) const {
    const FieldProfiles& found = source->for_fields(*fields_, chosen);
    part.source = source;
    part.doubt = found.doubt;
    for (const auto& [field, profile] : found.by_real_field) {
      part.field = field;
      part.profile = profile;
      run_->parts.push_back(part);
    }
  }

  /// A rate without a formula of its own takes the t derivative of its field's.
  void add_formulas() {
    PartValues constants = *values_;
    for (const NamedField& field : fields_->named)
      constants.erase(key_of_formula(*values_, *fields_, field));
    if (constants.size() == values_->size()) take(key_for_field(fields_->named[0].name));
    InitialPart part;
    for (const NamedField& field : fields_->named) {
      const std::string key = key_of_formula(*values_, *fields_, field);
      if (values_->contains(key)) {
        take_text(key, take(key), part = common_);
        read_formula(constants, *place_of_, part, *run_);
      } else if (field.is_rate && part.formula && part.formula->uses(algebra::Symbol::t)) {
        part.formula = rate_of(part);
      } else {
        part = {};
      }
      if (part.formula) add_real_parts(part, field);
    }
  }

  bool has_moving_jump(const language::Formula& formula) const {
    const Model& model = run_->model;
    const language::Region start{model.grid.origin, model.grid.length, model.clock.t_start,
                                 model.clock.t_end};
    for (int k = 0; k < (formula.is_complex() ? 2 : 1) && !model.grid.is_lattice; ++k) {
      const language::Formula own = formula.part(k);
      language::Graph graph = own.graph();
      const language::Id slope = graph.derivative(own.root());
      if ((graph[own.root()].switching & just(algebra::Symbol::t)) != 0 &&
          spikes_in(graph, slope, start) != 0)
        return true;
    }
    return false;
  }

  language::Formula rate_of(const InitialPart& part) const {
    try {
      if (has_moving_jump(*part.formula))
        throw algebra::AlgebraError("it has a jump that moves, whose rate is an infinite spike");
      return part.formula->rate();
    } catch (const algebra::AlgebraError& error) {
      refuse(
          part.place,
          "has no t derivative that the program can take: {}. Give the rate a formula of its own.",
          error.what());
    }
  }

  void add_real_parts(const InitialPart& whole, const NamedField& field) const {
    if (whole.formula->is_complex() && !field.is_complex)
      refuse(whole.place, "is complex, but a built-in equation is real. Type the equation out.");
    for (int k = 0; k < field.parts(); ++k) {
      InitialPart& part = run_->parts.emplace_back(whole);
      part.field = field.first + k;
      if (field.is_complex) part.formula = whole.formula->part(k);
      if (!part.formula->uses(algebra::Symbol::x))
        part.level = part.formula->at(0, run_->model.clock.t_start);
    }
  }

  std::string prefix_;
  const PartValues* values_;
  const PlaceOf* place_of_;
  const Fields* fields_;
  RunSpec* run_;
  InitialPart common_;
};

/// A key that neither the shape nor a formula of the table uses is most likely mistyped.
void check_keys_of_copies(std::string_view table, const PartValues& values,
                          const PlaceOf& place_of) {
  if (!values.contains("shape") || to_text(*values.at("shape")) == "formula") return;
  const Shape& shape = shape_named(to_text(*values.at("shape")));
  std::vector<std::string> known{"shape", "copies", "seed", "field"};
  for (const auto* keys : {&shape.keys, &shape.optional_keys})
    known.insert(known.end(), keys->begin(), keys->end());
  for (const auto& [key, value] : values) {
    if (std::holds_alternative<std::string>(*value) && key != "path")
      std::ranges::move(language::names_used_by(to_text(*value)), std::back_inserter(known));
  }
  for (const auto& [key, value] : values) {
    const std::string whole = fmt::format("initial.{}.{}", table, key);
    if (std::ranges::count(known, key) == 0)
      refuse(place_of(whole), "nothing uses {}. {}", whole, suggestion(key, shape.keys));
  }
}

}  // namespace

bool is_initial_text(std::string_view key, const Parameters& given,
                     const std::vector<std::string>& fields) {
  const std::optional<PartKey> inner = split_part_key(key);
  if (!inner) return false;
  const std::string prefix = fmt::format("initial.{}.", inner->part);
  const Value* shape = find_value(given, prefix + "shape");
  if (shape == nullptr || to_text(*shape) != "formula") return inner->key == "field";
  return inner->key == "u_t" || std::ranges::any_of(fields, [&](const std::string& field) {
           const bool has_alias = fields.size() == 1 && find_value(given, prefix + "u") != nullptr;
           return inner->key == field + "_t" || (inner->key == key_for_field(field) && !has_alias);
         });
}

void add_initial_parts(const Parameters& given, const Profiles& profiles, const PlaceOf& place_of,
                       RunSpec& run) {
  std::map<std::string_view, PartValues> parts;  // By name, so that the file's order is no matter.
  for (const Parameter& parameter : given) {
    if (const std::optional<PartKey> inner = split_part_key(parameter.key)) {
      parts[inner->part][inner->key] = &parameter.value;
    }
  }
  if (parts.empty() && run.model.equation->forced_amplitude() == 0) {
    refuse(place_of("initial"),
           "there is no initial state. Add a table such as [initial.wave], with shape = "
           "\"compacton\", c and x0.");
  }
  const Fields fields = fields_of(given, run.model);
  for (const auto& [name, values] : parts) {
    if (!has_copies(name, given)) {
      InitialTable(name, values, place_of, fields, run).add_parts(profiles);
      continue;
    }
    check_keys_of_copies(name, values, place_of);
    const Parameters of_run = run.parameters;
    for (std::size_t j = 0, count = count_of_copies(name, given, of_run, place_of); j < count;
         ++j) {
      const Parameters keys = keys_of_copy(j, name, given, of_run, place_of);
      PartValues own;
      for (const Parameter& one : keys) own[one.key] = &one.value;
      InitialTable(name, own, place_of, fields, run).add_parts(profiles);
      run.parameters = of_run;
    }
    // The run keeps the formulas, and not what they gave.
    for (const auto& [key, value] : values)
      run.parameters.push_back({fmt::format("initial.{}.{}", name, key), *value});
  }
}

}  // namespace compacton
