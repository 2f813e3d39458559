// A third equation, u_t + 6 g u^2 u_x + u_xxx = 0. This file and one line in the table of families
// are all that the program needs to run it.
#include "host/problem/k_equation.hpp"

namespace compacton {
namespace {

class ModifiedKdv final : public KEquation {
 public:
  ModifiedKdv(const LinearTerms& linear, double g)
      : KEquation(linear, {.p = 1, .l = 3, .a = 2 * g}), g_(g) {}

  Invariants invariants(const FieldView& field) const override { return {square_sum(field)}; }
  InvariantLaws invariant_laws() const override { return {.energy_degree = 2}; }
  bool has_waves(double /*side*/) const override { return true; }

  std::optional<SolitaryWave> wave_of_speed(double c) const override {
    return wave_of_height(std::copysign(std::sqrt(std::abs(c) / g_), c));
  }

  std::optional<SolitaryWave> wave_of_height(double height) const override {
    const double k = std::abs(height) * std::sqrt(g_);
    return SolitaryWave{height, k * k - c0, 2 * soliton_cut / k, 1 / k,
                        [](double reach) { return 1 / std::cosh(2 * soliton_cut * reach); }};
  }

 private:
  double g_;
};

}  // namespace

EquationFamily modified_kdv_family() {
  return {"mkdv",
          {later({"g", KeyKind::positive, 1.0})},
          [](KeyValues& values, const LinearTerms& linear) -> std::shared_ptr<const Equation> {
            return std::make_shared<ModifiedKdv>(linear, values.number("g"));
          }};
}

}  // namespace compacton
