#include "kernels/blocks/grid_equations.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/blocks/reduced_system.hpp"
#include "kernels/lane.hpp"

namespace compacton::kernels::blocks {
namespace {

constexpr std::ptrdiff_t scratch_size = (block_rows + 2 * most_reach + 1) * stretches;

bool varies(const std::vector<SlopeTerm>& entry) {
  return std::ranges::any_of(entry, [](const SlopeTerm& term) { return term.values.has_value(); });
}

void point_to(Stores& stores, Store store, const double* first, std::ptrdiff_t spacing) {
  stores.first[static_cast<int>(store)] = const_cast<double*>(first);
  stores.spacing[static_cast<int>(store)] = spacing;
}

void run_all(const Passes& passes, const std::vector<Instruction>& list, const Stores& stores,
             std::ptrdiff_t rows) {
  for (std::ptrdiff_t first = 0; first < rows && !list.empty(); first += block_rows)
    passes.run(list.data(), list.size(), stores, first, std::min(rows, first + block_rows));
}

}  // namespace

Workspace::Workspace(const Code& code, std::ptrdiff_t column_size, int margin, int results,
                     int more_scratch)
    : room_((results + code.fixed.size() + code.stage_columns) * column_size +
            (code.scratch_columns + more_scratch) * scratch_size +
            (1 + code.constants.size()) * stretches) {
  double* next = room_.data();
  const auto lay_out = [&](Store store, std::ptrdiff_t count, std::ptrdiff_t size, int above) {
    point_to(stores, store, next + above * stretches, size);
    next += count * size;
  };
  lay_out(Store::residual, results, column_size, margin);
  lay_out(Store::fixed, std::ssize(code.fixed), column_size, margin);
  lay_out(Store::stage, code.stage_columns, column_size, margin);
  lay_out(Store::scratch, code.scratch_columns + more_scratch, scratch_size, margin);
  lay_out(Store::uniform, 1 + std::ssize(code.constants), stretches, 0);
  for (int k = 0; k < std::ssize(code.constants); ++k)
    std::fill_n(column(Store::uniform, 1 + k), stretches, code.constants[k]);
}

void Workspace::set_time(double t) const {
  std::fill_n(column(Store::uniform, 0), stretches, t);
}

GridEquations::GridEquations(const Program& program, const Layout& layout, const Passes& passes)
    : program_(&program),
      layout_(&layout),
      passes_(&passes),
      own_(program.code, layout.column_size(), program.reach, program.fields,
           static_cast<int>(std::ranges::count_if(program.entries, varies))),
      constant_entries_(program.entries.size() * stretches),
      entry_sizes_(program.entries.size()),
      end_differences_(program.ends ? program.ends->differences.size() * stretches : 0) {
  for (int k = 0; k < std::ssize(program.code.fixed); ++k)
    layout.write(program.code.fixed[k].data(), own_.column(Store::fixed, k) - layout.row_zero());
  for (const std::vector<SlopeTerm>& entry : program.entries) {
    if (!varies(entry)) {
      entries_.push_back({constant_entries_.data() + entries_.size() * stretches, 0});
      continue;
    }
    const int index = program.code.scratch_columns + static_cast<int>(varying_entries_.size());
    varying_entries_.push_back({Operation::stencil, {Store::scratch, index}});
    entries_.push_back({own_.column(Store::scratch, index), -1});
  }
  if (!program.ends) return;
  const EndRows& ends = *program.ends;
  of_ends_.emplace(ends.code, stretches, 0, ends.results, 0);
  point_to(of_ends_->stores, Store::value, end_differences_.data(), stretches);
  for (int k = 0; k < std::ssize(ends.code.fixed); ++k)
    std::ranges::copy(ends.code.fixed[k], of_ends_->column(Store::fixed, k));
  for (int k = 0; k < ends.span; ++k) {
    span_places_[0].push_back(layout.place(k));
    span_places_[1].push_back(layout.place(program.points - ends.span + k));
  }
  end_entries_.resize(ends.rows.size() * ends.span * program.fields);
}

void GridEquations::set_time(double t) {
  if (std::exchange(time_, t) == t) return;
  own_.set_time(t);
  run_all(*passes_, program_->code.each_stage, own_.stores, layout_->rows());
  if (!of_ends_) return;
  of_ends_->set_time(t);
  run_all(*passes_, program_->ends->code.each_stage, of_ends_->stores, 1);
}

void GridEquations::evaluate(const double* values, const double* rates) {
  const std::ptrdiff_t size = layout_->column_size();
  point_to(own_.stores, Store::value, values + layout_->row_zero(), size);
  point_to(own_.stores, Store::rate, rates + layout_->row_zero(), size);
  run_all(*passes_, program_->code.residuals, own_.stores, layout_->rows());
  if (program_->gives_rates) {
    if (of_ends_) solve_end_rates(values);
    for (int f = 0; f < program_->fields; ++f) layout_->refresh_copies(residuals() + f * size);
    return;
  }
  if (!of_ends_) return;
  evaluate_ends(values, rates);
  const std::vector<EndRows::Row>& rows = program_->ends->rows;
  for (std::size_t k = 0; k < rows.size(); ++k)
    residuals()[end_place(k)] = of_ends_->column(Store::residual, rows[k].result)[rows[k].lane];
  // The last row of a shorter stretch is a copy, whose stencil may pass the end.
  for (int stretch = 0; stretch < stretches; ++stretch) {
    const std::ptrdiff_t copy =
        layout_->row_zero() + layout_->length(stretch) * stretches + stretch;
    for (int f = 0; f < program_->fields; ++f) residuals()[f * size + copy] = 0;
  }
}

std::int64_t GridEquations::end_point(int side, int depth) const {
  return side == 0 ? depth : program_->points - 1 - depth;
}

std::ptrdiff_t GridEquations::end_place(std::size_t row) const {
  const int point = static_cast<int>(row) / program_->fields;
  const int depth = point % program_->reach;
  return static_cast<int>(row) % program_->fields * layout_->column_size() +
         (point < program_->reach ? span_places_[0][depth] : span_places_[1].end()[-1 - depth]);
}

void GridEquations::evaluate_ends(const double* values, const double* rates) {
  const EndRows& ends = *program_->ends;
  double* target = end_differences_.data();
  for (const EndRows::Difference& one : ends.differences) {
    const double* column = (one.is_of_rate ? rates : values) + one.field * layout_->column_size();
    for (int side = 0; side < 2; ++side) {
      const std::vector<std::ptrdiff_t>& places = span_places_[side];
      for (int depth = 0; depth < program_->reach; ++depth) {
        const int lane = EndRows::lane_of(side, depth);
        const double centre = column[side == 0 ? places[depth] : places.end()[-1 - depth]];
        double sum = one.order == 0 ? centre : 0;
        for (int k = 0; k < ends.span && one.order > 0; ++k)
          sum += one.weights[lane][k] * (column[places[k]] - centre);
        target[lane] = sum;
      }
    }
    target += stretches;
  }
  run_all(*passes_, ends.code.residuals, of_ends_->stores, 1);
}

void GridEquations::linearise_ends() {
  if (!of_ends_) return;
  const EndRows& ends = *program_->ends;
  std::ranges::fill(end_entries_, 0.0);
  double* entries = end_entries_.data();
  for (const EndRows::Row& row : ends.rows) {
    for (const auto& [index, result] : row.slopes) {
      const EndRows::Difference& one = ends.differences[index];
      const double slope = of_ends_->column(Store::residual, result)[row.lane] *
                           (one.is_of_rate ? weights_.by_rate : weights_.by_value);
      for (int k = 0; k < ends.span; ++k)
        entries[k * program_->fields + one.field] += slope * one.weights[row.lane][k];
    }
    entries += ends.span * program_->fields;
  }
}

const double* GridEquations::end_row(int side, int depth, int field) const {
  const int fields = program_->fields;
  return &end_entries_[((side * program_->reach + depth) * fields + field) * program_->ends->span *
                       fields];
}

/// The other rates are known, and the end rows are linear in these.
void GridEquations::solve_end_rates(const double* values) {
  const std::vector<EndRows::Row>& rows = program_->ends->rows;
  const int fields = program_->fields;
  const int block = fields * program_->reach;
  double* rates = residuals();
  for (std::size_t k = 0; k < rows.size(); ++k) rates[end_place(k)] = 0;
  evaluate_ends(values, rates);
  weights_ = {0, 1};
  linearise_ends();
  for (int side = 0; side < 2; ++side) {
    std::array<double, (most_fields * most_reach + 1) * most_fields * most_reach> matrix;
    for (int k = 0; k < block; ++k) {
      const double* entries = end_row(side, k / fields, k % fields);
      for (int j = 0; j < block; ++j) {
        const int point = side == 0 ? j / fields : program_->ends->span - 1 - j / fields;
        matrix[k * (block + 1) + j] = entries[point * fields + j % fields];
      }
      const EndRows::Row& row = rows[side * block + k];
      matrix[k * (block + 1) + block] = of_ends_->column(Store::residual, row.result)[row.lane];
    }
    std::array<double, most_fields * most_reach> solution;
    solve_reduced(matrix.data(), std::array{0, block}, Corners::empty, solution.data());
    for (int k = 0; k < block; ++k) rates[end_place(side * block + k)] = solution[k];
  }
}

void GridEquations::clear_constraints(double* state) const {
  std::array<double, 2 * most_reach * most_fields> at_ends;
  const std::size_t count = of_ends_ ? program_->ends->rows.size() : 0;
  for (std::size_t k = 0; k < count; ++k)
    at_ends[k] = program_->ends->rows[k].has_rates ? state[end_place(k)] : 0;
  for (int f = 0; f < program_->fields; ++f) {
    if (!program_->facts[f].has_rates)
      std::fill_n(state + f * layout_->column_size(), layout_->column_size(), 0.0);
  }
  for (std::size_t k = 0; k < count; ++k) state[end_place(k)] = at_ends[k];
}

void GridEquations::weigh(JacobianWeights weights) {
  if (std::exchange(weights_, weights) == weights) return;
  auto next = varying_entries_.begin();
  for (std::size_t k = 0; k < entries_.size(); ++k) {
    const bool is_constant = entries_[k].mask == 0;
    if (!is_constant) next->terms.clear();
    double number = 0;
    for (const SlopeTerm& term : program_->entries[k]) {
      const double weight = term.weight * (term.is_by_rate ? weights.by_rate : weights.by_value);
      if (term.values) {
        next->terms.push_back({*term.values, weight});
      } else {
        number += weight;
      }
    }
    if (is_constant) {
      std::fill_n(constant_entries_.data() + k * stretches, stretches, number);
    } else {
      next++->number = number;
    }
  }
}

void GridEquations::linearise(std::ptrdiff_t first, std::ptrdiff_t end) {
  const std::vector<Instruction>& slopes = program_->code.slopes;
  passes_->run(slopes.data(), slopes.size(), own_.stores, first, end);
  passes_->run(varying_entries_.data(), varying_entries_.size(), own_.stores, first, end);
  if (!is_measuring_) return;
  for (std::size_t k = 0; k < entries_.size(); ++k) {
    const std::ptrdiff_t count = entries_[k].mask == 0 ? 0 : (end - first) * stretches;
    const double size =
        count == 0 ? std::abs(*entries_[k].values) : passes_->largest(entries_[k].values, count);
    if (size > entry_sizes_[k]) entry_sizes_[k] = size;
  }
}

void GridEquations::measure_entries(bool is_wanted) {
  is_measuring_ = is_wanted;
  if (is_wanted) std::ranges::fill(entry_sizes_, 0.0);
}

double GridEquations::coupling(int equation, int field) const {
  double sum = 0;
  for (int k = field; k < program_->row_width(); k += program_->fields)
    sum += entry_sizes_[equation * program_->row_width() + k];
  return sum;
}

void GridEquations::for_each_entry(const Visit& visit) {
  const Program& program = *program_;
  const int fields = program.fields;
  const std::int64_t unknowns = program.points * fields;
  const std::int64_t end_of_rows = program.points - (of_ends_ ? program.reach : 0);
  const auto visit_point = [&](std::int64_t point, std::ptrdiff_t offset, int stretch) {
    const EntryRows* entry = entries_.data();
    for (int e = 0; e < fields; ++e) {
      std::int64_t column =
          ((point - program.reach) * fields + program.reach * unknowns) % unknowns;
      for (int k = 0; k < program.row_width(); ++k, ++entry) {
        visit(point * fields + e, column, entry->values[(offset & entry->mask) + stretch]);
        if (++column == unknowns) column = 0;
      }
    }
  };
  for (std::ptrdiff_t first = 0; first < layout_->rows(); first += block_rows) {
    const std::ptrdiff_t end = std::min<std::ptrdiff_t>(layout_->rows(), first + block_rows);
    linearise(first, end);
    for (int stretch = 0; stretch < stretches; ++stretch) {
      const std::int64_t start = layout_->first_point(stretch);
      const std::int64_t last = std::min({end, layout_->length(stretch), end_of_rows - start});
      for (std::ptrdiff_t row = first; row < last; ++row)
        visit_point(start + row, (row - first) * stretches, stretch);
    }
  }
  linearise_ends();
  for (int k = 0; of_ends_ && k < std::ssize(program.ends->rows); ++k) {
    const int side = k / (fields * program.reach);
    const int depth = k / fields % program.reach;
    const int width = program.ends->span * fields;
    const double* entries = end_row(side, depth, k % fields);
    for (int j = 0; j < width; ++j)
      visit(end_point(side, depth) * fields + k % fields, side * (unknowns - width) + j,
            entries[j]);
  }
}

}  // namespace compacton::kernels::blocks
