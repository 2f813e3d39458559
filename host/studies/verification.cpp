#include "host/studies/verification.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "compacton/error.hpp"
#include "host/cases/keys.hpp"
#include "host/cases/reruns.hpp"
#include "host/diagnostics/blind_spots.hpp"
#include "host/diagnostics/grade.hpp"
#include "host/diagnostics/heights.hpp"
#include "host/diagnostics/landing.hpp"
#include "host/domain/differences.hpp"
#include "host/model/run_coefficients.hpp"
#include "host/results/run_facts.hpp"
#include "host/results/siblings.hpp"

namespace compacton {
namespace {

/// The hyperviscosities that the run has, times a factor.
Parameters scaled_mu(const RunSpec& run, double factor) {
  Parameters scaled;
  for (const char* key : {"mu", "mu6"}) {
    const double value = std::get<double>(*value_in_run(run.parameters, key));
    if (value != 0) scaled.push_back({key, factor == 0 ? 0.0 : factor * value});
  }
  return scaled;
}

/// The equation may be ill-posed without it.
bool has_optional_mu(const RunSpec& run) {
  try {
    if (scaled_mu(run, 0).empty() || run.model.grid.is_lattice) return false;
    const RunSpec without = with_values(run, scaled_mu(run, 0));
    return without.model.equation
        ->doubts_about({run.model.grid, initial_state(run.parts, run.model)})
        .error.empty();
  } catch (const InputError&) {
    return false;
  }
}

std::string ids_of_reruns(const RunSpec& run) {
  return (run.model.grid.is_lattice ? "" : on_finer_grid(run).id + " ") +
         with_shorter_steps(run).id;
}

/// Format 2 did not name its reruns, and let no key follow.
bool stands(const Verified& known, const RunSpec& run) {
  return ids_of_reruns(run) == (known.reruns.empty() ? ids_of_reruns(untied(run)) : known.reruns);
}

/// It lies between 1 and 8, and this is the safe guess.
constexpr int order_in_space = 2;

/// An error over the change that a halving makes.
double richardson(int order) {
  return 1 / (1 - std::pow(0.5, order));
}

class Verifier {
 public:
  /// `home` holds the last field of the run itself, and `aside` those of its reruns.
  Verifier(RunSpec run, const Folder& home, const Folder& aside)
      : run_(std::move(run)), home_(&home), aside_(&aside) {}

  /// These three mean nothing while `missing` has runs. Some reruns are needed only if others fail.
  Verification findings(HiddenErrors hidden) {
    return {
        run_.model.grid.is_lattice
            ? 0
            : std::max(richardson(order_in_space) * gap_to(on_finer_grid(run_)), hidden.from_dx),
        std::max(richardson(run_.model.rule->order) * gap_to(with_shorter_steps(run_)),
                 hidden.from_dt),
        sensitivity()};
  }

  SmallWaveErrors errors_of_small_wave() {
    return {run_.model.grid.is_lattice
                ? not_applicable
                : richardson(order_in_space) * small_wave_gap_to(on_finer_grid(run_)),
            richardson(run_.model.rule->order) * small_wave_gap_to(with_shorter_steps(run_))};
  }

  /// Where no good run is to be had without mu, its effect is extrapolated from half of it.
  double error_from_mu() {
    if (!has_optional_mu(run_)) return not_applicable;
    const RunSpec without = with_values(untied(run_), scaled_mu(run_, 0));
    const double gap = gap_to(without);
    if (std::isnan(gap) || aside_->journal().read(without.id).record.grade.quality == Quality::good)
      return gap;
    return 2 * gap_to(with_values(untied(run_), scaled_mu(run_, 0.5)));
  }

  const std::vector<RunSpec>& missing() const { return missing_; }

 private:
  const std::vector<double>& last_state() {
    if (u_.empty()) u_ = saved_snapshots(*home_, run_.id).back().u;
    return u_;
  }

  /// Empty if that rerun is missing, or has failed.
  std::vector<double> last_state_of(const RunSpec& other) const {
    if (!aside_->journal().has(other.id) ||
        !aside_->journal().read(other.id).record.verdict.completed())
      return {};
    return saved_snapshots(*aside_, other.id).back().u;
  }

  /// The largest among the fields that are small waves, each over its own height. NaN if there is
  /// none, or no rerun to compare with.
  double small_wave_gap_to(const RunSpec& other) {
    const std::vector<FieldHeights> heights = home_->journal().read(run_.id).record.heights;
    const Fields& fields = run_.model.fields();
    if (heights.size() != fields.named.size()) return not_applicable;
    const std::vector<double> theirs = last_state_of(other);
    if (theirs.empty()) return not_applicable;
    std::vector<double> error = resampled_on(run_.model.grid, {other.model.grid, theirs});
    std::ranges::transform(error, last_state(), error.begin(), std::minus());
    double gap = not_applicable;
    for (std::size_t k = 0; k < heights.size(); ++k) {
      const NamedField& field = fields.named[k];
      const Height height(heights[k]);
      if (field.is_rate || !height.is_small()) continue;
      const std::span<const double> own = fields.part(std::span(error), field.first, field.parts());
      gap = std::fmax(gap, height.size_of(own, run_.model.grid.points) / height.of_wave);
    }
    return gap;
  }

