// One run, with every default filled in.
#pragma once

#include <string>
#include <vector>

#include "compacton/value.hpp"
#include "host/model/model.hpp"
#include "host/model/shapes.hpp"

namespace compacton {

/// The user's formula in x and t.
struct ExactSolution {
  language::Formula formula;
  std::string place;
  std::optional<language::Formula> imaginary_part =
      std::nullopt;  ///< If the first field is complex.
};

struct RunSpec {
  std::string id;
  Parameters parameters;  ///< In column order.
  Parameters given;       ///< As the case has them, with keys that refer to others still as text.
  Model model;
  std::vector<InitialPart> parts;
  std::optional<ExactSolution> exact;

  /// The compacton, if the run starts from one and nothing else. For KdV a constant may be added.
  /// Between ends it is no solution.
  std::optional<SolitaryWave> lone_wave() const;
  const InitialPart& first_wave() const;
  bool has_sponge() const;
  Profiles profiles() const;
  /// Relative, for ordering and balancing. It depends on nothing but the run.
  double cost() const;
};

}  // namespace compacton
