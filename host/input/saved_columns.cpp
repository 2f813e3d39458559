#include "host/input/saved_columns.hpp"

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>

namespace compacton {

std::vector<std::string> saved_columns(const std::filesystem::path& file) {
  using Manifest = nlohmann::json;
  const std::filesystem::path fields = std::filesystem::absolute(file).parent_path();
  if (fields.filename() != "fields") return {};
  try {
    const Manifest manifest =
        Manifest::parse(std::ifstream(fields.parent_path() / "manifest.json"));
    if (manifest.at("status") == "running") return {};  // It knows only of earlier runs.
    for (const Manifest& form : manifest.at("fields")) {
      if (!form.contains("runs") || std::ranges::count(form["runs"].get<std::vector<std::string>>(),
                                                       file.stem().string()) > 0)
        return form.at("columns");
    }
  } catch (const Manifest::exception&) {
    return {};  // There is none, or it is of an earlier format.
  }
  return {};
}

}  // namespace compacton