  /// Over max |u|. Infinite if the rerun has failed, and NaN if it is missing.
  double gap_to(const RunSpec& other) {
    if (!aside_->journal().has(other.id)) {
      missing_.push_back(other);
      return not_applicable;
    }
    std::vector<double> theirs = last_state_of(other);
    if (theirs.empty()) return HUGE_VAL;
    std::vector<double> own = last_state();
    magnify_faint_fields(own, theirs);
    const double gap =
        distance_across_grids({run_.model.grid, own}, {other.model.grid, theirs}).max;
    return gap == 0 ? 0 : gap / scale_of(u_).amplitude;
  }

  /// A large field must not hide the errors of one that is faint at both the start and the end.
  void magnify_faint_fields(std::span<double> own, std::span<double> theirs) const {
    const Fields& fields = run_.model.fields();
    if (fields.named.size() == 1) return;
    const std::vector<double> start = initial_state(run_.parts, run_.model);
    const double largest = largest_size(u_);
    for (const NamedField& field : fields.named) {
      if (field.is_rate) continue;
      const int count = field.parts() * (fields.find(field.name + "_t") != nullptr ? 2 : 1);
      const double size =
          std::max({largest_size(fields.part(std::span(start), field.first, count)),
                    largest_size(fields.part(own, field.first, count)), faintest_field * largest});
      for (const std::span<double> state : {own, theirs}) {
        for (double& value : fields.part(state, field.first, count))
          value *= size < 0.1 * largest ? largest / size : 1;
      }
    }
  }

  double growth_of(double noise, double gap) const {
    if (!(gap > 0)) return gap;
    return gap * scale_of(u_).amplitude / (noise * noise_scale_of(run_));
  }

  /// Any disturbance scrambles the faint noise at a compacton's edge, which looks like vast growth.
  /// But that change stays faint under a larger disturbance, where true growth keeps in proportion.
  double sensitivity() {
    double growth = growth_of(tiny_noise, gap_to(with_noise(run_, tiny_noise)));
    for (const double larger : {1e-7, 1e-5}) {
      const double gap = growth > notable_sensitivity ? gap_to(with_noise(run_, larger)) : HUGE_VAL;
      if (!(gap < marginal_error)) break;
      growth = std::min(growth, growth_of(larger, gap));
    }
    // Noise also grows on an unstable level, which the run itself never disturbs.
    if (growth > chaotic_sensitivity) {
      const double spared = growth_of(tiny_noise, gap_to(with_jitter(run_, tiny_noise)));
      if (spared <= chaotic_sensitivity) return spared;
    }
    return growth;
  }

  RunSpec run_;
  const Folder *home_, *aside_;
  std::vector<double> u_;
  std::vector<RunSpec> missing_;
};

}  // namespace

bool verify(const Batch& finished, FolderJob& job) {
  Folder& folder = job.folder();
  Plan plan = folder.plan();
  std::vector<RunSpec> open;
  for (const ListedRun& listed : finished.runs) {
    if (!folder.journal().read(listed.id).record.verdict.completed()) continue;
    RunSpec run = finished.make(listed.combination);
    const auto known = plan.verified.find(run.id);
    if (known != plan.verified.end() && !stands(known->second, run)) plan.verified.erase(known);
    const bool lacks_mu = plan.verified.contains(run.id) && has_optional_mu(run) &&
                          std::isnan(plan.verified[run.id].error_mu);
    if (lacks_mu || !plan.verified.contains(run.id)) open.push_back(std::move(run));
  }
  if (open.empty()) return true;

  const OutputSettings last_field_only{.every = 1e300, .snapshots = {}, .fields = "npy"};
  FolderJob aside(job, last_field_only);
  const bool has_fields = plan.output.fields != "none";
  for (std::vector<RunSpec> wanted = has_fields ? std::vector<RunSpec>() : open; !open.empty();) {
    if (!aside.compute(batch_of(std::exchange(wanted, {}), last_field_only))) return false;
    for (RunSpec& run : std::exchange(open, {})) {
      Verifier verifier(run, has_fields ? folder : aside.folder(), aside.folder());
      const auto known = plan.verified.find(run.id);
      const Verified found{
          known != plan.verified.end()
              ? known->second.found
              : verifier.findings(hidden_errors(run.model, Landing(run.model).longest_step(),
                                                series_of(folder.journal().read(run.id)))),
          verifier.error_from_mu(), ids_of_reruns(run),
          known != plan.verified.end() ? known->second.of_small_wave
                                       : verifier.errors_of_small_wave()};
      wanted.insert(wanted.end(), verifier.missing().begin(), verifier.missing().end());
      if (verifier.missing().empty()) {
        plan.verified[run.id] = found;
      } else {
        open.push_back(std::move(run));
      }
    }
  }
  folder.replan(std::move(plan));
  remove_reruns(folder.layout());
  return true;
}

}  // namespace compacton
