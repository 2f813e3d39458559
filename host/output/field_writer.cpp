#include "host/output/field_writer.hpp"

#include <array>

#include <algorithm>
#include <charconv>
#include "host/input/npy.hpp"
#include "host/input/words.hpp"
#include "host/output/csv.hpp"

namespace compacton {

namespace {

/// Each snapshot comes with the fields of a point side by side.
void put_fields_in_turn(std::vector<Snapshot>& snapshots, std::size_t fields) {
  for (std::size_t k = 0; k < snapshots.size() && fields > 1; ++k) {
    const std::vector<double> rows = snapshots[k].u;
    for (std::size_t i = 0; i < rows.size(); ++i)
      snapshots[k].u[i % fields * (rows.size() / fields) + i / fields] = rows[i];
  }
}

}  // namespace

Fingerprint write_field(const std::filesystem::path& file, const RunResult& result,
                        Durability durability, const std::function<void(Fingerprint)>& make_way) {
  const bool binary = file.extension() == ".npy";
  const std::size_t width = 2 + result.field_names.size();
  AtomicFile output(file);
  output.write(binary ? npy_header(result.snapshots.size() * result.grid.points, width)
                      : "t,x," + joined(result.field_names, ",") + std::string(row_end));
  std::vector<double> row(width);
  std::vector<char> text(32 * width);
  for (const Snapshot& snapshot : result.snapshots) {
    row[0] = snapshot.t;
    char* const after_t = put_number(text.data(), snapshot.t);
    for (std::int64_t m = 0; m < result.grid.points; ++m) {
      row[1] = result.grid.x(m);
      for (std::size_t k = 2; k < width; ++k) row[k] = snapshot.u[(k - 2) * result.grid.points + m];
      if (binary) {
        output.write({reinterpret_cast<const char*>(row.data()), width * sizeof(double)});
        continue;
      }
      char* end = after_t;
      for (std::size_t k = 1; k < width; ++k) {
        *end++ = ',';
        end = put_number(end, row[k]);
      }
      output.write({text.data(), end + row_end.copy(end, row_end.size())});
    }
  }
  const Fingerprint written = output.fingerprint();
  make_way(written);
  output.commit(durability);
  return written;
}

std::vector<Snapshot> read_csv_field(std::string_view text) {
  std::vector<Snapshot> snapshots;
  std::string_view time_cell;
  for (std::size_t end = text.find('\n'), start = 0;
       start = end + 1, (end = text.find('\n', start)) != std::string_view::npos;) {
    const std::string_view row = text.substr(start, end - start);
    if (time_cell.empty() || !row.starts_with(time_cell)) {
      time_cell = row.substr(0, row.find(',') + 1);
      double t = 0;
      std::from_chars(row.data(), row.data() + row.size(), t);
      if (snapshots.empty() || snapshots.back().t != t) snapshots.push_back({t, {}});
    }
    for (std::size_t comma = row.find(',', time_cell.size()); comma < row.size();
         comma = row.find(',', comma + 1))
      std::from_chars(row.data() + comma + 1, row.data() + row.size(),
                      snapshots.back().u.emplace_back());
  }
  put_fields_in_turn(snapshots, std::ranges::count(text.substr(0, text.find('\n')), ',') - 1);
  return snapshots;
}

std::vector<Snapshot> read_npy_field(std::string_view bytes, std::string_view place) {
  const NamedArray table = parse_npy(bytes, place);
  std::vector<Snapshot> snapshots;
  for (std::size_t row = 0; row < table.rows; ++row) {
    const double* cells = &table.cells[row * table.columns];
    if (snapshots.empty() || snapshots.back().t != cells[0]) snapshots.push_back({cells[0], {}});
    snapshots.back().u.insert(snapshots.back().u.end(), cells + 2, cells + table.columns);
  }
  put_fields_in_turn(snapshots, table.columns - 2);
  return snapshots;
}

}  // namespace compacton
