// Cox and Matthews' ETDRK4 for v_t = A v + G p(v), where v are the fields' spectra, A and G are
// small matrices for each wave, and p are the spectra of products that are taken on the grid.
#pragma once

#include <functional>

#include "kernels/blocks/program.hpp"
#include "kernels/fourier/transform.hpp"
#include "kernels/stepping.hpp"

namespace compacton::kernels::fourier {

/// Multiplies one spectrum. The fields' come first, and then the products'.
struct Factor {
  int source;
  Product::Kind kind;
  Buffer values;
};
using Mix = std::vector<Factor>;

/// Products that need only the fields, and those of earlier rounds.
struct Round {
  struct Input {
    std::optional<int> field;  ///< If it is just that. Otherwise it is the `mix`.
    Mix mix;
  };
  std::vector<Input> inputs;
  blocks::Code code;  ///< Its values are the inputs, and its residuals the products.
  int products = 0;
};

/// For one length of step, by field. `u` is the present level, and a, b and c are the stages.
struct Weights {
  enum Part {
    u_to_a,
    u_to_end,
    pu_to_a,
    pu_to_c,
    pb_to_c,
    pu_to_end,
    pab_to_end,
    pc_to_end,
    parts
  };
  double dt;
  std::array<std::vector<Mix>, parts> of;
};

struct Program {
  std::shared_ptr<const Transform> transform;
  int fields = 1, products = 0;
  std::vector<Round> rounds;
  bool depends_on_t = false;
  std::function<std::shared_ptr<const Weights>(double dt)> weights_for;
};

std::unique_ptr<Integrator> integrator_for(std::shared_ptr<const Program> program,
                                           const RunCoefficients& run,
                                           const IntegratorOptions& options);

/// There is nothing to pivot, so it only says where and why the step fails.
StepVerdict step_again(std::shared_ptr<const Program> program, const RunCoefficients& run,
                       RunState& state, StageValues* stages);

}  // namespace compacton::kernels::fourier
