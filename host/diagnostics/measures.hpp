// The measurements that a case defines, such as "integral(u_x^2)", for one run.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/diagnostics/reductions.hpp"
#include "host/domain/fields.hpp"
#include "host/language/agreement.hpp"
#include "host/language/reader.hpp"

namespace compacton {

class Measures {
 public:
  struct Text {
    std::string formula, place;
  };

  Measures() = default;
  /// Throws InputError that points at the mistake.
  Measures(const std::vector<Text>& texts, language::Names& names, const Fields& fields);

  /// Throws InputError for the derivative of a coefficient's jump, and warns of the field's.
  std::vector<std::string> doubts(const language::Region& region) const;

  /// Appends the value of each, or NaN where it is not finite. `t` is the user's time, and the view
  /// holds the whole state.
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
  language::Id part_for(const Reduction& reduction, language::Id formula, language::Id place,
                        const std::string& source);

  std::optional<Grid> lattice_;
  language::Graph graph_;
  std::vector<Part> parts_;  ///< Each after those that it uses.
  std::optional<language::Evaluator> formulas_;
  std::vector<algebra::Symbol> wanted_{algebra::Symbol::u};  ///< Sorted.
};

}  // namespace compacton
