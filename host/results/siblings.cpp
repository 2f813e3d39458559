#include "host/results/siblings.hpp"

#include <algorithm>
#include <unordered_map>

#include "host/cases/keys.hpp"
#include "host/input/text_file.hpp"
#include "host/input/words.hpp"
#include "host/output/field_writer.hpp"
#include "host/results/tables.hpp"

namespace compacton {

std::vector<std::string> other_swept_keys(std::vector<std::string> swept,
                                          const std::vector<std::string>& keys) {
  for (const std::string& key : keys)
    std::erase_if(
        swept, [&](const std::string& other) { return other == key || other == rival_key(key); });
  return swept;
}

std::vector<std::vector<std::string>> families_along(const Folder& folder,
                                                     const std::vector<std::string>& keys) {
  const std::vector<std::string> others = other_swept_keys(folder.plan().swept_keys, keys);
  std::vector<std::vector<std::string>> families;
  std::unordered_map<std::string, std::size_t> index_of;
  for (const std::string& id : folder.plan().ids) {
    const std::string rest =
        joined(values_of(folder.journal().read(id).record.parameters, others), "\n");
    const auto [entry, is_new] = index_of.emplace(rest, families.size());
    if (is_new) families.emplace_back();
    families[entry->second].push_back(id);
  }
  return families;
}

std::vector<Snapshot> saved_snapshots(const Folder& folder, const std::string& id) {
  const std::filesystem::path file = folder.layout().field(id, folder.plan().output.fields);
  const std::string bytes = read_bytes(file, UINTMAX_MAX);
  return file.extension() == ".csv" ? read_csv_field(bytes) : read_npy_field(bytes, file.string());
}

std::vector<double> resampled_on(const Grid& grid, const FieldView& other) {
  std::vector<double> resampled;
  for (std::int64_t first = 0; first < std::ssize(other.u); first += other.grid.points) {
    const FieldView part{other.grid, other.u.subspan(first, other.grid.points)};
    for (std::int64_t m = 0; m < grid.points; ++m) resampled.push_back(part.at<6>(grid.x(m)));
  }
  return resampled;
}

Distance distance_across_grids(const FieldView& field, const FieldView& other) {
  return distance_between(field, resampled_on(field.grid, other));
}

}  // namespace compacton
