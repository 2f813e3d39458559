#include "host/input/formula.hpp"

#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numbers>

#include "host/input/limits.hpp"
#include "host/input/number.hpp"
#include "host/input/pattern.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

/// muParser sets up static tables while it constructs a parser and reads a formula.
std::mutex& parser_mutex() {
  static std::mutex mutex;
  return mutex;
}

/// Accepts the powers and products of Python, Fortran and MATLAB.
std::string in_muparser_spelling(std::string_view text) {
  std::string spelled(trimmed(text));
  const std::vector<std::pair<std::string_view, std::string_view>> spellings{
      {"**", "^"}, {".^", "^"}, {".*", "*"}, {"./", "/"}, {"\u2212", "-"}, {"\u03c0", "pi"}};
  for (const auto& [theirs, ours] : spellings) {
    for (std::size_t at = 0; (at = spelled.find(theirs, at)) != std::string::npos; ++at) {
      spelled.replace(at, theirs.size(), ours);
    }
  }
  return spelled;
}

void check_form(const std::string& text, std::string_view place) {
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    depth += text[i] == '(' ? 1 : 0;
    depth -= text[i] == ')' ? 1 : 0;
    if (depth > limits::nesting) refuse(place, "brackets nest deeper than {}", limits::nesting);
    if (text[i] == ',' && depth == 0) {
      refuse(place, "{} has a comma outside brackets. Write decimals with a point.", shown(text));
    }
    const bool compares =
        text[i + 1] == '=' || (i > 0 && std::string_view("<>=!").find(text[i - 1]) < 4);
    if (text[i] == '=' && !compares) {
      refuse(place, "{} assigns with \"=\". Write the right-hand side alone.", shown(text));
    }
    if (text[i] == '"') refuse(place, "{} holds a quotation mark", shown(text));
  }
}

std::optional<double> constant_expression(std::string_view text) {
  try {
    Formula formula(text, {}, "");
    return formula.uses().empty() ? std::optional(formula.at(0)) : std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace

struct Formula::Engine {
  mu::Parser parser;
  double x = 0;
  std::vector<std::string> uses;
};

Formula::Formula(std::string_view text, const Variables& variables, std::string_view place) {
  if (text.size() > limits::formula_length) {
    refuse(place, "the formula is longer than {} characters", limits::formula_length);
  }
  const std::string expression = in_muparser_spelling(text);
  check_form(expression, place);

  const std::scoped_lock lock(parser_mutex());
  engine_ = std::make_unique<Engine>();
  mu::Parser& parser = engine_->parser;
  try {
    parser.EnableOptimizer(false);  // It regroups sums, which changes their rounding.
    parser.ClearConst();
    parser.DefineConst("pi", std::numbers::pi);  // muParser's own has only 13 digits.
    parser.DefineFun(
        "sech", +[](double v) { return 1 / std::cosh(v); });
    parser.DefineFun(
        "erf", +[](double v) { return std::erf(v); });
    parser.DefineVar("x", &engine_->x);
    parser.SetExpr(expression);
    for (const auto& [name, address] : parser.GetUsedVar()) engine_->uses.push_back(name);
    for (const std::string& name : engine_->uses) {
      if (name == "x") continue;
      if (!variables.contains(name)) {
        std::vector<std::string> known{"x", "pi"};
        for (const auto& [other, value] : variables) known.push_back(other);
        refuse(place, "{} uses the unknown name {}. {}", shown(text), shown(name),
               suggestion(name, known));
      }
      parser.DefineConst(name, variables.at(name));
    }
    parser.Eval();
  } catch (const mu::ParserError& error) {
    std::vector<std::string> functions;
    for (const auto& [name, callback] : parser.GetFunDef()) functions.push_back(name);
    const bool calls = error.GetCode() == mu::ecUNEXPECTED_PARENS && error.GetToken() == "(";
    refuse(place, "cannot read {}: {}{}", shown(text), shown(error.GetMsg()),
           calls ? ". Products need a *, and the functions are " + joined(functions) + "." : "");
  }
}

Formula::~Formula() = default;

double Formula::at(double x) {
  engine_->x = x;
  return engine_->parser.Eval();
}

const std::vector<std::string>& Formula::uses() const {
  return engine_->uses;
}

double evaluate_number(std::string_view text, std::string_view place) {
  std::optional<double> number = parse_number(text);
  if (!number) {
    static const Pattern date("^([0-9]{4}(-[0-9]{1,2}){2}|([0-9]{1,2}[-/]){2}[0-9]{4})$");
    if (text.size() <= 10 && date.find(text)) {
      refuse(place, "{} is a date, not a number. A spreadsheet may have converted a fraction.",
             shown(text));
    }
    if (trimmed(text).empty()) refuse(place, "a number is missing");
    if (text.starts_with('(') && text.ends_with(')') &&
        parse_number(text.substr(1, text.size() - 2))) {
      refuse(place, "{} is ambiguous: a spreadsheet writes negative numbers so. Drop the brackets.",
             shown(text));
    }
    number = constant_expression(text);
    if (!number) {
      refuse(place,
             "{} is not a number, nor an expression such as \"20*pi\". Write plain digits with a "
             "decimal point, and no units or thousands separators.",
             shown(text));
    }
  }
  if (!std::isfinite(*number)) refuse(place, "{} is not a finite number", shown(text));
  return *number;
}

}  // namespace compacton
