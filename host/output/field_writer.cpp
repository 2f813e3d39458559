#include "host/output/field_writer.hpp"

#include <array>

#include <charconv>
#include "host/input/npy.hpp"
#include "host/output/csv.hpp"

namespace compacton {

Fingerprint write_field(const std::filesystem::path& file, const RunResult& result,
                        const std::string& field_name, Durability durability,
                        const std::function<void(Fingerprint)>& make_way) {
  const bool binary = file.extension() == ".npy";
  AtomicFile output(file);
  output.write(binary ? npy_header(result.snapshots.size() * result.grid.points, 3)
                      : "t,x," + field_name + std::string(row_end));
  for (const Snapshot& snapshot : result.snapshots) {
    std::array<char, 80> text{};
    char* after_t = put_number(text.data(), snapshot.t);
    *after_t++ = ',';
    for (std::int64_t m = 0; m < result.grid.points; ++m) {
      const std::array<double, 3> row{snapshot.t, result.grid.x(m), snapshot.u[m]};
      if (binary) {
        output.write({reinterpret_cast<const char*>(row.data()), sizeof row});
        continue;
      }
      char* end = put_number(after_t, row[1]);
      *end++ = ',';
      end = put_number(end, row[2]);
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
    std::from_chars(row.data() + row.rfind(',') + 1, row.data() + row.size(),
                    snapshots.back().u.emplace_back());
  }
  return snapshots;
}

}  // namespace compacton
