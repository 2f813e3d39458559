// To add an equation, write its file and add it here.
#include "host/problem/equation_family.hpp"

namespace compacton {

EquationFamily k_family();
EquationFamily lagrangian_family();
EquationFamily text_family();

const std::vector<EquationFamily>& equation_families() {
  static const std::vector<EquationFamily> all{k_family(), lagrangian_family(), text_family()};
  return all;
}

}  // namespace compacton
