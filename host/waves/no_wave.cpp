#include "host/waves/no_wave.hpp"

#include <fmt/format.h>

namespace compacton {

std::string why_no_wave(NoWave reason, double detail) {
  switch (reason) {
    case NoWave::flat:
      return "The guess sinks to the flat state. Try a taller or a wider one, or check that the "
             "equation has such a wave.";
    case NoWave::far_from_guess:
      return fmt::format(
          "The only state that was found is unlike the guess, and has the height {:.3g}. Try a "
          "guess of another width, height or sign.",
          detail);
    case NoWave::fills_ring:
      return "The wave does not die away, but fills the ring. Try a longer ring or another sign. "
             "For a periodic wave, give hold.mean.";
    case NoWave::changes_sign:
      return "The only wave that was found passes through the level on which the dispersion "
             "vanishes, so it does not solve the equation as typed. Try more points.";
    case NoWave::too_coarse:
      return "The only state that was found is a few points wide, so it may be the grid's own. Try "
             "more points, or a guess of the other sign.";
    case NoWave::only_nearly:
      return fmt::format(
          "The best wave misses the equation by {:.1g} of its terms. With viscosity or damping it "
          "decays, so try without those.",
          detail);
    case NoWave::too_tall:
      return "The dispersion changes its sign below the crest, so no smooth wave is that tall. Try "
             "a lower one.";
    case NoWave::isolated:
      return fmt::format(
          "The wave is isolated, so nothing can be held: it has {:.6g} in place of the given "
          "value. "
          "Leave the hold out.",
          detail);
    case NoWave::out_of_reach:
      return fmt::format(
          "The guess's family was followed towards the held value, but ends near {:.6g}. Try "
          "another value, or a guess of the other sign.",
          detail);
    case NoWave::nothing_to_hold:
      return "This guess cannot have what is held. Only a wave that is free to move has a speed, "
             "only a complex one an omega, and each picks one height. Leave a hold out.";
    case NoWave::loose_edges:
      return "The dispersion vanishes so fast at an edge that a grid cannot tell where the wave "
             "ends. For a built-in equation, use shape = \"compacton\" and floquet.";
    default:
      return "No wave was found near the guess. Try a wider one, the other sign, or more points, "
             "and check that the equation has such a wave.";
  }
}

}  // namespace compacton
