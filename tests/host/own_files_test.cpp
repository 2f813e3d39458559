#include "host/storage/own_files.hpp"

#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

TEST(OwnFiles, ATableThatAKillLeftUnenteredIsStillOurs) {
  const ScratchFolder root;
  const FolderLayout layout{root / ""};
  std::filesystem::create_directories(layout.state());
  const auto write = [&](const std::string& name, const std::string& text, bool is_killed) {
    OwnFiles files = OwnFiles::of_results(layout);
    EXPECT_EQ(files.claim(name), layout.root / name);
    root.write(name, text);
    if (!is_killed) files.commit();
  };
  write("runs.csv", "first", false);
  write("runs.csv", "second", true);
  write("series.csv", "first", true);
  write("runs.csv", "third", false);
  write("series.csv", "second", false);
  EXPECT_FALSE(std::filesystem::exists(layout.changed()));
}

TEST(OwnFiles, ANameThatLeavesTheLedgerIsTheUsersAgain) {
  const ScratchFolder root;
  const FolderLayout layout{root / ""};
  std::filesystem::create_directories(layout.state());
  OwnFiles files = OwnFiles::of_results(layout);
  for (const char* name : {"runs.csv", "series.csv"}) {
    files.claim(name);
    root.write(name, "ours");
  }
  files.claim("autopsy.csv");
  files.commit();
  files = OwnFiles::of_results(layout);
  files.claim("runs.csv");
  files.remove_unclaimed();
  files.commit();

  for (const char* name : {"autopsy.csv", "series.csv"}) root.write(name, "ours");
  OwnFiles later = OwnFiles::of_results(layout);
  EXPECT_EQ(later.claim("autopsy.csv"), layout.root / "autopsy-compacton.csv");
  EXPECT_EQ(later.claim("series.csv"), layout.root / "series-compacton.csv");
  EXPECT_EQ(later.claim("runs.csv"), layout.root / "runs.csv");
}

}  // namespace
}  // namespace compacton::test
