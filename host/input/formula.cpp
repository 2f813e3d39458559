#include "host/input/formula.hpp"

#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numbers>

#include "host/input/formula_functions.hpp"
#include "host/input/formula_spelling.hpp"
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

/// A user's constant takes the place of a function of its name.
void set_up(mu::Parser& parser, const Formula::Variables& variables) {
  parser.EnableOptimizer(false);  // It regroups sums, which changes their rounding.
  parser.DefineNameChars("0123456789_.abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ");
  parser.ClearConst();
  parser.DefineConst("pi", std::numbers::pi);  // muParser's own has only 13 digits.
  for (const FormulaFunction& function : formula_functions()) {
    if (variables.contains(function.name)) continue;
    if (function.of_one != nullptr) parser.DefineFun(function.name, function.of_one);
    if (function.of_two != nullptr) parser.DefineFun(function.name, function.of_two);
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
  double x = 0, t = 0;
  std::vector<std::string> uses;
};

Formula::Formula(std::string_view text, const Variables& variables, std::string_view place) {
  const std::string expression = spell_formula(text, place).text;
  const std::scoped_lock lock(parser_mutex());
  engine_ = std::make_unique<Engine>();
  if (variables.contains("t")) engine_->t = variables.at("t");
  mu::Parser& parser = engine_->parser;
  try {
    set_up(parser, variables);
    parser.DefineVar("x", &engine_->x);
    if (variables.contains("t")) parser.DefineVar("t", &engine_->t);
    parser.SetExpr(expression);
    for (const auto& [name, address] : parser.GetUsedVar()) engine_->uses.push_back(name);
    for (const std::string& name : engine_->uses) {
      if (name == "x" || (name == "t" && variables.contains(name))) continue;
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

void Formula::set_time(double t) {
  engine_->t = t;
}

const std::vector<std::string>& Formula::uses() const {
  return engine_->uses;
}

std::vector<std::string> names_used_by(std::string_view text) {
  std::vector<std::string> names;
  try {
    const std::string expression = spell_formula(text, "").text;
    const std::scoped_lock lock(parser_mutex());
    mu::Parser parser;
    set_up(parser, {});
    parser.SetExpr(expression);
    for (const auto& [name, address] : parser.GetUsedVar()) names.push_back(name);
  } catch (const InputError&) {
    return {};
  } catch (const mu::ParserError&) {
    return {};
  }
  return names;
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
             "{} is not a number, nor an expression such as \"20*pi\" or \"0.1*dx\". Write plain "
             "digits with a "
             "decimal point, and no units or thousands separators.",
             shown(text));
    }
  }
  if (!std::isfinite(*number)) refuse(place, "{} is not a finite number", shown(text));
  return *number;
}

}  // namespace compacton
