// The keys `measure.NAME`: from a case's texts to the measurements of one run.
#pragma once

#include "compacton/case.hpp"
#include "host/cases/output_settings.hpp"
#include "host/diagnostics/measures.hpp"
#include "host/diagnostics/summaries.hpp"
#include "host/model/run_spec.hpp"

namespace compacton {

/// `texts` has each formula by its name. Throws InputError, with the place in `source` if given.
Measures measures_of(const Parameters& texts, const RunSpec& run, const Case* source = nullptr);

/// Throws InputError for a name that is `taken`, or that a column of the results has.
void check_measure_names(const Case& source, const std::vector<std::string>& taken);

/// NAME_min and NAME_max, unless the user has those names.
void add_extremes_of_later_fields(const Fields& fields, const std::vector<std::string>& labels,
                                  Parameters& measures);

/// A summary may use columns, definitions, numeric keys and other summaries.
Summaries summaries_of(const OutputSettings& output, const Parameters& run,
                       const Case* source = nullptr);

}  // namespace compacton
