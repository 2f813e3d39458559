#include "kernels/blocks/placed_equations.hpp"

#include <algorithm>

namespace compacton::kernels::blocks {
namespace {

constexpr std::ptrdiff_t scratch_rows = block_rows + 2 * most_reach + 1;

bool varies(const std::vector<SlopeTerm>& entry) {
  return std::ranges::any_of(entry, [](const SlopeTerm& term) { return term.values.has_value(); });
}

Instructions placed(const std::vector<Instruction>& list, Arena& arena) {
  std::vector<PlacedInstruction> all;
  all.reserve(list.size());
  for (const Instruction& one : list)
    all.push_back({one.operation, one.target, one.a, one.b, one.c, one.before, one.after,
                   one.number, arena.copy_of(one.differences), arena.copy_of(one.terms)});
  return arena.copy_of(all);
}

}  // namespace

Workspace::Workspace(const Code& code, std::ptrdiff_t column_size, int margin, int results,
                     int more_scratch, Arena& arena)
    : each_stage(placed(code.each_stage, arena)),
      residuals(placed(code.residuals, arena)),
      slopes(placed(code.slopes, arena)) {
  const auto lay_out = [&](Store store, std::ptrdiff_t count, std::ptrdiff_t size) {
    if (count > 0) point_to(store, arena.numbers(count * size) + margin * stretches, size);
  };
  lay_out(Store::residual, results, column_size);
  lay_out(Store::fixed, std::ssize(code.fixed), column_size);
  lay_out(Store::stage, code.stage_columns, column_size);
  lay_out(Store::scratch, code.scratch_columns + more_scratch, scratch_rows * stretches);
  std::vector<double> uniforms(stretches);
  for (const double constant : code.constants) uniforms.insert(uniforms.end(), stretches, constant);
  point_to(Store::uniform, arena.copy_of(uniforms).data(), stretches);
}

PlacedEquations::PlacedEquations(const Program& program, const Layout& layout, Arena& arena)
    : fields(program.fields),
      reach(program.reach),
      gives_rates(program.gives_rates),
      cut(program),
      copies(arena.copy_of(layout.copies())),
      facts(arena.copy_of(program.facts)),
      own(program.code, layout.column_size(), reach, fields,
          static_cast<int>(std::ranges::count_if(program.entries, varies)), arena),
      entry_sizes(arena.numbers(program.entries.size())) {
  for (int k = 0; k < std::ssize(program.code.fixed); ++k) {
    std::vector<double> column(layout.column_size());
    layout.write(program.code.fixed[k].data(), column.data());
    arena.write(column, own.column(Store::fixed, k) - layout.row_zero());
  }
  place_entries(program, arena);
  if (program.ends) place_ends(*program.ends, arena);
}

void PlacedEquations::place_entries(const Program& program, Arena& arena) {
  const auto room = arena.take<PlacedInstruction>(std::ranges::count_if(program.entries, varies));
  std::vector<PlacedInstruction> sums;
  std::vector<EntryRows> places;
  std::vector<Recipe> parts;
  for (const std::vector<SlopeTerm>& entry : program.entries) {
    if (!varies(entry)) {
      parts.push_back({arena.copy_of(entry), nullptr, arena.numbers(stretches)});
      places.push_back({parts.back().constant, 0});
      continue;
    }
    std::vector<Weighted> terms;
    for (const SlopeTerm& term : entry) {
      if (term.values) terms.push_back({*term.values, 0});
    }
    const int index = program.code.scratch_columns + static_cast<int>(sums.size());
    parts.push_back({arena.copy_of(entry), room.data() + sums.size(), nullptr});
    places.push_back({own.column(Store::scratch, index), -1});
    sums.push_back({.operation = Operation::stencil,
                    .target = {Store::scratch, index},
                    .terms = arena.copy_of(terms)});
  }
  arena.write(sums, room.data());
  varying_entries = room;
  entries = arena.copy_of(places);
  recipes = arena.copy_of(parts);
}

void PlacedEquations::place_ends(const EndRows& rows, Arena& arena) {
  const int block = fields * reach;
  ends.span = rows.span;
  ends.own = Workspace(rows.code, stretches, 0, rows.results, 0, arena);
  ends.own.point_to(Store::value, arena.numbers(rows.differences.size() * stretches), stretches);
  for (int k = 0; k < std::ssize(rows.code.fixed); ++k)
    arena.write(rows.code.fixed[k], ends.own.column(Store::fixed, k));

  std::vector<PlacedEnds::Difference> differences;
  for (const EndRows::Difference& one : rows.differences) {
    std::vector<double> weights(stretches * rows.span);
    for (int lane = 0; lane < stretches; ++lane)
      std::ranges::copy(one.weights[lane], &weights[lane * rows.span]);
    differences.push_back({one.field, one.order, one.is_of_rate, arena.copy_of(weights).data()});
  }
  ends.differences = arena.copy_of(differences);

  std::vector<PlacedEnds::Row> list;
  for (const EndRows::Row& row : rows.rows) {
    const auto k = static_cast<int>(list.size());
    const int depth = k % block / fields;
    list.push_back(
        {row.lane, row.result, row.has_rates, arena.copy_of(row.slopes),
         k % fields * cut.column_size() + cut.place(k < block ? depth : cut.points() - 1 - depth)});
  }
  ends.rows = arena.copy_of(list);

  std::vector<std::ptrdiff_t> places(2 * rows.span);
  for (int k = 0; k < 2 * rows.span; ++k)
    places[k] = cut.place(k < rows.span ? k : cut.points() - 2 * rows.span + k);
  ends.span_places = arena.copy_of(places).data();
  ends.entries = arena.numbers(list.size() * rows.span * fields);
  ends.rate_system = arena.numbers(block * (block + 2));
}

}  // namespace compacton::kernels::blocks
