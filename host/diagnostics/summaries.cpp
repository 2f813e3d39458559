#include "host/diagnostics/summaries.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/diagnostics/history.hpp"
#include "host/diagnostics/peak_tracks.hpp"
#include "host/input/pattern.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton {

struct Summaries::Function {
  std::string_view name, example;
  std::array<std::size_t, 2> arguments;                  ///< Either number will do.
  double (*of)(const History&, double from, double to);  ///< Null for `when`.
};

namespace {

using language::Id;

constexpr auto summary_functions = std::to_array<Summaries::Function>(
    {{"slope",
      "slope(log(u_max), 5, 20)",
      {1, 3},
      [](const History& q, double a, double b) { return q.slope(a, b); }},
     {"average",
      "average(energy, 5, 20)",
      {1, 3},
      [](const History& q, double a, double b) { return q.average(a, b); }},
     {"highest",
      "highest(u_max, 5, 20)",
      {1, 3},
      [](const History& q, double a, double b) { return q.extreme(a, b, 1).value; }},
     {"lowest",
      "lowest(u_min, 5, 20)",
      {1, 3},
      [](const History& q, double a, double b) { return q.extreme(a, b, -1).value; }},
     {"when_highest",
      "when_highest(u_max, 5, 20)",
      {1, 3},
      [](const History& q, double a, double b) { return q.extreme(a, b, 1).t; }},
     {"when_lowest",
      "when_lowest(u_min, 5, 20)",
      {1, 3},
      [](const History& q, double a, double b) { return q.extreme(a, b, -1).t; }},
     {"value",
      "value(u_max, 5)",
      {2, 2},
      [](const History& q, double t, double /*end*/) { return q.at(t); }},
     {"when", "when(u_max < 0.5)", {1, 1}, nullptr}});

struct PeakColumn {
  std::size_t rank;
  std::string column;
};

std::optional<PeakColumn> peak_column_named(const std::string& name) {
  static const Pattern form("^peak([1-9][0-9]{0,5})_(.*)$");
  const std::optional<Pattern::Groups> parts = form.find(name);
  if (!parts || std::ranges::count(peak_columns, (*parts)[2]) == 0) return std::nullopt;
  return PeakColumn{std::stoul((*parts)[1]) - 1, (*parts)[2]};
}

/// A measurement of the same name comes first.
std::optional<PeakColumn> peak_column_beside(const NumberTable& series, const std::string& name) {
  return std::ranges::count(series.columns, name) > 0 ? std::nullopt : peak_column_named(name);
}

/// A value that vanishes with a change of the samples is wholly in doubt.
double gap(double own, double other) {
  return std::abs(std::isnan(other) ? own : other - own);
}

/// The run's names, and before them the columns, whose values each evaluation gives.
class WithColumns final : public language::Names {
 public:
  WithColumns(Names& names, std::span<const std::string_view> columns)
      : names_(&names), columns_(columns) {}

  std::optional<Meaning> meaning_of(const std::string& name) override {
    const bool is_column = name != "dt" && std::ranges::count(columns_, name) > 0;
    return is_column || peak_column_named(name) ? Meaning{not_applicable}
                                                : names_->meaning_of(name);
  }

  std::vector<std::string> all() override {
    std::vector<std::string> names = names_->all();
    names.insert(names.end(), columns_.begin(), columns_.end());
    for (const std::string_view column : peak_columns)
      names.push_back(fmt::format("peak1.{}", column));
    return names;
  }

 private:
  Names* names_;
  std::span<const std::string_view> columns_;
};

void check_peak_columns(const std::string& formula, const std::string& place) {
  static const Pattern form("peak[0-9]+[.]([A-Za-z_]+)(.*)");
  for (auto found = form.find(formula); found; found = form.find((*found)[2])) {
    if (std::ranges::count(peak_columns, (*found)[1]) == 0)
      refuse(place, "peaks.csv has no column {}. {}", shown((*found)[1]),
             suggestion((*found)[1], names_in(peak_table)));
  }
}

bool is_a_column(const language::Graph::Parameter& parameter) {
  return std::isnan(parameter.value) && parameter.name.find('(') == std::string::npos;
}

/// The first and the last stay.
std::vector<double> thinned(std::span<const double> values, std::size_t every, std::size_t first) {
  std::vector<double> kept;
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (row % every == first || row == 0 || row + 1 == values.size()) kept.push_back(values[row]);
  }
  return kept;
}

}  // namespace

std::string with_plain_names(std::string text) {
  for (std::size_t at = 0; (at = text.find("peak", at)) != std::string::npos;) {
    const std::size_t dot = text.find_first_not_of("0123456789", at += 4);
    if (dot > at && dot < text.size() && text[dot] == '.') text[dot] = '_';
  }
  return text;
}

