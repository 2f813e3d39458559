// One run of a sweep on finer and finer grids, and the checks beside them. Each grid is a rung.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/diagnostics/landing.hpp"
#include "host/model/run_spec.hpp"
#include "host/studies/converge/quantity.hpp"

namespace compacton {

struct Rung {
  int level;  ///< Halvings from the case's own run, which may be negative.
  Reading reading;
  /// Such rungs agree whatever the truth, since their steps or cells all miss the same thing.
  bool is_blind = false;
  std::optional<Reading> with_shorter_steps = std::nullopt;
  /// With noise at the start and a tighter Newton tolerance, and how far that moves the field.
  std::optional<Reading> disturbed = std::nullopt;
  double disturbance = 0;
  /// On a grid between this rung's and the coarser one's, which shares only its origin with them.
  std::optional<Reading> off_ladder = std::nullopt;
};

/// A lattice has no dx. A Fourier grid is refined only until it is fine enough.
bool refines_steps_alone(const Model& model);

class Ladder {
 public:
  /// `limit` is a key to take to zero, or empty. The first rungs are asked for at once.
  Ladder(RunSpec base, std::string limit);

  const RunSpec& base() const { return base_; }
  const Landing& landing() const { return landing_; }
  const std::vector<Rung>& rungs() const { return rungs_; }  ///< Coarsest first.

  std::size_t runs() const;

  /// Unless the program cannot make so fine a run, or its points times steps pass `largest_run`.
  /// Only a Fourier ladder has to be told whether it `needs_finer_grid`.
  void ask_for_next_rung(bool needs_finer_grid, double largest_run);
  /// The limit that the next rung would pass, as it ends a sentence.
  std::string_view limit_met() const { return limit_met_; }
  void ask_for_nothing() { requests_.clear(); }
  void ask_to_disturb(int level);
  std::vector<RunSpec> wanted() const;
  /// Of the runs that are wanted, going by the finest so far. 0 at first.
  double seconds_per_cost() const { return seconds_per_cost_; }

  /// Takes in the wanted runs that the folder has, and forgets the others. False if there are any.
  bool read(const Folder& folder);

 private:
  enum class Role { rung, shorter_steps, disturbed, off_ladder };
  struct Request {
    Role role;
    int level;
    RunSpec run;
  };

  double spectral_cells_at(int level) const;
  RunSpec run_at(int level) const;
  RunSpec with_grid(double cells, double halvings) const;
  double power_for_stability() const;
  RunSpec run_on(double cells, double halvings) const;
  void ask_for_checks(int level);
  void ask_off_ladder(int level);

  RunSpec base_;
  Landing landing_;
  std::string limit_;
  double step_power_ = 1;        ///< dt falls as this power of dx.
  std::vector<int> finer_from_;  ///< The levels at which a Fourier grid doubles.
  std::vector<Rung> rungs_;
  std::vector<Request> requests_;
  double seconds_per_cost_ = 0;
  std::string_view limit_met_ = "the budget";
};

}  // namespace compacton
