#include <fmt/format.h>

#include "compacton/compare.hpp"
#include "host/input/words.hpp"
#include "host/machine/files.hpp"

namespace compacton {
namespace {

std::string xml_text(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    if (std::string_view("<>&\"'").find(letter) != std::string_view::npos) {
      escaped += fmt::format("&#{};", static_cast<int>(letter));
    } else {
      escaped += static_cast<unsigned char>(letter) < ' ' && letter != '\n' ? ' ' : letter;
    }
  }
  return escaped;
}

}  // namespace

void Comparison::write_junit(const std::filesystem::path& file) const {
  std::string xml = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      "<testsuite name=\"compacton compare\" tests=\"{}\" failures=\"{}\">\n",
      runs.size(), differing());
  for (const ComparedRun& run : runs) {
    xml += fmt::format(R"(  <testcase classname="compacton" name="{}">)",
                       xml_text(trimmed(run.id + " " + run.description)));
    if (!run.differences.empty()) {
      xml += fmt::format("<failure message=\"{}\">{}</failure>", xml_text(run.differences[0]),
                         xml_text(joined(run.differences, "\n")));
    }
    xml += "</testcase>\n";
  }
  if (file.has_parent_path()) make_folder(file.parent_path());
  write_file(file, xml + "</testsuite>\n", Durability::unsynced);
}

}  // namespace compacton