Summaries::Summaries(const std::vector<Measures::Text>& texts, language::Names& names,
                     std::span<const std::string_view> columns) {
  for (const auto& [formula, place] : texts) check_peak_columns(formula, place);
  WithColumns known(names, columns);
  const auto own_function = [&](const std::string& name, const std::vector<Id>& arguments) {
    return add_part(name, arguments, texts[roots_.size()].place);
  };
  language::Reader reader(graph_, known,
                          {.variables = just(algebra::Symbol::t), .own_function = own_function});
  for (const auto& [formula, place] : texts)
    roots_.push_back(reader.read(with_plain_names(formula), place));
}

bool Summaries::varies(Id formula) const {
  return std::ranges::any_of(graph_.parts_of({formula}, language::Graph::Derivatives::as_typed),
                             [this](Id id) {
                               const language::Node& node = graph_[id];
                               return node.kind == language::Node::Kind::symbol ||
                                      (node.kind == language::Node::Kind::parameter &&
                                       is_a_column(graph_.parameters()[node.index]));
                             });
}

std::optional<Id> Summaries::add_part(const std::string& name, const std::vector<Id>& arguments,
                                      const std::string& source) {
  using algebra::AlgebraError;
  const Function* function = std::ranges::find(summary_functions, name, &Function::name);
  if (function == summary_functions.end()) {
    if (arguments.size() == 1 &&
        (name == "max" || name == "min" || name == "mean" || name == "integral"))
      throw AlgebraError(
          "over time, write highest, lowest or average. Over x, make it a measure.NAME first");
    return std::nullopt;
  }
  if (std::ranges::count(function->arguments, arguments.size()) == 0 ||
      (function->of == nullptr && !graph_.is_condition(arguments[0])))
    throw AlgebraError(fmt::format("write it as in {}", function->example));
  const std::vector<Id> times(arguments.begin() + 1, arguments.end());
  if (std::ranges::any_of(times, [this](Id time) { return varies(time); }))
    throw AlgebraError(fmt::format("its times must be numbers, as in {}", function->example));

  bool is_read_between = false;
  std::vector<language::Evaluator> levels;
  for (const Id id : graph_.parts_of({arguments[0]}, language::Graph::Derivatives::as_typed)) {
    const language::Node node = graph_[id];
    is_read_between = is_read_between || node.kind == language::Node::Kind::symbol;
    if (!node.is_switch() || !varies(id)) continue;
    is_read_between = true;
    if (node.function->is_condition && node.operands.size() == 2)
      levels.emplace_back(graph_,
                          std::vector{graph_.apply(language::Node::Kind::subtract, node.operands)});
  }
  const Id value = graph_.parameter(fmt::format("{}({})", name, parts_.size()), not_applicable);
  parts_.push_back({graph_[value].index,
                    function,
                    {graph_, {arguments[0]}},
                    times,
                    source,
                    is_read_between,
                    std::move(levels)});
  return value;
}

std::vector<std::string> Summaries::doubts(double t_start, double t_end) const {
  const double slack = 1e-11 * (std::abs(t_start) + std::abs(t_end));
  std::vector<std::string> warnings;
  for (const Part& part : parts_) {
    double earlier = -HUGE_VAL;
    for (const Id time : part.times) {
      const double t = language::Evaluator(graph_, {time}).at({})[0];
      if (t <= earlier)
        refuse(part.source, "its second time, {:g}, must be later than its first", t);
      if (t < t_start - slack || t > t_end + slack)
        warnings.push_back(fmt::format(
            "{}: the time {:g} is outside a run from {:g} to {:g}, so it has no value there.",
            part.source, t, t_start, t_end));
      earlier = t;
    }
  }
  return warnings;
}

Summaries::Samples Summaries::samples_of(const NumberTable& series,
                                         const RankedPeaks& peaks) const {
  const auto of_series = [&](std::string_view name) {
    std::vector<double> values(series.rows());
    for (std::size_t row = 0; row < values.size(); ++row) values[row] = series.at(row, name);
    return values;
  };
  Samples samples{of_series("t"), {}};
  for (const language::Graph::Parameter& parameter : graph_.parameters()) {
    std::vector<double>& column = samples.columns.emplace_back();
    if (!is_a_column(parameter)) continue;
    const std::optional<PeakColumn> peak = peak_column_beside(series, parameter.name);
    column = peak ? peaks.history(peak->rank, peak->column) : of_series(parameter.name);
  }
  return samples;
}

