// The mean, spread and quantiles of a sample.
#pragma once

#include <vector>

#include "compacton/result.hpp"

namespace compacton {

/// NaN where the sample is too small.
struct SampleStatistics {
  std::size_t count = 0;
  double mean = not_applicable;
  double deviation = not_applicable;  ///< With count - 1 in the denominator.
  double error = not_applicable;      ///< The standard error of the mean.
  double q05 = not_applicable, median = not_applicable, q95 = not_applicable;
};

/// NaN is no value. Quantiles are interpolated linearly between neighbours in rank.
SampleStatistics statistics_of(std::vector<double> sample);

}  // namespace compacton
