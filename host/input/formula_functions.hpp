// The functions that formulas have beyond muParser's, or in place of its inexact ones.
#pragma once

#include <string>
#include <vector>

namespace compacton {

struct FormulaFunction {
  std::string name;
  double (*of_one)(double) = nullptr;
  double (*of_two)(double, double) = nullptr;
};

const std::vector<FormulaFunction>& formula_functions();

}  // namespace compacton
