#include <algorithm>

#include "host/cases/keys.hpp"
#include "host/output/csv.hpp"
#include "host/results/siblings.hpp"
#include "host/results/tables.hpp"

namespace compacton {
namespace {

struct Refinement {
  RunRecord record;
  double h;
  std::array<double, 2> errors{not_applicable, not_applicable};  ///< In the max and L2 norms.
};

/// The q for which (a^q - b^q) / (b^q - c^q) is `ratio`, where a > b > c.
double order_from_differences(double a, double b, double c, double ratio) {
  double low = -8;
  double high = 17;
  const auto predicted = [&](double q) {
    return std::expm1(q * std::log(a / b)) / -std::expm1(q * std::log(c / b));
  };
  if (!(predicted(low) < ratio && ratio < predicted(high))) return not_applicable;
  for (int halving = 0; halving < 50; ++halving) {
    const double middle = (low + high) / 2;
    (predicted(middle) < ratio ? low : high) = middle;
  }
  return low;
}

/// The completed runs of a family, coarsest first.
std::vector<Refinement> ladder_of(const Folder& folder, const std::vector<std::string>& family,
                                  const std::string& key) {
  std::vector<Refinement> ladder;
  for (const std::string& id : family) {
    RunRecord record = folder.journal().read(id).record;
    const double h = std::get<double>(*value_in_run(record.parameters, key));
    const bool is_adaptive = !std::isnan(record.adaptive.rejected);
    if (key == "dx" && record.grid().is_lattice) continue;
    if (key != "dx" && is_adaptive != (key == "dt_tolerance")) continue;
    const std::array errors{record.last_row.last("error_max"), record.last_row.last("error_l2")};
    if (record.verdict.completed()) ladder.push_back({std::move(record), h, errors});
  }
  std::sort(ladder.begin(), ladder.end(),
            [](const Refinement& a, const Refinement& b) { return a.h > b.h; });
  return ladder;
}

void measure_against_finer(const Folder& folder, std::vector<Refinement>& ladder) {
  std::vector<double> coarse = saved_snapshots(folder, ladder[0].record.id).back().u;
  for (std::size_t i = 0; i + 1 < ladder.size(); ++i) {
    std::vector<double> fine = saved_snapshots(folder, ladder[i + 1].record.id).back().u;
    const Distance gap = distance_across_grids({ladder[i].record.grid(), coarse},
                                               {ladder[i + 1].record.grid(), fine});
    ladder[i].errors = {gap.max, gap.l2};
    coarse = std::move(fine);
  }
}

void write_ladder(const Folder& folder, std::vector<Refinement> ladder, const std::string& key,
                  CsvWriter& table) {
  if (ladder.size() < 2) return;
  const bool has_fields = folder.plan().output.fields != "none";
  // The exact solution also shows the error of the grid, which would hide the order in dt.
  const bool exact =
      !std::isnan(ladder[0].errors[0]) && (key == "dx" || ladder.size() < 3 || !has_fields);
  if (!exact && !has_fields) return;
  if (!exact) measure_against_finer(folder, ladder);

  for (std::size_t i = 0; i + (exact ? 0 : 1) < ladder.size(); ++i) {
    const Refinement& own = ladder[i];
    const auto order = [&](int norm) {
      const Refinement& coarser = ladder[i > 0 ? i - 1 : i];
      const double ratio = i > 0 ? coarser.errors[norm] / own.errors[norm] : not_applicable;
      return exact ? std::log(ratio) / std::log(coarser.h / own.h)
                   : order_from_differences(coarser.h, own.h, ladder[i + 1].h, ratio);
    };
    table.row(own.record.id, key, own.h, exact ? "exact" : ladder[i + 1].record.id, own.errors,
              order(0), order(1));
  }
}

}  // namespace

void write_convergence(const Folder& folder, OwnFiles& files) {
  const std::vector<std::string>& swept = folder.plan().swept_keys;
  const auto is_swept = [&](const char* key) {
    return std::find(swept.begin(), swept.end(), key) != swept.end();
  };
  std::vector<std::string> keys;
  if (is_swept("dx") || is_swept("points")) keys.emplace_back("dx");
  for (const char* key : {"dt", "dt_tolerance"}) {
    if (is_swept(key)) keys.emplace_back(key);
  }
  if (keys.empty()) return;

  CsvWriter table(files.claim("convergence.csv"), "run_id", "key", "value", "against", "error_max",
                  "error_l2", "order_max", "order_l2");
  for (const std::string& key : keys) {
    for (const std::vector<std::string>& family : families_along(folder, {key})) {
      write_ladder(folder, ladder_of(folder, family, key), key, table);
    }
  }
  table.commit();
}

}  // namespace compacton
