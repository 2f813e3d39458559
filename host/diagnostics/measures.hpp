// The measurements that a case defines, such as "integral(u_x^2)", for one run.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/diagnostics/reductions.hpp"
#include "host/language/agreement.hpp"
#include "host/language/reader.hpp"

namespace compacton {

class Measures {
 public:
  struct Text {
    std::string formula, place;
  };

  Measures() = default;
  /// `field` has the names of the unknown. Throws InputError that points at the mistake.
  Measures(const std::vector<Text>& texts, language::Names& names, std::vector<std::string> field);

  /// Throws InputError for the derivative of a coefficient's jump, and warns of the field's.
  std::vector<std::string> doubts(const language::Region& region) const;

  /// Appends the value of each, or NaN where it is not finite. `t` is the user's time.
  void measure(const FieldView& field, double t, std::vector<double>& into) const;

 private:
  /// One call of a reduction. In the formulas that use it, a parameter stands for its value.
  struct Part {
    int parameter;
    const Reduction* reduction;
    language::Id root;
    RingFormula formula;
    language::Evaluator place;
    std::string source;
  };

  std::optional<language::Id> add_part(const std::string& name,
                                       const std::vector<language::Id>& arguments,
                                       const std::string& source);

  language::Graph graph_;
  std::vector<Part> parts_;  ///< Each after those that it uses.
  std::optional<language::Evaluator> formulas_;
  algebra::Symbols wanted_ = 0;
};

}  // namespace compacton
