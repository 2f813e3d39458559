// The summaries that a case defines, such as "slope(log(u_max), 5, 20)", for one run.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compacton/result.hpp"
#include "host/diagnostics/measures.hpp"
#include "host/diagnostics/peak_biases.hpp"

namespace compacton {

inline constexpr std::string_view summary_prefix = "summary.";

/// "peak1.height" becomes "peak1_height", which is a name to the parser.
std::string with_plain_names(std::string text);

class Summaries {
 public:
  /// `names` are the run's, and `columns` those of its series. Throws InputError that points at the
  /// mistake.
  Summaries(const std::vector<Measures::Text>& texts, language::Names& names,
            std::span<const std::string_view> columns);

  /// A warning for each that names a time outside these.
  std::vector<std::string> doubts(double t_start, double t_end) const;
  /// NaN for one that has no value.
  std::vector<double> values(const NumberTable& series, const NumberTable& peaks,
                             const Grid& grid) const;
  /// Of those values, from the sampling in time and from the bias of each peak's column. The
  /// advice is for the largest of these parts.
  std::vector<Bias> errors(const NumberTable& series, const NumberTable& peaks,
                           const Grid& grid) const;

  struct Function;

 private:
  /// One call of a function. In the formulas that use it, a parameter stands for its value.
  struct Part {
    int parameter;
    const Function* function;
    language::Evaluator formula;
    std::vector<language::Id> times;
    std::string source;
    bool is_read_between;  ///< Its columns are smoother than it is: it has corners, or t itself.
    std::vector<language::Evaluator> levels;  ///< Of its comparisons, one side less the other.
  };

  /// By parameter. Empty for one that is no column.
  struct Samples {
    std::vector<double> times;
    std::vector<std::vector<double>> columns;
  };

  std::optional<language::Id> add_part(const std::string& name,
                                       const std::vector<language::Id>& arguments,
                                       const std::string& source);
  bool varies(language::Id formula) const;
  Samples samples_of(const NumberTable& series, const RankedPeaks& peaks) const;
  std::vector<double> from(const Samples& samples) const;
  std::vector<double> sampling_errors(const Samples& all, const std::vector<double>& own) const;

  language::Graph graph_;
  std::vector<Part> parts_;  ///< Each after those that it uses.
  std::vector<language::Id> roots_;
};

}  // namespace compacton
