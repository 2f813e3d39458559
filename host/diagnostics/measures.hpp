// The measurements that a case defines, such as "integral(u_x^2)", for one run.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "host/algebra/functions.hpp"
#include "host/algebra/parser.hpp"
#include "host/diagnostics/reductions.hpp"

namespace compacton {

class Measures {
 public:
  /// Throws InputError that points at the mistake.
  void add(const std::string& text, const std::string& place, algebra::Names& names);

  /// Appends the value of each, or NaN where it is not finite. `t` is the user's time.
  void measure(const FieldView& field, double t, std::vector<double>& into) const;

 private:
  class Reading;

  /// One call of a reduction. In the formulas that use it, a function of t stands for its value.
  struct Part {
    std::shared_ptr<const algebra::Function> stand_in;
    const Reduction* reduction;
    algebra::Expression formula, place;
  };

  std::vector<Part> parts_;  ///< Each after those that it uses.
  std::vector<algebra::Expression> formulas_;
};

}  // namespace compacton
