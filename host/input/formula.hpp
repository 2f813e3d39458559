// Arithmetic that users write, evaluated by muParser.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace compacton {

class Formula {
 public:
  using Variables = std::map<std::string, double>;

  /// Throws InputError if the text is not one expression in `variables` and x.
  Formula(std::string_view text, const Variables& variables, std::string_view place);
  ~Formula();

  double at(double x);
  /// Changes the variable t, if there is one.
  void set_time(double t);
  /// The names that the text uses, x included.
  const std::vector<std::string>& uses() const;

 private:
  struct Engine;
  std::unique_ptr<Engine> engine_;
};

/// The variables of an expression. None if the text is not one.
std::vector<std::string> names_used_by(std::string_view text);

/// A finite number, or an expression without variables such as "20*pi".
double evaluate_number(std::string_view text, std::string_view place);

}  // namespace compacton