std::vector<double> Summaries::from(const Samples& samples) const {
  std::vector<double> parameters(graph_.parameters().size());
  std::ranges::transform(graph_.parameters(), parameters.begin(),
                         &language::Graph::Parameter::value);
  std::vector<History> columns;
  columns.reserve(parameters.size());
  for (const std::vector<double>& column : samples.columns)
    columns.push_back({samples.times, column});
  const auto at = [&](const language::Evaluator& formula, double t) {
    for (std::size_t k = 0; k < columns.size(); ++k) {
      if (!columns[k].values.empty()) parameters[k] = columns[k].at(t);
    }
    const double value = formula.at({{{{}, {t}}}, parameters})[0];
    return std::isfinite(value) ? value : not_applicable;
  };

  const double end = samples.times.back();
  for (const Part& part : parts_) {
    if (part.function->of == nullptr) {
      std::vector<std::function<double(double)>> levels;
      levels.reserve(part.levels.size());
      for (const language::Evaluator& level : part.levels)
        levels.emplace_back([&](double t) { return at(level, t); });
      parameters[part.parameter] = first_time_of(
          samples.times, [&](double t) { return at(part.formula, t) > 0; }, levels);
      continue;
    }
    std::array window{samples.times[0], end};
    for (std::size_t k = 0; k < part.times.size(); ++k)
      window.at(k) = at({graph_, {part.times[k]}}, end);
    History history{samples.times, {}};
    for (const double t : samples.times) history.values.push_back(at(part.formula, t));
    if (part.is_read_between) history.between = [&](double t) { return at(part.formula, t); };
    parameters[part.parameter] = part.function->of(history, window[0], window[1]);
  }
  std::vector<double> found;
  found.reserve(roots_.size());
  for (const Id root : roots_) found.push_back(at({graph_, {root}}, end));
  return found;
}

std::vector<double> Summaries::values(const NumberTable& series, const NumberTable& peaks,
                                      const Grid& grid) const {
  return from(samples_of(series, {series, peaks, grid}));
}

/// Each half of the samples gives the values again. A smooth history then errs 16 times as much,
/// and one with a jump about as much. So does each third, since errors at corners cancel by chance.
std::vector<double> Summaries::sampling_errors(const Samples& all,
                                               const std::vector<double>& own) const {
  std::vector<double> found(own.size());
  const auto try_with = [&](std::vector<double> times, const auto& change, double weight) {
    Samples changed{std::move(times), {}};
    std::ranges::transform(all.columns, std::back_inserter(changed.columns), change);
    if (changed.columns == all.columns && changed.times == all.times) return;
    const std::vector<double> again = from(changed);
    for (std::size_t k = 0; k < own.size(); ++k)
      found[k] = std::max(found[k], weight * gap(own[k], again[k]));
  };
  for (const std::size_t every : {2, 3}) {
    for (std::size_t first = 0; first < every; ++first) {
      const auto thin = [=](std::span<const double> values) {
        return thinned(values, every, first);
      };
      try_with(thin(all.times), thin, every == 2 ? 2 : 0.6);
    }
  }
  try_with(all.times, with_taller_spikes, 1);
  for (const double ranges : {-2, 2}) {
    const auto moved = [ranges](std::vector<double> values) {
      const double range = unresolved_range(values);
      for (double& value : values) value += ranges * range;
      return values;
    };
    try_with(all.times, moved, 1);
  }
  return found;
}

std::vector<Bias> Summaries::errors(const NumberTable& series, const NumberTable& peaks,
                                    const Grid& grid) const {
  const RankedPeaks ranked(series, peaks, grid);
  const Samples all = samples_of(series, ranked);
  const std::vector<double> own = from(all);
  std::vector<double> largest = sampling_errors(all, own);
  std::vector<Bias> found;
  found.reserve(largest.size());
  for (const double error : largest)
    found.push_back({error, "its samples in time allow no better; try a smaller output.every"});
  // One column at a time, since the biases of two peaks need not cancel in their difference.
  for (std::size_t column = 0; column < all.columns.size(); ++column) {
    const std::optional<PeakColumn> peak =
        peak_column_beside(series, graph_.parameters()[column].name);
    const PeakBias* bias = peak ? find_peak_bias(peak->column, grid) : nullptr;
    if (bias == nullptr || all.columns[column].empty()) continue;
    Samples biased = all;
    std::ranges::transform(all.columns[column], bias->of(ranked, peak->rank),
                           biased.columns[column].begin(), std::plus());
    const std::vector<double> again = from(biased);
    for (std::size_t k = 0; k < own.size(); ++k) {
      const double part = gap(own[k], again[k]);
      found[k].size += part;
      if (part > largest[k]) found[k].advice = bias->advice;
      largest[k] = std::max(largest[k], part);
    }
  }
  return found;
}

}  // namespace compacton
